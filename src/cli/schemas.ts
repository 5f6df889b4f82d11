import { setOfFiles } from "../xsd/model/files.js";
import type { SchemaSet } from "../xsd/model/schema-set.js";
import { about, worded } from "./failures.js";
import { pairsIn } from "./flags.js";
import { Failure } from "./terminal.js";

export const MAP_FLAG = { map: { type: "string", multiple: true } } as const;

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
