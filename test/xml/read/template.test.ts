import { describe, expect, it, vi } from "vitest";
import { parseXml, toXml, xml } from "xml-stream-buffer";
import * as parser from "../../../src/xml/read/parse.js";
import { ALL_TYPED, codeOf, errorOf, typedValuesOf } from "../../support.js";

/** As the tag, with `$` where each value stands. */
function fill(markup, ...values) {
  const parts = markup.split("$");
  return xml(Object.assign(parts, { raw: parts }), ...values);
}
const ints = { type: "int", value: Int32Array.of(1, 2) };

describe("the xml template", () => {
  it("parses its markup once for each call site", () => {
    const textOf = (n) => xml`<a>${n}</a>`.text();
    const parse = vi.spyOn(parser, "parseXml");
    expect(textOf(1)).toBe("1");
    expect(parse).toHaveBeenCalled();
    parse.mockClear();
    expect([2, 3].map(textOf)).toEqual(["2", "3"]);
    expect(parse).not.toHaveBeenCalled();
    parse.mockRestore();
  });

  it.each([
    ["<a b=$>$</a>", ['"><x', "</a>&lt;"], '<a b="&quot;>&lt;x">&lt;/a&gt;&amp;lt;</a>'],
    [`<a b="$" c='x$y$' d = $/>`, [" \n", 1, 2n, ""], '<a b=" &#xA;" c="x1y2" d=""/>'],
    ["<a>$ $ $ $</a>", [0, -1.5, Infinity, 10n ** 20n], "<a>0 -1.5 INF 100000000000000000000</a>"],
    ['<a b=$ c="x$">$</a>', [undefined, undefined, undefined], "<a/>"],
    [
      "<a b=$>$</a>",
      [
        ["x", undefined, [1, ints]],
        ["x", [undefined, 1]],
      ],
      '<a b="x 1 1 2">x1</a>',
    ],
    ["<a>$</a>", [new Set(["x", "y"])], "<a>xy</a>"],
    ["<p:a xmlns:p=$ xmlns=$><b/></p:a>", ["u", "v"], '<p:a xmlns:p="u" xmlns="v"><b/></p:a>'],
    ["<a xmlns=$/>", [undefined], "<a/>"],
    ["\n  <a> $ </a>\n", ["x"], "<a> x </a>"],
    ["<a><!--'--><?p d?><![CDATA[<]]>$</a>", [1], "<a><!--'--><?p d?><![CDATA[<]]>1</a>"],
    ['<a b=">" c=$>k=$</a>', [1, 2], '<a b=">" c="1">k=2</a>'],
    ["<a>\uf8ff&#xF8FE;0;$</a>", ["x"], "<a>\uf8ff\uf8fe0;x</a>"],
    ["<a>$$</a>", ["\uf8ff\uf8fe1;", "x"], "<a>\uf8ff\uf8fe1;x</a>"],
    ['<?xml version="1.1"?><a>$</a>', ["\x01"], '<?xml version="1.1"?><a>&#x1;</a>'],
  ])("fills %j", (markup, values, expected) => {
    expect(toXml(fill(markup, ...values))).toBe(expected);
  });

  it("gives a document for one element, and otherwise a forest", () => {
    const kinds = ["\n<a/>\n", "<a/><b/>", "text", ""].map((markup) => fill(markup).kind);
    expect(kinds).toEqual(["document", "forest", "forest", "forest"]);
  });

  it("gives a document for a prolog on lines of its own", () => {
    const built = fill('<?xml version="1.0"?>\n<!--c-->\n<a>$</a>\n', 1);
    expect([built.kind, toXml(built)]).toEqual([
      "document",
      '<?xml version="1.0"?><!--c--><a>1</a>',
    ]);
  });

  it("does not advise an option, since it takes none", () => {
    expect(errorOf(() => xml`<a href="?a=${1}&b=${2}"/>`).message).not.toContain("recover");
  });

  it("takes documents, marks and forests, which keep their own namespaces", () => {
    const document = parseXml('<!DOCTYPE r><r xmlns:p="u"><p:b/>t</r>');
    expect(toXml(xml`<a>${[document, document.child("b"), document.content()]}</a>`)).toBe(
      '<a><r xmlns:p="u"><p:b/>t</r><p:b xmlns:p="u"/><p:b xmlns:p="u"/>t</a>',
    );
    expect(toXml(xml`<a xmlns="v">${xml`<b/>`}</a>`)).toBe('<a xmlns="v"><b xmlns=""/></a>');
  });

  it.each(ALL_TYPED)("keeps a $type value typed", (value) => {
    expect(typedValuesOf(xml`<a b=${value}>${value}</a>`)).toEqual([value, value]);
  });

  it.each([
    ...["<$/>", "<a$/>", "<a $/>", '<a $="1"/>', "<a b=x$/>", "<a b=$x/>", "<a></$>"],
    ...["<a><!--$--></a>", "<a><![CDATA[$]]></a>", "<a><?p $?></a>"],
  ])("refuses a value in %s", (markup) => {
    expect(errorOf(() => fill(markup, "a")).message).toContain("only as content or in an attrib");
  });

  it("refuses bad markup, and a value inside a reference", () => {
    expect(codeOf(() => fill("<a>$</b>", 1))).toBe("mismatched-tag");
    expect(codeOf(() => fill("<a>&$;</a>", "lt"))).toBe("invalid-name");
    expect(codeOf(() => fill("<a>&#$;</a>", 60))).toMatch(/^invalid-/);
  });

  it.each([[null], [true], [{}], [new Date(0)], [Uint8Array.of(1)]])("refuses %o", (value) => {
    expect(() => xml`<a>${value}</a>`).toThrow(TypeError);
    expect(() => xml`<a b=${value}/>`).toThrow('"b"');
    expect(() => xml`<a b="x${value}"/>`).toThrow('"b"');
  });

  it("refuses a forbidden character, a buffer in an attribute, and a plain call", () => {
    expect(codeOf(() => xml`<a>${"\0"}</a>`)).toBe("invalid-character");
    expect(() => xml`<a b=${xml`<c/>`}/>`).toThrow("cannot hold a buffer");
    expect(() => xml("<a/>")).toThrow("parseXml");
    expect(() => xml(["<a/>"])).toThrow("parseXml");
    expect(() => xml`<a>\u</a>`).toThrow(TypeError);
  });
});

