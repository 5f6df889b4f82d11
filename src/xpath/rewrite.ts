/** Turns steps into others that select the same nodes with less work. */
import { builtInNamed, type ResultType } from "./functions.js";
import {
  type Axis,
  type Comparator,
  type Expression,
  Kind,
  type LocationStep,
  type NodeTest,
  nodeTest,
} from "./syntax.js";
import { MIRRORED } from "./values.js";

/** Whether a predicate may depend on a node's position, or on the size of its set (§2.4). */
export function isPositional(predicate: Expression, type: ResultType): boolean {
  return type === "number" || type === "any" || calls(predicate, "position") || usesSize(predicate);
}

export function usesSize(predicate: Expression): boolean {
  return calls(predicate, "last");
}

/** Predicates have a context of their own, so they are not looked into. */
function calls(expression: Expression, name: string): boolean {
  if ("from" in expression) {
    return typeof expression.from === "object" && calls(expression.from, name);
  }
  if (!("operands" in expression)) return false;
  return isCall(expression, name) || expression.operands.some((operand) => calls(operand, name));
}

function isCall(expression: Expression, name: string): boolean {
  return expression.is === "call" && expression.name === name;
}

/** A predicate as `position() ⋄ value`, where the value is the same for all the nodes of a set. */
export interface PositionTest {
  readonly comparator: Comparator;
  readonly value: Expression;
}

export function positionTestOf(predicate: Expression): PositionTest | undefined {
  if (predicate.is in MIRRORED && "operands" in predicate) {
    const comparator = predicate.is as Comparator;
    const [left, right] = predicate.operands;
    if (isCall(left, "position") && isUniform(right)) return { comparator, value: right };
    if (!isCall(right, "position") || !isUniform(left)) return undefined;
    return { comparator: MIRRORED[comparator], value: left };
  }
  return isUniform(predicate) ? { comparator: "=", value: predicate } : undefined;
}

function isUniform(expression: Expression): boolean {
  return anchorOf(expression, true) === ROOT;
}

export const ROOT = Infinity;

/**
 * How many levels above the context node an expression starts: it gives the same for all nodes that
 * have that ancestor. `ROOT` if it does for all the nodes of a tree.
 */
export function anchorOf(expression: Expression, isSizeFixed: boolean = false): number {
  if ("from" in expression) {
    const { from } = expression;
    if (typeof from === "object") return anchorOf(from, isSizeFixed);
    return from === "root" || expression.is !== "path" ? ROOT : levelsClimbed(expression.steps);
  }
  if (!("operands" in expression) || (isSizeFixed && isCall(expression, "last"))) return ROOT;
  const { operands } = expression;
  const isOpaque =
    expression.is === "call" && (expression.name === "lang" || !builtInNamed(expression.name));
  if (isOpaque || operands.length === 0) return 0;
  return operands.reduce((least, part) => Math.min(least, anchorOf(part, isSizeFixed)), ROOT);
}

function levelsClimbed(steps: readonly LocationStep[]): number {
  let levels = 0;
  for (const step of steps) {
    if (step.axis === "parent") levels++;
    if (!isBare(step, "parent") && !isBare(step, "self")) break;
  }
  return levels;
}

/** `*[local-name() = 'a' and namespace-uri() = 'u']` is a name test, written the long way. */
export function withNameTests(step: LocationStep): LocationStep {
  let { test } = step;
  let taken = 0;
  for (; test.kinds !== Kind.Any && taken < step.predicates.length; taken++) {
    const narrowed = narrow(test, step.predicates[taken]);
    if (narrowed === undefined) break;
    test = narrowed;
  }
  return { axis: step.axis, test, predicates: step.predicates.slice(taken) };
}

function narrow(test: NodeTest, predicate: Expression): NodeTest | undefined {
  if (test.kinds !== Kind.Element && test.kinds !== Kind.Attribute) return undefined;
  if (predicate.is === "and") {
    return predicate.operands.reduce<NodeTest | undefined>(
      (known, part) => known && narrow(known, part),
      test,
    );
  }
  if (predicate.is !== "=") return undefined;
  const [call, constant] =
    predicate.operands[0].is === "call" ? predicate.operands : predicate.operands.toReversed();
  if (call.is !== "call" || !call.operands.every(isContextNode) || call.operands.length > 1) {
    return undefined;
  }
  if (constant.is !== "constant" || typeof constant.value !== "string") return undefined;
  const { kinds, localName, namespaceURI } = test;
  if (call.name === "local-name" && localName === undefined) {
    return nodeTest(kinds, constant.value, namespaceURI);
  }
  const setsUri = call.name === "namespace-uri" && namespaceURI === undefined;
  return setsUri ? nodeTest(kinds, localName, constant.value) : undefined;
}

export function isContextNode(expression: Expression): boolean {
  return (
    expression.is === "path" &&
    expression.from === "context" &&
    expression.steps.every((step) => isBare(step, "self"))
  );
}

export function isBare({ axis, test, predicates }: LocationStep, wanted: Axis): boolean {
  return axis === wanted && test.kinds === Kind.Any && predicates.length === 0;
}
