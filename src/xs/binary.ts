/** The binary types. The clauses cited are those of XML Schema 1.0 Part 2. */
import { typedArrayName } from "../base/bytes.js";
import { replaceEach } from "../base/strings.js";
import { BASE64_DIGITS } from "../infoset/lexical.js";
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
  const padded = replaceEach(text, /[ \t\n\r]+/g, () => "");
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
