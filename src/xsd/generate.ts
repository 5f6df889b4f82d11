import { quote, refuse } from "../base/errors.js";
import { capitalized } from "../base/strings.js";
import { expandedName, type Wildcard } from "../bind/model.js";
import { SCHEMA_NAMESPACE } from "../xs/simple-type.js";
import { AttributeWriter } from "./attributes.js";
import { type Definition, fieldsIn, writeComplexType } from "./complex-types.js";
import type { Component, ExpandedName } from "./components.js";
import { firstFree, ModuleText, Section } from "./module-text.js";
import { derivationIn, type SchemaSet } from "./schema-set.js";
import { Chain, type SimpleCode, SimpleTypes } from "./simple-types.js";
import {
  block,
  type Code,
  comment,
  literal,
  stringLiteral,
  unionType,
  valueKey,
} from "./source-text.js";
import { groupTerm, leafTerm, modelIn, occurrences, simplified, type Term } from "./terms.js";
import { unsharedTypes } from "./unshared-types.js";
import { combined, wildcardCode, wildcardOf } from "./wildcards.js";

/**
 * The source of a module with a binding for each global element, or for each that `roots` reach.
 * A root is a local name, or `{uri}local`.
 */
export function generateBindings(set: SchemaSet, roots: readonly string[]): string {
  const elements = [...set.globals.values()].filter(({ kind }) => kind === "element");
  const wanted = roots.flatMap((root) => {
    const found = elements.filter(({ name }) =>
      [name.localName, `{${name.namespaceURI}}${name.localName}`].includes(root),
    );
    return found.length > 0
      ? found
      : refuse("invalid-schema", `There is no global element named ${quote(root)}`);
  });
  const generator = new Generator(set);
  for (const element of roots.length === 0 ? elements : wanted) generator.globalElement(element);
  // A library of types, or an rpc service, has types that no element reaches.
  if (roots.length === 0) {
    for (const component of set.globals.values()) generator.globalType(component);
  }
  return generator.finish();
}

/** Groups that each use the next twice would otherwise make a module of any size. */
const MOST_PARTICLES = 1_000_000;

/** A type that has been written, with the expression for its value. */
interface Written extends Definition {
  readonly code: string;
}

class Generator {
  private readonly set: SchemaSet;
  private readonly module: ModuleText;
  private readonly simpleTypes: SimpleTypes;
  private readonly attributes: AttributeWriter;
  private readonly elements: Set<Component> = new Set();
  private readonly typeNames: Map<Component, string> = new Map();
  private readonly unions: Map<Component, string> = new Map();
  private readonly definitions: Map<Component, Written> = new Map();
  private readonly unshared: ReadonlySet<Component>;
  /** A type is written after the one that refers to it, not within it, so no chain is too long. */
  private readonly pending: (() => unknown)[] = [];
  private readonly chain: Chain = new Chain();
  private particles: number = 0;

  constructor(set: SchemaSet) {
    this.set = set;
    this.module = new ModuleText(set);
    this.unshared = unsharedTypes(set);
    this.simpleTypes = new SimpleTypes(set, this.module);
    this.attributes = new AttributeWriter(set, this.module, this.simpleTypes);
  }

  finish(): string {
    for (const work of this.pending) work();
    return this.module.toString();
  }

  globalElement(element: Component): string {
    const { module } = this;
    const name = module.identifierOf(element);
    if (this.elements.has(element)) return name;
    this.elements.add(element);
    this.pending.push(() => {
      const { code, type } = this.element(element);
      const binding = `export const ${name}: ${module.use("Binding")}<${name}> = ${code};`;
      module.add(
        Section.Elements,
        `${comment(element.documentation)}export type ${name} = ${type};\n${binding}`,
      );
    });
    return name;
  }

  globalType(component: Component): void {
    if (component.kind === "complexType") this.typeName(component);
    if (component.kind === "simpleType") this.simpleTypes.defined(component);
  }

