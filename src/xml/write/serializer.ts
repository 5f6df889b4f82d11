import { joined, replaceEach } from "../../base/strings.js";
import { type DocumentInfo, isXml11, NO_DECLARATION } from "../../infoset/items.js";
import { type Binding, internBinding } from "../../infoset/names.js";
import { type NamespaceMap, scopeOf } from "../../infoset/namespaces.js";
import { Scope, standingAlone } from "../../infoset/scope.js";
import { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { INDENTS, isCharacters, isEnd, isStart } from "../../store/records.js";
import { inheritedByEach } from "../../store/repetition.js";
import type { Range } from "../../store/store.js";
import type { CharsetEncoder } from "./charset-encoder.js";
import { doctypeMarkup, mayHoldReferences } from "./doctype-writer.js";
import {
  cdataSection,
  type Escaping,
  ESCAPING_10,
  ESCAPING_11,
  limitedTo,
  withoutByteOrderMark,
} from "./escape.js";
import { Indenter } from "./indenter.js";
import { bindingsMarkup, commentMarkup, instructionMarkup, markupOf } from "./markup.js";

/** Settings for `toXml`. */
export interface WriteOptions {
  /**
   * Whether to write an XML declaration. Default: if a document had one. XML 1.1 always gets one.
   */
  readonly declaration?: boolean | undefined;
  /**
   * Lay out elements with this many spaces, or this string, a level. Mixed content is left alone.
   */
  readonly indent?: number | string | undefined;
  /** Write line ends so, and put one after the declaration and each item at the top. */
  readonly lineEnd?: "\n" | "\r\n" | undefined;
  /** False writes an empty element as `<a></a>`. */
  readonly selfClose?: boolean | undefined;
  /** What is in scope where the text will go, and so need not be declared. */
  readonly namespaces?: NamespaceMap | undefined;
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

  private readonly lineEnd: string | undefined;
  /** What follows each item at the top. */
  private readonly afterItem: string;
  /** What is still to come after the last record. */
  private tail: string;
  private readonly selfCloses: boolean;
  private readonly outer: Scope | undefined;

  /** `encoder` is given if the caller has chosen an encoding. */
  constructor(range: Range, options: WriteOptions, encoder?: CharsetEncoder) {
    const { declaration, indent, lineEnd, namespaces } = options;
    if (lineEnd !== undefined && !["\n", "\r\n"].includes(lineEnd)) {
      throw new RangeError('lineEnd must be "\\n" or "\\r\\n"');
    }
    const { info } = range.store;
    this.range = range;
    this.cursor = Cursor.over(range);
    this.xml11 = isXml11(info);
    const escaping = this.xml11 ? ESCAPING_11 : ESCAPING_10;
    this.escaping = encoder?.holds === undefined ? escaping : limitedTo(escaping, encoder.holds);
    this.selfCloses = options.selfClose !== false;
    this.outer = scopeOf(namespaces);
    this.lineEnd = lineEnd;
    // Beside text, a line end would become part of it.
    const endsLines = lineEnd !== undefined && !hasTextAtTop(range);
    this.afterItem = endsLines && indent === undefined ? "\n" : "";
    this.tail = endsLines && indent !== undefined && range.start < range.end ? "\n" : "";
    this.inherited = inheritedByEach(
      range,
      Scope.inForce(range.scope).filter(
        ({ qname }) =>
          qname.prefix === "" || Scope.lookup(this.outer, qname.prefix) !== qname.namespaceURI,
      ),
    );
    const isDocument = range.kind === "document";
    const declares =
      this.xml11 ||
      (declaration ?? (encoder !== undefined || (isDocument && info !== NO_DECLARATION)));
    const encoding = encoder?.label ?? (info.encoding && "UTF-8");
    this.head = declares
      ? declarationMarkup({ ...info, encoding }, isDocument) + this.afterItem
      : "";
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
      else text = joined(text, this.leaf());
      if (this.depth === 0) text += this.afterItem;
    }
    if (text.length < length) {
      text += this.tail;
      this.tail = "";
    }
    if (this.lineEnd === "\r\n") text = replaceEach(text, /\n/g, () => "\r\n");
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
      tag += bindingsMarkup(isTop ? this.topBindings() : cursor.bindings, escaping);
    }
    for (let index = 0; index < attributeCount; index++) {
      const name = markupOf(cursor.attributeName(index));
      tag += index === 0 ? name.attribute : name.laterAttribute;
      tag += escaping.attribute(cursor.attributeValue(index));
    }
    if (!isEmpty) return tag + (attributeCount === 0 ? ">" : '">');
    cursor.advance();
    if (!this.selfCloses) return tag + (attributeCount === 0 ? ">" : '">') + markup.endTag;
    return tag + (attributeCount === 0 ? "/>" : '"/>');
  }

  private topBindings(): readonly Binding[] {
    const { outer } = this;
    const all = standingAlone(this.inherited, this.cursor.bindings);
    if (outer === undefined) return all;
    const hasDefault = all.some(({ qname }) => qname.prefix === "");
    return (hasDefault ? all : [...all, internBinding("", "")]).filter(
      ({ qname }) => (Scope.lookup(outer, qname.prefix) ?? "") !== qname.namespaceURI,
    );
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
    return markup === "" ? "" : (this.indenter?.lineBreak() ?? "") + markup + this.afterItem;
  }
}

function hasTextAtTop(range: Range): boolean {
  for (const cursor = Cursor.over(range); cursor.advance();) {
    if (isCharacters(cursor.op) || cursor.op === Op.Reference) return true;
    if (isStart(cursor.op)) cursor.skipToEnd();
  }
  return false;
}

function declarationMarkup(
  { version = "1.0", encoding, standalone }: DocumentInfo,
  isDocument: boolean,
): string {
  const encodingPart = encoding === undefined ? "" : ` encoding="${encoding}"`;
  const standalonePart =
    standalone === undefined || !isDocument ? "" : ` standalone="${standalone ? "yes" : "no"}"`;
  return `<?xml version="${version}"${encodingPart}${standalonePart}?>`;
}
