import { settleLimits } from "../../base/limits.js";
import { TextMap, TextSet } from "../../base/text-map.js";
import { checkVerbatim } from "../../infoset/characters.js";
import { doctypeBody, identifiersMarkup } from "../../infoset/doctype-markup.js";
import { checkedDoctype, type Doctype, type ExternalName, isXml11 } from "../../infoset/items.js";
import { declarationName } from "../../infoset/names.js";
import { Cursor } from "../../store/cursor.js";
import { isReference } from "../../store/fragment.js";
import { Op } from "../../store/layout.js";
import { refuseUnexpanded, rootOf } from "../../store/navigate.js";
import { objectsNear, type Range } from "../../store/store.js";
import { readDoctype } from "../dtd/doctype.js";
import { DtdText } from "../dtd/dtd-text.js";
import {
  type AttributeDeclaration,
  checkedSource,
  collapseSpaces,
  type Dtd,
  standaloneDtd,
} from "../dtd/dtd.js";
import { instructionMarkup } from "../../writer/markup.js";

export function mayHoldReferences(range: Range): boolean {
  return objectsNear(range, isReference);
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
  const implied =
    doctype.internalSubset === undefined ? [...doctype.notations, ...doctype.unparsedEntities] : [];
  for (const item of [doctype, ...implied]) checkSystemId(item, xml11);
  let subset = doctype.internalSubset ?? impliedSubset(doctype, xml11);
  const dtd = readBack(declarationOf(doctype, subset), range);
  for (const [name, cursor] of references) {
    const declared = dtd.entities.get(name);
    const isAsDeclared =
      cursor.reference.systemId === undefined || cursor.reference.systemId === declared?.systemId;
    if (declared?.systemId !== undefined && !declared.isUnparsed && isAsDeclared) continue;
    if (cursor.reference.systemId !== undefined) {
      checkSystemId(cursor.reference, xml11);
      subset = `<!ENTITY ${name}${identifiersMarkup(cursor.reference)}>${subset ?? ""}`;
    } else if (declared !== undefined || !dtd.allowsUndeclared) {
      refuseUnexpanded(cursor, "There is no DOCTYPE here that would let it be written");
    }
  }
  const overrides = attributeOverrides(range, dtd);
  return declarationOf(doctype, overrides === "" ? subset : overrides + (subset ?? ""));
}

/**
 * After an edit, a DTD may default an attribute that an element lacks, or normalise a value that it
 * has. The first declaration is the one that binds (§3.3), so one put in front of it prevents that.
 */
function attributeOverrides(range: Range, { attributeLists }: Dtd): string {
  const overrides = new TextSet();
  let tagNumber = 0;
  for (const cursor = Cursor.over(range); attributeLists.size > 0 && cursor.advanceToElement();) {
    const element = cursor.name.qname.qualifiedName;
    const list = attributeLists.get(element);
    if (list === undefined || !list.altersValues) continue;
    const override = (name: string): unknown =>
      overrides.add(`<!ATTLIST ${element} ${name} CDATA #IMPLIED>`);
    const note = (name: string, value: string): void => {
      const declaration = list.byName.get(name);
      if (declaration === undefined) return;
      declaration.givenIn = tagNumber;
      if (declaration.isTokenized && collapseSpaces(value) !== value) override(name);
    };
    tagNumber++;
    for (const { qname } of cursor.bindings) {
      note(declarationName(qname.prefix), qname.namespaceURI);
    }
    for (let index = 0; index < cursor.attributeCount; index++) {
      note(cursor.attributeName(index).qname.qualifiedName, cursor.attributeValue(index));
    }
    const isGiven = ({ givenIn }: AttributeDeclaration): boolean => givenIn === tagNumber;
    if (list.defaulted.every(isGiven)) continue;
    // One override serves every element, so a default is looked for until it is first missed.
    for (const declaration of list.defaulted) {
      if (!isGiven(declaration)) override(declaration.spelling.text);
    }
    list.defaulted = list.defaulted.filter(isGiven);
  }
  return [...overrides].join("");
}

/** A literal has no references, so what only they can carry would be lost or refused on reading. */
function checkSystemId({ systemId = "" }: ExternalName, xml11: boolean): void {
  checkVerbatim(systemId, xml11, "a system identifier");
}

/** A cursor on the first reference to each entity. */
function referencesIn(range: Range): TextMap<Cursor> {
  const references = new TextMap<Cursor>();
  if (!mayHoldReferences(range)) return references;
  for (const cursor = Cursor.over(range); cursor.advance();) {
    if (cursor.op !== Op.Reference) continue;
    const { name, systemId } = cursor.reference;
    const first = references.get(name);
    if (first === undefined) references.set(name, Cursor.on(range.store, cursor.position));
    else if (first.reference.systemId !== systemId) {
      refuseUnexpanded(cursor, "Another entity here has the same name");
    }
  }
  return references;
}

/** What a DOCTYPE that was written for a range declares. */
export function readBack(markup: string, { store }: Range): Dtd {
  const limits = settleLimits({ maxNameLength: Infinity, maxEntityDepth: Infinity });

  const xml11 = isXml11(store.info);
  const standalone = store.info.standalone === true;
  const dtd = standaloneDtd(
    { xml11, standalone, systemId: undefined, limits, resolveEntity: undefined },
    markup.length,
  );
  readDoctype(new DtdText(checkedSource(markup, xml11), limits), dtd);
  return dtd;
}

function declarationOf(doctype: Doctype, subset: string | undefined): string {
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
