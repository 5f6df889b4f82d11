import { describe, expect, it } from "vitest";
import { parseXml, toCanonicalXml, toXml, toXmlBytes, toXmlStream, xml } from "xml-stream-buffer";
import { codeOf, collect, errorOf, hex, withFragmentWords } from "../../support.js";

const latin1 = (bytes) => Buffer.from(bytes).toString("latin1");
const forest = (text) => parseXml(text, { fragment: true });

describe("toXmlBytes", () => {
  it("writes UTF-8 by default, and never repeats the source's encoding", () => {
    expect(latin1(toXmlBytes(parseXml("<a>é</a>")))).toBe("<a>\xc3\xa9</a>");
    expect(latin1(toXmlBytes(parseXml('<?xml version="1.0" encoding="KOI8-R"?><a/>')))).toBe(
      '<?xml version="1.0" encoding="UTF-8"?><a/>',
    );
    expect(toXmlBytes(forest(""))).toHaveLength(0);
  });

  it.each([
    ["latin1", "ISO-8859-1", "é€😀", "\xe9&#x20AC;&#x1F600;"],
    ["cp1252", "windows-1252", "é€", "\xe9\x80"],
    ["ascii", "US-ASCII", "é", "&#xE9;"],
    ["sjis", "Shift_JIS", "日é", "\x93\xfa&#xE9;"],
    ["iso-2022-jp", "ISO-2022-JP", "日", "\x1b$BF|\x1b(B"],
    ["gb18030", "GB18030", "😀", "\x94\x39\xfc\x36"],
    ["utf8", "UTF-8", "é", "\xc3\xa9"],
    ["sjis", "Shift_JIS", "\\~", "&#x5C;&#x7E;"],
    ["cp1253", "windows-1253", "ª", "&#xAA;"],
    ["big5-hkscs", "Big5-HKSCS", "\u5344", "&#x5344;"],
    ["cp864", "IBM864", "%", "&#x25;"],
  ])("declares %s as %s, and uses references for what it lacks", (encoding, label, text, bytes) => {
    const document = xml`<a b=${text}>${text}</a>`;
    for (const buffer of [document, document.root, xml`<r>${document}</r>`.content()]) {
      expect(latin1(toXmlBytes(buffer, { encoding }))).toBe(
        `<?xml version="1.0" encoding="${label}"?><a b="${bytes}">${bytes}</a>`,
      );
    }
  });

  it("writes disputed ASCII as it is only where no reference can stand", () => {
    const buffer = parseXml('<a xmlns="~"><![CDATA[x~]]><!--~--></a>');
    toXml(buffer);
    expect(latin1(toXmlBytes(buffer, { encoding: "sjis", declaration: false }))).toBe(
      '<a xmlns="&#x7E;"><![CDATA[x]]>&#x7E;<![CDATA[]]><!--~--></a>',
    );
  });

  it.each([
    ["UTF-16", "fffe 3dd8 00de"],
    ["UTF-16LE", "3dd8 00de"],
    ["UTF-16BE", "d83d de00"],
    ["UTF-32", "fffe0000 00f60100"],
    ["UTF-32BE", "0001f600"],
  ])("writes %s, with a mark if the name leaves the order open", (encoding, digits) => {
    expect(toXmlBytes(forest("😀"), { encoding, declaration: false })).toEqual(hex(digits));
  });

  it("leaves CDATA for a reference", () => {
    const options = { encoding: "latin1", declaration: false };
    expect(latin1(toXmlBytes(parseXml("<a><![CDATA[é€<]]></a>"), options))).toBe(
      "<a><![CDATA[\xe9]]>&#x20AC;<![CDATA[<]]></a>",
    );
  });

  it.each([
    ["<日/>", "a name"],
    ['<a 日=""/>', "a name"],
    ["<a><!--日--></a>", "a comment"],
    ["<a><!----><?p 日?></a>", "an instruction"],
    ['<!DOCTYPE a SYSTEM "日"><a/>', "a DOCTYPE"],
  ])("refuses %s in Latin-1", async (text, what) => {
    const options = { encoding: "latin1" };
    const { code, message } = errorOf(() => toXmlBytes(parseXml(text), options));
    expect(code).toBe("invalid-character");
    expect(message).toMatch(new RegExp(`ISO-8859-1 has no .*65E5.*${what}`));
    await expect(collect(toXmlStream(parseXml(text), options))).rejects.toThrow(message);
  });

  it("refuses an encoding that it does not know", () => {
    expect(codeOf(() => toXmlBytes(forest(""), { encoding: "no" }))).toBe("unsupported-encoding");
    expect(() => toXmlStream(forest(""), { encoding: 8 })).toThrow(TypeError);
  });

  it.each(["UTF-16", "ISO-2022-JP"])("streams the same %s in many chunks", async (encoding) => {
    const buffer = parseXml(`<r>${"<a>日😀</a>".repeat(9000)}</r>`);
    const options = { encoding, lineEnd: "\r\n", indent: 1 };
    const chunks = await collect(toXmlStream(buffer, options));
    expect(chunks.length).toBeGreaterThan(2);
    expect(Buffer.concat(chunks).equals(toXmlBytes(buffer, options))).toBe(true);
    expect(parseXml(Buffer.concat(chunks), { dropWhitespace: true }).equals(buffer)).toBe(true);
  });
});

