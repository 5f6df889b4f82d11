import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, expect, it } from "vitest";
import { examples } from "../examples.js";
import { describeWith, program, ROOT, run, temporaryFolder } from "./support.js";

const example = examples.find(({ where, language }) => /^README/.test(where) && language === "js");
const imports = example.code.match(/^import .*\n/gm).join("");

/** The example as a function that says what it printed, and whether the kernel ran. */
const PROGRAM = `${imports}
  export function main() {
    const lines = [];
    const console = { log: (value) => lines.push(typeof value === "string" ? value : JSON.stringify(value)) };
    const { Instance } = WebAssembly;
    let instances = 0;
    WebAssembly.Instance = function (...given) {
      const instance = new Instance(...given);
      instances++;
      return instance;
    };
    ${example.code.replace(/^import .*\n/gm, "")}
    return JSON.stringify({ lines, hasKernel: instances > 0 });
  }`;
const EXPECTED = JSON.stringify({
  // Each runtime prints an object in its own way.
  lines: example.printed
    .trim()
    .replace("{ qty: 5, item: 'nut' }", '{"qty":5,"item":"nut"}')
    .split("\n"),
  hasKernel: true,
});

const cwd = temporaryFolder();

beforeAll(() => {
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules/xml-stream-buffer"));
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  writeFileSync(join(cwd, "example.js"), PROGRAM);
  writeFileSync(join(cwd, "run.js"), 'import { main } from "./example.js"; console.log(main());');
});

describeWith("on Bun", [program("bun")], () => {
  it("the README's example runs with the kernel", () => {
    const env = { ...process.env, DO_NOT_TRACK: "1" };
    expect(run("bun", ["--no-install", "run.js"], { cwd, env }).trim()).toBe(EXPECTED);
  });
});

describeWith("on Deno", [program("deno")], () => {
  it("the README's example runs with the kernel, and asks for no permission", () => {
    const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(cwd, "deno") };
    const flags = ["--no-prompt", "--node-modules-dir=manual"];
    expect(run("deno", ["run", ...flags, "run.js"], { cwd, env }).trim()).toBe(EXPECTED);
  });
});

describeWith("on workerd", [program("workerd")], () => {
  it("the README's example runs with the kernel, though its first parse is in a handler", () => {
    const contents = `import { main } from "./example.js";
      export default { test() { if (main() !== ${JSON.stringify(EXPECTED)}) throw new Error("Wrong result"); } };`;
    buildSync({
      stdin: { contents, resolveDir: cwd },
      bundle: true,
      format: "esm",
      conditions: ["workerd", "worker", "browser"],
      outfile: join(cwd, "worker.js"),
    });
    // It has no socket to listen on, and no network to reach.
    writeFileSync(
      join(cwd, "worker.capnp"),
      `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (services = [
        (name = "internet", network = (allow = [])),
        (name = "main", worker = (
          modules = [(name = "worker.js", esModule = embed "worker.js")],
          compatibilityDate = "2026-01-01"))]);`,
    );
    expect(() => run("workerd", ["test", "worker.capnp"], { cwd })).not.toThrow();
  });
});
