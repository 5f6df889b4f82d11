/**
 * xml/stream/ writes XML that is made only as it is read: a template with lazy holes, or a stream
 * whose records are replaced. Either is a generator that writes to an `Output` and yields the values
 * of its holes, and a `Pump` runs it.
 */
import { ChunkReader, ignore, type WebStream } from "../../base/chunks.js";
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
  /** Closes its sources, although it was never opened. */
  abandon(): void;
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

/** Visits the values in these, and in the arrays among them. */
function forEachValue(values: readonly unknown[], visit: (value: object) => void): void {
  const arrays = new Set([values]);
  for (const array of arrays) {
    for (const value of array) {
      if (Array.isArray(value)) arrays.add(value);
      else if (typeof value === "object" && value !== null) visit(value);
    }
  }
}

/** A promise may fail long before its turn comes, and is not unhandled for that. */
export function holdRejections(values: readonly unknown[]): void {
  forEachValue(values, (value) => {
    if (value instanceof Promise) value.catch(ignore);
  });
}

/** Closes the sources among values whose turn will never come. */
export function abandon(values: readonly unknown[]): void {
  forEachValue(values, (value) => {
    if (value instanceof Promise) value.then((settled) => abandon([settled]), ignore);
    else if (isThenable(value)) return;
    else if ((isAsyncSource(value) || isList(value)) && isOneShot(value)) {
      void new ChunkReader(value, undefined).close();
    } else producerOf(value)?.abandon();
  });
}
