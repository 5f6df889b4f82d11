/** XPath's four types, their conversions (§4.2 to §4.4) and their comparisons (§3.4). */
import { TextSet } from "../base/text-map.js";
import { plainNumber } from "../infoset/lexical.js";
import { NOTHING } from "../store/fragment.js";
import type { Store } from "../store/store.js";
import type { Comparator } from "./syntax.js";
import type { Tree } from "./tree.js";

/** Nodes of one tree, in document order. */
export interface NodeRun {
  readonly tree: Tree;
  readonly nodes: readonly number[];
}

/** Variables can bring nodes of other buffers, so a set has a run for each tree. None is empty. */
export type NodeSet = readonly NodeRun[];

export type Result = string | number | boolean | NodeSet;

/** Where an expression is evaluated (§1). One object serves all the nodes of a step by turns. */
export class Focus {
  tree: Tree;
  node: number;
  position: number = 1;
  size: number = 1;
  readonly run: QueryRun;

  constructor(tree: Tree, node: number, run: QueryRun) {
    this.tree = tree;
    this.node = node;
    this.run = run;
  }
}

/** What one call of a query knows. */
export interface QueryRun {
  readonly variables: readonly (Result | undefined)[];
  /** What parts of the query have noted, each about the tree that it last worked on. */
  notes: Map<unknown, { readonly tree: Tree; readonly note: unknown }> | undefined;
}

export type Evaluate<T> = (focus: Focus) => T;

/** Gives a note that lasts for one run on one tree. */
export function perRun<Note>(makeNote: () => Note): Evaluate<Note> {
  return ({ tree, run }) => {
    const known = (run.notes ??= new Map()).get(makeNote) as { tree: Tree; note: Note } | undefined;
    if (known?.tree === tree) return known.note;
    const note = makeNote();
    run.notes.set(makeNote, { tree, note });
    return note;
  };
}

export function setOf(tree: Tree, nodes: readonly number[]): NodeSet {
  return nodes.length === 0 ? NOTHING : [{ tree, nodes }];
}

export function sizeOf(set: NodeSet): number {
  let size = 0;
  for (const { nodes } of set) size += nodes.length;
  return size;
}

/** The same nodes in document order, each once. */
export function inOrder(nodes: number[]): number[] {
  let at = 1;
  while (at < nodes.length && nodes[at - 1] < nodes[at]) at++;
  if (at >= nodes.length) return nodes;
  const ordered: number[] = [];
  const sorted =
    nodes.length < SHORT_SORT ? nodes.sort((a, b) => a - b) : new Float64Array(nodes).sort();
  for (let index = 0; index < sorted.length; index++) {
    if (index === 0 || sorted[index] !== sorted[index - 1]) ordered.push(sorted[index]);
  }
  return ordered;
}

/** Below this length, making a typed array costs more than its quicker sort saves. */
const SHORT_SORT = 64;

/** Trees come in the order in which they are first met, and those of one store in its order. */
export function union(runs: readonly NodeRun[]): NodeSet {
  if (runs.length > 0 && runs.every(({ tree }) => tree === runs[0].tree)) {
    const merged: number[] = [];
    for (const { nodes } of runs) for (const node of nodes) merged.push(node);
    return setOf(runs[0].tree, inOrder(merged));
  }
  const byStore = new Map<Store["fragments"], Map<string, { tree: Tree; nodes: number[] }>>();
  for (const { tree, nodes } of runs) {
    const { kind, start, end, store } = tree.range;
    const key = `${kind} ${start} ${end}`;
    const byRange =
      byStore.get(store.fragments) ?? new Map<string, { tree: Tree; nodes: number[] }>();
    const merged = byRange.get(key) ?? { tree, nodes: [] };
    for (const node of nodes) merged.nodes.push(node);
    byStore.set(store.fragments, byRange.set(key, merged));
  }
  return [...byStore.values()].flatMap((byRange) =>
    [...byRange.values()]
      .sort((a, b) => a.tree.root - b.tree.root)
      .map(({ tree, nodes }) => ({ tree, nodes: inOrder(nodes) })),
  );
}

