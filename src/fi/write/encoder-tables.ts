import { Bytes } from "../../base/bytes.js";
import { Spare } from "../../base/spare.js";
import { TextMap } from "../../base/text-map.js";
import { type QName, qualify, XML_NAMESPACE } from "../../infoset/names.js";
import { Alphabet } from "../alphabet.js";
import {
  ABSENT,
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
import { ValueIndex } from "./value-index.js";

const MOST_CARRIED_VALUE_BYTES = 1 << 26;
/** A key that some document has had. Its index holds for the document or connection `turn`. */
export interface KeptEntry {
  index: number;
  turn: number;
  /** For a string, where its UTF-8 is in the table's `spellings`. */
  readonly start: number;
  readonly end: number;
}

let lastTurn = 0;

/**
 * Indexes, on top of a table that is shared and never changed. Messages of one kind bring the same
 * keys, so entries are not dropped for the next; they merely stop counting.
 */
abstract class KeptIndex<Content> {
  size: number = 0;
  /** What the entries that are not a vocabulary's count for on a connection. */
  weight: number = 0;
  /** The same for all that are kept. */
  scratchBytes: number = 0;
  protected base: TextMap<Content> | undefined = undefined;
  protected readonly own: TextMap<Content> = new TextMap();
  private turn: number = ++lastTurn;

  start(base: this): void {
    this.turn = ++lastTurn;
    this.size = base.size;
    this.base = base.size === 0 ? undefined : base.own;
    this.weight = 0;
  }

  /** Gives an entry the next index and returns that, or `ABSENT` if the table is full. */
  add(entry: KeptEntry): number {
    if (this.size === TABLE_CAPACITY) return ABSENT;
    entry.turn = this.turn;
    this.weight += BYTES_PER_CARRIED_NAME + entry.end - entry.start;
    return (entry.index = ++this.size);
  }

  protected indexIn(entry: KeptEntry): number {
    return entry.turn === this.turn ? entry.index : ABSENT;
  }

  protected keep(map: TextMap<KeptEntry>, key: string, start: number, end: number): KeptEntry {
    const entry = { index: ABSENT, turn: 0, start, end };
    map.set(key, entry);
    this.scratchBytes += BYTES_PER_CARRIED_NAME + 2 * key.length;
    return entry;
  }
}

/** For the parts of names, and identifiers. */
export class StringIndex extends KeptIndex<KeptEntry> {
  readonly spellings: Bytes = new Bytes(0);

  entryFor(key: string): KeptEntry {
    const known = this.own.get(key);
    if (known !== undefined) return known;
    const { spellings } = this;
    const start = spellings.length;
    spellings.appendString(key);
    return this.keep(this.own, key, start, spellings.length);
  }

  indexOf(key: string, entry: KeptEntry = this.entryFor(key)): number {
    return this.indexIn(entry) || (this.base?.get(key)?.index ?? ABSENT);
  }

  /** Adds a vocabulary's entries. One that is listed twice takes two indexes, and keeps the first. */
  list(entries: readonly string[]): this {
    for (const entry of entries) {
      if (this.indexOf(entry) === ABSENT) this.add(this.entryFor(entry));
      else this.size++;
    }
    return this;
  }
}

/** For names. Keying by namespace, then qualified name, covers all three parts. */
class NameIndex extends KeptIndex<TextMap<KeptEntry>> {
  entryFor({ namespaceURI, qualifiedName }: NameKey): KeptEntry {
    let names = this.own.get(namespaceURI);
    if (names === undefined) this.own.set(namespaceURI, (names = new TextMap<KeptEntry>()));
    return names.get(qualifiedName) ?? this.keep(names, qualifiedName, 0, 0);
  }

  indexOf({ namespaceURI, qualifiedName }: NameKey, entry: KeptEntry): number {
    return (
      this.indexIn(entry) || (this.base?.get(namespaceURI)?.get(qualifiedName)?.index ?? ABSENT)
    );
  }

  list(entries: readonly NameEntry[]): this {
    for (const [prefix, namespaceURI, localName] of entries) {
      const key = { namespaceURI, qualifiedName: qualify(prefix, localName) };
      const entry = this.entryFor(key);
      if (this.indexOf(key, entry) === ABSENT) this.add(entry);
      else this.size++;
    }
    return this;
  }
}

type NameKey = Pick<QName, "namespaceURI" | "qualifiedName">;

const indexesOf = perVocabulary(({ tables }) => ({
  algorithms: [...tables.algorithms],
  alphabets: tables.alphabets.map((characters) => new Alphabet(characters)),
  prefixes: new StringIndex().list(["xml", ...tables.prefixes]),
  namespaceNames: new StringIndex().list([XML_NAMESPACE, ...tables.namespaceNames]),
  localNames: new StringIndex().list(tables.localNames),
  otherNCNames: new StringIndex().list(tables.otherNCNames),
  otherURIs: new StringIndex().list(tables.otherURIs),
  attributeValues: new ValueIndex().list(tables.attributeValues),
  characterChunks: new ValueIndex().list(tables.characterChunks),
  otherStrings: new ValueIndex().list(tables.otherStrings),
  elementNames: new NameIndex().list(tables.elementNames),
  attributeNames: new NameIndex().list(tables.attributeNames),
}));

const spareTables = new Spare(() => new EncoderTables());

/** The encoder's tables for one document or one connection. Starting them takes constant time. */
export class EncoderTables {
  alphabets: readonly Alphabet[] = [];
  algorithms: readonly string[] = [];
  readonly prefixes: StringIndex = new StringIndex();
  readonly namespaceNames: StringIndex = new StringIndex();
  readonly localNames: StringIndex = new StringIndex();
  readonly otherNCNames: StringIndex = new StringIndex();
  readonly otherURIs: StringIndex = new StringIndex();
  readonly attributeValues: ValueIndex = new ValueIndex();
  readonly characterChunks: ValueIndex = new ValueIndex();
  readonly otherStrings: ValueIndex = new ValueIndex();
  readonly elementNames: NameIndex = new NameIndex();
  readonly attributeNames: NameIndex = new NameIndex();
  /** How many characters have been added to the three tables of values. */
  indexedCharacters: number = 0;
  private readonly all: readonly { readonly scratchBytes: number }[] = [
    ...IDENT_TABLES,
    ...VALUE_TABLES,
    ...NAME_TABLES,
  ].map((table) => this[table]);

  static startingWith(external: Vocabulary): EncoderTables {
    const base = indexesOf(external);
    const tables = spareTables.take();
    tables.alphabets = base.alphabets;
    tables.algorithms = base.algorithms;
    tables.prefixes.start(base.prefixes);
    tables.namespaceNames.start(base.namespaceNames);
    tables.localNames.start(base.localNames);
    tables.otherNCNames.start(base.otherNCNames);
    tables.otherURIs.start(base.otherURIs);
    tables.attributeValues.start(base.attributeValues);
    tables.characterChunks.start(base.characterChunks);
    tables.otherStrings.start(base.otherStrings);
    tables.elementNames.start(base.elementNames);
    tables.attributeNames.start(base.attributeNames);
    tables.indexedCharacters = 0;
    return tables;
  }

  /** Gives up their room. They must not be used again. */
  dispose(): void {
    let bytes = 0;
    for (const table of this.all) bytes += table.scratchBytes;
    spareTables.give(this, bytes);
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
