import { concatenated } from "../../base/bytes.js";
import { flattened, joined } from "../../base/strings.js";
import { rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { UTF_8 } from "../encoding-names.js";
import { encoderFor } from "./charset-encoder.js";
import { Serializer, type WriteOptions } from "./serializer.js";

/** xml/write/ turns a range of a store into XML: as text, as bytes, or in a canonical form. */

/** Settings for `toXmlBytes` and `toXmlStream`. */
export interface ByteOptions extends WriteOptions {
  /**
   * The encoding to write and declare: any that can be read. Text and values use references for
   * what it lacks; a name or comment that it cannot hold is an `XmlError`. Default: UTF-8.
   */
  readonly encoding?: string | undefined;
}

const CHUNK_LENGTH = 1 << 15;

/** A buffer as XML text that parses back to the same infoset, in time linear in its size. */
export function toXml(buffer: XmlBuffer, options: WriteOptions = {}): string {
  const serializer = new Serializer(rangeOf(buffer), options);
  let text = "";
  for (;;) {
    const chunk = serializer.write(CHUNK_LENGTH);
    if (chunk.length < CHUNK_LENGTH) return joined(text, chunk);
    text = joined(text, flattened(chunk));
  }
}

/** Gives the next chunk, or undefined after the last. */
function byteChunks(
  buffer: XmlBuffer,
  options: ByteOptions,
): () => Uint8Array<ArrayBuffer> | undefined {
  const { encoding } = options;
  const encoder = encoderFor(encoding ?? UTF_8);
  const serializer = new Serializer(
    rangeOf(buffer),
    options,
    encoding === undefined ? undefined : encoder,
  );
  return () => {
    const chunk = serializer.write(CHUNK_LENGTH);
    return chunk === "" ? undefined : encoder.encode(chunk);
  };
}

/** As `toXml`, in UTF-8 or another encoding. The bytes are the caller's own. */
export function toXmlBytes(buffer: XmlBuffer, options: ByteOptions = {}): Uint8Array<ArrayBuffer> {
  const next = byteChunks(buffer, options);
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for (let chunk = next(); chunk !== undefined; chunk = next()) chunks.push(chunk);
  return chunks.length === 1 ? chunks[0] : concatenated(chunks);
}

/** As `toXmlBytes`. Each chunk, of about 32 KB, is made only when the reader asks for it. */
export function toXmlStream(
  buffer: XmlBuffer,
  options: ByteOptions = {},
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const next = byteChunks(buffer, options);
  return new ReadableStream<Uint8Array<ArrayBuffer>>(
    {
      pull(controller): void {
        const chunk = next();
        if (chunk === undefined) controller.close();
        else controller.enqueue(chunk);
      },
    },
    { highWaterMark: 0 },
  );
}
