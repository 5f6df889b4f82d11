import { Bytes, type ByteSource } from "../infoset/bytes.js";
import { refuse } from "../infoset/errors.js";
import { internName, type Name, XML_NAMESPACE } from "../infoset/names.js";
import { type Spelling, spellingOf } from "../infoset/spellings.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { checkUtf8 } from "../infoset/utf8.js";
import { Alphabet } from "./alphabet.js";
import { TABLE_CAPACITY } from "./format.js";
import { type NameEntry, perVocabulary, type Vocabulary } from "./vocabulary.js";

/** A value or chunk: a run of UTF-8, or typed data. */
export class Text {
  source: ByteSource = EMPTY;
  start: number = 0;
  end: number = 0;
  isAscii: boolean = true;
  /** Whether it is known to hold no control that only XML 1.1 allows. */
  suitsXml10: boolean = true;
  isCData: boolean = false;
  typed: TypedValue | undefined = undefined;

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

export class Table<T> {
  private readonly name: string;
  private readonly base: Listed<T>;
  private readonly baseLength: number;
  private readonly own: T[] = [];
  private readonly tables: DecoderTables;

  constructor(name: string, base: Listed<T>, tables: DecoderTables) {
    this.name = name;
    this.base = base;
    this.baseLength = base.length;
    this.tables = tables;
  }

  get isFull(): boolean {
    return this.baseLength + this.own.length >= TABLE_CAPACITY;
  }

  /** Indexes count from 1. */
  get(index: number): T {
    const at = index - 1 - this.baseLength;
    if (at < 0) return this.base.at(index - 1);
    if (at >= this.own.length)
      refuse("invalid-fast-infoset", `The table of ${this.name} has no entry ${index}`);
    return this.own[at];
  }

  /** Returns false, and adds nothing, if the table is full. */
  add(entry: T): boolean {
    if (this.isFull) return false;
    this.own.push(entry);
    this.tables.journal(this.own);
    return true;
  }
}

function spell(text: string): Spelling {
  const bytes = Bytes.of(text);
  return spellingOf(bytes, 0, bytes.length);
}

function toText(value: string): Text {
  const bytes = Bytes.of(value);
  const text = new Text();
  text.source = bytes;
  text.end = bytes.length;
  text.isAscii = checkUtf8(bytes, 0, bytes.length, true);
  text.suitsXml10 = false;
  return text;
}

function toName([prefix, namespaceURI, localName]: NameEntry): Name {
  return internName(prefix, namespaceURI, localName);
}

const entriesOf = perVocabulary(({ tables }) => ({
  alphabets: tables.alphabets.map((characters) => new Alphabet(characters)),
  prefixes: listed(["xml", ...tables.prefixes], spell),
  namespaceNames: listed([XML_NAMESPACE, ...tables.namespaceNames], spell),
  localNames: listed(tables.localNames, spell),
  otherNCNames: listed(tables.otherNCNames, spell),
  otherURIs: listed(tables.otherURIs, spell),
  attributeValues: listed(tables.attributeValues, toText),
  characterChunks: listed(tables.characterChunks, toText),
  otherStrings: listed(tables.otherStrings, toText),
  elementNames: listed(tables.elementNames, toName),
  attributeNames: listed(tables.attributeNames, toName),
}));

/** The decoder's tables for one document or one connection. Starting them takes constant time. */
export class DecoderTables {
  readonly alphabets: Alphabet[];
  readonly algorithms: string[];
  readonly prefixes: Table<Spelling>;
  readonly namespaceNames: Table<Spelling>;
  readonly localNames: Table<Spelling>;
  readonly otherNCNames: Table<Spelling>;
  readonly otherURIs: Table<Spelling>;
  readonly attributeValues: Table<Text>;
  readonly characterChunks: Table<Text>;
  readonly otherStrings: Table<Text>;
  readonly elementNames: Table<Name>;
  readonly attributeNames: Table<Name>;
  /** Holds the UTF-8 of the values that documents add. */
  private readonly arena: Bytes;
  /** The lists that the current item has added to. */
  private readonly grown: unknown[][] = [];
  private grownCount: number = 0;

  constructor(external: Vocabulary, arena: Bytes) {
    const base = entriesOf(external);
    this.alphabets = base.alphabets.slice();
    this.algorithms = [...external.tables.algorithms];
    this.prefixes = new Table("prefixes", base.prefixes, this);
    this.namespaceNames = new Table("namespaces", base.namespaceNames, this);
    this.localNames = new Table("local names", base.localNames, this);
    this.otherNCNames = new Table("other names", base.otherNCNames, this);
    this.otherURIs = new Table("identifiers", base.otherURIs, this);
    this.attributeValues = new Table("attribute values", base.attributeValues, this);
    this.characterChunks = new Table("character chunks", base.characterChunks, this);
    this.otherStrings = new Table("other strings", base.otherStrings, this);
    this.elementNames = new Table("element names", base.elementNames, this);
    this.attributeNames = new Table("attribute names", base.attributeNames, this);
    this.arena = arena;
    arena.length = 0;
  }

  /** Adds a lasting copy of a text. Taken from a table, it is no longer a CDATA section. */
  addText(table: Table<Text>, text: Text): void {
    if (table.isFull) return;
    const { arena } = this;
    const entry = new Text();
    entry.source = arena;
    entry.start = arena.length;
    entry.end = arena.length + text.size;
    entry.isAscii = text.isAscii;
    entry.suitsXml10 = text.suitsXml10;
    entry.typed = text.typed;
    if (text.typed === undefined) arena.append(text.source, text.start, text.end);
    table.add(entry);
  }

  journal(list: unknown[]): void {
    this.grown[this.grownCount++] = list;
  }

  /** Keeps what has been added. */
  commit(): void {
    this.grownCount = 0;
  }

  /** Takes back what an item added before its octets ran out, since it will be read again. */
  rollBack(): void {
    while (this.grownCount > 0) this.grown[--this.grownCount].pop();
  }
}
