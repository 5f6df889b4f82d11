/** Reads XML 1.0 a token at a time. A token has no effect until it is whole and known to be right. */
import { Char } from "../../infoset/char-codes.js";
import { Capacity, Op } from "../../store/layout.js";
import { Level } from "../memory-map.js";
import { Atom, isTarget, uriOf } from "./atoms.js";
import { resolveAttribute } from "./scope.js";
import { NO_VALUE } from "./values.js";
import { byteAt, bytesEqual, firstOf, indentFrom, unprintable, VECTOR } from "./vectors.js";
import { beginRecord, depth, seal, writeInstruction, writeLeaf } from "./writer.js";
import {
  forgetGrowth,
  NOT_MINE,
  readEndTag,
  readName,
  readStartTag,
  skipSpace,
} from "./xml-tags.js";
import { isAt, readSection, readValue, valueEnd } from "./xml-values.js";

/** The fewest elements that were open at any point of the last run. */
export let lowestDepth = 0;
export let hasRoot = false;

/**
 * Captures from `start` up to the first token that is not the kernel's, and returns where that is.
 * A zero follows the input, and is such a token.
 */
export function readXml(start: usize, level: Level): usize {
  lowestDepth = depth;
  hasRoot = depth > 0;
  forgetGrowth();
  let at = start;
  for (;;) {
    const isOutside = depth === 0 && level !== Level.Content;
    if (isOutside) {
      if (level === Level.Element && hasRoot) break;
      at = skipSpace(at);
      if (byteAt(at) !== Char.Less) break;
    } else if (byteAt(at) !== Char.Less) {
      const end = readText(at);
      if (end === NOT_MINE) break;
      at = end;
    }
    const second = byteAt(at + 1);
    let next = NOT_MINE;
    if (second === Char.Slash) {
      if (depth > 0) next = readEndTag(at);
      lowestDepth = min(lowestDepth, depth);
    } else if (second === Char.Bang) next = readSectionMarkup(at, isOutside);
    else if (second === Char.Question) next = readInstruction(at);
    else if (!(isOutside && hasRoot)) {
      next = readStartTag(at);
      if (next !== NOT_MINE) hasRoot = true;
    }
    if (next === NOT_MINE) break;
    at = next;
  }
  seal();
  return at;
}

/** §2.4 [14], with its references. @inline */
function readText(start: usize): usize {
  beginRecord();
  const lineFeed = byteAt(start) === Char.Return ? start + 1 : start;
  if (byteAt(lineFeed) === Char.LineFeed) {
    const indent = indentFrom(lineFeed + 1);
    const end = lineFeed + 1 + (indent >> 1);
    if (byteAt(end) === Char.Less && indent < 2 * Capacity.IndentWidth) {
      writeLeaf(Op.Indent, indent);
      return end;
    }
  }
  const value = readValue(start, Char.Less, Char.CloseBracket);
  if (value === NO_VALUE) return NOT_MINE;
  writeLeaf(Op.Text, value);
  return valueEnd;
}

/** §2.5 [15] and §2.7 [18]. */
function readSectionMarkup(start: usize, isOutside: bool): usize {
  const isComment = isAt(start, "<!--");
  if (!isComment && (isOutside || !isAt(start, "<![CDATA["))) return NOT_MINE;
  beginRecord();
  const value = readSection(valueEnd, isComment ? Char.Hyphen : Char.CloseBracket);
  if (value === NO_VALUE) return NOT_MINE;
  writeLeaf(isComment ? Op.Comment : Op.CData, value);
  return valueEnd + 3;
}

/** §2.6 [16]. */
function readInstruction(start: usize): usize {
  const target = readName(start + 2);
  if (target === null || !isTarget(target)) return NOT_MINE;
  const afterTarget = start + 2 + target.length;
  const data = skipSpace(afterTarget);
  const name = resolveAttribute(target);
  if (name === null || (data === afterTarget && !isAt(data, "?>"))) return NOT_MINE;
  beginRecord();
  const value = readSection(data, Char.Question);
  if (value === NO_VALUE) return NOT_MINE;
  writeInstruction(name, value);
  return valueEnd + 2;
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
