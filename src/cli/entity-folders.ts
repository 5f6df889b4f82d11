import { readFileSync, realpathSync, statSync } from "node:fs";
import { realpath } from "node:fs/promises";
import { dirname, join, resolve, sep } from "node:path";
import { unescaped } from "../base/strings.js";
import type { EntityResolver } from "../xml/dtd/resolver.js";
import { about } from "./failures.js";

/**
 * Serves external entities from the given folders, and from nowhere else. An identifier is tried
 * beside the file that holds it, then within each folder, then by its last part, as an address must be.
 */
export async function resolverIn(paths: readonly string[]): Promise<EntityResolver> {
  const folders = await Promise.all(paths.map((path) => about(path, () => realpath(path))));
  return ({ systemId, baseId = "" }) => {
    const id = unescaped(systemId);
    const steps = unescaped(join(dirname(baseId), systemId)).split("/");
    const tails = [id, ...steps.map((_, from) => steps.slice(from).join("/"))];
    const candidates = [
      resolve(dirname(baseId), id),
      ...tails.flatMap((tail) => folders.map((folder) => join(folder, tail))),
    ];
    for (const candidate of candidates) {
      const file = fileWithin(folders, candidate);
      if (file !== undefined) return readFileSync(file);
    }
    return undefined;
  };
}

/** Neither `..` nor a symbolic link leads out of the folders. */
function fileWithin(folders: readonly string[], path: string): string | undefined {
  try {
    const real = realpathSync(path);
    const isWithin = folders.some((folder) => real.startsWith(join(folder, sep)));
    return isWithin && statSync(real).isFile() ? real : undefined;
  } catch {
    return undefined;
  }
}
