import { refuse, rethrowOverflow } from "./errors.js";
import type { Platform } from "./platform.js";

// Modules come through `getBuiltinModule`: an `import` of one costs a millisecond at start-up.

type Iconv = typeof import("iconv-lite");

let iconv: Iconv | undefined;
/** iconv-lite loads its tables as it goes, and a load that is cut short leaves it half made. */
let isLoading = false;
const loadedEncodings = new Set<string>();

function loadIconv(): Iconv {
  try {
    const { createRequire } = process.getBuiltinModule("node:module");
    // A bundle in CommonJS has no `import.meta`.
    const require = createRequire(import.meta.url || __filename);
    for (const path of isLoading ? Object.keys(require.cache) : []) {
      if (/iconv-lite|safer-buffer/.test(path)) Reflect.deleteProperty(require.cache, path);
    }
    loadedEncodings.clear();
    isLoading = true;
    return require("iconv-lite") as Iconv;
  } catch (error) {
    rethrowOverflow(error);
    return refuse(
      "unsupported-encoding",
      "This encoding needs the package iconv-lite, which is not installed beside this code",
    );
  }
}

export const legacyDecoder: Platform["legacyDecoder"] = (encoding) => {
  if (iconv === undefined || isLoading) iconv = loadIconv();
  isLoading = !loadedEncodings.has(encoding);
  const decoder = iconv.getDecoder(encoding);
  loadedEncodings.add(encoding);
  isLoading = false;
  return (bytes, isLast) =>
    decoder.write(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)) +
    (isLast ? (decoder.end() ?? "") : "");
};

/** What `Buffer`'s `toString` and `write` call once they have checked their arguments, which costs as much again. */
interface RawText {
  latin1Slice(start: number, end: number): string;
  ucs2Slice(start: number, end: number): string;
  latin1Write(text: string, start: number, room: number): number;
  ucs2Write(text: string, start: number, room: number): number;
  utf8Write(text: string, start: number, room: number): number;
}

export const textReader: Platform["textReader"] = (memory) => {
  const bytes = Buffer.from(memory) as Buffer & RawText;
  return {
    latin1: (start, end) => bytes.latin1Slice(start, end),
    utf16: (start, end) => bytes.ucs2Slice(start, end),
    writeUtf16: (text, start) => bytes.ucs2Write(text, start, 2 * text.length),
  };
};

export const textWriter: Platform["textWriter"] = (memory) => {
  const bytes = Buffer.from(memory) as Buffer & RawText;
  return {
    latin1: (text, start) => bytes.latin1Write(text, start, bytes.length - start),
    utf16: (text, start) => bytes.ucs2Write(text, start, bytes.length - start),
    utf8: (text, start) => bytes.utf8Write(text, start, bytes.length - start),
  };
};

export const kernelBytes: Platform["kernelBytes"] = (text) =>
  new Uint8Array(Buffer.from(text, "hex"));

export const base64Of: Platform["base64Of"] = (bytes) =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");

export const warn: Platform["warn"] = (message) =>
  process.emitWarning(`xml-stream-buffer: ${message}`);

/** A timer would idle for a millisecond. */
export const nextTurn: Platform["nextTurn"] = () =>
  new Promise((resume) => process.getBuiltinModule("node:timers").setImmediate(resume));

export const localDisk: Platform["localDisk"] = () => ({
  fs: process.getBuiltinModule("node:fs"),
  path: process.getBuiltinModule("node:path"),
});

let crypto: typeof import("node:crypto") | undefined;

export const sha256: Platform["sha256"] = (parts) => {
  crypto ??= process.getBuiltinModule("node:crypto");
  if (Array.isArray(parts) && parts.length === 1) return crypto.hash("sha256", parts[0] as string);
  const hash = crypto.createHash("sha256");
  for (const part of parts) hash.update(part);
  return hash.digest("hex");
};
