import type { XmlError } from "../../base/errors.js";
import type { XmlBuffer } from "../../buffer/xml-buffer.js";
import type { Validation } from "../../xml/dtd/validation.js";
import type { Model } from "./model.js";

/** The key under which a `Schema` keeps its model. */
export const MODEL: unique symbol = Symbol("model");

/** A compiled XML Schema, good for any number of documents. It is a value for the `validate` option. */
export interface Schema extends Validation {
  /**
   * Checks a document, a mark or each tree of a forest, in time linear in its size. The first
   * violation is thrown, as an `XmlError` of code `not-valid`, unless the schema has `onInvalid`.
   */
  check(buffer: XmlBuffer): void;
  /** The first 1,000 violations, each with its `path`. It never calls `onInvalid`. */
  problems(buffer: XmlBuffer): XmlError[];
  /** @internal */
  readonly [MODEL]: Model;
}
