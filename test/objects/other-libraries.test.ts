// The options in docs/moving-here.md, against the packages whose shapes they give.
import fc from "fast-check";
import { XMLParser } from "fast-xml-parser";
import { describe, expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { fromObject, toObject } from "xml-stream-buffer/objects";
import { expectShapesOfOthers, XML2JS } from "./other-libraries.js";

const name = fc.constantFrom("a", "b", "p:a", "long-name");
const text = fc
  .array(fc.constantFrom("x", " ", "é", "007", "true", "&amp;", "&lt;", "名"), { maxLength: 4 })
  .map((parts) => parts.join(""));
const attributes = fc
  .uniqueArray(fc.tuple(name, text), { maxLength: 2, selector: ([key]) => key })
  .map((pairs) => pairs.map(([key, value]) => ` ${key}="${value}"`).join(""));
const contentOf = (depth) =>
  depth === 0
    ? text
    : fc.oneof(
        text,
        fc
          .array(fc.tuple(name, attributes, contentOf(depth - 1)), { minLength: 1, maxLength: 4 })
          .map((all) =>
            all.map(([tag, list, inner]) => `\n <${tag}${list}>${inner}</${tag}>`).join(""),
          ),
      );

it("toObject gives the shapes of xml2js and fast-xml-parser", async () => {
  const documents = contentOf(3).map((inner) => `<r xmlns:p="u">${inner}</r>`);
  await fc.assert(fc.asyncProperty(documents, expectShapesOfOthers), { seed: 1, numRuns: 300 });
});

it("fast-xml-parser leaves character references, as the manual says", () => {
  expect(new XMLParser().parse("<a>&#233;</a>")).toEqual({ a: "&#233;" });
});

describe("attributesKey", () => {
  it.each([XML2JS, { attributesKey: "attributes" }])("goes there and back with %j", (options) => {
    const xml = `<r xmlns:p="u" p:k="1" __proto__="2"><a k="v">t</a><a/><k>3</k></r>`;
    expect(toXml(fromObject(toObject(parseXml(xml), options), options))).toBe(xml);
  });

  it("must hold an object, and be a key of its own", () => {
    expect(() => fromObject({ r: { $: "k" } }, XML2JS)).toThrow("At /r/$: Expected an object");
    expect(() => toObject(parseXml("<r/>"), { attributesKey: "#text" })).toThrow(RangeError);
  });
});

it("trim applies to values, text and mixed content", () => {
  const buffer = parseXml(`<r k=" 1 "><a> </a><b>\n x <![CDATA[y ]]></b><c> t <i/> </c></r>`);
  expect(toObject(buffer, { trim: true })).toEqual({
    r: { "@k": "1", a: "", b: "x y", c: { "#content": ["t", { i: "" }] } },
  });
});

describe("marks", () => {
  const feed = parseXml(
    `<feed xmlns:h="u"><entry xmlns:g="v"><content>A <h:b>b</h:b></content></entry><content>c</content></feed>`,
  );

  it("stay buffers, with the namespaces around them", () => {
    const { entry, content } = toObject(feed, { marks: "entry/content" }).feed;
    expect(toXml(entry.content)).toBe(`<content xmlns:h="u" xmlns:g="v">A <h:b>b</h:b></content>`);
    expect(content).toBe("c");
  });

  it("can be in arrays, at the top, and in a mark", () => {
    const entry = feed.child("entry");
    expect(toObject(entry, { marks: ["content"], arrays: true }).entry.content).toEqual([
      entry.child("content"),
    ]);
    expect(toObject(entry, { marks: "/entry" })).toEqual({ entry });
  });
});
