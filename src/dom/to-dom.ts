import { quote, refuse } from "../base/errors.js";
import { rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { quoted } from "../infoset/doctype-markup.js";
import type { Handler } from "../infoset/handler.js";
import type { Doctype } from "../infoset/items.js";
import { declarationName, XMLNS_NAMESPACE } from "../infoset/names.js";
import { fitsDocument } from "../store/navigate.js";
import { inheritedByEach } from "../store/repetition.js";
import {
  documentOf,
  type DomDocument,
  type DomElement,
  type DomNode,
  type DomParent,
  NodeType,
  templateContent,
} from "./nodes.js";

/** The type of a parent's children in its own DOM. */
export type ChildOf<Parent extends DomNode> = NonNullable<Parent["firstChild"]>;

/**
 * Appends a buffer's content to a DOM document, element or fragment, and returns the nodes added.
 * It takes linear time, and adds nothing if it fails. Only a document receives the DOCTYPE.
 */
export function toDom<Parent extends DomNode>(
  buffer: XmlBuffer,
  parent: Parent,
): ChildOf<Parent>[] {
  const range = rangeOf(buffer);
  const isDocument = parent.nodeType === NodeType.Document;
  const document = documentOf(parent);
  if (
    !document ||
    !(isDocument || parent.nodeType === NodeType.Element || parent.nodeType === NodeType.Fragment)
  ) {
    throw new TypeError("toDom appends to a document, an element or a document fragment");
  }
  if (isDocument && !fitsDocument(range)) {
    throw new TypeError(
      "A DOM document has one root and no text: append a forest to an element or a fragment",
    );
  }
  if (isDocument && hasChild(parent, NodeType.Element)) {
    throw new TypeError("The DOM document already has a root");
  }
  // Each top element will get an attribute for each binding.
  inheritedByEach(range);
  const nodes: DomNode[] = [];
  buffer.replay(nodeMaker(document, nodes, isDocument && !hasChild(parent, NodeType.Doctype)));
  const undeclares = isUnderDefaultNamespace(parent);
  for (const node of nodes) {
    // Not every serializer sees to this itself.
    if (
      undeclares &&
      node.nodeType === NodeType.Element &&
      !(node as DomElement).hasAttribute("xmlns")
    ) {
      (node as DomElement).setAttributeNS(XMLNS_NAMESPACE, "xmlns", "");
    }
    append(parent as Parent & DomParent, node);
  }
  return nodes;
}

function append(parent: DomParent, node: DomNode): unknown {
  return (templateContent(parent) ?? parent).appendChild(node);
}

function isUnderDefaultNamespace(parent: DomNode): boolean {
  for (let up: DomNode | null = parent; up?.nodeType === NodeType.Element; up = up.parentNode) {
    const { prefix, namespaceURI, attributes } = up as DomElement;
    if (!prefix) return Boolean(namespaceURI);
    const declared = Array.from(attributes).find(({ nodeName }) => nodeName === "xmlns");
    if (declared !== undefined) return declared.value !== "";
  }
  return false;
}

/** xmldom, which alone has an `internalSubset`, wants identifiers with their quotes. */
function doctypeNode(
  { implementation }: DomDocument,
  { name, publicId, systemId, internalSubset }: Doctype,
): DomNode {
  const standard = implementation.createDocumentType(name, publicId ?? "", systemId ?? "");
  if (!("internalSubset" in standard)) return standard;
  const system = publicId === undefined && systemId === undefined ? "" : quoted(systemId ?? "");
  return implementation.createDocumentType(
    name,
    publicId === undefined ? "" : quoted(publicId),
    system,
    internalSubset,
  );
}

function hasChild(parent: DomNode, type: NodeType): boolean {
  let child = parent.firstChild;
  while (child !== null && child.nodeType !== type) child = child.nextSibling;
  return child !== null;
}

/**
 * An element joins its parent at its end, while the parent has no ancestors for the DOM to search.
 */
function nodeMaker(document: DomDocument, top: DomNode[], takesDoctype: boolean): Handler {
  const open: DomParent[] = [];
  const declarations: [prefix: string, uri: string][] = [];
  const add = (node: DomNode): unknown =>
    open.length === 0 ? top.push(node) : append(open[open.length - 1], node);
  return {
    doctype: (doctype) => takesDoctype && add(doctypeNode(document, doctype)),
    startPrefixMapping: (prefix, uri) => declarations.push([prefix, uri]),
    startElement(name, attributes): void {
      const element = document.createElementNS(name.namespaceURI || null, name.qualifiedName);
      for (const [prefix, uri] of declarations.splice(0)) {
        element.setAttributeNS(XMLNS_NAMESPACE, declarationName(prefix), uri);
      }
      for (let index = 0; index < attributes.length; index++) {
        const { namespaceURI, qualifiedName } = attributes.name(index);
        element.setAttributeNS(namespaceURI || null, qualifiedName, attributes.value(index));
      }
      open.push(element);
    },
    endElement: () => add(open.pop() as DomParent),
    text: (value) => add(document.createTextNode(value)),
    cdata(value): void {
      // An HTML document has no CDATA sections, and in no document can one hold its own end.
      if (document.contentType === "text/html") add(document.createTextNode(value));
      else for (const part of value.split(/(?<=\]\])(?=>)/)) add(document.createCDATASection(part));
    },
    comment: (value) => add(document.createComment(value)),
    processingInstruction: (target, data) =>
      add(document.createProcessingInstruction(target, data)),
    entityReference: ({ name }) =>
      refuse(
        "unexpanded-entity",
        `The entity ${quote(name)} was not expanded, and the DOM has no node for that`,
      ),
  };
}
