import { randomUUID } from "node:crypto";
import { createWriteStream, rmSync } from "node:fs";
import { access, chmod, constants, readlink, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { pipeline } from "node:stream/promises";
import { about } from "./failures.js";
import type { Terminal } from "./terminal.js";

export type Content = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const DESCRIPTOR = /^\/(dev\/(stdout|stderr|fd\/\d+)|proc\/\w+\/fd\/\d+)$/;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const BATCH_LENGTH = 1 << 15;

/** Joins short texts, since each write is a call to the system. */
export function* batched(texts: Iterable<string>): Generator<string> {
  let batch = "";
  for (const text of texts) {
    batch += text;
    if (batch.length < BATCH_LENGTH) continue;
    yield batch;
    batch = "";
  }
  yield batch;
}

/** Writes to a file, which is replaced whole or not at all, or for `-` to the standard output. */
export function writeOutput(path: string, content: Content, { stdout }: Terminal): Promise<void> {
  if (path === "-") return about("<stdout>", () => writeTo(stdout, content));
  return about(path, async () => {
    const existing = await stat(path).catch(() => undefined);
    // A device, a pipe or an open descriptor cannot be replaced, and is added to.
    const isStream = existing?.isFile() === false || DESCRIPTOR.test(resolve(path));
    if (isStream) await pipeline(content, createWriteStream(path, { flags: "a" }));
    else {
      if (existing !== undefined) await checkWritable(path, existing.mode);
      await replace(await targetOf(path), content, existing?.mode);
    }
  });
}

/** Unlike a pipeline, this leaves no listener on a stream that stays open. */
async function writeTo(stream: Terminal["stdout"], content: Content): Promise<void> {
  for await (const chunk of content) {
    await new Promise<void>((written, failed) =>
      stream.write(chunk, (error) => (error ? failed(error) : written())),
    );
  }
}

/** Renaming over a file asks only its folder's leave, so the file's own is asked here. */
async function checkWritable(path: string, mode: number): Promise<void> {
  if ((mode & 0o222) === 0) throw new Error("The file is read-only");
  await access(path, constants.W_OK);
}

/** Where a path leads through symbolic links, whether or not a file is there yet. */
async function targetOf(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    if (path.endsWith(sep)) throw error;
    // Only the system can say where ".." leads after a link, so no path is tidied before it has.
    const folder = await realpath(dirname(path));
    const link = await readlink(path).catch(() => undefined);
    if (link === undefined) return join(folder, basename(path));
    return targetOf(isAbsolute(link) ? link : folder + sep + link);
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
