import { Bytes } from "../../base/bytes.js";
import {
  ADD_TO_TABLE,
  CDATA_ALGORITHM,
  Form,
  Has,
  Item,
  Octet,
  ORDINARY_ENTRY_BYTES,
  Shift,
} from "../../base/fi-octets.js";
import { DEFAULT_LIMITS } from "../../base/limits.js";
import type { QName } from "../../infoset/names.js";
import type { StoredValue } from "../../infoset/typed-value.js";
import { ValueBytes } from "../../store/value-bytes.js";
import { octetsOf } from "../algorithms.js";
import { type Alphabet, DATE_TIME, NUMERIC } from "../alphabet.js";
import {
  ABSENT,
  ALGORITHM_TYPES,
  FIRST_ALGORITHM,
  FIRST_ALPHABET,
  LAST_TYPE_INDEX,
  ORDINARY_NAME_LENGTH,
} from "../format.js";
import { type Field, INDEX_2, INDEX_3, INDEX_4, LENGTH_2, LENGTH_5, LENGTH_7 } from "../numbers.js";
import type { EncodeOptions } from "../options.js";
import type { EncoderTables, StringIndex } from "./encoder-tables.js";
import type { ValueIndex } from "./value-index.js";

const DEFAULT_INDEX_LIMIT = 32;
const DEFAULT_INDEXED_CHARACTERS = 1 << 24;

/** Half of what a decoder lets indexes add by default, in characters of up to three bytes. */
const GROWTH_ALLOWED = DEFAULT_LIMITS.maxExpansion / 6;
/** An index for a string up to this long never counts as growth, whatever stands beside it. */
const ALWAYS_INDEXED_VALUE: number = Math.floor(ORDINARY_ENTRY_BYTES / 3);
const ALWAYS_INDEXED_NAME: number = ORDINARY_NAME_LENGTH / 2;

/** The bytes being written, and room to encode one string whose length must go before it. */
export class OutputScratch {
  readonly bytes: Bytes = new Bytes();
  readonly encoded: Bytes = new Bytes();
  readonly values: ValueBytes = new ValueBytes();
}

/** Writes numbers, strings and names, and grows the tables as a decoder will. */
export class Output {
  readonly bytes: Bytes;
  readonly tables: EncoderTables;
  readonly values: ValueBytes;
  private readonly encoded: Bytes;
  private readonly options: EncodeOptions;
  private readonly indexLimit: number;
  private readonly maxIndexedCharacters: number;
  private readonly isPlainUtf8: boolean;
  /** How many characters the indexes of long strings have stood for. */
  private growth: number = 0;

  constructor(
    { bytes, encoded, values }: OutputScratch,
    tables: EncoderTables,
    options: EncodeOptions,
  ) {
    this.values = values;
    this.bytes = bytes;
    this.encoded = encoded;
    this.tables = tables;
    this.options = options;
    this.indexLimit = options.indexLimit ?? DEFAULT_INDEX_LIMIT;
    this.maxIndexedCharacters = options.maxIndexedCharacters ?? DEFAULT_INDEXED_CHARACTERS;
    this.isPlainUtf8 = options.utf16 !== true && options.useAlphabets !== true;
    bytes.length = 0;
  }

  /** Writes a field into an octet whose earlier bits are `lead`. */
  number(field: Field, lead: number, value: number): void {
    if (value <= field.short) this.bytes.push(lead | (value - 1));
    else if (value - field.short <= field.middleCount) {
      // The two-octet form takes the patterns that come next.
      const number = value - field.short - 1;
      this.bytes.push(lead | (field.short + (number >> 8)));
      this.bytes.push(number);
    } else this.wideNumber(field, lead, value);
  }

  octets(octets: Uint8Array): void {
    this.number(LENGTH_2, 0, octets.length);
    this.bytes.appendArray(octets);
  }

  /** A string as octets. It must not be empty. */
  string(text: string): void {
    this.counted(LENGTH_2, 0, this.utf8(text));
  }

  /** C.13. Returns whether the string now has an index. */
  ident(table: StringIndex, text: string, isCounted: boolean = true): boolean {
    const entry = table.entryFor(text);
    const index = table.indexOf(text, entry);
    if (index !== ABSENT && (!isCounted || this.mayIndex(text, ALWAYS_INDEXED_NAME))) {
      this.number(INDEX_2, Octet.Indexed, index);
      return true;
    }
    this.number(LENGTH_2, 0, entry.end - entry.start);
    this.bytes.append(table.spellings, entry.start, entry.end);
    return table.add(entry) !== ABSENT;
  }

