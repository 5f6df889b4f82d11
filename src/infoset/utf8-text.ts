import type { ByteSource } from "../base/bytes.js";
import { refuse } from "../base/errors.js";
import { codePointAt, firstFlagged, sequenceLength, unprintableBytes, Utf8 } from "../base/utf8.js";
import { Char } from "./char-codes.js";
import { isCharacter, refuseCharacter } from "./characters.js";

/**
 * Passes printable ASCII and line feeds, and returns where something else stands, or `end` or more.
 */
export function skipPlain({ array, view }: ByteSource, start: number, end: number): number {
  let at = start;
  while (at < end) {
    const flags = unprintableBytes(view.getInt32(at, true)) & Utf8.HighBits;
    if (flags !== 0) {
      at += firstFlagged(flags);
      if (array[at] !== Char.LineFeed) break;
      at++;
      continue;
    }
    at += 4;
    while (
      at + 8 <= end &&
      ((unprintableBytes(view.getInt32(at, true)) | unprintableBytes(view.getInt32(at + 4, true))) &
        Utf8.HighBits) ===
        0
    ) {
      at += 8;
    }
  }
  return at;
}

/** Checks that bytes are UTF-8 for characters that XML allows. Returns whether all are ASCII. */
export function checkUtf8(source: ByteSource, start: number, end: number, xml11: boolean): boolean {
  const { array } = source;
  let ascii = true;
  for (let at = skipPlain(source, start, end); at < end; at = skipPlain(source, at, end)) {
    do {
      const code = codePointAt(array, at);
      at += sequenceLength(array[at]);
      if (code === Utf8.Invalid || at > end) refuse("invalid-encoding", "A string is not UTF-8");
      if (!isCharacter(code, xml11)) refuseCharacter(code);
      if (code >= 0x80) ascii = false;
    } while (at < end && array[at] >= 0x80);
  }
  return ascii;
}
