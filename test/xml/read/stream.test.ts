import { PassThrough, Readable } from "node:stream";
import { describe, expect, it } from "vitest";
import { parseXml, parseXmlStream, splitXml, toXml } from "xml-stream-buffer";
import { collect, memoryInUse, utf8 } from "../../support.js";

const split = async (source, options?) =>
  (await collect(splitXml(source, options))).map((piece) => toXml(piece));

describe("parseXmlStream", () => {
  const XML = `\ufeff<?xml version="1.0"?><!DOCTYPE a [<!--'--><!ENTITY e "]>"><?p ]?>]><a k='>'>😀\r\n]]&e;<![CDATA[]]]]><!-->--></a>`;

  it.each([
    ["single units", () => XML.split("")],
    ["single bytes", () => Array.from(utf8(XML), (byte) => Uint8Array.of(byte))],
    ["one string", () => XML],
    ["one array", () => utf8(XML)],
    ["a Node stream", () => Readable.from([Buffer.from(XML)])],
    ["a web stream", () => new Blob([XML]).stream()],
  ])("reads %s", async (_, source) => {
    expect(toXml(await parseXmlStream(source()))).toBe(toXml(parseXml(XML)));
  });

  it.each([
    ["<a>", "</a>"],
    ['<a k="', '"/>'],
    ["<a><!--", "--></a>"],
    ["<a><![CDATA[", "]]></a>"],
    ["<?p ", "?><a/>"],
    ['<!DOCTYPE a [<!ENTITY e "', '">]><a/>'],
  ])(
    "reads a long token after %s in small chunks, which would never end in quadratic time",
    async (start, end) => {
      const buffer = await parseXmlStream([
        start,
        ...Array(100_000).fill("0123456789>".repeat(4)),
        end,
      ]);
      expect(buffer.byteSize).toBeGreaterThan(4_400_000);
    },
  );

  it("stops an endless token at its limit", async () => {
    function* endless() {
      for (yield "<a>"; ;) yield "x".repeat(1000);
    }
    await expect(
      parseXmlStream(endless(), { limits: { maxTextLength: 1e5 } }),
    ).rejects.toMatchObject({ code: "limit-exceeded" });
  });

  it("refuses sources that are not all text or all bytes", async () => {
    for (const source of [["<a>", utf8("</a>")], [1], 1]) {
      await expect(parseXmlStream(source)).rejects.toThrow(TypeError);
    }
  });

  it("passes on a source's error", async () => {
    await expect(
      parseXmlStream(
        new ReadableStream({ pull: (controller) => controller.error(new Error("reset")) }),
      ),
    ).rejects.toThrow("reset");
  });

  it("aborts while waiting, and releases the source", async () => {
    let cancelled = false;
    const [node, web] = [
      new PassThrough(),
      new ReadableStream({ cancel: () => void (cancelled = true) }),
    ];
    for (const source of [node, web]) {
      await expect(parseXmlStream(source, { signal: AbortSignal.timeout(5) })).rejects.toThrow(
        /timeout/,
      );
    }
    expect([node.destroyed, cancelled, web.locked]).toEqual([true, true, false]);
  });
});

