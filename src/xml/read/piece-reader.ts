import type { ChunkConsumer } from "../../base/item-stream.js";
import { bufferOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { checkChunk, pieceOf } from "./parser.js";
import type { Ready, Splitter } from "./splitter.js";

/** So much is read before any piece of it is handed out. */
const SPLIT_LENGTH = 1 << 16;

/** A time-out is not caught, and leaves the parser in the middle of a token. */
const CUT_SHORT = {
  get error(): Error {
    return new TypeError("This stream was cut short while it was read, and cannot go on");
  },
};

/** Feeds a splitter a little at a time, and hands out what it has made ready. */
export class PieceReader implements ChunkConsumer<string | Uint8Array, XmlBuffer> {
  private readonly splitter: Splitter;
  private chunk: string | Uint8Array = "";
  private offset: number = 0;
  /** What was complete before a fault is delivered before the fault is. */
  private fault: { readonly error: unknown } | undefined = undefined;

  constructor(splitter: Splitter) {
    this.splitter = splitter;
  }

  take(): XmlBuffer | Promise<unknown> | undefined {
    const item = this.takeReady();
    return typeof item === "function" ? Promise.resolve(item()) : item && bufferOf(item);
  }

  /** Undefined calls for the next chunk. */
  takeReady(): Ready | undefined {
    for (;;) {
      const item = this.splitter.takeReady();
      if (item !== undefined) return item;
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
    this.fault = CUT_SHORT;
    try {
      if (piece === undefined) this.splitter.end();
      else this.splitter.write(piece);
      this.fault = undefined;
    } catch (error) {
      this.fault = { error };
    }
  }
}
