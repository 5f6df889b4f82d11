// The kernel that writes gives the very bytes that the TypeScript does.
import fc from "fast-check";
import { expect } from "vitest";
import * as core from "xml-stream-buffer";
import { xmlText } from "xml-stream-buffer/testing";
import { withKernel } from "../test/kernel/support.js";
import { collect, withFragmentWords } from "../test/support.js";
import { anyBuffer, fragmentWords, law, outcomeOf } from "./support.js";

const { parseXml, toXml, xml, XmlBuilder } = core;

const some = (options) => fc.record(options, { requiredKeys: [] });
const xmlOptions = some({
  declaration: fc.boolean(),
  indent: fc.constantFrom(2, "\t", 0, 17),
  lineEnd: fc.constantFrom("\n", "\r\n"),
  selfClose: fc.boolean(),
  namespaces: fc.constantFrom({ p: "urn:a" }, { "": "urn:a" }),
  encoding: fc.constantFrom("utf-8", "utf-16", "latin1"),
});
const canonicalOptions = some({
  exclusive: fc.boolean(),
  comments: fc.boolean(),
  inclusivePrefixes: fc.subarray(["p", "q", "#default", "xml"]),
  inheritXmlAttributes: fc.boolean(),
});
const keyOptions = some({
  ignorePrefixes: fc.boolean(),
  ignoreComments: fc.boolean(),
  ignoreWhitespace: fc.boolean(),
  ignoreIndentation: fc.boolean(),
});
const allOptions = fc.tuple(
  xmlOptions,
  canonicalOptions,
  keyOptions,
  fc.array(fc.nat(), { maxLength: 2 }),
);

const hex = (bytes) => Buffer.from(bytes).toString("hex");

async function expectSameBothWays(buffer, [asXml, asCanonical, asKey, picks]) {
  const marks = [...buffer.children()].flatMap((child) => [
    child,
    child.content(),
    ...child.children(),
  ]);
  const omit = marks.length === 0 ? [] : picks.map((pick) => marks[pick % marks.length]);
  const works = [
    () => toXml(buffer, asXml),
    () => hex(core.toXmlBytes(buffer, asXml)),
    async () => (await collect(core.toXmlStream(buffer, asXml))).map(hex).join(""),
    () => core.toCanonicalXml(buffer, { ...asCanonical, omit }),
    () => core.cacheKey(buffer, { ...asKey, omit }),
  ];
  for (const work of works) {
    const expected = await withKernel(false, () => outcomeOf(work));
    expect(await withKernel(true, () => outcomeOf(work))).toEqual(expected);
  }
}

const inFragmentsOf = (words, buffer) =>
  withFragmentWords(words, () => {
    const builder = new XmlBuilder();
    buffer.replay(builder.handler);
    return builder.finish();
  });

law(
  "on documents, marks and forests, at any fragment size",
  [anyBuffer, fragmentWords, allOptions],
  async (buffer, words, options) => {
    const cut = inFragmentsOf(words, buffer);
    for (const each of [buffer, cut, cut.child()?.content() ?? cut]) {
      await expectSameBothWays(each, options);
    }
  },
);

law("on indented documents", [anyBuffer, fragmentWords, allOptions], (buffer, words, options) => {
  const text = toXml(buffer, { indent: 2 });
  const parsed = withFragmentWords(words, () =>
    parseXml(text, { fragment: buffer.kind === "forest" }),
  );
  return expectSameBothWays(parsed, options);
});

/** Around a vector, two vectors, a value that is an object, and a fragment's text. */
const lengths = fc.tuple(fc.constantFrom(16, 32, 16_384, 32_768), fc.integer({ min: -9, max: 1 }));

law(
  "on values that span every edge",
  [xmlText(), fc.constantFrom("x", "é", "日", "😀", "<", "]"), lengths, allOptions],
  (text, filler, [edge, offset], options) => {
    const value = filler.repeat((edge + offset) / filler.length) + text;
    const builder = new XmlBuilder().start("a", { k: value, b: text }).text(value).cdata(value);
    return expectSameBothWays(builder.start("b", { k: value }).end().end().finish(), options);
  },
);

const list = (length, item) => Array.from({ length }, (_, at) => item(at)).join("");
const CROWDED = [
  `<b${list(300, (at) => ` k${(at * 7) % 300}="${at}"`)}/>`,
  `<b${list(300, (at) => ` xmlns:p${at}="u${at}"`)}><p7:c/></b>`,
  `<b${list(3000, (at) => ` k${at}=""`)}/>`,
  `<b${list(200, (at) => ` k${at}="${"&quot;".repeat(2000)}"`)}/>`,
  `<${"n".repeat(600)} xmlns:q="${"u".repeat(600)}" q:k=""/>`,
  `<b 𐐀="" \uf900="" xmlns:𐐀="u" xmlns:\uf900="u&#9;"/>`,
  list(5000, (at) => `<b xmlns:p="u${at % 2}">`) + "</b>".repeat(5000),
  list(12_000, (at) => `<${"n".repeat(60)}${at}/>`),
].map((inside) =>
  parseXml(`<p:a xmlns:p="u" xmlns="d">\n<c/>\n<p:c k="1">${inside}<c/></p:c><p:c/></p:a>`),
);

law(
  "on what is too much for the kernel",
  [fc.nat(12 * CROWDED.length), allOptions],
  (pick, options) => expectSameBothWays(CROWDED[pick] ?? xml`<a/>`, options),
);

law("when two streams take turns", [xmlOptions, xmlOptions], async (...options) => {
  const buffers = ["a", "b"].map((name) =>
    parseXml(`<r>${`<${name}>${"é".repeat(999)}</${name}>`.repeat(80)}</r>`),
  );
  const chunks = await Promise.all(
    buffers.map((one, at) => collect(core.toXmlStream(one, options[at]))),
  );
  for (const [at, buffer] of buffers.entries()) {
    expect(Buffer.concat(chunks[at]).equals(core.toXmlBytes(buffer, options[at]))).toBe(true);
  }
});
