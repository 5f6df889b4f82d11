/** @module-tag slow */
import { describe, expect, it } from "vitest";
import { inSmallHeap } from "./small-heap.js";

const MB = 1e6;

it.each([
  ["XML", (_, buffer) => buffer],
  ["Fast Infoset", (xml, buffer) => xml.parseFastInfoset(xml.toFastInfoset(buffer))],
  ["a snapshot", (xml, buffer) => xml.unpack(xml.pack(buffer))],
  ["its own text", (xml, buffer) => xml.parseXml(xml.toCanonicalXml(buffer))],
  [
    "a builder",
    (xml, buffer) => {
      const builder = new xml.XmlBuilder();
      buffer.replay(builder.handler);
      return builder.finish();
    },
  ],
  [
    "an edit",
    (xml, buffer) =>
      xml.edit(buffer, ({ children: [root] }) =>
        root.children.forEach((child) => (child.name.localName += "x")),
      ),
  ],
])("holds many names in one long namespace in proportion, from %s", (_, convert) => {
  const { held, left, byteSize } = inSmallHeap(async (xml, convert) => {
    const text = `<r xmlns="${"u".repeat(50_000)}">${xml.list(6000, (at) => `<n${at}/>`)}</r>`;
    const before = await xml.memory();
    const kept = [convert(xml, xml.parseXml(text))];
    const held = (await xml.memory()) - before;
    const { byteSize } = kept.pop();
    return { held, byteSize, left: (await xml.memory()) - before };
  }, convert);
  expect(byteSize).toBeGreaterThan(0.5 * MB);
  expect(held).toBeLessThan(10 * MB);
  expect(left).toBeLessThan(10 * MB);
});

it("compares and keys many attributes in one long namespace, without their prefixes", () => {
  const result = inSmallHeap((xml) => {
    const parsed = (prefix, last, value) =>
      xml.parseXml(
        `<r xmlns:${prefix}="${"u".repeat(50_000)}${last}"${xml.list(6000, (at) => ` ${prefix}:n${at}="${value}"`)}/>`,
      );
    const [first, ...others] = [
      parsed("p", 1, 1),
      parsed("q", 1, 1),
      parsed("p", 2, 1),
      parsed("p", 1, 2),
    ];
    const options = { ignorePrefixes: true };
    return others.map((other) => [
      xml.diff(first, other, options) === undefined,
      xml.cacheKey(first, options) === xml.cacheKey(other, options),
    ]);
  });
  expect(result).toEqual([
    [true, true],
    [false, false],
    [false, false],
  ]);
});

it("builds a vocabulary of many names in one long namespace", () => {
  const count = inSmallHeap((xml) => {
    const text = `<r xmlns="${"u".repeat(50_000)}">${xml.list(6000, (at) => `<n${at}/>`)}</r>`;
    return xml.buildVocabulary("v", { samples: [xml.parseXml(text)] }).tables.elementNames.length;
  });
  expect(count).toBe(6001);
});

describe.each([
  ["new prefixes", true],
  ["fixed prefixes", false],
])("with %s in each message", (_, areNew) => {
  it.each([
    ["parseXml", (xml, text) => xml.parseXml(text)],
    ["detach", (xml, text) => xml.parseXml(text).find("order").detach()],
    ["detach of a small element", (xml, text) => xml.parseXml(text).find("id").detach()],
    [
      "edit",
      (xml, text) =>
        xml.edit(xml.parseXml(text), (draft) => xml.setText(xml.findElement(draft, "id"), "0")),
    ],
    ["splitXml", async (xml, text) => (await xml.splitXml(text, { depth: 2 }).next()).value],
    ["unpack", (xml, text) => xml.unpack(xml.pack(xml.parseXml(text)))],
    ["Fast Infoset", (xml, text) => xml.parseFastInfoset(xml.toFastInfoset(xml.parseXml(text)))],
  ])("byteSize is within a quarter of what is retained after %s", (_, make) => {
    const { reported, retained } = inSmallHeap(
      async (xml, make, areNew) => {
        const kept = [];
        for (let at = 0; at < 5000; at++) {
          const [s, o] = ["s", "o"].map((prefix) => (areNew ? prefix + at : prefix));
          const fields = xml.list(6, (field) => `<${o}:f${field}>value ${at}</${o}:f${field}>`);
          const order = `<${o}:order ${o}:k="1"><${o}:id>${at}</${o}:id>${fields}</${o}:order>`;
          const body = `<${s}:Body xmlns:${o}="urn:example:orders">${order}</${s}:Body>`;
          const text = `<${s}:Envelope xmlns:${s}="urn:example:soap">${body}</${s}:Envelope>`;
          kept.push(await make(xml, text));
        }
        const reported = kept.reduce((sum, { byteSize }) => sum + byteSize, 0);
        // The library's bounded tables of names keep the latest alive, whatever becomes of them.
        for (let at = 0; at < 60; at++) {
          xml.parseXml(`<r>${xml.list(1000, (name) => `<other${at}-${name}/>`)}</r>`);
        }
        const held = await xml.memory();
        kept.length = 0;
        return { reported, retained: held - (await xml.memory()) };
      },
      make,
      areNew,
    );
    expect(reported / retained).toBeGreaterThan(0.75);
    expect(reported / retained).toBeLessThan(1.25);
  });
});

it("bounds a connection that carries its vocabulary, with a new prefix in each message", () => {
  const { code, count, held } = inSmallHeap(async (xml) => {
    const encoder = new xml.FastInfosetEncoder({ carryVocabulary: true });
    const decoder = new xml.FastInfosetDecoder({ carryVocabulary: true });
    let [code, count] = ["none", 0];
    try {
      for (; count < 300_000; count++) {
        const p = `p${count}`;
        decoder.write(encoder.encode(xml.parseXml(`<${p}:a xmlns:${p}="u"><${p}:b/></${p}:a>`)));
      }
    } catch (error) {
      code = error.code;
    }
    // Both ends are named after the measurement, so that they are alive during it.
    return { code, count, held: await xml.memory(), ends: [encoder, decoder].length };
  });
  expect(code).toBe("limit-exceeded");
  expect(count).toBeGreaterThan(50_000);
  expect(held).toBeLessThan(150 * MB);
});

it("bounds such a connection at the decoder too, whatever the peer does", () => {
  const code = inSmallHeap((xml) => {
    const decoder = new xml.FastInfosetDecoder({ carryVocabulary: true });
    try {
      for (let at = 0; at < 500_000; at++) {
        decoder.write(xml.toFastInfoset(xml.parseXml(`<name${at}/>`)));
      }
    } catch (error) {
      return error.code;
    }
    return "none";
  });
  expect(code).toBe("limit-exceeded");
});
