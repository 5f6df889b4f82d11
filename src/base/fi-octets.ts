/** The bit patterns of Fast Infoset (X.891 Annex C), which the codec and the kernel share. */

/** The first octet of an item, with its flag bits clear. */
export const enum Item {
  HasAttributes = 0x40,
  NamespaceAttributes = 0x38,
  LiteralElementName = 0x3c,
  LiteralAttributeName = 0x78,
  Chunk = 0x80,
  IndexedChunk = 0xa0,
  AfterChunks = 0xc0,
  Notation = 0xc0,
  Doctype = 0xc4,
  Reference = 0xc8,
  Namespace = 0xcc,
  UnparsedEntity = 0xd0,
  Instruction = 0xe1,
  Comment = 0xe2,
  Terminator = 0xf0,
  TwoTerminators = 0xff,
}

/** The two low bits of an item say whether each of two strings follows. */
export const enum Has {
  /** A system identifier, or a prefix. */
  First = 2,
  /** A public identifier, or a namespace. */
  Second = 1,
  Mask = 3,
}

/** The optional components of a document, in the order in which they follow. */
export const enum Component {
  AdditionalData = 0x40,
  InitialVocabulary = 0x20,
  Notations = 0x10,
  UnparsedEntities = 0x08,
  Encoding = 0x04,
  Standalone = 0x02,
  Version = 0x01,
}

/** How the octets of a literal stand for characters. */
export const enum Form {
  Utf8,
  Utf16,
  Alphabet,
  Algorithm,
}

export const enum Octet {
  /** On bit 1: an index follows, not a literal. */
  Indexed = 0x80,
  EmptyValue = 0xff,
}

/**
 * A literal value starts on bit 1 and a chunk on bit 3, so their fields lie this far up the octet.
 */
export const enum Shift {
  Value = 4,
  Chunk = 2,
}

/** Above the two bits of `Form`: the string is to be added to its table. */
export const ADD_TO_TABLE = 4;

/** What an index may stand for without counting as growth. The usual policy stays below it. */
export const ORDINARY_ENTRY_BYTES = 128;

export const CDATA_ALGORITHM = 10;
