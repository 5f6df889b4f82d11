import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";
import { oneWayImports } from "./scripts/import-rule.js";

export default defineConfig(
  { ignores: ["build/", "dist/", "coverage/", "reference/", "src/kernel/compiled/*.js"] },
  js.configs.recommended,
  { rules: { curly: ["error", "multi-line"] } },
  { files: ["**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ["test/**/*.ts", "props/**/*.ts"], extends: [tseslint.configs.recommended] },
  {
    files: ["src/**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { project: { rules: { "one-way-imports": oneWayImports } } },
    rules: {
      "project/one-way-imports": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      // Const enums name bytes and bit fields here, and meet plain numbers from typed arrays.
      "@typescript-eslint/no-unsafe-enum-comparison": "off",
      "@typescript-eslint/no-unsafe-enum-assignment": "off",
      // Members are derived from one another, so that each layout is written once.
      "@typescript-eslint/prefer-literal-enum-member": "off",
      // Unrelated constants in one enum may happen to be equal.
      "@typescript-eslint/no-duplicate-enum-values": "off",
    },
  },
  {
    files: ["src/**/*.ts"],
    ignores: ["src/cli/**", "src/base/platform.node.ts"],
    rules: { "no-restricted-globals": ["error", "Buffer", "process", "setImmediate"] },
  },
  {
    files: ["src/kernel/assembly/*.ts"],
    rules: {
      // Every numeric type is `number` to TypeScript, but here a cast is a conversion.
      "@typescript-eslint/no-unnecessary-type-assertion": "off",
      // AssemblyScript has no `?.` or `??`.
      "@typescript-eslint/prefer-optional-chain": "off",
    },
  },
);
