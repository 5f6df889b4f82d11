import { posix } from "node:path";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

// Imports point one way: each folder may import from those listed. No format knows another.
const GROUND = ["base", "infoset", "store", "writer", "automaton", "xs"];
const CORE = [...GROUND, "buffer"];
const XML = ["xml", "xml/dtd", "xml/read", "xml/write", "xml/stream"];
const FI = ["fi", "fi/read", "fi/write"];
const MAY_IMPORT = {
  base: [],
  infoset: ["base"],
  store: ["base", "infoset"],
  writer: ["base", "infoset", "store"],
  automaton: ["base"],
  xs: ["base", "infoset", "automaton"],
  buffer: GROUND,
  kernel: [...GROUND, "kernel/compiled"],
  "kernel/assembly": ["base", "infoset", "store", "writer", "kernel"],
  xml: CORE,
  "xml/dtd": [...CORE, "xml"],
  "xml/read": [...CORE, "kernel", "xml", "xml/dtd"],
  "xml/write": [...CORE, "kernel", "xml", "xml/dtd"],
  "xml/stream": [...CORE, ...XML, "kernel"],
  fi: CORE,
  "fi/read": [...CORE, "kernel", "fi"],
  "fi/write": [...CORE, "fi"],
  snapshot: [...CORE, "kernel"],
  dom: CORE,
  sax: CORE,
  edit: CORE,
  xpath: CORE,
  bind: CORE,
  objects: CORE,
  "xsd/model": [...CORE, "xml/dtd", "xml/read"],
  "xsd/rules": [...CORE, "xsd/model"],
  "xsd/validate": [...CORE, "xml/dtd", "xsd/model"],
  "xsd/generate": [...CORE, "bind", "fi", "xsd/model", "xsd/rules"],
  xsd: [...CORE, "xsd/model", "xsd/rules", "xsd/validate"],
  testing: [...CORE, ...XML, "testing/valid"],
  "testing/valid": [...CORE, "bind", "xsd/model", "testing"],
  cli: [...CORE, ...XML, ...FI, "objects", "snapshot", "xpath", "xsd", "xsd/model", "xsd/generate"],
};
const PACKAGES = {
  edit: "immer$",
  testing: "fast-check$",
  "testing/valid": "fast-check$",
  cli: "node:",
};

function importRule(folder, mayImport, files) {
  const paths = [folder, ...mayImport].map((other) => {
    const path = posix.relative(folder, other);
    const start = path.startsWith("..")
      ? `${path}/`
      : posix.normalize(`./${path}/`).replace(/^(\.\/)?/, "./");
    return `${start.replaceAll(".", "\\.")}[\\w.-]+$`;
  });
  const allowed = [...paths, "#platform$", PACKAGES[folder] ?? "$"];
  const patterns = [
    { regex: `^(?!${allowed.join("|")})`, message: `src/${folder} may not import this.` },
  ];
  return { files: [files], rules: { "no-restricted-imports": ["error", { patterns }] } };
}

const importRules = [
  ...Object.entries(MAY_IMPORT).map(([folder, list]) =>
    importRule(folder, list, `src/${folder}/*.ts`),
  ),
  // An entry only gathers exports, and stands on the top floor.
  importRule("fi", [...FI, "xsd/generate"], "src/fi/index.ts"),
];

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
  importRules,
);
