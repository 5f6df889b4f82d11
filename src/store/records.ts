/** Reading the words that layout.ts describes. */
import type { AttributeType } from "../infoset/handler.js";
import { Capacity, Head, Op, Ref, Slot, type Value } from "./layout.js";

/** 16 bits a word, unless one huge start tag needs more. */
export type Words = Uint16Array | Int32Array;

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

/** Indexed by `width << 1 | tabs`: a line feed and that many spaces or tabs. */
export const INDENTS: readonly string[] = Array.from(
  { length: Capacity.IndentWidth * 2 },
  (_, index) => ["\n", (index & 1 ? "\t" : " ").repeat(index >> 1)].join(""),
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
