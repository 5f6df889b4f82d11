import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = fileURLToPath(new URL("src", import.meta.url));

export default defineConfig({
  resolve: {
    alias: [{ find: /^xml-stream-buffer(\/\w+)?$/, replacement: `${source}$1/index.ts` }],
  },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    execArgv: ["--expose-gc"],
    projects: [
      {
        extends: true,
        test: { name: "own", include: ["test/**/*.test.ts"], exclude: ["test/external/**"] },
      },
      { extends: true, test: { name: "props", include: ["props/**/*.test.ts"] } },
      { extends: true, test: { name: "external", include: ["test/external/**/*.test.ts"] } },
    ],
    coverage: {
      include: ["src/**/*.ts"],
      reporter: ["text"],
      skipFull: true,
      thresholds: { lines: 95, branches: 90 },
    },
  },
});
