/**
 * Follows every way through a graph at once, ambiguous or not. Sets of places become states only
 * as input reaches them, and only so many are kept.
 */
import { refuse } from "../base/errors.js";
import { addTo } from "../base/maps.js";
import { compareCounts, type Counts, covers, joinedCounts, spellCounts } from "./counts.js";
import { Graph, type GraphNode, type Leaf, type Piece, Role } from "./nodes.js";

interface Place<L> {
  readonly node: GraphNode<L>;
  readonly counts: Counts | undefined;
}

/** How far the input so far has come. */
export interface State<Key, L> {
  readonly places: readonly Place<L>[];
  readonly moves: Map<Key, Move<Key, L>>;
  /** The last symbol that was taken here, and its move. Documents repeat themselves, and a map is slow. */
  lastKey: Key | undefined;
  lastMove: Move<Key, L> | undefined;
  /** For a caller whose keys are small numbers, to note the moves in. It is dropped with them. */
  table: (State<Key, L> | undefined)[] | undefined;
  /** The leaves that can come next, by key, once it has been asked about several. */
  targets: Map<Key | undefined, Place<L>[]> | undefined;
  isFinal: boolean | undefined;
}

export interface Move<Key, L> {
  /** The first of those that took the symbol. */
  readonly leaf: L;
  readonly state: State<Key, L>;
}

/** The states that are kept hold about this many places and moves, together. */
const MOST_KEPT = 100_000;
const COST_OF_A_STATE = 20;
/** Nodes that may be visited before a model is given up on, and what each symbol adds to that. */
const MOST_WORK = 20_000_000;
const WORK_PER_SYMBOL = 2000;
const WORK_PER_COUNT = 16;
/** A place is compared with so many of its neighbours, to see if they can be joined. */
const NEIGHBOURS = 8;

/** The memory and time that all the automata of one DTD or schema share. */
export class Budget {
  kept: number = 0;
  mostKept: number = MOST_KEPT;
  workLeft: number = MOST_WORK;
  readonly keepers: Set<{ forget(): void }> = new Set();

  /** No document pays for the work that an earlier one caused. */
  renew(): void {
    this.workLeft = MOST_WORK;
  }
}

export class Automaton<Key, L extends Leaf<Key> = Leaf<Key>> {
  readonly start: State<Key, L>;
  private readonly last: GraphNode<L>;
  private readonly states: Map<string, State<Key, L>> = new Map();
  private readonly budget: Budget;
  private readonly tooMuch: string;
  /** By node: the last search that came by, and its counts. */
  private readonly seenIn: Float64Array;
  private readonly seenWith: (Counts | undefined)[];
  private searches: number = 0;

  /** `tooMuch` is what to say if matching takes more than linear time. */
  constructor(build: (graph: Graph<L>) => Piece<L>, budget: Budget, tooMuch: string) {
    const graph = new Graph<L>();
    const { start, end } = build(graph);
    end.next.push((this.last = graph.node()));
    this.budget = budget;
    this.tooMuch = tooMuch;
    this.seenIn = new Float64Array(graph.size);
    this.seenWith = new Array<Counts | undefined>(graph.size).fill(undefined);
    budget.mostKept += 4 * graph.size + COST_OF_A_STATE;
    this.start = newState([{ node: start, counts: undefined }]);
  }

  /** Undefined if the symbol is not allowed there. A leaf that names it wins over those that test it. */
  step(state: State<Key, L>, key: Key): Move<Key, L> | undefined {
    if (state.lastKey === key) return state.lastMove;
    const move = state.moves.get(key) ?? this.explore(state, key);
    state.lastMove = move;
    state.lastKey = key;
    return move;
  }

  mayEnd(state: State<Key, L>): boolean {
    return (state.isFinal ??= this.reach(state).some(({ node }) => node === this.last));
  }

  /** The leaves that may come next: one for each key, and all that test. */
  allowed(state: State<Key, L>): L[] {
    return [...this.targetsOf(state)].flatMap(([key, places]) =>
      (key === undefined ? places : [places[0]]).map(({ node }) => node.leaf as L),
    );
  }

  /** A state that is in use stays usable, and merely forgets its moves. */
  forget(): void {
    for (const state of [this.start, ...this.states.values()]) {
      state.moves.clear();
      state.lastKey = state.lastMove = state.targets = state.table = undefined;
    }
    this.states.clear();
  }

  /** Notes memory that has been added to a state. */
  keep(size: number): void {
    const { budget } = this;
    if ((budget.kept += size) > budget.mostKept) {
      for (const keeper of budget.keepers) keeper.forget();
      budget.keepers.clear();
      budget.kept = size;
    }
    budget.keepers.add(this);
  }

