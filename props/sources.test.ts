// However the reading of a source ends, it rejects once, closes the source and leaves nothing behind.
import { getEventListeners } from "node:events";
import { Readable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect } from "vitest";
import { SOURCE_READERS } from "./operations.js";
import { law } from "./support.js";

/** Each gives some chunks and then waits for good, until it is made to fail. */
const SOURCES = {
  node(chunks) {
    const source = new Readable({ objectMode: true, read() {} });
    for (const chunk of chunks) source.push(chunk);
    const ours = () => source.listeners("error").filter(({ name }) => name === "noteError");
    return {
      source,
      fail: (error) => source.destroy(error),
      isClosed: () => source.closed && ours().length === 0,
    };
  },
  web(chunks) {
    let controller;
    let isOver = false;
    const source = new ReadableStream({
      start: (given) => chunks.forEach((chunk) => given.enqueue(chunk), (controller = given)),
      cancel: () => void (isOver = true),
    });
    const fail = (error) => controller.error(error, (isOver = true));
    return { source, fail, isClosed: () => isOver && !source.locked };
  },
  iterator(chunks) {
    let fail;
    let isOver = false;
    const failure = new Promise((_, reject) => (fail = reject));
    failure.catch(() => (isOver = true));
    const left = [...chunks];
    const source = {
      [Symbol.asyncIterator]: () => source,
      next: async () => (left.length > 0 ? { value: left.shift() } : failure),
      return: async () => ({ done: (isOver = true) }),
    };
    return { source, fail, isClosed: () => isOver };
  },
};

async function turns(count) {
  for (let turn = 0; turn < count; turn++) await nextTurn();
}

describe.each(Object.entries(SOURCE_READERS))("%s", (_, { chunks, start }) => {
  const kind = fc.constantFrom(...Object.keys(SOURCES));
  const moments = [fc.nat(chunks.length - 1), fc.integer({ min: -1, max: 2 }), fc.nat(2)];

  // Vitest fails a run in which an error goes unhandled.
  law(
    "ends with the source's error or the signal's reason, whenever that comes",
    [kind, fc.boolean(), ...moments],
    async (kind, aborts, count, turnsToEnd, turnsToRead) => {
      const { source, fail, isClosed } = SOURCES[kind](chunks.slice(0, count));
      const controller = new AbortController();
      const failure = new Error("The caller's own");
      const end = () => (aborts ? controller.abort(failure) : fail(failure));
      if (turnsToEnd < 0) end();
      else void turns(turnsToEnd).then(end);
      const { finish } = start(source, { signal: controller.signal });
      await turns(turnsToRead);
      await expect(finish()).rejects.toBe(failure);
      await turns(3);
      expect([isClosed(), getEventListeners(controller.signal, "abort")]).toEqual([true, []]);
    },
  );

  law("lets go at an early exit, or at the end", [kind, fc.boolean()], async (kind, hasSignal) => {
    const { signal } = new AbortController();
    const options = hasSignal ? { signal } : {};
    await start(Readable.from(chunks), options).finish();
    const { source, isClosed } = SOURCES[kind](chunks.slice(0, -1));
    expect(getEventListeners(signal, "abort")).toEqual([]);
    const { leave } = start(source, options);
    if (leave === undefined) return;
    await leave();
    await turns(3);
    expect([isClosed(), getEventListeners(signal, "abort")]).toEqual([true, []]);
  });
});
