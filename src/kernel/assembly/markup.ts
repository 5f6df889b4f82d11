/**
 * Cuts tags into the runs of markup that lie between values, and predicts them. A row says what
 * some bytes mean wherever they stand, and is used only if the input has those very bytes. So a
 * wrong prediction costs time, and nothing else.
 */
import { Char } from "../../infoset/char-codes.js";
import { Capacity } from "../../store/layout.js";
import { Address, Most, Row } from "../memory-map.js";
import { Atom, EMPTY, qualifiedNameOf } from "./atoms.js";
import { longestName } from "./context.js";
import { isAllowed } from "./values.js";
import { areEqual, byteAt, bytesEqual, firstOf, indentFrom, sameBits, VECTOR } from "./vectors.js";
import { depth, openAt } from "./writer.js";

/** What a run of markup ends with. */
export const enum Ending {
  StartTag,
  EmptyTag,
  EndTag,
  /** An attribute's name, and the quote that opens its value. */
  Attribute,
}

/** A tag up to its end or first value, with any indentation before it; or the same from a value's closing quote. */
@unmanaged
export class Markup {
  /** 0 in a row that is not in use. The bytes follow these fields. */
  length!: usize;
  ending!: u8;
  /** The indentation's length in bytes, and its index in `INDENTS`. */
  indentLength!: u8;
  indent!: u16;
  element!: Atom;
  attribute!: Atom;
  /** The sets that predict the element's content, and what follows the attribute's value. */
  inElement!: usize;
  afterValue!: usize;
  /** For a declaration: the value that it last had. */
  uri!: Atom | null;
}

const HEAD: usize = 32;
const LONGEST: usize = Row.Markup - HEAD;
/**
 * A set is the two rows that predict one place in a document. Most need only their first, so the
 * second rows lie apart. Sets are handed out in pairs, in the order in which places are first met.
 */
const SECOND: usize = Row.Markup * Most.MarkupSets;
const PAIR: usize = 2 * Row.Markup;
/** The first pair stays empty. */
const NO_SET: usize = Address.Markup;
const UNREMEMBERED = changetype<Markup>(NO_SET - Row.Markup);

/** A miss in so many bytes costs what the hits among them save. */
const BYTES_PER_MISS = 48;
/** After a loss of this many bytes, nothing is predicted for a stretch of input. */
const MOST_LOSS = 1 << 18;
const PAUSE = 1 << 23;

let pairCount = 0;
let misses = 0;
let evictions = 0;
/** Negative during a pause. */
let loss = 0;
let isPredicting = false;
export let indentEnd: usize = 0;

/** Goes with emptying the atoms, to which the rows point. */
export function forgetMarkup(): void {
  if (pairCount > 0) memory.fill(Address.Places, 0, Address.MarkupEnd - Address.Places);
  pairCount = loss = 0;
}

/** Starts a run, and returns its first set. */
export function startPredicting(): usize {
  misses = 0;
  // A row may hold a name that is too long for this run.
  isPredicting = loss >= 0 && longestName >= LONGEST;
  return setFor(EMPTY, EMPTY, 0);
}

/** Ends a run of this many bytes. */
export function stopPredicting(length: i32): void {
  loss = loss < 0 ? min(loss + length, 0) : max(loss + misses * BYTES_PER_MISS - length, 0);
  if (loss > MOST_LOSS) loss = -PAUSE;
}

/** @inline */
function setFor(outer: Atom, inner: Atom, indent: i32): usize {
  return isPredicting ? findSet(outer, inner, indent) : NO_SET;
}

/** The set for the place that two names and an indentation make. Places may share one. */
function findSet(outer: Atom, inner: Atom, indent: i32): usize {
  const hash = (changetype<u32>(outer) * 31 + changetype<u32>(inner) * 1021 + indent) * 0x9e3779b1;
  const place = Address.Places + 2 * (hash >> 18);
  if (load<u16>(place) === 0) {
    pairCount = (pairCount % (Most.MarkupSets / 2 - 1)) + 1;
    store<u16>(place, pairCount);
  }
  return NO_SET + PAIR * (load<u16>(place) as usize);
}

/** The set for what follows an element, given the one for its content. @inline */
export function afterElement(inElement: usize): usize {
  return inElement + Row.Markup;
}

/**
 * The run at `at`, or null if there is none. It follows a value of `element`, or else starts a tag.
 * @inline
 */
export function markupAt(set: usize, at: usize, element: Atom | null): Markup | null {
  const same = countSame(set, at);
  if (changetype<Markup>(set).length - 1 < same) return changetype<Markup>(set);
  return findMarkup(set, at, element, same);
}

