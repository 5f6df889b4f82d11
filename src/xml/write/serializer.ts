import { type DocumentInfo, isXml11, NO_DECLARATION } from "../../infoset/items.js";
import type { Binding } from "../../infoset/names.js";
import { Scope, standingAlone } from "../../infoset/scope.js";
import { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { INDENTS, isEnd, isStart } from "../../store/records.js";
import type { Range } from "../../store/store.js";
import { doctypeMarkup, mayHoldReferences } from "./doctype-writer.js";
import {
  cdataSection,
  type Escaping,
  ESCAPING_10,
  ESCAPING_11,
  withoutByteOrderMark,
} from "./escape.js";
import { Indenter } from "./indenter.js";
import { bindingsMarkup, commentMarkup, instructionMarkup, markupOf } from "./markup.js";

/** Settings for `toXml` and `toXmlStream`. */
export interface WriteOptions {
  /**
   * Whether to write an XML declaration. Default: if a document had one. XML 1.1 always gets one.
   */
  readonly declaration?: boolean | undefined;
  /**
   * Lay out elements with this many spaces, or this string, a level. Mixed content is left alone.
   */
  readonly indent?: number | string | undefined;
}

/** Writes a range as XML text, as much at a time as is asked for. */
export class Serializer {
  private readonly range: Range;
  private readonly cursor: Cursor;
  private readonly xml11: boolean;
  private readonly escaping: Escaping;
  private readonly inherited: readonly Binding[];
  private readonly indenter: Indenter | undefined;
  /** What comes before the first record, until that has been written. */
  private head: string | undefined;
  /** Entity references need a DOCTYPE, whether or not the range has one. */
  private owesDoctype: boolean;
  private depth: number = 0;

  constructor(range: Range, { declaration, indent }: WriteOptions) {
    const { info } = range.store;
    this.range = range;
    this.cursor = Cursor.over(range);
    this.xml11 = isXml11(info);
    this.escaping = this.xml11 ? ESCAPING_11 : ESCAPING_10;
    this.inherited = Scope.inForce(range.scope);
    const isDocument = range.kind === "document";
    const declares = this.xml11 || (declaration ?? (isDocument && info !== NO_DECLARATION));
    this.head = declares ? declarationMarkup(info, isDocument) : "";
    this.indenter = indent === undefined ? undefined : new Indenter(indent, range, declares);
    this.owesDoctype = mayHoldReferences(range);
    if (this.owesDoctype && range.kind === "forest") this.head += doctypeMarkup(range, undefined);
  }

  /** The next `length` characters, or somewhat more. Fewer means that the text is complete. */
  write(length: number): string {
    const { cursor, indenter } = this;
    // Made by `+`, so that V8 knows it for a string and reads its length without a look-up.
    let text = "";
    text += this.head ?? "";
    const isFirst = this.head !== undefined;
    this.head = undefined;
    while (text.length < length && cursor.advance()) {
      const { op } = cursor;
      if (this.owesDoctype && isStart(op)) text += this.addedDoctype();
      if (indenter !== undefined) {
        const space = indenter.before(cursor);
        if (space === undefined) continue;
        text += space;
      }
      if (isStart(op)) text += this.startTag();
      else if (isEnd(op)) text += this.endTag();
      else if (op === Op.Indent) text += INDENTS[cursor.operand];
      else text += this.leaf();
    }
    return isFirst && this.range.kind === "forest" ? withoutByteOrderMark(text) : text;
  }

  private startTag(): string {
    const { cursor, escaping } = this;
    const { attributeCount } = cursor;
    const markup = markupOf(cursor.name);
    const isTop = this.depth === 0;
    const declares = isTop || cursor.op === Op.StartScope;
    const isEmpty = cursor.isEmptyElement();
    if (!isEmpty) this.depth++;
    if (attributeCount === 0 && !declares && !isEmpty) return markup.startTag;
    let tag = markup.open;
    if (declares) {
      tag += bindingsMarkup(
        isTop ? standingAlone(this.inherited, cursor.bindings) : cursor.bindings,
        escaping,
      );
    }
    for (let index = 0; index < attributeCount; index++) {
      const name = markupOf(cursor.attributeName(index));
      tag += index === 0 ? name.attribute : name.laterAttribute;
      tag += escaping.attribute(cursor.attributeValue(index));
    }
    if (!isEmpty) return tag + (attributeCount === 0 ? ">" : '">');
    cursor.advance();
    return tag + (attributeCount === 0 ? "/>" : '"/>');
  }

  private endTag(): string {
    this.depth--;
    return markupOf(this.cursor.name).endTag;
  }

  private leaf(): string {
    const { cursor } = this;
    switch (cursor.op) {
      case Op.CData:
        return cdataSection(cursor.text, this.escaping);
      case Op.Comment:
        return commentMarkup(cursor, this.xml11);
      case Op.Instruction:
        return instructionMarkup(cursor.name.qname.localName, cursor.data, this.xml11);
      case Op.Reference:
        return `&${cursor.reference.name};`;
      case Op.Doctype:
        this.owesDoctype = false;
        return doctypeMarkup(this.range, cursor.doctype);
      default:
        return this.escaping.text(cursor.text);
    }
  }

  private addedDoctype(): string {
    this.owesDoctype = false;
    const markup = doctypeMarkup(this.range, undefined);
    return markup === "" ? "" : (this.indenter?.lineBreak() ?? "") + markup;
  }
}

/** The text is UTF-8 once it is bytes, so that is the only encoding ever declared. */
function declarationMarkup(
  { version = "1.0", encoding, standalone }: DocumentInfo,
  isDocument: boolean,
): string {
  const encodingPart = encoding === undefined ? "" : ' encoding="UTF-8"';
  const standalonePart =
    standalone === undefined || !isDocument ? "" : ` standalone="${standalone ? "yes" : "no"}"`;
  return `<?xml version="${version}"${encodingPart}${standalonePart}?>`;
}
