import { expect, it } from "vitest";
import { parseXml, toXml, XmlBuilder, XmlReader } from "xml-stream-buffer";
import { inSmallHeap } from "../store/small-heap.js";
import { codeOf, errorOf } from "../support.js";

const XML =
  '<!--c--><!DOCTYPE r SYSTEM "s"><r xmlns="d" xmlns:p="u"> <?t d?><p:a k="1" xmlns:q="u">x<![CDATA[y]]><!--n-->z</p:a>\n<b><c/>&e;</b></r>';

/** A reader on the start tag of the first element with this name. */
function at(localName, buffer = parseXml(XML), options?) {
  const reader = buffer.reader(options);
  while (reader.next() !== "startElement" || reader.name.localName !== localName);
  return reader;
}

it("gives each event with its depth, and nothing after the end", () => {
  const reader = parseXml("<a>t<b/></a>").reader();
  const seen = [];
  while (reader.hasNext()) seen.push(`${reader.next()} ${reader.depth}`);
  expect(seen).toEqual([
    "startDocument 0",
    "startElement 1",
    "text 1",
    "startElement 2",
    "endElement 2",
    "endElement 1",
    "endDocument 0",
  ]);
  expect(() => reader.next()).toThrow(RangeError);
  expect(() => new XmlReader()).toThrow(TypeError);
});

it("gives lasting events", () => {
  expect([...parseXml(XML).events()].slice(1, 6)).toMatchObject([
    { type: "comment", value: "c" },
    { type: "doctype", doctype: { name: "r", systemId: "s" } },
    {
      type: "startElement",
      name: { namespaceURI: "d" },
      namespaces: new Map([
        ["", "d"],
        ["p", "u"],
      ]),
    },
    { type: "text", value: " " },
    { type: "processingInstruction", target: "t", data: "d" },
  ]);
  expect([...parseXml(XML).events()].at(-4)).toMatchObject({ reference: { name: "e" } });
});

it("refuses a property that the event lacks", () => {
  const reader = parseXml("<a>t</a>").reader();
  expect(() => reader.type).toThrow(/before the first next/);
  reader.nextTag();
  for (const property of ["text", "target", "data", "doctype", "typedValue", "entityReference"]) {
    expect(() => reader[property]).toThrow(`There is no ${property} at startElement "a"`);
  }
  reader.next();
  for (const property of ["name", "attributes", "namespaceDeclarations"]) {
    expect(() => reader[property]).toThrow(/at text "t"/);
  }
  for (const method of ["skipElement", "elementText", "mark"]) {
    expect(() => reader[method]()).toThrow(TypeError);
  }
});

it("passes only whitespace, comments and instructions on the way to a tag", () => {
  const reader = parseXml(XML).reader();
  expect([reader.nextTag(), reader.nextTag(), reader.name.localName]).toEqual([
    "startElement",
    "startElement",
    "a",
  ]);
  expect(errorOf(() => reader.nextTag()).message).toBe('Expected a tag, but found text "x"');
  expect([reader.nextContent(), reader.isWhitespace, reader.nextContent(), reader.text]).toEqual([
    "cdata",
    false,
    "text",
    "z",
  ]);
  expect(parseXml(" ", { fragment: true }).reader().nextTag()).toBe("endDocument");
});

it("requires a type and a name, and says where they were missed", () => {
  const reader = at("a", parseXml(XML, { locations: true }));
  for (const name of [[], ["a"], ["a", "u"], [undefined, "u"]]) {
    reader.require("startElement", ...name);
  }
  expect(errorOf(() => reader.require("startElement", "a", "d"))).toMatchObject({
    code: "unexpected-event",
    line: 1,
    column: 65,
  });
  expect(codeOf(() => reader.require("endElement"))).toBe("unexpected-event");
  reader.next();
  expect(codeOf(() => reader.require("text", "a"))).toBe("unexpected-event");
});

it("reads an element's text, and refuses anything else in it", () => {
  const reader = at("a");
  expect([reader.elementText(), reader.type, reader.depth]).toEqual(["xyz", "endElement", 2]);
  expect(codeOf(() => at("b").elementText())).toBe("unexpected-event");
  expect(codeOf(() => at("a", parseXml('<!DOCTYPE a SYSTEM "s"><a>&e;</a>')).elementText())).toBe(
    "unexpanded-entity",
  );
});

