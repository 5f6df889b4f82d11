import { type Draft, isDraft, original } from "immer";
import { requireString } from "../base/errors.js";
import { type NameInit, partsOf, withNamespaceRead } from "../buffer/start-tag.js";
import { isTarget, type Target, targetOf } from "../buffer/target.js";
import { rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { declaredPrefix, type QName, qualify, splitName } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { peek, Watch } from "./drafts.js";
import { elementOf, type Found } from "./find.js";
import { withHoles } from "./holes.js";
import { nodesOf } from "./materialize.js";
import type { ElementNode, XmlNode } from "./nodes.js";
import { intactOrigin } from "./origin.js";
import { editOf, placesOf } from "./places.js";
import type { ScopeNotes } from "./scope-notes.js";

/**
 * A name that was given as a string. Its namespace is whatever its prefix means where it ends up.
 * The flag is plain data, so that it survives cloning.
 */
interface OpenName extends QName {
  readonly readInScope?: true;
}

function qnameOf(given: NameInit): OpenName {
  const name = withNamespaceRead(given);
  if (typeof name !== "string") return partsOf(name);
  const [prefix, localName] = splitName(name);
  return { namespaceURI: "", prefix, localName, qualifiedName: name, readInScope: true };
}

export function nameToWrite(name: OpenName): NameInit {
  if (name.readInScope !== true || name.namespaceURI !== "") return name;
  const [prefix, localName] = splitName(name.qualifiedName);
  const isRenamed = prefix !== name.prefix || localName !== name.localName;
  return isRenamed ? qualify(name.prefix, name.localName) : name.qualifiedName;
}

/**
 * A new element for a draft. A name given as a string is read in the scope where the element ends
 * up, an attribute named `xmlns…` is a declaration, and a string among the children is text.
 */
export function element(
  name: NameInit,
  attributes: Readonly<Record<string, string | TypedValue | undefined>> = {},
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
  for (const [key, value] of Object.entries(attributes)) {
    const prefix = declaredPrefix(key);
    if (value === undefined) continue;
    if (prefix === undefined) made.attributes.push({ name: qnameOf(key), value });
    else made.namespaces.push({ prefix, uri: value as string });
  }
  return made;
}

/**
 * A buffer's content, less any DOCTYPE, as frozen nodes to put in a draft. They keep their
 * namespaces, are copied as ranges, and last for good. To change them, `edit` the buffer first.
 */
export function graft(buffer: XmlBuffer): XmlNode[] {
  return nodesOf(rangeOf(buffer), true).filter((node) => node.type !== "doctype");
}

function attributeIndex(target: ElementNode, given: NameInit): number {
  const name = withNamespaceRead(given);
  const { prefix, localName, namespaceURI } = qnameOf(name);
  const uri = typeof name === "string" && prefix !== "" ? uriAt(target, prefix) : namespaceURI;
  return peek(target.attributes).findIndex((attribute) => {
    const other = peek(peek(attribute).name) as OpenName;
    if (other.localName !== localName) return false;
    // A name with a namespace and no prefix will be given one, so it is not written as it looks.
    const looksAsWritten = other.prefix !== "" || other.namespaceURI === "";
    if (typeof name === "string" && looksAsWritten && other.prefix === prefix) return true;
    const isOpen = typeof nameToWrite(other) === "string" && other.prefix !== "";
    return uri !== undefined && uri === (isOpen ? uriAt(target, other.prefix) : other.namespaceURI);
  });
}

/** What a prefix means on an element, as far as that is known before the edit ends. */
function uriAt(target: ElementNode, prefix: string): string | undefined {
  const origin = intactOrigin(isDraft(target) ? original(target as Draft<ElementNode>) : target);
  return (
    target.namespaces.find((declared) => declared.prefix === prefix)?.uri ??
    Scope.lookup(origin?.scope, prefix)
  );
}

function requireElement(target: ElementNode | Found | undefined): ElementNode {
  const node = isTarget(target) ? elementOf(editOf(targetOf(target)).draft, target) : target;
  if (node?.type !== "element") {
    const hint = isTarget(target) ? "has it been removed?" : "did findElement find one?";
    throw new TypeError(`Expected an element: ${hint}`);
  }
  return node;
}

/**
 * Sets or adds an attribute or an `xmlns` declaration or, given undefined, removes it. Searches the
 * element's attributes. The element can be given as a mark or an XPath node.
 */
export function setAttribute(
  target: ElementNode | Found,
  name: NameInit,
  value: string | TypedValue | undefined,
): void {
  const node = requireElement(target);
  const prefix = typeof name === "string" ? declaredPrefix(name) : undefined;
  Watch.quietly(node, () => {
    if (prefix !== undefined) {
      setNamespace(node, prefix, value as string | undefined);
      return;
    }
    const { attributes } = node;
    const index = attributeIndex(node, name);
    if (value === undefined) {
      if (index >= 0) attributes.splice(index, 1);
    } else if (index >= 0) attributes[index].value = value;
    else attributes.push({ name: qnameOf(name), value });
  });
}

function setNamespace(node: ElementNode, prefix: string, uri: string | undefined): void {
  const { namespaces } = node;
  const index = namespaces.findIndex((declared) => declared.prefix === prefix);
  if (uri !== undefined) {
    if (index < 0) namespaces.push({ prefix, uri });
    else namespaces[index].uri = uri;
  } else {
    if (index >= 0) namespaces.splice(index, 1);
    if (uriAt(node, prefix)) disown(node, prefix);
  }
}

function disown(node: ElementNode & ScopeNotes, prefix: string): void {
  node.disowned = [...(node.disowned ?? []), prefix];
}

/**
 * Removes an element's declaration of a prefix, and keeps the elements inside it from declaring it
 * in turn. Only those whose names use the prefix still do.
 */
export function removeNamespace(target: ElementNode | Found, prefix: string): void {
  const node = requireElement(target);
  if (!uriAt(node, prefix)) return;
  const index = node.namespaces.findIndex((declared) => declared.prefix === prefix);
  if (index >= 0) node.namespaces.splice(index, 1);
  disown(node, prefix);
}

/**
 * Replaces all that is inside an element with text. The element can be given as a mark or an XPath
 * node; a node that is an attribute, text, a comment or an instruction gets this as its value.
 */
export function setText(target: ElementNode | Found, value: string): void {
  requireString(value, "Text");
  if (isTarget(target) && setValue(targetOf(target), value)) return;
  const node = requireElement(target);
  const { children } = node;
  const [only] = children.length === 1 ? children : [undefined];
  if (only?.type === "text") Watch.quietly(node, () => (only.value = value));
  else if (
    children.length > 0 &&
    isDraft(children) &&
    peek(children).every((child) => peek(child).type !== "element")
  ) {
    // No element comes or goes, so an index of them still holds.
    Watch.quietly(node, () => children.splice(0, children.length, { type: "text", value }));
  } else if (children.length > 0 || (value !== "" && !isDraft(children))) {
    node.children = [{ type: "text", value }];
  } else if (value !== "") Watch.quietly(node, () => children.push({ type: "text", value }));
}

/** Returns false, and does nothing, if the target is an element. */
function setValue(target: Target, value: string): boolean {
  const { draft } = editOf(target);
  const nodes = withHoles(draft, () =>
    placesOf(draft, target).map(({ holder, index }) => holder.children[index]),
  );
  for (const [at, node] of nodes.entries()) {
    if (target.attribute !== undefined) setAttribute(node as ElementNode, target.attribute, value);
    else if (node.type === "element") return false;
    else if (node.type === "comment") node.value = value;
    else if (node.type === "processingInstruction") node.data = value;
    // In place, so that the node is found again.
    else Object.assign(node, { type: "text", value: at === 0 ? value : "" });
  }
  return nodes.length > 0;
}
