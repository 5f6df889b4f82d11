import { chunksOf, type ChunkSource } from "../../base/chunks.js";
import { bufferOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import type { Binding } from "../../infoset/names.js";
import { Scope } from "../../infoset/scope.js";
import type { Range } from "../../store/store.js";
import type { ParseOptions } from "./options.js";
import { checkChunk, Parser, PIECE_LENGTH, pieceOf } from "./parser.js";
import type { TagWatcher } from "./tags.js";

/** A Node stream, a web stream or any iterable, of strings or of bytes. */
export type XmlSource = ChunkSource<string | Uint8Array>;

/** Settings for `parseXmlStream`. */
export interface StreamOptions extends ParseOptions {
  /** Ends the reading with the signal's reason, and closes the source. */
  readonly signal?: AbortSignal | undefined;
}

/** Settings for `splitXml`. */
export interface SplitOptions extends StreamOptions {
  /** 1, the default, gives the root's children. 0 gives whole documents that come back to back. */
  readonly depth?: number | undefined;
  /** Gets each start tag above `depth`, as an element with no content, before what is inside it. */
  readonly onAncestor?: ((element: XmlBuffer, depth: number) => unknown) | undefined;
}

/** As `parseXml`, for input that arrives in chunks. It holds one chunk and one token at a time. */
export async function parseXmlStream(
  source: XmlSource,
  options: StreamOptions = {},
): Promise<XmlBuffer> {
  const parser = new Parser(options);
  for await (const chunk of chunksOf(source, options.signal)) {
    checkChunk(chunk);
    if (chunk.length > 0) parser.write(chunk, false);
  }
  parser.end();
  return bufferOf(parser.result());
}

/**
 * Yields each element at a depth as a lasting buffer of its own, as soon as its end tag has
 * arrived. What lies between those elements is checked and passed over. Input is pulled only as
 * buffers are asked for, memory does not grow with the stream, and leaving the loop closes the
 * source.
 */
export function splitXml(
  source: XmlSource,
  options: SplitOptions = {},
): AsyncIterableIterator<XmlBuffer> {
  const { depth = 1 } = options;
  if (!Number.isInteger(depth) || depth < 0) {
    throw new RangeError("depth must be a whole number, 0 or more");
  }
  return split(source, new Splitter(depth, options), options);
}

async function* split(
  source: XmlSource,
  splitter: Splitter,
  { signal, onAncestor }: SplitOptions,
): AsyncGenerator<XmlBuffer, undefined> {
  /** What was complete before a fault is delivered before the fault is. */
  async function* step(read: () => void): AsyncGenerator<XmlBuffer, undefined> {
    let fault: { error: unknown } | undefined;
    try {
      read();
    } catch (error) {
      fault = { error };
    }
    for (const { range, depth } of splitter.ready.splice(0)) {
      signal?.throwIfAborted();
      if (depth === splitter.depth) yield bufferOf(range);
      else await onAncestor?.(bufferOf(range), depth);
    }
    if (fault !== undefined) throw fault.error;
  }

  for await (const chunk of chunksOf(source, signal)) {
    checkChunk(chunk);
    for (let start = 0; start < chunk.length; start += PIECE_LENGTH) {
      yield* step(() => {
        splitter.parser.write(pieceOf(chunk, start), false);
      });
    }
  }
  yield* step(() => {
    splitter.parser.end();
  });
}

/** Takes each piece out of the parser's writer as it ends. */
class Splitter implements TagWatcher {
  readonly depth: number;
  readonly parser: Parser;
  readonly ready: { range: Range; depth: number }[] = [];
  private readonly yieldsDocuments: boolean;
  /** The scope around an element at each depth. */
  private readonly scopes: (Scope | undefined)[];

  constructor(depth: number, options: ParseOptions) {
    this.depth = depth;
    this.parser = new Parser(options);
    this.yieldsDocuments = depth === 0 && options.fragment !== true;
    this.scopes = [this.parser.scope];
    this.parser.scanner.tags.watcher = this;
  }

  beforeStart(): void {
    const { writer, scanner, decoder } = this.parser;
    if (!this.yieldsDocuments) writer.discard();
    else if (scanner.document.info.encoding === undefined) decoder.checkUndeclared();
  }

  afterStart(depth: number, bindings: readonly Binding[]): void {
    if (depth === this.depth) return;
    this.scopes[depth + 1] = Scope.extend(this.scopes[depth], bindings);
    this.parser.writer.endElement();
    this.takePiece(depth);
  }

  afterEnd(depth: number, end: number): void {
    const { input, scanner } = this.parser;
    if (depth === this.depth) this.takePiece(depth);
    if (this.yieldsDocuments) scanner.document.startNext();
    if (input.inEntity) return;
    input.expansion.settle(input.base + end - input.countedFrom);
    input.countedFrom = input.base + end;
  }

  private takePiece(depth: number): void {
    const { writer, scanner } = this.parser;
    const range = writer.take(
      this.yieldsDocuments ? "document" : "element",
      scanner.document,
      this.scopes[depth],
    );
    this.ready.push({ range, depth });
  }
}
