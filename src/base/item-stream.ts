import { untilAborted } from "./abort.js";
import type { ChunkReader, Pulled } from "./chunks.js";

/** Makes items of chunks. */
export interface ChunkConsumer<Chunk, Item> {
  /**
   * The next item that is ready. A promise is awaited, and then it is asked again. Undefined calls
   * for the next chunk.
   */
  take(): Item | Promise<unknown> | undefined;
  write(chunk: Chunk): void;
  end(): void;
}

/** What async generators inherit, such as `Symbol.asyncDispose` where that exists. */
function asyncIteratorBase(): new () => object {
  const { prototype } = async function* (): AsyncGenerator<never> {
    // Only its prototype is wanted.
  } as unknown as { prototype: object };
  function Base(): void {
    // It has no state.
  }
  Base.prototype = Object.getPrototypeOf(Object.getPrototypeOf(prototype)) as object;
  return Base as unknown as new () => object;
}

// A base class, unlike a static block, lets a bundler drop this file where no stream is read.
const AsyncIteratorBase = /* @__PURE__ */ asyncIteratorBase();

/**
 * The items of a source, which is closed however the loop is left. Unlike a generator, it closes
 * one that was never read, and an item that is ready costs one promise.
 */
export class ItemStream<Chunk, Item extends object>
  extends AsyncIteratorBase
  implements AsyncIterableIterator<Item>
{
  readonly #chunks: ChunkReader<Chunk>;
  readonly #consumer: ChunkConsumer<Chunk, Item>;
  readonly #signal: AbortSignal | undefined;
  #hasEnded: boolean = false;
  #isDone: boolean = false;
  /** The call of `next` that is waiting, behind which any other must queue. */
  #waiting: Promise<unknown> | undefined = undefined;

  constructor(
    chunks: ChunkReader<Chunk>,
    consumer: ChunkConsumer<Chunk, Item>,
    signal: AbortSignal | undefined,
  ) {
    super();
    this.#chunks = chunks;
    this.#consumer = consumer;
    this.#signal = signal;
  }

  next(): Promise<IteratorResult<Item, undefined>> {
    if (this.#waiting !== undefined) return this.#waiting.then(() => this.next());
    const first = this.#tryStep();
    if (!(first instanceof Promise)) return Promise.resolve(first);
    const step = this.#wait(first);
    const release = (): void => (this.#waiting = undefined);
    this.#waiting = step.then(release, release);
    return step;
  }

  async return(value?: unknown): Promise<IteratorResult<Item>> {
    this.#isDone = true;
    await this.#chunks.close();
    return { done: true, value };
  }

  async throw(error: unknown): Promise<never> {
    this.#isDone = true;
    await this.#chunks.close(error);
    throw error;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async #wait(first: Promise<unknown>): Promise<IteratorResult<Item, undefined>> {
    let step: IteratorResult<Item, undefined> | Promise<unknown> = first;
    while (step instanceof Promise) {
      try {
        await step;
      } catch (error) {
        // A read that `return` cut short has merely ended.
        if (!this.#isDone) await this.throw(error);
      }
      step = this.#tryStep();
    }
    return step;
  }

  /** Goes on until there is a result, or something to wait for. */
  #tryStep(): IteratorResult<Item, undefined> | Promise<unknown> {
    try {
      while (!this.#isDone) {
        this.#signal?.throwIfAborted();
        const item = this.#consumer.take();
        if (item instanceof Promise) return untilAborted(item, this.#signal);
        if (item !== undefined) return { done: false, value: item };
        if (this.#hasEnded) return this.return();
        const pulled = this.#chunks.next();
        if ("then" in pulled) return pulled.then((settled) => this.#feed(settled));
        this.#feed(pulled);
      }
      return { done: true, value: undefined };
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  #feed({ done, value }: Pulled<Chunk>): void {
    this.#hasEnded = done === true;
    if (this.#hasEnded) this.#consumer.end();
    else this.#consumer.write(value as Chunk);
  }
}
