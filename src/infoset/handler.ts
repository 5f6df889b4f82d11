import type { Doctype, DocumentInfo, EntityReference } from "./items.js";
import type { QName } from "./names.js";
import type { TypedValue } from "./typed-value.js";

/** Return this from `startElement` to go straight to the element's end, in constant time. */
export const SKIP: unique symbol = Symbol.for("xml-stream-buffer.skip");

/** Return this from any event to end the replay at once. No further event follows. */
export const STOP: unique symbol = Symbol.for("xml-stream-buffer.stop");

/** The method by which a handler of ours that holds an event back hears that a stream has no more for now. */
export const CAUGHT_UP: unique symbol = Symbol("caught up");

/** The type that a DTD declares for an attribute (XML 1.0 §3.3.1). */
export type AttributeType =
  | "CDATA"
  | "ID"
  | "IDREF"
  | "IDREFS"
  | "ENTITY"
  | "ENTITIES"
  | "NMTOKEN"
  | "NMTOKENS"
  | "NOTATION"
  | "ENUMERATION";

/** One attribute, valid for good. */
export interface AttributeItem {
  /** With its namespace resolved. An attribute with no prefix has none. */
  readonly name: QName;
  /** A typed value is the receiver's own copy. */
  readonly value: string | TypedValue;
}

/**
 * An element's attributes, never its namespace declarations. From a replay or a reader the object
 * is valid until the next event, or for good if `startElement` returns a promise. The names and
 * strings that it returns last.
 */
export interface Attributes {
  /** How many there are. Indexes run from 0, in document order. */
  readonly length: number;
  /** The name at an index, with its namespace resolved. */
  name(index: number): QName;
  /** The normalized value at an index. A typed value gives its lexical form. */
  value(index: number): string;
  /** A fresh copy of the value, if it is held typed. */
  typedValue(index: number): TypedValue | undefined;
  /** Undefined unless a DTD declares the attribute. */
  declaredType(index: number): AttributeType | undefined;
  /** False for a default that a DTD supplied. */
  isSpecified(index: number): boolean;
  /** Searches in order. The namespace defaults to none; `p:local` is matched as written, and `{uri}local` by its URI. */
  get(localName: string, namespaceURI?: string): string | undefined;
  /** The same attributes, valid for good. Copies nothing, and keeps one fragment alive. */
  snapshot(): Attributes;
}

/** The attributes that this library hands out, which `for…of` can go through as well. */
export interface IterableAttributes extends Attributes, Iterable<AttributeItem> {
  /** The same attributes, valid for good. */
  snapshot(): IterableAttributes;
}

/** Where an event starts in the parsed text, counted from 1. A lasting value. */
export interface Location {
  /** The first line is 1. */
  readonly line: number;
  /** In characters. The first of a line is 1. */
  readonly column: number;
}

/** Tells where the current event starts. Valid during the replay that handed it out. */
export interface Locator {
  /** Undefined for an event whose place was not recorded. */
  readonly location: Location | undefined;
}

/**
 * Receives a replay. Every method is optional, is called with the handler as `this`, and may return
 * `STOP`. Everything it is given lasts, except `attributes`. Its methods must not be replaced
 * during a replay.
 */
export interface Handler<Given extends Attributes = Attributes> {
  /** Called first, and only if the buffer was parsed with `locations: true`. */
  setLocator?(locator: Locator): unknown;
  /** Comes before all content, with what the XML declaration said. */
  startDocument?(info: DocumentInfo): unknown;
  /** The last event of a replay that was not stopped. */
  endDocument?(): unknown;
  /** The document type declaration, whole, before the root. */
  doctype?(doctype: Doctype): unknown;
  /** Comes before the `startElement` of the element that declares the prefix. */
  startPrefixMapping?(prefix: string, uri: string): unknown;
  /** Comes after that element's `endElement`. */
  endPrefixMapping?(prefix: string): unknown;
  /**
   * May return `SKIP`. The type parameter is never to be given: by it, a method is handed attributes
   * that it can iterate, while a caller may still pass any `Attributes`.
   */
  startElement?<
    Takes extends (given: IterableAttributes & Given) => unknown = (given: Given) => unknown,
  >(
    name: QName,
    attributes: Parameters<Takes>[0],
  ): unknown;
  /** Also comes for an empty element, and for one that was skipped. */
  endElement?(name: QName): unknown;
  /** Adjacent text is one event, however the input was cut. */
  text?(value: string): unknown;
  /** Without this method, the section's content goes to `text`. */
  cdata?(value: string): unknown;
  /** Gets a copy of its own. Without this method, the value's lexical form goes to `text`. */
  typedValue?(value: TypedValue): unknown;
  /** Gets the text between `<!--` and `-->`. */
  comment?(value: string): unknown;
  /** Gets the parts of `<?target data?>`. The XML declaration is not one. */
  processingInstruction?(target: string, data: string): unknown;
  /** An entity that was not expanded. */
  entityReference?(reference: EntityReference): unknown;
  /** @internal */
  [CAUGHT_UP]?(): unknown;
}

/** A function or a list would be taken for a handler that wants no event. */
export function requireHandler(
  handler: unknown,
  advice: string = "pass one such as { startElement(name, attributes) {} }, or tee(a, b)",
): asserts handler is Handler {
  const isList = Array.isArray(handler);
  if (typeof handler === "object" && handler !== null && !isList) return;
  if (Object(handler) === handler && EVENTS.some((event) => event in (handler as object))) return;
  const found = isList
    ? "an array"
    : typeof handler === "function"
      ? "a function"
      : String(handler);
  throw new TypeError(`A handler is an object of methods, but this is ${found}: ${advice}`);
}

const EVENTS: readonly (keyof Handler)[] = [
  "setLocator",
  "startDocument",
  "endDocument",
  "doctype",
  "startPrefixMapping",
  "endPrefixMapping",
  "startElement",
  "endElement",
  "text",
  "cdata",
  "typedValue",
  "comment",
  "processingInstruction",
  "entityReference",
];

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
}
