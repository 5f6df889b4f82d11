import fc from "fast-check";
import { it } from "vitest";
import { XmlError } from "xml-stream-buffer";
import { xmlDocument, xmlElement, xmlForest } from "xml-stream-buffer/testing";
import { lexicalForm } from "../src/infoset/lexical.js";

const seed = Number(process.env.XSB_SEED ?? 1);
const numRuns = Number(process.env.XSB_RUNS ?? 150);

/** A test that holds `check` for what the arbitraries generate. */
export function law(title, arbitraries, check) {
  const property = fc.asyncProperty(
    ...arbitraries,
    async (...values) => void (await check(...values)),
  );
  it(title, () => fc.assert(property, { seed, numRuns }), 1_800_000);
}

export const inEitherVersion = (make) =>
  fc.oneof({ arbitrary: make({}), weight: 3 }, make({ version: "1.1" }));
const withDoctype = (constraints) => xmlDocument({ ...constraints, doctype: true });
export const anyBuffer = fc.oneof(
  ...[xmlDocument, xmlElement, xmlForest, withDoctype].map(inEitherVersion),
);
export const fragmentWords = fc.constantFrom(16_384, 1, 2, 5, 9, 40);

/** What `work` returns, or all that its `XmlError` says. Any other error fails the law. */
export async function outcomeOf(work) {
  try {
    return { value: await work() };
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return { error: { ...error } };
  }
}

/** Bytes with a few overwritten, put in or taken out. `tokens` are strings worth putting in. */
export function mutated(bytes, tokens: string[] = []) {
  const insertion = fc.oneof(
    fc.uint8Array({ maxLength: 2 }),
    ...tokens.map((token) => fc.constant(Buffer.from(token))),
  );
  const change = fc.tuple(fc.noBias(fc.nat(bytes.length)), fc.constantFrom(1, 0, 2, 7), insertion);
  return fc
    .array(change, { minLength: 1, maxLength: 3 })
    .map((changes) =>
      changes.reduce(
        (all, [at, removed, added]) =>
          Buffer.concat([all.subarray(0, at), added, all.subarray(at + removed)]),
        bytes,
      ),
    );
}

/** A function that flips a few bits of a copy of a snapshot, between its header and its checksum. */
export const forgery = fc
  .array(fc.tuple(fc.noBias(fc.nat()), fc.oneof(fc.nat(255), fc.constantFrom(1, 2, 4, 16, 32))), {
    minLength: 1,
    maxLength: 3,
  })
  .map((changes) => (snapshot) => {
    const bytes = snapshot.slice();
    for (const [at, flipped] of changes) bytes[12 + (at % (bytes.length - 16))] ^= flipped;
    return bytes;
  });

// The plain tree by which the library is judged: arrays and strings, with text joined, attributes
// sorted, and each element's whole scope spelled out.

const textOf = (value) => (typeof value === "string" ? value : lexicalForm(value));
const nameOf = ({ prefix, namespaceURI, localName }) =>
  `${prefix ?? ""}|${localName}|${namespaceURI ?? ""}`;

export function plainTree(nodes, outer = new Map()) {
  const tree = [];
  for (const node of nodes) {
    if (node.type === "element") {
      const scope = new Map([...outer, ...node.namespaces]);
      tree.push({
        name: nameOf(node.name),
        scope: [...scope].filter(([, uri]) => uri !== "").sort(),
        attributes: node.attributes.map(({ name, value }) => [nameOf(name), textOf(value)]).sort(),
        children: plainTree(node.children, scope),
      });
    } else if (node.type === "comment") tree.push({ comment: node.value });
    else if (node.type === "processingInstruction") {
      tree.push({ target: node.target, data: node.data });
    } else if (textOf(node.value) !== "") {
      tree.push((typeof tree.at(-1) === "string" ? tree.pop() : "") + textOf(node.value));
    }
  }
  return tree;
}

/** Gathers events into nodes for `plainTree`. */
export class NodeCollector {
  nodes = [];
  open = [{ children: this.nodes }];
  namespaces = [];

  add(node) {
    this.open.at(-1).children.push(node);
  }
  startPrefixMapping(prefix, uri) {
    this.namespaces.push([prefix, uri]);
  }
  startElement(name, list) {
    const attributes = Array.isArray(list)
      ? list
      : Array.from({ length: list.length }, (_, at) => ({
          name: list.name(at),
          value: list.value(at),
        }));
    const element = {
      type: "element",
      name,
      attributes,
      namespaces: this.namespaces.splice(0),
      children: [],
    };
    this.add(element);
    this.open.push(element);
  }
  endElement() {
    this.open.pop();
  }
  text(value) {
    this.add({ type: "text", value });
  }
  comment(value) {
    this.add({ type: "comment", value });
  }
  processingInstruction(target, data) {
    this.add({ type: "processingInstruction", target, data });
  }
}

export function nodesOf(buffer) {
  const collector = new NodeCollector();
  buffer.replay(collector);
  return collector.nodes;
}

export const treeOf = (buffer) => plainTree(nodesOf(buffer));