describe("xml.with", () => {
  const sitemap = xml.with({ "": "urn:s", p: "urn:p" });

  it("puts bindings in scope, which a template inside does not declare again", () => {
    const url = sitemap`<url p:k=${1}/>`;
    expect(toXml(url)).toBe('<url xmlns="urn:s" xmlns:p="urn:p" p:k="1"/>');
    expect(toXml(sitemap`<set>${url}${xml`<plain/>`}</set>`)).toBe(
      '<set xmlns="urn:s" xmlns:p="urn:p"><url p:k="1"/><plain xmlns=""/></set>',
    );
  });

  it("adds to a tag's bindings, and serves one call site in several scopes", () => {
    const make = (tag) => toXml(tag`<p:a/>`);
    expect(make(sitemap.with(new Map([["p", "urn:q"]])))).toBe(
      '<p:a xmlns="urn:s" xmlns:p="urn:q"/>',
    );
    expect(make(xml.with({ p: "urn:r" }))).toBe('<p:a xmlns:p="urn:r"/>');
    expect(codeOf(() => make(xml))).toBe("unbound-prefix");
    expect(codeOf(() => xml.with({ xmlns: "urn:x" }))).toBe("invalid-namespace");
  });
});

it("takes a DOCTYPE, with its entities, but no value in it", () => {
  expect(toXml(xml`<!DOCTYPE html><html>${"<"}</html>`)).toBe("<!DOCTYPE html><html>&lt;</html>");
  const prolog = '<!--c--><!DOCTYPE a [<!ENTITY e "x"><!ENTITY f SYSTEM "f">]>';
  expect(toXml(fill(`${prolog}\n<a>&e;$&f;</a>`, 1))).toBe(`${prolog}<a>x1&f;</a>`);
  for (const markup of ['<!DOCTYPE a SYSTEM "$" []><a/>', '<!DOCTYPE a [<!ENTITY e "$">]><a/>']) {
    expect(codeOf(() => fill(markup, "x"))).toBe("syntax");
  }
});

it("takes lists at any depth, refuses one that holds itself, and closes those it leaves", () => {
  const deep = Array.from({ length: 50_000 }).reduce((inner) => [inner], "x");
  expect(toXml(xml`<a k=${deep}>${deep}</a>`)).toBe('<a k="x">x</a>');
  const circle = [];
  circle.push([circle]);
  expect(codeOf(() => xml`<a>${circle}</a>`)).toBe("invalid-structure");
  const items = (function* () {
    yield* [null, "never"];
  })();
  expect(() => xml`<a>${items}</a>`).toThrow(TypeError);
  expect(items.next().done).toBe(true);
});
