import { utf8Encoder } from "./bytes.js";
import type { Platform } from "./platform.js";
import { portableSha256 } from "./sha256.js";

// Browsers follow the Encoding Standard, so their own decoders serve.
export const legacyDecoder: Platform["legacyDecoder"] = () => undefined;

export const textReader: Platform["textReader"] = (memory) => {
  const bytes = new Uint8Array(memory);
  const latin1 = new TextDecoder("latin1");
  const utf16 = new TextDecoder("utf-16le", { ignoreBOM: true });
  return {
    latin1: (start, end) => latin1.decode(bytes.subarray(start, end)),
    utf16: (start, end) => utf16.decode(bytes.subarray(start, end)),
  };
};

export const textWriter: Platform["textWriter"] = (memory) => {
  const bytes = new Uint8Array(memory);
  const units = new Uint16Array(memory);
  const utf8 = (text: string, start: number): number =>
    utf8Encoder.encodeInto(text, bytes.subarray(start)).written;
  return {
    latin1(text, start) {
      if (!/[^\0-\x7f]/.test(text)) utf8(text, start);
      else for (let at = 0; at < text.length; at++) bytes[start + at] = text.charCodeAt(at);
    },
    utf16(text, start) {
      for (let at = 0; at < text.length; at++) units[start / 2 + at] = text.charCodeAt(at);
    },
    utf8,
  };
};

const enum Digit {
  Space = 32,
  Zero = 35,
  Count = 92,
}

/**
 * A byte is one digit, after a space or "!" if it is 92 or 184 more. With mostly one character to a
 * byte, this gzips as the bytes would: a tenth smaller than hexadecimal, and a quarter than base64.
 */
export const kernelBytes: Platform["kernelBytes"] = (text) => {
  const bytes = utf8Encoder.encode(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const more = bytes[at] < Digit.Zero ? (bytes[at++] - Digit.Space + 1) * Digit.Count : 0;
    bytes[length++] = bytes[at] - Digit.Zero + more;
  }
  return bytes.subarray(0, length);
};

/** A multiple of three, and few enough to pass as arguments. */
const BYTES_PER_CALL = 6144;

export const base64Of: Platform["base64Of"] = (bytes) => {
  let text = "";
  for (let at = 0; at < bytes.length; at += BYTES_PER_CALL) {
    const part = bytes.subarray(at, at + BYTES_PER_CALL) as unknown as number[];
    text += btoa(String.fromCharCode.apply(undefined, part));
  }
  return text;
};

export const warn: Platform["warn"] = (message) => console.warn(`xml-stream-buffer: ${message}`);

export const nextTurn: Platform["nextTurn"] = () => new Promise((resume) => setTimeout(resume));

export const localDisk: Platform["localDisk"] = () => {
  throw new TypeError("There are no files to read here: use compileSchema");
};

export const sha256: Platform["sha256"] = portableSha256;
