import { checkSignal } from "../../base/abort.js";
import type { ChunkReader, Pulled } from "../../base/chunks.js";
import { BatchWriter } from "../../store/batch-writer.js";
import type { Range } from "../../store/store.js";
import type { StreamValidator } from "../dtd/validation.js";
import { settle, type StreamOptions } from "./options.js";
import { checkChunk, Parser, pieceOf } from "./parser.js";

/** So much is parsed before any of it is handed out. */
const BATCH_LENGTH = 1 << 16;

/**
 * Parses a stream into batches of whole tokens, and keeps none. A batch may leave elements open, or
 * end some that earlier ones left open. What came before a fault is handed out before it is thrown.
 */
export class BatchReader {
  /** Whether all has been handed out, or no more is wanted. */
  isOver: boolean = false;
  /** Whether the last batch ended the input, and there was no fault. */
  isWhole: boolean = false;
  /** Whether the last batch has locations that were asked for. */
  locates: boolean = false;
  private readonly writer: BatchWriter = new BatchWriter();
  private readonly parser: Parser;
  private readonly validator: StreamValidator | undefined;
  private readonly signal: AbortSignal | undefined;
  private readonly wantsLocations: boolean;
  private chunk: string | Uint8Array = "";
  private offset: number = 0;
  private hasBegun: boolean = false;
  private hasEnded: boolean = false;
  private fault: { readonly error: unknown } | undefined = undefined;

  constructor(options: StreamOptions) {
    checkSignal(options.signal);
    const settings = settle(options, true);
    const { schema, locates } = settings;
    const limits = { ...settings.limits, maxSize: options.limits?.maxSize ?? Infinity };
    // A violation is placed by them.
    const needsLocations = locates || schema !== undefined;
    this.parser = new Parser({ ...settings, limits, locates: needsLocations }, this.writer);
    this.parser.scanner.fastPath.keepsShortRuns = true;
    this.validator = schema?.forStream();
    this.signal = options.signal;
    this.wantsLocations = locates;
  }

  get hasInput(): boolean {
    return !this.isOver && this.offset < this.chunk.length;
  }

  write(chunk: unknown): void {
    checkChunk(chunk);
    this.chunk = chunk;
    this.offset = 0;
  }

  end(): void {
    this.hasEnded = true;
  }

  /** Takes the next chunk, if one is needed. A source that has it at hand costs no promise. */
  fillFrom(chunks: ChunkReader<unknown>): Promise<void> | undefined {
    if (this.hasInput) return undefined;
    const take = ({ done, value }: Pulled<unknown>): undefined => {
      if (done === true) this.end();
      else this.write(value);
    };
    const pulled = chunks.next();
    if ("then" in pulled) return pulled.then(take);
    take(pulled);
    return undefined;
  }

  /** The next batch, if there is anything to tell. `finishBatch` must follow, once it has been used. */
  read(): Range | undefined {
    const { parser, writer, wantsLocations } = this;
    const { scanner, settings } = parser;
    this.signal?.throwIfAborted();
    try {
      if (this.hasEnded) parser.end();
      else if (this.hasInput) parser.write(pieceOf(this.chunk, this.offset, BATCH_LENGTH), false);
    } catch (error) {
      this.fault = { error };
    }
    this.offset += BATCH_LENGTH;
    this.isWhole = this.hasEnded && this.fault === undefined;
    // Until then a declaration may come, and with it what `startDocument` is to say.
    if (!this.isWhole && scanner.isAtStart) return undefined;
    scanner.releaseText();
    // A forest that turns out empty has no locations, so its start waits for some content.
    const isNews = !writer.isEmpty || !(this.hasBegun || (wantsLocations && settings.isFragment));
    if (!this.isWhole && !isNews) return undefined;
    this.hasBegun = true;
    this.locates = wantsLocations && !(this.isWhole && writer.isEmpty);
    return this.checked(writer.cut(scanner.document, "forest", settings.scope));
  }

  finishBatch(isStopped: boolean): void {
    if (this.fault !== undefined && !isStopped) throw this.fault.error;
    this.isOver = isStopped || this.hasEnded;
    if (this.isOver && this.fault === undefined) this.parser.dispose();
    if (!this.hasInput) this.chunk = "";
  }

  /** The batch, up to any violation that is thrown. */
  private checked(batch: Range): Range {
    const { validator } = this;
    const { schema } = this.parser.settings;
    if (validator === undefined || schema === undefined) return batch;
    let { end } = batch;
    try {
      validator.read(batch);
    } catch (error) {
      this.fault = { error };
      this.isWhole = false;
      end = validator.position;
    }
    return { ...(this.wantsLocations ? batch : schema.withoutLocations(batch)), end };
  }
}
