import fc from "fast-check";
import { isBytes } from "../base/bytes.js";
import { XmlError } from "../base/errors.js";
import { XmlBuffer } from "../buffer/xml-buffer.js";
import type { CompareOptions } from "../store/compare.js";
import { parseXml } from "../xml/read/parse.js";
import { xmlDocument } from "./buffers.js";
import type { XmlConstraints } from "./constraints.js";
import { diff, type Difference } from "./diff.js";

/** A buffer, or XML text or bytes to be parsed. */
export type XmlLike = XmlBuffer | string | Uint8Array;

/** The matcher's type, to merge into the `Matchers` of Vitest or Jest. */
export interface XmlMatchers<Result = unknown> {
  /** Passes if the infosets are the same, as `diff` judges it. */
  toEqualXml(expected: XmlLike, options?: CompareOptions): Result;
}

/** What a matcher tells `expect`. */
export interface MatcherResult {
  readonly pass: boolean;
  readonly message: () => string;
  readonly expected: string | undefined;
  readonly actual: string | undefined;
}

/** For `expect.extend`. A match costs one `diff`, and a parse of each side that is text. */
export const xmlMatchers: {
  readonly toEqualXml: (
    received: unknown,
    expected: XmlLike,
    options?: CompareOptions,
  ) => MatcherResult;
} = {
  toEqualXml(received, expected, options) {
    const difference = diff(asBuffer(expected, received), asBuffer(received, expected), options);
    const message = (): string =>
      difference === undefined
        ? "Expected the XML to differ, but it is the same"
        : explain(difference);
    return {
      pass: difference === undefined,
      message,
      expected: difference?.expected,
      actual: difference?.actual,
    };
  },
};

/**
 * A property for `fc.assert`: for every document, what `transform` returns has the same infoset.
 */
export function preservesInfoset(
  transform: (document: XmlBuffer) => XmlLike,
  options: XmlConstraints & CompareOptions = {},
): fc.IPropertyWithHooks<[XmlBuffer]> {
  return fc.property(xmlDocument(options), (document) => {
    const difference = diff(document, asBuffer(transform(document), document), options);
    if (difference !== undefined) throw new Error(explain(difference));
  });
}

function explain({ path, expected, actual }: Difference): string {
  const show = (value: string | undefined): string =>
    value === undefined ? "nothing" : JSON.stringify(value);
  return `The XML differs at ${path}: expected ${show(expected)}, but found ${show(actual)}`;
}

/** Text is read as a forest if it is to be compared with one, or is not a document. */
function asBuffer(xml: unknown, other: unknown): XmlBuffer {
  if (xml instanceof XmlBuffer) return xml;
  if (typeof xml !== "string" && !isBytes(xml)) {
    throw new TypeError("Expected an XmlBuffer, or XML text or bytes (and not a promise of one)");
  }
  try {
    return parseXml(xml, { fragment: other instanceof XmlBuffer && other.kind === "forest" });
  } catch (error) {
    const mayBeForest =
      error instanceof XmlError &&
      ["invalid-structure", "not-xml", "unexpected-end"].includes(error.code);
    if (!mayBeForest) throw error;
    return parseXml(xml, { fragment: true });
  }
}
