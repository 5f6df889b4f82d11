import { quote, refuse, requireString } from "../base/errors.js";
import { checkCharacters, checkNcName } from "../infoset/characters.js";
import { Alphabet } from "./alphabet.js";
import {
  ALL_TABLES,
  FIRST_ALGORITHM,
  FIRST_ALPHABET,
  LAST_TYPE_INDEX,
  NAME_TABLES,
  STRING_TABLES,
  TABLE_CAPACITY,
  type TableName,
} from "./format.js";

/** A name in a vocabulary. An absent part is `""`. */
export type NameEntry = readonly [prefix: string, namespaceURI: string, localName: string];

/** The twelve tables of X.891 §8. Each lists the entries that follow the built-in ones. */
export interface VocabularyTables {
  /** Restricted alphabets, each as a string of its characters. */
  readonly alphabets: readonly string[];
  /** The URIs of an application's own encoding algorithms. */
  readonly algorithms: readonly string[];
  /** Namespace prefixes, besides `xml`. */
  readonly prefixes: readonly string[];
  /** Namespace URIs, besides that of `xml`. */
  readonly namespaceNames: readonly string[];
  /** The local parts of element and attribute names. */
  readonly localNames: readonly string[];
  /** Targets of processing instructions, and names of entities and notations. */
  readonly otherNCNames: readonly string[];
  /** System and public identifiers. */
  readonly otherURIs: readonly string[];
  /** Whole values of attributes. */
  readonly attributeValues: readonly string[];
  /** Whole runs of text in elements. */
  readonly characterChunks: readonly string[];
  /** Comments, the data of processing instructions, and the XML version. */
  readonly otherStrings: readonly string[];
  /** Whole names of elements, each of which then takes one index. */
  readonly elementNames: readonly NameEntry[];
  /** Whole names of attributes, each of which then takes one index. */
  readonly attributeNames: readonly NameEntry[];
}

/** A vocabulary as it is saved. */
export interface VocabularyJson extends Partial<VocabularyTables> {
  /** The key by which a message asks for it. */
  readonly uri: string;
}

/**
 * Strings and names that both ends know, so that messages need not spell them. It is immutable and
 * can be shared by any number of codecs. It is indexed on first use, and never copied.
 */
export class Vocabulary {
  /** The key by which a message asks for it. It is compared, and never opened. */
  readonly uri: string;
  /** All twelve tables, frozen. One that was not given is empty. */
  readonly tables: VocabularyTables;

  /** Copies and checks the tables. */
  constructor(uri: string, tables: Partial<VocabularyTables>) {
    checkEntry(uri, "A vocabulary's URI");
    const unknown = Object.keys(tables).find(
      (key) => !(ALL_TABLES as readonly string[]).includes(key),
    );
    if (unknown !== undefined) {
      throw new TypeError(`A vocabulary has no table named ${quote(unknown)}`);
    }
    const strings = STRING_TABLES.map((table) => [
      table,
      frozenTable(table, tables[table], (entry) => checkedString(table, entry)),
    ]);
    const names = NAME_TABLES.map((table) => [
      table,
      frozenTable(table, tables[table], checkedName),
    ]);
    this.uri = uri;
    this.tables = Object.freeze(Object.fromEntries([...strings, ...names]) as VocabularyTables);
    Object.freeze(this);
  }

  /** Loads what `JSON.stringify` saved, as text or parsed. */
  static fromJSON(json: string | VocabularyJson): Vocabulary {
    const parsed: unknown = typeof json === "string" ? JSON.parse(json) : json;
    const { uri, ...tables } = Object(parsed) as VocabularyJson;
    return new Vocabulary(uri, tables);
  }

  /** What `JSON.stringify` saves: the URI, and the tables that are not empty. */
  toJSON(): VocabularyJson {
    const filled = ALL_TABLES.filter((table) => this.tables[table].length > 0);
    return {
      uri: this.uri,
      ...Object.fromEntries(filled.map((table) => [table, this.tables[table]])),
    };
  }
}

export function requireVocabulary(vocabulary: unknown): void {
  if (!(vocabulary instanceof Vocabulary)) {
    throw new TypeError("Expected a Vocabulary: see Vocabulary.fromJSON");
  }
}

/** How many entries a table can list, besides its built-in ones. */
export function capacityOf(table: TableName): number {
  if (table === "alphabets") return LAST_TYPE_INDEX + 1 - FIRST_ALPHABET.standard;
  if (table === "algorithms") return LAST_TYPE_INDEX + 1 - FIRST_ALGORITHM.standard;
  return table === "prefixes" || table === "namespaceNames" ? TABLE_CAPACITY - 1 : TABLE_CAPACITY;
}

function frozenTable<T>(
  table: TableName,
  entries: readonly T[] | undefined,
  check: (entry: T) => T,
): readonly T[] {
  const list: unknown = entries ?? [];
  if (!Array.isArray(list)) throw new TypeError(`${table} must be an array`);
  if (list.length > capacityOf(table)) {
    throw new RangeError(`${table} holds at most ${capacityOf(table)} entries`);
  }
  return Object.freeze(Array.from(list as T[], check));
}

/** Controls are let through here, and refused if a message in XML 1.0 uses them. */
function checkEntry(entry: string, what: string): void {
  requireString(entry, what);
  checkCharacters(entry, true);
  if (entry === "") refuse("invalid-value", `${what} cannot be empty`);
}

function checkedString(table: TableName, entry: string): string {
  checkEntry(entry, `An entry of ${table}`);
  if (table === "alphabets") new Alphabet(entry);
  if (table === "prefixes" || table === "localNames" || table === "otherNCNames") {
    checkNcName(entry, "name");
  }
  return entry;
}

function checkedName(entry: NameEntry): NameEntry {
  const parts: unknown = entry;
  if (
    !Array.isArray(parts) ||
    parts.length !== 3 ||
    parts.some((part) => typeof part !== "string")
  ) {
    throw new TypeError("A name in a vocabulary must be [prefix, namespaceURI, localName]");
  }
  const [prefix, namespaceURI, localName] = entry;
  checkNcName(localName, "local name");
  if (prefix !== "") checkNcName(prefix, "prefix");
  if (prefix !== "" || namespaceURI !== "") {
    checkEntry(namespaceURI, "The namespace of a prefixed name");
  }
  return Object.freeze([prefix, namespaceURI, localName] as const);
}

/**
 * Works something out once for each vocabulary, and keeps it for as long as the vocabulary lives.
 */
export function perVocabulary<T>(
  compute: (vocabulary: Vocabulary) => T,
): (vocabulary: Vocabulary) => T {
  const results = new WeakMap<Vocabulary, T>();
  return (vocabulary) => {
    let result = results.get(vocabulary);
    if (result === undefined) results.set(vocabulary, (result = compute(vocabulary)));
    return result;
  };
}

/** Stands in where there is no external vocabulary. */
export const NO_VOCABULARY: Vocabulary = new Vocabulary("none", {});
