/** Adds a restriction's facets to those of its base, which they may only narrow (Part 2 §4.3). */
import type { Budget } from "../../automaton/budget.js";
import { isUnplaced, quote } from "../../base/errors.js";
import type { Datatype, Literal, Whitespace } from "../../xs/datatype.js";
import {
  BOUND_FACETS,
  DIGIT_FACETS,
  type Facets,
  leastCount,
  LENGTH_FACETS,
  measures,
} from "../../xs/facets.js";
import { isInteger } from "../../xs/numbers.js";
import { type Expression, parsePattern } from "../../xs/pattern-syntax.js";
import { Pattern } from "../../xs/pattern.js";
import type { UpperBounds } from "../../xs/timeline.js";
import type { SimpleDefinition, TypeDefinition } from "./components.js";
import type { SchemaNode } from "./syntax.js";

export const FACET_KINDS: readonly string[] = [
  ...LENGTH_FACETS,
  ...BOUND_FACETS,
  ...DIGIT_FACETS,
  "whiteSpace",
  "pattern",
  "enumeration",
];

const SPACINGS: readonly string[] = ["preserve", "replace", "collapse"];

type Name = keyof Facets;

/**
 * Pairs that must be in order, where one type has both; `true` where they cannot be equal. A facet's
 * value is also held to its base's facets, as any value is.
 */
const ORDERS: readonly (readonly [Name, Name, boolean])[] = [
  ["minLength", "maxLength", false],
  ["minLength", "length", false],
  ["length", "maxLength", false],
  ["fractionDigits", "totalDigits", false],
  ["minInclusive", "maxInclusive", false],
  ["minExclusive", "maxExclusive", false],
  ["minExclusive", "maxInclusive", true],
  ["minInclusive", "maxExclusive", true],
];
const RIVALS: readonly (readonly [Name, Name])[] = [
  ["minInclusive", "minExclusive"],
  ["maxInclusive", "maxExclusive"],
  ["length", "minLength"],
  ["length", "maxLength"],
];

export function restrictedDatatype(
  definition: SimpleDefinition,
  restriction: SchemaNode,
  budget: Budget,
): Datatype {
  const base = definition.datatype();
  const all = restriction.children.filter(({ kind }) => FACET_KINDS.includes(kind));
  if (all.length === 0) return base;
  const single = new Map<string, SchemaNode>();
  for (const facet of all) {
    const { kind } = facet;
    if (!applies(kind, base)) {
      facet.refuse(
        `${facet.tag} does not apply to ${base.primitive === undefined ? "a " : ""}${base.label}`,
      );
    }
    if (kind === "pattern" || kind === "enumeration") continue;
    if (single.has(kind)) facet.refuse(`${facet.tag} is given twice`);
    single.set(kind, facet);
  }
  const patterns = all.filter(({ kind }) => kind === "pattern");
  const listed = all.filter(({ kind }) => kind === "enumeration");
  return base.restricted({
    whitespace: whitespaceOf(single.get("whiteSpace"), definition),
    facets: measuresOf(single, definition),
    patterns:
      patterns.length === 0
        ? base.patterns
        : [
            ...base.patterns,
            new Pattern(patterns.map(valueOf), patterns.map(expressionOf), budget),
          ],
    enumeration:
      listed.length === 0 ? base.enumeration : new Map(listed.map((facet) => entryOf(facet, base))),
  });
}

/** §4.1.5. */
function applies(kind: string, { primitive, item, label }: Datatype): boolean {
  if (label === "xs:anySimpleType") return false;
  if (kind === "pattern") return true;
  if (kind === "enumeration") return primitive?.name !== "boolean";
  if (kind === "whiteSpace") return (primitive ?? item) !== undefined;
  return measures(kind, item === undefined ? primitive : "list");
}

function valueOf(facet: SchemaNode): string {
  return facet.written("value") ?? "";
}

function expressionOf(facet: SchemaNode): Expression {
  try {
    return parsePattern(valueOf(facet));
  } catch (error) {
    if (isUnplaced(error)) facet.refuse(error.reason, error.code);
    throw error;
  }
}

export function checkValue(type: Datatype, text: string, where: SchemaNode): void {
  const expected = type.misfit(text, where);
  if (expected !== undefined) where.refuse(`${quote(text)} is not ${expected}`);
}

