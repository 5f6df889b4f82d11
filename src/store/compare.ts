import { joined } from "../base/strings.js";
import { TextMap } from "../base/text-map.js";
import { lexicalForm, toHex } from "../infoset/lexical.js";
import { declarationName, type QName } from "../infoset/names.js";
import { NamespaceStack } from "../infoset/namespaces.js";
import { Scope } from "../infoset/scope.js";
import type { StoredValue } from "../infoset/typed-value.js";
import { Cursor } from "./cursor.js";
import { coversEnough } from "./footprint.js";
import { type Fragment, isDoctype } from "./fragment.js";
import { Op } from "./layout.js";
import { fragmentOf, isCharacters, isEnd, isStart, offsetOf, positionOf } from "./records.js";
import type { Range } from "./store.js";
import { sameWords } from "./words.js";

/** What a comparison overlooks. */
export interface CompareOptions {
  /** Compare names by namespace and local name, and pass over namespace declarations. */
  readonly ignorePrefixes?: boolean | undefined;
  /** Leave comments out, and join the text on either side of them. */
  readonly ignoreComments?: boolean | undefined;
  /** Pass over text that is only whitespace. */
  readonly ignoreWhitespace?: boolean | undefined;
  /**
   * Pass over whitespace only where it lays elements out: it holds a line break, its parent has
   * child elements and no other text, and it is not under `xml:space="preserve"`.
   */
  readonly ignoreIndentation?: boolean | undefined;
}

type ItemKind = "element" | "end" | "text" | "comment" | "instruction" | "reference" | "nothing";

/** Steps through the infoset: the characters between two other items are one item. */
export class ItemWalker {
  kind: ItemKind = "nothing";
  /** All there is to compare, unless the item is an element. */
  value: string = "";
  readonly cursor: Cursor;
  /** A stack, since a `Scope` for each of very many open elements would need an index for each. */
  readonly namespaces: NamespaceStack;
  /** For each open element, how many bindings are around it. */
  readonly open: number[] = [];
  private readonly passesOver: ((cursor: Cursor) => boolean) | undefined;
  /** The cursor is on a record that has been seen only as the end of some text. */
  private isAhead: boolean = false;

  /** `passesOver` is shown every record, and says whether it is one to leave out. */
  constructor(range: Range, passesOver?: (cursor: Cursor) => boolean) {
    this.namespaces = new NamespaceStack(range.scope);
    this.passesOver = passesOver;
    this.cursor = Cursor.over(range);
  }

  next(): ItemKind {
    const { cursor } = this;
    let text = "";
    let hasRecord = this.isAhead;
    while (!hasRecord && cursor.advance()) {
      const { op } = cursor;
      if (this.passesOver?.(cursor) === true) continue;
      if (isCharacters(op)) {
        text = joined(text, op === Op.Typed ? comparable(cursor.typed) : cursor.text);
      } else hasRecord = op !== Op.Doctype;
    }
    const hasText = text !== "";
    this.isAhead = hasText && hasRecord;
    this.value = text;
    return (this.kind = hasText ? "text" : hasRecord ? this.takeRecord() : "nothing");
  }

  private takeRecord(): ItemKind {
    const { cursor, namespaces, open } = this;
    if (isStart(cursor.op)) {
      const first = namespaces.bindings.length;
      open.push(first);
      for (const binding of cursor.bindings) namespaces.declare(binding, first);
      return "element";
    }
    if (isEnd(cursor.op)) {
      namespaces.truncate(open.pop() ?? 0);
      return "end";
    }
    if (cursor.op === Op.Comment) {
      this.value = cursor.text;
      return "comment";
    }
    const isReference = cursor.op === Op.Reference;
    this.value = isReference
      ? cursor.reference.name
      : `${cursor.name.qname.localName} ${cursor.data}`;
    return isReference ? "reference" : "instruction";
  }
}

/** Data with no text equals only the same data; no text can hold the NUL that marks it. */
export function comparable(typed: StoredValue): string {
  const isOpaque = typed.type === "custom" && typed.text === undefined;
  return isOpaque ? `\0${typed.uri} ${toHex(typed.value)}\0` : lexicalForm(typed);
}

/** How two items differ: in an attribute or declaration of this name, or else as a whole. */
export interface Mismatch {
  readonly attribute: string | undefined;
  readonly left: string | undefined;
  readonly right: string | undefined;
}

const WHOLE_ITEM: Mismatch = { attribute: undefined, left: undefined, right: undefined };

export function compareItems(
  left: ItemWalker,
  right: ItemWalker,
  withPrefixes: boolean,
): Mismatch | undefined {
  if (left.kind !== right.kind || left.value !== right.value) return WHOLE_ITEM;
  if (left.kind !== "element") return undefined;
  if (!sameName(left.cursor.name.qname, right.cursor.name.qname, withPrefixes)) return WHOLE_ITEM;
  return (
    compareAttributes(left.cursor, right.cursor, withPrefixes) ??
    (withPrefixes ? compareScopes(left, right) : undefined)
  );
}

