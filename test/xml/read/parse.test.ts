import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { pack, parseXml, toCanonicalXml, toXml, unpack } from "xml-stream-buffer";
import { codeOf, errorOf, logOf, pairsOf, utf8 } from "../../support.js";

const cases = JSON.parse(
  readFileSync(new URL("../../fixtures/xml-cases.json", import.meta.url), "utf8"),
);

it.each(cases)("$id", ({ xml, base64, mark, c14n, reject, line }) => {
  const parse = () => parseXml(xml ?? Buffer.from(base64, "base64"));
  if (reject) {
    expect(errorOf(parse).line).toEqual(line ?? expect.any(Number));
    return;
  }
  const buffer =
    mark?.reduce((parent, index) => [...parent.children()][index], parse().root) ?? parse();
  for (const form of [buffer, parseXml(toXml(buffer))]) {
    expect(toCanonicalXml(form, { comments: true })).toBe(c14n);
  }
});

it.each([
  ["", "unexpected-end", "1:1", "root element"],
  ["<a>\n<b>", "unexpected-end", "2:4", '"</b>"'],
  ['<a k="', "unexpected-end", "1:7", "closing quote"],
  ["<a><!-- --", "unexpected-end", "1:11", "comment"],
  ["<a><![CDATA[", "unexpected-end", "1:13", "CDATA"],
  ["<ab></a", "unexpected-end", "1:8", '">"'],
  ['{"json":1}', "not-xml", "1:1", 'Expected "<"'],
  ['\n<?xml version="1.0"?><a/>', "invalid-declaration", "2:1", "blank line"],
  ['<a/><?xml version="1.0"?>', "invalid-declaration", "1:5", "splitXml"],
  ['<?xml encoding="UTF-8"?><a/>', "invalid-declaration", "1:1", "version"],
  ['<?xml version="2"?><a/>', "invalid-declaration", "1:1", '"2"'],
  ["<?xml version=1.0?><a/>", "invalid-declaration", "1:1", "quotes"],
  ['<?xml version="1.0" standalone="true"?><a/>', "invalid-declaration", "1:1", '"yes"'],
  ['<?xml version="1.0" encoding="8"?><a/>', "invalid-declaration", "1:1", "encoding"],
  ["<a>😀&nbsp;</a>", "undefined-entity", "1:5", "an HTML entity"],
  ['<a k="&what;"/>', "undefined-entity", "1:7", "&what;"],
  ["<a>R & D</a>", "invalid-reference", "1:6", 'bare "&"'],
  ['<a k="?x=1&y=2"/>', "invalid-reference", "1:11", 'bare "&"'],
  ["<a>&#X41;</a>", "invalid-reference", "1:4", "character reference"],
  ["<a>&#x110000;</a>", "invalid-character", "1:4", "no character"],
  ["<a>&#1;</a>", "invalid-character", "1:4", "U+0001"],
  ["<a>x\0</a>", "invalid-character", "1:5", "U+0000"],
  ["<a>é\ud800</a>", "invalid-character", "1:5", "U+D800"],
  ["<a>\uffff</a>", "invalid-character", "1:4", "U+FFFF"],
  ['<?xml version="1.1"?><a>\x85\x80</a>', "invalid-character", "2:1", "reference"],
  ["\ufeff<a></b>", "mismatched-tag", "1:4", '"</a>"'],
  ["<a/></a>", "mismatched-tag", "1:5", "no start tag"],
  ["<1/>", "invalid-name", "1:2", '"1"'],
  ["<a>&p:e;</a>", "invalid-name", "1:4", '"p:e"'],
  ["<a k/>", "syntax", "1:5", '"="'],
  ["<a k=v/>", "syntax", "1:6", "quotes"],
  ['<a k="1"j="2"/>', "syntax", "1:9", "whitespace"],
  ['<a k="<"/>', "syntax", "1:7", "&lt;"],
  ["<a/ >", "syntax", "1:4", '">"'],
  ["<a></a b>", "syntax", "1:8", '">"'],
  ["<a><!x></a>", "syntax", "1:6", "DOCTYPE"],
  ["<?p?x?><a/>", "syntax", "1:4", '"?>"'],
  ["<a><!-- -- --></a>", "invalid-comment", "1:9", '"--"'],
  ["<?XML x?><a/>", "invalid-processing-instruction", "1:1", "reserved"],
  ['<a k="1" k="2"/>', "duplicate-attribute", "1:1", '"k"'],
  ['<a xmlns="u" xmlns="u"/>', "duplicate-attribute", "1:1", '"xmlns"'],
  ['<a\r p:k=""/>', "unbound-prefix", "2:2", '"p"'],
  ['<a xmlns:p=""/>', "invalid-namespace", "1:1", "XML 1.1"],
  ["<a/>x", "invalid-structure", "1:5", "after the root"],
  ["<a/><b/>", "invalid-structure", "1:5", "fragment: true"],
  ["<![CDATA[]]><a/>", "invalid-structure", "1:1", "outside"],
  ["<a/><!DOCTYPE a>", "invalid-structure", "1:5", "DOCTYPE"],
])("refuses %j", (xml, code, place, words) => {
  const error = errorOf(() => parseXml(xml));
  expect([error.code, `${error.line}:${error.column}`]).toEqual([code, place]);
  expect(error.message).toContain(words);
});

