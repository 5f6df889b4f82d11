import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import { parseXml, toXml, XmlBuffer, XmlBuilder } from "xml-stream-buffer";
import { codeOf, logOf, memoryInUse, withFragmentWords } from "../support.js";

const XML =
  '<!--top--><r xmlns="d" xmlns:p="u"><a xmlns:s="gone"/>t<p:a xmlns:p="v" k="1"><b>x</b><![CDATA[y]]></p:a><b xmlns=""/></r>';
const texts = (marks) => Array.from(marks, (mark) => toXml(mark));

describe.each([1, 4, 1000])("with fragments of %i words", (words) => {
  const buffer = withFragmentWords(words, () => parseXml(XML, { systemId: "in.xml" }));

  it("finds children and descendants, each standing alone", () => {
    expect(texts(buffer.children())).toEqual([
      '<a xmlns="d" xmlns:p="u" xmlns:s="gone"/>',
      '<p:a xmlns="d" xmlns:p="v" k="1"><b>x</b><![CDATA[y]]></p:a>',
      '<b xmlns:p="u" xmlns=""/>',
    ]);
    expect(texts(buffer.findAll("b"))).toEqual([
      '<b xmlns="d" xmlns:p="v">x</b>',
      '<b xmlns:p="u" xmlns=""/>',
    ]);
    expect(buffer.child("a", "v").attributes.get("k")).toBe("1");
    expect(buffer.find("b", "").text()).toBe("");
    expect(buffer.find("r").equals(buffer.root)).toBe(true);
    expect([buffer.child("r"), buffer.find("a", "w")]).toEqual([undefined, undefined]);
  });

  it("tells an element's own declarations from those in scope", () => {
    const mark = buffer.child("a", "v");
    expect(Object.fromEntries(mark.inScopeNamespaces)).toEqual({ "": "d", p: "v" });
    expect(Object.fromEntries(mark.detach().namespaceDeclarations)).toEqual({ p: "v" });
    expect(Object.fromEntries(buffer.child("b").inScopeNamespaces)).toEqual({ p: "u" });
  });

  it("starts and ends inherited mappings afresh for each tree of a forest", () => {
    const mappings = logOf(buffer.content()).filter((line) => /^[+-]/.test(line));
    expect(mappings.join(" ")).toBe("+=d +p=u +s=gone -s -p - +=d +p=v -p - +p=u += - -p");
  });

  it("describes documents, marks and forests", () => {
    const views = [buffer, buffer.root, buffer.content(), buffer.child("b").content()];
    expect(
      views.map(({ kind, treeCount, systemId }) => `${kind} ${treeCount} ${systemId}`),
    ).toEqual(["document 1 in.xml", "element 1 in.xml", "forest 3 in.xml", "forest 0 in.xml"]);
    expect(views.map((view) => view.text())).toEqual(["txy", "txy", "txy", ""]);
    for (const view of views) expect(toXml(view.detach())).toBe(toXml(view));
  });

  it("joins buffers into a forest", () => {
    const forest = XmlBuffer.forest([
      ...buffer.children(),
      parseXml("<!DOCTYPE z><z/>"),
      XmlBuffer.forest([]),
    ]);
    expect(texts(forest.children())).toEqual([...texts(buffer.children()), "<z/>"]);
    expect(forest.child("z").root.name.localName).toBe("z");
  });
});

it("says when a forest has no single root", () => {
  expect(() => parseXml("<a/><b/>", { fragment: true }).root).toThrow(/forest of 2 trees/);
  expect(() => XmlBuffer.forest([]).name).toThrow(TypeError);
  expect(parseXml("x<a/>", { fragment: true }).name.localName).toBe("a");
});

it("refuses what is not a buffer or a name", () => {
  expect(() => new XmlBuffer()).toThrow(TypeError);
  expect(() => toXml("<a/>")).toThrow("Expected an XmlBuffer");
  expect(() => parseXml("<a/>").child(7)).toThrow(TypeError);
});

it("will not give text with an entity missing from it", () => {
  expect(codeOf(() => parseXml('<!DOCTYPE a SYSTEM "x"><a>&e;</a>').text())).toBe(
    "unexpanded-entity",
  );
});

