import type { Words } from "./records.js";

/** V8 keeps an array of up to this many bytes on its heap, where making one is cheap. */
const HEAP_BYTES = 64;
/** Small enough that a buffer which outlives its neighbours keeps little more than its share. */
const SLAB_BYTES = 512;

let slab = new ArrayBuffer(0);
let used = 0;

/**
 * Room for a fragment's 16-bit words. A new `ArrayBuffer` costs a third of the time to capture a
 * small message, so a few small arrays share one.
 */
export function allocateWords(length: number): Uint16Array {
  const bytes = length * Uint16Array.BYTES_PER_ELEMENT;
  if (bytes <= HEAP_BYTES || bytes > SLAB_BYTES / 2) return new Uint16Array(length);
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  used += bytes;
  return new Uint16Array(slab, used - bytes, length);
}

/** The first `length` of these words, which must each fit 16 bits. */
export function shortWords(source: Words, length: number): Uint16Array {
  if (!isSmall(length) && source instanceof Uint16Array) return source.slice(0, length);
  const words = allocateWords(length);
  if (isSmall(length)) for (let at = 0; at < length; at++) words[at] = source[at];
  else words.set(source.subarray(0, length));
  return words;
}

/** Above this length, making views to compare four bytes a step repays itself. */
const LONG_COMPARISON = 256;

export function sameWords(left: Words, right: Words): boolean {
  const { length, byteLength } = left;
  if (length !== right.length || byteLength !== right.byteLength) return false;
  let at = 0;
  if (length > LONG_COMPARISON && (left.byteOffset | right.byteOffset) % 4 === 0) {
    const ours = new Int32Array(left.buffer, left.byteOffset, byteLength >> 2);
    const theirs = new Int32Array(right.buffer, right.byteOffset, byteLength >> 2);
    for (let index = 0; index < ours.length; index++) {
      if (ours[index] !== theirs[index]) return false;
    }
    at = length - 1;
  }
  for (; at < length; at++) if (left[at] !== right[at]) return false;
  return true;
}

/** Whether `allocateWords` gives an array of this length without a buffer of its own. */
export function isSmall(length: number): boolean {
  return length * Uint16Array.BYTES_PER_ELEMENT <= SLAB_BYTES / 2;
}
