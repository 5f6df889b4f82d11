import { quote } from "../base/errors.js";
import { flattened, joined } from "../base/strings.js";
import { type Handler, type IterableAttributes, requireHandler } from "../infoset/handler.js";
import type { QName } from "../infoset/names.js";
import { Scope, toMap } from "../infoset/scope.js";
import { forestOf } from "../store/append.js";
import { sameInfoset } from "../store/compare.js";
import { detach } from "../store/copy.js";
import { Cursor } from "../store/cursor.js";
import { footprintOf } from "../store/footprint.js";
import {
  contentOf,
  countTrees,
  firstTree,
  type NameTest,
  nameTest,
  type Ranges,
  rootOf,
  search,
  textOf,
  treesOf,
} from "../store/navigate.js";
import type { BufferKind, Range } from "../store/store.js";
import { inheritedByEach } from "../store/repetition.js";
import { NormalForm } from "../writer/normal-form.js";
import { TEXT_CHUNK, Writer } from "../writer/writer.js";
import type { ValueDecoder } from "../xs/value-decoder.js";
import { INSPECT, StoredAttributes } from "./attributes.js";
import { eventsOf, type XmlEvent } from "./events.js";
import { type ReaderOptions, XmlReader } from "./reader.js";
import { replay } from "./replay.js";
import { replayAsync, replayLocated, wantsLocations } from "./stepwise.js";
import { Sequence, showContent } from "./visible.js";

/**
 * buffer/ holds the objects that users hold: `XmlBuffer`, its reader, events and attributes, and
 * the builder. They are thin views of a store, and know no format.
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

/** The library's own ways in and out of a buffer. The class sets them, as only it can. */
export let bufferOf: (range: Range) => XmlBuffer;
export let rangeOf: (buffer: XmlBuffer) => Range;

