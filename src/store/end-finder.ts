import { Cursor } from "./cursor.js";
import { isEnd, isStart } from "./records.js";
import { endOfElement, type Store } from "./store.js";

/** Finds an element's end record, which on a stream may lie many batches later. */
export class EndFinder {
  /** How many elements have yet to end, that one included. 0 when there is no search. */
  depth: number = 0;

  /** Searches from the element's start record or, in a later batch, from the top. Gives `end` if it is not here. */
  find(store: Store, from: number, end: number): number {
    for (const cursor = new Cursor(store, from, end); cursor.advance();) {
      if (isEnd(cursor.op)) this.depth--;
      else if (!isStart(cursor.op)) continue;
      else if (endOfElement(store, cursor.position) >= end) this.depth++;
      else cursor.skipToEnd();
      if (this.depth === 0) return cursor.position;
    }
    return end;
  }
}
