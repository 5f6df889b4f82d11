import { addTo } from "../../base/maps.js";
import { type ExpandedName, expandedName } from "../../infoset/names.js";
import { DERIVED_TYPES } from "../../xs/built-ins.js";
import { SCHEMA_NAMESPACE } from "../../xs/simple-type.js";
import { anySimpleType, anyType } from "../model/built-in-types.js";
import type {
  ComplexDefinition,
  ElementDeclaration,
  SimpleDefinition,
  TypeDefinition,
} from "../model/components.js";
import { withMembers } from "../model/derivation.js";
import { derivationIn, firstDefinition, type SchemaSet } from "../model/schema-set.js";
import type { SchemaNode } from "../model/syntax.js";
import { type ModuleText, Section } from "./module-text.js";
import { onlyValue, orEmpty, type SimpleTypes } from "./simple-types.js";
import { arrayLiteral, type Code, comment, literal, stringLiteral } from "./source-text.js";

/** What the writing of an element asks about its complex type. */
export interface ComplexTypes {
  /** The type, or the union of it and its subtypes. */
  use(type: ComplexDefinition): Code;
  /** The name of a copy of a type with text, which gives that text the element's default. */
  withDefault(type: ComplexDefinition, element: ElementDeclaration): string;
}

/** Writes element declarations (§3.3). */
export class ElementWriter {
  private readonly set: SchemaSet;
  private readonly module: ModuleText;
  private readonly simpleTypes: SimpleTypes;
  private readonly complexTypes: ComplexTypes;
  private readonly written: Set<ElementDeclaration> = new Set();
  private readonly typeLists: Map<SimpleDefinition, string | undefined> = new Map();
  /** By the expanded name of a type: the named types that restrict or extend it. */
  private heirs: Map<string, ExpandedName[]> | undefined = undefined;

  constructor(
    set: SchemaSet,
    module: ModuleText,
    simpleTypes: SimpleTypes,
    complexTypes: ComplexTypes,
  ) {
    this.set = set;
    this.module = module;
    this.simpleTypes = simpleTypes;
    this.complexTypes = complexTypes;
  }

  /** Gives the name of a global element's binding. */
  global(element: ElementDeclaration): string {
    const { module } = this;
    const name = module.identifierOf(element.node);
    if (this.written.size === this.written.add(element).size) return name;
    module.later(() => {
      const { code, type } = this.declaration(element);
      const binding = `export const ${name}: ${module.use("Binding")}<${name}> = ${code};`;
      module.add(
        Section.Elements,
        `${comment(element.node.documentation)}export type ${name} = ${type};\n${binding}`,
      );
    });
    return name;
  }

  /** `keepsEmpty`: the element may be empty, and what that means is not known. */
  declaration(element: ElementDeclaration, keepsEmpty: boolean = false): Code {
    const { module, simpleTypes } = this;
    const { constraint } = element;
    const definition = element.type();
    const traits = element.isAbstract ? ["abstract: true"] : [];
    let content: Code;
    let modifiers = "";
    // The text of an `anySimpleType` element means what its `xsi:type` says, so it is kept whole too.
    const isWhole = definition === anyType() || definition === anySimpleType();
    if (isWhole) content = { code: module.use("anyType"), type: module.use("XmlBuffer") };
    else if (definition.is === "simple") {
      let simple = simpleTypes.fixedBy(element.node, simpleTypes.of(definition));
      if (keepsEmpty) simple = orEmpty(simple);
      else if (constraint !== undefined) {
        const value = simpleTypes.valueOf(simple, constraint.text, constraint.context);
        if (constraint.isFixed) simple = onlyValue(simple, value);
        modifiers = `.default(${literal(value)})`;
      }
      const types = this.typeListOf(definition);
      if (types !== undefined) traits.push(`types: ${types}`);
      content = simple;
    } else if (constraint === undefined || definition.text === undefined || keepsEmpty) {
      content = this.complexTypes.use(definition);
    } else if (this.hasHeirs(definition)) {
      content = this.complexTypes.use(definition);
      traits.push(`defaultText: ${stringLiteral(constraint.text)}`);
    } else {
      const name = this.complexTypes.withDefault(definition, element);
      content = { code: name, type: name };
    }
    let { type } = content;
    if (element.isNillable && !isWhole) {
      const keeps = definition.is === "complex" && this.mayHaveAttributes(definition);
      modifiers += keeps ? '.nillable("with attributes")' : ".nillable()";
      type += keeps ? ` | null | ${module.use("NilWithAttributes")}<${type}>` : " | null";
    }
    if (traits.length > 0) modifiers += `.with({ ${traits.join(", ")} })`;
    return { code: module.element(element.name, content.code) + modifiers, type };
  }

