/** How much of a message an expression needs to see. */
import { builtInNamed } from "../xpath/functions.js";
import type { Axis, Expression, LocationStep } from "../xpath/syntax.js";

const OUTSIDE = -Infinity;

/** For each axis, how many levels it goes down at the least, and how far up it looks on the way. */
const MOVES: Readonly<Record<Axis, readonly [down: number, up: number]>> = {
  child: [1, 0],
  descendant: [1, 0],
  attribute: [1, 0],
  namespace: [1, 0],
  self: [0, 0],
  "descendant-or-self": [0, 0],
  parent: [-1, 1],
  "following-sibling": [0, 1],
  "preceding-sibling": [0, 1],
  ancestor: [0, Infinity],
  "ancestor-or-self": [0, Infinity],
  following: [0, Infinity],
  preceding: [0, Infinity],
};

/** Whether steps from an element see nothing but that element and what is in it. */
export function stepsStayInside(steps: readonly LocationStep[]): boolean {
  return depthAfterSteps(steps, 0) >= 0;
}

export function staysInside(predicate: Expression): boolean {
  return depthAfter(predicate, 0) >= 0;
}

/** The least depth of what it gives, below the element that it must stay in; else `OUTSIDE`. */
function depthAfter(expression: Expression, depth: number): number {
  if (expression.is === "constant" || expression.is === "variable") return depth;
  if (expression.is === "filter") {
    return filtered(depthAfter(expression.from, depth), expression.predicates);
  }
  if (expression.is === "path") {
    const { from, steps } = expression;
    if (from === "root") return OUTSIDE;
    return depthAfterSteps(steps, from === "context" ? depth : depthAfter(from, depth));
  }
  if (expression.is === "call" && ["id", "lang"].includes(expression.name)) return OUTSIDE;
  return expression.operands.reduce(
    (least, each) => Math.min(least, depthAfter(each, depth)),
    depth,
  );
}

function depthAfterSteps(steps: readonly LocationStep[], start: number): number {
  return steps.reduce((depth, { axis, predicates }) => {
    const [down, up] = MOVES[axis];
    return depth < up ? OUTSIDE : filtered(depth + down, predicates);
  }, start);
}

function filtered(depth: number, predicates: readonly Expression[]): number {
  return predicates.every((each) => depthAfter(each, depth) >= 0) ? depth : OUTSIDE;
}

/** The functions and operators that ask of nodes only whether there are any, or their names. */
const READ_NO_VALUE = [
  "or",
  "and",
  "not",
  "boolean",
  "count",
  "name",
  "local-name",
  "namespace-uri",
];

/** Whether a predicate needs more of its element than the start tag. */
export function needsContent(expression: Expression, readsValue: boolean = false): boolean {
  if (expression.is === "constant" || expression.is === "variable") return false;
  if (expression.is === "filter") return true;
  if (expression.is === "path") {
    const { from, steps } = expression;
    const isOnTag = ({ axis, predicates }: LocationStep): boolean =>
      axis === "self"
        ? !predicates.some((each) => needsContent(each))
        : (axis === "attribute" || axis === "namespace") && predicates.every(staysInside);
    if (from !== "context" || !steps.every(isOnTag)) return true;
    return readsValue && steps.every(({ axis }) => axis === "self");
  }
  const name = expression.is === "call" ? expression.name : expression.is;
  if (expression.operands.length === 0) return builtInNamed(name)?.takesContext === true;
  return expression.operands.some((each) => needsContent(each, !READ_NO_VALUE.includes(name)));
}
