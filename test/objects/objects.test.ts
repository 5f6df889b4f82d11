import { XMLParser } from "fast-xml-parser";
import { describe, expect, it } from "vitest";
import { parseXml, toXml, xml, XmlBuilder } from "xml-stream-buffer";
import { fromObject, toObject } from "xml-stream-buffer/objects";
import { parseStringPromise } from "xml2js";

const read = (text, options?) => toObject(parseXml(text, { fragment: true }), options);
const write = (value, options?) => toXml(fromObject(value, options));

describe("toObject", () => {
  it.each([
    [
      '<r n="007"><a> 1 </a><a/><b k="v">t</b></r>',
      { r: { "@n": "007", a: [" 1 ", ""], b: { "@k": "v", "#text": "t" } } },
    ],
    ["<r>\n  </r>", { r: "\n  " }],
    ['<r k=""/>', { r: { "@k": "" } }],
    ["<r>a<!--c--><![CDATA[<b>]]><?p?>c</r>", { r: "a<b>c" }],
    ["<r>\n <a>1</a> <b/><!--c-->\n <a>2</a><a>3</a>\n</r>", { r: { a: ["1", "2", "3"], b: "" } }],
    [
      "<r k='v'>\n <a/>x<!--c-->y<a/> </r>",
      { r: { "@k": "v", "#content": ["\n ", { a: "" }, "xy", { a: "" }, " "] } },
    ],
    [
      '<r xml:space="preserve"><a>\n<b/></a><a xml:space="default">\n<b/></a></r>',
      {
        r: {
          "@xml:space": "preserve",
          a: [{ "#content": ["\n", { b: "" }] }, { "@xml:space": "default", b: "" }],
        },
      },
    ],
    [
      '<p:r xmlns:p="u" xmlns="d" p:k="1"><a xmlns=""/></p:r>',
      { "p:r": { "@xmlns:p": "u", "@xmlns": "d", "@p:k": "1", a: { "@xmlns": "" } } },
    ],
    ["<a/>\n<b/><a/>", { a: ["", ""], b: "" }],
    ["x<a/>", { "#content": ["x", { a: "" }] }],
    ["x", { "#text": "x" }],
    ["", {}],
  ])("reads %j", (text, value) => {
    expect(read(text)).toStrictEqual(value);
  });

  it("gives a mark what it inherits", () => {
    const { root } = parseXml(
      '<r xmlns:p="u" xmlns:q="v" xml:space="preserve"><a xmlns:q="w"> <b/></a></r>',
    );
    const a = { "@xmlns:p": "u", "@xmlns:q": "w", "#content": [" ", { b: "" }] };
    expect([toObject(root.child()), toObject(root.content())]).toEqual([{ a }, { a }]);
  });

  it("refuses to repeat many declarations on many trees", () => {
    const declarations = Array.from({ length: 9000 }, (_, at) => ` xmlns:p${at}="urn:${at}"`).join(
      "",
    );
    const forest = parseXml(`<r${declarations}>${"<a/>".repeat(9000)}</r>`).root.content();
    expect(() => toObject(forest)).toThrow("out of all proportion");
    expect(toObject(forest, { names: "local" }).a).toHaveLength(9000);
  });

  it("spells typed values, and refuses an entity that was not expanded", () => {
    const typed = new XmlBuilder()
      .start("r")
      .typedValue({ type: "base64", value: Uint8Array.of(1) })
      .end();
    expect(toObject(typed.finish())).toEqual({ r: "AQ==" });
    const document = parseXml('<!DOCTYPE r [<!ENTITY e SYSTEM "e">]><r>&e;</r>');
    expect(() => toObject(document)).toThrow('The entity "e" was not expanded');
  });

  it.each([{}, { attributePrefix: "" }, { arrays: true }, { ordered: true }])(
    "takes any name for a key, with %j",
    (options) => {
      const value = read(
        '<__proto__ toString="1"><constructor/><__proto__>a</__proto__><constructor/></__proto__>',
        options,
      );
      expect(Object.keys(value)).toEqual(["__proto__"]);
      expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
      expect(JSON.stringify(value).match(/__proto__|toString|"a"|""/g)).toHaveLength(6);
    },
  );

  const ORDER = "<o><line><note/></line><note/><p:line xmlns:p='u'/></o>";
  const arraysIn = (value, path = "") =>
    Object.entries(Object(value) === value ? value : {}).flatMap(([key, each]) =>
      Array.isArray(each)
        ? [`${path}/${key}`, ...arraysIn(each[0], `${path}/${key}`)]
        : arraysIn(each, `${path}/${key}`),
    );

  it.each([
    [false, []],
    [true, ["/o/line", "/o/line/note", "/o/note", "/o/p:line"]],
    ["note", ["/o/line/note", "/o/note"]],
    [
      ["line", "o"],
      ["/o/line", "/o/p:line"],
    ],
    [
      ["p:line", "line/note"],
      ["/o/line/note", "/o/p:line"],
    ],
    [["/o/note", "/line", "x/o/line"], ["/o/note"]],
    [(key, path) => key === "p:line" || path === "/o/line/note", ["/o/line/note", "/o/p:line"]],
  ])("makes arrays of %s", (arrays, paths) => {
    expect(arraysIn(toObject(parseXml(ORDER), { arrays }))).toEqual(paths);
  });

  it.each([
    ["<r>\n<a/><a/>\n\n<b/></r>", { a: ["", ""], b: "" }],
    ["<r>\n<a/><b/>\n<a/></r>", { "#content": [{ a: "" }, { b: "" }, { a: "" }] }],
    ["<r>\n<a/> <b/></r>", { "#content": [{ a: "" }, " ", { b: "" }] }],
  ])("keeps the order of %j", (text, r) => {
    expect(read(text, { ordered: true })).toEqual({ r });
  });

  it("loses no value where keys meet", () => {
    const text = '<r xmlns:p="u" p:a="1" a="2" _="3"><p:a _="4">5</p:a></r>';
    expect(read(text, { names: "local", attributePrefix: "", textKey: "_" })).toEqual({
      r: { a: ["1", "2", { _: ["4", "5"] }], _: "3" },
    });
  });

  it("gives the same keys whatever the sender's prefixes, and takes them back", () => {
    const names = { s: "urn:s", "": "urn:d" };
    const texts = [
      '<e xmlns="urn:s" xmlns:a="urn:s" xmlns:d="urn:d" a:k="1" d:k="2" k="3" xml:lang="en"><d:b/><c xmlns="http://x/y"/><n xmlns=""/></e>',
      '<d:e xmlns:d="urn:s" xmlns:s="urn:d" d:k="1" s:k="2" k="3" xml:lang="en"><s:b/><s:c xmlns:s="http://x/y"/><n/></d:e>',
    ];
    const value = {
      "s:e": {
        "@s:k": "1",
        "@{urn:d}k": "2",
        "@k": "3",
        "@xml:lang": "en",
        b: "",
        "{http://x/y}c": [""],
        "{}n": "",
      },
    };
    for (const text of [...texts, write(value, { namespaces: names })]) {
      expect(read(text, { names, arrays: "s:e/{http://x/y}c" })).toEqual(value);
    }
  });

  it("gives the keys of other libraries, as the manual says", async () => {
    const text = '<r k="v"><a>x</a><a k="w">y</a><b/></r>';
    expect(read(text, { attributePrefix: "@_" })).toEqual(
      new XMLParser({ ignoreAttributes: false }).parse(text),
    );
    expect(read(text, { attributePrefix: "", textKey: "_" })).toEqual(
      await parseStringPromise(text, { mergeAttrs: true, explicitArray: false }),
    );
  });

  it.each([
    { names: "short" },
    { textKey: "#content" },
    { textKey: 1 },
    { attributePrefix: "#" },
    { arrays: [1] },
  ])("refuses the option %j", (options) => {
    expect(() => read("<a/>", options)).toThrow(/names|textKey|arrays|attributePrefix/);
  });
});

