import { startsWithAscii } from "../../base/bytes.js";
import { quote, refuse } from "../../base/errors.js";
import { ADD_TO_TABLE, Component, Has, Item, Shift } from "../../base/fi-octets.js";
import { FAST_INFOSET_MAGIC } from "../../base/signatures.js";
import {
  checkedInfo,
  type DocumentInfo,
  type ExternalName,
  type UnparsedEntity,
} from "../../infoset/items.js";
import { internName } from "../../infoset/names.js";
import { Alphabet } from "../alphabet.js";
import {
  ALL_TABLES,
  DECLARATIONS,
  EXTERNAL_VOCABULARY,
  flagOf,
  type NameTableName,
  type TableName,
} from "../format.js";
import { COUNT, INDEX_2 } from "../numbers.js";
import type { AdditionalData } from "../options.js";
import { capacityOf, type Vocabulary } from "../vocabulary.js";
import { type OctetInput, refuseOctets } from "./octet-input.js";

/** Reads a little, and can be run again from the start if the octets run out. */
type Step = () => void;

const LISTS =
  Component.AdditionalData |
  Component.InitialVocabulary |
  Component.Notations |
  Component.UnparsedEntities;

/** Reads all that comes before a document's children (X.891 C.1 and C.2), a step at a time. */
export class HeaderReader {
  readonly notations: ExternalName[] = [];
  readonly unparsedEntities: UnparsedEntity[] = [];
  readonly additionalData: AdditionalData[] = [];
  private readonly input: OctetInput;
  private readonly vocabularies: readonly Vocabulary[];
  private flags: number | undefined = undefined;
  private declared: (typeof DECLARATIONS)[number] | undefined = undefined;
  /** The lists can be long, so each of their entries is a step. */
  private lists: Iterator<Step, void> | undefined = undefined;
  private current: Step | undefined = undefined;

  constructor(input: OctetInput, vocabularies: readonly Vocabulary[]) {
    this.input = input;
    this.vocabularies = vocabularies;
  }

  /** Returns the declaration once the header is complete. */
  step(): DocumentInfo | undefined {
    if (this.flags === undefined) {
      this.flags = this.readIdentification();
      if ((this.flags & LISTS) !== 0) this.lists = this.readLists(this.flags);
      return undefined;
    }
    const next = this.current === undefined ? this.lists?.next() : undefined;
    if (next?.done === false) this.current = next.value;
    if (this.current === undefined) return this.readProperties(this.flags);
    this.current();
    this.current = undefined;
    return undefined;
  }

  private readIdentification(): number {
    const { input } = this;
    if (input.peek() === "<".charCodeAt(0)) this.readDeclaration();
    for (let at = 0; at < FAST_INFOSET_MAGIC.length; at++) {
      if (input.octet() === FAST_INFOSET_MAGIC.charCodeAt(at)) continue;
      if (at >= 2) {
        refuse("unsupported-version", "The document is in a version of Fast Infoset other than 1");
      }
      refuseOctets("These octets are not Fast Infoset");
    }
    const flags = input.octet();
    return flags < 0x80 ? flags : refuseOctets("A padding bit is set");
  }

  private readDeclaration(): void {
    const { input } = this;
    const start = input.at;
    for (let candidates = DECLARATIONS; ;) {
      const at = input.at - start;
      const octet = input.octet();
      candidates = candidates.filter(({ text }) => text.charCodeAt(at) === octet);
      if (candidates.length === 0) {
        refuseOctets("These octets look like XML text, not Fast Infoset: use parseXml");
      }
      this.declared = candidates[0];
      if (this.declared.text.length === at + 1) return;
    }
  }

  private readProperties(flags: number): DocumentInfo {
    const { input, declared } = this;
    const encoding = (flags & Component.Encoding) === 0 ? undefined : input.spelling(false).text;
    const standalone =
      (flags & Component.Standalone) === 0 ? declared?.standalone : this.readBoolean();
    const version =
      (flags & Component.Version) === 0
        ? declared?.version
        : input.string(input.tables.otherStrings);
    return checkedInfo({ version, encoding, standalone });
  }

  private readBoolean(): boolean {
    const octet = this.input.octet();
    return octet <= 1 ? octet === 1 : refuseOctets("standalone is neither 0 nor 1");
  }

  private *readLists(flags: number): Generator<Step, void> {
    const { input } = this;
    if ((flags & Component.AdditionalData) !== 0) {
      yield* this.counted(() => {
        this.additionalData.push({ id: input.spelling(false).text, data: input.octets().slice() });
      });
    }
    if ((flags & Component.InitialVocabulary) !== 0) yield* this.readVocabulary();
    if ((flags & Component.Notations) !== 0) {
      yield* this.terminated(Item.Notation, Has.Mask, (first) => {
        this.notations.push(readExternalName(input, first));
      });
    }
    if ((flags & Component.UnparsedEntities) !== 0) {
      yield* this.terminated(Item.UnparsedEntity, Has.Second, (first) => {
        const entity = readExternalName(input, first | Has.First);
        this.unparsedEntities.push({
          ...entity,
          notation: input.ident(input.tables.otherNCNames, true).text,
        });
      });
    }
  }

