/** Evaluates location paths, and stops early for those who want only the first few nodes. */
import { goesDown, leadsBack, type Visit } from "./axes.js";
import { conditionOf } from "./predicates.js";
import type { CompiledStep } from "./steps.js";
import type { Tree } from "./tree.js";
import { type Evaluate, Focus, type NodeSet, setOf, sizeOf } from "./values.js";

/** A query that wants few nodes looks this many words ahead, and then this many times further. */
const FIRST_WINDOW = 128;
const WINDOW_GROWTH = 8;
/** Each step that is taken depth first holds a few frames of the call stack. */
const MOST_NESTED_STEPS = 8;

export class CompiledPath {
  readonly steps: readonly CompiledStep[];
  private readonly from: Evaluate<NodeSet> | "root" | "context";
  /** How many steps lead only forwards, before the first that can lead back. */
  private readonly forwardSteps: number;
  private readonly staysInside: boolean;
  /** No node is reached twice, so the steps can be taken from one node at a time. */
  private readonly branches: boolean;
  /** Taken so, they also give document order. */
  private readonly descends: boolean;
  /** It is in a predicate, and is followed from many nodes. */
  private readonly isRepeated: boolean;

  constructor(from: CompiledPath["from"], steps: readonly CompiledStep[], isRepeated: boolean) {
    const firstBack = steps.findIndex(({ axis }) => leadsBack(axis));
    const firstFork = steps.findIndex(({ axis }) => axis !== "parent" && axis !== "self");
    this.branches =
      typeof from === "string" &&
      steps.length <= MOST_NESTED_STEPS &&
      (firstFork < 0 || steps.slice(firstFork + 1).every(({ axis }) => goesDown(axis)));
    this.descends = this.branches && steps.every(({ axis }) => goesDown(axis));
    this.isRepeated = isRepeated;
    this.from = from;
    this.steps = steps;
    this.forwardSteps = firstBack < 0 ? steps.length : firstBack;
    this.staysInside = steps
      .slice(0, this.forwardSteps)
      .every(({ axis }) => !axis.startsWith("following"));
  }

  get isContextNode(): boolean {
    return this.from === "context" && this.steps.length === 0;
  }

  /** The path's only step, if that starts at the context node. */
  get soleStep(): CompiledStep | undefined {
    return this.from === "context" && this.steps.length === 1 ? this.steps[0] : undefined;
  }

  select(focus: Focus): NodeSet {
    const { from } = this;
    if (typeof from === "string") {
      return setOf(focus.tree, this.follow(focus, [this.startOf(focus)], Infinity));
    }
    return from(focus).flatMap(({ tree, nodes }) =>
      setOf(tree, this.follow(new Focus(tree, 0, focus.run), nodes, Infinity)),
    );
  }

  /** The result's first `count` nodes, and perhaps more. */
  leading(focus: Focus, count: number): NodeSet {
    const { steps, from } = this;
    if (typeof from !== "string" || this.forwardSteps < steps.length) return this.select(focus);
    const isInOrder = this.descends || (steps.length === 1 && !steps[0].needsAllFirst);
    if (!isInOrder) return setOf(focus.tree, this.widening(focus, count));
    const nodes: number[] = [];
    this.each(focus, (node) => nodes.push(node) >= count);
    return setOf(focus.tree, nodes);
  }

  exists(focus: Focus): boolean {
    if (typeof this.from !== "string") return this.select(focus).length > 0;
    if (this.branches && !this.steps.some((step) => step.needsAllFirst)) {
      return this.each(focus, stop);
    }
    return this.widening(focus, 1, true).length > 0;
  }

  /**
   * Whether the path leads to any node, or any that `passes`, asked as `a[b[c]]` instead of `a/b/c`.
   * Each step then has all that follows as its predicate, and so an index of it answers at once.
   * Undefined where that would gain nothing.
   */
  semiJoin(passes?: Evaluate<boolean>): Evaluate<boolean> | undefined {
    const { steps, from, isRepeated, descends } = this;
    if (!isRepeated || from !== "context" || descends || steps.length > MOST_NESTED_STEPS) {
      return undefined;
    }
    let rest = passes && conditionOf(passes, true);
    for (const given of steps.toReversed()) {
      const step = rest === undefined ? given : given.narrowedBy(rest);
      const isPure = step.predicates.every((predicate) => predicate.isPure);
      rest = conditionOf((focus) => step.each(focus, focus.node, stop), isPure);
    }
    return rest?.holds;
  }

  count(focus: Focus): number {
    const { steps, from } = this;
    if (typeof from !== "string" || steps.length === 0) return sizeOf(this.select(focus));
    const contexts = this.follow(focus, [this.startOf(focus)], Infinity, steps.length - 1);
    const last = steps[steps.length - 1];
    if (contexts.length === 1) return last.count(focus, contexts[0]);
    return contexts.length === 0 ? 0 : last.fromAll(focus, contexts, Infinity).length;
  }

  /** Whether any node of the result passes a check. */
  some(focus: Focus, check: (tree: Tree, node: number) => boolean): boolean {
    if (this.branches) return this.each(focus, (node) => check(focus.tree, node));
    return this.select(focus).some(({ tree, nodes }) => nodes.some((node) => check(tree, node)));
  }

  /** Depth first. Returns whether it was stopped. */
  private each(focus: Focus, visit: Visit): boolean {
    const { steps } = this;
    let rest = visit;
    for (let index = steps.length - 1; index > 0; index--) {
      const next = rest;
      rest = (node) => steps[index].each(focus, node, next);
    }
    return steps.length === 0
      ? visit(this.startOf(focus))
      : steps[0].each(focus, this.startOf(focus), rest);
  }

  private startOf({ tree, node }: Focus): number {
    return this.from === "root" ? tree.root : node;
  }

  /**
   * Forward steps reach a node only through nodes before it. So a result that is worked out up to
   * some limit is right up to there, and the limit is moved on until enough has been found.
   */
  private widening(focus: Focus, count: number, anyWillDo: boolean = false): readonly number[] {
    const { tree } = focus;
    const start = this.startOf(focus);
    const end = this.staysInside ? tree.endOf(start) : tree.range.end;
    for (
      let window = FIRST_WINDOW;
      this.forwardSteps > 0 && start + 2 * window < end;
      window *= WINDOW_GROWTH
    ) {
      const limit = Math.floor(start) + window;
      const nodes = this.follow(focus, [start], limit);
      if (nodes.length >= count && (anyWillDo || nodes[count - 1] < limit)) return nodes;
    }
    return this.follow(focus, [start], Infinity);
  }

  private follow(
    focus: Focus,
    contexts: readonly number[],
    limit: number,
    stepCount: number = this.steps.length,
  ): readonly number[] {
    const { steps, forwardSteps } = this;
    let nodes = contexts;
    for (let index = 0; index < stepCount && nodes.length > 0; index++) {
      nodes = steps[index].fromAll(focus, nodes, index < forwardSteps ? limit : Infinity);
    }
    return nodes;
  }
}

function stop(): boolean {
  return true;
}
