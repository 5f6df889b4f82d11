/** What a writer gives, as what its caller wants. */
import { decodeUtf8, encodeUtf8 } from "../../base/bytes.js";
import { flattened, joined } from "../../base/strings.js";
import { type Chunk, type FastWriter, LARGEST_CHUNK } from "../../kernel/fast-writer.js";
import type { CharsetEncoder } from "./charset-encoder.js";

export function textOf(chunk: Chunk): string {
  return typeof chunk === "string" ? chunk : decodeUtf8(chunk, 0, chunk.length);
}

/** Bytes that last. */
export function bytesOf(
  chunk: Chunk,
  encoder: CharsetEncoder | undefined,
): Uint8Array<ArrayBuffer> {
  if (encoder !== undefined && encoder.label !== "UTF-8") return encoder.encode(textOf(chunk));
  return typeof chunk === "string" ? encodeUtf8(chunk) : chunk.slice();
}

export function wholeText(writer: FastWriter): string {
  let text = "";
  while (!writer.isDone) {
    const chunk = textOf(writer.next(LARGEST_CHUNK));
    text = joined(text, (writer.isDone as boolean) ? chunk : flattened(chunk));
  }
  return text;
}
