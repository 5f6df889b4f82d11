/** The core function library (XPath 1.0 §4), and five of XPath 2.0's. */
import { collapseWhitespace, flattened, joined } from "../base/strings.js";
import { TextMap } from "../base/text-map.js";
import { type QName, XML_NAMESPACE } from "../infoset/names.js";
import { Cursor } from "../store/cursor.js";
import { Attribute } from "../store/layout.js";
import { ATTRIBUTE_TYPES } from "../store/records.js";
import type { Range } from "../store/store.js";
import { attributeValueOf } from "./axes.js";
import { boundedCache } from "./bounded-cache.js";
import { compilePattern, replaceMatches } from "./patterns.js";
import { Kind, nodeTest } from "./syntax.js";
import { Inherited, type Tree } from "./tree.js";
import {
  asNumber,
  asString,
  type Evaluate,
  type Focus,
  inOrder,
  type NodeSet,
  type QueryRun,
  type Result,
  setOf,
  valuesOf,
} from "./values.js";

export type ResultType = "string" | "number" | "boolean" | "nodes" | "any";

/** An operand, compiled on request to give the type that a function wants. */
export interface Operand {
  readonly type: ResultType;
  readonly constant: string | number | undefined;
  readonly string: Evaluate<string>;
  readonly number: Evaluate<number>;
  readonly boolean: Evaluate<boolean>;
  readonly nodes: Evaluate<NodeSet>;
  readonly count: Evaluate<number>;
  /** A set that starts with the same node as `nodes`. */
  readonly firstNode: Evaluate<NodeSet>;
  readonly any: Evaluate<Result>;
}

export interface BuiltIn {
  readonly type: ResultType;
  readonly least: number;
  readonly most: number;
  /** Whether, with no operand, it is given the context node. */
  readonly takesContext: boolean;
  compile(operands: readonly Operand[], offset: number): Evaluate<Result>;
}

function builtIn(
  type: ResultType,
  least: number,
  most: number,
  compile: BuiltIn["compile"],
): BuiltIn {
  return { type, least, most, takesContext: least === 0 && most === 1, compile };
}

function ofString(type: ResultType, least: number, apply: (text: string) => Result): BuiltIn {
  return builtIn(
    type,
    least,
    1,
    ([{ string }]) =>
      (focus) =>
        apply(string(focus)),
  );
}

function ofStrings(type: ResultType, apply: (text: string, part: string) => Result): BuiltIn {
  return builtIn(
    type,
    2,
    2,
    ([{ string: text }, { string: part }]) =>
      (focus) =>
        apply(text(focus), part(focus)),
  );
}

function ofNumber(apply: (value: number) => number): BuiltIn {
  return builtIn(
    "number",
    1,
    1,
    ([{ number }]) =>
      (focus) =>
        apply(number(focus)),
  );
}

function ofName(part: keyof QName): BuiltIn {
  const compile: BuiltIn["compile"] = (operands) => {
    const firstNode = operands.at(0)?.firstNode;
    if (firstNode === undefined) return ({ tree, node }) => tree.nameOf(node)?.[part] ?? "";
    return (focus) => {
      const run = firstNode(focus).at(0);
      return run?.tree.nameOf(run.nodes[0])?.[part] ?? "";
    };
  };
  return { ...builtIn("string", 0, 1, compile), takesContext: false };
}

const SURROGATE = /[\ud800-\udfff]/;

/** Lengths and positions count characters, not UTF-16 units. */
function unitsAt(text: string, at: number): number {
  return (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
}

function lengthOf(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let at = 0; at < text.length; at += unitsAt(text, at)) count++;
  return count;
}

/** The offset that follows the first `count` characters. */
function offsetAfter(text: string, count: number): number {
  let at = 0;
  for (let left = count; left > 0 && at < text.length; left--) at += unitsAt(text, at);
  return at;
}

