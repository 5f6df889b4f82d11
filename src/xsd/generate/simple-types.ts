import { typedArrayName } from "../../base/bytes.js";
import { quote } from "../../base/errors.js";
import { primitiveOf } from "../../xs/built-ins.js";
import type { Datatype } from "../../xs/datatype.js";
import { ANY_PREFIX, builtInUnder, derivationOf } from "../../xs/derived.js";
import { restricted, type Restriction } from "../../xs/restricted.js";
import type { SimpleType } from "../../xs/simple-type.js";
import { type ItemDecoder, normalizedFor } from "../../xs/value-decoder.js";
import { xs } from "../../xs/xs.js";
import type { SimpleDefinition } from "../model/components.js";
import { FACET_KINDS } from "../model/facets.js";
import type { SchemaNode } from "../model/syntax.js";
import { type ModuleText, Section } from "./module-text.js";
import {
  arrayLiteral,
  arrayType,
  block,
  type Code,
  comment,
  literal,
  unionType,
} from "./source-text.js";

/** A simple type as source, and as the value that this source will have. */
export interface SimpleCode extends Code {
  readonly runtime: SimpleType<unknown>;
  /** Its values are written as they were read, so a pattern that held still holds. */
  readonly keepsText: boolean;
  /** Its text means nothing away from its prefixes. */
  readonly hasNames: boolean;
  /** It takes text that a facet would refuse. */
  readonly isLoose: boolean;
  /** Those of its enumeration. */
  readonly values?: readonly unknown[] | undefined;
}

const MANY_SPELLINGS = /^(decimal|float|double|duration|dateTime|time)$/;
/** Every built-in type takes one of these, which shows what its values are. */
const SAMPLES = ["1", "-1", "AAAA"];

/** Writes simple types (Part 2 §4.1). */
export class SimpleTypes {
  private readonly module: ModuleText;
  private readonly known: Map<SimpleDefinition, SimpleCode> = new Map();

  constructor(module: ModuleText) {
    this.module = module;
  }

  of(type: SimpleDefinition): SimpleCode {
    const { node, name } = type;
    if (node === undefined && name !== undefined) {
      return this.builtIn(name.localName === "anySimpleType" ? "string" : name.localName);
    }
    let simple = this.known.get(type);
    if (simple !== undefined) return simple;
    simple = this.derived(type);
    if (node?.isGlobal === true) {
      const id = this.module.identifierOf(node);
      const definition = `export type ${id} = ${simple.type};\nexport const ${id} = ${simple.code};`;
      this.module.add(Section.SimpleTypes, comment(node.documentation) + definition);
      simple = { ...simple, code: id, type: id };
    }
    this.known.set(type, simple);
    return simple;
  }

  /** `dateTime` stays text, since a `Date` is not plain data. */
  private builtIn(name: string): SimpleCode {
    const runtime = xs[name as "string"] as SimpleType<unknown>;
    const sample =
      SAMPLES.map((text) => runtime.decode(text, ANY_PREFIX)).find(
        (value) => value !== undefined,
      ) ?? "";
    const hasNames = name === "QName" || name === "NOTATION";
    const keepsText = typeof sample === "string" || Array.isArray(sample);
    const type = hasNames
      ? this.module.use("QName")
      : Array.isArray(sample)
        ? "string[]"
        : typeof sample === "object"
          ? "Uint8Array<ArrayBuffer>"
          : typeof sample;
    const simple = {
      code: `${this.module.use("xs")}.${name}`,
      type,
      runtime,
      keepsText,
      hasNames,
      isLoose: false,
    };
    return name === "dateTime"
      ? { ...asText(simple), type: this.module.use("DateTimeText") }
      : simple;
  }

  /** The value of some text in a schema. */
  valueOf({ runtime }: SimpleCode, text: string, where: SchemaNode): unknown {
    return (
      runtime.decode(normalizedFor(runtime, text), where) ??
      where.refuse(`${quote(text)} is not a valid ${runtime.name}`)
    );
  }

  /** Validators, libxml2 among them, compare an element's fixed value as text. */
  fixedBy(element: SchemaNode, declared: SimpleCode): SimpleCode {
    const fixed = element.get("fixed");
    if (fixed === undefined || !declared.hasNames) {
      return fixed === undefined ? declared : asWritten(declared);
    }
    const written = declared.runtime.encode(this.valueOf(declared, fixed, element));
    if (written === fixed) return declared;
    return element.refuse("This fixed list or union of QNames cannot be written back as it stands");
  }

  private derived(type: SimpleDefinition): SimpleCode {
    const { restriction, members } = type;
    if (restriction !== undefined) {
      return this.restriction(this.of(type.base as SimpleDefinition), restriction);
    }
    if (members !== undefined) return this.union(members);
    const item = this.of(type.item as SimpleDefinition);
    const array = typedArrayName(
      (item.runtime as Partial<ItemDecoder<unknown, unknown>>).toList?.([]),
    );
    return {
      ...item,
      code: `xs.list(${item.code})`,
      type: array ?? arrayType(item.type),
      runtime: xs.list(item.runtime),
      values: undefined,
    };
  }

