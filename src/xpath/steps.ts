/** Takes a step from many context nodes, without going over the same ground twice. */
import { unlessRefused } from "../base/errors.js";
import { countUpTo } from "../base/sorted.js";
import { leadsBack, siblings, type Visit, type Walk, WALKS } from "./axes.js";
import { type AxisIndex, byParent, INDEXERS, type Row } from "./axis-index.js";
import { guarded, type Predicate, sift } from "./predicates.js";
import { type Axis, Kind, type NodeTest } from "./syntax.js";
import { isWhole, type Tree } from "./tree.js";
import { type Evaluate, Focus, inOrder, perRun } from "./values.js";

/** With more contexts than this, one list of candidates serves better than a walk from each. */
const FEW_CONTEXTS = 8;
/** A longer array gets fresh pages from the system each time that it grows. */
const BATCH_LENGTH = 10_000;

export interface StepSettings {
  /** For `//name[n]`: it finds descendants, but their positions are among their own siblings. */
  readonly countsSiblings?: boolean;
  /** Whether it is taken many times in one run, and whether from the same node. */
  readonly isRepeated?: boolean;
  readonly revisits?: boolean;
}

/** What a step has cost in one run, and the index that replaces its walks once that is too much. */
interface Usage {
  work: number;
  /** Null if a predicate failed on some node. Only a walk can tell whether that one matters. */
  index: AxisIndex | null | undefined;
}

export class CompiledStep {
  readonly axis: Axis;
  readonly test: NodeTest;
  readonly predicates: readonly Predicate[];
  private readonly settings: StepSettings;
  private readonly walk: Walk;
  private readonly leadsBack: boolean;
  /** The predicates before the first positional one, those up to the last, and those after it. */
  private readonly leading: readonly Predicate[];
  private readonly positional: readonly Predicate[];
  private readonly trailing: readonly Predicate[];
  private readonly usesSize: boolean;
  /** Undefined for a step that no index would help. */
  private readonly usageIn: Evaluate<Usage> | undefined;

  constructor(
    axis: Axis,
    test: NodeTest,
    predicates: readonly Predicate[],
    settings: StepSettings = {},
  ) {
    this.axis = axis;
    this.test = test;
    this.predicates = predicates;
    this.settings = settings;
    this.walk = WALKS[axis];
    this.leadsBack = leadsBack(axis);
    const start = predicates.findIndex(({ isPositional }) => isPositional);
    const end = predicates.findLastIndex(({ isPositional }) => isPositional) + 1;
    this.leading = start < 0 ? predicates : predicates.slice(0, start);
    this.positional = start < 0 ? [] : predicates.slice(start, end);
    this.trailing = start < 0 ? [] : predicates.slice(end);
    this.usesSize = predicates.some(({ usesSize }) => usesSize);
    const mayRepeat =
      axis in INDEXERS &&
      (axis === "child" ? settings.revisits === true : settings.isRepeated === true || start >= 0);
    this.usageIn =
      mayRepeat && this.leading.every(({ isPure }) => isPure)
        ? perRun(() => ({ work: 0, index: undefined }))
        : undefined;
  }

  /** Whether `each` finds every node before it visits one. */
  get needsAllFirst(): boolean {
    return this.settings.countsSiblings === true && this.positional.length > 0;
  }

  /** The same step with one more predicate. */
  narrowedBy(predicate: Predicate): CompiledStep {
    return new CompiledStep(this.axis, this.test, [...this.predicates, predicate], this.settings);
  }

  /** Visits what one context node leads to, nearest first, and returns whether it was stopped. */
  each(outer: Focus, context: number, visit: Visit): boolean {
    if (this.needsAllFirst) return this.fromAll(outer, [context], Infinity).some(visit);
    const focus = this.predicates.length === 0 ? outer : new Focus(outer.tree, context, outer.run);
    return this.positional.length === 0
      ? this.reach(focus, context, visit, this.leadsBack ? -Infinity : Infinity)
      : this.byPosition(focus, context, visit, Infinity);
  }