  private element(element: Component): Code {
    const { module } = this;
    const { constraint } = element;
    const typed = this.typedDeclaration(element);
    const complex = this.complexTypeOf(typed, "type");
    let code: string;
    let type: string;
    let modifiers = "";
    if (complex === "any") return this.wholeElement(element.name);
    if (complex === undefined) {
      const simple = this.simpleTypes.fixedBy(element, this.simpleTypes.of(typed, "type"));
      ({ code, type } = simple);
      if (constraint !== undefined) {
        modifiers = `.default(${literal(this.simpleTypes.valueOf(simple, constraint, element))})`;
      }
    } else if (this.unshared.has(complex)) {
      type = this.typeName(complex);
      code = this.definition(complex).code;
    } else {
      code = type = this.withDefault(complex, element) ?? this.withSubtypes(complex);
    }
    if (element.isSet("nillable")) {
      // Whether the type has attributes is not known yet, since it may be the one being defined.
      const keeps = complex !== undefined && this.mayHaveAttributes(complex);
      modifiers += keeps ? '.nillable("with attributes")' : ".nillable()";
      type += keeps ? ` | null | ${module.use("NilWithAttributes")}<${type}>` : " | null";
    }
    return { code: module.element(element.name, code) + modifiers, type };
  }

  private wholeElement(name: ExpandedName): Code {
    const { module } = this;
    return { code: module.element(name, module.use("anyType")), type: module.use("XmlBuffer") };
  }

  /** §3.3.2: an element with no type has that of its substitution group's head. */
  private typedDeclaration(element: Component): Component {
    const head = element.get("substitutionGroup");
    const hasType =
      element.get("type") !== undefined || element.child("simpleType", "complexType") !== undefined;
    if (hasType || head === undefined) return element;
    return this.chain.within(element, () =>
      this.typedDeclaration(this.set.find("element", head, element)),
    );
  }

  /** The complex type that `owner` names in an attribute, or holds. Undefined for a simple one. */
  private complexTypeOf(owner: Component, attribute: string): Component | "any" | undefined {
    const reference = owner.get(attribute);
    if (reference === undefined) {
      return owner.child("complexType") ?? (owner.child("simpleType") ? undefined : "any");
    }
    const name = owner.resolve(reference);
    if (name.namespaceURI !== SCHEMA_NAMESPACE) {
      const type = this.set.find("type", reference, owner);
      return type.kind === "complexType" ? type : undefined;
    }
    // The text of an `anySimpleType` element means what its `xsi:type` says, so it is kept whole too.
    if (
      name.localName === "anyType" ||
      (name.localName === "anySimpleType" && owner.kind === "element")
    ) {
      return "any";
    }
    const type = this.set.lookUp("type", name, owner);
    return type?.kind === "complexType" ? type : undefined;
  }

  private mayHaveAttributes(type: Component, bases: Chain = new Chain()): boolean {
    const derivation = derivationIn(type);
    const base = derivation && this.complexTypeOf(derivation, "base");
    const { uses, wildcard } = this.attributes.usesIn(derivation ?? type);
    if (uses.size > 0 || wildcard !== undefined || this.set.heirsOf(type).length > 0) return true;
    return (
      typeof base === "object" && bases.within(type, () => this.mayHaveAttributes(base, bases))
    );
  }

  /** A copy of a type with text, for an element that gives the text a default. */
  private withDefault(type: Component, element: Component): string | undefined {
    const { constraint } = element;
    if (constraint === undefined || type.child("simpleContent") === undefined) return undefined;
    // Subtypes matter more than a default, and a copy would have none.
    if (this.set.heirsOf(type).length > 0) return undefined;
    const name = this.module.claim(`${capitalized(element.name.localName)}WithDefault`);
    this.pending.push(() => {
      const definition = { ...this.definition(type), keys: new Set<string>() };
      const fallback =
        definition.text && this.simpleTypes.valueOf(definition.text, constraint, element);
      writeComplexType(
        this.module,
        type,
        name,
        definition,
        fieldsIn(this.module, definition, definition, fallback),
        undefined,
        true,
      );
    });
    return name;
  }

