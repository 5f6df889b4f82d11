/** Walks a message once, with the nodes of the trie that each open element has reached on a stack. */
import { remembered } from "../base/maps.js";
import { TextSet } from "../base/text-map.js";
import type { QName } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { copyEvents } from "../store/copy.js";
import { Cursor } from "../store/cursor.js";
import { EndFinder } from "../store/end-finder.js";
import { Op } from "../store/layout.js";
import { withXmlAttributes } from "../store/outer-attributes.js";
import { isEnd, isStart } from "../store/records.js";
import { StoreWriter } from "../store/store-writer.js";
import {
  endOfElement,
  type Origin,
  positionAfter,
  type Range,
  type Store,
  storeOf,
} from "../store/store.js";
import { Tree } from "../xpath/tree.js";
import { Focus } from "../xpath/values.js";
import { ANY, type Guard, type NameEdges, type Trie, type TrieNode } from "./trie.js";

/** Hears what a walk finds. It must not change the trie meanwhile. */
export interface Listener<End> {
  /** Whether the delivery has any use for a route. */
  wants(end: End): boolean;
  /** `focus` gives the element as XPath's context. */
  found(end: End, element: Range, focus: () => Focus): void;
  failed(end: End, error: unknown): void;
}

/** An open element that is being looked into, or the top. */
interface Frame<End> {
  /** Where its nodes start in `parents`, and in `ancestors`. */
  readonly firstParent: number;
  readonly firstAncestor: number;
  readonly scope: Scope | undefined;
  readonly outerAttributes: Origin["outerAttributes"];
  /** For positions: how many of its children have reached a node, and the last that did. */
  counts: Map<TrieNode<End>, { count: number; element: number }> | undefined;
}

/** With no more than this many, it is quicker to ask each than to find which of them may answer. */
const FEW_ANCESTORS = 4;

export class Matcher<End> {
  private readonly trie: Trie<End>;
  private readonly serial: number;
  private readonly listener: Listener<End>;
  private readonly frames: Frame<End>[] = [];
  /** The nodes with edges to children, for each open element in turn. */
  private readonly parents: TrieNode<End>[] = [];
  /** The nodes with edges to descendants, each once, however many open elements have reached it. */
  private readonly ancestors: TrieNode<End>[] = [];
  private readonly isAncestor: Set<TrieNode<End>> = new Set();
  /** The nodes that the current element has reached. */
  private readonly reached: TrieNode<End>[] = [];
  private reachedCount: number = 0;
  private elementCount: number = 0;
  private range!: Range;
  private cursor!: Cursor;
  private isStream: boolean = false;
  /** Whether the current element's end is yet to come, and whether it must be waited for. */
  private isOpen: boolean = false;
  private mustWait: boolean = false;
  private focus: Focus | undefined = undefined;
  /** On a stream: the end of the element that is being passed over, or else gathered in `held`. */
  private readonly awaited: EndFinder = new EndFinder();
  private held: StoreWriter | undefined = undefined;

  /** Nodes that are later than `serial` are not seen. */
  constructor(trie: Trie<End>, serial: number, listener: Listener<End>) {
    this.trie = trie;
    this.serial = serial;
    this.listener = listener;
  }

  matchWhole(tree: Tree): void {
    const { range } = tree;
    this.focus = focusOn(tree);
    // From a mark, a relative path starts at its element.
    this.begin(range, range.kind !== "element");
    this.walk(range, range.start);
  }

  /** An element that is wanted is found only once it has ended. */
  matchBatch(batch: Range): void {
    const { awaited, held } = this;
    const { store, start, end } = batch;
    this.isStream = true;
    if (this.frames.length === 0) this.begin(batch, true);
    let next = start;
    if (awaited.depth > 0) {
      const last = awaited.find(store, start, end);
      next = last < end ? positionAfter(store, last) : end;
      if (held !== undefined) copyEvents(held, store, start, next);
      if (held !== undefined && last < end) {
        const element = held.take("forest", store, undefined);
        held.dispose();
        this.held = undefined;
        this.walk(element, element.start);
      }
    }
    this.walk(batch, next);
  }

