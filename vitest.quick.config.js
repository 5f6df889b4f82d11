// The project's own tests, for use between edits: none that is slow, and fewer cases for each law.
import { defineConfig } from "vitest/config";
import full from "./vitest.config.js";

export default defineConfig({
  ...full,
  test: {
    ...full.test,
    projects: undefined,
    include: ["{test,props}/**/*.test.ts"],
    exclude: ["test/external/**"],
    tagsFilter: ["!slow"],
    env: { XSB_RUNS: process.env.XSB_RUNS ?? "30" },
    maxWorkers: "100%",
    isolate: false,
  },
});
