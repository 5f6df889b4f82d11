/** What both directions agree on. */
import { requireString } from "../base/errors.js";

/** The attributes and content of an element, or the top of a buffer. */
export interface XmlObject {
  [key: string]: XmlValue | XmlValue[];
}

/** An element is its text if it has no attributes and no child elements. */
export type XmlValue = string | XmlObject;

/** How the keys that are not elements are spelled. */
export interface KeyOptions {
  /** What the key of an attribute starts with. Default `"@"`. */
  readonly attributePrefix?: string | undefined;
  /** The key of an object that holds the attributes, such as `"$"`. Default: they stand among the children. */
  readonly attributesKey?: string | undefined;
  /** The key of the text of an element that has attributes. Default `"#text"`. */
  readonly textKey?: string | undefined;
}

export const TEXT_KEY = "#text";
export const CONTENT_KEY = "#content";

export function settleKeys({
  attributePrefix = "@",
  attributesKey,
  textKey = TEXT_KEY,
}: KeyOptions): { attributePrefix: string; attributesKey: string | undefined; textKey: string } {
  requireString(attributePrefix, "attributePrefix");
  requireString(textKey, "textKey");
  if (textKey === CONTENT_KEY) throw new RangeError(`textKey cannot be "${CONTENT_KEY}"`);
  if (attributePrefix !== "" && CONTENT_KEY.startsWith(attributePrefix)) {
    throw new RangeError(`attributePrefix cannot be the start of "${CONTENT_KEY}"`);
  }
  if (attributesKey !== undefined) requireString(attributesKey, "attributesKey");
  if (attributesKey === textKey || attributesKey === CONTENT_KEY) {
    throw new RangeError(`attributesKey can be neither the textKey nor "${CONTENT_KEY}"`);
  }
  return { attributePrefix, attributesKey, textKey };
}