const HANDLER_ADVICE = "pass one such as { startElement(name, attributes) {} }, or tee(a, b)";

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
    return this.#range.kind;
  }

  /** How many top elements there are. */
  get treeCount(): number {
    return this.#treeCount >= 0 ? this.#treeCount : (this.#treeCount = countTrees(this.#range));
  }

  /** The name that the input was given when it was captured. */
  get systemId(): string | undefined {
    return this.#range.store.systemId;
  }

  /** An estimate of the memory that this keeps alive: for a mark, its whole source. */
  get byteSize(): number {
    return footprintOf(this.#range);
  }

  /**
   * A new map of the bindings in scope on the root, less `xml`; for a forest, those it inherits.
   */
  get inScopeNamespaces(): ReadonlyMap<string, string> {
    return toMap(Scope.inForce(this.#level().scope));
  }

  /** A new map of the declarations written on the root itself. */
  get namespaceDeclarations(): ReadonlyMap<string, string> {
    return toMap(this.#rootTag().bindings);
  }

  /** The single top element as a mark. A forest with more or fewer throws a `TypeError`. */
  get root(): XmlBuffer {
    return this.kind === "element" ? this : bufferOf(rootOf(this.#range));
  }

  /** The root's name. */
  get name(): QName {
    return this.#rootTag().name.qname;
  }

  /** The root's attributes, valid for good. */
  get attributes(): IterableAttributes {
    return StoredAttributes.lasting(this.#rootTag());
  }

  /**
   * The root's child elements or a forest's trees: all, or those with this name. Each costs
   * constant time, whatever its size. A name with a colon is matched as it is written.
   */
  children(localName?: string, namespaceURI?: string): Iterable<XmlBuffer> {
    const test = childTest(localName, namespaceURI);
    return marks(() => treesOf(this.#level(), test));
  }

  /** The first of `children()`, or the first with this name. The namespace defaults to any. */
  child(localName?: string, namespaceURI?: string): XmlBuffer | undefined {
    return markOf(firstTree(this.#level(), childTest(localName, namespaceURI)));
  }

  /** The first element with this name, the root included. Reads the structure up to it. */
  find(localName: string, namespaceURI?: string): XmlBuffer | undefined {
    return markOf(search(this.#range, nameTest(localName, namespaceURI))());
  }

  /** Every element with this name, in document order, found as they are asked for. */
  findAll(localName: string, namespaceURI?: string): Iterable<XmlBuffer> {
    const test = nameTest(localName, namespaceURI);
    return marks(() => search(this.#range, test));
  }

  /** What is inside the root, as a forest. Copies nothing. */
  content(): XmlBuffer {
    return bufferOf(contentOf(rootOf(this.#range)));
  }

  /** All characters at any depth, joined. */
  text(): string {
    return textOf(this.#range);
  }

  /** The root's text, decoded as by `XmlReader.elementAs`. */
  elementAs<T>(decoder: ValueDecoder<T>): T {
    return this.#readerOnRoot().elementAs(decoder);
  }

  /** An attribute of the root, decoded as by `XmlReader.attributeAs`. */
  attributeAs<T>(
    decoder: ValueDecoder<T>,
    localName: string,
    namespaceURI?: string,
  ): T | undefined {
    return this.#readerOnRoot().attributeAs(decoder, localName, namespaceURI);
  }

  /** The same content, keeping nothing else alive. Copies the fragments at its two edges. */
  detach(): XmlBuffer {
    return bufferOf(detach(this.#range));
  }

  /**
   * Whether the infosets are the same: names with their prefixes, namespaces in scope, attributes
   * in any order, characters however held, comments and instructions. The kind, the XML declaration
   * and the DOCTYPE do not count.
   */
  equals(other: XmlBuffer): boolean {
    return sameInfoset(this.#range, rangeOf(other));
  }

  /** Pushes every event to `handler`. Any number of replays may be under way at once. */
  replay(handler: Handler<IterableAttributes>, options?: ReplayOptions): void {
    requireHandler(handler, HANDLER_ADVICE);
    const play = wantsLocations(this.#range, handler) ? replayLocated : replay;
    play(this.#range, handler, options?.fragment === true);
  }

  /** As `replay`, but awaits what the handler returns and gives the event loop regular turns. */
  async replayAsync(
    handler: Handler<IterableAttributes>,
    options?: AsyncReplayOptions,
  ): Promise<void> {
    requireHandler(handler, HANDLER_ADVICE);
    return replayAsync(this.#range, handler, options?.fragment === true, options?.signal);
  }

  /** A pull reader that stands before the first event. */
  reader(options?: ReaderOptions): XmlReader {
    return new XmlReader(this.#range, bufferOf, options?.mergeText === true);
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

  /** The range whose top elements are `children()`. */
  #level(): Range {
    return this.kind === "forest" ? this.#range : contentOf(rootOf(this.#range));
  }

  #rootTag(): Cursor {
    return Cursor.on(this.#range.store, rootOf(this.#range).start);
  }

  #readerOnRoot(): XmlReader {
    const reader = this.root.reader();
    reader.nextTag();
    return reader;
  }
}

function childTest(
  localName: string | undefined,
  namespaceURI: string | undefined,
): NameTest | undefined {
  if (localName !== undefined) return nameTest(localName, namespaceURI);
  return namespaceURI === undefined ? undefined : (name) => name.namespaceURI === namespaceURI;
}

function marks(find: () => Ranges): Iterable<XmlBuffer> {
  return new Sequence(() => new MarkIterator(find()));
}

/** Half the cost of a generator. It inherits what generators do, such as `toArray` where that exists. */
class MarkIterator implements IterableIterator<XmlBuffer, undefined> {
  readonly #nextRange: Ranges;

  static {
    const ofArrays: unknown = Object.getPrototypeOf([].values());
    Object.setPrototypeOf(this.prototype, Object.getPrototypeOf(ofArrays) as object);
  }

  constructor(nextRange: Ranges) {
    this.#nextRange = nextRange;
  }

  next(): IteratorResult<XmlBuffer, undefined> {
    const value = markOf(this.#nextRange());
    return { done: value === undefined, value } as IteratorResult<XmlBuffer, undefined>;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

function markOf(range: Range | undefined): XmlBuffer | undefined {
  return range && bufferOf(range);
}
