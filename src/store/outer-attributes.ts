/** Finds the `xml:*` attributes that content inherits from the elements around it. */
import { countUpTo } from "../base/sorted.js";
import { TextMap } from "../base/text-map.js";
import { internString } from "../infoset/names.js";
import { Cursor } from "./cursor.js";
import type { Fragment } from "./fragment.js";
import { fragmentOf, isStart, positionOf } from "./records.js";
import { endOfElement, type Origin, type Range, type Store, type XmlAttribute } from "./store.js";

/** An element that has such attributes, within the nearest other that does. */
interface Holder {
  readonly start: number;
  readonly outer: Holder | undefined;
  inForce: readonly XmlAttribute[] | undefined;
}

/** From each of `positions` on, the holder with the same index is the innermost. */
interface HolderIndex {
  readonly positions: number[];
  readonly holders: (Holder | undefined)[];
  fragmentsRead: number;
  /** How many entries those fragments gave. Any more are from a reading that was cut short. */
  length: number;
}

/** Keyed by the fragments, which the marks of one builder share as it goes on. */
const indexes = new WeakMap<readonly Fragment[], HolderIndex>();

/** The nearest ancestor's value of each. A store is read once, and only as far as is asked. */
export function outerAttributesOf({ store, start }: Range): readonly XmlAttribute[] | undefined {
  if (start === 0) return store.outerAttributes;
  const { positions, holders } = indexUpTo(store, fragmentOf(start - 1));
  const unknown: Holder[] = [];
  let holder = holders[countUpTo(positions, start - 1) - 1];
  for (; holder !== undefined && holder.inForce === undefined; holder = holder.outer) {
    unknown.push(holder);
  }
  let inForce = holder?.inForce ?? store.outerAttributes;
  for (const inner of unknown.reverse()) {
    inForce = inner.inForce = withXmlAttributes(inForce, Cursor.on(store, inner.start));
  }
  return inForce;
}

/** `outer`, overruled by the `xml:*` attributes of the start tag that the cursor is on. */
export function withXmlAttributes(
  outer: readonly XmlAttribute[] | undefined,
  tag: Cursor,
): readonly XmlAttribute[] | undefined {
  if (!hasXmlAttribute(tag)) return outer;
  const byName = new TextMap(outer?.map((attribute) => [attribute.name.localName, attribute]));
  for (let index = 0; index < tag.attributeCount; index++) {
    const name = tag.attributeName(index).qname;
    if (name.prefix !== "xml") continue;
    // A copy, since a slice would keep the fragment's whole text alive.
    byName.set(name.localName, { name, value: internString(tag.attributeValue(index)) });
  }
  return [...byName.values()];
}

/** The origin of a new store for the content of `range`. */
export function originOf(range: Range): Origin {
  const { info, systemId } = range.store;
  return { info, systemId, outerAttributes: outerAttributesOf(range) };
}

function hasXmlAttribute(tag: Cursor): boolean {
  for (let index = 0; index < tag.attributeCount; index++) {
    if (tag.attributeName(index).qname.prefix === "xml") return true;
  }
  return false;
}

function indexUpTo(store: Store, lastFragment: number): HolderIndex {
  const known = indexes.get(store.fragments);
  const index = known ?? { positions: [-1], holders: [undefined], fragmentsRead: 0, length: 1 };
  const { positions, holders } = index;
  positions.length = holders.length = index.length;
  for (let at = index.fragmentsRead; at <= lastFragment; at++) {
    let holder = holders.at(-1);
    const mayHold = store.fragments[at].names.some(({ qname }) => qname.prefix === "xml");
    if (holder === undefined && !mayHold) continue;
    const cursor = new Cursor(store, positionOf(at, 0), positionOf(at + 1, 0));
    while (cursor.advance()) {
      if (isStart(cursor.op) && hasXmlAttribute(cursor)) {
        holder = { start: cursor.position, outer: holder, inForce: undefined };
      } else if (holder !== undefined && endOfElement(store, holder.start) === cursor.position) {
        holder = holder.outer;
      } else continue;
      positions.push(cursor.position);
      holders.push(holder);
    }
  }
  index.fragmentsRead = Math.max(index.fragmentsRead, lastFragment + 1);
  index.length = positions.length;
  // One look at the names of a small message is no work worth keeping.
  if (lastFragment > 0 || positions.length > 1) indexes.set(store.fragments, index);
  return index;
}

/** Whether an element around a range has `xml:space="preserve"` in force. */
export function inheritsPreservedSpace(range: Range): boolean {
  const space = outerAttributesOf(range)?.find(({ name }) => name.localName === "space");
  return space?.value === "preserve";
}