  /**
   * A decoder refuses indexes that stand for far more than the octets hold. Before that point, a
   * long string is spelled out again, so that what we write can be read under the default limits.
   */
  private mayIndex({ length }: string | ValueBytes, ordinary: number): boolean {
    if (length <= ordinary) return true;
    if (this.growth + length > GROWTH_ALLOWED + this.bytes.length) return false;
    this.growth += length;
    return true;
  }

  /**
   * An item whose two low bits say which of two strings follow. Returns whether all have indexes.
   */
  pair(
    item: number,
    firstTable: StringIndex,
    first: string,
    secondTable: StringIndex,
    second: string,
  ): boolean {
    this.bytes.push(item | flagsFor(first, second));
    const hasFirst = first === "" || this.ident(firstTable, first);
    return (second === "" || this.ident(secondTable, second)) && hasFirst;
  }

  /**
   * C.17 and C.18. Returns an index that may be written for this name from now on, or `ABSENT`. A
   * name gets none if one of its parts has none.
   */
  name(name: QName, lead: number, isElement: boolean): number {
    const { prefixes, namespaceNames, localNames, elementNames, attributeNames } = this.tables;
    const { prefix, namespaceURI, qualifiedName } = name;
    const table = isElement ? elementNames : attributeNames;
    const entry = table.entryFor(name);
    let index = table.indexOf(name, entry);
    if (index !== ABSENT && this.mayIndex(qualifiedName, ALWAYS_INDEXED_NAME)) {
      this.number(isElement ? INDEX_3 : INDEX_2, lead, index);
    } else {
      const item = isElement ? Item.LiteralElementName : Item.LiteralAttributeName;
      this.bytes.push(lead | item | flagsFor(prefix, namespaceURI));
      const hasPrefix = prefix === "" || this.ident(prefixes, prefix);
      const hasNamespace = namespaceURI === "" || this.ident(namespaceNames, namespaceURI, false);
      const hasParts = this.ident(localNames, name.localName) && hasPrefix && hasNamespace;
      index = hasParts ? table.add(entry) : ABSENT;
    }
    return qualifiedName.length <= ALWAYS_INDEXED_NAME ? index : ABSENT;
  }

  /** C.14. Returns an index that may be written for this text from now on, or `ABSENT`. */
  value(table: ValueIndex, text: ValueBytes): number {
    const index = this.lookUp(table, text);
    if (index !== ABSENT) this.number(INDEX_2, Octet.Indexed, index);
    else if (text.length === 0) this.bytes.push(Octet.EmptyValue);
    else this.literal(0, Shift.Value, text, this.add(table, text));
    return text.length <= ALWAYS_INDEXED_VALUE ? index : ABSENT;
  }

  /** A value in UTF-8 that is neither looked up nor added. */
  plainValue(text: string): void {
    this.counted(LENGTH_5, 0, this.utf8(text));
  }

  /** C.15, with the same result. There is no empty chunk. */
  chunk(text: ValueBytes): number {
    if (text.length === 0) return ABSENT;
    const table = this.tables.characterChunks;
    const index = this.lookUp(table, text);
    if (index !== ABSENT) this.number(INDEX_4, Item.IndexedChunk, index);
    else this.literal(Item.Chunk, Shift.Chunk, text, this.add(table, text));
    return text.length <= ALWAYS_INDEXED_VALUE ? index : ABSENT;
  }

  cdata(text: string): void {
    const { array, length } = this.utf8(text);
    this.typedOctets(
      Item.Chunk,
      Shift.Chunk,
      Form.Algorithm,
      CDATA_ALGORITHM,
      array.subarray(0, length),
    );
  }

  /** The value must not be empty, and a custom one's algorithm must be in the table. */
  typedValue(lead: number, shift: Shift, typed: StoredValue): void {
    const index =
      typed.type === "custom"
        ? FIRST_ALGORITHM[this.options.dialect ?? "standard"] +
          this.tables.algorithms.indexOf(typed.uri)
        : 1 + ALGORITHM_TYPES.indexOf(typed.type);
    this.typedOctets(lead, shift, Form.Algorithm, index, octetsOf(typed));
  }

  private wideNumber({ widths }: Field, lead: number, value: number): void {
    let choice = 1;
    while (value > widths[choice].high) choice++;
    const { low, pattern, moreOctets } = widths[choice];
    const number = value - low;
    this.bytes.push(lead | pattern | (moreOctets === 4 ? 0 : number >> (8 * moreOctets)));
    for (let shift = 8 * (moreOctets - 1); shift >= 0; shift -= 8) {
      this.bytes.push(number >>> shift);
    }
  }

