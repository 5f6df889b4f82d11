/**
 * xsd/validate/ checks the records of a store against a model. This file holds the tables that it
 * makes from the model, each when a document first needs it.
 */
import { Automaton } from "../../automaton/automaton.js";
import type { Graph, Leaf, Piece } from "../../automaton/nodes.js";
import { addTo, remembered } from "../../base/maps.js";
import type { ExpandedName, Name } from "../../infoset/names.js";
import type { Datatype } from "../../xs/datatype.js";
import { INSTANCE_NAMESPACE, isInstanceAttribute, SCHEMA_HINTS } from "../../xs/instance.js";
import { allows } from "../../xs/wildcard.js";
import {
  type AnyName,
  type AttributeUse,
  Content,
  type ElementDeclaration,
  type Identity,
  isEmptiable,
  leavesIn,
  type Particle,
  type TypeDefinition,
  type ValueConstraint,
} from "../model/components.js";
import type { Model } from "../model/model.js";
import { wildcardOf } from "../model/wildcards.js";

/** A name that the schema declares. All the others in one namespace share one, with no local part. */
export interface Term extends ExpandedName {
  readonly isInstance: boolean;
  /** The global declarations of that name. */
  element: ElementPlan | undefined;
  attribute: AttributePlan | undefined;
}

export interface AttributePlan {
  readonly name: ExpandedName;
  readonly datatype: Datatype;
  readonly isRequired: boolean;
  readonly constraint: ValueConstraint | undefined;
}

export interface ChildLeaf extends Leaf<Term> {
  readonly element: ElementPlan | undefined;
  readonly wildcard: AnyName | undefined;
}

export class ElementPlan {
  readonly declaration: ElementDeclaration;
  readonly identities: readonly Identity[];
  /** Whether there is no more to it than its type. */
  readonly isPlain: boolean;
  private readonly plans: Plans;
  private known: TypePlan | undefined = undefined;

  constructor(declaration: ElementDeclaration, plans: Plans) {
    this.declaration = declaration;
    this.identities = declaration.identities();
    this.isPlain =
      !declaration.isAbstract &&
      declaration.constraint === undefined &&
      this.identities.length === 0;
    this.plans = plans;
  }

  get type(): TypePlan {
    return (this.known ??= this.plans.type(this.declaration.type()));
  }
}

/** The members of an `all` group, each with its place among them. */
export interface AllGroup {
  readonly members: ReadonlyMap<Term, ChildLeaf & { readonly index: number }>;
  readonly required: readonly number[];
  readonly isOptional: boolean;
}

const TOO_MANY_WAYS =
  "A content model can match in so many ways at once that these children cannot be checked in linear time";

export class TypePlan {
  readonly definition: TypeDefinition;
  readonly content: Content;
  readonly text: Datatype | undefined;
  /** Whether an element of this type with no children needs no more than its values checked. */
  readonly isPlainLeaf: boolean;
  readonly isAbstract: boolean;
  readonly attributes: Map<Term, AttributePlan> = new Map();
  readonly requiredCount: number;
  /** Whether a default names something, and so matters even when its attribute is absent. */
  readonly hasNamingDefaults: boolean;
  readonly declaresId: boolean;
  readonly wildcard: AnyName | undefined;
  readonly model: Automaton<Term, ChildLeaf> | undefined;
  readonly all: AllGroup | undefined;
  private readonly plans: Plans;
  private leaves: Map<Term | undefined, ChildLeaf[]> | undefined = undefined;

