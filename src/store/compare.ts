import { isWhitespace } from "../infoset/characters.js";
import { lexicalForm, toHex } from "../infoset/lexical.js";
import { declarationName, type QName } from "../infoset/names.js";
import { NamespaceStack } from "../infoset/namespaces.js";
import { Scope, standingAlone } from "../infoset/scope.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { Cursor } from "./cursor.js";
import { Op } from "./layout.js";
import { isCharacters, isEnd, isStart } from "./records.js";
import type { Range } from "./store.js";

/** What a comparison overlooks. */
export interface CompareOptions {
  /** Compare names by namespace and local name, and pass over namespace declarations. */
  readonly ignorePrefixes?: boolean | undefined;
  readonly ignoreComments?: boolean | undefined;
  /** Pass over text that is only whitespace. */
  readonly ignoreWhitespace?: boolean | undefined;
}

type ItemKind = "element" | "end" | "text" | "comment" | "instruction" | "reference" | "nothing";

/** Steps through the infoset: the characters between two other items are one item. */
export class ItemWalker {
  kind: ItemKind = "nothing";
  /** All there is to compare, unless the item is an element. */
  value: string = "";
  readonly cursor: Cursor;
  readonly stack: NamespaceStack = new NamespaceStack();
  /** For each open element, where its declarations start on the stack. */
  readonly firstBindings: number[] = [];
  private readonly range: Range;
  private readonly options: CompareOptions;
  /** The cursor is on a record that has been seen only as the end of some text. */
  private isAhead: boolean = false;

  constructor(range: Range, options: CompareOptions) {
    this.range = range;
    this.options = options;
    this.cursor = Cursor.over(range);
  }

  next(): ItemKind {
    const { cursor, options } = this;
    let text = "";
    let hasRecord = this.isAhead;
    while (!hasRecord && cursor.advance()) {
      const { op } = cursor;
      if (isCharacters(op)) text += op === Op.Typed ? comparable(cursor.typed) : cursor.text;
      else hasRecord = op !== Op.Doctype && !(op === Op.Comment && options.ignoreComments === true);
    }
    const hasText = text !== "" && !(options.ignoreWhitespace === true && isWhitespace(text));
    this.isAhead = hasText && hasRecord;
    this.value = hasText ? text : "";
    return (this.kind = hasText ? "text" : hasRecord ? this.takeRecord() : "nothing");
  }

  private takeRecord(): ItemKind {
    const { cursor, stack, firstBindings } = this;
    if (isStart(cursor.op)) {
      const first = stack.bindings.length;
      const inherited = firstBindings.length === 0 ? Scope.inForce(this.range.scope) : [];
      for (const binding of standingAlone(inherited, cursor.bindings)) {
        stack.declare(binding, first);
      }
      firstBindings.push(first);
      return "element";
    }
    if (isEnd(cursor.op)) {
      stack.truncate(firstBindings.pop() ?? 0);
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
function comparable(typed: TypedValue): string {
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

/** The scopes around the two elements were equal, so only what either declares can differ. */
function compareScopes(left: ItemWalker, right: ItemWalker): Mismatch | undefined {
  for (const { stack, firstBindings } of [left, right]) {
    for (const { qname } of stack.bindings.slice(firstBindings.at(-1))) {
      const [leftUri, rightUri] = [
        left.stack.lookup(qname.prefix),
        right.stack.lookup(qname.prefix),
      ];
      if (leftUri !== rightUri) {
        return { attribute: declarationName(qname.prefix), left: leftUri, right: rightUri };
      }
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
  const [leftValues, rightValues] = [
    attributesOf(left, withPrefixes),
    attributesOf(right, withPrefixes),
  ];
  for (const values of [leftValues, rightValues]) {
    for (const attribute of values.keys()) {
      const mismatch = {
        attribute,
        left: leftValues.get(attribute),
        right: rightValues.get(attribute),
      };
      if (mismatch.left !== mismatch.right) return mismatch;
    }
  }
  return undefined;
}

/** With prefixes, the qualified name will do as a key, because the scopes are compared as well. */
function attributesOf(cursor: Cursor, withPrefixes: boolean): Map<string, string> {
  const values = new Map<string, string>();
  for (let index = 0; index < cursor.attributeCount; index++) {
    const { qname } = cursor.attributeName(index);
    const typed = cursor.fragment.typed(cursor.attributeRef(index));
    const key =
      withPrefixes || qname.namespaceURI === ""
        ? qname.qualifiedName
        : `{${qname.namespaceURI}}${qname.localName}`;
    values.set(key, typed === undefined ? cursor.attributeValue(index) : comparable(typed));
  }
  return values;
}

export function sameInfoset(leftRange: Range, rightRange: Range): boolean {
  const left = new ItemWalker(leftRange, {});
  const right = new ItemWalker(rightRange, {});
  do {
    left.next();
    right.next();
    if (compareItems(left, right, true) !== undefined) return false;
  } while (left.kind !== "nothing");
  return true;
}
