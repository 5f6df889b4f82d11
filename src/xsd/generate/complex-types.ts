import { capitalized } from "../../base/strings.js";
import { anyType } from "../model/built-in-types.js";
import {
  By,
  type ComplexDefinition,
  Content,
  type ElementDeclaration,
} from "../model/components.js";
import type { Model } from "../model/model.js";
import type { SchemaNode } from "../model/syntax.js";
import { AttributeWriter, type GroupCode } from "./attributes.js";
import { type ComplexTypes, ElementWriter } from "./elements.js";
import { fieldsIn, type Parts, writeComplexType, type Written } from "./fields.js";
import { firstFree, type ModuleText, Section } from "./module-text.js";
import { ParticleWriter } from "./particles.js";
import type { SimpleTypes } from "./simple-types.js";
import { block, type Code, stringLiteral, unionType, valueKey } from "./source-text.js";
import type { Term } from "./terms.js";
import { unsharedTypes } from "./unshared-types.js";

/** A type that has been written, with all that it inherits. */
interface Defined extends Written {
  /** The expression for its value. */
  readonly code: string;
  readonly terms: readonly Term[];
  readonly groups: readonly GroupCode[];
  readonly isAnyOrder: boolean;
}

/** Writes complex types (§3.4). */
export class TypeWriter implements ComplexTypes {
  readonly elements: ElementWriter;
  private readonly model: Model;
  private readonly module: ModuleText;
  private readonly simpleTypes: SimpleTypes;
  private readonly attributes: AttributeWriter;
  private readonly particles: ParticleWriter;
  private readonly unshared: ReadonlySet<SchemaNode | undefined>;
  private readonly names: Map<ComplexDefinition, string> = new Map();
  private readonly unions: Map<ComplexDefinition, string> = new Map();
  private readonly definitions: Map<ComplexDefinition, Defined> = new Map();

  constructor(model: Model, module: ModuleText, simpleTypes: SimpleTypes) {
    this.model = model;
    this.module = module;
    this.simpleTypes = simpleTypes;
    this.unshared = unsharedTypes(model.set);
    this.attributes = new AttributeWriter(module, simpleTypes);
    this.elements = new ElementWriter(model.set, module, simpleTypes, this);
    this.particles = new ParticleWriter(model, module, this.elements);
  }

  use(type: ComplexDefinition): Code {
    if (this.unshared.has(type.node)) {
      return { type: this.nameOf(type), code: this.definition(type).code };
    }
    const name = this.withSubtypes(type);
    return { code: name, type: name };
  }

  withDefault(
    type: ComplexDefinition,
    { name: { localName }, constraint }: ElementDeclaration,
  ): string {
    const { module } = this;
    const name = module.claim(`${capitalized(localName)}WithDefault`);
    module.later(() => {
      const { terms, groups, isAnyOrder } = this.definition(type);
      const parts = this.partsOf(type, terms);
      const fallback =
        parts.text &&
        constraint &&
        this.simpleTypes.valueOf(parts.text, constraint.text, constraint.context);
      const fields = fieldsIn(module, { ...parts, fallback }, new Set());
      writeComplexType(module, type, {
        name,
        fields,
        groups,
        isAnyOrder,
        extended: undefined,
        relative: undefined,
        isShared: true,
      });
    });
    return name;
  }

  nameOf(type: ComplexDefinition): string {
    let name = this.names.get(type);
    if (name !== undefined) return name;
    const node = type.node as SchemaNode;
    if (node.isGlobal) name = this.module.identifierOf(node);
    else {
      const owners: string[] = [];
      for (let owner = node.parent; owner !== undefined; owner = owner.parent) {
        if (owner.get("name") !== undefined) owners.unshift(capitalized(owner.name.localName));
      }
      name = this.module.claim(`${owners.slice(-2).join("")}Type`);
    }
    this.names.set(type, name);
    this.module.later(() => this.definition(type));
    return name;
  }

  private withSubtypes(type: ComplexDefinition): string {
    const { module, model } = this;
    const base = this.nameOf(type);
    let name = this.unions.get(type);
    if (name !== undefined) return name;
    const heirs = model.set
      .heirsOf(type.node as SchemaNode)
      .filter((heir) => !heir.isSet("abstract"));
    this.unions.set(type, (name = heirs.length === 0 ? base : module.claim(`${base}OrSubtype`)));
    if (heirs.length === 0) return name;
    const tags = new Set<string>();
    const members = [type, ...heirs.map((heir) => model.type(heir) as ComplexDefinition)].map(
      (member) => {
        const id = this.nameOf(member);
        const tag = firstFree(tags, [member.name?.localName ?? id, id]);
        tags.add(tag);
        return { tag, id };
      },
    );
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

  private definition(type: ComplexDefinition): Defined {
    const definition = this.definitions.get(type) ?? this.define(type);
    this.definitions.set(type, definition);
    return definition;
  }

  private define(type: ComplexDefinition): Defined {
    const { module, attributes, particles } = this;
    const { base, own } = type;
    const isExtension = type.derivedBy === By.Extension;
    const parent = base?.is === "complex" && base !== anyType() ? base : undefined;
    const inherited = parent && this.definition(parent);
    const before = !isExtension
      ? []
      : base === anyType()
        ? particles.termsOf(anyType())
        : (inherited?.terms ?? []);
    const added = particles.termsOf(type);
    const terms = [...before, ...added];
    const groups = [...(inherited?.groups ?? []), ...attributes.groupsOf(own.groups)];
    const isAnyOrder =
      (isExtension && inherited?.isAnyOrder === true) || own.particle?.term.is === "all";
    const extended =
      parent !== undefined && onlyAddsFields(type, parent, added) ? inherited : undefined;
    const parts: Parts =
      extended === undefined
        ? this.partsOf(type, terms)
        : {
            attributes: attributes.fieldsOf(own.uses.values()),
            wildcard: own.wildcard?.namespaces,
            terms: added,
            text: undefined,
            isMixed: false,
          };
    const fields = fieldsIn(module, parts, new Set(extended?.fields.map(({ key }) => key)));
    const name = this.nameOf(type);
    // A base that is written in place has no name to be like.
    const relative =
      extended === undefined && inherited?.code === inherited?.name ? inherited : undefined;
    const isShared = !this.unshared.has(type.node);
    const code = writeComplexType(module, type, {
      name,
      fields,
      groups,
      isAnyOrder,
      extended: extended?.name,
      relative,
      isShared,
    });
    return {
      name,
      code,
      terms,
      groups,
      isAnyOrder,
      fields: [...(extended?.fields ?? []), ...fields],
    };
  }

  private partsOf(type: ComplexDefinition, terms: readonly Term[]): Parts {
    const isMixed = type.content === Content.Mixed;
    return {
      attributes: this.attributes.fieldsOf(type.attributes.values()),
      wildcard: type.wildcard?.namespaces,
      terms: isMixed ? this.particles.alternativesIn(terms) : terms,
      text: type.text && this.simpleTypes.of(type.text),
      isMixed,
    };
  }
}

/** The base's fields serve as they are, unless the type adds to one of them. */
function onlyAddsFields(
  type: ComplexDefinition,
  base: ComplexDefinition,
  added: readonly Term[],
): boolean {
  const isMixed = type.content === Content.Mixed;
  return (
    type.derivedBy === By.Extension &&
    isMixed === (base.content === Content.Mixed) &&
    type.text === base.text &&
    !(isMixed && added.length > 0) &&
    !(base.wildcard !== undefined && type.own.wildcard !== undefined) &&
    [...type.own.uses.keys()].every((name) => !base.attributes.has(name))
  );
}
