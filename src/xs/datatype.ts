/** A simple type as a validator sees it: all the facets that it has or inherits (Part 2 §4.1.4). */
import { alternatives, quotedAlternatives } from "../base/errors.js";
import { itemsIn, replaceEach } from "../base/strings.js";
import { DERIVED_TYPES, LIST_TYPES } from "./built-ins.js";
import { facetMisfit, type Facets, lengthMisfit } from "./facets.js";
import { isInteger } from "./numbers.js";
import { quotePattern } from "./pattern-syntax.js";
import type { Pattern } from "./pattern.js";
import { type Primitive, primitives } from "./primitives.js";
import { normalizedFor, type ValueContext } from "./value-decoder.js";
import { xs } from "./xs.js";

export type Whitespace = "preserve" | "replace" | "collapse";

/** A value as a schema spells it, with the prefixes that were in scope there. */
export interface Literal {
  readonly text: string;
  readonly context: ValueContext;
}

/** What the values of a type name: themselves, one another, or something in the DTD. */
export type Naming = "ID" | "IDREF" | "ENTITY";

type Parts = Omit<
  Datatype,
  | "restricted"
  | "misfit"
  | "keyOf"
  | "hasKeyFor"
  | "memberFor"
  | "forEachName"
  | "takesAnyText"
  | "isBare"
  | "hasNames"
  | "breadth"
>;

export class Datatype {
  /** For messages: the nearest built-in type. */
  readonly label: string;
  /** An atomic type has a primitive, a list an item, and a union members. */
  readonly primitive: Primitive | undefined;
  readonly item: Datatype | undefined;
  readonly members: readonly Datatype[] | undefined;
  readonly whitespace: Whitespace;
  readonly takes: Primitive["takes"];
  /** Undefined if it has none that need checking. */
  readonly facets: Facets | undefined;
  readonly patterns: readonly Pattern[];
  /** By the keys of their values. */
  readonly enumeration: ReadonlyMap<string, Literal> | undefined;
  readonly naming: Naming | undefined;
  /** Whether it is atomic, and `takes` is all that there is to it. */
  readonly isBare: boolean;
  /** Whether any text will do, so that it need not be looked at. */
  readonly takesAnyText: boolean;
  /** Whether it, an item or a member has a `naming`. */
  readonly hasNames: boolean;
  /** How many atomic types a text may have to be tried against. */
  readonly breadth: number;

  constructor(parts: Pick<Parts, "label"> & Partial<Parts>) {
    this.label = parts.label;
    this.primitive = parts.primitive;
    this.item = parts.item;
    this.members = parts.members;
    this.whitespace = parts.whitespace ?? "collapse";
    this.takes = parts.takes;
    this.facets = parts.facets;
    this.patterns = parts.patterns ?? [];
    this.enumeration = parts.enumeration;
    this.naming = parts.naming;
    this.isBare =
      this.primitive !== undefined &&
      this.patterns.length === 0 &&
      !(this.facets ?? this.enumeration);
    this.takesAnyText = this.isBare && this.takes === undefined;
    const inner = this.members ?? (this.item === undefined ? [] : [this.item]);
    this.hasNames = this.naming !== undefined || inner.some(({ hasNames }) => hasNames);
    this.breadth = inner.reduce((sum, { breadth }) => sum + breadth, 0) || 1;
  }

  restricted(changes: Partial<Parts>): Datatype {
    return new Datatype({ ...(this as Parts), ...changes });
  }

  /** What was expected, unless the text is of this type. */
  misfit(given: string, context: ValueContext): string | undefined {
    // Nearly all text is normalised as it comes, and looking at it twice costs as much again.
    return this.isBare && this.takes?.(given, context) !== false
      ? undefined
      : this.closerMisfit(given, context);
  }

