import { refuse } from "../base/errors.js";
import { orderedBytes, type StoredValue, typedValueFrom } from "../infoset/typed-value.js";
import type { ALGORITHM_TYPES, Dialect } from "./format.js";

/** An application's own encoding algorithm, as far as a decoder needs it. */
export interface Algorithm {
  /** The name by which a document or a vocabulary refers to it. It is never opened. */
  readonly uri: string;
  /** The text that the octets stand for. They are the function's own to keep. */
  toText(octets: Uint8Array): string;
}

/** The four bits before the booleans say how many bits of the last octet are unused (§10.7). */
const COUNT_BITS = 4;

/** The octets of a value that is not empty (X.891 §10). They may be a view of its array. */
export function octetsOf(typed: StoredValue): Uint8Array {
  if (typed.type !== "boolean") return orderedBytes(typed.value, false);
  const bitCount = COUNT_BITS + typed.value.length;
  const octets = new Uint8Array(Math.ceil(bitCount / 8));
  octets[0] = (octets.length * 8 - bitCount) << COUNT_BITS;
  typed.value.forEach((isSet, index) => {
    const bit = COUNT_BITS + index;
    if (isSet) octets[bit >> 3] |= 0x80 >> (bit & 7);
  });
  return octets;
}

export function valueOf(
  type: (typeof ALGORITHM_TYPES)[number],
  octets: Uint8Array,
  dialect: Dialect | undefined,
): StoredValue {
  if (type === "boolean") return { type, value: booleansOf(octets) };
  const typed = typedValueFrom(type, octets, false);
  const isJavaNumber = dialect === "java" && (typed.type === "float" || typed.type === "double");
  return isJavaNumber ? { ...typed, spelling: "java" } : typed;
}

function booleansOf(octets: Uint8Array): Uint8Array {
  const unused = octets[0] >> COUNT_BITS;
  const length = octets.length * 8 - COUNT_BITS - unused;
  if (unused > 7 || length < 1) {
    refuse("invalid-value", `Boolean data cannot have ${unused} unused bits`);
  }
  const values = new Uint8Array(length);
  for (let index = 0, bit = COUNT_BITS; index < length; index++, bit++) {
    values[index] = (octets[bit >> 3] >> (~bit & 7)) & 1;
  }
  return values;
}
