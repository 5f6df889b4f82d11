import { quote, requireString, XmlError } from "../base/errors.js";
import { joined } from "../base/strings.js";
import { hasName, type QName, splitName } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { Cursor } from "./cursor.js";
import { Op } from "./layout.js";
import { isCharacters, isStart } from "./records.js";
import { endOfElement, type Range, type Store } from "./store.js";

/** The element whose start record is at `start`. */
export function elementAt(store: Store, start: number, scope: Scope | undefined): Range {
  const end = Cursor.on(store, endOfElement(store, start)).nextPosition;
  return { kind: "element", store, start, end, scope };
}

/** What lies between the tags of an element. */
export function contentOf({ store, start, scope }: Range): Range {
  const tag = Cursor.on(store, start);
  return {
    kind: "forest",
    store,
    start: tag.nextPosition,
    end: endOfElement(store, start),
    scope: Scope.extend(scope, tag.bindings),
  };
}

/** Gives ranges one by one, and then undefined. It costs a third of what a generator does. */
export type Ranges = () => Range | undefined;

/** A local name or, with a colon, a name as written; and perhaps a namespace. */
export type NameTest = (name: QName) => boolean;

export function nameTest(wanted: string, namespaceURI: string | undefined): NameTest {
  requireString(wanted, "A local name");
  if (!wanted.includes(":")) return (name) => hasName(name, wanted, namespaceURI);
  const [prefix, localName] = splitName(wanted);
  return (name) =>
    prefix !== "" && name.prefix === prefix && hasName(name, localName, namespaceURI);
}

/** The same for `local`, `prefix:local` or `{uri}local`. */
export function selectorTest(selector: string): NameTest {
  requireString(selector, "A name to select");
  const brace = selector.startsWith("{") ? selector.lastIndexOf("}") : -1;
  return nameTest(selector.slice(brace + 1), brace < 0 ? undefined : selector.slice(1, brace));
}

/** The elements at the top of a range, or only those with a name. Each costs constant time. */
export function treesOf(range: Range, test?: NameTest): Ranges {
  const { store, scope } = range;
  const cursor = Cursor.over(range);
  return () => {
    while (cursor.advanceToElement()) {
      const start = cursor.position;
      const isWanted = test === undefined || test(cursor.name.qname);
      cursor.skipToEnd();
      if (isWanted) return { kind: "element", store, start, end: cursor.nextPosition, scope };
    }
    return undefined;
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
  const nextTree = treesOf(range);
  const root = nextTree();
  if (root === undefined || (range.kind === "forest" && nextTree() !== undefined)) {
    throw new TypeError(
      `A forest of ${countTrees(range)} trees has no single root: use children()`,
    );
  }
  return root;
}

/** The elements with a name at any depth, in document order. */
export function search(range: Range, test: NameTest): Ranges {
  const cursor = Cursor.over(range);
  let { scope } = range;
  return () => {
    while (cursor.advance()) {
      const outer = scope;
      if (cursor.op === Op.StartScope) scope = new Scope(scope, cursor.bindings);
      else if (cursor.op === Op.EndScope) scope = scope?.parent;
      if (isStart(cursor.op) && test(cursor.name.qname)) {
        return elementAt(range.store, cursor.position, outer);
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
  const reason = `The entity ${quote(cursor.reference.name)} was not expanded; parse with resolveEntity. ${consequence}`;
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
