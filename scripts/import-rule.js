// An ESLint rule: imports in src/ point down, and never run in a circle. Imports of types count.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const SOURCE = fileURLToPath(new URL("../src", import.meta.url));

const GROUND = ["base", "infoset", "store", "writer", "automaton", "xs"];
const CORE = [...GROUND, "buffer"];
const XML = ["xml", "xml/dtd", "xml/read", "xml/write"];
const FI = ["fi", "fi/read", "fi/write"];

/** What each folder may import, which must stand before it here. No format knows another. */
const MAY_IMPORT = {
  base: [],
  infoset: ["base"],
  store: ["base", "infoset"],
  writer: ["base", "infoset", "store"],
  automaton: ["base"],
  xs: ["base", "infoset", "automaton"],
  buffer: GROUND,
  "kernel/compiled": [],
  kernel: [...GROUND, "kernel/compiled"],
  "kernel/assembly": ["base", "infoset", "store", "writer", "kernel"],
  xml: [...CORE, "kernel"],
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
  router: [...CORE, "xml/read", "xpath"],
  "xsd/model": [...CORE, "xml/dtd", "xml/read"],
  "xsd/rules": [...CORE, "xsd/model"],
  "xsd/validate": [...CORE, "xml/dtd", "xsd/model"],
  "xsd/generate": [...CORE, "bind", "fi", "xsd/model", "xsd/rules"],
  xsd: [...CORE, "xsd/model", "xsd/rules", "xsd/validate"],
  testing: [...CORE, ...XML],
  "testing/valid": [...CORE, "bind", "xsd/model", "testing"],
  cli: [
    ...CORE,
    ...XML,
    "xml/stream",
    ...FI,
    "snapshot",
    "xpath",
    "objects",
    "xsd/model",
    "xsd/generate",
    "xsd",
  ],
};
const FOLDERS = Object.keys(MAY_IMPORT);
/** The entries, which are the files in src/ itself, gather from any folder. */
const ENTRIES = "";

/** By file or by folder. */
const PACKAGES = {
  "base/platform.ts": /^node:/,
  "base/platform.node.ts": /^node:|^iconv-lite$/,
  edit: /^immer$/,
  testing: /^fast-check$/,
  "testing/valid": /^fast-check$/,
  cli: /^node:/,
};

const shown = (path) => relative(SOURCE, path).replaceAll(sep, "/");
const resolved = (file, specifier) => join(dirname(file), specifier.replace(/\.js$/, ".ts"));

function isAllowed(file, specifier) {
  const from = shown(dirname(file));
  if (!specifier.startsWith(".")) {
    const packages = PACKAGES[shown(file)] ?? PACKAGES[from];
    return specifier === "#platform" || packages?.test(specifier) === true;
  }
  const to = shown(dirname(resolved(file, specifier)));
  if (from === to || from === ENTRIES) return true;
  return MAY_IMPORT[from]?.includes(to) === true && FOLDERS.indexOf(to) < FOLDERS.indexOf(from);
}

const knownImports = new Map();

function importsOf(file) {
  const text = existsSync(file) ? readFileSync(file, "utf8") : "";
  if (!knownImports.has(text)) {
    const specifiers = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
    knownImports.set(
      text,
      specifiers.filter((specifier) => specifier.startsWith(".")),
    );
  }
  return knownImports.get(text).map((specifier) => resolved(file, specifier));
}

/** A chain of imports from one file to another. A circle cannot leave its folder and come back. */
function chain(from, to, seen = new Set()) {
  if (from === to) return [to];
  if (seen.has(from) || dirname(from) !== dirname(to)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const rest = chain(next, to, seen);
    if (rest !== undefined) return [from, ...rest];
  }
  return undefined;
}

export const oneWayImports = {
  meta: { type: "problem", schema: [] },
  create({ filename, report }) {
    function check({ source }) {
      if (typeof source?.value !== "string") return;
      if (!isAllowed(filename, source.value)) {
        report({ node: source, message: `${shown(filename)} may not import this.` });
      } else if (source.value.startsWith(".")) {
        const circle = chain(resolved(filename, source.value), filename)?.map(shown).join(" → ");
        if (circle) report({ node: source, message: `This import runs in a circle: ${circle}` });
      }
    }
    return {
      "ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration, ImportExpression, TSImportType":
        check,
    };
  },
};
