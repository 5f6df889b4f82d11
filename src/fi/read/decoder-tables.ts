import { Bytes, type ByteSource } from "../../base/bytes.js";
import { refuse } from "../../base/errors.js";
import { DEFAULT_LIMITS, type SettledLimits } from "../../base/limits.js";
import { internName, type Name, XML_NAMESPACE } from "../../infoset/names.js";
import { type Spelling, spellingOfText } from "../../infoset/spellings.js";
import type { StoredValue } from "../../infoset/typed-value.js";
import { checkUtf8 } from "../../infoset/utf8-text.js";
import { indentOf, NO_INDENT } from "../../store/indent.js";
import type { Recurring } from "../../store/value-pool.js";
import { Alphabet } from "../alphabet.js";
import {
  BYTES_PER_CARRIED_NAME,
  checkCarried,
  IDENT_TABLES,
  NAME_TABLES,
  TABLE_CAPACITY,
} from "../format.js";
import { type NameEntry, perVocabulary, type Vocabulary } from "../vocabulary.js";

/** A value or chunk: a run of UTF-8, or typed data. */
export class Text implements Recurring {
  source: ByteSource = EMPTY;
  start: number = 0;
  end: number = 0;
  isAscii: boolean = true;
  /** Whether it is known to hold no control that only XML 1.1 allows. */
  suitsXml10: boolean = true;
  /** Whether its literal was a CDATA section. Taken from a table, it is plain text regardless. */
  isCData: boolean = false;
  typed: StoredValue | undefined = undefined;
  /** Whether a table holds it. If not, it is valid only until the next string is read. */
  readonly isEntry: boolean;
  /** For a character chunk, its index among the indents. */
  indent: number = NO_INDENT;
  span: number = 0;
  spanIn: number = 0;

  constructor(isEntry: boolean) {
    this.isEntry = isEntry;
  }

  /** What it adds to a document, in bytes. */
  get size(): number {
    return this.end - this.start;
  }
}

const EMPTY = new Bytes(0);

/** A vocabulary's entries, each turned into what the decoder needs when it is first used. */
interface Listed<T> {
  readonly length: number;
  at(index: number): T;
}

function listed<Entry, T>(entries: readonly Entry[], convert: (entry: Entry) => T): Listed<T> {
  const converted = new Array<T | undefined>(entries.length);
  return { length: entries.length, at: (index) => (converted[index] ??= convert(entries[index])) };
}

const NONE_LISTED: Listed<never> = listed([], (entry) => entry);

/** The tables that the current item has added to. */
export class Journal {
  private readonly tables: { size: number }[] = [];
  private count: number = 0;

  note(table: { size: number }): void {
    this.tables[this.count++] = table;
  }

  /** Keeps what has been added. */
  commit(): void {
    this.count = 0;
  }

  /** Takes back what an item added before its octets ran out, since it will be read again. */
  rollBack(): void {
    while (this.count > 0) this.tables[--this.count].size--;
  }
}

/** A vocabulary's entries, which it shares, and then a document's. */
export class Table<T> {
  /** The index of the last entry. */
  size: number = 0;
  private readonly name: string;
  private readonly journal: Journal;
  private base: Listed<T> = NONE_LISTED;
  private baseLength: number = 0;
  private weighed: number = 0;
  private weight: number = 0;
  /** Kept from one document to the next, so that it need not grow again. */
  private readonly own: T[] = [];

  constructor(name: string, journal: Journal) {
    this.name = name;
    this.journal = journal;
  }

  get isFull(): boolean {
    return this.size >= TABLE_CAPACITY;
  }

  get slots(): number {
    return this.own.length;
  }

  /** What an earlier document left where the next entry will go. */
  get leftOver(): T | undefined {
    const at = this.size - this.baseLength;
    return at < this.own.length ? this.own[at] : undefined;
  }

  /** What the entries that documents have added count for. Each is weighed once. */
  weigh(lengthOf: (entry: T) => number): number {
    for (; this.weighed < this.size - this.baseLength; this.weighed++) {
      this.weight += BYTES_PER_CARRIED_NAME + lengthOf(this.own[this.weighed]);
    }
    return this.weight;
  }

  start(base: Listed<T>): void {
    this.weighed = this.weight = 0;
    this.base = base;
    this.size = this.baseLength = base.length;
  }

  /** Indexes count from 1. */
  get(index: number): T {
    const at = index - 1 - this.baseLength;
    return at >= 0 && index <= this.size ? this.own[at] : this.listedAt(index);
  }

  /** Returns false, and adds nothing, if the table is full. */
  add(entry: T): boolean {
    if (this.isFull) return false;
    this.own[this.size++ - this.baseLength] = entry;
    this.journal.note(this);
    return true;
  }

  private listedAt(index: number): T {
    if (index <= this.size) return this.base.at(index - 1);
    refuse("invalid-fast-infoset", `The table of ${this.name} has no entry ${index}`);
  }
}

