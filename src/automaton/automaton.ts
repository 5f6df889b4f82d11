/**
 * Follows every way through an expression at once, ambiguous or not. Sets of places become states
 * only as input reaches them, and only so many are kept.
 */
import { LONGEST_HASHED, TextMap } from "../base/text-map.js";
import { type Budget, WORK_PER_SYMBOL } from "./budget.js";
import { compareCounts, type Counts, covers, joinedCounts, spellCounts } from "./counts.js";
import type { Expression, Leaf } from "./expression.js";
import {
  type Continuation,
  type Counter,
  type Position,
  PositionTree,
  type Run,
} from "./positions.js";

/** One way in which the input so far can have matched. With no continuation, it can only end. */
interface Place<L> {
  readonly next: Continuation<L> | undefined;
  readonly counts: Counts | undefined;
}

/** How far the input so far has come. */
export interface State<Key, L> {
  /** The same for all states with these places. */
  readonly name: string;
  readonly places: readonly Place<L>[];
  readonly moves: Map<Key, Move<Key, L>>;
  /** The last symbol that was taken here, and its move. Documents repeat themselves, and a map is slow. */
  lastKey: Key | undefined;
  lastMove: Move<Key, L> | undefined;
  /** For a caller whose keys are small numbers, to note the moves in. It is dropped with them. */
  table: (State<Key, L> | undefined)[] | undefined;
  isFinal: boolean | undefined;
}

export interface Move<Key, L> {
  /** The first of those that took the symbol. */
  readonly leaf: L;
  readonly state: State<Key, L>;
}

/** Hears of leaves that may come next: a run, with the counts of the repeats from `counter` out. */
type RunVisitor<L> = (
  run: Run<L>,
  from: number,
  to: number,
  counter: Counter | undefined,
  counts: Counts | undefined,
  isRequired: boolean,
) => void;

const COST_OF_A_STATE = 20;
const COST_OF_A_MOVE = 2;
const WORK_PER_PLACE = 4;
const WORK_PER_COUNT = 24;
/** A place is compared with so many of its neighbours, to see if they can be joined. */
const NEIGHBOURS = 8;

let automata = 0;

export class Automaton<Key, L extends Leaf<Key> = Leaf<Key>> {
  readonly start: State<Key, L>;
  private readonly id: number = automata++;
  private readonly states: TextMap<State<Key, L>> = new TextMap();
  private readonly budget: Budget;
  private readonly tooMuch: string;
  private readonly headOf: ((key: Key) => Key | undefined) | undefined;
  /** Of the step under way. It depends on the state and the symbol alone. */
  private work: number = 0;

  /**
   * `tooMuch` is what to say if matching takes more than linear time. `headOf` gives the symbol
   * that another may stand for.
   */
  constructor(
    expression: Expression<L>,
    budget: Budget,
    tooMuch: string,
    headOf?: (key: Key) => Key | undefined,
  ) {
    this.budget = budget;
    this.tooMuch = tooMuch;
    this.headOf = headOf;
    this.start = newState(`${this.id}`, [
      { next: new PositionTree(expression).start, counts: undefined },
    ]);
  }

  /** Undefined if the symbol is not allowed there. A leaf that names it wins over those that test it. */
  step(state: State<Key, L>, key: Key): Move<Key, L> | undefined {
    if (state.lastKey === key) return state.lastMove;
    const move = state.moves.get(key);
    if (move === undefined) return this.explore(state, key);
    state.lastMove = move;
    state.lastKey = key;
    return move;
  }

  mayEnd(state: State<Key, L>): boolean {
    if (state.isFinal !== undefined) return state.isFinal;
    const isFinal = this.visitRuns(state, () => undefined);
    if (this.settle()) state.isFinal = isFinal;
    return isFinal;
  }

  /** The leaves that may come next. Those of which one must come are first. */
  allowed(state: State<Key, L>): L[] {
    const [leaves, required] = [new Set<L>(), new Set<L>()];
    const mayEnd = this.visitRuns(state, ({ firsts, depth }, from, to, _, __, isRequired) => {
      if (state.places.length > 1) this.spend(to - from);
      for (const { leaf, optionalAt } of firsts.positions.slice(from, to)) {
        leaves.add(leaf);
        if (isRequired && optionalAt < depth) required.add(leaf);
      }
    });
    this.settle();
    return [...(mayEnd ? leaves : new Set([...required, ...leaves]))];
  }

  /** A state that is in use stays usable, and merely forgets its moves. */
  forget(): void {
    for (const state of [this.start, ...this.states.values()]) {
      state.moves.clear();
      state.lastKey = state.lastMove = state.table = undefined;
    }
    this.states.clear();
  }

  /** Notes memory that has been added to a state. */
  keep(size: number): void {
    this.budget.keep(this, size);
  }

