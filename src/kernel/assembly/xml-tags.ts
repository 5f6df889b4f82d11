/** Reads XML's tags. Each function returns the address after what it read, or `NOT_MINE`. */
import { Char } from "../../infoset/char-codes.js";
import { Attribute } from "../../store/layout.js";
import { Address, Declared, Most, Row } from "../memory-map.js";
import { Atom, NameRow, qualifiedNameOf, uriOf, XML_SPACE } from "./atoms.js";
import { Declaration, deepest, longestName, mostAttributes } from "./context.js";
import { bind, bindingCount, resolve, resolveAttribute, unbind } from "./scope.js";
import { hasRoomForValue, isAllowed, keepUtf8, lastSpan, NO_VALUE } from "./values.js";
import { areEqual, byteAt, bytesEqual, firstOf, VECTOR } from "./vectors.js";
import {
  beginRecord,
  depth,
  endElement,
  openAt,
  setAttributeName,
  setAttributeValue,
  startElement,
} from "./writer.js";
import { isAt, NOT_MINE, readValue, specials, valueEnd } from "./xml-values.js";

/** An attribute whose prefix may yet be declared. */
@unmanaged
class PendingAttribute {
  spelling!: Atom;
  flags!: i32;
}

/** What the DTD's defaults have added in this run. */
export let growth = 0;
let attributeCount = 0;

export function forgetGrowth(): void {
  growth = 0;
}

/** @inline */
function pendingAt(index: i32): PendingAttribute {
  return changetype<PendingAttribute>((Address.Attributes + Row.Attribute * index) as usize);
}

/** @inline */
export function isSpace(byte: i32): bool {
  return byte <= Char.Space && isAllowed(byte);
}

/** @inline */
export function skipSpace(start: usize): usize {
  let at = start;
  while (isSpace(byteAt(at))) at++;
  return at;
}

/** The qualified name at `start`. It runs up to a space, a control, or one of / < = > ?. @inline */
export function readName(start: usize): Atom | null {
  let length: usize = 0;
  let count: usize;
  do {
    const vector = v128.load(start + length);
    const spaces = i8x16.le_u(vector, i8x16.splat(Char.Space as i8));
    const signs = bytesEqual(v128.or(vector, i8x16.splat(3)), Char.Question);
    count = firstOf(v128.or(v128.or(spaces, signs), bytesEqual(vector, Char.Slash)));
    length += count;
  } while (count === VECTOR);
  return length > longestName ? null : qualifiedNameOf(start, length);
}

/** XML 1.0 §3.1 [40] and [44]. @inline */
export function readStartTag(start: usize): usize {
  const element = readName(start + 1);
  if (element === null || depth >= deepest) return NOT_MINE;
  beginRecord(start);
  store<u8>(depth, load<u8>(depth, Address.Preserves), Address.Preserves + 1);
  const outerBindings = bindingCount;
  const outerGrowth = growth;
  let at = start + 1 + element.length;
  attributeCount = 0;
  if (byteAt(at) !== Char.Greater || element.declarations !== 0) {
    at = readAttributes(element, at, outerBindings);
  }
  const name: NameRow | null = at === NOT_MINE ? null : resolve(element);
  if (name === null) {
    unbind(outerBindings);
    growth = outerGrowth;
    return NOT_MINE;
  }
  startElement(name, attributeCount, outerBindings).spelling = element;
  if (byteAt(at) === Char.Greater) return at + 1;
  endElement(start);
  return at + 2;
}

/** §3.1 [42]. The name is compared with its start tag's bytes, and never hashed. @inline */
export function readEndTag(start: usize): usize {
  const spelling = openAt(depth - 1).spelling;
  if (!areEqual(spelling.start, start + 2, spelling.length)) return NOT_MINE;
  let at = start + 2 + spelling.length;
  if (byteAt(at) !== Char.Greater) {
    at = skipSpace(at);
    if (byteAt(at) !== Char.Greater) return NOT_MINE;
  }
  endElement(start);
  return at + 1;
}

