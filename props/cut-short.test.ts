// However an operation is ended, it leaves nothing behind that changes the result of another.
import { createContext, Script } from "node:vm";
import fc from "fast-check";
import { describe, expect } from "vitest";
import { pack, parseXml, toXml, unpack, XmlError } from "xml-stream-buffer";
import { forgetNames } from "../src/infoset/name-cache.js";
import { message, OPERATIONS } from "./operations.js";
import { law } from "./support.js";

const names = Object.keys(OPERATIONS);
const calmly = (value) => value;

/** What each operation gives for a message, as text. */
const resultsFor = (text, buffer) =>
  names.map((name) => JSON.stringify(OPERATIONS[name]({ text, buffer, callback: calmly })));

const NEXT = message("next", 3);
const EXPECTED = resultsFor(NEXT, parseXml(NEXT));
const LARGE = message("secret", 400);
const LARGE_SNAPSHOT = pack(parseXml(LARGE), { shared: true });
const LARGE_RESULTS = resultsFor(LARGE, parseXml(LARGE));

/**
 * Calls `work` with next to no stack, and with a frame more each time, until it succeeds or has
 * failed `most` times. Returns how often it failed.
 */
function overflow(work, most) {
  let attempts = 0;
  const descend = () => {
    try {
      descend();
    } catch {
      if (attempts++ < most) work();
    }
  };
  descend();
  return attempts - 1;
}

const sandbox = createContext({});
const forEver = new Script("for (;;) work();");

function timeOut(work, milliseconds) {
  sandbox.work = work;
  expect(() => forEver.runInContext(sandbox, { timeout: milliseconds })).toThrow(/timed out/);
}

/**
 * Cuts one operation short. Then all of them must be right for another message, and that one for
 * the buffer that it was working on, whose contents and indexes are made as they are needed.
 */
function expectNoTrace(name, startsCold, cut) {
  let buffer = unpack(LARGE_SNAPSHOT);
  cut((callback = calmly) => {
    if (startsCold) forgetNames();
    OPERATIONS[name]({ text: LARGE, buffer, callback });
    buffer = unpack(LARGE_SNAPSHOT);
  });
  expect(toXml(parseXml("<next/>"))).toBe("<next/>");
  expect(resultsFor(NEXT, parseXml(NEXT))).toEqual(EXPECTED);
  const again = JSON.stringify(OPERATIONS[name]({ text: LARGE, buffer, callback: calmly }));
  expect(again === LARGE_RESULTS[names.indexOf(name)]).toBe(true);
}

const operation = fc.noBias(fc.constantFrom(...names));

describe("an operation that is cut short harms no other", () => {
  law(
    "by a stack overflow",
    [operation, fc.boolean(), fc.noBias(fc.integer({ min: 1, max: 100 }))],
    (name, startsCold, percent) =>
      expectNoTrace(name, startsCold, (work) => {
        // V8 aborts if the stack is full as it compiles a pattern, which it does on its first two uses.
        for (let use = 0; use < 3; use++) {
          work();
          new XmlError("syntax", "");
        }
        overflow(work, Math.ceil((overflow(work, Infinity) * percent) / 100));
      }),
  );

  law(
    "by a time-out",
    [operation, fc.boolean(), fc.integer({ min: 1, max: 4 })],
    (name, startsCold, milliseconds) =>
      expectNoTrace(name, startsCold, (work) => timeOut(work, milliseconds)),
  );

  law(
    "by a callback that throws",
    [operation, fc.boolean(), fc.noBias(fc.nat(400))],
    (name, startsCold, calls) =>
      expectNoTrace(name, startsCold, (work) => {
        const failure = new Error("The caller's own");
        let left = calls;
        try {
          work((value) => {
            if (left-- === 0) throw failure;
            return value;
          });
        } catch (error) {
          expect(error).toBe(failure);
        }
      }),
  );
});