describe("fromObject", () => {
  class Line {
    sku = "a";
  }
  const shared = { b: 1 };

  it.each([
    [
      { r: { a: [1e21, -0.5, 2n ** 64n, NaN], "@k": false } },
      '<r k="false"><a>1000000000000000000000</a><a>-0.5</a><a>18446744073709551616</a><a>NaN</a></r>',
    ],
    [
      { r: { a: null, b: undefined, c: [], d: [undefined, {}], "@k": null, "@l": undefined } },
      "<r><a/><d/></r>",
    ],
    [
      { r: { "@k": '"><', "#text": "<![CDATA[&amp;" } },
      '<r k="&quot;>&lt;">&lt;![CDATA[&amp;amp;</r>',
    ],
    [
      { r: { a: xml`<b/>`, "#content": [1, xml`<c/>`, { d: [1, 2], e: "" }], "#text": true } },
      "<r><a><b/></a>1<c/><d>1</d><d>2</d><e/>true</r>",
    ],
    [{ r: { "@xmlns": "d", a: xml`<b/>` } }, '<r xmlns="d"><a><b xmlns=""/></a></r>'],
    [
      { r: [new Line(), Object.create({ inherited: 1 }), shared, shared] },
      "<r><sku>a</sku></r><r/><r><b>1</b></r><r><b>1</b></r>",
    ],
    [
      JSON.parse('{"__proto__": {"constructor": "1"}}'),
      "<__proto__><constructor>1</constructor></__proto__>",
    ],
    [{}, ""],
  ])("writes value %#", (value, text) => {
    expect(write(value)).toBe(text);
  });

  it("gives a document only for one root", () => {
    expect([{ a: "" }, { a: ["", ""] }].map((value) => fromObject(value).kind)).toEqual([
      "document",
      "forest",
    ]);
  });

  it("takes other keys, namespaces and XML 1.1", () => {
    const value = { "p:r": { _k: "1", "_xmlns:q": "own", _: "\u0001" } };
    const options = {
      attributePrefix: "_",
      textKey: "_",
      namespaces: { p: "u", q: "v" },
      version: "1.1",
    };
    expect(write(value, options)).toBe(
      '<?xml version="1.1"?><p:r xmlns:p="u" xmlns:q="own" k="1">&#x1;</p:r>',
    );
    expect(() => write(value, { attributePrefix: "" })).toThrow(RangeError);
    expect(() => write([])).toThrow(TypeError);
  });

  const cycle = { a: [{}, { b: {} }] };
  cycle.a[1].b.c = cycle;

  it.each([
    [{ r: { a: ["", { "a b": "" }] } }, "invalid-name", "/r/a[2]/a b"],
    [{ r: { "><x": { "@k": "" } } }, "invalid-name", "/r/><x"],
    [{ r: { "@k='' l": "" } }, "invalid-name", "/r/@k='' l"],
    [{ r: { "p:a": "" } }, "unbound-prefix", "/r/p:a"],
    [{ r: { "@k": "", "@p:k": "" } }, "unbound-prefix", "/r/@p:k"],
    [{ r: { "@k": "\0" } }, "invalid-character", "/r/@k"],
    [{ r: { a: "\ud800" } }, "invalid-character", "/r/a"],
    [{ r: { "@k": ["1"] } }, "invalid-value", "/r/@k"],
    [{ r: { a: [["1"]] } }, "invalid-value", "/r/a[1]"],
    [{ r: { a: new Date(0) } }, "invalid-value", "/r/a"],
    [{ r: { "#text": {} } }, "invalid-value", "/r/#text"],
    [{ r: { "#content": ["", { "@k": "" }] } }, "invalid-structure", "/r/#content[2]/@k"],
    [{ "@k": "" }, "invalid-structure", "/@k"],
    [{ r: cycle }, "invalid-value", "/r/a[2]/b/c"],
  ])("refuses value %#, with its path", (value, code, path) => {
    expect(() => fromObject(value)).toThrow(
      expect.objectContaining({
        name: "XmlError",
        code,
        path,
        message: expect.stringContaining(path),
      }),
    );
  });
});

it.each([{}, { arrays: (_, path) => path.length > 0, ordered: true }])(
  "goes both ways at any depth, with %j",
  (options) => {
    const document = parseXml(`${"<a>x<a>".repeat(49_000)}${"</a></a>".repeat(49_000)}`);
    expect(fromObject(toObject(document, options)).equals(document)).toBe(true);
  },
);
