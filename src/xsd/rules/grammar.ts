/** What each element of a schema may hold: the schema for schemas, as a table. */
import { Automaton } from "../../automaton/automaton.js";
import { Budget } from "../../automaton/budget.js";
import { fromNotation } from "../../automaton/expression.js";
import { alternatives, quote } from "../../base/errors.js";
import { TextSet } from "../../base/text-map.js";
import { isNcName, isQualifiedName } from "../../infoset/characters.js";
import { primitives } from "../../xs/primitives.js";
import { xs } from "../../xs/xs.js";
import { FACET_KINDS } from "../model/facets.js";
import type { SchemaDocument, SchemaNode } from "../model/syntax.js";

const MODEL = "(group|all|choice|sequence)?";
const ATTRIBUTES = "(attribute|attributeGroup)*,anyAttribute?";
const TYPE_BODY = `annotation?,(simpleContent|complexContent|(${MODEL},${ATTRIBUTES}))`;
const ELEMENT_BODY = "annotation?,(simpleType|complexType)?,(unique|key|keyref)*";
const PARTICLES = "annotation?,(element|group|choice|sequence|any)*";
const RESTRICTED = `annotation?,simpleType?,(${FACET_KINDS.join("|")})*`;
const DEFINITIONS = "simpleType|complexType|group|attributeGroup";
const OCCURS = "minOccurs maxOccurs";

/**
 * By form: the attributes besides `id`, with "!" after those that are required, and the children.
 * A form is a kind of element, with its place where that matters.
 */
const FORMS: Readonly<Partial<Record<string, readonly [attributes: string, children?: string]>>> = {
  schema: [
    "targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault",
    `(include|import|redefine|annotation)*,((${DEFINITIONS}|element|attribute|notation),annotation*)*`,
  ],
  annotation: ["", "(appinfo|documentation)*"],
  appinfo: ["source"],
  documentation: ["source"],
  include: ["schemaLocation!"],
  import: ["namespace schemaLocation"],
  redefine: ["schemaLocation!", `(annotation|${DEFINITIONS})*`],
  notation: ["name! public system"],
  "global element": [
    "name! type substitutionGroup default fixed nillable abstract final block",
    ELEMENT_BODY,
  ],
  element: [`name! type default fixed nillable block form ${OCCURS}`, ELEMENT_BODY],
  "element reference": [`ref! ${OCCURS}`],
  "global attribute": ["name! type default fixed", "annotation?,simpleType?"],
  attribute: ["name! type default fixed form use", "annotation?,simpleType?"],
  "attribute reference": ["ref! default fixed use"],
  "global attributeGroup": ["name!", `annotation?,${ATTRIBUTES}`],
  attributeGroup: ["ref!"],
  "global group": ["name!", "annotation?,(all|choice|sequence)"],
  group: [`ref! ${OCCURS}`],
  "global complexType": ["name! mixed abstract final block", TYPE_BODY],
  complexType: ["mixed", TYPE_BODY],
  complexContent: ["mixed", "annotation?,(restriction|extension)"],
  simpleContent: ["", "annotation?,(restriction|extension)"],
  "complexContent restriction": ["base!", `annotation?,${MODEL},${ATTRIBUTES}`],
  "complexContent extension": ["base!", `annotation?,${MODEL},${ATTRIBUTES}`],
  "simpleContent restriction": ["base!", `${RESTRICTED},${ATTRIBUTES}`],
  "simpleContent extension": ["base!", `annotation?,${ATTRIBUTES}`],
  all: [OCCURS, "annotation?,element*"],
  choice: [OCCURS, PARTICLES],
  sequence: [OCCURS, PARTICLES],
  "group all": ["", "annotation?,element*"],
  "group choice": ["", PARTICLES],
  "group sequence": ["", PARTICLES],
  any: [`namespace processContents ${OCCURS}`],
  anyAttribute: ["namespace processContents"],
  "global simpleType": ["name! final", "annotation?,(restriction|list|union)"],
  simpleType: ["", "annotation?,(restriction|list|union)"],
  restriction: ["base", RESTRICTED],
  list: ["itemType", "annotation?,simpleType?"],
  union: ["memberTypes", "annotation?,simpleType*"],
  unique: ["name!", "annotation?,selector,field+"],
  key: ["name!", "annotation?,selector,field+"],
  keyref: ["name! refer!", "annotation?,selector,field+"],
  selector: ["xpath!"],
  field: ["xpath!"],
  pattern: ["value!"],
  enumeration: ["value!"],
};

interface Form {
  readonly allowed: ReadonlySet<string>;
  readonly required: readonly string[];
  readonly children: Automaton<string>;
}

const forms = new Map<string, Form>();
const budget = new Budget();

function formNameOf(node: SchemaNode): string {
  const { kind, parent } = node;
  const placed = `${node.isGlobal ? "global" : parent?.kind} ${kind}`;
  if (Object.hasOwn(FORMS, placed)) return placed;
  const isReference = (kind === "element" || kind === "attribute") && node.attributes.has("ref");
  return isReference ? `${kind} reference` : kind;
}

