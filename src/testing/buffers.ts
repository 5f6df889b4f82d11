import fc from "fast-check";
import { XmlBuilder } from "../buffer/builder.js";
import { XmlBuffer } from "../buffer/xml-buffer.js";
import { toXml } from "../xml/write/write.js";
import type { XmlConstraints } from "./constraints.js";
import { modelDocument, modelElement, modelForest, type ModelNode } from "./model.js";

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
  const builder = new XmlBuilder({ version: version === "1.1" ? version : undefined });
  const write = (node: ModelNode): XmlBuilder => {
    if (node.type === "typedValue") return builder.typedValue(node.value);
    if (node.type === "processingInstruction") {
      return builder.processingInstruction(node.target, node.data);
    }
    if (node.type !== "element") return builder[node.type](node.value);
    for (const [prefix, uri] of node.namespaces) builder.namespace(prefix, uri);
    builder.start(node.name, node.attributes);
    node.children.forEach(write);
    return builder.end();
  };
  nodes.forEach(write);
  return builder.finish();
}

/** Has fast-check print buffers as XML. They are frozen, so the method goes on their class. */
function printable(arbitrary: fc.Arbitrary<XmlBuffer>): fc.Arbitrary<XmlBuffer> {
  Object.defineProperty(XmlBuffer.prototype, fc.toStringMethod, {
    configurable: true,
    value(this: XmlBuffer): string {
      return toXml(this) || "(an empty forest)";
    },
  });
  return arbitrary;
}
