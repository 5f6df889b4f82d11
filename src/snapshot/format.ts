/** The constants of the snapshot format, which docs/formats.md specifies. */
import type { TypedValue } from "../infoset/typed-value.js";
import type { BufferKind } from "../store/store.js";

export const VERSION = 1;

/** The offsets of the fixed fields. Each is four bytes, little-endian. */
export const enum Header {
  Magic = 0,
  Version = 4,
  Length = 8,
  Size = 12,
}

export const CHECKSUM_BYTES = 4;
/** Words start at a multiple of this, so that shared memory can be read where it lies. */
export const ALIGNMENT = 4;

export const KINDS: readonly BufferKind[] = ["document", "element", "forest"];
export const STANDALONE: readonly (boolean | undefined)[] = [undefined, false, true];

export const enum ObjectTag {
  String,
  Reference,
  Doctype,
  /** From here on: this plus an index into `TYPED_TAGS`. */
  Typed,
}

export const TYPED_TAGS: readonly TypedValue["type"][] = [
  "hex",
  "base64",
  "short",
  "int",
  "long",
  "boolean",
  "float",
  "double",
  "uuid",
  "custom",
];

const enum Prime {
  One = 0x9e3779b1 | 0,
  Two = 0x85ebca77 | 0,
  Three = 0xc2b2ae3d | 0,
  Four = 0x27d4eb2f,
  Five = 0x165667b1,
}

/** XXH32 with seed 0, of the first `length` bytes: a multiple of four. */
export function checksum(view: DataView, length: number): number {
  let a = (Prime.One + Prime.Two) | 0;
  let b: number = Prime.Two;
  let c = 0;
  let d = 0 - Prime.One;
  let at = 0;
  for (; at + 16 <= length; at += 16) {
    a = absorb(a, view.getInt32(at, true));
    b = absorb(b, view.getInt32(at + 4, true));
    c = absorb(c, view.getInt32(at + 8, true));
    d = absorb(d, view.getInt32(at + 12, true));
  }
  let hash =
    length + (at === 0 ? Prime.Five : rotate(a, 1) + rotate(b, 7) + rotate(c, 12) + rotate(d, 18));
  for (; at < length; at += 4) {
    hash = Math.imul(
      rotate(hash + Math.imul(view.getInt32(at, true), Prime.Three), 17),
      Prime.Four,
    );
  }
  hash = Math.imul(hash ^ (hash >>> 15), Prime.Two);
  hash = Math.imul(hash ^ (hash >>> 13), Prime.Three);
  return hash ^ (hash >>> 16);
}

function absorb(lane: number, word: number): number {
  return Math.imul(rotate((lane + Math.imul(word, Prime.Two)) | 0, 13), Prime.One);
}

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}
