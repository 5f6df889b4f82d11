/**
 * writer/ spells a range as text, in one walk whose settings are a `Form`. It is the definition, and
 * the fallback, of what the kernel writes.
 */
import { joined } from "../base/strings.js";
import type { Binding, Name } from "../infoset/names.js";
import { Cursor } from "../store/cursor.js";
import { NOTHING } from "../store/fragment.js";
import { Op } from "../store/layout.js";
import { advancePast } from "../store/omissions.js";
import { INDENTS, isCharacters, isEnd, isStart } from "../store/records.js";
import type { Range } from "../store/store.js";
import { byCodePoint, byUnit, Declarations, topBindings } from "./declarations.js";
import { cdataSection, escapedName } from "./escape.js";
import type { Form, NamedValue } from "./form.js";
import { bindingsMarkup, markupOf, type NameMarkup, nameMarkup } from "./markup.js";
import { Declares, Order, Spacing } from "./rules.js";

/** Text is made of many small parts, which are best joined while they are young. */
export const TEXT_CHUNK: number = 1 << 15;

const MOST_RESPELLED = 1024;

export class Writer {
  /** Whether all has been written. */
  isDone: boolean = false;
  protected readonly range: Range;
  protected readonly form: Form;
  protected readonly cursor: Cursor;
  protected depth: number = 0;
  /** Text that is due before the next record. */
  protected due: string;
  private declarations: Declarations | undefined = undefined;
  private respelled: Map<Name, NameMarkup> | undefined = undefined;

  constructor(range: Range, form: Form) {
    this.range = range;
    this.form = form;
    this.cursor = Cursor.over(range);
    this.due = form.head;
  }

  /** The next `length` characters or somewhat more, or all that are left. */
  write(length: number): string {
    const { cursor, form } = this;
    // Made by `+`, so that V8 knows it for a string and reads its length without a look-up.
    let text = "";
    text += this.due;
    this.due = "";
    while (text.length < length && !this.isDone) {
      if (advancePast(cursor, form.omissions)) text = joined(text, this.record());
      else text += this.finish();
    }
    return text;
  }

  protected finish(): string {
    this.isDone = true;
    return this.form.tail;
  }

  protected spacing(): number {
    return this.form.layout?.spacingOf(this.cursor) ?? Spacing.None;
  }

  /** The record at the cursor. For an empty element that is one tag, its end record as well. */
  protected record(): string {
    const { form } = this;
    const { op } = this.cursor;
    const spacing = this.spacing();
    if (spacing === Spacing.Dropped) return "";
    let text = isStart(op) ? this.startTag() : isEnd(op) ? this.endTag() : this.leaf();
    if (spacing >= Spacing.Break) text = `\n${form.indent.repeat(spacing - Spacing.Break)}${text}`;
    return this.depth === 0 ? text + form.afterItem : text;
  }

  /** Enters the element at the cursor, and says what its tag declares. */
  protected enter(): readonly Binding[] {
    const { cursor, form } = this;
    const isTop = this.depth++ === 0;
    if (form.declares === Declares.None) return NOTHING;
    if (form.declares !== Declares.AsWritten) {
      return (this.declarations ??= new Declarations(form)).enter(cursor);
    }
    return isTop ? topBindings(form, cursor.bindings) : cursor.bindings;
  }

  /** The attributes of the tag that has just been entered, less the last quote. */
  protected attributes(): string {
    const { cursor, form } = this;
    const { attributeCount } = cursor;
    const inherited = this.depth === 1 ? form.inheritedAttributes : NOTHING;
    const needsSorting =
      inherited.length > 0 || (attributeCount > 1 && form.order !== Order.AsWritten);
    const sorted = needsSorting ? this.sortedAttributes(inherited) : undefined;
    let text = "";
    for (let index = 0; index < (sorted?.length ?? attributeCount); index++) {
      const name = this.markupOf(sorted?.[index].name ?? cursor.attributeName(index));
      text += index === 0 ? name.attribute : name.laterAttribute;
      text += form.escaping.attribute(
        sorted?.[index].value ?? this.valueOf(cursor.attributeRef(index)),
      );
    }
    return text;
  }

  private startTag(): string {
    const { cursor, form } = this;
    const markup = this.markupOf(cursor.name);
    const before = this.depth === 0 ? (form.beforeTree?.() ?? "") : "";
    const bindings = this.enter();
    const attributes = this.attributes();
    const closes = form.selfCloses && cursor.isEmptyElement();
    if (attributes === "" && bindings.length === 0 && !closes) return before + markup.startTag;
    const tag = before + markup.open + bindingsMarkup(bindings, form.escaping) + attributes;
    if (!closes) return tag + (attributes === "" ? ">" : '">');
    cursor.advance();
    this.spacing();
    this.depth--;
    return tag + (attributes === "" ? "/>" : '"/>');
  }

  private endTag(): string {
    this.depth--;
    this.declarations?.leave();
    return this.markupOf(this.cursor.name).endTag;
  }

  private leaf(): string {
    const { cursor, form } = this;
    const { op } = cursor;
    if (op === Op.Indent) return INDENTS[cursor.operand];
    if (op === Op.CData && form.keepsSections) return cdataSection(cursor.text, form.escaping);
    if (isCharacters(op)) return form.escaping.text(this.valueOf(cursor.operand));
    return op === Op.Comment && !form.keepsComments ? "" : form.markup(cursor, this.depth === 0);
  }

  private valueOf(ref: number): string {
    const { fragment } = this.cursor;
    const typed = fragment.typed(ref);
    return typed === undefined ? fragment.value(ref) : this.form.spellTyped(typed);
  }

  private markupOf(name: Name): NameMarkup {
    const { spellName } = this.form;
    if (spellName === undefined) return markupOf(name);
    const known = (this.respelled ??= new Map<Name, NameMarkup>()).get(name);
    if (known !== undefined) return known;
    if (this.respelled.size === MOST_RESPELLED) this.respelled.clear();
    const markup = nameMarkup(name, escapedName(spellName(name.qname)));
    this.respelled.set(name, markup);
    return markup;
  }

  private sortedAttributes(inherited: readonly NamedValue[]): NamedValue[] {
    const { cursor, form } = this;
    const all: NamedValue[] = [];
    for (let index = 0; index < cursor.attributeCount; index++) {
      all.push({
        name: cursor.attributeName(index),
        value: this.valueOf(cursor.attributeRef(index)),
      });
    }
    if (inherited.length > 0) {
      const own = new Set(all.map(({ name }) => name.qname.qualifiedName));
      for (const one of inherited) if (!own.has(one.name.qname.qualifiedName)) all.push(one);
    }
    const { spellName = (name) => name.qualifiedName } = form;
    return all.sort(({ name: { qname: a } }, { name: { qname: b } }) =>
      form.order === Order.ByName
        ? byUnit(spellName(a), spellName(b))
        : byCodePoint(a.namespaceURI, b.namespaceURI) || byCodePoint(a.localName, b.localName),
    );
  }
}
