/** Reads a whole Fast Infoset document that needs no vocabulary and holds no typed data. */
import {
  ADD_TO_TABLE,
  CDATA_ALGORITHM,
  Component,
  Form,
  Has,
  Item,
  Octet,
  Shift,
} from "../../base/fi-octets.js";
import { Char } from "../../infoset/char-codes.js";
import { Capacity, Op, Ref, Value } from "../../store/layout.js";
import { Atom, EMPTY, isTarget, NameRow, uriOf, XMLNS_PREFIX } from "./atoms.js";
import { deepest, mostAttributes } from "./context.js";
import {
  at,
  count,
  fail,
  isSound,
  keepString,
  octet,
  readAtom,
  readAttributeName,
  readElementName,
  readEntry,
  readIdentifier,
  readLiteral,
  readString,
  startInput,
  StringRow,
  Table,
} from "./fi-input.js";
import { addDoctype } from "./host.js";
import { bind, bindingCount, resolveAttribute } from "./scope.js";
import { hasRoomForValue } from "./values.js";
import { byteAt, bytesEqual, firstOf, indentFrom, VECTOR } from "./vectors.js";
import {
  beginRecord,
  depth,
  endElement,
  NO_TOKEN,
  seal,
  setAttributeName,
  setAttributeValue,
  startElement,
  writeInstruction,
  writeLeaf,
} from "./writer.js";
import { NOT_MINE } from "./xml-values.js";

/** The properties of the document that was last read. `standalone` is -1 if it says nothing. */
export let encoding: Atom | null = null;
export let version: Atom | null = null;
export let standalone = -1;

let hasTree = false;
let hasDoctype = false;
/** The second half of an octet that held two terminators. */
let owesTerminator = false;

const MAGIC: u32 = 0x010000e0;

/** Returns the address after the document, or `NOT_MINE`. */
export function readFastInfoset(start: usize, end: usize): usize {
  startInput(start + 4, end);
  if (load<u32>(start) !== MAGIC) return NOT_MINE;
  readProperties();
  hasTree = hasDoctype = owesTerminator = false;
  while (isSound()) {
    const first: i32 = owesTerminator ? Item.Terminator : octet();
    if (first < Item.Chunk) readElement(first);
    else if (first < Item.AfterChunks) readChunk(first);
    else if (first === Item.Terminator || first === Item.TwoTerminators) {
      owesTerminator = first === Item.TwoTerminators;
      if (depth > 0) {
        endElement(NO_TOKEN);
        continue;
      }
      // eslint-disable-next-line @typescript-eslint/no-unnecessary-condition -- Reading an element sets it.
      if (owesTerminator || !hasTree || !isSound()) break;
      seal();
      return at;
    } else readOther(first);
  }
  return NOT_MINE;
}

/** C.2.3 and C.2.8 to C.2.10. */
function readProperties(): void {
  const flags = octet();
  if (flags > (Component.Encoding | Component.Standalone | Component.Version)) fail();
  encoding = (flags & Component.Encoding) === 0 ? null : readAtom(false);
  standalone = (flags & Component.Standalone) === 0 ? -1 : octet();
  version = null;
  if ((flags & Component.Version) !== 0) {
    const row = readString(Table.OtherStrings);
    version = uriOf(row.start, row.end - row.start);
    if (version === null) fail();
  }
  if (standalone > 1) fail();
}

/** C.3. @inline */
function readElement(first: i32): void {
  beginRecord(NO_TOKEN);
  const outerBindings = bindingCount;
  let bits = first & ~Item.HasAttributes;
  if (bits === Item.NamespaceAttributes) bits = readNamespaces(outerBindings);
  const name = readElementName(bits);
  const isPlaced = depth < deepest && (depth > 0 || !hasTree);
  if (name === null || name.prefix.uri !== name.uri || !isPlaced) {
    fail();
    return;
  }
  hasTree = true;
  count(name.prefix.length + 1 + name.local.length);
  const hasAttributes = (first & Item.HasAttributes) !== 0;
  startElement(name, hasAttributes ? readAttributeItems(outerBindings) : 0, outerBindings);
}

/** C.12. Returns the bits that start the element's name. */
function readNamespaces(outerBindings: i32): i32 {
  for (let first = octet(); first !== Item.Terminator && isSound(); first = octet()) {
    const prefix = (first & Has.First) === 0 ? EMPTY : readIdentifier(Table.Prefixes);
    const uri = (first & Has.Second) === 0 ? EMPTY : readIdentifier(Table.Namespaces);
    count(prefix.length + uri.length);
    const fits =
      (first & ~Has.Mask) === Item.Namespace && bindingCount - outerBindings < mostAttributes;
    if (!fits || !bind(prefix, uri, outerBindings)) fail();
  }
  const bits = octet();
  if (bits >= Item.HasAttributes) fail();
  return bits & 0x3f;
}

