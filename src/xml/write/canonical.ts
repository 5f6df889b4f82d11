import { TextSet } from "../../base/text-map.js";
import { rangeOf, rangesOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { internName, XML_NAMESPACE } from "../../infoset/names.js";
import { Scope } from "../../infoset/scope.js";
import { FastWriter } from "../../kernel/fast-writer.js";
import type { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { refuseUnexpanded, rootOf } from "../../store/navigate.js";
import { omissionsIn } from "../../store/omissions.js";
import { outerAttributesOf } from "../../store/outer-attributes.js";
import { inheritedByEach } from "../../store/repetition.js";
import type { Range } from "../../store/store.js";
import { type Escaping, ESCAPING_10 } from "../../writer/escape.js";
import { Form, type NamedValue } from "../../writer/form.js";
import { commentMarkup, instructionMarkup } from "../../writer/markup.js";
import { Declares, Order } from "../../writer/rules.js";
import { wholeText } from "./chunks.js";

/** Settings for `toCanonicalXml`. */
export interface CanonicalOptions {
  /** Exclusive XML Canonicalization 1.0, instead of Canonical XML 1.0. */
  readonly exclusive?: boolean | undefined;
  /** Keep comments, as the "WithComments" algorithms do. By default they are left out. */
  readonly comments?: boolean | undefined;
  /**
   * With `exclusive`, the InclusiveNamespaces PrefixList. `"#default"` is the default namespace.
   */
  readonly inclusivePrefixes?: readonly string[] | undefined;
  /**
   * Without `exclusive`, give a mark the `xml:*` attributes of its ancestors, as a signature over
   * an element in place needs (Canonical XML §2.4). Only a snapshot forgets them.
   */
  readonly inheritXmlAttributes?: boolean | undefined;
  /** Marks inside the buffer to leave out, as the enveloped-signature transform does. */
  readonly omit?: XmlBuffer | Iterable<XmlBuffer> | undefined;
}

/** The canonical form of a buffer, to be hashed as UTF-8. Costs time linear in its size. */
export function toCanonicalXml(buffer: XmlBuffer, options: CanonicalOptions = {}): string {
  const range = rangeOf(buffer);
  return wholeText(new FastWriter(range, new CanonicalForm(range, options)));
}

/** Canonical XML §2.3, which has one set of references whatever the version of XML. */
class CanonicalForm extends Form {
  readonly escaping: Escaping = ESCAPING_10;
  private readonly range: Range;
  /** What each top element has, unless it has its own of the same name. */
  private readonly outerAttributes: readonly NamedValue[] = [];
  private rootStart: number | undefined = undefined;

  constructor(range: Range, options: CanonicalOptions) {
    super();
    const { inclusivePrefixes, omit } = options;
    if (typeof inclusivePrefixes === "string") {
      throw new TypeError("inclusivePrefixes must be an array");
    }
    const isExclusive = options.exclusive === true;
    this.range = range;
    this.declares = isExclusive ? Declares.Used : Declares.Changed;
    this.order = Order.ByNamespace;
    this.keepsComments = options.comments === true;
    if (omit !== undefined) this.omissions = omissionsIn(range, rangesOf(omit));
    if (!isExclusive) this.inherited = inheritedByEach(range);
    else if (inclusivePrefixes !== undefined) {
      const listed = new Set(inclusivePrefixes.map((one) => (one === "#default" ? "" : one)));
      const inherited = Scope.inForce(range.scope).filter(({ qname }) => listed.has(qname.prefix));
      this.listed = listed;
      this.inherited = inheritedByEach(range, inherited);
    }
    if (!isExclusive && options.inheritXmlAttributes === true) {
      this.outerAttributes = (outerAttributesOf(range) ?? []).map(({ name, value }) => ({
        name: internName("xml", XML_NAMESPACE, name.localName),
        value,
      }));
      this.isRegular = this.outerAttributes.length === 0;
    }
  }

  /** By code points. JavaScript compares UTF-16 units, which puts astral characters before U+E000. */
  override compare(left: string, right: string): number {
    if (left === right) return 0;
    let at = 0;
    while (at < left.length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
    return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
  }

  override arrange(attributes: NamedValue[], isTop: boolean): NamedValue[] {
    if (isTop && this.outerAttributes.length > 0) {
      const own = new TextSet(attributes.map(({ name }) => name.qname.qualifiedName));
      for (const outer of this.outerAttributes) {
        if (!own.has(outer.name.qname.qualifiedName)) attributes.push(outer);
      }
    }
    return attributes.sort(
      ({ name: { qname: a } }, { name: { qname: b } }) =>
        this.compare(a.namespaceURI, b.namespaceURI) || this.compare(a.localName, b.localName),
    );
  }

  markup(cursor: Cursor, isTop: boolean): string {
    const { op, position } = cursor;
    if (op === Op.Reference) refuseUnexpanded(cursor, "Canonical XML has no entity references");
    if (op === Op.Doctype) return "";
    const text =
      op === Op.Comment
        ? commentMarkup(cursor, false)
        : instructionMarkup(cursor.name.qname.localName, cursor.data, false);
    if (!isTop || this.range.kind !== "document") return text;
    // A line feed parts the root from each comment or instruction outside it.
    return position > (this.rootStart ??= rootOf(this.range).start) ? `\n${text}` : `${text}\n`;
  }
}