  private restriction(given: SimpleCode, restriction: SchemaNode): SimpleCode {
    const facets = restriction.children.filter(({ kind }) => FACET_KINDS.includes(kind));
    let base = this.respaced(given, restriction.child("whiteSpace")?.get("value") ?? "preserve");
    const listed = facets.filter(({ kind }) => kind === "enumeration");
    const values = listed.map((facet) => this.valueOf(base, facet.written("value") ?? "", facet));
    if (values.length > 0) {
      // An enumeration gives the schema's spelling of a value, and a document's digits must be kept.
      const isOpen =
        typeof values[0] === "string" &&
        MANY_SPELLINGS.test(primitiveOf(builtInUnder(base.runtime) ?? "")?.name ?? "");
      const choice = enumerated(base, values, listed);
      base = isOpen ? { ...asText(choice), type: base.type } : choice;
    }
    if (restriction.child("pattern") !== undefined) base = asWritten(base);
    if (values.length > 0) return base;
    return { ...base, isLoose: base.isLoose || facets.some(({ kind }) => kind !== "whiteSpace") };
  }

  /** A string type, or an enumeration of one, with a stricter `whiteSpace`. */
  private respaced(given: SimpleCode, whitespace: string): SimpleCode {
    const origin = originOf(given.runtime);
    if ((origin !== xs.string && origin !== xs.normalizedString) || whitespace === "preserve") {
      return given;
    }
    const base = this.builtIn(whitespace === "replace" ? "normalizedString" : "token");
    const values = given.values?.filter((value) => base.runtime.encode(value) !== undefined);
    return { ...(values === undefined ? base : enumerated(base, values)), isLoose: given.isLoose };
  }

  private union(definitions: readonly SimpleDefinition[]): SimpleCode {
    const members = definitions.map((member) => this.of(member));
    const union = unionCode(members);
    const areAlike = members.filter(({ runtime }) => runtime.name.endsWith("Binary")).length > 1;
    if (!areAlike && !members.slice(0, -1).some(({ isLoose }) => isLoose)) return union;
    // Facets say which member a text belongs to. They are not needed where the text is kept as it came.
    if (asWritten(union) !== union) return asText(union);
    if (!union.hasNames && new Set(members.map(({ runtime }) => runtime.whitespace)).size === 1) {
      return union;
    }
    return unionCode(
      members.map((member, at) =>
        member.isLoose && at < members.length - 1
          ? this.withFacets(member, definitions[at].datatype())
          : member,
      ),
    );
  }

  private withFacets(member: SimpleCode, { facets, patterns }: Datatype): SimpleCode {
    const pattern =
      patterns.length === 0 ? undefined : patterns.map(({ sources }) => sources.join("|"));
    const given: Restriction = Object.fromEntries(
      Object.entries({ ...facets, pattern }).filter(([, value]) => value !== undefined),
    );
    const code = `${this.module.use("restricted")}(${member.code}, ${literal(given)})`;
    return { ...member, code, runtime: restricted(member.runtime, given) };
  }
}

/** The type that an enumeration lists values of. */
function originOf(type: SimpleType<unknown>): SimpleType<unknown> {
  const derivation = derivationOf(type);
  return derivation?.by === "enumeration" ? originOf(derivation.base) : type;
}

/** For a fixed value. The type of the field stays as it is. */
export function onlyValue(base: SimpleCode, value: unknown): SimpleCode {
  const isText =
    typeof value === "string" &&
    (builtInUnder(base.runtime) !== undefined || derivationOf(base.runtime)?.by === "text");
  const code = `xs.enumeration${isText ? "" : `<${base.type}, ${base.type}>`}([${literal(value)}], ${base.code})`;
  const only = { ...base, code, runtime: xs.enumeration([value], base.runtime) };
  return isText ? { ...asText(only), type: base.type } : only;
}

export function orEmpty(base: SimpleCode): SimpleCode {
  if (base.runtime.decode("", ANY_PREFIX) !== undefined) return base;
  return unionCode([
    base,
    { ...base, code: 'xs.enumeration([""])', type: '""', runtime: xs.enumeration([""]) },
  ]);
}

function unionCode(members: readonly SimpleCode[]): SimpleCode {
  return {
    code: `xs.union(${members.map(({ code }) => code).join(", ")})`,
    type: unionType(members.map(({ type }) => (type.startsWith("\n") ? `(${type}\n)` : type))),
    runtime: xs.union(...members.map(({ runtime }) => runtime)),
    keepsText: members.every(({ keepsText }) => keepsText),
    hasNames: members.some(({ hasNames }) => hasNames),
    isLoose: members.some(({ isLoose }) => isLoose),
  };
}

/** For text that must be written back as it came. */
function asWritten(base: SimpleCode): SimpleCode {
  return base.keepsText || base.hasNames ? base : asText(base);
}

function asText(base: SimpleCode): SimpleCode {
  return {
    ...base,
    code: `xs.asText(${base.code})`,
    type: "string",
    runtime: xs.asText(base.runtime),
    keepsText: true,
  };
}

export function enumerated(
  base: SimpleCode,
  values: readonly unknown[],
  facets: readonly SchemaNode[] = [],
): SimpleCode {
  const literals = values.map(literal);
  const isLiteral = (value: unknown): boolean =>
    typeof value !== "object" && (typeof value !== "number" || Number.isFinite(value));
  const documented = literals.map((text, at) => comment(facets.at(at)?.documentation ?? "") + text);
  const list = documented.some((text) => text.includes("\n"))
    ? block(documented, ",", "[]")
    : arrayLiteral(literals);
  return {
    ...base,
    values,
    code: `xs.enumeration(${list}${base.code === "xs.string" ? "" : `, ${base.code}`})`,
    type: values.every(isLiteral) ? unionType(literals) : base.type,
    runtime: xs.enumeration(values, base.runtime),
    isLoose: false,
  };
}