  private begin({ scope }: Range, isAtRoot: boolean): void {
    const { absolute, relative } = this.trie;
    this.reached[this.reachedCount++] = absolute;
    if (isAtRoot) this.reached[this.reachedCount++] = relative;
    this.enter(scope, undefined);
  }

  private walk(range: Range, from: number): void {
    const { frames } = this;
    const cursor = (this.cursor = new Cursor(range.store, from, range.end));
    this.range = range;
    while (cursor.advance()) {
      if (isEnd(cursor.op)) this.leave();
      if (!isStart(cursor.op)) continue;
      const parent = frames[frames.length - 1];
      const last = endOfElement(range.store, cursor.position);
      this.isOpen = last >= range.end;
      this.follow(cursor.name.qname, parent);
      if (this.reachedCount > 0) this.report(parent, last);
      if (this.mustWait || !this.looksInside()) {
        if (this.isOpen) {
          this.awaitEnd();
          return;
        }
        cursor.skipToEnd();
      } else {
        const scope =
          cursor.op === Op.StartScope ? Scope.extend(parent.scope, cursor.bindings) : parent.scope;
        this.enter(
          scope,
          this.isStream ? withXmlAttributes(parent.outerAttributes, cursor) : undefined,
        );
      }
    }
  }

  /** Finds the nodes that the element at the cursor reaches. */
  private follow(name: QName, parent: Frame<End>): void {
    const { parents, ancestors } = this;
    this.reachedCount = 0;
    this.elementCount++;
    if (this.range.kind === "element" && this.frames.length === 1) this.reach(this.trie.relative);
    for (let at = parent.firstParent; at < parents.length; at++) {
      this.followEdges(parents[at].children, name.localName, name);
      this.followEdges(parents[at].children, ANY, name);
    }
    if (ancestors.length === 0) return;
    this.followDown(name.localName, name);
    this.followDown(ANY, name);
  }

  /** Goes through the nodes that are open, or those that seek this name: whichever are fewer. */
  private followDown(localName: string | typeof ANY, name: QName): void {
    const { ancestors, isAncestor } = this;
    const seekers = this.trie.seekers.get(localName);
    if (seekers === undefined) return;
    if (ancestors.length <= Math.max(seekers.size, FEW_ANCESTORS)) {
      for (const node of ancestors) this.followEdges(node.descendants, localName, name);
    } else {
      for (const node of seekers) {
        if (isAncestor.has(node)) this.followEdges(node.descendants, localName, name);
      }
    }
  }

  private followEdges(
    edges: NameEdges<End> | undefined,
    localName: string | typeof ANY,
    name: QName,
  ): void {
    const targets = edges?.get(localName);
    if (targets === undefined) return;
    const exact = targets.get(name.namespaceURI);
    this.reach(exact);
    if (targets.size > Number(exact !== undefined)) this.reach(targets.get(ANY));
  }

  private reach(node: TrieNode<End> | undefined): void {
    if (node === undefined || node.serial > this.serial) return;
    this.reached[this.reachedCount++] = node;
    if (node.guards === undefined) return;
    for (const guard of node.guards.values()) {
      if (this.isOpen && guard.needsContent) this.mustWait ||= this.seesAny(guard);
      else if (!this.lookUp(guard)) {
        for (const target of guard.targets.values()) this.test(node, target);
      }
    }
  }

  private seesAny({ targets }: Guard<End>): boolean {
    // The first is the oldest.
    return (targets.values().next().value?.serial ?? Infinity) <= this.serial;
  }

  /** Returns false if each target must be tried by itself. */
  private lookUp({ values, targets }: Guard<End>): boolean {
    let found: string[] | undefined;
    try {
      found = values?.(this.focusHere());
    } catch {
      // A comparison may not need all of a value, so the fault may not be every target's.
      return false;
    }
    for (const text of found === undefined || found.length < 2
      ? (found ?? [])
      : new TextSet(found)) {
      this.reach(targets.get(text));
    }
    return found !== undefined;
  }

