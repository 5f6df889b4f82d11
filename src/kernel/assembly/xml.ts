/** Reads XML 1.0 a token at a time. A token has no effect until it is whole and known to be right. */
import { Char } from "../../infoset/char-codes.js";
import { Op } from "../../store/layout.js";
import { Address, Drop, Level } from "../memory-map.js";
import { Atom, EMPTY, isTarget, NameRow, uriOf } from "./atoms.js";
import {
  afterElement,
  Ending,
  indentEnd,
  isSpace,
  markupAt,
  readIndent,
  readName,
  startPredicting,
  stopPredicting,
  skipSpace,
} from "./markup.js";
import { resolveAttribute } from "./scope.js";
import { keep, narrowEnd, NO_VALUE, wideEnd } from "./values.js";
import { byteAt, bytesEqual, firstOf, unprintable, VECTOR } from "./vectors.js";
import {
  beginRecord,
  depth,
  endElement,
  openAt,
  seal,
  writeInstruction,
  writeLeaf,
} from "./writer.js";
import { forgetGrowth, readStartTag } from "./xml-tags.js";
import { isAt, NOT_MINE, readSection, readValue, scanValue, valueEnd } from "./xml-values.js";

/** The fewest elements that were open at any point of the last run. */
export let lowestDepth = 0;
export let hasRoot = false;
/** Where the last CDATA section ends, with the dropped items that follow it at once. */
export let sectionEnd: usize = 0;
let drops = 0;
let target = EMPTY;

/**
 * Captures from `start` up to the first token that is not the kernel's, and returns where that is.
 * A zero follows the input, and is such a token.
 */
export function readXml(start: usize, level: Level, dropped: i32): usize {
  drops = dropped;
  sectionEnd = 0;
  lowestDepth = depth;
  hasRoot = depth > 0;
  forgetGrowth();
  let at = start;
  const outermost = startPredicting();
  for (let index = 0; index < depth; index++) openAt(index).successors = outermost;
  const outsideDepth = level === Level.Content ? -1 : 0;
  let set = outermost;
  // Each turn reads any text, and then one tag with its indentation. `set` predicts that tag.
  for (;;) {
    const isOutside = depth === outsideDepth;
    const first = byteAt(at);
    if (isOutside) {
      if (level === Level.Element && hasRoot) break;
      at = skipSpace(at);
      if (byteAt(at) !== Char.Less) break;
    } else if (first !== Char.Less && first >= Char.Space) {
      const end = dropped === 0 ? readText(at) : readFilteredText(at);
      if (end === NOT_MINE) break;
      at = end;
    }
    const markup = markupAt(set, at, null);
    if (markup === null) {
      const end = readOther(at, isOutside);
      if (end === NOT_MINE) break;
      at = end;
      continue;
    }
    const tag = at + markup.indentLength;
    let next = at + markup.length;
    if (tag > at) {
      beginRecord(at);
      if (dropped === 0 || !mayDropSpace(at)) writeLeaf(Op.Indent, markup.indent);
    }
    at = tag;
    let isEnd = true;
    if (markup.ending === Ending.EndTag) {
      // Here and on other hot paths, two tests are quicker than `||`, which V8 makes into a value.
      if (depth === 0) break;
      if (markup.element !== openAt(depth - 1).spelling) break;
      if (depth === lowestDepth) lowestDepth--;
    } else {
      if (isOutside && hasRoot) break;
      set = markup.inElement;
      next = readStartTag(markup, tag, next);
      if (next === NOT_MINE) break;
      hasRoot = true;
      openAt(depth - 1).successors = afterElement(set);
      isEnd = byteAt(next - 2) === Char.Slash;
    }
    if (isEnd) {
      endElement(tag);
      set = openAt(depth).successors;
    }
    at = next;
  }
  stopPredicting((at - start) as i32);
  seal();
  return at;
}

/** Whatever is no tag, or text that starts with a line's end or a tab. */
function readOther(start: usize, isOutside: bool): usize {
  if (byteAt(start) !== Char.Less) return readFilteredText(start);
  if (isDropped(start)) {
    const end = passDropped(start, wideEnd);
    if (start === sectionEnd && end !== NOT_MINE) sectionEnd = end;
    return end;
  }
  const second = byteAt(start + 1);
  if (second === Char.Bang) return readSectionMarkup(start, isOutside);
  return second === Char.Question ? readInstruction(start) : NOT_MINE;
}

/** §2.4 [14], with its references. @inline */
function readText(start: usize): usize {
  beginRecord(start);
  const value = readValue(start, Char.Less, Char.CloseBracket);
  if (value === NO_VALUE) return NOT_MINE;
  writeLeaf(Op.Text, value);
  return valueEnd;
}

