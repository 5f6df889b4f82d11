/**
 * An axis without the walk. Given every node of a tree that a step could select, it says in
 * logarithmic time how many lie on the axis from any context, and which stands at any position.
 */
import { countUpTo } from "../base/sorted.js";
import { NOTHING } from "../store/fragment.js";
import type { Axis } from "./syntax.js";
import { isWhole, type Tree } from "./tree.js";

/** Nodes in the order of their axis. An array is one. */
export interface Row {
  readonly length: number;
  at(index: number): number | undefined;
}

export type AxisIndex = (context: number) => Row;

/** The candidates are whole nodes, in document order. */
type Indexer = (tree: Tree, candidates: readonly number[]) => AxisIndex;

function forwards(nodes: readonly number[], start: number, end: number): Row {
  return { length: end - start, at: (index) => nodes[start + index] };
}

function backwards(nodes: readonly number[], end: number): Row {
  return { length: end, at: (index) => nodes[end - 1 - index] };
}

export function byParent(tree: Tree, nodes: readonly number[]): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (const node of nodes) {
    const parent = tree.parentOf(node);
    const group = groups.get(parent);
    if (group === undefined) groups.set(parent, [node]);
    else group.push(node);
  }
  return groups;
}

function descendants(withSelf: boolean): Indexer {
  return (tree, nodes) => (context) =>
    isWhole(context)
      ? forwards(
          nodes,
          countUpTo(nodes, withSelf ? context - 1 : context),
          countUpTo(nodes, tree.endOf(context)),
        )
      : NOTHING;
}

function siblings(select: (group: readonly number[], context: number) => Row): Indexer {
  return (tree, nodes) => {
    const groups = byParent(tree, nodes);
    return (context) =>
      isWhole(context) ? select(groups.get(tree.parentOf(context)) ?? NOTHING, context) : NOTHING;
  };
}

/** Which candidates lie around a node. */
class Nesting {
  private readonly nodes: readonly number[];
  private readonly sortedEnds: Float64Array;
  /** The candidates that have none around them, those that have one, and so on. */
  private readonly levels: number[][] = [];

  constructor(tree: Tree, nodes: readonly number[]) {
    this.nodes = nodes;
    this.sortedEnds = Float64Array.from(nodes, (node) => tree.endOf(node)).sort();
    for (const node of nodes) (this.levels[this.depthAt(node, false)] ??= []).push(node);
  }

  /** How many candidates end before a node. */
  endedBefore(node: number): number {
    return countUpTo(this.sortedEnds, node - 1);
  }

  depthAt(node: number, withSelf: boolean): number {
    return countUpTo(this.nodes, withSelf ? node : node - 1) - this.endedBefore(node);
  }

  /** The candidate at a level that is the node or lies around it. */
  around(node: number, level: number): number {
    const nodes = this.levels[level];
    return nodes[countUpTo(nodes, node) - 1];
  }
}

function ancestors(withSelf: boolean): Indexer {
  return (tree, nodes) => {
    const nesting = new Nesting(tree, nodes);
    return (context) => {
      const node = Math.floor(context);
      const length = nesting.depthAt(node, withSelf || !isWhole(context));
      return { length, at: (index) => nesting.around(node, length - 1 - index) };
    };
  };
}

/** What starts before a node, less its ancestors. */
const preceding: Indexer = (tree, nodes) => {
  const nesting = new Nesting(tree, nodes);
  return (context) => {
    const node = Math.floor(context);
    const length = nesting.endedBefore(node);
    const at = (index: number): number => {
      const rank = length - 1 - index;
      let passed = 0;
      for (let high = nesting.depthAt(node, false); passed < high;) {
        const level = (passed + high) >> 1;
        if (nesting.endedBefore(nesting.around(node, level)) <= rank) passed = level + 1;
        else high = level;
      }
      return nodes[rank + passed];
    };
    return { length, at };
  };
};

/** For each axis on which a walk can be long. */
export const INDEXERS: Readonly<Partial<Record<Axis, Indexer>>> = {
  child(tree, nodes) {
    const groups = byParent(tree, nodes);
    return (context) => groups.get(context) ?? NOTHING;
  },
  descendant: descendants(false),
  "descendant-or-self": descendants(true),
  ancestor: ancestors(false),
  "ancestor-or-self": ancestors(true),
  "following-sibling": siblings((group, node) =>
    forwards(group, countUpTo(group, node), group.length),
  ),
  "preceding-sibling": siblings((group, node) => backwards(group, countUpTo(group, node - 1))),
  following: (tree, nodes) => (context) =>
    forwards(nodes, countUpTo(nodes, tree.endOf(context)), nodes.length),
  preceding,
};
