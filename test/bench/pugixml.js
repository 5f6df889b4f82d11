import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { settings } from "./measure.js";

const SOURCE = fileURLToPath(new URL("pugixml.cpp", import.meta.url));

/** pugixml's MB a second for each document; undefined if g++ or the library is missing. */
export function measurePugixml(documents) {
  const folder = mkdtempSync(join(tmpdir(), "xsb-"));
  try {
    const program = join(folder, "pugixml");
    const { status } = spawnSync("g++", ["-O2", SOURCE, "-o", program, "-lpugixml"]);
    if (status !== 0) return undefined;
    for (const { name, bytes } of documents) writeFileSync(join(folder, name), bytes);
    const paths = documents.map(({ name }) => join(folder, name));
    const printed = execFileSync(program, [settings.rounds, settings.milliseconds, ...paths]);
    return String(printed).trim().split("\n").map(Number);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
