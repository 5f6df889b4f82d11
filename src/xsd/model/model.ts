/**
 * Makes each node of a schema into its component, when that is first asked for. It refuses only
 * what has no meaning: rules/ holds a schema to all the rest.
 */
import { Budget } from "../../automaton/budget.js";
import { quote } from "../../base/errors.js";
import { type ExpandedName, expandedName } from "../../infoset/names.js";
import { SCHEMA_NAMESPACE } from "../../xs/simple-type.js";
import { attributeSetOf, constraintOf } from "./attribute-sets.js";
import { anySimpleType, anyType, builtInTypes } from "./built-in-types.js";
import { complexDefinitionOf } from "./complex-types.js";
import {
  type AttributeDeclaration,
  type AttributeGroup,
  type ElementDeclaration,
  type Identity,
  type ModelGroup,
  modelGroup,
  once,
  type Particle,
  type SimpleDefinition,
  type TypeDefinition,
  waysIn,
} from "./components.js";
import { mayStandFor } from "./derivation.js";
import { IDENTITY_KINDS, pathsIn } from "./identities.js";
import type { Resolver } from "./resolver.js";
import type { SchemaSet } from "./schema-set.js";
import { asSimple, simpleDefinitionOf } from "./simple-types.js";
import type { SchemaNode } from "./syntax.js";
import { wildcardOf } from "./wildcards.js";

const LONGEST_CHAIN = 200;
/** Groups that each use the next twice would otherwise make a content model of any size. */
export const MOST_PARTICLES = 1_000_000;

export class Model implements Resolver {
  readonly set: SchemaSet;
  /** For the automata of its patterns and content models. */
  readonly budget: Budget = new Budget();
  private readonly components: Map<SchemaNode, unknown> = new Map();
  /** The nodes that are being worked out. */
  private readonly open: Set<SchemaNode> = new Set();
  private identityNodes: Map<string, SchemaNode> | undefined = undefined;

  constructor(set: SchemaSet) {
    this.set = set;
  }

  globalType(name: ExpandedName): TypeDefinition | undefined {
    const builtIn = builtInType(name);
    const node = builtIn === undefined ? this.set.global("type", name) : undefined;
    return node === undefined ? builtIn : this.type(node);
  }

  typeNamed(qualifiedName: string, from: SchemaNode): TypeDefinition {
    return (
      builtInType(from.resolve(qualifiedName)) ??
      this.type(this.set.find("type", qualifiedName, from))
    );
  }

  /** The type that `owner` names in an attribute, or holds. */
  typeIn(owner: SchemaNode, attribute: string): TypeDefinition | undefined {
    const reference = owner.get(attribute);
    if (reference !== undefined) return this.typeNamed(reference, owner);
    const inner = owner.child("simpleType", "complexType");
    return inner && this.type(inner);
  }

  /** The same, where it must be simple. */
  simpleTypeIn(owner: SchemaNode, attribute: string): SimpleDefinition {
    return asSimple(this.typeIn(owner, attribute) ?? anySimpleType(), owner);
  }

  type(node: SchemaNode): TypeDefinition {
    return this.component(node, () =>
      (node.kind === "simpleType" ? simpleDefinitionOf : complexDefinitionOf)(this, node),
    );
  }

  /** What a declaration declares, or refers to. */
  element(given: SchemaNode): ElementDeclaration {
    const node = this.referredTo(given, "element");
    return this.component(node, () => {
      const { name } = node;
      const element: ElementDeclaration = {
        is: "element",
        node,
        name,
        key: expandedName(name),
        constraint: constraintOf(node),
        isNillable: node.isSet("nillable"),
        isAbstract: node.isSet("abstract"),
        block: waysIn(node, "block"),
        final: waysIn(node, "final"),
        // §3.3.2: an element with no type has that of its substitution group's head.
        type: once(
          () =>
            this.typeIn(node, "type") ??
            this.within(node, () => this.headOf(node)?.type()) ??
            anyType(),
        ),
        identities: once(() =>
          node.children
            .filter(({ kind }) => IDENTITY_KINDS.includes(kind))
            .map((child) => this.identity(child)),
        ),
        group: once(() => [
          element,
          ...this.heirsOf(element).filter((heir) => mayStandFor(heir, element)),
        ]),
      };
      return element;
    });
  }

  headOf(element: SchemaNode): ElementDeclaration | undefined {
    const head = element.get("substitutionGroup");
    return head === undefined ? undefined : this.element(this.set.find("element", head, element));
  }

  /** All that name an element as their head, at any remove, whether or not it blocks them. */
  heirsOf({ node }: ElementDeclaration): ElementDeclaration[] {
    return node.isGlobal ? this.set.heirsOf(node).map((heir) => this.element(heir)) : [];
  }

  attribute(given: SchemaNode): AttributeDeclaration {
    const node = this.referredTo(given, "attribute");
    return this.component(node, () => ({
      node,
      name: node.name,
      type: this.simpleTypeIn(node, "type"),
      constraint: constraintOf(node),
    }));
  }