  /** Long values are not hashed, unless a vocabulary has some as long. */
  private lookUp(table: ValueIndex, text: ValueBytes): number {
    if (text.length >= this.indexLimit && text.length > table.longestListed) return ABSENT;
    const index = table.indexOf(text);
    return index !== ABSENT && this.mayIndex(text, ALWAYS_INDEXED_VALUE) ? index : ABSENT;
  }

  /** Adds a value if the policy allows, and returns the flag that tells the decoder so. */
  private add(table: ValueIndex, text: ValueBytes): number {
    const total = this.tables.indexedCharacters + text.length;
    if (text.length >= this.indexLimit || total > this.maxIndexedCharacters || table.isFull) {
      return 0;
    }
    this.tables.indexedCharacters = total;
    table.add(text);
    return ADD_TO_TABLE;
  }

  /** C.19 and C.20. */
  private literal(lead: number, shift: Shift, text: ValueBytes, added: number): void {
    if (!this.isPlainUtf8 && this.otherLiteral(lead, shift, text, added)) return;
    const { source, start, end } = text;
    this.number(shift === Shift.Value ? LENGTH_5 : LENGTH_7, lead | (added << shift), end - start);
    this.bytes.append(source, start, end);
  }

  /** Writes a literal in an alphabet or in UTF-16, and returns false if neither is called for. */
  private otherLiteral(lead: number, shift: Shift, value: ValueBytes, added: number): boolean {
    const text = value.toString();
    const restricted =
      this.options.useAlphabets === true
        ? this.restricted(text, value.end - value.start)
        : undefined;
    if (restricted !== undefined) {
      this.typedOctets(lead, shift, added | Form.Alphabet, restricted.index, restricted.octets);
      return true;
    }
    if (this.options.utf16 !== true) return false;
    const field = shift === Shift.Value ? LENGTH_5 : LENGTH_7;
    this.counted(field, lead | ((added | Form.Utf16) << shift), this.utf16(text));
    return true;
  }

  /** The text in the alphabet that makes it shortest, if that beats `length` octets. */
  private restricted(
    text: string,
    length: number,
  ): { index: number; octets: Uint8Array } | undefined {
    const { dialect } = this.options;
    const candidates: [number, Alphabet][] = [[2, DATE_TIME]];
    // The dialects disagree on the case of the exponent, and on where user alphabets start.
    if (dialect !== undefined || !text.includes("e")) {
      candidates.unshift([1, NUMERIC[dialect ?? "standard"]]);
    }
    if (dialect !== undefined) {
      this.tables.alphabets.forEach((alphabet, at) =>
        candidates.push([FIRST_ALPHABET[dialect] + at, alphabet]),
      );
    }
    let best: { index: number; octets: Uint8Array } | undefined;
    for (const [index, alphabet] of candidates) {
      const octets = index <= LAST_TYPE_INDEX ? alphabet.encode(text) : undefined;
      if (octets !== undefined && octets.length < (best?.octets.length ?? length - 1)) {
        best = { index, octets };
      }
    }
    return best;
  }

  /** The index, less one, takes the next eight bits, and the length follows it. */
  private typedOctets(
    lead: number,
    shift: Shift,
    form: number,
    index: number,
    octets: Uint8Array,
  ): void {
    this.bytes.push(lead | (form << shift) | ((index - 1) >> (8 - shift)));
    this.number(
      shift === Shift.Value ? LENGTH_5 : LENGTH_7,
      ((index - 1) << shift) & 0xff,
      octets.length,
    );
    this.bytes.appendArray(octets);
  }

  private counted(field: Field, lead: number, content: Bytes): void {
    this.number(field, lead, content.length);
    this.bytes.append(content, 0, content.length);
  }

  private utf8(text: string): Bytes {
    const { encoded } = this;
    encoded.length = 0;
    encoded.appendString(text);
    return encoded;
  }

  private utf16(text: string): Bytes {
    const { encoded } = this;
    encoded.length = 0;
    for (let index = 0; index < text.length; index++) {
      encoded.push(text.charCodeAt(index) >> 8);
      encoded.push(text.charCodeAt(index));
    }
    return encoded;
  }
}

export function flagsFor(first: string, second: string): number {
  return (first === "" ? 0 : Has.First) | (second === "" ? 0 : Has.Second);
}
