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
  /** How many declared types there are, counting none. */
  Types = 11,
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

export const enum Capacity {
  /** No record starts at this offset or later. */
  Words = 1 << 14,
  /** Names, spans or objects: with no more, an operand fits a 16-bit word. */
  Entries = 1 << 10,
  TextBytes = 1 << 15,
  /** A value of this many bytes is a string of its own, among the objects. */
  LongValue = 1 << 14,
  IndentWidth = 128,
  /** A ready string costs about 32 bytes, and saves making one at each use in each replay. */
  UsesOfARepeat = 3,
}
