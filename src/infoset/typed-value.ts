import { typedArrayName } from "../base/bytes.js";
import { refuse, requireString } from "../base/errors.js";
import { checkCharacters } from "./characters.js";

/** Data in an application's own Fast Infoset algorithm. Without `text` it has no XML form. */
export interface CustomValue {
  /** Tells it from the built-in typed values. */
  readonly type: "custom";
  /** The URI of the algorithm. */
  readonly uri: string;
  /** The octets as the algorithm encoded them. */
  readonly value: Uint8Array;
  /** The characters that the octets stand for, if they are known. */
  readonly text?: string | undefined;
}

/**
 * Content held as data instead of text: the Fast Infoset algorithms, one to one. A buffer copies
 * it on the way in and on the way out, so the array is always the receiver's own.
 */
export type TypedValue =
  /** Bytes, and how they are spelled as text. A UUID takes 16. */
  | { readonly type: "base64" | "hex" | "uuid"; readonly value: Uint8Array }
  /** Signed integers of 16 bits. */
  | { readonly type: "short"; readonly value: Int16Array }
  /** Signed integers of 32 bits. */
  | { readonly type: "int"; readonly value: Int32Array }
  /** Signed integers of 64 bits. */
  | { readonly type: "long"; readonly value: BigInt64Array }
  /** Single precision. With `spelling`, the text is that of Java's library. */
  | { readonly type: "float"; readonly value: Float32Array; readonly spelling?: "java" }
  /** Double precision. With `spelling`, the text is that of Java's library. */
  | { readonly type: "double"; readonly value: Float64Array; readonly spelling?: "java" }
  /** As text, `true` and `false` with spaces between. */
  | { readonly type: "boolean"; readonly value: readonly boolean[] }
  | CustomValue;

/** As a store holds it: a boolean takes a byte outside the heap, not eight on it. */
export type StoredValue = ArrayValue | { readonly type: "boolean"; readonly value: Uint8Array };

type ArrayValue = Exclude<TypedValue, { readonly type: "boolean" }>;

/** The types whose value is a typed array. */
type ArrayType = Exclude<TypedValue["type"], "boolean">;

interface ArrayClass {
  new (buffer: ArrayBuffer): ArrayBufferView;
  readonly name: string;
  readonly BYTES_PER_ELEMENT: number;
}

const ARRAY_CLASSES: Readonly<Record<ArrayType, ArrayClass>> = {
  hex: Uint8Array,
  base64: Uint8Array,
  uuid: Uint8Array,
  custom: Uint8Array,
  short: Int16Array,
  int: Int32Array,
  long: BigInt64Array,
  float: Float32Array,
  double: Float64Array,
};

export const UUID_BYTES = 16;

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** A value that takes over `bytes`, which are in the machine's byte order and fill their buffer. */
function typedValueOf(type: ArrayType, bytes: Uint8Array<ArrayBuffer>): ArrayValue {
  const unit = type === "uuid" ? UUID_BYTES : ARRAY_CLASSES[type].BYTES_PER_ELEMENT;
  if (bytes.length % unit !== 0) {
    refuse("invalid-value", `${bytes.length} bytes are not a whole number of ${type} values`);
  }
  return { type, value: new ARRAY_CLASSES[type](bytes.buffer) } as ArrayValue;
}

export const IS_LITTLE_ENDIAN: boolean = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** Converts units of `size` bytes, in place, between the machine's byte order and the given one. */
export function reorder<T extends Uint8Array>(bytes: T, size: number, littleEndian: boolean): T {
  if (littleEndian === IS_LITTLE_ENDIAN) return bytes;
  for (let unit = 0; size > 1 && unit + size <= bytes.length; unit += size) {
    for (let low = unit, high = unit + size - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
  return bytes;
}

/** The bytes of an array in the given order, as a view if that is how they stand. */
export function orderedBytes(
  array: ArrayBufferView & { readonly BYTES_PER_ELEMENT: number },
  littleEndian: boolean,
): Uint8Array {
  const size = array.BYTES_PER_ELEMENT;
  const asItIs = size === 1 || littleEndian === IS_LITTLE_ENDIAN;
  return asItIs ? bytesOf(array) : reorder(bytesOf(array).slice(), size, littleEndian);
}

/** A value with its own copy of `bytes`, which are in the given order. */
export function typedValueFrom(
  type: ArrayType,
  bytes: Uint8Array,
  littleEndian: boolean,
): ArrayValue {
  return typedValueOf(
    type,
    reorder(new Uint8Array(bytes), ARRAY_CLASSES[type].BYTES_PER_ELEMENT, littleEndian),
  );
}

export function copyTypedValue(typed: TypedValue | StoredValue): TypedValue {
  if (typed.type !== "boolean") return copyArrayValue(typed);
  const value = new Array<boolean>(typed.value.length);
  for (let at = 0; at < value.length; at++) value[at] = Boolean(typed.value[at]);
  return { type: "boolean", value };
}

function copyArrayValue(typed: ArrayValue): ArrayValue {
  const { type, value } = typedValueOf(typed.type, bytesOf(typed.value).slice());
  if (typed.type === "custom") {
    return { type, uri: typed.uri, value, text: typed.text } as ArrayValue;
  }
  const isJava = "spelling" in typed && typed.spelling === "java";
  return (isJava ? { type, value, spelling: "java" } : { type, value }) as ArrayValue;
}

/** A private copy of a value that a caller made. */
export function checkedTypedValue(typed: TypedValue, xml11: boolean): StoredValue {
  const { type, value } = typed as { type: string; value: unknown };
  if (type === "boolean") {
    if (!Array.isArray(value) || value.findIndex((item) => typeof item !== "boolean") >= 0) {
      throw new TypeError("A boolean value must be an array of booleans");
    }
  } else if (!Object.hasOwn(ARRAY_CLASSES, type)) {
    throw new TypeError(`There is no typed value of type ${type}`);
  } else if (typedArrayName(value) !== ARRAY_CLASSES[type as ArrayType].name) {
    throw new TypeError(`A ${type} value must be a ${ARRAY_CLASSES[type as ArrayType].name}`);
  }
  if (typed.type === "custom") checkCustom(typed, xml11);
  if (typed.type !== "boolean") return copyArrayValue(typed);
  return { type: "boolean", value: new Uint8Array(typed.value as ArrayLike<unknown> as number[]) };
}

function checkCustom({ uri, text }: CustomValue, xml11: boolean): void {
  requireString(uri, "An algorithm's URI");
  checkCharacters(uri, xml11);
  if (uri === "") refuse("invalid-value", "An algorithm's URI cannot be empty");
  if (text === undefined) return;
  requireString(text, "A custom value's text");
  checkCharacters(text, xml11);
}
