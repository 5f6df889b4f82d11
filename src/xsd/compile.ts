import { throwIt, type XmlError } from "../base/errors.js";
import { keyChecker } from "../base/options.js";
import { pairsOf } from "../infoset/namespaces.js";
import { type SchemaResolver, type SchemaSource, setOfFiles, setOfSources } from "./model/files.js";
import { Model } from "./model/model.js";
import type { SchemaSet } from "./model/schema-set.js";
import type { RootOptions, Schema } from "./model/schema.js";
import { checkSchemas } from "./rules/rules.js";
import { schemaOf } from "./validate/schema.js";

/** Settings for `compileSchema` and `readSchema`. */
export interface SchemaOptions extends RootOptions {
  /** Takes every violation that `check` or a parser finds. Without it, the first is thrown. */
  readonly onInvalid?: ((violation: XmlError) => void) | undefined;
  /**
   * `"allow"` takes content models that break the rule of unique particle attribution. A named
   * element then wins over a wildcard.
   */
  readonly ambiguous?: "refuse" | "allow" | undefined;
}

/** Settings for `compileSchema`. */
export interface CompileOptions extends SchemaOptions {
  /** Supplies the schemas that these include and import, unless they are among them. */
  readonly resolve?: SchemaResolver | undefined;
}

/** Settings for `readSchema`. */
export interface ReadSchemaOptions extends SchemaOptions {
  /** The paths of local files, by a schema's address or namespace. A key that ends in `/` can also give a folder, for every address that starts so. */
  readonly map?: Readonly<Record<string, string>> | ReadonlyMap<string, string> | undefined;
}

/**
 * Compiles XML Schema 1.0 documents, or the schemas in a WSDL. Nothing is fetched. A schema that
 * breaks the standard's own rules is an `XmlError` of code `invalid-schema`.
 */
export function compileSchema(
  documents: SchemaSource | readonly SchemaSource[],
  options: CompileOptions = {},
): Schema {
  return compiled(options, () => setOfSources(atLeastOne([documents].flat()), options.resolve));
}

/** As `compileSchema`, for files. What they include and import is read from the local disk only. */
export function readSchema(
  paths: string | readonly string[],
  options: ReadSchemaOptions = {},
): Schema {
  const advice = (address: string): string =>
    `was not found on this disk: give a file for ${JSON.stringify(address)} in map`;
  return compiled(options, () =>
    setOfFiles(atLeastOne([paths].flat()), new Map(pairsOf(options.map ?? {}, "map")), advice),
  );
}

function atLeastOne<T>(list: readonly T[]): readonly T[] {
  if (list.length === 0) throw new TypeError("Expected one schema or more");
  return list;
}

const checkKeys = /* @__PURE__ */ keyChecker("onInvalid ambiguous resolve map root", {
  onInvalid: "onError onViolation",
  resolve: "resolver resolveEntity resolveSchema",
});

export function compiled(options: SchemaOptions, read: () => SchemaSet): Schema {
  const { onInvalid = throwIt, ambiguous = "refuse" } = options;
  checkKeys(options);
  if (!["refuse", "allow"].includes(ambiguous)) {
    throw new RangeError('ambiguous must be "refuse" or "allow"');
  }
  const model = new Model(read());
  checkSchemas(model, ambiguous === "allow");
  return schemaOf(model, onInvalid, options);
}
