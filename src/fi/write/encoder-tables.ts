import { XML_NAMESPACE } from "../../infoset/names.js";
import { Alphabet } from "../alphabet.js";
import {
  BYTES_PER_CARRIED_NAME,
  checkCarried,
  IDENT_TABLES,
  type IdentTableName,
  NAME_TABLES,
  type NameTableName,
  TABLE_CAPACITY,
  VALUE_TABLES,
  type ValueTableName,
} from "../format.js";
import { type NameEntry, perVocabulary, type Vocabulary } from "../vocabulary.js";

export const ABSENT = 0;

const MOST_CARRIED_VALUE_BYTES = 1 << 26;

/** From strings to their indexes, on top of a table that it shares and never changes. */
export class StringIndex {
  size: number;
  /** What the entries that are not a vocabulary's count for on a connection. */
  weight: number = 0;
  /** The length of the longest entry that a vocabulary brought. */
  longestListed: number;
  private readonly base: Map<string, number> | undefined;
  private own: Map<string, number> | undefined = undefined;

  constructor(base?: StringIndex) {
    this.size = base?.size ?? 0;
    this.longestListed = base?.longestListed ?? 0;
    this.base = base?.own;
  }

  get isFull(): boolean {
    return this.size === TABLE_CAPACITY;
  }

  indexOf(key: string): number {
    return this.base?.get(key) ?? this.own?.get(key) ?? ABSENT;
  }

  /** Adds a string that is absent. Returns its index, or `ABSENT` if the table is full. */
  add(key: string): number {
    if (this.isFull) return ABSENT;
    (this.own ??= new Map()).set(key, ++this.size);
    this.weight += BYTES_PER_CARRIED_NAME + key.length;
    return this.size;
  }

  /**
   * Adds a vocabulary's entries. One that is listed twice takes two indexes, and keeps the first.
   */
  list(entries: readonly string[]): this {
    for (const entry of entries) {
      if (this.indexOf(entry) === ABSENT) this.add(entry);
      else this.size++;
      this.longestListed = Math.max(this.longestListed, entry.length);
    }
    return this;
  }
}

/** The same for names. Keying by namespace, then qualified name, covers all three parts. */
export class NameIndex {
  size: number;
  weight: number = 0;
  private readonly base: Map<string, Map<string, number>> | undefined;
  private own: Map<string, Map<string, number>> | undefined = undefined;

  constructor(base?: NameIndex) {
    this.size = base?.size ?? 0;
    this.base = base?.own;
  }

  indexOf(namespaceURI: string, qualifiedName: string): number {
    return (
      this.base?.get(namespaceURI)?.get(qualifiedName) ??
      this.own?.get(namespaceURI)?.get(qualifiedName) ??
      ABSENT
    );
  }

  /** Adds a name that is absent. Returns its index, or `ABSENT` if the table is full. */
  add(namespaceURI: string, qualifiedName: string): number {
    if (this.size === TABLE_CAPACITY) return ABSENT;
    const own = (this.own ??= new Map<string, Map<string, number>>());
    let names = own.get(namespaceURI);
    if (names === undefined) own.set(namespaceURI, (names = new Map<string, number>()));
    names.set(qualifiedName, ++this.size);
    this.weight += BYTES_PER_CARRIED_NAME;
    return this.size;
  }

  list(entries: readonly NameEntry[]): this {
    for (const [prefix, namespaceURI, localName] of entries) {
      const qualifiedName = prefix === "" ? localName : `${prefix}:${localName}`;
      if (this.indexOf(namespaceURI, qualifiedName) === ABSENT) {
        this.add(namespaceURI, qualifiedName);
      } else this.size++;
    }
    return this;
  }
}

const indexesOf = perVocabulary(({ tables }) => ({
  algorithms: [...tables.algorithms],
  alphabets: tables.alphabets.map((characters) => new Alphabet(characters)),
  prefixes: new StringIndex().list(["xml", ...tables.prefixes]),
  namespaceNames: new StringIndex().list([XML_NAMESPACE, ...tables.namespaceNames]),
  localNames: new StringIndex().list(tables.localNames),
  otherNCNames: new StringIndex().list(tables.otherNCNames),
  otherURIs: new StringIndex().list(tables.otherURIs),
  attributeValues: new StringIndex().list(tables.attributeValues),
  characterChunks: new StringIndex().list(tables.characterChunks),
  otherStrings: new StringIndex().list(tables.otherStrings),
  elementNames: new NameIndex().list(tables.elementNames),
  attributeNames: new NameIndex().list(tables.attributeNames),
}));

/** The encoder's tables for one document or one connection. Starting them takes constant time. */
export class EncoderTables {
  readonly alphabets: Alphabet[];
  readonly algorithms: string[];
  readonly prefixes: StringIndex;
  readonly namespaceNames: StringIndex;
  readonly localNames: StringIndex;
  readonly otherNCNames: StringIndex;
  readonly otherURIs: StringIndex;
  readonly attributeValues: StringIndex;
  readonly characterChunks: StringIndex;
  readonly otherStrings: StringIndex;
  readonly elementNames: NameIndex;
  readonly attributeNames: NameIndex;
  /** How many characters have been added to the three tables of values. */
  indexedCharacters: number = 0;

  constructor(external: Vocabulary) {
    const base = indexesOf(external);
    this.alphabets = base.alphabets.slice();
    this.algorithms = base.algorithms.slice();
    this.prefixes = new StringIndex(base.prefixes);
    this.namespaceNames = new StringIndex(base.namespaceNames);
    this.localNames = new StringIndex(base.localNames);
    this.otherNCNames = new StringIndex(base.otherNCNames);
    this.otherURIs = new StringIndex(base.otherURIs);
    this.attributeValues = new StringIndex(base.attributeValues);
    this.characterChunks = new StringIndex(base.characterChunks);
    this.otherStrings = new StringIndex(base.otherStrings);
    this.elementNames = new NameIndex(base.elementNames);
    this.attributeNames = new NameIndex(base.attributeNames);
  }

  /** Keeps a connection's tables bounded: values stop being added, and too many names end it. */
  prepareToCarry(): void {
    const weightOf = (
      tables: readonly (IdentTableName | NameTableName | ValueTableName)[],
    ): number => tables.reduce((sum, table) => sum + this[table].weight, 0);
    checkCarried(weightOf(IDENT_TABLES) + weightOf(NAME_TABLES));
    if (weightOf(VALUE_TABLES) > MOST_CARRIED_VALUE_BYTES) this.indexedCharacters = Infinity;
  }
}