  constructor(definition: TypeDefinition, plans: Plans) {
    const complex = definition.is === "complex" ? definition : undefined;
    const particle = complex?.particle;
    this.definition = definition;
    this.plans = plans;
    this.content = complex?.content ?? Content.Text;
    this.text = (definition.is === "simple" ? definition : definition.text)?.datatype();
    this.isAbstract = complex?.isAbstract === true;
    for (const use of complex?.attributes.values() ?? []) {
      this.attributes.set(plans.term(use.declaration.name), planOf(use));
    }
    const attributes = [...this.attributes.values()];
    this.requiredCount = attributes.filter(({ isRequired }) => isRequired).length;
    this.hasNamingDefaults = attributes.some(
      ({ constraint, datatype }) => constraint !== undefined && datatype.hasNames,
    );
    this.isPlainLeaf =
      !this.isAbstract &&
      !this.hasNamingDefaults &&
      this.text?.hasNames !== true &&
      isEmptiable(particle);
    this.declaresId = attributes.some(({ datatype }) => datatype.naming === "ID");
    this.wildcard = complex?.wildcard;
    this.all =
      particle?.term.is === "all"
        ? this.allGroup(particle.term.particles, particle.min === 0)
        : undefined;
    this.model =
      particle === undefined || this.all !== undefined
        ? undefined
        : new Automaton(
            (graph) => this.pieceOf(graph, particle),
            plans.model.budget,
            TOO_MANY_WAYS,
          );
  }

  /** What would take a child anywhere in the content, for when its place says nothing. */
  leafFor(term: Term): ChildLeaf | undefined {
    const { definition } = this;
    if (this.leaves === undefined) {
      const leaves = new Map<Term | undefined, ChildLeaf[]>();
      for (const leaf of leavesIn(
        definition.is === "complex" ? definition.particle : undefined,
      ).flatMap((each) => this.leavesOf(each))) {
        addTo(leaves, leaf.key, leaf);
      }
      this.leaves = leaves;
    }
    return (
      this.leaves.get(term)?.[0] ?? this.leaves.get(undefined)?.find(({ takes }) => takes?.(term))
    );
  }

  private leavesOf(term: ElementDeclaration | AnyName): ChildLeaf[] {
    const { plans } = this;
    if (term.is === "wildcard") {
      return [
        {
          key: undefined,
          takes: ({ namespaceURI }) => allows(term.namespaces, namespaceURI),
          element: undefined,
          wildcard: term,
        },
      ];
    }
    return term.group().map((member) => ({
      key: plans.term(member.name),
      element: plans.element(member),
      wildcard: undefined,
    }));
  }

  private pieceOf(graph: Graph<ChildLeaf>, { term, min, max }: Particle): Piece<ChildLeaf> {
    const isLeaf = term.is === "element" || term.is === "wildcard";
    const parts = isLeaf
      ? this.leavesOf(term).map((leaf) => graph.leaf(leaf))
      : term.particles.map((part) => this.pieceOf(graph, part));
    const piece =
      parts.length === 1
        ? parts[0]
        : term.is === "sequence"
          ? graph.sequence(parts)
          : graph.choice(parts);
    return graph.repeated(piece, min, max);
  }

  private allGroup(particles: readonly Particle[], isOptional: boolean): AllGroup {
    const members = particles.flatMap(({ term }, index) =>
      this.leavesOf(term as ElementDeclaration).map(
        (leaf) => [leaf.key as Term, { ...leaf, index }] as const,
      ),
    );
    const required = particles.flatMap(({ min }, index) => (min > 0 ? index : []));
    return { members: new Map(members), required, isOptional };
  }
}

function planOf({
  declaration: { name, type },
  isRequired,
  constraint,
}: Omit<AttributeUse, "node">): AttributePlan {
  return { name, datatype: type.datatype(), isRequired, constraint };
}

const enum Recent {
  Size = 1 << 12,
  Mask = Size - 1,
}

/** No URI holds a NUL. */
const OTHER_NAMESPACE = "\0";

