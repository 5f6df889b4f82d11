import { createHash } from "node:crypto";
import { expect, it } from "vitest";
import { cacheKey, pack, parseXml, toCanonicalXml, unpack, xml } from "xml-stream-buffer";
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