  /** Climbs from each place until something is required. Returns whether the input may end. */
  private visitRuns({ places }: State<Key, L>, visit: RunVisitor<L>): boolean {
    const visited = places.length > 1 ? new Map<Run<L>, Visit>() : undefined;
    let mayEnd = false;
    this.work = 0;
    for (const place of places) {
      let { next, counts } = place;
      for (; next !== undefined; next = next.outer) {
        if (next.run === undefined) next.spell?.();
        const { from, repeat, counter } = next;
        const run = next.run as Run<L>;
        this.spend(visited === undefined ? 1 : WORK_PER_PLACE + (counts?.depth ?? 0));
        const earlier = visited?.get(run);
        if (earlier !== undefined && covers(earlier.counts, counts)) {
          // Another place has been this way, and has left only what lies before it in the run.
          if (from < earlier.from) {
            visit(run, from, earlier.from, counter, counts, false);
            visited?.set(run, { from, counts });
          }
          break;
        }
        visited?.set(run, { from, counts });
        if (repeat === undefined) {
          visit(run, from, run.to, counter, counts, run.isRequired);
          if (run.isRequired) break;
        } else {
          const { fewest, most, outer } = counts as Counts;
          if (most > 0) {
            visit(run, from, run.to, repeat, afterRound(fewest, most, outer), fewest > 0);
          }
          if (fewest > 0) break;
          counts = outer;
        }
      }
      mayEnd ||= next === undefined;
    }
    return mayEnd;
  }

  private explore(state: State<Key, L>, key: Key): Move<Key, L> | undefined {
    const { allowance } = this.budget;
    const paid = allowance.paidMove(state.name, key) as Move<Key, L> | undefined;
    if (paid !== undefined) return paid;
    const [named, tested] = this.takers(state, key);
    const takers = named.length > 0 ? named : tested;
    const next = takers.length === 0 ? undefined : this.stateOf(takers);
    const move = next && { leaf: takers[0].leaf, state: next };
    if (!this.settle()) {
      allowance.notePaidMove(state.name, key, move, COST_OF_A_STATE + takers.length);
    } else if (move !== undefined && !(typeof key === "string" && key.length > LONGEST_HASHED)) {
      this.keep(COST_OF_A_MOVE);
      state.moves.set(key, move);
    }
    return move;
  }

  /** The places after the leaves that name a symbol or its heads, and after those that only test it. */
  private takers(state: State<Key, L>, key: Key): [named: Taker<L>[], tested: Taker<L>[]] {
    const [named, tested]: Taker<L>[][] = [[], []];
    this.visitRuns(state, ({ firsts }, from, to, counter, counts) => {
      const take = (wanted: Key | undefined, takers: Taker<L>[]): void => {
        const positions = firsts.within(from, to, wanted);
        // A model that is deterministic is never charged for its width.
        if (state.places.length > 1) this.spend(positions.length);
        for (const position of positions) {
          if (wanted === key || position.leaf.takes?.(key) === true) {
            takers.push(this.placeAfter(position, counter, counts));
          }
        }
      };
      for (let head: Key | undefined = key; head !== undefined; head = this.headOf?.(head)) {
        take(head, named);
      }
      if (named.length === 0) take(undefined, tested);
    });
    return [named, tested];
  }

  private placeAfter(
    { leaf, next, counter }: Position<L>,
    outerCounter: Counter | undefined,
    outerCounts: Counts | undefined,
  ): Taker<L> {
    const entered = (inner: Counter | undefined): Counts | undefined =>
      inner === outerCounter || inner === undefined
        ? outerCounts
        : afterRound(inner.min, inner.max, entered(inner.outer));
    const counts = entered(counter);
    this.spend(WORK_PER_PLACE + (counts === undefined ? 0 : WORK_PER_COUNT + 4 * counts.depth));
    return { leaf, next, counts };
  }

  private stateOf(given: readonly Place<L>[]): State<Key, L> {
    const places = joinedPlaces(given);
    let name = `${this.id}`;
    for (const { next, counts } of places) name += ` ${next?.id ?? ""}${spellCounts(counts)}`;
    let state = this.states.get(name);
    if (state === undefined) {
      this.keep(COST_OF_A_STATE + places.length);
      this.states.set(name, (state = newState(name, places)));
    }
    return state;
  }

  private spend(work: number): void {
    this.budget.allowance.check((this.work += work), this.tooMuch);
  }

  /** Charges for the step. Returns whether it was free, so that any later check may reuse it. */
  private settle(): boolean {
    this.budget.allowance.charge(this.work);
    return this.work <= WORK_PER_SYMBOL;
  }
}

interface Visit {
  readonly from: number;
  readonly counts: Counts | undefined;
}

interface Taker<L> extends Place<L> {
  readonly leaf: L;
}

function newState<Key, L>(name: string, places: readonly Place<L>[]): State<Key, L> {
  return {
    name,
    places,
    moves: new Map(),
    lastKey: undefined,
    lastMove: undefined,
    table: undefined,
    isFinal: undefined,
  };
}

/** The counts once one more round has begun. */
function afterRound(fewest: number, most: number, outer: Counts | undefined): Counts {
  return { fewest: Math.max(fewest - 1, 0), most: most - 1, outer, depth: (outer?.depth ?? 0) + 1 };
}

/** The same ways on, in order and as few as can readily be found. */
function joinedPlaces<L>(given: readonly Place<L>[]): Place<L>[] {
  const places: Place<L>[] = [];
  for (const place of given.toSorted(
    (a, b) => (a.next?.id ?? -1) - (b.next?.id ?? -1) || compareCounts(a.counts, b.counts),
  )) {
    const { next, counts } = place;
    let isJoined = false;
    const furthest = Math.max(places.length - NEIGHBOURS, 0);
    for (
      let at = places.length - 1;
      !isJoined && at >= furthest && places[at].next === next;
      at--
    ) {
      const joined = counts && joinedCounts(places[at].counts as Counts, counts);
      isJoined = counts === undefined || joined !== undefined;
      if (isJoined) places[at] = { next, counts: joined };
    }
    if (!isJoined) places.push({ next, counts });
  }
  return places;
}
