import { ChunkReader, type ChunkSource } from "../../base/chunks.js";
import { ItemStream } from "../../base/item-stream.js";
import { bufferOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { Char } from "../../infoset/char-codes.js";
import type { Range } from "../../store/store.js";
import { captureAtOnce } from "./fast-path.js";
import { type ParseSettings, settle, type SplitOptions, type StreamOptions } from "./options.js";
import { checkChunk, Parser } from "./parser.js";
import { PieceReader } from "./piece-reader.js";
import { Splitter } from "./splitter.js";

/** A Node stream, a web stream or any iterable, of strings or of bytes. */
export type XmlSource = ChunkSource<string | Uint8Array | ArrayBuffer>;

/** Makes no parser for a document that comes in one chunk, as most messages do. */
class Collector {
  private readonly settings: ParseSettings;
  private parser: Parser | undefined = undefined;
  private first: { chunk: string | Uint8Array; range: Range } | undefined = undefined;

  constructor(settings: ParseSettings) {
    this.settings = settings;
  }

  write(chunk: string | Uint8Array): void {
    const mayBeAll = (this.parser ?? this.first) === undefined && endsWithTag(chunk);
    const range = mayBeAll ? captureAtOnce(chunk, this.settings) : undefined;
    if (range === undefined) this.started().write(chunk, false);
    else this.first = { chunk: typeof chunk === "string" ? chunk : new Uint8Array(chunk), range };
  }

  end(): Range {
    if (this.first !== undefined) return this.first.range;
    const parser = this.started();
    parser.end();
    return parser.result();
  }

  private started(): Parser {
    this.parser ??= new Parser(this.settings);
    if (this.first !== undefined) this.parser.write(this.first.chunk, false);
    this.first = undefined;
    return this.parser;
  }
}

/** Whether a ">" is last, or before a line's end. */
function endsWithTag(chunk: string | Uint8Array): boolean {
  const from = Math.max(chunk.length - 3, 0);
  return typeof chunk === "string" ? chunk.includes(">", from) : chunk.includes(Char.Greater, from);
}

/** As `parseXml`, for input that arrives in chunks. It holds one chunk and one token at a time. */
export async function parseXmlStream(
  source: XmlSource,
  options: StreamOptions = {},
): Promise<XmlBuffer> {
  const chunks = new ChunkReader<string | Uint8Array>(source, options.signal);
  return chunks.use(async () => {
    const settings = settle(options, true);
    const { schema, locates } = settings;
    const collector = new Collector(
      schema === undefined ? settings : { ...settings, locates: true },
    );
    for (;;) {
      const pulled = chunks.next();
      const { done, value: chunk } = "then" in pulled ? await pulled : pulled;
      options.signal?.throwIfAborted();
      if (done === true) break;
      checkChunk(chunk);
      if (chunk.length > 0) collector.write(chunk);
    }
    const range = collector.end();
    return bufferOf(schema?.checked(range, locates) ?? range);
  });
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
  const chunks = new ChunkReader<string | Uint8Array>(source, signal);
  try {
    return new ItemStream(chunks, new PieceReader(new Splitter(options)), signal);
  } catch (error) {
    void chunks.close(error);
    throw error;
  }
}
