/** @module-tag slow */
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

it.each([
  ["infers each value's type from its binding", "inferred.ts"],
  ["lets a handler iterate its attributes", "../buffer/handler-types.ts"],
])("the compiler %s", (_, file) => {
  const flags = [
    "--ignoreConfig",
    "--noEmit",
    "--strict",
    "--skipLibCheck",
    "--module",
    "nodenext",
  ];
  const { status, stdout } = spawnSync(
    process.execPath,
    [path("../../node_modules/typescript/bin/tsc"), ...flags, path(file)],
    { encoding: "utf8" },
  );
  expect(stdout).toBe("");
  expect(status).toBe(0);
});
