import { posix } from "node:path";
import { expect, it } from "vitest";
import { parseXml, XmlError } from "xml-stream-buffer";
import { dtd } from "xml-stream-buffer/dtd";
import { data, describeWith, json } from "./support.js";

describeWith("validity in the W3C suite", [data("w3c/validity.json")], () => {
  const cases = new Map(
    [...json("w3c/xmlconf.json"), ...json("w3c/external.json")].map((item) => [item.id, item]),
  );

  it.each(Object.entries(json("w3c/validity.json")))("%s is valid: %s", (id, isValid) => {
    const { file, base64, files = {} } = cases.get(id);
    const resolveEntity = ({ systemId, baseId }) => {
      const content = files[posix.join(posix.dirname(baseId), systemId)];
      return content === undefined ? undefined : Buffer.from(content, "base64");
    };
    const read = (validate) =>
      parseXml(Buffer.from(base64, "base64"), { systemId: file, resolveEntity, validate });
    const violations = [];
    read(dtd({ onInvalid: (violation) => violations.push(violation.message) }));
    if (isValid) {
      expect(violations).toEqual([]);
      dtd({ resolveEntity }).check(read(undefined));
    } else {
      expect(violations).not.toEqual([]);
      expect(() => read(dtd())).toThrow(XmlError);
    }
  });
});
