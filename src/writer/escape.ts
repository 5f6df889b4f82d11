/* eslint-disable no-control-regex -- Controls are among the characters to escape. */
import { replaceEach } from "../base/strings.js";
import { Char } from "../infoset/char-codes.js";
import { UNWRITABLE_10, UNWRITABLE_11 } from "../infoset/characters.js";

/** Canonical XML §2.3 fixes these spellings, and they serve ordinary output as well. */
const NAMED: Readonly<Record<string, string | undefined>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
};

export function referenceTo(character: string): string {
  return NAMED[character] ?? `&#x${(character.codePointAt(0) ?? 0).toString(16).toUpperCase()};`;
}

/** Beyond this length, one piece for each reference would take too much memory. */
const LONGEST_IN_PIECES = 1 << 15;

/** Below this length a loop beats the call into a regular expression. */
const SHORTEST_SEARCHED = 16;

/** 1 for each ASCII character that is never escaped. */
const PLAIN = /* @__PURE__ */ Uint8Array.from({ length: 128 }, (_, code) =>
  code < Char.Space || code === Char.Delete || '"&<>'.includes(String.fromCharCode(code)) ? 0 : 1,
);

function isPlain(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= PLAIN.length || PLAIN[code] === 0) return false;
  }
  return true;
}

function decimalReferenceTo(character: string): string {
  return NAMED[character] ?? `&#${character.charCodeAt(0)};`;
}

function escaper(special: RegExp, spell: typeof referenceTo): (text: string) => string {
  const all = new RegExp(special, "g");
  return (text) => {
    if (text.length <= SHORTEST_SEARCHED && isPlain(text)) return text;
    if (text.length > LONGEST_IN_PIECES) {
      return special.test(text) ? replaceEach(text, all, spell) : text;
    }
    let escaped = "";
    let done = 0;
    // `test` leaves the place in `lastIndex`, and makes no object.
    for (all.lastIndex = 0; all.test(text); done = all.lastIndex) {
      const at = all.lastIndex - 1;
      escaped += text.slice(done, at) + (commonReference(text.charCodeAt(at)) ?? spell(text[at]));
    }
    return done === 0 ? text : escaped + text.slice(done);
  };
}

function commonReference(code: number): string | undefined {
  if (code === Char.Less) return "&lt;";
  if (code === Char.Greater) return "&gt;";
  return code === Char.Ampersand ? "&amp;" : undefined;
}

/** How to write text so that reading it back gives the same characters. */
export interface Escaping {
  readonly text: (text: string) => string;
  readonly attribute: (text: string) => string;
  /** Characters that only a reference can carry, and so a CDATA section cannot. */
  readonly unwritable: RegExp;
  /** Whether the encoding has a character. Undefined if it has all. */
  readonly holds?: (code: number) => boolean;
}

function escaping(
  inText: RegExp,
  inAttribute: RegExp,
  unwritable: RegExp,
  spell: typeof referenceTo = referenceTo,
): Escaping {
  return {
    text: escaper(inText, spell),
    attribute: escaper(inAttribute, spell),
    unwritable: new RegExp(unwritable, "g"),
  };
}

export const ESCAPING_10: Escaping = /* @__PURE__ */ escaping(
  /[&<>\r]/,
  /[&<"\t\n\r]/,
  UNWRITABLE_10,
);

export const ESCAPING_11: Escaping = /* @__PURE__ */ escaping(
  /[&<>\x01-\x08\v-\x1f\x7f-\x9f\u2028]/,
  /[&<"\x01-\x1f\x7f-\x9f\u2028]/,
  UNWRITABLE_11,
);

export const NORMAL_ESCAPING: Escaping = /* @__PURE__ */ escaping(
  /[&<>\r]/,
  /[&<"\t\n\r]/,
  UNWRITABLE_10,
  decimalReferenceTo,
);

/** For a name in the normal form that holds its URI, which can hold anything. */
export function escapedName(name: string): string {
  return replaceEach(name, /[&<>" =]/g, decimalReferenceTo);
}

/** The same, with references for the characters that an encoding lacks. */
export function limitedTo(base: Escaping, holds: (code: number) => boolean): Escaping {
  const rest = (text: string): string =>
    replaceEach(text, NOT_UNIVERSAL, (character) =>
      holds(character.codePointAt(0) ?? 0) ? character : referenceTo(character),
    );
  return {
    ...base,
    text: (text) => rest(base.text(text)),
    attribute: (text) => rest(base.attribute(text)),
    holds,
  };
}

/** The characters that some encoding lacks. */
const NOT_UNIVERSAL = /[%\\~]|[^\0-~]/gu;

export function cdataSection(text: string, { unwritable, holds }: Escaping): string {
  const outside = (character: string): string => `]]>${referenceTo(character)}<![CDATA[`;
  let safe = replaceEach(
    replaceEach(text, /]]>/g, () => "]]]]><![CDATA[>"),
    unwritable,
    outside,
  );
  if (holds !== undefined) {
    safe = replaceEach(safe, NOT_UNIVERSAL, (character) =>
      holds(character.codePointAt(0) ?? 0) ? character : outside(character),
    );
  }
  return `<![CDATA[${safe}]]>`;
}

/** A forest's text may start with U+FEFF, which a parser would take for a byte order mark. */
export function withoutByteOrderMark(text: string): string {
  return text.startsWith("\ufeff") ? referenceTo("\ufeff") + text.slice(1) : text;
}
