import fc from "fast-check";
import { Assembler } from "../buffer/assembler.js";
import { bufferOf, XmlBuffer } from "../buffer/xml-buffer.js";
import { checkedInfo } from "../infoset/items.js";
import { toXml } from "../xml/write/write.js";
import type { XmlConstraints } from "./constraints.js";
import { modelDocument, modelElement, modelForest } from "./model.js";
import type { ModelNode } from "./nodes.js";
import { visible } from "./visible.js";

/**
 * Documents that favour what breaks XML code. They are valid by construction, and shrink to `<a/>`.
 */
export function xmlDocument(constraints: XmlConstraints = {}): fc.Arbitrary<XmlBuffer> {
  const settled = { ...constraints };
  return printable(modelDocument(settled).map((nodes) => build(nodes, settled)));
}

/** Marks. Where the tree allows, each is cut from a larger one, and so inherits namespaces. */
export function xmlElement(constraints: XmlConstraints = {}): fc.Arbitrary<XmlBuffer> {
  const settled = { ...constraints };
  return printable(
    fc.tuple(modelElement(settled), fc.nat(3)).map(([element, pick]) => {
      const { root } = build([element], settled);
      const marks = [root, ...root.children()];
      return marks[pick % marks.length];
    }),
  );
}

/** Forests: any content, with several trees or none. They shrink to the empty one. */
export function xmlForest(constraints: XmlConstraints = {}): fc.Arbitrary<XmlBuffer> {
  const settled = { ...constraints };
  return printable(modelForest(settled).map((nodes) => XmlBuffer.forest([build(nodes, settled)])));
}

export function build(nodes: readonly ModelNode[], { version }: XmlConstraints): XmlBuffer {
  const info = checkedInfo({ version: version === "1.1" ? version : undefined });
  const assembler = new Assembler({ info, systemId: undefined });
  const write = (node: ModelNode): void => {
    if (node.type === "typedValue") assembler.typedValue(node.value);
    else if (node.type === "processingInstruction") assembler.instruction(node.target, node.data);
    else if (node.type === "doctype") assembler.doctype(node.doctype);
    else if (node.type !== "element") assembler[node.type](node.value);
    else {
      for (const [prefix, uri] of node.namespaces) assembler.namespace(prefix, uri);
      assembler.start(
        node.name,
        node.attributes.map((attribute) => ({ flags: 0, ...attribute })),
      );
      node.children.forEach(write);
      assembler.end();
    }
  };
  nodes.forEach(write);
  return bufferOf(assembler.finish());
}

/** Has fast-check print buffers as XML. They are frozen, so the method goes on their class. */
export function printable<T>(arbitrary: fc.Arbitrary<T>): fc.Arbitrary<T> {
  Object.defineProperty(XmlBuffer.prototype, fc.toStringMethod, {
    configurable: true,
    value(this: XmlBuffer): string {
      return visible(toXml(this)) || "(an empty forest)";
    },
  });
  return arbitrary;
}
