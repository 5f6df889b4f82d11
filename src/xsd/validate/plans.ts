/**
 * xsd/validate/ checks the records of a store against a model. This file holds the tables that it
 * makes from the model, each when a document first needs it.
 */
import { Automaton } from "../../automaton/automaton.js";
import {
  choice,
  type Expression,
  leaf,
  type Leaf,
  repeated,
  sequence,
} from "../../automaton/expression.js";
import { addTo, remembered } from "../../base/maps.js";
import { TextMap } from "../../base/text-map.js";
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
  isGroup,
  type ModelGroup,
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
  /** The element whose substitution group that global element is in. */
  head: Term | undefined;
}

export interface AttributePlan {
  readonly name: ExpandedName;
  readonly datatype: Datatype;
  readonly isRequired: boolean;
  readonly constraint: ValueConstraint | undefined;
}

export interface ChildLeaf extends Leaf<Term> {
  /** Undefined if the child is judged by the global declaration of its name. */
  readonly element: ElementPlan | undefined;
  readonly wildcard: AnyName | undefined;
  /** For the head of a substitution group: a leaf for each element that it takes. */
  readonly members: readonly ChildLeaf[] | undefined;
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

const headOf = ({ head }: Term): Term | undefined => head;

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
        : new Automaton(plans.expressionOf(particle), plans.model.budget, TOO_MANY_WAYS, headOf);
  }

  /** What would take a child anywhere in the content, for when its place says nothing. */
  leafFor(term: Term): ChildLeaf | undefined {
    const { definition } = this;
    if (this.leaves === undefined) {
      const leaves = new Map<Term | undefined, ChildLeaf[]>();
      for (const leaf of leavesIn(
        definition.is === "complex" ? definition.particle : undefined,
      ).flatMap((each) => this.plans.leavesOf(each))) {
        addTo(leaves, leaf.key, leaf);
      }
      this.leaves = leaves;
    }
    return (
      this.leaves.get(term)?.[0] ?? this.leaves.get(undefined)?.find(({ takes }) => takes?.(term))
    );
  }

  private allGroup(particles: readonly Particle[], isOptional: boolean): AllGroup {
    const members = particles.flatMap(({ term }, index) =>
      this.plans
        .leavesOf(term as ElementDeclaration)
        .map((leaf) => [leaf.key as Term, { ...leaf, index }] as const),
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
  LongestName = 256,
}

/** No URI holds a NUL. */
const OTHER_NAMESPACE = "\0";

export class Plans {
  readonly model: Model;
  /** By namespace, and then by local name. */
  private readonly terms: TextMap<TextMap<Term>> = new TextMap();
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
  private readonly leaves: Map<ElementDeclaration | AnyName, ChildLeaf> = new Map();
  /** A group is shared by all that use it, however often. */
  private readonly groups: Map<ModelGroup, Expression<ChildLeaf>> = new Map();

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
          const head = model.headOf(declaration.node);
          term.element ??= this.element(declaration);
          term.head ??= head && this.add(head.name);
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
    if (this.recentNames[slot] === name) return this.recentTerms[slot] as Term;
    const { qname } = name;
    const term = this.term(qname);
    if (qname.qualifiedName.length + qname.namespaceURI.length <= Recent.LongestName) {
      this.recentTerms[slot] = term;
      this.recentNames[slot] = name;
    }
    return term;
  }

  term({ namespaceURI, localName }: ExpandedName): Term {
    const names = (this.terms.get(namespaceURI) ??
      this.terms.get(OTHER_NAMESPACE)) as TextMap<Term>;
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

  expressionOf({ term, min, max }: Particle): Expression<ChildLeaf> {
    const once = isGroup(term)
      ? remembered(this.groups, term, () =>
          (term.is === "sequence" ? sequence : choice)(
            term.particles.map((part) => this.expressionOf(part)),
          ),
        )
      : leaf(this.leafOf(term));
    return repeated(once, min, max);
  }

  /** A leaf for each element that a particle takes, or for its wildcard. */
  leavesOf(term: ElementDeclaration | AnyName): readonly ChildLeaf[] {
    const whole = this.leafOf(term);
    return whole.members ?? [whole];
  }

  private leafOf(term: ElementDeclaration | AnyName): ChildLeaf {
    return remembered(this.leaves, term, (): ChildLeaf => {
      if (term.is === "wildcard") {
        const takes = ({ namespaceURI }: Term): boolean => allows(term.namespaces, namespaceURI);
        return { key: undefined, takes, element: undefined, wildcard: term, members: undefined };
      }
      const members = term.group().map((member) => ({
        key: this.term(member.name),
        takes: undefined,
        element: this.element(member),
        wildcard: undefined,
        members: undefined,
      }));
      if (members.length === 1) return members[0];
      const keys = new Set(members.map(({ key }) => key));
      const takes = (key: Term): boolean => keys.has(key);
      return { key: members[0].key, takes, element: undefined, wildcard: undefined, members };
    });
  }

  private namespace(namespaceURI: string): TextMap<Term> {
    return remembered(
      this.terms,
      namespaceURI,
      () => new TextMap([["", newTerm({ namespaceURI, localName: "" })]]),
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
    head: undefined,
  };
}
