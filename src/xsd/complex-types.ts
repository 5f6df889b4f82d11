import { TEXT_TAG } from "../bind/model.js";
import type { AttributeUses } from "./attributes.js";
import type { Component } from "./components.js";
import { firstFree, type ModuleText, Section } from "./module-text.js";
import type { SimpleCode } from "./simple-types.js";
import { arrayType, type Code, comment, literal, unionType } from "./source-text.js";
import {
  type FieldCode,
  fieldsOf,
  leavesOf,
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
  { uses, wildcard, terms, text, isMixed }: Omit<Definition, "keys" | "isAnyOrder">,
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
    fields.push(
      field(["content"], {
        code: `${module.use("mixed")}(${objectCode(members)})`,
        type: arrayType(unionType(items)),
      }),
    );
  }
  return [...fields, ...children];
}

export function writeComplexType(
  module: ModuleText,
  type: Component,
  name: string,
  { isAnyOrder }: Definition,
  fields: FieldCode[],
  base: string | undefined,
): void {
  const options = [
    type.isGlobal && `name: ${module.name(type.name)}`,
    base !== undefined && `base: ${base}`,
    type.isSet("abstract") && "abstract: true",
    isAnyOrder && "anyOrder: true",
  ].filter(Boolean);
  const heading = `export interface ${name}${base === undefined ? "" : ` extends ${base}`}`;
  const declared = fields.length === 0 ? "{}" : `() => (${objectCode(fields)})`;
  // Most types of a large schema only rename another, and this form is the quickest to load.
  const isRenamed =
    type.isGlobal && base !== undefined && options.length === 2 && fields.length === 0;
  const value = isRenamed
    ? `${base}.named(${module.name(type.name)})`
    : `${module.use("complexType")}(${declared}${options.length === 0 ? "" : `, { ${options.join(", ")} }`})`;
  module.add(
    Section.ComplexTypes,
    `${comment(type.documentation)}${heading} ${objectType(fields)}\n` +
      `export const ${name}: ${module.use("ComplexType")}<${name}> = ${value};`,
  );
}
