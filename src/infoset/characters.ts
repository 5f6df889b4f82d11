/* eslint-disable no-control-regex, no-misleading-character-class -- XML's character classes list controls and combining marks one by one. */
import { quote, refuse } from "../base/errors.js";
import { Char } from "./char-codes.js";

// XML 1.0 §2.3 [4] and [4a], less the colon. XML 1.1 has the same classes.
export const NAME_START: string =
  "A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C\\u200D" +
  "\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}";
export const NAME_CHARACTERS: string = `${NAME_START}\\-.0-9\\xB7\\u0300-\\u036F\\u203F\\u2040`;

let ncName: RegExp | undefined;

/** Namespaces in XML §3 [4]: a name with no colon. */
export function isNcName(text: string): boolean {
  // The full pattern takes milliseconds to compile, and most programs never need it.
  if (/^[A-Za-z_][\w.-]*$/.test(text)) return true;
  return (ncName ??= new RegExp(`^[${NAME_START}][${NAME_CHARACTERS}]*$`, "u")).test(text);
}

let nameToken: RegExp | undefined;

/** XML 1.0 §2.3 [7]. Few programs ask, so the pattern is made on first use. */
export function isNameToken(text: string): boolean {
  return (nameToken ??= new RegExp(`^[:${NAME_CHARACTERS}]+$`, "u")).test(text);
}

/** Namespaces in XML §4 [7]: a name with at most one colon, inside it. */
export function isQualifiedName(text: string): boolean {
  const colon = text.indexOf(":");
  if (colon < 0) return isNcName(text);
  return isNcName(text.slice(0, colon)) && isNcName(text.slice(colon + 1));
}

export function checkNcName(text: string, what: string): void {
  if (!isNcName(text)) refuse("invalid-name", `${quote(text)} is not a valid ${what}`);
}

export function isSpace(code: number): boolean {
  return code === Char.Space || code === Char.LineFeed || code === Char.Tab || code === Char.Return;
}

export function isWhitespace(text: string): boolean {
  return !(text.charCodeAt(0) > Char.Space || /[^ \t\n\r]/.test(text));
}

/** §2.2 [2]: whether a document can hold the character at all, if only as a reference. */
export function isCharacter(code: number, xml11: boolean): boolean {
  if (code < Char.Space) return xml11 ? code > 0 : isSpace(code);
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code > 0xffff && code <= 0x10ffff);
}

/** XML 1.1 §2.2 [2a]: controls that may be written only as references. */
export function isRestricted(code: number): boolean {
  if (code < Char.Space) return !isSpace(code);
  return code >= Char.Delete && code <= 0x9f && code !== Char.NextLine;
}

export function describeCharacter(code: number): string {
  return `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
}

export function refuseCharacter(code: number): never {
  const lone = code >= 0xd800 && code <= 0xdfff ? ", half of a surrogate pair," : "";
  refuse("invalid-character", `${describeCharacter(code)}${lone} is not allowed here in XML`);
}

const ILLEGAL_10 = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/;
const ILLEGAL_11 = /[\0\ufffe\uffff]/;
/**
 * With the u flag, the range matches only halves that stand alone. It is slow: ask `isWellFormed`
 * first.
 */
const LONE_SURROGATE: RegExp = /[\ud800-\udfff]/u;

/** Characters that a document can hold, but only as references. */
export const UNWRITABLE_10: RegExp = /\r/;
export const UNWRITABLE_11: RegExp = /[\x01-\x08\v-\x1f\x7f-\x9f\u2028]/;

/** Below this length a loop beats two calls into native code. */
const SHORT_TEXT = 40;

function isOrdinary(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < Char.Space ? !isSpace(code) : code >= 0xd800) return false;
  }
  return true;
}

/** Whether a document can hold every one. */
export function areCharacters(text: string, xml11: boolean): boolean {
  if (text.length < SHORT_TEXT && isOrdinary(text)) return true;
  return text.isWellFormed() && !(xml11 ? ILLEGAL_11 : ILLEGAL_10).test(text);
}

export function checkCharacters(text: string, xml11: boolean): void {
  if (areCharacters(text, xml11)) return;
  const found = (text.isWellFormed() ? (xml11 ? ILLEGAL_11 : ILLEGAL_10) : LONE_SURROGATE).exec(
    text,
  );
  if (found !== null) refuseCharacter(found[0].charCodeAt(0));
}

/**
 * Refuses legal characters that only a reference can carry, in text where references mean nothing.
 */
export function checkVerbatim(text: string, xml11: boolean, what: string): void {
  const found = (xml11 ? UNWRITABLE_11 : UNWRITABLE_10).exec(text);
  if (found === null) return;
  const character = describeCharacter(found[0].charCodeAt(0));
  refuse("invalid-character", `${character} cannot be written in ${what}`);
}
