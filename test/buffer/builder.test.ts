import { describe, expect, it } from "vitest";
import { parseXml, toXml, XmlBuilder } from "xml-stream-buffer";
import { ALL_TYPED, codeOf, logOf, typedValuesOf, withFragmentWords } from "../support.js";

const name = (prefix, namespaceURI, localName) => ({ prefix, namespaceURI, localName });
const tag = (element, attributes?, builder = new XmlBuilder()) =>
  toXml(builder.start(element, attributes).end().finish());

it("builds every kind of item, and joins adjacent text", () => {
  const builder = new XmlBuilder({ systemId: "made" })
    .doctype({ name: "r", systemId: "r.dtd" })
    .processingInstruction("p");
  builder
    .namespace("x", "u")
    .start("x:r", { k: "v", xmlns: "d" })
    .text("a")
    .text("")
    .text("b")
    .cdata("c")
    .comment("n");
  const buffer = builder.entityReference({ name: "e" }).end().finish();
  expect(logOf(buffer)).toContain("'ab");
  expect([buffer.kind, buffer.systemId]).toEqual(["document", "made"]);
  expect(toXml(buffer)).toBe(
    '<!DOCTYPE r SYSTEM "r.dtd"><?p?><x:r xmlns:x="u" xmlns="d" k="v">ab<![CDATA[c]]><!--n-->&e;</x:r>',
  );
});

it("makes a forest of anything that is not a document", () => {
  expect(new XmlBuilder().finish().kind).toBe("forest");
  expect(new XmlBuilder().start("a").end().text("x").finish().kind).toBe("forest");
  expect(new XmlBuilder().start("a").end().start("b").end().finish().treeCount).toBe(2);
});

it("takes attributes in every usual form", () => {
  for (const attributes of [
    { k: "v" },
    new Map([["k", "v"]]),
    [{ name: { localName: "k" }, value: "v" }],
    parseXml('<z k="v"/>').attributes,
  ]) {
    expect(tag("a", attributes)).toBe('<a k="v"/>');
  }
  expect(tag("a", { name: "n", value: "v", length: "2" })).toBe(
    '<a name="n" value="v" length="2"/>',
  );
});

it("keeps typed values, and gives each its lexical form", () => {
  const builder = new XmlBuilder().start("r");
  for (const value of ALL_TYPED) builder.start("v").typedValue(value).end();
  const buffer = builder.end().finish();
  expect(typedValuesOf(buffer.root.detach())).toEqual(ALL_TYPED);
  expect(Array.from(buffer.children(), (child) => child.text())).toEqual([
    "00ABFF",
    "AQIDBA==",
    "-32768 7",
    "-1 2147483647",
    "-9223372036854775808 1",
    "true false true true false",
    "1.0E-1 -0.0E0 INF NaN",
    "1.0E2 -2.5E-3 1.0E300",
    "00081018-2028-3038-4048-505860687078 80889098-a0a8-b0b8-c0c8-d0d8e0e8f0f8",
  ]);
});

describe("declares the namespaces of names", () => {
  it.each([
    [name("p", "u", "a"), [], '<p:a xmlns:p="u"/>'],
    [name("", "u", "a"), [[name("", "u", "k"), "1"]], '<a xmlns="u" xmlns:ns1="u" ns1:k="1"/>'],
    [name("p", "u", "a"), [[name("", "u", "k"), "1"]], '<p:a xmlns:p="u" p:k="1"/>'],
    [
      name("p", "u", "a"),
      [[name("p", "v", "k"), "1"]],
      '<p:a xmlns:p="u" xmlns:ns1="v" ns1:k="1"/>',
    ],
    ["q:a", [[name("q", "v", "k"), "1"]], '<q:a xmlns:q="v" q:k="1"/>'],
    ["a", [[name("", "http://www.w3.org/XML/1998/namespace", "lang"), "fi"]], '<a xml:lang="fi"/>'],
    ["p:a", [[name("xmlns", "http://www.w3.org/2000/xmlns/", "p"), "u"]], '<p:a xmlns:p="u"/>'],
  ])("%j with %j", (element, attributes, expected) => {
    expect(tag(element, attributes)).toBe(expected);
  });

  it("and undeclares the default for a name in none", () => {
    const builder = new XmlBuilder()
      .namespace("", "u")
      .start("r")
      .start({ localName: "a" })
      .end()
      .start("b")
      .end()
      .end();
    expect(toXml(builder.finish())).toBe('<r xmlns="u"><a xmlns=""/><b/></r>');
  });
});

