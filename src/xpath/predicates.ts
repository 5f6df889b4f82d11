/** XPath 1.0 §2.4: keeping the nodes for which a predicate holds. */
import type { Visit } from "./axes.js";
import type { Row } from "./axis-index.js";
import type { Evaluate, Focus } from "./values.js";

export interface Predicate {
  readonly holds: Evaluate<boolean>;
  /** Whether it may depend on a node's position, or on the size of its set. */
  readonly isPositional: boolean;
  readonly usesSize: boolean;
  /** It calls none of the caller's functions, so it may be tried on nodes that were not asked for. */
  readonly isPure: boolean;
  /** The first and last positions at which it can hold, given the size. Neither need exist. */
  readonly first: Evaluate<number>;
  readonly last: Evaluate<number>;
}

/** A predicate that judges each node by itself. */
export function conditionOf(holds: Evaluate<boolean>, isPure: boolean): Predicate {
  return {
    holds,
    isPositional: false,
    usesSize: false,
    isPure,
    first: () => 1,
    last: () => Infinity,
  };
}

/** Visits the nodes for which a predicate holds, and returns whether it was stopped. */
export function sift(row: Row, predicate: Predicate, focus: Focus, visit: Visit): boolean {
  if ((focus.size = row.length) === 0) return false;
  const last = Math.min(predicate.last(focus), row.length);
  for (let position = Math.max(predicate.first(focus), 1); position <= last; position++) {
    const node = (focus.node = row.at(position - 1) as number);
    focus.position = position;
    if (predicate.holds(focus) && visit(node)) return true;
  }
  return false;
}

/** Passes on only the nodes for which all the conditions hold. */
export function guarded(conditions: readonly Predicate[], focus: Focus, visit: Visit): Visit {
  if (conditions.length === 0) return visit;
  return (node) => {
    focus.node = node;
    for (const { holds } of conditions) if (!holds(focus)) return false;
    return visit(node);
  };
}
