import { countUpTo } from "../base/sorted.js";
import { joined } from "../base/strings.js";
import { Cursor } from "../store/cursor.js";
import { Op } from "../store/layout.js";
import { isCharacters } from "../store/records.js";
import type { Range } from "../store/store.js";

/** All the text of a range as one string, of which each string-value is a slice. */
export class TextIndex {
  private readonly text: string = "";
  /** Where each record of text is, and where its characters start. The last offset is the end. */
  private readonly positions: number[] = [];
  private readonly offsets: number[] = [0];
  private readonly references: number[] = [];

  constructor(range: Range) {
    for (const cursor = Cursor.over(range); cursor.advance();) {
      if (cursor.op === Op.Reference) this.references.push(cursor.position);
      if (!isCharacters(cursor.op)) continue;
      this.text = joined(this.text, cursor.text);
      this.positions.push(cursor.position);
      this.offsets.push(this.text.length);
    }
  }

  /** Undefined if an entity between the two positions was not expanded. */
  between(start: number, end: number): string | undefined {
    const { text, positions, offsets, references } = this;
    if (countUpTo(references, start - 1) < countUpTo(references, end - 1)) return undefined;
    return text.slice(
      offsets[countUpTo(positions, start - 1)],
      offsets[countUpTo(positions, end - 1)],
    );
  }
}