  private withSubtypes(type: Component): string {
    const { module } = this;
    const base = this.typeName(type);
    const heirs = this.set.heirsOf(type).filter((heir) => !heir.isSet("abstract"));
    let name = heirs.length === 0 ? base : this.unions.get(type);
    if (name !== undefined) return name;
    this.unions.set(type, (name = module.claim(`${base}OrSubtype`)));
    const tags = new Set<string>();
    const members = [type, ...heirs].map((member) => {
      const tag = firstFree(tags, [member.name.localName, this.typeName(member)]);
      tags.add(tag);
      return { tag, id: this.typeName(member) };
    });
    const types = members.map(({ tag, id }) => `(${id} & { $type: ${stringLiteral(tag)} })`);
    const table = block(
      members.map(({ tag, id }) => (tag === id ? id : `${valueKey(tag)}: ${id}`)),
      ",",
    );
    module.add(
      Section.Subtypes,
      `export type ${name} = ${unionType([`(${base} & { $type?: undefined })`, ...types])};\n` +
        `export const ${name}: ${module.use("Content")}<${name}> = ${module.use("subtypes")}(${base}, ${table});`,
    );
    return name;
  }

  private typeName(type: Component): string {
    let name = this.typeNames.get(type);
    if (name !== undefined) return name;
    if (type.isGlobal) {
      name = this.module.identifierOf(type);
    } else {
      const owners: string[] = [];
      for (let owner = type.parent; owner !== undefined; owner = owner.parent) {
        if (owner.get("name") !== undefined) owners.unshift(capitalized(owner.name.localName));
      }
      name = this.module.claim(`${owners.slice(-2).join("")}Type`);
    }
    this.typeNames.set(type, name);
    this.pending.push(() => this.definition(type));
    return name;
  }

  private definition(type: Component): Written {
    const definition =
      this.definitions.get(type) ?? this.chain.within(type, () => this.define(type));
    this.definitions.set(type, definition);
    return definition;
  }

  private define(type: Component): Written {
    const derivation = derivationIn(type);
    const holder = derivation ?? type;
    const base = derivation && this.complexTypeOf(derivation, "base");
    const extending = derivation?.kind === "extension";
    const inherited =
      typeof base === "object"
        ? this.definition(base)
        : extending && base === "any"
          ? this.anything()
          : undefined;
    const model = modelIn(holder);
    const top = simplified(groupTerm("sequence", model === undefined ? [] : [this.term(model)]));
    const own = {
      ...this.attributes.usesIn(holder),
      terms: top.kind === "sequence" && top.max === 1 && top.min === 1 ? top.members : [top],
    };
    const extended = extending ? inherited : undefined;
    const content = holder.parent?.get("mixed") === undefined ? type : holder.parent;
    const definition: Definition = {
      uses: new Map([
        ...(inherited?.uses ?? []),
        ...[...own.uses].filter(([, use]) => use !== undefined || !extending),
      ]),
      wildcard: combined(extended?.wildcard, own.wildcard, "either"),
      groups: [...(inherited?.groups ?? []), ...own.groups],
      terms: [...(extended?.terms ?? []), ...own.terms],
      text:
        type.child("simpleContent") && derivation
          ? this.textOf(derivation, inherited)
          : extended?.text,
      isMixed: content.isSet("mixed") || extended?.isMixed === true,
      isAnyOrder:
        extended?.isAnyOrder === true ||
        (model !== undefined && this.groupAt(model).kind === "all"),
      keys: new Set(),
    };
    if (definition.text !== undefined && definition.terms.length > 0) {
      type.refuse("A type with simple content cannot have elements");
    }
    // The base's fields serve as they are, unless this type adds to one of them.
    const addsFields =
      typeof base === "object" &&
      extended?.isMixed === definition.isMixed &&
      extended.text === definition.text &&
      !(definition.isMixed && own.terms.length > 0) &&
      !(extended.wildcard !== undefined && own.wildcard !== undefined) &&
      [...own.uses.keys()].every((name) => !extended.uses.has(name));
    if (addsFields) for (const key of extended.keys) definition.keys.add(key);
    const fields = fieldsIn(
      this.module,
      addsFields ? { ...own, text: undefined, isMixed: false } : definition,
      definition,
    );
    const code = writeComplexType(
      this.module,
      type,
      this.typeName(type),
      definition,
      fields,
      addsFields ? this.typeName(base) : undefined,
      !this.unshared.has(type),
    );
    return { ...definition, code };
  }

