import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

// Imports point one way: infoset ← buffer ← formats ← testing and cli. No format knows another.
const CORE = ["infoset", "buffer"];
const MAY_IMPORT = {
  infoset: { folders: [] },
  buffer: { folders: ["infoset"] },
  xml: { folders: CORE },
  fi: { folders: CORE },
  dom: { folders: CORE },
  sax: { folders: CORE },
  edit: { folders: CORE, packages: "immer$" },
  testing: { folders: [...CORE, "xml"], packages: "fast-check$" },
  cli: { folders: [...CORE, "xml", "fi"], packages: "node:" },
};

const importRules = Object.entries(MAY_IMPORT).map(([folder, { folders, packages = "$" }]) => {
  const up = folder === "buffer" ? "(\\.\\./)+" : "\\.\\./";
  const allowed = ["\\./", packages, ...folders.map((name) => `${up}${name}/`)];
  // buffer/snapshot reaches the files of its own folder through "../".
  if (folder === "buffer") allowed.push("\\.\\./(?!index)[\\w-]+\\.js$");
  const patterns = [
    { regex: `^(?!${allowed.join("|")})`, message: `src/${folder} may not import this.` },
  ];
  return {
    files: [`src/${folder}/**/*.ts`],
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
});

export default defineConfig(
  { ignores: ["dist/", "coverage/"] },
  js.configs.recommended,
  { rules: { curly: ["error", "multi-line"] } },
  { files: ["**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ["test/**/*.ts", "props/**/*.ts"], extends: [tseslint.configs.recommended] },
  {
    files: ["src/**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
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
    ignores: ["src/cli/**"],
    rules: { "no-restricted-globals": ["error", "Buffer", "process", "setImmediate"] },
  },
  importRules,
);
