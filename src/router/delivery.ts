import { untilAborted } from "../base/abort.js";
import { quote } from "../base/errors.js";
import { rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { isThenable } from "../infoset/handler.js";
import type { Store } from "../store/store.js";

/** Is called with each element at its path. A promise that it returns is awaited before its next call. */
export type Subscriber = (
  element: XmlBuffer,
  delivery: {
    /** Aborts when the delivery does. */
    readonly signal: AbortSignal;
  },
) => unknown;

export interface Subscription {
  readonly path: string;
  readonly subscriber: Subscriber;
  hasLeft: boolean;
}

/** A queue that keeps more than this alive holds up a stream. */
const MOST_QUEUED_BYTES = 1 << 20;
const BYTES_PER_MARK = 200;

/** The elements that wait for one subscriber, each with the memory that it adds to those before it. */
class Queue {
  bytes: number = 0;
  private items: { readonly element: XmlBuffer; readonly bytes: number }[] = [];
  private next: number = 0;
  private lastFragments: Store["fragments"] | undefined = undefined;

  push(element: XmlBuffer): void {
    const { fragments } = rangeOf(element).store;
    let bytes = BYTES_PER_MARK;
    if (fragments !== this.lastFragments) for (const { byteSize } of fragments) bytes += byteSize;
    this.lastFragments = fragments;
    this.bytes += bytes;
    this.items.push({ element, bytes });
  }

  shift(): XmlBuffer | undefined {
    if (this.next === this.items.length) return undefined;
    const { element, bytes } = this.items[this.next++];
    this.bytes -= bytes;
    if (2 * this.next >= this.items.length) {
      this.items = this.items.slice(this.next);
      this.next = 0;
    }
    return element;
  }
}

/** What subscribers are told. Most never ask for the signal, which costs more than a small message. */
class Context {
  #signal: AbortSignal | undefined;

  constructor(signal: AbortSignal | undefined) {
    this.#signal = signal;
  }

  get signal(): AbortSignal {
    return (this.#signal ??= new AbortController().signal);
  }
}

/** Makes the calls for one message. A subscriber has a queue only while a promise of its is pending. */
export class Delivery {
  private calls: number = 0;
  private readonly signal: AbortSignal | undefined;
  private readonly context: Context;
  private queues: Map<Subscription, Queue> | undefined = undefined;
  private failures: Map<Subscription, Error> | undefined = undefined;
  /** Tells the one who waits for queues to shrink that one has. */
  private wake: (() => void) | undefined = undefined;

  constructor(signal: AbortSignal | undefined) {
    this.signal = signal;
    this.context = new Context(signal);
  }

  isOpenTo(subscription: Subscription): boolean {
    return !subscription.hasLeft && this.failures?.has(subscription) !== true;
  }

  offer(subscription: Subscription, element: XmlBuffer): void {
    const queue = this.queues?.get(subscription);
    if (queue !== undefined) queue.push(element);
    else {
      const promise = this.call(subscription, element);
      if (promise !== undefined) void this.drain(subscription, promise);
    }
  }

  fail(subscription: Subscription, cause: unknown): void {
    if (this.failures?.has(subscription) === true) return;
    const reason = cause instanceof Error ? `: ${cause.message}` : "";
    const error = new Error(`The subscriber to ${subscription.path} failed${reason}`, { cause });
    (this.failures ??= new Map()).set(
      subscription,
      Object.assign(error, { path: subscription.path }),
    );
  }

  /** Undefined unless a queue is too long. Then it settles once none is. */
  room(): Promise<void> | undefined {
    return this.until((queue) => queue.bytes <= MOST_QUEUED_BYTES);
  }

  /** The same until every call has been made, and has settled. */
  idle(): Promise<void> | undefined {
    return this.until(() => false);
  }

  /** How many calls were made, unless any failed. */
  result(): number {
    this.signal?.throwIfAborted();
    if (this.failures === undefined) return this.calls;
    const paths = [...this.failures.keys()].map(({ path }) => path);
    const others = paths.length > 1 ? `, and ${paths.length - 1} more` : "";
    throw new AggregateError(
      this.failures.values(),
      `The subscriber to ${quote(paths[0])} failed${others}`,
    );
  }

  private until(isEnough: (queue: Queue) => boolean): Promise<void> | undefined {
    if (this.queues === undefined) return undefined;
    // Nothing is offered meanwhile, so a queue that is short enough stays so.
    const awaited = [...this.queues].filter(([, queue]) => !isEnough(queue));
    if (awaited.length === 0) return undefined;
    return untilAborted(
      new Promise<void>((resolve) => {
        this.wake = (): void => {
          for (let last = awaited.at(-1); last !== undefined; last = awaited.at(-1)) {
            if (this.queues?.has(last[0]) === true && !isEnough(last[1])) return;
            awaited.pop();
          }
          resolve();
        };
      }),
      this.signal,
    );
  }

  private call(subscription: Subscription, element: XmlBuffer): PromiseLike<unknown> | undefined {
    if (!this.isOpenTo(subscription) || this.signal?.aborted === true) return undefined;
    const { subscriber } = subscription;
    this.calls++;
    try {
      const result = subscriber(element, this.context);
      return typeof result === "object" && isThenable(result) ? result : undefined;
    } catch (error) {
      this.fail(subscription, error);
      return undefined;
    }
  }

  private async drain(subscription: Subscription, first: PromiseLike<unknown>): Promise<void> {
    const queue = new Queue();
    (this.queues ??= new Map()).set(subscription, queue);
    try {
      await first;
      for (let element = queue.shift(); element !== undefined; element = queue.shift()) {
        this.wake?.();
        const promise = this.call(subscription, element);
        if (promise !== undefined) await promise;
      }
    } catch (error) {
      this.fail(subscription, error);
    }
    this.queues.delete(subscription);
    this.wake?.();
  }
}
