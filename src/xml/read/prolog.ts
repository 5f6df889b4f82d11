import { isUnplaced, type Place, refuse, XmlError } from "../../base/errors.js";
import { exceed } from "../../base/limits.js";
import { normalizeLineEnds } from "../../base/strings.js";
import { parseDeclaration } from "../../infoset/declaration.js";
import type { Doctype } from "../../infoset/items.js";
import { spellingOf } from "../../infoset/spellings.js";
import { Op } from "../../store/layout.js";
import type { StoreWriter } from "../../store/store-writer.js";
import type { CharsetDecoder } from "../charset-decoder.js";
import { readDoctype } from "../dtd/doctype.js";
import { DtdText, placeInText } from "../dtd/dtd-text.js";
import { OR_RECOVER } from "../references.js";
import type { DocumentState } from "./document-state.js";
import { LineCounter } from "./lines.js";
import { NOT_YET, TokenEnd } from "./token-end.js";
import { Stop, type XmlInput } from "./xml-input.js";

/** Takes in the XML declaration that stands between `start` and `end` (§2.8 [23]). */
export function applyDeclaration(
  input: XmlInput,
  start: number,
  end: number,
  decoder: CharsetDecoder,
  document: DocumentState,
  isFragment: boolean,
): void {
  const info = parseDeclaration(spellingOf(input.bytes, start, end).text);
  // A fragment is like an external entity, whose declaration may give an encoding alone.
  if (info.version === undefined && !(isFragment && info.encoding !== undefined)) {
    refuse("invalid-declaration", "An XML declaration must start with a version");
  }
  if (info.encoding !== undefined) decoder.checkDeclared(info.encoding);
  document.declare(info);
}

/** Reads the document type declaration at `start`, and returns the index just past it. */
export function scanDoctype(
  input: XmlInput,
  start: number,
  document: DocumentState,
  writer: StoreWriter,
): number {
  const { bytes, limits } = input;
  const found = new TokenEnd().find(bytes.array, start, bytes.length);
  const end = found === NOT_YET ? bytes.length : found;
  if (end - start > limits.maxTextLength) exceed(limits, "maxTextLength");
  if (found === NOT_YET) input.need(end);
  checkCharactersUpTo(input, start, end);
  const text = new DtdText(normalizeLineEnds(bytes.decode(start, end), input.xml11), limits);
  const { dtd } = document;
  let doctype: Doctype;
  // A validator asks where it is, as well.
  input.innerPlace = placesIn(input, text);
  try {
    doctype = readDoctype(text, dtd);
  } catch (error) {
    if (!isUnplaced(error)) throw error;
    // Nothing in a DTD is repaired.
    throw new XmlError(error.code, error.reason.replace(OR_RECOVER, ""), input.innerPlace());
  } finally {
    input.innerPlace = undefined;
  }
  writer.object(Op.Doctype, doctype);
  document.validator?.doctype(doctype.name);
  for (const { byName } of dtd.attributeLists.values()) document.declaredAttributes += byName.size;
  document.hasDoctype = true;
  document.mayStillDeclare = false;
  if (dtd.attributeLists.size > 0) document.attributeLists = dtd.attributeLists;
  return end;
}

/** A DOCTYPE ends with ">" or with the input, so a scan that stops at each ">" ends with it. */
function checkCharactersUpTo(input: XmlInput, start: number, end: number): void {
  const { passesFaults } = input;
  // Nothing in a DTD is repaired.
  input.passesFaults = false;
  try {
    input.beginValue(start);
    for (let at = start; at < end; at++) {
      at = input.scan(at, Stop.Greater, Stop.Greater, Stop.Greater);
    }
  } finally {
    input.passesFaults = passesFaults;
  }
}

/** Tells where reading has come to in the DOCTYPE's text, going over each part of it once. */
function placesIn(input: XmlInput, text: DtdText): () => Place {
  let lines: LineCounter | undefined;
  let counted = 0;
  return () => {
    lines ??= Object.assign(new LineCounter(), input.location());
    return placeInText(lines, text.text, counted, (counted = text.at), input.systemId);
  };
}