  attributeGroup(given: SchemaNode): AttributeGroup {
    const node = this.referredTo(given, "attributeGroup");
    return this.component(node, () => ({ ...attributeSetOf(this, node), node }));
  }

  /** §3.9.2. Undefined for one that cannot occur. */
  particle(node: SchemaNode): Particle | undefined {
    const [min, max] = [occurrences(node, "minOccurs"), occurrences(node, "maxOccurs")];
    if (max === 0) return undefined;
    if (min > max) node.refuse("minOccurs is greater than maxOccurs");
    const term =
      node.kind === "element"
        ? this.element(node)
        : node.kind === "any"
          ? wildcardOf(node)
          : this.group(node);
    return Object.freeze({ node, min, max, term });
  }

  /** The model group that a node is, holds or refers to. */
  group(given: SchemaNode): ModelGroup {
    const definition = given.kind === "group" ? this.referredTo(given, "group") : undefined;
    const node = definition === undefined ? given : definition.child("sequence", "choice", "all");
    if (node === undefined) {
      return (definition ?? given).refuse("A group needs a sequence, a choice or all");
    }
    const { kind } = node;
    if (kind !== "sequence" && kind !== "choice" && kind !== "all") {
      node.refuse(`${node.tag} cannot stand in a content model`);
    }
    return this.component(node, () => {
      const particles = node.children.flatMap((child) => this.particle(child) ?? []);
      const group = modelGroup(
        kind as ModelGroup["is"],
        particles,
        node.parent?.kind === "group" ? node.parent.get("name") : undefined,
      );
      if (group.size > MOST_PARTICLES) {
        node.refuse(`Groups expand to over ${MOST_PARTICLES} particles`, "limit-exceeded");
      }
      if (group.height > LONGEST_CHAIN) refuseChain(node);
      return group;
    });
  }

  identity(node: SchemaNode): Identity {
    return this.component(node, () => ({
      is: node.kind as Identity["is"],
      node,
      selector: pathsIn(node.child("selector") ?? node.refuse(`${node.tag} needs a selector`)),
      fields: node.children.filter(({ kind }) => kind === "field").map(pathsIn),
      refer: node.kind === "keyref" ? this.identity(this.keyFor(node)) : undefined,
    }));
  }

  /** The first identity constraint of each name. */
  get identities(): ReadonlyMap<string, SchemaNode> {
    const all = (): SchemaNode[] =>
      this.set.schemas.flatMap(({ document }) =>
        document.nodes.filter(
          (node) => IDENTITY_KINDS.includes(node.kind) && !this.set.copies.has(node.owner),
        ),
      );
    return (this.identityNodes ??= new Map(
      all()
        .reverse()
        .map((node) => [expandedName(node.name), node]),
    ));
  }

  private keyFor(keyref: SchemaNode): SchemaNode {
    const name = keyref.resolve(keyref.get("refer") ?? "");
    const key = this.identities.get(expandedName(name));
    return key !== undefined && key.kind !== "keyref"
      ? key
      : keyref.refuse(
          `There is no key or unique constraint named ${expandedName(name)}${this.set.whatIsMissing(name.namespaceURI)}`,
        );
  }

  private referredTo(
    node: SchemaNode,
    space: "element" | "attribute" | "attributeGroup" | "group",
  ): SchemaNode {
    const reference = node.isGlobal ? undefined : node.get("ref");
    return reference === undefined ? node : this.set.find(space, reference, node);
  }

  private component<T extends object>(node: SchemaNode, make: () => T): T {
    let component = this.components.get(node) as T | undefined;
    if (component === undefined) {
      this.components.set(node, (component = Object.freeze(this.within(node, make))));
    }
    return component;
  }

  /** Follows definitions that are made of others, and refuses one that is made of itself. */
  private within<T>(node: SchemaNode, work: () => T): T {
    const { open } = this;
    if (open.has(node)) {
      node.refuse(`${node.owner.get("name") ?? "This"} is defined by way of itself`);
    }
    if (open.size >= LONGEST_CHAIN) refuseChain(node);
    open.add(node);
    const result = work();
    open.delete(node);
    return result;
  }
}

function builtInType({ namespaceURI, localName }: ExpandedName): TypeDefinition | undefined {
  return namespaceURI === SCHEMA_NAMESPACE ? builtInTypes().get(localName) : undefined;
}

function refuseChain(node: SchemaNode): never {
  return node.refuse(`Definitions are followed through ${LONGEST_CHAIN} others`, "limit-exceeded");
}

function occurrences(particle: SchemaNode, attribute: string): number {
  const written = particle.get(attribute);
  if (written === undefined) return 1;
  if (written === "unbounded" && attribute === "maxOccurs") return Infinity;
  return /^(\+?\d+|-0+)$/.test(written)
    ? Math.abs(Number(written))
    : particle.refuse(`${attribute} cannot be ${quote(written)}`);
}
