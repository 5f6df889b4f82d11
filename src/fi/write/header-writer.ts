import { refuse } from "../../base/errors.js";
import { Component, Item } from "../../base/fi-octets.js";
import { FAST_INFOSET_MAGIC } from "../../base/signatures.js";
import { TextSet } from "../../base/text-map.js";
import { type Doctype, type ExternalName, isXml11, NO_DECLARATION } from "../../infoset/items.js";
import { Cursor } from "../../store/cursor.js";
import { isTypedValue } from "../../store/fragment.js";
import { Op } from "../../store/layout.js";
import { isStart } from "../../store/records.js";
import { objectsNear, type Range } from "../../store/store.js";
import { Alphabet } from "../alphabet.js";
import {
  ABSENT,
  ALL_TABLES,
  EXTERNAL_VOCABULARY,
  finfDeclaration,
  FIRST_ALGORITHM,
  flagOf,
  IDENT_TABLES,
  LAST_TYPE_INDEX,
  NAME_TABLES,
  TABLE_CAPACITY,
  VALUE_TABLES,
} from "../format.js";
import { COUNT, INDEX_2 } from "../numbers.js";
import type { EncodeOptions } from "../options.js";
import { capacityOf, type NameEntry, NO_VOCABULARY, type VocabularyTables } from "../vocabulary.js";
import type { StringIndex } from "./encoder-tables.js";
import { flagsFor, type Output } from "./output.js";

/** Java's library misreads a DTD's notations, entities and instructions, so they are asked for. */
export function writesWholeDoctype(options: EncodeOptions): boolean {
  return options.dialect === "standard" && writesDoctype(options);
}

/** A fragment is read as a forest, which has no DOCTYPE. */
export function writesDoctype({ dropDoctype, fragment }: EncodeOptions): boolean {
  return dropDoctype !== true && fragment !== true;
}

/** Writes all that comes before a document's children (X.891 C.1 and C.2). */
export function writeHeader(
  output: Output,
  range: Range,
  options: EncodeOptions,
  hasFreshTables: boolean,
): void {
  const { bytes } = output;
  const { info } = range.store;
  const isDeclared = range.kind === "document" && options.dropDeclaration !== true;
  const { encoding, standalone } = isDeclared ? info : NO_DECLARATION;
  const version = isDeclared || isXml11(info) ? info.version : undefined;
  const { additionalData = [] } = options;
  const doctype = writesWholeDoctype(options) ? doctypeOf(range) : undefined;
  const { notations = [], unparsedEntities = [] } = doctype ?? {};
  const externalUri = hasFreshTables ? options.vocabulary?.uri : undefined;
  const initial = initialTables(output, range, options, hasFreshTables);

  if (options.finfDeclaration === true) bytes.appendLatin1(finfDeclaration(version, standalone));
  bytes.appendLatin1(FAST_INFOSET_MAGIC);
  const flagsAt = bytes.length;
  bytes.push(0);
  const has = (component: Component): void => {
    bytes.array[flagsAt] |= component;
  };
  if (additionalData.length > 0) {
    has(Component.AdditionalData);
    output.number(COUNT, 0, additionalData.length);
    for (const { id, data } of additionalData) {
      output.string(id);
      output.octets(data);
    }
  }
  if (externalUri !== undefined || initial !== undefined) {
    has(Component.InitialVocabulary);
    writeVocabulary(output, externalUri, initial ?? NO_VOCABULARY.tables);
  }
  if (notations.length > 0) {
    has(Component.Notations);
    for (const notation of notations) writeExternalName(output, Item.Notation, notation);
    bytes.push(Item.Terminator);
  }
  if (unparsedEntities.length > 0) {
    has(Component.UnparsedEntities);
    for (const { name, systemId = "", publicId = "", notation } of unparsedEntities) {
      if (systemId === "") {
        refuse(
          "invalid-doctype",
          "Fast Infoset cannot hold an unparsed entity with no system identifier",
        );
      }
      bytes.push(Item.UnparsedEntity | flagsFor("", publicId));
      writeIdentifiers(output, name, systemId, publicId);
      output.ident(output.tables.otherNCNames, notation);
    }
    bytes.push(Item.Terminator);
  }
  if (encoding !== undefined) {
    has(Component.Encoding);
    output.string(encoding);
  }
  if (standalone !== undefined) {
    has(Component.Standalone);
    bytes.push(Number(standalone));
  }
  if (version !== undefined) {
    has(Component.Version);
    output.plainValue(version);
  }
}

/** A notation or an entity reference. An empty identifier cannot be written, and is left out. */
export function writeExternalName(
  output: Output,
  item: Item,
  { name, systemId = "", publicId = "" }: ExternalName,
): void {
  output.bytes.push(item | flagsFor(systemId, publicId));
  writeIdentifiers(output, name, systemId, publicId);
}

function writeIdentifiers(output: Output, name: string, systemId: string, publicId: string): void {
  const { otherNCNames, otherURIs } = output.tables;
  output.ident(otherNCNames, name);
  if (systemId !== "") output.ident(otherURIs, systemId);
  if (publicId !== "") output.ident(otherURIs, publicId);
}

