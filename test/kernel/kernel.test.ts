import { describe, expect, it, vi } from "vitest";
import { parseXml, parseXmlStream, splitXml, toXml } from "xml-stream-buffer";
import { FastInfosetDecoder, parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { forgetNames } from "../../src/infoset/name-cache.js";
import { KernelNames } from "../../src/kernel/kernel-names.js";
import { Most } from "../../src/kernel/memory-map.js";
import { Capacity } from "../../src/store/layout.js";
import { hex, utf8 } from "../support.js";
import { cut, expectSameBothWays, withKernel } from "./support.js";

const list = (length, item) => Array.from({ length }, (_, at) => item(at)).join("");
const around = (edge) => [edge - 1, edge, edge + 1];
const nested = (depth, inner = "") =>
  list(depth, (at) => `<a xmlns:p="u${at}">`) + inner + "</a>".repeat(depth);
const FILLER = list(500, (at) => `\n  <i k="${at}">text</i>`);

const parsing = (input, options?) => (give) => give(parseXml(input, options));
const streaming = (chunks, options?) => async (give) => give(await parseXmlStream(chunks, options));
const splitting = (chunks, options?) => async (give) => {
  for await (const piece of splitXml(chunks, options)) give(piece);
};
const decoding = (bytes, options?) => (give) => give(parseFastInfoset(bytes, options));

/** Reads a well-formed document whole, in chunks, as a piece, and as Fast Infoset. */
async function expectSameEveryWay(xml) {
  const bytes = utf8(xml);
  const finf = toFastInfoset(await withKernel(false, () => parseXml(xml)));
  for (const read of [
    parsing(xml),
    streaming(cut(bytes, 20_011)),
    splitting([bytes], { depth: 0 }),
    decoding(finf),
  ]) {
    expect((await expectSameBothWays(read)).error).toBeUndefined();
  }
}

describe("what the kernel takes", () => {
  const BODY = `<p:a k='é&amp;' p:k="名">x\r\n&#x1F600;<![CDATA[<]]><!--c--><?t d?><b/></p:a >`;
  const XML = `<r xmlns="d" xmlns:p="u">${BODY.repeat(1000)}</r>`;
  const DTD = '<!DOCTYPE r [<!ATTLIST b t NMTOKEN "x" xmlns:q CDATA "v">]>';

  it.each([
    ["a string", parsing(`<?xml version="1.0"?>${XML}`)],
    ["bytes", parsing(utf8(`\ufeff${XML}`))],
    ["UTF-16", parsing(Buffer.from(`\ufeff${XML}`, "utf16le"))],
    ["a document after its DTD", parsing(DTD + XML)],
    ["a fragment", parsing(BODY.repeat(1000), { fragment: true, namespaces: { p: "u" } })],
    ["chunks", streaming(cut(XML, 30_000))],
    ["pieces at a depth", splitting(cut(XML, 30_000))],
    ["pieces by name", splitting(cut(XML, 30_000), { select: "p:a" })],
  ])("is nearly all of %s", async (_, read) => {
    const { error, taken } = await expectSameBothWays(read);
    expect(error).toBeUndefined();
    expect(taken / utf8(XML).length).toBeGreaterThan(0.85);
  });

  it("is all of plain Fast Infoset, alone or on a connection", async () => {
    const finf = toFastInfoset(parseXml(XML));
    expect((await expectSameBothWays(decoding(finf))).taken).toBe(finf.length);
    const twice = (give) => new FastInfosetDecoder().write(Buffer.concat([finf, finf])).map(give);
    expect((await expectSameBothWays(twice)).taken).toBe(2 * finf.length);
  });
});

describe("at the kernel's capacities", { tags: "slow" }, () => {
  const attributes = (count, value = (at) => at) => list(count, (at) => ` k${at}="${value(at)}"`);
  const SHAPES = {
    "a long value": [
      around(Capacity.LongValue),
      (size) =>
        `<r>${list(3, (at) => {
          const value = "xé名"[at].repeat(size);
          return `<a k="${value}">${value}<!--${value}--><![CDATA[${value}]]><?t ${value}?></a>`;
        })}</r>`,
    ],
    "a text that fills the window and turns wide at its end": [
      [Most.Text - 600, Most.Text - 10, Most.Text - 9],
      (size) => `<r>${"x".repeat(size)}名</r>`,
    ],
    "a long text after full lanes": [
      [Most.Text - 200_000],
      (size) =>
        `<r${attributes(5, (at) => `${at}${"xĀ"[at % 2]}`.repeat(8000))} z="${"x".repeat(size)}名"/>`,
    ],
    "values that overfill a lane in one tag": [
      [3, 4, 5, 9],
      (count) =>
        `<r>${list(2, (wide) => `<a${attributes(count, (at) => `${at}`.padEnd(16_383, "x名"[wide]))}/>`)}</r>`,
    ],
    attributes: [around(Most.Attributes), (count) => `<r>${FILLER}<a${attributes(count)}/></r>`],
    "a full tag in a fragment that is all but full": [
      around(Capacity.Entries - 2),
      (count) =>
        `<r>${list(count, (at) => `<n${at}>t${at}</n${at}>`)}<a${attributes(Most.Attributes)}/>t1</r>`,
    ],
    repeats: [
      [1100],
      (count) => `<r>${list(count, (at) => `<a k="${at}" l="${at}">${at}</a>`)}</r>`,
    ],
    "a name's length": [
      around(Most.NameLength),
      (size) => `<${"n".repeat(size)} ${"k".repeat(size)}="">${FILLER}</${"n".repeat(size)}>`,
    ],
    "a URI's length": [
      around(Most.UriLength),
      (size) => `<r xmlns="${"u".repeat(size)}">${FILLER.repeat(4)}</r>`,
    ],
    "an indent's width": [
      around(Capacity.IndentWidth - 1),
      (size) => `<r>\n${" ".repeat(size)}<a/>\r\n${"\t".repeat(size)}<a/>\n\t <a/></r>`,
    ],
    depth: [around(Most.Depth), (depth) => "<a>".repeat(depth) + FILLER + "</a>".repeat(depth)],
    "bindings in scope": [
      [...around(Most.Bindings / 2), Most.Bindings + 1],
      (depth) => nested(depth, `${FILLER.repeat(3)}<p:b/>`),
    ],
    "elements that began before a run": [
      around(Most.Guests),
      (depth) => `<r>${nested(depth, FILLER.repeat(2))}${FILLER.repeat(2)}</r>`,
    ],
    "distinct names": [[Most.Atoms + 9], (count) => `<r>${list(count, (at) => `<n${at}/>`)}</r>`],
    "names of few parts": [
      [130],
      (count) =>
        `<r>${list(count, (uri) => `<a xmlns="u${uri}">${list(count, (at) => `<n${at}/>`)}</a>`)}</r>`,
    ],
    "the bytes of names": [
      [Math.ceil(Most.AtomBytes / 240)],
      (count) => `<r>${list(count, (at) => `<${`n${at}`.padEnd(250, "x")}/>`)}</r>`,
    ],
    "names and values that share a hash": [
      [40],
      (count) =>
        `<r>${list(count, (at) => {
          const name = `${"x".repeat(20)}${at + 10}${"x".repeat(20)}`;
          return `<${name} k="${name}">${name}</${name}>`;
        })}</r>`,
    ],
    "declared attributes": [
      around(Most.Declarations),
      (count) =>
        `<!DOCTYPE r [<!ATTLIST a${list(count, (at) => ` k${at} NMTOKEN "d${at}"`)}>]><r>${'<a k1="x"/>'.repeat(20)}</r>`,
    ],
    "a default's length": [
      [Capacity.LongValue, Most.Context - 20, Most.Context],
      (size) => `<!DOCTYPE r [<!ATTLIST a k CDATA "${"d".repeat(size)}">]><r><a/><a/></r>`,
    ],
    "what defaults add": [
      [Math.ceil(Most.Input / 10_000) + 9],
      (count) =>
        `<!DOCTYPE r [<!ATTLIST a k CDATA "${"d".repeat(10_000)}">]><r>${"<a/>".repeat(count)}</r>`,
    ],
  };

  for (const [shape, [sizes, make]] of Object.entries(SHAPES)) {
    it.each(sizes)(`${shape}: %i`, (size) => expectSameEveryWay(make(size)));
  }

  it.each([
    ["local names", Most.Identifiers - 1, (at) => `<n${at}/>`],
    ["values", Most.Strings, (at) => `${at}<!---->`],
  ])("a full Fast Infoset table of %s", { tags: "slow" }, async (_, capacity, item) => {
    for (const count of [capacity, capacity + 1]) {
      const finf = toFastInfoset(
        parseXml(`<r>${list(count, item)}${item(0)}${item(count - 1)}</r>`),
      );
      forgetNames();
      expect((await expectSameBothWays(decoding(finf))).error).toBeUndefined();
    }
  });
});

describe("between the kernel and the scanner", () => {
  it("keeps streams apart that take turns, and forgets names under them", async () => {
    const streamOf = (uri) =>
      cut(
        `<s xmlns="${uri}" xmlns:p="${uri}">${list(600, (at) => `<p:m k="${at}"><b/></p:m>`)}</s>`,
        999,
      );
    const { taken } = await expectSameBothWays(async (give) => {
      const streams = ["u", "v"].map((uri) => splitXml(streamOf(uri)));
      for (let at = 0; at < 600; at++) {
        for (const stream of streams) give((await stream.next()).value);
        if (at % 7 === 0) give(parseXml(`<p:m xmlns:p="w${at}"/>`));
        if (at % 100 === 0) forgetNames();
      }
    });
    expect(taken).toBeGreaterThan(20_000);
  });

  it("lets `select` parse another document", async () => {
    const select = (name) => parseXml(`<${name.localName} xmlns="o"/>`).name.localName === "i";
    const { taken } = await expectSameBothWays(splitting([`<r>${FILLER}</r>`], { select }));
    expect(taken).toBeGreaterThan(FILLER.length / 2);
  });

  it.each(["\n", "\r\n", "\r"])(
    "places a fault after long runs of lines that end in %j",
    async (end) => {
      const xml = `<r>${list(9000, (at) => `<a>é名😀${"x".repeat(at % 17)}</a>${end}`)}名😀</x>`;
      for (const read of [parsing(xml), streaming(cut(utf8(xml), 20_011))]) {
        expect((await expectSameBothWays(read)).error).toMatchObject({ line: 9001 });
      }
    },
  );

  it("takes a byte order mark before a fragment for no text", async () => {
    const read = parsing("\ufeff<a/>", { fragment: true });
    expect((await expectSameBothWays(read)).error).toBeUndefined();
  });

  it("counts the defaults once of an element that `select` refuses", async () => {
    const xml = `<!DOCTYPE r [<!ATTLIST b k CDATA "${"d".repeat(100)}">]><r><a/><a xmlns="u"><b/></a></r>`;
    const read = splitting([xml], { select: "{}a", limits: { maxExpansion: 200 } });
    expect((await expectSameBothWays(read)).error).toBeUndefined();
  });

  it.each(["<a>&quot;</a>", "<a>&#x00041;</a>", '<?xml version="1.0"?><a/>'])(
    "holds %s to the same limit on names",
    async (xml) => {
      await expectSameBothWays(parsing(xml, { limits: { maxNameLength: 2 } }));
    },
  );

  it("holds a long Fast Infoset value to the same limit on size", async () => {
    const finf = toFastInfoset(parseXml(`<a>${"x".repeat(1000)}</a>`));
    await expectSameBothWays(decoding(finf, { limits: { maxSize: 1500 } }));
  });

  it("reads a Fast Infoset line feed alike when the next octet is that of a tab", async () => {
    const finf = toFastInfoset(parseXml(`<r>${list(9, (at) => `<n${at}/>`)}\n<n8/></r>`));
    expect(Buffer.from(finf).includes(hex("0a 09"))).toBe(true);
    expect((await expectSameBothWays(decoding(finf))).taken).toBe(finf.length);
  });
});

describe("a run that is cut short", () => {
  const secret = `<a xmlns:s="urn:s">${'<s:b k="v">secret</s:b>'.repeat(20_000)}</a>`;

  /** Ends `work` from inside the kernel's call that takes its third fragment. */
  function cutShort(work) {
    const { ofFragment } = KernelNames.prototype;
    let calls = 0;
    const spy = vi.spyOn(KernelNames.prototype, "ofFragment").mockImplementation(function (count) {
      if (++calls === 3) throw new RangeError("Maximum call stack size exceeded");
      return ofFragment.call(this, count);
    });
    expect(work).toThrow(RangeError);
    spy.mockRestore();
  }

  it("leaves the next parse neither its content nor its namespaces", () => {
    cutShort(() => parseXml(secret));
    expect(toXml(parseXml("<next/>"))).toBe("<next/>");
    cutShort(() => parseXml(secret));
    expect(() => parseXml("<s:next/>")).toThrow('prefix "s"');
  });

  it("leaves nothing in Fast Infoset's kernel either", () => {
    const [first, next] = [secret, "<next/>"].map((text) => toFastInfoset(parseXml(text)));
    cutShort(() => parseFastInfoset(first));
    expect(toXml(parseFastInfoset(next))).toBe("<next/>");
  });
});

describe("a string", () => {
  const UNITS = [
    "é",
    "\x7f\x85",
    "߿ࠀ",
    "名",
    "\ue000\ufffd",
    "😀",
    "\ud83d",
    "\ude00",
    "\ude00\ud83d",
  ];

  it.each(UNITS)("with %j is encoded alike at any offset, whole or in chunks", async (units) => {
    for (let offset = 0; offset < 34; offset++) {
      const text = `<a>${"x".repeat(5000 + offset)}${units}</a>`;
      await expectSameBothWays((give) => give(parseXml(text)));
      await expectSameBothWays(async (give) => give(await parseXmlStream(cut(text, 5020))));
    }
  });

  it.each(["é", "名", "😀"])("of %j whose bytes do not fit the kernel is read", async (one) => {
    const text = `<a>${one.repeat(1_000_000 / one.length)}</a>`;
    expect(parseXml(text).text()).toBe(text.slice(3, -4));
  });
});

describe("a prediction", () => {
  it.each([
    ["<r><long-name k='1'/></r>", "<r><long-name k='1'/></r>", { limits: { maxNameLength: 8 } }],
    [`<r xmlns:p='a"b'><p:a/></r>`, `<r xmlns:p="a"b"><p:a/></r>`, {}],
    [`<r xmlns:p="u"><p:a/></r>`, `<r xmlns:p="uu"><p:a/></r>`, {}],
    [`<r xmlns:p="u"><p:a/></r>`, `<r><p:a/></r>`, {}],
    ["<r><a></a></r>", "<r><a></a></a>", {}],
    ["<r>\n <a/></r>", "<r>\n <a/></r>", { dropWhitespace: true }],
  ])("from %j does not change how %j is read", async (before, text, options) => {
    forgetNames();
    await expectSameBothWays((give) => (parseXml(before), give(parseXml(text, options))));
  });

  it("is not needed: input that defeats it is read alike, before and during the pause", async () => {
    const text = `<r>${Array.from({ length: 20_000 }, (_, at) => `<e${(at * at) % 997}/>`).join("")}</r>`;
    for (let round = 0; round < 3; round++) {
      await expectSameBothWays((give) => give(parseXml(text)));
    }
  });
});

it("parseXmlStream reads on after a first chunk that is a whole document", async () => {
  const chunk = Buffer.from("<a>1</a>");
  function* reusing(next) {
    yield chunk.fill("<a>1</a>");
    yield chunk.fill(next);
  }
  expect(toXml(await parseXmlStream(reusing("<!--c-->")))).toContain("<a>1</a>");
  await expect(parseXmlStream(reusing("<b>2</b>"))).rejects.toMatchObject({ column: 9 });
});
