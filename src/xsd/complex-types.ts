import { TEXT_TAG } from "../bind/model.js";
import type { AttributeGroup, AttributeUses } from "./attributes.js";
import type { Component } from "./components.js";
import { firstFree, type ModuleText, Section } from "./module-text.js";
import type { SimpleCode } from "./simple-types.js";
import { arrayType, type Code, comment, literal, unionType } from "./source-text.js";
import {
  type FieldCode,
  fieldsOf,
  leavesOf,
  MEMBERS_TO_SHARE,
  objectCode,
  objectType,
  taggedType,
  type Term,
} from "./terms.js";
import { wildcardCode } from "./wildcards.js";

/** A complex type with all that it inherits (§3.4.2). */
export interface Definition extends AttributeUses {
  readonly terms: readonly Term[];
  readonly text: SimpleCode | undefined;
  readonly isMixed: boolean;
  readonly isAnyOrder: boolean;
  /** The keys of its fields. */
  readonly keys: Set<string>;
}

/** Elements have the first choice of keys, and attributes the next. */
export function fieldsIn(
  module: ModuleText,
  { uses, wildcard, terms, text, isMixed }: Omit<Definition, "keys" | "isAnyOrder" | "groups">,
  { keys }: Definition,
  fallback?: unknown,
): FieldCode[] {
  const field = (wishes: string[], rest: Code & Partial<FieldCode>): FieldCode => {
    const key = firstFree(keys, wishes);
    keys.add(key);
    return { isOptional: false, documentation: "", ...rest, key };
  };
  const children = isMixed ? [] : fieldsOf(terms, module, keys);
  const fields = [...uses.values()].flatMap((use) =>
    use ? [field([use.key, `${use.key}Attribute`], use)] : [],
  );
  if (wildcard !== undefined) {
    const code = `${module.use("otherAttributes")}(${wildcardCode(wildcard)})`;
    fields.push(
      field(["otherAttributes"], { code, type: "Record<string, string>", isOptional: true }),
    );
  }
  if (text !== undefined) {
    const code = `${module.use("text")}(${text.code}${fallback === undefined ? "" : `, ${literal(fallback)}`})`;
    fields.push(field(["value", "text"], { code, type: text.type }));
  } else if (isMixed) {
    const members = fieldsOf(leavesOf(terms), module);
    const items = [{ key: TEXT_TAG, type: "string", documentation: "" }, ...members].map(
      taggedType,
    );
    const content = {
      code: `${module.use("mixed")}(${objectCode(members)})`,
      type: arrayType(unionType(items)),
    };
    const isLarge = members.length >= MEMBERS_TO_SHARE;
    fields.push(
      field(["content"], isLarge ? module.shared(`${members[0].key}Content`, content) : content),
    );
  }
  return [...fields, ...children];
}

/** Takes out each large attribute group that is among the fields whole, under its own keys. */
function withSharedGroups(
  module: ModuleText,
  all: readonly FieldCode[],
  groups: readonly AttributeGroup[],
): { fields: FieldCode[]; spreads: Code[] } {
  const left = new Map(all.map((field) => [field.key, field]));
  const spreads: Code[] = [];
  const candidates = new Set(groups);
  for (const { name, fields, groups: inner } of candidates) {
    const isWhole = fields.every(({ key, code }) => left.get(key)?.code === code);
    if (isWhole && fields.length >= MEMBERS_TO_SHARE) {
      for (const { key } of fields) left.delete(key);
      spreads.push(module.shared(name, { code: objectCode(fields), type: objectType(fields) }));
    } else {
      for (const group of inner) candidates.add(group);
    }
  }
  return { fields: [...left.values()], spreads };
}

/**
 * Writes a type's interface, and gives the expression for its value. That is its exported name,
 * unless the type only renames its base and is not shared: each export costs time at load.
 */
export function writeComplexType(
  module: ModuleText,
  type: Component,
  name: string,
  { isAnyOrder, groups }: Definition,
  all: FieldCode[],
  base: string | undefined,
  isShared: boolean,
): string {
  const options = [
    type.isGlobal && `name: ${module.name(type.name)}`,
    base !== undefined && `base: ${base}`,
    type.isSet("abstract") && "abstract: true",
    isAnyOrder && "anyOrder: true",
  ].filter(Boolean);
  const { fields, spreads } = withSharedGroups(module, all, groups);
  const parents = [base ?? [], spreads.map(({ type }) => type)].flat().join(", ");
  const heading = `export interface ${name}${parents && ` extends ${parents}`}`;
  const declared = all.length === 0 ? "{}" : `() => (${objectCode(fields, spreads)})`;
  // Most types of a large schema only rename another.
  const isRenamed =
    type.isGlobal &&
    type.name.namespaceURI !== "" &&
    base !== undefined &&
    options.length === 2 &&
    all.length === 0;
  const value = isRenamed
    ? module.declaration("subtype", type.name, base)
    : `${module.use("complexType")}(${declared}${options.length === 0 ? "" : `, { ${options.join(", ")} }`})`;
  const isInline = isRenamed && !isShared;
  const exported = isInline
    ? ""
    : `\nexport const ${name}: ${module.use("ComplexType")}<${name}> = ${value};`;
  module.add(
    Section.ComplexTypes,
    `${comment(type.documentation)}${heading} ${objectType(fields)}${exported}`,
  );
  return isInline ? value : name;
}