/** The node's parent has allowed it. */
function formOf(node: SchemaNode): Form {
  const name = formNameOf(node);
  let form = forms.get(name);
  if (form === undefined) {
    const [attributes, children = "annotation?"] = FORMS[name] ?? ["value! fixed"];
    const names = attributes.split(" ");
    form = {
      allowed: new Set([
        ...names.map((each) => each.replace("!", "")),
        "xml:lang",
        attributes === "source" ? "" : "id",
      ]),
      required: names.filter((each) => each.endsWith("!")).map((each) => each.slice(0, -1)),
      children: new Automaton(fromNotation(`(${children})`), budget, ""),
    };
    forms.set(name, form);
  }
  return form;
}

/** Refuses what is foreign, or of XML Schema 1.1. */
export function checkLanguage(node: SchemaNode): void {
  const { kind } = node;
  if (!Object.hasOwn(FORMS, kind) && kind !== "extension" && !FACET_KINDS.includes(kind)) {
    node.refuse(`${node.tag} is no part of XML Schema 1.0`);
  }
  for (const attribute of ["notNamespace", "notQName", "defaultAttributes", "targetNamespace"]) {
    if (node.attributes.has(attribute) && (node.depth > 0 || attribute !== "targetNamespace")) {
      node.refuse(`${attribute} on ${node.tag} is no part of XML Schema 1.0`);
    }
  }
}

export function checkGrammar({ nodes }: SchemaDocument): void {
  const ids = new TextSet();
  for (const node of nodes) {
    const form = formOf(node);
    for (const name of node.attributes.keys()) checkAttribute(node, name, form);
    for (const name of form.required) {
      if (!node.attributes.has(name)) node.refuse(`${node.tag} needs the attribute ${name}`);
    }
    const id = node.get("id");
    if (id !== undefined && !ids.add(id)) {
      node.refuse(`The id ${quote(id)} is used twice`);
    }
    if (node.hasText) node.refuse(`${node.tag} cannot hold text`);
    checkChildren(node, form.children);
  }
}

function checkChildren(node: SchemaNode, automaton: Automaton<string>): void {
  let state = automaton.start;
  const expected = (): string =>
    alternatives(automaton.allowed(state).map(({ key }) => `xs:${key}`)) || "nothing";
  for (const child of node.allChildren) {
    const move = automaton.step(state, child.kind);
    if (move === undefined) checkLanguage(child);
    state =
      move?.state ??
      child.refuse(`${child.tag} cannot stand here in ${node.tag}: expected ${expected()}`);
  }
  if (!automaton.mayEnd(state)) node.refuse(`${node.tag} ends too early: expected ${expected()}`);
}

function checkAttribute(node: SchemaNode, name: string, { allowed }: Form): void {
  if (!allowed.has(name)) {
    checkLanguage(node);
    node.refuse(`${node.tag} cannot have the attribute ${name} here`);
  }
  const value = node.get(name) ?? "";
  if (!isValueOf(node, name, value)) node.refuse(`${name} cannot be ${quote(value)}`);
}

function isValueOf(node: SchemaNode, name: string, value: string): boolean {
  const isUri = (text: string): boolean => primitives().get("anyURI")?.takes?.(text, node) === true;
  const areAmong = (words: RegExp): boolean =>
    value === "#all" || node.list(name).every((word) => words.test(word));
  switch (name) {
    case "id":
    case "name":
      return isNcName(value);
    case "ref":
    case "type":
    case "base":
    case "refer":
    case "itemType":
    case "substitutionGroup":
      return isQualifiedName(value);
    case "memberTypes":
      return node.list(name).every(isQualifiedName);
    case "abstract":
    case "mixed":
    case "nillable":
      return isBoolean(value);
    case "fixed":
      return node.kind === "element" || node.kind === "attribute" || isBoolean(value);
    case "form":
    case "elementFormDefault":
    case "attributeFormDefault":
      return /^(un)?qualified$/.test(value);
    case "use":
      return /^(optional|required|prohibited)$/.test(value);
    case "processContents":
      return /^(strict|lax|skip)$/.test(value);
    case "block":
    case "blockDefault":
      return areAmong(
        node.kind === "complexType"
          ? /^(extension|restriction)$/
          : /^(extension|restriction|substitution)$/,
      );
    case "final":
      return areAmong(
        node.kind === "simpleType" ? /^(restriction|list|union)$/ : /^(extension|restriction)$/,
      );
    case "finalDefault":
      return areAmong(/^(extension|restriction|list|union)$/);
    case "namespace":
      if (node.kind === "import") return value !== "" && isUri(value);
      return (
        /^##(any|other)$/.test(value) ||
        node.list(name).every((uri) => /^##(local|targetNamespace)$/.test(uri) || isUri(uri))
      );
    case "targetNamespace":
      return value !== "" && isUri(value);
    case "schemaLocation":
    case "source":
    case "system":
      return isUri(value);
    case "xml:lang":
      return xs.language.decode(value, node) !== undefined;
    default:
      return true;
  }
}

function isBoolean(value: string): boolean {
  return /^(true|false|1|0)$/.test(value);
}
