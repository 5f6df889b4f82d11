// The real schemas and their documents, where they are at hand.
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { toDocument } from "./documents.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const FOLDER = resolve(ROOT, process.env.XSB_DATA ?? "../shared", "schemas");

/** Each has the path of its `schema`. The one set that is not from the real world is left out. */
export function realDocuments() {
  const sources = join(FOLDER, "sources.json");
  const sets = existsSync(sources) ? JSON.parse(readFileSync(sources, "utf8")) : [];
  return sets
    .filter(({ set }) => set !== "w3c-small-features")
    .flatMap(({ set, instances }) =>
      instances.map(({ file, schema }) => ({
        ...toDocument(file, readFileSync(join(FOLDER, set, file))),
        set,
        schema: join(FOLDER, set, schema),
      })),
    );
}
