/**
 * testing/ is the kit for users' own tests: arbitraries, which generate a plain tree and build or
 * spell it, and `diff` with its matcher, which need no fast-check.
 *
 * Here are those trees. They are made from choices that are each valid in any context.
 */
import fc from "fast-check";
import { type QName, XML_NAMESPACE } from "../infoset/names.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { ESCAPING_10, ESCAPING_11 } from "../xml/write/escape.js";
import { allows, within, type XmlConstraints } from "./constraints.js";
import { xmlName, xmlText, xmlTypedValue } from "./values.js";

type Leaf =
  | { readonly type: "text" | "cdata" | "comment"; readonly value: string }
  | { readonly type: "typedValue"; readonly value: TypedValue }
  | { readonly type: "processingInstruction"; readonly target: string; readonly data: string };

export interface ModelElement {
  readonly type: "element";
  readonly name: QName;
  readonly namespaces: readonly (readonly [prefix: string, uri: string])[];
  readonly attributes: readonly { readonly name: QName; readonly value: string | TypedValue }[];
  readonly children: readonly ModelNode[];
}

export type ModelNode = ModelElement | Leaf;

/** A name whose prefix is chosen by number from those that turn out to be in scope. */
type NameChoice = readonly [localName: string, prefix: number];

interface ElementChoice {
  readonly type: "element";
  readonly name: NameChoice;
  readonly namespaces: readonly (readonly [prefix: string, uri: string])[];
  readonly attributes: readonly (readonly [NameChoice, string | TypedValue])[];
  readonly children: readonly Choice[];
}

type Choice = ElementChoice | Leaf;

// Few of each, so that prefixes are often shadowed and URIs often shared.
const PREFIXES = ["", "p", "q", "__proto__"];
const URIS = ["urn:a", "urn:b", "", "http://example.com/?x=1&y='2'", "urn:é"];
const DEFAULT_BOUND = 4;

export function modelElement(constraints: XmlConstraints): fc.Arbitrary<ModelElement> {
  return choices(constraints).element.map((choice) => resolve(choice, new Map()));
}

export function modelForest(constraints: XmlConstraints): fc.Arbitrary<ModelNode[]> {
  return choices(constraints).content.map((nodes) => resolveAll(nodes, new Map()));
}

/** The top level of a document: a root, with comments and instructions around it. */
export function modelDocument(constraints: XmlConstraints): fc.Arbitrary<ModelNode[]> {
  const around = listOf(remarks(constraints), 2);
  return fc
    .tuple(modelElement(constraints), around, around)
    .map(([root, before, after]) => [...before, root, ...after]);
}

function choices(constraints: XmlConstraints): {
  element: fc.Arbitrary<ElementChoice>;
  content: fc.Arbitrary<Choice[]>;
} {
  const { maxDepth = DEFAULT_BOUND, maxWidth = DEFAULT_BOUND } = constraints;
  if (!Number.isInteger(maxDepth) || maxDepth < 1 || !Number.isInteger(maxWidth) || maxWidth < 0) {
    throw new RangeError("maxDepth must be a whole number from 1, and maxWidth from 0");
  }
  const hasNamespaces = constraints.namespaces !== false;
  const name = fc.tuple(xmlName(constraints), fc.nat(hasNamespaces ? 7 : 0));
  const text = xmlText(constraints);
  const value = allows(constraints, "typedValue")
    ? fc.oneof({ withCrossShrink: true }, { arbitrary: text, weight: 7 }, xmlTypedValue())
    : text;
  const binding = fc
    .tuple(fc.constantFrom(...PREFIXES), fc.constantFrom(...within(constraints, URIS)))
    .map(
      ([prefix, uri]) => [uri === "" && constraints.version !== "1.1" ? "" : prefix, uri] as const,
    );
  const parts = {
    type: fc.constant("element" as const),
    name,
    namespaces: fc.array(binding, { maxLength: hasNamespaces ? 2 : 0 }),
    attributes: attributeChoices(fc.tuple(name, value), maxWidth, constraints),
  };
  const leaves = [...characterData(constraints), ...remarks(constraints)];
  // Sharing a depth makes lists shorter as they nest, so that large bounds still give small trees.
  const depthIdentifier = fc.createDepthIdentifier();
  const contentOf = (element: fc.Arbitrary<Choice> | undefined): fc.Arbitrary<Choice[]> => {
    const nested =
      element !== undefined && allows(constraints, "element")
        ? [{ arbitrary: element, weight: 4 }]
        : [];
    const kinds = [...leaves, ...nested];
    if (kinds.length === 0) return fc.constant([]);
    return fc.array(
      fc.oneof({ depthIdentifier, depthSize: "large", withCrossShrink: true }, ...kinds),
      { maxLength: maxWidth, size: "max", depthIdentifier },
    );
  };
  let element = fc.record({ ...parts, children: contentOf(undefined) });
  for (let depth = 1; depth < maxDepth; depth++) {
    element = fc.record({ ...parts, children: contentOf(element) });
  }
  return { element: new Hoisting(element), content: contentOf(new Hoisting(element)) };
}

/** fast-check's arrays stop here, unless they are told to use their whole range. */
const USUAL_LENGTH = 10;