export class Plans {
  readonly model: Model;
  /** By namespace, and then by local name. */
  private readonly terms: Map<string, Map<string, Term>> = new Map();
  /** By its id, a name that a document had lately, and its term. */
  private readonly recentNames: (Name | undefined)[] = new Array<undefined>(Recent.Size).fill(
    undefined,
  );
  private readonly recentTerms: (Term | undefined)[] = new Array<undefined>(Recent.Size).fill(
    undefined,
  );
  private readonly types: Map<TypeDefinition, TypePlan> = new Map();
  /** By local name, the last that was asked for. */
  private readonly namedTypes: Map<string, TypePlan> = new Map();
  private readonly elements: Map<ElementDeclaration, ElementPlan> = new Map();

  constructor(model: Model) {
    this.model = model;
    for (const uri of ["", OTHER_NAMESPACE]) this.namespace(uri);
    for (const localName of ["type", "nil", ...SCHEMA_HINTS]) {
      this.add({ namespaceURI: INSTANCE_NAMESPACE, localName });
    }
    for (const node of model.set.schemas.flatMap(({ document }) => document.nodes)) {
      const { kind } = node;
      if (kind === "element") {
        const declaration = model.element(node);
        const term = this.add(declaration.name);
        if (declaration.node.isGlobal && !model.set.copies.has(declaration.node)) {
          term.element ??= this.element(declaration);
        }
      } else if (kind === "attribute") {
        const declaration = model.attribute(node);
        const term = this.add(declaration.name);
        if (declaration.node.isGlobal) {
          term.attribute ??= planOf({
            declaration,
            isRequired: false,
            constraint: declaration.constraint,
          });
        }
      } else if (kind === "attributeGroup") {
        for (const use of model.attributeGroup(node).uses.values()) {
          if (use !== undefined) this.add(use.declaration.name);
        }
      } else if (kind === "any" || kind === "anyAttribute") {
        const { only = [], except = [] } = wildcardOf(node).namespaces;
        for (const uri of [...only, ...except]) this.namespace(uri);
      }
    }
  }

  termOf(name: Name): Term {
    const slot = name.id & Recent.Mask;
    if (this.recentNames[slot] !== name) {
      this.recentTerms[slot] = this.term(name.qname);
      this.recentNames[slot] = name;
    }
    return this.recentTerms[slot] as Term;
  }

  term({ namespaceURI, localName }: ExpandedName): Term {
    const names = (this.terms.get(namespaceURI) ?? this.terms.get(OTHER_NAMESPACE)) as Map<
      string,
      Term
    >;
    return (names.get(localName) ?? names.get("")) as Term;
  }

  /** The global elements that can be a root, for messages. */
  roots(): ExpandedName[] {
    const all = [...this.terms.values()].flatMap((names) => [...names.values()]);
    return all.filter(({ element }) => element?.declaration.isAbstract === false);
  }

  /** The global type of this name. */
  namedType(name: ExpandedName): TypePlan | undefined {
    const known = this.namedTypes.get(name.localName);
    if (known?.definition.name?.namespaceURI === name.namespaceURI) return known;
    const definition = this.model.globalType(name);
    const plan = definition && this.type(definition);
    if (plan !== undefined) this.namedTypes.set(definition?.name?.localName ?? "", plan);
    return plan;
  }

  type(definition: TypeDefinition): TypePlan {
    return remembered(this.types, definition, () => new TypePlan(definition, this));
  }

  element(declaration: ElementDeclaration): ElementPlan {
    return remembered(this.elements, declaration, () => new ElementPlan(declaration, this));
  }

  private namespace(namespaceURI: string): Map<string, Term> {
    return remembered(
      this.terms,
      namespaceURI,
      () => new Map([["", newTerm({ namespaceURI, localName: "" })]]),
    );
  }

  private add(name: ExpandedName): Term {
    return remembered(this.namespace(name.namespaceURI), name.localName, () => newTerm(name));
  }
}

function newTerm(name: ExpandedName): Term {
  const { namespaceURI, localName } = name;
  return {
    namespaceURI,
    localName,
    isInstance: isInstanceAttribute(name),
    element: undefined,
    attribute: undefined,
  };
}
