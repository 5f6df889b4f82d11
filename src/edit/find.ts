import { type FoundNode, isTarget, type Target, targetOf } from "../buffer/target.js";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { hasName, nameTest, type NameTest } from "../infoset/names.js";
import { Watch } from "./drafts.js";
import { removeChildren, withHoles } from "./holes.js";
import type { ElementNode, XmlDraft } from "./nodes.js";
import { placesOf } from "./places.js";
import { elementIn, firstSlot, slotsOf } from "./search.js";

/** A mark of the buffer that is being edited, or a node that a query found in it. */
export type Found = XmlBuffer | FoundNode;

/**
 * The first element with this name below a draft or one of its elements, ready to be changed. The
 * namespace defaults to any. Only the nodes on the way to it are built.
 */
export function findElement(
  parent: XmlDraft,
  localName: string,
  namespaceURI?: string,
): ElementNode | undefined;
/** The element that a mark or an XPath node stands for, unless it has been removed. */
export function findElement(parent: XmlDraft, found: Found): ElementNode | undefined;
export function findElement(
  parent: XmlDraft,
  wanted: string | Found,
  namespaceURI?: string,
): ElementNode | undefined {
  if (isTarget(wanted)) return elementOf(parent, wanted);
  return withHoles(parent, () => {
    const slot = firstSlot(parent, wanted, namespaceURI);
    return slot && elementIn(slot);
  });
}

/** As `findElement`, for every such element, in document order. */
export function findElements(
  parent: XmlDraft,
  localName: string,
  namespaceURI?: string,
): ElementNode[];
/** The elements that these marks or XPath nodes stand for. */
export function findElements(parent: XmlDraft, found: Iterable<Found>): ElementNode[];
export function findElements(
  parent: XmlDraft,
  wanted: string | Iterable<Found>,
  namespaceURI?: string,
): ElementNode[] {
  if (isList(wanted)) return [...wanted].flatMap((found) => elementOf(parent, found) ?? []);
  const test = nameTest(wanted, namespaceURI);
  return withHoles(parent, () => Array.from(slotsOf(parent, test), elementIn));
}

/** Removes the element that `findElement` would find. Returns whether there was one. */
export function removeElement(parent: XmlDraft, localName: string, namespaceURI?: string): boolean;
/** Removes what a mark or an XPath node stands for: an attribute, text or a comment too. */
export function removeElement(parent: XmlDraft, found: Found): boolean;
export function removeElement(
  parent: XmlDraft,
  wanted: string | Found,
  namespaceURI?: string,
): boolean {
  if (isTarget(wanted)) return removeElements(parent, [wanted]) > 0;
  if (typeof wanted !== "string") {
    throw new TypeError("Expected a name, a mark or an XPath node: did the query find one?");
  }
  return withHoles(parent, () => {
    const slot = firstSlot(parent, wanted, namespaceURI);
    if (slot !== undefined) removeChildren(elementIn(slot.parent), [slot.index]);
    return slot !== undefined;
  });
}

/**
 * Removes every element that `findElements` would find, in one pass. Returns how many there were.
 */
export function removeElements(parent: XmlDraft, localName: string, namespaceURI?: string): number;
/** Removes all that these marks or XPath nodes stand for. */
export function removeElements(parent: XmlDraft, found: Iterable<Found>): number;
export function removeElements(
  parent: XmlDraft,
  wanted: string | Iterable<Found>,
  namespaceURI?: string,
): number {
  const chosen = isList(wanted) ? new Set(wanted) : nameTest(wanted, namespaceURI);
  return withHoles(parent, () => removeAll(parent, chosen));
}

function removeAll(parent: XmlDraft, chosen: ReadonlySet<Found> | NameTest): number {
  const doomed = new Map<XmlDraft, Set<number>>();
  const doom = (holder: XmlDraft, index: number): void => {
    doomed.set(holder, (doomed.get(holder) ?? new Set<number>()).add(index));
  };
  let count = 0;
  if (typeof chosen === "object") {
    // From the first removal on, so that a mark that is gone need not be looked for elsewhere.
    Watch.over(parent);
    for (const found of chosen) if (removeFound(parent, targetOf(found), doom)) count++;
  } else {
    for (const slot of [...slotsOf(parent, chosen)]) {
      if (!slot.isInsideMatch) doom(elementIn(slot.parent), slot.index);
      count++;
    }
  }
  for (const [holder, indexes] of doomed) removeChildren(holder, indexes);
  return count;
}

function isList(wanted: string | Iterable<Found>): wanted is Iterable<Found> {
  return typeof wanted === "object" && Symbol.iterator in Object(wanted);
}

function removeFound(
  parent: XmlDraft,
  target: Target,
  doom: (holder: XmlDraft, index: number) => void,
): boolean {
  const { attribute } = target;
  const places = placesOf(parent, target);
  if (attribute === undefined) {
    for (const { holder, index } of places) doom(holder, index);
    return places.length > 0;
  }
  return places.some(({ holder, index }) => {
    const { attributes } = holder.children[index] as ElementNode;
    const { localName, namespaceURI } = attribute;
    const at = attributes.findIndex(({ name }) => hasName(name, localName, namespaceURI));
    return at >= 0 && attributes.splice(at, 1).length > 0;
  });
}

export function elementOf(parent: XmlDraft, found: Found): ElementNode | undefined {
  const target = targetOf(found);
  const node = withHoles(parent, () => {
    const place = placesOf(parent, target).at(0);
    return place?.holder.children[place.index];
  });
  if (node === undefined) return undefined;
  if (node.type === "element" && target.attribute === undefined) return node;
  throw new TypeError("Expected an element, but the query found another kind of node");
}
