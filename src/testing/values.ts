import fc from "fast-check";
import { checkNcName, isCharacter } from "../infoset/characters.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { lastCharacter, within, type XmlConstraints } from "./constraints.js";

const NAMES = [
  "a",
  "b",
  "c",
  "item",
  "id",
  "__proto__",
  "constructor",
  "xmlnsVersion",
  "x-1.y",
  "é",
  "名前",
  "𐐀",
];
const AWKWARD = [
  " ",
  "\n",
  "\r",
  "\t",
  "\r\n",
  "]]>",
  "]",
  "<",
  ">",
  "&",
  '"',
  "'",
  "&amp;",
  "--",
  "?>",
  "\n  ",
  "\x7f",
  "\x85",
  "é",
  "\u2028",
  "\ufeff",
  "\ufffd",
  "😀",
  "\u{10ffff}",
];
const CONTROLS = ["\x01", "\x0b", "\x1f"];
/** These lie on both sides of the lengths at which Fast Infoset and the store change their ways. */
const LONG_LENGTHS = [31, 32, 65, 259, 321, 1000, 17_000];

/** Local names, among them `__proto__` and others that trip code up. Shrinks to the first. */
export function xmlName(constraints: XmlConstraints = {}): fc.Arbitrary<string> {
  const { names } = constraints;
  if (names !== undefined) {
    if (names.length === 0) throw new RangeError("names cannot be empty");
    for (const name of names) checkNcName(name, "local name");
    return fc.constantFrom(...names);
  }
  const letters = fc.string({
    unit: fc.constantFrom(...Array.from("abcXYZ_")),
    minLength: 1,
    maxLength: 8,
  });
  return fc.oneof(
    { withCrossShrink: true },
    { arbitrary: fc.constantFrom(...within(constraints, NAMES)), weight: 5 },
    letters,
  );
}

/** Strings that XML can hold as text or as a value: often awkward, sometimes empty or long. */
export function xmlText(constraints: XmlConstraints = {}): fc.Arbitrary<string> {
  const xml11 = constraints.version === "1.1";
  const anyCharacter = fc
    .integer({ min: 0x20, max: lastCharacter(constraints) })
    .map((code) => (isCharacter(code, xml11) ? String.fromCodePoint(code) : "a"));
  const piece = fc.oneof(
    { withCrossShrink: true },
    { arbitrary: fc.constantFrom("a", "b", "1", "word"), weight: 2 },
    {
      arbitrary: fc.constantFrom(...within(constraints, [...AWKWARD, ...(xml11 ? CONTROLS : [])])),
      weight: 4,
    },
    anyCharacter,
  );
  const short = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(""));
  // One shape for both lengths lets a long value shrink to its own short form.
  const length = fc.oneof(
    { withCrossShrink: true },
    { arbitrary: fc.constant(0), weight: 24 },
    fc.constantFrom(...LONG_LENGTHS),
  );
  return fc.tuple(short, length).map(([text, wanted]) => text.padEnd(wanted, "x"));
}

/** Typed values of every built-in type, some empty. Each array is new. */
export function xmlTypedValue(): fc.Arbitrary<TypedValue> {
  const few = { maxLength: 9 };
  const bytes = fc.uint8Array(few);
  const uuids = fc.array(fc.uint8Array({ minLength: 16, maxLength: 16 }), { maxLength: 2 });
  return fc.oneof(
    bytes.map((value): TypedValue => ({ type: "base64", value })),
    bytes.map((value): TypedValue => ({ type: "hex", value })),
    uuids.map((list): TypedValue => ({
      type: "uuid",
      value: Uint8Array.from(list.flatMap((uuid) => [...uuid])),
    })),
    fc.int16Array(few).map((value): TypedValue => ({ type: "short", value })),
    fc.int32Array(few).map((value): TypedValue => ({ type: "int", value })),
    fc.bigInt64Array(few).map((value): TypedValue => ({ type: "long", value })),
    fc.float32Array(few).map((value): TypedValue => ({ type: "float", value })),
    fc.float64Array(few).map((value): TypedValue => ({ type: "double", value })),
    fc
      .array(fc.boolean(), { maxLength: 20 })
      .map((value): TypedValue => ({ type: "boolean", value })),
  );
}

/** Ways to cut bytes or text into chunks: anywhere, into empty ones too. Byte chunks are views. */
export function chunked(input: Uint8Array): fc.Arbitrary<Uint8Array[]>;
/** The same for text, which may be cut inside a surrogate pair. */
export function chunked(input: string): fc.Arbitrary<string[]>;
export function chunked(input: Uint8Array | string): fc.Arbitrary<(Uint8Array | string)[]> {
  const { length } = input;
  const anywhere = fc
    .array(fc.nat(length), { maxLength: 12 })
    .map((cuts) => cuts.toSorted((a, b) => a - b));
  const evenly = fc
    .integer({ min: 1, max: 7 })
    .map((size) =>
      Array.from({ length: Math.ceil(length / size) - 1 }, (_, index) => (index + 1) * size),
    );
  return fc
    .oneof({ withCrossShrink: true }, anywhere, evenly)
    .map((cuts) =>
      [0, ...cuts].map((start, index) =>
        typeof input === "string"
          ? input.slice(start, cuts.at(index))
          : input.subarray(start, cuts.at(index)),
      ),
    );
}
