import type fc from "fast-check";
import { XmlError } from "../../base/errors.js";
import { DeclaredField } from "../../bind/fields.js";
import type { Binding } from "../../bind/types.js";
import { isBuffer, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { printable } from "../buffers.js";
import { rolled } from "../dice.js";
import { BindingGrammar } from "./from-binding.js";
import { Trees } from "./trees.js";

/** Settings for `validValue`. */
export interface ValueConstraints {
  /** Levels of elements. By default, eight more than the binding needs. */
  readonly maxDepth?: number | undefined;
  /** Texts to try besides the usual ones, for simple types of your own. */
  readonly texts?: readonly string[] | undefined;
}

/**
 * Values that a binding writes, and reads back the same. They keep what the binding checks, which
 * is not all that its schema says.
 */
export function validValue<T>(
  binding: Binding<T>,
  { maxDepth, texts = [] }: ValueConstraints = {},
): fc.Arbitrary<T> {
  const again = (value: T): T => binding.decode(binding.encode(value));
  // Writing settles what a binding does not keep, such as the prefixes around a mark.
  const valueOf = (document: XmlBuffer): T => again(binding.decode(document));
  function faultOf(document: XmlBuffer): string | undefined {
    try {
      const value = valueOf(document);
      return isSame(value, again(value)) ? undefined : "Its value is not read as it was written";
    } catch (error) {
      if (error instanceof XmlError) return error.reason;
      throw error;
    }
  }
  const trees = new Trees(
    new BindingGrammar(DeclaredField.partOf(binding, "binding"), [...texts]),
    maxDepth,
    faultOf,
  );
  return printable(
    rolled(
      (dice) => trees.roll(dice),
      (tree) => trees.simpler(tree),
    ).map((tree) => valueOf(trees.document(tree))),
  );
}

function isSame(left: unknown, right: unknown): boolean {
  if (typeof left !== "object" || typeof right !== "object" || left === null || right === null) {
    return Object.is(left, right);
  }
  if (isBuffer(left) && isBuffer(right)) return left.equals(right);
  if (left instanceof Date) return isSame(left.valueOf(), right.valueOf());
  const [ours, theirs] = [Object.entries(left), Object.entries(right)];
  return (
    ours.length === theirs.length &&
    ours.every(([key, value], at) => key === theirs[at][0] && isSame(value, theirs[at][1]))
  );
}
