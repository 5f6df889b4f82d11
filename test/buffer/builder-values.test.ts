import { expect, it } from "vitest";
import { toXml, XmlBuilder } from "xml-stream-buffer";
import { errorOf } from "../support.js";

it.each([
  [0, "0"],
  [-1.5, "-1.5"],
  [1e21, "1000000000000000000000"],
  [1e-7, "0.0000001"],
  [-Infinity, "-INF"],
  [NaN, "NaN"],
  [2n ** 64n, "18446744073709551616"],
])("the builder writes the number %s as %s", (value, text) => {
  const built = new XmlBuilder().start("a", { b: value }).text(value).end().finish();
  expect(toXml(built)).toBe(`<a b="${text}">${text}</a>`);
});

it.each([
  [{ b: undefined, xmlns: undefined, c: 1 }],
  [new Map(Object.entries({ b: undefined, c: 1 }))],
  [Object.entries({ b: undefined, c: 1 }).map(([name, value]) => ({ name, value }))],
])("it leaves out what is undefined in %o", (attributes) => {
  const built = new XmlBuilder().start("a", attributes).text(undefined).end().finish();
  expect(toXml(built)).toBe('<a c="1"/>');
});

it("it names the attribute that it refuses, and can go on", () => {
  const builder = new XmlBuilder();
  const name = { prefix: "p", namespaceURI: "u", localName: "size" };
  expect(() => builder.start("a", { size: null })).toThrow('"size"');
  expect(() => builder.start("a", [{ name, value: true }])).toThrow('"p:size"');
  expect(errorOf(() => builder.start("a", { size: "\0" })).message).toContain('"size"');
  expect(() => builder.text(null)).toThrow(TypeError);
  expect(toXml(builder.start("a").end().finish())).toBe("<a/>");
});
