import { checkSignal } from "../base/abort.js";
import { quote, XmlError, type XmlErrorCode } from "../base/errors.js";
import { flattened, joined } from "../base/strings.js";
import { isWhitespace } from "../infoset/characters.js";
import {
  type Handler,
  type IterableAttributes,
  type Location,
  requireHandler,
} from "../infoset/handler.js";
import type { Doctype, DocumentInfo, EntityReference } from "../infoset/items.js";
import { nameTest, type NameTest, type QName } from "../infoset/names.js";
import { Scope, standingAlone, toMap } from "../infoset/scope.js";
import { copyTypedValue, type TypedValue } from "../infoset/typed-value.js";
import { Ancestry } from "../store/ancestry.js";
import { forestOf } from "../store/append.js";
import { sameInfoset } from "../store/compare.js";
import { detach } from "../store/copy.js";
import { Cursor, NO_FRAGMENT } from "../store/cursor.js";
import { footprintOf } from "../store/footprint.js";
import { Op } from "../store/layout.js";
import {
  contentOf,
  countTrees,
  elementAt,
  firstTree,
  type Ranges,
  refuseUnexpanded,
  rootOf,
  search,
  textOf,
  treesOf,
} from "../store/navigate.js";
import { isCharacters, isEnd, isStart } from "../store/records.js";
import { inheritedByEach } from "../store/repetition.js";
import { type BufferKind, endOfElement, type Range } from "../store/store.js";
import { NormalForm } from "../writer/normal-form.js";
import { TEXT_CHUNK, Writer } from "../writer/writer.js";
import { decodeValue, type ValueDecoder } from "../xs/value-decoder.js";
import {
  indexOfAttribute,
  INSPECT,
  pointerTo,
  StoredAttributes,
  type TagPointer,
} from "./attributes.js";
import {
  describeEvent,
  Edge,
  EVENT_TYPES,
  eventsOf,
  type EventType,
  type XmlEvent,
} from "./events.js";
import { hasLocations, Player, replay } from "./player.js";
import { Pulled, Sequence, showContent } from "./visible.js";

/**
 * buffer/ holds the objects that users hold: `XmlBuffer`, its reader, events and attributes, and
 * the builder. They are thin views of a store, and know no format. A buffer gives readers and a
 * reader gives buffers, so the two classes share this file.
 */

/** Settings for `XmlBuffer.replay`. */
export interface ReplayOptions {
  /** Leave out `startDocument` and `endDocument`. */
  readonly fragment?: boolean | undefined;
}

/** Settings for `XmlBuffer.replayAsync`. */
export interface AsyncReplayOptions extends ReplayOptions {
  /** Ends the replay with the signal's reason, even while a handler's promise is pending. */
  readonly signal?: AbortSignal | undefined;
}

/** Settings for `XmlBuffer.reader`. */
export interface ReaderOptions {
  /** Report each run of text, CDATA sections and typed values as one `text` event. */
  readonly mergeText?: boolean | undefined;
}

/** The library's own ways in and out of a buffer. The class sets them, as only it can. */
export let bufferOf: (range: Range) => XmlBuffer;
export let rangeOf: (buffer: XmlBuffer) => Range;

const INTERNAL = Symbol();
/** Every copy of this package marks its buffers with this. */
const BRAND = Symbol.for("xml-stream-buffer.buffer");

function normalText(this: XmlBuffer): string {
  const range = rangeOf(this);
  const writer = new Writer(range, new NormalForm(inheritedByEach(range)));
  let text = "";
  while (!writer.isDone) text = joined(text, flattened(writer.write(TEXT_CHUNK)));
  return text;
}

/** Whether a value is meant for a buffer. If it is another copy's, `rangeOf` will say so. */
export function isBuffer(value: unknown): value is XmlBuffer {
  return typeof value === "object" && value !== null && BRAND in value;
}

/** The ranges of a buffer, of several, or of none. */
export function rangesOf(buffers: XmlBuffer | Iterable<XmlBuffer> = []): Range[] {
  return Array.from(isBuffer(buffers) ? [buffers] : buffers, rangeOf);
}

