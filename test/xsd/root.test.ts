import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, describe, expect, it } from "vitest";
import { parseXml, parseXmlStream, replayStream, splitXml } from "xml-stream-buffer";
import { validDocument } from "xml-stream-buffer/testing";
import { compileSchema, readSchema } from "xml-stream-buffer/xsd";

const schemaText = (content, attributes = 'targetNamespace="u"') =>
  `<schema xmlns="http://www.w3.org/2001/XMLSchema" ${attributes}>${content}</schema>`;
const SCHEMA = schemaText(
  '<element name="order"/><element name="bill"/><element name="id" type="int"/>',
);
const ID = '<id xmlns="u">1</id>';
const REASON = 'Expected the root to be "order", but found "id"';

describe("root", () => {
  const validate = compileSchema(SCHEMA, { root: "order" });

  it.each(
    Object.entries({
      parseXml: async (text) => parseXml(text, { validate }),
      parseXmlStream: (text) => parseXmlStream([...text], { validate }),
      replayStream: (text) => replayStream([text], {}, { validate }),
      splitXml: (text) => splitXml([text], { validate }).next(),
      check: async (text) => validate.check(parseXml(text)),
    }),
  )("holds in %s, for the root alone", async (_, read) => {
    await expect(read(ID)).rejects.toThrow(REASON);
    await read(`<order xmlns="u">${ID}</order>`);
  });

  it("can be given to one check, for each tree of a forest", () => {
    const forest = parseXml(`${ID}<bill xmlns="u"/><order xmlns="u"/>`, { fragment: true });
    const paths = (root) => validate.problems(forest, { root }).map(({ path }) => path);
    expect(paths(["{u}id", "bill"])).toEqual(["/order"]);
    expect(paths(undefined)).toEqual(["/id", "/bill"]);
    expect(paths("{v}id")).toHaveLength(3);
    expect(() => compileSchema(SCHEMA).check(parseXml(ID), { root: "order" })).toThrow(REASON);
    expect(() => paths([])).toThrow(RangeError);
  });

  it("is what validDocument makes", () => {
    const roots = fc.sample(validDocument(validate), { seed: 1, numRuns: 20 });
    expect(new Set(roots.map(({ name }) => name.localName))).toEqual(new Set(["order"]));
  });
});

describe("a prefix in map", () => {
  const folder = mkdtempSync(join(tmpdir(), "xsb-map-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  const [vendor, main] = [join(folder, "vendor"), join(folder, "main.xsd")];
  mkdirSync(join(vendor, "v 1"), { recursive: true });
  for (const path of ["vendor/v 1/id.xsd", "outside.xsd"]) {
    writeFileSync(join(folder, path), SCHEMA);
  }
  const reading = (address, map) => {
    const use =
      '<element name="r"><complexType><all><element ref="u:id"/></all></complexType></element>';
    writeFileSync(
      main,
      schemaText(`<import namespace="u" schemaLocation="${address}"/>${use}`, 'xmlns:u="u"'),
    );
    return () => readSchema(main, { map }).problems(parseXml(`<r>${ID}</r>`));
  };

  it("gives a folder, and the longest that has the file wins", () => {
    const map = { "http://example.org/": folder, "http://example.org/xsd/": vendor };
    expect(reading("http://example.org/xsd/v%201/id.xsd", map)()).toEqual([]);
  });

  it.each(["../outside.xsd", "%2E%2E/outside.xsd", "missing.xsd"])("does not give %s", (rest) => {
    const read = reading(`http://example.org/${rest}`, { "http://example.org/": vendor });
    expect(read).toThrow("was not found on this disk");
  });
});
