/** The parts of the DOM Standard that are used, so that any implementation will do. */

/** Any DOM node: a browser's, @xmldom/xmldom's or slimdom's. */
export interface DomNode {
  /** The DOM's number for the kind of node: 1 for an element, 9 for a document. */
  readonly nodeType: number;
  /** An element's qualified name, an instruction's target, or a label such as `#text`. */
  readonly nodeName: string;
  /** The characters of a text, CDATA section, comment or instruction. */
  readonly nodeValue: string | null;
  /** Followed upwards to find the namespaces in scope. */
  readonly parentNode: DomNode | null;
  /** Where the node's content starts; null if it has none. */
  readonly firstChild: DomNode | null;
  /** The node before this one in its parent, or null. */
  readonly previousSibling: DomNode | null;
  /** The node after this one in its parent, or null. */
  readonly nextSibling: DomNode | null;
}

export const enum NodeType {
  Element = 1,
  Text = 3,
  CData = 4,
  EntityReference = 5,
  Instruction = 7,
  Comment = 8,
  Document = 9,
  Doctype = 10,
  Fragment = 11,
}

export interface DomName {
  readonly nodeName: string;
  readonly namespaceURI?: string | null;
  readonly prefix?: string | null;
  readonly localName?: string | null;
}

export interface DomElement extends DomNode, DomName {
  readonly attributes: ArrayLike<DomName & { readonly value: string }>;
  hasAttribute(qualifiedName: string): boolean;
  setAttributeNS(namespaceURI: string | null, qualifiedName: string, value: string): void;
}

export interface DomDoctype extends DomNode {
  readonly name: string;
  readonly publicId?: string | null;
  readonly systemId?: string | null;
  readonly internalSubset?: string | null;
}

export interface DomParent extends DomNode {
  readonly ownerDocument: DomDocument | null;
  appendChild(node: DomNode): unknown;
}

export interface DomDocument extends DomParent {
  readonly contentType?: string;
  readonly xmlVersion?: string | null;
  readonly implementation: {
    createDocumentType(name: string, publicId: string, systemId: string, subset?: string): DomNode;
  };
  createElementNS(namespaceURI: string | null, qualifiedName: string): DomElement & DomParent;
  createTextNode(data: string): DomNode;
  createCDATASection(data: string): DomNode;
  createComment(data: string): DomNode;
  createProcessingInstruction(target: string, data: string): DomNode;
}

/** HTML §4.12.3: what is written inside a `template` lives in a fragment of its own. */
export function templateContent(node: DomNode): DomParent | undefined {
  const { localName, namespaceURI, content } = node as DomElement & { content?: DomParent };
  return localName === "template" && namespaceURI === "http://www.w3.org/1999/xhtml"
    ? content
    : undefined;
}

export function documentOf(node: DomNode): DomDocument | null {
  return node.nodeType === NodeType.Document
    ? (node as DomDocument)
    : (node as DomParent).ownerDocument;
}
