/** Finds elements of a draft by name. It looks at plain nodes, and drafts only the way to a match. */

import { isDraft } from "immer";
import { TextMap } from "../base/text-map.js";
import { nameTest, type NameTest, readName } from "../infoset/names.js";
import { type Ranges, search } from "../store/navigate.js";
import type { Range } from "../store/store.js";
import { peek, requireItem, Watch } from "./drafts.js";
import { HOLE } from "./holes.js";
import type { ElementNode, XmlDraft } from "./nodes.js";
import { intactOrigin } from "./origin.js";
import { isBusyEdit } from "./places.js";

/** Where an element stands. The top of a search is its own parent. */
export class ElementSlot {
  readonly parent: ElementSlot;
  readonly index: number;
  /** The element as the search saw it, to be read only. */
  readonly seen: XmlDraft;
  readonly isInsideMatch: boolean;
  isMatch: boolean = false;
  draft: XmlDraft | undefined = undefined;

  constructor(parent: ElementSlot | undefined, index: number, seen: XmlDraft) {
    this.parent = parent ?? this;
    this.index = index;
    this.seen = seen;
    this.isInsideMatch = parent !== undefined && (parent.isMatch || parent.isInsideMatch);
  }
}

/** The element in a slot, ready to be changed. Each on the way to it is drafted once. */
export function elementIn(slot: ElementSlot): ElementNode {
  const undrafted: ElementSlot[] = [];
  let known = slot;
  for (; known.draft === undefined; known = known.parent) undrafted.push(known);
  let { draft } = known;
  for (const inner of undrafted.reverse()) {
    draft = inner.draft = draft.children[inner.index] as ElementNode;
  }
  return draft as ElementNode;
}

/** The elements below `top` that pass a test, or all of them, in document order. */
export function* slotsOf(top: XmlDraft, test?: NameTest): Generator<ElementSlot, undefined> {
  const first = new ElementSlot(undefined, 0, peek(top));
  first.draft = top;
  const levels = [{ slot: first, nodes: peek(first.seen.children), next: 0 }];
  /** Inside an element that is as it was read, the store says where the matches are. */
  let intact: { depth: number; next: Ranges; match: Range | undefined } | undefined;
  for (let level = levels.at(-1); level !== undefined; level = levels.at(-1)) {
    if (level.next === level.nodes.length) {
      levels.pop();
      continue;
    }
    const child = level.nodes[level.next++];
    requireItem(child);
    const node = intactOrigin(child) === undefined ? peek(child) : child;
    if (node.type !== "element") continue;
    const origin = test && intactOrigin(node);
    if (test !== undefined && origin !== undefined) {
      if (intact === undefined || levels.length <= intact.depth) {
        const next = search(origin, test);
        intact = { depth: levels.length, next, match: next() };
      }
      if (intact.match === undefined || intact.match.start >= origin.end) continue;
    } else intact = undefined;
    const slot = new ElementSlot(level.slot, level.next - 1, node);
    slot.isMatch = test?.(peek(node.name)) ?? true;
    if (slot.isMatch) yield slot;
    if (slot.isMatch && intact !== undefined) intact.match = intact.next();
    const isSpent = intact !== undefined && (intact.match?.start ?? Infinity) >= (origin?.end ?? 0);
    if (!isSpent) levels.push({ slot, nodes: peek(node.children), next: 0 });
  }
}

/** After this many searches with no change of structure between them, an index repays itself. */
const SEARCHES_BEFORE_INDEX = 48;

interface Searches {
  count: number;
  /** The watch's count of writes at the last search. */
  writes: number;
  /** Last first, so that the first can be dropped when it has been removed. */
  byLocalName: TextMap<ElementSlot[]> | undefined;
}

const searches = new WeakMap<XmlDraft, Searches>();

export function firstSlot(
  top: XmlDraft,
  wanted: string,
  namespaceURI: string | undefined,
): ElementSlot | undefined {
  const test = nameTest(wanted, namespaceURI);
  const index = indexBelow(top);
  if (index === undefined) return slotsOf(top, test).next().value;
  const slots = index.get(readName(wanted).localName) ?? [];
  for (let at = slots.length - 1; at >= 0; at--) {
    if (!test(peek((slots[at].seen as ElementNode).name))) continue;
    if (isStillThere(slots[at])) return slots[at];
    slots.splice(at, 1);
  }
  return undefined;
}

function isStillThere(slot: ElementSlot): boolean {
  const lineage: ElementSlot[] = [];
  for (let up = slot; up.parent !== up; up = up.parent) lineage.push(up);
  return lineage
    .reverse()
    .every(({ parent, index }) => peek(elementIn(parent).children)[index] !== HOLE);
}

function indexBelow(top: XmlDraft): Searches["byLocalName"] {
  if (!isBusyEdit()) return undefined;
  const past = searches.get(top) ?? { count: 0, writes: -1, byLocalName: undefined };
  searches.set(top, past);
  if (++past.count < SEARCHES_BEFORE_INDEX) return undefined;
  const writes = Watch.over(top)?.count() ?? NaN;
  if (writes !== past.writes) {
    Object.assign(past, { count: SEARCHES_BEFORE_INDEX, writes, byLocalName: undefined });
  }
  if (past.count === 2 * SEARCHES_BEFORE_INDEX) past.byLocalName = makeIndex(top);
  return past.byLocalName;
}

/** Undefined if the caller's own objects are in the tree, since writes to those are not seen. */
function makeIndex(top: XmlDraft): Searches["byLocalName"] {
  const byLocalName = new TextMap<ElementSlot[]>();
  const isWatched = (part: object): boolean => isDraft(part) || Object.isFrozen(part);
  if (!isWatched(top) || !isWatched(peek(top).children)) return undefined;
  for (const slot of slotsOf(top)) {
    const { name, children } = slot.seen as ElementNode;
    const siblings = slot.parent.seen.children;
    if (![name, children, peek(siblings)[slot.index]].every(isWatched)) return undefined;
    const slots = byLocalName.get(peek(name).localName);
    if (slots === undefined) byLocalName.set(peek(name).localName, [slot]);
    else slots.push(slot);
  }
  for (const slots of byLocalName.values()) slots.reverse();
  return byLocalName;
}
