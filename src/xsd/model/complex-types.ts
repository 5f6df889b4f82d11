import { attributeSetOf } from "./attribute-sets.js";
import { anySimpleType, anyType } from "./built-in-types.js";
import {
  By,
  type ComplexDefinition,
  Content,
  isGroup,
  modelGroup,
  type Particle,
  type SimpleDefinition,
  type TypeDefinition,
  waysIn,
} from "./components.js";
import type { Resolver } from "./resolver.js";
import { derivationIn } from "./schema-set.js";
import { restrictionOf } from "./simple-types.js";
import type { SchemaNode } from "./syntax.js";
import { joinedWildcards } from "./wildcards.js";

export const MODEL_KINDS: readonly string[] = ["sequence", "choice", "all", "group"];

/** §3.4.2. */
export function complexDefinitionOf(resolver: Resolver, node: SchemaNode): ComplexDefinition {
  const derivation = derivationIn(node);
  const holder = derivation ?? node;
  const base =
    derivation === undefined
      ? anyType()
      : resolver.typeNamed(derivation.get("base") ?? "", derivation);
  const inherited = base.is === "complex" ? base : undefined;
  const extended = holder.kind === "extension" ? inherited : undefined;
  const model = holder.child(...MODEL_KINDS);
  const own = { ...attributeSetOf(resolver, holder), particle: model && resolver.particle(model) };
  const attributes = new Map(inherited?.attributes);
  for (const [key, use] of own.uses) {
    if (use !== undefined) attributes.set(key, use);
    else if (holder.kind !== "extension") attributes.delete(key);
  }
  const text =
    node.child("simpleContent") && derivation ? textOf(resolver, derivation, base) : extended?.text;
  const added = isEmpty(own.particle) ? undefined : own.particle;
  if (text !== undefined && added !== undefined) {
    node.refuse("A type with simple content cannot have elements");
  }
  const particle = text === undefined ? inSequence(extended?.particle, added) : undefined;
  const isMixed = saysMixed(node) || extended?.content === Content.Mixed;
  return {
    is: "complex",
    node,
    name: node.isGlobal ? node.name : undefined,
    derivedBy: holder.kind === "extension" ? By.Extension : By.Restriction,
    final: waysIn(node, "final"),
    base,
    isAbstract: node.isSet("abstract"),
    block: waysIn(node, "block"),
    content:
      text !== undefined
        ? Content.Text
        : isMixed
          ? Content.Mixed
          : particle === undefined
            ? Content.Empty
            : Content.Elements,
    text,
    particle,
    attributes,
    wildcard: joinedWildcards(extended?.wildcard, own.wildcard, "either", own.wildcard),
    own,
  };
}

export function saysMixed(type: SchemaNode): boolean {
  const content = type.child("complexContent", "simpleContent");
  return (content?.attributes.has("mixed") === true ? content : type).isSet("mixed");
}

/** Whether a type's own model counts as none at all. */
export function isEmpty(particle: Particle | undefined): boolean {
  if (particle === undefined) return true;
  const { node, term, min } = particle;
  return (
    isGroup(term) &&
    node?.kind !== "group" &&
    node?.children.length === 0 &&
    (term.is !== "choice" || min === 0)
  );
}

function inSequence(
  first: Particle | undefined,
  second: Particle | undefined,
): Particle | undefined {
  if (first === undefined || second === undefined) return first ?? second;
  // A chain of extensions stays one level deep.
  const before =
    first.node === undefined && first.term.is === "sequence" ? first.term.particles : [first];
  return Object.freeze({
    node: undefined,
    min: 1,
    max: 1,
    term: modelGroup("sequence", [...before, second]),
  });
}

function textOf(
  resolver: Resolver,
  derivation: SchemaNode,
  base: TypeDefinition,
): SimpleDefinition {
  const inner = derivation.child("simpleType");
  const inherited = base.is === "simple" ? base : base.text;
  const text = inner === undefined ? inherited : (resolver.type(inner) as SimpleDefinition);
  if (text === undefined && base !== anyType()) {
    derivation.refuse(
      `${derivation.get("base")} is a complex type with no simple content to derive from`,
    );
  }
  return derivation.kind === "extension"
    ? (text ?? anySimpleType())
    : Object.freeze(restrictionOf(resolver, text ?? anySimpleType(), derivation, undefined));
}
