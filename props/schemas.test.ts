// The schemas are those of generated bindings, so they have every kind of content and simple type.
import fc from "fast-check";
import { expect } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { toSchema } from "xml-stream-buffer/bind";
import { invalidDocument, validDocument, validValue } from "xml-stream-buffer/testing";
import { compileSchema } from "xml-stream-buffer/xsd";
import { complaints } from "../test/bind/support.js";
import { boundValue, comparable } from "./bindings.js";
import { law, outcomeOf } from "./support.js";

const draws = fc.noShrink(fc.gen());

/** The verdicts of our validator, on a buffer and while parsing, and of libxml2. */
async function verdicts(draw, arbitraryOf) {
  const { binding } = boundValue(draw);
  const schema = compileSchema(toSchema(binding));
  const root = `{${binding.name.namespaceURI}}${binding.name.localName}`;
  const drawn = draw(() => arbitraryOf(schema, { root }));
  const { document = drawn, reason = "" } = drawn;
  const text = toXml(document);
  const { error } = await outcomeOf(() => parseXml(text, { validate: schema }));
  const theirs = complaints(binding, text);
  return [
    [schema.problems(document).length === 0, error === undefined, theirs === ""],
    `${reason}${theirs}\n${text}`,
  ];
}

law("validators accept what validDocument gives", [draws], async (draw) => {
  expect(...(await verdicts(draw, validDocument))).toEqual([true, true, true]);
});

law("validators refuse what invalidDocument gives", [draws], async (draw) => {
  expect(...(await verdicts(draw, invalidDocument))).toEqual([false, false, false]);
});

law("a binding reads back what validValue gives", [draws], (draw) => {
  const { binding, options } = boundValue(draw);
  const value = draw(() => validValue(binding));
  const text = toXml(binding.encode(value, options));
  expect(comparable(binding.decode(parseXml(text))), text).toEqual(comparable(value));
});
