import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { cacheKey, pack, parseXml, toCanonicalXml, unpack, xml } from "xml-stream-buffer";
import { diff } from "xml-stream-buffer/matchers";
import { sha256 } from "../../src/base/platform.web.js";

// Users have stored these keys. A change to any of them is a breaking change.
it.each([
  ["<a/>", {}, "a812a69ba6858a54cefdb2fc3882e7ceb7d66aa1ed792562082872dd6ed4f921"],
  [
    '<p:a z="&#9;&quot;" xmlns:p="u" b=\'&lt;>\'>é&amp;<![CDATA[>]]>&#13;😀<!--c--><?t d?><?t?></p:a>',
    {},
    "8509a58450236ec40edfb1be8fe36382583d25a0fee4aea1ec9e2cf09e4de0de",
  ],
  [
    '<a xmlns="u"><b xmlns="u"/><c xmlns=""/></a>',
    {},
    "546233afa11b3c453ed1db5b69ad370347ef2c5dafeb6f2be36706c7011d15fe",
  ],
  [
    '<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>',
    {},
    "ebe971715be40aedd6ce8787cb4e119d8faf130e4291c86cfbe1a53c0018cb6f",
  ],
  [
    '<p:a xmlns:p="u v" p:b="1"/>',
    { ignorePrefixes: true },
    "4016404c5d50f4d00afad7486c1e44424215609ad998175929048f9170a51572",
  ],
  [
    "<a> <b>x<!--c-->y</b> </a>",
    { ignoreComments: true, ignoreWhitespace: true },
    "fc4c123e7e27a07981e65e697a526d56b10f99edefd74f75be58d7afbb3dc389",
  ],
])("the key of %s with %j never changes", (text, options, key) => {
  expect(cacheKey(parseXml(text), options)).toBe(key);
});

it("is one for a document, a mark, a forest and a snapshot of the same content", () => {
  const outer = parseXml('<r xmlns:p="u"><a>1 2</a></r>');
  const same = [
    parseXml('<?xml version="1.0"?><!DOCTYPE a><a xmlns:p="u">1&#32;<![CDATA[2]]></a>'),
    xml`<a xmlns:p="u">${{ type: "int", value: Int32Array.of(1, 2) }}</a>`,
    outer.child("a"),
    outer.content(),
    unpack(pack(outer.child("a"))),
  ];
  expect(new Set(same.map((buffer) => cacheKey(buffer))).size).toBe(1);
});

it("tells apart what exclusive canonical XML confuses", () => {
  const [left, right] = ["u", "v"].map((uri) => xml`<a xmlns:t=${uri} type="t:A"/>`);
  const exclusive = true;
  expect(toCanonicalXml(left, { exclusive })).toBe(toCanonicalXml(right, { exclusive }));
  expect(cacheKey(left)).not.toBe(cacheKey(right));
});

it.each([0, 1, 55, 56, 63, 64, 65, 40_000])("hashes %i characters alike everywhere", (length) => {
  const text = "x".repeat(length);
  const digest = (all) => createHash("sha256").update(all).digest("hex");
  expect(cacheKey(parseXml(text, { fragment: true }))).toBe(digest(text));
  expect(sha256([text])).toBe(digest(text));
  expect(sha256(["é", text, "😀"])).toBe(digest(`é${text}😀`));
});

const STORED = JSON.parse(readFileSync(new URL("../fixtures/cache-keys.json", import.meta.url)));

it.each(STORED)("keeps the keys of 0.2.0 for $part %#, under every option", (stored) => {
  const document = parseXml(stored.xml);
  const buffer = { document, mark: document.child(), forest: document.content() }[stored.part];
  for (const [names, key] of Object.entries(stored.keys)) {
    const options = Object.fromEntries(names.split(" ").map((name) => [name, true]));
    expect(cacheKey(buffer, options), names).toBe(key);
  }
});

describe("ignoreIndentation", () => {
  const options = { ignoreIndentation: true, ignoreComments: true };

  it.each([
    ["<r>\n <a>\n\t<b/>\n </a>\n <!--c-->\n</r>", "<r><a><b/></a></r>", true],
    ["<r><![CDATA[\n]]> <a/></r>", "<r><a/></r>", true],
    [
      '<r xml:space="preserve"><a xml:space="default">\n<b/></a></r>',
      '<r xml:space="preserve"><a xml:space="default"><b/></a></r>',
      true,
    ],
    ["<sep> </sep>", "<sep/>", false],
    ["<sep>\n</sep>", "<sep/>", false],
    ["<sep>\n<!--c--></sep>", "<sep/>", false],
    ["<p><b>a</b> <b>b</b></p>", "<p><b>a</b><b>b</b></p>", false],
    ["<p><b>a</b>\n<b>b</b>.</p>", "<p><b>a</b><b>b</b>.</p>", false],
    ['<r xml:space="preserve"><a>\n<b/></a></r>', '<r xml:space="preserve"><a><b/></a></r>', false],
  ])("takes %j and %j for the same: %s", (first, second, isSame) => {
    const [left, right] = [parseXml(first), parseXml(second)];
    expect(cacheKey(left, options) === cacheKey(right, options)).toBe(isSame);
    expect(diff(left, right, options) === undefined).toBe(isSame);
  });

  it("works on a forest, and heeds an xml:space outside a mark", () => {
    const keyOf = (text, part) => cacheKey(part(parseXml(text)), options);
    const content = (root) => root.content();
    expect(keyOf("<r>\n<a/>\n</r>", content)).toBe(keyOf("<r><a/></r>", content));
    const child = (root) => root.child();
    expect(keyOf('<r xml:space="preserve"><a>\n<b/></a></r>', child)).not.toBe(
      keyOf("<r><a><b/></a></r>", child),
    );
  });
});

it("leaves out the marks in omit, as if they had never been there", () => {
  const message = parseXml("<m>a<id>1</id>b<at><x/>2</at><v/></m>");
  const omit = [message.child("id"), message.child("at"), message.find("x")];
  expect(cacheKey(message, { omit })).toBe(cacheKey(parseXml("<m>ab<v/></m>")));
  expect(cacheKey(message, { omit: omit[1].content() })).toBe(
    cacheKey(parseXml("<m>a<id>1</id>b<at/><v/></m>")),
  );
  expect(() => cacheKey(message, { omit: parseXml("<id/>") })).toThrow(TypeError);
});