describe("refuses what XML cannot express, and carries on", () => {
  it.each([
    ["invalid-name", (b) => b.start("1a")],
    ["invalid-name", (b) => b.start("a:b:c")],
    ["invalid-name", (b) => b.start(name("", "", "a:b"))],
    ["invalid-name", (b) => b.start("a", [[{ localName: "xmlns" }, "u"]])],
    ["invalid-name", (b) => b.namespace("a b", "u")],
    ["invalid-name", (b) => b.processingInstruction("a:b")],
    ["unbound-prefix", (b) => b.start("p:a", { "xmlns:q": "u" })],
    ["unbound-prefix", (b) => b.start("a", { "p:k": "" })],
    ["unbound-prefix", (b) => b.start(name("p", "", "a"))],
    [
      "duplicate-attribute",
      (b) => b.start("a", { "xmlns:p": "u", "xmlns:q": "u", "p:k": "", "q:k": "" }),
    ],
    ["invalid-namespace", (b) => b.start(name("p", "v", "a"), { "xmlns:p": "u" })],
    ["invalid-namespace", (b) => b.namespace("xml", "u")],
    ["invalid-namespace", (b) => b.namespace("xmlns", "u")],
    ["invalid-namespace", (b) => b.namespace("p", "")],
    ["invalid-character", (b) => b.text("\x01")],
    ["invalid-character", (b) => b.cdata("\ud800")],
    ["invalid-character", (b) => b.start("a", { k: "\uffff" })],
    ["invalid-character", (b) => b.comment("\r")],
    ["invalid-character", (b) => b.append(parseXml('<?xml version="1.1"?><a><b/>&#1;</a>'))],
    ["invalid-comment", (b) => b.comment("a--b")],
    ["invalid-comment", (b) => b.comment("a-")],
    ["invalid-processing-instruction", (b) => b.processingInstruction("XmL")],
    ["invalid-processing-instruction", (b) => b.processingInstruction("p", "?>")],
    ["invalid-processing-instruction", (b) => b.processingInstruction("p", " x")],
    ["invalid-reference", (b) => b.entityReference({ name: "amp" })],
    ["invalid-doctype", (b) => b.entityReference({ name: "e", systemId: `"'` })],
    ["invalid-value", (b) => b.typedValue({ type: "uuid", value: new Uint8Array(3) })],
    ["invalid-value", (b) => b.typedValue({ type: "custom", uri: "", value: new Uint8Array(3) })],
    ["invalid-structure", (b) => b.doctype({ name: "r" })],
    ["invalid-structure", (b) => b.finish()],
    ["mismatched-tag", (b) => b.handler.endElement(name("", "", "other"))],
  ])("%s: %s", (code, misuse) => {
    const builder = new XmlBuilder().start("r");
    expect(codeOf(() => misuse(builder))).toBe(code);
    expect(toXml(builder.start("ok").end().end().finish())).toBe("<r><ok/></r>");
  });

  it("at the top level too", () => {
    expect(codeOf(() => new XmlBuilder().end())).toBe("invalid-structure");
    expect(codeOf(() => new XmlBuilder().namespace("p", "u").finish())).toBe("invalid-structure");
    expect(codeOf(() => new XmlBuilder().doctype({ name: "a" }).finish())).toBe(
      "invalid-structure",
    );
    expect(codeOf(() => new XmlBuilder().doctype({ name: "a b" }))).toBe("invalid-name");
  });
});

it.each([
  (b) => b.text({}),
  (b) => b.start("a", { k: true }),
  (b) => b.start("a", "k"),
  (b) => b.typedValue({ type: "int", value: [1] }),
  (b) => b.typedValue({ type: "boolean", value: [1] }),
  (b) => b.typedValue({ type: "constructor", value: [] }),
  (b) => b.mark(),
  (b) => b.finish() && b.handler.text("x"),
])("answers misuse with a TypeError: %s", (misuse) => {
  expect(() => misuse(new XmlBuilder())).toThrow(TypeError);
});

it("marks the element just ended, while building goes on", () => {
  const builder = new XmlBuilder().namespace("p", "u").start("r");
  const marks = ["x", "y"].map((text) => builder.start("p:a").text(text).end().text(" ").mark());
  builder.text("z");
  expect(marks.map((mark) => toXml(mark))).toEqual([
    '<p:a xmlns:p="u">x</p:a>',
    '<p:a xmlns:p="u">y</p:a>',
  ]);
  expect(logOf(builder.end().finish()).at(-3)).toBe("' z");
});

it.each([1, 1000])(
  "appends with namespaces intact and text joined, in fragments of %i words",
  (words) => {
    withFragmentWords(words, () => {
      const content = parseXml('<r xmlns:p="u" xmlns:q="v">b<p:a/>c</r>').content();
      const buffer = new XmlBuilder()
        .start("w", { xmlns: "d", "xmlns:q": "v" })
        .text("a")
        .append(content)
        .text("d")
        .end()
        .finish();
      expect(logOf(buffer).slice(3, -3)).toEqual([
        "'ab",
        "+p=u",
        "+=",
        "<p:a",
        "/p:a",
        "-",
        "-p",
        "'cd",
      ]);
    });
  },
);

it("copies a replay whole through its handler", () => {
  const xml =
    '<?xml version="1.1" standalone="yes"?><!DOCTYPE a [<!ATTLIST a k ID "x">]><a k="x">&#x1;<![CDATA[c]]><?p d?><!--n--></a>';
  const builder = new XmlBuilder();
  parseXml(xml.replace(' k="x"', "")).replay(builder.handler);
  const copy = builder.finish();
  expect(toXml(copy)).toBe(xml);
  expect([copy.attributes.declaredType(0), copy.attributes.isSpecified(0)]).toEqual(["ID", false]);
});

it("takes a replayed document inside an element, without its prolog", () => {
  const builder = new XmlBuilder().start("w");
  parseXml('<?xml version="1.0"?><!DOCTYPE a><a/>').replay(builder.handler);
  expect(toXml(builder.end().finish())).toBe("<w><a/></w>");
});

it("keeps a pending declaration through a refused call", () => {
  const builder = new XmlBuilder().namespace("", "u");
  expect(codeOf(() => builder.namespace("", "v"))).toBe("duplicate-attribute");
  expect(codeOf(() => builder.start("a", { k: "\0" }))).toBe("invalid-character");
  expect(tag("a", {}, builder)).toBe('<a xmlns="u"/>');
});

it("lets no attribute rebind the prefix of a name given as a string", () => {
  const builder = new XmlBuilder()
    .namespace("p", "u")
    .start("r")
    .start("p:a", [[name("p", "v", "k"), ""]]);
  expect(toXml(builder.end().end().finish())).toBe(
    '<r xmlns:p="u"><p:a xmlns:ns1="v" ns1:k=""/></r>',
  );
});