it("places an error far into a document, with an excerpt", () => {
  const error = errorOf(() =>
    parseXml(`<r>${"<é>ü</é>\n".repeat(30_000)}<a>né</b>`, { systemId: "big.xml" }),
  );
  expect(error).toMatchObject({
    name: "XmlError",
    line: 30_001,
    column: 6,
    offset: 360_009,
    excerpt: "<a>né</b>",
  });
  expect(error.message).toBe(`${error.reason} (big.xml, line 30001, column 6)`);
});

it("takes only strings and bytes, and keeps neither", () => {
  const bytes = utf8("<a>text</a>");
  const buffer = parseXml(bytes);
  bytes.fill(0);
  expect(buffer.text()).toBe("text");
  expect(() => parseXml(bytes.buffer)).toThrow(TypeError);
});

it("reads fragments, in the namespaces given", () => {
  const forest = parseXml('<?xml encoding="UTF-8"?> x<p:a/>&amp;', {
    fragment: true,
    namespaces: { p: "u", "": "d" },
  });
  expect([forest.kind, toXml(forest)]).toEqual(["forest", ' x<p:a xmlns:p="u" xmlns="d"/>&amp;']);
  expect(parseXml("<p:a/>", { namespaces: new Map([["p", "u"]]) }).name.namespaceURI).toBe("u");
  expect(parseXml("", { fragment: true }).treeCount).toBe(0);
});

it("gives XML 1.1 its line ends and its undeclared prefixes", () => {
  const buffer = parseXml(
    '<?xml version="1.1"?>\x85<a\u2028xmlns:p="u"\x85k="\x85"><b xmlns:p=""/>1\r\x852\u20283\r\u2028<?p a\x85?></a\x85>',
  );
  expect(logOf(buffer)).toEqual([
    "+p=u",
    "<a k= ",
    "+p=",
    "<b",
    "/b",
    "-p",
    "'1\n2\n3\n\n",
    "?p a\n",
    "/a",
    "-p",
  ]);
  expect(buffer.child("b").inScopeNamespaces.size).toBe(0);
});

it("keeps whitespace of every width exactly", () => {
  const spaces = [0, 1, 3, 4, 5, 127, 128, 300].flatMap((width) =>
    [" ", "\t", " \t"].map((unit) => `\n${unit.repeat(width)}`),
  );
  const xml = `<r>${spaces.join("<a/>")}</r>`;
  expect([
    toXml(parseXml(xml)),
    toXml(parseXml(xml.replaceAll("\n", "\r\n")).root.detach()),
  ]).toEqual([xml, xml]);
});

it("holds a start tag too large for 16-bit words", () => {
  const attributes = Array.from(
    { length: 20_000 },
    (_, at) => ` xmlns:p${at}="u${at}" p${at}:k="${at}"`,
  ).join("");
  const buffer = unpack(pack(parseXml(`<r><a${attributes}><p7:b/></a>t<c/></r>`)));
  expect(pairsOf(buffer.child("a").attributes).at(-1)).toEqual(["p19999:k", "19999"]);
  expect([
    buffer.find("b").name.namespaceURI,
    buffer.child("c").inScopeNamespaces.size,
    buffer.text(),
  ]).toEqual(["u7", 0, "t"]);
  expect(codeOf(() => parseXml(`<a${attributes} xmlns:q="u5" q:k=""/>`))).toBe(
    "duplicate-attribute",
  );
});

describe("options", () => {
  it("drop comments and instructions, and join the text around them", () => {
    const xml = "<a>x<!--c-->y<?p?>z</a>";
    expect(logOf(parseXml(xml, { dropComments: true }))).toEqual(["<a", "'xy", "?p ", "'z", "/a"]);
    expect(logOf(parseXml(xml, { dropProcessingInstructions: true }))).toEqual([
      "<a",
      "'x",
      "#c",
      "'yz",
      "/a",
    ]);
  });

  it("drop whitespace, but not where it is preserved or part of other text", () => {
    const xml =
      '<a> <b xml:space="preserve"> <c xml:space="default"> </c> </b> <d> <![CDATA[x]]> </d> &amp; </a>';
    expect(toXml(parseXml(xml, { dropWhitespace: true }))).toBe(
      '<a><b xml:space="preserve"> <c xml:space="default"/> </b><d> <![CDATA[x]]> </d> &amp; </a>',
    );
  });

  it("refuse a DOCTYPE before reading it", () => {
    expect(codeOf(() => parseXml("<!DOCTYPE a [", { refuseDoctype: true }))).toBe(
      "doctype-refused",
    );
  });
});

