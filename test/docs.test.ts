/** @module-tag slow */
import { execFileSync, spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, it } from "vitest";
import { examples, pages } from "./examples.js";

// A project that has the built package installed, inside ours so that it finds our other packages.
const root = fileURLToPath(new URL("..", import.meta.url));
const cwd = mkdtempSync(join(root, "node_modules", ".examples-"));
mkdirSync(join(cwd, "node_modules"));
symlinkSync(root, join(cwd, "node_modules", "xml-stream-buffer"));
symlinkSync(join(root, "dist/node/cli/main.js"), join(cwd, "xsb"));
cpSync(join(root, "docs/examples"), cwd, { recursive: true });
afterAll(() => rmSync(cwd, { recursive: true }));

const run = (command, args) =>
  execFileSync(command, args, {
    cwd,
    encoding: "utf8",
    env: { ...process.env, PATH: cwd + delimiter + process.env.PATH },
  });
const written = (name, code) => (writeFileSync(join(cwd, name), code), name);
const inLanguage = (wanted) =>
  examples.filter(({ language, needsRedis }) => language === wanted && !needsRedis);

it.each(inLanguage("js"))("$where prints what it says", ({ code, printed }) => {
  expect(printed).not.toBe("");
  expect(run(process.execPath, [written("example.mjs", code)])).toBe(printed);
});

it.each(inLanguage("sh").filter(({ code }) => code.startsWith("xsb")))(
  "$where runs",
  ({ code, printed }) => {
    expect(run("sh", ["-ec", code])).toBe(printed);
  },
);

it.each(inLanguage("ts"))("$where compiles and passes", ({ code }) => {
  const file = written("example.test.mts", code);
  const bin = (name) => join(root, "node_modules/.bin", name);
  expect(
    run(bin("tsc"), [
      "--ignoreConfig",
      "--noEmit",
      "--strict",
      "--skipLibCheck",
      "--module",
      "nodenext",
      file,
    ]),
  ).toBe("");
  expect(
    run(bin("vitest"), [
      "run",
      "--root",
      cwd,
      "--config",
      written("vitest.config.mjs", "export default { test: { exclude: [], include: ['*.mts'] } };"),
    ]),
  ).toContain("1 passed");
});

it("has examples that compile as strict TypeScript, with the types in their comments", () => {
  const files = examples
    .filter(({ language }) => language === "js")
    .map(({ where, code }) => written(`${where.replace(/\W/g, "-")}.mjs`, code));
  const flags =
    "--ignoreConfig --noEmit --strict --checkJs --skipLibCheck --module nodenext --types node";
  const { stdout, status } = spawnSync(
    join(root, "node_modules/.bin/tsc"),
    [...flags.split(" "), ...files],
    { cwd, encoding: "utf8" },
  );
  expect([stdout, status]).toEqual(["", 0]);
});

it("has no example in a language that is not run", () => {
  expect(examples.filter(({ language }) => !["js", "ts", "sh", "text"].includes(language))).toEqual(
    [],
  );
});

it.each(pages)("$page links only to files that exist", ({ url, text }) => {
  const links = Array.from(text.matchAll(/\]\((?!https?:|#)([^)#]+)/g), ([, link]) => link);
  expect(links.filter((link) => !existsSync(new URL(link, url)))).toEqual([]);
});

it("npm start shows the main job", () => {
  expect(run(process.execPath, [join(root, "docs/examples/tour.js")])).toMatch(
    /elements: +7\n.*<o:Order xmlns:s=/s,
  );
});
