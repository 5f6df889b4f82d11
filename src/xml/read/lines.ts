import type { ByteSource } from "../../base/bytes.js";
import {
  codePointAt,
  continuationBytes,
  countFlags,
  isContinuation,
  Utf8,
} from "../../base/utf8.js";
import { Char } from "../../infoset/char-codes.js";
import { Address, Most, Outcome } from "../../kernel/memory-map.js";
import { xmlKernel, type XmlKernel } from "../../kernel/xml-kernel.js";

/** The kernel loses what it held, which the next piece of a split stream would have used. */
const SHORTEST_FOR_KERNEL = 1024;

/** Follows the line and column through UTF-8 that it is shown piece by piece. */
export class LineCounter {
  line: number = 1;
  column: number = 1;
  private afterReturn: boolean = false;

  advance(source: ByteSource, start: number, end: number, xml11: boolean): void {
    const isLong = !xml11 && !this.afterReturn && end - start >= SHORTEST_FOR_KERNEL;
    const kernel = isLong ? xmlKernel() : undefined;
    if (kernel !== undefined && end - start <= Most.Input) {
      this.advanceWith(kernel, source.array.subarray(start, end));
      return;
    }
    const next = xml11 || this.afterReturn ? start : this.passLineFeeds(source, start, end);
    const { array } = source;
    for (let at = next; at < end; at++) {
      if (isContinuation(array[at])) continue;
      const code = xml11 ? codePointAt(array, at) : array[at];
      const feeds = code === Char.LineFeed || (xml11 && code === Char.NextLine);
      if (!feeds && code !== Char.Return && code !== Char.LineSeparator) this.column++;
      else if (!(feeds && this.afterReturn)) this.startLine(1);
      this.afterReturn = code === Char.Return;
    }
  }

  /** A byte order mark is no part of its line. */
  passByteOrderMark(): void {
    this.column--;
  }

  private advanceWith(kernel: XmlKernel, bytes: Uint8Array): void {
    kernel.calls.measureLines(Address.Input, kernel.load(bytes));
    const lines = kernel.outcome(Outcome.Lines);
    if (lines > 0) this.startLine(lines);
    this.column += kernel.outcome(Outcome.TrailingCharacters);
    this.afterReturn = bytes[bytes.length - 1] === Char.Return;
  }

  /** Counts four bytes at a time until it meets a CR or runs short, and returns how far it came. */
  private passLineFeeds({ array, view }: ByteSource, start: number, end: number): number {
    let lines = 0;
    let at = start;
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true);
      if (zeroBytes(word ^ (Char.Return * Utf8.EachByte)) !== 0) break;
      lines += countFlags(zeroBytes(word ^ (Char.LineFeed * Utf8.EachByte)));
    }
    let next = start;
    if (lines > 0) {
      this.startLine(lines);
      next = array.lastIndexOf(Char.LineFeed, at - 1) + 1;
    }
    for (; next + 4 <= at; next += 4) {
      const word = view.getInt32(next, true);
      this.column += 4 - countFlags(continuationBytes(word));
    }
    return next;
  }

  private startLine(count: number): void {
    this.line += count;
    this.column = 1;
  }
}

/** Sets the high bit of exactly the bytes that are zero, and no other bit. */
function zeroBytes(word: number): number {
  return ~(((word & ~Utf8.HighBits) + ~Utf8.HighBits) | word) & Utf8.HighBits;
}
