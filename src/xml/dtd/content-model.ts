/**
 * Matches children against a content model (XML 1.0 §3.2.1). The model becomes an automaton with a
 * node or two for each of its parts, ambiguous or not. Sets of its nodes become states only as
 * documents reach them, and only so many are kept.
 */
import { refuse } from "../../base/errors.js";

/** It takes an element of this name, or with no name is a fork that takes nothing. */
interface ModelNode {
  readonly id: number;
  readonly name: string | undefined;
  readonly next: ModelNode[];
  /** The last search that came by. */
  seenIn: number;
}

interface Piece {
  readonly start: ModelNode;
  readonly end: ModelNode;
}

/** How far the children so far have come. */
export interface ModelState {
  readonly nodes: readonly ModelNode[];
  readonly after: Map<string, ModelState>;
  /** Where each name leads, once a state has been asked about several. */
  targets: Map<string, ModelNode[]> | undefined;
  isFinal: boolean | undefined;
}

/** The states that are kept hold about this many nodes and ways out, together. */
const MOST_KEPT = 100_000;
const COST_OF_A_STATE = 20;
/** Nodes that may be visited before a model is given up on, and what each child adds to that. */
const MOST_WORK = 20_000_000;
const WORK_PER_CHILD = 2000;

/** The memory and time that all the models of one DTD share. */
export class ModelBudget {
  kept: number = 0;
  mostKept: number = MOST_KEPT;
  workLeft: number = MOST_WORK;
  readonly keepers: Set<ContentModel> = new Set();

  /** No document pays for the work that an earlier one caused. */
  renew(): void {
    this.workLeft = MOST_WORK;
  }
}

export class ContentModel {
  readonly start: ModelState;
  private readonly last: ModelNode;
  private readonly states: Map<string, ModelState> = new Map();
  private nodeCount: number = 0;
  private searches: number = 0;
  private readonly budget: ModelBudget;

  /** `spec` has been checked against the grammar. */
  constructor(spec: string, budget: ModelBudget) {
    this.budget = budget;
    const { start, end } = this.compile(spec);
    this.last = this.node(undefined);
    end.next.push(this.last);
    budget.mostKept += 4 * this.nodeCount + COST_OF_A_STATE;
    this.start = { nodes: [start], after: new Map(), targets: undefined, isFinal: undefined };
  }

  /** The state after a child, or undefined if the model does not allow it there. */
  step(state: ModelState, name: string): ModelState | undefined {
    return state.after.get(name) ?? this.explore(state, name);
  }

  mayEnd(state: ModelState): boolean {
    return (state.isFinal ??= this.reach(state).includes(this.last));
  }

  /** The names that may come next. */
  allowed(state: ModelState): string[] {
    return [...this.targetsOf(state).keys()];
  }

  private node(name: string | undefined): ModelNode {
    return { id: this.nodeCount++, name, next: [], seenIn: 0 };
  }

  private compile(spec: string): Piece {
    const groups: { pieces: Piece[]; isChoice: boolean }[] = [{ pieces: [], isChoice: false }];
    for (const [token] of spec.matchAll(/[()|,?*+]|[^()|,?*+ \t\n\r]+/g)) {
      const group = groups[groups.length - 1];
      if (token === "(") groups.push({ pieces: [], isChoice: false });
      else if (token === ")") {
        groups.pop();
        groups[groups.length - 1].pieces.push(
          group.isChoice ? this.choice(group.pieces) : sequenceOf(group.pieces),
        );
      } else if (token === "|" || token === ",") group.isChoice = token === "|";
      else if ("?*+".includes(token)) {
        group.pieces.push(this.repeated(group.pieces.pop() as Piece, token));
      } else {
        const node = this.node(token);
        group.pieces.push({ start: node, end: node });
      }
    }
    return groups[0].pieces[0];
  }

  /** The `end` of a piece has no way out yet. */
  private choice(pieces: readonly Piece[]): Piece {
    const [start, end] = [this.node(undefined), this.node(undefined)];
    for (const piece of pieces) {
      start.next.push(piece.start);
      piece.end.next.push(end);
    }
    return { start, end };
  }

  private repeated(piece: Piece, sign: string): Piece {
    const again = this.node(undefined);
    piece.end.next.push(again);
    const { start, end } = this.choice([{ start: piece.start, end: again }]);
    if (sign !== "?") again.next.push(piece.start);
    if (sign !== "+") start.next.push(end);
    return { start, end };
  }

  /** The nodes that take an element or end the model, and can be reached without taking one. */
  private reach({ nodes }: ModelState): ModelNode[] {
    const search = ++this.searches;
    const reached: ModelNode[] = [];
    const pending = nodes.toReversed();
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      this.budget.workLeft--;
      if (node.seenIn === search) continue;
      node.seenIn = search;
      if (node.name !== undefined || node === this.last) reached.push(node);
      else for (let at = node.next.length - 1; at >= 0; at--) pending.push(node.next[at]);
    }
    if (this.budget.workLeft >= 0) return reached;
    return refuse(
      "limit-exceeded",
      "A content model allows so many names at once that these children cannot be matched in linear time",
    );
  }

  private targetsOf(state: ModelState): Map<string, ModelNode[]> {
    if (state.targets !== undefined) return state.targets;
    const targets = new Map<string, ModelNode[]>();
    const reached = this.reach(state);
    for (const node of reached) {
      if (node.name !== undefined && targets.get(node.name)?.push(node) === undefined) {
        targets.set(node.name, [node]);
      }
    }
    this.keep(reached.length);
    return (state.targets = targets);
  }

  private explore(state: ModelState, name: string): ModelState | undefined {
    this.budget.workLeft = Math.min(this.budget.workLeft + WORK_PER_CHILD, MOST_WORK);
    const takers =
      state.after.size === 0 && state.targets === undefined
        ? this.reach(state).filter((node) => node.name === name)
        : (this.targetsOf(state).get(name) ?? []);
    if (takers.length === 0) return undefined;
    const next = this.stateOf(takers.map((node) => this.pastJoins(node.next[0])));
    this.keep(1);
    state.after.set(name, next);
    return next;
  }

  /** The branches of a choice all lead to one node, and so to one state. */
  private pastJoins(first: ModelNode): ModelNode {
    let node = first;
    for (; node.name === undefined && node.next.length === 1; node = node.next[0]) {
      this.budget.workLeft--;
    }
    return node;
  }

  private stateOf(given: readonly ModelNode[]): ModelState {
    const nodes = [...new Set(given)].sort((a, b) => a.id - b.id);
    const key = nodes.map(({ id }) => id).join();
    this.budget.workLeft -= 4 * nodes.length;
    let state = this.states.get(key);
    if (state === undefined) {
      this.keep(COST_OF_A_STATE + nodes.length);
      this.states.set(
        key,
        (state = { nodes, after: new Map(), targets: undefined, isFinal: undefined }),
      );
    }
    return state;
  }

  /** A state that an open element is in stays usable, and merely forgets its ways out. */
  private keep(size: number): void {
    const { budget } = this;
    if ((budget.kept += size) > budget.mostKept) {
      for (const { start, states } of budget.keepers) {
        for (const state of [start, ...states.values()]) {
          state.after.clear();
          state.targets = undefined;
        }
        states.clear();
      }
      budget.keepers.clear();
      budget.kept = size;
    }
    budget.keepers.add(this);
  }
}

function sequenceOf(pieces: readonly Piece[]): Piece {
  return pieces.reduce((before, piece) => {
    before.end.next.push(piece.start);
    return { start: before.start, end: piece.end };
  });
}
