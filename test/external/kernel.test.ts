import { expect, it } from "vitest";
import { parseXml, parseXmlStream, splitXml } from "xml-stream-buffer";
import { parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { cut, expectSameBothWays } from "../kernel/support.js";
import { corpus, data, describeWith, json } from "./support.js";

/** In a stream, what comes before the root is the scanner's. */
const PROLOG_BYTES = 1000;

describeWith("the kernel, on the corpus", [data("corpus")], () => {
  it.each(corpus())("takes $name, and reads it as the scanner does", async ({ bytes }) => {
    const finf = toFastInfoset(parseXml(bytes));
    // A DOCTYPE is the scanner's, and so is each token that the edge of a window cuts.
    const whole = bytes.includes("<!DOCTYPE") ? 0.99 : 1;
    for (const [way, read, least] of [
      ["a string", () => parseXml(String(bytes)), whole * bytes.length],
      ["bytes", () => parseXml(bytes), whole * bytes.length],
      [
        "chunks",
        () => parseXmlStream(cut(bytes, 65_536)),
        Math.max(1, 0.9 * (bytes.length - PROLOG_BYTES)),
      ],
      ["Fast Infoset", () => parseFastInfoset(finf), finf.length],
    ]) {
      const { error, taken } = await expectSameBothWays(async (give) => give(await read()));
      expect(error, way).toBeUndefined();
      expect(taken, way).toBeGreaterThanOrEqual(least);
    }
  });
});

describeWith("the kernel, on the W3C cases", [data("w3c/xmlconf.json")], () => {
  it("gives the scanner's events and errors, wherever it hands over", async () => {
    let taken = 0;
    for (const { id, base64 } of json("w3c/xmlconf.json")) {
      const bytes = Buffer.from(base64, "base64");
      const options = { systemId: id };
      for (const read of [
        (give) => give(parseXml(bytes, options)),
        async (give) => give(await parseXmlStream(cut(bytes, 23), options)),
        async (give) => {
          for await (const piece of splitXml([bytes], options)) give(piece);
        },
      ]) {
        taken += (await expectSameBothWays(read, { shortestRun: 1 })).taken;
      }
    }
    expect(taken).toBeGreaterThan(10_000);
  });
});
