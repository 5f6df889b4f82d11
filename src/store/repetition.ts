/**
 * A tree that leaves its source must declare what it inherited there. With n trees and n
 * declarations that is n² of them, from a message of size n.
 */
import { refuse } from "../base/errors.js";
import type { Binding } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { shareOf } from "./footprint.js";
import { countTrees } from "./navigate.js";
import type { Range } from "./store.js";

/** The bytes of repeated declarations that are in proportion. */
const enum Allowance {
  Always = 1 << 17,
  /** An office document declares about this much, and its paragraphs can be tiny. */
  PerTree = 1 << 12,
  ForAllTrees = 1 << 25,
  PerContentByte = 8,
  /** What cannot be declared once is refused only when it is this many times too much. */
  BeforeRefusal = 4,
}

const BYTES_PER_DECLARATION = ' xmlns:=""'.length;

function bytesOf(bindings: readonly Binding[]): number {
  let bytes = 0;
  for (const { qname } of bindings) {
    bytes += BYTES_PER_DECLARATION + qname.prefix.length + qname.namespaceURI.length;
  }
  return bytes;
}

/** Declares what it can of these once, around all the content, and returns those that are left. */
export type Hoist = (bindings: readonly Binding[]) => readonly Binding[];

/** Keeps the declarations that one piece of work repeats in proportion to its content. */
export class Repetition {
  private repeated: number = 0;
  private repeatedAtLastHoist: number = 0;
  private largest: number = 0;
  private trees: number = 0;
  private contentBytes: number = 0;

  /** What each tree of `content` is to declare. Undefined content stands for one small tree. */
  allow(
    bindings: readonly Binding[],
    content: Range | undefined,
    hoist?: Hoist,
  ): readonly Binding[] {
    if (bindings.length === 0) return bindings;
    const trees = content === undefined ? 1 : countTrees(content);
    const bytes = bytesOf(bindings);
    this.largest = Math.max(this.largest, bytes);
    this.trees += trees;
    this.contentBytes += content === undefined ? 0 : shareOf(content);
    const { allowance } = this;
    const total = this.repeated + trees * bytes;
    // Hoisting costs as much as one repetition, so it must not come with every tree.
    const hoists =
      hoist !== undefined &&
      total > Math.max(allowance, this.repeatedAtLastHoist + Allowance.Always);
    const left = hoists ? hoist(bindings) : bindings;
    const repeated = hoists ? this.repeated + trees * bytesOf(left) : total;
    if (repeated > Allowance.BeforeRefusal * allowance) {
      refuse(
        "limit-exceeded",
        `Repeating ${bytesOf(left)} bytes of inherited namespace declarations on each of ${this.trees} elements is out of all proportion to their content`,
      );
    }
    this.repeated = repeated;
    if (hoists) this.repeatedAtLastHoist = repeated;
    return left;
  }

  private get allowance(): number {
    return (
      Allowance.Always +
      this.largest +
      Math.min(this.trees * Allowance.PerTree, Allowance.ForAllTrees) +
      this.contentBytes * Allowance.PerContentByte
    );
  }
}

/** What each top element of a range must declare when it is written out, if that is not too much. */
export function inheritedByEach(
  range: Range,
  bindings: readonly Binding[] = Scope.inForce(range.scope),
): readonly Binding[] {
  return range.kind === "forest" ? new Repetition().allow(bindings, range) : bindings;
}

/** Whether a declaration can be put around all that is in these scopes, and change nothing there. */
export function canHoist(
  { qname: { prefix } }: Binding,
  ...scopes: (Scope | undefined)[]
): boolean {
  return scopes.every((scope) => Scope.lookup(scope, prefix) === undefined);
}