  /** The places that take a symbol or end the input, and can be reached without taking one. */
  private reach({ places }: State<Key, L>): Place<L>[] {
    const { seenIn, seenWith, budget } = this;
    const search = ++this.searches;
    const reached: Place<L>[] = [];
    const pending = places.toReversed();
    for (let place = pending.pop(); place !== undefined; place = pending.pop()) {
      const { node, counts } = place;
      if (--budget.workLeft < 0) refuse("limit-exceeded", this.tooMuch);
      if (seenIn[node.id] === search && covers(seenWith[node.id], counts)) continue;
      seenIn[node.id] = search;
      seenWith[node.id] = counts;
      if (node.leaf !== undefined || node === this.last) reached.push(place);
      else pushNext(place, pending);
    }
    return reached;
  }

  private targetsOf(state: State<Key, L>): Map<Key | undefined, Place<L>[]> {
    if (state.targets !== undefined) return state.targets;
    const targets = new Map<Key | undefined, Place<L>[]>();
    const reached = this.reach(state);
    for (const place of reached) {
      const { leaf } = place.node;
      if (leaf !== undefined) addTo(targets, leaf.key, place);
    }
    this.keep(reached.length);
    return (state.targets = targets);
  }

  private explore(state: State<Key, L>, key: Key): Move<Key, L> | undefined {
    this.budget.workLeft = Math.min(this.budget.workLeft + WORK_PER_SYMBOL, MOST_WORK);
    const reached =
      state.moves.size === 0 && state.targets === undefined ? this.reach(state) : undefined;
    const placesFor = (wanted: Key | undefined): Place<L>[] =>
      reached?.filter(({ node }) => node.leaf !== undefined && node.leaf.key === wanted) ??
      this.targetsOf(state).get(wanted) ??
      [];
    let takers = placesFor(key);
    if (takers.length === 0) {
      takers = placesFor(undefined).filter(({ node }) => node.leaf?.takes?.(key));
    }
    if (takers.length === 0) return undefined;
    const after = takers.map(({ node, counts }) => ({
      node: this.pastJoins(node.next[0]),
      counts,
    }));
    const move = { leaf: takers[0].node.leaf as L, state: this.stateOf(after) };
    this.keep(2);
    state.moves.set(key, move);
    return move;
  }

  /** The branches of a choice all lead to one node, and so to one state. */
  private pastJoins(first: GraphNode<L>): GraphNode<L> {
    let node = first;
    for (
      ;
      node.leaf === undefined && node.role === Role.Plain && node.next.length === 1;
      node = node.next[0]
    ) {
      this.budget.workLeft--;
    }
    return node;
  }

  private stateOf(given: Place<L>[]): State<Key, L> {
    const places = joinedPlaces(given);
    let key = "";
    for (const { node, counts } of places) {
      key += `${node.id}${spellCounts(counts)} `;
      this.budget.workLeft -= counts === undefined ? 4 : WORK_PER_COUNT;
    }
    let state = this.states.get(key);
    if (state === undefined) {
      this.keep(COST_OF_A_STATE + places.length);
      this.states.set(key, (state = newState(places)));
    }
    return state;
  }
}

function newState<Key, L>(places: readonly Place<L>[]): State<Key, L> {
  return {
    places,
    moves: new Map(),
    lastKey: undefined,
    lastMove: undefined,
    table: undefined,
    targets: undefined,
    isFinal: undefined,
  };
}

/** Pushes the places that a fork leads to, last first. */
function pushNext<L>({ node, counts }: Place<L>, pending: Place<L>[]): void {
  const { next, role } = node;
  if (role === Role.Enter) {
    pending.push({ node: next[0], counts: { fewest: node.min, most: node.max, outer: counts } });
  } else if (role === Role.Count) {
    const { fewest, most, outer } = counts as Counts;
    if (fewest === 0) pending.push({ node: next[1], counts: outer });
    if (most > 0) {
      pending.push({
        node: next[0],
        counts: { fewest: Math.max(fewest - 1, 0), most: most - 1, outer },
      });
    }
  } else for (let at = next.length - 1; at >= 0; at--) pending.push({ node: next[at], counts });
}

/** The same ways on, in order and as few as can readily be found. */
function joinedPlaces<L>(given: Place<L>[]): Place<L>[] {
  const places: Place<L>[] = [];
  for (const place of given.sort(
    (a, b) => a.node.id - b.node.id || compareCounts(a.counts, b.counts),
  )) {
    const { node, counts } = place;
    let isJoined = false;
    const furthest = Math.max(places.length - NEIGHBOURS, 0);
    for (
      let at = places.length - 1;
      !isJoined && at >= furthest && places[at].node === node;
      at--
    ) {
      const joined = counts && joinedCounts(places[at].counts as Counts, counts);
      isJoined = counts === undefined || joined !== undefined;
      if (isJoined) places[at] = { node, counts: joined };
    }
    if (!isJoined) places.push(place);
  }
  return places;
}
