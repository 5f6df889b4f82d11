import { describe, expect, it, onTestFinished, vi } from "vitest";
import { parseXml, xs } from "xml-stream-buffer";
import { element, namespace } from "xml-stream-buffer/bind";
import { read, refusal, write } from "../bind/support.js";

const decode = (type, text) => read(element("v", type), `<v xmlns:p="urn:p">${text}</v>`);
const encode = (type, value) => parseXml(write(element("v", type), value)).text();
const refusesText = (type, text) =>
  expect(refusal(() => decode(type, text))).toContain(`Expected a valid ${type.name}`);
const refusesValue = (type, value) =>
  expect(refusal(() => encode(type, value))).toContain(`Expected a valid ${type.name}`);

it.each([
  ["language", ["en", "de-CH-1996"], ["", "en-", "1a", "abcdefghi"]],
  ["Name", ["a:b", ":", "é"], ["", "1a", "a b"]],
  ...["NCName", "ID", "IDREF", "ENTITY"].map((name) => [name, ["a.1"], ["", "a:b", "1"]]),
  ["NMTOKEN", ["1", "-:"], ["", "a b"]],
  ["anyURI", ["", "../a#b"], []],
  ["decimal", ["4000.00", "+007", "-.5", "1."], ["", ".", "1e3"]],
  [
    "date",
    ["2024-02-29", "2000-02-29Z", "-0044-03-15", "12026-01-31+14:00"],
    ["2026-02-29", "1900-02-29", "2026-04-31", "2026-13-01", "02026-01-01", "2026-01-01+14:01"],
  ],
  ["time", ["00:00:00", "24:00:00", "13:20:00.50-05:00"], ["24:00:01", "12:60:00", "12:00"]],
  ["duration", ["P1Y2M3DT4H5M6.7S", "-P1D", "PT0S"], ["P", "PT", "P1YT", "P1S", "P1D1Y", "1Y"]],
  ["gYearMonth", ["2026-02", "2026-02-05:00"], ["2026", "2026-00"]],
  ["gYear", ["2026", "-0001Z"], ["26", "2026-01"]],
  ["gMonthDay", ["--02-29", "--12-31Z"], ["--02-30", "--04-31"]],
  ["gMonth", ["--02"], ["--13", "02"]],
  ["gDay", ["---31"], ["---32", "---00"]],
])("xs.%s is checked, and stays as it was written", (name, good, bad) => {
  const type = xs[name];
  for (const text of good) {
    expect([decode(type, `\n ${text} `), encode(type, text)]).toEqual([text, text]);
  }
  for (const text of bad) refusesText(type, text);
  for (const value of [...bad, ` ${good[0]}`, 1, new Date(0)]) refusesValue(type, value);
});

it("each kind of string treats whitespace in its own way", () => {
  const types = [xs.string, xs.normalizedString, xs.token];
  expect(types.map((type) => decode(type, " a\t\nb "))).toEqual([" a\t\nb ", " a  b ", "a b"]);
  refusesValue(xs.normalizedString, "a\n");
  refusesValue(xs.token, "a  b");
});

it.each([
  ["byte", -128, 127],
  ["short", -32768, 32767],
  ["int", -2147483648, 2147483647],
  ["long", -9223372036854775808n, 9223372036854775807n],
  ["unsignedByte", 0, 255],
  ["unsignedShort", 0, 65535],
  ["unsignedInt", 0, 4294967295],
  ["unsignedLong", 0n, 18446744073709551615n],
  ["positiveInteger", 1n, undefined],
  ["nonNegativeInteger", 0n, undefined],
  ["nonPositiveInteger", undefined, 0n],
  ["negativeInteger", undefined, -1n],
  ["integer", undefined, undefined],
])("xs.%s runs from %s to %s", (name, least, most) => {
  const type = xs[name];
  const [same, other] = typeof least === "number" ? [Number, BigInt] : [BigInt, Number];
  for (const [bound, step] of [
    [least, -1n],
    [most, 1n],
  ]) {
    const value = bound ?? step * 10n ** 40n;
    expect([decode(type, value), encode(type, value)]).toEqual([value, String(value)]);
    refusesValue(type, other(value));
    if (bound === undefined) continue;
    refusesText(type, BigInt(bound) + step);
    refusesValue(type, bound + same(step));
  }
  refusesText(type, "1.0");
  refusesValue(type, 1.5);
});

