import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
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

const { exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const cjsFileOf = (entry) =>
  exports[entry.replace("xml-stream-buffer", ".")].default.default.replace("./dist/", "");
const ENTRIES = Object.entries(exports)
  .filter(([, conditions]) => typeof conditions === "object")
  .map(([subpath]) => `xml-stream-buffer${subpath.slice(1)}`);
const SHIFT_JIS = `Buffer.from('<?xml version="1.0" encoding="Shift_JIS"?><a>\\x96\\xbc</a>', "latin1")`;

/** What a module prints, which may use `require` as well. */
function printed(code, cwd = ROOT) {
  const start = `const require = process.getBuiltinModule("node:module").createRequire(process.cwd() + "/");`;
  return run(process.execPath, ["--input-type=module", "--eval", start + code], { cwd }).trim();
}

function bundleOf(contents, options = {}) {
  const { outputFiles, metafile } = buildSync({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
    logLevel: "error",
    ...options,
  });
  const [{ contents: bytes, text }] = outputFiles;
  return { bytes, text, files: Object.keys(Object.values(metafile.outputs)[0].inputs) };
}

it("gives `require` the very objects that it gives `import`, from every entry", () => {
  const code = `
    for (const entry of ${JSON.stringify(ENTRIES)}) {
      const [imported, required] = [await import(entry), require(entry)];
      const names = Object.keys(imported);
      console.log(entry, names.length > 0 && names.every((name) => imported[name] === required[name]));
    }`;
  expect(printed(code).split("\n")).toEqual(ENTRIES.map((entry) => `${entry} true`));
});

it.each(["", "node/", "cjs/"])("keeps the name of every class in dist/%s", (build) => {
  const code = `
    const entries = ["index", "fi/index", "xpath/index", "bind/index"];
    const modules = entries.map((entry) => require("./dist/${build}" + entry + ".js"));
    const [{ parseXml }, , { xpath }] = modules;
    const buffer = parseXml("<a/>");
    const classes = modules.flatMap(Object.entries).filter(([, value]) => typeof value === "function" && /^class\\b/.test(value));
    console.log(classes.length, classes.filter(([name, value]) => value.name !== name).length);
    console.log([buffer, buffer.attributes, xpath("a").nodes(buffer)[0]].map((one) => one.constructor.name).join());`;
  expect(printed(code)).toBe("10 0\nXmlBuffer,StoredAttributes,TreeNode");
});

it("says so when a buffer comes from a second copy, and takes it as a snapshot", () => {
  const code = `
    const [one, other] = [await import("xml-stream-buffer"), require("./dist/cjs/index.js")];
    const { toFastInfoset } = await import("xml-stream-buffer/fi");
    const { edit } = await import("xml-stream-buffer/edit");
    const foreign = other.parseXml("<a/>");
    console.log(one.toXml(one.unpack(other.pack(foreign))));
    for (const use of [
      one.toXml,
      one.pack,
      toFastInfoset,
      (buffer) => edit(buffer, () => {}),
      (buffer) => one.parseXml("<a/>").equals(buffer),
      (buffer) => new one.XmlBuilder().append(buffer),
      (buffer) => one.XmlBuffer.forest([buffer]),
    ]) {
      try {
        use(foreign);
      } catch (error) {
        console.log(String(error));
      }
    }`;
  expect(printed(code).split("\n")).toEqual([
    "<a/>",
    ...Array(7).fill(expect.stringMatching(/^TypeError: .*second copy of xml-stream-buffer/)),
  ]);
});

it.each([
  ["ES module", 'await import("xml-stream-buffer")'],
  ["CommonJS", 'require("./dist/cjs/index.js")'],
])("loads iconv-lite only for an encoding that needs it, in the %s build", (_, loading) => {
  const code = `
    const { parseXml } = ${loading};
    const isLoaded = () => Object.keys(require.cache).some((path) => path.includes("iconv-lite"));
    console.log(parseXml(Buffer.from("<a>é</a>")).text(), isLoaded());
    console.log(parseXml(${SHIFT_JIS}).text(), isLoaded());`;
  expect(printed(code)).toBe("é false\n名 true");
});

it.each([
  ["import", (entry, at) => `export * as entry${at} from "${entry}";`],
  ["require", (entry, at) => `exports.entry${at} = require("${entry}");`],
])("leaves iconv-lite and Node's modules out of a browser's bundle, by %s", (_, line) => {
  const { text, files } = bundleOf(ENTRIES.map(line).join(""), { external: ["fast-check"] });
  expect(files.filter((file) => /iconv-lite|dist\/(node|cjs)\//.test(file))).toEqual([]);
  expect(text.match(/iconv-lite|"node:\w+"/g)).toBeNull();
});

it.each(["esm", "cjs"])("works in a bundle for Node, as %s", (format) => {
  const contents = `import { parseXml } from "xml-stream-buffer"; console.log(parseXml(${SHIFT_JIS}).text());`;
  const { text } = bundleOf(contents, { platform: "node", format });
  // Beside this checkout's packages, since a bundle does not hold iconv-lite.
  const file = join(ROOT, "node_modules/.cache", format === "esm" ? "bundle.mjs" : "bundle.cjs");
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
  expect(run(process.execPath, [file])).toBe("名\n");
});

const JEST_TEST = `
  expect.extend(xmlMatchers);
  test("the main job", async () => {
    const buffer = await core.parseXmlStream([Buffer.from('<a xmlns="u"><b>é名</b></a>')]);
    const copy = fi.parseFastInfoset(fi.toFastInfoset(core.unpack(core.pack(buffer))));
    const edited = editing.edit(copy, (draft) => void editing.removeElement(draft, "b"));
    expect(core.toXml(copy)).toBe('<a xmlns="u"><b>é名</b></a>');
    expect(edited).toEqualXml("<a xmlns='u'></a>");
    expect(edited).toBeInstanceOf(core.XmlBuffer);
    expect(() => core.parseXml("<a>")).toThrow(core.XmlError);
    expect(core.parseXml(${SHIFT_JIS}).text()).toBe("名");
    expect(core.cacheKey(copy)).toBe(core.cacheKey(buffer));
  });`;
const JEST_FILES = {
  "job.test.js": [
    ...ENTRIES.map((entry) => `require("${entry}");`),
    ...MODULES.map(([name, path]) => `const ${name} = require("xml-stream-buffer${path}");`),
    'const { xmlMatchers } = require("xml-stream-buffer/matchers");',
    JEST_TEST,
  ],
  "job.test.ts": [
    ...ENTRIES.map((entry, at) => `export * as entry${at} from "${entry}";`),
    ...MODULES.map(([name, path]) => `import * as ${name} from "xml-stream-buffer${path}";`),
    'import { type XmlMatchers, xmlMatchers } from "xml-stream-buffer/matchers";',
    "declare global { namespace jest { interface Matchers<R> extends XmlMatchers<R> {} } }",
    JEST_TEST,
  ],
};

it("bundles parseXml without the other formats, at the size that the manual gives", () => {
  const { bytes, text, files } = bundleOf('export { parseXml } from "xml-stream-buffer";');
  expect(files.filter((file) => /node_modules|\/(fi|edit|testing)\//.test(file))).toEqual([]);
  // The build's chunks mix folders, so the other formats are known by the codes of their errors.
  expect(text.match(/"invalid-(fast-infoset|snapshot|xpath)"/g)).toBeNull();
  const [, minified, gzipped] = /(\d+) KB minified and (\d+) KB gzipped/.exec(
    readFileSync(join(ROOT, "docs/performance.md"), "utf8").replace(/\s+/g, " "),
  );
  expect(Math.abs(bytes.length / 1000 - minified)).toBeLessThan(1.5);
  expect(Math.abs(gzipSync(bytes).length / 1000 - gzipped)).toBeLessThan(1);
});

it("loads nothing of the XML Schema validator for a program that does not import it", () => {
  const MARKER = "unique particle attribution|which is required, but it is missing";
  const others = ENTRIES.filter((entry) => !/xsd|testing/.test(entry));
  const contents = others.map((entry, at) => `export * as entry${at} from "${entry}";`).join("");
  expect(bundleOf(contents).text).not.toMatch(new RegExp(MARKER));
  const code = `
    const holdsIt = () => Object.keys(require.cache).some((path) => /${MARKER}/.test(require("fs").readFileSync(path, "utf8")));
    for (const path of ${JSON.stringify(others.map((entry) => `./dist/cjs/${cjsFileOf(entry)}`))}) require(path);
    console.log(holdsIt(), require("./dist/cjs/xsd/index.js") && holdsIt());`;
  expect(printed(code)).toBe("false true");
});

it("bundles no schema code with the arbitraries that need none", () => {
  const textOf = (names) =>
    bundleOf(`export { ${names} } from "xml-stream-buffer/testing";`, { external: ["fast-check"] })
      .text;
  const MARKER = /fractionDigits|anySimpleType|xsi:type|No document was found|IsBasicLatin/;
  expect(textOf("xmlDocument, xmlSpelling, preservesInfoset, chunked, diff")).not.toMatch(MARKER);
  expect(textOf("validDocument")).toMatch(MARKER);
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
    ])("runs from %s, by import, require, npx and Jest", (name, source) => {
      const cwd = install(name.replaceAll(" ", "-"), source);
      expectMainJob(cwd);
      expect(run("npx", ["--no-install", "xsb", "convert", "-"], { cwd, input: "<a></a>" })).toBe(
        "<a/>\n",
      );
      expect(existsSync(join(cwd, "node_modules/fast-check"))).toBe(false);

      run("npm", ["install", "--no-audit", "--no-fund", "fast-check@4", "jest@30"], { cwd });
      const loadsAll = (load) =>
        ENTRIES.map((entry) => `Object.keys(${load}("${entry}")).length > 0`).join(" && ");
      expect(printed(`console.log(${loadsAll("await import")}, ${loadsAll("require")})`, cwd)).toBe(
        "true true",
      );
      writeFileSync(join(cwd, "job.test.js"), JEST_FILES["job.test.js"].join("\n"));
      expect(
        JSON.parse(run("npx", ["--no-install", "jest", "--json"], { cwd })).numPassedTests,
      ).toBe(1);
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

    it("passes publint", () => {
      expect(run(bin("publint"), ["run", "--strict", tarball])).toContain("All good");
    });

    // The strict profile checks node10, node16 from both kinds of module, and bundlers. The other
    // profiles only leave some of those out.
    it("passes arethetypeswrong on every profile", () => {
      expect(run(bin("attw"), [tarball, "--profile", "strict"], { cwd: ROOT })).toContain(
        "No problems found",
      );
    });

    it("runs in a default Jest project, and in one with ts-jest", () => {
      const tools = ["jest@30", "ts-jest@29", "typescript@5", "@types/jest@30", "@types/node@20"];
      const cwd = install("jest", tarball, "fast-check@4", ...tools);
      for (const [file, lines] of Object.entries(JEST_FILES)) {
        writeFileSync(join(cwd, file), lines.join("\n"));
      }
      const passed = (...flags) =>
        JSON.parse(run("npx", ["--no-install", "jest", "--json", "--no-cache", ...flags], { cwd }))
          .numPassedTests;
      expect(passed("job.test.js")).toBe(1);
      for (const module of ["commonjs", "node16"]) {
        const compilerOptions = { module, target: "es2022", strict: true, esModuleInterop: true };
        writeFileSync(join(cwd, "tsconfig.json"), JSON.stringify({ compilerOptions }));
        expect(passed("--preset", "ts-jest", "job.test.ts")).toBe(1);
      }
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
      const others = ENTRIES.map((entry) => `import "${entry}";`).join("");
      writeFileSync(join(cwd, "types.mts"), imports + others + code);
      expect(
        run(bin("tsc"), ["--noEmit", "--strict", "--module", "nodenext", ...flags, "types.mts"], {
          cwd,
        }),
      ).toBe("");
    });
  },
);
