import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = fileURLToPath(new URL("src", import.meta.url));

const { exports, version } = JSON.parse(readFileSync(new URL("package.json", import.meta.url)));

/** Tests import the package by its name, and get its source. */
const entries = Object.entries(exports)
  .filter(([, conditions]) => typeof conditions === "object")
  .map(([subpath]) => ({
    find: new RegExp(`^xml-stream-buffer${subpath.slice(1)}$`),
    replacement: `${source}/${subpath.slice(2) || "index"}.ts`,
  }));

export default defineConfig({
  define: { PACKAGE_VERSION: JSON.stringify(version) },
  resolve: {
    alias: [...entries, { find: "#platform", replacement: `${source}/base/platform.node.ts` }],
  },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    tags: [{ name: "slow", description: "Needs the built package, or a huge input." }],
    execArgv: ["--expose-gc"],
    projects: [
      {
        extends: true,
        test: { name: "own", include: ["test/**/*.test.ts"], exclude: ["test/external/**"] },
      },
      { extends: true, test: { name: "props", include: ["props/**/*.test.ts"] } },
      {
        extends: true,
        test: {
          name: "no-kernel",
          setupFiles: ["test/kernel/turn-off.ts"],
          include: [
            "props/**/*.test.ts",
            "test/external/w3c*.test.ts",
            "test/{xml,fi}/**/*.test.ts",
          ],
          exclude: ["props/{kernel,writer,cut-short,proportion,sources}.test.ts"],
        },
      },
      { extends: true, test: { name: "external", include: ["test/external/**/*.test.ts"] } },
    ],
    coverage: {
      include: ["src/**/*.ts"],
      // V8 cannot see inside WebAssembly; the laws compare the kernel with the scanner instead.
      exclude: ["src/kernel/assembly/**", "**/*.d.ts"],
      reporter: ["text"],
      skipFull: true,
      thresholds: { lines: 95, branches: 90 },
    },
  },
});
