/**
 * Looking at drafts cheaply. `current` copies all that has changed each time that it is called, so
 * a search for each of n fields would cost n². This reads immer's own state instead, where it has
 * the known shape; immer's minified builds do not, and get the same results more slowly.
 */
import { current, isDraft } from "immer";
import { isStackOverflow, refuse } from "../base/errors.js";

const STATE = Symbol.for("immer-state");

export interface DraftState {
  readonly base_: unknown;
  readonly copy_: unknown;
  readonly modified_: boolean;
  finalized_: boolean;
  readonly scope_: { readonly drafts_: readonly DraftState[] };
  /** immer notes each write to the draft here. */
  assigned_: unknown;
}

export function stateOf(value: object): DraftState | undefined {
  const state = (value as { readonly [STATE]?: Partial<DraftState> })[STATE];
  const scope: Partial<DraftState["scope_"]> | undefined = state?.scope_;
  const isKnown = scope?.drafts_?.at(0)?.modified_ !== undefined && "assigned_" in Object(state);
  return isKnown ? (state as DraftState) : undefined;
}

/** `delete list[index]` leaves undefined there. */
export function requireItem(item: object | undefined): void {
  if (item !== undefined) return;
  throw new TypeError(
    "A list in the draft holds undefined: to remove an item, call splice or removeElement, not delete",
  );
}

/** What a value holds now, to be read only. Its own parts may still be drafts. */
export function peek<T extends object>(value: T): T {
  requireItem(value);
  const state = stateOf(value);
  if (state !== undefined) return (state.modified_ ? state.copy_ : state.base_) as T;
  return isDraft(value) ? withinImmersDepth(() => current(value as never) as T) : value;
}

/** immer recurses on the depth of what it is given. */
export function withinImmersDepth<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    return refuse("limit-exceeded", "The changed elements are nested too deeply for immer");
  }
}

const watches = new WeakMap<object, Watch>();

/** Counts the writes to all the drafts of one edit. */
export class Watch {
  private readonly states: readonly DraftState[];
  private watched: number = 0;
  private writes: number = 0;

  private constructor(states: readonly DraftState[]) {
    this.states = states;
  }

  static over(draft: object): Watch | undefined {
    const scope = stateOf(draft)?.scope_;
    if (scope !== undefined && !watches.has(scope)) watches.set(scope, new Watch(scope.drafts_));
    return scope && watches.get(scope);
  }

  /** Whether it is certain that every node of the edit is still where it was read, or is gone. */
  static hasSeenNoMove(draft: object): boolean {
    return watches.get(stateOf(draft)?.scope_ ?? draft)?.count() === 0;
  }

  /** Makes a change that adds, moves and renames no element, and so need not be counted. */
  static quietly(draft: object, change: () => void): void {
    const watch = watches.get(stateOf(draft)?.scope_ ?? draft);
    const writes = watch?.count() ?? 0;
    change();
    watch?.count();
    if (watch !== undefined) watch.writes = writes;
  }

  count(): number {
    for (; this.watched < this.states.length; this.watched++) {
      const state = this.states[this.watched];
      if (state.modified_) this.writes++;
      let assigned = state.assigned_;
      Object.defineProperty(state, "assigned_", {
        get: () => (this.writes++, assigned),
        set: (value: unknown) => (assigned = value),
      });
    }
    return this.writes;
  }
}
