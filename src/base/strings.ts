import { refuse } from "./errors.js";
import { LONGEST_STRING } from "./limits.js";

const SHORT_TEXT = 1 << 15;
const PARTS_PER_JOIN = 4096;

/** `first + second`, or an `XmlError` if no string can be that long. */
export function joined(first: string, second: string): string {
  checkedLength(first.length + second.length);
  return first + second;
}

/** The same text. Reading a character makes V8 join a string's many small parts, and drop them. */
export function flattened(text: string): string {
  text.charCodeAt(0);
  return text;
}

export function checkedLength(length: number): number {
  if (length <= LONGEST_STRING) return length;
  return refuse("limit-exceeded", "The result is longer than the longest JavaScript string");
}

/**
 * `text.replace` for text of any length. V8 gathers every match before it replaces one, and with
 * tens of millions that ends the process. `pattern` is global, and never matches the empty string.
 */
export function replaceEach(
  text: string,
  pattern: RegExp,
  replace: (match: string, ...groups: string[]) => string,
): string {
  if (text.length <= SHORT_TEXT) return text.replace(pattern, replace);
  let result = "";
  let parts: string[] = [];
  let partsLength = 0;
  let done = 0;
  // `matchAll` starts there, and a search that was cut short may have left it anywhere.
  pattern.lastIndex = 0;
  for (const match of text.matchAll(pattern)) {
    const replacement = replace(match[0], ...match.slice(1));
    parts.push(text.slice(done, match.index), replacement);
    partsLength += match.index - done + replacement.length;
    done = match.index + match[0].length;
    if (parts.length < PARTS_PER_JOIN && partsLength < SHORT_TEXT) continue;
    result = joined(result, parts.join(""));
    parts = [];
    partsLength = 0;
  }
  return joined(joined(result, parts.join("")), text.slice(done));
}

/** Each run that `spaces` matches becomes one space, and none is left at either end. */
export function collapse(text: string, spaces: RegExp): string {
  return replaceEach(text, spaces, () => " ").replace(/^ | $/g, "");
}

/** XML 1.0 and 1.1 §2.11. */
export function normalizeLineEnds(text: string, xml11: boolean): string {
  return replaceEach(text, xml11 ? /\r[\n\x85]?|[\x85\u2028]/g : /\r\n?/g, () => "\n");
}

/** XML Schema Part 2 §4.3.6, and XPath's `normalize-space`. Other Unicode spaces are not spaces here. */
export function collapseWhitespace(text: string): string {
  return /^ |[\t\n\r]| {2}| $/.test(text) ? collapse(text, /[ \t\n\r]{2,}|[\t\n\r]/g) : text;
}

export function capitalized(name: string): string {
  return name.replace(/^[a-z]/, (letter) => letter.toUpperCase());
}

/** A file's name as a URI reference gives it. A stray percent sign stands for itself. */
export function unescaped(reference: string): string {
  try {
    return decodeURIComponent(reference);
  } catch {
    return reference;
  }
}

/** The items of a list whose items are parted by whitespace. A long one is never held whole. */
export function itemsIn(list: string): Iterable<string> {
  return list.length <= SHORT_TEXT ? (list.match(/[^ \t\n\r]+/g) ?? []) : eachItemIn(list);
}

function* eachItemIn(list: string): Generator<string> {
  for (let start = 0, end = 0; start < list.length; start = ++end) {
    while (list.charCodeAt(end) > 0x20) end++;
    if (end > start) yield list.slice(start, end);
  }
}

export function countItems(list: string): number {
  let count = 0;
  for (let at = 0; at < list.length; at++) {
    if (list.charCodeAt(at) > 0x20 && !(list.charCodeAt(at - 1) > 0x20)) count++;
  }
  return count;
}
