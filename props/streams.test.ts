// XML that is made as it is read is the XML that a buffer would have given.
import fc from "fast-check";
import { expect } from "vitest";
import {
  parseXml,
  splitXml,
  toXml,
  toXmlBytes,
  toXmlStream,
  transformXml,
  xml,
  xmlStream,
} from "xml-stream-buffer";
import {
  chunked,
  xmlDocument,
  xmlElement,
  xmlForest,
  xmlSpelling,
  xmlText,
} from "xml-stream-buffer/testing";
import { kernelSwitch } from "../src/kernel/loader.js";
import { withKernel } from "../test/kernel/support.js";
import { collect } from "../test/support.js";
import { inEitherVersion, law, outcomeOf } from "./support.js";

const some = (options) => fc.record(options, { requiredKeys: [] });
const unindented = {
  declaration: fc.boolean(),
  lineEnd: fc.constantFrom("\n", "\r\n"),
  selfClose: fc.boolean(),
  namespaces: fc.constantFrom({ p: "urn:a" }, { "": "urn:a" }),
  encoding: fc.constantFrom("utf-8", "utf-16", "latin1"),
};
const writeOptions = some({ ...unindented, indent: fc.constantFrom(2, "\t") });
const readOptions = some({
  dropComments: fc.boolean(),
  dropWhitespace: fc.boolean(),
  locations: fc.boolean(),
});
const selection = fc.oneof(
  fc.record({ depth: fc.nat(3) }),
  fc.record({ select: fc.constantFrom("a", "b") }),
  fc
    .nat(3)
    .map((rest) => ({ select: ({ localName }, depth) => (localName.length + depth) % 3 === rest })),
);
const tunings = fc.record({
  shortestRun: fc.constantFrom(1, 64),
  fragmentWords: fc.constantFrom(16_384, 2, 9),
});

const documents = inEitherVersion((constraints) =>
  fc.boolean().chain((doctype) => xmlDocument({ ...constraints, doctype })),
);
const laidOut = (buffer) =>
  fc.oneof(xmlSpelling(buffer), fc.constant(toXml(buffer, { indent: 1 })));
/** With `depth: 0`, what follows a root is read as the next document's, and so as XML 1.0. */
const endsAlikeIn10 = (text) => !/version=.1\.1[^]*[\x85\u2028][^/]*$/.test(text);
const inChunks = (buffers) =>
  buffers
    .chain(laidOut)
    .filter(endsAlikeIn10)
    .chain((text) => chunked(Buffer.from(text)));

const textOf = async (stream) => Buffer.concat(await collect(stream)).toString("latin1");
const same = (record) => record;

async function* promptly(items) {
  yield* items;
}

async function* slowly(items) {
  for (const [at, item] of items.entries()) {
    if (at % Math.ceil(items.length / 4) === 0) await new Promise((go) => setTimeout(go, 2));
    yield item;
  }
}

async function expectIdentity(source, chunks, read, how, write) {
  const parsed = parseXml(Buffer.concat(chunks), read);
  const expected = await outcomeOf(() => textOf(toXmlStream(parsed, write)));
  const actual = await outcomeOf(() =>
    textOf(toXmlStream(transformXml(source, { ...read, ...how }, same), write)),
  );
  expect(actual.value ?? actual.error.code).toBe(expected.value ?? expected.error.code);
}

law(
  "the identity gives what the parsed document does, under any options",
  [inChunks(documents), readOptions, selection, writeOptions],
  (chunks, read, how, write) => expectIdentity(promptly(chunks), chunks, read, how, write),
);

law(
  "and so for a fragment",
  [inChunks(xmlForest()), selection, writeOptions],
  (chunks, how, write) =>
    expectIdentity(chunks, chunks, { fragment: true, namespaces: { q: "urn:q" } }, how, write),
);

law(
  "and however the output is cut, by size or by a slow source, unless it is indented",
  [inChunks(documents), selection, some(unindented), tunings],
  (chunks, how, write, tuned) =>
    withKernel(
      kernelSwitch.isOn,
      () => expectIdentity(slowly(chunks), chunks, {}, how, write),
      tuned,
    ),
);

law(
  "indenting on a guess adds and drops only whitespace",
  [inChunks(documents), selection],
  async (chunks, how) => {
    const stream = () => toXmlStream(transformXml(chunks, how, same), { indent: 1 });
    const bytes = await withKernel(kernelSwitch.isOn, () => collect(stream()), {
      fragmentWords: 1,
    });
    const squeezed = (all) =>
      JSON.stringify(parseXml(Buffer.concat(all))).replace(/\s|\\[nt]|&#13;/g, "");
    expect(squeezed(bytes)).toBe(squeezed(chunks));
  },
);

law(
  "the function is given the pieces that splitXml yields",
  [inChunks(documents), selection],
  async (chunks, how) => {
    const given = [];
    await collect(toXmlStream(transformXml(chunks, how, (record) => (given.push(record), record))));
    expect(given.map((each) => toXml(each))).toEqual(
      (await collect(splitXml(chunks, how))).map((each) => toXml(each)),
    );
  },
);

const values = fc.array(
  fc.oneof(
    xmlText(),
    xmlElement({ maxDepth: 2 }),
    xmlForest({ maxDepth: 1 }),
    fc.nat(),
    fc.constant(undefined),
  ),
);
const LAZY = [
  same,
  (items) => items.values(),
  promptly,
  (items) => Promise.resolve(items.map(async (item) => item)),
  (items) => ReadableStream.from(items),
  (items) => xmlStream`${items}`,
];

law(
  "xmlStream gives what xml does, however its values arrive",
  [values, values, fc.constantFrom(...LAZY), xmlText(), writeOptions],
  async (first, second, lazy, text, write) => {
    const page = (tag, inner, wrap) =>
      tag.with({
        "": "urn:a",
        p: "urn:p",
      })`<r k=${text}>${wrap(first)}${inner`<i>${wrap(second)}</i>`}<p:e/></r>`;
    const expected = await outcomeOf(() =>
      Buffer.from(toXmlBytes(page(xml, xml, same), write)).toString("latin1"),
    );
    expect(
      await outcomeOf(() => textOf(toXmlStream(page(xmlStream, xmlStream, lazy), write))),
    ).toEqual(expected);
  },
);
