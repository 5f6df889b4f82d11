import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { parseXml, XmlBuilder, xs } from "xml-stream-buffer";
import { isCharacter } from "../../src/infoset/characters.js";
import { encodingFor, MULTI_BYTE } from "../../src/xml/encoding-names.js";
import { encoderFor } from "../../src/xml/write/charset-encoder.js";
import { describeWith, program, ROOT, run, temporaryFolder } from "./support.js";

const folder = temporaryFolder();
const here = (name) => join(ROOT, "test/external", name);

const compile = () => void run("javac", ["-d", folder, here("CharsetOracle.java")]);
const askJava = (args, lines) =>
  run("java", ["-cp", folder, "CharsetOracle", ...args], { input: lines.join("\n") })
    .split("\n")
    .slice(0, -1);

const bytes = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, at) => (first + at).toString(16));
const product = (...lists) =>
  lists.reduce((heads, tails) => heads.flatMap((head) => tails.map((tail) => head + tail)));

const DIGITS = bytes(0x30, 0x39);
const LEADS = bytes(0x81, 0xfe);
const SINGLES = bytes(0x21, 0xff);
const pairs = (leads) => [...SINGLES, ...product(leads, bytes(0x40, 0xff))];
const SHIFT_JIS = () => pairs([...bytes(0x81, 0x9f), ...bytes(0xe0, 0xfc)]);
const EUC = bytes(0xa1, 0xfe);
const JIS = bytes(0x21, 0x7e);

/** Every code that has the shape of one, by the encoding that reads it. */
const CODES = {
  shift_jis: SHIFT_JIS,
  "euc-jp": () => [...pairs(["8e", ...EUC]), ...product(["8f"], EUC, EUC)],
  "iso-2022-jp": () => [
    ...product(["1b2842", "1b284a", "1b2849"], JIS, ["1b2842"]),
    ...product(["1b2440", "1b2442", "1b242844"], JIS, JIS, ["1b2842"]),
  ],
  "euc-kr": () => pairs(LEADS),
  gbk: () => pairs(LEADS),
  big5: () => pairs(LEADS),
  gb18030: () => [
    ...pairs(LEADS),
    ...product([...bytes(0x81, 0x84), ...bytes(0x90, 0xe3)], DIGITS, LEADS, DIGITS),
    // No code with one of these first bytes is assigned, so a few stand for them all.
    ...product([...bytes(0x85, 0x8f), ...bytes(0xe4, 0xfe)], DIGITS, ["81", "fe"], DIGITS),
  ],
};

/** What iconv calls each encoding, and the widest relatives with which it may be read. */
const ICONV_NAMES = { "windows-949": "CP949", "windows-950": "CP950" };
const RELATIVES = {
  shift_jis: ["windows-31j"],
  "euc-kr": ["windows-949"],
  gb2312: ["gbk", "gb18030"],
  gbk: ["gb18030"],
  big5: ["big5-hkscs", "windows-950"],
  "big5-hkscs": ["windows-950"],
  "windows-950": ["big5-hkscs"],
};

/**
 * Codes on which we follow the Encoding Standard against both programs and every relative, by the
 * encoding that reads them.
 */
const DEPARTURES = {
  // Not the Standard's doing: NEC's second code for the not sign is read as JIS's own is.
  "iso-2022-jp": "1b24407c7b1b2842 1b24427c7b1b2842",
  // The ideographic space, where they have a private character.
  gbk: "a3a0",
  // The euro sign of GBK, and 18 codes that keep their meaning from before 2022.
  gb18030: "80 82359037-82359134 84318236-84318335",
  // Second codes of HKSCS for characters that Big5 has, and pictures of the controls.
  big5: `8e69 8e6f 8e7e 8eab 8eb4 8ecd 8ed0 8f57 8f69 8f6e 8fcb-8fcc 8ffe 906d 907a 90dc 90f1
    91bf 9244 92af-92b2 92c8 92d1 9447 94ca 95d9 9644 96ed 96fc 9b76 9b78 9b7b 9bc6 9bde
    9bec 9bf6 9c42 9c53 9c62 9c68 9c6b 9c77 9cbc-9cbd 9cd0 9d57 9d5a 9dc4 9ea9 9eef 9efd
    9f60 9f66 9fcb 9fd8 a063 a077 a0d5 a0df a0e4 a3c0-a3e0 c6cf c6d3 c6d5 c6d7 c6de-c6df
    fa5f fa66 fabd fac5 fad5 fb48 fbb8 fbf3 fbf9 fc4f fc6c fcb9 fce2 fcf1 fdb7-fdb8 fdbb
    fdf1 fe52 fe6f feaa fedd`,
};

