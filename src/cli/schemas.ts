import type { XmlError } from "../base/errors.js";
import { compiled } from "../xsd/compile.js";
import { setOfFiles } from "../xsd/model/files.js";
import type { SchemaSet } from "../xsd/model/schema-set.js";
import type { Schema } from "../xsd/model/schema.js";
import { about, worded } from "./failures.js";
import { pairsIn, type Values } from "./flags.js";
import { Failure, UsageError } from "./terminal.js";

export const MAP_FLAG = { map: { type: "string", multiple: true } } as const;

export const SCHEMA_FLAGS = {
  ...MAP_FLAG,
  schema: { type: "string", multiple: true },
  ambiguous: { type: "boolean" },
  root: { type: "string", multiple: true },
} as const;

/** The schema that the flags name, if they name one. */
export async function schemaIn(
  { schema, map, ambiguous, root }: Values<typeof SCHEMA_FLAGS>,
  onInvalid?: (violation: XmlError) => void,
): Promise<Schema | undefined> {
  if (schema === undefined && (map ?? ambiguous) !== undefined) {
    throw new UsageError("--map and --ambiguous go with --schema");
  }
  if (schema === undefined && root !== undefined) throw new UsageError("--root goes with --schema");
  const options = { onInvalid, root, ambiguous: ambiguous === true ? "allow" : "refuse" } as const;
  return schema && withSchemas(schema, map, (set) => compiled(options, () => set));
}

/** Reads schemas from the local disk, and gives what `use` makes of them. */
export function withSchemas<T>(
  paths: readonly string[],
  map: readonly string[] | undefined,
  use: (set: SchemaSet) => T,
): Promise<T> {
  // An address can hold an equals sign, as in `?xsd=1`.
  const mapped = pairsIn("map", map, (pair) => pair.lastIndexOf("="));
  return about(paths.join(", "), () => {
    try {
      return use(setOfFiles(paths, mapped));
    } catch (error) {
      const { path } = error as NodeJS.ErrnoException;
      throw path === undefined || !("errno" in Object(error))
        ? error
        : new Failure(worded(path, error as Error));
    }
  });
}
