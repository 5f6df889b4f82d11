import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { settings } from "./measure.js";

const SOURCE = fileURLToPath(new URL("pugixml.cpp", import.meta.url));
/** Otherwise glibc gives each large tree's memory back, and the system's page faults are timed. */
const KEEPS_HEAP = { MALLOC_TRIM_THRESHOLD_: 2 ** 30, MALLOC_MMAP_THRESHOLD_: 2 ** 25 };

/** pugixml's MB a second for each document; undefined if g++ or the library is missing. */
export function measurePugixml(documents) {
  const folder = mkdtempSync(join(tmpdir(), "xsb-"));
  try {
    const program = join(folder, "pugixml");
    const { status } = spawnSync("g++", ["-O2", SOURCE, "-o", program, "-lpugixml"]);
    if (status !== 0) return undefined;
    for (const { name, bytes } of documents) writeFileSync(join(folder, name), bytes);
    const paths = documents.map(({ name }) => join(folder, name));
    const printed = execFileSync(program, [settings.rounds, settings.milliseconds, ...paths], {
      env: KEEPS_HEAP,
    });
    return String(printed).trim().split("\n").map(Number);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
