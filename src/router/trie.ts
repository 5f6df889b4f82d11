/**
 * All routes as one trie, as in YFilter: routes that begin alike share their first edges. Adding or
 * removing one touches only its own nodes. A node is reached at an element, and its edges lead to
 * that element's children, to its descendants, or by a predicate to the same element.
 */
import { remembered } from "../base/maps.js";
import { Compiler } from "../xpath/compiler.js";
import type { Predicate } from "../xpath/predicates.js";
import type { StaticContext } from "../xpath/query.js";
import type { Expression } from "../xpath/syntax.js";
import { type Evaluate, valuesOf } from "../xpath/values.js";
import { needsContent } from "./reach.js";
import type { Edge, Route } from "./routes.js";

/** Stands for any local name, or any namespace. */
export const ANY = undefined;
type NamePart = string | typeof ANY;

/** By local name, and then by namespace. */
export type NameEdges<End> = Map<NamePart, Map<NamePart, TrieNode<End>>>;

/** The predicates of a node that are decided together: one alone, or all that are `operand = 'text'`. */
export interface Guard<End> {
  readonly needsContent: boolean;
  /** Set for the second kind, whose targets are by text. */
  readonly values: Evaluate<string[]> | undefined;
  readonly targets: Map<string, TrieNode<End>>;
}

export class TrieNode<End> {
  /** When it was made. A delivery that began earlier does not see it. */
  readonly serial: number;
  children: NameEdges<End> | undefined = undefined;
  descendants: NameEdges<End> | undefined = undefined;
  guards: Map<string, Guard<End>> | undefined = undefined;
  /** Of the edge that leads here, if that is a predicate. */
  predicate: Predicate | undefined = undefined;
  /** The routes that end here. */
  ends: Set<End> | undefined = undefined;
  /** How many routes end here or pass through. */
  uses: number = 0;
  /** Takes out the edge that leads here. */
  unlink: (() => void) | undefined = undefined;

  constructor(serial: number) {
    this.serial = serial;
  }

  /** The ends of all the routes that pass through. */
  *allEnds(): Generator<End> {
    yield* this.ends ?? [];
    const guarded = [...(this.guards?.values() ?? [])].map(({ targets }) => targets);
    for (const targets of [
      ...guarded,
      ...(this.children?.values() ?? []),
      ...(this.descendants?.values() ?? []),
    ]) {
      for (const node of targets.values()) yield* node.allEnds();
    }
  }
}

export class Trie<End> {
  readonly absolute: TrieNode<End> = new TrieNode(0);
  readonly relative: TrieNode<End> = new TrieNode(0);
  /** By local name, the nodes that have an edge to descendants of that name. */
  readonly seekers: Map<NamePart, Set<TrieNode<End>>> = new Map();
  private readonly context: StaticContext;

  constructor(context: StaticContext) {
    this.context = context;
  }

  /** Returns a function that removes the route again. */
  add({ isAbsolute, edges }: Route, end: End, serial: number): () => void {
    let last = isAbsolute ? this.absolute : this.relative;
    const nodes = edges.map((edge) => (last = this.follow(last, edge, serial)));
    for (const node of nodes) node.uses++;
    (last.ends ??= new Set()).add(end);
    return () => {
      last.ends?.delete(end);
      if (last.ends?.size === 0) last.ends = undefined;
      for (const node of nodes) if (--node.uses === 0) node.unlink?.();
    };
  }

  private follow(from: TrieNode<End>, edge: Edge, serial: number): TrieNode<End> {
    if (edge.is === "predicate") return this.followPredicate(from, edge.expression, serial);
    const { localName, namespaceURI } = edge.test;
    const axis = edge.is === "child" ? "children" : "descendants";
    const edges = (from[axis] ??= new Map() as NameEdges<End>);
    const targets = remembered(edges, localName, () => new Map<NamePart, TrieNode<End>>());
    const seekers =
      axis === "descendants"
        ? remembered(this.seekers, localName, () => new Set<TrieNode<End>>())
        : undefined;
    seekers?.add(from);
    return linked(targets, namespaceURI, serial, () => {
      edges.delete(localName);
      if (edges.size === 0) from[axis] = undefined;
      if (seekers?.delete(from) === true && seekers.size === 0) this.seekers.delete(localName);
    });
  }

  private followPredicate(
    from: TrieNode<End>,
    expression: Expression,
    serial: number,
  ): TrieNode<End> {
    const compiler = (): Compiler => new Compiler(this.context.extensions);
    const { operand, text = "" } = equalityIn(expression) ?? {};
    const key = operand === undefined ? keyOf(expression) : `${keyOf(operand)} =`;
    const guards = (from.guards ??= new Map<string, Guard<End>>());
    const { targets } = remembered(guards, key, () => {
      const nodes = operand && compiler().compile(operand).nodes;
      const values: Guard<End>["values"] = nodes && ((focus) => valuesOf(nodes(focus)));
      return {
        needsContent: needsContent(expression),
        values,
        targets: new Map<string, TrieNode<End>>(),
      };
    });
    const node = linked(targets, text, serial, () => {
      guards.delete(key);
      if (guards.size === 0) from.guards = undefined;
    });
    node.predicate ??= compiler().predicates([expression])[0];
    return node;
  }
}

/** The node under a key, which is made if there is none. `onEmpty` comes when the last has gone. */
function linked<Key, End>(
  targets: Map<Key, TrieNode<End>>,
  key: Key,
  serial: number,
  onEmpty: () => void,
): TrieNode<End> {
  return remembered(targets, key, () => {
    const node = new TrieNode<End>(serial);
    node.unlink = (): void => {
      if (targets.delete(key) && targets.size === 0) onEmpty();
    };
    return node;
  });
}

/** The parts of `path = 'text'`, either way round. */
function equalityIn(predicate: Expression): { operand: Expression; text: string } | undefined {
  if (predicate.is !== "=") return undefined;
  const [operand, other] =
    predicate.operands[0].is === "path" ? predicate.operands : predicate.operands.toReversed();
  const isText = other.is === "constant" && typeof other.value === "string";
  return isText && operand.is === "path" && operand.from === "context"
    ? { operand, text: other.value }
    : undefined;
}

/** The same for expressions that differ only in their spelling. */
function keyOf(expression: Expression): string {
  return JSON.stringify(expression, (key, value: unknown) =>
    key === "offset" ? undefined : value,
  );
}
