/** The rules for including, importing and redefining (§4.2). */
import { quote } from "../../base/errors.js";
import { expandedName, isSameName, XML_NAMESPACE } from "../../infoset/names.js";
import { INSTANCE_NAMESPACE } from "../../xs/instance.js";
import { SCHEMA_NAMESPACE } from "../../xs/simple-type.js";
import type { Model } from "../model/model.js";
import { derivationIn, type SchemaSet } from "../model/schema-set.js";
import type { SchemaNode } from "../model/syntax.js";
import { checkAttributeRestriction, usesIn } from "./complex-types.js";
import { whyNoRestriction } from "./restriction.js";

const REFERENCES = ["ref", "type", "base", "refer", "itemType", "memberTypes", "substitutionGroup"];

function describeNamespace(uri: string): string {
  return uri === "" ? "no namespace" : `the namespace ${quote(uri)}`;
}

export function checkComposition({ links, copies }: SchemaSet): void {
  /** For each schema, one that it includes or is included by, on the way to the head of its family. */
  const relatives = new Map<SchemaNode, SchemaNode>();
  const familyOf = (schema: SchemaNode): SchemaNode => {
    let head = schema;
    while (relatives.has(head)) head = relatives.get(head) as SchemaNode;
    return head;
  };
  for (const { node, schemas = [] } of links) {
    const { target, isChameleon, isEmbedded } = node.document;
    const isImport = node.kind === "import";
    const wanted = isImport ? (node.get("namespace") ?? "") : target;
    if (isImport && wanted === (isChameleon ? "" : target) && !isEmbedded) {
      node.refuse("A schema cannot import its own namespace: use xs:include");
    }
    for (const schema of schemas) {
      const found = schema.document;
      if (found.target !== wanted && !found.isEmbedded) {
        node.refuse(
          `Expected a schema for ${describeNamespace(wanted)}, but found one for ${describeNamespace(found.target)}`,
        );
      }
      const [ours, theirs] = [familyOf(node.schema), familyOf(schema)];
      if (!isImport && ours !== theirs) relatives.set(theirs, ours);
    }
  }
  for (const [copy, first] of copies) {
    if (familyOf(copy.schema) === familyOf(first.schema)) {
      copy.refuse(`${expandedName(copy.name)} is defined twice`);
    }
  }
}

/** §3.15.3. The schemas of a WSDL seldom trouble to import one another. */
export function checkImported(schema: SchemaNode): void {
  const { target, nodes, isEmbedded } = schema.document;
  const imported = schema.children
    .filter(({ kind }) => kind === "import")
    .map((node) => node.get("namespace") ?? "");
  const known = new Set([target, SCHEMA_NAMESPACE, INSTANCE_NAMESPACE, XML_NAMESPACE, ...imported]);
  for (const node of isEmbedded ? [] : nodes) {
    for (const attribute of node.attributes.keys()) {
      for (const reference of REFERENCES.includes(attribute) ? node.list(attribute) : []) {
        const { namespaceURI } = node.resolve(reference);
        if (!known.has(namespaceURI)) {
          node.refuse(
            `${reference} is in ${describeNamespace(namespaceURI)}, which this schema does not import`,
          );
        }
      }
    }
  }
}

/** §4.2.2. */
export function checkRedefinition(node: SchemaNode, earlier: SchemaNode, model: Model): void {
  const { kind, name } = node;
  const namesItself = (part: SchemaNode | undefined, attribute: string): boolean => {
    const reference = part?.get(attribute);
    return (
      part !== undefined && reference !== undefined && isSameName(part.resolve(reference), name)
    );
  };
  if (earlier.parent === node.parent || earlier.kind !== kind) {
    node.refuse(`${name.localName} cannot be redefined so`);
  }
  if (kind.endsWith("Type")) {
    if (!namesItself(derivationIn(node) ?? node.child("restriction"), "base")) {
      node.refuse(`A redefinition of ${name.localName} must derive from it`);
    }
    return;
  }
  const parts = new Set(node.children);
  for (const part of parts) {
    for (const inner of part.kind === "element" ? [] : part.children) parts.add(inner);
  }
  const own = [...parts].filter((part) => part.kind === kind && namesItself(part, "ref"));
  const isOnce = (part: SchemaNode): boolean =>
    ["minOccurs", "maxOccurs"].every((count) => Number(part.get(count) ?? 1) === 1);
  if (own.length > 1 || !own.every(isOnce)) {
    node.refuse(`A redefinition of ${name.localName} can hold it only once`);
  }
  if (own.length === 1) return;
  if (kind === "attributeGroup") {
    const [ours, theirs] = [node, earlier].map((each) => model.attributeGroup(each));
    checkAttributeRestriction(usesIn(ours), ours.wildcard, usesIn(theirs), theirs.wildcard, node);
    return;
  }
  const [ours, theirs] = [node, earlier].map((each) => ({
    node: each,
    min: 1,
    max: 1,
    term: model.group(each),
  }));
  const reason = whyNoRestriction(ours, theirs, node);
  if (reason !== undefined) {
    node.refuse(`A redefinition of ${name.localName} must hold it or restrict it, but ${reason}`);
  }
}
