import { quote, refuse } from "../base/errors.js";

/** Decodes the next bytes of a stream. `isLast` comes with the final call. */
export type Transcoder = (bytes: Uint8Array, isLast: boolean) => string;

/**
 * Stands for bytes that do not decode: an unpaired surrogate, which the scanner reports in place.
 */
const INVALID = "\ud800?";

export const UTF_8 = "utf-8";

/** The WHATWG table reads these labels as Windows code pages. In XML they are the ISO encodings. */
const ISO_LABELS: readonly (readonly [RegExp, string])[] = [
  [/^((us-)?ascii|ansi_x3\.4-1968|iso646-us|csascii)$/, "us-ascii"],
  [/^(iso[-_]?8859-?1(:1987)?|latin1|l1|cp819|ibm819|iso-ir-100|csisolatin1)$/, "iso-8859-1"],
  [/^(iso[-_]?8859-?9(:1989)?|latin5|l5|iso-ir-148|csisolatin5)$/, "iso-8859-9"],
  [/^iso-?8859-?11$/, "iso-8859-11"],
  [/^tis-620$/, "tis-620"],
  [/^(utf-?16|(iso-10646-)?ucs-2|unicode|csunicode)$/, "utf-16"],
  [/^(utf-?32|(iso-10646-)?ucs-4)$/, "utf-32"],
];

/** The one name by which we know an encoding. `utf-16` and `utf-32` leave the byte order open. */
export function encodingFor(label: string): string {
  const lower = label.trim().toLowerCase();
  if (lower === UTF_8 || /^utf-32[bl]e$/.test(lower)) return lower;
  const iso = ISO_LABELS.find(([labels]) => labels.test(lower));
  if (iso !== undefined) return iso[1];
  try {
    return new TextDecoder(lower).encoding;
  } catch {
    return refuse(
      "unsupported-encoding",
      `The encoding ${quote(label)} is not one that this platform can decode`,
    );
  }
}

export function isWide(encoding: string): boolean {
  return /^utf-(16|32)/.test(encoding);
}

export function transcoderFor(encoding: string): Transcoder {
  if (isWide(encoding)) {
    return unitTranscoder(encoding.startsWith("utf-16") ? 2 : 4, encoding.endsWith("le"));
  }
  if (/^(us-ascii|iso-8859-(1|9|11)|tis-620|ibm866|windows-\d+)$/.test(encoding)) {
    return tableTranscoder(encoding);
  }
  return platformTranscoder(encoding);
}

/** By hand, because `TextDecoder` has no UTF-32 and cannot say where UTF-16 goes wrong. */
function unitTranscoder(size: 2 | 4, littleEndian: boolean): Transcoder {
  let leftOver: Uint8Array = new Uint8Array(0);
  return (chunk, isLast) => {
    const bytes = concat(leftOver, chunk);
    const view = new DataView(bytes.buffer);
    const units: number[] = [];
    let at = 0;
    for (; at + size <= bytes.length; at += size) {
      const code = size === 2 ? view.getUint16(at, littleEndian) : view.getUint32(at, littleEndian);
      if (size === 2 || code < 0xd800 || (code >= 0xe000 && code <= 0xffff)) units.push(code);
      else if (code <= 0xffff || code > 0x10ffff) {
        units.push(INVALID.charCodeAt(0), INVALID.charCodeAt(1));
      } else units.push(0xd7c0 + (code >> 10), 0xdc00 + (code & 0x3ff));
    }
    leftOver = bytes.slice(at);
    return fromUnits(units) + (isLast && leftOver.length > 0 ? INVALID : "");
  };
}

const WINDOWS_RELATIVES: Readonly<Record<string, string | undefined>> = {
  "iso-8859-9": "windows-1254",
  "iso-8859-11": "windows-874",
  "tis-620": "windows-874",
};

/** The character of each byte. No single-byte encoding has a surrogate, so one marks a gap. */
function characterTable(encoding: string): number[] {
  const gap = INVALID.charCodeAt(0);
  const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  if (encoding === "iso-8859-1") return [...bytes];
  if (encoding === "us-ascii") return Array.from(bytes, (byte) => (byte < 0x80 ? byte : gap));
  // Streaming, because Node 20 decodes windows-1252 as Latin-1 when given everything at once.
  const windows = new TextDecoder(WINDOWS_RELATIVES[encoding] ?? encoding).decode(bytes, {
    stream: true,
  });
  return Array.from(bytes, (byte) => {
    if (byte < 0x80 || (byte < 0xa0 && encoding.startsWith("iso"))) return byte;
    if (byte <= 0xa0 && encoding === "tis-620") return gap;
    const code = windows.charCodeAt(byte);
    // Platforms fill a code page's gaps with controls, private characters or U+FFFD.
    return code < 0xa0 || code >= 0xe000 ? gap : code;
  });
}

const tables = new Map<string, number[]>();

function tableTranscoder(encoding: string): Transcoder {
  const table = tables.get(encoding) ?? characterTable(encoding);
  tables.set(encoding, table);
  return (bytes) => {
    const units = new Array<number>(bytes.length);
    for (let at = 0; at < bytes.length; at++) units[at] = table[bytes[at]];
    return fromUnits(units);
  };
}

/**
 * What Node's ICU makes of bytes that mean nothing: U+FFFD, a C1 control or a private character.
 */
const NO_CHARACTER = /[\x80-\x9f\uf8f0-\uf8ff\ufffd]/;
// eslint-disable-next-line no-control-regex -- ICU's Shift_JIS gives each of these for another.
const SWAPPED_CONTROLS = /[\x1a\x1c\x7f]/g;

/** A fatal decoder would not say where the fault is, so a lenient one marks it. */
function platformTranscoder(encoding: string): Transcoder {
  const lenient = new TextDecoder(encoding);
  const isSingleByte = /^(iso-8859|koi8|macintosh|x-mac)/.test(encoding);
  // Of these encodings only GB 18030 can spell every character, U+FFFD included.
  const strict = encoding === "gb18030" ? new TextDecoder(encoding, { fatal: true }) : undefined;
  const invalid = isSingleByte || strict !== undefined ? /\ufffd/ : NO_CHARACTER;
  const controls = Uint8Array.of(0x1a, 0x1c, 0x7f);
  const decodedControls =
    encoding === "shift_jis" ? new TextDecoder(encoding).decode(controls) : undefined;
  return (chunk, isLast) => {
    // Browsers refuse to decode shared memory.
    const bytes = new Uint8Array(chunk);
    const attempt = (decoder: typeof strict): string | undefined => {
      try {
        return decoder?.decode(bytes, { stream: !isLast });
      } catch {
        return undefined;
      }
    };
    // Node's lenient decoder throws too, if a fault's marks outnumber the bytes of a small chunk.
    const marked = (attempt(lenient) ?? "\ufffd").replace(invalid, INVALID);
    const text = attempt(strict) ?? marked;
    if (decodedControls === undefined) return text;
    return text.replace(SWAPPED_CONTROLS, (control) =>
      String.fromCharCode(controls[decodedControls.indexOf(control)]),
    );
  };
}

const UNITS_PER_CALL = 8192;

function fromUnits(units: readonly number[]): string {
  let text = "";
  for (let at = 0; at < units.length; at += UNITS_PER_CALL) {
    text += String.fromCharCode(...units.slice(at, at + UNITS_PER_CALL));
  }
  return text;
}

function concat(first: Uint8Array, second: Uint8Array): Uint8Array {
  const joined = new Uint8Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}
