/**
 * Names as numbers. An atom is a run of bytes that is kept once: a name, a part of one, or a URI.
 * A `NameRow` is three atoms. Both tables last from run to run, until JavaScript empties them.
 */
import { Char } from "../../infoset/char-codes.js";
import { Address, Most, Row } from "../memory-map.js";
import { isWideName } from "./host.js";
import { areEqual, byteAt, firstOf, sampleHash, unprintable, VECTOR } from "./vectors.js";

@unmanaged
export class Atom {
  start!: usize;
  length!: usize;
  nextInBucket!: Atom | null;
  /** Its parts, once it has been found to be a qualified name. */
  prefix!: Atom;
  local!: Atom | null;
  /** The prefix that an attribute of this name declares. */
  declares!: Atom | null;
  /** As a prefix: what it stands for now, and how many bindings there were once it did. */
  uri!: Atom | null;
  boundAt!: i32;
  /** As a qualified name: what it last stood for, and the same as an attribute with no prefix. */
  name!: NameRow | null;
  bareName!: NameRow | null;
  /** As a local name: the last tag on which an attribute had it. */
  lastTag!: i32;
  /** As an element's name: the address of the first attribute that the DTD declares, or 0. */
  declarations!: usize;
  isReserved!: bool;
}

/** A name or, with no local part, a namespace declaration. */
@unmanaged
export class NameRow {
  prefix!: Atom;
  uri!: Atom;
  local!: Atom;
  nextInBucket!: NameRow | null;
  /** Its index among the names of the fragment with this serial number. */
  slot!: i32;
  slotIn!: i32;
}

/** Only names chosen to collide fill a bucket, and the scanner can have those. */
const LONGEST_BUCKET = 24;

export const EMPTY = changetype<Atom>(Address.Atoms as usize);
export const XML_PREFIX = changetype<Atom>((Address.Atoms + Row.Atom) as usize);
export const XMLNS_PREFIX = changetype<Atom>((Address.Atoms + 2 * Row.Atom) as usize);
export const XML_URI = changetype<Atom>((Address.Atoms + 3 * Row.Atom) as usize);
export const XML_SPACE = changetype<Atom>((Address.Atoms + 5 * Row.Atom) as usize);

let atomCount = 0;
let bytesEnd: usize = 0;
let nameCount = 0;

export function forgetAtoms(): void {
  memory.fill(Address.AtomBuckets, 0, Address.Atoms - Address.AtomBuckets);
  memory.fill(Address.Names, 0, Row.Name * Most.Guests);
  atomCount = 0;
  bytesEnd = Address.AtomBytes;
  nameCount = Most.Guests;
  addKnown("", false);
  addKnown("xml", true);
  addKnown("xmlns", true);
  addKnown("http://www.w3.org/XML/1998/namespace", true);
  addKnown("http://www.w3.org/2000/xmlns/", true);
  addKnown("xml:space", false);
  EMPTY.uri = EMPTY;
  XML_PREFIX.uri = XML_URI;
}

function addKnown(text: string, isReserved: bool): void {
  for (let index = 0; index < text.length; index++) {
    store<u8>(Address.Words + index, load<u16>(changetype<usize>(text) + 2 * index));
  }
  changetype<Atom>(atomOf(Address.Words, text.length)).isReserved = isReserved;
}

/** Whether the next run might not find room for its names. */
export function areTablesCrowded(): bool {
  const bytes = (bytesEnd as i32) - Address.AtomBytes;
  return 2 * atomCount > Most.Atoms || 2 * nameCount > Most.Names || 2 * bytes > Most.AtomBytes;
}

/** The stand-in for the name of an element that began before the run. */
export function guestName(index: i32): NameRow {
  return changetype<NameRow>((Address.Names + Row.Name * index) as usize);
}

/** Null if there is no room. */
export function atomOf(start: usize, length: usize): Atom | null {
  return inlineAtomOf(start, length);
}

/** For the names in tags alone, since each copy is 300 bytes. @inlineForSpeed */
function inlineAtomOf(start: usize, length: usize): Atom | null {
  const bucket = Address.AtomBuckets + 4 * (sampleHash(start, length) & (Most.Buckets - 1));
  let passed = 0;
  let atom = load<Atom | null>(bucket);
  while (atom !== null) {
    if (atom.length === length && areEqual(atom.start, start, length)) return atom;
    atom = atom.nextInBucket;
    passed++;
  }
  return passed > LONGEST_BUCKET ? null : addAtom(start, length, bucket);
}

