import { typedArrayName } from "../base/bytes.js";
import { quote } from "../base/errors.js";
import { SCHEMA_NAMESPACE, type SimpleType } from "../xs/simple-type.js";
import { type ItemDecoder, normalizedFor, type ValueContext } from "../xs/value-decoder.js";
import { xs } from "../xs/xs.js";
import type { Component } from "./components.js";
import { type ModuleText, Section } from "./module-text.js";
import type { SchemaSet } from "./schema-set.js";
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
}

const NOT_TYPES = ["list", "enumeration", "union", "asText"];
const NO_CONTEXT: ValueContext = { lookupNamespaceURI: () => "" };
/** Every built-in type takes one of these, which shows what its values are. */
const SAMPLES = ["1", "-1", "AAAA"];
const LONGEST_CHAIN = 200;

/** Follows definitions that are made of others, and refuses one that is made of itself. */
export class Chain {
  private readonly open: Set<Component> = new Set();

  within<T>(component: Component, work: () => T): T {
    if (this.open.has(component)) {
      component.refuse(`${component.get("name") ?? "This"} is defined by way of itself`);
    }
    if (this.open.size >= LONGEST_CHAIN) {
      component.refuse(
        `Definitions are followed through ${LONGEST_CHAIN} others`,
        "limit-exceeded",
      );
    }
    this.open.add(component);
    const result = work();
    this.open.delete(component);
    return result;
  }
}

/** Writes simple types (Part 2 §4.1). */
export class SimpleTypes {
  private readonly set: SchemaSet;
  private readonly module: ModuleText;
  private readonly known: Map<Component, SimpleCode> = new Map();
  private readonly chain: Chain = new Chain();

  constructor(set: SchemaSet, module: ModuleText) {
    this.set = set;
    this.module = module;
  }

  /** The type that `owner` names in an attribute, or holds. */
  of(owner: Component, attribute: string): SimpleCode {
    const reference = owner.get(attribute);
    if (reference !== undefined) return this.named(reference, owner);
    const inner = owner.child("simpleType");
    return inner === undefined ? this.builtIn("string") : this.defined(inner);
  }

  /** `dateTime` stays text, since a `Date` is not plain data. */
  builtIn(name: string): SimpleCode {
    const runtime = xs[name as "string"] as SimpleType<unknown>;
    const sample =
      SAMPLES.map((text) => runtime.decode(text, NO_CONTEXT)).find(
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
    return name === "dateTime" ? asText(simple) : simple;
  }

  /** The value of some text in a schema. */
  valueOf({ runtime }: SimpleCode, text: string, where: Component): unknown {
    return (
      runtime.decode(normalizedFor(runtime, text), where) ??
      where.refuse(`${quote(text)} is not a valid ${runtime.name}`)
    );
  }

  /** Validators, libxml2 among them, compare an element's fixed value as text. */
  fixedBy(element: Component, declared: SimpleCode): SimpleCode {
    const fixed = element.get("fixed");
    if (fixed === undefined || !declared.hasNames) {
      return fixed === undefined ? declared : asWritten(declared);
    }
    const written = declared.runtime.encode(this.valueOf(declared, fixed, element));
    if (written === fixed) return declared;
    return element.refuse("This fixed list or union of QNames cannot be written back as it stands");
  }

  restricted(given: SimpleCode, restriction: Component): SimpleCode {
    const facets = restriction.children.filter(
      ({ kind }) => !/^(simpleType|attribute|anyAttribute)/.test(kind),
    );
    const whitespace = restriction.child("whiteSpace")?.get("value") ?? "preserve";
    const isSpacious = given.runtime === xs.string || given.runtime === xs.normalizedString;
    let base = given;
    if (isSpacious && whitespace !== "preserve") {
      base = {
        ...this.builtIn(whitespace === "replace" ? "normalizedString" : "token"),
        isLoose: given.isLoose,
      };
    }
    const listed = facets.filter(({ kind }) => kind === "enumeration");
    const values = listed.map((facet) => this.valueOf(base, facet.written("value") ?? "", facet));
    if (values.length > 0) base = enumerated(base, values, listed);
    if (restriction.child("pattern") !== undefined) base = asWritten(base);
    if (values.length > 0) return base;
    return { ...base, isLoose: base.isLoose || facets.some(({ kind }) => kind !== "whiteSpace") };
  }

  private named(reference: string, from: Component): SimpleCode {
    const { namespaceURI, localName } = from.resolve(reference);
    if (namespaceURI === SCHEMA_NAMESPACE) {
      if (localName === "anySimpleType") return this.builtIn("string");
      if (Object.hasOwn(xs, localName) && !NOT_TYPES.includes(localName)) {
        return this.builtIn(localName);
      }
    }
    const type = this.set.find("type", reference, from);
    if (type.kind !== "simpleType") {
      from.refuse(`${reference} is a complex type, where a simple one must stand`);
    }
    return this.defined(type);
  }

  defined(type: Component): SimpleCode {
    let simple = this.known.get(type);
    if (simple !== undefined) return simple;
    simple = this.chain.within(type, () => this.derived(type));
    if (type.isGlobal) {
      const name = this.module.identifierOf(type);
      const definition = `export type ${name} = ${simple.type};\nexport const ${name} = ${simple.code};`;
      this.module.add(Section.SimpleTypes, comment(type.documentation) + definition);
      simple = { ...simple, code: name, type: name };
    }
    this.known.set(type, simple);
    return simple;
  }

  private derived(type: Component): SimpleCode {
    const body =
      type.child("restriction", "list", "union") ??
      type.refuse("A simple type needs a restriction, a list or a union");
    if (body.kind === "restriction") return this.restricted(this.of(body, "base"), body);
    if (body.kind === "list") {
      const item = this.of(body, "itemType");
      const array = typedArrayName(
        (item.runtime as Partial<ItemDecoder<unknown, unknown>>).toList?.([]),
      );
      return {
        ...item,
        code: `xs.list(${item.code})`,
        type: array ?? arrayType(item.type),
        runtime: xs.list(item.runtime),
      };
    }
    const members = [
      ...(body.get("memberTypes")?.split(" ") ?? [])
        .filter(Boolean)
        .map((name) => this.named(name, body)),
      ...body.children.map((member) => this.defined(member)),
    ];
    const union = unionCode(members);
    // Facets say which member a text belongs to. Without them, only the text is sure to be right.
    const areAlike = members.filter(({ runtime }) => runtime.name.endsWith("Binary")).length > 1;
    return areAlike || members.slice(0, -1).some(({ isLoose }) => isLoose)
      ? asWritten(union)
      : union;
  }
}

export function unionCode(members: readonly SimpleCode[]): SimpleCode {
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
  facets: readonly Component[] = [],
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
    code: `xs.enumeration(${list}${base.code === "xs.string" ? "" : `, ${base.code}`})`,
    type: values.every(isLiteral) ? unionType(literals) : base.type,
    runtime: xs.enumeration(values, base.runtime),
    isLoose: false,
  };
}
