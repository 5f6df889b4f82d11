import { describe, expect, it } from "vitest";
import { parseXml, parseXmlStream, splitXml, XmlError } from "xml-stream-buffer";
import { dtd } from "xml-stream-buffer/dtd";
import { collect, errorOf, utf8 } from "../../support.js";
import { CASES } from "./validity-cases.js";

const chunksOf = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
    bytes.subarray(at * size, (at + 1) * size),
  );

describe.each(Object.entries(CASES))("%s", (_, cases) => {
  it.each(cases)("$title", async ({ xml, faults, files, isLexical }) => {
    const resolveEntity = ({ systemId }) => files?.[systemId];
    async function violationsIn(read) {
      const found = [];
      const validate = dtd({ resolveEntity, onInvalid: (violation) => found.push(violation) });
      await read({ resolveEntity, validate });
      return found;
    }
    const expected = faults.map((fault) => expect.stringContaining(fault));
    const reasonsOf = (found) => found.map(({ reason }) => reason);
    const messagesOf = (found) => found.map(({ message }) => message);

    const plain = parseXml(xml, { resolveEntity });
    const found = await violationsIn((options) => {
      expect(parseXml(xml, options).equals(plain)).toBe(true);
    });
    expect(reasonsOf(found)).toEqual(expected);
    for (const violation of found) {
      expect(violation).toBeInstanceOf(XmlError);
      expect(violation).toMatchObject({ code: "not-valid", line: expect.any(Number) });
    }

    const strictly = () => parseXml(xml, { resolveEntity, validate: dtd() });
    if (faults.length === 0) expect(strictly().equals(plain)).toBe(true);
    else expect(errorOf(strictly).message).toContain(found[0].message);

    const reads = [
      (options) => parseXml(xml, { ...options, dropComments: true, dropWhitespace: true }),
      ...[1, 2, 3, 7, 64].flatMap((size) => [
        (options) => parseXmlStream(chunksOf(utf8(xml), size), options),
        (options) => collect(splitXml(chunksOf(utf8(xml), size), { ...options, select: "b" })),
      ]),
    ];
    for (const read of reads) {
      expect(messagesOf(await violationsIn(read))).toEqual(messagesOf(found));
    }

    const checked = await violationsIn(({ validate }) => validate.check(plain));
    expect(reasonsOf(checked)).toEqual(isLexical ? [] : expected);
  });
});
