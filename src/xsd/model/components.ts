/**
 * The components of a schema (§2.2), resolved and frozen. What can lead back to a component, or is
 * costly and not always wanted, is a function that works it out once.
 */
import type { ExpandedName } from "../../infoset/names.js";
import type { Datatype, Literal } from "../../xs/datatype.js";
import type { Wildcard } from "../../xs/wildcard.js";
import type { SchemaNode } from "./syntax.js";

/** The ways of deriving, which `block` and `final` are sets of. */
export const enum By {
  Nothing = 0,
  Extension = 1,
  Restriction = 2,
  Substitution = 4,
  List = 8,
  Union = 16,
}

interface Definition {
  /** Undefined for a built-in type. */
  readonly node: SchemaNode | undefined;
  /** Undefined for an anonymous one. */
  readonly name: ExpandedName | undefined;
  readonly derivedBy: By.Extension | By.Restriction;
  readonly final: number;
}

/** §3.14. */
export interface SimpleDefinition extends Definition {
  readonly is: "simple";
  readonly base: TypeDefinition;
  /** Holds the facets that it adds to its base. */
  readonly restriction: SchemaNode | undefined;
  /** Those of its base, if it restricts a list or a union. */
  readonly item: SimpleDefinition | undefined;
  readonly members: readonly SimpleDefinition[] | undefined;
  readonly datatype: () => Datatype;
}

export const enum Content {
  Empty,
  Text,
  Elements,
  Mixed,
}

/** §3.4, with all that it inherits. */
export interface ComplexDefinition extends Definition {
  readonly is: "complex";
  /** Undefined for `anyType`. */
  readonly base: TypeDefinition | undefined;
  readonly isAbstract: boolean;
  readonly block: number;
  readonly content: Content;
  /** For `Content.Text`. */
  readonly text: SimpleDefinition | undefined;
  readonly particle: Particle | undefined;
  /** By expanded name. */
  readonly attributes: ReadonlyMap<string, AttributeUse>;
  readonly wildcard: AnyName | undefined;
  /** What its own definition says. */
  readonly own: AttributeSet & { readonly particle: Particle | undefined };
}

export type TypeDefinition = SimpleDefinition | ComplexDefinition;

export interface ValueConstraint extends Literal {
  readonly isFixed: boolean;
  readonly context: SchemaNode;
}

/** §3.3. */
export interface ElementDeclaration {
  readonly is: "element";
  readonly node: SchemaNode;
  readonly name: ExpandedName;
  /** Its expanded name. */
  readonly key: string;
  readonly constraint: ValueConstraint | undefined;
  readonly isNillable: boolean;
  readonly isAbstract: boolean;
  readonly block: number;
  readonly final: number;
  readonly type: () => TypeDefinition;
  readonly identities: () => readonly Identity[];
  /** Itself and all that may stand for it, abstract or not (§3.3.6). */
  readonly group: () => readonly ElementDeclaration[];
}

/** §3.2. */
export interface AttributeDeclaration {
  readonly node: SchemaNode;
  readonly name: ExpandedName;
  readonly type: SimpleDefinition;
  readonly constraint: ValueConstraint | undefined;
}

/** §3.5. */
export interface AttributeUse {
  readonly node: SchemaNode;
  readonly declaration: AttributeDeclaration;
  readonly isRequired: boolean;
  /** Its own, or else its declaration's. */
  readonly constraint: ValueConstraint | undefined;
}

/** The attributes that a type or a group lists, with those of the groups that it refers to (§3.6). */
export interface AttributeSet {
  /** By expanded name. Undefined for one that is prohibited. */
  readonly uses: ReadonlyMap<string, AttributeUse | undefined>;
  readonly wildcard: AnyName | undefined;
  readonly groups: readonly AttributeGroup[];
  /** A use that has the name of an earlier one. */
  readonly repeated: AttributeUse | undefined;
}

export interface AttributeGroup extends AttributeSet {
  readonly node: SchemaNode;
}

