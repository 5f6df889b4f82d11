import { quote } from "../base/errors.js";
import type { AttributeItem, Attributes } from "../infoset/handler.js";
import type { Doctype, DocumentInfo, EntityReference } from "../infoset/items.js";
import type { QName } from "../infoset/names.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { Op } from "../store/layout.js";
import { itemsOf } from "./attributes.js";

/** The names of the `Handler` methods. A reader shows namespaces on their element's events. */
export type EventType =
  | "startDocument"
  | "endDocument"
  | "doctype"
  | "startElement"
  | "endElement"
  | "text"
  | "cdata"
  | "typedValue"
  | "comment"
  | "processingInstruction"
  | "entityReference";

/** What a reader can be on besides a record. These carry on from `Op`, and share its table. */
export const enum Edge {
  Unstarted = Op.Doctype + 1,
  StartDocument,
  EndDocument,
  MergedText,
}

export const EVENT_TYPES: readonly (EventType | undefined)[] = [
  "startElement",
  "startElement",
  "endElement",
  "endElement",
  "text",
  "text",
  "cdata",
  "typedValue",
  "comment",
  "processingInstruction",
  "entityReference",
  "doctype",
  undefined,
  "startDocument",
  "endDocument",
  "text",
];

/** An event as a plain object, valid for good. */
export type XmlEvent =
  /** The first event, with what the XML declaration said. */
  | { readonly type: "startDocument"; readonly info: DocumentInfo }
  /** The last event. */
  | { readonly type: "endDocument" }
  /** The document type declaration, whole. */
  | { readonly type: "doctype"; readonly doctype: Doctype }
  | {
      /** Tells this event from the others. */
      readonly type: "startElement";
      /** The element's name, with its namespace resolved. */
      readonly name: QName;
      /** Also an array, so that events can be compared, cloned and printed. */
      readonly attributes: Attributes & readonly AttributeItem[];
      /** What the element declares, from prefix to URI. */
      readonly namespaces: ReadonlyMap<string, string>;
    }
  /** An end tag, also of an empty element. */
  | { readonly type: "endElement"; readonly name: QName }
  /** Characters, or the text of a comment. */
  | { readonly type: "text" | "cdata" | "comment"; readonly value: string }
  /** Content that is held as data. */
  | { readonly type: "typedValue"; readonly value: TypedValue }
  /** The parts of `<?target data?>`. */
  | { readonly type: "processingInstruction"; readonly target: string; readonly data: string }
  /** An entity that was not expanded. */
  | { readonly type: "entityReference"; readonly reference: EntityReference };

/** What `eventsOf` asks of a reader. */
interface EventSource {
  readonly type: EventType;
  readonly info: DocumentInfo;
  readonly doctype: Doctype;
  readonly name: QName;
  readonly attributes: Attributes;
  readonly namespaceDeclarations: ReadonlyMap<string, string>;
  readonly text: string;
  readonly typedValue: TypedValue;
  readonly target: string;
  readonly data: string;
  readonly entityReference: EntityReference;
  hasNext(): boolean;
  next(): EventType;
}

export function* eventsOf(reader: EventSource): Generator<XmlEvent, undefined> {
  while (reader.hasNext()) {
    reader.next();
    yield currentEvent(reader);
  }
}

function currentEvent(reader: EventSource): XmlEvent {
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

export function describeEvent(
  type: EventType,
  localName: string | undefined,
  namespaceURI: string | undefined,
): string {
  const name = localName === undefined ? "" : ` ${quote(localName)}`;
  return (
    type + name + (namespaceURI === undefined ? "" : ` in the namespace ${quote(namespaceURI)}`)
  );
}

const SOURCE = Symbol();

type AttributeArray = Attributes & readonly AttributeItem[] & { readonly [SOURCE]: Attributes };

const METHODS: Omit<Attributes, "length"> & ThisType<AttributeArray> = {
  name(index) {
    return this[SOURCE].name(index);
  },
  value(index) {
    return this[SOURCE].value(index);
  },
  typedValue(index) {
    return this[SOURCE].typedValue(index);
  },
  declaredType(index) {
    return this[SOURCE].declaredType(index);
  },
  isSpecified(index) {
    return this[SOURCE].isSpecified(index);
  },
  get(localName, namespaceURI) {
    return this[SOURCE].get(localName, namespaceURI);
  },
  snapshot() {
    return this[SOURCE];
  },
};

const HIDDEN_METHODS = Object.entries<unknown>({ ...METHODS }).map(
  ([name, value]) => [name, { value }] as const,
);

/** A plain array whose methods are not enumerable, so that it is strictly equal to its clone. */
function listOf(attributes: Attributes): AttributeArray {
  const list: unknown = Object.defineProperty(itemsOf(attributes), SOURCE, { value: attributes });
  for (const [name, method] of HIDDEN_METHODS) Object.defineProperty(list, name, method);
  return list as AttributeArray;
}