/** Most elements get few attributes, or large bounds would give huge trees. */
function attributeChoices(
  attribute: fc.Arbitrary<ElementChoice["attributes"][number]>,
  maxLength: number,
  { names }: XmlConstraints,
): fc.Arbitrary<ElementChoice["attributes"]> {
  const few = fc.array(attribute, { maxLength });
  if (maxLength <= USUAL_LENGTH) return few;
  // Names that come twice count once, so ours are numbered.
  const many = fc
    .array(attribute, { maxLength, size: "max" })
    .map((attributes) =>
      attributes.map(([[localName, prefix], value], at): ElementChoice["attributes"][number] => [
        [names === undefined ? `${localName}${at}` : localName, prefix],
        value,
      ]),
    );
  return fc.oneof({ withCrossShrink: true }, { arbitrary: few, weight: 7 }, many);
}

/**
 * Also shrinks an element to one of its child elements, which fast-check's combinators cannot do.
 */
class Hoisting extends fc.Arbitrary<ElementChoice> {
  private readonly inner: fc.Arbitrary<ElementChoice>;

  constructor(inner: fc.Arbitrary<ElementChoice>) {
    super();
    this.inner = inner;
  }

  generate(random: fc.Random, bias: number | undefined): fc.Value<ElementChoice> {
    const { value, context } = this.inner.generate(random, bias);
    return new fc.Value(value, { context });
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- The type guard needs it named.
  canShrinkWithoutContext(_value: unknown): _value is ElementChoice {
    return false;
  }

  /** Hoisting comes last, since a hoisted element has lost the context that shrinks its parts. */
  shrink(element: ElementChoice, state: unknown): fc.Stream<fc.Value<ElementChoice>> {
    const inPlace =
      state === undefined
        ? fc.Stream.nil<fc.Value<ElementChoice>>()
        : this.inner.shrink(element, (state as { context: unknown }).context);
    const hoisted = element.children.flatMap((child) =>
      child.type === "element"
        ? [child, { ...child, namespaces: [...element.namespaces, ...child.namespaces] }]
        : [],
    );
    return inPlace
      .map(({ value, context }) => new fc.Value(value, { context }))
      .join(hoisted.map((child) => new fc.Value(child, undefined)).values());
  }
}

function listOf(kinds: readonly fc.Arbitrary<Leaf>[], maxLength: number): fc.Arbitrary<Leaf[]> {
  return kinds.length === 0 ? fc.constant([]) : fc.array(fc.oneof(...kinds), { maxLength });
}

function characterData(constraints: XmlConstraints): fc.Arbitrary<Leaf>[] {
  const text = xmlText(constraints);
  const all: Record<"text" | "cdata" | "typedValue", fc.Arbitrary<Leaf>> = {
    text: text.map((value) => ({ type: "text", value })),
    cdata: text.map((value) => ({ type: "cdata", value })),
    typedValue: xmlTypedValue().map((value) => ({ type: "typedValue", value })),
  };
  return (["text", "text", "cdata", "typedValue"] as const)
    .filter((kind) => allows(constraints, kind))
    .map((kind) => all[kind]);
}

function remarks(constraints: XmlConstraints): fc.Arbitrary<Leaf>[] {
  const { unwritable } = constraints.version === "1.1" ? ESCAPING_11 : ESCAPING_10;
  const verbatim = xmlText(constraints).map((text) => text.replace(unwritable, "\n"));
  const all: Record<"comment" | "processingInstruction", fc.Arbitrary<Leaf>> = {
    comment: verbatim.map((text) => ({ type: "comment", value: text.replace(/-(?=-|$)/g, "- ") })),
    processingInstruction: fc.tuple(xmlName(constraints), verbatim).map(([name, text]) => ({
      type: "processingInstruction",
      target: name.toLowerCase() === "xml" ? `${name}_` : name,
      data: text.replace(/^[ \t\n]+/, "").replaceAll("?>", "? >"),
    })),
  };
  return (["comment", "processingInstruction"] as const)
    .filter((kind) => allows(constraints, kind))
    .map((kind) => all[kind]);
}

function resolveAll(nodes: readonly Choice[], scope: ReadonlyMap<string, string>): ModelNode[] {
  return nodes.map((node) => (node.type === "element" ? resolve(node, scope) : node));
}

function resolve(choice: ElementChoice, outer: ReadonlyMap<string, string>): ModelElement {
  const namespaces = [...new Map(choice.namespaces)];
  const scope = new Map([...outer, ...namespaces]);
  const prefixed = [...scope].filter(([prefix, uri]) => prefix !== "" && uri !== "");
  const nameFrom = (
    [localName, pick]: NameChoice,
    candidates: readonly (readonly [string, string])[],
  ): QName => {
    const [prefix, namespaceURI] = candidates[pick % candidates.length];
    return {
      namespaceURI,
      prefix,
      localName,
      qualifiedName: prefix === "" ? localName : `${prefix}:${localName}`,
    };
  };
  const attributes = new Map<string, ModelElement["attributes"][number]>();
  for (const [nameChoice, value] of choice.attributes) {
    const name = nameFrom(nameChoice, [
      ["", ""],
      ...prefixed,
      ["", ""],
      ["", ""],
      ["xml", XML_NAMESPACE],
    ]);
    // xml:id, xml:space and xml:base have rules of their own; xml:lang may hold anything.
    const allowed = name.prefix === "xml" ? nameFrom(["lang", 0], [["xml", XML_NAMESPACE]]) : name;
    if (allowed.qualifiedName !== "xmlns") {
      attributes.set(`${allowed.localName} ${allowed.namespaceURI}`, { name: allowed, value });
    }
  }
  return {
    type: "element",
    name: nameFrom(choice.name, [["", scope.get("") ?? ""], ...prefixed]),
    namespaces,
    attributes: [...attributes.values()],
    children: resolveAll(choice.children, scope),
  };
}
