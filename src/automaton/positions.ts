/**
 * An expression spelled out as a tree, a part at a time as input reaches it.
 *
 * A sequence is cut into segments, each of optional parts and then one that is required. The leaves
 * that can begin the whole expression, or a later segment, form a `FirstSet`. Every leaf is in just
 * one, in order, so the leaves that can begin any part are a run of it. What may follow a leaf is
 * then one run for each sequence or repeat around it, and a symbol is found there by its key.
 */
import { addTo } from "../base/maps.js";
import { countUpTo } from "../base/sorted.js";
import { TextMap } from "../base/text-map.js";
import type { Bounds, Expression, Leaf } from "./expression.js";

/** A leaf, at one place in the tree. */
export interface Position<L> {
  readonly leaf: L;
  /** The innermost sequence or repeat that has a say in what follows it. */
  readonly next: Continuation<L> | undefined;
  readonly counter: Counter | undefined;
  /** The depth of the innermost part around it that may be left out. */
  readonly optionalAt: number;
}

/** A repeat whose rounds must be counted. */
export interface Counter extends Bounds {
  readonly outer: Counter | undefined;
}

export class FirstSet<L> {
  readonly positions: Position<L>[] = [];
  /** The indexes of the leaves with each key, and of those with none. */
  private readonly byName: TextMap<number[]> = new TextMap();
  private readonly byKey: Map<unknown, number[]> = new Map();

  add(position: Position<L>, key: unknown): void {
    const index = this.positions.push(position) - 1;
    if (typeof key === "string") addTo(this.byName, key, index);
    else addTo(this.byKey, key, index);
  }

  /** The positions in a run that have this key. */
  within(from: number, to: number, key: unknown): Position<L>[] {
    const all = (typeof key === "string" ? this.byName.get(key) : this.byKey.get(key)) ?? [];
    const indexes = all.slice(countUpTo(all, from - 1), countUpTo(all, to - 1));
    return indexes.map((index) => this.positions[index]);
  }
}

/** A run of a `FirstSet` that ends where a segment, or the part inside a repeat, does. */
export interface Run<L> {
  readonly firsts: FirstSet<L>;
  to: number;
  /** Whether one of its leaves must come, before anything outside it can. */
  readonly isRequired: boolean;
  readonly depth: number;
}

/** What may come once a part has ended: the rest of its sequence, or another round of its repeat. */
export interface Continuation<L> {
  readonly id: number;
  /** Undefined until the next segment has been spelled out, which `spell` then does. */
  run: Run<L> | undefined;
  from: number;
  spell: (() => void) | undefined;
  /** Set for a repeat that is counted. */
  readonly repeat: Counter | undefined;
  /** The innermost counted repeat around the run, which is not this one. */
  readonly counter: Counter | undefined;
  readonly outer: Continuation<L> | undefined;
}

/** What a part inherits from those around it. */
type Surroundings<L> = Omit<Position<L>, "leaf"> & { readonly depth: number };

export class PositionTree<L extends Pick<Leaf<unknown>, "key">> {
  /** Before the first symbol. */
  readonly start: Continuation<L>;
  /** How many continuations have been made. */
  private count: number = 0;
  /** What is still to be spelled out, last first. A DTD's model can be deeper than the call stack. */
  private pending: (() => void)[] = [];

  constructor(expression: Expression<L>) {
    const top = { next: undefined, counter: undefined, optionalAt: -1, depth: 0 };
    this.start = this.lazily([expression], 0, top);
  }

  /** The continuation that leads to the parts of a sequence from `first` on. */
  private lazily(
    parts: readonly Expression<L>[],
    first: number,
    around: Surroundings<L>,
  ): Continuation<L> {
    const continuation = this.continuation(around, undefined, undefined);
    continuation.spell = (): void => {
      this.pending = [];
      const run = this.addSegment(parts, first, new FirstSet(), around);
      for (let task = this.pending.pop(); task !== undefined; task = this.pending.pop()) task();
      // Last, so that a call which is cut short leaves all of this to the next.
      continuation.run = run;
    };
    return continuation;
  }

  private continuation(
    { next, counter }: Surroundings<L>,
    run: Run<L> | undefined,
    repeat: Counter | undefined,
  ): Continuation<L> {
    return { id: this.count++, run, from: 0, spell: undefined, repeat, counter, outer: next };
  }

  private addSegment(
    parts: readonly Expression<L>[],
    first: number,
    firsts: FirstSet<L>,
    around: Surroundings<L>,
  ): Run<L> {
    let last = first;
    while (last < parts.length - 1 && parts[last].mayBeEmpty) last++;
    const run = this.openRun(firsts, !parts[last].mayBeEmpty, around);
    const rest = last < parts.length - 1 ? this.lazily(parts, last + 1, around) : around.next;
    for (let index = last; index >= first; index--) {
      const next = index < last ? this.continuation(around, run, undefined) : undefined;
      if (next !== undefined) this.pending.push(() => (next.from = firsts.positions.length));
      this.pending.push(() => this.add(parts[index], firsts, { ...around, next: next ?? rest }));
    }
    return run;
  }

  /** A run that ends after all that is made pending from now on. */
  private openRun(firsts: FirstSet<L>, isRequired: boolean, { depth }: Surroundings<L>): Run<L> {
    const run = { firsts, to: 0, isRequired, depth };
    this.pending.push(() => (run.to = firsts.positions.length));
    return run;
  }

  private add(part: Expression<L>, firsts: FirstSet<L>, outside: Surroundings<L>): void {
    const { next, counter, depth } = outside;
    const optionalAt = part.mayBeEmpty ? depth : outside.optionalAt;
    const around = { next, counter, optionalAt, depth: depth + 1 };
    if (part.is === "leaf") {
      firsts.add({ leaf: part.leaf, next, counter, optionalAt }, part.leaf.key);
    } else if (part.is === "repeat") this.addRepeat(part, firsts, around);
    else if (part.is === "sequence") {
      if (part.parts.length > 0) this.addSegment(part.parts, 0, firsts, around);
    } else {
      for (const branch of part.parts.toReversed()) {
        this.pending.push(() => this.add(branch, firsts, around));
      }
    }
  }

  private addRepeat(
    { part, min, max }: Expression<L> & { is: "repeat" },
    firsts: FirstSet<L>,
    around: Surroundings<L>,
  ): void {
    let inside = around;
    if (max > 1) {
      const repeat = min > 1 || max < Infinity ? { min, max, outer: around.counter } : undefined;
      const next = this.continuation(around, this.openRun(firsts, false, around), repeat);
      next.from = firsts.positions.length;
      inside = { ...around, next, counter: repeat ?? around.counter };
    }
    this.pending.push(() => this.add(part, firsts, inside));
  }
}