/** C.4. Returns how many there are. */
function readAttributeItems(outerBindings: i32): i32 {
  let index = 0;
  for (; isSound(); index++) {
    const first = octet();
    if (first === Item.Terminator || first === Item.TwoTerminators) {
      owesTerminator = first === Item.TwoTerminators;
      break;
    }
    const name = first < Octet.Indexed ? readAttributeName(first) : null;
    const hasRoom = index + bindingCount - outerBindings < mostAttributes && hasRoomForValue();
    if (name === null || !hasRoom || !suitsAttribute(name) || !setAttributeName(index, name, 0)) {
      fail();
      break;
    }
    count(name.prefix.length + 1 + name.local.length);
    setAttributeValue(index, keepString(readString(Table.AttributeValues)));
  }
  return index;
}

/** @inline */
function suitsAttribute(name: NameRow): bool {
  if (name.prefix !== EMPTY) return name.prefix.uri === name.uri;
  return name.uri === EMPTY && name.local !== XMLNS_PREFIX;
}

/** C.7. @inline */
function readChunk(first: i32): void {
  beginRecord(NO_TOKEN);
  if (depth === 0) fail();
  if (startsSection(at - 1)) {
    const isAdded = ((first >> Shift.Chunk) & ADD_TO_TABLE) !== 0;
    writeLeaf(Op.CData, keepString(readLiteral(Table.Chunks, isAdded, octet() & 3, 2)));
    return;
  }
  const isLiteral = first < Item.IndexedChunk;
  if (isLiteral && ((first >> Shift.Chunk) & 3) !== Form.Utf8) fail();
  const row = isLiteral
    ? readLiteral(Table.Chunks, ((first >> Shift.Chunk) & ADD_TO_TABLE) !== 0, first & 3, 2)
    : readEntry(Table.Chunks, first & 0x1f, 16, 4);
  // Chunks of text that follow each other must be joined.
  if ((byteAt(at) & Item.AfterChunks) === Item.Chunk && !startsSection(at)) fail();
  const length = row.end - row.start;
  if (byteAt(row.start) === Char.LineFeed && length <= (Capacity.IndentWidth as usize)) {
    const indent = indentFrom(row.start + 1);
    if (((indent >> 1) as usize) + 1 >= length && length > 0) {
      count(length);
      writeLeaf(Op.Indent, (((length as i32) - 1) << 1) | (indent & 1));
      return;
    }
  }
  writeLeaf(Op.Text, keepString(row));
}

/** Whether a literal chunk in the CDATA algorithm starts here. @inline */
function startsSection(start: usize): bool {
  const first = byteAt(start) & ~(ADD_TO_TABLE << Shift.Chunk);
  const isAlgorithm = first === (Item.Chunk | (Form.Algorithm << Shift.Chunk));
  return isAlgorithm && byteAt(start + 1) >> Shift.Chunk === CDATA_ALGORITHM - 1;
}

/** C.5, C.8, and C.9 with no identifiers or children. */
function readOther(first: i32): void {
  beginRecord(NO_TOKEN);
  if (first === Item.Comment) {
    const row = readString(Table.OtherStrings);
    const endsInHyphen = row.end > row.start && byteAt(row.end - 1) === Char.Hyphen;
    if (endsInHyphen || holdsPair(row, Char.Hyphen, Char.Hyphen)) fail();
    writeLeaf(Op.Comment, keepString(row));
  } else if (first === Item.Instruction) {
    const target = readIdentifier(Table.Targets);
    const row = readString(Table.OtherStrings);
    const name = isSound() && isTarget(target) ? resolveAttribute(target) : null;
    count(target.length);
    if (name === null || holdsPair(row, Char.Question, Char.Greater)) fail();
    else writeInstruction(name, keepString(row));
  } else if (first === Item.Doctype && octet() === Item.Terminator && !hasTree && !hasDoctype) {
    hasDoctype = true;
    writeLeaf(Op.Doctype, (addDoctype() << Ref.KindBits) | Value.Object);
  } else fail();
}

function holdsPair(row: StringRow, first: i32, second: i32): bool {
  for (let next = row.start; next + 1 < row.end; next += VECTOR) {
    const pairs = v128.and(
      bytesEqual(v128.load(next), first),
      bytesEqual(v128.load(next + 1), second),
    );
    const index = firstOf(pairs);
    if (index < VECTOR) return next + index + 1 < row.end;
  }
  return false;
}
