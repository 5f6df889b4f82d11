import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, sep } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { buffer as gather, text } from "node:stream/consumers";
import { afterAll, expect } from "vitest";
import { run } from "../../src/cli/run.js";

/** A temporary folder, and the command. What it prints has the folder's own path taken out. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), "xsb-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  const shortened = (printed) => printed.replaceAll(folder + sep, "");

  function file(name, content?) {
    const path = join(folder, name);
    if (content === undefined) return path;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }

  async function xsb(args, input: string | Uint8Array = "", isTTY = false) {
    const [stdout, stderr] = [0, 1].map(() => Object.assign(new PassThrough(), { isTTY }));
    const output = Promise.all([gather(stdout), text(stderr)]);
    const code = await run(args, { stdin: Readable.from([Buffer.from(input)]), stdout, stderr });
    stdout.end();
    stderr.end();
    const [bytes, errors] = await output;
    return { code, bytes, out: shortened(bytes.toString()), errors: shortened(errors) };
  }

  return { file, xsb };
}

export const printed = (out) => ({ code: 0, out, errors: "" });
export const failed = (pattern, code = 1) => ({ code, errors: expect.stringMatching(pattern) });
export const misused = (pattern) => failed(pattern, 2);