function toText(value: string): Text {
  const bytes = Bytes.of(value);
  const text = new Text(true);
  text.source = bytes;
  text.end = bytes.length;
  text.isAscii = checkUtf8(bytes, 0, bytes.length, true);
  text.suitsXml10 = false;
  text.indent = indentOf(value);
  return text;
}

function toName([prefix, namespaceURI, localName]: NameEntry): Name {
  return internName(prefix, namespaceURI, localName);
}

const listedEntriesOf = perVocabulary(({ tables }) => ({
  alphabets: tables.alphabets.map((characters) => new Alphabet(characters)),
  prefixes: listed(["xml", ...tables.prefixes], spellingOfText),
  namespaceNames: listed([XML_NAMESPACE, ...tables.namespaceNames], spellingOfText),
  localNames: listed(tables.localNames, spellingOfText),
  otherNCNames: listed(tables.otherNCNames, spellingOfText),
  otherURIs: listed(tables.otherURIs, spellingOfText),
  attributeValues: listed(tables.attributeValues, toText),
  characterChunks: listed(tables.characterChunks, toText),
  otherStrings: listed(tables.otherStrings, toText),
  elementNames: listed(tables.elementNames, toName),
  attributeNames: listed(tables.attributeNames, toName),
}));

/** Roughly what an entry keeps alive. */
const BYTES_PER_SLOT = 100;

/** The decoder's tables for one document or one connection. */
export class DecoderTables {
  readonly journal: Journal = new Journal();
  /** Holds the UTF-8 of the values that documents add. */
  private readonly arena: Bytes = new Bytes();
  /** The entries whose UTF-8 is still where it was read. */
  private readonly borrowing: Text[] = [];
  private borrowingCount: number = 0;
  alphabets: readonly Alphabet[] = [];
  algorithms: readonly string[] = [];
  readonly prefixes: Table<Spelling> = new Table("prefixes", this.journal);
  readonly namespaceNames: Table<Spelling> = new Table("namespaces", this.journal);
  readonly localNames: Table<Spelling> = new Table("local names", this.journal);
  readonly otherNCNames: Table<Spelling> = new Table("other names", this.journal);
  readonly otherURIs: Table<Spelling> = new Table("identifiers", this.journal);
  readonly attributeValues: Table<Text> = new Table("attribute values", this.journal);
  readonly characterChunks: Table<Text> = new Table("character chunks", this.journal);
  readonly otherStrings: Table<Text> = new Table("other strings", this.journal);
  readonly elementNames: Table<Name> = new Table("element names", this.journal);
  readonly attributeNames: Table<Name> = new Table("attribute names", this.journal);

  /** The length of the longest name or URI that any document has brought. */
  longestSpelling: number = 0;

  /** Refuses to go on with a connection whose tables have grown too large. */
  checkCarried(limits: SettledLimits): void {
    const spelled = IDENT_TABLES.map((table) => this[table].weigh(({ text }) => text.length));
    const named = NAME_TABLES.map((table) => this[table].weigh(() => 0));
    checkCarried([...spelled, ...named].reduce((sum, bytes) => sum + bytes));
    if (this.arena.length > Math.max(limits.maxTextLength, DEFAULT_LIMITS.maxTextLength)) {
      checkCarried(Infinity);
    }
  }

  /** The names and the values are the tables that grow large. */
  get scratchBytes(): number {
    const values =
      this.attributeValues.slots + this.characterChunks.slots + this.otherStrings.slots;
    const names = this.elementNames.slots + this.attributeNames.slots + this.namespaceNames.slots;
    return (
      this.arena.array.length + (values + names) * BYTES_PER_SLOT + names * this.longestSpelling
    );
  }

  /** Forgets all but an external vocabulary, in constant time. */
  start(external: Vocabulary): void {
    const base = listedEntriesOf(external);
    this.alphabets = base.alphabets;
    this.algorithms = external.tables.algorithms;
    this.prefixes.start(base.prefixes);
    this.namespaceNames.start(base.namespaceNames);
    this.localNames.start(base.localNames);
    this.otherNCNames.start(base.otherNCNames);
    this.otherURIs.start(base.otherURIs);
    this.attributeValues.start(base.attributeValues);
    this.characterChunks.start(base.characterChunks);
    this.otherStrings.start(base.otherStrings);
    this.elementNames.start(base.elementNames);
    this.attributeNames.start(base.attributeNames);
    this.arena.length = this.borrowingCount = 0;
  }

  /** Adds an entry to a table that has room. The caller fills it in. */
  addText(table: Table<Text>): Text {
    const entry = table.leftOver ?? new Text(true);
    entry.spanIn = 0;
    table.add(entry);
    return (this.borrowing[this.borrowingCount++] = entry);
  }

  /** Gives the new entries their own copies, before the octets that they were read from go. */
  keepTexts(): void {
    const { arena } = this;
    for (let index = 0; index < this.borrowingCount; index++) {
      const entry = this.borrowing[index];
      const start = arena.length;
      // Typed data is never read from the arena, but its size is counted there.
      arena.append(entry.source, entry.start, entry.end);
      entry.source = arena;
      entry.start = start;
      entry.end = arena.length;
    }
    this.borrowingCount = 0;
  }
}
