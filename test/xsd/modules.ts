import { fileURLToPath } from "node:url";
import { compileFunction } from "node:vm";
import { transformSync } from "esbuild";
import ts from "typescript";
import { XmlBuffer } from "xml-stream-buffer";
import * as bind from "xml-stream-buffer/bind";

const source = (path) => fileURLToPath(new URL(`../../src/${path}`, import.meta.url));

/** The exports of a generated module, which may import nothing but the bindings. */
export function evaluated(text: string) {
  const { code } = transformSync(text, { loader: "ts", format: "cjs" });
  const module = { exports: {} };
  const imports = { "xml-stream-buffer/bind": bind };
  compileFunction(code, ["module", "require"])(module, (name) => imports[name]);
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- The types come from a schema.
  return module.exports as Record<string, any>;
}

/** The module's binding for an element. */
export function bindingFor(exports, { name }) {
  return Object.values(exports).find(
    (each) =>
      each["~standard"] !== undefined &&
      each.name.localName === name.localName &&
      each.name.namespaceURI === name.namespaceURI,
  );
}

/** A simple value or null has no place for the root's hints, so they go by `encode`'s options. */
export function encodedAgain(binding, element) {
  const value = binding.decode(element);
  if (Object.getPrototypeOf(value ?? 0) === Object.prototype && !Object.isFrozen(value)) {
    return binding.encode(value);
  }
  if (value instanceof XmlBuffer) return binding.encode(value);
  const hint = (name) => element.attributes.get(name, "http://www.w3.org/2001/XMLSchema-instance");
  return binding.encode(value, {
    schemaLocation: hint("schemaLocation"),
    noNamespaceSchemaLocation: hint("noNamespaceSchemaLocation"),
  });
}

/** What the strictest compiler says of each of some modules, in one program. */
export function complaintsAbout(texts: readonly string[]): string[][] {
  const options = {
    strict: true,
    noUnusedLocals: true,
    exactOptionalPropertyTypes: true,
    verbatimModuleSyntax: true,
    erasableSyntaxOnly: true,
    noEmit: true,
    types: [],
    lib: ["lib.es2024.d.ts", "lib.dom.d.ts"],
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    paths: {
      "xml-stream-buffer": [source("index.ts")],
      "xml-stream-buffer/bind": [source("bind.ts")],
    },
  };
  const files = new Map(texts.map((text, at) => [source(`generated-${at}.ts`), text]));
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => files.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...files.keys()], options, host);
  return Array.from(files, ([path, text]) => {
    const file = program.getSourceFile(path);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ messageText, start }) =>
        `${ts.flattenDiagnosticMessageText(messageText, "\n")} at ${text.slice(start, start + 80)}`,
    );
  });
}
