/** XPath 1.0 §2.2: the thirteen ways to go from a node. */
import type { Name, QName } from "../infoset/names.js";
import { Attribute, Capacity, Extent, Head, Op, Slot } from "../store/layout.js";
import {
  attributeAt,
  isEnd,
  isStart,
  isText,
  offsetOf,
  opOf,
  recordEnd,
} from "../store/records.js";
import { indexOfFragment } from "./fragment-index.js";
import { type Axis, Kind, type NodeTest } from "./syntax.js";
import { attributeNode, isTextual, isWhole, namespaceNode, NO_NODE, type Tree } from "./tree.js";

/** Gets each node in turn, and returns true to stop. */
export type Visit = (node: number) => boolean;

/**
 * Visits the nodes on an axis that pass a test, nearest first, and returns whether it was stopped.
 * A forward axis need not go as far as `bound`; the ancestor axes do not go above it.
 */
export type Walk = (
  tree: Tree,
  node: number,
  test: NodeTest,
  visit: Visit,
  bound: number,
) => boolean;

function hasTestedName({ localName, namespaceURI }: NodeTest, name: QName): boolean {
  return (
    (localName === undefined || name.localName === localName) &&
    (namespaceURI === undefined || name.namespaceURI === namespaceURI)
  );
}

function passes(tree: Tree, node: number, test: NodeTest): boolean {
  const kind = tree.kindOf(node);
  if ((test.kinds & kind) === 0 || (kind === Kind.Text && tree.isEmptyText(node))) return false;
  if (test.localName === undefined && test.namespaceURI === undefined) return true;
  const name = tree.nameOf(node, kind);
  return name !== undefined && hasTestedName(test, name);
}

const LEAVES = Kind.Text | Kind.Comment | Kind.Instruction;

/** The nodes that start between two positions, at any depth. */
function scan(tree: Tree, start: number, end: number, test: NodeTest, visit: Visit): boolean {
  if ((test.kinds & LEAVES) === 0) return scanElements(tree, start, end, test, visit);
  for (let position = start; position < end;) {
    tree.work++;
    const op = tree.opAt(position);
    const isNode = !isEnd(op) && op !== Op.Doctype;
    if (isNode && passes(tree, position, test) && visit(position)) return true;
    position = isTextual(op) ? tree.after(position) : tree.next(position);
  }
  return false;
}

/** Fewer words than this are read one by one, sooner than a fragment's names. */
const SHORT_SCAN = 256;

const NO_MATCH = -1;
const SEVERAL_MATCHES = -2;

/** Where among some names is the only one that passes a test. */
function soleMatch(names: readonly Name[], test: NodeTest): number {
  let match = NO_MATCH;
  for (let slot = 0; slot < names.length; slot++) {
    if (!hasTestedName(test, names[slot].qname)) continue;
    if (match >= 0) return SEVERAL_MATCHES;
    match = slot;
  }
  return match;
}

/** The hot loop. A fragment that lacks the name is passed over whole, and one that has it is indexed. */
function scanElements(
  tree: Tree,
  start: number,
  end: number,
  test: NodeTest,
  visit: Visit,
): boolean {
  for (let position = start; position < end;) {
    const fragment = tree.fragmentAt(position);
    const { words, names, length } = fragment;
    const base = position - offsetOf(position);
    const stop = Math.min(end - base >= Capacity.Words ? length : end - base, length);
    let at = position - base;
    position = base + Capacity.Words;
    const match = stop - at < SHORT_SCAN ? SEVERAL_MATCHES : soleMatch(names, test);
    tree.work += match === SEVERAL_MATCHES ? 0 : names.length;
    if (match === NO_MATCH) continue;
    if (match !== SEVERAL_MATCHES) {
      const { elements } = indexOfFragment(fragment);
      for (
        let index = elements[match];
        index < elements[match + 1] && elements[index] < stop;
        index++
      ) {
        tree.work++;
        if (elements[index] >= at && visit(base + elements[index])) return true;
      }
      continue;
    }
    while (at < stop) {
      const head = words[at];
      const op = opOf(head);
      tree.work++;
      if (
        isStart(op) &&
        hasTestedName(test, names[head >> Head.OpBits].qname) &&
        visit(base + at)
      ) {
        return true;
      }
      if (op === Op.Start) at = attributeAt(at, words[at + Slot.AttributeCount]);
      else at = op === Op.End || isText(op) ? at + 1 : recordEnd(words, at);
    }
  }
  return false;
}

/** The nodes from `start` to the end of their parent. */
export function siblings(
  tree: Tree,
  start: number,
  bound: number,
  test: NodeTest,
  visit: Visit,
): boolean {
  const end = Math.min(bound, tree.range.end);
  if ((test.kinds & LEAVES) === 0) return siblingElements(tree, start, end, test, visit);
  for (let position = start; position < end; position = tree.after(position)) {
    tree.work++;
    const op = tree.opAt(position);
    if (isEnd(op)) break;
    if (op !== Op.Doctype && passes(tree, position, test) && visit(position)) return true;
  }
  return false;
}

