import fc from "fast-check";
import { Document } from "slimdom";
import { expect } from "vitest";
import {
  pack,
  parseXml,
  toCanonicalXml,
  toXml,
  toXmlStream,
  parseXmlStream,
  unpack,
  XmlBuilder,
} from "xml-stream-buffer";
import { fromDom, toDom } from "xml-stream-buffer/dom";
import { buildVocabulary, parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { diff, xmlDocument, xmlForest, xmlSpelling } from "xml-stream-buffer/testing";
import { build } from "../src/testing/buffers.js";
import { modelDocument, modelForest } from "../src/testing/model.js";
import { typedValuesOf, utf8, withFragmentWords } from "../test/support.js";
import { anyBuffer, fragmentWords, inEitherVersion, law, plainTree, treeOf } from "./support.js";

const asForest = (buffer) => ({ fragment: buffer.kind === "forest" });

const TRIPS = {
  text: (buffer) => parseXml(toXml(buffer), asForest(buffer)),
  bytes: (buffer) => parseXml(utf8(toXml(buffer)), asForest(buffer)),
  fastInfoset: (buffer) =>
    parseFastInfoset(toFastInfoset(buffer, asForest(buffer)), asForest(buffer)),
  snapshot: (buffer) => unpack(pack(buffer)),
  sharedSnapshot: (buffer) => unpack(pack(buffer, { shared: true })),
  detach: (buffer) => buffer.detach(),
  append: (buffer) => new XmlBuilder(buffer.reader().info).append(buffer).finish(),
  builder(buffer) {
    const builder = new XmlBuilder();
    buffer.replay(builder.handler);
    return builder.finish();
  },
  dom(buffer) {
    const document = Object.assign(new Document(), { xmlVersion: buffer.reader().info.version });
    const fragment = document.createDocumentFragment();
    toDom(buffer, fragment);
    return fromDom(fragment);
  },
};

const model = inEitherVersion((constraints) =>
  fc
    .oneof(modelDocument(constraints), modelForest(constraints))
    .map((nodes) => ({ nodes, constraints })),
);

for (const [name, first] of Object.entries(TRIPS)) {
  law(
    `${name}, then any other form, keeps the tree at any fragment size`,
    [model, fragmentWords],
    ({ nodes, constraints }, words) => {
      withFragmentWords(words, () => {
        const original = build(nodes, constraints);
        const once = first(original);
        const expected = plainTree(nodes);
        for (const second of Object.values(TRIPS)) expect(treeOf(second(once))).toEqual(expected);
        expect([once.equals(original), diff(original, once)]).toEqual([true, undefined]);
      });
    },
  );
}

law("streams keep the tree", [anyBuffer], async (buffer) => {
  expect(treeOf(await parseXmlStream(toXmlStream(buffer), asForest(buffer)))).toEqual(
    treeOf(buffer),
  );
});

law(
  "every spelling has the same tree and canonical form",
  [anyBuffer.chain((buffer) => fc.tuple(fc.constant(buffer), xmlSpelling(buffer)))],
  ([buffer, text]) => {
    const parsed = parseXml(text, asForest(buffer));
    expect(treeOf(parsed)).toEqual(treeOf(buffer));
    expect(toCanonicalXml(parsed, { comments: true })).toBe(
      toCanonicalXml(buffer, { comments: true }),
    );
  },
);

law(
  "canonical XML is its own canonical form",
  [xmlDocument(), fc.record({ exclusive: fc.boolean(), comments: fc.boolean() })],
  (buffer, options) => {
    const canonical = toCanonicalXml(buffer, options);
    expect(toCanonicalXml(parseXml(canonical), options)).toBe(canonical);
  },
);

law("indenting changes only whitespace", [xmlDocument(), fc.nat(3)], (buffer, indent) => {
  expect(
    diff(buffer, parseXml(toXml(buffer, { indent })), { ignoreWhitespace: true }),
  ).toBeUndefined();
});

law(
  "equals and diff agree with the plain tree",
  Array(2).fill(xmlForest({ maxDepth: 2, maxWidth: 1, names: ["a"], kinds: ["element"] })),
  (left, right) => {
    const same = JSON.stringify(treeOf(left)) === JSON.stringify(treeOf(right));
    expect([left.equals(right), diff(left, right) === undefined]).toEqual([same, same]);
  },
);

const settings = fc.record(
  {
    utf16: fc.boolean(),
    useAlphabets: fc.boolean(),
    finfDeclaration: fc.boolean(),
    indexLimit: fc.constantFrom(32, 0, 2, 1000),
    maxIndexedCharacters: fc.constantFrom(1e6, 10),
    dialect: fc.constant("standard"),
  },
  { requiredKeys: [] },
);

law(
  "Fast Infoset keeps typed values, under any settings and vocabularies",
  [anyBuffer, inEitherVersion(xmlDocument), settings, fc.nat(3)],
  (buffer, other, options, use) => {
    const external = buildVocabulary("urn:v", { samples: [other, buffer] });
    const vocabularies = {
      vocabulary: use & 1 ? external : undefined,
      initialVocabulary:
        use & 2 ? buildVocabulary("unused", { samples: [buffer, buffer] }) : undefined,
    };
    const bytes = toFastInfoset(buffer, { ...options, ...vocabularies, ...asForest(buffer) });
    const decoded = parseFastInfoset(bytes, { vocabularies: [external], ...asForest(buffer) });
    expect(treeOf(decoded)).toEqual(treeOf(buffer));
    expect(typedValuesOf(decoded)).toEqual(
      typedValuesOf(buffer).filter(({ value }) => value.length > 0),
    );
  },
);
