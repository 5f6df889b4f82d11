import { joined } from "../../base/strings.js";
import { rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { Serializer, type WriteOptions } from "./serializer.js";

const CHUNK_LENGTH = 1 << 15;

/** A buffer as XML text that parses back to the same infoset, in time linear in its size. */
export function toXml(buffer: XmlBuffer, options: WriteOptions = {}): string {
  const serializer = new Serializer(rangeOf(buffer), options);
  let text = "";
  for (;;) {
    const chunk = serializer.write(CHUNK_LENGTH);
    if (chunk.length < CHUNK_LENGTH) return joined(text, chunk);
    // Reading a character makes V8 join the chunk's many small parts while they are still young.
    chunk.charCodeAt(0);
    text = joined(text, chunk);
  }
}

/** As `toXml`, in UTF-8. Each chunk, of about 32 KB, is made only when the reader asks for it. */
export function toXmlStream(
  buffer: XmlBuffer,
  options: WriteOptions = {},
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const serializer = new Serializer(rangeOf(buffer), options);
  const encoder = new TextEncoder();
  return new ReadableStream<Uint8Array<ArrayBuffer>>(
    {
      pull(controller): void {
        const chunk = serializer.write(CHUNK_LENGTH);
        if (chunk !== "") controller.enqueue(encoder.encode(chunk));
        if (chunk.length < CHUNK_LENGTH) controller.close();
      },
    },
    { highWaterMark: 0 },
  );
}
