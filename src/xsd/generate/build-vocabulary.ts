import { Bytes } from "../../base/bytes.js";
import { ORDINARY_ENTRY_BYTES } from "../../base/fi-octets.js";
import { rangeOf, XmlBuffer } from "../../buffer/xml-buffer.js";
import {
  type IdentTableName,
  type NameTableName,
  type TableName,
  VALUE_TABLES,
  type ValueTableName,
} from "../../fi/format.js";
import { capacityOf, type NameEntry, Vocabulary } from "../../fi/vocabulary.js";
import { isNcName } from "../../infoset/characters.js";
import type { Handler } from "../../infoset/handler.js";
import { type QName, XML_NAMESPACE } from "../../infoset/names.js";
import { SCHEMA_NAMESPACE } from "../../xs/simple-type.js";
import { type SchemaNode, schemasIn } from "../model/syntax.js";

/** What `buildVocabulary` learns from. */
export interface VocabularySources {
  /** Typical messages. Values that occur more than once are copied into the vocabulary. */
  readonly samples?: Iterable<XmlBuffer> | undefined;
  /** Parsed XML Schemas. Their imports and includes are not followed: list those too. */
  readonly schemas?: Iterable<XmlBuffer> | undefined;
}

/**
 * An external vocabulary in which the most frequent entries have the smallest indexes. Reads each
 * source once.
 */
export function buildVocabulary(
  uri: string,
  { samples = [], schemas = [] }: VocabularySources,
): Vocabulary {
  const census = new Census();
  for (const sample of buffersOf(samples)) sample.replay(census.sampleHandler());
  for (const table of VALUE_TABLES) census.dropSingles(table);
  for (const schema of buffersOf(schemas)) {
    const roots = schemasIn(rangeOf(schema), undefined);
    if (roots.length === 0) {
      throw new TypeError(`A schema must hold a "schema" element in ${SCHEMA_NAMESPACE}`);
    }
    for (const root of roots) countSchema(root, census);
  }
  return new Vocabulary(uri, Object.fromEntries(census.ranked()));
}

function* buffersOf(sources: Iterable<unknown>): Generator<XmlBuffer> {
  for (const source of sources) {
    if (!(source instanceof XmlBuffer)) {
      throw new TypeError("Samples and schemas must be buffers: parse them first");
    }
    yield source;
  }
}

interface Tally {
  readonly entry: string | NameEntry;
  count: number;
}

/** Counts how often each entry of each table is met. */
class Census {
  /** For each namespace, the prefixes that the samples give it. */
  readonly prefixes: Map<string, Set<string>> = new Map();
  private readonly tables: Map<TableName, Map<string, Tally>> = new Map();

  private readonly uris: Map<string, number> = new Map();

  sampleHandler(): Handler {
    return {
      startPrefixMapping: (prefix, uri) => {
        this.prefixes.set(uri, (this.prefixes.get(uri) ?? new Set<string>()).add(prefix));
        this.binding(prefix, uri);
      },
      startElement: (name, attributes) => {
        this.name("elementNames", name);
        for (let index = 0; index < attributes.length; index++) {
          this.name("attributeNames", attributes.name(index));
          if (attributes.typedValue(index) === undefined) {
            this.value("attributeValues", attributes.value(index));
          }
        }
      },
      text: (value) => this.value("characterChunks", value),
      // These are never written as indexes; without the methods they would count as text.
      cdata: () => undefined,
      typedValue: () => undefined,
      comment: (value) => this.value("otherStrings", value),
      processingInstruction: (target, data) => {
        this.ident("otherNCNames", target);
        this.value("otherStrings", data);
      },
    };
  }

  binding(prefix: string, uri: string): void {
    if (uri === XML_NAMESPACE) return;
    this.ident("prefixes", prefix);
    this.ident("namespaceNames", uri);
  }

  name(
    table: NameTableName,
    { prefix, namespaceURI, localName }: Omit<QName, "qualifiedName">,
  ): void {
    // A URI can be long, so a number stands for it in the key.
    const number = this.uris.get(namespaceURI) ?? this.uris.size;
    this.uris.set(namespaceURI, number);
    const key = `${prefix}:${localName} ${number}`;
    if (this.count(table, key, [prefix, namespaceURI, localName]) > 1) return;
    this.binding(prefix, namespaceURI);
    this.ident("localNames", localName);
  }

  value(table: ValueTableName, value: string | undefined): void {
    if (value === undefined || value === "" || value.length > ORDINARY_ENTRY_BYTES) return;
    if (Bytes.of(value).length <= ORDINARY_ENTRY_BYTES) this.count(table, value, value);
  }

  dropSingles(table: TableName): void {
    const entries = this.tables.get(table);
    for (const [key, { count }] of entries ?? []) if (count === 1) entries?.delete(key);
  }

  ranked(): [TableName, (string | NameEntry)[]][] {
    return Array.from(this.tables, ([table, entries]) => {
      const byCount = [...entries.values()].sort((a, b) => b.count - a.count);
      return [table, byCount.slice(0, capacityOf(table)).map(({ entry }) => entry)];
    });
  }

  private ident(table: IdentTableName, text: string): void {
    if (text !== "") this.count(table, text, text);
  }

  private count(table: TableName, key: string, entry: string | NameEntry): number {
    let entries = this.tables.get(table);
    if (entries === undefined) this.tables.set(table, (entries = new Map<string, Tally>()));
    let counted = entries.get(key);
    if (counted === undefined) entries.set(key, (counted = { entry, count: 0 }));
    return ++counted.count;
  }
}

function countSchema(schema: SchemaNode, census: Census): void {
  const { target } = schema.document;
  // A name's entry includes its prefix. The samples know best which are used; the schema is a guess.
  const prefixes = [
    ...(census.prefixes.get(target) ?? new Set(["", ...schema.prefixesOf(target)])),
  ];
  for (const node of schema.document.nodes) {
    const { kind } = node;
    if (kind === "enumeration") {
      census.value("attributeValues", node.written("value"));
      census.value("characterChunks", node.written("value"));
    }
    if (kind !== "element" && kind !== "attribute") continue;
    const isElement = kind === "element";
    census.value(isElement ? "characterChunks" : "attributeValues", node.constraint);
    if (!isNcName(node.get("name") ?? "")) continue;
    const { namespaceURI, localName } = node.name;
    const spellings =
      namespaceURI === "" ? [""] : prefixes.filter((prefix) => isElement || prefix !== "");
    for (const prefix of spellings) {
      census.name(isElement ? "elementNames" : "attributeNames", {
        prefix,
        namespaceURI,
        localName,
      });
    }
  }
}
