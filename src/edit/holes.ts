/**
 * Removing children one at a time, in constant time each. A removed child leaves a hole, so that no
 * other has to move. Only our own searches ever see one: as soon as anything else reads the list,
 * its holes are closed.
 */
import { type DraftState, stateOf, Watch } from "./drafts.js";
import type { XmlDraft, XmlNode } from "./nodes.js";
import { isBusyEdit } from "./places.js";

/** Empty text, so one that is left until the end is written as nothing. */
export const HOLE: XmlNode = Object.freeze({ type: "text", value: "" });

/** The edits, by immer's scopes, in which holes can be seen just now. */
const showing = new WeakSet();
const watched = new WeakSet<DraftState>();

/** Runs code that knows of holes, and may make them. Indexes that it finds hold only until it ends. */
export function withHoles<T>(draft: object, work: () => T): T {
  const scope = stateOf(draft)?.scope_;
  if (scope === undefined || showing.has(scope)) return work();
  showing.add(scope);
  try {
    return work();
  } finally {
    showing.delete(scope);
  }
}

export function removeChildren({ children }: XmlDraft, indexes: Iterable<number>): void {
  const state = stateOf(children);
  const canWait = state !== undefined && showing.has(state.scope_);
  const punch = (): void => {
    for (const index of indexes) children[index] = HOLE;
  };
  if (canWait) {
    if (isBusyEdit()) Watch.over(children);
    Watch.quietly(children, punch);
    if (!watched.has(state)) closeWhenRead(children, state);
  } else {
    punch();
    closeHoles(children);
  }
}

/**
 * immer goes to `copy_` for every use of a draft that has been changed. It also looks whether there
 * is one when a child changes, so the holes are closed only when something is asked of the copy.
 */
function closeWhenRead(children: XmlNode[], state: DraftState): void {
  const value = state.copy_ as XmlNode[];
  const close = (): undefined => {
    if (!watched.delete(state)) return;
    Object.defineProperty(state, "copy_", { value, writable: true });
    // `current` sets this, and what moves while it is set could never be changed again.
    const { finalized_ } = state;
    state.finalized_ = false;
    closeHoles(children);
    state.finalized_ = finalized_;
  };
  // Every operation on a proxy first looks for its trap. It finds none, and goes on as usual.
  const tripwire = new Proxy(value, new Proxy({}, { get: close }));
  watched.add(state);
  Object.defineProperty(state, "copy_", {
    get: () => (showing.has(state.scope_) ? value : tripwire),
  });
}

function closeHoles(children: XmlNode[]): void {
  let length = 0;
  for (let index = 0, end = children.length; index < end; index++) {
    const child = children[index];
    if (child === HOLE) continue;
    if (length < index) children[length] = child;
    length++;
  }
  children.length = length;
}
