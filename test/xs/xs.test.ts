import { expect, it } from "vitest";
import { parseXml, XmlBuilder, xs } from "xml-stream-buffer";
import { errorOf } from "../support.js";

const read = (text, decoder) => parseXml(`<v xmlns="d" xmlns:p="u">${text}</v>`).elementAs(decoder);
const bytes = (...values) => Uint8Array.from(values);

it.each([
  [
    "boolean",
    [
      [" true\n", true],
      ["1", true],
      ["0", false],
      ["false", false],
    ],
    ["TRUE", "", "2"],
  ],
  ["short", [["-32768", -32768]], ["32768"]],
  [
    "int",
    [
      ["+007", 7],
      ["-0", 0],
      ["-2147483648", -(2 ** 31)],
    ],
    ["2147483648", "1.0", "1e3", "0x1", "1 2", "", "\xa01"],
  ],
  ["long", [["9223372036854775807", 2n ** 63n - 1n]], ["9223372036854775808", "1n"]],
  ["integer", [["-123456789012345678901234567890", -123456789012345678901234567890n]], ["", "-"]],
  [
    "decimal",
    [
      ["+019.900", "19.9"],
      ["-.50", "-0.5"],
      ["-0.0", "0"],
      ["10.", "10"],
      ["0.1000000000000000000001", "0.1000000000000000000001"],
    ],
    [".", "1e2", "1,5"],
  ],
  [
    "float",
    [
      ["0.1", Math.fround(0.1)],
      ["-INF", -Infinity],
      ["NaN", NaN],
      ["-0", -0],
    ],
    ["1e39", "Infinity", "inf"],
  ],
  [
    "double",
    [
      ["1.5E3", 1500],
      ["INF", Infinity],
      [".5", 0.5],
    ],
    ["1e309", "", "1e", "-NaN"],
  ],
  [
    "QName",
    [
      ["p:x", { namespaceURI: "u", prefix: "p", localName: "x", qualifiedName: "p:x" }],
      ["x", { namespaceURI: "d", prefix: "", localName: "x", qualifiedName: "x" }],
    ],
    ["q:x", "p:", ""],
  ],
  [
    "dateTime",
    [
      ["2024-02-29T23:30:00.1239-01:30", new Date("2024-03-01T01:00:00.123Z")],
      ["0099-12-31T24:00:00Z", new Date("0100-01-01T00:00:00Z")],
    ],
    [
      "2023-02-29T00:00:00",
      "2024-01-01",
      "2024-01-01T24:00:01",
      "2024-01-01T00:00:00+14:01",
      "2024-13-01T00:00:00",
      "275760-09-13T00:00:01",
    ],
  ],
  [
    "base64Binary",
    [
      ["AQID\r\nBA==", bytes(1, 2, 3, 4)],
      ["-_8", bytes(251, 255)],
      ["+/8=", bytes(251, 255)],
      ["", bytes()],
    ],
    ["A", "AQ=", "AR==", "+_8=", "+/8", "A=AA", "===="],
  ],
  ["hexBinary", [["0aFf", bytes(10, 255)]], ["0", "0g", "0a ff"]],
])("decodes xs:%s", (type, valid, invalid) => {
  for (const [text, value] of valid) expect(read(text, xs[type]), text).toEqual(value);
  for (const text of invalid) {
    expect(errorOf(() => read(text, xs[type])).message).toBe(
      `${JSON.stringify(text).replace("\xa0", "&#xA0;")} in element "v" is not a valid xs:${type}`,
    );
  }
});

it("keeps the zone and the whole fraction of a dateTime", () => {
  const [zoned, bare] = read(
    "2024-01-01T00:00:00.123456+02:00 2024-01-01T00:00:00",
    xs.list(xs.dateTime),
  );
  expect([zoned.zoneMinutes, zoned.fraction, bare.zoneMinutes]).toEqual([120, "123456", undefined]);
});

it("decodes lists, of numbers into typed arrays", () => {
  const items = [xs.short, xs.int, xs.long, xs.float, xs.double, xs.boolean, xs.decimal];
  expect(items.map((item) => read(" 1\n\t0 ", xs.list(item)))).toEqual([
    Int16Array.of(1, 0),
    Int32Array.of(1, 0),
    BigInt64Array.of(1n, 0n),
    Float32Array.of(1, 0),
    Float64Array.of(1, 0),
    [true, false],
    ["1", "0"],
  ]);
  expect(read("", xs.list(xs.int))).toEqual(new Int32Array());
  expect(errorOf(() => read("1 x", xs.list(xs.int))).code).toBe("invalid-value");
});

it("decodes attributes, with a caller's own decoder too", () => {
  const mark = parseXml('<r xmlns:p="u"><a n="5" p:n=" a  b "/></r>').child("a");
  const upper = { name: "upper", decode: (text) => text.toUpperCase() };
  expect([
    mark.attributeAs(xs.int, "n"),
    mark.attributeAs(upper, "n", "u"),
    mark.attributeAs(xs.int, "m"),
  ]).toEqual([5, "A B", undefined]);
  expect(errorOf(() => mark.attributeAs(xs.int, "n", "u")).message).toContain(
    'attribute "p:n" of element "a"',
  );
});

it("serves a stored typed value without its text, and otherwise through it", () => {
  const holding = (type, value, more = "") =>
    new XmlBuilder()
      .start("a", { k: { type, value } })
      .typedValue({ type, value })
      .text(more)
      .end()
      .finish();
  const noText = (decoder) => ({ ...decoder, decode: () => expect.fail("went through text") });
  expect(holding("float", Float32Array.of(0.1, 2)).elementAs(noText(xs.list(xs.float)))).toEqual(
    Float32Array.of(0.1, 2),
  );
  expect(holding("base64", bytes(1)).attributeAs(noText(xs.base64Binary), "k")).toEqual(bytes(1));
  expect(holding("int", Int32Array.of(7)).elementAs(noText(xs.int))).toBe(7);
  expect(holding("int", Int32Array.of(7)).elementAs(xs.list(xs.long))).toEqual(
    BigInt64Array.of(7n),
  );
  expect(holding("int", Int32Array.of(7), "0").elementAs(xs.int)).toBe(70);
  expect(holding("int", Int32Array.of(70)).elementAs(xs.hexBinary)).toEqual(bytes(0x70));
});

it("keeps a time's zone through a clone only as text", () => {
  const time = parseXml("<t>2026-01-01T23:30:00-05:00</t>");
  const cloned = (type) => type.encode(structuredClone(time.elementAs(type)));
  expect(cloned(xs.dateTime)).toBe("2026-01-02T04:30:00Z");
  expect(cloned(xs.asText(xs.dateTime))).toBe("2026-01-01T23:30:00-05:00");
});
