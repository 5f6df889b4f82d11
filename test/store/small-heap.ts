import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";

const PRELUDE = `
  import * as core from "xml-stream-buffer";
  import * as editing from "xml-stream-buffer/edit";
  import * as fi from "xml-stream-buffer/fi";
  import { diff } from "xml-stream-buffer/matchers";
  const list = (length, item) => Array.from({ length }, (_, at) => item(at)).join("");
  async function memory() {
    for (let pass = 0; pass < 3; pass++) {
      await new Promise((resolve) => setTimeout(resolve));
      gc();
    }
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  }`;

/**
 * The result of `work`, run on the built package in a new process with a heap of 256 MB. It goes
 * there as text, so it can use nothing but its arguments.
 */
export function inSmallHeap(work, ...values) {
  const spelled = values.map((value) =>
    typeof value === "function" ? String(value) : JSON.stringify(value),
  );
  const input = `${PRELUDE}
    const tools = { ...core, ...editing, ...fi, diff, list, memory };
    console.log(JSON.stringify(await (${work})(tools, ${spelled})));`;
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ["--max-old-space-size=256", "--expose-gc", "--input-type=module"],
    { input, cwd: fileURLToPath(new URL("../..", import.meta.url)), encoding: "utf8" },
  );
  expect(status, stderr.slice(0, 1000)).toBe(0);
  return JSON.parse(stdout);
}
