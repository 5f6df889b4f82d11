import { startsWithAscii } from "../../base/bytes.js";
import { Char } from "../../infoset/char-codes.js";

export const NOT_YET = -1;

const SECTIONS = [
  ["<!--", "-->"],
  ["<![CDATA[", "]]>"],
  ["<?", "?>"],
] as const;

/**
 * Looks for the end of one token without reading any byte twice, so that a long token in many small
 * chunks costs linear time. It checks nothing; the scanner reads the token once it is all there.
 */
export class TokenEnd {
  private seen: number = 0;
  /** What ends the quotes, comment, instruction or section that we are in. */
  private closer: string = "";
  private closerEndsToken: boolean = false;
  private inSubset: boolean = false;

  /** The index just past the token at `start`, or `NOT_YET`. Call again when there is more. */
  find(array: Uint8Array, start: number, end: number): number {
    if (array[start] === Char.Less) return this.findMarkup(array, start, end);
    const isReference = array[start] === Char.Ampersand;
    for (let at = start + this.seen; at < end; at++) {
      const byte = array[at];
      if (byte === Char.Less || byte === (isReference ? Char.Semicolon : Char.Ampersand)) return at;
    }
    this.seen = end - start;
    return NOT_YET;
  }

  private findMarkup(array: Uint8Array, start: number, end: number): number {
    let at = start + this.seen;
    while (at + Math.max(this.closer.length, 1) <= end) {
      const byte = array[at];
      let step = 1;
      if (this.closer !== "") {
        const first = this.closer.charCodeAt(0);
        if (byte !== first) {
          while (at + step < end && array[at + step] !== first) step++;
        } else if (startsWithAscii(array, at, this.closer)) {
          step = this.closer.length;
          this.closer = "";
          if (this.closerEndsToken) return at + step;
        }
      } else if (byte === Char.Less) {
        step = this.open(array, at, end);
        if (step === 0) break;
        this.closerEndsToken = at === start && step > 1;
      } else if (byte === Char.Quote || byte === Char.Apostrophe) {
        this.closer = String.fromCharCode(byte);
      } else if (byte === Char.OpenBracket || byte === Char.CloseBracket) {
        this.inSubset = byte === Char.OpenBracket;
      } else if (byte === Char.Greater && !this.inSubset) {
        return at + 1;
      }
      at += step;
    }
    this.seen = at - start;
    return NOT_YET;
  }

  /** Returns the length of the opener at `at`, or 0 if more bytes are needed to tell. */
  private open(array: Uint8Array, at: number, end: number): number {
    for (const [opener, closer] of SECTIONS) {
      if (!startsWithAscii(array, at, opener.slice(0, end - at))) continue;
      if (at + opener.length > end) return 0;
      this.closer = closer;
      return opener.length;
    }
    return 1;
  }
}

/** The last token of a window is looked at twice only if it is so short. */
const LONGEST_LOOK = 256;

/** Whether the window ends inside a short token that starts at `start`. */
export function isCutShort(array: Uint8Array, start: number, end: number): boolean {
  return (
    start < end && end - start <= LONGEST_LOOK && new TokenEnd().find(array, start, end) === NOT_YET
  );
}
