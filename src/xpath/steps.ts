/** Takes a step from many context nodes, without going over the same ground twice. */
import { countUpTo } from "../base/sorted.js";
import { NOTHING } from "../store/fragment.js";
import { leadsBack, siblings, type Visit, type Walk, WALKS } from "./axes.js";
import { type Axis, Kind, type NodeTest } from "./syntax.js";
import { isWhole, NO_NODE, type Tree } from "./tree.js";
import { type Evaluate, Focus, inOrder } from "./values.js";

export interface Predicate {
  readonly holds: Evaluate<boolean>;
  /** Whether it may depend on a node's position, or on the size of its set. */
  readonly isPositional: boolean;
  /** The one position that it takes, if it is `[n]`; `LAST` if it is `[last()]`. */
  readonly takes: number | undefined;
  /** The last position that it can take. */
  readonly reach: number;
}

export const LAST = Infinity;

/** Keeps the nodes for which each predicate in turn holds. They are in the order of their axis. */
export function filter(
  nodes: readonly number[],
  predicates: readonly Predicate[],
  focus: Focus,
): readonly number[] {
  let kept = nodes;
  for (const { holds, takes } of predicates) {
    if (takes !== undefined) {
      kept = takes === LAST ? kept.slice(-1) : kept.slice(takes - 1, takes);
      continue;
    }
    focus.size = kept.length;
    kept = kept.filter((node, index) => {
      focus.node = node;
      focus.position = index + 1;
      return holds(focus);
    });
  }
  return kept;
}

/** With more contexts than this, one list of candidates serves better than a walk from each. */
const FEW_CONTEXTS = 8;
/** A longer array gets fresh pages from the system each time that it grows. */
const BATCH_LENGTH = 10_000;

export class CompiledStep {
  readonly axis: Axis;
  readonly test: NodeTest;
  private readonly walk: Walk;
  private readonly leadsBack: boolean;
  /** The predicates before the first positional one, which can judge each node as it is met. */
  private readonly leading: readonly Evaluate<boolean>[];
  private readonly rest: readonly Predicate[];

  /** For `//name[n]`: it finds descendants, but their positions are among their own siblings. */
  private readonly countsSiblings: boolean;

  constructor(
    axis: Axis,
    test: NodeTest,
    predicates: readonly Predicate[],
    countsSiblings: boolean = false,
  ) {
    this.countsSiblings = countsSiblings;
    const firstPositional = predicates.findIndex(({ isPositional }) => isPositional);
    const count = firstPositional < 0 ? predicates.length : firstPositional;
    this.axis = axis;
    this.test = test;
    this.walk = WALKS[axis];
    this.leadsBack = leadsBack(axis);
    this.leading = predicates.slice(0, count).map(({ holds }) => holds);
    this.rest = predicates.slice(count);
  }

  get hasPredicates(): boolean {
    return this.leading.length + this.rest.length > 0;
  }

  /** Whether `each` finds every node before it visits one. */
  get needsAllFirst(): boolean {
    return this.countsSiblings && this.rest.length > 0;
  }

  /** Visits what one context node leads to, nearest first, and returns whether it was stopped. */
  each({ tree, run }: Focus, context: number, visit: Visit): boolean {
    const bound = this.leadsBack ? -Infinity : Infinity;
    if (!this.hasPredicates) return this.walk(tree, context, this.test, visit, bound);
    const focus = new Focus(tree, context, run);
    if (this.rest.length > 0) {
      const from = this.countsSiblings
        ? this.fromAll(focus, [context], Infinity)
        : this.fromOne(focus, context, Infinity);
      return from.some(visit);
    }
    return this.walk(tree, context, this.test, this.guarded(focus, visit), bound);
  }

