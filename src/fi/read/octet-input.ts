import { type Bytes, decodeUtf8 } from "../../base/bytes.js";
import { quote, refuse, rethrowOverflow } from "../../base/errors.js";
import {
  ADD_TO_TABLE,
  CDATA_ALGORITHM,
  Form,
  Has,
  Octet,
  ORDINARY_ENTRY_BYTES,
  Shift,
} from "../../base/fi-octets.js";
import { DEFAULT_LIMITS, exceed, Expansion, type SettledLimits } from "../../base/limits.js";
import { checkCharacters } from "../../infoset/characters.js";
import { lexicalForm } from "../../infoset/lexical.js";
import type { Name } from "../../infoset/names.js";
import { type Spelling, spellingOf } from "../../infoset/spellings.js";
import { checkedTypedValue, type StoredValue } from "../../infoset/typed-value.js";
import { checkUtf8 } from "../../infoset/utf8-text.js";
import { indentOfUtf8 } from "../../store/indent.js";
import { type Algorithm, valueOf } from "../algorithms.js";
import { type Alphabet, DATE_TIME, NUMERIC } from "../alphabet.js";
import { ALGORITHM_TYPES, type Dialect, FIRST_ALGORITHM, FIRST_ALPHABET } from "../format.js";
import { type Field, INDEX_2, LENGTH_2, LENGTH_5, LENGTH_7 } from "../numbers.js";
import { type DecoderTables, type Journal, type Table, Text } from "./decoder-tables.js";

/** Thrown when an item runs past the octets that have arrived. The item is read again later. */
export const OUT_OF_OCTETS: Error = new Error("More octets are needed");

const NO_TEXT = new Text(false);

export function refuseOctets(reason: string): never {
  refuse("invalid-fast-infoset", reason);
}

/** The octets that have arrived, and the room that decoding them needs. */
export interface InputScratch {
  readonly window: Bytes;
  readonly tables: DecoderTables;
  readonly transcoded: Bytes;
  readonly held: Bytes;
}

/** Reads numbers, strings and names, and grows the tables as the encoder did. */
export class OctetInput {
  readonly window: Bytes;
  readonly limits: SettledLimits;
  readonly tables: DecoderTables;
  at: number = 0;
  itemStart: number = 0;
  /** The offset in the stream of the window's first octet. */
  base: number = 0;
  /** After `OUT_OF_OCTETS`, the offset up to which octets must have arrived to get further. */
  wanted: number = 0;
  xml11: boolean = false;
  private readonly scratch: InputScratch;
  private readonly dialect: Dialect | undefined;
  private readonly algorithms: readonly Algorithm[];
  private readonly expansion: Expansion;
  /** The window's array and length, and the tables' journal: every item needs them. */
  private array: Uint8Array;
  private end: number = 0;
  private readonly journal: Journal;
  /** The last literal that no table took. */
  private readonly literal: Text = new Text(false);
  /** Set when a literal finds its table full. */
  private missedIndex: boolean = false;
  documentStart: number = 0;
  /** How much of `maxSize` the decoded document has left. */
  private room: number = 0;

  constructor(
    scratch: InputScratch,
    limits: SettledLimits,
    dialect: Dialect | undefined,
    algorithms: readonly Algorithm[],
  ) {
    this.scratch = scratch;
    this.window = scratch.window;
    this.limits = limits;
    this.dialect = dialect;
    this.algorithms = algorithms;
    this.expansion = new Expansion(limits);
    this.tables = scratch.tables;
    this.array = scratch.window.array;
    this.journal = scratch.tables.journal;
  }

  /** Copies a chunk into the window, in place of the octets that have been read. */
  append(chunk: Uint8Array): void {
    const { window, at } = this;
    if (at > 0) {
      this.tables.keepTexts();
      window.discard(at);
    }
    window.appendArray(chunk);
    this.base += at;
    this.at = 0;
    this.array = window.array;
    this.end = window.length;
  }

  startDocument(): void {
    this.documentStart = this.base + this.at;
    this.room = this.limits.maxSize;
    this.xml11 = false;
    this.expansion.reset();
  }

  /** Counts something that has joined the document, since an index can repeat a long string. */
  count(bytes: number, ordinary: number = ORDINARY_ENTRY_BYTES): void {
    this.room -= bytes + 1;
    if (this.room < 0 || bytes > ordinary) this.checkGrowth(bytes - ordinary);
  }

  /** Counts memory that the document takes beyond its own octets. */
  grow(bytes: number): void {
    this.expansion.add(bytes, this.base + this.at - this.documentStart);
  }

  /** Keeps all that has been read. If the octets run out, reading resumes from here. */
  commit(): void {
    this.itemStart = this.at;
    this.journal.commit();
  }

  /** Commits, and reads the first octet of the next item. */
  startItem(): number {
    this.commit();
    return this.octet();
  }

  rollBack(): void {
    this.at = this.itemStart;
    this.journal.rollBack();
  }

