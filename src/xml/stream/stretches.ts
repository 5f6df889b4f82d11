/**
 * A buffer of its own for each small record would cost more than reading it. So a transform takes
 * many siblings in one run of the kernel, and its records are marks in that stretch.
 */
import type { Bytes } from "../../base/bytes.js";
import { Char } from "../../infoset/char-codes.js";
import type { QName } from "../../infoset/names.js";
import { Cursor } from "../../store/cursor.js";
import { elementAt } from "../../store/navigate.js";
import { isEnd, isStart } from "../../store/records.js";
import type { Range } from "../../store/store.js";

function endsName(byte: number): boolean {
  return byte <= Char.Space || byte === Char.Greater || byte === Char.Slash;
}

/** The last start tag in the window with the name of that at `first`, which is likely a sibling. */
export function lastNamesake({ array, length }: Bytes, first: number): number {
  for (
    let at = array.lastIndexOf(Char.Less, length - 1);
    at > first;
    at = array.lastIndexOf(Char.Less, at - 1)
  ) {
    let same = 1;
    while (array[at + same] === array[first + same] && !endsName(array[at + same])) same++;
    if (endsName(array[at + same]) && endsName(array[first + same])) return at;
  }
  return first;
}

/** The records in a stretch at some depth, or undefined unless all of them are at its top. */
export function recordsIn(
  stretch: Range,
  top: number,
  selects: (name: QName, depth: number) => boolean,
): Range[] | undefined {
  const records: Range[] = [];
  let depth = top;
  for (const cursor = Cursor.over(stretch); cursor.advance();) {
    if (isEnd(cursor.op)) depth--;
    if (!isStart(cursor.op)) continue;
    if (!selects(cursor.name.qname, depth)) depth++;
    else if (depth > top) return undefined;
    else {
      records.push(elementAt(stretch.store, cursor.position, stretch.scope));
      cursor.skipToEnd();
    }
  }
  return records;
}