  private test(from: TrieNode<End>, target: TrieNode<End>): void {
    const { predicate } = target;
    if (predicate === undefined || target.serial > this.serial) return;
    const focus = this.focusHere();
    if (predicate.isPositional) focus.position = this.positionAt(from);
    try {
      if (!predicate.holds(focus)) return;
    } catch (error) {
      for (const end of target.allEnds()) this.listener.failed(end, error);
      return;
    }
    this.reach(target);
  }

  /** Counts the current element among those of its siblings that have reached a node, but only once. */
  private positionAt(node: TrieNode<End>): number {
    const parent = this.frames[this.frames.length - 1];
    parent.counts ??= new Map();
    const counter = remembered(parent.counts, node, () => ({ count: 0, element: -1 }));
    if (counter.element !== this.elementCount) counter.count++;
    counter.element = this.elementCount;
    return counter.count;
  }

  /** On a stream, the tree is the outermost element that has needed one, since no predicate leaves it. */
  private readonly focusHere = (): Focus => {
    const { cursor, range } = this;
    const { position } = cursor;
    const around = this.focus?.tree.range;
    if (
      this.focus === undefined ||
      (this.isStream &&
        (around?.store.fragments !== range.store.fragments || position >= around.end))
    ) {
      const parent = this.frames[this.frames.length - 1];
      this.focus = focusOn(
        new Tree(
          this.elementHere(parent, this.isOpen ? position : endOfElement(range.store, position)),
        ),
      );
    }
    this.focus.node = position;
    return this.focus;
  };

  private report(parent: Frame<End>, last: number): void {
    const { listener, reached } = this;
    let element: Range | undefined;
    for (let at = 0; at < this.reachedCount; at++) {
      const { ends } = reached[at];
      if (ends === undefined) continue;
      for (const end of ends) {
        if (!listener.wants(end)) continue;
        if (this.isOpen) this.mustWait = true;
        else listener.found(end, (element ??= this.elementHere(parent, last)), this.focusHere);
      }
    }
  }

  /** From the cursor to the record at `last`. A batch does not hold all the elements around it. */
  private elementHere({ scope, outerAttributes }: Frame<End>, last: number): Range {
    let store: Store = this.range.store;
    if (this.isStream && outerAttributes !== store.outerAttributes) {
      store = storeOf(store.fragments, store.farEnds, { ...store, outerAttributes });
    }
    return {
      kind: "element",
      store,
      start: this.cursor.position,
      end: positionAfter(store, last),
      scope,
    };
  }

  private looksInside(): boolean {
    if (this.cursor.isLeafElement) return false;
    for (let at = 0; at < this.reachedCount; at++) {
      const { children, descendants } = this.reached[at];
      if ((children ?? descendants) !== undefined) return true;
    }
    return this.ancestors.length > 0;
  }

  private enter(scope: Scope | undefined, outerAttributes: Origin["outerAttributes"]): void {
    const { parents, ancestors, isAncestor } = this;
    const [firstParent, firstAncestor] = [parents.length, ancestors.length];
    this.frames.push({ firstParent, firstAncestor, scope, outerAttributes, counts: undefined });
    for (let at = 0; at < this.reachedCount; at++) {
      const node = this.reached[at];
      if (node.children !== undefined) parents.push(node);
      if (node.descendants === undefined || isAncestor.has(node)) continue;
      ancestors.push(node);
      isAncestor.add(node);
    }
  }

  private leave(): void {
    const { parents, ancestors } = this;
    const { firstParent, firstAncestor } = this.frames.pop() as Frame<End>;
    while (parents.length > firstParent) parents.pop();
    while (ancestors.length > firstAncestor) {
      this.isAncestor.delete(ancestors.pop() as TrieNode<End>);
    }
  }

  /** The element at the cursor ends in a later batch. If it is wanted, it is matched again once it is whole. */
  private awaitEnd(): void {
    const { store, end } = this.range;
    const { position } = this.cursor;
    this.awaited.find(store, position, end);
    if (!this.mustWait) return;
    this.mustWait = false;
    this.elementCount--;
    copyEvents((this.held = new StoreWriter(true)), store, position, end);
  }
}

export function focusOn(tree: Tree): Focus {
  return new Focus(tree, tree.top, { variables: [], notes: undefined });
}
