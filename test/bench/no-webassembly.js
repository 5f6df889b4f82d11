import { execFileSync } from "node:child_process";

/**
 * What a function of the benchmark returns in a new process that has no WebAssembly. It is given
 * the documents of `folder`.
 */
export function withoutWebAssembly(file, name, folder) {
  const load = (path) => `(await import(${JSON.stringify(new URL(path, import.meta.url))}))`;
  const code = `
    delete globalThis.WebAssembly;
    const documents = ${load("documents.js")}.loadDocuments(${JSON.stringify(folder) ?? ""});
    console.log(JSON.stringify(await ${load(file)}.${name}(documents)));`;
  const flags = [...process.execArgv, "--input-type=module", "--eval", code];
  return JSON.parse(execFileSync(process.execPath, flags, { encoding: "utf8" }));
}
