/**
 * Reads the numbers, strings and names of Fast Infoset (X.891 Annex C), and keeps its tables. A
 * fault sets `hasFailed` and gives a harmless value, so callers need ask only once for each item.
 */
import {
  ADD_TO_TABLE,
  Form,
  Has,
  Item,
  Octet,
  ORDINARY_ENTRY_BYTES,
  Shift,
} from "../../base/fi-octets.js";
import { Address, Most, Row } from "../memory-map.js";
import {
  Atom,
  EMPTY,
  nameOf,
  NameRow,
  qualifiedNameOf,
  uriOf,
  XML_PREFIX,
  XML_URI,
} from "./atoms.js";
import { longestName } from "./context.js";
import { keepUtf8, lastSpan, NO_VALUE, reuse, Span } from "./values.js";
import { byteAt } from "./vectors.js";
import { serial } from "./writer.js";

/** A value in a table. Its bytes stay where they were read. */
@unmanaged
export class StringRow {
  start!: usize;
  end!: usize;
  /** Its span, and the serial number of the fragment in which that holds. */
  span!: Span | null;
  spanIn!: i32;
}

export const enum Table {
  Prefixes,
  Namespaces,
  LocalNames,
  Targets,
  ElementNames,
  AttributeNames,
  AttributeValues,
  Chunks,
  OtherStrings,
  Count,
}

const SIZES = memory.data(4 * Table.Count);
/** The last literal that no table took. */
const LITERAL = changetype<StringRow>(memory.data(Row.String));

export let at: usize = 0;
export let hasFailed = false;
/** No less than what the decoded document counts for against `maxSize`. */
export let decodedSize: i32 = 0;
let inputEnd: usize = 0;

export function startInput(start: usize, end: usize): void {
  at = start;
  inputEnd = end;
  hasFailed = false;
  decodedSize = 0;
  memory.fill(SIZES, 0, 4 * Table.Count);
  addIdentifier(Table.Prefixes, changetype<usize>(XML_PREFIX));
  addIdentifier(Table.Namespaces, changetype<usize>(XML_URI));
}

/** @inline */
export function fail(): void {
  hasFailed = true;
}

/** An item reads a few octets at most before this is asked, and the input is padded. @inline */
export function isSound(): bool {
  return !hasFailed && at <= inputEnd;
}

/** @inline */
export function octet(): i32 {
  return byteAt(at++);
}

/** @inline */
export function count(bytes: usize): void {
  decodedSize += (bytes as i32) + 1;
}

/** C.25, C.27 and C.28, from 0. The widest forms are beyond the kernel's tables. @inline */
function readIndex(bits: i32, short: i32, middle: i32): i32 {
  if (bits < short) return bits;
  const upper = bits - short;
  if (upper < middle) return short + (upper << 8) + octet();
  const wide = ((upper - middle) << 16) | (octet() << 8) | octet();
  return short + (middle << 8) + wide;
}

/** C.22, C.23 and C.24. */
function readLength(bits: i32, short: i32): usize {
  if (bits < short) return bits + 1;
  if (bits === short) return short + 1 + octet();
  const length = bswap(load<u32>(at));
  at += 4;
  if (bits !== short + (short >> 1) || length > ((Most.Text - 512) as u32)) fail();
  return short + 257 + length;
}

/** Passes counted octets, and returns where they start. @inline */
function take(length: usize): usize {
  if (hasFailed || at + length > inputEnd) fail();
  const start = at;
  if (!hasFailed) at += length;
  return start;
}

/** @inline */
function sizeOf(table: Table): i32 {
  return load<i32>(SIZES + 4 * table);
}

/** Makes room for an entry, and returns its index. @inline */
function grow(table: Table, capacity: i32): i32 {
  const size = sizeOf(table);
  if (size === capacity) fail();
  else store<i32>(SIZES + 4 * table, size + 1);
  return size === capacity ? 0 : size;
}

function addIdentifier(table: Table, entry: usize): void {
  const index = grow(table, Most.Identifiers);
  store<usize>(Address.Identifiers + 4 * (table * Most.Identifiers + index), entry);
}

/** @inline */
function identifierAt(table: Table, index: i32): usize {
  if (index < sizeOf(table)) {
    return load<usize>(Address.Identifiers + 4 * (table * Most.Identifiers + index));
  }
  fail();
  return 0;
}

