/** xsd/rules/ refuses a schema that breaks the rules of XML Schema itself. */
import { expandedName } from "../../infoset/names.js";
import { INSTANCE_NAMESPACE } from "../../xs/instance.js";
import { constraintOf } from "../model/attribute-sets.js";
import { anySimpleType } from "../model/built-in-types.js";
import {
  By,
  Content,
  isEmptiable,
  type SimpleDefinition,
  type TypeDefinition,
  type ValueConstraint,
} from "../model/components.js";
import { derivesFrom, describeType, withMembers } from "../model/derivation.js";
import { checkValue } from "../model/facets.js";
import type { Model } from "../model/model.js";
import type { SchemaNode } from "../model/syntax.js";
import { checkAttributeSet, checkComplexType } from "./complex-types.js";
import { checkComposition, checkImported, checkRedefinition } from "./composition.js";
import { ContentRules } from "./content.js";
import { checkGrammar } from "./grammar.js";
import { keepsFixedValue } from "./restriction.js";

const MOST_ANCESTORS = 1000;

export function checkSchemas(model: Model, allowsAmbiguity: boolean): void {
  const { set } = model;
  for (const { document } of set.schemas) checkGrammar(document);
  checkComposition(set);
  const content = new ContentRules(allowsAmbiguity);
  for (const schema of set.schemas) {
    checkImported(schema);
    for (const node of schema.document.nodes) {
      if (!set.copies.has(node.owner)) checkNode(node, model, content);
    }
  }
}

function checkNode(node: SchemaNode, model: Model, content: ContentRules): void {
  if (node.attributes.has("minOccurs") || node.attributes.has("maxOccurs")) {
    checkOccurrences(node, model);
  }
  if (node.redefines !== undefined) checkRedefinition(node, node.redefines, model);
  switch (node.kind) {
    case "element":
      checkElement(node, model);
      break;
    case "attribute":
      checkAttribute(node, model);
      break;
    case "simpleType":
    case "complexType": {
      const type = model.type(node);
      checkAncestry(type, ({ base }) => base, node);
      if (type.is === "simple") checkSimpleType(type, node, model);
      else {
        checkComplexType(type, node);
        content.check(type.particle, node);
      }
      break;
    }
    case "attributeGroup":
      checkAttributeSet(model.attributeGroup(node), node);
      break;
    case "group":
    case "sequence":
    case "choice": {
      const inner = model.group(node).particles.find(({ term }) => term.is === "all");
      inner?.node?.refuse("An xs:all group must be the whole of its content model");
      if (node.kind === "group" && model.group(node).is === "all") checkOnce(node, model);
      break;
    }
    case "all":
      for (const each of [node, ...node.children]) checkOnce(each, model);
      break;
    case "unique":
    case "key":
    case "keyref":
      checkIdentity(node, model);
      break;
    case "notation":
      if (!node.attributes.has("public") && !node.attributes.has("system")) {
        node.refuse("xs:notation needs the attribute public or system");
      }
  }
}

/** Each link of a chain holds or searches all before it, so a long one costs quadratic time. */
function checkAncestry<T>(first: T, parentOf: (link: T) => T | undefined, node: SchemaNode): void {
  for (let link = parentOf(first), count = 1; link !== undefined; link = parentOf(link)) {
    if (++count > MOST_ANCESTORS) {
      node.refuse(
        `A type or an element derives from over ${MOST_ANCESTORS} others`,
        "limit-exceeded",
      );
    }
  }
}

function checkOccurrences(node: SchemaNode, model: Model): void {
  if (model.particle(node) === undefined && Number(node.get("minOccurs") ?? 1) > 0) {
    node.refuse("minOccurs is greater than maxOccurs");
  }
}

/** §3.8.6. */
function checkOnce(node: SchemaNode, model: Model): void {
  const max = model.particle(node)?.max ?? 0;
  if (max > 1 || (max === 0 && node.kind === "all")) {
    node.refuse("An xs:all group, and each element in it, can occur only once");
  }
}

function checkExclusive(node: SchemaNode, typeAttribute: string): void {
  if (node.attributes.has("default") && node.attributes.has("fixed")) {
    node.refuse("default and fixed cannot go together");
  }
  if (node.attributes.has(typeAttribute) && node.child("simpleType", "complexType") !== undefined) {
    node.refuse(`${node.tag} cannot both name a type and hold one`);
  }
}

