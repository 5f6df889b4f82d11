/**
 * The values of the fragment being written. Each is first written at the end of a lane, as Latin-1
 * or as UTF-16, and stays there unless an equal one is found. Each `keep` returns a reference.
 */
import { Char } from "../../infoset/char-codes.js";
import { Capacity, Ref, Value } from "../../store/layout.js";
import { Address, Row } from "../memory-map.js";
import { addLongValue } from "./host.js";
import {
  areEqual,
  byteAt,
  bytesEqual,
  firstOf,
  sampleHash,
  unprintable,
  VECTOR,
} from "./vectors.js";

@unmanaged
export class Span {
  start!: usize;
  /** Twice its length in bytes, and one more in the wide lane. */
  size!: usize;
  /** The reference to hand out: the span's own, until it becomes a repeat. */
  best!: i32;
  uses!: i32;
}

export const NO_VALUE = -1;

export let narrowEnd: usize = Address.Narrow;
export let wideEnd: usize = Address.Wide;
export let spanCount = 0;
export let repeatCount = 0;
/** Whether the fragment should end before another event. */
export let areValuesFull = false;
/** The span of the value that was last kept, unless that was a long one. */
export let lastSpan: Span | null = null;
/** JavaScript's encoder writes U+FFFD for half a surrogate pair, so it needs to know of any. */
export let hasReplacement = false;

export function clearValues(): void {
  narrowEnd = Address.Narrow;
  wideEnd = Address.Wide;
  spanCount = repeatCount = 0;
  areValuesFull = false;
}

export function forgetReplacement(): void {
  hasReplacement = false;
}

/** Whether one more value in a start tag would still have offsets that fit a word. @inline */
export function hasRoomForValue(): bool {
  const most: usize = 0xffff - Capacity.LongValue;
  return max(narrowEnd - Address.Narrow, (wideEnd - Address.Wide) >> 1) < most;
}

/** Keeps what has been written from the end of a lane up to `end`. */
export function keep(end: usize): i32 {
  if (end >= (Address.Wide as usize)) return keepIn(wideEnd, wideEnd, end - wideEnd, 1);
  return keepNarrow(narrowEnd, end - narrowEnd);
}

/** The same for a copy of the bytes at `source`, which are quicker to read than what was just written. @inlineForSpeed */
export function keepNarrow(source: usize, length: usize): i32 {
  return keepIn(source, narrowEnd, length, 0);
}

/** @inline */
function keepIn(source: usize, start: usize, byteLength: usize, wide: usize): i32 {
  const end = start + byteLength;
  if (byteLength >> wide >= (Capacity.LongValue as usize)) return keepLong(start, end);
  const recent = Address.RecentSpans + 2 * (sampleHash(source, byteLength) & ((1 << 12) - 1));
  const known: i32 = load<u16>(recent);
  const index = spanCount;
  const size = (byteLength << 1) | wide;
  if (known < index) {
    const span = spanAt(known);
    if (span.size === size) {
      lastSpan = span;
      if (areEqual(span.start, source, byteLength)) return reuse(span);
    }
  }
  store<u16>(recent, index);
  const lane: usize = wide === 1 ? Address.Wide : Address.Narrow;
  const units = (end - lane) >> wide;
  store<u32>(Address.SpanWords + 4 * index, ((start - lane) >> wide) | (units << 16));
  const span = spanAt(index);
  lastSpan = span;
  span.start = start;
  span.size = size;
  span.uses = 1;
  spanCount = index + 1;
  if (wide === 1) wideEnd = end;
  else narrowEnd = end;
  if (units >= (Capacity.TextBytes as usize) || index + 1 >= Capacity.Entries) areValuesFull = true;
  return (span.best = (index << Ref.KindBits) | (Value.Narrow + (wide as i32)));
}

function keepLong(start: usize, end: usize): i32 {
  areValuesFull = true;
  lastSpan = null;
  return (addLongValue(start, end) << Ref.KindBits) | Value.Object;
}

/** @inline */
function spanAt(index: i32): Span {
  return changetype<Span>((Address.Spans + Row.Span * index) as usize);
}

/** @inline */
export function reuse(span: Span): i32 {
  if (++span.uses === Capacity.UsesOfARepeat) {
    store<u16>(Address.Repeats + 2 * repeatCount, span.best);
    span.best = (repeatCount++ << Ref.KindBits) | Value.Repeat;
  }
  return span.best;
}

