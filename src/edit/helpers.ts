import { type Draft, isDraft, original } from "immer";
import { requireString } from "../base/errors.js";
import { type NameInit, partsOf } from "../buffer/start-tag.js";
import { rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { declaredPrefix, hasName, type QName, splitName } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { nodesOf } from "./materialize.js";
import type { ElementNode, XmlNode } from "./nodes.js";
import { intactOrigin } from "./origin.js";

/**
 * Names that were given as strings. Their namespace is whatever their prefix means where they end
 * up.
 */
const unresolved = new WeakSet<QName>();

function qnameOf(name: NameInit): QName {
  if (typeof name !== "string") return Object.freeze(partsOf(name));
  const [prefix, localName] = splitName(name);
  const qname = Object.freeze({ namespaceURI: "", prefix, localName, qualifiedName: name });
  unresolved.add(qname);
  return qname;
}

export function nameToWrite(name: QName): NameInit {
  return unresolved.has(name) ? name.qualifiedName : name;
}

/**
 * A new element for a draft. A name given as a string is read in the scope where the element ends
 * up, an attribute named `xmlns…` is a declaration, and a string among the children is text.
 */
export function element(
  name: NameInit,
  attributes: Readonly<Record<string, string | TypedValue>> = {},
  children: string | Iterable<XmlNode | string> = [],
): ElementNode {
  const made: ElementNode = {
    type: "element",
    name: qnameOf(name),
    attributes: [],
    namespaces: [],
    children: Array.from(typeof children === "string" ? [children] : children, (child) =>
      typeof child === "string" ? { type: "text", value: child } : child,
    ),
  };
  for (const [key, value] of Object.entries(attributes)) setAttribute(made, key, value);
  return made;
}

/**
 * A buffer's content, less any DOCTYPE, as frozen nodes to put in a draft. They keep their
 * namespaces, are copied as ranges, and last for good. To change them, `edit` the buffer first.
 */
export function graft(buffer: XmlBuffer): XmlNode[] {
  return nodesOf(rangeOf(buffer)).filter((node) => node.type !== "doctype");
}

function indexOfAttribute(target: ElementNode, name: NameInit): number {
  const { qualifiedName, prefix, localName, namespaceURI } = qnameOf(name);
  const uri = typeof name === "string" && prefix !== "" ? uriAt(target, prefix) : namespaceURI;
  return target.attributes.findIndex(
    ({ name: other }) =>
      (typeof name === "string" && other.qualifiedName === qualifiedName) ||
      (uri !== undefined && hasName(other, localName, uri)),
  );
}

/** What a prefix means on an element, as far as that is known before the edit ends. */
function uriAt(target: ElementNode, prefix: string): string | undefined {
  const origin = intactOrigin(isDraft(target) ? original(target as Draft<ElementNode>) : target);
  return (
    target.namespaces.find((declared) => declared.prefix === prefix)?.uri ??
    Scope.lookup(origin?.scope, prefix)
  );
}

function requireElement(target: ElementNode | undefined): void {
  if (target?.type !== "element") {
    throw new TypeError("Expected an element: did findElement find one?");
  }
}

/**
 * Sets or adds an attribute or an `xmlns` declaration or, given undefined, removes it. Searches the
 * element's attributes.
 */
export function setAttribute(
  target: ElementNode,
  name: NameInit,
  value: string | TypedValue | undefined,
): void {
  requireElement(target);
  const prefix = typeof name === "string" ? declaredPrefix(name) : undefined;
  if (prefix !== undefined) {
    setNamespace(target, prefix, value as string | undefined);
    return;
  }
  const { attributes } = target;
  const index = indexOfAttribute(target, name);
  if (value === undefined) {
    if (index >= 0) attributes.splice(index, 1);
  } else if (index >= 0) {
    attributes[index].value = value;
  } else {
    attributes.push({ name: qnameOf(name), value });
  }
}

function setNamespace({ namespaces }: ElementNode, prefix: string, uri: string | undefined): void {
  const index = namespaces.findIndex((declared) => declared.prefix === prefix);
  if (uri === undefined) namespaces.splice(index, index < 0 ? 0 : 1);
  else if (index < 0) namespaces.push({ prefix, uri });
  else namespaces[index].uri = uri;
}

/** Replaces all that is inside an element with text. */
export function setText(target: ElementNode, value: string): void {
  requireElement(target);
  requireString(value, "Text");
  const { children } = target;
  if (children.length === 1 && children[0].type === "text") children[0].value = value;
  else if (children.length > 0 || value !== "") target.children = [{ type: "text", value }];
}