function departs(reader, code) {
  return (DEPARTURES[reader] ?? "").split(/\s+/).some((range) => {
    const [first, last = first] = range.split("-");
    return code.length === first.length && code >= first && code <= last;
  });
}

/** All three Japanese encodings are read with the extensions of windows-31j. */
function asShiftJis(code) {
  const pair = /^(?:1b244[02])?([2-7a-f].)([2-7a-f].)(?:1b2842)?$/.exec(code);
  if (pair === null) return "ff";
  const [row, cell] = pair.slice(1).map((byte) => (parseInt(byte, 16) & 0x7f) - 0x21);
  if (cell < 0 || cell > 93) return "ff";
  const [lead, trail] = [row >> 1, (row & 1) * 94 + cell];
  const octets = [lead + (lead < 31 ? 0x81 : 0xc1), trail + (trail < 63 ? 0x40 : 0x41)];
  return Buffer.from(octets).toString("hex");
}

/** `iconv -c` passes over a bad byte and goes on, so a code is refused if only its tail is read. */
function askIconv(encoding, codes) {
  const convert = (list) =>
    spawnSync("iconv", ["-c", "-f", ICONV_NAMES[encoding] ?? encoding, "-t", "UTF-8"], {
      input: Buffer.from(list.map((code) => `${code}2020200a`).join(""), "hex"),
      maxBuffer: 1 << 28,
    })
      .stdout.toString()
      .split("\n")
      .slice(0, -1)
      .map((line) => line.replace(/ +$/, ""));
  const texts = convert(codes);
  if (encoding === "iso-2022-jp") return texts.map((text) => (text.length === 1 ? text : ""));
  const tails = convert(codes.map((code) => code.slice(2)));
  return texts.map((text, at) =>
    text === tails[at] || (codes[at].length === 8 && /\d/.test(text)) ? "" : text,
  );
}

const answers = new Map();

/** What iconv and the JDK make of each code. What XML cannot hold counts as refused. */
function oraclesFor(encoding, codes) {
  const key = `${encoding} ${codes.length}`;
  if (!answers.has(key)) {
    const both = [askIconv(encoding, codes), askJava(["decode", encoding], codes)];
    expect(both.map(({ length }) => length)).toEqual([codes.length, codes.length]);
    answers.set(
      key,
      both.map((texts) => texts.map((text) => (/[\ufffe\uffff]/.test(text) ? "" : text))),
    );
  }
  return answers.get(key);
}

/** The codes that pass a test, as runs. */
function runsOf(codes, test) {
  const runs = [];
  let last = -2;
  codes.forEach((code, at) => {
    if (!test(at)) return;
    if (last === at - 1) runs.at(-1)[1] = code;
    else runs.push([code]);
    last = at;
  });
  return runs.map((ends) => ends.join("-"));
}

function installNode(version) {
  const cwd = join(folder, `node-${version}`);
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), "{}");
  run("npm", ["install", "--no-audit", "--no-fund", `node@${version}`], { cwd });
  return join(cwd, "node_modules/.bin/node");
}

