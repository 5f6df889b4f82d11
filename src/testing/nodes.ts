/** The plain tree that an arbitrary generates, and then builds. */
import type { DoctypeInit } from "../infoset/items.js";
import type { QName } from "../infoset/names.js";
import type { TypedValue } from "../infoset/typed-value.js";

export interface ModelAttribute {
  readonly name: QName;
  readonly value: string | TypedValue;
  /** What a DTD says of it, as the store has that. */
  readonly flags?: number;
}

export interface ModelElement {
  readonly type: "element";
  readonly name: QName;
  readonly namespaces: readonly (readonly [prefix: string, uri: string])[];
  readonly attributes: readonly ModelAttribute[];
  readonly children: readonly ModelNode[];
}

export type ModelNode =
  | ModelElement
  | { readonly type: "text" | "cdata" | "comment"; readonly value: string }
  | { readonly type: "typedValue"; readonly value: TypedValue }
  | { readonly type: "processingInstruction"; readonly target: string; readonly data: string }
  | { readonly type: "doctype"; readonly doctype: DoctypeInit };
