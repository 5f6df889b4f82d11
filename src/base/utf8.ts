export const enum Utf8 {
  Invalid = -1,
  /** Multiplied by a byte, fills a word with it. */
  EachByte = 0x01010101,
  HighBits = 0x80808080 | 0,
}

/** How many bytes the sequence that starts with `lead` claims to have. */
export function sequenceLength(lead: number): number {
  return lead < 0xc2 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 1;
}

export function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** The character that starts at `at`, by the rules of RFC 3629 §4, or `Utf8.Invalid`. */
export function codePointAt(array: Uint8Array, at: number): number {
  const lead = array[at];
  if (lead < 0x80) return lead;
  if (lead < 0xc2 || !isContinuation(array[at + 1])) return Utf8.Invalid;
  const second = array[at + 1] & 0x3f;
  if (lead < 0xe0) return ((lead & 0x1f) << 6) | second;
  if (!isContinuation(array[at + 2])) return Utf8.Invalid;
  const tail = (second << 6) | (array[at + 2] & 0x3f);
  if (lead < 0xf0) {
    const code = ((lead & 0x0f) << 12) | tail;
    return code < 0x800 || (code >= 0xd800 && code <= 0xdfff) ? Utf8.Invalid : code;
  }
  if (lead > 0xf4 || !isContinuation(array[at + 3])) return Utf8.Invalid;
  const code = ((lead & 0x07) << 18) | (tail << 6) | (array[at + 3] & 0x3f);
  return code < 0x10000 || code > 0x10ffff ? Utf8.Invalid : code;
}

/** Sets the high bit of each byte that is not printable ASCII. Only the first such bit is exact. */
export function unprintableBytes(word: number): number {
  return word | (word + Utf8.EachByte) | (word - 0x20 * Utf8.EachByte);
}

/** Sets the high bit of each byte of the form 10xxxxxx. */
export function continuationBytes(word: number): number {
  return word & ~(word << 1);
}

/** How many bytes of a word have their high bit set. */
export function countFlags(word: number): number {
  return Math.imul((word >>> 7) & Utf8.EachByte, Utf8.EachByte) >>> 24;
}

/** The index of the first byte of a little-endian word that has any bit set. */
export function firstFlagged(flags: number): number {
  return (31 - Math.clz32(flags & -flags)) >> 3;
}
