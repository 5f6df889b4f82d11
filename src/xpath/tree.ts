/**
 * A range as XPath's tree (§5). A node is a number, and numbers sort in document order: a record's
 * position; one less than the range's start for the root; and for a namespace or an attribute, its
 * element's position and a fraction. A run of text is the position of its first record.
 */
import { unlessRefused } from "../base/errors.js";
import { countUpTo } from "../base/sorted.js";
import {
  type Binding,
  internBinding,
  internName,
  type QName,
  XML_NAMESPACE,
} from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { Cursor } from "../store/cursor.js";
import { wordsIn } from "../store/footprint.js";
import type { Fragment } from "../store/fragment.js";
import { Attribute, Capacity, Head, Op } from "../store/layout.js";
import { textOf } from "../store/navigate.js";
import {
  attributeAt,
  fragmentOf,
  INDENTS,
  isCharacters,
  isEnd,
  isStart,
  offsetOf,
  opOf,
  recordEnd,
} from "../store/records.js";
import { endOfElement, type Range, type Store } from "../store/store.js";
import { indexOfFragment } from "./fragment-index.js";
import { Links } from "./links.js";
import { Kind } from "./syntax.js";
import { TextIndex } from "./text-index.js";

/** An index is made after this much work, and this much more for each word. Tests lower both. */
export const indexTuning: { leastWork: number; workPerWord: number } = {
  leastWork: 2000,
  workPerWord: 2,
};

const PLACES = 2 ** 22;
const FIRST_ATTRIBUTE = PLACES / 2;

/** The index copies all the text, so it waits for more than an ordinary depth calls for. */
const PASSES_BEFORE_TEXT_INDEX = 16;

export const NO_NODE = -2;

export function attributeNode(element: number, index: number): number {
  return element + (FIRST_ATTRIBUTE + index) / PLACES;
}

export function namespaceNode(element: number, index: number): number {
  return element + (1 + index) / PLACES;
}

/** Whether a node is neither an attribute nor a namespace. */
export function isWhole(node: number): boolean {
  return Math.floor(node) === node;
}

/** The text of an unexpanded entity is unknown, but it is text. */
export function isTextual(op: Op): boolean {
  return isCharacters(op) || op === Op.Reference;
}

export class Tree {
  readonly range: Range;
  readonly store: Store;
  readonly root: number;
  /** How many records walks have looked at. */
  work: number = 0;
  private wordCount: number | undefined = undefined;
  /** How many words string-values have been gathered from. */
  private textWork: number = 0;
  private texts: TextIndex | null | undefined = undefined;
  private links: Links | undefined = undefined;
  private scopes: ScopeFinder | undefined = undefined;
  private inScope: { scope: Scope | undefined; bindings: readonly Binding[] } | undefined =
    undefined;

  constructor(range: Range) {
    this.range = range;
    this.store = range.store;
    this.root = range.start - 1;
  }

  /** The node from which a query on this range starts. */
  get top(): number {
    return this.range.kind === "element" ? this.range.start : this.root;
  }

  /** Whether this much work is more than one pass over the tree would have been. */
  repaysIndex(work: number): boolean {
    const { leastWork, workPerWord } = indexTuning;
    return work >= leastWork && work >= workPerWord * (this.wordCount ??= wordsIn(this.range));
  }

  fragmentAt(position: number): Fragment {
    return this.store.fragments[fragmentOf(position)];
  }

  opAt(position: number): Op {
    return opOf(this.fragmentAt(position).words[offsetOf(position)]);
  }

  /** The position of the record that follows the one at `position`. */
  next(position: number): number {
    const { words, length } = this.fragmentAt(position);
    const at = offsetOf(position);
    const end = recordEnd(words, at);
    return position - at + (end < length ? end : Capacity.Words);
  }

  kindOf(node: number): Kind {
    if (node === this.root) return Kind.Document;
    if (!isWhole(node)) {
      return node % 1 < FIRST_ATTRIBUTE / PLACES ? Kind.Namespace : Kind.Attribute;
    }
    const op = this.opAt(node);
    if (isStart(op)) return Kind.Element;
    return op === Op.Comment ? Kind.Comment : op === Op.Instruction ? Kind.Instruction : Kind.Text;
  }

