import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, it } from "vitest";
import { ROOT, run, temporaryFolder } from "./support.js";

const MAIN_JOB = `
  const buffer = fi.parseFastInfoset(fi.toFastInfoset(core.unpack(core.pack(core.parseXml('<a xmlns="u"><b>é</b></a>')))));
  const edited = editing.edit(buffer, (draft) => editing.setAttribute(editing.findElement(draft, "b"), "k", "1"));
  edited.replay({ text: (value) => console.log(value, core.toXml(edited.child("b"))) });`;
const MODULES = Object.entries({ core: "", fi: "/fi", editing: "/edit" });
const PROGRAMS = {
  "job.mjs":
    MODULES.map(([name, path]) => `import * as ${name} from "xml-stream-buffer${path}";`).join("") +
    MAIN_JOB,
  "job.cjs":
    MODULES.map(([name, path]) => `const ${name} = require("xml-stream-buffer${path}");`).join("") +
    MAIN_JOB,
};
const bin = (name) => join(ROOT, "node_modules/.bin", name);

it("bundles parseXml without the other formats, at the size that the manual gives", () => {
  const stdin = { contents: 'export { parseXml } from "xml-stream-buffer";', resolveDir: ROOT };
  const { outputFiles, metafile } = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
  });
  const files = Object.keys(Object.values(metafile.outputs)[0].inputs);
  expect(files.filter((file) => /node_modules|\/(fi|edit|testing|snapshot)\//.test(file))).toEqual(
    [],
  );
  const [, minified, gzipped] = /(\d+) KB minified and (\d+) KB gzipped/.exec(
    readFileSync(join(ROOT, "docs/performance.md"), "utf8").replace(/\s+/g, " "),
  );
  expect(Math.abs(outputFiles[0].contents.length / 1000 - minified)).toBeLessThan(1.5);
  expect(Math.abs(gzipSync(outputFiles[0].contents).length / 1000 - gzipped)).toBeLessThan(1);
});

describe.runIf(process.env.XSB_REQUIRE_EXTERNAL)(
  "installed from the registry's tools (set XSB_REQUIRE_EXTERNAL)",
  { timeout: 600_000 },
  () => {
    const folder = temporaryFolder();
    const [clone, tarball] = [join(folder, "clone"), join(folder, "package.tgz")];

    // A copy, because packing builds, and other tests are reading this checkout's build.
    beforeAll(() => {
      const files = run("git", ["ls-files", "--cached", "--others", "--exclude-standard"], {
        cwd: ROOT,
      })
        .trim()
        .split("\n");
      for (const file of files.filter((path) => existsSync(join(ROOT, path)))) {
        cpSync(join(ROOT, file), join(clone, file));
      }
      run(
        "sh",
        [
          "-ec",
          "git init -q; git add -A; git -c user.name=test -c user.email=test@example.com commit -qm test",
        ],
        { cwd: clone },
      );
      expect(run("sh", ["-ec", "npm ci && npm start"], { cwd: clone })).toContain("<o:Order");
      run("sh", ["-ec", `npm pack && mv *.tgz "${tarball}"`], { cwd: clone });
    }, 600_000);

    function install(name, ...packages) {
      const cwd = join(folder, name);
      mkdirSync(cwd);
      for (const [file, code] of Object.entries({ ...PROGRAMS, "package.json": "{}" })) {
        writeFileSync(join(cwd, file), code);
      }
      run("npm", ["install", "--no-audit", "--no-fund", ...packages], { cwd });
      return cwd;
    }

    function expectMainJob(cwd, node = process.execPath) {
      for (const file of Object.keys(PROGRAMS)) {
        expect(run(node, [file], { cwd })).toBe('é <b xmlns="u" k="1">é</b>\n');
      }
    }

    it.each([
      ["a tarball", tarball],
      ["a git URL", `git+file://${clone}`],
    ])("runs from %s, by import, require and npx", (name, source) => {
      const cwd = install(name.replaceAll(" ", "-"), source);
      expectMainJob(cwd);
      expect(run("npx", ["--no-install", "xsb", "convert", "-"], { cwd, input: "<a></a>" })).toBe(
        "<a/>\n",
      );
      expect(existsSync(join(cwd, "node_modules/fast-check"))).toBe(false);
    });

    it.each([22, 24])("runs on Node %i", (version) => {
      const cwd = install(`node-${version}`, tarball, `node@${version}`);
      const node = join(cwd, "node_modules/.bin/node");
      expect(run(node, ["--version"])).toMatch(`v${version}.`);
      expectMainJob(cwd, node);
      expect(run(node, ["node_modules/.bin/xsb", "convert", "-"], { cwd, input: "<a></a>" })).toBe(
        "<a/>\n",
      );
    });

    it("passes publint and arethetypeswrong", () => {
      expect(run(bin("publint"), ["run", "--strict", tarball])).toContain("All good");
      run(bin("attw"), [tarball], { cwd: ROOT });
    });

    it.each([
      [
        "lib.dom",
        ["--lib", "es2022,dom"],
        "const [node] = toDom(fromDom(document), document.body); node.remove(); new Blob([pack(fromDom(node)), toFastInfoset(fromDom(node))]); await parseXmlStream(new Blob([]).stream());",
      ],
      [
        "@types/node",
        ["--lib", "es2022", "--types", "node"],
        "await parseXmlStream(process.stdin); toDom(fromDom(new slimdom.Document()), new slimdom.Document());",
      ],
    ])("has types that compile with %s alone", (name, flags, code) => {
      const cwd = install(
        name.replace(/\W/g, ""),
        tarball,
        "fast-check@4",
        "slimdom@4",
        "@types/node@20",
      );
      const imports = `import { pack, parseXmlStream } from "xml-stream-buffer"; import { toFastInfoset } from "xml-stream-buffer/fi"; import { fromDom, toDom } from "xml-stream-buffer/dom"; import * as slimdom from "slimdom";`;
      const others = ["fi", "sax", "edit", "testing"]
        .map((path) => `import "xml-stream-buffer/${path}";`)
        .join("");
      writeFileSync(join(cwd, "types.mts"), imports + others + code);
      expect(
        run(bin("tsc"), ["--noEmit", "--strict", "--module", "nodenext", ...flags, "types.mts"], {
          cwd,
        }),
      ).toBe("");
    });
  },
);
