import fc from "fast-check";
import { expect, it } from "vitest";
import { parseXml, parseXmlStream } from "xml-stream-buffer";
import { errorOf, hex, utf8 } from "../support.js";

const declaring = (label, digits) =>
  Buffer.concat([utf8(`<?xml version="1.0" encoding="${label}"?><a>`), hex(digits), utf8("</a>")]);

it.each([
  ["Big5-HKSCS", "9D EF", "\u5605"],
  ["Big5-HKSCS", "88 62", "\u00ca\u0304"],
  ["Big5-HKSCS", "87 45", "\u{27267}"],
  ["windows-949", "8C 63", "\ub620"],
  ["euc-kr", "A2 E6", "\u20ac"],
  ["EUC-JP", "8F B0 A1 8E B1", "\u4e02\uff71"],
  ["Shift_JIS", "93 FA 5C", "\u65e5\\"],
  ["ISO-2022-JP", "1B 24 42 46 7C 1B 28 42", "\u65e5"],
  ["GB18030", "84 31 A4 37 90 30 81 30", "\ufffd\u{10000}"],
  ["Shift_JIS", "81 60 93 81 60 81 92", "\u301c\u5200`\xa3"],
  ["windows-31j", "81 60 F9 FC", "\uff5e\ue757"],
  ["EUC-JP", "8F A2 B7 A1 C1 8F B0 A1 C1 C1", "\uff5e\u301c\u4e02\u758f"],
  ["ISO-2022-JP", "1B 24 42 21 41 1B 28 42", "\u301c"],
  ["euc-kr", "A2 E8", "\u327e"],
  ["GB2312", "A1 A4", "\u30fb"],
  ["GB18030", "90 30 81 30 A3 A0", "\u{10000}\ue5e5"],
  ["Big5-HKSCS", "A2 44", "\xa5"],
  ["windows-950", "C6 A1", "\uf6b1"],
  ["ISO8859_1", "E9", "é"],
  ["CP936", "D6 D0", "\u4e2d"],
  ["IBM850", "82", "é"],
  ["cp437", "E1", "ß"],
  ["ISO-8859-16", "AA", "\u0218"],
])("reads %s %s, whole or a byte at a time", async (label, digits, text) => {
  const bytes = declaring(label, digits);
  expect(parseXml(bytes).text()).toBe(text);
  expect((await parseXmlStream(Array.from(bytes, (byte) => Uint8Array.of(byte)))).text()).toBe(
    text,
  );
});

it.each([
  ["windows-1252", "81"],
  ["Big5", "A4 20"],
  ["euc-kr", "B0"],
  ["GBK", "FF"],
  ["GB18030", "81 30 81"],
  ["Shift_JIS", "85 40"],
  ["IBM857", "D5"],
])("refuses %s %s, and does not suggest the encoding that was declared", (label, digits) => {
  const { code, reason } = errorOf(() => parseXml(declaring(label, digits)));
  expect(code).toBe("invalid-encoding");
  expect(reason.toLowerCase()).not.toContain(`such as ${label.toLowerCase()}`);
});

it.each([
  ["gbk", "81 20 31 30", "\ufffd 10"],
  ["windows-949", "81 20 31", "\ufffd 1"],
  ["euc-jp", "FF B0 A1 C1 A1", "\ufffd亜繊"],
  ["shift_jis", "FD 88 9F 81 60", "\ufffd亜\u301c"],
  ["gb18030", "84 31 A4 37 FF B0 A3 A0 A1", "\ufffd\ufffd埃牎"],
])("repairs %s %s, and loses nothing beside the fault", (encoding, digits, text) => {
  const bytes = Buffer.concat([utf8("<a>"), hex(digits), utf8("</a>")]);
  expect(parseXml(bytes, { encoding, recover() {} }).text()).toBe(text);
});

it.each(["shift_jis", "euc-jp", "euc-kr", "gbk", "gb18030", "big5-hkscs"])(
  "repairs any bytes of %s alike, wherever the chunks end",
  async (encoding) => {
    const byte = fc.oneof(fc.integer({ min: 0x80, max: 0xff }), fc.constantFrom(0x20, 0x31, 0x60));
    const options = { encoding, recover() {} };
    const law = fc.asyncProperty(
      fc.array(byte, { maxLength: 12 }),
      fc.nat(16),
      async (body, cut) => {
        const bytes = Buffer.concat([utf8("<a>"), Buffer.from(body), utf8("</a>")]);
        const chunks = [bytes.subarray(0, cut), bytes.subarray(cut)];
        expect((await parseXmlStream(chunks, options)).text()).toBe(
          parseXml(bytes, options).text(),
        );
      },
    );
    await fc.assert(law, { seed: 1, numRuns: 500 });
  },
);
