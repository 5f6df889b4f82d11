/**
 * xml/stream/ writes XML that is made only as it is read: a template with lazy holes, or a stream
 * whose records are replaced. Either is a generator that writes to an `Output` and yields the values
 * of its holes, and a `Pump` runs it.
 */
import { ChunkReader, ignore, type WebStream } from "../../base/chunks.js";
import { holdError, isNodeStream } from "../../base/node-streams.js";
import type { XmlBuffer } from "../../buffer/xml-buffer.js";
import { isThenable } from "../../infoset/handler.js";
import type { TypedValue } from "../../infoset/typed-value.js";
import { isList } from "../read/template.js";
import type { Output } from "./output.js";

/** What can fill a hole of `xmlStream`, or replace a record in `transformXml`. */
export type StreamValue =
  | string
  | number
  | bigint
  | TypedValue
  | XmlBuffer
  | XmlStream
  | undefined
  | Iterable<StreamValue>
  | AsyncIterable<StreamValue>
  | WebStream<StreamValue>
  | PromiseLike<StreamValue>;

/** Gives the values to put in place, one at a time. `return` closes what it has opened. */
export type Holes = Iterator<unknown, undefined>;

export interface Producer {
  /** `isWhole`: it fills no hole, and so its declaration and DOCTYPE are written. */
  open(output: Output, isWhole: boolean): Holes;
  /** What must be closed if it is never opened. */
  readonly sources: readonly unknown[];
}

export let streamOf: (producer: Producer) => XmlStream;
export let producerOf: (value: unknown) => Producer | undefined;

/**
 * XML that is made as `toXmlStream` is read. It can also fill a hole in another. Its sources can be
 * read only once.
 */
export class XmlStream {
  readonly #producer: Producer;

  static {
    streamOf = (producer) => new XmlStream(producer);
    producerOf = (value) =>
      #producer in Object(value) ? (value as XmlStream).#producer : undefined;
  }

  private constructor(producer: Producer) {
    this.#producer = producer;
  }
}

export function isAsyncSource(
  value: unknown,
): value is AsyncIterable<unknown> | WebStream<unknown> {
  return (
    typeof value === "object" &&
    value !== null &&
    (Symbol.asyncIterator in value || "getReader" in value)
  );
}

/** Whether reading it uses it up. */
export function isOneShot(source: object): boolean {
  return "next" in source || "getReader" in source || "destroy" in source;
}

/** Visits the objects in these values and in the lists among them. `visit` may give one more list. */
function forEachObject(
  values: readonly unknown[],
  visit: (value: object) => readonly unknown[] | undefined,
): void {
  const lists = new Set<Iterable<unknown>>([values]);
  for (const list of lists) {
    for (const value of list) {
      if (typeof value !== "object" || value === null) continue;
      const inner = Array.isArray(value) || value instanceof Set ? value : visit(value);
      if (inner !== undefined) lists.add(inner as Iterable<unknown>);
    }
  }
}

/** A promise or a Node stream may fail long before its turn comes, and is not unhandled for that. */
export function holdFailures(values: readonly unknown[]): void {
  forEachObject(values, (value): undefined => {
    if (value instanceof Promise) value.then((settled) => holdFailures([settled]), ignore);
    else if (isNodeStream(value)) holdError(value);
  });
}

/** Closes the sources among values whose turn will never come, in streams at any depth too. */
export function abandon(values: readonly unknown[], reason: unknown): void {
  forEachObject(values, (value) => {
    if (value instanceof Promise) value.then((settled) => abandon([settled], reason), ignore);
    else if (value instanceof ChunkReader) void value.close(reason);
    else if (!isThenable(value) && (isAsyncSource(value) || isList(value)) && isOneShot(value)) {
      void new ChunkReader(value, undefined).close(reason);
    }
    return producerOf(value)?.sources;
  });
}