  /** How many nodes `each` would visit. */
  count(focus: Focus, context: number): number {
    const usage = this.positional.length === 0 ? this.usageIn?.(focus) : undefined;
    const row = usage && this.indexedRow(focus, context, usage);
    if (row !== undefined) return row.length;
    let count = 0;
    this.each(focus, context, () => ++count < 0);
    return count;
  }

  /** The result in document order. A forward step may leave out what lies at `limit` or beyond. */
  fromAll({ tree, run }: Focus, contexts: readonly number[], limit: number): number[] {
    const focus = new Focus(tree, 0, run);
    if (this.positional.length === 0) return this.candidates(focus, contexts, limit);
    const found: number[] = [];
    const collect: Visit = (node) => found.push(node) < 0;
    if (this.needsAllFirst) this.amongSiblings(focus, contexts, collect, limit);
    else {
      const index = this.indexOfReached(focus, contexts);
      for (const context of contexts) {
        if (index === undefined) this.byPosition(focus, context, collect, limit);
        else this.choose(index(context), focus, collect);
      }
    }
    return inOrder(found);
  }

  /** Visits what lies on the axis and passes the leading predicates, as a `Walk` does. */
  private reach(focus: Focus, context: number, visit: Visit, bound: number): boolean {
    const usage = this.usageIn?.(focus);
    const row = usage && this.indexedRow(focus, context, usage);
    if (row === undefined) return this.walkFrom(focus, context, visit, bound, usage);
    for (let index = 0; index < row.length; index++) {
      const node = row.at(index) as number;
      if (this.leadsBack ? node < bound : node >= bound) break;
      focus.tree.work++;
      if (visit(node)) return true;
    }
    return false;
  }

  private walkFrom(
    focus: Focus,
    context: number,
    visit: Visit,
    bound: number,
    usage: Usage | undefined,
  ): boolean {
    const { tree } = focus;
    const before = tree.work;
    const stopped = this.walk(tree, context, this.test, guarded(this.leading, focus, visit), bound);
    if (usage !== undefined) usage.work += tree.work - before;
    return stopped;
  }

  /** All that `reach` would visit, once walking has cost more than an index of the tree does. */
  private indexedRow(focus: Focus, context: number, usage: Usage): Row | undefined {
    if (usage.index === undefined && focus.tree.repaysIndex(usage.work)) {
      usage.index = unlessRefused(() => this.index(focus)) ?? null;
    }
    // An attribute is no candidate, but it is its own self.
    const mayBeLeftOut = !isWhole(context) && this.test.kinds === Kind.Any;
    return mayBeLeftOut && this.axis.endsWith("self") ? undefined : usage.index?.(context);
  }

  private index({ tree, run }: Focus): AxisIndex | undefined {
    const nodes: number[] = [];
    const collect = guarded(this.leading, new Focus(tree, 0, run), (node) => nodes.push(node) < 0);
    WALKS["descendant-or-self"](tree, tree.root, this.test, collect, Infinity);
    return INDEXERS[this.axis]?.(tree, nodes);
  }

  /** Where the caller's functions bar an index of the tree, one of what these contexts reach. */
  private indexOfReached(focus: Focus, contexts: readonly number[]): AxisIndex | undefined {
    const isBarred = this.usageIn === undefined && this.axis !== "child";
    if (!isBarred || contexts.length <= FEW_CONTEXTS || !contexts.every(isWhole)) return undefined;
    return INDEXERS[this.axis]?.(focus.tree, this.candidates(focus, contexts, Infinity));
  }

  /** For a step with a positional predicate. `[n]` ends the walk at its node. */
  private byPosition(focus: Focus, context: number, visit: Visit, limit: number): boolean {
    const usage = this.usageIn?.(focus);
    const row = usage && this.indexedRow(focus, context, usage);
    if (row !== undefined) return this.choose(row, focus, visit);
    const first = this.positional[0];
    const nodes: number[] = [];
    let last: number | undefined;
    const gather: Visit = (node) =>
      nodes.push(node) >= (last ??= first.usesSize ? Infinity : first.last(focus));
    const bound = this.leadsBack ? -Infinity : this.usesSize ? Infinity : limit;
    this.walkFrom(focus, context, gather, bound, usage);
    return this.choose(nodes, focus, visit);
  }

