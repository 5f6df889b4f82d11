/** The encodings that we know, by the labels that IANA, Java and the Encoding Standard give them. */
import { quote, refuse } from "../base/errors.js";

export const UTF_8 = "utf-8";

/**
 * Each name, with its other labels in lower case and without punctuation. The Encoding Standard
 * reads some ISO labels as Windows code pages; in XML they mean what they say.
 */
const ALIASES: Readonly<Record<string, string>> = {
  [UTF_8]: "(cs|unicode11|unicode20|xunicode20)?utf8",
  "utf-16": "(cs)?(utf16|unicode)|(iso10646)?ucs2|unicodebig|unicodelittle|xutf16lebom",
  "utf-16be": "(cs|x)?utf16be|unicodebigunmarked|unicodefffe",
  "utf-16le": "(cs|x)?utf16le|unicodelittleunmarked|unicodefeff",
  "utf-32": "(cs)?utf32|(cs|iso10646)?ucs4",
  "utf-32be": "(cs|x)?utf32be(bom)?",
  "utf-32le": "(cs|x)?utf32le(bom)?",
  "us-ascii":
    "(us|cs)?ascii7?|ansix34(1968|1986)?|iso646(us|irv)|646|us|isoir6|(cp|ibm)367|default",
  "iso-8859-1": "(csiso)?latin1|l1|isoir100|(cp|ibm)?819",
  "iso-8859-2": "(csiso)?latin2|l2|isoir101|(cp|ibm)?912",
  "iso-8859-3": "(csiso)?latin3|l3|isoir109|(cp|ibm)?913",
  "iso-8859-4": "(csiso)?latin4|l4|isoir110|(cp|ibm)?914",
  "iso-8859-5": "(csisolatin)?cyrillic|isoir144|(cp|ibm)?915",
  "iso-8859-6": "(csisolatin)?arabic|isoir127|(cp|ibm)?1089|asmo708|ecma114|(cs)?iso88596[ei]",
  "iso-8859-7": "(csisolatin|suneu)?greek8?|isoir126|(cp|ibm)?813|elot928|ecma118",
  "iso-8859-8": "(csisolatin)?hebrew|isoir138|(cp|ibm)?916|(cs)?iso88598[ei]|visual|logical",
  "iso-8859-9": "(csiso)?latin5|l5|isoir148|(cp|ibm)?920",
  "iso-8859-10": "(csiso)?latin6|l6|isoir157",
  "iso-8859-11": "xiso885911",
  "iso-8859-13": "latin7|l7|isoir179",
  "iso-8859-14": "latin8|l8|isoir199|isoceltic",
  "iso-8859-15": "(csiso)?latin[09]|l9|isoir203|(cp|ibm)?923|iso885915fdis",
  "iso-8859-16": "latin10|l10|isoir226",
  "tis-620": "(cs)?tis620(0|2533|25291|25330)?|isoir166",
  "windows-874": "(cs|x)?(windows|ms|dos|cp)874",
  "windows-1250": "cp5346|msee",
  "windows-1251": "cp5347|ansi1251|mscyrl",
  "windows-1252": "cp5348|ibm1252|msansi",
  "windows-1253": "cp5349|msgreek",
  "windows-1254": "cp5350|msturk",
  "windows-1257": "cp5353|winbaltrim",
  ibm437: "cspc8codepage437|windows437",
  ibm775: "cspc775baltic",
  ibm850: "cspc850multilingual",
  ibm858: "(cs)?(ibm|cp|ccsid)00858|pcmultilingual850euro",
  ibm861: "cpis",
  ibm862: "cspc862latinhebrew",
  ibm869: "cpgr",
  "koi8-r": "(cs)?koi8r|koi8?",
  "koi8-u": "(cs)?koi8u|koi8ru",
  macintosh: "(cs)?macintosh|x?mac(roman)?",
  "x-mac-cyrillic": "x?mac(cyrillic|ukrainian|ukraine)",
  shift_jis: "(cs)?shiftjis|x?sjis|mskanji",
  "windows-31j": "(cs)?windows31j|(windows|ms|cp)932",
  "euc-jp": "x?eucjp|eucjis|cseucpkdfmtjapanese|extendedunixcodepackedformatforjapanese",
  "iso-2022-jp": "(cs)?iso2022jp|jis|(cs)?jisencoding",
  "euc-kr": "(cs)?euckr|(cs)?ksc5601(1987|1989)?|5601|isoir149|korean",
  "windows-949": "x?(windows|ms|cp)949|uhc",
  gb2312: "(cs)?gb2312(80|1980)?|x?euccn|chinese|isoir58|csiso58gb231280",
  gbk: "(cs|x)?gbk|(windows|ms|cp|xmswin)936",
  gb18030: "(cs)?gb18030(2000|2022)?",
  big5: "(cs|cn|xx)?big5",
  "big5-hkscs": "(cs)?big5hk(scs)?",
  "windows-950": "x?(windows|ms|cp)950",
};

/** Families whose labels differ only in a number. */
const NUMBERED: readonly (readonly [RegExp, string])[] = [
  [/^(?:(?:cs)?iso)?8859([1-9]|1[013-6])$/, "iso-8859-"],
  [/^(?:(?:cs)?windows|x?cp)(125[0-8])$/, "windows-"],
  [/^(?:(?:cs|x)?ibm|(?:cspc?)?cp|cspcp)?(437|737|775|85[025-8]|86[0-69])$/, "ibm"],
];

let patterns: (readonly [RegExp, string])[] | undefined;

/** The one name by which we know an encoding. `utf-16` and `utf-32` leave the byte order open. */
export function encodingFor(label: string): string {
  if (label === "UTF-8" || label === UTF_8) return UTF_8;
  const key = label.toLowerCase().replace(/:\d{4}\s*$|[-_.:+\s]/g, "");
  for (const [labels, family] of NUMBERED) {
    if (labels.test(key)) return key.replace(labels, `${family}$1`);
  }
  patterns ??= Object.entries(ALIASES).map(([name, labels]) => [new RegExp(`^(${labels})$`), name]);
  return patterns.find(([labels]) => labels.test(key))?.[1] ?? refuseEncoding(label);
}

export function refuseEncoding(label: string): never {
  refuse(
    "unsupported-encoding",
    `The encoding ${quote(label)} is not one that this platform can decode`,
  );
}

export function isWide(encoding: string): boolean {
  return /^utf-(16|32)/.test(encoding);
}

/**
 * Each multi-byte encoding, with the one that is used to read it. As in the Encoding Standard that
 * is its widest relative, since files often hold more than their label promises.
 */
export const MULTI_BYTE: Readonly<Partial<Record<string, string>>> = {
  shift_jis: "shift_jis",
  "windows-31j": "shift_jis",
  "euc-jp": "euc-jp",
  "iso-2022-jp": "iso-2022-jp",
  "euc-kr": "euc-kr",
  "windows-949": "euc-kr",
  gb2312: "gbk",
  gbk: "gbk",
  gb18030: "gb18030",
  big5: "big5",
  "big5-hkscs": "big5",
  "windows-950": "big5",
};
