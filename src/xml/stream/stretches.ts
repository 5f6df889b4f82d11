/**
 * A buffer of its own for each small record would cost more than reading it. So a transform takes
 * many siblings in one run of the kernel, and its records are marks in that stretch.
 */
import type { Bytes } from "../../base/bytes.js";
import { Char } from "../../infoset/char-codes.js";
import type { Lineage } from "../../infoset/name-paths.js";
import { Cursor } from "../../store/cursor.js";
import { elementAt } from "../../store/navigate.js";
import { isEnd, isStart } from "../../store/records.js";
import type { Range } from "../../store/store.js";
import type { Selector } from "../read/splitter.js";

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
  around: Lineage | undefined,
  selects: Selector,
): Range[] | undefined {
  const records: Range[] = [];
  let [depth, parent] = [top, around];
  for (const cursor = Cursor.over(stretch); cursor.advance();) {
    if (isEnd(cursor.op)) [depth, parent] = [depth - 1, parent?.parent];
    if (!isStart(cursor.op)) continue;
    const { name } = cursor;
    if (!selects(name, parent, depth)) [depth, parent] = [depth + 1, { name, parent }];
    else if (depth > top) return undefined;
    else {
      records.push(elementAt(stretch.store, cursor.position, stretch.scope));
      cursor.skipToEnd();
    }
  }
  return records;
}
