/** Compiles a syntax tree to closures. */
import { quote } from "../base/errors.js";
import { goesDown } from "./axes.js";
import { Anchored, comparison, Compiled } from "./compiled.js";
import { builtInNamed, type ResultType } from "./functions.js";
import { CompiledPath } from "./paths.js";
import { conditionOf, type Predicate } from "./predicates.js";
import {
  anchorOf,
  isBare,
  isPositional,
  positionTestOf,
  ROOT,
  usesSize,
  withNameTests,
} from "./rewrite.js";
import { CompiledStep } from "./steps.js";
import { type Arithmetic, type Expression, Kind, type LocationStep, nodeTest } from "./syntax.js";
import { refuseXPath } from "./tokens.js";
import {
  asBoolean,
  type Evaluate,
  Focus,
  type NodeSet,
  type Result,
  setOf,
  sizeOf,
  union,
} from "./values.js";

/** A function of the caller's, on the engine's own values. */
export type Extension = (operands: readonly Result[]) => Result;

const ARITHMETIC: Readonly<Record<Arithmetic, (left: number, right: number) => number>> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  div: (left, right) => left / right,
  mod: (left, right) => left % right,
};

export class Compiler {
  /** Each variable that is used, with its slot: its place in this order. */
  readonly variables: Map<string, number> = new Map();
  private readonly extensions: ReadonlyMap<string, Extension>;
  private isInPredicate: boolean = false;
  /** Whether what is being compiled may be asked about one node many times. */
  private revisits: boolean = false;
  /** The anchor of the expression around this one, whose result is kept already. */
  private anchor: number = 0;
  private extensionCalls: number = 0;
  private readonly compiled: Map<Expression, Compiled> = new Map();

  constructor(extensions: ReadonlyMap<string, Extension>) {
    this.extensions = extensions;
  }

  compile(expression: Expression): Compiled {
    const { anchor: outer, extensionCalls } = this;
    const anchor = (this.anchor = this.isInPredicate ? anchorOf(expression) : 0);
    const fresh = this.compileAfresh(expression);
    this.anchor = outer;
    const isAtom = expression.is === "constant" || expression.is === "variable";
    const compiled = anchor > outer && !isAtom ? new Anchored(fresh, anchor) : fresh;
    compiled.isFixed = anchor === ROOT && outer !== ROOT && this.extensionCalls === extensionCalls;
    this.compiled.set(expression, compiled);
    return compiled;
  }

  private compileAfresh(expression: Expression): Compiled {
    const { offset } = expression;
    const made = (type: ResultType, any: Evaluate<Result>): Compiled =>
      new Compiled(type, any, offset);
    if (expression.is === "constant") {
      const { value } = expression;
      return Object.assign(
        made(typeof value as ResultType, () => value),
        { constant: value },
      );
    }
    if (expression.is === "variable") {
      const { name } = expression;
      const slot = this.variables.get(name) ?? this.variables.size;
      this.variables.set(name, slot);
      return made(
        "any",
        ({ run }) =>
          run.variables[slot] ?? refuseXPath(`The variable $${name} has no value`, offset),
      );
    }
    if (expression.is === "path") return this.path(expression);
    if (expression.is === "filter") return made("nodes", this.filter(expression));
    if (expression.is === "call") return this.call(expression);
    const operands = expression.operands.map((operand) => this.compile(operand));
    switch (expression.is) {
      case "or":
      case "and":
        return made("boolean", logical(operands, expression.is === "or"));
      case "|": {
        const sets = operands.map(({ nodes }) => nodes);
        return made("nodes", (focus) => union(sets.flatMap((nodes) => nodes(focus))));
      }
      case "negation": {
        const [{ number }] = operands;
        return made("number", (focus) => -number(focus));
      }
      case "+":
      case "-":
      case "*":
      case "div":
      case "mod": {
        const apply = ARITHMETIC[expression.is];
        const [{ number: left }, { number: right }] = operands;
        return made("number", (focus) => apply(left(focus), right(focus)));
      }
      default:
        return made("boolean", comparison(expression.is, operands[0], operands[1]));
    }
  }

  private call({ name, operands: written, offset }: Expression & { is: "call" }): Compiled {
    const operands = written.map((operand) => this.compile(operand));
    const builtIn = builtInNamed(name);
    if (builtIn === undefined) {
      const extension =
        this.extensions.get(name) ??
        refuseXPath(`There is no function named ${quote(name)}`, offset);
      this.extensionCalls++;
      return new Compiled(
        "any",
        (focus) => extension(operands.map(({ any }) => any(focus))),
        offset,
      );
    }
    const { type, least, most } = builtIn;
    if (operands.length < least || operands.length > most) {
      const wanted =
        least === most
          ? `${least}`
          : most === Infinity
            ? `${least} or more`
            : `${least} or ${most}`;
      refuseXPath(
        `${name}() takes ${wanted} argument${wanted === "1" ? "" : "s"}, not ${operands.length}`,
        offset,
      );
    }
    if (operands.length === 0 && builtIn.takesContext) {
      operands.push(this.path({ is: "path", from: "context", steps: [], offset }));
    }
    return new Compiled(type, builtIn.compile(operands, offset), offset);
  }

