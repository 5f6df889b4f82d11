/** §3.4.3 and §3.4.6. */
import { expandedName } from "../../infoset/names.js";
import { allows, includesAll } from "../../xs/wildcard.js";
import { anyType } from "../model/built-in-types.js";
import { isEmpty, saysMixed } from "../model/complex-types.js";
import {
  type AnyName,
  type AttributeSet,
  type AttributeUse,
  By,
  type ComplexDefinition,
  Content,
  isEmptiable,
} from "../model/components.js";
import { derivesFrom, describeType } from "../model/derivation.js";
import { derivationIn } from "../model/schema-set.js";
import type { SchemaNode } from "../model/syntax.js";
import { keepsFixedValue, whyNoRestriction } from "./restriction.js";

type Uses = ReadonlyMap<string, AttributeUse>;

export function usesIn({ uses }: AttributeSet): Uses {
  return new Map(
    [...uses].filter((entry): entry is [string, AttributeUse] => entry[1] !== undefined),
  );
}

export function checkAttributeSet(set: AttributeSet, node: SchemaNode): void {
  if (set.repeated !== undefined) {
    node.refuse(`The attribute ${expandedName(set.repeated.declaration.name)} is declared twice`);
  }
  checkAttributes(set.uses.values(), set.wildcard, node);
}

function checkAttributes(
  uses: Iterable<AttributeUse | undefined>,
  wildcard: AnyName | undefined,
  node: SchemaNode,
): void {
  let ids = 0;
  for (const use of uses) if (use?.declaration.type.datatype().naming === "ID") ids++;
  if (ids > 1) node.refuse("An element can have only one attribute of type xs:ID");
  const { except } = wildcard?.namespaces ?? {};
  if (except !== undefined && (except.length > 2 || !except.includes(""))) {
    node.refuse("These attribute wildcards together make one that XML Schema 1.0 cannot express");
  }
}

export function checkComplexType(type: ComplexDefinition, node: SchemaNode): void {
  const { base = anyType() } = type;
  const derivation = derivationIn(node);
  checkAttributeSet(type.own, node);
  if (derivation === undefined) return;
  checkAttributes(type.attributes.values(), type.wildcard, node);
  type.text?.datatype();
  const subject = describeType(base);
  if ((base.final & type.derivedBy) !== 0) {
    derivation.refuse(`${subject} is final for ${derivation.kind}`);
  }
  const isSimple = derivation.parent?.kind === "simpleContent";
  if (base.is === "simple") {
    if (!isSimple || type.derivedBy === By.Restriction) {
      derivation.refuse(
        `${subject} is a simple type, which a complex type can only extend, with xs:simpleContent`,
      );
    }
  } else if (isSimple && base.text === undefined && !mayBecomeText(base, derivation)) {
    derivation.refuse(`${subject} has no simple content to derive from`);
  } else if (type.derivedBy === By.Extension) checkExtension(type, base, derivation);
  else if (base !== anyType()) checkRestriction(type, base, derivation);
}

function mayBecomeText({ content, particle }: ComplexDefinition, derivation: SchemaNode): boolean {
  return (
    content === Content.Mixed &&
    isEmptiable(particle) &&
    derivation.child("simpleType") !== undefined
  );
}

function checkExtension(
  type: ComplexDefinition,
  base: ComplexDefinition,
  derivation: SchemaNode,
): void {
  for (const [key, use] of type.own.uses) {
    if (use !== undefined && (base.attributes.get(key) ?? use) !== use) {
      use.node.refuse(`The attribute ${key} is declared already, in ${describeType(base)}`);
    }
  }
  const isMixed =
    derivation.parent?.kind === "complexContent" && saysMixed(type.node as SchemaNode);
  const adds = !isEmpty(type.own.particle);
  if (
    (adds || isMixed) &&
    base.content !== Content.Empty &&
    isMixed !== (base.content === Content.Mixed)
  ) {
    derivation.refuse(
      `An extension is mixed exactly when its base is, and ${describeType(base)} is${isMixed ? " not" : ""}`,
    );
  }
  if (
    adds &&
    base.particle !== undefined &&
    [base.particle, type.own.particle].some((each) => each?.term.is === "all")
  ) {
    derivation.refuse(
      "An xs:all group must be the whole of its content model, and so cannot be extended or added",
    );
  }
}

function checkRestriction(
  type: ComplexDefinition,
  base: ComplexDefinition,
  derivation: SchemaNode,
): void {
  checkAttributeRestriction(
    type.attributes,
    type.wildcard,
    base.attributes,
    base.wildcard,
    derivation,
  );
  const reason = whyNoContentRestriction(type, base, derivation);
  if (reason !== undefined) {
    derivation.refuse(`This is no restriction of ${describeType(base)}: ${reason}`);
  }
}

function whyNoContentRestriction(
  type: ComplexDefinition,
  base: ComplexDefinition,
  where: SchemaNode,
): string | undefined {
  if (type.text !== undefined) {
    const isNarrower = base.text === undefined || derivesFrom(type.text, base.text, By.Nothing);
    return isNarrower ? undefined : "the type of its text does not derive from the base's";
  }
  if (base.text !== undefined) return "it lacks the base's simple content";
  if (type.content === Content.Mixed && base.content !== Content.Mixed) {
    return "it is mixed, and the base is not";
  }
  return whyNoRestriction(type.particle, base.particle, where);
}

export function checkAttributeRestriction(
  uses: Uses,
  wildcard: AnyName | undefined,
  baseUses: Uses,
  baseWildcard: AnyName | undefined,
  where: SchemaNode,
): void {
  for (const [key, use] of uses) {
    const inherited = baseUses.get(key);
    const { name, type } = use.declaration;
    const refuse = (problem: string): never => where.refuse(`The attribute ${key} ${problem}`);
    if (inherited === undefined) {
      if (baseWildcard === undefined || !allows(baseWildcard.namespaces, name.namespaceURI)) {
        refuse("is not allowed by the base");
      }
    } else if (inherited !== use) {
      if (inherited.isRequired && !use.isRequired) refuse("is required by the base");
      if (!derivesFrom(type, inherited.declaration.type, By.Nothing)) {
        refuse("has a type that does not derive from the base's");
      }
      if (!keepsFixedValue(use.constraint, inherited.constraint, inherited.declaration.type)) {
        refuse("must keep the base's fixed value");
      }
    }
  }
  for (const [key, { isRequired }] of baseUses) {
    if (isRequired && !uses.has(key)) where.refuse(`The attribute ${key} is required by the base`);
  }
  if (wildcard === undefined) return;
  if (
    baseWildcard === undefined ||
    !includesAll(baseWildcard.namespaces, wildcard.namespaces) ||
    wildcard.process < baseWildcard.process
  ) {
    where.refuse("The attribute wildcard allows more than the base's");
  }
}