/** Any comparison with NaN is false, which leaves nothing. */
function substring(text: string, from: number, to: number): string {
  const start = Math.max(from, 1);
  if (!(start < to)) return "";
  if (!SURROGATE.test(text)) return text.slice(start - 1, to - 1);
  return text.slice(offsetAfter(text, start - 1), offsetAfter(text, to - 1));
}

const TRANSLATED_AT_ONCE = 4096;

function translator(from: string, to: string): (text: string) => string {
  const table = new Map<string, string>();
  const replacements = to[Symbol.iterator]();
  for (const character of from) {
    const { value = "" } = replacements.next();
    if (!table.has(character)) table.set(character, value);
  }
  return (text) => {
    let result = "";
    let part = "";
    for (const character of text) {
      part += table.get(character) ?? character;
      if (part.length < TRANSLATED_AT_ONCE) continue;
      result = joined(result, flattened(part));
      part = "";
    }
    return joined(result, part);
  };
}

/** Works something out from two strings, again only when they change. */
function remembering<T>(
  first: Operand,
  second: Operand | undefined,
  make: (first: string, second: string) => T,
): Evaluate<T> {
  const [left, right] = [first.string, second?.string ?? (() => "")];
  if (first.constant !== undefined && (second === undefined || second.constant !== undefined)) {
    const made = make(asString(first.constant), asString(second?.constant ?? ""));
    return () => made;
  }
  const byRun = new WeakMap<QueryRun, readonly [string, string, T]>();
  return (focus) => {
    const [a, b] = [left(focus), right(focus)];
    let last = byRun.get(focus.run);
    if (last?.[0] !== a || last[1] !== b) byRun.set(focus.run, (last = [a, b, make(a, b)]));
    return last[2];
  };
}

/** §5.2.1, and xml:id. Of two elements with one ID, the first has it. */
function indexIds(range: Range): TextMap<number> {
  const ids = new TextMap<number>();
  for (const cursor = Cursor.over(range); cursor.advanceToElement();) {
    for (let index = 0; index < cursor.attributeCount; index++) {
      const isDeclared =
        ATTRIBUTE_TYPES[cursor.attributeFlags(index) & Attribute.TypeMask] === "ID";
      if (!isDeclared && cursor.attributeName(index).qname.qualifiedName !== "xml:id") continue;
      const id = collapseWhitespace(cursor.attributeValue(index));
      if (!ids.has(id)) ids.set(id, cursor.position);
    }
  }
  return ids;
}

const BYTES_PER_ID = 80;
const idsIn = boundedCache(indexIds, ({ size }) => size * BYTES_PER_ID);
/** A tree holds its own, so that other indexes cannot push it out in the middle of a query. */
const idsOfTrees = new WeakMap<Tree, TextMap<number>>();

function elementsWithIds(tree: Tree, wanted: Result): NodeSet {
  const ids = idsOfTrees.get(tree) ?? idsIn(tree.range);
  idsOfTrees.set(tree, ids);
  const found = new Set<number>();
  for (const text of typeof wanted === "object" ? valuesOf(wanted) : [asString(wanted)]) {
    for (const [id] of text.matchAll(/[^ \t\n\r]+/g)) {
      const element = ids.get(id);
      if (element !== undefined) found.add(element);
    }
  }
  return setOf(tree, inOrder([...found]));
}

const languages = new WeakMap<Tree, Inherited<string | undefined>>();

function languageAt({ tree, node }: Focus): string | undefined {
  let inherited = languages.get(tree);
  if (inherited === undefined) {
    const test = nodeTest(Kind.Attribute, "lang", XML_NAMESPACE);
    inherited = new Inherited<string | undefined>(tree, undefined, (outer, element) => {
      const ref = attributeValueOf(tree, element, test);
      return ref < 0 ? outer : tree.fragmentAt(element).value(ref).toLowerCase();
    });
    languages.set(tree, inherited);
  }
  return inherited.inside(node);
}

