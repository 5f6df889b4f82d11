// Builds dist/: ES modules for the web, ES modules for Node, CommonJS, and the types of both kinds.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join, resolve, sep } from "node:path";
import { build } from "esbuild";
import { buildKernels } from "./build-kernel.js";
import { innerNames } from "./inner-names.js";

const { exports, version } = JSON.parse(readFileSync("package.json", "utf8"));

/** `tsc` compiles into build/ first, since only it works out every const enum across files. */
const entryPoints = Object.entries(exports)
  .filter(([, conditions]) => typeof conditions === "object")
  .map(([subpath, { default: web }]) => ({
    in: `build/${subpath.slice(2) || "index"}.js`,
    out: web.default.replace(/^\.\/dist\/|\.js$/g, ""),
  }));

const SHARED = {
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  packages: "external",
  chunkNames: "chunks/[hash]",
  sourcemap: true,
  // The maps point into src/, which the package holds once for all three builds.
  sourcesContent: false,

  define: { PACKAGE_VERSION: JSON.stringify(version) },
  tsconfigRaw: {},
  logLevel: "warning",
};

/** All that the main entry shares with others: the lower floors, and parts of the kernel and of XML. */
const SHARED_CODE = [
  /^(base|infoset|store|writer|buffer)\/(?!platform)/,
  /^xs\/(?!blocks|datatype|facets|pattern|restricted)/,
  /^(kernel\/(kernel|loader)|bind\/model|xml\/dtd\/(doctype|validation)|xml\/write\/doctype-writer)\.js/,
];
/** What it shares only with the entries that parse. */
const PARSING_CODE = [/^xml\/read\/(parse|batch-reader)\.js/];
const PARSING_ENTRIES = ["index", "router", "xsd"];
/** The test kit and the command take only public names from these. */
const PUBLIC_MODULES =
  /\/(xml\/read\/(parse|stream|replay-stream)|xml\/write\/(write|canonical|cache-key)|xml\/stream\/pump|snapshot\/(un)?pack)\.js$/;

/**
 * Node spends milliseconds on each file that it imports, and esbuild makes a chunk for each set of
 * entries that share code. So every entry is made to import all that is shared, which is then one
 * chunk, and the rest of the main entry stays in its own file, which `/bind` need not load.
 */
const oneSharedChunk = {
  name: "one-shared-chunk",
  setup({ onLoad, onResolve, initialOptions }) {
    const entries = initialOptions.entryPoints.map((entry) => resolve(entry.in));
    const importsOf = (patterns) =>
      readdirSync("build", { recursive: true })
        .map((path) => path.replaceAll(sep, "/"))
        .filter((path) => path.endsWith(".js") && patterns.some((pattern) => pattern.test(path)))
        .map((path) => `\nimport {} from ${JSON.stringify(resolve("build", path))};`)
        .join("");
    onLoad({ filter: /\.js$/ }, ({ path }) => {
      if (!entries.includes(path)) return null;
      const parses = PARSING_ENTRIES.includes(basename(path, ".js")) || path.endsWith("main.js");
      const imports = importsOf(parses ? [...SHARED_CODE, ...PARSING_CODE] : SHARED_CODE);
      return { contents: readFileSync(path, "utf8") + imports };
    });
    onResolve({ filter: PUBLIC_MODULES }, ({ resolveDir }) =>
      ["cli", "testing"].includes(basename(resolveDir))
        ? { path: "../index.js", external: true }
        : null,
    );
  },
};

const webKernels = {
  name: "web-kernels",
  setup({ onResolve }) {
    onResolve({ filter: /\/compiled\// }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path.replace(/js$/, "web.js")),
    }));
  },
};

/**
 * Blanks the lines that only slow a load: comments, and imports for side effects, of which no chunk
 * has any. The lines stay, so that the maps are still right.
 */
function withoutBallast(code) {
  const ballast = /^(?:import "\.[^"]*";| *\/\/ .*| *\/\*\*(?:(?!\*\/)[^])*\*\/)$/gm;
  return code.replace(ballast, (lines) => lines.replace(/.+/g, ""));
}

/**
 * esbuild calls a class that refers to itself `_Name` inside, and that is the name which users then
 * see. `keepNames` would cost a call for every function. A space keeps the columns for the maps.
 */
function withClassNames(code) {
  const names = Array.from(code.matchAll(/ (\w+) = class _\1\b/g), ([, name]) => name);
  return names.length === 0
    ? code
    : code.replace(new RegExp(`\\b_(${names.join("|")})\\b`, "g"), " $1");
}

async function bundle(platform, options) {
  const alias = { "#platform": `./build/base/platform.${platform}.js` };
  const { metafile } = await build({ ...SHARED, alias, metafile: true, ...options });
  const modules = Object.keys(metafile.outputs).filter((path) => path.endsWith(".js"));
  for (const path of modules) writeFileSync(path, withoutBallast(readFileSync(path, "utf8")));
  return modules;
}

/** esbuild shares chunks only between ES modules, so those are converted one by one. */
async function convertToCommonJs(modules) {
  await build({
    entryPoints: modules.filter((path) => !path.includes("/cli/")),
    outbase: "dist/node",
    outdir: "dist/cjs",
    format: "cjs",
    platform: "node",
    target: "es2022",
    sourcemap: true,
    sourcesContent: false,
    define: { "import.meta.url": "__filename" },
  });
  writeFileSync("dist/cjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');
}

function compile() {
  execFileSync(process.execPath, [createRequire(import.meta.url).resolve("typescript/bin/tsc")], {
    stdio: "inherit",
  });
  cpSync("src/kernel/compiled", "build/kernel/compiled", { recursive: true });
  cpSync("dist/types", "dist/cjs/types", { recursive: true });
}

await buildKernels();
// Tests that run src/ need nothing else.
if (process.argv.includes("--kernels")) process.exit();
for (const folder of ["build", "dist"]) rmSync(folder, { recursive: true, force: true });
compile();
const mangleProps = new RegExp(`^(${innerNames().join("|")})$`);
await bundle("web", { entryPoints, outdir: "dist", mangleProps, plugins: [webKernels] });
const modules = await bundle("node", {
  entryPoints: [...entryPoints, { in: "build/cli/main.js", out: "cli/main" }],
  outdir: "dist/node",
  plugins: [oneSharedChunk],
  platform: "node",
});
await convertToCommonJs(modules);
for (const path of readdirSync("dist", { recursive: true }).map((name) => join("dist", name))) {
  if (path.endsWith(".js")) writeFileSync(path, withClassNames(readFileSync(path, "utf8")));
}
chmodSync("dist/node/cli/main.js", 0o755);
