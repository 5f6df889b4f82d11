/** What differs between Node and other runtimes. The build picks one of the two files for it. */
export interface Platform {
  /** A lenient decoder from iconv-lite, where `TextDecoder` is wrong or lacks the encoding. */
  legacyDecoder(encoding: string): LenientDecoder | undefined;
  /** Makes strings of the parts of `memory`. */
  textReader(memory: ArrayBuffer): MemoryText;
  /** Puts strings into `memory`. */
  textWriter(memory: ArrayBuffer): TextWriter;
  /** A kernel's binary, from the text that scripts/build-kernel.js makes for this platform. */
  kernelBytes(text: string): Uint8Array<ArrayBuffer>;
  /** Throws where there is none. */
  localDisk(): { fs: typeof import("node:fs"); path: typeof import("node:path") };
  /** Tells the programmer of a mistake that is no reason to stop. */
  warn(message: string): void;
  /** Settles once timers and I/O have had a turn. */
  nextTurn(): Promise<void>;
  base64Of(bytes: Uint8Array): string;
  /** SHA-256, in lower-case hexadecimal, of the UTF-8 of all parts together. */
  sha256(parts: Iterable<string | Uint8Array>): string;
}

/** The caller sees to it that there is room. */
export interface TextWriter {
  latin1(text: string, start: number): void;
  utf16(text: string, start: number): void;
  /** Returns how many bytes it wrote. */
  utf8(text: string, start: number): number;
}

/** Decodes the next bytes of a stream, with U+FFFD for those that mean nothing. */
export type LenientDecoder = (bytes: Uint8Array, isLast: boolean) => string;

export interface MemoryText {
  /** The bytes must hold none from 0x80 to 0x9F, which the web reads as windows-1252. */
  latin1(start: number, end: number): string;
  utf16(start: number, end: number): string;
  /** Only where it is much quicker than `TextEncoder`. */
  writeUtf16?(text: string, start: number): void;
}
