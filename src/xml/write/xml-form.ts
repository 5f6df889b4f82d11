import { checkedInfo, type DocumentInfo, isXml11, NO_DECLARATION } from "../../infoset/items.js";
import { type Binding, internBinding } from "../../infoset/names.js";
import { type NamespaceMap, scopeOf } from "../../infoset/namespaces.js";
import { Scope, standingAlone } from "../../infoset/scope.js";
import { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { isCharacters, isStart } from "../../store/records.js";
import { inheritedByEach } from "../../store/repetition.js";
import type { Range } from "../../store/store.js";
import {
  cdataSection,
  type Escaping,
  ESCAPING_10,
  ESCAPING_11,
  limitedTo,
} from "../../writer/escape.js";
import { Form } from "../../writer/form.js";
import { Indenter, indentUnit } from "../../writer/indenter.js";
import { commentMarkup, instructionMarkup } from "../../writer/markup.js";
import type { CharsetEncoder } from "./charset-encoder.js";
import { doctypeMarkup, mayHoldReferences } from "./doctype-writer.js";

/** Settings for `toXml`. */
export interface WriteOptions {
  /**
   * Whether to write an XML declaration. Default: if a document had one. XML 1.1 always gets one.
   */
  readonly declaration?: boolean | undefined;
  /** Writes a declaration that says `standalone="yes"` or `"no"`. Default: as the document said. */
  readonly standalone?: boolean | undefined;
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

/** XML that parses back to the same infoset. */
export class XmlForm extends Form {
  readonly escaping: Escaping;
  /** Set if the caller has chosen an encoding. */
  readonly encoder: CharsetEncoder | undefined;
  readonly endsLinesWithReturn: boolean;
  /** Whether the next character written would be taken for a byte order mark, if it were one. */
  mayStartWithMark: boolean;
  declare layout: Indenter | undefined;
  protected readonly range: Range;
  /** What the reader has in scope already. */
  private readonly outer: Scope | undefined;
  private readonly xml11: boolean;
  /** Entity references need a DOCTYPE, whether or not the range has one. */
  private owesDoctype: boolean;

  constructor(range: Range, options: WriteOptions, encoder: CharsetEncoder | undefined) {
    super();
    const { standalone, indent, lineEnd, namespaces } = options;
    if (lineEnd !== undefined && !["\n", "\r\n"].includes(lineEnd)) {
      throw new RangeError('lineEnd must be "\\n" or "\\r\\n"');
    }
    const { declaration = standalone === undefined ? undefined : true } = options;
    this.range =
      standalone === undefined || !declaration ? range : withStandalone(range, standalone);
    const { info } = this.range.store;
    this.encoder = encoder;
    this.endsLinesWithReturn = lineEnd === "\r\n";
    this.mayStartWithMark = range.kind === "forest";
    this.xml11 = isXml11(info);
    this.escaping = this.xml11 ? ESCAPING_11 : ESCAPING_10;
    if (encoder?.holds !== undefined) this.escaping = limitedTo(this.escaping, encoder.holds);
    this.selfCloses = options.selfClose !== false;
    this.keepsSections = true;
    this.outer = scopeOf(namespaces);
    if (range.scope !== undefined) this.inherit();
    // Beside text, a line end would become part of it.
    const endsLines = lineEnd !== undefined && !hasTextAtTop(range);
    if (endsLines && indent === undefined) this.afterItem = "\n";
    else if (endsLines && range.start < range.end) this.tail = "\n";
    const isDocument = range.kind === "document";
    const declares =
      this.xml11 ||
      (declaration ?? (encoder !== undefined || (isDocument && info !== NO_DECLARATION)));
    const encoding = encoder?.label ?? (info.encoding && "UTF-8");
    if (declares) {
      this.head =
        declarationMarkup(info, encoding, isDocument || standalone !== undefined) + this.afterItem;
    }
    if (indent !== undefined) {
      this.indent = indentUnit(indent);
      this.layout = new Indenter(range, declares);
    }
    this.owesDoctype = mayHoldReferences(range);
    this.isRegularAtTop =
      !this.owesDoctype &&
      this.outer === undefined &&
      this.inherited.length === 0 &&
      this.afterItem === "";
    if (this.owesDoctype && range.kind === "forest") this.head += this.beforeTree();
  }

  markup(cursor: Cursor): string {
    const { op } = cursor;
    if (op === Op.CData) return cdataSection(cursor.text, this.escaping);
    if (op === Op.Comment) return commentMarkup(cursor, this.xml11);
    if (op === Op.Reference) return `&${cursor.reference.name};`;
    if (op === Op.Instruction) {
      return instructionMarkup(cursor.name.qname.localName, cursor.data, this.xml11);
    }
    this.owesDoctype = false;
    return doctypeMarkup(this.range, cursor.doctype);
  }

  /** All that the reader does not have in scope. */
  override topBindings(own: readonly Binding[]): readonly Binding[] {
    const { outer } = this;
    const all = standingAlone(this.inherited, own);
    if (outer === undefined) return all;
    const hasDefault = all.some(({ qname }) => qname.prefix === "");
    return (hasDefault ? all : [...all, internBinding("", "")]).filter(
      ({ qname }) => (Scope.lookup(outer, qname.prefix) ?? "") !== qname.namespaceURI,
    );
  }

  override beforeTree(): string {
    const markup = this.owesDoctype ? doctypeMarkup(this.range, undefined) : "";
    this.owesDoctype = false;
    return markup && markup + (this.layout === undefined ? this.afterItem : "\n");
  }

  private inherit(): void {
    const { range, outer } = this;
    const all = Scope.inForce(range.scope);
    const unknown =
      outer &&
      all.filter(
        ({ qname }) =>
          qname.prefix === "" || Scope.lookup(outer, qname.prefix) !== qname.namespaceURI,
      );
    this.inherited = inheritedByEach(range, unknown ?? all);
  }
}

function withStandalone(range: Range, standalone: boolean): Range {
  const { store } = range;
  const info = checkedInfo({ ...store.info, version: store.info.version ?? "1.0", standalone });
  return { ...range, store: { ...store, info } };
}

function hasTextAtTop(range: Range): boolean {
  for (const cursor = Cursor.over(range); cursor.advance();) {
    if (isCharacters(cursor.op) || cursor.op === Op.Reference) return true;
    if (isStart(cursor.op)) cursor.skipToEnd();
  }
  return false;
}

function declarationMarkup(
  { version = "1.0", standalone }: DocumentInfo,
  encoding: string | undefined,
  hasStandalone: boolean,
): string {
  const encodingPart = encoding === undefined ? "" : ` encoding="${encoding}"`;
  const standalonePart =
    standalone === undefined || !hasStandalone ? "" : ` standalone="${standalone ? "yes" : "no"}"`;
  return `<?xml version="${version}"${encodingPart}${standalonePart}?>`;
}
