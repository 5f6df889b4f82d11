import { quote, XmlError, type XmlErrorCode } from "../base/errors.js";
import { joined } from "../base/strings.js";
import { bufferOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { isWhitespace } from "../infoset/characters.js";
import { lexicalForm } from "../infoset/lexical.js";
import { expandedName, type QName } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { copyTypedValue } from "../infoset/typed-value.js";
import { Cursor } from "../store/cursor.js";
import { Op } from "../store/layout.js";
import { elementAt, refuseUnexpanded } from "../store/navigate.js";
import { PathFinder } from "../store/paths.js";
import { isEnd, isStart } from "../store/records.js";
import type { Range } from "../store/store.js";
import { type Encoded, spelled } from "../xs/simple-type.js";
import { normalizedFor, type ValueContext, type ValueDecoder } from "../xs/value-decoder.js";
import { Is, type Layout, type Part, type SimpleShape } from "./model.js";

const NAMES_IN_A_MESSAGE = 12;

/** Where a decoder stands in a buffer: it reads text and finds children, and words what is wrong. */
export class ElementReader implements ValueContext {
  readonly keepsDigits: boolean = true;
  readonly cursor: Cursor;
  readonly skipsUnknown: boolean;
  scope: Scope | undefined;
  /** The child that the cursor stands on, or undefined at the end of its parent. */
  next: QName | undefined = undefined;
  /** The start of the element that is being read. */
  elementAt: number;
  private readonly range: Range;

  constructor(range: Range, skipsUnknown: boolean) {
    this.range = range;
    this.cursor = Cursor.on(range.store, range.start);
    this.skipsUnknown = skipsUnknown;
    this.scope = range.scope;
    this.elementAt = range.start;
  }

  lookupNamespaceURI(prefix: string): string | undefined {
    return Scope.lookup(this.scope, prefix);
  }

  /** Moves to the next child that `layout` should see, or to the end of the element. */
  advanceToChild(layout: Layout): void {
    const { cursor } = this;
    for (;;) {
      cursor.advance();
      const { op } = cursor;
      if (op === Op.Indent) continue;
      if (isStart(op)) {
        this.next = cursor.name.qname;
        if (!this.skipsUnknown || layout.knows(this.next)) return;
        cursor.skipToEnd();
      } else if (isEnd(op)) {
        this.next = undefined;
        return;
      } else if (!isWhitespace(this.characters()) && !this.skipsUnknown) {
        this.fail(`Expected only elements, but found the text ${quote(this.characters().trim())}`);
      }
    }
  }

  /**
   * Reads from a start tag to its end tag. A typed value that is all the content stays one. Where
   * the text is a value, no child may be skipped: what is left would be another value.
   */
  content(skipsChildren: boolean = false): Encoded {
    const { cursor } = this;
    cursor.advance();
    if (cursor.op === Op.Typed && isEnd(cursor.peek() ?? Op.End)) {
      const typed = copyTypedValue(cursor.typed);
      cursor.advance();
      return typed;
    }
    let text = "";
    for (; !isEnd(cursor.op); cursor.advance()) {
      if (cursor.op === Op.Text && text === "") text = cursor.fragment.value(cursor.operand);
      else if (!isStart(cursor.op)) text = joined(text, this.characters());
      else if (skipsChildren) cursor.skipToEnd();
      else this.fail(`Expected only text, but found ${expandedName(cursor.name.qname)}`);
    }
    return text;
  }

  /** The text of a record that is not a tag. */
  characters(): string {
    const { cursor } = this;
    if (cursor.op === Op.Reference) refuseUnexpanded(cursor, "It has no value to decode");
    if (cursor.op === Op.Typed) return lexicalForm(cursor.typed);
    return cursor.op === Op.Comment || cursor.op === Op.Instruction ? "" : cursor.text;
  }

  attribute(index: number): Encoded {
    const { fragment } = this.cursor;
    const ref = this.cursor.attributeRef(index);
    const typed = fragment.typed(ref);
    return typed === undefined ? fragment.value(ref) : copyTypedValue(typed);
  }

  /** The value of a part of a simple type. */
  simpleValue(part: Part, source: Encoded): unknown {
    const { type, takesRawText } = part.shape as SimpleShape;
    // Nearly all text is normalised as it comes, and looking at it twice costs a tenth of the time.
    const value =
      takesRawText && typeof source === "string" ? type.decode(source, this) : undefined;
    return value ?? this.value(type, source, part.is === Is.Attribute ? part.name : undefined);
  }

  /** The value of the element's content or, if `attribute` is given, of that. */
  value<T>(type: ValueDecoder<T>, source: Encoded, attribute?: QName): T {
    const stored = typeof source === "string" ? undefined : type.fromTyped?.(source);
    const value = stored ?? type.decode(normalizedFor(type, spelled(source)), this);
    if (value !== undefined) return value;
    const problem = `Expected a valid ${type.name}, but found ${quote(spelled(source))}`;
    return this.fail(problem, "invalid-value", attribute);
  }

  /** The element at the cursor, which moves to its end. */
  mark(): XmlBuffer {
    const { cursor } = this;
    const range = elementAt(cursor.store, cursor.position, this.scope);
    cursor.skipToEnd();
    return bufferOf(range);
  }

  /** Refuses what stands at the cursor, in place of one of these. */
  expected(names: readonly string[]): never {
    const shown = [...new Set(names)];
    if (shown.length > NAMES_IN_A_MESSAGE) shown.splice(NAMES_IN_A_MESSAGE, Infinity, "others");
    const found = this.next === undefined ? "the end of the element" : expandedName(this.next);
    return this.fail(
      `Expected ${shown.join(" or ") || "nothing that can exist"}, but found ${found}`,
    );
  }

  fail(problem: string, code: XmlErrorCode = "not-valid", attribute?: QName): never {
    const { store } = this.range;
    const element = new PathFinder(this.range).elementAt(this.elementAt);
    const path =
      (element?.path ?? "") + (attribute === undefined ? "" : `/@${attribute.qualifiedName}`);
    const at = isStart(this.cursor.op) ? this.cursor : Cursor.on(store, this.elementAt);
    throw new XmlError(code, `At ${path}: ${problem}`, {
      ...at.location,
      systemId: store.systemId,
      path,
    });
  }
}