it.each([
  [xs.boolean, false, "false", "false"],
  [xs.double, 0.1, "0.1", "0.1"],
  [xs.double, -0, "-0", 0n],
  [xs.double, 0, "0", "0"],
  [xs.double, -Infinity, "-INF", "INF"],
  [xs.float, NaN, "NaN", "NaN"],
  [xs.float, Math.fround(0.1), "0.1", 1e39],
  [xs.hexBinary, Uint8Array.of(1, 171), "01AB", [1]],
  [xs.base64Binary, Uint8Array.of(251, 255), "+/8=", "+/8="],
  [xs.base64Binary, Uint8Array.of(), "", Int8Array.of()],
  [xs.NMTOKENS, ["1", "b"], "1 b", []],
  [xs.IDREFS, ["a"], "a", ["1"]],
  [xs.ENTITIES, ["a", "b"], "a b", "a"],
  [xs.list(xs.int), Int32Array.of(1, -2), "1 -2", [1]],
  [xs.list(xs.long), BigInt64Array.of(), "", Int32Array.of()],
  [xs.list(xs.boolean), [true, false], "true false", [1]],
  [xs.list(xs.string), ["a", "b"], "a b", ["a b"]],
  [xs.list(xs.string), [], "", [""]],
  [xs.asText(xs.int), "007", "007", 7],
  [xs.asText(xs.string), " a ", " a ", 7],
  [xs.asText(xs.int), "+1", "+1", " 1"],
  [xs.asText(xs.QName), "xml:lang", "xml:lang", "a:b:c"],
])("$0.name writes $2, and refuses $3", (type, value, text, misfit) => {
  expect(encode(type, value)).toBe(text);
  expect(decode(type, text)).toEqual(value);
  refusesValue(type, misfit);
});

it("a decimal is shortened outside a binding", () => {
  expect(parseXml("<v>4000.00</v>").elementAs(xs.decimal)).toBe("4000");
});

it("a built-in list is never empty, and a list has only its items", () => {
  refusesText(xs.NMTOKENS, " ");
  refusesText(xs.list(xs.date), "2026-01-01 x");
});

it("a name keeps its own prefix where there is nowhere to declare one", () => {
  expect(xs.NOTATION.encode(namespace("urn:p", "p")("a"))).toBe("p:a");
  for (const value of ["p:a", { localName: "a" }, { namespaceURI: "", localName: "a b" }]) {
    refusesValue(xs.QName, value);
  }
});

describe("xs.dateTime", () => {
  it.each(["UTC", "Asia/Kathmandu"])("keeps its zone or its lack of one, in %s", (zone) => {
    vi.stubEnv("TZ", zone);
    onTestFinished(() => void vi.unstubAllEnvs());
    for (const text of [
      "2026-03-29T02:30:00",
      "2026-01-01T00:00:00Z",
      "2026-01-01T00:00:00.1234567+05:45",
      "2026-12-31T23:59:59.50-14:00",
      "-0044-03-15T12:00:00",
      "12026-01-01T00:00:00.000Z",
    ]) {
      expect(encode(xs.dateTime, decode(xs.dateTime, text))).toBe(text);
    }
  });

  it("writes a plain Date in UTC, and a changed one as it now is", () => {
    expect(encode(xs.dateTime, new Date(1500))).toBe("1970-01-01T00:00:01.500Z");
    const date = decode(xs.dateTime, "2026-01-01T00:00:00.1234+01:00");
    date.setUTCMilliseconds(7);
    expect(encode(xs.dateTime, date)).toBe("2026-01-01T00:00:00.007+01:00");
    for (const value of [new Date(NaN), "2026-01-01T00:00:00"]) refusesValue(xs.dateTime, value);
  });
});

describe("xs.enumeration", () => {
  it("takes only its values, and names some of them", () => {
    const type = xs.enumeration([..."abcdefghij"]);
    expect([decode(type, "j"), encode(type, "a")]).toEqual(["j", "a"]);
    expect(type.name).toMatch(/"h" or 2 others$/);
    refusesText(type, " a");
    for (const value of ["z", 1]) refusesValue(type, value);
    expect(() => xs.enumeration([1.5], xs.int)).toThrow(/valid xs:int/);
  });

  it("compares by value", () => {
    expect(decode(xs.enumeration([7], xs.int), "007")).toBe(7);
    refusesText(xs.enumeration([7], xs.int), "x");
    expect(decode(xs.enumeration(["1.0"], xs.decimal), "1.00")).toBe("1.0");
    expect(decode(xs.enumeration([Uint8Array.of(10)], xs.hexBinary), "0a")).toEqual(
      Uint8Array.of(10),
    );
    const names = xs.enumeration([namespace("urn:p", "other")("a")], xs.QName);
    expect(decode(names, "p:a").qualifiedName).toBe("p:a");
    refusesText(names, "a");
  });
});

describe("xs.union", () => {
  it("takes the first member that fits", () => {
    const type = xs.union(xs.int, xs.boolean, xs.enumeration([" x"]));
    expect([" 1 ", "true", " x"].map((text) => decode(type, text))).toEqual([1, true, " x"]);
    expect([1, true, " x"].map((value) => encode(type, value))).toEqual(["1", "true", " x"]);
    refusesText(type, "x");
    refusesValue(type, 1n);
  });

  it("rounds a number only if no member can hold it", () => {
    expect(encode(xs.union(xs.float, xs.double), 1 / 3)).toBe(String(1 / 3));
    expect(encode(xs.union(xs.float, xs.date), 1 / 3)).toBe("0.33333334");
  });
});
