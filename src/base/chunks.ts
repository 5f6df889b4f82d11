import { checkSignal, listenForAbort, stopListening, untilAborted } from "./abort.js";
import { isBytes } from "./bytes.js";
import {
  destroy,
  holdError,
  isNodeStream,
  type NodeStream,
  throwHeldError,
} from "./node-streams.js";
import { Pacer } from "./pacer.js";

/** The part of a web `ReadableStream` that is used. Not every browser can iterate one. */
export interface WebStream<Chunk> {
  /** Locks the stream to one reader. */
  getReader(): {
    /** Waits for the next chunk, or the end. */
    read(): Promise<{ readonly done: boolean; readonly value?: Chunk | undefined }>;
    /** Tells the source that no more is wanted. */
    cancel(reason?: unknown): Promise<void>;
    /** Lets the stream have another reader. */
    releaseLock(): void;
  };
}

/** A Node stream, a web stream, any iterable of chunks, or one chunk by itself. */
export type ChunkSource<Chunk> = Chunk | Iterable<Chunk> | AsyncIterable<Chunk> | WebStream<Chunk>;

/** One step of a source, as iterators and stream readers both give it. */
export interface Pulled<Chunk> {
  readonly done?: boolean | undefined;
  readonly value?: Chunk | undefined;
}

type AnySource<Chunk> = Partial<
  WebStream<Chunk> & AsyncIterable<Chunk, unknown> & Iterable<Chunk, unknown>
>;

export const ignore = (): undefined => undefined;

/** Of this realm or another. */
function isArrayBuffer(value: unknown): value is ArrayBuffer {
  return (
    typeof value === "object" && Object.prototype.toString.call(value) === "[object ArrayBuffer]"
  );
}

/** An `ArrayBuffer`, as a WebSocket gives, as bytes. Any other chunk stays as it is. */
export function asBytes<Chunk>(chunk: Chunk | ArrayBuffer): Chunk | Uint8Array {
  return !ArrayBuffer.isView(chunk) && isArrayBuffer(chunk) ? new Uint8Array(chunk) : chunk;
}

/** Says what to do with a value that holds chunks, and is often taken for a source of them. */
export function adviceFor(value: unknown): string {
  const { body, stream } = Object(value) as Partial<Response & Blob>;
  if (typeof stream === "function") return ": for a Blob, pass its .stream() as the source";
  return body === undefined ? "" : ": for a Response or a Request, pass its .body as the source";
}

/**
 * Pulls one chunk each time that one is asked for. The source is its own from the start: an error
 * there waits for the read that reaches it, and an abort closes the source there and then.
 */
export class ChunkReader<Chunk> {
  private readonly source: AnySource<Chunk>;
  private readonly signal: AbortSignal | undefined;
  private readonly pacer: Pacer | undefined;
  private reader: ReturnType<WebStream<Chunk>["getReader"]> | undefined = undefined;
  private iterator: AsyncIterator<Chunk, unknown> | Iterator<Chunk, unknown> | undefined =
    undefined;
  private isReading: boolean = false;
  private isOver: boolean = false;
  private rejectRead: ((reason: unknown) => void) | undefined = undefined;
  private readonly onAbort = (): void => {
    // First, since closing a source ends the read under way in its own manner.
    this.rejectRead?.(this.signal?.reason);
    void this.close(this.signal?.reason);
  };

  /** An `ArrayBuffer` among the chunks is given as bytes. */
  constructor(source: ChunkSource<Chunk | ArrayBuffer>, signal: AbortSignal | undefined) {
    const isOneChunk = typeof source === "string" || isBytes(source) || isArrayBuffer(source);
    this.source = Object(isOneChunk ? [source] : source) as AnySource<Chunk>;
    if (isNodeStream(this.source)) holdError(this.source);
    try {
      checkSignal(signal);
    } catch (error) {
      void this.close(error);
      throw error;
    }
    this.signal = signal ?? undefined;
    this.pacer = this.signal && new Pacer();
    listenForAbort(signal, this.onAbort);
  }

  /** A source that has its chunks at hand gives them with no promise. */
  next(): Pulled<Chunk> | Promise<Pulled<Chunk>> {
    const step = this.signal === undefined ? this.pull() : this.pullHeeding(this.signal);
    return "then" in step ? step.then((settled) => this.note(settled)) : this.note(step);
  }

  /** Gives what `read` does, and closes the source however that ends. */
  async use<T>(read: () => Promise<T>): Promise<T> {
    let failure: unknown;
    try {
      return await read();
    } catch (error) {
      failure = error;
      throw error;
    } finally {
      const closing = this.close(failure);
      if (closing !== undefined) await closing;
    }
  }

  /** Tells the source that no more is wanted. It never fails, which would hide why we left. */
  close(reason?: unknown): Promise<unknown> | undefined {
    stopListening(this.signal, this.onAbort);
    if (this.isOver) return undefined;
    this.isOver = true;
    const closing = new Promise((resolve) => resolve(this.stop(reason))).catch(ignore);
    // An iterator closes only after the read under way, which may never end.
    return this.isReading ? undefined : untilAborted(closing, this.signal).catch(ignore);
  }

  private async pullHeeding(signal: AbortSignal): Promise<Pulled<Chunk>> {
    // A source that never waits would otherwise keep a timeout from ever firing.
    if (this.pacer?.isDue === true) await this.pacer.pause();
    signal.throwIfAborted();
    if (this.isOver) return { done: true };
    return new Promise((resolve, reject) => {
      this.rejectRead = reject;
      Promise.resolve(this.pull()).then(resolve, reject);
    });
  }

  private pull(): Pulled<Chunk> | Promise<Pulled<Chunk>> {
    if (this.iterator === undefined && this.reader === undefined) {
      throwHeldError(this.source);
      this.open();
    }
    this.isReading = true;
    const step = this.reader?.read() ?? this.iterator?.next();
    return step as Pulled<Chunk> | Promise<Pulled<Chunk>>;
  }

  private note(step: Pulled<Chunk>): Pulled<Chunk> {
    this.isReading = false;
    const { done, value } = step;
    if (done === true) {
      this.isOver = true;
      this.reader?.releaseLock();
    }
    const chunk = asBytes(value) as Chunk;
    return chunk === value ? step : { value: chunk };
  }

  private open(): void {
    const { source } = this;
    this.reader = source.getReader?.();
    if (this.reader !== undefined) return;
    this.iterator = source[Symbol.asyncIterator]?.() ?? source[Symbol.iterator]?.();
    if (this.iterator === undefined) {
      throw new TypeError(
        `A source must be an iterable of chunks, or a stream${adviceFor(source)}`,
      );
    }
  }

  private stop(reason: unknown): unknown {
    const { source } = this;
    const isUnread = this.iterator === undefined && this.reader === undefined;
    if (isUnread) this.open();
    if (this.reader !== undefined) {
      // Not awaited: one branch of a cloned body is cancelled only when the other is too.
      this.reader.cancel(reason).catch(ignore);
      this.reader.releaseLock();
      return undefined;
    }
    // A Node stream's iterator closes it only from between two chunks.
    if ("destroy" in source && (isUnread || this.isReading)) destroy(source as NodeStream);
    return this.iterator?.return?.();
  }
}
