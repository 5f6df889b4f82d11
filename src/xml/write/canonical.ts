import { joined } from "../../base/strings.js";
import { rangeOf, rangesOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { type Binding, internBinding } from "../../infoset/names.js";
import { NamespaceStack } from "../../infoset/namespaces.js";
import { Scope, standingAlone } from "../../infoset/scope.js";
import { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { refuseUnexpanded } from "../../store/navigate.js";
import { omissionsIn } from "../../store/omissions.js";
import { outerAttributesOf } from "../../store/outer-attributes.js";
import { isCharacters, isEnd, isStart } from "../../store/records.js";
import { inheritedByEach } from "../../store/repetition.js";
import type { Range, XmlAttribute } from "../../store/store.js";
import { type Escaping, ESCAPING_10 } from "./escape.js";
import { bindingsMarkup, commentMarkup, instructionMarkup, markupOf } from "./markup.js";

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
  return new Canonicalizer(rangeOf(buffer), options).write();
}

class Canonicalizer {
  private readonly range: Range;
  private readonly cursor: Cursor;
  private readonly options: CanonicalOptions;
  /** §2.3 has one set of references, whatever the version of XML. */
  private readonly escaping: Escaping = ESCAPING_10;
  private readonly inclusivePrefixes: ReadonlySet<string>;
  private readonly inherited: readonly Binding[];
  private readonly inheritedAttributes: readonly XmlAttribute[];
  /** The declarations written so far, and where each open element's begin. */
  private readonly written: NamespaceStack = new NamespaceStack();
  private readonly firstWritten: number[] = [];

  constructor(range: Range, options: CanonicalOptions) {
    const { inclusivePrefixes = [] } = options;
    if (typeof inclusivePrefixes === "string") {
      throw new TypeError("inclusivePrefixes must be an array");
    }
    this.range = range;
    this.cursor = Cursor.over(range);
    this.options = options;

    this.inclusivePrefixes = new Set(
      inclusivePrefixes.map((prefix) => (prefix === "#default" ? "" : prefix)),
    );
    this.inherited = inheritedByEach(
      range,
      Scope.inForce(range.scope).filter(
        ({ qname }) => options.exclusive !== true || this.inclusivePrefixes.has(qname.prefix),
      ),
    );
    const inherits = options.inheritXmlAttributes === true && options.exclusive !== true;
    this.inheritedAttributes = (inherits ? outerAttributesOf(range) : undefined) ?? [];
  }

  write(): string {
    const { cursor, firstWritten } = this;
    let text = "";
    let afterRoot = false;
    const omissions = omissionsIn(this.range, rangesOf(this.options.omit));
    while (cursor.advance()) {
      const omittedTo = omissions?.get(cursor.position);
      if (omittedTo !== undefined) {
        afterRoot ||= isStart(cursor.op);
        cursor.seek(omittedTo);
      } else if (isStart(cursor.op)) {
        text = joined(text, this.startTag());
        afterRoot = true;
      } else if (isEnd(cursor.op)) {
        this.written.truncate(firstWritten.pop() ?? 0);
        text = joined(text, markupOf(cursor.name).endTag);
      } else {
        const leaf = this.leaf();
        // §2.3: a line feed parts the root from each comment or instruction outside it.
        const isOutside =
          leaf !== "" && firstWritten.length === 0 && this.range.kind === "document";
        text = joined(text, !isOutside ? leaf : afterRoot ? `\n${leaf}` : `${leaf}\n`);
      }
    }
    return text;
  }

  private leaf(): string {
    const { cursor } = this;
    if (isCharacters(cursor.op)) return this.escaping.text(cursor.text);
    if (cursor.op === Op.Instruction) {
      return instructionMarkup(cursor.name.qname.localName, cursor.data, false);
    }
    if (cursor.op === Op.Reference) {
      refuseUnexpanded(cursor, "Canonical XML has no entity references");
    }
    return cursor.op === Op.Comment && this.options.comments === true
      ? commentMarkup(cursor, false)
      : "";
  }

  private startTag(): string {
    const { cursor, escaping } = this;
    const isTop = this.firstWritten.length === 0;
    const attributes = attributesOf(cursor);
    if (isTop && this.inheritedAttributes.length > 0) {
      const own = new Set(attributes.map(({ name }) => name.qualifiedName));
      for (const inherited of this.inheritedAttributes) {
        if (!own.has(inherited.name.qualifiedName)) attributes.push(inherited);
      }
    }
    attributes.sort(
      (a, b) =>
        byCodePoint(a.name.namespaceURI, b.name.namespaceURI) ||
        byCodePoint(a.name.localName, b.name.localName),
    );
    let tag = `<${cursor.name.qname.qualifiedName}${bindingsMarkup(this.declarations(isTop, attributes), escaping)}`;
    for (const { name, value } of attributes) {
      tag += ` ${name.qualifiedName}="${escaping.attribute(value)}"`;
    }
    return `${tag}>`;
  }

  /** Those that are wanted here and differ from what has been written above. */
  private declarations(isTop: boolean, attributes: readonly XmlAttribute[]): Binding[] {
    const { cursor, written } = this;
    let wanted = isTop ? standingAlone(this.inherited, cursor.bindings) : cursor.bindings;
    if (this.options.exclusive === true) {
      // Exclusive XML Canonicalization §3: the listed prefixes, and those that names use.
      const used = [
        cursor.name.qname,
        ...attributes.map(({ name }) => name).filter(({ prefix }) => prefix !== ""),
      ];
      wanted = [
        ...wanted.filter(({ qname }) => this.inclusivePrefixes.has(qname.prefix)),
        ...used.map(({ prefix, namespaceURI }) => internBinding(prefix, namespaceURI)),
      ];
    }
    const first = written.bindings.length;
    this.firstWritten.push(first);
    for (const binding of wanted) {
      if ((written.lookup(binding.qname.prefix) ?? "") !== binding.qname.namespaceURI) {
        written.declare(binding, first);
      }
    }
    return written.bindings
      .slice(first)
      .sort((a, b) => byCodePoint(a.qname.prefix, b.qname.prefix));
  }
}

function attributesOf(cursor: Cursor): XmlAttribute[] {
  return Array.from({ length: cursor.attributeCount }, (_, index) => ({
    name: cursor.attributeName(index).qname,
    value: cursor.attributeValue(index),
  }));
}

/** JavaScript compares UTF-16 units, which puts astral characters before U+E000. */
function byCodePoint(a: string, b: string): number {
  if (a === b) return 0;
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}