describe("splitXml", () => {
  it("yields a stanza on its last byte, after showing the stream's header", async () => {
    const socket = new PassThrough();
    const headers = [];
    const stanzas = splitXml(socket, {
      onAncestor: (element, depth) => headers.push(depth, toXml(element)),
    });
    socket.write("<s:stream xmlns='c' xmlns:s='s' id='7'> <m>h");
    setTimeout(() => socket.write("i</m"), 1);
    setTimeout(() => socket.write(">"), 5);
    const { value } = await stanzas.next();
    expect([value.kind, toXml(value), ...headers]).toEqual([
      "element",
      '<m xmlns="c" xmlns:s="s">hi</m>',
      0,
      '<s:stream xmlns="c" xmlns:s="s" id="7"/>',
    ]);
    await stanzas.return();
    expect(socket.destroyed).toBe(true);
  });

  it("splits at any depth, through entities too", async () => {
    const xml =
      '<!DOCTYPE r [<!ENTITY e "<c/>t<d/>">]><r><g xmlns="u"><a>1</a>x</g><g/><g><b/>&e;</g></r>';
    expect(await split(xml, { depth: 2 })).toEqual(['<a xmlns="u">1</a>', "<b/>", "<c/>", "<d/>"]);
    expect(await split("t<a/><b/>", { depth: 0, fragment: true })).toEqual(["<a/>", "<b/>"]);
    expect(() => splitXml("", { depth: -1 })).toThrow(RangeError);
  });

  it("reads documents back to back, each by its own rules", async () => {
    const xml =
      '<?xml version="1.1"?><!DOCTYPE a [<!ENTITY e "1">]><a>&e;\x85</a><!--x-->\n\ufeff<?xml version="1.0"?><!--y--><b>\x85</b><c/>\n';
    const expected = [
      '<?xml version="1.1"?><!DOCTYPE a [<!ENTITY e "1">]><a>1\n</a>',
      '<?xml version="1.0"?><!--y--><b>\x85</b>',
      "<c/>",
    ];
    expect(await split(xml, { depth: 0 })).toEqual(expected);
    expect(await split(xml.split(""), { depth: 0 })).toEqual(expected);
    await expect(split("<a/><b>", { depth: 0 })).rejects.toMatchObject({ code: "unexpected-end" });
  });

  it("pulls only what is asked for, delivers what precedes a fault, and then closes the source", async () => {
    const log = [];
    function* source() {
      try {
        for (const chunk of ["<r><a/>", "<b/></x>", "<c/>"]) yield log[log.push(chunk) - 1];
      } finally {
        log.push("closed");
      }
    }
    const read = async () => {
      for await (const piece of splitXml(source())) log.push(piece.name.localName);
    };
    await expect(read()).rejects.toMatchObject({ code: "mismatched-tag" });
    expect(log).toEqual(["<r><a/>", "a", "<b/></x>", "b", "closed"]);
  });

  it("applies the size limit to each piece", async () => {
    const limits = { maxSize: 20 };
    expect(await split(`<r>${"<a>123</a>".repeat(50)}</r>`, { limits })).toHaveLength(50);
    await expect(split(`<r><a/><a>${"x".repeat(30)}</a></r>`, { limits })).rejects.toMatchObject({
      code: "limit-exceeded",
    });
  });

  it("keeps nothing for each stanza, though each has new names", { tags: "slow" }, async () => {
    function* stanzas() {
      yield "<stream>";
      for (let at = 0; at < 120_000; at++) {
        yield `<p${at}:e${at} xmlns:p${at}="urn:${at}" k${at}=""/>`;
      }
      yield "</stream>";
    }
    const samples = [];
    let count = 0;
    for await (const stanza of splitXml(stanzas())) {
      if ((count += stanza.treeCount) % 30_000 === 0) samples.push(memoryInUse());
    }
    expect(samples).toHaveLength(4);
    expect(samples[3] - samples[0]).toBeLessThan(15e6);
  });
});

it("heeds a timeout though the source never waits", async () => {
  function* endless() {
    for (yield "<r>"; ;) yield "<a/>";
  }
  await expect(parseXmlStream(endless(), { signal: AbortSignal.timeout(20) })).rejects.toThrow(
    /timeout/,
  );
});

it.each([
  [
    "limit-exceeded",
    `<!DOCTYPE r [<!ENTITY a "${"x".repeat(3000)}"><!ENTITY b "${"&a;".repeat(1000)}">]><r>${"<p>&b;</p>".repeat(100)}</r>`,
    1,
  ],
  ["unexpanded-entity", '<!DOCTYPE r [<!ENTITY e SYSTEM "more">]><r><a/>&e;</r>', 1],
  ["invalid-encoding", utf8('<?xml version="1.0" encoding="latin1"?><a/><b>é</b>'), 0],
])("splitXml refuses with %s what its pieces would hide", async (code, source, depth) => {
  await expect(split(source, { depth })).rejects.toMatchObject({ code });
});

it("counts lines by each document's own version", async () => {
  await expect(
    split('<?xml version="1.1"?><a>\x85\x85</a><b></c>', { depth: 0 }),
  ).rejects.toMatchObject({ line: 3, column: 8 });
});