describe("limits", () => {
  it.each([
    ["maxDepth", "<a><a><a/></a></a>", 3],
    ["maxAttributes", '<a xmlns="u" b="" c=""/>', 3],
    ["maxNameLength", "<a><abcd/></a>", 4],
    ["maxTextLength", "<a>12345</a>", 5],
    ["maxTextLength", "<a>\n    </a>", 5],
    ["maxTextLength", "<a>12&#65;45</a>", 5],
    ["maxTextLength", '<a k="12345"/>', 5],
    ["maxTextLength", "<a><!--12345--></a>", 5],
    ["maxTextLength", "<!DOCTYPE a><a/>", 12],
    ["maxSize", "<a>12345</a>", 12],
    ["maxEntityDepth", '<!DOCTYPE a [<!ENTITY x "&y;"><!ENTITY y "">]><a>&x;</a>', 2],
    ["maxExpansion", '<!DOCTYPE a [<!ENTITY x "">]><a>&x;&x;</a>', 32],
    ["maxExpansion", '<!DOCTYPE a [<!ATTLIST a k CDATA "">]><a><a/></a>', 32],
  ])("%s lets %j through at %i, and no lower", (name, xml, least) => {
    expect(parseXml(xml, { limits: { [name]: least } }).treeCount).toBe(1);
    const error = errorOf(() => parseXml(xml, { limits: { [name]: least - 1 } }));
    expect([error.code, error.line, error.message]).toEqual([
      "limit-exceeded",
      1,
      expect.stringContaining(name),
    ]);
  });

  const laughs = (seed) =>
    `<!ENTITY e0 "${seed}">${Array.from({ length: 12 }, (_, at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`).join("")}`;
  it.each([
    ["text", `<!DOCTYPE a [${laughs("ha")}]><a>&e12;</a>`],
    ["nothing", `<!DOCTYPE a [${laughs("")}]><a>&e12;</a>`],
    ["elements", `<!DOCTYPE a [${laughs("<b/>")}]><a>&e12;</a>`],
    ["unread entities", `<!DOCTYPE a SYSTEM "s" [${laughs("&u;".repeat(100))}]><a>&e12;</a>`],
    ["an attribute", `<!DOCTYPE a [${laughs("ha")}]><a k="&e12;"/>`],
    [
      "a default",
      `<!DOCTYPE a [<!ATTLIST b k CDATA "${"x".repeat(50_000)}">]><a>${"<b/>".repeat(50_000)}</a>`,
    ],
    ["depth", "<a>".repeat(200_000)],
  ])("stop a bomb of %s by default", (_, xml) => {
    expect(codeOf(() => parseXml(xml))).toBe("limit-exceeded");
  });

  it("must be known and be numbers", () => {
    expect(() => parseXml("<a/>", { limits: { depth: 1 } })).toThrow(TypeError);
    expect(() => parseXml("<a/>", { limits: { maxDepth: NaN } })).toThrow(RangeError);
    expect(parseXml("<a/>", { limits: { maxDepth: undefined, maxSize: Infinity } }).kind).toBe(
      "document",
    );
  });
});

it("tells a repeated attribute from one that a tag had 65,536 tags before", () => {
  const start = `<r><a x="" y=""/>${'<b p="" q=""/>'.repeat(2 ** 16 - 1)}`;
  expect([...parseXml(`${start}<a x="" y=""/></r>`).findAll("a")]).toHaveLength(2);
  expect(() => parseXml(`${start}<a x="" y="" x=""/></r>`)).toThrow('"x" is given twice');
});

it.each([
  ["x&amp;&y=2", "invalid-reference", 15],
  ["é&nbsp;", "undefined-entity", 10],
  ["&#1;", "invalid-character", 9],
])("places the fault in an attribute's value %s at its &", (value, code, column) => {
  const error = errorOf(() => parseXml(`<a\r\n  k="&lt;"\r\n  l="2"\r\n  href="${value}"/>`));
  expect(error).toMatchObject({ code, line: 4, column, excerpt: `  href="${value}` });
  expect(error.reason).toMatch(/^In the attribute "href": /);
});

it("quotes a bad character reference as it was written", () => {
  expect(errorOf(() => parseXml("<a>&#é;</a>")).reason).toContain('"&#é;"');
});
