/** Turns steps into others that select the same nodes with less work. */
import { builtInNamed, type ResultType } from "./functions.js";
import { LAST } from "./steps.js";
import {
  type Axis,
  type Expression,
  Kind,
  type LocationStep,
  type NodeTest,
  nodeTest,
} from "./syntax.js";

/** Whether a predicate may depend on a node's position, or on the size of its set (§2.4). */
export function isPositional(predicate: Expression, type: ResultType): boolean {
  return type === "number" || type === "any" || asksForPosition(predicate);
}

/** Predicates have a context of their own, so they are not looked into. */
function asksForPosition(expression: Expression): boolean {
  if ("from" in expression) {
    return typeof expression.from === "object" && asksForPosition(expression.from);
  }
  if (!("operands" in expression)) return false;
  return (
    isCall(expression, "position") ||
    isCall(expression, "last") ||
    expression.operands.some(asksForPosition)
  );
}

function isCall(expression: Expression, name: string): boolean {
  return expression.is === "call" && expression.name === name;
}

/** The one position that `[n]`, `[last()]` or `[position() = …]` takes. */
export function positionTaken(predicate: Expression): number | undefined {
  const wanted =
    predicate.is === "=" && isCall(predicate.operands[0], "position")
      ? predicate.operands[1]
      : predicate;
  if (isCall(wanted, "last")) return LAST;
  const value = wanted.is === "constant" ? wanted.value : undefined;
  return typeof value === "number" && Number.isSafeInteger(value) && value > 0 ? value : undefined;
}

/** The last position that `[n]`, `[position() < n]` or `[position() <= n]` can take. */
export function positionReached(predicate: Expression): number {
  if (predicate.is !== "<" && predicate.is !== "<=") return positionTaken(predicate) ?? Infinity;
  const [left, right] = predicate.operands;
  const isBounded =
    isCall(left, "position") && right.is === "constant" && typeof right.value === "number";
  return isBounded ? right.value : Infinity;
}

/** Whether an expression gives the same for every context node of a tree. */
export function ignoresContext(expression: Expression): boolean {
  if ("from" in expression) {
    const { from } = expression;
    return typeof from === "string" ? from === "root" : ignoresContext(from);
  }
  if (!("operands" in expression)) return true;
  const { operands } = expression;
  const isOpaque =
    expression.is === "call" && (expression.name === "lang" || !builtInNamed(expression.name));
  return !isOpaque && operands.length > 0 && operands.every(ignoresContext);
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
