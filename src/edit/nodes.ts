import type { Doctype, EntityReference } from "../infoset/items.js";
import type { QName } from "../infoset/names.js";
import type { TypedValue } from "../infoset/typed-value.js";

/** What a recipe changes: the content of a document, mark or forest. Valid during the recipe. */
export interface XmlDraft {
  children: XmlNode[];
}

/** An element in a draft. Its `children` are built when they are first read. */
export interface ElementNode {
  type: "element";
  name: QName;
  attributes: AttributeNode[];
  /** What the element itself declares. */
  namespaces: NamespaceNode[];
  children: XmlNode[];
}

/** An attribute in a draft. To change a typed value, replace it. */
export interface AttributeNode {
  name: QName;
  value: string | TypedValue;
}

/** A namespace declaration in a draft. */
export interface NamespaceNode {
  prefix: string;
  uri: string;
}

/** Anything in a draft. To change a typed value, replace it. */
export type XmlNode =
  | ElementNode
  | { type: "text"; value: string }
  | { type: "cdata"; value: string }
  | { type: "comment"; value: string }
  | { type: "typedValue"; value: TypedValue }
  | { type: "processingInstruction"; target: string; data: string }
  | { type: "entityReference"; reference: EntityReference }
  | { type: "doctype"; doctype: Doctype };