function refuseAsBuffer(value: unknown): never {
  // A clone has what `showContent` shows, and perhaps the class, but not the private state.
  const isPlainClone = !isBuffer(value) && Object.keys(Object(value) as object).join() === "xml";
  if (value instanceof XmlBuffer || isPlainClone) {
    throw new TypeError(
      "This XmlBuffer was cloned, which leaves its content behind. Keep the buffer itself (in node-cache, with useClones: false), or store what pack gives",
    );
  }
  throw new TypeError(
    isBuffer(value)
      ? "This XmlBuffer comes from a second copy of xml-stream-buffer. Load one copy, or pass it over with pack and unpack"
      : "Expected an XmlBuffer",
  );
}

/**
 * A document, a mark (one element) or a forest: immutable, and valid for good. Marks copy nothing
 * and keep their whole source alive, until `detach`.
 */
export class XmlBuffer {
  readonly #range: Range;
  #treeCount: number = -1;

  static {
    bufferOf = (range) => new XmlBuffer(range, INTERNAL);
    rangeOf = (buffer) => {
      if (!(#range in Object(buffer))) refuseAsBuffer(buffer);
      return buffer.#range;
    };
    Object.defineProperty(this.prototype, BRAND, { value: true });
  }

  private constructor(range: Range, key: symbol) {
    if (key !== INTERNAL) throw new TypeError("Get a buffer from parseXml or an XmlBuilder");
    this.#range = range;
    showContent(this, "xml", normalText);
    Object.freeze(this);
  }

  /**
   * The content of all these buffers, less any DOCTYPE, in a new store that shares whole fragments.
   */
  static forest(trees: Iterable<XmlBuffer>): XmlBuffer {
    return bufferOf(forestOf(Array.from(trees, rangeOf)));
  }

  /** Whether this is a whole document, a mark of one element, or a forest. */
  get kind(): BufferKind {
    return rangeOf(this).kind;
  }

  /** How many top elements there are. */
  get treeCount(): number {
    const range = rangeOf(this);
    return this.#treeCount >= 0 ? this.#treeCount : (this.#treeCount = countTrees(range));
  }

  /** The name that the input was given when it was captured. */
  get systemId(): string | undefined {
    return rangeOf(this).store.systemId;
  }

  /** An estimate of the memory that this keeps alive: for a mark, its whole source. */
  get byteSize(): number {
    return footprintOf(rangeOf(this));
  }

  /**
   * A new map of the bindings in scope on the root, less `xml`; for a forest, those it inherits.
   */
  get inScopeNamespaces(): ReadonlyMap<string, string> {
    return toMap(Scope.inForce(levelOf(rangeOf(this)).scope));
  }

  /** A new map of the declarations written on the root itself. */
  get namespaceDeclarations(): ReadonlyMap<string, string> {
    return toMap(rootTagOf(rangeOf(this)).bindings);
  }

  /** The single top element as a mark. A forest with more or fewer throws a `TypeError`. */
  get root(): XmlBuffer {
    return this.kind === "element" ? this : bufferOf(rootOf(rangeOf(this)));
  }

  /** The root's name. */
  get name(): QName {
    return rootTagOf(rangeOf(this)).name.qname;
  }

  /** The root's attributes, valid for good. */
  get attributes(): IterableAttributes {
    return StoredAttributes.lasting(rootTagOf(rangeOf(this)));
  }

  /**
   * The root's child elements or a forest's trees: all, or those with this name. Each costs
   * constant time, whatever its size. A name is `local`, `prefix:local` or `{uri}local`.
   */
  children(localName?: string, namespaceURI?: string): Iterable<XmlBuffer> {
    const test = optionalTest(localName, namespaceURI);
    return marks(() => treesOf(levelOf(rangeOf(this)), test));
  }

  /** The first of `children()`, or the first with this name. The namespace defaults to any. */
  child(localName?: string, namespaceURI?: string): XmlBuffer | undefined {
    return markOf(firstTree(levelOf(rangeOf(this)), optionalTest(localName, namespaceURI)));
  }

  /** The first element with this name, the root included. Reads the structure up to it. */
  find(localName: string, namespaceURI?: string): XmlBuffer | undefined {
    return markOf(search(rangeOf(this), nameTest(localName, namespaceURI))());
  }

  /** Every element with this name, in document order, found as they are asked for. */
  findAll(localName: string, namespaceURI?: string): Iterable<XmlBuffer> {
    const test = nameTest(localName, namespaceURI);
    return marks(() => search(rangeOf(this), test));
  }

  /** What is inside the root, as a forest. Copies nothing. */
  content(): XmlBuffer {
    return bufferOf(contentOf(rootOf(rangeOf(this))));
  }

  /** All characters at any depth, joined. */
  text(): string {
    return textOf(rangeOf(this));
  }

  /** The root's text, decoded as by `XmlReader.elementAs`. */
  elementAs<T>(decoder: ValueDecoder<T>): T {
    return readerOnRoot(this).elementAs(decoder);
  }

  /** An attribute of the root, decoded as by `XmlReader.attributeAs`. */
  attributeAs<T>(
    decoder: ValueDecoder<T>,
    localName: string,
    namespaceURI?: string,
  ): T | undefined {
    return readerOnRoot(this).attributeAs(decoder, localName, namespaceURI);
  }

  /** The same content, keeping nothing else alive. Copies the fragments at its two edges. */
  detach(): XmlBuffer {
    return bufferOf(detach(rangeOf(this)));
  }

  /**
   * Whether the infosets are the same: names with their prefixes, namespaces in scope, attributes
   * in any order, characters however held, comments and instructions. The kind, the XML declaration
   * and the DOCTYPE do not count.
   */
  equals(other: XmlBuffer): boolean {
    return sameInfoset(rangeOf(this), rangeOf(other));
  }

  /** Pushes every event to `handler`. Any number of replays may be under way at once. */
  replay(handler: Handler<IterableAttributes>, options?: ReplayOptions): void {
    requireHandler(handler);
    replay(rangeOf(this), handler, options?.fragment === true);
  }

  /** As `replay`, but awaits what the handler returns and gives the event loop regular turns. */
  async replayAsync(
    handler: Handler<IterableAttributes>,
    options?: AsyncReplayOptions,
  ): Promise<void> {
    requireHandler(handler);
    checkSignal(options?.signal);
    const range = rangeOf(this);
    const player = new Player(handler, options?.fragment === true, true, options?.signal);
    if (!player.load(range, true, hasLocations(range)).play()) await player.playOn();
  }

  /** A pull reader that stands before the first event. */
  reader(options?: ReaderOptions): XmlReader {
    return new XmlReader(rangeOf(this), options?.mergeText === true, INTERNAL);
  }

  /** A reader's events as lasting objects. Slower than a reader, which allocates none. */
  events(): Iterable<XmlEvent> {
    return new Sequence(() => eventsOf(this.reader()));
  }

  /** A one-line summary. `toXml` gives the text. */
  toString(): string {
    const { kind, treeCount, systemId } = this;
    const what =
      kind === "forest"
        ? `of ${treeCount} ${treeCount === 1 ? "tree" : "trees"}`
        : `<${this.name.qualifiedName}>`;
    const source = systemId === undefined ? "" : ` from ${quote(systemId)}`;
    return `XmlBuffer { ${kind} ${what}${source}, ${this.byteSize} bytes }`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

/** The range whose top elements are `children()`. */
function levelOf(range: Range): Range {
  return range.kind === "forest" ? range : contentOf(rootOf(range));
}

function rootTagOf(range: Range): Cursor {
  return Cursor.on(range.store, rootOf(range).start);
}

function readerOnRoot({ root }: XmlBuffer): XmlReader {
  const reader = root.reader();
  reader.nextTag();
  return reader;
}

function optionalTest(
  localName: string | undefined,
  namespaceURI: string | undefined,
): NameTest | undefined {
  if (localName !== undefined) return nameTest(localName, namespaceURI);
  return namespaceURI === undefined ? undefined : (name) => name.namespaceURI === namespaceURI;
}

function marks(find: () => Ranges): Iterable<XmlBuffer> {
  return new Sequence(() => new Pulled(find(), bufferOf));
}

function markOf(range: Range | undefined): XmlBuffer | undefined {
  return range && bufferOf(range);
}

/**
 * Pulls a buffer's events one at a time, allocating nothing but the strings asked for. All that it
 * returns lasts, except `attributes`. A property that the current event lacks throws a `TypeError`.
 */
export class XmlReader {
  readonly #range: Range;
  readonly #mergeText: boolean;
  readonly #cursor: Cursor;
  readonly #open: Ancestry;
  readonly #tag: TagPointer = pointerTo(NO_FRAGMENT, 0);
  #attributes: IterableAttributes | undefined = undefined;
  #state: number = Edge.Unstarted;
  /** Where the merged text starts; the cursor is on its last record. */
  #mergedStart: number = 0;

  /** @internal */
  constructor(range: Range, mergeText: boolean, key: symbol) {
    if (key !== INTERNAL) throw new TypeError("Get a reader from buffer.reader()");
    this.#range = range;
    this.#mergeText = mergeText;
    this.#cursor = Cursor.over(range);
    this.#open = new Ancestry(range);
  }

  /** The kind of the current event, which decides what else can be read. */
  get type(): EventType {
    return EVENT_TYPES[this.#state] ?? this.#lacks("type");
  }

  /** How many elements are open. Both tags of a top element are at depth 1. */
  get depth(): number {
    return this.#open.depth;
  }

  /** The name on a start or end tag. */
  get name(): QName {
    return this.#state <= Op.EndScope ? this.#cursor.name.qname : this.#lacks("name");
  }

  /** The attributes of a start tag, valid until the reader moves. */
  get attributes(): IterableAttributes {
    if (!isStart(this.#state)) this.#lacks("attributes");
    this.#tag.fragment = this.#cursor.fragment;
    this.#tag.at = this.#cursor.at;
    return (this.#attributes ??= new StoredAttributes(this.#tag));
  }

  /** The content of text, a CDATA section or a comment, or a typed value's lexical form. */
  get text(): string {
    const state = this.#state;
    if (state >= Op.Indent && state <= Op.Comment) return this.#cursor.text;
    return state === Edge.MergedText ? this.#mergedText() : this.#lacks("text");
  }

  /** Whether the event is text or a CDATA section with nothing in it but whitespace. */
  get isWhitespace(): boolean {
    const state = this.#state;
    if (state === Op.Indent) return true;
    return (
      (state === Op.Text || state === Op.CData || state === Edge.MergedText) &&
      isWhitespace(this.text)
    );
  }

  /** A fresh copy of the value. */
  get typedValue(): TypedValue {
    return copyTypedValue(this.#on(Op.Typed, "typedValue").typed);
  }

  /** The target of the current processing instruction. */
  get target(): string {
    return this.#on(Op.Instruction, "target").name.qname.localName;
  }

  /** What follows the target in the current processing instruction. */
  get data(): string {
    return this.#on(Op.Instruction, "data").data;
  }

  /** The declaration, on a `doctype` event. */
  get doctype(): Doctype {
    return this.#on(Op.Doctype, "doctype").doctype;
  }

  /** The entity that was not expanded, on an `entityReference` event. */
  get entityReference(): EntityReference {
    return this.#on(Op.Reference, "entityReference").reference;
  }

  /** The XML declaration, at any event. */
  get info(): DocumentInfo {
    return this.#range.store.info;
  }

  /** Where the event starts, if the buffer was parsed with `locations: true`. */
  get location(): Location | undefined {
    if (this.#state === Edge.MergedText) {
      return Cursor.on(this.#range.store, this.#mergedStart).location;
    }
    return this.#state <= Op.Doctype ? this.#cursor.location : undefined;
  }

  /**
   * A new map of what this tag's element declares. A top element also declares what it inherits.
   */
  get namespaceDeclarations(): ReadonlyMap<string, string> {
    if (this.#state > Op.EndScope) this.#lacks("namespaceDeclarations");
    const inherited = this.depth === 1 ? Scope.inForce(this.#range.scope) : [];
    return toMap(standingAlone(inherited, this.#cursor.bindings));
  }

  /** A new map of every binding in scope, less `xml`. */
  get inScopeNamespaces(): ReadonlyMap<string, string> {
    return toMap(Scope.inForce(this.#scope()));
  }

  /** The URI of a prefix in scope: `""` for no default namespace, undefined if unbound. */
  lookupNamespaceURI(prefix: string): string | undefined {
    return Scope.lookup(this.#scope(), prefix);
  }

  /** A prefix that stands for this URI here: `""` for the default namespace, undefined if none. */
  lookupPrefix(namespaceURI: string): string | undefined {
    return Scope.prefixOf(this.#scope(), namespaceURI);
  }

  /** Whether `next` has an event to move to. */
  hasNext(): boolean {
    return this.#state !== Edge.EndDocument;
  }

  /** Moves to the next event: first `startDocument`, last `endDocument`, then a `RangeError`. */
  next(): EventType {
    const state = this.#state;
    if (state === Edge.Unstarted || state === Edge.EndDocument) return this.#nextFromEdge();
    const cursor = this.#cursor;
    if (isEnd(state)) this.#open.depth--;
    let reached: number = cursor.advance() ? cursor.op : Edge.EndDocument;
    if (isStart(reached)) this.#open.push(cursor.position);
    else if (this.#mergeText && isCharacters(reached)) reached = this.#merge();
    this.#state = reached;
    return EVENT_TYPES[reached] as EventType;
  }

  /** Moves on past whitespace, comments, instructions and the prolog, to anything else. */
  nextContent(): EventType {
    for (;;) {
      const type = this.next();
      const isAside = type === "comment" || type === "processingInstruction";
      if (!isAside && type !== "startDocument" && type !== "doctype" && !this.isWhitespace) {
        return type;
      }
    }
  }

  /** As `nextContent`, but throws an `XmlError` unless it reaches a tag or `endDocument`. */
  nextTag(): EventType {
    const type = this.nextContent();
    if (type === "startElement" || type === "endElement" || type === "endDocument") return type;
    return this.#fail("unexpected-event", `Expected a tag, but found ${this.#describe()}`);
  }

  /** Throws an `XmlError` unless the event has this type and, where they are given, this name. */
  require(type: EventType, localName?: string, namespaceURI?: string): void {
    const name = this.#state <= Op.EndScope ? this.name : undefined;
    const test = optionalTest(localName, namespaceURI);
    if (this.type === type && (test === undefined || (name !== undefined && test(name)))) return;
    const expected = describeEvent(type, localName, namespaceURI);
    this.#fail("unexpected-event", `Expected ${expected}, but found ${this.#describe()}`);
  }

  /** Moves from a start tag to its end tag, in constant time. */
  skipElement(): void {
    this.#requireStart("skipElement");
    this.#moveToEndOf(this.depth);
  }

  /**
   * Moves to the end tag of the element around this event (for a tag, its parent) in constant time.
   */
  leaveElement(): void {
    const depth = this.#state <= Op.EndScope ? this.depth - 1 : this.depth;
    if (depth === 0) throw new TypeError("leaveElement() needs the reader to be inside an element");
    this.#moveToEndOf(depth);
  }

  /**
   * Moves from a start tag to its end tag, and returns the text. A child element is an `XmlError`.
   */
  elementText(): string {
    this.#requireStart("elementText");
    const { qualifiedName } = this.name;
    let text = "";
    for (let type = this.next(); type !== "endElement"; type = this.next()) {
      if (type === "text" || type === "cdata" || type === "typedValue") {
        text = joined(text, this.text);
      } else if (type === "entityReference") refuseUnexpanded(this.#cursor, "Its text is unknown");
      else if (type === "startElement") {
        this.#fail(
          "unexpected-event",
          `Expected only text in ${quote(qualifiedName)}, but found ${this.#describe()}`,
        );
      }
    }
    return text;
  }

  /** As `elementText`, decoded. A typed value that is the whole content is not turned into text. */
  elementAs<T>(decoder: ValueDecoder<T>): T {
    this.#requireStart("elementAs");
    const subject = `element ${quote(this.name.qualifiedName)}`;
    const place = { ...this.location, systemId: this.#range.store.systemId };
    return decodeValue(decoder, this.#typedContent() ?? this.elementText(), this, subject, place);
  }

  /** An attribute of this start tag, decoded, or undefined. The namespace defaults to none. */
  attributeAs<T>(
    decoder: ValueDecoder<T>,
    localName: string,
    namespaceURI?: string,
  ): T | undefined {
    const { attributes } = this;
    const index = indexOfAttribute(attributes, localName, namespaceURI);
    if (index < 0) return undefined;
    const subject = `attribute ${quote(attributes.name(index).qualifiedName)} of element ${quote(this.name.qualifiedName)}`;
    const place = { ...this.location, systemId: this.#range.store.systemId };
    return decodeValue(
      decoder,
      attributes.typedValue(index) ?? attributes.value(index),
      this,
      subject,
      place,
    );
  }

  /**
   * This tag's element or, outside all elements, the next one. The reader stays where it is. The
   * mark copies nothing, and keeps the whole buffer alive.
   */
  mark(): XmlBuffer {
    const { depth } = this;
    if (this.#state <= Op.EndScope) {
      return bufferOf(
        elementAt(this.#range.store, this.#open.startAt(depth), this.#open.scopeAt(depth - 1)),
      );
    }
    const next =
      depth === 0 ? firstTree(this.#range, undefined, this.#cursor.nextPosition) : undefined;
    if (next === undefined) {
      throw new TypeError(`There is no element to mark at ${this.#describe()}`);
    }
    return bufferOf(next);
  }

  /** An independent reader at the same event. Costs constant time, on average. */
  fork(): XmlReader {
    const fork = new XmlReader(this.#range, this.#mergeText, INTERNAL);
    const state = (fork.#state = this.#state);
    fork.#mergedStart = this.#mergedStart;
    fork.#open.copyFrom(this.#open);
    if (state <= Op.Doctype || state === Edge.MergedText) {
      fork.#cursor.moveTo(this.#cursor.position);
    } else fork.#cursor.seek(this.#cursor.nextPosition);
    return fork;
  }

  #nextFromEdge(): EventType {
    if (this.#state === Edge.EndDocument) {
      throw new RangeError("There is no event after endDocument");
    }
    this.#state = Edge.StartDocument;
    return "startDocument";
  }

  #merge(): Edge {
    const cursor = this.#cursor;
    this.#mergedStart = cursor.position;
    while (isCharacters(cursor.peek() ?? Op.End)) cursor.advance();
    return Edge.MergedText;
  }

  #mergedText(): string {
    if (this.#mergedStart === this.#cursor.position) return this.#cursor.text;
    const run = new Cursor(this.#range.store, this.#mergedStart, this.#cursor.nextPosition);
    let text = "";
    while (run.advance()) text = joined(text, run.text);
    return text;
  }

  /**
   * If this element holds one typed value and nothing else, moves to its end and returns a copy.
   */
  #typedContent(): TypedValue | undefined {
    if (this.#cursor.peek() !== Op.Typed) return undefined;
    const content = Cursor.on(this.#range.store, this.#cursor.nextPosition);
    if (!isEnd(content.peek() ?? Op.Text)) return undefined;
    this.skipElement();
    return copyTypedValue(content.typed);
  }

  #moveToEndOf(depth: number): void {
    this.#cursor.moveTo(endOfElement(this.#range.store, this.#open.startAt(depth)));
    this.#open.depth = depth;
    this.#state = this.#cursor.op;
  }

  #scope(): Scope | undefined {
    return this.#open.scopeAt(this.depth);
  }

  #on(op: Op, property: string): Cursor {
    return this.#state === op ? this.#cursor : this.#lacks(property);
  }

  #requireStart(method: string): void {
    if (isStart(this.#state)) return;
    throw new TypeError(
      `${method}() needs a startElement, but the reader is at ${this.#describe()}`,
    );
  }

  #lacks(property: string): never {
    throw new TypeError(`There is no ${property} at ${this.#describe()}`);
  }

  #describe(): string {
    const type = EVENT_TYPES[this.#state];
    if (type === undefined) return "the start, before the first next()";
    if (type === "text" || type === "cdata") return `${type} ${quote(this.text)}`;
    if (this.#state > Op.EndScope) return type;
    return describeEvent(type, this.name.localName, this.name.namespaceURI || undefined);
  }

  #fail(code: XmlErrorCode, reason: string): never {
    throw new XmlError(code, reason, { ...this.location, systemId: this.#range.store.systemId });
  }
}
