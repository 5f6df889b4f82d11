import { concatenated, startsWithAscii } from "../../base/bytes.js";
import { BYTE_ORDER_MARK } from "../../base/signatures.js";
import { replaceEach } from "../../base/strings.js";
import { rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { type Chunk, FastWriter, LARGEST_CHUNK } from "../../kernel/fast-writer.js";
import type { Range } from "../../store/store.js";
import { withoutByteOrderMark } from "../../writer/escape.js";
import { type CharsetEncoder, encoderFor } from "./charset-encoder.js";
import { bytesOf, textOf, wholeText } from "./chunks.js";
import { type WriteOptions, XmlForm } from "./xml-form.js";

/** xml/write/ turns a range of a store into XML: as text, as bytes, or in a canonical form. */

/** Settings for `toXmlBytes` and `toXmlStream`. */
export interface ByteOptions extends WriteOptions {
  /**
   * The encoding to write and declare: any that can be read. Text and values use references for
   * what it lacks; a name or comment that it cannot hold is an `XmlError`. Default: UTF-8.
   */
  readonly encoding?: string | undefined;
}

const STREAM_CHUNK = 1 << 16;

/** Adds to XML's form what is done to its text afterwards. */
class XmlWriter extends FastWriter {
  private readonly endsLinesWithReturn: boolean;
  private mayStartWithMark: boolean;

  constructor(range: Range, options: WriteOptions, encoder?: CharsetEncoder) {
    super(range, new XmlForm(range, options, encoder));
    this.endsLinesWithReturn = options.lineEnd === "\r\n";
    this.mayStartWithMark = range.kind === "forest";
  }

  override next(length: number): Chunk {
    let chunk = super.next(length);
    if (this.endsLinesWithReturn) chunk = replaceEach(textOf(chunk), /\n/g, () => "\r\n");
    if (!this.mayStartWithMark) return chunk;
    this.mayStartWithMark = false;
    const isPlain = typeof chunk !== "string" && !startsWithAscii(chunk, 0, BYTE_ORDER_MARK);
    return isPlain ? chunk : withoutByteOrderMark(textOf(chunk));
  }
}

/** A buffer as XML text that parses back to the same infoset, in time linear in its size. */
export function toXml(buffer: XmlBuffer, options: WriteOptions = {}): string {
  return wholeText(new XmlWriter(rangeOf(buffer), options));
}

class ByteWriter extends XmlWriter {
  private readonly encoder: CharsetEncoder | undefined;

  constructor(buffer: XmlBuffer, options: ByteOptions) {
    const encoder = options.encoding === undefined ? undefined : encoderFor(options.encoding);
    super(rangeOf(buffer), options, encoder);
    this.encoder = encoder;
  }

  /** As `next`, in bytes that last. */
  nextBytes(length: number): Uint8Array<ArrayBuffer> {
    const chunk = this.next(length);
    return chunk.length === 0 ? new Uint8Array(0) : bytesOf(chunk, this.encoder);
  }
}

/** As `toXml`, in UTF-8 or another encoding. The bytes are the caller's own. */
export function toXmlBytes(buffer: XmlBuffer, options: ByteOptions = {}): Uint8Array<ArrayBuffer> {
  const writer = new ByteWriter(buffer, options);
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  while (!writer.isDone) chunks.push(writer.nextBytes(LARGEST_CHUNK));
  return chunks.length === 1 ? chunks[0] : concatenated(chunks);
}

/** As `toXmlBytes`. Each chunk, of about 64 KB, is made only when the reader asks for it. */
export function toXmlStream(
  buffer: XmlBuffer,
  options: ByteOptions = {},
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const writer = new ByteWriter(buffer, options);
  return new ReadableStream<Uint8Array<ArrayBuffer>>(
    {
      pull(controller): void {
        const chunk = writer.nextBytes(STREAM_CHUNK);
        if (chunk.length > 0) controller.enqueue(chunk);
        if (writer.isDone) controller.close();
      },
    },
    { highWaterMark: 0 },
  );
}