function sameName(left: QName, right: QName, withPrefixes: boolean): boolean {
  const same = left.localName === right.localName && left.namespaceURI === right.namespaceURI;
  return same && (!withPrefixes || left.prefix === right.prefix);
}

/** Below the top, the scopes around the two were equal, so only what either declares can differ. */
function compareScopes(leftWalker: ItemWalker, rightWalker: ItemWalker): Mismatch | undefined {
  let suspects = [leftWalker.cursor.bindings, rightWalker.cursor.bindings];
  if (leftWalker.open.length === 1) {
    const ours = Scope.extend(leftWalker.namespaces.outer, suspects[0]);
    const theirs = Scope.extend(rightWalker.namespaces.outer, suspects[1]);
    suspects = [Scope.lacking(ours, theirs), Scope.lacking(theirs, ours)];
  }
  for (const bindings of suspects) {
    for (const { qname } of bindings) {
      const left = leftWalker.namespaces.lookup(qname.prefix);
      const right = rightWalker.namespaces.lookup(qname.prefix);
      if (left !== right) return { attribute: declarationName(qname.prefix), left, right };
    }
  }
  return undefined;
}

function compareAttributes(
  left: Cursor,
  right: Cursor,
  withPrefixes: boolean,
): Mismatch | undefined {
  if (left.attributeCount === 0 && right.attributeCount === 0) return undefined;
  const keyOf = withPrefixes ? (name: QName): string => name.qualifiedName : shortKeys();
  const [leftValues, rightValues] = [attributesBy(keyOf, left), attributesBy(keyOf, right)];
  for (const cursor of [left, right]) {
    for (let index = 0; index < cursor.attributeCount; index++) {
      const { qname } = cursor.attributeName(index);
      const key = keyOf(qname);
      const [ours, theirs] = [leftValues.get(key), rightValues.get(key)];
      if (ours === theirs) continue;
      return { attribute: comparableName(qname, withPrefixes), left: ours, right: theirs };
    }
  }
  return undefined;
}

/** Keys with a number for the URI. V8 hashes a very long key by its length alone. */
function shortKeys(): (name: QName) => string {
  const numbers = new TextMap<number>();
  return ({ namespaceURI, localName }) => {
    if (!numbers.has(namespaceURI)) numbers.set(namespaceURI, numbers.size);
    return `${numbers.get(namespaceURI)} ${localName}`;
  };
}

function attributesBy(keyOf: (name: QName) => string, cursor: Cursor): TextMap<string> {
  const values = new TextMap<string>();
  for (let index = 0; index < cursor.attributeCount; index++) {
    values.set(keyOf(cursor.attributeName(index).qname), comparableValue(cursor, index));
  }
  return values;
}

function comparableValue(cursor: Cursor, attribute: number): string {
  const typed = cursor.fragment.typed(cursor.attributeRef(attribute));
  return typed === undefined ? cursor.attributeValue(attribute) : comparable(typed);
}

/** With prefixes, the qualified name will do, because the scopes are compared as well. */
export function comparableName(name: QName, withPrefixes: boolean): string {
  const { namespaceURI, localName, qualifiedName } = name;
  return withPrefixes || namespaceURI === "" ? qualifiedName : `{${namespaceURI}}${localName}`;
}

/** Whether two ranges are stored alike, as two parses of one text are. If so, they need no walk. */
function hasSameRecords(left: Range, right: Range): boolean {
  const { start, end, scope } = left;
  if (offsetOf(start) !== offsetOf(right.start) || end - start !== right.end - right.start) {
    return false;
  }
  if (Scope.lacking(scope, right.scope).length + Scope.lacking(right.scope, scope).length > 0) {
    return false;
  }
  const shift = fragmentOf(right.start) - fragmentOf(start);
  const isWorthComparing = coversEnough(left);
  for (let index = fragmentOf(start); positionOf(index, 0) < end; index++) {
    const ours = left.store.fragments[index];
    const theirs = right.store.fragments[index + shift];
    if (ours !== theirs && !(isWorthComparing && areAlike(ours, theirs))) return false;
  }
  return true;
}

function areAlike(left: Fragment, right: Fragment): boolean {
  const { words, names } = left;
  if (left.length !== right.length || left.repeatCount !== right.repeatCount) return false;
  if (names.length !== right.names.length || !sameWords(words, right.words)) return false;
  for (let slot = 0; slot < names.length; slot++) {
    const other = right.names[slot];
    if (names[slot] !== other && !sameName(names[slot].qname, other.qname, true)) return false;
  }
  const ours = left.contents();
  const theirs = right.contents();
  return (
    ours.narrow === theirs.narrow &&
    ours.wide === theirs.wide &&
    ours.objects.length === theirs.objects.length &&
    ours.objects.every((object, index) => object === theirs.objects[index] || isDoctype(object))
  );
}

export function sameInfoset(leftRange: Range, rightRange: Range): boolean {
  if (hasSameRecords(leftRange, rightRange)) return true;
  const left = new ItemWalker(leftRange);
  const right = new ItemWalker(rightRange);
  do {
    left.next();
    right.next();
    if (compareItems(left, right, true) !== undefined) return false;
  } while (left.kind !== "nothing");
  return true;
}
