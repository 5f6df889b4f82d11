/**
 * testing/ is the kit for users' own tests: arbitraries, which generate a plain tree and build or
 * spell it, and `diff` with its matcher, which need no fast-check.
 *
 * Here are those trees. They are made from choices that are each valid in any context.
 */
import type fc from "fast-check";
import { type QName, qualify, XML_NAMESPACE } from "../infoset/names.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { ESCAPING_10, ESCAPING_11 } from "../writer/escape.js";
import { type Choice, Chooser, type ElementChoice, type NameChoice } from "./choices.js";
import type { XmlConstraints } from "./constraints.js";
import { rolled } from "./dice.js";
import { withDoctype } from "./doctypes.js";
import type { ModelAttribute, ModelElement, ModelNode } from "./nodes.js";
import { Simplifier } from "./simplify.js";

export function modelElement(constraints: XmlConstraints): fc.Arbitrary<ModelElement> {
  const chooser = new Chooser(constraints);
  const simplifier = new Simplifier(chooser.words);
  return rolled(
    (dice) => chooser.tree(dice),
    (element) => simplifier.tree(element),
  ).map((element) => resolve(element, new Map(), constraints));
}

export function modelForest(constraints: XmlConstraints): fc.Arbitrary<ModelNode[]> {
  const chooser = new Chooser(constraints);
  const simplifier = new Simplifier(chooser.words);
  return rolled(
    (dice) => chooser.forest(dice),
    (nodes) => simplifier.content(nodes),
  ).map((nodes) => resolveAll(nodes, new Map(), constraints));
}

/** The top level of a document: a root, with comments and instructions around it. */
export function modelDocument(constraints: XmlConstraints): fc.Arbitrary<ModelNode[]> {
  const chooser = new Chooser(constraints);
  const simplifier = new Simplifier(chooser.words);
  return rolled(
    (dice) => chooser.document(dice),
    (document) => simplifier.document(document),
  ).map(({ before, root, after, declarations }) => {
    const nodes = resolveAll([...before, root, ...after], new Map(), constraints);
    return constraints.doctype === true ? withDoctype(nodes, declarations, constraints) : nodes;
  });
}

function resolveAll(
  nodes: readonly Choice[],
  scope: ReadonlyMap<string, string>,
  constraints: XmlConstraints,
): ModelNode[] {
  const { unwritable } = constraints.version === "1.1" ? ESCAPING_11 : ESCAPING_10;
  return nodes.map((node): ModelNode => {
    if (node.type === "element") return resolve(node, scope, constraints);
    if (node.type === "typedValue") return { type: node.type, value: node.value.value };
    if (node.type === "text" || node.type === "cdata") {
      return { type: node.type, value: node.value };
    }
    const verbatim = node.value.replace(unwritable, "\n");
    if (node.type !== "processingInstruction") {
      return { type: "comment", value: verbatim.replace(/-(?=-|$)/g, "- ") };
    }
    return {
      type: node.type,
      target: node.target.toLowerCase() === "xml" ? `${node.target}_` : node.target,
      data: verbatim.replace(/^[ \t\n]+/, "").replaceAll("?>", "? >"),
    };
  });
}

type Declaration = readonly [prefix: string, uri: string];

const NO_NAMESPACE: Declaration = ["", ""];
const XML: Declaration = ["xml", XML_NAMESPACE];

function nameFrom([localName, pick]: NameChoice, candidates: readonly Declaration[]): QName {
  const [prefix, namespaceURI] = candidates[pick % candidates.length];
  return { namespaceURI, prefix, localName, qualifiedName: qualify(prefix, localName) };
}

/** xml:id and xml:base have rules of their own; xml:lang may hold anything. */
function xmlAttribute(value: string | TypedValue): ModelAttribute {
  const isSpace = typeof value === "string" && value.length % 3 === 1;
  return isSpace
    ? { name: nameFrom(["space", 0], [XML]), value: value.length % 2 ? "preserve" : "default" }
    : { name: nameFrom(["lang", 0], [XML]), value };
}

function resolve(
  choice: ElementChoice,
  outer: ReadonlyMap<string, string>,
  constraints: XmlConstraints,
): ModelElement {
  const canUndeclare = constraints.version === "1.1";
  const namespaces = [
    ...new Map(
      choice.namespaces.map(([prefix, uri]) => [uri === "" && !canUndeclare ? "" : prefix, uri]),
    ),
  ];
  const scope = namespaces.length === 0 ? outer : new Map([...outer, ...namespaces]);
  const prefixed = [...scope].filter(([prefix, uri]) => prefix !== "" && uri !== "");
  const attributes = new Map<string, ModelAttribute>();
  for (const [nameChoice, chosen] of choice.attributes) {
    const name = nameFrom(nameChoice, [NO_NAMESPACE, ...prefixed, NO_NAMESPACE, NO_NAMESPACE, XML]);
    const value = typeof chosen === "string" ? chosen : chosen.value;
    const attribute = name.prefix === "xml" ? xmlAttribute(value) : { name, value };
    if (name.qualifiedName !== "xmlns") {
      attributes.set(`${attribute.name.localName} ${name.namespaceURI}`, attribute);
    }
  }
  return {
    type: "element",
    name: nameFrom(choice.name, [["", scope.get("") ?? ""], ...prefixed]),
    namespaces,
    attributes: [...attributes.values()],
    children: resolveAll(choice.children, scope, constraints),
  };
}