describeWith("beside iconv and the JDK", ["iconv", "java", "javac"].map(program), () => {
  beforeAll(compile);

  describe.each(["this Node", ...(process.env.XSB_REQUIRE_EXTERNAL ? [22, 24] : [])])(
    "on %s",
    (version) => {
      let node = process.execPath;
      beforeAll(() => {
        if (typeof version === "number") node = installNode(version);
      }, 600_000);

      it.each(Object.entries(MULTI_BYTE))(
        "every code of %s reads as in both of them, or else as in one",
        (name, reader) => {
          const codes = CODES[reader]();
          const output = join(folder, "decoded.txt");
          run(node, [here("decode-codes.js"), name, output], { input: codes.join("\n") });
          const ours = readFileSync(output, "utf8").split("\n");
          expect(ours.length).toBe(codes.length);
          const own = oraclesFor(name, codes);
          const wider = (RELATIVES[name] ?? []).flatMap((relative) => oraclesFor(relative, codes));
          if (name.endsWith("-jp")) wider.push(...oraclesFor("windows-31j", codes.map(asShiftJis)));
          const all = [...own, ...wider];
          const isAgreed = (at) => own[0][at] !== "" && own[0][at] === own[1][at];
          const strays = runsOf(codes, (at) =>
            isAgreed(at)
              ? ours[at] !== own[0][at]
              : all.every((texts) => texts[at] !== ours[at]) && !departs(reader, codes[at]),
          );
          expect(strays.join(" ")).toBe("");
        },
      );
    },
  );

  const numbered = (stem, numbers) => numbers.map((number) => stem + number);
  const LEGACY = [
    ...Object.keys(MULTI_BYTE),
    ...numbered("iso-8859-", [1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 15, 16]),
    ...numbered("windows-", [874, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258]),
    ...numbered("ibm", [437, 737, 775, 850, 852, 855, 856, 857, 858]),
    ...numbered("ibm", [860, 861, 862, 863, 864, 865, 866, 869]),
    ...["us-ascii", "tis-620", "koi8-r", "koi8-u", "MacRoman", "MacCyrillic"],
  ];

  it.each(LEGACY.filter((name) => name !== "MacCyrillic"))(
    "every character that is written in %s is read back by each that knows it",
    (name) => {
      const { label, holds, encode } = encoderFor(name);
      const characters = Array.from({ length: 0x30000 }, (_, code) => code)
        .filter((code) => code > 0x20 && isCharacter(code, false) && holds(code))
        .map((code) => String.fromCodePoint(code));
      const codes = characters.map((one) => Buffer.from(encode(one)).toString("hex"));
      const iconv = spawnSync("iconv", ["-c", "-f", label, "-t", "UTF-8"], {
        input: Buffer.from(codes.map((code) => `${code}0a`).join(""), "hex"),
        maxBuffer: 1 << 28,
      }).stdout.toString();
      const readings = [
        ...(iconv === "" ? [] : [iconv.split("\n")]),
        ...(label === "macintosh" ? [] : [askJava(["decode", label], codes)]),
      ];
      expect(readings).not.toEqual([]);
      for (const read of readings) {
        expect(codes.filter((_, at) => read[at] !== characters[at])).toEqual([]);
      }
    },
  );

  it("knows every alias that the JDK has for an encoding that we read", () => {
    const names = [
      ...LEGACY,
      ...numbered("utf-", ["8", "16", "16be", "16le", "32", "32be", "32le"]),
    ];
    const readerOf = (label) => {
      try {
        return MULTI_BYTE[encodingFor(label)] ?? encodingFor(label);
      } catch (error) {
        return error.code;
      }
    };
    const strays = askJava(["aliases"], names).flatMap((line, at) =>
      line
        .split(" ")
        // Java takes UCS-2 to be big-endian. We let the first bytes say.
        .filter((alias) => alias !== "ISO-10646-UCS-2" && readerOf(alias) !== readerOf(names[at]))
        .map((alias) => `${names[at]} as ${alias}: ${readerOf(alias)}`),
    );
    expect(strays).toEqual([]);
  });

  const floatOf = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];
  const someBits = fc.sample(fc.noBias(fc.nat(0x7f7ffffe)), { seed: 1, numRuns: 20_000 });
  someBits.push(0, 1, 0x7fffff, 0x800000, 0x15ae43fd, 0x3f7fffff, 0x7f7ffffe);

  it("reads numerals at and around the midpoints of floats as Java does", () => {
    const numerals = someBits.flatMap((bits) => {
      const midpoint = (floatOf(bits) + floatOf(bits + 1)) / 2;
      const exact = BigInt(midpoint * 2 ** 150) * 5n ** 150n;
      const near = [`${exact}E-150`, `${exact - 1n}.9E-150`, `-${exact}.1E-150`];
      return [...near, String(midpoint), midpoint.toExponential(8)];
    });
    numerals.push("7.038531E-26", "3.4028235677973366E38");
    const java = askJava(["float"], numerals).map((bits) => floatOf(Number(bits)));
    const read = (numeral) => parseXml(`<a>${numeral}</a>`).elementAs(xs.float);
    expect(numerals.filter((numeral, at) => !Object.is(read(numeral), java[at]))).toEqual([]);
  });

  it("writes floats that Java reads back to the same bits", () => {
    const value = Float32Array.from(someBits, floatOf);
    const text = new XmlBuilder().start("a").typedValue({ type: "float", value }).end().finish();
    expect(askJava(["float"], text.text().split(" ")).map(Number)).toEqual(someBits);
  });
});
