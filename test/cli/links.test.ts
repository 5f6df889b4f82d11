import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { afterEach, beforeEach, expect, it } from "vitest";
import { run } from "../../src/cli/run.js";

let folder;
const read = (path) => fs.readFileSync(join(folder, path), "utf8");
const convertTo = (path) =>
  run(["convert", "-", `${folder}/${path}`], {
    stdin: Readable.from([Buffer.from("<a/>")]),
    stdout: new PassThrough(),
    stderr: new PassThrough(),
  });

beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), "xsb-"));
  fs.mkdirSync(join(folder, "real/inner"), { recursive: true });
  fs.symlinkSync("real/inner", join(folder, "link"));
  fs.writeFileSync(join(folder, "target.xml"), "unrelated");
});
afterEach(() => fs.rmSync(folder, { recursive: true }));

it.each([
  ["link/o.xml", { "real/inner/o.xml": "../target.xml" }],
  ["link/../target.xml", {}],
  ["o.xml", { "o.xml": "link/../target.xml" }],
  ["o.xml", { "o.xml": "link/p.xml", "real/inner/p.xml": "../target.xml" }],
])("writes %s where the system resolves it, given the links %j", async (path, links) => {
  for (const [link, target] of Object.entries(links)) fs.symlinkSync(target, join(folder, link));
  expect(await convertTo(path)).toBe(0);
  expect([read("real/target.xml"), read("target.xml")]).toEqual(["<a/>\n", "unrelated"]);
});

it("refuses a read-only file, and a link that leads to itself", async () => {
  fs.chmodSync(join(folder, "target.xml"), 0o444);
  fs.symlinkSync("loop.xml", join(folder, "loop.xml"));
  expect(await convertTo("target.xml")).not.toBe(0);
  expect(await convertTo("loop.xml")).not.toBe(0);
  expect(read("target.xml")).toBe("unrelated");
});
