/* eslint-disable no-control-regex -- Controls are among the characters to escape. */
import { replaceEach } from "../../base/strings.js";
import { UNWRITABLE_10, UNWRITABLE_11 } from "../../infoset/characters.js";

/** Canonical XML §2.3 fixes these spellings, and they serve ordinary output as well. */
const NAMED: Readonly<Record<string, string | undefined>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
};

function referenceTo(character: string): string {
  return NAMED[character] ?? `&#x${character.charCodeAt(0).toString(16).toUpperCase()};`;
}

function escaper(special: RegExp): (text: string) => string {
  const all = new RegExp(special, "g");
  return (text) => (special.test(text) ? replaceEach(text, all, referenceTo) : text);
}

/** How to write text so that reading it back gives the same characters. */
export interface Escaping {
  readonly text: (text: string) => string;
  readonly attribute: (text: string) => string;
  /** Characters that only a reference can carry, and so a CDATA section cannot. */
  readonly unwritable: RegExp;
}

export const ESCAPING_10: Escaping = {
  text: escaper(/[&<>\r]/),
  attribute: escaper(/[&<"\t\n\r]/),
  unwritable: new RegExp(UNWRITABLE_10, "g"),
};

export const ESCAPING_11: Escaping = {
  text: escaper(/[&<>\x01-\x08\v-\x1f\x7f-\x9f\u2028]/),
  attribute: escaper(/[&<"\x01-\x1f\x7f-\x9f\u2028]/),
  unwritable: new RegExp(UNWRITABLE_11, "g"),
};

export function cdataSection(text: string, { unwritable }: Escaping): string {
  const split = replaceEach(text, /]]>/g, () => "]]]]><![CDATA[>");
  const safe = replaceEach(
    split,
    unwritable,
    (character) => `]]>${referenceTo(character)}<![CDATA[`,
  );
  return `<![CDATA[${safe}]]>`;
}

/** A forest's text may start with U+FEFF, which a parser would take for a byte order mark. */
export function withoutByteOrderMark(text: string): string {
  return text.startsWith("\ufeff") ? referenceTo("\ufeff") + text.slice(1) : text;
}
