import { quote, XmlError } from "../base/errors.js";
import { joined } from "../base/strings.js";
import type { NameTest } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { Cursor } from "./cursor.js";
import { Head, Op } from "./layout.js";
import { fragmentOf, isCharacters, isStart, offsetOf, opOf } from "./records.js";
import { endOfElement, positionAfter, type Range, type Store } from "./store.js";

/** The element whose start record is at `start`. */
export function elementAt(store: Store, start: number, scope: Scope | undefined): Range {
  const end = positionAfter(store, endOfElement(store, start));
  return { kind: "element", store, start, end, scope };
}

/** What lies between the tags of an element. */
export function contentOf({ store, start, scope }: Range): Range {
  return {
    kind: "forest",
    store,
    start: positionAfter(store, start),
    end: endOfElement(store, start),
    scope: Scope.extend(scope, store.fragments[fragmentOf(start)].bindings(offsetOf(start))),
  };
}

/** Gives ranges one by one, and then undefined. It costs a third of what a generator does. */
export type Ranges = () => Range | undefined;

/**
 * The first element at the top of a range, from `from` on, that passes the test. Each that is passed
 * over costs constant time. This is what taking a mark costs, so it makes no cursor.
 */
export function firstTree(
  range: Range,
  test?: NameTest,
  from: number = range.start,
): Range | undefined {
  const { store, end } = range;
  for (let position = from; position < end; position = positionAfter(store, position)) {
    const { words, names } = store.fragments[fragmentOf(position)];
    const head = words[offsetOf(position)];
    if (!isStart(opOf(head))) continue;
    if (test === undefined || test(names[head >> Head.OpBits].qname)) {
      return elementAt(store, position, range.scope);
    }
    position = endOfElement(store, position);
  }
  return undefined;
}

/** The elements at the top of a range, or only those with a name. */
export function treesOf(range: Range, test?: NameTest): Ranges {
  let from = range.start;
  return () => {
    const tree = firstTree(range, test, from);
    from = (tree ?? range).end;
    return tree;
  };
}

export function countTrees(range: Range): number {
  if (range.kind !== "forest") return 1;
  let count = 0;
  for (const cursor = Cursor.over(range); cursor.advanceToElement(); count++) cursor.skipToEnd();
  return count;
}

export function rootOf(range: Range): Range {
  if (range.kind === "element") return range;
  const root = firstTree(range);
  if (root === undefined || (range.kind === "forest" && firstTree(range, undefined, root.end))) {
    throw new TypeError(
      `A forest of ${countTrees(range)} trees has no single root: use children()`,
    );
  }
  return root;
}

/** The elements with a name at any depth, in document order. */
export function search(range: Range, test: NameTest): Ranges {
  const { store, end } = range;
  let { start: next, scope } = range;
  return () => {
    while (next < end) {
      const position = next;
      const outer = scope;
      const fragment = store.fragments[fragmentOf(position)];
      const head = fragment.words[offsetOf(position)];
      const op = opOf(head);
      next = positionAfter(store, position);
      if (op === Op.StartScope) scope = new Scope(scope, fragment.bindings(offsetOf(position)));
      else if (op === Op.EndScope) scope = scope?.parent;
      if (isStart(op) && test(fragment.names[head >> Head.OpBits].qname)) {
        return elementAt(store, position, outer);
      }
    }
    return undefined;
  };
}

export function textOf(range: Range): string {
  let text = "";
  for (const cursor = Cursor.over(range); cursor.advance();) {
    if (isCharacters(cursor.op)) text = joined(text, cursor.text);
    else if (cursor.op === Op.Reference) refuseUnexpanded(cursor, "Its text is unknown");
  }
  return text;
}

export function refuseUnexpanded(cursor: Cursor, consequence: string): never {
  const { name, systemId } = cursor.reference;
  const orAsText =
    systemId === undefined
      ? ', or keep it as text with recover and undeclaredEntities: "text"'
      : "";
  const reason = `The entity ${quote(name)} was not expanded; parse with resolveEntity${orAsText}. ${consequence}`;
  throw new XmlError("unexpanded-entity", reason, {
    ...cursor.location,
    systemId: cursor.store.systemId,
  });
}

/** Whether a range is one element with nothing beside it but comments and instructions. */
export function fitsDocument(range: Range): boolean {
  let trees = 0;
  for (const cursor = Cursor.over(range); cursor.advance();) {
    if (isCharacters(cursor.op) || cursor.op === Op.Reference) return false;
    if (!isStart(cursor.op)) continue;
    if (++trees > 1) return false;
    cursor.skipToEnd();
  }
  return trees === 1;
}
