/** Reads XML's start tags. Each function returns the address after what it read, or `NOT_MINE`. */
import { Char } from "../../infoset/char-codes.js";
import { Attribute } from "../../store/layout.js";
import { Address, Declared, Most, Row } from "../memory-map.js";
import { Atom, NameRow, uriOf, XML_SPACE } from "./atoms.js";
import { Declaration, deepest, mostAttributes } from "./context.js";
import { Ending, Markup, markupAt } from "./markup.js";
import { bind, bindingCount, resolve, resolveAttribute, unbind } from "./scope.js";
import { hasRoomForValue, keepUtf8, lastSpan, NO_VALUE } from "./values.js";
import { areEqual, byteAt, firstOf, VECTOR } from "./vectors.js";
import { beginRecord, depth, setAttributeName, setAttributeValue, startElement } from "./writer.js";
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

/** XML 1.0 §3.1 [40] and [44], for the tag at `start`, whose first run of markup ends at `from`. @inline */
export function readStartTag(first: Markup, start: usize, from: usize): usize {
  if (depth >= deepest) return NOT_MINE;
  beginRecord(start);
  store<u8>(depth, load<u8>(depth, Address.Preserves), Address.Preserves + 1);
  const element = first.element;
  const outerBindings = bindingCount;
  const outerGrowth = growth;
  let at = from;
  attributeCount = 0;
  if (first.ending === Ending.Attribute || element.declarations !== 0) {
    at = readAttributes(first, at, outerBindings);
  }
  const name: NameRow | null = at === NOT_MINE ? null : resolve(element);
  if (name === null) {
    unbind(outerBindings);
    growth = outerGrowth;
    return NOT_MINE;
  }
  startElement(name, attributeCount, outerBindings).spelling = element;
  return at;
}

/** §3.1 [41]. Returns the address after the tag. @inlineForSpeed */
function readAttributes(first: Markup, start: usize, outerBindings: i32): usize {
  const element = first.element;
  let markup = first;
  let at = start;
  while (markup.ending === Ending.Attribute) {
    if (!hasRoomForAttribute(outerBindings)) return NOT_MINE;
    const spelling = markup.attribute;
    let flags = 0;
    if (element.declarations !== 0) {
      flags = declaredFlags(element, spelling, start, at);
      if (flags < 0) return NOT_MINE;
    }
    if (spelling.declares !== null) {
      at = readNamespace(markup, at, outerBindings);
      if (at === NOT_MINE) return NOT_MINE;
    } else {
      const value = readValue(at, byteAt(at - 1), Char.Less);
      if (value === NO_VALUE) return NOT_MINE;
      at = valueEnd;
      addAttribute(spelling, value, flags);
    }
    const next = markupAt(markup.afterValue, at, element);
    if (next === null) return NOT_MINE;
    markup = next;
    at += markup.length;
  }
  if (element.declarations !== 0 && !addDefaults(element, start, outerBindings)) return NOT_MINE;
  for (let index = 0; index < attributeCount; index++) {
    const pending = pendingAt(index);
    const name = resolveAttribute(pending.spelling);
    if (name === null) return NOT_MINE;
    if (!setAttributeName(index, name, pending.flags)) return NOT_MINE;
  }
  return at;
}

/** @inline */
function hasRoomForAttribute(outerBindings: i32): bool {
  const hasRoom = hasRoomForValue();
  return attributeCount + bindingCount - outerBindings < mostAttributes && hasRoom;
}

/** @inline */
function addAttribute(spelling: Atom, value: i32, flags: i32): void {
  const pending = pendingAt(attributeCount);
  pending.spelling = spelling;
  pending.flags = flags;
  setAttributeValue(attributeCount++, value);
  if (spelling === XML_SPACE) applyXmlSpace();
}

/** §2.10, for the value that was last kept. */
function applyXmlSpace(): void {
  const span = lastSpan;
  if (span === null || span.start >= (Address.Wide as usize)) return;
  const preserves = isAt(span.start, "preserve");
  if ((preserves || isAt(span.start, "default")) && valueEnd === span.start + (span.size >> 1)) {
    store<bool>(depth, preserves, Address.Preserves + 1);
  }
}

/** Returns the address of the closing quote. Only a URI that needs no normalising is taken. */
function readNamespace(markup: Markup, start: usize, outerBindings: i32): usize {
  const quote = byteAt(start - 1);
  let uri = markup.uri;
  if (
    uri === null ||
    !areEqual(uri.start, start, uri.length) ||
    byteAt(start + uri.length) !== quote
  ) {
    let at = start;
    let count: usize;
    do {
      count = firstOf(specials(v128.load(at), quote, Char.Less));
      at += count;
    } while (count === VECTOR);
    uri = markup.uri = byteAt(at) === quote ? uriOf(start, at - start) : null;
  }
  const prefix = changetype<Atom>(markup.attribute.declares);
  return uri !== null && bind(prefix, uri, outerBindings) ? start + uri.length : NOT_MINE;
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
      if (value === NO_VALUE) return false;
      addAttribute(row.attribute, value, row.flags & Attribute.FlagMask);
    }
  }
  return true;
}