/** Writes a vector of ASCII at `to`, and returns the place after its first `count` bytes. @inline */
export function putAscii(to: usize, vector: v128, count: usize): usize {
  if (to < (Address.Wide as usize)) {
    v128.store(to, vector);
    return to + count;
  }
  v128.store(to, i16x8.extend_low_i8x16_u(vector));
  v128.store(to + VECTOR, i16x8.extend_high_i8x16_u(vector));
  return to + 2 * count;
}

/** Writes a character, moving the value to the wide lane if it must. Returns the next place. @inline */
export function put(at: usize, code: i32): usize {
  let to = at;
  if (to < (Address.Wide as usize)) {
    // The web has no decoder that reads 0x80 to 0x9F as themselves.
    if (code < 0x80 || ((code - 0xa0) as u32) < 0x60) {
      store<u8>(to, code);
      return to + 1;
    }
    to = widen(to);
  }
  if (code < 0xfffd) {
    store<u16>(to, code);
    return to + 2;
  }
  return putRare(to, code);
}

function putRare(to: usize, code: i32): usize {
  if (code === 0xfffd) {
    hasReplacement = true;
    store<u16>(to, code);
    return to + 2;
  }
  store<u16>(to, 0xd7c0 + (code >> 10));
  store<u16>(to + 2, 0xdc00 + (code & 0x3ff));
  return to + 4;
}

function widen(end: usize): usize {
  let to = wideEnd;
  for (let at = narrowEnd; at < end; at += VECTOR) {
    to = putAscii(to, v128.load(at), min(end - at, VECTOR));
  }
  return to;
}

/**
 * The character above ASCII at `at`, shifted up by three bits over its length in bytes. It is 0 if
 * the bytes are not UTF-8 (RFC 3629 §4) or XML does not allow the character. @inline
 */
export function sequenceAt(at: usize): i32 {
  const word = load<i32>(at);
  const second = (word >> 8) & 0x3f;
  if ((word & 0xc0e0) === 0x80c0) {
    const code = ((word & 0x1f) << 6) | second;
    return code < 0x80 ? 0 : (code << 3) | 2;
  }
  const tail = (second << 6) | ((word >> 16) & 0x3f);
  if ((word & 0xc0c0f0) === 0x8080e0) {
    const code = ((word & 0x0f) << 12) | tail;
    return code < 0x800 || !isAllowed(code) ? 0 : (code << 3) | 3;
  }
  const code = ((word & 0x07) << 18) | (tail << 6) | ((word >> 24) & 0x3f);
  const isWhole = ((word as u32) & 0xc0c0c0f8) === 0x808080f0;
  return isWhole && code > 0xffff && code <= 0x10ffff ? (code << 3) | 4 : 0;
}

/** XML 1.0 §2.2 [2]. @inline */
export function isAllowed(code: i32): bool {
  if (code < Char.Space) return code === Char.LineFeed || code === Char.Tab || code === Char.Return;
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code > 0xffff && code <= 0x10ffff);
}

/** Keeps counted UTF-8 as it stands, or returns `NO_VALUE` if XML cannot hold it. */
export function keepUtf8(start: usize, end: usize): i32 {
  const to = copyUtf8(start, end);
  return to === 0 ? NO_VALUE : keep(to);
}

/** Writes it at the end of a lane, and returns where it ends there, or 0. @inline */
export function copyUtf8(start: usize, end: usize): usize {
  let to = narrowEnd;
  let at = start;
  while (at < end) {
    const vector = v128.load(at);
    const others = v128.andnot(unprintable(vector), bytesEqual(vector, Char.LineFeed));
    // A step of a fixed size lets the processor run ahead.
    if (at + VECTOR <= end && !v128.any_true(others)) {
      to = putAscii(to, vector, VECTOR);
      at += VECTOR;
      continue;
    }
    const count = min(firstOf(others), end - at);
    to = putAscii(to, vector, count);
    at += count;
    while (at < end && load<i8>(at) < Char.Space) {
      const byte = byteAt(at);
      const sequence = byte >= 0x80 ? sequenceAt(at) : isAllowed(byte) ? (byte << 3) | 1 : 0;
      if (sequence === 0) return 0;
      to = put(to, sequence >> 3);
      at += sequence & 7;
    }
  }
  return at === end ? to : 0;
}
