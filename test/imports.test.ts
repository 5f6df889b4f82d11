import { fileURLToPath } from "node:url";
import { Linter } from "eslint";
import { expect, it } from "vitest";
import { oneWayImports } from "../scripts/import-rule.js";

const config = {
  files: ["**/*.ts"],
  plugins: { own: { rules: { imports: oneWayImports } } },
  rules: { "own/imports": "error" },
};

it.each([
  ["store/cursor.ts", "../base/errors.js", undefined],
  ["fi.ts", "./xsd/generate/build-vocabulary.js", undefined],
  ["base/errors.ts", "../store/cursor.js", "base/errors.ts may not import this."],
  ["fi/format.ts", "../xml/read/parse.js", "fi/format.ts may not import this."],
  ["cli/read.ts", "../fi.js", "cli/read.ts may not import this."],
  ["store/cursor.ts", "node:fs", "store/cursor.ts may not import this."],
  [
    "buffer/events.ts",
    "./xml-buffer.js",
    "This import runs in a circle: buffer/xml-buffer.ts → buffer/events.ts",
  ],
])("judges an import in %s of %s", (file, specifier, message) => {
  const path = fileURLToPath(new URL(`../src/${file}`, import.meta.url));
  const messages = new Linter().verify(`export * from "${specifier}";`, config, path);
  expect(messages.map((each) => each.message)).toEqual(message === undefined ? [] : [message]);
});