  nameOf(node: number, kind: Kind = this.kindOf(node)): QName | undefined {
    if (kind === Kind.Namespace) return internName("", "", this.bindingOf(node).qname.prefix).qname;
    if ((kind & (Kind.Element | Kind.Attribute | Kind.Instruction)) === 0) return undefined;
    const { words, names } = this.fragmentAt(node);
    if (kind === Kind.Attribute) {
      return names[words[attributeOffset(node)] >> Attribute.FlagBits].qname;
    }
    return names[words[offsetOf(node)] >> Head.OpBits].qname;
  }

  /** Where a node's descendants end. All that has a greater number follows the node. */
  endOf(node: number): number {
    if (node === this.root) return this.range.end;
    return isWhole(node) && isStart(this.opAt(node)) ? endOfElement(this.store, node) : node;
  }

  /** The position after a node and all that is inside it. */
  after(node: number): number {
    if (!isTextual(this.opAt(node))) return this.next(this.endOf(node));
    let position = this.next(node);
    while (position < this.range.end && isTextual(this.opAt(position))) {
      position = this.next(position);
    }
    return position;
  }

  /** §5.7: a text node has at least one character. */
  isEmptyText(node: number): boolean {
    const op = this.opAt(node);
    if (op !== Op.CData && op !== Op.Typed) return false;
    for (const run = new Cursor(this.store, node, this.after(node)); run.advance();) {
      const isEmpty =
        run.op === Op.Typed ? run.typed.value.length === 0 : run.op === Op.CData && run.text === "";
      if (!isEmpty) return false;
    }
    return true;
  }

  parentOf(node: number): number {
    if (!isWhole(node)) return Math.floor(node);
    if (node <= this.range.start) return node === this.root ? NO_NODE : this.root;
    return Math.max((this.links ??= new Links(this.range)).up(node), this.root);
  }

  /** The record before `position`, or the first of a run of text; `NO_NODE` at the start. */
  previous(position: number): number {
    const { start } = this.range;
    if (position <= start) return NO_NODE;
    const links = (this.links ??= new Links(this.range));
    this.work++;
    let record = links.back(position);
    if (!isTextual(this.opAt(record))) return record;
    while (record > start && isTextual(this.opAt(links.back(record)))) record = links.back(record);
    return record;
  }

  /** §5: the string-value. */
  valueOf(node: number): string {
    if (node === this.root) return textOf(this.range);
    if (!isWhole(node)) {
      if (this.kindOf(node) === Kind.Namespace) return this.bindingOf(node).qname.namespaceURI;
      const fragment = this.fragmentAt(node);
      return fragment.value(fragment.words[attributeOffset(node) + 1]);
    }
    const ref = this.soleValueOf(node);
    if (ref >= 0) return this.fragmentAt(node).value(ref);
    const range = { ...this.range, start: node, end: this.after(node) };
    const indexed = this.textIndex()?.between(node, range.end);
    if (indexed === undefined) this.textWork += wordsIn(range);
    return indexed ?? textOf(range);
  }

  /** Whether the string-value is this text. It reads no further than the first difference. */
  valueIs(node: number, text: string): boolean {
    if (node === this.root || !isWhole(node)) return this.valueOf(node) === text;
    const ref = this.soleValueOf(node);
    if (ref >= 0) return this.fragmentAt(node).valueIs(ref, text);
    const end = this.after(node);
    const indexed = this.textIndex()?.between(node, end);
    if (indexed !== undefined) return indexed === text;
    let matched = 0;
    for (let at = node; at < end; at = this.next(at)) {
      this.textWork++;
      const op = this.opAt(at);
      if (op === Op.Reference) return this.valueOf(node) === text;
      if (!isCharacters(op)) continue;
      const fragment = this.fragmentAt(at);
      const operand = fragment.words[offsetOf(at)] >> Head.OpBits;
      const part = op === Op.Indent ? INDENTS[operand] : fragment.value(operand);
      if (!text.startsWith(part, matched)) return false;
      matched += part.length;
    }
    return matched === text.length;
  }

  /** The namespaces that are in scope around a node that is whole. */
  scopeAround(node: number): Scope | undefined {
    return (this.scopes ??= new ScopeFinder(this)).around(node);
  }