function addAtom(start: usize, length: usize, bucket: usize): Atom | null {
  const isFull = bytesEnd + length > ((Address.AtomBytes + Most.AtomBytes) as usize);
  if (isFull || atomCount === Most.Atoms) return null;
  const row: usize = Address.Atoms + Row.Atom * atomCount++;
  memory.fill(row, 0, Row.Atom);
  memory.copy(bytesEnd, start, length);
  const atom = changetype<Atom>(row);
  atom.start = bytesEnd;
  atom.length = length;
  atom.nextInBucket = load<Atom | null>(bucket);
  store<Atom>(bucket, atom);
  bytesEnd += length;
  return atom;
}

/** Namespaces in XML §4. Each atom is examined once. @inline */
export function isQualifiedName(atom: Atom): bool {
  return atom.local !== null || examine(atom);
}

/** The atom of a qualified name, or null. @inline */
export function qualifiedNameOf(start: usize, length: usize): Atom | null {
  const atom = inlineAtomOf(start, length);
  return atom !== null && isQualifiedName(atom) ? atom : null;
}

function examine(atom: Atom): bool {
  const start = atom.start;
  let colon: usize = 0;
  while (colon < atom.length && byteAt(start + colon) !== Char.Colon) colon++;
  const hasPrefix = colon < atom.length;
  const prefix = hasPrefix ? atomOf(start, colon) : EMPTY;
  const local = hasPrefix ? atomOf(start + colon + 1, atom.length - colon - 1) : atom;
  if (prefix === null || local === null) return false;
  if (!isNcName(local) || (hasPrefix && !isNcName(prefix))) return false;
  atom.prefix = prefix;
  atom.local = local;
  atom.declares = prefix === XMLNS_PREFIX ? local : atom === XMLNS_PREFIX ? EMPTY : null;
  return true;
}

function isNcName(atom: Atom): bool {
  if (atom.local === atom) return true;
  for (let index: usize = 0; index < atom.length; index++) {
    const byte = byteAt(atom.start + index);
    if (byte >= 0x80) return isWideName(changetype<usize>(atom));
    const isLetter = (((byte | 0x20) - 0x61) as u32) < 26 || byte === Char.Underscore;
    const isInner = ((byte - 0x30) as u32) < 10 || byte === Char.Hyphen || byte === Char.Period;
    if (!isLetter && !(isInner && index > 0)) return false;
  }
  return atom.length > 0;
}

/** XML 1.0 §2.6 [17]. */
export function isTarget(atom: Atom): bool {
  const isXml = atom.length === 3 && ((load<u32>(atom.start) | 0x202020) & 0xffffff) === 0x6c6d78;
  return atom.local === atom && !isXml;
}

/** The atom of a URI that is all printable ASCII, or null. */
export function uriOf(start: usize, length: usize): Atom | null {
  if (length > (Most.UriLength as usize)) return null;
  for (let done: usize = 0; done < length; done += VECTOR) {
    const plain = firstOf(unprintable(v128.load(start + done)));
    if (plain < VECTOR && done + plain < length) return null;
  }
  return atomOf(start, length);
}

/** Null if there is no room. */
export function nameOf(prefix: Atom, uri: Atom, local: Atom): NameRow | null {
  const parts =
    (changetype<u32>(prefix) * 31 + changetype<u32>(uri)) * 1021 + changetype<u32>(local);
  const bucket = Address.NameBuckets + 4 * (((parts * 0x9e3779b1) >> 16) & (Most.Buckets - 1));
  let passed = 0;
  let known = load<NameRow | null>(bucket);
  while (known !== null) {
    if (known.local === local && known.prefix === prefix && known.uri === uri) return known;
    known = known.nextInBucket;
    passed++;
  }
  if (passed > LONGEST_BUCKET || nameCount === Most.Names) return null;
  const name = changetype<NameRow>((Address.Names + Row.Name * nameCount++) as usize);
  name.prefix = prefix;
  name.uri = uri;
  name.local = local;
  name.slotIn = 0;
  name.nextInBucket = load<NameRow | null>(bucket);
  store<NameRow>(bucket, name);
  return name;
}
