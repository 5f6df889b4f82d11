/** The constants of the snapshot format, which docs/formats.md specifies. */
import type { TypedValue } from "../../infoset/typed-value.js";
import type { BufferKind } from "../store.js";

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

/** MurmurHash3, x86 32-bit with seed 0, of the first `length` bytes: a multiple of four. */
export function checksum(view: DataView, length: number): number {
  let hash = 0;
  for (let at = 0; at < length; at += 4) {
    const word = Math.imul(view.getInt32(at, true), 0xcc9e2d51 | 0);
    hash ^= Math.imul((word << 15) | (word >>> 17), 0x1b873593);
    hash = (Math.imul((hash << 13) | (hash >>> 19), 5) + (0xe6546b64 | 0)) | 0;
  }
  hash ^= length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b | 0);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35 | 0);
  return hash ^ (hash >>> 16);
}
