/** Spelling XML a batch at a time, with no sight of what is still to come. */
import { refuseRoots } from "../../buffer/assembler.js";
import { isWhitespace } from "../../infoset/characters.js";
import type { Chunk } from "../../kernel/fast-writer.js";
import type { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { refuseUnexpanded } from "../../store/navigate.js";
import { isCharacters, isStart, isText } from "../../store/records.js";
import type { Range } from "../../store/store.js";
import type { Dtd } from "../dtd/dtd.js";
import type { CharsetEncoder } from "../write/charset-encoder.js";
import { doctypeMarkup, readBack } from "../write/doctype-writer.js";
import { XmlWriter } from "../write/write.js";
import { type WriteOptions, XmlForm } from "../write/xml-form.js";

export class BatchForm extends XmlForm {
  hasRoot: boolean = false;
  private dtd: Dtd | undefined = undefined;

  /** `first` is the first batch. */
  constructor(first: Range, options: WriteOptions, encoder: CharsetEncoder | undefined) {
    super(first, options, encoder);
    this.isRegularAtTop = false;
  }

  override markup(cursor: Cursor): string {
    if (cursor.op === Op.Doctype) {
      const nothing = { ...this.range, end: 0 };
      const markup = doctypeMarkup(nothing, cursor.doctype);
      this.dtd = readBack(markup, nothing);
      return markup;
    }
    if (cursor.op === Op.Reference && !this.declaresEntity(cursor)) {
      refuseUnexpanded(cursor, "The stream's DOCTYPE does not declare it");
    }
    return super.markup(cursor);
  }

  override beforeTree(): string {
    return "";
  }

  private declaresEntity({ reference: { name, systemId } }: Cursor): boolean {
    const declared = this.dtd?.entities.get(name);
    if (declared === undefined) return this.dtd?.allowsUndeclared === true;
    return (
      !declared.isUnparsed &&
      declared.systemId !== undefined &&
      (systemId ?? declared.systemId) === declared.systemId
    );
  }
}

export class BatchSpeller extends XmlWriter {
  declare protected readonly form: BatchForm;
  private readonly isLast: boolean;
  private hasBegun: boolean = false;

  constructor(batch: Range, form: BatchForm, depth: number, isLast: boolean) {
    super(batch, form);
    form.head = "";
    this.depth = depth;
    this.isLast = isLast;
  }

  override next(length: number): Chunk {
    if (!this.hasBegun) this.form.layout?.enterBatch(this.range, this.isLast);
    this.hasBegun = true;
    return super.next(length);
  }

  protected override record(): string {
    if (this.depth === 0) this.checkTop();
    return super.record();
  }

  protected override finish(): string {
    const tail = super.finish();
    return this.isLast ? tail : "";
  }

  private checkTop(): void {
    const { cursor, form } = this;
    const { op } = cursor;
    const isContent = isCharacters(op) || op === Op.Reference;
    if (this.range.kind === "forest") {
      // Beside text, a line end would become part of it.
      if (isContent) form.afterItem = form.tail = "";
    } else if (
      isStart(op) ? form.hasRoot : isContent && !(isText(op) && isWhitespace(cursor.text))
    ) {
      refuseRoots();
    }
    form.hasRoot ||= isStart(op);
  }
}
