import type { Name } from "../infoset/names.js";
import { contentBytes, Fragment } from "./fragment.js";
import { Attribute, Capacity, Slot } from "./layout.js";
import type { Words } from "./records.js";
import { ValuePool } from "./value-pool.js";
import { shortWords } from "./words.js";

const LARGEST_SHORT_WORD = 0xffff;

const enum Hint {
  Mask = (1 << 14) - 1,
}

/** By a name's id, where the fragment that last took it keeps it: a hint, to be checked. */
const slotHints = new Int32Array(Hint.Mask + 1);

/** Tests lower this, so that small documents cross every seam. */
export const tuning: { fragmentWords: number } = { fragmentWords: Capacity.Words };

/** The fragment being written, in scratch space that is used again for the next one. */
export class OpenFragment {
  words: Int32Array = new Int32Array(128);
  length: number = 0;
  /** Until `length` reaches this, a record can be added with no more ado than one comparison. */
  limit: number = 0;
  readonly values: ValuePool = new ValuePool();
  isCopy: boolean = false;
  names: Name[] = [];
  private locations: number[] | undefined = undefined;

  get isFull(): boolean {
    return (
      this.length >= tuning.fragmentWords ||
      this.values.isFull ||
      this.names.length >= Capacity.Entries
    );
  }

  get scratchBytes(): number {
    return this.words.byteLength + this.values.scratchBytes;
  }

  /** Sends the next record the slow way. */
  interrupt(): void {
    this.limit = 0;
  }

  /** Makes room for the fixed words of any record, and opens the quick way again. */
  resume(): void {
    this.reserve(Slot.Attributes);
    this.limit = Math.min(tuning.fragmentWords, this.words.length - Slot.Attributes);
  }

  reserve(count: number): void {
    if (this.length + count > this.words.length) this.grow(count);
  }

  /** Adds a word, for which room has been reserved. */
  push(word: number): void {
    this.words[this.length++] = word;
  }

  /** Adds words that are in the open fragment already. */
  pushCopy(start: number, end: number): void {
    this.reserve(end - start);
    for (let at = start; at < end; at++) this.push(this.words[at]);
  }

  /** Writers that take turns can spoil each other's hints. That costs a second entry, no more. */
  indexOf(name: Name): number {
    const { names } = this;
    const slot = slotHints[name.id & Hint.Mask];
    return slot < names.length && names[slot] === name ? slot : this.addName(name);
  }

  /** Says where the record about to be added stood in the source. */
  locate(line: number, column: number): void {
    (this.locations ??= []).push(this.length, line, column);
  }

  /** Returns the finished fragment, in arrays of exactly its size, and starts the next. */
  seal(): Fragment {
    const { values, length } = this;
    this.reserve(values.wordCount);
    values.writeWords(this.words, length);
    const structure = {
      words: this.copyWords(length + values.wordCount),
      length,
      repeatCount: values.repeatCount,
      names: this.names.slice(),
      locations: this.locations && Int32Array.from(this.locations),
    };
    const contents = values.contents();
    const fragment = new Fragment(structure, contents, contentBytes(contents));
    this.clear();
    return fragment;
  }

  clear(): void {
    this.length = this.limit = 0;
    if (this.names.length > 0) this.names = [];
    this.locations = undefined;
    this.values.clear();
  }

  private addName(name: Name): number {
    if (!this.isCopy) name.noteUse();
    const count = this.names.push(name);
    if (count >= Capacity.Entries) this.interrupt();
    return (slotHints[name.id & Hint.Mask] = count - 1);
  }

  /**
   * Only a huge start tag takes a fragment past `Capacity`. Its names bound its counts and its
   * values, so a word overflows first as an attribute's name or as an offset into the text.
   */
  private copyWords(count: number): Words {
    const isShort =
      this.names.length <= LARGEST_SHORT_WORD >> Attribute.FlagBits &&
      this.values.longestText <= LARGEST_SHORT_WORD;
    return isShort ? shortWords(this.words, count) : this.words.slice(0, count);
  }

  private grow(count: number): void {
    const larger = new Int32Array(Math.max(this.words.length * 2, this.length + count));
    larger.set(this.words);
    this.words = larger;
  }
}
