/** The regular expressions of `matches` and `replace` (XPath 3.1 Functions §5.6), as JavaScript's. */
import { quote, rethrowOverflow } from "../base/errors.js";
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
  const isLiteral = flags.includes("q");
  const tokens = tokensOf(flags.includes("x") ? withoutWhitespace(pattern) : pattern);
  // §5.6.2: the i flag leaves \p{Lu} and its kin alone, and JavaScript's does not.
  const foldsByHand =
    flags.includes("i") && !isLiteral && tokens.some((token) => /^\\p\{L[ult]/i.test(token));
  if (foldsByHand && tokens.some((token) => /^\\[1-9]/.test(token))) {
    refuseXPath(
      "With the i flag, a back-reference cannot go with \\p{Lu}, \\p{Ll} or \\p{Lt}",
      offset,
    );
  }
  try {
    const source = isLiteral
      ? pattern.replace(/[$()*+./?[\\\]^{|}]/g, "\\$&")
      : translate(foldsByHand ? withOtherCases(tokens) : tokens, flags);
    return new RegExp(source, flags.includes("i") && !foldsByHand ? "giu" : "gu");
  } catch (error) {
    rethrowOverflow(error);
    return refuseXPath(
      `${quote(pattern)} is not a regular expression that can be used here`,
      offset,
    );
  }
}

function tokensOf(pattern: string): string[] {
  return pattern.match(/\\[pP]\{[^}]*\}|\\.|-\[|./gsu) ?? [];
}

/** §5.6.2: the x flag takes whitespace out before the pattern is read, except inside a class. */
function withoutWhitespace(pattern: string): string {
  let openClasses = 0;
  let isEscaped = false;
  return pattern.replace(/./gs, (character) => {
    if (openClasses === 0 && isWhitespace(character)) return "";
    if (!isEscaped && character === "[") openClasses++;
    if (!isEscaped && character === "]" && openClasses > 0) openClasses--;
    isEscaped = !isEscaped && character === "\\";
    return character;
  });
}

/** The last character that has another case. */
const LAST_CASED = 0x1e943;
let casedCharacters: string | undefined;

/** The characters that a class with these members matches in any case. */
function inAnyCase(members: string): string[] {
  casedCharacters ??= Array.from({ length: LAST_CASED + 1 }, (_, code) =>
    String.fromCodePoint(code),
  )
    .filter((character) => character.toLowerCase() !== character.toUpperCase())
    .join("");
  return casedCharacters.match(new RegExp(`[${members}]`, "giu")) ?? [];
}

/** Each letter becomes a class of its cases, and each class gains those of its letters and ranges. */
function withOtherCases(tokens: readonly string[]): string[] {
  let members: string | undefined;
  return tokens.flatMap((token, at) => {
    const isOpening = token.endsWith("[") && !token.startsWith("\\");
    if (members === undefined) {
      if (isOpening) members = "";
      const isCased = !token.startsWith("\\") && token.toLowerCase() !== token.toUpperCase();
      return isCased ? ["[", token, ...inAnyCase(token), "]"] : token;
    }
    if (token === "]" || token === "-[") {
      const added = inAnyCase(members.replace(/^\^/, ""));
      members = token === "]" ? undefined : "";
      return [...added, token];
    }
    // What is added must not make a range with a hyphen that was last.
    const member = token === "-" && tokens[at + 1] === "]" ? "\\-" : token;
    if (!/^\\[^-nrt$()*+.?[\\\]^{|}]/.test(member)) members += member;
    return member;
  });
}

function translate(tokens: readonly string[], flags: string): string {
  const isMultiline = flags.includes("m");
  let openClasses = 0;
  let previous = "";
  let source = "";
  for (const token of tokens) {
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
    else source += token;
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