  private *counted(readOne: Step): Generator<Step, void> {
    let count = 0;
    yield () => {
      count = this.input.number(COUNT, this.input.octet());
    };
    for (; count > 0; count--) yield readOne;
  }

  private *terminated(
    item: Item,
    flagMask: number,
    readOne: (first: number) => void,
  ): Generator<Step, void> {
    let first = 0;
    do {
      yield () => {
        first = this.input.octet();
        if ((first & ~flagMask) === item) readOne(first);
        else if (first !== Item.Terminator) {
          refuseOctets("A list of notations or entities holds something else");
        }
      };
    } while (first !== Item.Terminator);
  }

  /** C.2.5. */
  private *readVocabulary(): Generator<Step, void> {
    const { input } = this;
    let flags = 0;
    yield () => {
      flags = (input.octet() << 8) | input.octet();
      if (flags === 0 || flags >= 2 * EXTERNAL_VOCABULARY) {
        refuseOctets("An initial vocabulary has impossible flags");
      }
      if ((flags & EXTERNAL_VOCABULARY) !== 0) {
        input.tables.start(this.external(input.spelling(false).text));
      }
    };
    for (const table of flags === EXTERNAL_VOCABULARY ? [] : ALL_TABLES) {
      if ((flags & flagOf(table)) === 0) continue;
      yield* this.counted(() => {
        if (!this.readEntry(table)) {
          refuseOctets(`The initial vocabulary overfills the table of ${table}`);
        }
      });
    }
  }

  private external(uri: string): Vocabulary {
    return (
      this.vocabularies.find((vocabulary) => vocabulary.uri === uri) ??
      refuse(
        "unknown-vocabulary",
        `The document needs the external vocabulary ${quote(uri)}: pass it in vocabularies`,
      )
    );
  }

  /** Returns whether there was room for the entry. */
  private readEntry(table: TableName): boolean {
    const { input } = this;
    const { tables } = input;
    switch (table) {
      case "alphabets":
        tables.alphabets = [...tables.alphabets, new Alphabet(input.spelling(false).text)];
        return tables.alphabets.length <= capacityOf(table);
      case "algorithms":
        tables.algorithms = [...tables.algorithms, input.spelling(false).text];
        return tables.algorithms.length <= capacityOf(table);
      case "attributeValues":
      case "characterChunks":
      case "otherStrings": {
        const first = input.octet();
        if (first >= ADD_TO_TABLE << Shift.Value) {
          refuseOctets("A value in an initial vocabulary is not a plain literal");
        }
        const hasRoom = !tables[table].isFull;
        // The version comes later, so controls are judged when the entry is used.
        input.xml11 = true;
        input.readLiteral(tables[table], first | (ADD_TO_TABLE << Shift.Value), Shift.Value);
        return hasRoom;
      }
      case "elementNames":
      case "attributeNames":
        return this.readSurrogate(table);
      default:
        return tables[table].add(
          input.spelling(table !== "namespaceNames" && table !== "otherURIs"),
        );
    }
  }

  /** C.16. */
  private readSurrogate(table: NameTableName): boolean {
    const { input } = this;
    const { prefixes, namespaceNames, localNames } = input.tables;
    const flags = input.octet();
    if (flags > Has.Mask || flags === Has.First) {
      refuseOctets("A name in an initial vocabulary has impossible flags");
    }
    const prefix = (flags & Has.First) === 0 ? "" : prefixes.get(input.paddedNumber(INDEX_2)).text;
    const namespaceURI =
      (flags & Has.Second) === 0 ? "" : namespaceNames.get(input.paddedNumber(INDEX_2)).text;
    return input.tables[table].add(
      internName(prefix, namespaceURI, localNames.get(input.paddedNumber(INDEX_2)).text),
    );
  }
}

/** The system identifier comes first, unlike in XML text. */
export function readIdentifiers(input: OctetInput, flags: number): Omit<ExternalName, "name"> {
  const { otherURIs } = input.tables;
  const systemId = (flags & Has.First) === 0 ? undefined : input.ident(otherURIs, false).text;
  const publicId = (flags & Has.Second) === 0 ? undefined : input.ident(otherURIs, false).text;
  input.count((systemId?.length ?? 0) + (publicId?.length ?? 0));
  return { publicId, systemId };
}

export function readExternalName(input: OctetInput, flags: number): ExternalName {
  const name = input.ident(input.tables.otherNCNames, true).text;
  const identifiers = readIdentifiers(input, flags);
  input.count(name.length);
  return { name, ...identifiers };
}

/** Whether bytes start as a Fast Infoset document does. It reads at most 60 of them. */
export function isFastInfoset(bytes: Uint8Array): boolean {
  const declaration = DECLARATIONS.find(({ text }) => startsWithAscii(bytes, 0, text));
  return startsWithAscii(bytes, declaration?.text.length ?? 0, FAST_INFOSET_MAGIC);
}
