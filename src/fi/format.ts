/**
 * fi/ holds what both directions of Fast Infoset share: the constants of ITU-T X.891 | ISO/IEC
 * 24824-1 Annex C, alphabets, algorithms and vocabularies. read/ decodes, and write/ encodes.
 */
import { refuse } from "../base/errors.js";
import type { TypedValue } from "../infoset/typed-value.js";

/** Java's library numbers user alphabets and algorithms, and spells floats, in its own way. */
export type Dialect = "standard" | "java";

export function checkDialect(dialect: unknown): void {
  if (dialect !== undefined && dialect !== "standard" && dialect !== "java") {
    throw new RangeError('dialect must be "standard" or "java"');
  }
}

/** The same for a name or a URI, which a buffer holds once however often it is used. */
export const ORDINARY_NAME_LENGTH = 512;

/** What a carried table's entry counts for, besides its characters. */
export const BYTES_PER_CARRIED_NAME = 256;
const MOST_CARRIED_BYTES = 1 << 26;

/** Both ends apply this before each document, so an encoder gives up before its peer has to. */
export function checkCarried(bytes: number): void {
  if (bytes <= MOST_CARRIED_BYTES) return;
  refuse(
    "limit-exceeded",
    "The carried vocabulary has too many names: start a new connection, or drop carryVocabulary",
  );
}

/** Indexes count from 1. */
export const ABSENT = 0;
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
