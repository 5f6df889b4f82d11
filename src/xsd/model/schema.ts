import type { XmlError } from "../../base/errors.js";
import type { XmlBuffer } from "../../buffer/xml-buffer.js";
import type { Validation } from "../../xml/dtd/validation.js";
import type { Model } from "./model.js";

/** The key under which a `Schema` keeps its model. */
export const MODEL: unique symbol = Symbol("model");

/** The same for the names that its `root` option gave. */
export const ROOTS: unique symbol = Symbol("roots");

/** Settings for a schema, or for one check. */
export interface RootOptions {
  /** The names, as `local` or `{uri}local`, that a top element may have. Default: any global element's. */
  readonly root?: string | readonly string[] | undefined;
}

/** A compiled XML Schema, good for any number of documents. It is a value for the `validate` option. */
export interface Schema extends Validation {
  /**
   * Checks a document, a mark or each tree of a forest, in time linear in its size. The first
   * violation is thrown, as an `XmlError` of code `not-valid`, unless the schema has `onInvalid`.
   */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- so that `list.forEach(schema.check)` compiles
  check(buffer: XmlBuffer, options: RootOptions | undefined): void;
  /** The same with the schema's own `root`. */
  check(buffer: XmlBuffer): void;
  /** The first 1,000 violations, each with its `path`. It never calls `onInvalid`. */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- so that `list.map(schema.problems)` compiles
  problems(buffer: XmlBuffer, options: RootOptions | undefined): XmlError[];
  /** The same with the schema's own `root`. */
  problems(buffer: XmlBuffer): XmlError[];
  /** @internal */
  readonly [MODEL]: Model;
  /** @internal */
  readonly [ROOTS]: readonly string[] | undefined;
}
