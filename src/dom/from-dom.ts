/**
 * dom/ copies between buffers and any W3C DOM. It imports none: it reads the nodes that it is
 * given, and makes new ones through their document.
 */
import { quote, refuse } from "../base/errors.js";
import { TextMap } from "../base/text-map.js";
import { Assembler } from "../buffer/assembler.js";
import type { AttributeEntry, NameInit } from "../buffer/start-tag.js";
import { bufferOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { isNcName, isWhitespace } from "../infoset/characters.js";
import { parseDeclaration } from "../infoset/declaration.js";
import { checkedInfo, type DocumentInfo, isXml11 } from "../infoset/items.js";
import {
  declaredPrefix,
  internName,
  internString,
  splitName,
  XML_NAMESPACE,
} from "../infoset/names.js";
import { checkedBinding } from "../infoset/namespaces.js";
import { Scope } from "../infoset/scope.js";
import type { BufferKind, XmlAttribute } from "../store/store.js";
import {
  documentOf,
  type DomDoctype,
  type DomElement,
  type DomName,
  type DomNode,
  NodeType,
  templateContent,
} from "./nodes.js";

const KINDS: ReadonlyMap<number, BufferKind> = new Map([
  [NodeType.Document, "document"],
  [NodeType.Element, "element"],
  [NodeType.Fragment, "forest"],
]);

/**
 * Captures a DOM document, element or fragment, in linear time. An element brings its ancestors'
 * namespaces, and missing declarations are added. The buffer keeps nothing of the DOM alive.
 */
export function fromDom(node: DomNode): XmlBuffer {
  const kind = KINDS.get(node.nodeType);
  if (kind === undefined) {
    throw new TypeError("fromDom takes a document, an element or a document fragment");
  }
  const info = infoOf(node);
  const assembler = new Assembler(
    { info, systemId: undefined, outerAttributes: outerAttributes(node) },
    inheritedScope(node, isXml11(info)),
  );
  if (kind === "element") writeTree(node, assembler);
  else writeChildren(node, kind === "document", assembler);
  return bufferOf(assembler.finish(kind));
}

function writeChildren(parent: DomNode, isDocument: boolean, assembler: Assembler): void {
  for (let child = parent.firstChild; child !== null; child = child.nextSibling) {
    // xmldom keeps the declaration, and the whitespace around the root, as nodes.
    const isLayout = child.nodeType === NodeType.Text && isWhitespace(child.nodeValue ?? "");
    if (!isDocument || !(isLayout || isXmlDeclaration(child))) writeTree(child, assembler);
  }
}

function isXmlDeclaration(node: DomNode | null | undefined): node is DomNode {
  return (
    node?.nodeType === NodeType.Instruction &&
    node.nodeName === "xml" &&
    node.parentNode?.firstChild === node
  );
}

function infoOf(node: DomNode): DocumentInfo {
  const document = documentOf(node);
  const first = document?.firstChild;
  if (isXmlDeclaration(first)) return parseDeclaration(`<?xml ${first.nodeValue ?? ""}?>`);
  return checkedInfo({ version: document?.xmlVersion === "1.1" ? "1.1" : undefined });
}

/** Outermost first. */
function ancestorsOf(node: DomNode): DomElement[] {
  const ancestors: DomElement[] = [];
  for (let up = node.parentNode; up?.nodeType === NodeType.Element; up = up.parentNode) {
    ancestors.push(up as DomElement);
  }
  return ancestors.reverse();
}

function outerAttributes(node: DomNode): XmlAttribute[] | undefined {
  const byName = new TextMap<XmlAttribute>();
  for (const ancestor of ancestorsOf(node)) {
    for (const { nodeName, value } of Array.from(ancestor.attributes)) {
      const [prefix, localName] = splitName(nodeName);
      if (prefix !== "xml" || !isNcName(localName)) continue;
      const name = internName(prefix, XML_NAMESPACE, localName).qname;
      byName.set(localName, { name, value: internString(value) });
    }
  }
  return byName.size === 0 ? undefined : [...byName.values()];
}

/** The nearest ancestor wins, whether it declares a prefix or only uses it. */
function inheritedScope(node: DomNode, xml11: boolean): Scope | undefined {
  let scope: Scope | undefined;
  for (const ancestor of ancestorsOf(node)) {
    const isBare = !ancestor.namespaceURI && !ancestor.nodeName.includes(":");
    const bindings = isBare ? [checkedBinding("", "", xml11)] : [];
    for (const attribute of Array.from(ancestor.attributes)) {
      const declared = declaredPrefix(attribute.nodeName);
      const prefix = declared ?? attribute.prefix;
      const uri = declared === undefined ? attribute.namespaceURI : attribute.value;
      if (typeof prefix === "string" && typeof uri === "string") {
        bindings.push(checkedBinding(prefix, uri, xml11));
      }
    }
    if (ancestor.namespaceURI) {
      bindings.push(checkedBinding(ancestor.prefix ?? "", ancestor.namespaceURI, xml11));
    }
    scope = Scope.extend(scope, bindings);
  }
  return scope;
}

function writeTree(top: DomNode, assembler: Assembler): void {
  /** The next node to write at each level. A template has two levels, and only the outer ends it. */
  const levels: { next: DomNode | null; endsElement: boolean }[] = [];
  const write = (node: DomNode): void => {
    writeNode(node, assembler);
    if (node.nodeType !== NodeType.Element) return;
    levels.push({ next: node.firstChild, endsElement: true });
    const content = templateContent(node);
    if (content !== undefined) levels.push({ next: content.firstChild, endsElement: false });
  };
  write(top);
  for (let level = levels.at(-1); level !== undefined; level = levels.at(-1)) {
    const { next } = level;
    if (next !== null) {
      level.next = next.nextSibling;
      write(next);
    } else if (levels.pop()?.endsElement === true) assembler.end();
  }
}

function writeNode(node: DomNode, assembler: Assembler): void {
  const value = node.nodeValue ?? "";
  switch (node.nodeType) {
    case NodeType.Element:
      assembler.start(nameOf(node), Array.from((node as DomElement).attributes, entryOf));
      break;
    case NodeType.Text:
      assembler.text(wholeCharacters(node));
      break;
    case NodeType.CData:
      assembler.cdata(value);
      break;
    case NodeType.Comment:
      assembler.comment(value);
      break;
    case NodeType.Instruction:
      assembler.instruction(node.nodeName, value);
      break;
    case NodeType.EntityReference:
      assembler.reference({ name: node.nodeName });
      break;
    case NodeType.Doctype: {
      const { name, publicId, systemId, internalSubset } = node as DomDoctype;
      assembler.doctype({
        name,
        publicId: identifier(publicId),
        systemId: identifier(systemId),
        internalSubset: internalSubset || undefined,
      });
      break;
    }
    default:
      refuse("invalid-structure", `XML cannot hold the node ${quote(node.nodeName)} here`);
  }
}

/** `splitText` can cut a surrogate pair. The second half then goes with the first. */
function wholeCharacters(node: DomNode): string {
  const textOf = (other: DomNode | null): string =>
    other?.nodeType === NodeType.Text ? (other.nodeValue ?? "") : "";
  const cuts = (before: string, after: string): boolean =>
    /^[\ud800-\udbff][\udc00-\udfff]$/.test(before.slice(-1) + after.slice(0, 1));
  const [previous, own, next] = [node.previousSibling, node, node.nextSibling].map(textOf);
  return own.slice(cuts(previous, own) ? 1 : 0) + (cuts(own, next) ? next[0] : "");
}

/** A node made without a namespace-aware method has its whole name as its local name. */
function nameOf({ nodeName, namespaceURI, prefix, localName }: DomName): NameInit {
  const local = localName ?? nodeName;
  if (!namespaceURI && local.includes(":")) return local;
  return { namespaceURI: namespaceURI ?? "", prefix: prefix ?? "", localName: local };
}

function entryOf(attribute: DomName & { readonly value: string }): AttributeEntry {
  const isDeclaration = declaredPrefix(attribute.nodeName) !== undefined;
  return {
    name: isDeclaration ? attribute.nodeName : nameOf(attribute),
    value: attribute.value,
    flags: 0,
  };
}

/** The DOM has `""` for an absent identifier, and xmldom leaves the quotes on. */
function identifier(value: string | null | undefined): string | undefined {
  return value ? value.replace(/^(["'])(.*)\1$/s, "$2") : undefined;
}
