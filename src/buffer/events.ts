import type { Attributes, AttributeType } from "../infoset/handler.js";
import type { Doctype, DocumentInfo, EntityReference } from "../infoset/items.js";
import type { QName } from "../infoset/names.js";
import type { TypedValue } from "../infoset/typed-value.js";
import type { XmlReader } from "./reader.js";

/** An attribute of an `XmlEvent`, valid for good. */
export interface AttributeItem {
  readonly name: QName;
  readonly value: string | TypedValue;
}

/** An event as a plain object, valid for good. */
export type XmlEvent =
  | { readonly type: "startDocument"; readonly info: DocumentInfo }
  | { readonly type: "endDocument" }
  | { readonly type: "doctype"; readonly doctype: Doctype }
  | {
      readonly type: "startElement";
      readonly name: QName;
      /** Also an array, so that events can be compared, cloned and printed. */
      readonly attributes: Attributes & readonly AttributeItem[];
      /** What the element declares, from prefix to URI. */
      readonly namespaces: ReadonlyMap<string, string>;
    }
  | { readonly type: "endElement"; readonly name: QName }
  | { readonly type: "text" | "cdata" | "comment"; readonly value: string }
  | { readonly type: "typedValue"; readonly value: TypedValue }
  | { readonly type: "processingInstruction"; readonly target: string; readonly data: string }
  | { readonly type: "entityReference"; readonly reference: EntityReference };

export function* eventsOf(reader: XmlReader): Generator<XmlEvent, undefined> {
  while (reader.hasNext()) {
    reader.next();
    yield currentEvent(reader);
  }
}

function currentEvent(reader: XmlReader): XmlEvent {
  const { type } = reader;
  switch (type) {
    case "startDocument":
      return { type, info: reader.info };
    case "endDocument":
      return { type };
    case "doctype":
      return { type, doctype: reader.doctype };
    case "startElement":
      return {
        type,
        name: reader.name,
        attributes: listOf(reader.attributes.snapshot()),
        namespaces: reader.namespaceDeclarations,
      };
    case "endElement":
      return { type, name: reader.name };
    case "typedValue":
      return { type, value: reader.typedValue };
    case "processingInstruction":
      return { type, target: reader.target, data: reader.data };
    case "entityReference":
      return { type, reference: reader.entityReference };
    default:
      return { type, value: reader.text };
  }
}

function listOf(attributes: Attributes): AttributeArray {
  const list = new AttributeArray(attributes);
  for (let index = 0; index < attributes.length; index++) {
    list.push({
      name: attributes.name(index),
      value: attributes.typedValue(index) ?? attributes.value(index),
    });
  }
  return list;
}

class AttributeArray extends Array<AttributeItem> implements Attributes {
  readonly #source: Attributes;

  constructor(source: Attributes) {
    super();
    this.#source = source;
  }

  /** `map` and the like give plain arrays. */
  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }

  name(index: number): QName {
    return this.#source.name(index);
  }

  value(index: number): string {
    return this.#source.value(index);
  }

  typedValue(index: number): TypedValue | undefined {
    return this.#source.typedValue(index);
  }

  declaredType(index: number): AttributeType | undefined {
    return this.#source.declaredType(index);
  }

  isSpecified(index: number): boolean {
    return this.#source.isSpecified(index);
  }

  get(localName: string, namespaceURI?: string): string | undefined {
    return this.#source.get(localName, namespaceURI);
  }

  snapshot(): Attributes {
    return this.#source;
  }
}