  private textOf(derivation: Component, inherited: Definition | undefined): SimpleCode {
    const inner = derivation.child("simpleType") && this.simpleTypes.of(derivation, "type");
    const base = inner ?? inherited?.text ?? this.simpleTypes.of(derivation, "base");
    return derivation.kind === "extension" ? base : this.simpleTypes.restricted(base, derivation);
  }

  /** §3.4.7: the content of `anyType`. */
  private anything(): Definition {
    const terms = [{ ...this.wildcardTerm({}), min: 0, max: Infinity }];
    return {
      uses: new Map(),
      wildcard: {},
      groups: [],
      terms,
      text: undefined,
      isMixed: true,
      isAnyOrder: false,
      keys: new Set(),
    };
  }

  /** The model group that a particle is, or refers to. */
  private groupAt(particle: Component): Component {
    if (particle.kind !== "group") return particle;
    const group = this.set.find("group", particle.get("ref") ?? "", particle);
    return (
      group.child("sequence", "choice", "all") ??
      group.refuse("A group needs a sequence, a choice or all")
    );
  }

  /** §3.9. */
  private term(particle: Component): Term {
    if (++this.particles > MOST_PARTICLES) {
      particle.refuse(`Groups expand to over ${MOST_PARTICLES} particles`, "limit-exceeded");
    }
    const occurs = {
      min: occurrences(particle, "minOccurs"),
      max: occurrences(particle, "maxOccurs"),
    };
    const { kind, documentation } = particle;
    if (occurs.max === 0) return { ...groupTerm("sequence", []), ...occurs };
    if (occurs.min > occurs.max) particle.refuse("minOccurs is greater than maxOccurs");
    if (kind === "any") {
      return { ...this.wildcardTerm(wildcardOf(particle)), ...occurs, documentation };
    }
    if (kind === "element") {
      return simplified({ ...this.elementChoice(particle), ...occurs, documentation });
    }
    if (!["group", "sequence", "choice", "all"].includes(kind)) {
      particle.refuse(`xs:${kind} cannot stand in a content model`);
    }
    const group = this.groupAt(particle);
    const members = this.chain.within(group, () =>
      group.children.map((member) => this.term(member)),
    );
    // Elements in any order are fields of their type, so an optional `all` makes each optional.
    if (group.kind === "all" && occurs.min === 0) {
      return groupTerm(
        "sequence",
        members.map((member) => ({ ...member, min: 0 })),
      );
    }
    const key = group === particle ? "" : (group.parent?.name.localName ?? "");
    return simplified({
      ...groupTerm(group.kind === "choice" ? "choice" : "sequence", members),
      ...occurs,
      key,
      documentation,
    });
  }

  /** An element, and all that may stand for it. */
  private elementChoice(particle: Component): Term {
    const reference = particle.get("ref");
    const name = reference === undefined ? undefined : particle.resolve(reference);
    // .NET puts a schema inside a message, and does not import the schema for schemas.
    if (
      name?.namespaceURI === SCHEMA_NAMESPACE &&
      this.set.lookUp("element", name, particle) === undefined
    ) {
      return leafTerm(name.localName, { ...this.wholeElement(name), name: expandedName(name) });
    }
    const head = reference === undefined ? particle : this.set.find("element", reference, particle);
    const members = [head, ...this.set.heirsOf(head)]
      .filter((element) => !element.isSet("abstract"))
      .map((element) => {
        const id = element.isGlobal ? this.globalElement(element) : undefined;
        const code = id === undefined ? this.element(element) : { code: id, type: id };
        const documentation = element === head ? particle.documentation || head.documentation : "";
        return {
          ...leafTerm(element.name.localName, { ...code, name: expandedName(element.name) }),
          documentation,
        };
      });
    return { ...groupTerm("choice", members), key: head.name.localName };
  }

  private wildcardTerm(wildcard: Wildcard): Term {
    const code = `${this.module.use("anyElement")}(${wildcardCode(wildcard)})`;
    return leafTerm("any", { code, type: this.module.use("XmlBuffer"), name: code });
  }
}
