import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { parseXml, toXml, XmlError } from "xml-stream-buffer";
import {
  FastInfosetDecoder,
  parseFastInfoset,
  toFastInfoset,
  Vocabulary,
} from "xml-stream-buffer/fi";
import { diff, xmlDocument } from "xml-stream-buffer/testing";
import { logOf } from "../support.js";
import { corpus, data, describeWith, json, program, run, temporaryFolder } from "./support.js";

const JAR = "/usr/share/java/FastInfoset.jar";
const read = (...path) => readFileSync(data("fast-infoset", ...path));
const spellOut = ({ stem, count }, isName) =>
  Array.from({ length: count }, (_, at) => (isName ? ["", "", stem + (at + 1)] : stem + (at + 1)));

function vocabularyFrom(uri, tables) {
  const lists = Object.entries(tables).map(([name, entries]) => [
    name,
    Array.isArray(entries) ? entries : spellOut(entries, /^(element|attribute)Names$/.test(name)),
  ]);
  return new Vocabulary(uri, Object.fromEntries(lists));
}

const ALGORITHMS = [
  { uri: "urn:example:fi:dotted", toText: (octets) => octets.join(".") },
  { uri: "urn:example:fi:reversed", toText: (octets) => Buffer.from(octets.reverse()).toString() },
];

describeWith("the Fast Infoset vectors", [data("fast-infoset/vectors")], () => {
  const index = json("fast-infoset/vectors/index.json");
  const built = new Map();
  const vocabulariesOf = (uri) =>
    uri === undefined
      ? []
      : [built.get(uri) ?? built.set(uri, vocabularyFrom(uri, index.vocabularies[uri])).get(uri)];
  const itemsOf = (buffer, type) => [...buffer.events()].filter((event) => event.type === type);
  const withNulls = (items) =>
    items.map((item) => ({ publicId: null, systemId: null, ...JSON.parse(JSON.stringify(item)) }));

  it.each(index.vectors)(
    "$name",
    ({ name, expect: verdict, xml, policy, document, externalVocabulary, ...settings }) => {
      const bytes = read("vectors", `${name}.finf`);
      const additionalData = [];
      const onAdditionalData = ({ id, data }) =>
        additionalData.push({ id, hex: Buffer.from(data).toString("hex") });
      const options = {
        ...settings,
        vocabularies: vocabulariesOf(externalVocabulary),
        algorithms: ALGORITHMS,
        onAdditionalData,
      };
      if (verdict === "reject") {
        expect(() => parseFastInfoset(bytes, options)).toThrow(XmlError);
        return;
      }
      const decoder = new FastInfosetDecoder({ ...options, onAdditionalData: undefined });
      const streamed = Array.from(bytes).flatMap((byte) => decoder.write(Uint8Array.of(byte)));
      decoder.end();
      const buffers = xml.length === 1 ? [parseFastInfoset(bytes, options)] : streamed;
      expect(streamed.map((buffer) => logOf(buffer))).toEqual(
        buffers.map((buffer) => logOf(buffer)),
      );
      expect(buffers).toHaveLength(xml.length);
      for (const [at, buffer] of buffers.entries()) {
        const expected = parseXml(read("vectors", xml[at]), settings);
        const doctypesOf = (source) =>
          itemsOf(source, "doctype").map(({ doctype }) => ({
            ...doctype,
            internalSubset: undefined,
          }));
        for (const form of [
          buffer,
          parseXml(toXml(buffer), settings),
          parseFastInfoset(
            toFastInfoset(buffer, { ...settings, dialect: settings.dialect ?? "standard" }),
            options,
          ),
        ]) {
          expect(diff(expected, form)).toBeUndefined();
          expect([doctypesOf(form), itemsOf(form, "cdata")]).toEqual([
            doctypesOf(expected),
            itemsOf(expected, "cdata"),
          ]);
        }
        if (policy) {
          expect(
            Buffer.from(
              toFastInfoset(expected, {
                indexLimit: policy.limit,
                utf16: policy.literals === "utf-16",
              }),
            ),
          ).toEqual(bytes);
        }
      }
      const { version, standalone, encoding } = buffers[0].reader().info;
      const { notations = [], unparsedEntities = [] } =
        itemsOf(buffers[0], "doctype")[0]?.doctype ?? {};
      const references = new Map(
        itemsOf(buffers[0], "entityReference").map(({ reference }) => [reference.name, reference]),
      );
      expect({
        version,
        standalone,
        additionalData,
        characterEncodingScheme: encoding,
        notations: withNulls(notations),
        unparsedEntities: withNulls(unparsedEntities),
        entityReferences: withNulls([...references.values()]),
      }).toMatchObject(document ?? {});
    },
  );
});