/** §2.10. */
function mayDropSpace(start: usize): bool {
  return (
    (drops & Drop.Whitespace) !== 0 &&
    load<u8>(depth, Address.Preserves) === 0 &&
    start !== sectionEnd
  );
}

/** The same, joined across the items that are dropped, and itself dropped if it is only space. */
function readFilteredText(start: usize): usize {
  beginRecord(start);
  const indent = readIndent(start);
  const isIndent = indent >= 0 && !isDropped(indentEnd);
  let at = isIndent ? indentEnd : start;
  let to = narrowEnd;
  while (!isIndent) {
    to = scanValue(at, to, Char.Less, Char.CloseBracket);
    if (to === NOT_MINE) return NOT_MINE;
    at = valueEnd;
    if (!isDropped(at)) break;
    // Into the wide lane, or each wide character in a comment would widen all the text before it.
    at = passDropped(at, max(to, wideEnd));
    if (at === NOT_MINE) return NOT_MINE;
  }
  // Where the input runs out, it is too early to say what follows.
  const second = byteAt(at + 1);
  const isBeforeSection = second === Char.Bang && !isAt(at, "<!--");
  if (second === 0 || (isBeforeSection && !isAt(at, "<![CDATA["))) return NOT_MINE;
  if (mayDropSpace(start) && !isBeforeSection && (isIndent || isBlank(to))) return at;
  writeLeaf(isIndent ? Op.Indent : Op.Text, isIndent ? indent : keep(to));
  return at;
}

/** Whether the text that has been written up to `end`, and not yet kept, is only space. */
function isBlank(end: usize): bool {
  let at = narrowEnd;
  while (at < end && isSpace(byteAt(at))) at++;
  return at === end;
}

/** @inline */
function isDropped(at: usize): bool {
  const second = byteAt(at + 1);
  if (second === Char.Question) return (drops & Drop.Instructions) !== 0;
  return second === Char.Bang && (drops & Drop.Comments) !== 0 && isAt(at, "<!--");
}

/** Checks a comment or an instruction, with `scratch` as the place in a lane to do it in. */
function passDropped(start: usize, scratch: usize): usize {
  const isComment = byteAt(start + 1) === Char.Bang;
  const closer = isComment ? Char.Hyphen : Char.Question;
  const content = isComment ? start + 4 : readTarget(start);
  if (content === NOT_MINE || scanValue(content, scratch, closer, closer) === NOT_MINE) {
    return NOT_MINE;
  }
  return valueEnd + (isComment ? 3 : 2);
}

/** §2.5 [15] and §2.7 [18]. */
function readSectionMarkup(start: usize, isOutside: bool): usize {
  const isComment = isAt(start, "<!--");
  if (!isComment && (isOutside || !isAt(start, "<![CDATA["))) return NOT_MINE;
  beginRecord(start);
  const value = readSection(valueEnd, isComment ? Char.Hyphen : Char.CloseBracket);
  if (value === NO_VALUE) return NOT_MINE;
  writeLeaf(isComment ? Op.Comment : Op.CData, value);
  if (!isComment) sectionEnd = valueEnd + 3;
  return valueEnd + 3;
}

/** §2.6 [16]. */
function readInstruction(start: usize): usize {
  const data = readTarget(start);
  const name: NameRow | null = data === NOT_MINE ? null : resolveAttribute(target);
  if (name === null) return NOT_MINE;
  beginRecord(start);
  const value = readSection(data, Char.Question);
  if (value === NO_VALUE) return NOT_MINE;
  writeInstruction(name, value);
  return valueEnd + 2;
}

/** Sets `target` for the instruction at `start`, and returns where its data begins. */
function readTarget(start: usize): usize {
  const name = readName(start + 2);
  if (name === null || !isTarget(name)) return NOT_MINE;
  target = name;
  const afterTarget = start + 2 + name.length;
  const data = skipSpace(afterTarget);
  return data === afterTarget && !isAt(data, "?>") ? NOT_MINE : data;
}

/** The atom of the XML declaration at `start`, for JavaScript to read, or null. */
export function findDeclaration(start: usize): Atom | null {
  if (!isAt(start, "<?xml ")) return null;
  let at = start;
  let count: usize;
  do {
    const vector = v128.load(at);
    count = firstOf(v128.or(unprintable(vector), bytesEqual(vector, Char.Greater)));
    at += count;
  } while (count === VECTOR);
  return byteAt(at) === Char.Greater ? uriOf(start, at + 1 - start) : null;
}
