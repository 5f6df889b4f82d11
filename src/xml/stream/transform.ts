import { listenForAbort, stopListening } from "../../base/abort.js";
import { ChunkReader, type Pulled } from "../../base/chunks.js";
import type { XmlBuffer } from "../../buffer/xml-buffer.js";
import type { SplitOptions } from "../read/options.js";
import { PieceReader } from "../read/piece-reader.js";
import type { XmlSource } from "../read/stream.js";
import { type Holes, streamOf, type StreamValue, type XmlStream } from "./lazy.js";
import type { Output } from "./output.js";
import { PassingSplitter } from "./passing-splitter.js";

/**
 * The source with each record that `splitXml` would yield replaced by what `replace` returns for
 * it; undefined drops the record. Everything else passes through. Nothing is read until the result
 * is, by `toXmlStream`. A record may be a mark that keeps its neighbours alive.
 */
export function transformXml(
  source: XmlSource,
  options: SplitOptions,
  replace: (record: XmlBuffer) => StreamValue,
): XmlStream {
  const { signal } = options;
  const chunks = new ChunkReader<string | Uint8Array>(source, signal);
  try {
    if (typeof replace !== "function") {
      throw new TypeError(
        "transformXml takes a source, options, and a function that replaces a record",
      );
    }
    let splitter: PassingSplitter | undefined = new PassingSplitter(options, replace);
    const open = (output: Output, isWhole: boolean): Holes => {
      if (splitter === undefined) throw new TypeError("This transform has been read already");
      const holes = transformed(splitter.passTo(output, isWhole), chunks, signal);
      splitter = undefined;
      return holes;
    };
    return streamOf({ open, sources: [chunks] });
  } catch (error) {
    void chunks.close(error);
    throw error;
  }
}

function* transformed(
  splitter: PassingSplitter,
  chunks: ChunkReader<string | Uint8Array>,
  signal: AbortSignal | undefined,
): Holes {
  const reader = new PieceReader(splitter);
  const { output } = splitter;
  const onAbort = (): void => output.fail(signal?.reason);
  let hasEnded = false as boolean;
  const feed = ({ done, value }: Pulled<string | Uint8Array>): void => {
    hasEnded = done === true;
    if (hasEnded) reader.end();
    else reader.write(value as string | Uint8Array);
  };
  try {
    signal?.throwIfAborted();
    listenForAbort(signal, onAbort);
    for (;;) {
      const item = reader.takeReady();
      // It offers only calls, each of which gives what is to be written next.
      if (typeof item === "function") yield item();
      else if (hasEnded) return;
      else {
        const pulled = chunks.next();
        if ("then" in pulled) yield pulled.then(feed);
        else feed(pulled);
      }
    }
  } finally {
    stopListening(signal, onAbort);
    void chunks.close(output.endReason);
  }
}
