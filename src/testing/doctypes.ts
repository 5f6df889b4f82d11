/** Gives a document a DOCTYPE that declares some of its values as entities, and some as defaults. */
import { Attribute } from "../store/layout.js";
import { ATTRIBUTE_TYPES } from "../store/records.js";
import { ESCAPING_10, ESCAPING_11, referenceTo } from "../writer/escape.js";
import type { DeclarationChoice } from "./choices.js";
import { widthOf, type XmlConstraints } from "./constraints.js";
import type { ModelAttribute, ModelElement, ModelNode } from "./nodes.js";

const DECLARED = ATTRIBUTE_TYPES.indexOf("CDATA");
/** A longer value is neither an entity nor a default, since each use would count as growth. */
const LONGEST_VALUE = 200;

export function withDoctype(
  nodes: readonly ModelNode[],
  choices: readonly DeclarationChoice[],
  constraints: XmlConstraints,
): ModelNode[] {
  const { attribute: escaped } = constraints.version === "1.1" ? ESCAPING_11 : ESCAPING_10;
  const rootAt = nodes.findIndex(({ type }) => type === "element");
  let root = nodes[rootAt] as ModelElement;
  let subset = "";
  for (const [index, { type, pick }] of choices.entries()) {
    const elements = elementsIn(root);
    const choose = <T>(all: readonly T[]): T | undefined => all.at(pick % all.length);
    if (type === "entity") {
      const value = choose(elements.flatMap(valuesIn).filter(isDeclarable));
      if (value !== undefined) subset += `<!ENTITY e${index} "${entityLiteral(value)}">`;
      continue;
    }
    const [element, attribute] =
      choose(
        elements.flatMap((one) =>
          one.attributes.filter(canBeDefault).map((own) => [one.name.qualifiedName, own] as const),
        ),
      ) ?? [];
    if (attribute === undefined) continue;
    const namesakes = elements.filter(({ name }) => name.qualifiedName === element);
    const given = namesakes.map((one) => sameAs(attribute, one)?.value);
    const isFull = (one: ModelElement, at: number): boolean =>
      given[at] === undefined && one.attributes.length >= widthOf(constraints);
    if (namesakes.some(isFull)) continue;
    const isFixed =
      type === "fixed" && given.every((one) => (one ?? attribute.value) === attribute.value);
    const literal = `${isFixed ? "#FIXED " : ""}"${escaped(attribute.value as string)}"`;
    subset += `<!ATTLIST ${element} ${attribute.name.localName} CDATA ${literal}>`;
    root = withDefault(root, new Set(namesakes), attribute);
  }
  const doctype = { name: root.name.qualifiedName, internalSubset: subset || undefined };
  return nodes.toSpliced(rootAt, 1, { type: "doctype", doctype }, root);
}

function elementsIn(node: ModelNode): ModelElement[] {
  return node.type === "element" ? [node, ...node.children.flatMap(elementsIn)] : [];
}

function valuesIn({ attributes, children }: ModelElement): unknown[] {
  return [...attributes, ...children.filter((child) => child.type === "text")].map(
    (holder) => (holder as { value: unknown }).value,
  );
}

function isDeclarable(value: unknown): value is string {
  return typeof value === "string" && value !== "" && value.length <= LONGEST_VALUE;
}

/** One with a prefix would need its declaration on every element that gets it. */
function canBeDefault({ name, value, flags }: ModelAttribute): boolean {
  return name.prefix === "" && isDeclarable(value) && flags === undefined;
}

function sameAs({ name }: ModelAttribute, element: ModelElement): ModelAttribute | undefined {
  return element.attributes.find((own) => own.name.qualifiedName === name.qualifiedName);
}

/** XML 1.0 §4.5: references are expanded once here, and again where the entity is used. */
function entityLiteral(value: string): string {
  return value
    .replace(/[&<]|(?<=]])>|[^ -~\xa0-\u2027\u2029-\uffff]/g, referenceTo)
    .replace(/&(?=#)|[%"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** As a parser would give the tree, had the default been left out wherever it could be. */
function withDefault(
  element: ModelElement,
  namesakes: ReadonlySet<ModelElement>,
  attribute: ModelAttribute,
): ModelElement {
  const children = element.children.map((child) =>
    child.type === "element" ? withDefault(child, namesakes, attribute) : child,
  );
  if (!namesakes.has(element)) return { ...element, children };
  const own = sameAs(attribute, element);
  const others = element.attributes.filter((one) => one !== own);
  const isDefaulted = own === undefined || own.value === attribute.value;
  const attributes = isDefaulted
    ? [...others, { ...attribute, flags: DECLARED | Attribute.Defaulted }]
    : [{ ...own, flags: DECLARED }, ...others];
  return { ...element, attributes, children };
}
