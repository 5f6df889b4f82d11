// A handler that is given a stream hears what it would from the parsed buffer.
import fc from "fast-check";
import { expect } from "vitest";
import { parseXml, PushParser, replayStream, SKIP, STOP, tee, toXmlBytes } from "xml-stream-buffer";
import { dtd } from "xml-stream-buffer/dtd";
import { chunked, xmlDocument, xmlForest, xmlSpelling } from "xml-stream-buffer/testing";
import { kernelSwitch } from "../src/kernel/loader.js";
import { withKernel } from "../test/kernel/support.js";
import { recorder, utf8 } from "../test/support.js";
import { anyBuffer, fragmentWords, inEitherVersion, law, mutated, outcomeOf } from "./support.js";

const draws = fc.noShrink(fc.gen());
const some = (options) => fc.record(options, { requiredKeys: [] });
const options = some({
  dropComments: fc.boolean(),
  dropProcessingInstructions: fc.boolean(),
  dropWhitespace: fc.boolean(),
  locations: fc.boolean(),
  namespaces: fc.constantFrom({ p: "urn:a", q: "urn:b" }, { "": "urn:a" }),
  recover: fc.constant(() => undefined),
  validate: fc.constant(dtd({ onInvalid() {} })),
  limits: fc.constantFrom({}, {}, { maxDepth: 3 }, { maxSize: 200 }, { maxTextLength: 20 }),
});
const content = fc.oneof(
  inEitherVersion(xmlDocument),
  xmlDocument({ doctype: true }),
  inEitherVersion(xmlForest),
);
/** What a handler returns at some of its events. */
const answers = fc.oneof(
  fc.constant([]),
  fc.array(
    fc.oneof({ arbitrary: fc.constantFrom(undefined, SKIP), weight: 20 }, fc.constant(STOP)),
    { size: "large" },
  ),
);
const tunings = fc.record({ fragmentWords, shortestRun: fc.constantFrom(1, 16, 8192) });

/** A recorder that notes places too, and gives the answers in turn, each by way of `wrap`. */
function listener(given, wrap = (answer) => answer) {
  let locator;
  const handler = recorder((line) => {
    const { log } = handler;
    if (locator !== undefined) log[log.length - 1] = `${line} ${JSON.stringify(locator.location)}`;
    return wrap(given[log.length - 1]);
  });
  return Object.assign(handler, { setLocator: (given) => void (locator = given) });
}

async function heard(handler, play) {
  const { error } = await outcomeOf(() => play(handler));
  return { log: handler.log, error };
}

const pushing = (chunks, settings) => (handler) => {
  const parser = new PushParser(handler, settings);
  for (const chunk of chunks) parser.write(chunk);
  parser.end();
};

async function expectSameEvents(draw, input, fragment) {
  const settings = { ...draw(() => options), fragment };
  const given = draw(() => answers);
  const chunks = draw(() => chunked(input));
  const { value: buffer, error } = await outcomeOf(() => parseXml(input, settings));
  // For bad input, the scanner alone and one chunk say which events come before the fault.
  const expected = await withKernel(false, () =>
    heard(
      listener(given),
      buffer ? (handler) => buffer.replay(handler) : pushing([input], settings),
    ),
  );
  const isStopped = given.slice(0, expected.log.length).includes(STOP);
  expect(expected.error).toEqual(isStopped ? undefined : error);
  const slow = listener(given, (answer) =>
    slow.log.length % 3 === 0 ? answer : Promise.resolve(answer),
  );
  const both = async () => {
    expect(await heard(listener(given), pushing(chunks, settings))).toEqual(expected);
    expect(await heard(slow, (handler) => replayStream(chunks, tee(handler), settings))).toEqual(
      expected,
    );
  };
  await withKernel(
    kernelSwitch.isOn,
    both,
    draw(() => tunings),
  );
}

law("for any spelling, options and chunks", [draws, content], (draw, buffer) => {
  const text = draw(() => xmlSpelling(buffer));
  return expectSameEvents(draw, draw(fc.boolean) ? text : utf8(text), buffer.kind === "forest");
});

law("in any encoding", [draws, content], async (draw, buffer) => {
  const encoding = draw(fc.constantFrom, "utf-16", "utf-32", "latin1", "Shift_JIS", "gb18030");
  const { value: bytes = utf8("<a/>") } = await outcomeOf(() => toXmlBytes(buffer, { encoding }));
  return expectSameEvents(draw, bytes, buffer.kind === "forest");
});

law(
  "and for spoiled input, the events before the fault and then the same error",
  [draws, content],
  (draw, buffer) => {
    const bytes = Buffer.from(draw(() => xmlSpelling(buffer)));
    const spoiled = draw(() =>
      mutated(bytes, ["<", "&", "<!", "<![", "<?xml ", "]]>", "</a>", " "]),
    );
    return expectSameEvents(draw, spoiled, buffer.kind === "forest");
  },
);

law("no event waits for more input", [draws, content], async (draw, buffer) => {
  const bytes = utf8(draw(() => xmlSpelling(buffer)));
  const settings = {
    fragment: buffer.kind === "forest",
    locations: buffer.kind !== "forest" && draw(fc.boolean),
  };
  const handler = recorder();
  const parser = new PushParser(handler, settings);
  const ends = draw(() =>
    fc.array(fc.noBias(fc.nat(bytes.length)), { minLength: 10, maxLength: 10 }),
  );
  let length = 0;
  for (const end of ends.toSorted((a, b) => a - b)) {
    for (const chunk of draw(() => chunked(bytes.subarray(length, end)))) parser.write(chunk);
    length = end;
    // A forbidden character spoils the token under way, and so brings out all that came before it.
    const spoiled = await heard(
      recorder(),
      pushing([bytes.subarray(0, end), Uint8Array.of(1, 1, 1, 1)], settings),
    );
    if (end >= 4) expect(handler.log).toEqual(spoiled.log);
  }
});

law(
  "replayAsync gives what replay does, whichever calls it waits for",
  [draws, anyBuffer, answers],
  async (draw, buffer, given) => {
    const waits = draw(() => fc.array(fc.boolean(), { minLength: 1 }));
    const slow = listener(given, (answer) =>
      waits[slow.log.length % waits.length] ? Promise.resolve(answer) : answer,
    );
    expect(await heard(slow, (handler) => buffer.replayAsync(handler))).toEqual(
      await heard(listener(given), (handler) => buffer.replay(handler)),
    );
  },
);
