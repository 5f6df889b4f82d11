/** Reads XML's text, attribute values and sections into the lanes. */
import { Char } from "../../infoset/char-codes.js";
import {
  isAllowed,
  keep,
  keepNarrow,
  narrowEnd,
  NO_VALUE,
  put,
  putAscii,
  sequenceAt,
} from "./values.js";
import { byteAt, bytesEqual, firstOf, unprintable, VECTOR } from "./vectors.js";

/** Where the value that was last read ends: at the first byte of what closes it. */
export let valueEnd: usize = 0;

export const NOT_MINE: usize = 0;

/**
 * Reads up to `closer`, which says what kind of value this is: "<" for text, a quote, "-" for a
 * comment, "]" for a CDATA section or "?" for an instruction. Returns a reference or `NO_VALUE`.
 * The loop is for printable ASCII, which is copied as it is scanned. @inline
 */
export function readValue(start: usize, closer: i32, forbidden: i32): i32 {
  const lane = narrowEnd;
  let length: usize = 0;
  let found: i32;
  for (; ; length += VECTOR) {
    const vector = v128.load(start + length);
    v128.store(lane + length, vector);
    found = i8x16.bitmask(specials(vector, closer, forbidden));
    if (found !== 0) break;
  }
  length += ctz(found);
  const at = start + length;
  if (byteAt(at) !== closer) return readRest(at, lane + length, closer, forbidden);
  const value = keepNarrow(start, length);
  valueEnd = at;
  return value;
}

/** The same for a value in which markup means nothing. */
export function readSection(start: usize, closer: i32): i32 {
  return readRest(start, narrowEnd, closer, closer);
}

/** @inline */
export function specials(vector: v128, closer: i32, forbidden: i32): v128 {
  return v128.or(
    v128.or(unprintable(vector), bytesEqual(vector, Char.Ampersand)),
    v128.or(bytesEqual(vector, closer), bytesEqual(vector, forbidden)),
  );
}

function readRest(from: usize, written: usize, closer: i32, forbidden: i32): i32 {
  const end = scanValue(from, written, closer, forbidden);
  return end === NOT_MINE ? NO_VALUE : keep(end);
}

/** Adds to what has been written in a lane, and keeps nothing. Returns where that ends, or `NOT_MINE`. */
export function scanValue(from: usize, written: usize, closer: i32, forbidden: i32): usize {
  const isSection = closer === forbidden;
  const isAttribute = forbidden === Char.Less;
  const ordinary = isAttribute ? Char.Space : Char.LineFeed;
  let at = from;
  let to = written;
  for (;;) {
    let code = byteAt(at);
    if (code >= 0x80) {
      do {
        const sequence = sequenceAt(at);
        if (sequence === 0) return NOT_MINE;
        at += sequence & 7;
        to = put(to, sequence >> 3);
      } while (byteAt(at) >= 0x80);
    } else if (code === closer && (!isSection || endsSection(at))) {
      break;
    } else if (code === Char.Ampersand && !isSection) {
      code = readReference(at);
      if (code === 0) return NOT_MINE;
      at = valueEnd;
      to = put(to, code);
    } else {
      if (!isAllowed(code)) return NOT_MINE;
      // XML 1.0 §2.4 and §3.1: no "]]>" in text, and no "<" in an attribute value.
      if (code === forbidden && !isSection && (isAttribute || endsSection(at))) return NOT_MINE;
      // §2.11 and §3.3.3.
      if (code === Char.Return) {
        code = Char.LineFeed;
        if (byteAt(at + 1) === Char.LineFeed) at++;
      }
      at++;
      to = put(to, isAttribute && code < Char.Space ? Char.Space : code);
    }
    for (;;) {
      const vector = v128.load(at);
      const found = i8x16.bitmask(
        v128.andnot(specials(vector, closer, forbidden), bytesEqual(vector, ordinary)),
      );
      if (found !== 0) {
        to = putAscii(to, vector, ctz(found));
        at += ctz(found);
        break;
      }
      // A step of a fixed size lets the processor run ahead.
      to = putAscii(to, vector, VECTOR);
      at += VECTOR;
    }
  }
  // §2.5: "--" must end its comment.
  if (closer === Char.Hyphen && byteAt(at + 2) !== Char.Greater) return NOT_MINE;
  valueEnd = at;
  return to;
}

/** Whether "--", "?>" or "]]>" stands at `at`, given that the first byte of one does. */
function endsSection(at: usize): bool {
  const first = byteAt(at);
  if (first === Char.Question) return byteAt(at + 1) === Char.Greater;
  return byteAt(at + 1) === first && (first === Char.Hyphen || byteAt(at + 2) === Char.Greater);
}

/** §4.1 and §4.6. Returns the character, or 0, and sets `valueEnd` just past the reference. */
function readReference(at: usize): i32 {
  if (byteAt(at + 1) === Char.Hash) return readCharacterReference(at + 2);
  if (isAt(at, "&amp;")) return Char.Ampersand;
  if (isAt(at, "&lt;")) return Char.Less;
  if (isAt(at, "&gt;")) return Char.Greater;
  if (isAt(at, "&quot;")) return Char.Quote;
  return isAt(at, "&apos;") ? Char.Apostrophe : 0;
}

/** Whether these ASCII characters stand at `at`. If so, `valueEnd` is just past them. */
export function isAt(at: usize, text: string): bool {
  const length = text.length as usize;
  const units = changetype<usize>(text);
  const wanted = i8x16.narrow_i16x8_u(v128.load(units), v128.load(units + VECTOR));
  valueEnd = at + length;
  return firstOf(i8x16.ne(v128.load(at), wanted)) >= length;
}

function readCharacterReference(start: usize): i32 {
  const isHex = byteAt(start) === Char.LowerX;
  let at = isHex ? start + 1 : start;
  let code = 0;
  // With this many digits the code cannot overflow.
  for (const last = at + 7; at < last; at++) {
    const digit = byteAt(at) - 0x30;
    const letter = (byteAt(at) | 0x20) - 0x61;
    if ((digit as u32) < 10) code = code * (isHex ? 16 : 10) + digit;
    else if (isHex && (letter as u32) < 6) code = code * 16 + letter + 10;
    else break;
  }
  valueEnd = at + 1;
  return byteAt(at) === Char.Semicolon && isAllowed(code) ? code : 0;
}
