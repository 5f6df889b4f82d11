/** The fields of a complex type, and the statements that declare it. */
import { TEXT_TAG } from "../../bind/model.js";
import type { Wildcard } from "../../xs/wildcard.js";
import type { ComplexDefinition } from "../model/components.js";
import type { GroupCode } from "./attributes.js";
import { firstFree, type ModuleText, Section } from "./module-text.js";
import type { SimpleCode } from "./simple-types.js";
import {
  arrayLiteral,
  arrayType,
  type Code,
  comment,
  literal,
  stringLiteral,
  unionType,
  wildcardCode,
} from "./source-text.js";
import {
  type FieldCode,
  fieldsOf,
  MEMBERS_TO_SHARE,
  objectCode,
  objectType,
  taggedType,
  type Term,
} from "./terms.js";

/** What some fields are to be made from. */
export interface Parts {
  readonly attributes: readonly FieldCode[];
  readonly wildcard: Wildcard | undefined;
  /** For mixed content, its alternatives. */
  readonly terms: readonly Term[];
  readonly isMixed: boolean;
  readonly text: SimpleCode | undefined;
  /** The value of empty text. */
  readonly fallback?: unknown;
}

/** Elements have the first choice of keys, and attributes the next. `keys` gains them. */
export function fieldsIn(
  module: ModuleText,
  { attributes, wildcard, terms, text, isMixed, fallback }: Parts,
  keys: Set<string>,
): FieldCode[] {
  const field = (wishes: string[], rest: Code & Partial<FieldCode>): FieldCode => {
    const key = firstFree(keys, wishes);
    keys.add(key);
    return { isOptional: false, documentation: "", ...rest, key };
  };
  const children = isMixed ? [] : fieldsOf(terms, module, keys);
  const fields = attributes.map((use) => field([use.key, `${use.key}Attribute`], use));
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
    const members = fieldsOf(terms, module);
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
  groups: readonly GroupCode[],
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

/** A type that has been written. */
export interface Written {
  readonly name: string;
  /** With those that it inherits. */
  readonly fields: readonly FieldCode[];
}

/** How a type is to be declared. */
export interface Declaration extends Written {
  /** The base, if its fields serve as they are, and come before `fields`. */
  readonly extended: string | undefined;
  /** Otherwise a base with which it may have fields in common. */
  readonly relative: Written | undefined;
  readonly groups: readonly GroupCode[];
  readonly isAnyOrder: boolean;
  readonly isShared: boolean;
}

/** Fewer fields in common than this are written again, which is easier to read. */
const FIELDS_TO_INHERIT = 6;

/** What sets some fields apart from a relative's, if declaring just that gives them in their order. */
function differences(
  fields: readonly FieldCode[],
  relative: Written,
): { own: FieldCode[]; dropped: string[]; replaced: string[] } | undefined {
  const ours = new Map(fields.map((field) => [field.key, field]));
  const theirs = new Map(relative.fields.map((field) => [field.key, field]));
  const own = fields.filter(
    ({ key, code, type }) => theirs.get(key)?.code !== code || theirs.get(key)?.type !== type,
  );
  const dropped = [...theirs.keys()].filter((key) => !ours.has(key));
  const merged = [...new Set([...theirs.keys(), ...ours.keys()])].flatMap(
    (key) => ours.get(key) ?? [],
  );
  const orderOf = (all: readonly FieldCode[]): string =>
    [true, false]
      .map((wanted) =>
        all.filter(({ code }) => code.startsWith("attribute(") === wanted).map(({ key }) => key),
      )
      .join();
  if (
    fields.length - own.length < FIELDS_TO_INHERIT + dropped.length ||
    orderOf(merged) !== orderOf(fields)
  ) {
    return undefined;
  }
  return { own, dropped, replaced: own.map(({ key }) => key).filter((key) => theirs.has(key)) };
}

/**
 * Writes a type's interface, and gives the expression for its value. That is its exported name,
 * unless the type only renames its base and is not shared: each export costs time at load.
 */
export function writeComplexType(
  module: ModuleText,
  type: ComplexDefinition,
  declaration: Declaration,
): string {
  const { name, extended, relative, isAnyOrder, isShared } = declaration;
  const needed = declaration.fields
    .filter(({ isNeeded }) => isNeeded === true)
    .map(({ key }) => stringLiteral(key));
  // Groups are shared first, since that gives them their exported names.
  const grouped = withSharedGroups(module, declaration.fields, declaration.groups);
  const changes = relative && differences(declaration.fields, relative);
  const { fields, spreads } =
    changes === undefined ? grouped : { fields: changes.own, spreads: [] };
  const parents = [extended ?? [], spreads.map(({ type }) => type)].flat();
  const options = [
    type.name && `name: ${module.name(type.name)}`,
    extended && `base: ${extended}`,
    type.isAbstract && "abstract: true",
    isAnyOrder && "anyOrder: true",
    needed.length > 0 && `together: ${arrayLiteral(needed)}`,
  ].filter(Boolean);
  if (relative !== undefined && changes !== undefined) {
    const omitted = [...changes.dropped, ...changes.replaced].map(stringLiteral).join(" | ");
    parents.push(omitted === "" ? relative.name : `${module.omit}<${relative.name}, ${omitted}>`);
    options.push(`like: ${relative.name}`);
    if (changes.dropped.length > 0) {
      options.push(`without: ${arrayLiteral(changes.dropped.map(stringLiteral))}`);
    }
  }
  const isBare = fields.length + spreads.length === 0;
  const declared = isBare ? "{}" : `() => (${objectCode(fields, spreads)})`;
  // Most types of a large schema only rename another.
  const renamed =
    type.name?.namespaceURI &&
    extended &&
    options.length === 2 &&
    isBare &&
    module.declaration("subtype", type.name, extended);
  const value =
    renamed ||
    `${module.use("complexType")}(${declared}${options.length === 0 ? "" : `, { ${options.join(", ")} }`})`;
  const isInline = Boolean(renamed) && !isShared;
  const heading = `export interface ${name}${parents.length === 0 ? "" : ` extends ${parents.join(", ")}`}`;
  const exported = isInline
    ? ""
    : `\nexport const ${name}: ${module.use("ComplexType")}<${name}> = ${value};`;
  module.add(
    Section.ComplexTypes,
    `${comment(type.node?.documentation ?? "")}${heading} ${objectType(fields)}${exported}`,
  );
  return isInline ? value : name;
}
