import fc from "fast-check";
import { SaxesParser } from "saxes";
import { parseXmlDocument } from "slimdom";
import { expect } from "vitest";
import { toXml } from "xml-stream-buffer";
import { xmlSpelling } from "xml-stream-buffer/testing";
import { build } from "../src/testing/buffers.js";
import { modelDocument } from "../src/testing/model.js";
import { law, NodeCollector, plainTree } from "./support.js";

const XMLNS = "http://www.w3.org/2000/xmlns/";

/** Feeds a start tag whose declarations are among its attributes, as both parsers give them. */
function start(collector, name, attributes) {
  for (const { namespaceURI, prefix, localName, value } of attributes) {
    if (namespaceURI === XMLNS) collector.startPrefixMapping(prefix ? localName : "", value);
  }
  collector.startElement(
    name,
    attributes
      .filter(({ namespaceURI }) => namespaceURI !== XMLNS)
      .map((attribute) => ({ name: attribute, value: attribute.value })),
  );
}

function bySlimdom(xml) {
  const collector = new NodeCollector();
  const visit = (node) => {
    if (node.nodeType === 7) collector.processingInstruction(node.target, node.data);
    else if (node.nodeType === 8) collector.comment(node.data);
    else if (node.nodeType !== 1) collector.text(node.data);
    else {
      start(collector, node, node.attributes);
      node.childNodes.forEach(visit);
      collector.endElement();
    }
  };
  parseXmlDocument(xml).childNodes.forEach(visit);
  return collector.nodes;
}

function bySaxes(xml) {
  const collector = new NodeCollector();
  const parser = new SaxesParser({ xmlns: true });
  const named = ({ prefix, local, uri, value }) => ({
    prefix,
    localName: local,
    namespaceURI: uri,
    value,
  });
  parser.on("opentag", (tag) =>
    start(collector, named(tag), Object.values(tag.attributes).map(named)),
  );
  parser.on("closetag", () => collector.endElement());
  parser.on("text", (value) => collector.open.length > 1 && collector.text(value));
  parser.on("cdata", (value) => collector.text(value));
  parser.on("comment", (value) => collector.comment(value));
  parser.on("processinginstruction", ({ target, body }) =>
    collector.processingInstruction(target, body),
  );
  parser.write(xml).close();
  return collector.nodes;
}

for (const [name, parse, constraints] of [
  ["slimdom", bySlimdom, {}],
  ["saxes", bySaxes, {}],
  ["saxes, in XML 1.1,", bySaxes, { version: "1.1" }],
]) {
  const spelled = modelDocument(constraints).chain((nodes) =>
    fc.tuple(fc.constant(nodes), xmlSpelling(build(nodes, constraints))),
  );
  law(`${name} reads what we write as the tree that went in`, [spelled], ([nodes, spelling]) => {
    for (const xml of [toXml(build(nodes, constraints)), spelling]) {
      expect(plainTree(parse(xml))).toEqual(plainTree(nodes));
    }
  });
}
