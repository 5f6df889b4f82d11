import { quote } from "../base/errors.js";

/** The namespaces that a wildcard takes. With neither list it takes all; `""` is none. */
export interface Wildcard {
  /** Only these. */
  readonly only?: readonly string[] | undefined;
  /** All but these. */
  readonly except?: readonly string[] | undefined;
}

export function allows({ only, except }: Wildcard, uri: string): boolean {
  return only?.includes(uri) !== false && except?.includes(uri) !== true;
}

export function describeWildcard({ only, except }: Wildcard): string {
  if (only !== undefined) return `a name in ${only.map(quote).join(" or ")}`;
  return except === undefined ? "any element" : `a name outside ${except.map(quote).join(" and ")}`;
}

/** Part 1 §3.10.6: what both take, or what either takes. */
export function combined(a: Wildcard, b: Wildcard, by: "both" | "either"): Wildcard {
  const join = (x: boolean, y: boolean): boolean => (by === "both" ? x && y : x || y);
  const takes = (uri: string): boolean => join(allows(a, uri), allows(b, uri));
  const mentioned = [
    ...new Set([a, b].flatMap(({ only = [], except = [] }) => [...only, ...except])),
  ];
  if (!join(a.only === undefined, b.only === undefined)) return { only: mentioned.filter(takes) };
  const except = mentioned.filter((uri) => !takes(uri));
  return except.length === 0 ? {} : { except };
}

export function overlap(a: Wildcard, b: Wildcard): boolean {
  return combined(a, b, "both").only?.length !== 0;
}

/** Whether `wide` takes all that `narrow` does. */
export function includesAll(wide: Wildcard, narrow: Wildcard): boolean {
  if (narrow.only !== undefined) return narrow.only.every((uri) => allows(wide, uri));
  return wide.only === undefined && (wide.except ?? []).every((uri) => !allows(narrow, uri));
}