/** §3.3.3 and §3.3.6. */
function checkElement(node: SchemaNode, model: Model): void {
  checkExclusive(node, "type");
  const element = model.element(node);
  if (element.node !== node) return;
  const type = element.type();
  const text = type.is === "simple" ? type : type.text;
  if (text !== undefined) checkText(text, element.constraint, node);
  else if (element.constraint !== undefined && type.is === "complex") {
    if (type.content !== Content.Mixed || !isEmptiable(type.particle)) {
      node.refuse("Only an element that can hold text alone has a default or fixed value");
    }
  }
  const head = model.headOf(node);
  if (head === undefined) return;
  checkAncestry(
    element,
    (each) => {
      const next = model.headOf(each.node);
      return next === element
        ? node.refuse(`${element.key} is in its own substitution group`)
        : next;
    },
    node,
  );
  if (!derivesFrom(type, head.type(), head.final)) {
    node.refuse(
      `${element.key} cannot stand for ${head.key}: its type does not derive from ${describeType(head.type())} in a way that is allowed`,
    );
  }
}

/** §3.2.3, §3.2.6 and §3.5.6. */
function checkAttribute(node: SchemaNode, model: Model): void {
  checkExclusive(node, "type");
  if (node.attributes.has("default") && (node.get("use") ?? "optional") !== "optional") {
    node.refuse("An attribute with a default must be optional");
  }
  const { name, type, constraint, node: declared } = model.attribute(node);
  const own = constraintOf(node);
  checkText(type, own, node);
  if (own !== undefined && !keepsFixedValue(own, constraint, type)) {
    node.refuse(`${expandedName(name)} is declared with another fixed value`);
  }
  if (
    declared === node &&
    (name.localName === "xmlns" || name.namespaceURI === INSTANCE_NAMESPACE)
  ) {
    node.refuse(`The attribute ${expandedName(name)} cannot be declared`);
  }
}

function checkText(
  type: SimpleDefinition,
  constraint: ValueConstraint | undefined,
  node: SchemaNode,
): void {
  const datatype = type.datatype();
  // Part 2 §3.2.19.
  if (datatype.primitive?.name === "NOTATION" && datatype.enumeration === undefined) {
    node.refuse("xs:NOTATION can be used only by way of an enumeration");
  }
  if (constraint === undefined) return;
  if (datatype.naming === "ID") node.refuse("An xs:ID cannot have a default or fixed value");
  checkValue(datatype, constraint.text, node);
}

/** §3.14.3 and §3.14.6. */
function checkSimpleType(type: SimpleDefinition, node: SchemaNode, model: Model): void {
  const [body] = node.children;
  const attribute =
    body.kind === "list" ? "itemType" : body.kind === "union" ? "memberTypes" : "base";
  if (body.kind !== "union") checkExclusive(body, attribute);
  if (body.list(attribute).length === 0 && body.child("simpleType") === undefined) {
    body.refuse(`${body.tag} needs the attribute ${attribute}, or a type inside it`);
  }
  const way = body.kind === "list" ? By.List : body.kind === "union" ? By.Union : By.Restriction;
  const sources: readonly TypeDefinition[] =
    way === By.Restriction ? [type.base] : (type.members ?? [type.item ?? type]);
  for (const source of sources) {
    if ((source.final & way) !== 0) {
      body.refuse(`${describeType(source)} is final for ${body.kind}`);
    }
    if (source === anySimpleType() && way !== By.Union) {
      body.refuse(`xs:anySimpleType cannot serve for ${body.tag}`);
    }
    if (way === By.List && holdsList(source)) body.refuse("The items of a list cannot be lists");
  }
  if (type.datatype().primitive?.name !== "NOTATION") return;
  for (const facet of body.children.filter(({ kind }) => kind === "enumeration")) {
    model.set.find("notation", facet.get("value") ?? "", facet);
  }
}

function holdsList(type: TypeDefinition): boolean {
  return [...withMembers(type as SimpleDefinition)].some(({ item }) => item !== undefined);
}

/** §3.11.6. */
function checkIdentity(node: SchemaNode, model: Model): void {
  const name = expandedName(node.name);
  if (model.identities.get(name) !== node) {
    node.refuse(`There are two identity constraints named ${name}`);
  }
  const { fields, refer } = model.identity(node);
  if (refer !== undefined && refer.fields.length !== fields.length) {
    node.refuse(
      `${name} has ${fields.length} fields, and the key that it refers to has ${refer.fields.length}`,
    );
  }
}