  peek(): number {
    if (this.at >= this.end) this.wait(1);
    return this.array[this.at];
  }

  octet(): number {
    if (this.at >= this.end) this.wait(1);
    return this.array[this.at++];
  }

  /** The field that starts in the octet `first`, which has been read. */
  number(field: Field, first: number): number {
    const bits = first & field.mask;
    if (bits < field.short) return bits + 1;
    // The two-octet form takes the patterns that come next.
    const upper = (bits - field.short) << 8;
    return upper < field.middleCount
      ? field.short + 1 + upper + this.octet()
      : this.wideNumber(field, bits);
  }

  /** The entry whose index starts in the octet `first`. */
  indexed<T>(table: Table<T>, field: Field, first: number): T {
    return table.get(this.number(field, first));
  }

  /** A field that has an octet to itself, after a padding bit. */
  paddedNumber(field: Field): number {
    const first = this.octet();
    return first < 0x80 ? this.number(field, first) : refuseOctets("A padding bit is set");
  }

  /** A view of the next counted octets, valid until more arrive. */
  octets(): Uint8Array {
    return this.window.array.subarray(this.take(this.paddedNumber(LENGTH_2)), this.at);
  }

  /** Counted octets that are a name, a URI or the like. */
  spelling(isName: boolean, guess?: Spelling): Spelling {
    const length = this.paddedNumber(LENGTH_2);
    if (isName && length > this.limits.maxNameLength) exceed(this.limits, "maxNameLength");
    const start = this.take(length);
    if (length > this.tables.longestSpelling) this.tables.longestSpelling = length;
    const isGuessed = guess?.byteLength === length && guess.isAt(this.window.view, start);
    const spelling = isGuessed ? guess : spellingOf(this.window, start, this.at);
    if (isName && spelling.text !== spelling.localName) {
      refuse("invalid-name", `${quote(spelling.text)} is not a valid name`);
    }
    if (!spelling.isPlainText) checkCharacters(spelling.text, true);
    return spelling;
  }

  /** C.13. */
  ident(table: Table<Spelling>, isName: boolean): Spelling {
    if (this.peek() >= Octet.Indexed) return this.indexed(table, INDEX_2, this.octet());
    // Messages of one kind bring their names in one order.
    const spelling = this.spelling(isName, table.leftOver);
    if (!table.add(spelling)) this.missedIndex = true;
    return spelling;
  }

  /** C.17 and C.18. `flags` is the octet that says which parts there are. */
  literalName(table: Table<Name>, flags: number): Name {
    const { prefixes, namespaceNames, localNames } = this.tables;
    if ((flags & Has.Mask) === Has.First) refuseOctets("A name has a prefix but no namespace");
    this.missedIndex = false;
    const prefix = (flags & Has.First) === 0 ? "" : this.ident(prefixes, true).text;
    const namespaceURI = (flags & Has.Second) === 0 ? "" : this.ident(namespaceNames, false).text;
    const local = this.ident(localNames, true);
    const guess = table.leftOver;
    const isGuessed = guess?.hasParts(prefix, namespaceURI, local.text) === true;
    const name = isGuessed ? guess : local.nameWith(prefix, namespaceURI, local.text);
    // A name is a triple of indexes, so it gets none if one of its parts got none.
    if (!(this.missedIndex as boolean)) table.add(name);
    return name;
  }

  /** C.14. */
  value(table: Table<Text>): Text {
    const first = this.octet();
    if (first < Octet.Indexed) return this.readLiteral(table, first, Shift.Value);
    return first === Octet.EmptyValue ? NO_TEXT : this.entry(table, INDEX_2, first);
  }

  /** A value where only characters will do. */
  string(table: Table<Text>): string {
    const { typed, source, start, end } = this.value(table);
    return typed === undefined ? decodeUtf8(source.array, start, end) : lexicalForm(typed);
  }

  entry(table: Table<Text>, field: Field, first: number): Text {
    const text = this.indexed(table, field, first);
    if (!text.suitsXml10 && !this.xml11) this.checkForXml10(text);
    return text;
  }

  /** C.19 and C.20. */
  readLiteral(table: Table<Text>, first: number, shift: Shift): Text {
    const form: Form = (first >> shift) & 3;
    const lengthOctet = form < Form.Alphabet ? first : this.octet();
    const start = this.take(this.number(shift === Shift.Value ? LENGTH_5 : LENGTH_7, lengthOctet));
    const isAdded = ((first >> shift) & ADD_TO_TABLE) !== 0 && !table.isFull;
    const text = isAdded ? this.tables.addText(table) : this.literal;
    text.typed = undefined;
    text.isCData = false;
    text.suitsXml10 = !this.xml11;
    if (form === Form.Utf8) this.setUtf8(text, this.window, start, this.at);
    else {
      const index = (((first << (8 - shift)) | (lengthOctet >> shift)) & 0xff) + 1;
      this.decodeOther(text, form, index, start);
    }
    return text;
  }

