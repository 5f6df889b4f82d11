import { isWhitespace } from "../../infoset/characters.js";
import { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { isCharacters, isEnd, isStart, isText } from "../../store/records.js";
import type { Range } from "../../store/store.js";
import type { EncodeOptions } from "../options.js";

/**
 * Finds the text that `dropWhitespace` drops: runs that hold nothing else, once other drops are
 * made.
 */
export class WhitespaceFilter {
  private readonly range: Range;
  private readonly options: EncodeOptions;
  /** For each open element, whether `xml:space` keeps its whitespace. */
  private readonly preserving: boolean[] = [false];
  /** The verdict on the run of characters that the cursor is in. */
  private isBlankRun: boolean | undefined = undefined;

  constructor(range: Range, options: EncodeOptions) {
    this.range = range;
    this.options = options;
  }

  /** Must be shown every record, in order. */
  drops(cursor: Cursor): boolean {
    const { preserving } = this;
    const isPreserved = preserving[preserving.length - 1];
    if (isStart(cursor.op)) preserving.push(cursor.preservesSpace() ?? isPreserved);
    else if (isEnd(cursor.op)) preserving.pop();
    if (this.endsRun(cursor.op)) this.isBlankRun = undefined;
    else this.isBlankRun ??= !isPreserved && this.isBlankFrom(cursor.position);
    return isText(cursor.op) && this.isBlankRun === true;
  }

  private endsRun(op: Op): boolean {
    if (op === Op.Comment) return this.options.dropComments !== true;
    if (op === Op.Instruction) return this.options.dropProcessingInstructions !== true;
    return !isCharacters(op) && op !== Op.Reference;
  }

  private isBlankFrom(position: number): boolean {
    const run = new Cursor(this.range.store, position, this.range.end);
    while (run.advance() && !this.endsRun(run.op)) {
      const isDropped = run.op === Op.Comment || run.op === Op.Instruction;
      if (!isDropped && !(isText(run.op) && isWhitespace(run.text))) return false;
    }
    return true;
  }
}