  /** Applies the predicates that follow the leading ones. */
  private choose(candidates: Row, focus: Focus, visit: Visit): boolean {
    const { positional, trailing } = this;
    let row = candidates;
    for (let index = 0; index < positional.length - 1; index++) {
      const kept: number[] = [];
      sift(row, positional[index], focus, (node) => kept.push(node) < 0);
      row = kept;
    }
    return sift(row, positional[positional.length - 1], focus, guarded(trailing, focus, visit));
  }

  /** The first candidate in each parent stands for them all, and the others are passed over. */
  private amongSiblings(
    focus: Focus,
    contexts: readonly number[],
    visit: Visit,
    limit: number,
  ): void {
    const candidates = this.candidates(focus, contexts, limit);
    const isGrouped = new Uint8Array(candidates.length);
    let group: number[] = [];
    let next = 0;
    const isLateCandidate = guarded(this.leading, focus, () => true);
    const gather: Visit = (node) => {
      if (candidates[next] !== node) next = countUpTo(candidates, node - 1);
      if (candidates[next] === node) isGrouped[next++] = 1;
      else if (node < limit || !isLateCandidate(node)) return false;
      return group.push(node) < 0;
    };
    for (let index = 0; index < candidates.length; index++) {
      if (isGrouped[index] === 1) continue;
      group = [];
      next = index;
      siblings(focus.tree, candidates[index], this.usesSize ? Infinity : limit, this.test, gather);
      this.choose(group, focus, visit);
    }
  }

  /** All that the axis reaches from any context, and that passes the leading predicates. */
  private candidates(focus: Focus, contexts: readonly number[], limit: number): number[] {
    const { tree } = focus;
    const { axis } = this;
    const batches: number[][] = [];
    let found: number[] = [];
    const batchLength = this.leadsBack ? Infinity : BATCH_LENGTH;
    const collect: Visit = (node) => {
      if (found.push(node) < batchLength) return false;
      batches.push(found);
      found = [];
      return false;
    };
    const isUpward = axis === "ancestor" || axis === "ancestor-or-self";
    let bound = this.leadsBack ? -Infinity : limit;
    for (const context of contexts.length > 1
      ? sufficientContexts(tree, axis, contexts)
      : contexts) {
      const first = found.length;
      this.reach(focus, context, collect, bound);
      if (this.leadsBack) reverseFrom(found, first);
      // The ancestors of the next context that lie before this one are this one's too.
      if (isUpward) bound = Math.floor(context);
    }
    return inOrder(batches.length === 0 ? found : ([] as number[]).concat(...batches, found));
  }
}

function reverseFrom(nodes: number[], first: number): void {
  for (let low = first, high = nodes.length - 1; low < high; low++, high--) {
    const node = nodes[low];
    nodes[low] = nodes[high];
    nodes[high] = node;
  }
}

/** The contexts without those from which the axis reaches only what it reaches from another. */
function sufficientContexts(
  tree: Tree,
  axis: Axis,
  contexts: readonly number[],
): readonly number[] {
  if (axis === "descendant" || axis === "descendant-or-self") {
    let covered = -Infinity;
    return contexts.filter((node) => {
      if (node < covered) return !isWhole(node);
      covered = tree.endOf(node);
      return true;
    });
  }
  if (axis === "following") {
    return [contexts.reduce((best, node) => (tree.endOf(node) < tree.endOf(best) ? node : best))];
  }
  if (axis === "preceding") return contexts.slice(-1);
  if (axis === "parent") return Array.from(byParent(tree, contexts).values(), (nodes) => nodes[0]);
  if (axis !== "following-sibling" && axis !== "preceding-sibling") return contexts;
  const groups = [...byParent(tree, contexts.filter(isWhole)).values()];
  return groups.map((nodes) => nodes[axis === "following-sibling" ? 0 : nodes.length - 1]);
}
