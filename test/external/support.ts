import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, it } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const data = (...path) => resolve(ROOT, process.env.XSB_DATA ?? "../shared", ...path);
export const json = (...path) => JSON.parse(readFileSync(data(...path), "utf8"));
export const corpus = () =>
  readdirSync(data("corpus")).map((name) => ({ name, bytes: readFileSync(data("corpus", name)) }));

export function program(name) {
  return (
    process.env.PATH.split(delimiter)
      .map((folder) => join(folder, name))
      .find(existsSync) ?? name
  );
}

/**
 * A suite that needs these files. Without one it is skipped, or fails if XSB_REQUIRE_EXTERNAL is
 * set.
 */
export function describeWith(title, needs: string[], body) {
  const missing = needs.filter((path) => !existsSync(path));
  if (missing.length === 0) describe(title, body);
  else {
    (process.env.XSB_REQUIRE_EXTERNAL ? it : it.skip)(`${title}: needs ${missing.join(", ")}`, () =>
      expect(missing).toEqual([]),
    );
  }
}

/** Runs a program, which must succeed, and returns what it printed. */
export function run(command, args, options = {}) {
  const { status, stdout, stderr } = spawnSync(command, args, {
    encoding: "utf8",
    maxBuffer: 1 << 28,
    ...options,
  });
  expect(status, `${command} ${args.join(" ")}\n${stdout?.slice(-2000)}${stderr}`).toBe(0);
  return stdout;
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "xsb-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}
