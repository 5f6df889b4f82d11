import fc from "fast-check";
import { expect } from "vitest";
import { XmlBuilder } from "xml-stream-buffer";
import { diff } from "xml-stream-buffer/matchers";
import { fromObject, toObject } from "xml-stream-buffer/objects";
import { anyBuffer, law } from "./support.js";

function versionOf(buffer) {
  let version;
  buffer.replay({ startDocument: (info) => void (version = info.version) });
  return version;
}

function withoutCommentsAndInstructions(buffer) {
  const builder = new XmlBuilder({ version: versionOf(buffer) });
  buffer.replay({
    ...builder.handler,
    doctype: undefined,
    comment: undefined,
    processingInstruction: undefined,
  });
  return builder.finish();
}

const keyOptions = fc.constantFrom(
  {},
  { attributePrefix: "@_" },
  { attributePrefix: "$", textKey: "$" },
);

law(
  "ordered objects go back through JSON, but for comments, instructions and layout",
  [anyBuffer, keyOptions, fc.boolean()],
  (buffer, keys, arrays) => {
    const json = JSON.stringify(toObject(buffer, { ...keys, arrays, ordered: true }));
    const back = fromObject(JSON.parse(json), { ...keys, version: versionOf(buffer) });
    expect(
      diff(withoutCommentsAndInstructions(buffer), back, { ignoreIndentation: true }),
      json,
    ).toBeUndefined();
  },
);

law("objects with the caller's prefixes go back to the same names", [anyBuffer], (buffer) => {
  const names = { "": "urn:a", b: "urn:b" };
  const value = toObject(buffer, { names, ordered: true });
  const back = fromObject(value, { namespaces: names, version: versionOf(buffer) });
  const options = { ignorePrefixes: true, ignoreIndentation: true };
  expect(diff(withoutCommentsAndInstructions(buffer), back, options)).toBeUndefined();
});
