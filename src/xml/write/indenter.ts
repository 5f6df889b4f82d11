import { isWhitespace } from "../../infoset/characters.js";
import { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { isCharacters, isEnd, isStart, isText } from "../../store/records.js";
import { endOfElement, type Range } from "../../store/store.js";

/** Deeper elements are indented no further, or the text would grow with the square of the depth. */
const DEEPEST_INDENT = 128;

/** Decides where lines break. Content that holds text is left as it is, at every depth. */
export class Indenter {
  private readonly unit: string;
  /** How many elements are open, and the depth from which content is left alone. */
  private depth: number = 0;
  private verbatimFrom: number;
  private atStart: boolean;

  constructor(indent: number | string, range: Range, hasDeclaration: boolean) {
    const isValid =
      typeof indent === "number"
        ? Number.isInteger(indent) && indent >= 0
        : /^[ \t]*$/.test(indent);
    if (!isValid) {
      throw new RangeError("indent must be a number of spaces, or a string of spaces and tabs");
    }
    this.unit = typeof indent === "number" ? " ".repeat(indent) : indent;
    this.verbatimFrom = isLayoutOnly(Cursor.over(range)) ? Infinity : 0;
    this.atStart = !hasDeclaration;
  }

  /** What to write before the cursor's record, or undefined to leave the record out. */
  before(cursor: Cursor): string | undefined {
    const isVerbatim = this.depth >= this.verbatimFrom;
    if (isEnd(cursor.op)) {
      if (this.verbatimFrom === this.depth--) this.verbatimFrom = Infinity;
      return isVerbatim ? "" : this.lineBreak();
    }
    if (isText(cursor.op)) return isVerbatim ? "" : undefined;
    const space = isVerbatim ? "" : this.lineBreak();
    // An empty element is written as one tag, so its end record does not come here.
    if (isStart(cursor.op) && !cursor.isEmptyElement()) {
      this.depth++;
      if (!isVerbatim && !canIndent(cursor)) this.verbatimFrom = this.depth;
    }
    return space;
  }

  lineBreak(): string {
    const { atStart } = this;
    this.atStart = false;
    return atStart ? "" : `\n${this.unit.repeat(Math.min(this.depth, DEEPEST_INDENT))}`;
  }
}

function canIndent(element: Cursor): boolean {
  if (element.preservesSpace() === true) return false;
  const { store } = element;
  return isLayoutOnly(
    new Cursor(store, element.nextPosition, endOfElement(store, element.position)),
  );
}

/** Whether there is markup here, and all text beside it is there only to lay it out. */
function isLayoutOnly(content: Cursor): boolean {
  let hasMarkup = false;
  let startsWithSpace = false;
  while (content.advance()) {
    if (isText(content.op)) {
      const { text } = content;
      if (!isWhitespace(text)) return false;
      if (!hasMarkup) startsWithSpace = true;
      // As in <p><b>two</b> <i>words</i></p>.
      else if (!startsWithSpace && !text.includes("\n") && content.peek() !== undefined) {
        return false;
      }
      continue;
    }
    if (isCharacters(content.op) || content.op === Op.Reference) return false;
    hasMarkup = true;
    if (isStart(content.op)) content.skipToEnd();
  }
  return hasMarkup;
}
