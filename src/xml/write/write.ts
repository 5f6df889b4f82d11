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

/** Adds to XML's form what is done to its text afterwards. */
export class XmlWriter extends FastWriter {
  declare protected readonly form: XmlForm;

  override next(length: number): Chunk {
    const { form } = this;
    let chunk = super.next(length);
    if (form.endsLinesWithReturn) chunk = replaceEach(textOf(chunk), /\n/g, () => "\r\n");
    if (!form.mayStartWithMark || chunk.length === 0) return chunk;
    form.mayStartWithMark = false;
    const isPlain = typeof chunk !== "string" && !startsWithAscii(chunk, 0, BYTE_ORDER_MARK);
    return isPlain ? chunk : withoutByteOrderMark(textOf(chunk));
  }

  /** As `next`, in bytes that last. */
  nextBytes(length: number): Uint8Array<ArrayBuffer> {
    const chunk = this.next(length);
    return chunk.length === 0 ? new Uint8Array(0) : bytesOf(chunk, this.form.encoder);
  }
}

export function encoderIn({ encoding }: ByteOptions): CharsetEncoder | undefined {
  return encoding === undefined ? undefined : encoderFor(encoding);
}

export function writerOf(range: Range, options: ByteOptions): XmlWriter {
  return new XmlWriter(range, new XmlForm(range, options, encoderIn(options)));
}

/** A buffer as XML text that parses back to the same infoset, in time linear in its size. */
export function toXml(buffer: XmlBuffer, options: WriteOptions = {}): string {
  const range = rangeOf(buffer);
  return wholeText(new XmlWriter(range, new XmlForm(range, options, undefined)));
}

/** As `toXml`, in UTF-8 or another encoding. The bytes are the caller's own. */
export function toXmlBytes(buffer: XmlBuffer, options: ByteOptions = {}): Uint8Array<ArrayBuffer> {
  const writer = writerOf(rangeOf(buffer), options);
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  while (!writer.isDone) chunks.push(writer.nextBytes(LARGEST_CHUNK));
  return chunks.length === 1 ? chunks[0] : concatenated(chunks);
}
