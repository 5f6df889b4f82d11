// Compiles src/kernel/assembly, and writes the bytes of each kernel into a module that the bundles inline.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import asc from "assemblyscript/asc";
import { buildSync } from "esbuild";

const PAGE = 1 << 16;

/**
 * TypeScript allows no decorator on a function, and AssemblyScript no extension in an import. A
 * row's field needs `!` in TypeScript, for which AssemblyScript would test it at every read.
 */
function asAssemblyScript(source, shrinks) {
  return source
    .replaceAll("@inlineForSpeed", shrinks ? "" : "@inline")
    .replace(/^( +\w+)!:/gm, "$1:")
    .replace(/@inline\s+\*\//g, "*/ @inline")
    .replace(/(from "[^"]*)\.js"/g, '$1"');
}

/** Each kernel, with the file that lays out its memory. */
const KERNELS = {
  "xml-kernel": "memory-map",
  "fi-kernel": "memory-map",
  "snapshot-kernel": "memory-map",
  "write-kernel": "write-map",
};

async function memoryPages(map) {
  const contents = `import { Address } from "./${map}"; export default Address.End`;
  const stdin = { contents, loader: "ts", resolveDir: resolve("src/kernel") };
  const [{ text }] = buildSync({ stdin, bundle: true, format: "esm", write: false }).outputFiles;
  const { default: end } = await import(`data:text/javascript,${encodeURIComponent(text)}`);
  return String(Math.ceil(end / PAGE));
}

async function compile(name, pages, shrinks) {
  let binary;
  const { error, stderr } = await asc.main(
    [
      `src/kernel/assembly/${name}.ts`,
      ...["--outFile", "kernel.wasm", "--runtime", "stub", "--enable", "simd"],
      ...[
        "--optimizeLevel",
        "3",
        "--shrinkLevel",
        shrinks ? "1" : "0",
        "--noAssert",
        "--use",
        "abort=",
      ],
      ...["--initialMemory", pages, "--maximumMemory", pages],
    ],
    {
      readFile(path, base) {
        try {
          return asAssemblyScript(readFileSync(resolve(base, path), "utf8"), shrinks);
        } catch {
          return null;
        }
      },
      writeFile: (_, contents) => void (binary = contents),
    },
  );
  if (error) throw new Error(`The kernel does not compile:\n${stderr}`);
  return Buffer.from(binary);
}

/** The inverse of `kernelBytes` in src/base/platform.web.ts, which says why. */
function spelled(binary) {
  const digit = (byte) => String.fromCharCode(35 + (byte % 92));
  return Array.from(binary, (byte) => ["", " ", "!"][Math.floor(byte / 92)] + digit(byte)).join("");
}

export async function buildKernels() {
  for (const [name, map] of Object.entries(KERNELS)) {
    const pages = await memoryPages(map);
    const hasOwn = existsSync(`src/kernel/assembly/${name}.node.ts`);
    // Shrinking costs a tenth of the speed, which only a bundle for the web repays.
    const binary = await compile(name, pages, hasOwn);
    const forNode = hasOwn ? await compile(`${name}.node`, pages, false) : binary;
    // Node decodes hexadecimal natively, which saves a millisecond at start-up.
    for (const [file, text] of [
      [name, forNode.toString("hex")],
      [`${name}.web`, spelled(binary)],
    ]) {
      writeFileSync(
        `src/kernel/compiled/${file}.js`,
        `export const BINARY = ${JSON.stringify(text)};\n`,
      );
    }
  }
}
