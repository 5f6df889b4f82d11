/** The whitespace that a comparison or a key passes over. */
import { isWhitespace } from "../infoset/characters.js";
import type { CompareOptions } from "../store/compare.js";
import { Cursor } from "../store/cursor.js";
import { Op } from "../store/layout.js";
import { advancePast, type Omissions } from "../store/omissions.js";
import { inheritsPreservedSpace } from "../store/outer-attributes.js";
import { isCharacters, isEnd, isStart } from "../store/records.js";
import { positionAfter, type Range } from "../store/store.js";
import type { Layout } from "./form.js";
import { Spacing } from "./rules.js";

/** Undefined if the options ask for none to be passed over. */
export function whitespaceFilter(
  range: Range,
  options: CompareOptions,
  omissions?: Omissions,
): Layout | undefined {
  const isWanted = options.ignoreWhitespace === true || options.ignoreIndentation === true;
  return isWanted ? new WhitespaceFilter(range, options, omissions) : undefined;
}

/** What is known of the content of an open element. */
const enum Content {
  Unknown,
  OnlyElements,
  Other,
  Preserved,
}

class WhitespaceFilter implements Layout {
  private readonly range: Range;
  private readonly takesAll: boolean;
  private readonly ignoresComments: boolean;
  private readonly omissions: Omissions | undefined;
  private readonly ahead: Cursor;
  /** For the top and each open element: its start record, and its content. */
  private readonly starts: number[] = [-1];
  private readonly contents: Content[];
  private depth: number = 0;
  /** Where the run of text that was last judged ends, and what becomes of it. */
  private runEnd: number = -1;
  private runSpacing: Spacing = Spacing.None;

  constructor(range: Range, options: CompareOptions, omissions: Omissions | undefined) {
    this.range = range;
    this.takesAll = options.ignoreWhitespace === true;
    this.ignoresComments = options.ignoreComments === true;
    this.omissions = omissions;
    this.ahead = Cursor.over(range);
    this.contents = [inheritsPreservedSpace(range) ? Content.Preserved : Content.Unknown];
  }

  spacingOf(cursor: Cursor): number {
    const { op } = cursor;
    if (isStart(op)) {
      const preserves = cursor.preservesSpace() ?? this.contents[this.depth] === Content.Preserved;
      this.starts[++this.depth] = cursor.position;
      this.contents[this.depth] = preserves ? Content.Preserved : Content.Unknown;
    } else if (isEnd(op)) this.depth--;
    if (!isCharacters(op)) return Spacing.None;
    if (cursor.position >= this.runEnd) {
      this.runSpacing = this.passesOver(cursor) ? Spacing.Dropped : Spacing.None;
    }
    return this.runSpacing;
  }

  /** Judges the run of text that starts at the cursor. What is left out does not end a run. */
  private passesOver(first: Cursor): boolean {
    const { ahead, omissions } = this;
    let isBlank = isBlankAt(first);
    let hasBreak = isBlank && (first.op === Op.Indent || first.text.includes("\n"));
    if (omissions !== undefined || !first.isBeforeTag) {
      this.runEnd = Infinity;
      ahead.seek(first.nextPosition);
      while (advancePast(ahead, omissions)) {
        if (isCharacters(ahead.op)) {
          isBlank &&= isBlankAt(ahead);
          hasBreak ||= isBlank && ahead.text.includes("\n");
        } else if (ahead.op !== Op.Comment || !this.ignoresComments) {
          this.runEnd = ahead.position;
          break;
        }
      }
    }
    return isBlank && (this.takesAll || (hasBreak && this.content() === Content.OnlyElements));
  }

  private content(): Content {
    const { contents, depth, ahead, range } = this;
    if (contents[depth] !== Content.Unknown) return contents[depth];
    let content = Content.Other;
    ahead.seek(depth === 0 ? range.start : positionAfter(range.store, this.starts[depth]));
    while (ahead.advance() && !isEnd(ahead.op)) {
      if (isStart(ahead.op)) {
        content = Content.OnlyElements;
        ahead.skipToEnd();
      } else if (ahead.op === Op.Reference || (isCharacters(ahead.op) && !isBlankAt(ahead))) {
        return (contents[depth] = Content.Other);
      }
    }
    return (contents[depth] = content);
  }
}

function isBlankAt(cursor: Cursor): boolean {
  if (cursor.op === Op.Indent) return true;
  const typed = cursor.op === Op.Typed ? cursor.typed : undefined;
  return (typed?.type !== "custom" || typed.text !== undefined) && isWhitespace(cursor.text);
}
