import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { pack, parseXml, parseXmlStream } from "xml-stream-buffer";
import { toFastInfoset } from "xml-stream-buffer/fi";
import { errorOf } from "../support.js";

const latin1 = (text) => Buffer.from(text, "latin1");
const declared = (label, content) =>
  latin1(`<?xml version="1.0" encoding="${label}"?><a>${content}</a>`);
const utf32 = (text) =>
  Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
const WIDE = {
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(text, "utf16le").swap16(),
  "UTF-32LE": utf32,
  "UTF-32BE": (text) => utf32(text).swap32(),
};

describe.each(Object.entries(WIDE))("%s", (label, encode) => {
  const starts = [
    "",
    "\ufeff",
    "\n",
    `<?xml version="1.0" encoding="${label}"?>`,
    `\ufeff<?xml version="1.0" encoding="${label.slice(0, 6)}"?>`,
  ];

  it.each(starts)("is read after %j, whole or a byte at a time", async (start) => {
    const bytes = encode(`${start}<a>é😀\ufffd</a>`);
    const streamed = await parseXmlStream(Array.from(bytes, (byte) => Uint8Array.of(byte)));
    const overridden = parseXml(bytes, { encoding: label.slice(0, 6) });
    expect([parseXml(bytes).text(), streamed.text(), overridden.text()]).toEqual(
      Array(3).fill("é😀\ufffd"),
    );
  });

  it("is refused when broken, cut short or declared as something else", () => {
    for (const bytes of [
      encode("<a>\ud800</a>"),
      encode("<a/>\n").subarray(0, -1),
      encode('<?xml version="1.0" encoding="UTF-8"?><a/>'),
    ]) {
      expect(errorOf(() => parseXml(bytes))).toMatchObject({
        code: "invalid-encoding",
        message: expect.stringContaining(label),
      });
    }
  });
});

it.each([
  ["ISO-8859-1", "\x80\xe9", "\x80é"],
  ["windows-1252", "\x80\xe9", "€é"],
  ["ISO-8859-9", "\x80\xf0", "\x80ğ"],
  ["windows-1254", "\x80\xf0", "€ğ"],
  ["ISO-8859-11", "\x80\xa1", "\x80ก"],
  ["TIS-620", "\xa1", "ก"],
  ["ISO-8859-15", "\xa4", "€"],
  ["US-ASCII", "x", "x"],
  ["utf8", "\xc3\xa9", "é"],
  ["Shift_JIS", "\x7f", "\x7f"],
  ["IBM866", "\x7f\x80", "\x7fА"],
  ["EUC-JP", "\xa4\xa2", "あ"],
  ["ISO-2022-JP", '\x1b$B$"\x1b(B', "あ"],
  ["GB18030", "\x84\x31\xa4\x37", "\ufffd"],
])("decodes %s as itself", (label, content, text) => {
  expect(parseXml(declared(label, content)).text()).toBe(text);
});

it.each([
  ["US-ASCII", "\xe9"],
  ["TIS-620", "\x80"],
  ["windows-1252", "\x81"],
  ["Shift_JIS", "\x81 "],
  ["GB18030", "\xff"],
  ["Big5", "\xff"],
  ...[
    "\xe9",
    "\xc0\xaf",
    "\xe0\x80\x80",
    "\xed\xa0\x80",
    "\xe2\x82",
    "\xf0\x9f\x98",
    "\xf4\x90\x80\x80",
  ].map((bytes) => ["UTF-8", bytes]),
])("refuses %s with the bytes %j, at their place", (label, content) => {
  const error = errorOf(() => parseXml(declared(label, `\nab${content}`)));
  expect(error).toMatchObject({
    code: "invalid-encoding",
    line: 2,
    column: 3,
    message: expect.stringContaining(label.toUpperCase()),
  });
});

it("takes a missing charset for none", () => {
  expect(parseXml(declared("latin1", "\xe9"), { encoding: null }).text()).toBe("é");
});

it("lets the transport overrule the declaration, and a byte order mark overrule both", () => {
  expect(parseXml(declared("UTF-8", "\xe9"), { encoding: "latin1" }).text()).toBe("é");
  expect(parseXml(Buffer.from("\ufeff<a>é</a>"), { encoding: "latin1" }).text()).toBe("é");
});

it("never decodes a string again", () => {
  expect(
    parseXml('\ufeff<?xml version="1.0" encoding="no-such"?><a>é</a>', {
      encoding: "koi8-r",
    }).text(),
  ).toBe("é");
});

it.each([
  [gzipSync("<a/>"), "not-xml", "gzip"],
  [toFastInfoset(parseXml("<a/>")), "not-xml", "Fast Infoset"],
  [toFastInfoset(parseXml("<a/>"), { finfDeclaration: true }), "not-xml", "Fast Infoset"],
  [pack(parseXml("<a/>")), "not-xml", "snapshot"],
  [declared("no-such", ""), "unsupported-encoding", "no-such"],
  [declared("UTF-16", ""), "invalid-encoding", "the bytes are UTF-8"],
  [
    Buffer.concat([Buffer.from("\ufeff"), declared("latin1", "")]),
    "invalid-encoding",
    "the bytes are UTF-8",
  ],
  [latin1("<caf\xe9/>"), "invalid-encoding", "windows-1252"],
  [latin1("<"), "unexpected-end", "a name"],
])("names the cause of input %#", (bytes, code, words) => {
  expect(errorOf(() => parseXml(bytes))).toMatchObject({
    code,
    line: 1,
    message: expect.stringContaining(words),
  });
});

it("gives an XmlError for a broken character that arrives in tiny chunks", async () => {
  const chunks = ["<r>x", "\x81\x30\x81", "<", "/r>"].map(latin1);
  await expect(parseXmlStream(chunks, { encoding: "gb18030" })).rejects.toMatchObject({
    code: "invalid-encoding",
  });
});

it("decodes alike the bytes on which runtimes disagree", () => {
  const read = (encoding, byte) =>
    parseXml(Uint8Array.of(60, 97, 62, byte, 60, 47, 97, 62), { encoding }).text();
  expect([read("koi8-u", 0xae), read("koi8-u", 0xbe), read("windows-1253", 0xaa)]).toEqual([
    "╝",
    "╬",
    "ª",
  ]);
  expect(() => read("windows-1255", 0xca)).toThrow("not valid");
});