/** §3.1 [41]. Returns the address of the ">" or "/>" that follows. */
function readAttributes(element: Atom, start: usize, outerBindings: i32): usize {
  let at = start;
  for (;;) {
    const next = skipSpace(at);
    const first = byteAt(next);
    const isEnd =
      first === Char.Greater || (first === Char.Slash && byteAt(next + 1) === Char.Greater);
    if (isEnd) {
      at = next;
      break;
    }
    const spelling: Atom | null = next === at ? null : readName(next);
    if (spelling === null || !hasRoomForAttribute(outerBindings)) return NOT_MINE;
    at = skipSpace(next + spelling.length);
    if (byteAt(at) !== Char.Equals) return NOT_MINE;
    at = skipSpace(at + 1);
    const quote = byteAt(at++);
    if (quote !== Char.Quote && quote !== Char.Apostrophe) return NOT_MINE;
    const flags = element.declarations === 0 ? 0 : declaredFlags(element, spelling, start, at);
    if (flags < 0) return NOT_MINE;
    const prefix = spelling.declares;
    if (prefix !== null) {
      at = readNamespace(prefix, at, quote, outerBindings);
      if (at === NOT_MINE) return NOT_MINE;
    } else {
      const value = readValue(at, quote, Char.Less);
      at = valueEnd + 1;
      if (!addAttribute(spelling, value, flags)) return NOT_MINE;
    }
  }
  if (element.declarations !== 0 && !addDefaults(element, start, outerBindings)) return NOT_MINE;
  for (let index = 0; index < attributeCount; index++) {
    const pending = pendingAt(index);
    const name = resolveAttribute(pending.spelling);
    if (name === null || !setAttributeName(index, name, pending.flags)) return NOT_MINE;
  }
  return at;
}

/** @inline */
function hasRoomForAttribute(outerBindings: i32): bool {
  return attributeCount + bindingCount - outerBindings < mostAttributes && hasRoomForValue();
}

/** @inline */
function addAttribute(spelling: Atom, value: i32, flags: i32): bool {
  const pending = pendingAt(attributeCount);
  pending.spelling = spelling;
  pending.flags = flags;
  setAttributeValue(attributeCount++, value);
  if (spelling === XML_SPACE) applyXmlSpace();
  return value !== NO_VALUE;
}

/** §2.10, for the value that was last kept. */
function applyXmlSpace(): void {
  const span = lastSpan;
  if (span === null || span.start >= (Address.Wide as usize)) return;
  const preserves = isAt(span.start, "preserve");
  if ((preserves || isAt(span.start, "default")) && valueEnd === span.start + span.byteLength) {
    store<bool>(depth, preserves, Address.Preserves + 1);
  }
}

/** Only a URI that needs no normalising is taken. */
function readNamespace(prefix: Atom, start: usize, quote: i32, outerBindings: i32): usize {
  let at = start;
  let count: usize;
  do {
    count = firstOf(specials(v128.load(at), quote, Char.Less));
    at += count;
  } while (count === VECTOR);
  const uri = byteAt(at) === quote ? uriOf(start, at - start) : null;
  return uri !== null && bind(prefix, uri, outerBindings) ? at + 1 : NOT_MINE;
}

/** §3.3.3. Returns the declared type, or -1 if that type might change the value. */
function declaredFlags(element: Atom, attribute: Atom, tag: usize, value: usize): i32 {
  let row = changetype<Declaration | null>(element.declarations);
  while (row !== null && row.attribute !== attribute) row = row.next;
  if (row === null) return 0;
  row.givenAt = tag;
  if ((row.flags & Declared.Tokenized) !== 0) {
    for (let at = value; byteAt(at) !== byteAt(value - 1); at++) {
      if (byteAt(at) <= Char.Space || byteAt(at) === Char.Ampersand) return -1;
    }
  }
  return row.flags & Attribute.TypeMask;
}

/** §3.3.2. */
function addDefaults(element: Atom, tag: usize, outerBindings: i32): bool {
  let next = changetype<Declaration | null>(element.declarations);
  while (next !== null) {
    const row = changetype<Declaration>(next);
    next = row.next;
    if ((row.flags & Attribute.Defaulted) === 0 || row.givenAt === tag) continue;
    // Growth is judged after the run, so the run must stay small until then.
    if (!hasRoomForAttribute(outerBindings) || growth > Most.Input) return false;
    growth += row.growth;
    const prefix = row.attribute.declares;
    if (prefix !== null) {
      const uri = uriOf(row.defaultStart, row.defaultEnd - row.defaultStart);
      if (uri === null || !bind(prefix, uri, outerBindings)) return false;
    } else {
      const value = keepUtf8(row.defaultStart, row.defaultEnd);
      if (!addAttribute(row.attribute, value, row.flags & Attribute.FlagMask)) return false;
    }
  }
  return true;
}
