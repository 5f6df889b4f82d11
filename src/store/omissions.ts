import type { Cursor } from "./cursor.js";
import type { Range } from "./store.js";

/** From where each stretch to be left out starts, to where it ends. */
export type Omissions = ReadonlyMap<number, number>;

/** Undefined if nothing is to be left out. */
export function omissionsIn(range: Range, omitted: readonly Range[]): Omissions | undefined {
  let omissions: Map<number, number> | undefined;
  for (const { store, start, end } of omitted) {
    const isOfSource = store.fragments === range.store.fragments;
    if (!isOfSource || ((start < range.start || end > range.end) && start < end)) {
      throw new TypeError("omit takes marks that lie inside the buffer, and were found in it");
    }
    if (start < end) (omissions ??= new Map()).set(start, Math.max(end, omissions.get(start) ?? 0));
  }
  return omissions;
}

/** As `cursor.advance()`, to the next record that is not left out. */
export function advancePast(cursor: Cursor, omissions: Omissions | undefined): boolean {
  for (let end; (end = omissions?.get(cursor.nextPosition)) !== undefined;) cursor.seek(end);
  return cursor.advance();
}
