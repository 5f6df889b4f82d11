import { expect, it } from "vitest";
import { parseXml, toXml, XmlBuilder, xs } from "xml-stream-buffer";
import { ALL_TYPED, codeOf } from "../support.js";

const holding = (value) => new XmlBuilder().start("a", { value }).typedValue(value).end().finish();

it("reads stored hex as base64 by its text", () => {
  const buffer = holding({ type: "hex", value: Uint8Array.of(0xab, 0xcd) });
  expect([...buffer.elementAs(xs.base64Binary)]).toEqual([0, 16, 131]);
});

it.each([
  ...ALL_TYPED,
  ...ALL_TYPED.map(({ type, value }) => ({
    type,
    value: value.slice(0, type === "uuid" ? 16 : 1),
  })),
  { type: "base64", value: Uint8Array.of(0, 16, 131) },
  { type: "double", value: Float64Array.of(1 + 2 ** -24) },
])("decodes a stored $type as it decodes its text, with every decoder (%#)", (value) => {
  const stored = holding(value);
  const spelled = parseXml(toXml(stored));
  const single = Object.values(xs).filter((decoder) => decoder !== xs.list);
  const outcomes = (buffer) =>
    [...single, ...single.map((item) => xs.list(item))].flatMap((decoder) =>
      [() => buffer.elementAs(decoder), () => buffer.attributeAs(decoder, "value")].map((read) => {
        try {
          return read();
        } catch (error) {
          return error.code;
        }
      }),
    );
  expect(outcomes(stored)).toEqual(outcomes(spelled));
});

const floatOf = (text) => parseXml(`<a>${text}</a>`).elementAs(xs.float);
const bitsOf = (float) => new Uint32Array(Float32Array.of(float).buffer)[0];

it.each([
  ["7.038531E-26", 0x15ae43fd],
  ["-7.038531E-26", 0x95ae43fd],
  ["3.4028235677973366E38", 0x7f7fffff],
  ["1.000000059604644775390625", 0x3f800000],
  ["1.0000000596046447753906251", 0x3f800001],
  ["1.0000001788139343261718749", 0x3f800001],
  ["7.0064923216240854E-46", 1],
  ["7.0064923216240853E-46", 0],
])("rounds the float %s once", (text, bits) => {
  expect(bitsOf(floatOf(text))).toBe(bits);
  const written = holding({ type: "float", value: Float32Array.of(floatOf(text)) }).text();
  expect(bitsOf(floatOf(written))).toBe(bits);
});

it("refuses a float that rounds to infinity", () => {
  expect(codeOf(() => floatOf("340282356779733661637539395458142568448"))).toBe("invalid-value");
});
