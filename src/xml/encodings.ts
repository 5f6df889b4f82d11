import { legacyDecoder } from "#platform";
import { concatenated } from "../base/bytes.js";
import { rethrowOverflow } from "../base/errors.js";
import type { LenientDecoder } from "../base/platform.js";
import { isWide, MULTI_BYTE, refuseEncoding } from "./encoding-names.js";
import { INVALID, iso2022Decoder, multiByteDecoder } from "./multi-byte.js";

/** Decodes the next bytes of a stream. `isLast` comes with the final call. */
export type Transcoder = (bytes: Uint8Array, isLast: boolean) => string;

export function transcoderFor(encoding: string): Transcoder {
  if (isWide(encoding)) {
    return unitTranscoder(encoding.startsWith("utf-16") ? 2 : 4, encoding.endsWith("le"));
  }
  const relative = MULTI_BYTE[encoding];
  return relative === undefined
    ? tableTranscoder(encoding)
    : multiByteTranscoder(relative, encoding);
}

/** By hand, because `TextDecoder` has no UTF-32 and cannot say where UTF-16 goes wrong. */
function unitTranscoder(size: 2 | 4, littleEndian: boolean): Transcoder {
  let leftOver: Uint8Array = new Uint8Array(0);
  return (chunk, isLast) => {
    const bytes = concatenated([leftOver, chunk]);
    const view = new DataView(bytes.buffer);
    const units = new Uint16Array(bytes.length >> 1);
    let count = 0;
    let at = 0;
    for (; at + size <= bytes.length; at += size) {
      const code = size === 2 ? view.getUint16(at, littleEndian) : view.getUint32(at, littleEndian);
      if (size === 2 || code < 0xd800 || (code >= 0xe000 && code <= 0xffff)) units[count++] = code;
      else if (code <= 0xffff || code > 0x10ffff) units[count++] = INVALID.charCodeAt(0);
      else {
        units[count++] = 0xd7c0 + (code >> 10);
        units[count++] = 0xdc00 + (code & 0x3ff);
      }
    }
    leftOver = bytes.slice(at);
    return fromUnits(units.subarray(0, count)) + (isLast && leftOver.length > 0 ? INVALID : "");
  };
}

const WINDOWS_RELATIVES: Readonly<Record<string, string | undefined>> = {
  "iso-8859-9": "windows-1254",
  "iso-8859-11": "windows-874",
  "tis-620": "windows-874",
};

/** The bytes on which platforms disagree. KOI8-U is as RFC 2319 has it. */
const DISPUTED: Readonly<Record<string, Readonly<Partial<Record<number, number>>> | undefined>> = {
  "koi8-u": { 0xae: 0x255d, 0xbe: 0x256c },
  "windows-1253": { 0xaa: 0xaa },
  "windows-1255": { 0xca: 0xfffd },
};

/** The character of each byte. No single-byte encoding has a surrogate, so one marks a gap. */
function makeCharacterTable(encoding: string): number[] {
  const gap = INVALID.charCodeAt(0);
  const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  if (encoding === "iso-8859-1") return [...bytes];
  if (encoding === "us-ascii") return Array.from(bytes, (byte) => (byte < 0x80 ? byte : gap));
  const relative = WINDOWS_RELATIVES[encoding] ?? encoding;
  // Streaming, because Node 20 decodes windows-1252 as Latin-1 when given everything at once.
  const text = (webDecoder(relative) ?? anyDecoder(relative))(bytes, false);
  return Array.from(bytes, (byte) => {
    if (byte < 0x80 || (byte < 0xa0 && encoding.startsWith("iso"))) return byte;
    if (byte <= 0xa0 && encoding === "tis-620") return gap;
    const code = DISPUTED[encoding]?.[byte] ?? text.charCodeAt(byte);
    // Platforms fill a Windows code page's gaps with controls or private characters.
    const isFiller = relative.startsWith("windows") && (code < 0xa0 || code >= 0xe000);
    return isFiller || code === 0xfffd ? gap : code;
  });
}

const tables = new Map<string, number[]>();

function characterTable(encoding: string): readonly number[] {
  const table = tables.get(encoding) ?? makeCharacterTable(encoding);
  tables.set(encoding, table);
  return table;
}

function tableTranscoder(encoding: string): Transcoder {
  const table = characterTable(encoding);
  return (bytes) => {
    const units = new Uint16Array(bytes.length);
    for (let at = 0; at < bytes.length; at++) units[at] = table[bytes[at]];
    return fromUnits(units);
  };
}

function webDecoder(encoding: string): LenientDecoder | undefined {
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(encoding);
  } catch (error) {
    rethrowOverflow(error);
    return undefined;
  }
  return (bytes, isLast) => {
    try {
      // Browsers refuse to decode shared memory.
      return decoder.decode(new Uint8Array(bytes), { stream: !isLast });
    } catch (error) {
      rethrowOverflow(error);
      // Node's lenient decoder throws too, if a fault's marks outnumber the bytes of a small chunk.
      return INVALID;
    }
  };
}

function anyDecoder(encoding: string): LenientDecoder {
  return legacyDecoder(encoding) ?? webDecoder(encoding) ?? refuseEncoding(encoding);
}

/** A fatal decoder would not say where the fault is, so a lenient one marks it. */
function multiByteTranscoder(reader: string, encoding: string): Transcoder {
  // Node's own decoders are right for these two, and iconv-lite has no ISO-2022-JP.
  const isNative = reader === "gb18030" || reader === "iso-2022-jp";
  const decode = (isNative ? webDecoder(reader) : undefined) ?? anyDecoder(reader);
  return reader === "iso-2022-jp"
    ? iso2022Decoder(decode)
    : multiByteDecoder(decode, reader, encoding);
}

const UNITS_PER_CALL = 8192;

function fromUnits(units: Uint16Array): string {
  let text = "";
  for (let at = 0; at < units.length; at += UNITS_PER_CALL) {
    text += Reflect.apply(
      String.fromCharCode,
      undefined,
      units.subarray(at, at + UNITS_PER_CALL),
    ) as string;
  }
  return text;
}
