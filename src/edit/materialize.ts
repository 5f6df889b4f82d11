import { showContent } from "../buffer/visible.js";
import { copyTypedValue, type StoredValue, type TypedValue } from "../infoset/typed-value.js";
import { Cursor } from "../store/cursor.js";
import { Op } from "../store/layout.js";
import { contentOf } from "../store/navigate.js";
import { isStart } from "../store/records.js";
import type { Range } from "../store/store.js";
import type { AttributeNode, ElementNode, XmlNode } from "./nodes.js";
import { intactOrigin, type NodeOrigin, trace } from "./origin.js";
import { namespaceNodes, plainScope } from "./scope-notes.js";

/** Frozen nodes for the top level of a range. Nothing below it is read. */
export function nodesOf(range: Range, isGraft: boolean = false): XmlNode[] {
  return Object.freeze(listNodes(range, isGraft)) as XmlNode[];
}

function listNodes(range: Range, isGraft: boolean): XmlNode[] {
  const { store, scope } = range;
  const nodes: XmlNode[] = [];
  for (const cursor = Cursor.over(range); cursor.advance();) {
    const isElement = isStart(cursor.op);
    const kind: Range["kind"] = isElement ? "element" : "forest";
    const origin = {
      kind,
      store,
      start: cursor.position,
      end: 0,
      scope,
      node: undefined as XmlNode | undefined,
      children: undefined,
      isGraft,
    };
    const node = isElement ? elementAt(cursor, origin) : leafAt(cursor);
    if (isElement) cursor.skipToEnd();
    origin.end = cursor.nextPosition;
    nodes.push((origin.node = trace(node, origin)));
  }
  return nodes;
}

/** immer drafts only own properties, and needs each read of one to give the same value. */
function lazyChildren(this: object): XmlNode[] {
  const origin = intactOrigin(this) as NodeOrigin;
  return (origin.children ??= trace(listNodes(contentOf(origin), origin.isGraft), origin));
}

function elementAt(cursor: Cursor, origin: NodeOrigin): ElementNode {
  const attributes: AttributeNode[] = [];
  for (let index = 0; index < cursor.attributeCount; index++) {
    const typed = cursor.fragment.typed(cursor.attributeRef(index));
    const value = typed === undefined ? cursor.attributeValue(index) : frozenCopy(typed);
    attributes.push(Object.freeze({ name: cursor.attributeName(index).qname, value }));
  }
  const element = {
    type: "element",
    name: cursor.name.qname,
    attributes: trace(attributes, origin),
    namespaces: trace(namespaceNodes(cursor.bindings), origin),
  };
  if (origin.isGraft) Object.assign(element, { inherited: plainScope(origin.scope) });
  showContent(element, "children", lazyChildren);
  return element as ElementNode;
}

function leafAt(cursor: Cursor): XmlNode {
  switch (cursor.op) {
    case Op.CData:
      return { type: "cdata", value: cursor.text };
    case Op.Comment:
      return { type: "comment", value: cursor.text };
    case Op.Typed:
      return { type: "typedValue", value: frozenCopy(cursor.typed) };
    case Op.Instruction:
      return {
        type: "processingInstruction",
        target: cursor.name.qname.localName,
        data: cursor.data,
      };
    case Op.Reference:
      return { type: "entityReference", reference: cursor.reference };
    case Op.Doctype:
      return { type: "doctype", doctype: cursor.doctype };
    default:
      return { type: "text", value: cursor.text };
  }
}

function frozenCopy(typed: StoredValue): TypedValue {
  return Object.freeze(copyTypedValue(typed));
}