const LIBRARY: Readonly<Record<string, BuiltIn>> = {
  last: builtIn("number", 0, 0, () => (focus) => focus.size),
  position: builtIn("number", 0, 0, () => (focus) => focus.position),
  count: builtIn("number", 1, 1, ([{ count }]) => count),
  id: builtIn(
    "nodes",
    1,
    1,
    ([{ any }]) =>
      (focus) =>
        elementsWithIds(focus.tree, any(focus)),
  ),
  "local-name": ofName("localName"),
  "namespace-uri": ofName("namespaceURI"),
  name: ofName("qualifiedName"),

  string: builtIn("string", 0, 1, ([{ string }]) => string),
  concat: builtIn("string", 2, Infinity, (operands) => {
    const parts = operands.map(({ string }) => string);
    return (focus) => parts.reduce((text, part) => joined(text, part(focus)), "");
  }),
  "starts-with": ofStrings("boolean", (text, part) => text.startsWith(part)),
  contains: ofStrings("boolean", (text, part) => text.includes(part)),
  "substring-before": ofStrings("string", (text, part) =>
    text.slice(0, Math.max(text.indexOf(part), 0)),
  ),
  "substring-after": ofStrings("string", (text, part) => {
    const at = text.indexOf(part);
    return at < 0 ? "" : text.slice(at + part.length);
  }),
  substring: builtIn("string", 2, 3, ([{ string }, { number: start }, ...rest]) => {
    const length = rest.at(0)?.number;
    return (focus) => {
      const from = Math.round(start(focus));
      return substring(
        string(focus),
        from,
        length === undefined ? Infinity : from + Math.round(length(focus)),
      );
    };
  }),
  "string-length": ofString("number", 0, lengthOf),
  "normalize-space": ofString("string", 0, collapseWhitespace),
  translate: builtIn("string", 3, 3, ([{ string }, from, to]) => {
    const translate = remembering(from, to, translator);
    return (focus) => translate(focus)(string(focus));
  }),

  boolean: builtIn("boolean", 1, 1, ([{ boolean }]) => boolean),
  not: builtIn(
    "boolean",
    1,
    1,
    ([{ boolean }]) =>
      (focus) =>
        !boolean(focus),
  ),
  true: builtIn("boolean", 0, 0, () => () => true),
  false: builtIn("boolean", 0, 0, () => () => false),
  lang: builtIn("boolean", 1, 1, ([{ string }]) => (focus) => {
    const language = languageAt(focus);
    return language !== undefined && `${language}-`.startsWith(`${string(focus).toLowerCase()}-`);
  }),

  number: builtIn("number", 0, 1, ([{ number }]) => number),
  sum: builtIn(
    "number",
    1,
    1,
    ([{ nodes }]) =>
      (focus) =>
        valuesOf(nodes(focus)).reduce((sum, value) => sum + asNumber(value), 0),
  ),
  floor: ofNumber(Math.floor),
  ceiling: ofNumber(Math.ceil),
  round: ofNumber(Math.round),

  "ends-with": ofStrings("boolean", (text, part) => text.endsWith(part)),
  "lower-case": ofString("string", 1, (text) => text.toLowerCase()),
  "upper-case": ofString("string", 1, (text) => text.toUpperCase()),
  matches: builtIn("boolean", 2, 3, ([{ string }, source, ...rest], offset) => {
    const pattern = remembering(source, rest.at(0), (text, flags) =>
      compilePattern(text, flags, offset),
    );
    return (focus) => string(focus).search(pattern(focus)) >= 0;
  }),
  replace: builtIn(
    "string",
    3,
    4,
    ([{ string }, source, { string: replacement }, ...rest], offset) => {
      const prepared = remembering(source, rest.at(0), (text, flags) => ({
        pattern: compilePattern(text, flags, offset),
        isLiteral: flags.includes("q"),
      }));
      return (focus) => {
        const { pattern, isLiteral } = prepared(focus);
        return replaceMatches(string(focus), pattern, replacement(focus), isLiteral, offset);
      };
    },
  ),
};

export function builtInNamed(name: string): BuiltIn | undefined {
  return Object.hasOwn(LIBRARY, name) ? LIBRARY[name] : undefined;
}
