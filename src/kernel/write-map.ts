/** What both sides know of the writing kernel's memory, which has a fixed size, and of its calls. */

export const enum Most {
  /** In a fragment. */
  Words = 1 << 15,
  Names = 1 << 11,
  Characters = 1 << 16,
  /** Attributes that are sorted, and declarations, on one tag. */
  OnOneTag = 1 << 8,
  /** Declarations that are in scope in the output. */
  Written = 1 << 12,
  /** Characters of a name or a URI. */
  Spelling = 1 << 9,
  PieceBytes = 1 << 20,
  IndentUnit = 16,
  /** Bytes at a time. The record that passes this is still finished. */
  Output = 1 << 20,
}

export const enum Address {
  /** The compiler's own constants lie below. */
  Outcomes = 1 << 12,
  Words = Outcomes + 64,
  /** The address of the piece for each of the fragment's names. */
  Slots = Words + 2 * Most.Words,
  /** The same for the declarations that a top element inherits. */
  Inherited = Slots + 4 * Most.Names,
  Spacings = Inherited + 4 * Most.OnOneTag,
  /** A line feed, and the deepest indentation. */
  Break = Spacings + Most.Words,
  Sorted = Break + 256 * Most.IndentUnit,
  Written = Sorted + 16 * Most.OnOneTag,
  Narrow = Written + 12 * Most.Written,
  Wide = Narrow + Most.Characters + 64,
  Pieces = Wide + 2 * Most.Characters + 64,
  Output = Pieces + Most.PieceBytes + 64,
  /** No attribute or declaration starts here or later. */
  OutputFull = Output + Most.Output + (1 << 18),
  End = OutputFull + (1 << 20),
}

/** The fields of a piece, as indexes of 32-bit words. Its bytes follow them. */
export const enum PieceField {
  Length,
  Prefix,
  Uri,
  Binding,
  LocalStart,
  Written,
  SeenIn,
  ListedIn,
  Count,
}

/** The settings of a form that are on or off. */
export const enum Flag {
  SelfCloses = 1,
  KeepsSections = 2,
  KeepsComments = 4,
  DecimalReferences = 8,
  HasLayout = 16,
  /** What is at the top needs nothing that only JavaScript knows. */
  TakesTop = 32,
}

/** What the last call found, as indexes of 32-bit words from `Address.Outcomes`. */
export const enum Outcome {
  /** The address after what has been written. */
  End,
  Depth,
  /** Whether it stopped inside a start tag, of which it wrote all that comes before the attributes. */
  OwesAttributes,
}
