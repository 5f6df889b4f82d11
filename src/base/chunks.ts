import { untilAborted } from "./abort.js";
import { isBytes } from "./bytes.js";
import { Pacer } from "./pacer.js";

/** The part of a web `ReadableStream` that is used. Not every browser can iterate one. */
export interface WebStream<Chunk> {
  getReader(): {
    read(): Promise<{ readonly done: boolean; readonly value?: Chunk | undefined }>;
    cancel(): Promise<void>;
    releaseLock(): void;
  };
}

/** A Node stream, a web stream, any iterable of chunks, or one chunk by itself. */
export type ChunkSource<Chunk> = Chunk | Iterable<Chunk> | AsyncIterable<Chunk> | WebStream<Chunk>;

interface Tap<Chunk> {
  next(): Promise<{ readonly done?: boolean | undefined; readonly value?: Chunk | undefined }>;
  /** Tells the source that no more is wanted. */
  close(): unknown;
  release?(): void;
}

/** Pulls one chunk each time that one is asked for, and closes the source if it is left early. */
export async function* chunksOf<Chunk>(
  source: ChunkSource<Chunk>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Chunk, undefined> {
  const tap = tapOf(source);
  const pacer = new Pacer();
  let isReading = false;
  let isDone = false;
  try {
    while (!isDone) {
      // A source that never waits would otherwise keep a timeout from ever firing.
      if (signal !== undefined && pacer.isDue) await pacer.pause();
      signal?.throwIfAborted();
      isReading = true;
      const { done, value } = await untilAborted(tap.next(), signal);
      isReading = false;
      isDone = done === true;
      if (!isDone) yield value as Chunk;
    }
  } finally {
    if (!isDone) {
      // A failure to close must not hide why we left.
      const closing = new Promise((resolve) => resolve(tap.close())).catch(() => undefined);
      // An iterator closes only after the read under way, which may never end.
      if (!isReading) await closing;
    }
    tap.release?.();
  }
}

function tapOf<Chunk>(source: ChunkSource<Chunk>): Tap<Chunk> {
  const stream = Object(
    typeof source === "string" || isBytes(source) ? [source] : source,
  ) as Partial<
    WebStream<Chunk> &
      AsyncIterable<Chunk, unknown> &
      Iterable<Chunk, unknown> & { destroy(): void }
  >;
  if (stream.getReader !== undefined) {
    const reader = stream.getReader();
    return {
      next: () => reader.read(),
      close: () => reader.cancel(),
      release: () => {
        reader.releaseLock();
      },
    };
  }
  const iterator = stream[Symbol.asyncIterator]?.() ?? stream[Symbol.iterator]?.();
  if (iterator === undefined) {
    throw new TypeError("A source must be an iterable of chunks, or a stream");
  }
  return {
    next: async () => (await iterator.next()) as IteratorResult<Chunk, undefined>,
    close() {
      // A Node stream's iterator cannot be closed while it waits, but the stream can.
      stream.destroy?.();
      return iterator.return?.();
    },
  };
}
