import { type ByteSource, decodeStrictly } from "../base/bytes.js";
import { isUnplaced, refuse, XmlError } from "../base/errors.js";
import { LONGEST_STRING } from "../base/limits.js";
import { checkCharacters } from "../infoset/characters.js";
import type { NamespaceStack } from "../infoset/namespaces.js";
import { type Spelling, spellingOf } from "../infoset/spellings.js";
import { IS_LITTLE_ENDIAN, reorder } from "../infoset/typed-value.js";
import { skipPlain } from "../infoset/utf8-text.js";
import type { Structure } from "../store/fragment.js";
import { allocateWords, isSmall } from "../store/words.js";
import { ALIGNMENT, CHECKSUM_BYTES, Header, lanesOf } from "./format.js";

export function refuseSnapshot(reason: string): never {
  refuse("invalid-snapshot", reason);
}

/** Checks runs of plain records inside an element, so that the `Verifier` need not. */
export interface Skimmer {
  /** Returns the offset of the first record that it has not passed. */
  skim(from: number, stack: NamespaceStack): number;
  /** Adds the positions of the elements that the run left open, and returns the new depth. */
  pushOpened(openStarts: number[], depth: number, base: number): number;
}

/**
 * Reads the fields of a snapshot, and never past them. The checksum is the slack that loops need.
 */
export class SnapshotSource implements ByteSource {
  readonly array: Uint8Array;
  readonly view: DataView;
  readonly isShared: boolean;
  at: number = Header.Size;
  private readonly end: number;

  constructor(array: Uint8Array, view: DataView) {
    this.array = array;
    this.view = view;
    this.isShared = isShared(array);
    this.end = array.length - CHECKSUM_BYTES;
  }

  /** For the fragment whose words were read last. */
  skimmerOf?(structure: Structure): Skimmer | undefined;

  get atEnd(): boolean {
    return this.at === this.end;
  }

  /** Whatever a check objects to, the cause is the snapshot; this says so, and says where. */
  blame(error: unknown): unknown {
    if (!isUnplaced(error)) return error;
    return new XmlError("invalid-snapshot", `The snapshot is inconsistent. ${error.reason}`, {
      offset: this.at,
    });
  }

  number(): number {
    const first = this.array[this.skip(1)];
    if (first < 0x80) return first;
    let value = first & 0x7f;
    for (let shift = 7; shift <= 28; shift += 7) {
      const byte = this.array[this.skip(1)];
      value += shift < 28 ? (byte & 0x7f) << shift : byte * 2 ** 28;
      if (byte < 0x80) return value;
    }
    return refuseSnapshot("A number is too long");
  }

  /** A count of things that take a byte or more each, and so is safe to allocate for. */
  count(): number {
    const count = this.number();
    return count <= this.end - this.at
      ? count
      : refuseSnapshot("A count is larger than the snapshot");
  }

  /** The entry of `table` that the next number selects. */
  choice<T>(table: readonly T[]): T {
    const index = this.number();
    return index < table.length ? table[index] : refuseSnapshot("An index is out of range");
  }

  flag(): boolean {
    return this.choice(BOOLEANS);
  }

  /** Passes `length` bytes, and returns where they start. */
  skip(length: number): number {
    const start = this.at;
    if (length > this.end - start) refuseSnapshot("A part runs past the end");
    this.at = start + length;
    return start;
  }

  align(): void {
    this.skip(-this.at & (ALIGNMENT - 1));
  }

  /** A view of the next counted bytes. */
  bytes(): Uint8Array {
    return this.array.subarray(this.skip(this.number()), this.at);
  }

  lanes(end: number): Int32Array {
    return lanesOf(this.view, end);
  }

  shortWords(count: number): Uint16Array {
    if (this.isShared || !isSmall(count)) return this.words(Uint16Array, count);
    const words = allocateWords(count);
    const start = this.skip(2 * count);
    for (let index = 0; index < count; index++) {
      words[index] = this.view.getUint16(start + 2 * index, true);
    }
    return words;
  }

  words<T>(Words: WordsClass<T>, count: number): T {
    const size = Words.BYTES_PER_ELEMENT;
    const { array } = this;
    const start = this.skip(count * size);
    const offset = array.byteOffset + start;
    if (this.isShared && IS_LITTLE_ENDIAN && offset % size === 0) {
      return new Words(array.buffer, offset, count);
    }
    const copy = new Uint8Array(array.subarray(start, this.at));
    return new Words(reorder(copy, size, true).buffer, 0, count);
  }

  spelling(): Spelling {
    return spellingOf(this, this.skipString(), this.at);
  }

  /** Text whose characters are checked. */
  string(xml11: boolean): string {
    const start = this.skipString();
    return start === this.at ? "" : this.text(start, this.at, xml11);
  }

  skipString(): number {
    const length = this.number();
    return this.skip(length <= LONGEST_STRING ? length : refuseSnapshot("A string is too long"));
  }

  protected text(start: number, end: number, xml11: boolean): string {
    const view = this.array.subarray(start, end);
    // Browsers refuse to decode shared memory.
    const text = decodeStrictly(this.isShared ? new Uint8Array(view) : view, "A string");
    if (skipPlain(this, start, end) < end) checkCharacters(text, xml11);
    return text;
  }
}

interface WordsClass<T> {
  new (buffer: ArrayBufferLike, offset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

const BOOLEANS = [false, true];

export function isShared({ buffer }: Uint8Array): boolean {
  return buffer[Symbol.toStringTag] === "SharedArrayBuffer";
}
