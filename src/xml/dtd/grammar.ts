/** The parts of a DTD's grammar that need nothing but the text. */
import { quote, refuse } from "../../base/errors.js";
import { collapse } from "../../base/strings.js";
import type { AttributeType } from "../../infoset/handler.js";
import { checkPublicId } from "../../infoset/items.js";
import type { DtdText } from "./dtd-text.js";

export interface Identifiers {
  readonly publicId: string | undefined;
  readonly systemId: string | undefined;
}

/** §4.2.2 [75], and for a notation §4.7 [83]. */
export function readIdentifiers(text: DtdText, isNotation: boolean): Identifiers {
  if (text.accept("SYSTEM")) {
    text.expectSpace();
    return { publicId: undefined, systemId: text.literal() };
  }
  if (!text.accept("PUBLIC")) text.unexpected("SYSTEM or PUBLIC");
  text.expectSpace();
  const written = text.literal();
  checkPublicId(written);
  const publicId = collapse(written, /[ \n\r]+/g);
  const spaced = text.skipSpace();
  if (isNotation && !text.seesQuote) return { publicId, systemId: undefined };
  if (!spaced) text.unexpected("whitespace and a system identifier");
  return { publicId, systemId: text.literal() };
}

/** §3.2 [46]. The model is only checked here; a validator compiles its text. */
export function readContentSpec(text: DtdText): void {
  if (text.accept("EMPTY") || text.accept("ANY")) return;
  text.expect("(");
  text.skipSpace();
  if (text.accept("#PCDATA")) readMixed(text);
  else readChildren(text);
}

/** §3.2.2 [51]. */
function readMixed(text: DtdText): void {
  let hasNames = false;
  for (text.skipSpace(); text.accept("|"); text.skipSpace()) {
    text.skipSpace();
    text.qualifiedName();
    hasNames = true;
  }
  text.expect(")");
  if (hasNames) text.expect("*");
  else text.accept("*");
}

/** §3.2.1 [47] to [50]. Each open group notes whether it is a choice or a sequence. */
function readChildren(text: DtdText): void {
  const separators = [""];
  for (;;) {
    for (text.skipSpace(); text.accept("("); text.skipSpace()) separators.push("");
    text.qualifiedName();
    for (;;) {
      if (text.sees("?") || text.sees("*") || text.sees("+")) text.at++;
      if (separators.length === 0) return;
      text.skipSpace();
      if (!text.accept(")")) break;
      separators.pop();
    }
    const separator = separators.pop() || (text.sees("|") ? "|" : ",");
    text.expect(separator);
    separators.push(separator);
  }
}

const KEYWORD_TYPES: readonly string[] = [
  "CDATA",
  "ID",
  "IDREF",
  "IDREFS",
  "ENTITY",
  "ENTITIES",
  "NMTOKEN",
  "NMTOKENS",
];

/** §3.3.1 [54] to [59]. The names that the type lists are added to `choices`. */
export function readAttributeType(text: DtdText, choices: string[]): AttributeType {
  if (text.sees("(")) {
    readChoices(text, () => choices.push(text.token()));
    return "ENUMERATION";
  }
  const keyword = text.token();
  if (KEYWORD_TYPES.includes(keyword)) return keyword as AttributeType;
  if (keyword !== "NOTATION") {
    refuse("invalid-doctype", `${quote(keyword)} is not an attribute type`);
  }
  text.expectSpace();
  readChoices(text, () => choices.push(text.ncName("notation name")));
  return keyword;
}

function readChoices(text: DtdText, readOne: () => unknown): void {
  text.expect("(");
  do {
    text.skipSpace();
    readOne();
    text.skipSpace();
  } while (text.accept("|"));
  text.expect(")");
}

/** §3.4 [63] to [65], from just after the section's second bracket. */
export function skipIgnoredSection(text: DtdText): void {
  for (let depth = 1; depth > 0;) depth += text.until("]]>").split("<![").length - 2;
}
