/** @module-tag slow */
import { describe, expect, it } from "vitest";
import { XmlBuilder } from "xml-stream-buffer";
import { parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { inSmallHeap } from "../store/small-heap.js";
import { codeOf } from "../support.js";

describe("within the default limits, and a heap of 256 MB,", () => {
  it.each([
    ["whole", (xml, bytes) => xml.parseXml(bytes)],
    [
      "in chunks",
      (xml, bytes) =>
        xml.parseXmlStream(
          Array.from({ length: (bytes.length >> 16) + 1 }, (_, at) =>
            bytes.subarray(at << 16, (at + 1) << 16),
          ),
        ),
    ],
  ])("an attachment of 100 MiB is read %s", (_, parse) => {
    const lines = Math.ceil((100 * 2 ** 20) / 57);
    const length = inSmallHeap(
      async (xml, parse, lines) => {
        const base64 = Buffer.alloc(78 * lines, `${"QUJD".repeat(19)}\r\n`);
        const bytes = Buffer.concat([Buffer.from("<a>"), base64, Buffer.from("</a>")]);
        return (await parse(xml, bytes)).text().length;
      },
      parse,
      lines,
    );
    expect(length).toBe(77 * lines);
  });

  it("our own Fast Infoset of many declarations of a long URI is read", () => {
    const isSame = inSmallHeap((xml) => {
      const children = Buffer.alloc(600_000 * 182, `<a xmlns="${"u".repeat(169)}"/>`);
      const buffer = xml.parseXml(
        Buffer.concat([Buffer.from("<r>"), children, Buffer.from("</r>")]),
      );
      return xml.parseFastInfoset(xml.toFastInfoset(buffer)).equals(buffer);
    });
    expect(isSame).toBe(true);
  });
});

it("reads our own Fast Infoset of 21 million booleans", () => {
  const value = new Array(21_000_000).fill(true);
  const built = new XmlBuilder().start("a").typedValue({ type: "boolean", value }).end().finish();
  let length;
  parseFastInfoset(toFastInfoset(built)).replay({
    typedValue: (typed) => (length = typed.value.length),
  });
  expect(length).toBe(value.length);
});

describe("past a default limit, a heap of 256 MB is enough to refuse", () => {
  const chain = (count, value) =>
    Array.from({ length: count }, (_, at) => `<!ENTITY e${at + 1} "${value(`&e${at};`)}">`).join(
      "",
    );
  const laughs = `<!DOCTYPE a [<!ENTITY e0 "ha">${chain(12, (inner) => inner.repeat(10))}]>`;

  it.each([
    ["maxDepth", "elements", "", "<a>"],
    ["maxDepth", "elements with declarations", "", '<a xmlns:p#="urn:#">'],
    ["maxAttributes", "attributes", "<a", ' k#=""'],
    ["maxAttributes", "declarations", "<a", ' xmlns:p#="urn:#"'],
    ["maxNameLength", "a name", "<", "a"],
    ["maxTextLength", "text", "<a>", "x"],
    ["maxTextLength", "a value", '<a k="', "x"],
    ["maxTextLength", "a comment", "<a><!--", "x"],
    ["maxTextLength", "a DOCTYPE", "<!DOCTYPE a [", " "],
    ["maxExpansion", "entities", `${laughs}<a>`, "&e12;"],
    [
      "maxExpansion",
      "defaults",
      `<!DOCTYPE a [<!ATTLIST b k CDATA "${"x".repeat(999)}">]><a>`,
      "<b/>",
    ],
    [
      "maxEntityDepth",
      "entities",
      `<!DOCTYPE a [<!ENTITY e0 "">${chain(101, String)}]><a>`,
      "&e101;",
    ],
  ])("%s, in %s without end", (limit, _, head, unit) => {
    const message = inSmallHeap(
      (xml, head, unit) => {
        function* endless() {
          yield Buffer.from(head);
          const same = Buffer.from(unit.repeat(Math.ceil(65_536 / unit.length)));
          for (let count = 0; ;) {
            yield unit.includes("#")
              ? Buffer.from(xml.list(4096, () => unit.replaceAll("#", count++)))
              : same;
          }
        }
        return xml.parseXmlStream(endless()).catch((error) => error.message);
      },
      head,
      unit,
    );
    expect(message).toContain(`limits.${limit}`);
  });
});

it("refuses adjacent text that no string can hold", () => {
  const [builder, part] = [new XmlBuilder().start("a"), "x".repeat(100_000_000)];
  const overfill = () => {
    for (let count = 0; count < 6; count++) builder.text(part);
    builder.end();
  };
  expect(codeOf(overfill)).toBe("limit-exceeded");
});
