import { isWhitespace } from "../infoset/characters.js";
import type { Name } from "../infoset/names.js";
import { Capacity, Head, Op } from "./layout.js";
import { isStart, opOf, recordEnd } from "./records.js";
import { StoreWriter } from "./store-writer.js";
import type { Origin, Range } from "./store.js";

/**
 * Hands over what it has written and forgets it, though elements are open. Such a batch is not
 * balanced, so it serves only to be written out. An element that it leaves open ends where it does.
 */
export class BatchWriter extends StoreWriter {
  /** The elements that earlier batches left open. */
  private readonly outer: Name[] = [];

  get wholeDepth(): number {
    return this.outer.length + this.depth;
  }

  /** About how many full fragments it holds. */
  get size(): number {
    return this.fragments.length + Math.floor(this.heldText.length / Capacity.TextBytes);
  }

  /** Whether the last thing written is a start tag, whose element may yet turn out to be empty. */
  get isAtStartTag(): boolean {
    const { open, depth } = this;
    const at = depth === 0 || this.holdsText ? -1 : this.openStarts[depth - 1] - this.base;
    return at >= 0 && isStart(opOf(open.words[at])) && recordEnd(open.words, at) === open.length;
  }

  override endElement(): number {
    const name = this.depth === 0 ? this.outer.pop() : undefined;
    if (name === undefined) return super.endElement();
    const open = this.begin();
    open.push((open.indexOf(name) << Head.OpBits) | Op.End);
    return -1;
  }

  /** `keepsSpace`: text at the end that is only space waits for the next batch, which may add to it. */
  cut(origin: Origin, kind: Range["kind"], keepsSpace: boolean): Range {
    if (!keepsSpace || !isWhitespace(this.heldText) || this.heldText.length > Capacity.TextBytes) {
      this.begin();
    }
    for (const name of this.openNames(this.depth)) this.outer.push(name);
    const store = this.publish(origin);
    const { base: end } = this;
    for (const ends of this.farEnds) for (let at = 0; at < ends.length; at++) ends[at] ||= end;
    this.depth = 0;
    this.startAfresh();
    return { kind, store, start: 0, end, scope: undefined };
  }
}