function doctypeOf(range: Range): Doctype | undefined {
  for (const cursor = Cursor.over(range); cursor.advance() && !isStart(cursor.op);) {
    if (cursor.op === Op.Doctype) return cursor.doctype;
  }
  return undefined;
}

/**
 * The caller's initial vocabulary, with the parts of its names and the algorithms that are used.
 */
function initialTables(
  output: Output,
  range: Range,
  options: EncodeOptions,
  hasFreshTables: boolean,
): VocabularyTables | undefined {
  const given = hasFreshTables ? options.initialVocabulary?.tables : undefined;
  const used = algorithmsIn(range);
  if (given === undefined && used.length === 0) return undefined;
  const listed = given ?? NO_VOCABULARY.tables;
  const { tables } = output;
  const names = [...listed.elementNames, ...listed.attributeNames];
  const withParts = (entries: readonly string[], table: StringIndex, part: number): string[] =>
    extended(
      entries,
      names
        .map((name) => name[part])
        .filter((text) => text !== "" && table.indexOf(text) === ABSENT),
    );
  const initial = {
    ...listed,
    algorithms: extended(
      listed.algorithms,
      used.filter((uri) => !tables.algorithms.includes(uri)),
    ),
    prefixes: withParts(listed.prefixes, tables.prefixes, 0),
    namespaceNames: withParts(listed.namespaceNames, tables.namespaceNames, 1),
    localNames: withParts(listed.localNames, tables.localNames, 2),
  };
  const lastAlgorithm =
    FIRST_ALGORITHM[options.dialect ?? "standard"] +
    tables.algorithms.length +
    initial.algorithms.length -
    1;
  const overflows = [...IDENT_TABLES, ...VALUE_TABLES, ...NAME_TABLES].some(
    (table) => tables[table].size + initial[table].length > TABLE_CAPACITY,
  );
  if (
    overflows ||
    lastAlgorithm > LAST_TYPE_INDEX ||
    tables.alphabets.length + initial.alphabets.length > capacityOf("alphabets")
  ) {
    refuse(
      "limit-exceeded",
      "The vocabularies and algorithms need more entries than Fast Infoset's tables hold",
    );
  }
  return ALL_TABLES.some((table) => initial[table].length > 0) ? initial : undefined;
}

function extended(entries: readonly string[], wanted: readonly string[]): string[] {
  const present = new TextSet(entries);
  return [...entries, ...new TextSet(wanted.filter((entry) => !present.has(entry)))];
}

function algorithmsIn(range: Range): string[] {
  const uris = new TextSet();
  if (!objectsNear(range, (object) => isTypedValue(object) && object.type === "custom")) return [];
  for (const cursor = Cursor.over(range); cursor.advance();) {
    const count = isStart(cursor.op) ? cursor.attributeCount : 0;
    const refs =
      cursor.op === Op.Typed
        ? [cursor.operand]
        : Array.from({ length: count }, (_, index) => cursor.attributeRef(index));
    for (const typed of refs.map((ref) => cursor.fragment.typed(ref))) {
      if (typed?.type === "custom") uris.add(typed.uri);
    }
  }
  return [...uris];
}

/** C.2.5. */
function writeVocabulary(
  output: Output,
  externalUri: string | undefined,
  initial: VocabularyTables,
): void {
  const { bytes, tables } = output;
  const present = ALL_TABLES.filter((table) => initial[table].length > 0);
  const flags = present.reduce(
    (all, table) => all | flagOf(table),
    externalUri === undefined ? 0 : EXTERNAL_VOCABULARY,
  );
  bytes.push(flags >> 8);
  bytes.push(flags);
  if (externalUri !== undefined) output.string(externalUri);
  for (const table of present) {
    output.number(COUNT, 0, initial[table].length);
    if (table === "elementNames" || table === "attributeNames") {
      for (const name of initial[table]) writeSurrogate(output, name);
      tables[table].list(initial[table]);
      continue;
    }
    const holdsValues = (VALUE_TABLES as readonly string[]).includes(table);
    for (const entry of initial[table]) {
      if (holdsValues) output.plainValue(entry);
      else output.string(entry);
    }
    if (table === "alphabets") {
      const added = initial.alphabets.map((characters) => new Alphabet(characters));
      tables.alphabets = [...tables.alphabets, ...added];
    } else if (table === "algorithms") {
      tables.algorithms = [...tables.algorithms, ...initial.algorithms];
    } else tables[table].list(initial[table]);
  }
}

/** C.16. */
function writeSurrogate(output: Output, [prefix, namespaceURI, localName]: NameEntry): void {
  const { prefixes, namespaceNames, localNames } = output.tables;
  output.bytes.push(flagsFor(prefix, namespaceURI));
  if (prefix !== "") output.number(INDEX_2, 0, prefixes.indexOf(prefix));
  if (namespaceURI !== "") output.number(INDEX_2, 0, namespaceNames.indexOf(namespaceURI));
  output.number(INDEX_2, 0, localNames.indexOf(localName));
}