  /** One binding for the declarations of one name in mixed content, where places are not told apart. */
  merged(namesakes: readonly ElementDeclaration[]): Code {
    const constrained = namesakes.filter(({ constraint }) => constraint !== undefined);
    const model = constrained.at(-1) ?? namesakes[namesakes.length - 1];
    const type = model.type();
    const text = type.is === "simple" ? type : type.text;
    const takesEmpty =
      text !== undefined && this.simpleTypes.of(text).runtime.decode("", model.node) !== undefined;
    const meanings = new Set(
      (takesEmpty ? namesakes : constrained).map(({ constraint }) => constraint?.text),
    );
    const isFixed = namesakes.every(({ constraint }) => constraint?.isFixed === true);
    const constraint = model.constraint && { ...model.constraint, isFixed };
    const isNillable = namesakes.some((each) => each.isNillable);
    return this.declaration({ ...model, constraint, isNillable }, meanings.size > 1);
  }

  private hasHeirs({ node }: TypeDefinition): boolean {
    return node !== undefined && this.set.heirsOf(node).length > 0;
  }

  private mayHaveAttributes(type: ComplexDefinition): boolean {
    const { own, base } = type;
    if (own.uses.size > 0 || own.wildcard !== undefined || this.hasHeirs(type)) return true;
    return base?.is === "complex" && base !== anyType() && this.mayHaveAttributes(base);
  }

  /** A function for the names that `xsi:type` can give a simple element, besides built-in ones. */
  private typeListOf(type: SimpleDefinition): string | undefined {
    if (this.typeLists.has(type)) return this.typeLists.get(type);
    const { module } = this;
    const names = new Map(
      [...withMembers(type)].flatMap(({ name }) => (name ? [[expandedName(name), name]] : [])),
    );
    const heirs = (this.heirs ??= heirsByName(this.set));
    for (const key of names.keys()) {
      for (const heir of heirs.get(key) ?? []) names.set(expandedName(heir), heir);
    }
    const listed = [...names.values()].filter(
      ({ namespaceURI }) => namespaceURI !== SCHEMA_NAMESPACE,
    );
    const list =
      listed.length === 0 ? undefined : module.claim(`typesOf-${type.name?.localName ?? "union"}`);
    if (list !== undefined) {
      module.add(
        Section.SimpleTypes,
        `const ${list} = () => ${arrayLiteral(listed.map((name) => module.name(name)))};`,
      );
    }
    this.typeLists.set(type, list);
    return list;
  }
}

/** It reads only names, so that a fault in a type that nothing reaches does no harm. */
function heirsByName({ globals }: SchemaSet): Map<string, ExpandedName[]> {
  const heirs = new Map<string, ExpandedName[]>();
  const add = (base: ExpandedName, heir: ExpandedName): void => {
    addTo(heirs, expandedName(base), heir);
  };
  for (const [localName, [base]] of DERIVED_TYPES) {
    add(
      { namespaceURI: SCHEMA_NAMESPACE, localName: base },
      { namespaceURI: SCHEMA_NAMESPACE, localName },
    );
  }
  for (const node of globals.values()) {
    const base = node.kind.endsWith("Type") ? baseOf(firstDefinition(node)) : undefined;
    if (base !== undefined) add(base, node.name);
  }
  return heirs;
}

function baseOf(type: SchemaNode): ExpandedName | undefined {
  const derivation = derivationIn(type) ?? type.child("restriction");
  const [base, inner] = [derivation?.get("base"), derivation?.child("simpleType")];
  return base === undefined ? inner && baseOf(inner) : derivation?.tryToResolve(base);
}