  /** The result in document order. A forward step may leave out what lies at `limit` or beyond. */
  fromAll({ tree, run }: Focus, contexts: readonly number[], limit: number): number[] {
    const focus = new Focus(tree, 0, run);
    if (this.rest.length === 0) return this.candidates(focus, contexts, limit);
    if (this.countsSiblings) return this.amongSiblings(focus, contexts, limit);
    const { takes } = this.rest[0];
    const picks =
      takes !== undefined && contexts.length > FEW_CONTEXTS && !this.endsNear(tree, contexts);
    const picker = picks ? PICKERS[this.axis] : undefined;
    const found: number[] = [];
    if (takes !== undefined && picker !== undefined) {
      const pick = picker(
        tree,
        this.candidates(focus, contexts, takes === LAST ? Infinity : limit),
      );
      for (const context of contexts) {
        const node = pick(context, takes);
        if (node !== undefined) found.push(node);
      }
      const later = this.rest.slice(1);
      return inOrder(found).filter((node) => filter([node], later, focus).length > 0);
    }
    for (const context of contexts) {
      for (const node of this.fromOne(focus, context, limit)) found.push(node);
    }
    return inOrder(found);
  }

  /** Whether each walk ends within a few elements, as in `preceding-sibling::*[1]`. */
  private endsNear(tree: Tree, contexts: readonly number[]): boolean {
    const { kinds, localName, namespaceURI } = this.test;
    const takesAny = (kinds & Kind.Element) !== 0 && (localName ?? namespaceURI) === undefined;
    return (
      takesAny &&
      this.axis.endsWith("sibling") &&
      this.leading.length === 0 &&
      this.rest[0].reach <= FEW_CONTEXTS &&
      contexts.every((node) => tree.kindOf(node) === Kind.Element)
    );
  }

  /** The first candidate in each parent stands for them all, and the others are passed over. */
  private amongSiblings(focus: Focus, contexts: readonly number[], limit: number): number[] {
    const { tree } = focus;
    const { test, rest } = this;
    const candidates = this.candidates(focus, contexts, limit);
    const bound = rest[0].reach === Infinity ? Infinity : limit;
    const isGrouped = new Uint8Array(candidates.length);
    const found: number[] = [];
    let group: number[] = [];
    let next = 0;
    const isLateCandidate = this.guarded(focus, () => true);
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
      siblings(tree, candidates[index], bound, test, gather);
      for (const node of filter(group, rest, focus)) found.push(node);
    }
    return inOrder(found);
  }

  private guarded(focus: Focus, visit: Visit): Visit {
    const { leading } = this;
    if (leading.length === 0) return visit;
    return (node) => {
      focus.node = node;
      for (const holds of leading) if (!holds(focus)) return false;
      return visit(node);
    };
  }

  /** For a step with a positional predicate. `[n]` ends the walk at its node. */
  private fromOne(focus: Focus, context: number, limit: number): readonly number[] {
    const { takes, reach } = this.rest[0];
    const nodes: number[] = [];
    let count = 0;
    let last = NO_NODE;
    const visit: Visit = (node) => {
      if (takes === undefined) nodes.push(node);
      last = node;
      return ++count >= reach;
    };
    const bound = this.leadsBack ? -Infinity : reach === Infinity ? Infinity : limit;
    this.walk(focus.tree, context, this.test, this.guarded(focus, visit), bound);
    if (takes === undefined) return filter(nodes, this.rest, focus);
    if (takes === LAST ? count === 0 : count < takes) return NOTHING;
    return this.rest.length === 1 ? [last] : filter([last], this.rest.slice(1), focus);
  }

  /** All that the axis reaches from any context, and that passes the leading predicates. */
  private candidates(focus: Focus, contexts: readonly number[], limit: number): number[] {
    const { tree } = focus;
    const { axis, test, walk } = this;
    const batches: number[][] = [];
    let found: number[] = [];
    const batchLength = this.leadsBack ? Infinity : BATCH_LENGTH;
    const collect: Visit = (node) => {
      if (found.push(node) < batchLength) return false;
      batches.push(found);
      found = [];
      return false;
    };
    // Many contexts can have one parent, which is then to be judged only once.
    const visit = axis === "parent" ? collect : this.guarded(focus, collect);
    const isUpward = axis === "ancestor" || axis === "ancestor-or-self";
    let bound = this.leadsBack ? -Infinity : limit;
    for (const context of contexts.length > 1
      ? sufficientContexts(tree, axis, contexts)
      : contexts) {
      const first = found.length;
      walk(tree, context, test, visit, bound);
      if (this.leadsBack) reverseFrom(found, first);
      // The ancestors of the next context that lie before this one are this one's too.
      if (isUpward) bound = Math.floor(context);
    }
    const nodes = inOrder(
      batches.length === 0 ? found : ([] as number[]).concat(...batches, found),
    );
    return axis === "parent" && this.leading.length > 0
      ? nodes.filter(this.guarded(focus, () => true))
      : nodes;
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
  if (axis !== "following-sibling" && axis !== "preceding-sibling") return contexts;
  const groups = [...byParent(tree, contexts.filter(isWhole)).values()];
  return groups.map((nodes) => nodes[axis === "following-sibling" ? 0 : nodes.length - 1]);
}