it("makes a forest XML 1.1 if a tree is", () => {
  const forest = XmlBuffer.forest([
    parseXml("<a>\x85</a>"),
    parseXml('<?xml version="1.1"?><b>&#1;</b>'),
  ]);
  expect(toXml(forest)).toBe('<?xml version="1.1"?><a>&#x85;</a><b>&#x1;</b>');
});

it("shows a summary in the console", () => {
  expect(inspect(parseXml('<p:a xmlns:p="u"/>', { systemId: "a.xml" }))).toMatch(
    /^XmlBuffer { document <p:a> from "a.xml", \d+ bytes }$/,
  );
  expect(String(XmlBuffer.forest([parseXml("<a/>")]))).toContain("forest of 1 tree,");
  expect(inspect(parseXml('<a k="v"/>').attributes)).toContain("'k' => 'v'");
});

describe("equals", () => {
  it.each([
    ['<a x="1" y="2"/>', "<a y='2' x='&#49;'></a>", true],
    ["<a>x<![CDATA[y]]></a>", '<?xml version="1.0"?><!DOCTYPE a><a>xy</a>', true],
    ['<a xmlns:p="u"><b/></a>', '<a xmlns:p="u" xmlns=""><b xmlns:p="u"/></a>', true],
    ['<a xmlns:p="u"/>', "<a/>", false],
    ['<p:a xmlns:p="u" xmlns:q="u"/>', '<q:a xmlns:p="u" xmlns:q="u"/>', false],
    ['<a x="1"/>', '<a x="1" y=""/>', false],
    ["<a>x</a>", "<a>x<!----></a>", false],
    ["<a><?p x?></a>", "<a><?p y?></a>", false],
    ["<a><b/><b/></a>", "<a><b><b/></b></a>", false],
  ])("of %s and %s is %s", (left, right, expected) => {
    expect([
      parseXml(left).equals(parseXml(right)),
      parseXml(right).equals(parseXml(left)),
    ]).toEqual([expected, expected]);
  });

  it("compares typed values by their text, or without any by their bytes", () => {
    const holding = (typed) =>
      new XmlBuilder().start("a", { k: typed }).typedValue(typed).end().finish();
    const opaque = (byte) => holding({ type: "custom", uri: "u", value: Uint8Array.of(byte) });
    expect(
      holding({ type: "int", value: Int32Array.of(1, 2) }).equals(parseXml('<a k="1 2">1 2</a>')),
    ).toBe(true);
    expect([opaque(1).equals(opaque(1)), opaque(1).equals(opaque(2))]).toEqual([true, false]);
  });
});

describe("memory", () => {
  const message = (lines) =>
    `<r>${Array.from({ length: lines }, (_, at) => `<line id="identifier-number-${at}">größe 部 ${at}</line>`).join("\n")}</r>`;

  it.each([
    [3, 20_000],
    [300, 500],
    [30_000, 8],
  ])("is within a quarter of byteSize for %i lines", (lines, copies) => {
    const xml = message(lines);
    parseXml(xml);
    const before = memoryInUse();
    const kept = Array.from({ length: copies }, () => parseXml(xml));
    const ratio = (memoryInUse() - before) / copies / kept[0].byteSize;
    expect(Math.abs(ratio - 1)).toBeLessThan(0.25);
  });

  it("is all kept by a mark, and let go by detach", () => {
    const buffer = parseXml(message(30_000));
    expect(buffer.child("line").byteSize).toBe(buffer.byteSize);
    expect(buffer.child("line").detach().byteSize).toBeLessThan(1000);
  });

  it("is not held by a string taken from a buffer, beyond one fragment", () => {
    const before = memoryInUse();
    const ids = Array.from({ length: 20 }, () =>
      parseXml(message(30_000)).child("line").attributes.get("id"),
    );
    expect(memoryInUse() - before).toBeLessThan(4e6);
    expect(ids[19]).toBe("identifier-number-0");
  });
});

it("gives the first child element when it is asked for no name", () => {
  const body = parseXml('<Body> <!--c--><a/><b xmlns="u"/></Body>');
  expect([body.child(), body.child(undefined, "u")].map(({ name }) => name.localName)).toEqual([
    "a",
    "b",
  ]);
  expect(body.child().child()).toBeUndefined();
});
