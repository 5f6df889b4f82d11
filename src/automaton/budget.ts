import { refuse } from "../base/errors.js";
import { remembered } from "../base/maps.js";
import { TextMap } from "../base/text-map.js";

/** The states that are kept hold about this many places and moves, together. */
const MOST_KEPT = 200_000;
/** The work that any symbol may take, and how much more than that one check may take in all. */
export const WORK_PER_SYMBOL = 2000;
const MOST_WORK = 20_000_000;

/**
 * The work that one check may spend on ambiguity. A move that is charged for is remembered only
 * here, so the charges depend on the document alone, and not on what was checked before or beside it.
 */
export class Allowance {
  private workLeft: number = MOST_WORK;
  private kept: number = 0;
  private moves: TextMap<Map<unknown, unknown>> | undefined = undefined;

  /** `tooMuch` is what to say if the work is more than is left. */
  check(work: number, tooMuch: string): void {
    if (work - WORK_PER_SYMBOL > this.workLeft) refuse("limit-exceeded", tooMuch);
  }

  charge(work: number): void {
    this.workLeft -= Math.max(work - WORK_PER_SYMBOL, 0);
  }

  paidMove(state: string, key: unknown): unknown {
    return this.moves?.get(state)?.get(key);
  }

  notePaidMove(state: string, key: unknown, move: unknown, size: number): void {
    if (this.moves === undefined || (this.kept += size) > MOST_KEPT) {
      this.moves = new TextMap();
      this.kept = size;
    }
    remembered(this.moves, state, () => new Map<unknown, unknown>()).set(key, move);
  }
}

/** The memory that all the automata of one DTD or schema share, and the check that is under way. */
export class Budget {
  allowance: Allowance = new Allowance();
  private kept: number = 0;
  private readonly keepers: Set<{ forget(): void }> = new Set();

  /** Notes memory that a keeper has added, which may make them all forget first. */
  keep(keeper: { forget(): void }, size: number): void {
    if ((this.kept += size) > MOST_KEPT) {
      for (const each of this.keepers) each.forget();
      this.keepers.clear();
      this.kept = size;
    }
    this.keepers.add(keeper);
  }
}
