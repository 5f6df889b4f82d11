/** Decoders by the lexical rules of XML Schema Part 2. The clauses cited are those of 1.0. */
import { isQualifiedName } from "../infoset/characters.js";
import { nearestFloat } from "../infoset/float.js";
import { BASE64_DIGITS } from "../infoset/lexical.js";
import { type QName, splitName } from "../infoset/names.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { parseDateTime, type XsDateTime } from "./date-time.js";
import type { ValueContext, ValueDecoder } from "./value-decoder.js";

/** A decoder whose lists are of type `List`: for numbers, a typed array. */
export interface ItemDecoder<T, List> extends ValueDecoder<T> {
  toList(items: T[]): List;
  /** The type of stored value that is such a list already. */
  readonly storedAs: TypedValue["type"];
}

/** The built-in decoders. Each result is the caller's own, and costs time linear in the text. */
export interface SchemaDecoders {
  readonly boolean: ItemDecoder<boolean, boolean[]>;
  readonly short: ItemDecoder<number, Int16Array>;
  readonly int: ItemDecoder<number, Int32Array>;
  readonly long: ItemDecoder<bigint, BigInt64Array>;
  readonly integer: ValueDecoder<bigint>;
  /** Exact: the digits as a string, with no plus sign and no zeros that add nothing. */
  readonly decimal: ValueDecoder<string>;
  readonly float: ItemDecoder<number, Float32Array>;
  readonly double: ItemDecoder<number, Float64Array>;
  /** Resolved in the scope where the value stands. */
  readonly QName: ValueDecoder<QName>;
  readonly dateTime: ValueDecoder<XsDateTime>;
  /** Allows whitespace, and the URL-safe alphabet with or without padding. */
  readonly base64Binary: ValueDecoder<Uint8Array<ArrayBuffer>>;
  readonly hexBinary: ValueDecoder<Uint8Array<ArrayBuffer>>;
  /** Items parted by whitespace. */
  list<T, List>(item: ItemDecoder<T, List>): ValueDecoder<List>;
  list<T>(item: ValueDecoder<T>): ValueDecoder<T[]>;
}

function itemDecoder<T, List>(
  storedAs: TypedValue["type"],
  decode: (text: string) => T | undefined,
  toList: (items: T[]) => List,
): ItemDecoder<T, List> {
  const fromTyped = ({ type, value }: TypedValue): T | undefined =>
    type === storedAs && value.length === 1 ? (value[0] as T) : undefined;
  return Object.freeze({ name: `xs:${storedAs}`, storedAs, decode, fromTyped, toList });
}

function textDecoder<T>(name: string, decode: ValueDecoder<T>["decode"]): ValueDecoder<T> {
  return Object.freeze({ name: `xs:${name}`, decode });
}

function binaryDecoder(
  storedAs: "base64" | "hex",
  decode: (text: string) => Uint8Array<ArrayBuffer> | undefined,
): ValueDecoder<Uint8Array<ArrayBuffer>> {
  const fromTyped = (typed: TypedValue): Uint8Array<ArrayBuffer> | undefined =>
    typed.type === storedAs ? (typed.value as Uint8Array<ArrayBuffer>) : undefined;
  return Object.freeze({ name: `xs:${storedAs}Binary`, decode, fromTyped });
}

function list<T>(item: ValueDecoder<T> & Partial<ItemDecoder<T, unknown>>): ValueDecoder<unknown> {
  return Object.freeze({
    name: `list of ${item.name}`,
    decode(text: string, context: ValueContext): unknown {
      const items = text === "" ? [] : text.split(" ").map((part) => item.decode(part, context));
      if (items.includes(undefined)) return undefined;
      return item.toList === undefined ? items : item.toList(items as T[]);
    },
    fromTyped: ({ type, value }: TypedValue) => (type === item.storedAs ? value : undefined),
  });
}

/** §3.2.2. */
function parseBoolean(text: string): boolean | undefined {
  if (text === "true" || text === "1") return true;
  return text === "false" || text === "0" ? false : undefined;
}

/** §3.3.13. */
const INTEGER = /^[+-]?\d+$/;

function parseInteger(text: string): bigint | undefined {
  return INTEGER.test(text) ? BigInt(text) : undefined;
}

