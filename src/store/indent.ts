import type { ByteSource } from "../base/bytes.js";
import { firstFlagged, Utf8 } from "../base/utf8.js";
import { Char } from "../infoset/char-codes.js";
import { Capacity } from "./layout.js";
import { INDENTS } from "./records.js";

export const NO_INDENT = -1;

/**
 * The index in `INDENTS` of a line feed and the run of spaces or tabs that starts at `at`, or
 * `NO_INDENT` if the run is too long. The run is read no further than `limit`.
 */
export function indentAt({ array, view }: ByteSource, at: number, limit: number): number {
  const tabs = array[at] === Char.Tab ? 1 : 0;
  const filler = (tabs === 1 ? Char.Tab : Char.Space) * Utf8.EachByte;
  let end = at;
  let difference: number;
  while ((difference = view.getInt32(end, true) ^ filler) === 0 && end + 4 <= limit) end += 4;
  const width = Math.min(difference === 0 ? limit : end + firstFlagged(difference), limit) - at;
  return width < Capacity.IndentWidth ? (width << 1) | tabs : NO_INDENT;
}

export function indentWidth(indent: number): number {
  return indent >> 1;
}

/** The index of `text` in `INDENTS`, or `NO_INDENT`. */
export function indentOf(text: string): number {
  if (text.length > Capacity.IndentWidth || text.charCodeAt(0) !== Char.LineFeed) return NO_INDENT;
  const indent =
    ((text.length - 1) << 1) | (text.length > 1 && text.charCodeAt(1) === Char.Tab ? 1 : 0);
  return INDENTS[indent] === text ? indent : NO_INDENT;
}

/** The same for UTF-8. */
export function indentOfUtf8(source: ByteSource, start: number, end: number): number {
  if (start === end || source.array[start] !== Char.LineFeed) return NO_INDENT;
  const indent = indentAt(source, start + 1, end);
  return start + 1 + indentWidth(indent) === end ? indent : NO_INDENT;
}
