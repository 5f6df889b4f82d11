import { randomUUID } from "node:crypto";
import { createWriteStream, rmSync } from "node:fs";
import { chmod, readlink, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { about } from "./failures.js";
import type { Terminal } from "./terminal.js";

export type Content = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const DESCRIPTOR = /^\/(dev\/(stdout|stderr|fd\/\d+)|proc\/\w+\/fd\/\d+)$/;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Writes to a file, which is replaced whole or not at all, or for `-` to the standard output. */
export function writeOutput(path: string, content: Content, { stdout }: Terminal): Promise<void> {
  if (path === "-") return about("<stdout>", () => pipeline(content, stdout, { end: false }));
  return about(path, async () => {
    const existing = await stat(path).catch(() => undefined);
    // A device, a pipe or an open descriptor cannot be replaced, and is added to.
    const isStream = existing?.isFile() === false || DESCRIPTOR.test(resolve(path));
    if (isStream) await pipeline(content, createWriteStream(path, { flags: "a" }));
    else await replace(await targetOf(path), content, existing?.mode);
  });
}

/** Where a path leads through symbolic links, whether or not a file is there yet. */
async function targetOf(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    const link = await readlink(path).catch(() => undefined);
    return link === undefined ? path : targetOf(resolve(dirname(path), link));
  }
}

async function replace(path: string, content: Content, mode: number | undefined): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 40)}.${randomUUID()}`);
  const onSignal = (signal: NodeJS.Signals): void => {
    rmSync(temporary, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, onSignal);
  const file = createWriteStream(temporary, { flags: "wx", mode });
  const closed = new Promise<void>((done) => file.once("close", done));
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
