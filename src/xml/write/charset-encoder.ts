import { Bytes, encodeUtf8 } from "../../base/bytes.js";
import { quote, refuse, requireString } from "../../base/errors.js";
import { Char } from "../../infoset/char-codes.js";
import { describeCharacter } from "../../infoset/characters.js";
import { reorder } from "../../infoset/typed-value.js";
import { encodingFor, isWide, UTF_8 } from "../encoding-names.js";
import { transcoderFor } from "../encodings.js";

/** Writes text in an encoding. Its tables come from the decoders, so what it writes reads back. */
export interface CharsetEncoder {
  /** The name to declare. */
  readonly label: string;
  /** Undefined if the encoding has every character. */
  readonly holds: ((code: number) => boolean) | undefined;
  /** Takes the chunks of one text in order. None may end inside a character. */
  encode(text: string): Uint8Array<ArrayBuffer>;
}

/** The names whose registered spelling is neither all capitals nor all small letters. */
const LABELS: Readonly<Partial<Record<string, string>>> = {
  shift_jis: "Shift_JIS",
  big5: "Big5",
  "big5-hkscs": "Big5-HKSCS",
  ibm858: "IBM00858",
};

/**
 * The codes to write in each multi-byte encoding: those that every reader of that label knows, and
 * reads alike. Extensions, and codes on which tables disagree, are left to references.
 */
const JIS_X_0208 = "A1A1-A1BC A1BE-A1BF A1C3-A1DC A1DE-A1EE A1F0 A1F3-A2CB A2CD-A8FE B0A1-F4FE";
const BIG5 =
  "A140-A144 A146-A14D A14F-A159 A15B-A1C1 A1C6-A1E2 A1E4-A1F1 A1F4-A1FD A243 A245 A248-A2CB A2CF-A3BF A440-C67E C940-F9D5";
const writtenCodes = (): Partial<Record<string, string>> => ({
  shift_jis:
    "A1-DF 8140-815B 815D-815E 8162-817B 817D-8190 8193-81C9 81CB-84FC 8890-9FFC E040-EAFC",
  "windows-31j": "A1-DF 8140-9FFC E040-EAFC FA40-FC4B",
  "euc-jp": `8EA1-8EDF ${JIS_X_0208}`,
  "iso-2022-jp": JIS_X_0208,
  "euc-kr": "A1A1-A2E7 A3A1-FDFE",
  "windows-949": "8141-FDFE",
  gb2312: "A1A1-A1A3 A1A5-A1A9 A1AB-A1FE A2B1-A2E2 A2E5-A6D8 A7A1-A8BA A8C5-F7FE",
  gbk: "8140-A2E2 A2E5-A6D8 A6E0-A6EB A6EE-A6F2 A6F4-A891 A893-A8BB A8BD-A8BE A8C0-A988 A996-FE4F",
  gb18030: "8140-FEFE",
  big5: BIG5,
  "big5-hkscs": `${BIG5} 8840-A0FE FA40-FEFE`,
  "windows-950": BIG5,
});

/**
 * Characters whose codes iconv or the JDK refuses, or reads as something else. Those in ASCII are
 * still written where no reference can stand.
 */
const DISPUTED: Readonly<Partial<Record<string, string>>> = {
  shift_jis: "\\~",
  "big5-hkscs": "\u5344\u60de\u701e\u89a9\u92b9\u936e\u975d",
  "windows-1253": "\xaa",
  ibm856: "\x7f\xaf\xb7",
  ibm864: "%",
  macintosh: "\u2206",
};

/** In these, a second byte is above 0xA0 too. Their wider relatives use the bytes below. */
const EUC = /^(euc-|gb2312|iso-2022)/;

const tables = new Map<string, ReadonlyMap<number, number>>();

export function encoderFor(given: string): CharsetEncoder {
  requireString(given, "The encoding");
  const encoding = encodingFor(given);
  const label =
    LABELS[encoding] ?? (/^(windows|mac|x-)/.test(encoding) ? encoding : encoding.toUpperCase());
  if (encoding === UTF_8) {
    return { label, holds: undefined, encode: encodeUtf8 };
  }
  if (isWide(encoding)) return { label, holds: undefined, encode: unitEncoder(encoding) };
  const table = tables.get(encoding) ?? codesOf(encoding);
  tables.set(encoding, table);
  const codeOf = (character: number): number | undefined => {
    if (character < 0x80) return character;
    return character > 0xffff && encoding === "gb18030"
      ? fourBytes(character - 0x10000 + 189_000)
      : table.get(character);
  };
  const encode = (text: string): Uint8Array<ArrayBuffer> => {
    const bytes = new Bytes(text.length);
    const push =
      encoding === "iso-2022-jp" ? shiftingPush(bytes) : (code: number) => pushCode(bytes, code);
    for (let at = 0; at < text.length; at++) {
      const character = text.codePointAt(at) ?? 0;
      push(codeOf(character) ?? refuseUnwritable(character, label, text, at));
      if (character > 0xffff) at++;
    }
    push(END);
    return bytes.copy();
  };
  const holds = (character: number): boolean =>
    codeOf(character) !== undefined && !isDisputed(character, encoding);
  return { label, holds, encode };
}

