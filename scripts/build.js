// Builds dist/: ES modules for the web, ES modules for Node, CommonJS, and the types of both kinds.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { build } from "esbuild";
import { buildKernels } from "./build-kernel.js";

const { exports, version } = JSON.parse(readFileSync("package.json", "utf8"));

/** `tsc` compiles into build/ first, since only it works out every const enum across files. */
const entryPoints = Object.values(exports)
  .filter((conditions) => typeof conditions === "object")
  .map(({ default: web }) => web.default.replace("./dist/", "build/"));

const SHARED = {
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  packages: "external",
  outbase: "build",
  chunkNames: "chunks/[hash]",
  sourcemap: true,
  // The maps point into src/, which the package holds once for all three builds.
  sourcesContent: false,

  define: { PACKAGE_VERSION: JSON.stringify(version) },
  tsconfigRaw: {},
  logLevel: "warning",
};

/**
 * Node spends two milliseconds on each file that it imports. esbuild makes a chunk for each set of
 * entries that share code, so if every entry imports the main one, all of that is a single chunk.
 */
const oneCoreChunk = {
  name: "one-core-chunk",
  setup({ onLoad, initialOptions }) {
    const [main, ...others] = initialOptions.entryPoints.map((path) => resolve(path));
    const importOfMain = `\nimport {} from ${JSON.stringify(main)};`;
    onLoad({ filter: /\.js$/ }, ({ path }) =>
      others.includes(path) ? { contents: readFileSync(path, "utf8") + importOfMain } : null,
    );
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

for (const folder of ["build", "dist"]) rmSync(folder, { recursive: true, force: true });
await buildKernels();
compile();
await bundle("web", { entryPoints, outdir: "dist" });
const modules = await bundle("node", {
  entryPoints: [...entryPoints, "build/cli/main.js"],
  outdir: "dist/node",
  plugins: [oneCoreChunk],
  platform: "node",
});
await convertToCommonJs(modules);
chmodSync("dist/node/cli/main.js", 0o755);