function entryOf(facet: SchemaNode, base: Datatype): [string, Literal] {
  const text = valueOf(facet);
  checkValue(base, text, facet);
  return [base.keyOf(text, facet), { text, context: facet }];
}

/** Whether the nearest base that has this facet has fixed it. */
function isFixed(kind: string, base: SimpleDefinition): boolean {
  for (let link: TypeDefinition = base; link.is === "simple"; link = link.base) {
    const facet = link.restriction?.child(kind);
    if (facet !== undefined) return facet.isSet("fixed");
  }
  return false;
}

function whitespaceOf(facet: SchemaNode | undefined, base: SimpleDefinition): Whitespace {
  const inherited = base.datatype().whitespace;
  const value = facet?.get("value") ?? inherited;
  if (!SPACINGS.includes(value)) facet?.refuse(`xs:whiteSpace cannot be ${quote(value)}`);
  if (
    SPACINGS.indexOf(value) < SPACINGS.indexOf(inherited) ||
    (value !== inherited && isFixed("whiteSpace", base))
  ) {
    facet?.refuse(`xs:whiteSpace cannot be ${quote(value)} where its base has ${quote(inherited)}`);
  }
  return value as Whitespace;
}

function measuresOf(
  own: ReadonlyMap<string, SchemaNode>,
  definition: SimpleDefinition,
): Facets | undefined {
  const base = definition.datatype();
  if (own.size === Number(own.has("whiteSpace"))) return base.facets;
  const inherited = base.facets ?? {};
  const facets: Record<string, string | number | undefined> = {};
  const compare = (a: string | number, b: string | number, upper?: UpperBounds): number =>
    typeof a === "number"
      ? a - (b as number)
      : (base.primitive?.compare?.(a, b as string, upper) ?? NaN);
  for (const name of [...LENGTH_FACETS, ...BOUND_FACETS, ...DIGIT_FACETS]) {
    const facet = own.get(name);
    const former = (facets[name] = inherited[name]);
    if (facet === undefined) continue;
    const value = (facets[name] = name.endsWith("clusive")
      ? (facet.get("value") ?? "")
      : countOf(facet, base));
    if (typeof value === "string") {
      checkValue(base.restricted({ facets: undefined, enumeration: undefined }), value, facet);
    }
    const upper = name.startsWith("max") ? "both" : undefined;
    const order = former === undefined ? undefined : compare(value, former, upper);
    if (order === 0) continue;
    // The end of the day is above every lower bound, though the same text as a value is below it.
    const endsDay = upper !== undefined && compare(value, value, "right") < 0;
    if (typeof value === "string" && !endsDay) checkValue(base, value, facet);
    const widens =
      order !== undefined &&
      (name === "length" || (name.startsWith("min") ? order < 0 : order > 0));
    if (widens || isFixed(name, definition)) {
      facet.refuse(`${facet.tag} cannot be ${value} where its base has ${former}`);
    }
  }
  for (const [one, other] of RIVALS) {
    // §4.3.1.4: beside a length, a bound on it may only repeat the base's.
    const isRepeated = one === "length" && facets[other] === inherited[other];
    if (own.has(one) && !isRepeated) {
      own.get(other)?.refuse(`xs:${one} and xs:${other} cannot go together`);
    }
  }
  for (const [lower, upper, isStrict] of ORDERS) {
    const [low, high] = [facets[lower], facets[upper]];
    const order = low === undefined || high === undefined ? -1 : compare(low, high, "right");
    if (order > 0 || (order === 0 && isStrict)) {
      (own.get(lower) ?? own.get(upper))?.refuse(
        `xs:${lower} of ${low} and xs:${upper} of ${high} leave no value`,
      );
    }
  }
  return facets;
}

function countOf(facet: SchemaNode, base: Datatype): number {
  const written = facet.get("value") ?? "";
  const count = isInteger(written) ? Number(written) : -1;
  const isFine = facet.kind === "fractionDigits" && count > 0 && base.takes === isInteger;
  if (count < leastCount(facet.kind) || isFine) {
    facet.refuse(`${facet.tag} cannot be ${quote(written)} here`);
  }
  return count;
}
