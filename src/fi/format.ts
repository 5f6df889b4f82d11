/** The constants of ITU-T X.891 | ISO/IEC 24824-1, Annex C. */
import type { TypedValue } from "../infoset/typed-value.js";

/** Java's library numbers user alphabets and algorithms, and spells floats, in its own way. */
export type Dialect = "standard" | "java";

export function checkDialect(dialect: unknown): void {
  if (dialect !== undefined && dialect !== "standard" && dialect !== "java") {
    throw new RangeError('dialect must be "standard" or "java"');
  }
}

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

export const TABLE_CAPACITY: number = 1 << 20;
export const LAST_TYPE_INDEX = 256;

/** Algorithms 1 to 9. */
export const ALGORITHM_TYPES: readonly Exclude<TypedValue["type"], "custom">[] = [
  "hex",
  "base64",
  "short",
  "int",
  "long",
  "boolean",
  "float",
  "double",
  "uuid",
];
export const CDATA_ALGORITHM = 10;

export const FIRST_ALPHABET: Readonly<Record<Dialect, number>> = { standard: 16, java: 33 };
export const FIRST_ALGORITHM: Readonly<Record<Dialect, number>> = { standard: 32, java: 33 };

/** The tables that hold strings, and all tables in the order of an initial vocabulary. */
export const NAME_TABLES = ["elementNames", "attributeNames"] as const;
export const VALUE_TABLES = ["attributeValues", "characterChunks", "otherStrings"] as const;
export const IDENT_TABLES = [
  "prefixes",
  "namespaceNames",
  "localNames",
  "otherNCNames",
  "otherURIs",
] as const;
export const STRING_TABLES = ["alphabets", "algorithms", ...IDENT_TABLES, ...VALUE_TABLES] as const;
export const ALL_TABLES = [...STRING_TABLES, ...NAME_TABLES] as const;

export type IdentTableName = (typeof IDENT_TABLES)[number];
export type ValueTableName = (typeof VALUE_TABLES)[number];
export type NameTableName = (typeof NAME_TABLES)[number];
export type TableName = (typeof ALL_TABLES)[number];

/** The flag of an external vocabulary's URI; each table's flag is the next one down. */
export const EXTERNAL_VOCABULARY = 0x1000;

export function flagOf(table: TableName): number {
  return EXTERNAL_VOCABULARY >> (1 + ALL_TABLES.indexOf(table));
}

/** One of the nine declarations that may precede a document (§12.3). */
export function finfDeclaration(
  version: string | undefined,
  standalone: boolean | undefined,
): string {
  const versionPart = version === "1.0" || version === "1.1" ? ` version='${version}'` : "";
  const standalonePart =
    standalone === undefined ? "" : ` standalone='${standalone ? "yes" : "no"}'`;
  return `<?xml${versionPart} encoding='finf'${standalonePart}?>`;
}

export const DECLARATIONS: readonly {
  text: string;
  version: string | undefined;
  standalone: boolean | undefined;
}[] = [undefined, "1.0", "1.1"].flatMap((version) =>
  [undefined, false, true].map((standalone) => ({
    text: finfDeclaration(version, standalone),
    version,
    standalone,
  })),
);
