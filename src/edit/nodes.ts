import type { Doctype, EntityReference } from "../infoset/items.js";
import type { QName } from "../infoset/names.js";
import type { TypedValue } from "../infoset/typed-value.js";

/** What a recipe changes: the content of a document, mark or forest. Valid during the recipe. */
export interface XmlDraft {
  /** The top-level nodes: the root, and whatever stands beside it. */
  children: XmlNode[];
}

/** An element in a draft. Its `children` are built when they are first read. */
export interface ElementNode {
  /** Tells an element from the other nodes. */
  type: "element";
  /** Replace it, or set one of its parts, to rename the element. */
  name: QName;
  /** In document order, with no namespace declarations among them. */
  attributes: AttributeNode[];
  /** What the element itself declares. */
  namespaces: NamespaceNode[];
  /** Its content, in order. Change it as any array. */
  children: XmlNode[];
}

/** An attribute in a draft. To change a typed value, replace it. */
export interface AttributeNode {
  /** Replace it, or set one of its parts, to rename the attribute. */
  name: QName;
  /** Plain characters, which are escaped when they are written, or typed data. */
  value: string | TypedValue;
}

/** A namespace declaration in a draft. */
export interface NamespaceNode {
  /** `""` for the default namespace. */
  prefix: string;
  /** `""` undeclares the prefix. */
  uri: string;
}

/** Anything in a draft. To change a typed value, replace it. */
export type XmlNode =
  | ElementNode
  /** Plain characters, which are escaped when they are written. */
  | { type: "text"; value: string }
  /** Characters that are written as a CDATA section. */
  | { type: "cdata"; value: string }
  /** The text between `<!--` and `-->`. */
  | { type: "comment"; value: string }
  /** Content that is held as data. */
  | { type: "typedValue"; value: TypedValue }
  /** The parts of `<?target data?>`. */
  | { type: "processingInstruction"; target: string; data: string }
  /** An entity that was not expanded. */
  | { type: "entityReference"; reference: EntityReference }
  /** The document type declaration, before the root. */
  | { type: "doctype"; doctype: Doctype };
