import type { DocumentInfo } from "../infoset/items.js";
import type { Scope } from "../infoset/scope.js";
import type { Fragment, StoredObject } from "./fragment.js";
import { Extent, Slot } from "./layout.js";
import { fragmentOf, offsetOf } from "./records.js";

/** Captured events. What is in it never changes, though a builder may still be adding more. */
export interface Store {
  readonly fragments: readonly Fragment[];
  /** For each fragment, where the elements that it leaves open end: 0 until a builder ends them. */
  readonly farEnds: readonly (readonly number[])[];
  readonly info: DocumentInfo;
  readonly systemId: string | undefined;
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
