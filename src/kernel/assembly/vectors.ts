/** Sixteen bytes at a time. Memory is padded, so a whole vector can be read at any byte. */
import { Char } from "../../infoset/char-codes.js";
import { Capacity } from "../../store/layout.js";

export const VECTOR: usize = 16;

/** @inline */
export function byteAt(at: usize): i32 {
  return load<u8>(at);
}

/** All ones in each byte that is `byte`. @inline */
export function bytesEqual(vector: v128, byte: i32): v128 {
  return i8x16.eq(vector, i8x16.splat(byte as i8));
}

/** One signed comparison finds controls and bytes above ASCII together. @inline */
export function unprintable(vector: v128): v128 {
  return i8x16.lt_s(vector, i8x16.splat(Char.Space as i8));
}

/** The index of the first byte that is all ones, or 16. @inline */
export function firstOf(flags: v128): usize {
  return ctz(i8x16.bitmask(flags) | (1 << 16)) as usize;
}

/** One bit for each byte that is the same at both addresses. @inline */
export function sameBits(left: usize, right: usize): i32 {
  return i8x16.bitmask(i8x16.eq(v128.load(left), v128.load(right)));
}

/** @inline */
export function areEqual(left: usize, right: usize, length: usize): bool {
  let done: usize = 0;
  let bits = sameBits(left, right);
  while (bits === 0xffff) {
    done += VECTOR;
    if (done >= length) break;
    bits = sameBits(left + done, right + done);
  }
  return done + ctz(bits + 1) >= length;
}

/** Looks at the first and the last bytes, and so costs the same for any length. @inline */
export function sampleHash(start: usize, length: usize): u32 {
  let mixed = load<u64>(start);
  if (length < 8) mixed &= ((1 as u64) << (8 * length)) - 1;
  else if (length > 8) {
    let second = load<u64>(start, 8);
    if (length < VECTOR) second &= ((1 as u64) << (8 * (length - 8))) - 1;
    else if (length > VECTOR) mixed ^= rotl<u64>(load<u64>(start + length - 8) * 0x01000193, 43);
    mixed ^= rotl<u64>(second * 0x2545f491, 29);
  }
  return ((((mixed ^ (mixed >> 31)) + (length as u64)) * GOLDEN) >> 32) as u32;
}

/** 2^64 divided by the golden ratio. */
const GOLDEN: u64 = ((0x9e3779b9 as u64) << 32) | 0x7f4a7c15;

/** The index in `INDENTS` of a line feed and the spaces or tabs at `at`, if it is short enough. @inline */
export function indentFrom(at: usize): i32 {
  const tabs = byteAt(at) === Char.Tab ? 1 : 0;
  const filler = i8x16.splat((tabs === 1 ? Char.Tab : Char.Space) as i8);
  let width: usize = 0;
  let step: usize;
  do {
    step = firstOf(i8x16.ne(v128.load(at + width), filler));
    width += step;
  } while (step === VECTOR && width < (Capacity.IndentWidth as usize));
  return ((width as i32) << 1) | tabs;
}
