import { bufferOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import type { ParseOptions } from "./options.js";
import { checkChunk, Parser } from "./parser.js";

const DEFAULTS: ParseOptions = {};

/**
 * Captures XML text, or bytes in any supported encoding, in time linear in its size. The buffer
 * keeps nothing of the input alive. Input that is not well-formed throws an `XmlError`.
 */
export function parseXml(input: string | Uint8Array, options: ParseOptions = DEFAULTS): XmlBuffer {
  checkChunk(input);
  const parser = new Parser(options);
  parser.writeAll(input, options);
  return bufferOf(parser.result());
}
