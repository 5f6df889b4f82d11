/**
 * The layout of the structure array. Snapshots hold these words as they are, so changing anything
 * here means a new snapshot version and a migration.
 *
 * A fragment's words are its records, then its spans, then its repeats. A record is one event and
 * never crosses a fragment's edge. Its first word is `operand << 4 | op`:
 *
 *     op           operand   further words
 *     Start        name      extent, n, n × (attribute, value)
 *     StartScope   name      the same, then m, m × binding
 *     End          name
 *     EndScope     name      m, m × binding (those of its start tag)
 *     Indent       indent
 *     Text         value
 *     CData        value
 *     Comment      value
 *     Instruction  name      value
 *     Typed, Reference, Doctype: the operand is a value of kind Object
 *
 * - name, binding: an index into the fragment's names.
 * - extent: how many words lie from this record to its end record, or `Extent.Far` and more.
 * - attribute: `name << 5 | defaulted << 4 | declared type`.
 * - value: `index << 2 | kind`.
 * - span: two words, the start and end of a value in one of the fragment's two strings.
 * - repeat: a value of kind Narrow or Wide that is used often, and so is kept as a ready string.
 *
 * No word points outside its fragment, so stores can share fragments.
 */
import type { AttributeType } from "../infoset/handler.js";

/** 16 bits a word, unless one huge start tag needs more. */
export type Words = Uint16Array | Int32Array;

export const enum Op {
  Start,
  StartScope,
  End,
  EndScope,
  Indent,
  Text,
  CData,
  Typed,
  Comment,
  Instruction,
  Reference,
  Doctype,
}

export const enum Head {
  OpBits = 4,
  OpMask = 15,
}

/** The words of a start record. */
export const enum Slot {
  Extent = 1,
  AttributeCount = 2,
  Attributes = 3,
}

export const enum Extent {
  /**
   * Plus k, for the k-th element that a fragment leaves open: the store's `farEnds` has its end.
   */
  Far = 1 << 14,
}

export const enum Attribute {
  TypeMask = 15,
  Defaulted = 16,
  FlagBits = 5,
  FlagMask = 31,
}

export const enum Value {
  /** Indexes the repeats. */
  Repeat,
  /** Indexes the spans: a part of the Latin-1 string. */
  Narrow,
  /** Indexes the spans: a part of the string of everything else. */
  Wide,
  /** Indexes the objects. */
  Object,
}

export const enum Ref {
  KindBits = 2,
  KindMask = 3,
}

/** Indexed by the type bits of an attribute. */
export const ATTRIBUTE_TYPES: readonly (AttributeType | undefined)[] = [
  undefined,
  "CDATA",
  "ID",
  "IDREF",
  "IDREFS",
  "ENTITY",
  "ENTITIES",
  "NMTOKEN",
  "NMTOKENS",
  "NOTATION",
  "ENUMERATION",
];

export const enum Capacity {
  /** No record starts at this offset or later. */
  Words = 1 << 14,
  /** Names, spans or objects: with no more, an operand fits a 16-bit word. */
  Entries = 1 << 10,
  TextBytes = 1 << 15,
  /** A value of this many bytes is a string of its own, among the objects. */
  LongValue = 1 << 14,
  IndentWidth = 128,
}

/** Indexed by `width << 1 | tabs`: a line feed and that many spaces or tabs. */
export const INDENTS: readonly string[] = Array.from(
  { length: Capacity.IndentWidth * 2 },
  (_, index) =>
    String.fromCharCode(0x0a, ...new Array<number>(index >> 1).fill(index & 1 ? 0x09 : 0x20)),
);

/**
 * A record's place in a store. The place after a fragment's last record is the next one's first.
 */
export function positionOf(fragment: number, offset: number): number {
  return fragment * Capacity.Words + offset;
}

export function fragmentOf(position: number): number {
  return (position / Capacity.Words) | 0;
}

export function offsetOf(position: number): number {
  return position & (Capacity.Words - 1);
}

export function opOf(head: number): Op {
  return head & Head.OpMask;
}

export function kindOf(value: number): Value {
  return value & Ref.KindMask;
}

export function isStart(op: Op): boolean {
  return op <= Op.StartScope;
}

export function isEnd(op: Op): boolean {
  return op === Op.End || op === Op.EndScope;
}

export function isText(op: Op): boolean {
  return op === Op.Text || op === Op.Indent;
}

/** Text, however it is held. */
export function isCharacters(op: Op): boolean {
  return op >= Op.Indent && op <= Op.Typed;
}

/** The offset of an attribute's first word; at `index` = n, of whatever follows the attributes. */
export function attributeAt(start: number, index: number): number {
  return start + Slot.Attributes + 2 * index;
}

/** The offset of the count of bindings in a StartScope or EndScope record. */
export function bindingsAt(words: Words, at: number): number {
  return isStart(opOf(words[at])) ? attributeAt(at, words[at + Slot.AttributeCount]) : at + 1;
}

/** The offset just past the record at `at`. */
export function recordEnd(words: Words, at: number): number {
  switch (opOf(words[at])) {
    case Op.Start:
      return attributeAt(at, words[at + Slot.AttributeCount]);
    case Op.StartScope:
    case Op.EndScope: {
      const count = bindingsAt(words, at);
      return count + 1 + words[count];
    }
    case Op.Instruction:
      return at + 2;
    default:
      return at + 1;
  }
}
