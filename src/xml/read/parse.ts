/**
 * xml/read/ turns XML text into a store. The scanner defines what XML is and gives every error; the
 * kernel takes the plain stretches for it. Both read UTF-8, into which all input is first turned.
 */
import { bufferOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import type { Range } from "../../store/store.js";
import { captureAtOnce } from "./fast-path.js";
import { type ParseOptions, type ParseSettings, settle } from "./options.js";
import { checkChunk, Parser } from "./parser.js";

const DEFAULTS = /* @__PURE__ */ settle({}, false);

/**
 * Captures XML text, or bytes in any supported encoding, in time linear in its size. The buffer
 * keeps nothing of the input alive. Input that is not well-formed throws an `XmlError`.
 */
export function parseXml(input: string | Uint8Array, options?: ParseOptions): XmlBuffer {
  checkChunk(input);
  const settings = options === undefined ? DEFAULTS : settle(options, false);
  const { schema } = settings;
  if (schema === undefined) return bufferOf(capture(input, settings));
  const isRepeatable = (settings.recover ?? settings.resolveEntity) === undefined;
  return bufferOf(
    schema.parse(
      (locates) =>
        capture(input, locates === settings.locates ? settings : { ...settings, locates }),
      settings.locates,
      isRepeatable,
    ),
  );
}

function capture(input: string | Uint8Array, settings: ParseSettings): Range {
  const range = captureAtOnce(input, settings);
  if (range !== undefined) return range;
  const parser = new Parser(settings);
  parser.writeAll(input);
  return parser.result();
}
