/** The regular expressions of `matches` and `replace` (XPath 3.1 Functions §5.6), as JavaScript's. */
import { quote } from "../base/errors.js";
import { replaceEach } from "../base/strings.js";
import { isWhitespace, NAME_CHARACTERS, NAME_START } from "../infoset/characters.js";
import { refuseXPath } from "./tokens.js";

/** What each multi-character escape stands for inside a class. The capital letter is its opposite. */
const CLASSES: Readonly<Partial<Record<string, string>>> = {
  s: " \\t\\n\\r",
  d: "\\p{Nd}",
  w: "\\p{L}\\p{M}\\p{N}\\p{S}",
  i: `:${NAME_START}`,
  c: `:${NAME_CHARACTERS}`,
};

/** The opposites that a class can hold. */
const OPPOSITES: Readonly<Partial<Record<string, string>>> = {
  S: "\\0-\\x08\\v\\f\\x0e-\\x1f!-\\u{10FFFF}",
  D: "\\P{Nd}",
  W: "\\p{P}\\p{Z}\\p{C}",
};

export function compilePattern(pattern: string, flags: string, offset: number): RegExp {
  if (/[^smixq]/.test(flags)) {
    refuseXPath(`${quote(flags)} are not flags: use s, m, i, x or q`, offset);
  }
  const source = flags.includes("q")
    ? pattern.replace(/[$()*+./?[\\\]^{|}]/g, "\\$&")
    : translate(pattern, flags);
  try {
    return new RegExp(source, flags.includes("i") ? "giu" : "gu");
  } catch {
    return refuseXPath(
      `${quote(pattern)} is not a regular expression that can be used here`,
      offset,
    );
  }
}

function translate(pattern: string, flags: string): string {
  const isMultiline = flags.includes("m");

  let openClasses = 0;
  let previous = "";
  let source = "";
  for (const [token] of pattern.matchAll(/\\[pP]\{[^}]*\}|\\.|-\[|./gsu)) {
    const isInClass = openClasses > 0;
    if (token.startsWith("\\")) source += translateEscape(token, isInClass);
    else if (token === "-[" && isInClass) {
      // [a-z-[aeiou]] is one of the first class that, on looking back, was not one of the second.
      source += "](?<![";
      openClasses++;
    } else if (token.endsWith("[") && !isInClass) {
      source += `${token.slice(0, -1)}(?:[`;
      openClasses++;
    } else if (token === "]" && isInClass) {
      source += previous === "]" ? ")" : "])";
      openClasses--;
    } else if (isInClass) source += token;
    else if (token === ".") source += flags.includes("s") ? "[^]" : "[^\\n\\r]";
    else if (token === "^" && isMultiline) source += "(?<![^\\n])";
    else if (token === "$" && isMultiline) source += "(?![^\\n])";
    else if (!flags.includes("x") || !isWhitespace(token)) source += token;
    previous = token;
  }
  return source;
}

function translateEscape(token: string, isInClass: boolean): string {
  const letter = token.slice(1);
  if (letter === "-") return isInClass ? token : letter;
  const members = CLASSES[letter.toLowerCase()];
  if (members === undefined) return token;
  const isOpposite = letter !== letter.toLowerCase();
  if (!isInClass) return `[${isOpposite ? "^" : ""}${members}]`;
  return isOpposite ? (OPPOSITES[letter] ?? token) : members;
}

export function replaceMatches(
  text: string,
  pattern: RegExp,
  replacement: string,
  isLiteral: boolean,
  offset: number,
): string {
  if ("".search(pattern) >= 0) {
    refuseXPath("The pattern of replace() matches the empty string", offset);
  }
  if (isLiteral) return replaceEach(text, pattern, () => replacement);
  if (/[$\\]/.test(replacement.replace(/\\[$\\]|\$\d/g, ""))) {
    refuseXPath(
      `In the replacement ${quote(replacement)}, write \\$ for a dollar sign and \\\\ for a backslash`,
      offset,
    );
  }
  const groupCount = (new RegExp(`${pattern.source}|`, "u").exec("")?.length ?? 1) - 1;
  return replaceEach(text, pattern, (...groups: (string | undefined)[]) =>
    replacement.replace(/\\(.)|\$(\d+)/g, (_, escaped: string | undefined, digits: string) => {
      if (escaped !== undefined) return escaped;
      let length = digits.length;
      while (length > 1 && Number(digits.slice(0, length)) > groupCount) length--;
      const group = Number(digits.slice(0, length));
      return (group > groupCount ? "" : (groups[group] ?? "")) + digits.slice(length);
    }),
  );
}
