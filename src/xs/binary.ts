/** The binary types. The clauses cited are those of XML Schema 1.0 Part 2. */
import { Bytes, typedArrayName } from "../base/bytes.js";
import { rethrowOverflow } from "../base/errors.js";
import { Spare } from "../base/spare.js";
import { isSpace, isWhitespace } from "../infoset/characters.js";
import type { TypedValue } from "../infoset/typed-value.js";
import type { Encoded, SimpleType } from "./simple-type.js";

export function binaryType(storedAs: "base64" | "hex"): SimpleType<Uint8Array<ArrayBuffer>> {
  return Object.freeze({
    name: `xs:${storedAs}Binary`,
    // Line ends in base64 are taken out in one pass, not first made into spaces.
    whitespace: storedAs === "hex" ? "collapse" : "preserve",
    decode: storedAs === "hex" ? parseHex : parseBase64,
    fromTyped: (typed: TypedValue) =>
      typed.type === storedAs ? (typed.value as Uint8Array<ArrayBuffer>) : undefined,
    encode(value: Uint8Array): Encoded | undefined {
      if (typedArrayName(value) !== "Uint8Array") return undefined;
      return value.length === 0 ? "" : { type: storedAs, value };
    },
  });
}

/** §3.2.15. */
export function isHex(text: string): boolean {
  return text.length % 2 === 0 && !/[^\da-fA-F]/.test(text);
}

function parseHex(text: string): Uint8Array<ArrayBuffer> | undefined {
  if (!isHex(text)) return undefined;
  const bytes = new Uint8Array(text.length / 2);
  for (let at = 0; at < bytes.length; at++) {
    bytes[at] = parseInt(text.slice(2 * at, 2 * at + 2), 16);
  }
  return bytes;
}

/** What a byte is in base64: a digit's value, and these. */
const enum Sign {
  Value = 63,
  Standard = 1 << 6,
  UrlSafe = 1 << 7,
  Space = 1 << 8,
  Padding = 1 << 9,
  Other = 1 << 10,
  NoDigit = Space | Padding | Other,
}

const BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

function signOf(character: string): number {
  const value = BASE64_DIGITS.indexOf(character);
  if (value >= 0) return value < 62 ? value : value | Sign.Standard;
  if (character === "-" || character === "_") return (character === "-" ? 62 : 63) | Sign.UrlSafe;
  return character === "=" ? Sign.Padding : isWhitespace(character) ? Sign.Space : Sign.Other;
}

let signs: Uint16Array | undefined;
const spareBytes = /* @__PURE__ */ new Spare(() => new Bytes());

/**
 * §3.2.16, which wants the padding and wants the unused bits to be zero. Decodes in place, and
 * returns how many bytes that gives, or -1. `isStrict` refuses the alphabet for URLs.
 */
function decodeBase64({ array, length }: Bytes, isStrict: boolean): number {
  const table = (signs ??= Uint16Array.from({ length: 256 }, (_, code) =>
    signOf(String.fromCharCode(code)),
  ));
  let seen = 0;
  let to = 0;
  let bits = 0;
  let digits = 0;
  let padding = 0;
  for (let at = 0; at < length; at++) {
    for (; (digits & 3) === 0 && padding === 0 && at + 4 < length; at += 4) {
      const a = table[array[at]];
      const b = table[array[at + 1]];
      const c = table[array[at + 2]];
      const d = table[array[at + 3]];
      if (((a | b | c | d) & Sign.NoDigit) !== 0) break;
      seen |= a | b | c | d;
      array[to++] = (a << 2) | ((b & Sign.Value) >> 4);
      array[to++] = (b << 4) | ((c & Sign.Value) >> 2);
      array[to++] = (c << 6) | (d & Sign.Value);
    }
    const sign = table[array[at]];
    if (sign === Sign.Padding) padding++;
    else if (sign === Sign.Other || (sign !== Sign.Space && padding > 0)) return -1;
    if ((sign & Sign.NoDigit) !== 0) continue;
    seen |= sign;
    bits = (bits << 6) | (sign & Sign.Value);
    if ((digits++ & 3) !== 0) array[to++] = bits >> ((8 - 2 * (digits & 3)) & 7);
  }
  const rest = digits & 3;
  const isPadded = padding === ((4 - rest) & 3);
  const isUrlSafe = !isStrict && (seen & Sign.Standard) === 0 && (isPadded || padding === 0);
  if (rest === 1 || !(isUrlSafe || (isPadded && (seen & Sign.UrlSafe) === 0))) return -1;
  return rest === 0 || (bits & (rest === 2 ? 15 : 3)) === 0 ? to : -1;
}

function parseBase64(text: string): Uint8Array<ArrayBuffer> | undefined {
  const scratch = spareBytes.take();
  scratch.length = 0;
  scratch.appendString(text);
  const length = decodeBase64(scratch, false);
  const bytes = length < 0 ? undefined : scratch.array.slice(0, length);
  spareBytes.give(scratch, scratch.array.length);
  return bytes;
}

/** By the bytes in the last group, the digits whose unused bits are zero. */
const LAST_DIGITS = ["", "AQgw", "AEIMQUYcgkosw048"];

/** How many bytes a text stands for, or -1 unless it is base64 just as XML Schema has it. */
export function base64Length(text: string): number {
  let length: number;
  try {
    ({ length } = atob(text));
  } catch (error) {
    rethrowOverflow(error);
    return -1;
  }
  // `atob` forgives a form feed, missing padding and stray bits.
  if (text.includes("\f")) return -1;
  if (length % 3 === 0) return length;
  if (!text.includes("=")) return -1;
  let last = text.length - 1;
  while (text[last] === "=" || isSpace(text.charCodeAt(last))) last--;
  return LAST_DIGITS[length % 3].includes(text[last]) ? length : -1;
}