export function valuesOf(set: NodeSet): string[] {
  const values: string[] = [];
  for (const { tree, nodes } of set) for (const node of nodes) values.push(tree.valueOf(node));
  return values;
}

export function asString(result: Result): string {
  if (typeof result === "object") {
    return result.length === 0 ? "" : result[0].tree.valueOf(result[0].nodes[0]);
  }
  return typeof result === "number" ? plainNumber(result, "Infinity") : String(result);
}

export function asNumber(result: Result): number {
  if (typeof result === "number" || typeof result === "boolean") return Number(result);
  const text = asString(result);
  return /^[ \t\n\r]*-?(?:\d+(?:\.\d*)?|\.\d+)[ \t\n\r]*$/.test(text) ? Number(text) : NaN;
}

export function asBoolean(result: Result): boolean {
  return typeof result === "object" ? result.length > 0 : Boolean(result);
}

const RELATIONS: Readonly<Record<Comparator, (left: number, right: number) => boolean>> = {
  "=": (left, right) => left === right,
  "!=": (left, right) => left !== right,
  "<": (left, right) => left < right,
  "<=": (left, right) => left <= right,
  ">": (left, right) => left > right,
  ">=": (left, right) => left >= right,
};

/** Each comparator, for when its operands change places. */
export const MIRRORED: Readonly<Record<Comparator, Comparator>> = {
  "=": "=",
  "!=": "!=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

export function compare(comparator: Comparator, left: Result, right: Result): boolean {
  const isEquality = comparator === "=" || comparator === "!=";
  if (typeof left === "object" && typeof right !== "boolean") {
    if (typeof right === "object") return compareSets(comparator, left, right);
    return left.some(({ tree, nodes }) =>
      nodes.some((node) => compareNode(comparator, tree, node, right)),
    );
  }
  if (typeof right === "object" && typeof left !== "boolean") {
    return compare(MIRRORED[comparator], right, left);
  }
  const hasSet = typeof left === "object" || typeof right === "object";
  if (hasSet || (isEquality && (typeof left === "boolean" || typeof right === "boolean"))) {
    return RELATIONS[comparator](Number(asBoolean(left)), Number(asBoolean(right)));
  }
  if (isEquality && typeof left === "string" && typeof right === "string") {
    return (left === right) === (comparator === "=");
  }
  return RELATIONS[comparator](asNumber(left), asNumber(right));
}

export function compareNode(
  comparator: Comparator,
  tree: Tree,
  node: number,
  other: string | number,
): boolean {
  if (typeof other === "string" && (comparator === "=" || comparator === "!=")) {
    return tree.valueIs(node, other) === (comparator === "=");
  }
  return RELATIONS[comparator](asNumber(tree.valueOf(node)), asNumber(other));
}

/** What comparing with a set needs to know of it. A large one is often compared many times. */
interface Summary {
  readonly values: TextSet;
  bounds?: readonly [least: number, greatest: number];
}

const summaries = new WeakMap<NodeSet, Summary>();
const LARGE_SET = 8;

function summaryOf(set: NodeSet): Summary {
  const summary = summaries.get(set) ?? { values: new TextSet(valuesOf(set)) };
  if (sizeOf(set) >= LARGE_SET) summaries.set(set, summary);
  return summary;
}

function compareSets(comparator: Comparator, left: NodeSet, right: NodeSet): boolean {
  if (sizeOf(left) > sizeOf(right)) return compareSets(MIRRORED[comparator], right, left);
  if (left.length === 0) return false;
  const summary = summaryOf(right);
  const { values } = summary;
  if (comparator === "=") return valuesOf(left).some((value) => values.has(value));
  if (comparator === "!=") {
    return values.size > 1 || valuesOf(left).some((value) => !values.has(value));
  }
  if (summary.bounds === undefined) {
    const numbers = Float64Array.from(values, asNumber)
      .filter((number) => !Number.isNaN(number))
      .sort();
    summary.bounds = [numbers.at(0) ?? NaN, numbers.at(-1) ?? NaN];
  }
  const bound = summary.bounds[comparator.startsWith("<") ? 1 : 0];
  return valuesOf(left).some((value) => RELATIONS[comparator](asNumber(value), bound));
}