/** How many bytes of a row stand at `at`, as far as two vectors can tell. @inline */
function countSame(row: usize, at: usize): usize {
  const bits = sameBits(row + HEAD, at) + (sameBits(row + HEAD + VECTOR, at + VECTOR) << 16);
  return ctz(bits + 1) as usize;
}

/** @inline */
function matches(row: usize, at: usize, same: usize): bool {
  const length = changetype<Markup>(row).length;
  if (length - 1 < same) return true;
  if (same < 2 * VECTOR || length === 0) return false;
  return areEqual(row + HEAD + same, at + same, length - same);
}

/** @inlineForSpeed */
function findMarkup(set: usize, at: usize, element: Atom | null, same: usize): Markup | null {
  if (isPredicting) {
    if (matches(set, at, same)) return changetype<Markup>(set);
    const second = set + SECOND;
    if (matches(second, at, countSame(second, at))) return changetype<Markup>(second);
  }
  return element === null ? scanTag(set, at) : scanInTag(set, at, at + 1, element);
}

/** Reads a tag's first run, after any indentation, and adds it to the set. XML 1.0 §3.1 [40] and [42]. @inlineForSpeed */
function scanTag(set: usize, start: usize): Markup | null {
  const indent = readIndent(start);
  const tag = indent < 0 ? start : indentEnd;
  if (byteAt(tag) !== Char.Less) return null;
  const outer = depth > 0 ? openAt(depth - 1).spelling : EMPTY;
  let markup: Markup | null;
  if (byteAt(tag + 1) === Char.Slash) {
    const end = skipSpace(tag + 2 + outer.length);
    if (!areEqual(outer.start, tag + 2, outer.length) || byteAt(end) !== Char.Greater) return null;
    markup = remember(set, start, end + 1, Ending.EndTag);
    markup.element = outer;
  } else {
    const element = readName(tag + 1);
    if (element === null) return null;
    markup = scanInTag(set, start, tag + 1 + element.length, element);
    if (markup === null) return null;
    markup.element = element;
    markup.inElement = setFor(outer, element, indent + 512 * ((tag - start) as i32));
  }
  markup.indent = indent as u16;
  markup.indentLength = (tag - start) as u8;
  return markup;
}

/** The same for the run at `start`, from `from`, where a name or a value has ended. §3.1 [41] and [44]. */
function scanInTag(set: usize, start: usize, from: usize, element: Atom): Markup | null {
  let at = skipSpace(from);
  if (byteAt(at) === Char.Greater) return remember(set, start, at + 1, Ending.StartTag);
  if (byteAt(at) === Char.Slash && byteAt(at + 1) === Char.Greater) {
    return remember(set, start, at + 2, Ending.EmptyTag);
  }
  const attribute: Atom | null = at === from ? null : readName(at);
  if (attribute === null) return null;
  at = skipSpace(at + attribute.length);
  if (byteAt(at) !== Char.Equals) return null;
  at = skipSpace(at + 1);
  if (byteAt(at) !== Char.Quote && byteAt(at) !== Char.Apostrophe) return null;
  const markup = remember(set, start, at + 1, Ending.Attribute);
  markup.attribute = attribute;
  markup.afterValue = setFor(element, attribute, 0);
  markup.uri = null;
  return markup;
}

/** The rows of a full set give way in turn. @inline */
function remember(set: usize, start: usize, end: usize, ending: Ending): Markup {
  const length = end - start;
  let markup = UNREMEMBERED;
  if (isPredicting && length <= LONGEST) {
    misses++;
    const row = changetype<Markup>(set).length === 0 ? set : set + SECOND * (++evictions & 1);
    for (let done: usize = 0; done < length; done += VECTOR) {
      v128.store(row + done, v128.load(start + done), HEAD);
    }
    markup = changetype<Markup>(row);
  }
  markup.length = length;
  markup.ending = ending as u8;
  return markup;
}

/** The indentation that is all the text at `start`, with `indentEnd` after it, or -1. @inlineForSpeed */
export function readIndent(start: usize): i32 {
  const lineFeed = byteAt(start) === Char.Return ? start + 1 : start;
  if (byteAt(lineFeed) !== Char.LineFeed) return -1;
  const indent = indentFrom(lineFeed + 1);
  indentEnd = lineFeed + 1 + (indent >> 1);
  return byteAt(indentEnd) === Char.Less && indent < 2 * Capacity.IndentWidth ? indent : -1;
}

/** The qualified name at `start`. It runs up to a space, a control, or one of / < = > ?. */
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