it("skips an element, and leaves the one around it", () => {
  const reader = at("a");
  const inside = reader.fork();
  inside.next();
  inside.leaveElement();
  reader.skipElement();
  expect([inside.name, inside.type, inside.depth]).toEqual([reader.name, "endElement", 2]);
  reader.leaveElement();
  expect([reader.name.localName, reader.depth]).toEqual(["r", 1]);
  expect(() => reader.leaveElement()).toThrow(TypeError);
  expect(reader.next()).toBe("endDocument");
});

it("knows the namespaces in scope, and an element's own", () => {
  const reader = at("a");
  const scope = reader.inScopeNamespaces;
  expect([...reader.namespaceDeclarations]).toEqual([["q", "u"]]);
  expect(["", "q", "xml", "z"].map((prefix) => reader.lookupNamespaceURI(prefix))).toEqual([
    "d",
    "u",
    "http://www.w3.org/XML/1998/namespace",
    undefined,
  ]);
  expect(
    ["d", "u", "", "http://www.w3.org/XML/1998/namespace"].map((uri) => reader.lookupPrefix(uri)),
  ).toEqual(["", "q", undefined, "xml"]);
  reader.skipElement();
  reader.nextTag();
  expect([reader.lookupNamespaceURI("q"), scope.get("q")]).toEqual([undefined, "u"]);
  expect(at("a", parseXml(XML).find("a")).namespaceDeclarations.size).toBe(3);
});

it("marks a tag's element, or the root from before it", () => {
  const reader = parseXml("<!--c--><r xmlns:p='u'><a/></r>").reader();
  const marks = [];
  for (let step = 0; step < 6; step++, reader.next()) marks.push(toXml(reader.mark()));
  expect(marks).toEqual([
    ...Array(4).fill('<r xmlns:p="u"><a/></r>'),
    ...Array(2).fill('<a xmlns:p="u"/>'),
  ]);
  reader.next();
  expect(() => reader.mark()).toThrow(TypeError);
});

it("merges text, CDATA and typed values on request", () => {
  const builder = new XmlBuilder()
    .start("a")
    .text("x")
    .cdata("y")
    .typedValue({ type: "int", value: Int32Array.of(1) });
  const reader = at("a", builder.comment("").cdata(" ").end().finish(), { mergeText: true });
  expect([
    reader.next(),
    reader.text,
    reader.fork().text,
    reader.next(),
    reader.next(),
    reader.isWhitespace,
  ]).toEqual(["text", "xy1", "xy1", "comment", "text", true]);
  const located = at("a", parseXml("<a>x<![CDATA[y]]></a>", { locations: true }), {
    mergeText: true,
  });
  expect([located.next(), located.location]).toEqual(["text", { line: 1, column: 4 }]);
});

it("gives events whose attributes can be compared, cloned and built from", () => {
  const startOf = (xml) => [...parseXml(xml).events()][1];
  const { name, attributes } = startOf('<a k="1"/>');
  expect(startOf('<a k="2"/>')).not.toEqual(startOf('<a k="1"/>'));
  expect(structuredClone(attributes)).toMatchObject([{ name: { localName: "k" }, value: "1" }]);
  expect([
    attributes.map(({ value }) => value),
    attributes.get("k"),
    attributes.snapshot().length,
  ]).toEqual([["1"], "1", 1]);
  expect(toXml(new XmlBuilder().start(name, attributes).end().finish())).toBe('<a k="1"/>');
});

it("forks at each of 32,000 levels, and the forks share their ancestors", { tags: "slow" }, () => {
  const found = inSmallHeap(({ parseXml, list }) => {
    const text = list(32_000, (at) => `<a xmlns:p="u${at}">`) + "</a>".repeat(32_000);
    const forks = [];
    for (const reader = parseXml(text).reader(); reader.next() !== "endElement";) {
      forks.push(reader.fork());
    }
    return forks.slice(2).every((fork, at) => {
      fork.leaveElement();
      return fork.depth === at + 1 && fork.lookupNamespaceURI("p") === `u${at}`;
    });
  });
  expect(found).toBe(true);
});
