/** The way back through a range, which its records do not give. It is made when first needed. */
import type { Fragment } from "../store/fragment.js";
import { Capacity } from "../store/layout.js";
import {
  fragmentOf,
  isEnd,
  isStart,
  offsetOf,
  opOf,
  positionOf,
  recordEnd,
} from "../store/records.js";
import type { Range, Store } from "../store/store.js";
import { boundedCache } from "./bounded-cache.js";

const enum Link {
  /** The offset of the parent or, for an end record, of its start record. */
  Up,
  /** The offset of the record before. */
  Back,
  Size,
}

/** Stands for the offset of a record in an earlier fragment. */
const ELSEWHERE = 0xffff;

interface FragmentLinks {
  readonly table: Uint16Array;
  readonly last: number;
  /** The offsets of the elements that it leaves open, outermost first. */
  readonly open: readonly number[];
}

function link({ words, length }: Fragment): FragmentLinks {
  const table = new Uint16Array(Math.min(length, Capacity.Words) * Link.Size);
  const open: number[] = [];
  let last = ELSEWHERE;
  for (let at = 0; at < length; at = recordEnd(words, at)) {
    const op = opOf(words[at]);
    table[at * Link.Size + Link.Up] = open.length === 0 ? ELSEWHERE : open[open.length - 1];
    table[at * Link.Size + Link.Back] = last;
    last = at;
    if (isStart(op)) open.push(at);
    else if (isEnd(op)) open.pop();
  }
  return { table, last, open };
}

const linksOf = boundedCache(link, ({ table, open }) => table.byteLength + 8 * open.length);

export class Links {
  private readonly store: Store;
  /** The index of the range's first fragment, from which the two lists count. */
  private readonly first: number;
  private readonly known: (FragmentLinks | undefined)[] = [];
  /** For each fragment, the last one before it that began an element which is still open. */
  private readonly enclosing: number[] = [-1];

  constructor({ store, start }: Range) {
    this.store = store;
    this.first = fragmentOf(start);
  }

  /** The position of a record's parent, or one before the range's start if it has none there. */
  up(position: number): number {
    const at = offsetOf(position);
    const up = this.linksAt(fragmentOf(position)).table[at * Link.Size + Link.Up];
    return up === ELSEWHERE ? this.farUp(position) : position - at + up;
  }

  /** The position of the record before one that is not the range's first. */
  back(position: number): number {
    const index = fragmentOf(position);
    const at = offsetOf(position);
    if (at === 0) return positionOf(index - 1, this.linksAt(index - 1).last);
    return position - at + this.linksAt(index).table[at * Link.Size + Link.Back];
  }

  private linksAt(index: number): FragmentLinks {
    const { known, first } = this;
    while (known.length <= index - first) known.push(undefined);
    return (known[index - first] ??= linksOf(this.store.fragments[index]));
  }

  private farUp(position: number): number {
    const { enclosing, first } = this;
    const index = fragmentOf(position);
    for (let next = first + enclosing.length; next <= index; next++) {
      enclosing.push(this.openAt(positionOf(next, 0), next - 1));
    }
    const holder = this.openAt(position, enclosing[index - first]);
    if (holder < 0) return -1;
    // Ends descend, so the innermost element that reaches the position is the last that does.
    let low = 0;
    for (let high = this.store.farEnds[holder].length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (this.reaches(holder, middle, position)) low = middle;
      else high = middle - 1;
    }
    return positionOf(holder, this.linksAt(holder).open[low]);
  }

  /** The last fragment, from `index` back, that began an element which is open at a position. */
  private openAt(position: number, index: number): number {
    let holder = index;
    while (holder >= 0 && !this.reaches(holder, 0, position)) {
      holder = this.enclosing[holder - this.first];
    }
    return holder;
  }

  /** An element that a builder has yet to end has an end of 0. */
  private reaches(holder: number, element: number, position: number): boolean {
    const ends = this.store.farEnds[holder];
    return element < ends.length && (ends[element] === 0 || ends[element] >= position);
  }
}
