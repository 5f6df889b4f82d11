/** The constants of the snapshot format, which docs/formats.md specifies. */
import { Prime } from "../base/primes.js";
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

export const INITIAL_LANES: Int32Array = /* @__PURE__ */ Int32Array.of(
  Prime.One + Prime.Two,
  Prime.Two,
  0,
  0 - Prime.One,
);

const lanes = /* @__PURE__ */ new Int32Array(4);

/** XXH32's lanes after the stripes of 16 bytes up to `end`. They are valid until the next call. */
export function lanesOf(view: DataView, end: number): Int32Array {
  let a = INITIAL_LANES[0];
  let b = INITIAL_LANES[1];
  let c = INITIAL_LANES[2];
  let d = INITIAL_LANES[3];
  for (let at = 0; at < end; at += 16) {
    a = absorb(a, view.getInt32(at, true));
    b = absorb(b, view.getInt32(at + 4, true));
    c = absorb(c, view.getInt32(at + 8, true));
    d = absorb(d, view.getInt32(at + 12, true));
  }
  lanes[0] = a;
  lanes[1] = b;
  lanes[2] = c;
  lanes[3] = d;
  return lanes;
}

export function stripesEnd(length: number): number {
  return length - (length % 16);
}

/** XXH32 with seed 0, of the first `length` bytes: a multiple of four. */
export function checksum(
  view: DataView,
  length: number,
  absorbed: Int32Array = lanesOf(view, stripesEnd(length)),
): number {
  const merged =
    rotate(absorbed[0], 1) +
    rotate(absorbed[1], 7) +
    rotate(absorbed[2], 12) +
    rotate(absorbed[3], 18);
  let hash = length + (length < 16 ? Prime.Five : merged);
  for (let at = stripesEnd(length); at < length; at += 4) {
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
