/** The facets that measure a value (Part 2 §4.3). */
import { fractionDigitsOf, totalDigitsOf } from "./decimal.js";
import type { Primitive } from "./primitives.js";

/** Bounds on a simple type's values. */
export interface Facets {
  /** In characters, bytes, or the items of a list. */
  readonly length?: number | undefined;
  /** The least length. */
  readonly minLength?: number | undefined;
  /** The greatest length. */
  readonly maxLength?: number | undefined;
  /** The least value, as text. */
  readonly minInclusive?: string | undefined;
  /** A value that all must be above, as text. */
  readonly minExclusive?: string | undefined;
  /** The greatest value, as text. */
  readonly maxInclusive?: string | undefined;
  /** A value that all must be below, as text. */
  readonly maxExclusive?: string | undefined;
  /** The most digits of a decimal. */
  readonly totalDigits?: number | undefined;
  /** The most digits after its point. */
  readonly fractionDigits?: number | undefined;
}

export const LENGTH_FACETS = ["length", "minLength", "maxLength"] as const;
export const BOUND_FACETS = [
  "minInclusive",
  "minExclusive",
  "maxInclusive",
  "maxExclusive",
] as const;
export const DIGIT_FACETS = ["totalDigits", "fractionDigits"] as const;

function counted(count: number, unit: string): string {
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

/** What was expected, if a length is not allowed. */
export function lengthMisfit(
  { length, minLength, maxLength }: Facets,
  found: number,
  unit: string,
): string | undefined {
  if (length !== undefined && (found < length || found > length)) {
    return `exactly ${counted(length, unit)}`;
  }
  if (minLength !== undefined && found < minLength) return `at least ${counted(minLength, unit)}`;
  return maxLength !== undefined && found > maxLength
    ? `at most ${counted(maxLength, unit)}`
    : undefined;
}

/** The same for any facet, and a text that the primitive takes. */
export function facetMisfit(
  facets: Facets,
  { length, unit = "", compare }: Primitive,
  text: string,
): string | undefined {
  if (compare === undefined) return length && lengthMisfit(facets, length(text), unit);
  const { minInclusive, minExclusive, maxInclusive, maxExclusive, totalDigits, fractionDigits } =
    facets;
  if (minInclusive !== undefined && !(compare(text, minInclusive) >= 0)) {
    return `a value of at least ${minInclusive}`;
  }
  if (minExclusive !== undefined && !(compare(text, minExclusive) > 0)) {
    return `a value above ${minExclusive}`;
  }
  if (maxInclusive !== undefined && !(compare(text, maxInclusive, "right") <= 0)) {
    return `a value of at most ${maxInclusive}`;
  }
  if (maxExclusive !== undefined && !(compare(text, maxExclusive, "right") < 0)) {
    return `a value below ${maxExclusive}`;
  }
  if (totalDigits !== undefined && text.length > totalDigits && totalDigitsOf(text) > totalDigits) {
    return `at most ${counted(totalDigits, "digit")}`;
  }
  const isTooFine = fractionDigits !== undefined && fractionDigitsOf(text) > fractionDigits;
  return isTooFine ? `at most ${counted(fractionDigits, "digit")} after the point` : undefined;
}

/** §4.1.5, for the facets of this file. `measure` is undefined for a union. */
export function measures(facet: string, measure: Primitive | "list" | undefined): boolean {
  const isAmong = (names: readonly string[]): boolean => names.includes(facet);
  if (measure === "list" || measure === undefined) {
    return measure === "list" && isAmong(LENGTH_FACETS);
  }
  if (isAmong(DIGIT_FACETS)) return measure.name === "decimal";
  return isAmong(LENGTH_FACETS)
    ? measure.length !== undefined
    : isAmong(BOUND_FACETS) && measure.compare !== undefined;
}

/** The least value of a facet that counts something. */
export function leastCount(facet: string): number {
  return facet === "totalDigits" ? 1 : 0;
}
