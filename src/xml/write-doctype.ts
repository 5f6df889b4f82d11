import { Cursor } from "../buffer/cursor.js";
import { Op } from "../buffer/layout.js";
import { refuseUnexpanded, rootOf } from "../buffer/navigate.js";
import { objectsNear, type Range } from "../buffer/store.js";
import { doctypeBody, identifiersMarkup } from "../infoset/doctype-markup.js";
import { checkedDoctype, type Doctype, isXml11 } from "../infoset/items.js";
import { DEFAULT_LIMITS, Expansion } from "../infoset/limits.js";
import { readDoctype } from "./doctype.js";
import { checkedSource, Dtd } from "./dtd.js";
import { DtdText } from "./dtd-text.js";
import { instructionMarkup } from "./markup.js";

export function mayHoldReferences(range: Range): boolean {
  return objectsNear(range, (object) => "name" in object && !("notations" in object));
}

/**
 * The DOCTYPE to write for a range: its own, if it has one, with any declarations that its entity
 * references need. Not every source could check a DOCTYPE's grammar, so it is read back here.
 */
export function doctypeMarkup(range: Range, own: Doctype | undefined): string {
  const references = referencesIn(range);
  if (own === undefined && references.size === 0) return "";
  if (range.kind === "forest") {
    const [first] = references.values();
    refuseUnexpanded(first, "A forest has no DOCTYPE to declare it in");
  }
  const xml11 = isXml11(range.store.info);
  const doctype =
    own ??
    checkedDoctype(
      { name: Cursor.on(range.store, rootOf(range).start).name.qname.qualifiedName },
      xml11,
    );
  let subset = doctype.internalSubset ?? impliedSubset(doctype, xml11);
  const dtd = readBack(markupOf(doctype, subset), range);
  for (const [name, cursor] of references) {
    const declared = dtd.entities.get(name);
    if (declared?.systemId !== undefined && !declared.isUnparsed) continue;
    if (cursor.reference.systemId !== undefined)
      subset = `<!ENTITY ${name}${identifiersMarkup(cursor.reference)}>${subset ?? ""}`;
    else if (declared !== undefined || !dtd.allowsUndeclared) {
      refuseUnexpanded(cursor, "There is no DOCTYPE here that would let it be written");
    }
  }
  return markupOf(doctype, subset);
}

/** A cursor on the first reference to each entity. */
function referencesIn(range: Range): Map<string, Cursor> {
  const references = new Map<string, Cursor>();
  if (!mayHoldReferences(range)) return references;
  for (const cursor = Cursor.over(range); cursor.advance();) {
    if (cursor.op !== Op.Reference || references.has(cursor.reference.name)) continue;
    references.set(cursor.reference.name, Cursor.on(range.store, cursor.position));
  }
  return references;
}

function readBack(markup: string, { store }: Range): Dtd {
  const limits = { ...DEFAULT_LIMITS, maxNameLength: Infinity };
  const expansion = new Expansion(limits);
  const xml11 = isXml11(store.info);
  const dtd = new Dtd({
    xml11,
    standalone: store.info.standalone === true,
    systemId: undefined,
    limits,
    resolveEntity: undefined,
    grow: (bytes) => {
      expansion.add(bytes, markup.length);
    },
  });
  readDoctype(new DtdText(checkedSource(markup, xml11), limits), dtd);
  return dtd;
}

function markupOf(doctype: Doctype, subset: string | undefined): string {
  return `<!DOCTYPE${doctypeBody(doctype, subset)}>`;
}

/** Fast Infoset keeps these parts of a DTD, but not its text. */
function impliedSubset(
  { notations, unparsedEntities, processingInstructions }: Doctype,
  xml11: boolean,
): string | undefined {
  const parts = [
    ...notations.map(
      (notation) => `<!NOTATION ${notation.name}${identifiersMarkup(notation, true)}>`,
    ),
    ...unparsedEntities.map(
      (entity) => `<!ENTITY ${entity.name}${identifiersMarkup(entity)} NDATA ${entity.notation}>`,
    ),
    ...processingInstructions.map(({ target, data }) => instructionMarkup(target, data, xml11)),
  ];
  return parts.length === 0 ? undefined : parts.join("");
}
