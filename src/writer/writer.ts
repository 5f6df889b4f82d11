/**
 * writer/ spells a range as text, in one walk whose settings are a `Form`. It is the definition, and
 * the fallback, of what the kernel writes.
 */
import { joined } from "../base/strings.js";
import type { Binding } from "../infoset/names.js";
import { Cursor } from "../store/cursor.js";
import { NOTHING } from "../store/fragment.js";
import { Op } from "../store/layout.js";
import { advancePast } from "../store/omissions.js";
import { INDENTS, isCharacters, isEnd, isStart } from "../store/records.js";
import type { Range } from "../store/store.js";
import { Declarations } from "./declarations.js";
import type { Form, NamedValue } from "./form.js";
import { bindingsMarkup } from "./markup.js";
import { Declares, Spacing } from "./rules.js";

/** Text is made of many small parts, which are best joined while they are young. */
export const TEXT_CHUNK: number = 1 << 15;

export class Writer {
  /** Whether all has been written. */
  isDone: boolean = false;
  protected readonly range: Range;
  protected readonly form: Form;
  protected readonly cursor: Cursor;
  protected depth: number = 0;
  /** Text that is due before the next record. */
  protected due: string;
  /** What is left of a long value, which is written a slice at a time, after `due`. */
  protected rest: string = "";
  private restIsEscaped: boolean = false;
  private declarations: Declarations | undefined = undefined;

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
      if (this.rest !== "") text += this.nextSlice();
      else if (advancePast(cursor, form.omissions)) text = joined(text, this.record());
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
    return (isTop ? form.topBindings?.(cursor.bindings) : undefined) ?? cursor.bindings;
  }

  /** The attributes of the tag that has just been entered, less the last quote. */
  protected attributes(): string {
    const { cursor, form } = this;
    const { attributeCount } = cursor;
    const isTop = this.depth === 1;
    const sorted =
      attributeCount > 1 || isTop ? form.arrange?.(this.namedValues(), isTop) : undefined;
    let text = "";
    for (let index = 0; index < (sorted?.length ?? attributeCount); index++) {
      const name = form.markupOf(sorted?.[index].name ?? cursor.attributeName(index));
      text += index === 0 ? name.attribute : name.laterAttribute;
      text += form.escaping.attribute(
        sorted?.[index].value ?? this.valueOf(cursor.attributeRef(index)),
      );
    }
    return text;
  }

  private startTag(): string {
    const { cursor, form } = this;
    const markup = form.markupOf(cursor.name);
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
    return this.form.markupOf(this.cursor.name).endTag;
  }

  private leaf(): string {
    const { cursor, form } = this;
    const { op } = cursor;
    if (op === Op.Indent) return INDENTS[cursor.operand];
    if (isCharacters(op) && !(op === Op.CData && form.keepsSections)) {
      const value = this.valueOf(cursor.operand);
      return this.putsOff(value, false) ? "" : form.escaping.text(value);
    }
    if (op === Op.Comment && !form.keepsComments) return "";
    const markup = form.markup(cursor, this.depth === 0);
    return this.putsOff(markup, true) ? "" : markup;
  }

  /** In one chunk, a long value would be copied whole at each step of its way out. */
  private putsOff(text: string, isEscaped: boolean): boolean {
    if (text.length <= 2 * TEXT_CHUNK || this.depth === 0) return false;
    this.rest = text;
    this.restIsEscaped = isEscaped;
    return true;
  }

  private nextSlice(): string {
    const { rest } = this;
    const end = TEXT_CHUNK + ((rest.codePointAt(TEXT_CHUNK - 1) ?? 0) > 0xffff ? 1 : 0);
    const slice = rest.slice(0, end);
    this.rest = rest.slice(end);
    return this.restIsEscaped ? slice : this.form.escaping.text(slice);
  }

  private valueOf(ref: number): string {
    const { fragment } = this.cursor;
    const typed = fragment.typed(ref);
    return typed === undefined ? fragment.value(ref) : this.form.spellTyped(typed);
  }

  private namedValues(): NamedValue[] {
    const { cursor } = this;
    const all: NamedValue[] = [];
    for (let index = 0; index < cursor.attributeCount; index++) {
      all.push({
        name: cursor.attributeName(index),
        value: this.valueOf(cursor.attributeRef(index)),
      });
    }
    return all;
  }
}
