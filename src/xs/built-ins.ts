/** How the built-in types derive from one another (Part 2 §3.3). */
import { type Primitive, primitives } from "./primitives.js";

/** The base of each type that is neither primitive nor a list, and its bounds. Bases come first. */
export const DERIVED_TYPES: ReadonlyMap<
  string,
  readonly [base: string, min?: string, max?: string]
> = new Map([
  ["normalizedString", ["string"]],
  ["token", ["normalizedString"]],
  ["language", ["token"]],
  ["NMTOKEN", ["token"]],
  ["Name", ["token"]],
  ["NCName", ["Name"]],
  ["ID", ["NCName"]],
  ["IDREF", ["NCName"]],
  ["ENTITY", ["NCName"]],
  ["integer", ["decimal"]],
  ["nonPositiveInteger", ["integer", "", "0"]],
  ["negativeInteger", ["nonPositiveInteger", "", "-1"]],
  ["long", ["integer", "-9223372036854775808", "9223372036854775807"]],
  ["int", ["long", "-2147483648", "2147483647"]],
  ["short", ["int", "-32768", "32767"]],
  ["byte", ["short", "-128", "127"]],
  ["nonNegativeInteger", ["integer", "0"]],
  ["unsignedLong", ["nonNegativeInteger", "", "18446744073709551615"]],
  ["unsignedInt", ["unsignedLong", "", "4294967295"]],
  ["unsignedShort", ["unsignedInt", "", "65535"]],
  ["unsignedByte", ["unsignedShort", "", "255"]],
  ["positiveInteger", ["nonNegativeInteger", "1"]],
]);

/** The item type of each built-in list. */
export const LIST_TYPES: ReadonlyMap<string, string> = new Map([
  ["NMTOKENS", "NMTOKEN"],
  ["IDREFS", "IDREF"],
  ["ENTITIES", "ENTITY"],
]);

/** A built-in type and its bases, as far as its primitive. */
export function lineageOf(name: string): string[] {
  const base = DERIVED_TYPES.get(name)?.[0];
  return base === undefined ? [name] : [name, ...lineageOf(base)];
}

/** Undefined for a list, or a name that is not built in. */
export function primitiveOf(name: string): Primitive | undefined {
  return primitives().get(lineageOf(name).at(-1) ?? "");
}
