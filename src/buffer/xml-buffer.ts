import { quote, requireString } from "../base/errors.js";
import type { Attributes, Handler } from "../infoset/handler.js";
import { checkedInfo, isXml11 } from "../infoset/items.js";
import type { QName } from "../infoset/names.js";
import { Scope, toMap } from "../infoset/scope.js";
import { sameInfoset } from "../store/compare.js";
import { detach } from "../store/copy.js";
import { Cursor } from "../store/cursor.js";
import { Overhead } from "../store/fragment.js";
import { contentOf, countTrees, rootOf, search, textOf, treesOf } from "../store/navigate.js";
import type { BufferKind, Range } from "../store/store.js";
import type { ValueDecoder } from "../xs/value-decoder.js";
import { Assembler } from "./assembler.js";
import { INSPECT, StoredAttributes } from "./attributes.js";
import { eventsOf, type XmlEvent } from "./events.js";
import { type ReaderOptions, XmlReader } from "./reader.js";
import { replay } from "./replay.js";
import { replayAsync, replayLocated, wantsLocations } from "./stepwise.js";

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

const INTERNAL = Symbol();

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
      if (!(#range in Object(buffer))) throw new TypeError("Expected an XmlBuffer");
      return buffer.#range;
    };
  }

  private constructor(range: Range, key: symbol) {
    if (key !== INTERNAL) throw new TypeError("Get a buffer from parseXml or an XmlBuilder");
    this.#range = range;
    Object.freeze(this);
  }

  /**
   * The content of all these buffers, less any DOCTYPE, in a new store that shares whole fragments.
   */
  static forest(trees: Iterable<XmlBuffer>): XmlBuffer {
    const ranges = Array.from(trees, rangeOf);
    const version = ranges.some(({ store }) => isXml11(store.info)) ? "1.1" : undefined;
    const assembler = new Assembler({ info: checkedInfo({ version }), systemId: undefined });
    for (const range of ranges) assembler.append(range);
    return bufferOf(assembler.finish("forest"));
  }

  get kind(): BufferKind {
    return this.#range.kind;
  }

  /** How many top elements there are. */
  get treeCount(): number {
    return this.#treeCount >= 0 ? this.#treeCount : (this.#treeCount = countTrees(this.#range));
  }

  get systemId(): string | undefined {
    return this.#range.store.systemId;
  }

  /** An estimate of the memory that this keeps alive: for a mark, its whole source. */
  get byteSize(): number {
    const { fragments, farEnds } = this.#range.store;
    let bytes: number = Overhead.Buffer;
    for (const { length } of farEnds) bytes += Overhead.Array + length * Overhead.Pointer;
    for (const fragment of fragments) bytes += Overhead.Pointer + fragment.byteSize;
    return bytes;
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
  get attributes(): Attributes {
    return StoredAttributes.lasting(this.#rootTag());
  }

  /**
   * The root's child elements, or a forest's trees. Each costs constant time, whatever its size.
   */
  children(): Iterable<XmlBuffer> {
    return marks(() => treesOf(this.#level()));
  }

  /** The first of `children()` with this name. The namespace defaults to any. */
  child(localName: string, namespaceURI?: string): XmlBuffer | undefined {
    requireString(localName, "A local name");
    return firstMark(treesOf(this.#level(), localName, namespaceURI));
  }

  /** The first element with this name, the root included. Reads the structure up to it. */
  find(localName: string, namespaceURI?: string): XmlBuffer | undefined {
    requireString(localName, "A local name");
    return firstMark(search(this.#range, localName, namespaceURI));
  }

  /** Every element with this name, in document order, found as they are asked for. */
  findAll(localName: string, namespaceURI?: string): Iterable<XmlBuffer> {
    requireString(localName, "A local name");
    return marks(() => search(this.#range, localName, namespaceURI));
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
  replay(handler: Handler, options?: ReplayOptions): void {
    const play = wantsLocations(this.#range, handler) ? replayLocated : replay;
    play(this.#range, handler, options?.fragment === true);
  }

  /** As `replay`, but awaits what the handler returns and gives the event loop regular turns. */
  replayAsync(handler: Handler, options?: AsyncReplayOptions): Promise<void> {
    return replayAsync(this.#range, handler, options?.fragment === true, options?.signal);
  }

  /** A pull reader that stands before the first event. */
  reader(options?: ReaderOptions): XmlReader {
    return new XmlReader(this.#range, bufferOf, options?.mergeText === true);
  }

  /** A reader's events as lasting objects. Slower than a reader, which allocates none. */
  events(): Iterable<XmlEvent> {
    return { [Symbol.iterator]: () => eventsOf(this.reader()) };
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

function marks(ranges: () => Iterable<Range>): Iterable<XmlBuffer> {
  return {
    *[Symbol.iterator](): Iterator<XmlBuffer> {
      for (const range of ranges()) yield bufferOf(range);
    },
  };
}

function firstMark(ranges: Iterator<Range, undefined>): XmlBuffer | undefined {
  const { value } = ranges.next();
  return value && bufferOf(value);
}
