import { untilAborted } from "./abort.js";
import { isBytes } from "./bytes.js";
import { Pacer } from "./pacer.js";

/** The part of a web `ReadableStream` that is used. Not every browser can iterate one. */
export interface WebStream<Chunk> {
  /** Locks the stream to one reader. */
  getReader(): {
    /** Waits for the next chunk, or the end. */
    read(): Promise<{ readonly done: boolean; readonly value?: Chunk | undefined }>;
    /** Tells the source that no more is wanted. */
    cancel(): Promise<void>;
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

/** The parts of a Node stream that closing one needs. */
interface NodeStream {
  destroy(): void;
  on(event: "error", listener: () => void): void;
  readonly method: unknown;
}

type AnySource<Chunk> = Partial<
  WebStream<Chunk> & AsyncIterable<Chunk, unknown> & Iterable<Chunk, unknown> & NodeStream
>;

export const ignore = (): undefined => undefined;

/** Pulls one chunk each time that one is asked for. An abort closes the source there and then. */
export class ChunkReader<Chunk> {
  private readonly source: AnySource<Chunk>;
  private readonly signal: AbortSignal | undefined;
  private readonly pacer: Pacer | undefined;
  private reader: ReturnType<WebStream<Chunk>["getReader"]> | undefined = undefined;
  private iterator: AsyncIterator<Chunk, unknown> | Iterator<Chunk, unknown> | undefined =
    undefined;
  private isReading: boolean = false;
  private isOver: boolean = false;

  constructor(source: ChunkSource<Chunk>, signal: AbortSignal | undefined) {
    const isOneChunk = typeof source === "string" || isBytes(source);
    this.source = Object(isOneChunk ? [source] : source) as AnySource<Chunk>;
    if (signal && !("addEventListener" in Object(signal))) {
      void this.close();
      throw new TypeError("signal must be an AbortSignal");
    }
    this.signal = signal ?? undefined;
    this.pacer = this.signal && new Pacer();
    if (signal?.aborted === true) this.handleEvent();
    else signal?.addEventListener("abort", this);
  }

  /** Hears the signal. */
  handleEvent(): void {
    void this.close();
  }

  /** A source that has its chunks at hand gives them with no promise. */
  next(): Pulled<Chunk> | Promise<Pulled<Chunk>> {
    const step = this.signal === undefined ? this.pull() : this.pullHeeding(this.signal);
    return "then" in step ? step.then((settled) => this.note(settled)) : this.note(step);
  }

  /** Tells the source that no more is wanted. It never fails, which would hide why we left. */
  close(): Promise<unknown> | undefined {
    this.signal?.removeEventListener("abort", this);
    if (this.isOver) return undefined;
    this.isOver = true;
    const closing = new Promise((resolve) => resolve(this.stop())).catch(ignore);
    // An iterator closes only after the read under way, which may never end.
    return this.isReading ? undefined : untilAborted(closing, this.signal).catch(ignore);
  }

  private async pullHeeding(signal: AbortSignal): Promise<Pulled<Chunk>> {
    // A source that never waits would otherwise keep a timeout from ever firing.
    if (this.pacer?.isDue === true) await this.pacer.pause();
    signal.throwIfAborted();
    // Closing a source ends the read under way, in its own manner. The signal's reason is the cause.
    return untilAborted(Promise.resolve(this.pull()), signal).finally(() =>
      signal.throwIfAborted(),
    );
  }

  private pull(): Pulled<Chunk> | Promise<Pulled<Chunk>> {
    if (this.iterator === undefined && this.reader === undefined) this.open();
    this.isReading = true;
    const step = this.reader?.read() ?? this.iterator?.next();
    return step as Pulled<Chunk> | Promise<Pulled<Chunk>>;
  }

  private note(step: Pulled<Chunk>): Pulled<Chunk> {
    this.isReading = false;
    if (step.done === true) {
      this.isOver = true;
      this.reader?.releaseLock();
    }
    return step;
  }

  private open(): void {
    const { source } = this;
    this.reader = source.getReader?.();
    if (this.reader !== undefined) return;
    this.iterator = source[Symbol.asyncIterator]?.() ?? source[Symbol.iterator]?.();
    if (this.iterator === undefined) {
      throw new TypeError("A source must be an iterable of chunks, or a stream");
    }
  }

  private stop(): unknown {
    const { source } = this;
    const isUnread = this.iterator === undefined && this.reader === undefined;
    if (isUnread) this.open();
    if (this.reader !== undefined) {
      // Not awaited: one branch of a cloned body is cancelled only when the other is too.
      this.reader.cancel().catch(ignore);
      this.reader.releaseLock();
      return undefined;
    }
    // A Node stream's iterator closes it only from between two chunks.
    if (source.destroy !== undefined && (isUnread || this.isReading)) {
      source.on?.("error", ignore);
      // As Node's own iterator does: a request lets go of its socket, which the response needs.
      if (typeof source.method === "string") Reflect.set(source, "socket", null);
      source.destroy();
    }
    return this.iterator?.return?.();
  }
}