/** In order of strength. */
export const enum Process {
  Skip,
  Lax,
  Strict,
}

/** §3.10. */
export interface AnyName {
  readonly is: "wildcard";
  readonly namespaces: Wildcard;
  readonly process: Process;
}

/** §3.8. */
export interface ModelGroup {
  readonly is: "sequence" | "choice" | "all";
  /** The name of its definition, if it has one. */
  readonly localName: string | undefined;
  readonly particles: readonly Particle[];
  readonly mayBeEmpty: boolean;
  /** How many particles and levels it has, with every group in it spelled out. */
  readonly size: number;
  readonly height: number;
}

/** §3.9. One that cannot occur is no particle. */
export interface Particle {
  readonly node: SchemaNode | undefined;
  readonly min: number;
  readonly max: number;
  readonly term: ElementDeclaration | AnyName | ModelGroup;
}

/** A test of a name, in which undefined matches anything. */
export type NameStep = { readonly [Part in keyof ExpandedName]: string | undefined };

/** One branch of a selector or a field (§3.11.6). */
export interface Path {
  /** Whether it starts with `.//`. */
  readonly isDeep: boolean;
  readonly steps: readonly NameStep[];
  readonly attribute: NameStep | undefined;
}

/** §3.11. */
export interface Identity {
  readonly is: "unique" | "key" | "keyref";
  readonly node: SchemaNode;
  readonly selector: readonly Path[];
  readonly fields: readonly (readonly Path[])[];
  readonly refer: Identity | undefined;
}

export function once<T>(work: () => T): () => T {
  let known: T | undefined;
  return () => (known ??= work());
}

export function isGroup(term: Particle["term"]): term is ModelGroup {
  return term.is !== "element" && term.is !== "wildcard";
}

/** §3.9.6. */
export function isEmptiable(particle: Particle | undefined): boolean {
  return (
    particle === undefined ||
    particle.min === 0 ||
    (isGroup(particle.term) && particle.term.mayBeEmpty)
  );
}

export function modelGroup(
  is: ModelGroup["is"],
  particles: readonly Particle[],
  localName?: string,
): ModelGroup {
  let size = 1;
  let height = 1;
  for (const { term } of particles) {
    size += isGroup(term) ? term.size : 1;
    if (isGroup(term)) height = Math.max(height, term.height + 1);
  }
  const mayBeEmpty = is === "choice" ? particles.some(isEmptiable) : particles.every(isEmptiable);
  return Object.freeze({ is, localName, particles, mayBeEmpty, size, height });
}

/** The elements and wildcards anywhere in a particle, each once. */
export function leavesIn(particle: Particle | undefined): (ElementDeclaration | AnyName)[] {
  const terms = new Set(particle && [particle.term]);
  for (const term of terms) {
    for (const inner of isGroup(term) ? term.particles : []) terms.add(inner.term);
  }
  return [...terms].filter((term) => term.is === "element" || term.is === "wildcard");
}

const WORDS: Readonly<Partial<Record<string, number>>> = {
  "#all": -1,
  extension: By.Extension,
  restriction: By.Restriction,
  substitution: By.Substitution,
  list: By.List,
  union: By.Union,
};

/** The ways that a `block` or `final` names, or else the schema's default for it. */
export function waysIn(node: SchemaNode, attribute: "block" | "final"): number {
  const words = node.attributes.has(attribute)
    ? node.list(attribute)
    : node.schema.list(`${attribute}Default`);
  return words.reduce((ways, word) => ways | (WORDS[word] ?? 0), 0);
}

export function stepTakes({ namespaceURI, localName }: NameStep, name: ExpandedName): boolean {
  return (
    (localName ?? name.localName) === name.localName &&
    (namespaceURI ?? name.namespaceURI) === name.namespaceURI
  );
}

export const isOnce = ({ min, max }: { min: number; max: number }): boolean =>
  min === 1 && max === 1;

/** The product of two counts, in which never beats unbounded. */
export const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);
