/** Turns a path into routes: the steps that the trie can take, and what is left to XPath. */
import { Compiler } from "../xpath/compiler.js";
import type { StaticContext } from "../xpath/query.js";
import { isBare, isPositional, usesSize, withNameTests } from "../xpath/rewrite.js";
import { type Expression, Kind, type LocationStep, type NodeTest } from "../xpath/syntax.js";
import { needsContent, staysInside, stepsStayInside } from "./reach.js";

/** A step down by name, or a predicate of the element that has been reached. */
export type Edge =
  | { readonly is: "child" | "descendant"; readonly test: NodeTest }
  | { readonly is: "predicate"; readonly expression: Expression };

export interface Route {
  readonly isAbsolute: boolean;
  readonly edges: readonly Edge[];
  /** Steps from the element that the edges reach, which stay inside it. */
  readonly rest: readonly LocationStep[];
}

/** Each `descendant-or-self::name` doubles the routes of a path. */
const MOST_ROUTES = 16;
/** Edges are followed by recursion. */
const MOST_EDGES = 200;

/** Whether it can select an element, as far as its form shows. */
export function mayGiveElements(expression: Expression): boolean {
  if (expression.is === "|") return expression.operands.some(mayGiveElements);
  if (expression.is === "filter") return mayGiveElements(expression.from);
  const last =
    expression.is === "path"
      ? expression.steps.findLast((step) => !isBare(step, "self"))
      : undefined;
  if (last === undefined) return true;
  return (last.test.kinds & Kind.Element) !== 0 && !["attribute", "namespace"].includes(last.axis);
}

/** Together they select what the expression does. Undefined if it is XPath's alone. */
export function routesOf(expression: Expression, context: StaticContext): Route[] | undefined {
  if (expression.is === "|") {
    const all = expression.operands.map((operand) => routesOf(operand, context));
    return all.every((routes) => routes !== undefined) ? all.flat() : undefined;
  }
  if (expression.is !== "path" || typeof expression.from !== "string") return undefined;
  const isAbsolute = expression.from === "root";
  const steps = expression.steps.filter((step) => !isBare(step, "self")).map(withNameTests);
  const routesUpTo = (count: number): Route[] | undefined =>
    edgesOf(steps.slice(0, count), context)?.map((edges) => ({
      isAbsolute,
      edges,
      rest: steps.slice(count),
    }));
  const whole = routesUpTo(steps.length);
  if (whole?.every(suitsStreams) === true) return whole;
  // A stream holds the first element whose content is asked about, so anything can be done in there.
  const held =
    1 + steps.findIndex(({ predicates }) => predicates.some((each) => needsContent(each)));
  return (held > 0 && stepsStayInside(steps.slice(held)) ? routesUpTo(held) : undefined) ?? whole;
}

export function suitsStreams({ edges }: Route): boolean {
  return edges.every((edge) => edge.is !== "predicate" || staysInside(edge.expression));
}

/** The ways to take these steps by edges, or undefined if there is one that cannot be so taken. */
function edgesOf(steps: readonly LocationStep[], context: StaticContext): Edge[][] | undefined {
  const countsNodes = (predicate: Expression): boolean =>
    isPositional(predicate, new Compiler(context.extensions).compile(predicate).type);
  let ways: Edge[][] = [[]];
  let isDeep = false;
  for (const [index, step] of steps.entries()) {
    const { axis, test, predicates } = step;
    const isLast = index === steps.length - 1;
    if (isBare(step, "descendant-or-self") && !isLast) {
      isDeep = true;
      continue;
    }
    // Text has no children, so on the way down `node()` is `*`.
    const isElement = test.kinds === Kind.Element || (isBare(step, "child") && !isLast);
    // The trie counts an element's earlier siblings, and no others.
    if (!isElement || predicates.some(axis === "child" ? usesSize : countsNodes)) return undefined;
    const conditions = predicates
      .flatMap(conjunctsOf)
      .map((expression): Edge => ({ is: "predicate", expression }));
    const down: Edge = { is: axis === "child" && !isDeep ? "child" : "descendant", test };
    const self: Edge = {
      is: "predicate",
      expression: {
        is: "path",
        from: "context",
        steps: [{ axis: "self", test, predicates: [] }],
        offset: 0,
      },
    };
    let choices: Edge[];
    if (axis === "child" || axis === "descendant") choices = [down];
    else if (axis === "self" && !isDeep) choices = [self];
    else if (axis === "self" || axis === "descendant-or-self") choices = [self, down];
    else return undefined;
    ways = ways.flatMap((edges) => choices.map((choice) => [...edges, choice, ...conditions]));
    if (ways.length > MOST_ROUTES || ways[0].length > MOST_EDGES) return undefined;
    isDeep = false;
  }
  return steps.length === 0 ? undefined : ways;
}

/** `[a = 1 and b = 2]` is `[a = 1][b = 2]`, of which each may be a look-up. */
function conjunctsOf(predicate: Expression): readonly Expression[] {
  const splits =
    predicate.is === "and" &&
    !isPositional(predicate, "boolean") &&
    predicate.operands.every(({ is }) => is === "=");
  return splits ? predicate.operands : [predicate];
}
