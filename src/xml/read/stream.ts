import { ChunkReader, type ChunkSource } from "../../base/chunks.js";
import { ItemStream } from "../../base/item-stream.js";
import { bufferOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { settle, type SplitOptions, type StreamOptions } from "./options.js";
import { checkChunk, Parser } from "./parser.js";
import { PieceReader } from "./piece-reader.js";
import { Splitter } from "./splitter.js";

/** A Node stream, a web stream or any iterable, of strings or of bytes. */
export type XmlSource = ChunkSource<string | Uint8Array | ArrayBuffer>;

/** As `parseXml`, for input that arrives in chunks. It holds one chunk and one token at a time. */
export async function parseXmlStream(
  source: XmlSource,
  options: StreamOptions = {},
): Promise<XmlBuffer> {
  const chunks = new ChunkReader<string | Uint8Array>(source, options.signal);
  return chunks.use(async () => {
    const settings = settle(options, true);
    const { schema, locates } = settings;
    const parser = new Parser({ ...settings, locates: locates || schema !== undefined });
    for (;;) {
      const pulled = chunks.next();
      const { done, value: chunk } = "then" in pulled ? await pulled : pulled;
      options.signal?.throwIfAborted();
      if (done === true) break;
      checkChunk(chunk);
      if (chunk.length > 0) parser.write(chunk, false);
    }
    parser.end();
    const range = parser.result();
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