  private path({ from, steps, offset }: Expression & { is: "path" }): Compiled {
    const path = new CompiledPath(
      typeof from === "string" ? from : this.compile(from).nodes,
      this.steps(steps),
      this.isInPredicate && this.anchor !== ROOT,
    );
    return Object.assign(new Compiled("nodes", (focus) => path.select(focus), offset), { path });
  }

  private steps(written: readonly LocationStep[]): CompiledStep[] {
    const { revisits: outer, isInPredicate } = this;
    const steps: CompiledStep[] = [];
    const wanted = written.filter((step) => !isBare(step, "self")).map(withNameTests);
    for (const [index, { axis, test, predicates: conditions }] of wanted.entries()) {
      const settings = { isRepeated: isInPredicate, revisits: this.revisits };
      this.revisits ||= isInPredicate && !goesDown(axis);
      const predicates = this.predicates(conditions);
      const followsDoubleSlash = index > 0 && isBare(wanted[index - 1], "descendant-or-self");
      // As one step, `//name[n]` finds all before it gives any, which a predicate cannot afford.
      const canMerge = !isInPredicate || !predicates.some((each) => each.isPositional);
      if (followsDoubleSlash && axis === "child" && canMerge) {
        const merged = { ...settings, countsSiblings: true };
        steps.splice(-1, 1, new CompiledStep("descendant", test, predicates, merged));
        continue;
      }
      if (followsDoubleSlash && axis === "attribute") {
        // Nothing else has attributes.
        const elements = nodeTest(Kind.Element);
        steps.splice(-1, 1, new CompiledStep("descendant-or-self", elements, [], settings));
      }
      steps.push(new CompiledStep(axis, test, predicates, settings));
    }
    this.revisits = outer;
    return steps;
  }

  predicates(written: readonly Expression[]): Predicate[] {
    const { isInPredicate, anchor } = this;
    this.isInPredicate = true;
    this.anchor = 0;
    const predicates = written.map((expression) => this.predicate(expression));
    this.isInPredicate = isInPredicate;
    this.anchor = anchor;
    return predicates;
  }

  private predicate(expression: Expression): Predicate {
    const { extensionCalls } = this;
    const compiled = this.compile(expression);
    const { type, any } = compiled;
    const isPure = this.extensionCalls === extensionCalls;
    if (!isPositional(expression, type)) return conditionOf(compiled.boolean, isPure);
    const byResult: Evaluate<boolean> = (focus) => {
      const result = any(focus);
      return typeof result === "number" ? result === focus.position : asBoolean(result);
    };
    const holds = type === "number" || type === "any" ? byResult : compiled.boolean;
    const { comparator = "!=", value } = positionTestOf(expression) ?? {};
    const limit = value && this.compiled.get(value)?.any;
    const end = (comparators: string[], open: number): Evaluate<number> =>
      limit === undefined || !comparators.includes(comparator)
        ? () => open
        : (focus) => {
            const result = limit(focus);
            return typeof result === "number" ? Math.floor(result) : open;
          };
    return {
      holds,
      isPositional: true,
      usesSize: usesSize(expression),
      isPure,
      first: end(["=", ">", ">="], 1),
      last: end(["=", "<", "<="], Infinity),
    };
  }

  /** §3.3. Positions run through all the trees of a set. */
  private filter({ from, predicates: written }: Expression & { is: "filter" }): Evaluate<NodeSet> {
    const source = this.compile(from);
    const predicates = this.predicates(written);
    const { comparator, value } = positionTestOf(written[0]) ?? {};
    const taken = comparator === "=" && value?.is === "constant" ? value.value : undefined;
    const takesOne = typeof taken === "number" && Number.isSafeInteger(taken) && taken > 0;
    const select = takesOne ? source.leading(taken) : source.nodes;
    return (outer) => {
      let set = select(outer);
      for (const { holds } of predicates) {
        const focus = new Focus(outer.tree, outer.node, outer.run);
        focus.size = sizeOf(set);
        focus.position = 0;
        set = set.flatMap(({ tree, nodes }) => {
          focus.tree = tree;
          const kept = nodes.filter((node) => {
            focus.node = node;
            focus.position++;
            return holds(focus);
          });
          return setOf(tree, kept);
        });
      }
      return set;
    };
  }
}

/** `or` stops at the first operand that is true, and `and` at the first that is false. */
function logical(operands: readonly Compiled[], decisive: boolean): Evaluate<boolean> {
  const conditions = operands.map(({ boolean }) => boolean);
  return (focus) => {
    for (const holds of conditions) if (holds(focus) === decisive) return decisive;
    return !decisive;
  };
}
