import { expect } from "vitest";
import { parseXml } from "xml-stream-buffer";
import { xpath } from "xml-stream-buffer/xpath";
import { withFragmentWords } from "../support.js";

export const namespaces = { p: "urn:p", d: "urn:d" };

/** A document in fragments of the usual size, and in ones so small that it crosses every seam. */
export const inAllSizes = (xml) =>
  [16_384, 1, 7].map((words) => withFragmentWords(words, () => parseXml(xml)));

/** A node in short: `a`, `@k`, `'text'`, `#comment`, `?target`, `xmlns:p` or `/`. */
export function label({ type, name, value }) {
  return {
    document: "/",
    element: name?.qualifiedName,
    attribute: `@${name?.qualifiedName}`,
    namespace: `xmlns:${name?.localName}`,
    text: `'${value}'`,
    comment: `#${value}`,
    processingInstruction: `?${name?.localName}`,
  }[type];
}

/** The labels of what is selected. The ways of asking that stop early must agree with them. */
export function selected(expression, context, variables = {}, options = {}) {
  const query = xpath(expression, { namespaces, ...options });
  const nodes = query.nodes(context, variables);
  expect(query.boolean(context, variables)).toBe(nodes.length > 0);
  expect(query.string(context, variables)).toBe(nodes[0]?.value ?? "");
  return nodes.map(label).join(" ");
}

export const valueOf = (expression, context, variables = {}) =>
  xpath(expression, { namespaces }).evaluate(context, variables);
