/** An expression as closures. Each is made for the type that its caller wants. */
import { attributeValueOf } from "./axes.js";
import type { Operand, ResultType } from "./functions.js";
import type { CompiledPath } from "./paths.js";
import { ROOT } from "./rewrite.js";
import { type Comparator, Kind, type NodeTest } from "./syntax.js";
import { refuseXPath } from "./tokens.js";
import { NO_NODE } from "./tree.js";
import {
  asBoolean,
  asNumber,
  asString,
  compare,
  compareNode,
  type Evaluate,
  MIRRORED,
  type NodeSet,
  perRun,
  type Result,
  setOf,
  sizeOf,
} from "./values.js";

/** An expression that has been compiled. Where it is a path, there are shorter ways to an answer. */
export class Compiled implements Operand {
  readonly type: ResultType;
  readonly any: Evaluate<Result>;
  readonly offset: number;
  constant: string | number | undefined = undefined;
  path: CompiledPath | undefined = undefined;
  /** Whether it gives the same for every node of a tree. */
  isFixed: boolean = false;

  constructor(type: ResultType, any: Evaluate<Result>, offset: number) {
    this.type = type;
    this.any = any;
    this.offset = offset;
  }

  /** The name, if this is `@name` and no more. */
  get attribute(): NodeTest | undefined {
    const step = this.path?.soleStep;
    if (
      step?.axis !== "attribute" ||
      step.predicates.length > 0 ||
      step.test.kinds !== Kind.Attribute
    ) {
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
    if (path !== undefined) return path.semiJoin() ?? ((focus) => path.exists(focus));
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

  get count(): Evaluate<number> {
    const { path, nodes } = this;
    return path === undefined ? (focus) => sizeOf(nodes(focus)) : (focus) => path.count(focus);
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

/** An expression that is worked out once for all the nodes that have one ancestor, so many levels up. */
export class Anchored extends Compiled {
  private readonly inner: Compiled;
  private readonly levels: number;

  constructor(inner: Compiled, levels: number) {
    super(inner.type, byAncestor(inner.any, levels), inner.offset);
    this.inner = inner;
    this.levels = levels;
  }

  override get string(): Evaluate<string> {
    return byAncestor(this.inner.string, this.levels);
  }

  override get number(): Evaluate<number> {
    return byAncestor(this.inner.number, this.levels);
  }

  override get boolean(): Evaluate<boolean> {
    return byAncestor(this.inner.boolean, this.levels);
  }

  override get count(): Evaluate<number> {
    return byAncestor(this.inner.count, this.levels);
  }
}

/** Results are forgotten when they weigh this much more than a few of the heaviest. */
const SPARE_WEIGHT = 1 << 16;

function byAncestor<T extends Result>(evaluate: Evaluate<T>, levels: number): Evaluate<T> {
  const memoIn = perRun(() => ({ results: new Map<number, T>(), weight: 0, heaviest: 0 }));
  return (focus) => {
    let anchor = levels === ROOT ? NO_NODE : focus.node;
    for (let up = 0; up < levels && anchor !== NO_NODE; up++) anchor = focus.tree.parentOf(anchor);
    const memo = memoIn(focus);
    const known = memo.results.get(anchor);
    if (known !== undefined) return known;
    const result = evaluate(focus);
    const weight = weightOf(result);
    memo.heaviest = Math.max(memo.heaviest, weight);
    if ((memo.weight += weight) > 4 * memo.heaviest + SPARE_WEIGHT) {
      memo.results.clear();
      memo.weight = weight;
    }
    memo.results.set(anchor, result);
    return result;
  };
}

function weightOf(result: Result): number {
  return 1 + (typeof result === "object" ? sizeOf(result) : String(result).length >> 3);
}

/** §3.4. */
export function comparison(
  comparator: Comparator,
  left: Compiled,
  right: Compiled,
): Evaluate<boolean> {
  if (left.path === undefined && right.path !== undefined) {
    return comparison(MIRRORED[comparator], right, left);
  }
  const { path, attribute, any: ours } = left;
  const { any: theirs } = right;
  if (path === undefined) return (focus) => compare(comparator, ours(focus), theirs(focus));
  const isEquality = comparator === "=" || comparator === "!=";
  const { isContextNode } = path;
  const passes: Evaluate<boolean> = (focus) => {
    const other = theirs(focus);
    return typeof other === "object" || typeof other === "boolean"
      ? compare(comparator, setOf(focus.tree, [focus.node]), other)
      : compareNode(comparator, focus.tree, focus.node, other);
  };
  const anyPasses = right.isFixed ? path.semiJoin(passes) : undefined;
  return (focus) => {
    const other = theirs(focus);
    if (anyPasses !== undefined && typeof other !== "boolean") return anyPasses(focus);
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
