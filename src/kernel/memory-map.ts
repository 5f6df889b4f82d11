/** What both sides know of the kernel's memory, which has a fixed size, and of its calls. */

export const enum Most {
  /** Bytes of input at a time. */
  Input = 2 << 20,
  /** Bytes of XML at a time, and of any one string. */
  Text = 1 << 20,
  Context = 1 << 15,
  Atoms = 1 << 15,
  AtomBytes = 1 << 19,
  Names = 1 << 15,
  /** Elements that a run can end although they began before it. */
  Guests = 32,
  Depth = 1 << 10,
  Bindings = 1 << 10,
  /** Attributes and declarations on one element. */
  Attributes = 1 << 8,
  NameLength = 255,
  UriLength = 256,
  Declarations = 1 << 7,
  /** Names or spans in a fragment: one that is all but full, and then a start tag. */
  Entries = 2 << 10,
  Words = 24 << 10,
  Buckets = 1 << 14,
  MarkupSets = 1 << 12,
  /** Entries in a Fast Infoset table of names or their parts. */
  Identifiers = 1 << 13,
  /** The same for values. */
  Strings = 1 << 16,
}

/** The bytes in a row of each table. */
export const enum Row {
  Atom = 64,
  Name = 32,
  Open = 32,
  Markup = 128,
  Binding = 8,
  Attribute = 8,
  Declaration = 32,
  Span = 16,
  String = 16,
}

/** Vectors are read and written whole, so this much room follows every run of bytes. */
export const enum Padding {
  Bytes = 64,
}

export const enum Address {
  /** The compiler's own constants lie below. */
  Outcomes = 1 << 12,
  Words = Outcomes + 64,
  SpanWords = Words + 2 * Most.Words,
  Repeats = SpanWords + 4 * Most.Entries,
  Spans = Repeats + 2 * Most.Entries,
  RecentSpans = Spans + Row.Span * Most.Entries,
  /** The indexes of the names of the fragment being written. */
  Slots = RecentSpans + 2 * Most.Buckets,
  Open = Slots + 4 * Most.Entries,
  /** For the content at each depth, a byte that is 1 under `xml:space="preserve"`. */
  Preserves = Open + Row.Open * Most.Depth,
  Bindings = Preserves + Most.Depth + Padding.Bytes,
  Attributes = Bindings + Row.Binding * Most.Bindings,
  Declarations = Attributes + Row.Attribute * Most.Attributes,
  Context = Declarations + Row.Declaration * Most.Declarations,
  AtomBuckets = Context + Most.Context + Padding.Bytes,
  NameBuckets = AtomBuckets + 4 * Most.Buckets,
  Atoms = NameBuckets + 4 * Most.Buckets,
  AtomBytes = Atoms + Row.Atom * Most.Atoms,
  Names = AtomBytes + Most.AtomBytes + Padding.Bytes,
  Identifiers = Names + Row.Name * Most.Names,
  Strings = Identifiers + 6 * 4 * Most.Identifiers,
  /** Only XML has locations and predictions, and only Fast Infoset has the tables that lie here. */
  Locations = Identifiers,
  Places = Locations + 12 * Most.Words,
  /** After a spare row, and on the edge of a cache line. */
  Markup = (Places + 2 * Most.Buckets + 2 * Row.Markup) & -Row.Markup,
  MarkupEnd = Markup + 2 * Row.Markup * Most.MarkupSets,
  Narrow = Strings + 3 * Row.String * Most.Strings,
  Wide = Narrow + Most.Text + (1 << 17),
  Input = Wide + 2 * (Most.Text + (1 << 17)),
  End = Input + Most.Input + Padding.Bytes,
}

/** The kernel for snapshots has no tables of names, and uses their room for these 32-bit words. */
export const enum Skim {
  Lanes = Address.Atoms,
  /** The addresses at which the two lists end. */
  OpenEnd = Lanes + 16,
  UsedEnd = OpenEnd + 4,
  /** The offsets of the elements that a run left open. */
  Open = UsedEnd + 4,
  /** Twice the index of each name that it met, and one more for an attribute's. */
  Used = Open + 4 * Most.Words,
  Stamps = Used + 8 * Most.Entries,
}

/** What may stand beside the elements that a run of XML starts at its lowest level. */
export const enum Level {
  /** Any content. */
  Content,
  /** What a document allows around its root. */
  Document,
  /** Nothing: the run is one element. */
  Element,
}

/** What a run of XML leaves out. */
export const enum Drop {
  Comments = 1,
  Instructions = 2,
  Whitespace = 4,
}

/** What the last call found, as indexes of 32-bit words from `Address.Outcomes`. */
export const enum Outcome {
  /** How many elements are open, and the fewest that were at any point. */
  Depth,
  LowestDepth,
  HasRoot,
  /** What the DTD's defaults added. */
  Growth,
  HasReplacement,
  /** Whether the last item that it kept is a CDATA section. */
  FollowsSection,
  /** Atoms, or 0. */
  Encoding,
  Version,
  /** 0 or 1, or -1 if the document does not say. */
  Standalone,
  DecodedSize,
  Lines,
  TrailingCharacters,
}

/** The items of a run's context. Each is this byte, then strings that end in a zero. */
export const enum Step {
  Done,
  /** A prefix and a URI. */
  Bind,
  /** No strings. The bindings so far belong to no element that the run can end. */
  Floor,
  /** A name: an open element, to which the bindings since the last step of another kind belong. */
  Enter,
  /** A byte of flags and four of growth, then an element's name, an attribute's and its default. */
  Declare,
}

export const enum Declared {
  Tokenized = 1 << 5,
}

/** The first fields of the rows that JavaScript reads, as indexes of 32-bit words. */
export const enum AtomField {
  Start,
  Length,
}

export const enum NameField {
  Prefix,
  Uri,
  Local,
}
