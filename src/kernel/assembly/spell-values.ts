/** Writes a fragment's values as UTF-8, copying 16 characters a step until one needs more. */
import { Char } from "../../infoset/char-codes.js";
import { Ref, Value } from "../../store/layout.js";
import { Address } from "../write-map.js";
import { byteAt, bytesEqual, firstOf, unprintable, VECTOR } from "./vectors.js";

export const enum Place {
  Text,
  Attribute,
  /** In a comment or a CDATA section, where references mean nothing. */
  Verbatim,
}

export const NOT_MINE: usize = 0;

let spans: usize = 0;
let repeats: usize = 0;
let narrowEnd: usize = 0;
let wideEnd: usize = 0;
let isDecimal: bool = false;

export function useDecimalReferences(wanted: bool): void {
  isDecimal = wanted;
}

/** Says where the parts of the fragment that has been loaded end. */
export function enterFragment(length: i32, firstRepeat: i32, narrow: i32, wide: i32): void {
  spans = Address.Words + 2 * length;
  repeats = Address.Words + 2 * firstRepeat;
  narrowEnd = Address.Narrow + narrow;
  wideEnd = Address.Wide + 2 * wide;
}

/** Each pair of characters that differ in one bit takes one comparison. @inline */
function specials(vector: v128, place: Place): v128 {
  if (place === Place.Attribute) {
    const quoteOrAmpersand = bytesEqual(v128.or(vector, i8x16.splat(4)), Char.Ampersand);
    return v128.or(v128.or(unprintable(vector), quoteOrAmpersand), bytesEqual(vector, Char.Less));
  }
  const always = v128.or(i8x16.lt_s(vector, i8x16.splat(0)), bytesEqual(vector, Char.Return));
  if (place === Place.Verbatim) return v128.or(always, bytesEqual(vector, Char.CloseBracket));
  const angles = bytesEqual(v128.or(vector, i8x16.splat(2)), Char.Greater);
  return v128.or(v128.or(always, angles), bytesEqual(vector, Char.Ampersand));
}

/** Returns the address after the value, or `NOT_MINE`. @inline */
export function putValue(start: usize, ref: i32, place: Place): usize {
  let own = ref;
  if ((own & Ref.KindMask) === Value.Repeat) own = load<u16>(repeats + 2 * (own >> Ref.KindBits));
  const span = spans + 4 * (own >> Ref.KindBits);
  if ((own & Ref.KindMask) !== Value.Narrow) {
    return (own & Ref.KindMask) === Value.Wide ? putWide(start, span, place) : NOT_MINE;
  }
  let at: usize = Address.Narrow + load<u16>(span);
  const end: usize = Address.Narrow + load<u16>(span, 2);
  // A snapshot's spans can be anything.
  if (at > end || end > narrowEnd) return NOT_MINE;
  let to = start;
  do {
    const vector = v128.load(at);
    v128.store(to, vector);
    const plain = firstOf(specials(vector, place));
    if (plain >= end - at) return to + (end - at);
    at += plain;
    to += plain;
    if (plain < VECTOR) {
      to = putSpecial(to, byteAt(at), byteAt(at + 1), place);
      at++;
    }
  } while (to !== NOT_MINE);
  return NOT_MINE;
}

function putWide(start: usize, span: usize, place: Place): usize {
  let at: usize = Address.Wide + 2 * load<u16>(span);
  const end: usize = Address.Wide + 2 * load<u16>(span, 2);
  if (at > end || end > wideEnd) return NOT_MINE;
  const lastByte = i16x8.splat(0xff);
  let to = start;
  while (at < end && to !== NOT_MINE) {
    const vector = i8x16.narrow_i16x8_u(
      i16x8.min_u(v128.load(at), lastByte),
      i16x8.min_u(v128.load(at + VECTOR), lastByte),
    );
    v128.store(to, vector);
    const plain = min(firstOf(specials(vector, place)), (end - at) >> 1);
    at += 2 * plain;
    to += plain;
    if (plain === VECTOR || at === end) continue;
    let code: i32 = load<u16>(at);
    if (code < 0x80) {
      to = putSpecial(to, code, load<u16>(at, 2), place);
      at += 2;
      continue;
    }
    do {
      if ((code & 0xf800) === 0xd800) {
        at += 2;
        code = ((code - 0xd7c0) << 10) | (load<u16>(at) & 0x3ff);
      }
      to = putUtf8(to, code);
      at += 2;
      code = load<u16>(at);
    } while (code >= 0x80 && at < end);
  }
  return to;
}

/** RFC 3629 §3, for a character above ASCII. @inline */
function putUtf8(to: usize, code: i32): usize {
  const last = 0x80 | (code & 0x3f);
  if (code < 0x800) {
    store<u16>(to, 0xc0 | (code >> 6) | (last << 8));
    return to + 2;
  }
  const tail = 0x80 | ((code >> 6) & 0x3f) | (last << 8);
  if (code < 0x10000) {
    store<u32>(to, 0xe0 | (code >> 12) | (tail << 8));
    return to + 3;
  }
  store<u32>(to, 0x80f0 | (code >> 18) | (((code >> 12) & 0x3f) << 8) | (tail << 16));
  return to + 4;
}

function putSpecial(to: usize, code: i32, next: i32, place: Place): usize {
  if (code >= 0x80) return putUtf8(to, code);
  if (place === Place.Verbatim) {
    // A CR, or what may be "]]>", is for JavaScript to refuse or to split the section at.
    if (code === Char.Return || next === Char.CloseBracket) return NOT_MINE;
  } else if (code === Char.Less) return putText(to, "&lt;");
  else if (code === Char.Greater) return putText(to, "&gt;");
  else if (code === Char.Ampersand) return putText(to, "&amp;");
  else if (code === Char.Quote) return putText(to, "&quot;");
  else if (code === Char.LineFeed) return putText(to, isDecimal ? "&#10;" : "&#xA;");
  else if (code === Char.Return) return putText(to, isDecimal ? "&#13;" : "&#xD;");
  else if (code === Char.Tab) return putText(to, isDecimal ? "&#9;" : "&#x9;");
  store<u8>(to, code);
  return to + 1;
}

/** Writes up to 16 ASCII characters. @inline */
export function putText(to: usize, text: string): usize {
  const units = changetype<usize>(text);
  v128.store(to, i8x16.narrow_i16x8_u(v128.load(units), v128.load(units + VECTOR)));
  return to + text.length;
}

/** @inline */
export function putBytes(to: usize, from: usize, length: usize): usize {
  v128.store(to, v128.load(from));
  v128.store(to + VECTOR, v128.load(from + VECTOR));
  for (let done: usize = 2 * VECTOR; done < length; done += VECTOR) {
    v128.store(to + done, v128.load(from + done));
  }
  return to + length;
}