function isDisputed(character: number, encoding: string): boolean {
  return DISPUTED[encoding]?.includes(String.fromCodePoint(character)) === true;
}

const END = -1;

function pushCode(bytes: Bytes, code: number): void {
  if (code > 0xffff) bytes.pushUint32(code, false);
  else if (code !== END) {
    if (code > 0xff) bytes.push(code >> 8);
    bytes.push(code);
  }
}

/** RFC 1468: an escape sequence goes into JIS X 0208, and another back to ASCII. */
function shiftingPush(bytes: Bytes): (code: number) => void {
  let isShifted = false;
  return (code) => {
    if (isShifted !== code > 0xff) {
      isShifted = !isShifted;
      bytes.appendLatin1(isShifted ? "\x1b$B" : "\x1b(B");
    }
    pushCode(bytes, isShifted ? code & 0x7f7f : code);
  };
}

/** Text and values have become references by now, so this is somewhere that has none. */
function refuseUnwritable(character: number, label: string, text: string, at: number): never {
  const start = text.lastIndexOf("<", at);
  const isComment = text.lastIndexOf("<!--", at) > text.lastIndexOf("-->", at);
  const what = isComment ? "a comment" : "a name, an instruction or a DOCTYPE";
  const excerpt = quote(text.slice(Math.max(start, at - 30, 0), at + 20).toWellFormed());
  refuse(
    "invalid-character",
    `${label} has no ${describeCharacter(character)}, and ${what} cannot use a reference: ${excerpt}`,
  );
}

/** GB 18030's code for a place in the order of its four-byte codes. */
function fourBytes(index: number): number {
  const digits = [
    Math.floor(index / 12_600) + 0x81,
    (Math.floor(index / 1260) % 10) + 0x30,
    (Math.floor(index / 10) % 126) + 0x81,
    (index % 10) + 0x30,
  ];
  return digits.reduce((code, byte) => code * 256 + byte);
}

const GB18030_BMP_CODES = 39_420;

/** From each character to its code. Of two codes for one character, the first is written. */
function codesOf(encoding: string): ReadonlyMap<number, number> {
  const ranges = writtenCodes()[encoding] ?? "80-FF";
  const codes: number[] = [];
  for (const range of ranges.split(" ")) {
    const [first, last = first] = range.split("-").map((digits) => parseInt(digits, 16));
    for (let code = first; code <= last; code++) {
      if (code <= 0xff || (code & 0xff) >= (EUC.test(encoding) ? 0xa1 : 0x40)) codes.push(code);
    }
  }
  if (encoding === "gb18030") {
    for (let index = 0; index < GB18030_BMP_CODES; index++) codes.push(fourBytes(index));
  }
  const bytes = new Bytes();
  for (const code of codes) {
    pushCode(bytes, code);
    bytes.push(Char.LineFeed);
  }
  const decoded = transcoderFor(encoding === "iso-2022-jp" ? "euc-jp" : encoding)(
    bytes.copy(),
    true,
  ).split("\n");
  const table = new Map<number, number>();
  codes.forEach((code, index) => {
    const character = decoded[index].codePointAt(0) ?? 0;
    // Surrogates mark faults, and private-use characters mean other things to other readers.
    const isSound =
      decoded[index] === String.fromCodePoint(character) &&
      !(character >= 0xd800 && character < 0xf900) &&
      !isDisputed(character, encoding);
    if (isSound && !table.has(character)) table.set(character, code);
  });
  return table;
}

/** XML 1.0 §4.3.3: a name that leaves the byte order open calls for a byte order mark. */
function unitEncoder(encoding: string): CharsetEncoder["encode"] {
  const littleEndian = !encoding.endsWith("be");
  let mark = encoding.endsWith("e") ? "" : "\ufeff";
  return (chunk) => {
    const text = mark + chunk;
    mark = "";
    const units = encoding.startsWith("utf-16")
      ? Uint16Array.from({ length: text.length }, (_, at) => text.charCodeAt(at))
      : Uint32Array.from(text, (character) => character.codePointAt(0) ?? 0);
    return reorder(new Uint8Array(units.buffer), units.BYTES_PER_ELEMENT, littleEndian);
  };
}