  private closerMisfit(given: string, context: ValueContext): string | undefined {
    const { primitive, item, facets, enumeration } = this;
    // The items of a list are found without it.
    let text = item === undefined || this.patterns.length > 0 ? normalizedFor(this, given) : given;
    let expected: string | undefined;
    if (primitive !== undefined) {
      if (this.takes?.(text, context) === false) return `a valid ${this.label}`;
      if (facets !== undefined) expected = facetMisfit(facets, primitive, text);
    } else if (item !== undefined) {
      let count = 0;
      for (const each of itemsIn(text)) {
        expected = item.misfit(each, context);
        if (expected !== undefined) return `a list in which each item is ${expected}`;
        count++;
      }
      if (facets !== undefined) expected = lengthMisfit(facets, count, "item");
    } else {
      const wishes = new Set<string | undefined>();
      const member = this.members?.find((each) =>
        wishes.add(each.misfit(text, context)).has(undefined),
      );
      if (member === undefined) return alternatives([...wishes] as string[]) || "nothing";
      text = normalizedFor(member, text);
    }
    if (expected !== undefined) return expected;
    for (const pattern of this.patterns) {
      if (!pattern.matches(text)) {
        return `text that matches ${alternatives(pattern.sources.map(quotePattern))}`;
      }
    }
    if (enumeration === undefined || enumeration.has(this.keyOf(text, context))) return undefined;
    return quotedAlternatives(textsOf(enumeration.values()), enumeration.size);
  }

  /** The same for two valid texts, of any types, exactly when their values are equal. */
  keyOf(given: string, context: ValueContext): string {
    const { primitive, item } = this;
    const text = normalizedFor(this, given);
    if (primitive !== undefined) {
      // No text holds a NUL.
      return primitive.name === "string"
        ? text
        : `\0${primitive.name} ${primitive.key(text, context)}`;
    }
    if (item !== undefined) {
      return `\0list ${replaceEach(text, /[^ ]+/g, (each) => item.keyOf(each, context))}`;
    }
    const member =
      this.memberFor(text, context) ?? this.members?.find((each) => each.hasKeyFor(text, context));
    return member?.keyOf(text, context) ?? text;
  }

  /** Whether a text spells a value of the kind that this type has, whatever its facets say. */
  hasKeyFor(given: string, context: ValueContext): boolean {
    const { primitive, item, members = [] } = this;
    const text = normalizedFor(this, given);
    if (primitive !== undefined) return primitive.takes?.(text, context) !== false;
    if (item === undefined) return members.some((member) => member.hasKeyFor(text, context));
    return [...itemsIn(text)].every((each) => item.hasKeyFor(each, context));
  }

  /** Visits the IDs, references and entities in a valid text. */
  forEachName(
    given: string,
    context: ValueContext,
    visit: (naming: Naming, name: string) => void,
  ): void {
    const { naming, item } = this;
    const text = normalizedFor(this, given);
    if (naming !== undefined) visit(naming, text);
    else if (item === undefined) this.memberFor(text, context)?.forEachName(text, context, visit);
    else for (const each of itemsIn(text)) item.forEachName(each, context, visit);
  }

  memberFor(text: string, context: ValueContext): Datatype | undefined {
    return this.members?.find((member) => member.misfit(text, context) === undefined);
  }
}

function* textsOf(literals: Iterable<Literal>): Generator<string> {
  for (const { text } of literals) yield text;
}

const NO_CONTEXT: ValueContext = { lookupNamespaceURI: () => undefined };

/** Every built-in simple type, by its local name. */
export function builtInDatatypes(): Map<string, Datatype> {
  const types = new Map<string, Datatype>();
  for (const [name, primitive] of primitives()) {
    const whitespace = name === "string" ? "preserve" : "collapse";
    types.set(
      name,
      new Datatype({ label: `xs:${name}`, primitive, whitespace, takes: primitive.takes }),
    );
  }
  const typeOf = (name: string): Datatype => types.get(name) as Datatype;
  types.set("anySimpleType", typeOf("string").restricted({ label: "xs:anySimpleType" }));
  for (const [name, [baseName, min, max]] of DERIVED_TYPES) {
    const base = typeOf(baseName);
    const binding = xs[name as "token"];
    const isName = base.primitive?.name === "string" && !baseName.toLowerCase().endsWith("string");
    const facets = (min || max) && {
      minInclusive: min || base.facets?.minInclusive,
      maxInclusive: max ?? base.facets?.maxInclusive,
    };
    types.set(
      name,
      base.restricted({
        label: `xs:${name}`,
        whitespace: binding.whitespace ?? "collapse",
        takes: isName
          ? (text) => binding.decode(text, NO_CONTEXT) !== undefined
          : name === "integer"
            ? isInteger
            : base.takes,
        facets: facets || undefined,
        naming: baseName === "NCName" ? (name as Naming) : undefined,
      }),
    );
  }
  for (const [name, item] of LIST_TYPES) {
    types.set(
      name,
      new Datatype({ label: `xs:${name}`, item: typeOf(item), facets: { minLength: 1 } }),
    );
  }
  return types;
}
