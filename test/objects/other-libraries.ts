import { XMLParser } from "fast-xml-parser";
import { expect } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { fromObject, toObject } from "xml-stream-buffer/objects";
import { parseStringPromise } from "xml2js";

export const XML2JS = { attributesKey: "$", attributePrefix: "", textKey: "_", arrays: true };

const fastParser = new XMLParser({ ignoreAttributes: false, parseTagValue: false });
const plain = (value, replacer?) => JSON.parse(JSON.stringify(value, replacer));
/** A difference that the manual lists. */
const withoutBlankText = (key, value) => (key === "_" && value.trim() === "" ? undefined : value);

export async function expectShapesOfOthers(text) {
  const buffer = parseXml(text);
  expect(plain(toObject(buffer, XML2JS), withoutBlankText)).toStrictEqual(
    plain(await parseStringPromise(text)),
  );
  expect(toObject(buffer, { attributePrefix: "@_", trim: true })).toStrictEqual(
    fastParser.parse(text),
  );
}

/** The text of a document, less mixed content and the spellings that the manual lists. */
export function withoutDifferences(buffer) {
  const value = plain(toObject(buffer), (key, inner) => {
    if (key === "#content" || key === "@xml:space") return undefined;
    return typeof inner === "string"
      ? inner.replace(key[0] === "@" ? /[\t\n\r]/g : /\r/g, " ")
      : inner;
  });
  return toXml(fromObject(value), { indent: 1 });
}