function parseLong(text: string): bigint | undefined {
  const value = parseInteger(text);
  return value !== undefined && BigInt.asIntN(64, value) === value ? value : undefined;
}

function parseBits(text: string, bits: number): number | undefined {
  const value = INTEGER.test(text) ? Number(text) : NaN;
  return value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1) ? value | 0 : undefined;
}

/** §3.2.3. */
function parseDecimal(text: string): string | undefined {
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)$/.test(text)) return undefined;
  const [whole, fraction = ""] = text.replace(/^[+-]?0*/, "").split(".");
  let end = fraction.length;
  while (fraction[end - 1] === "0") end--;
  const digits = (whole || "0") + (end === 0 ? "" : `.${fraction.slice(0, end)}`);
  return text.startsWith("-") && digits !== "0" ? `-${digits}` : digits;
}

/** §3.2.4 and §3.2.5. Digits too large for the type are out of range, not infinite. */
function parseFloating(text: string, round: (numeral: string) => number): number | undefined {
  if (text === "NaN") return NaN;
  if (/^[+-]?INF$/.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  const value = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/.test(text) ? round(text) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** §3.2.18. */
function parseQName(qualifiedName: string, context: ValueContext): QName | undefined {
  if (!isQualifiedName(qualifiedName)) return undefined;
  const [prefix, localName] = splitName(qualifiedName);
  const namespaceURI = context.lookupNamespaceURI(prefix);
  return namespaceURI === undefined
    ? undefined
    : Object.freeze({ namespaceURI, prefix, localName, qualifiedName });
}

/** §3.2.15. */
function parseHex(text: string): Uint8Array<ArrayBuffer> | undefined {
  if (text.length % 2 !== 0 || /[^\da-fA-F]/.test(text)) return undefined;
  const bytes = new Uint8Array(text.length / 2);
  for (let at = 0; at < bytes.length; at++) {
    bytes[at] = parseInt(text.slice(2 * at, 2 * at + 2), 16);
  }
  return bytes;
}

/** §3.2.16, which wants the padding and wants the unused bits to be zero. */
function parseBase64(text: string): Uint8Array<ArrayBuffer> | undefined {
  const padded = text.replaceAll(" ", "");
  const digits = padded.replace(/==?$/, "");
  const isUrlSafe = !/[^\w-]/.test(digits);
  const isPadded = padded.length % 4 === 0;
  if (isUrlSafe ? !isPadded && digits !== padded : !isPadded || /[^A-Za-z\d+/]/.test(digits)) {
    return undefined;
  }
  const standard = isUrlSafe ? digits.replaceAll("-", "+").replaceAll("_", "/") : digits;
  const unusedBits = (digits.length * 6) % 8;
  if (unusedBits === 6 || BASE64_DIGITS.indexOf(standard.slice(-1)) % (1 << unusedBits) !== 0) {
    return undefined;
  }
  const binary = atob(standard);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

/**
 * Decoders for `elementAs` and `attributeAs`. Text out of range is refused, never rounded into it.
 */
export const xs: SchemaDecoders = Object.freeze({
  boolean: itemDecoder("boolean", parseBoolean, (items) => items),
  short: itemDecoder(
    "short",
    (text) => parseBits(text, 16),
    (items) => Int16Array.from(items),
  ),
  int: itemDecoder(
    "int",
    (text) => parseBits(text, 32),
    (items) => Int32Array.from(items),
  ),
  long: itemDecoder("long", parseLong, (items) => BigInt64Array.from(items)),
  integer: textDecoder("integer", parseInteger),
  decimal: textDecoder("decimal", parseDecimal),
  float: itemDecoder(
    "float",
    (text) => parseFloating(text, nearestFloat),
    (items) => Float32Array.from(items),
  ),
  double: itemDecoder(
    "double",
    (text) => parseFloating(text, Number),
    (items) => Float64Array.from(items),
  ),
  QName: textDecoder("QName", parseQName),
  dateTime: textDecoder("dateTime", parseDateTime),
  base64Binary: binaryDecoder("base64", parseBase64),
  hexBinary: binaryDecoder("hex", parseHex),
  list: list as SchemaDecoders["list"],
});
