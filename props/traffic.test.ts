import fc from "fast-check";
import { expect } from "vitest";
import {
  cacheKey,
  parseXml,
  parseXmlStream,
  toXml,
  toXmlBytes,
  xml,
  XmlBuilder,
} from "xml-stream-buffer";
import { diff, xmlDocument, xmlSpelling } from "xml-stream-buffer/testing";
import { anyBuffer, inEitherVersion, law, mutated, outcomeOf, treeOf } from "./support.js";

const joinedFrom = (...pieces) =>
  fc.array(fc.oneof(...pieces), { maxLength: 6 }).map((parts) => parts.join(""));
const character = fc.string({ unit: "binary", maxLength: 1 });

const value = joinedFrom(
  fc.constantFrom(..."<>&\"' =\r\n\t", "</a>", "<b/>", "]]>", "<!--", "&lt;", "\uf8ff\uf8fe0;"),
  character,
);

law("no value given to xml changes the structure", [value, value, value], async (x, y, z) => {
  const filled = await outcomeOf(() => xml`<a b=${x} c="(${y})">${z}<d>${[x, y]}</d></a>`);
  const built = await outcomeOf(() =>
    new XmlBuilder()
      .start("a", { b: x, c: `(${y})` })
      .text(z)
      .start("d")
      .text(x + y)
      .end()
      .end()
      .finish(),
  );
  expect(filled.error?.code).toBe(built.error?.code);
  if (built.value) expect(treeOf(parseXml(toXml(filled.value))), x).toEqual(treeOf(built.value));
});

const spelled = inEitherVersion(xmlDocument).chain((buffer) => xmlSpelling(buffer));

law("recover changes nothing for well-formed input", [spelled], (text) => {
  const problems = [];
  const parsed = parseXml(text, { recover: (problem) => problems.push(problem) });
  expect([toXml(parsed), problems]).toEqual([toXml(parseXml(text)), []]);
});

const UNTIDY = Buffer.from(
  `\n<?xml version="1.0"?><r a="x&y &nbsp;\x01" b='&#1;é'>R & D\r\n&iacute;&#x1A;😀<!--\x02-->` +
    `<![CDATA[\x03&]]><?p \x04?><i>&amp;plain</i></r>\0\0`,
);
const untidy = fc.oneof(
  mutated(UNTIDY, ["&", "&x;", "&#", ";", "\0", "\x1a", "\uffff", "\r", " "]),
  joinedFrom(fc.constantFrom(..."&#;x1 \x01\r\n\xe9\xe2\x82\xf0\xff", "&lt;", "<b/>")).map((text) =>
    Buffer.from(`<a b="${text.replaceAll("<", "")}">${text}</a>`, "latin1"),
  ),
);

law(
  "recover does not depend on chunking",
  [untidy, fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1 })],
  async (bytes, sizes) => {
    const chunks = [];
    for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
      chunks.push(bytes.subarray(at, at + sizes[chunks.length % sizes.length]));
    }
    const read = async (parse, input) => {
      const problems = [];
      const recover = ({ code, line, column }) => problems.push([code, line, column]);
      const { value, error } = await outcomeOf(() => parse(input, { recover }));
      return [value && treeOf(value), error?.code, error?.line, error?.column, problems];
    };
    expect(await read(parseXmlStream, chunks)).toEqual(await read(parseXml, bytes));
  },
);

const WIDE = ["UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "UTF-32LE", "UTF-32BE"];
const LEGACY = [
  ...[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 16].map((part) => `ISO-8859-${part}`),
  ...[874, 949, 950, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258, "31j"].map(
    (page) => `windows-${page}`,
  ),
  ...[437, 737, 775, 850, 852, 855, 856, 857, 858, 860, 861, 862, 863, 864, 865, 866, 869].map(
    (page) => `IBM${page}`,
  ),
  ...["US-ASCII", "TIS-620", "KOI8-R", "KOI8-U", "macintosh", "x-mac-cyrillic", "Shift_JIS"],
  ...["EUC-JP", "ISO-2022-JP", "EUC-KR", "GB2312", "GBK", "GB18030", "Big5", "Big5-HKSCS"],
];
const kinds = ["element", "text", "cdata", "typedValue"];
const sample = joinedFrom(
  fc.constantFrom(..."%\\~¥‾é€ЖΩשไ日本한ｱ―−😀"),
  fc.string({ unit: "grapheme" }),
);

law(
  "every output encoding reads back equal",
  [
    inEitherVersion((version) =>
      xmlDocument({ ...version, names: ["a", "b"], namespaces: false, kinds, maxDepth: 2 }),
    ),
    sample,
    fc.constantFrom(undefined, "\n", "\r\n"),
  ],
  (document, text, lineEnd) => {
    for (const buffer of [document, xml`<a xmlns:p="u${text}" b=${text}>${text}</a>`]) {
      const differs = (encoding) =>
        !parseXml(toXmlBytes(buffer, { encoding, lineEnd })).equals(buffer);
      expect([...WIDE, ...LEGACY].filter(differs)).toEqual([]);
    }
  },
);

law(
  "any buffer reads back equal, unless a legacy encoding refuses it",
  [anyBuffer, fc.constantFrom(...WIDE), fc.constantFrom(...LEGACY)],
  async (buffer, wide, legacy) => {
    const fragment = buffer.kind === "forest";
    expect(diff(buffer, parseXml(toXmlBytes(buffer, { encoding: wide }), { fragment }))).toBe(
      undefined,
    );
    const { value, error } = await outcomeOf(() => toXmlBytes(buffer, { encoding: legacy }));
    if (error) expect(error.reason).toContain("cannot use a reference");
    else expect(diff(buffer, parseXml(value, { fragment }))).toBe(undefined);
  },
);

const comparisons = fc.record({
  ignorePrefixes: fc.boolean(),
  ignoreComments: fc.boolean(),
  ignoreWhitespace: fc.boolean(),
});

function expectKeysToAgree(left, right, options) {
  expect(cacheKey(left) === cacheKey(right)).toBe(left.equals(right));
  expect(cacheKey(left, options) === cacheKey(right, options)).toBe(!diff(left, right, options));
}

law(
  "cacheKey agrees with equals and diff",
  [anyBuffer, anyBuffer, comparisons],
  (a, b, options) => {
    expectKeysToAgree(a, b, options);
    expectKeysToAgree(a, parseXml(toXml(a), { fragment: a.kind === "forest" }), options);
  },
);

const LOOKALIKES = [
  ...["", "x", " ", "&#13;", "&amp;#13;", "<![CDATA[x]]>", "<!--x-->", "&lt;!--x-->", "<?p?>"],
  ...["<a/>", "&lt;a>&lt;/a>", `<a j='" k="'/>`, '<a j="" k=""/>', '<a k="" j=""/>', "<p:a/>"],
  ...["<q:a/>", '<a xmlns="u"/>', '<a xmlns=""/>', '<a xmlns:p="u"/>', '<a xmlns:p="v"/>'],
  ...['<a p:k=""/>', '<a q:k=""/>', '<p:a xmlns:p="v"/>'],
];
const piece = fc.constantFrom(...LOOKALIKES);

law("and does so for lookalikes", [piece, piece, piece, comparisons], (a, b, c, options) => {
  const around = (middle) => parseXml(`<r xmlns:p="u" xmlns:q="u">${a}${middle}${c}</r>`).content();
  for (const other of LOOKALIKES) expectKeysToAgree(around(b), around(other), options);
});
