/** Compiles a syntax tree to closures. Each is made for the type that its caller wants. */
import { quote } from "../base/errors.js";
import { attributeValueOf } from "./axes.js";
import { builtInNamed, type Operand, type ResultType } from "./functions.js";
import { CompiledPath } from "./paths.js";
import {
  ignoresContext,
  isBare,
  isPositional,
  positionReached,
  positionTaken,
  withNameTests,
} from "./rewrite.js";
import { CompiledStep, LAST, type Predicate } from "./steps.js";
import {
  type Arithmetic,
  type Comparator,
  type Expression,
  Kind,
  type LocationStep,
  type NodeTest,
  nodeTest,
} from "./syntax.js";
import { refuseXPath } from "./tokens.js";
import {
  asBoolean,
  asNumber,
  asString,
  compare,
  compareNode,
  type Evaluate,
  Focus,
  MIRRORED,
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

/** An expression that has been compiled. Where it is a path, there are shorter ways to an answer. */
export class Compiled implements Operand {
  readonly type: ResultType;
  readonly any: Evaluate<Result>;
  readonly offset: number;
  constant: string | number | undefined = undefined;
  path: CompiledPath | undefined = undefined;

  constructor(type: ResultType, any: Evaluate<Result>, offset: number) {
    this.type = type;
    this.any = any;
    this.offset = offset;
  }

  /** The name, if this is `@name` and no more. */
  get attribute(): NodeTest | undefined {
    const step = this.path?.soleStep;
    if (step?.axis !== "attribute" || step.hasPredicates || step.test.kinds !== Kind.Attribute) {
      return undefined;
    }
    return step.test.localName !== undefined && step.test.namespaceURI !== undefined
      ? step.test
      : undefined;
  }

  get string(): Evaluate<string> {
    const { attribute, path } = this;
    if (attribute !== undefined) {
      return ({ tree, node }) => {
        const ref = attributeValueOf(tree, node, attribute);
        return ref < 0 ? "" : tree.fragmentAt(node).value(ref);
      };
    }
    if (path?.isContextNode === true) return ({ tree, node }) => tree.valueOf(node);
    const first = path === undefined ? this.any : this.firstNode;
    return this.type === "string" ? (first as Evaluate<string>) : (focus) => asString(first(focus));
  }

  get number(): Evaluate<number> {
    const source = this.type === "nodes" ? this.string : this.any;
    return this.type === "number"
      ? (source as Evaluate<number>)
      : (focus) => asNumber(source(focus));
  }

  get boolean(): Evaluate<boolean> {
    const { attribute, path, any } = this;
    if (attribute !== undefined) {
      return ({ tree, node }) => attributeValueOf(tree, node, attribute) >= 0;
    }
    if (path !== undefined) return (focus) => path.exists(focus);
    return this.type === "boolean" ? (any as Evaluate<boolean>) : (focus) => asBoolean(any(focus));
  }

  get nodes(): Evaluate<NodeSet> {
    const { type, any, offset } = this;
    const refuse = (found: string): never =>
      refuseXPath(`Expected nodes, but this is a ${found}`, offset);
    if (type !== "any") return type === "nodes" ? (any as Evaluate<NodeSet>) : refuse(type);
    return (focus) => {
      const result = any(focus);
      return typeof result === "object" ? result : refuse(typeof result);
    };
  }

  get firstNode(): Evaluate<NodeSet> {
    return this.leading(1);
  }

  /** A set that starts with the same `count` nodes as `nodes`. */
  leading(count: number): Evaluate<NodeSet> {
    const { path } = this;
    return path === undefined ? this.nodes : (focus) => path.leading(focus, count);
  }
}

export class Compiler {
  /** Each variable that is used, with its slot: its place in this order. */
  readonly variables: Map<string, number> = new Map();
  private readonly extensions: ReadonlyMap<string, Extension>;
  private predicateDepth: number = 0;
  private rootedSlots: number = 0;

  constructor(extensions: ReadonlyMap<string, Extension>) {
    this.extensions = extensions;
  }

  compile(expression: Expression): Compiled {
    const compiled = this.compileAfresh(expression);
    const isAtom = expression.is === "constant" || expression.is === "variable";
    if (this.predicateDepth === 0 || isAtom || !ignoresContext(expression)) return compiled;
    // It gives the same for every node that its predicate judges.
    const slot = this.rootedSlots++;
    const once: Evaluate<Result> = (focus) => {
      const { tree, run } = focus;
      const known = run.rooted[slot];
      return known?.tree === tree
        ? known.result
        : (run.rooted[slot] = { tree, result: compiled.any(focus) }).result;
    };
    return new Compiled(compiled.type, once, compiled.offset);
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
    );
    return Object.assign(new Compiled("nodes", (focus) => path.select(focus), offset), { path });
  }

  private steps(written: readonly LocationStep[]): CompiledStep[] {
    const steps: CompiledStep[] = [];
    const wanted = written.filter((step) => !isBare(step, "self")).map(withNameTests);
    for (const [index, { axis, test, predicates: conditions }] of wanted.entries()) {
      const predicates = this.predicates(conditions);
      const followsDoubleSlash = index > 0 && isBare(wanted[index - 1], "descendant-or-self");
      if (followsDoubleSlash && axis === "child") {
        steps.splice(-1, 1, new CompiledStep("descendant", test, predicates, true));
        continue;
      }
      if (followsDoubleSlash && axis === "attribute") {
        // Nothing else has attributes.
        steps.splice(-1, 1, new CompiledStep("descendant-or-self", nodeTest(Kind.Element), []));
      }
      steps.push(new CompiledStep(axis, test, predicates));
    }
    return steps;
  }

  private predicates(written: readonly Expression[]): Predicate[] {
    this.predicateDepth++;
    const predicates = written.map((expression) => {
      const compiled = this.compile(expression);
      const { type, any } = compiled;
      const byResult: Evaluate<boolean> = (focus) => {
        const result = any(focus);
        return typeof result === "number" ? result === focus.position : asBoolean(result);
      };
      const holds = type === "number" || type === "any" ? byResult : compiled.boolean;
      return {
        holds,
        isPositional: isPositional(expression, type),
        takes: positionTaken(expression),
        reach: positionReached(expression),
      };
    });
    this.predicateDepth--;
    return predicates;
  }

  /** §3.3. Positions run through all the trees of a set. */
  private filter({ from, predicates: written }: Expression & { is: "filter" }): Evaluate<NodeSet> {
    const source = this.compile(from);
    const predicates = this.predicates(written);
    const { takes = LAST } = predicates[0];
    const select = takes === LAST ? source.nodes : source.leading(takes);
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

function comparison(comparator: Comparator, left: Compiled, right: Compiled): Evaluate<boolean> {
  if (left.path === undefined && right.path !== undefined) {
    return comparison(MIRRORED[comparator], right, left);
  }
  const { path, attribute, any: ours } = left;
  const { any: theirs } = right;
  if (path === undefined) return (focus) => compare(comparator, ours(focus), theirs(focus));
  const isEquality = comparator === "=" || comparator === "!=";
  const { isContextNode } = path;
  return (focus) => {
    const other = theirs(focus);
    if (typeof other === "object" || typeof other === "boolean") {
      return compare(comparator, ours(focus), other);
    }
    const { tree, node } = focus;
    if (isContextNode) return compareNode(comparator, tree, node, other);
    if (attribute === undefined) {
      return path.some(focus, (of, found) => compareNode(comparator, of, found, other));
    }
    const ref = attributeValueOf(tree, node, attribute);
    if (ref < 0) return false;
    if (isEquality && typeof other === "string") {
      return tree.fragmentAt(node).valueIs(ref, other) === (comparator === "=");
    }
    return compare(comparator, tree.fragmentAt(node).value(ref), other);
  };
}
