import { expect, it } from "vitest";
import { parseXml, toXml, XmlError } from "xml-stream-buffer";
import { buildVocabulary, parseFastInfoset, toFastInfoset, Vocabulary } from "xml-stream-buffer/fi";
import { codeOf } from "../support.js";

const LONG = "urn:example:a-value-longer-than-the-usual-index-limit";
const sample = (id) =>
  parseXml(
    `<p:r xmlns:p="u" xml:lang="en" id="${id}"><?t d?><!--c--><a>x</a><b k="${LONG}"/><b/><![CDATA[s]]></p:r>`,
  );
const vocabulary = buildVocabulary("urn:v", { samples: [sample(1), sample(2)] });

it("ranks what samples repeat, and leaves out what they do not", () => {
  expect(vocabulary.toJSON()).toEqual({
    uri: "urn:v",
    prefixes: ["p"],
    namespaceNames: ["u"],
    localNames: ["r", "lang", "id", "a", "b", "k"],
    otherNCNames: ["t"],
    attributeValues: ["en", LONG],
    characterChunks: ["x"],
    otherStrings: ["d", "c"],
    elementNames: [
      ["", "", "b"],
      ["p", "u", "r"],
      ["", "", "a"],
    ],
    attributeNames: [
      ["xml", "http://www.w3.org/XML/1998/namespace", "lang"],
      ["", "", "id"],
      ["", "", "k"],
    ],
  });
});

it("reads declarations, enumerations and defaults from schemas", () => {
  const schema =
    parseXml(`<s:schema xmlns:s="http://www.w3.org/2001/XMLSchema" xmlns:t="u" targetNamespace="u" attributeFormDefault="qualified">
    <s:element name="r"><s:complexType><s:sequence><s:element name="local" default="d"/><s:element ref="t:r"/></s:sequence>
    <s:attribute name="k" fixed="f"/><s:attribute name="plain" form="unqualified"/></s:complexType></s:element>
    <s:simpleType><s:restriction><s:enumeration value="e"/></s:restriction></s:simpleType><other/></s:schema>`);
  expect(buildVocabulary("v", { schemas: [schema] }).tables).toMatchObject({
    elementNames: [
      ["", "u", "r"],
      ["t", "u", "r"],
      ["", "", "local"],
    ],
    attributeNames: [
      ["t", "u", "k"],
      ["", "", "plain"],
    ],
    attributeValues: ["f", "e"],
    characterChunks: ["d", "e"],
  });
  expect(
    buildVocabulary("v", { samples: [sample(1)], schemas: [schema] }).tables.attributeNames,
  ).toContainEqual(["p", "u", "k"]);
  expect(() => buildVocabulary("v", { schemas: [sample(1)] })).toThrow(TypeError);
});

it("shrinks messages, survives JSON, and is not changed by use", () => {
  const loaded = Vocabulary.fromJSON(JSON.stringify(vocabulary));
  const bytes = toFastInfoset(sample(3), { vocabulary });
  expect(bytes.length).toBeLessThan(toFastInfoset(sample(3)).length / 2);
  for (const shared of [loaded, vocabulary, loaded]) {
    expect(toFastInfoset(sample(3), { vocabulary: shared })).toEqual(bytes);
    expect(toXml(parseFastInfoset(bytes, { vocabularies: [shared] }))).toBe(toXml(sample(3)));
  }
  expect(
    [loaded, loaded.tables, loaded.tables.prefixes, loaded.tables.elementNames[0]].every(
      Object.isFrozen,
    ),
  ).toBe(true);
});

it("travels inside a document, on top of an external one too", () => {
  const extra = Vocabulary.fromJSON({
    uri: "x",
    algorithms: ["urn:a"],
    otherURIs: ["s"],
    localNames: ["a", "a"],
    elementNames: [
      ["q", "w", "new"],
      ["", "", "a"],
      ["", "", "a"],
    ],
  });
  for (const options of [
    { initialVocabulary: vocabulary },
    { vocabulary, initialVocabulary: extra },
    { initialVocabulary: new Vocabulary("empty", {}) },
  ]) {
    expect(
      toXml(parseFastInfoset(toFastInfoset(sample(3), options), { vocabularies: [vocabulary] })),
    ).toBe(toXml(sample(3)));
  }
});

it("lends a control character only to XML 1.1", () => {
  const controls = new Vocabulary("c", { characterChunks: ["\x01"] });
  const bytes = toFastInfoset(parseXml('<?xml version="1.1"?><a>&#1;</a>'), {
    vocabulary: controls,
  });
  expect(parseFastInfoset(bytes, { vocabularies: [controls] }).text()).toBe("\x01");
  const as10 = bytes.with(Buffer.from(bytes).indexOf("1.1") + 2, 0x30);
  expect(codeOf(() => parseFastInfoset(as10, { vocabularies: [controls] }))).toBe(
    "invalid-character",
  );
});

it.each([
  [{ names: [] }, TypeError],
  [{ prefixes: "p" }, TypeError],
  [{ elementNames: [["a"]] }, TypeError],
  [{ algorithms: Array(226).fill("u") }, RangeError],
  [{ localNames: ["a b"] }, XmlError],
  [{ attributeValues: [""] }, XmlError],
  [{ alphabets: ["a"] }, XmlError],
  [{ elementNames: [["p", "", "a"]] }, XmlError],
])("refuses the tables %#", (tables, kind) => {
  expect(() => new Vocabulary("v", tables)).toThrow(kind);
});

it("must be loaded before use", () => {
  expect(() => toFastInfoset(sample(1), { vocabulary: vocabulary.toJSON() })).toThrow(/fromJSON/);
});