  /** §5.4: an element's namespace nodes, `xml` first. */
  bindingsOf(element: number): readonly Binding[] {
    const own = this.fragmentAt(element).bindings(offsetOf(element));
    const scope = Scope.extend(this.scopeAround(element), own);
    if (this.inScope === undefined || this.inScope.scope !== scope) {
      this.inScope = {
        scope,
        bindings: [internBinding("xml", XML_NAMESPACE), ...Scope.inForce(scope)],
      };
    }
    return this.inScope.bindings;
  }

  /** Undefined until string-values have been read over and over, as they are in a deep tree. */
  private textIndex(): TextIndex | undefined {
    if (this.texts === undefined && this.repaysIndex(this.textWork / PASSES_BEFORE_TEXT_INDEX)) {
      this.texts = unlessRefused(() => new TextIndex(this.range)) ?? null;
    }
    return this.texts ?? undefined;
  }

  private bindingOf(node: number): Binding {
    return this.bindingsOf(Math.floor(node))[(node % 1) * PLACES - 1];
  }

  /** The reference of a node's value if that is one stored value, as it mostly is; else -1. */
  private soleValueOf(node: number): number {
    const { words, length } = this.fragmentAt(node);
    const at = offsetOf(node);
    const op = opOf(words[at]);
    if (op === Op.Instruction) return words[at + 1];
    if (op === Op.Comment) return words[at] >> Head.OpBits;
    const text = isStart(op) ? recordEnd(words, at) : at;
    const isSole =
      text + 1 < length && opOf(words[text]) === Op.Text && isEnd(opOf(words[text + 1]));
    return isSole ? words[text] >> Head.OpBits : -1;
  }
}

function attributeOffset(node: number): number {
  return attributeAt(offsetOf(Math.floor(node)), (node % 1) * PLACES - FIRST_ATTRIBUTE);
}

/** Something that elements inherit, worked out once for each element on the way up. */
export class Inherited<T> {
  private readonly tree: Tree;
  private readonly known: Map<number, T>;
  private readonly derive: (outer: T, element: number) => T;

  constructor(tree: Tree, atRoot: T, derive: (outer: T, element: number) => T) {
    this.tree = tree;
    this.known = new Map([[tree.root, atRoot]]);
    this.derive = derive;
  }

  /** Its value inside an element, or the root. */
  inside(parent: number): T {
    const unknown: number[] = [];
    let node = parent;
    for (; !this.known.has(node); node = this.tree.parentOf(node)) unknown.push(node);
    let value = this.known.get(node) as T;
    for (const element of unknown.reverse()) {
      this.known.set(element, (value = this.derive(value, element)));
    }
    return value;
  }
}

/** Nodes are mostly asked about in order, and then one pass over the declarations serves them all. */
class ScopeFinder {
  private readonly tree: Tree;
  private position: number;
  private scope: Scope | undefined;
  private behind: Inherited<Scope | undefined> | undefined = undefined;

  constructor(tree: Tree) {
    this.tree = tree;
    this.position = tree.range.start;
    this.scope = tree.range.scope;
  }

  around(node: number): Scope | undefined {
    const { tree } = this;
    if (node < this.position) {
      this.behind ??= new Inherited(tree, tree.range.scope, (outer, element) =>
        this.extend(outer, element),
      );
      return this.behind.inside(tree.parentOf(node));
    }
    let { position, scope } = this;
    while (position < node) {
      const fragment = tree.fragmentAt(position);
      const base = position - offsetOf(position);
      const { scopes } = indexOfFragment(fragment);
      let next = countUpTo(scopes, position - base - 1);
      for (; next < scopes.length && base + scopes[next] < node; next++) {
        const isOpening = isStart(opOf(fragment.words[scopes[next]]));
        scope = isOpening ? this.extend(scope, base + scopes[next]) : scope?.parent;
      }
      position = Math.min(node, base + Capacity.Words);
    }
    this.position = position;
    return (this.scope = scope);
  }

  private extend(outer: Scope | undefined, element: number): Scope | undefined {
    return Scope.extend(outer, this.tree.fragmentAt(element).bindings(offsetOf(element)));
  }
}