describe("lineEnd", () => {
  it.each(["\n", "\r\n"])("gives back a file with %j as it was", (lineEnd) => {
    const pom = [
      ...['<?xml version="1.0" encoding="UTF-8"?>', "<!-- a", "licence -->", "<!DOCTYPE project>"],
      ...["<project>", "  <version>1.0</version>", "</project>", "<?end?>", ""],
    ].join(lineEnd);
    expect(toXml(parseXml(pom), { lineEnd })).toBe(pom);
  });

  it.each([
    ["<a/><b/>", {}, "<a/>\r\n<b/>\r\n"],
    ["<a/>x\n<b/>", {}, "<a/>x\r\n<b/>"],
    ["", { indent: 1 }, ""],
    ["<!--c--><a><b/></a>", { indent: 1 }, "<!--c-->\r\n<a>\r\n <b/>\r\n</a>\r\n"],
    ['<a b="&#10;">&#13;\n</a>', {}, '<a b="&#xA;">&#xD;\r\n</a>\r\n'],
  ])("writes the forest %j with %j", (text, options, expected) => {
    expect(toXml(forest(text), { lineEnd: "\r\n", ...options })).toBe(expected);
  });

  it("ends a mark's line, and refuses other line ends", () => {
    const mark = parseXml("<r><a/></r>").child("a");
    expect(toXml(mark, { lineEnd: "\n" })).toBe("<a/>\n");
    expect(() => toXml(mark, { lineEnd: "\r" })).toThrow(RangeError);
  });
});

it("selfClose: false writes an end tag for every element", () => {
  expect(toXml(forest('<a/><b c="1"><d xmlns="u" e=""/></b>'), { selfClose: false })).toBe(
    '<a></a><b c="1"><d xmlns="u" e=""></d></b>',
  );
});

describe("namespaces", () => {
  const stream = parseXml('<s:s xmlns:s="u" xmlns="c"><m><b/></m><s:e/></s:s>');

  it.each([
    [{ "": "c", s: "u" }, "<m><b/></m>"],
    [new Map([["s", "u"]]), '<m xmlns="c"><b/></m>'],
    [{ "": "c", s: "other" }, '<m xmlns:s="u"><b/></m>'],
  ])("declares only what %o lacks", (namespaces, expected) => {
    expect(toXml(stream.child("m"), { namespaces })).toBe(expected);
  });

  it("serves each tree of a forest, and a document's own declarations", () => {
    const namespaces = stream.inScopeNamespaces;
    expect(toXml(stream.content(), { namespaces })).toBe("<m><b/></m><s:e/>");
    expect(toXml(stream, { namespaces })).toBe("<s:s><m><b/></m><s:e/></s:s>");
  });

  it("keeps an element in no namespace out of the default one", () => {
    expect(toXml(parseXml("<a/>"), { namespaces: { "": "c" } })).toBe('<a xmlns=""/>');
  });
});

describe("omit", () => {
  const text = "<?p?><r>1<a><s><t/></s>2</a><s/>3</r><?q?>";

  it.each([16_384, 1, 3])("leaves marks out, in fragments of %i words", (words) => {
    const document = withFragmentWords(words, () => parseXml(text));
    const [a, s, t] = ["a", "s", "t"].map((name) => document.find(name));
    const without = (omit, buffer = document.root) => toCanonicalXml(buffer, { omit });
    expect(without(s, document)).toBe("<?p?>\n<r>1<a>2</a><s></s>3</r>\n<?q?>");
    expect(without(document.findAll("s"))).toBe("<r>1<a>2</a>3</r>");
    expect(without([t, s, s], a)).toBe("<a>2</a>");
    expect(without([a.content(), s])).toBe("<r>1<a></a><s></s>3</r>");
    expect(without(a, document.content())).toBe("1<s></s>3");
    expect(without(document.root, document)).toBe("<?p?>\n\n<?q?>");
    expect(without([t.content()], s)).toBe("<s><t></t></s>");
    expect(without(a, a)).toBe("");
  });

  it("refuses marks from elsewhere, which would leave nothing out", () => {
    const document = parseXml(text);
    const a = document.find("a");
    for (const omit of [parseXml(text).find("s"), document.root, document.child("s"), ["s"]]) {
      expect(() => toCanonicalXml(a, { omit })).toThrow(TypeError);
    }
  });
});
