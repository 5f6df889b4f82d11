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

export const fromHex: Platform["fromHex"] = (text) => {
  const bytes = new Uint8Array(text.length / 2);
  for (let at = 0; at < bytes.length; at++) {
    bytes[at] = parseInt(text.slice(2 * at, 2 * at + 2), 16);
  }
  return bytes;
};

export const sha256: Platform["sha256"] = portableSha256;
