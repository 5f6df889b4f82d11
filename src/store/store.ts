import type { DocumentInfo } from "../infoset/items.js";
import type { QName } from "../infoset/names.js";
import type { Scope } from "../infoset/scope.js";
import type { Fragment, StoredObject } from "./fragment.js";
import { Extent, Slot } from "./layout.js";
import { fragmentOf, offsetOf, positionOf, recordEnd } from "./records.js";

/**
 * store/ holds captured events: the layout of their words, the one writer that makes fragments of
 * them, and the cursor and the walks that read them. It trusts what it is given.
 */

/** An attribute such as `xml:lang`, which holds for all that is inside its element. */
export interface XmlAttribute {
  readonly name: QName;
  readonly value: string;
}

/** What is known of a store's content as a whole. */
export interface Origin {
  readonly info: DocumentInfo;
  readonly systemId: string | undefined;
  /** The `xml:*` attributes of the elements that the content was taken out of. */
  readonly outerAttributes?: readonly XmlAttribute[] | undefined;
}

/** Captured events. What is in it never changes, though a builder may still be adding more. */
export interface Store extends Origin {
  readonly fragments: readonly Fragment[];
  /** For each fragment, where the elements that it leaves open end: 0 until a builder ends them. */
  readonly farEnds: readonly (readonly number[])[];
}

/** Every store is made here, so that all have one shape. */
export function storeOf(
  fragments: Store["fragments"],
  farEnds: Store["farEnds"],
  { info, systemId, outerAttributes }: Origin,
): Store {
  return { fragments, farEnds, info, systemId, outerAttributes };
}

/** A whole document, one element, or any content: several trees, text, or nothing. */
export type BufferKind = "document" | "element" | "forest";

/** Balanced events of a store, with the namespaces they inherit. This is all that a buffer is. */
export interface Range {
  readonly kind: BufferKind;
  readonly store: Store;
  readonly start: number;
  readonly end: number;
  readonly scope: Scope | undefined;
}

/** The position of the record that follows the one at `position`. */
export function positionAfter(store: Store, position: number): number {
  const index = fragmentOf(position);
  const { words, length } = store.fragments[index];
  const next = recordEnd(words, offsetOf(position));
  return next === length ? positionOf(index + 1, 0) : positionOf(index, next);
}

/** The position of the end record of the element that starts at `start`. */
export function endOfElement(store: Store, start: number): number {
  const index = fragmentOf(start);
  const extent = store.fragments[index].words[offsetOf(start) + Slot.Extent];
  return extent < Extent.Far ? start + extent : store.farEnds[index][extent - Extent.Far];
}

/**
 * Whether a fragment that the range touches holds an object of some sort. It looks at no event, so
 * it is the cheap way to learn that there is none to look for.
 */
export function objectsNear(
  { store, start, end }: Range,
  matches: (object: StoredObject) => boolean,
): boolean {
  for (let index = fragmentOf(start); start < end && index <= fragmentOf(end - 1); index++) {
    if (store.fragments[index].contents().objects.some(matches)) return true;
  }
  return false;
}
