/** Reads the East Asian encodings through a platform's decoder, which has the tables. */
import { concatenated } from "../base/bytes.js";
import type { LenientDecoder } from "../base/platform.js";

/** Stands for bytes that do not decode: an unpaired surrogate, which the scanner reports in place. */
export const INVALID = "\ud800";

/** What decoders make of bytes that mean nothing. */
const NO_CHARACTER = /[\x80-\x9f\ufffd]/g;

/** Only GB 18030 can spell every character, U+FFFD included. */
const GB18030_REPLACEMENT = "132,49,164,55";

/**
 * The codes on which iconv and the JDK agree with each other and not with our decoder; a signature
 * that either has made holds only for their reading. Each is `code:character`, or
 * `first-last:character` for codes that go on in step.
 */
const CORRECTIONS: Readonly<Partial<Record<string, string>>> = {
  shift_jis: "8160:301C 8161:2016 817C:2212 8191-8192:A2 81CA:AC F941-F97E:E69D F980-F9FC:E6DB",
  "windows-31j": "F941-F97E:E69D F980-F9FC:E6DB",
  "euc-jp": "A1C1:301C A1C2:2016 A1DD:2212 A1F1-A1F2:A2 A2CC:AC",
  "euc-kr": "A2E8:327E",
  gb2312: "A1A4:30FB A1AA:2015",
  gb18030: "A3A0:E5E5",
  "big5-hkscs":
    "A145:2022 A14E:FF64 A1C2:203E A1E3:223C A1F2:2641 A1F3:2609 A241:FF0F A242:FF3C A244:A5 A246-A247:A2",
  "windows-950":
    "C6A1-C6FE:F6B1 C740-C77E:F70F C7A1-C7FE:F74E C840-C87E:F7AC C8A1-C8FE:F7EB F9FE:2593",
};

/** A code of ISO-2022-JP depends on those before it, so these are corrected as characters. */
const MICROSOFTS = "\uff5e\u2225\uff0d\uffe0\uffe1\uffe2";
const JIS = "\u301c\u2016\u2212\xa2\xa3\xac";

const tables = new Map<string, Uint16Array>();

function tableOf(corrections: string): Uint16Array {
  const table = tables.get(corrections) ?? new Uint16Array(1 << 16);
  if (tables.has(corrections)) return table;
  for (const match of corrections.matchAll(/(\w+)(?:-(\w+))?:(\w+)/g)) {
    const [first, last, character] = match.slice(1).map((digits) => parseInt(digits, 16));
    for (let code = first; code <= (last || first); code++) table[code] = character + code - first;
  }
  tables.set(corrections, table);
  return table;
}

/** The length of the code that starts with two bytes, by the encoding that reads it. */
function lengthsIn(reader: string): (lead: number, second: number) => number {
  if (reader === "euc-jp") {
    return (lead) => (lead === 0x8f ? 3 : lead === 0x8e || lead > 0xa0 ? 2 : 1);
  }
  if (reader === "shift_jis") {
    return (lead) => (lead < 0xa0 || (lead >= 0xe0 && lead < 0xfd) ? 2 : 1);
  }
  return reader.startsWith("gb")
    ? (_, second) => (second >= 0x30 && second <= 0x39 ? 4 : 2)
    : () => 2;
}

export function iso2022Decoder(decode: LenientDecoder): LenientDecoder {
  const microsofts = new RegExp(`[${MICROSOFTS}]`, "g");
  return (chunk, isLast) =>
    decode(chunk, isLast)
      .replace(NO_CHARACTER, INVALID)
      .replace(microsofts, (found) => JIS[MICROSOFTS.indexOf(found)]);
}

/**
 * A decoder of `encoding` that marks its faults, from one of its relative `reader`. That is given
 * whole codes and keeps no state, since iconv-lite loses characters after a chunk that ends in one.
 */
export function multiByteDecoder(
  decode: LenientDecoder,
  reader: string,
  encoding: string,
): LenientDecoder {
  const corrections = tableOf(CORRECTIONS[encoding] ?? "");
  const fault = reader === "gb18030" ? /\ufffd/g : NO_CHARACTER;
  const lengthOf = lengthsIn(reader);
  const lengthAt = (bytes: Uint8Array, at: number): number =>
    bytes[at] > 0x80 && bytes[at] < 0xff ? lengthOf(bytes[at], bytes[at + 1]) : 1;

  function textOf(codes: Uint8Array): string {
    const whole = decode(codes, true);
    if (whole.search(fault) < 0) return whole;
    // Decoders resume in different places after a fault, so here each code is read by itself.
    let text = "";
    for (let at = 0; at < codes.length; at += lengthAt(codes, at)) {
      text +=
        codes[at] < 0x80
          ? String.fromCharCode(codes[at])
          : characterOf(codes.subarray(at, at + lengthAt(codes, at)));
    }
    return text;
  }

  function characterOf(code: Uint8Array): string {
    const isReplacement = reader === "gb18030" && code.join() === GB18030_REPLACEMENT;
    return isReplacement ? "\ufffd" : decode(code, true).replace(fault, INVALID);
  }

  let held: Uint8Array = new Uint8Array(0);
  return (chunk, isLast) => {
    const bytes = concatenated([held, chunk]);
    let text = "";
    let decodedTo = 0;
    let at = 0;
    while (at < bytes.length) {
      const length = lengthAt(bytes, at);
      if (at + length > bytes.length) break;
      const character = length === 2 ? corrections[(bytes[at] << 8) | bytes[at + 1]] : 0;
      if (character !== 0) {
        text += textOf(bytes.subarray(decodedTo, at)) + String.fromCharCode(character);
        decodedTo = at + length;
      }
      at += length;
    }
    held = bytes.slice(at);
    return text + textOf(bytes.subarray(decodedTo, isLast ? bytes.length : at));
  };
}