describeWith("the X3D files", [data("fast-infoset/public")], () => {
  const index = json("fast-infoset/public/index.json");
  it.each(index.files)("$file", ({ file, xml, externalVocabulary: uri, dialect }) => {
    const vocabulary = vocabularyFrom(uri, index.vocabularies[uri]);
    const algorithms = vocabulary.tables.algorithms.map((uri) => ({
      uri,
      toText: (octets) => `raw:${uri}:${Buffer.from(octets).toString("hex")}`,
    }));
    const buffer = parseFastInfoset(read("public", file), {
      vocabularies: [vocabulary],
      dialect,
      algorithms,
    });
    expect(diff(parseXml(read("public", xml)), buffer)).toBeUndefined();
  });
});

describeWith("Annex D", [data("fast-infoset/annex-d")], () => {
  const vocabulary = vocabularyFrom(
    ...Object.entries(json("fast-infoset/annex-d/vocabulary.json"))[0],
  );
  it.each([
    ["UBL-example.finf", undefined],
    ["UBL-example-refvocab.finf", vocabulary],
  ])("%s", (file, external) => {
    const order = parseXml(read("annex-d/UBL-example.xml"), { dropComments: true });
    expect(
      diff(order, parseFastInfoset(read("annex-d", file), { vocabularies: [vocabulary] })),
    ).toBeUndefined();
    expect(
      Buffer.from(
        toFastInfoset(order, { vocabulary: external, indexLimit: 6, dropDeclaration: true }),
      ),
    ).toEqual(read("annex-d", file));
  });
});

describeWith(
  "Java's library",
  [data("fast-infoset/FiOracle.java"), data("corpus"), JAR, program("java")],
  () => {
    const folder = temporaryFolder();
    // Java's XML parser has the fourth edition's names.
    const generated = fc.sample(xmlDocument({ names: ["a", "b", "é", "名前", "__proto__"] }), {
      seed: 1,
      numRuns: 300,
    });
    const real = corpus().map(({ bytes }) => parseXml(bytes));
    const buffers = [...real, ...generated];

    function throughJava(mode, inputs, from, to) {
      mkdirSync(join(folder, mode));
      inputs.forEach((input, at) => writeFileSync(join(folder, mode, `${at}.${from}`), input));
      const report = run("java", [
        "-cp",
        JAR,
        data("fast-infoset/FiOracle.java"),
        mode,
        join(folder, mode),
        join(folder, `${mode}d`),
      ]);
      expect(report).toContain(" 0 failed");
      return inputs.map((_, at) => readFileSync(join(folder, `${mode}d`, `${at}.${to}`)));
    }

    it("reads what we write", () => {
      const written = buffers.map((buffer) => toFastInfoset(buffer));
      for (const [at, xml] of throughJava("decode", written, "finf", "xml").entries()) {
        const difference = diff(parseFastInfoset(written[at], { dialect: "java" }), parseXml(xml));
        // Java 17 does not always write the fewest digits that identify a number.
        const asFloats = (text) =>
          text?.replace(/\d+\.\d+(E-?\d+)?/g, (digits) => Number(digits).toPrecision(5));
        expect(asFloats(difference?.actual)).toBe(asFloats(difference?.expected));
      }
    });

    it("writes what we read, and for the corpus no less of it", () => {
      const written = throughJava(
        "encode",
        buffers.map((buffer) => toXml(buffer)),
        "xml",
        "finf",
      );
      for (const [at, bytes] of written.entries()) {
        expect(diff(buffers[at], parseFastInfoset(bytes))).toBeUndefined();
      }
      for (const [at, buffer] of real.entries()) {
        expect(toFastInfoset(buffer, { dropDeclaration: true }).length).toBeLessThanOrEqual(
          written[at].length,
        );
      }
    });
  },
);
