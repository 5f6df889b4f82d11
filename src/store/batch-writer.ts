import { isWhitespace } from "../infoset/characters.js";
import type { Scope } from "../infoset/scope.js";
import { Capacity } from "./layout.js";
import { isStart, opOf, recordEnd } from "./records.js";
import { IN_EARLIER_BATCH, type OpenTag, StoreWriter } from "./store-writer.js";
import type { Origin, Range } from "./store.js";

/**
 * Hands over what it has written and forgets it, though elements are open. Such a batch is not
 * balanced, so it serves only to be written out, played or checked. An element that it leaves open ends where it does.
 */
export class BatchWriter extends StoreWriter {
  /** By level, the elements that earlier batches left open. */
  private readonly outer: OpenTag[] = [];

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

  override openTag(level: number): OpenTag {
    return this.openStarts[level] === IN_EARLIER_BATCH ? this.outer[level] : super.openTag(level);
  }

  /** Writes any text that is held, unless it is only space and `keepsSpace`: the next batch may add to that. */
  endText(keepsSpace: boolean): void {
    const { heldText } = this;
    if (!keepsSpace || !isWhitespace(heldText) || heldText.length > Capacity.TextBytes) {
      this.begin();
    }
  }

  cut(origin: Origin, kind: Range["kind"], scope: Scope | undefined): Range {
    const { outer, openStarts } = this;
    const store = this.publish(origin);
    const { base: end } = this;
    for (const ends of this.farEnds) for (let at = 0; at < ends.length; at++) ends[at] ||= end;
    let level = this.depth;
    while (level > 0 && openStarts[level - 1] !== IN_EARLIER_BATCH) level--;
    for (; level < this.depth; level++) {
      outer[level] = super.openTag(level);
      openStarts[level] = IN_EARLIER_BATCH;
    }
    this.startAfresh();
    return { kind, store, start: 0, end, scope };
  }
}