/** Counted octets that are printable ASCII, or a name with no colon. */
export function readAtom(isName: bool): Atom {
  const first = octet();
  if (first >= Octet.Indexed) fail();
  const start = take(readLength(first, 64));
  const length = at - start;
  let atom: Atom | null = null;
  if (!hasFailed && !isName) atom = uriOf(start, length);
  else if (!hasFailed && length <= longestName) atom = qualifiedNameOf(start, length);
  if (atom !== null && (!isName || atom.local === atom)) return atom;
  fail();
  return EMPTY;
}

/** C.13. */
export function readIdentifier(table: Table): Atom {
  if (byteAt(at) < Octet.Indexed) {
    const atom = readAtom(table !== Table.Namespaces);
    addIdentifier(table, changetype<usize>(atom));
    return atom;
  }
  const entry = identifierAt(table, readIndex(octet() & 0x7f, 64, 32));
  return entry === 0 ? EMPTY : changetype<Atom>(entry);
}

/** C.17 and C.18. */
function readLiteralName(table: Table, flags: i32): NameRow | null {
  const prefix = (flags & Has.First) === 0 ? EMPTY : readIdentifier(Table.Prefixes);
  const uri = (flags & Has.Second) === 0 ? EMPTY : readIdentifier(Table.Namespaces);
  const name = nameOf(prefix, uri, readIdentifier(Table.LocalNames));
  addIdentifier(table, changetype<usize>(name));
  return name;
}

/** @inline */
export function readElementName(bits: i32): NameRow | null {
  if (bits >= Item.LiteralElementName) return readLiteralName(Table.ElementNames, bits);
  return changetype<NameRow | null>(identifierAt(Table.ElementNames, readIndex(bits, 32, 8)));
}

/** @inline */
export function readAttributeName(first: i32): NameRow | null {
  if ((first & ~Has.Mask) === Item.LiteralAttributeName) {
    return readLiteralName(Table.AttributeNames, first);
  }
  return changetype<NameRow | null>(identifierAt(Table.AttributeNames, readIndex(first, 64, 32)));
}

/** @inline */
function stringAt(table: Table, index: i32): StringRow {
  const row = (table - Table.AttributeValues) * Most.Strings + index;
  return changetype<StringRow>((Address.Strings + Row.String * row) as usize);
}

/** @inline */
function setString(row: StringRow, start: usize): StringRow {
  row.start = start;
  row.end = at;
  row.spanIn = 0;
  return row;
}

/** C.19 and C.20, in UTF-8. `bits` are those of the length. @inline */
export function readLiteral(table: Table, isAdded: bool, bits: i32, short: i32): StringRow {
  const start = take(readLength(bits, short));
  return setString(isAdded ? stringAt(table, grow(table, Most.Strings)) : LITERAL, start);
}

/** A long entry counts as growth, which is the decoder's to judge. @inline */
export function readEntry(table: Table, bits: i32, short: i32, middle: i32): StringRow {
  const index = readIndex(bits, short, middle);
  if (index < sizeOf(table)) {
    const row = stringAt(table, index);
    if (row.end - row.start <= (ORDINARY_ENTRY_BYTES as usize)) return row;
  }
  fail();
  return setString(LITERAL, at);
}

/** C.14. @inline */
export function readString(table: Table): StringRow {
  const first = octet();
  if (first === Octet.EmptyValue) return setString(LITERAL, at);
  if (first >= Octet.Indexed) return readEntry(table, first & 0x7f, 64, 32);
  if (((first >> Shift.Value) & 3) !== Form.Utf8) fail();
  return readLiteral(table, ((first >> Shift.Value) & ADD_TO_TABLE) !== 0, first & 0x0f, 8);
}

/** Adds a string to the fragment, checking it if that has not been done there. @inline */
export function keepString(row: StringRow): i32 {
  count(row.end - row.start);
  if (row.spanIn === serial) return reuse(changetype<Span>(row.span));
  const value = keepUtf8(row.start, row.end);
  if (value === NO_VALUE) fail();
  else if (lastSpan !== null) {
    row.span = lastSpan;
    row.spanIn = serial;
  }
  return value;
}