function byParent(tree: Tree, nodes: readonly number[]): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (const node of nodes) {
    const parent = tree.parentOf(node);
    const group = groups.get(parent);
    if (group === undefined) groups.set(parent, [node]);
    else group.push(node);
  }
  return groups;
}

/** Finds the candidate at a position on a context's axis. Contexts come in document order. */
type Picker = (
  tree: Tree,
  candidates: readonly number[],
) => (context: number, takes: number) => number | undefined;

/** The node at a position, counted from 1, among those from `start` up to `end`. */
function nth(
  nodes: readonly number[],
  start: number,
  end: number,
  takes: number,
): number | undefined {
  const index = takes === LAST ? end - 1 : start + takes - 1;
  return index >= start && index < end ? nodes[index] : undefined;
}

function nthBack(nodes: readonly number[], end: number, takes: number): number | undefined {
  const index = takes === LAST ? 0 : end - takes;
  return index >= 0 && index < end ? nodes[index] : undefined;
}

const siblingPicker =
  (isForward: boolean): Picker =>
  (tree, candidates) => {
    const groups = byParent(tree, candidates);
    return (context, takes) => {
      const nodes = (isWhole(context) ? groups.get(tree.parentOf(context)) : undefined) ?? NOTHING;
      return isForward
        ? nth(nodes, countUpTo(nodes, context), nodes.length, takes)
        : nthBack(nodes, countUpTo(nodes, context - 1), takes);
    };
  };

const ancestorPicker =
  (withSelf: boolean): Picker =>
  (tree, candidates) => {
    const open: number[] = [];
    let next = 0;
    const closeBefore = (node: number): void => {
      while (open.length > 0 && tree.endOf(open[open.length - 1]) < node) open.pop();
    };
    return (context, takes) => {
      while (candidates[next] < context || (withSelf && candidates[next] === context)) {
        closeBefore(candidates[next]);
        open.push(candidates[next++]);
      }
      closeBefore(context);
      return nthBack(open, open.length, takes);
    };
  };

const PICKERS: Partial<Record<Axis, Picker>> = {
  descendant: (tree, nodes) => (context, takes) =>
    nth(
      nodes,
      countUpTo(nodes, context),
      countUpTo(nodes, tree.endOf(context) - (context === tree.root ? 1 : 0)),
      takes,
    ),
  following: (tree, nodes) => (context, takes) =>
    nth(nodes, countUpTo(nodes, tree.endOf(context)), nodes.length, takes),
  preceding: (tree, nodes) => (context, takes) => {
    const from = Math.floor(context);
    const end = countUpTo(nodes, from - 1);
    const step = takes === LAST ? 1 : -1;
    let left = takes === LAST ? 1 : takes;
    for (let at = takes === LAST ? 0 : end - 1; at >= 0 && at < end; at += step) {
      if (tree.endOf(nodes[at]) < from && --left === 0) return nodes[at];
    }
    return undefined;
  },
  "following-sibling": siblingPicker(true),
  "preceding-sibling": siblingPicker(false),
  ancestor: ancestorPicker(false),
  "ancestor-or-self": ancestorPicker(true),
};
