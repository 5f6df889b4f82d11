import { Bytes } from "../base/bytes.js";
import type { Fragment } from "./fragment.js";
import { Ref, Value } from "./layout.js";
import { kindOf } from "./records.js";

/** A stretch of a fragment shorter than this share of it does not repay encoding all its text. */
const LEAST_SHARE = 1 / 8;

/**
 * Gives a fragment's values as UTF-8, each valid until the next. If its narrow text is all ASCII,
 * that is encoded in one call, and a value is then just two offsets.
 */
export class ValueBytes {
  source: Bytes;
  start: number = 0;
  end: number = 0;
  /** The value's length as a string. */
  length: number = 0;
  private readonly narrow: Bytes = new Bytes();
  private readonly encoded: Bytes = new Bytes();
  private hasNarrow: boolean = false;

  constructor() {
    this.source = this.encoded;
  }

  get scratchBytes(): number {
    return this.narrow.array.length + this.encoded.array.length;
  }

  /** Prepares for the values of a fragment, of whose words about this many will be read. */
  enter(fragment: Fragment, wordCount: number): void {
    this.hasNarrow = wordCount >= fragment.length * LEAST_SHARE;
    if (!this.hasNarrow) return;
    const { narrow } = fragment.contents();
    this.narrow.length = 0;
    this.narrow.appendString(narrow);
    this.hasNarrow = this.narrow.length === narrow.length;
  }

  /** Moves to a value of the fragment that was last entered. */
  load(fragment: Fragment, ref: number): this {
    const { words } = fragment;
    const isRepeat = kindOf(ref) === Value.Repeat;
    const own = isRepeat ? words[words.length - fragment.repeatCount + (ref >> Ref.KindBits)] : ref;
    const span = fragment.length + 2 * (own >> Ref.KindBits);
    const isNarrow = this.hasNarrow && kindOf(own) === Value.Narrow;
    // A snapshot's spans can be anything, and mean what `substring` makes of them.
    if (
      !isNarrow ||
      !(0 <= words[span] && words[span] <= words[span + 1] && words[span + 1] <= this.narrow.length)
    ) {
      return this.loadString(fragment.value(ref));
    }
    this.source = this.narrow;
    this.start = words[span];
    this.end = words[span + 1];
    this.length = this.end - this.start;
    return this;
  }

  loadString(text: string): this {
    const { encoded } = this;
    encoded.length = this.start = 0;
    encoded.appendString(text);
    this.source = encoded;
    this.end = encoded.length;
    this.length = text.length;
    return this;
  }

  get isAscii(): boolean {
    return this.end - this.start === this.length;
  }

  toString(): string {
    return this.source.decode(this.start, this.end);
  }
}
