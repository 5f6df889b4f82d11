import type { Location } from "../infoset/handler.js";
import type { Doctype, EntityReference } from "../infoset/items.js";
import type { Binding, Name } from "../infoset/names.js";
import type { StoredValue } from "../infoset/typed-value.js";
import { Fragment, NOTHING } from "./fragment.js";
import { Attribute, Extent, Head, Op, Slot } from "./layout.js";
import {
  attributeAt,
  fragmentOf,
  INDENTS,
  isEnd,
  isStart,
  isText,
  offsetOf,
  opOf,
  positionOf,
  recordEnd,
} from "./records.js";
import { endOfElement, type Range, type Store } from "./store.js";

/** Where a cursor stands before its first record. */
export const NO_FRAGMENT: Fragment = new Fragment(
  { words: new Uint16Array(0), length: 0, repeatCount: 0, names: NOTHING, locations: undefined },
  { narrow: "", wide: "", objects: NOTHING },
  0,
);

/** Steps through the records between two positions. The getters describe the current record. */
export class Cursor {
  readonly store: Store;
  fragment: Fragment = NO_FRAGMENT;
  /** The record's offset in `fragment`. */
  at: number = 0;
  op: Op = Op.Doctype;
  operand: number = 0;
  private readonly end: number;
  /** The position of the fragment's first word. */
  private base: number = 0;
  private nextAt: number = 0;
  /** Where to leave this fragment. */
  private stopAt: number = 0;

  constructor(store: Store, start: number, end: number) {
    this.store = store;
    this.end = end;
    this.seek(start);
  }

  static over({ store, start, end }: Range): Cursor {
    return new Cursor(store, start, end);
  }

  /** A cursor that stands on the record at `position`. */
  static on(store: Store, position: number): Cursor {
    const cursor = new Cursor(store, position, positionOf(store.fragments.length, 0));
    cursor.advance();
    return cursor;
  }

  get position(): number {
    return this.base + this.at;
  }

  /** The position of the record that `advance` will reach. */
  get nextPosition(): number {
    const atEdge = this.nextAt === this.fragment.length && this.fragment !== NO_FRAGMENT;
    return atEdge ? this.base + positionOf(1, 0) : this.base + this.nextAt;
  }

  get name(): Name {
    return this.fragment.names[this.operand];
  }

  get bindings(): readonly Binding[] {
    return this.fragment.bindings(this.at);
  }

  get attributeCount(): number {
    return this.fragment.words[this.at + Slot.AttributeCount];
  }

  /** The content of characters or a comment. */
  get text(): string {
    return this.op === Op.Indent ? INDENTS[this.operand] : this.fragment.value(this.operand);
  }

  /** The data of an instruction. */
  get data(): string {
    return this.fragment.value(this.fragment.words[this.at + 1]);
  }

  /** The stored value itself, which a user must not be given. */
  get typed(): StoredValue {
    return this.fragment.object(this.operand) as StoredValue;
  }

  get reference(): EntityReference {
    return this.fragment.object(this.operand) as EntityReference;
  }

  get doctype(): Doctype {
    return this.fragment.object(this.operand) as Doctype;
  }

  get location(): Location | undefined {
    return this.fragment.location(this.at);
  }

  /** Where the attribute's name is in the fragment's names. */
  attributeSlot(index: number): number {
    return this.fragment.words[attributeAt(this.at, index)] >> Attribute.FlagBits;
  }

  attributeName(index: number): Name {
    return this.fragment.names[this.attributeSlot(index)];
  }

  attributeFlags(index: number): number {
    return this.fragment.words[attributeAt(this.at, index)] & Attribute.FlagMask;
  }

  /** A reference for `fragment.value` or `fragment.typed`. */
  attributeRef(index: number): number {
    return this.fragment.words[attributeAt(this.at, index) + 1];
  }

  attributeValue(index: number): string {
    return this.fragment.value(this.attributeRef(index));
  }

  /** Whether a record that is not text follows, in this fragment and before the end. */
  get hasMoreHere(): boolean {
    return this.nextAt < this.stopAt && !isText(opOf(this.fragment.words[this.nextAt]));
  }

  /** Whether a tag follows, in this fragment and before the end. */
  get isBeforeTag(): boolean {
    return this.nextAt < this.stopAt && opOf(this.fragment.words[this.nextAt]) <= Op.EndScope;
  }

  /** Whether this start record's element plainly holds one text, or nothing, and ends in the range. */
  get isLeafElement(): boolean {
    const { words } = this.fragment;
    const extent = words[this.at + Slot.Extent];
    const inside = this.at + extent - this.nextAt;
    const isNear = extent < Extent.Far && this.at + extent < this.stopAt;
    return isNear && (inside === 0 || (inside === 1 && opOf(words[this.nextAt]) === Op.Text));
  }

  /** What such an element holds. */
  get leafText(): string {
    const head = this.fragment.words[this.nextAt];
    return opOf(head) === Op.Text ? this.fragment.value(head >> Head.OpBits) : "";
  }

  /** How many words are left to read in this fragment. */
  get wordsLeft(): number {
    return this.stopAt - this.at;
  }

  /** Whether this start record's end record comes next. */
  isEmptyElement(): boolean {
    const { words, length } = this.fragment;
    return isEnd(this.nextAt < length ? opOf(words[this.nextAt]) : (this.peek() ?? Op.Text));
  }

  /** What this start tag's `xml:space` says (XML 1.0 §2.10), or undefined if it says nothing. */
  preservesSpace(): boolean | undefined {
    for (let index = 0; index < this.attributeCount; index++) {
      if (this.attributeName(index).qname.qualifiedName !== "xml:space") continue;
      const value = this.attributeValue(index);
      if (value === "preserve" || value === "default") return value === "preserve";
    }
    return undefined;
  }

  /** Moves to the next record. At the end it returns false and stays where it was. */
  advance(): boolean {
    if (this.nextAt >= this.stopAt && !this.enterNextFragment()) return false;
    const { words } = this.fragment;
    const at = (this.at = this.nextAt);
    const head = words[at];
    this.op = opOf(head);
    this.operand = head >> Head.OpBits;
    this.nextAt = recordEnd(words, at);
    return true;
  }

  /** Moves to the next start record, at whatever depth. */
  advanceToElement(): boolean {
    while (this.advance()) if (isStart(this.op)) return true;
    return false;
  }

  /** The op of the record that `advance` will reach. */
  peek(): Op | undefined {
    const position = this.nextPosition;
    if (position >= this.end) return undefined;
    return opOf(this.store.fragments[fragmentOf(position)].words[offsetOf(position)]);
  }

  /** Moves from a start record to its end record, in constant time. */
  skipToEnd(): void {
    const extent = this.fragment.words[this.at + Slot.Extent];
    if (extent >= Extent.Far) this.seek(endOfElement(this.store, this.position));
    else this.nextAt = this.at + extent;
    this.advance();
  }

  moveTo(position: number): void {
    this.seek(position);
    this.advance();
  }

  /** Makes `position` the place that `advance` reaches next. */
  seek(position: number): void {
    this.nextAt = offsetOf(position);
    this.base = position - this.nextAt;
    this.fragment = position < this.end ? this.store.fragments[fragmentOf(position)] : NO_FRAGMENT;
    const endsHere = fragmentOf(position) === fragmentOf(this.end);
    this.stopAt = endsHere ? offsetOf(this.end) : this.fragment.length;
  }

  private enterNextFragment(): boolean {
    const position = this.nextPosition;
    if (position >= this.end) return false;
    this.seek(position);
    return true;
  }
}