  /** Passes `length` octets and returns where they start. Nothing is allocated for a mere claim. */
  private take(length: number): number {
    const { at, limits } = this;
    if (length > limits.maxTextLength) exceed(limits, "maxTextLength");
    if (this.base + at + length - this.documentStart > limits.maxSize) exceed(limits, "maxSize");
    if (at + length > this.end) this.wait(length);
    this.at = at + length;
    return at;
  }

  private checkGrowth(bytes: number): void {
    if (this.room < 0) exceed(this.limits, "maxSize");
    this.grow(bytes);
  }

  private wait(length: number): never {
    this.wanted = this.base + this.at + length;
    throw OUT_OF_OCTETS;
  }

  private wideNumber({ widths }: Field, bits: number): number {
    for (let choice = 1; choice < widths.length; choice++) {
      const { low, high, pattern, numberMask, moreOctets } = widths[choice];
      if ((bits & ~numberMask) !== pattern) continue;
      let number = bits & numberMask;
      for (let count = 0; count < moreOctets; count++) number = number * 256 + this.octet();
      return low + number <= high
        ? low + number
        : refuseOctets("A number is beyond the range of its field");
    }
    return refuseOctets("A number starts with bits that mean nothing");
  }

  private checkForXml10(text: Text): void {
    if (text.typed === undefined) checkUtf8(text.source, text.start, text.end, false);
    else if (text.typed.type === "custom") checkedTypedValue(text.typed, false);
    text.suitsXml10 = true;
  }

  private setUtf8(text: Text, source: Bytes, start: number, end: number): void {
    text.source = source;
    text.start = start;
    text.end = end;
    text.isAscii = checkUtf8(source, start, end, this.xml11);
    text.indent = indentOfUtf8(source, start, end);
  }

  private decodeOther(text: Text, form: Form, index: number, start: number): void {
    const { window } = this;
    if (form === Form.Algorithm && index === CDATA_ALGORITHM) {
      text.isCData = true;
      this.setUtf8(text, window, start, this.at);
      return;
    }
    const octets = window.array.subarray(start, this.at);
    if (form === Form.Algorithm) {
      text.typed = this.typedValue(index, octets);
      text.source = window;
      text.start = start;
      text.end = this.at;
    } else {
      const { transcoded } = this.scratch;
      transcoded.length = 0;
      if (form === Form.Utf16) transcoded.appendString(decodeUtf16(octets));
      else this.alphabet(index).decode(octets, transcoded, this.limits.maxTextLength);
      if (transcoded.length > this.limits.maxTextLength) exceed(this.limits, "maxTextLength");
      this.setUtf8(text, transcoded, 0, transcoded.length);
      if (text.isEntry) this.tables.keepTexts();
    }
  }

  private alphabet(index: number): Alphabet {
    if (index === 1) return NUMERIC[this.dialect ?? "standard"];
    return index === 2
      ? DATE_TIME
      : this.userEntry(this.tables.alphabets, FIRST_ALPHABET, index, "alphabet");
  }

  private typedValue(index: number, octets: Uint8Array): StoredValue {
    // A bit becomes a whole array element, so booleans are limited as their text would be.
    if (ALGORITHM_TYPES[index - 1] === "boolean") {
      const textLength = "true ".length * 8 * (octets.length - 2);
      if (textLength > this.limits.maxTextLength) exceed(this.limits, "maxTextLength");
      if (this.limits.maxExpansion !== DEFAULT_LIMITS.maxExpansion) this.grow(8 * octets.length);
    }
    if (index <= ALGORITHM_TYPES.length) {
      return valueOf(ALGORITHM_TYPES[index - 1], octets, this.dialect);
    }
    const uri = this.userEntry(this.tables.algorithms, FIRST_ALGORITHM, index, "algorithm");
    const text = this.algorithms.find((algorithm) => algorithm.uri === uri)?.toText(octets.slice());
    return checkedTypedValue({ type: "custom", uri, value: octets, text }, this.xml11);
  }

  /**
   * With no dialect given, an index is taken as Java's only if the two numberings cannot overlap.
   */
  private userEntry<T>(
    entries: readonly T[],
    first: Readonly<Record<Dialect, number>>,
    index: number,
    what: string,
  ): T {
    const canOnlyBeJava = index >= first.java && first.standard + entries.length <= first.java;
    const at = index - first[this.dialect ?? (canOnlyBeJava ? "java" : "standard")];
    if (at >= 0 && at < entries.length) return entries[at];
    return refuseOctets(
      `There is no ${what} ${index}${entries.length > 0 ? ": is the dialect right?" : ""}`,
    );
  }
}

function decodeUtf16(octets: Uint8Array): string {
  try {
    return (utf16 ??= new TextDecoder("utf-16be", { fatal: true, ignoreBOM: true })).decode(octets);
  } catch (error) {
    rethrowOverflow(error);
    return refuse("invalid-encoding", "A string is not UTF-16");
  }
}

let utf16: InstanceType<typeof TextDecoder> | undefined;
