import { Allowance, Budget } from "../automaton/budget.js";
import { countItems } from "../base/strings.js";
import { LIST_TYPES, primitiveOf } from "./built-ins.js";
import { ANY_PREFIX, builtInName, derivationOf, derived } from "./derived.js";
import {
  BOUND_FACETS,
  facetMisfit,
  type Facets,
  leastCount,
  lengthMisfit,
  measures,
} from "./facets.js";
import { parsePattern } from "./pattern-syntax.js";
import { Pattern } from "./pattern.js";
import type { Primitive } from "./primitives.js";
import { type Encoded, type SimpleType, spelled } from "./simple-type.js";

/** The facets that `restricted` takes. */
export interface Restriction extends Facets {
  /** In XML Schema's syntax. The whole text must match each. */
  readonly pattern?: string | readonly string[] | undefined;
}

/** What a type's facets measure. Undefined for a union, or a type of the user's own. */
function measureOf(type: SimpleType<unknown>): Primitive | "list" | undefined {
  const derivation = derivationOf(type);
  if (derivation?.by === "list" || LIST_TYPES.has(builtInName(type) ?? "")) return "list";
  if (derivation === undefined) return primitiveOf(builtInName(type) ?? "");
  return derivation.by === "union" ? undefined : measureOf(derivation.base);
}

function checkFacets(
  facets: Facets,
  measure: ReturnType<typeof measureOf>,
  typeName: string,
): void {
  const primitive = measure === "list" ? undefined : measure;
  for (const [name, value] of Object.entries(facets) as [string, unknown][]) {
    if (value === undefined) continue;
    const isBound = (BOUND_FACETS as readonly string[]).includes(name);
    if (!measures(name, measure)) throw new TypeError(`${name} is no facet of ${typeName}`);
    const isValue = isBound
      ? typeof value === "string" && primitive?.takes?.(value, ANY_PREFIX)
      : Number.isInteger(value) && (value as number) >= leastCount(name);
    if (isValue !== true) {
      throw new TypeError(
        `${name} must be ${isBound ? `the text of a valid ${typeName}` : `a whole number from ${leastCount(name)}`}`,
      );
    }
  }
}

/** A type that reads and writes only what keeps these facets. In a union, they choose the member. */
export function restricted<T>(
  base: SimpleType<T>,
  { pattern = [], ...facets }: Restriction,
): SimpleType<T> {
  const measure = measureOf(base);
  checkFacets(facets, measure, base.name);
  const sources = [pattern].flat();
  const budget = new Budget();
  const patterns = sources.map((source) => new Pattern([source], [parsePattern(source)], budget));
  function fits(text: string): boolean {
    budget.allowance = new Allowance();
    if (!patterns.every((each) => each.matches(text))) return false;
    if (measure === "list") return lengthMisfit(facets, countItems(text), "item") === undefined;
    return measure === undefined || facetMisfit(facets, measure, text) === undefined;
  }
  const said = Object.entries({ ...facets, pattern: sources.join(" and ") || undefined }).filter(
    ([, value]) => value !== undefined,
  );
  return derived<T>(
    { by: "facets", base, facets, patterns: sources },
    {
      name: `${base.name} (${said.map((entry) => entry.join(" ")).join(", ")})`,
      whitespace: base.whitespace ?? "collapse",
      decode(text, context): T | undefined {
        const value = base.decode(text, context);
        return value !== undefined && fits(text) ? value : undefined;
      },
      encode(value, context): Encoded | undefined {
        const encoded = base.encode(value, context);
        return encoded !== undefined && fits(spelled(encoded)) ? encoded : undefined;
      },
    },
  );
}
