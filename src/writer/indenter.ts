import { isWhitespace } from "../infoset/characters.js";
import { Cursor } from "../store/cursor.js";
import { Op } from "../store/layout.js";
import { isCharacters, isEnd, isStart, isText } from "../store/records.js";
import type { Range } from "../store/store.js";
import type { Layout } from "./form.js";
import { Deepest, Spacing } from "./rules.js";

/** One level of indentation, from the option that asks for it. */
export function indentUnit(indent: number | string): string {
  const isValid =
    typeof indent === "number" ? Number.isInteger(indent) && indent >= 0 : /^[ \t]*$/.test(indent);
  if (!isValid) {
    throw new RangeError("indent must be a number of spaces, or a string of spaces and tabs");
  }
  return typeof indent === "number" ? " ".repeat(indent) : indent;
}

const NEVER = 2 ** 30;

/** Decides where lines break. Content that holds text is left as it is, at every depth. */
export class Indenter implements Layout {
  private ahead: Cursor;
  /** How many elements are open, and the depth from which content is left alone. */
  private depth: number = 0;
  private verbatimFrom: number = NEVER;
  private atStart: boolean;
  /** Whether more batches of a stream follow, and the innermost content that is yet to be judged anew. */
  private isPartial: boolean = false;
  private resumedDepth: number = 0;
  private hasContent: boolean = false;

  constructor(range: Range, hasDeclaration: boolean) {
    this.ahead = Cursor.over(range);
    this.atStart = !hasDeclaration;
  }

  /** Goes on with the next batch of a stream. An open element is indented until text turns up in it. */
  enterBatch(batch: Range, isLast: boolean): void {
    this.ahead = Cursor.over(batch);
    this.isPartial = !isLast;
    this.resumedDepth = this.depth;
  }

  spacingOf(cursor: Cursor): number {
    const { op } = cursor;
    if (this.depth === this.resumedDepth) this.judgeRest(cursor);
    this.hasContent = !isStart(op);
    const isVerbatim = this.depth >= this.verbatimFrom;
    if (isText(op)) return isVerbatim ? Spacing.None : Spacing.Dropped;
    if (isEnd(op) && this.verbatimFrom === this.depth--) this.verbatimFrom = NEVER;
    const spacing = isVerbatim ? Spacing.None : this.lineBreak();
    if (isStart(op)) {
      this.depth++;
      if (!isVerbatim && !this.canIndent(cursor)) this.verbatimFrom = this.depth;
    }
    return spacing;
  }

  private judgeRest(first: Cursor): void {
    this.resumedDepth--;
    if (this.depth >= this.verbatimFrom) return;
    this.ahead.seek(first.position);
    if (!this.isLayoutOnly(this.hasContent)) this.verbatimFrom = this.depth;
  }

  private lineBreak(): number {
    const { atStart } = this;
    this.atStart = false;
    return atStart ? Spacing.None : Spacing.Break + Math.min(this.depth, Deepest.Indent);
  }

  private canIndent(element: Cursor): boolean {
    if (element.isLeafElement || element.preservesSpace() === true) return false;
    this.ahead.seek(element.nextPosition);
    return this.isLayoutOnly(false);
  }

  /** Whether there is markup up to the parent's end, and all text beside it only lays it out. */
  private isLayoutOnly(followsMarkup: boolean): boolean {
    const { ahead: content } = this;
    let hasMarkup = followsMarkup;
    let startsWithSpace = followsMarkup;
    while (content.advance()) {
      const { op } = content;
      if (isEnd(op)) return hasMarkup;
      if (isText(op)) {
        const text = op === Op.Indent ? undefined : content.text;
        if (text !== undefined && !isWhitespace(text)) return false;
        startsWithSpace ||= !hasMarkup;
        // As in <p><b>two</b> <i>words</i></p>.
        if (
          !startsWithSpace &&
          text?.includes("\n") === false &&
          !isEnd(content.peek() ?? Op.End)
        ) {
          return false;
        }
      } else if (isCharacters(op) || op === Op.Reference) return false;
      else {
        hasMarkup = true;
        if (isStart(op)) content.skipToEnd();
      }
    }
    return hasMarkup || this.isPartial;
  }
}
