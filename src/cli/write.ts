import { randomUUID } from "node:crypto";
import { createWriteStream, rmSync } from "node:fs";
import { chmod, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { about } from "./failures.js";
import type { Terminal } from "./terminal.js";

export type Content = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Writes to a file, which is replaced whole or not at all, or for `-` to the standard output. */
export function writeOutput(path: string, content: Content, { stdout }: Terminal): Promise<void> {
  if (path === "-") return about("<stdout>", () => pipeline(content, stdout, { end: false }));
  return about(path, async () => {
    const existing = await stat(path).catch(() => undefined);
    // A device or a pipe cannot be replaced, and has no content to lose.
    if (existing?.isFile() === false) await pipeline(content, createWriteStream(path));
    else
      await replace(existing === undefined ? path : await realpath(path), content, existing?.mode);
  });
}

async function replace(path: string, content: Content, mode: number | undefined): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 40)}.${randomUUID()}`);
  const onSignal = (signal: NodeJS.Signals): void => {
    rmSync(temporary, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, onSignal);
  const file = createWriteStream(temporary, { flags: "wx", mode });
  const closed = new Promise<void>((resolve) => file.once("close", resolve));
  try {
    await pipeline(content, file);
    if (mode !== undefined) await chmod(temporary, mode);
    await rename(temporary, path);
  } finally {
    // A pipeline can fail before the file has even been made.
    await closed;
    await rm(temporary, { force: true });
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