function siblingElements(
  tree: Tree,
  start: number,
  end: number,
  test: NodeTest,
  visit: Visit,
): boolean {
  for (let position = start; position < end;) {
    const { words, names, length } = tree.fragmentAt(position);
    let at = offsetOf(position);
    const base = position - at;
    const stop = end - base >= Capacity.Words ? length : Math.min(end - base, length);
    position = base + Capacity.Words;
    while (at < stop) {
      const head = words[at];
      const op = opOf(head);
      tree.work++;
      if (isEnd(op)) return false;
      if (!isStart(op)) {
        at += op === Op.Instruction ? 2 : 1;
        continue;
      }
      if (hasTestedName(test, names[head >> Head.OpBits].qname) && visit(base + at)) return true;
      const extent = words[at + Slot.Extent];
      if (extent >= Extent.Far) {
        position = tree.after(base + at);
        break;
      }
      at = op === Op.Start ? at + extent + 1 : recordEnd(words, at + extent);
    }
  }
  return false;
}

/** Where a node's children start, or undefined if it can have none. */
function inside(tree: Tree, node: number): number | undefined {
  if (node === tree.root) return tree.range.start;
  return isWhole(node) && isStart(tree.opAt(node)) ? tree.next(node) : undefined;
}

const self: Walk = (tree, node, test, visit) => passes(tree, node, test) && visit(node);

const descendant: Walk = (tree, node, test, visit, bound) => {
  const start = inside(tree, node);
  return start !== undefined && scan(tree, start, Math.min(tree.endOf(node), bound), test, visit);
};

const ancestorOrSelf: Walk = (tree, node, test, visit, bound) => {
  for (let up = node; up !== NO_NODE && up >= bound; up = tree.parentOf(up)) {
    tree.work++;
    if (passes(tree, up, test) && visit(up)) return true;
  }
  return false;
};

export const WALKS: Readonly<Record<Axis, Walk>> = {
  self,
  descendant,
  "ancestor-or-self": ancestorOrSelf,

  child(tree, node, test, visit, bound) {
    const start = inside(tree, node);
    return start !== undefined && siblings(tree, start, bound, test, visit);
  },

  "descendant-or-self": (tree, node, test, visit, bound) =>
    self(tree, node, test, visit, bound) || descendant(tree, node, test, visit, bound),

  parent: (tree, node, test, visit, bound) =>
    node !== tree.root && self(tree, tree.parentOf(node), test, visit, bound),

  ancestor: (tree, node, test, visit, bound) =>
    ancestorOrSelf(tree, tree.parentOf(node), test, visit, bound),

  "following-sibling": (tree, node, test, visit, bound) =>
    node !== tree.root && isWhole(node) && siblings(tree, tree.after(node), bound, test, visit),

  "preceding-sibling"(tree, node, test, visit) {
    for (
      let at = isWhole(node) ? tree.previous(node) : NO_NODE;
      at !== NO_NODE;
      at = tree.previous(at)
    ) {
      const op = tree.opAt(at);
      if (isStart(op)) break;
      // What an end record leads up to is its own start record.
      if (isEnd(op)) at = tree.parentOf(at);
      if (op !== Op.Doctype && passes(tree, at, test) && visit(at)) return true;
    }
    return false;
  },

  following(tree, node, test, visit, bound) {
    if (node === tree.root) return false;
    const start = isWhole(node) ? tree.after(node) : tree.next(Math.floor(node));
    return scan(tree, start, Math.min(tree.range.end, bound), test, visit);
  },

  preceding(tree, node, test, visit) {
    const from = Math.floor(node);
    for (let at = tree.previous(from); at !== NO_NODE; at = tree.previous(at)) {
      const op = tree.opAt(at);
      if (isEnd(op) || op === Op.Doctype || tree.endOf(at) > from) continue;
      if (passes(tree, at, test) && visit(at)) return true;
    }
    return false;
  },

  attribute(tree, node, test, visit) {
    if ((test.kinds & Kind.Attribute) === 0 || tree.kindOf(node) !== Kind.Element) return false;
    const { words, names } = tree.fragmentAt(node);
    const at = offsetOf(node);
    for (let index = 0, count = words[at + Slot.AttributeCount]; index < count; index++) {
      const { qname } = names[words[attributeAt(at, index)] >> Attribute.FlagBits];
      if (hasTestedName(test, qname) && visit(attributeNode(node, index))) return true;
    }
    return false;
  },

  namespace: (tree, node, test, visit, bound) =>
    tree.kindOf(node) === Kind.Element &&
    tree
      .bindingsOf(node)
      .some((_, index) => self(tree, namespaceNode(node, index), test, visit, bound)),
};

/** Whether an axis leads only to a node itself, or to what it holds directly. */
export function goesDown(axis: Axis): boolean {
  return axis === "child" || axis === "attribute" || axis === "self";
}

/** Whether an axis can lead to a node that comes earlier. */
export function leadsBack(axis: Axis): boolean {
  return axis === "parent" || axis.startsWith("ancestor") || axis.startsWith("preceding");
}

/** The reference of an element's attribute with just this name, or -1. */
export function attributeValueOf(tree: Tree, node: number, test: NodeTest): number {
  if (node === tree.root || !isWhole(node)) return -1;
  const { words, names } = tree.fragmentAt(node);
  const at = offsetOf(node);
  const end = isStart(opOf(words[at])) ? attributeAt(at, words[at + Slot.AttributeCount]) : 0;
  for (let word = attributeAt(at, 0); word < end; word += 2) {
    if (hasTestedName(test, names[words[word] >> Attribute.FlagBits].qname)) return words[word + 1];
  }
  return -1;
}
