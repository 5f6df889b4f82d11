import fc from "fast-check";
import { expect } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { complaints } from "../test/bind/support.js";
import { boundValue, comparable } from "./bindings.js";
import { law } from "./support.js";

// One draw decides what the next ones mean, so shrinking would take long and gain little.
const draws = fc.noShrink(fc.gen());

const ROUTES = {
  "a buffer": (buffer) => buffer,
  "XML text": (buffer) => parseXml(toXml(buffer)),
  "Fast Infoset": (buffer) => parseFastInfoset(toFastInfoset(buffer)),
};

for (const [route, carry] of Object.entries(ROUTES)) {
  law(`a bound value survives ${route}`, [draws], (draw) => {
    const { binding, value, options } = boundValue(draw);
    const buffer = binding.encode(value, options);
    expect(comparable(binding.decode(carry(buffer))), toXml(buffer)).toEqual(comparable(value));
  });
}

law("libxml2 accepts what a binding writes, against its schema", [draws], (draw) => {
  const { binding, value, options } = boundValue(draw);
  const text = toXml(binding.encode(value, options));
  expect(complaints(binding, text), text).toBe("");
});
