import { describe, expect, it } from "vitest";
import { parseXml, XmlBuilder } from "xml-stream-buffer";

const buffer = parseXml(
  '<r xmlns:p="u" xmlns:q="u" k="1" p:k="2" xml:lang="en">' +
    '<a>1</a><p:a>2</p:a><q:a>3</q:a><p:a xmlns:p="v">4</p:a><p:b><p:a>5</p:a></p:b></r>',
);
const texts = (marks) => Array.from(marks, (mark) => mark.text()).join("");

it.each([
  [undefined, undefined, "12345"],
  [undefined, "u", "235"],
  ["a", undefined, "1234"],
  ["a", "u", "23"],
  ["a", "", "1"],
  ["p:a", undefined, "24"],
  ["p:a", "v", "4"],
  ["z:a", undefined, ""],
  [":a", undefined, ""],
])("children(%j, %j) gives %j", (name, uri, expected) => {
  expect(texts(buffer.children(name, uri))).toBe(expected);
  expect(texts(buffer.content().children(name, uri))).toBe(expected);
});

it("matches a name with a colon as it is written", () => {
  expect(texts([buffer.child("q:a"), buffer.find("p:a", "v")])).toBe("34");
  expect(texts(buffer.findAll("p:a"))).toBe("245");
  expect([buffer.child("q:b"), buffer.find("p:r")]).toEqual([undefined, undefined]);
});

describe("attributes", () => {
  const pairs = (attributes) =>
    Array.from(attributes, ({ name, value }) => `${name.qualifiedName}=${value}`).join(" ");

  it.each([
    ["k", undefined, "1"],
    ["k", "u", "2"],
    ["p:k", undefined, "2"],
    ["p:k", "u", "2"],
    ["p:k", "v", undefined],
    ["q:k", undefined, undefined],
    ["xml:lang", undefined, "en"],
    ["lang", undefined, undefined],
    ["xmlns:p", undefined, undefined],
  ])("get(%j, %j) gives %j", (name, uri, expected) => {
    expect(buffer.attributes.get(name, uri)).toBe(expected);
  });

  it("can be iterated again and again, without the declarations", () => {
    const { attributes } = buffer;
    expect([pairs(attributes), pairs(attributes)]).toEqual(Array(2).fill("k=1 p:k=2 xml:lang=en"));
    expect([...buffer.child("a").attributes]).toEqual([]);
  });

  it("can be iterated in a replay", () => {
    const seen = [];
    buffer.replay({ startElement: (_, attributes) => void seen.push(pairs(attributes)) });
    expect(seen.slice(0, 2)).toEqual(["k=1 p:k=2 xml:lang=en", ""]);
  });

  it("give a typed value as it is", () => {
    const value = { type: "int", value: Int32Array.of(7) };
    const { attributes } = new XmlBuilder().start("a", { n: value }).end().finish();
    expect([...attributes].map((attribute) => attribute.value)).toEqual([value]);
  });
});
