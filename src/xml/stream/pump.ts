import { checkSignal, listenForAbort, stopListening } from "../../base/abort.js";
import { ChunkReader } from "../../base/chunks.js";
import { refuse } from "../../base/errors.js";
import { Pacer } from "../../base/pacer.js";
import { isBuffer, rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { isThenable } from "../../infoset/handler.js";
import { addContent, isList, type TemplateValue } from "../read/template.js";
import { type ByteOptions, writerOf, type XmlWriter } from "../write/write.js";
import {
  abandon,
  holdFailures,
  type Holes,
  isAsyncSource,
  isOneShot,
  type Producer,
  producerOf,
  type XmlStream,
} from "./lazy.js";
import { Output } from "./output.js";

/** Settings for `toXmlStream`. */
export interface ByteStreamOptions extends ByteOptions {
  /** Ends the stream with the signal's reason, and closes its sources. */
  readonly signal?: AbortSignal | undefined;
}

type Bytes = Uint8Array<ArrayBuffer>;

const CHUNK_BYTES = 1 << 16;
/** How many steps and chunks pass between looks at the clock. */
const ROUNDS_PER_LOOK = 32;

/** A source counts as slow after this many milliseconds. A layout gains by seeing more. */
const enum Patience {
  Plain = 0,
  LayingOut = 25,
}

/** The generators and streams that have been read, and would seem empty a second time. */
const spent = new WeakSet();

/** As `toXmlBytes`. Each chunk, of up to about 64 KB, is made only when the reader asks for it. */
export function toXmlStream(
  buffer: XmlBuffer,
  options?: ByteOptions,
): ReadableStream<Uint8Array<ArrayBuffer>>;
/** The same for XML that is made as it is read. A fault ends the stream with an error. */
export function toXmlStream(
  content: XmlBuffer | XmlStream,
  options?: ByteStreamOptions,
): ReadableStream<Uint8Array<ArrayBuffer>>;
export function toXmlStream(
  content: XmlBuffer | XmlStream,
  options: ByteStreamOptions = {},
): ReadableStream<Bytes> {
  try {
    return new ReadableStream<Bytes>(new Pump(content, options), { highWaterMark: 0 });
  } catch (error) {
    abandon([content], error);
    throw error;
  }
}

interface Level {
  readonly value: object;
  readonly holes: Holes;
}

/** Fills holes, at any depth and only while a chunk is wanted, and sends what that gives. */
class Pump implements UnderlyingDefaultSource<Bytes> {
  private controller!: ReadableStreamDefaultController<Bytes>;
  private readonly signal: AbortSignal | undefined;
  private readonly output: Output | undefined;
  private readonly batches: XmlWriter[];
  private readonly levels: Level[] = [];
  private readonly open: Set<object> = new Set();
  /** The value whose turn has come. */
  private due: unknown;
  private isWanted: boolean = false;
  private isRunning: boolean = false;
  private isWaiting: boolean = false;
  private isComplete: boolean;
  private isOver: boolean = false;
  private endReason: unknown = undefined;
  private readonly pacer: Pacer = new Pacer();
  private rounds: number = 0;
  private isPaused: boolean = false;
  private readonly onAbort = (): void => this.fail(this.signal?.reason);
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;

  constructor(content: XmlBuffer | XmlStream, options: ByteStreamOptions) {
    const isLazy = producerOf(content) !== undefined;
    checkSignal(options.signal);
    this.signal = options.signal;
    this.output = isLazy ? new Output(options, (error) => this.fail(error)) : undefined;
    this.batches = this.output?.batches ?? [writerOf(rangeOf(content as XmlBuffer), options)];
    this.due = isLazy ? content : undefined;
    this.isComplete = !isLazy;
  }

  start(controller: ReadableStreamDefaultController<Bytes>): void {
    this.controller = controller;
    listenForAbort(this.signal, this.onAbort);
  }

  pull(): void {
    this.isWanted = true;
    this.run();
  }

  cancel(reason: unknown): void {
    if (!this.isOver) this.endReason = reason;
    this.isOver = true;
    // A generator cannot be closed from inside itself, so `run` does it on its way out.
    if (!this.isRunning) this.close();
  }

  private fail(error: unknown): void {
    if (!this.isOver) this.controller.error(error);
    this.cancel(error);
  }

  private run(): void {
    if (this.isRunning) return;
    this.isRunning = true;
    try {
      while (!this.isOver) {
        if (this.isComplete && this.batches.length === 0) this.end();
        else if (!this.isWanted || this.isPaused) break;
        else if (++this.rounds % ROUNDS_PER_LOOK === 0 && this.pacer.isDue) this.pause();
        else if (this.batches.length > 0) this.send();
        else if (!this.isWaiting) this.step(this.output as Output);
        else {
          this.sendIfSlow(this.output as Output);
          break;
        }
      }
    } catch (error) {
      this.fail(error);
    }
    this.isRunning = false;
    if (this.isOver) this.close();
    else if (this.due !== undefined) holdFailures([this.due]);
  }

  /** Sources and a reader that never wait would otherwise keep a timeout from ever firing. */
  private pause(): void {
    this.isPaused = true;
    void this.pacer.pause().then(() => {
      this.isPaused = false;
      this.run();
    });
  }

  private send(): void {
    const { batches, controller } = this;
    this.stopTimer();
    const chunk = batches[0].nextBytes(CHUNK_BYTES);
    if (batches[0].isDone) batches.shift();
    if (chunk.length > 0) {
      // First, since a reader that has asked for more will be heard from inside `enqueue`.
      this.isWanted = false;
      controller.enqueue(chunk);
    }
  }

  private end(): void {
    this.isOver = true;
    this.controller.close();
  }

  /** Sees to it that what is ready goes out if the wait turns out long. */
  private sendIfSlow(output: Output): void {
    if (!output.hasUnsent) return;
    this.timer ??= setTimeout(
      () => {
        this.timer = undefined;
        if (!this.isWaiting) return;
        output.cut(false);
        this.run();
      },
      output.laysOut ? Patience.LayingOut : Patience.Plain,
    );
  }

  private step(output: Output): void {
    const { levels, due } = this;
    this.due = undefined;
    if (due !== undefined) this.place(due, output);
    else {
      const level = levels[levels.length - 1];
      const next = level.holes.next();
      if (next.done !== true) this.due = next.value;
      else this.open.delete((levels.pop() as Level).value);
    }
    this.isComplete = levels.length === 0;
    if (this.isComplete) output.finish();
    else output.cutIfFull();
  }

  private place(value: unknown, output: Output): void {
    const isPlain = typeof value !== "object" || value === null || isBuffer(value);
    const producer = isPlain ? undefined : producerOf(value);
    if (!isPlain && isThenable(value)) this.await(value);
    else if (!isPlain && (producer !== undefined || isAsyncSource(value) || isList(value))) {
      this.enter(value, producer, output);
    } else addContent(output.assembler, value as TemplateValue);
  }

  private enter(value: object, producer: Producer | undefined, output: Output): void {
    if (this.open.has(value)) refuse("invalid-structure", "A list of values holds itself");
    if (isOneShot(value)) {
      if (spent.has(value)) throw new TypeError("This iterator or stream has been read already");
      spent.add(value);
    }
    const holes = producer?.open(output, this.levels.length === 0) ?? itemsOf(value, output);
    this.levels.push({ value, holes });
    this.open.add(value);
  }

  private await(promise: PromiseLike<unknown>): void {
    this.isWaiting = true;
    Promise.resolve(promise).then(
      (value) => {
        this.isWaiting = false;
        this.due = value;
        this.run();
      },
      (error: unknown) => this.fail(error),
    );
  }

  private stopTimer(): void {
    if (this.timer !== undefined) clearTimeout(this.timer);
    this.timer = undefined;
  }

  private close(): void {
    this.stopTimer();
    stopListening(this.signal, this.onAbort);
    this.batches.length = 0;
    if (this.output !== undefined) this.output.endReason = this.endReason;
    abandon([this.due], this.endReason);
    this.due = undefined;
    for (const level of this.levels.splice(0).reverse()) {
      try {
        level.holes.return?.();
      } catch {
        // The other sources must be closed too, and this would hide why they were.
      }
    }
  }
}

function itemsOf(list: object, output: Output): Holes {
  if (Array.isArray(list)) return arrayItems(list, output);
  if (list instanceof Set) return arrayItems([...list], output);
  return isAsyncSource(list)
    ? asyncItems(new ChunkReader(list, undefined), output)
    : (list as Iterable<unknown, undefined>)[Symbol.iterator]();
}

function* arrayItems(array: readonly unknown[], output: Output): Holes {
  let taken = 0;
  holdFailures(array);
  try {
    while (taken < array.length) yield array[taken++];
  } finally {
    abandon(array.slice(taken), output.endReason);
  }
}

function* asyncItems(items: ChunkReader<unknown>, output: Output): Holes {
  let isDone = false as boolean;
  try {
    while (!isDone) {
      yield Promise.resolve(items.next()).then(({ done, value }) => {
        isDone = done === true;
        return isDone ? undefined : value;
      });
    }
  } finally {
    void items.close(output.endReason);
  }
}
