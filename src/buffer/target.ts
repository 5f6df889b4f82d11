import type { QName } from "../infoset/names.js";
import { rootOf } from "../store/navigate.js";
import type { Store } from "../store/store.js";
import { isBuffer, rangeOf, type XmlBuffer } from "./xml-buffer.js";

/** What a mark or an XPath node stands for, in terms that both a query and an edit know. */
export interface Target {
  readonly store: Store;
  /** The position of its first record or, for an attribute, of its element's. */
  readonly position: number;
  /** Where a run of text ends. Undefined for anything else. */
  readonly textEnd?: number | undefined;
  readonly attribute?: QName | undefined;
}

/** The method by which an XPath node gives its `Target`. */
export const TARGET: unique symbol = Symbol("target");

/** A node that a query found: an `XPathNode` from `xml-stream-buffer/xpath`. */
export interface FoundNode {
  /** The node as a buffer. */
  mark(): XmlBuffer;
}

export function isTarget(value: unknown): value is XmlBuffer | FoundNode {
  return isBuffer(value) || TARGET in Object(value);
}

export function targetOf(value: XmlBuffer | FoundNode): Target {
  if (TARGET in value) return (value as { [TARGET](): Target })[TARGET]();
  const { store, start } = rootOf(rangeOf(value as XmlBuffer));
  return { store, position: start };
}
