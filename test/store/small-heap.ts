import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";

const PRELUDE = `
  import * as core from "xml-stream-buffer";
  import { Session } from "node:inspector/promises";
  import * as binding from "xml-stream-buffer/bind";
  import * as editing from "xml-stream-buffer/edit";
  import * as fi from "xml-stream-buffer/fi";
  import { diff } from "xml-stream-buffer/matchers";
  import { Router } from "xml-stream-buffer/router";
  import { compileSchema } from "xml-stream-buffer/xsd";
  import { xpath } from "xml-stream-buffer/xpath";
  const list = (length, item) => Array.from({ length }, (_, at) => item(at)).join("");
  async function memory() {
    for (let pass = 0; pass < 3; pass++) {
      await new Promise((resolve) => setTimeout(resolve));
      gc();
    }
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  }
  // How often the library's blocks of code ran. Counting must start before they are first compiled.
  let profiler;
  async function workOf(task) {
    await profiler.post("Profiler.takePreciseCoverage");
    await task();
    const { result } = await profiler.post("Profiler.takePreciseCoverage");
    return result
      .flatMap(({ functions }) => functions.flatMap(({ ranges }) => ranges))
      .reduce((sum, { count }) => sum + count, 0);
  }
  async function growth(prepare, size) {
    if (profiler === undefined) {
      (profiler = new Session()).connect();
      await profiler.post("Profiler.enable");
      await profiler.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
    }
    await workOf(prepare(size));
    return (await workOf(prepare(4 * size))) / (await workOf(prepare(size)));
  }`;

/** What `growth` may give for work that is linear, or nearly. A square gives 16. */
export const LINEAR = 5.5;

/**
 * The result of `work`, run on the built package in a new process with a heap of 256 MB. It goes
 * there as text, so it can use nothing but its arguments. Among its tools, `growth(prepare, size)`
 * counts the steps of the task that `prepare` gives for a size, and says how many times more it
 * takes for four times that size.
 */
export function inSmallHeap(work, ...values) {
  const spelled = values.map((value) =>
    typeof value === "function" ? String(value) : JSON.stringify(value),
  );
  const input = `${PRELUDE}
    const tools = { ...core, ...editing, ...fi, binding, compileSchema, diff, Router, xpath, list, memory, growth };
    console.log(JSON.stringify(await (${work})(tools, ${spelled})));`;
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ["--max-old-space-size=256", "--expose-gc", "--input-type=module"],
    { input, cwd: fileURLToPath(new URL("../..", import.meta.url)), encoding: "utf8" },
  );
  expect(status, stderr.slice(0, 1000)).toBe(0);
  return JSON.parse(stdout);
}
