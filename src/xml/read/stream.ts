import { ChunkReader, type ChunkSource } from "../../base/chunks.js";
import { type ChunkConsumer, ItemStream } from "../../base/item-stream.js";
import { bufferOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import type { QName } from "../../infoset/names.js";
import { type ParseOptions, settle } from "./options.js";
import { checkChunk, Parser, pieceOf } from "./parser.js";
import { Splitter } from "./splitter.js";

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
  /**
   * In place of `depth`: take the outermost elements that match, at any depth. A string is a local
   * name in any namespace, `prefix:local` as written, or `{uri}local`. The root is at depth 0.
   */
  readonly select?: string | ((name: QName, depth: number) => boolean) | undefined;
  /** For XMPP: a new declaration or stream header between two stanzas begins a new stream. */
  readonly restarts?: boolean | undefined;
  /**
   * Gets each start tag outside the pieces, as an element with no content, before what is inside
   * it. A promise that it returns is awaited.
   */
  readonly onAncestor?: ((element: XmlBuffer, depth: number) => unknown) | undefined;
  /** Hears the end tag of each such element. At depth 0, an XMPP peer has closed its stream. */
  readonly onAncestorEnd?: ((name: QName, depth: number) => unknown) | undefined;
}

/** As `parseXml`, for input that arrives in chunks. It holds one chunk and one token at a time. */
export async function parseXmlStream(
  source: XmlSource,
  options: StreamOptions = {},
): Promise<XmlBuffer> {
  const chunks = new ChunkReader(source, options.signal);
  try {
    const parser = new Parser(settle(options, true));
    for (;;) {
      const pulled = chunks.next();
      const { done, value: chunk } = "then" in pulled ? await pulled : pulled;
      if (done === true) break;
      checkChunk(chunk);
      if (chunk.length > 0) parser.write(chunk, false);
    }
    parser.end();
    return bufferOf(parser.result());
  } finally {
    const closing = chunks.close();
    if (closing !== undefined) await closing;
  }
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
  const { signal } = options;
  const chunks = new ChunkReader(source, signal);
  try {
    return new ItemStream(chunks, new PieceReader(new Splitter(options)), signal);
  } catch (error) {
    void chunks.close();
    throw error;
  }
}

/** So much is read before any piece of it is handed out. */
const SPLIT_LENGTH = 1 << 16;

/** A time-out is not caught, and leaves the parser in the middle of a token. */
const CUT_SHORT = {
  get error(): Error {
    return new TypeError("This stream was cut short while it was read, and cannot go on");
  },
};

/** Feeds a splitter a little at a time, and hands out what it has made ready. */
class PieceReader implements ChunkConsumer<string | Uint8Array, XmlBuffer> {
  private readonly splitter: Splitter;
  private chunk: string | Uint8Array = "";
  private offset: number = 0;
  /** What was complete before a fault is delivered before the fault is. */
  private fault: { readonly error: unknown } | undefined = undefined;

  constructor(splitter: Splitter) {
    this.splitter = splitter;
  }

  take(): XmlBuffer | Promise<unknown> | undefined {
    for (;;) {
      const item = this.splitter.takeReady();
      if (typeof item === "function") return Promise.resolve(item());
      if (item !== undefined) return bufferOf(item);
      if (this.fault !== undefined) throw this.fault.error;
      if (this.offset >= this.chunk.length) return undefined;
      this.read(pieceOf(this.chunk, this.offset, SPLIT_LENGTH));
      this.offset += SPLIT_LENGTH;
    }
  }

  write(chunk: string | Uint8Array): void {
    checkChunk(chunk);
    this.chunk = chunk;
    this.offset = 0;
  }

  end(): void {
    this.read(undefined);
  }

  private read(piece: string | Uint8Array | undefined): void {
    const { parser } = this.splitter;
    this.fault = CUT_SHORT;
    try {
      if (piece === undefined) parser.end();
      else parser.write(piece, false);
      this.fault = undefined;
    } catch (error) {
      this.fault = { error };
    }
  }
}
