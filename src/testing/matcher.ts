import { isBytes } from "../base/bytes.js";
import { XmlError } from "../base/errors.js";
import { isBuffer, type XmlBuffer } from "../buffer/xml-buffer.js";
import type { CompareOptions } from "../store/compare.js";
import { parseXml } from "../xml/read/parse.js";
import { diff, type Difference } from "./diff.js";
import { contrasted, visible } from "./visible.js";

/** A buffer, or XML text or bytes to be parsed. */
export type XmlLike = XmlBuffer | string | Uint8Array;

/** The matcher's type, to merge into the `Matchers` of Vitest or Jest. */
export interface XmlMatchers<Result = unknown> {
  /** Passes if the infosets are the same, as `diff` judges it. */
  toEqualXml(expected: XmlLike, options?: CompareOptions): Result;
}

/** What a matcher tells `expect`. */
export interface MatcherResult {
  /** Whether the infosets are the same. */
  readonly pass: boolean;
  /** What to say if that was not what the test wanted. */
  readonly message: () => string;
  /** The first item that differs, as it was expected, with invisible characters as references. */
  readonly expected: string | undefined;
  /** The same, as it was found. */
  readonly actual: string | undefined;
}

/** For `expect.extend`. A match costs one `diff`, and a parse of each side that is text. */
export const xmlMatchers: {
  /** Passes if `diff` finds no difference, and otherwise reports the first. */
  readonly toEqualXml: (
    received: unknown,
    expected: XmlLike,
    options?: CompareOptions,
  ) => MatcherResult;
} = {
  toEqualXml(this: unknown, received, expected, options) {
    const wanted = asBuffer(expected, received, "expected");
    let found: XmlBuffer;
    try {
      found = asBuffer(received, wanted, "received");
    } catch (error) {
      if (!isAsymmetric(this)) throw error;
      const { message } = error as Error;
      return { pass: false, message: () => message, expected: undefined, actual: undefined };
    }
    const difference = diff(wanted, found, options);
    const message = (): string =>
      difference === undefined
        ? "Expected the XML to differ, but it is the same"
        : explain(difference);
    const [shown, actual] = contrasted(difference?.expected, difference?.actual);
    return { pass: difference === undefined, message, expected: shown, actual };
  },
};

/**
 * `expect.toEqualXml` is tried on every candidate, XML or not. Vitest and Jest both give it a
 * context that lacks `promise`, since there is no assertion to be resolved.
 */
function isAsymmetric(context: unknown): boolean {
  return "equals" in Object(context) && !("promise" in Object(context));
}

export function explain({ path, expected, actual }: Difference): string {
  const [wanted, found] = contrasted(expected, actual).map((text) =>
    text === undefined ? "nothing" : JSON.stringify(text),
  );
  return `The XML differs at ${visible(path)}: expected ${wanted}, but found ${found}`;
}

export function asBuffer(xml: unknown, other: unknown, side: "expected" | "received"): XmlBuffer {
  if (isBuffer(xml)) return xml;
  if (typeof xml !== "string" && !isBytes(xml)) {
    throw new TypeError(
      `Expected an XmlBuffer, or XML text or bytes (and not a promise of one), as the ${side} value`,
    );
  }
  try {
    const fragment = isBuffer(other) && other.kind === "forest";
    return side === "expected" ? parseEither(xml, fragment) : parseXml(xml, { fragment });
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    throw new XmlError(error.code, `The ${side} XML is not well-formed. ${error.reason}`, error);
  }
}

/** What a test expects may be a forest. What it receives may be one only if that is expected. */
function parseEither(xml: string | Uint8Array, fragment: boolean): XmlBuffer {
  try {
    return parseXml(xml, { fragment });
  } catch (error) {
    const mayBeForest =
      error instanceof XmlError &&
      ["invalid-structure", "not-xml", "unexpected-end"].includes(error.code);
    if (!mayBeForest) throw error;
    return parseXml(xml, { fragment: true });
  }
}
