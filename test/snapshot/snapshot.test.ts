import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { describe, expect, it, vi } from "vitest";
import { pack, parseXml, toXml, unpack, XmlError } from "xml-stream-buffer";
import { parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { checksum } from "../../src/snapshot/format.js";
import { codeOf, errorOf, logOf, resealed, typedValuesOf, utf8 } from "../support.js";
import { SAMPLES } from "./snapshot-samples.js";

const FIXTURES = new URL("../fixtures/snapshots/", import.meta.url);

function everythingAbout(buffer) {
  const locations = [];
  for (const reader = buffer.reader(); reader.next() !== "endDocument";) {
    locations.push(reader.location);
  }
  const { kind, systemId, inScopeNamespaces } = buffer;
  return [
    kind,
    systemId,
    inScopeNamespaces,
    buffer.reader().info,
    logOf(buffer),
    typedValuesOf(buffer),
    toXml(buffer),
    locations,
  ];
}

it.each(readdirSync(FIXTURES))("opens the stored %s", (file) => {
  const expected = SAMPLES[/^v\d+-(.*)\.xsb$/.exec(file)[1]]();
  expect(everythingAbout(unpack(readFileSync(new URL(file, FIXTURES))))).toEqual(
    everythingAbout(expected),
  );
});

describe.each(Object.entries(SAMPLES))("%s", (_, make) => {
  it.each([ArrayBuffer, SharedArrayBuffer])("opens at any alignment in %o", (Memory) => {
    const snapshot = pack(make());
    for (const offset of [0, 1, 2, 3]) {
      const moved = new Uint8Array(new Memory(snapshot.length + 9), offset, snapshot.length);
      moved.set(snapshot);
      const opened = unpack(moved);
      if (Memory === ArrayBuffer) moved.fill(0);
      expect(everythingAbout(opened)).toEqual(everythingAbout(make()));
      expect(logOf(unpack(pack(opened)))).toEqual(logOf(make()));
    }
  });
});

it("holds nothing from outside a mark but its namespaces", () => {
  const buffer = parseXml(
    '<outer xmlns:p="urn:kept"><secret pin="1234">hidden</secret><a>shown</a></outer>',
  );
  const text = Buffer.from(pack(buffer.child("a"))).toString("latin1");
  expect(text).toMatch(/urn:kept.*shown/s);
  expect(text).not.toMatch(/outer|secret|pin|1234|hidden/);
});

it("uses XXH32 as its checksum", () => {
  const hash = (text) => checksum(new DataView(utf8(text).buffer), text.length) >>> 0;
  expect(["test", "0123456789abcdefghijklmnopqrstuvwxyz"].map(hash)).toEqual([
    0x3e2023cf, 0x9aa38e7e,
  ]);
});

it("refuses every truncation and every flipped bit", () => {
  const snapshot = pack(SAMPLES.mark());
  for (let at = 0; at < snapshot.length; at++) {
    expect(codeOf(() => unpack(snapshot.subarray(0, at)))).toBe("invalid-snapshot");
    for (let bit = 0; bit < 8; bit++) {
      expect(
        errorOf(() => unpack(snapshot.with(at, snapshot[at] ^ (1 << bit)))).offset,
      ).toBeDefined();
    }
  }
  expect(errorOf(() => unpack(resealed(snapshot.with(4, 2))))).toMatchObject({
    code: "unsupported-version",
    message: expect.stringContaining("version 2"),
  });
  expect(() => unpack("text")).toThrow(TypeError);
});

it.each(["document", "fragmented", "mark", "typed"])(
  "writes only well-formed XML from a forged %s",
  { tags: "slow" },
  (sample) => {
    const snapshot = pack(SAMPLES[sample]());
    let refused = 0;
    for (let at = 12; at < snapshot.length - 4; at++) {
      for (const byte of [
        0,
        0x2d,
        0xff,
        snapshot[at] + 1,
        snapshot[at] - 1,
        snapshot[at] ^ 2,
        snapshot[at] ^ 16,
        snapshot[at] ^ 64,
      ]) {
        let buffer, xml;
        try {
          xml = toXml((buffer = unpack(resealed(snapshot.with(at, byte)))));
        } catch (error) {
          if (!(error instanceof XmlError)) throw error;
          refused++;
          continue;
        }
        expect(parseXml(xml, { fragment: buffer.kind === "forest" }).treeCount).toBe(
          buffer.treeCount,
        );
      }
    }
    expect(refused).toBeGreaterThan(snapshot.length);
  },
);

it.each([2, 7, 40, 900])("refuses a forged repeat among %i attributes", (count) => {
  const others = Array.from({ length: count - 2 }, (_, at) => `k${at}=""`).join(" ");
  const snapshot = pack(parseXml(`<a twinA="" ${others} twinB=""/>`));
  const forged = snapshot.with(Buffer.from(snapshot).indexOf("twinB") + 4, "A".charCodeAt(0));
  expect(errorOf(() => unpack(resealed(forged))).message).toContain('"twinA" is given twice');
});

describe("a shared snapshot", () => {
  const buffer = parseXml(
    `<r>${Array.from({ length: 20_000 }, (_, at) => `<a k="${at}">é${at}</a>`).join("")}<last>end</last></r>`,
  );
  const snapshot = pack(buffer, { shared: true });

  it("decodes only the text that is touched, and never from shared memory", () => {
    const opened = unpack(snapshot);
    const decode = vi.spyOn(TextDecoder.prototype, "decode");
    expect(opened.find("last").text()).toBe("end");
    expect(decode.mock.calls.map(([bytes]) => bytes.buffer.constructor)).toEqual([ArrayBuffer]);
    decode.mockRestore();
  });

  it("reports forged text when it is touched", () => {
    const forged = pack(parseXml("<a><!--xyz--></a>"), { shared: true });
    forged[Buffer.from(forged).indexOf("xyz") + 2] = 0x2d;
    const opened = unpack(resealed(forged));
    for (const touch of [toXml, logOf]) {
      expect(codeOf(() => touch(opened))).toBe("invalid-snapshot");
    }
  });

  it("is replayed by several workers at once", { tags: "slow" }, async () => {
    const code = `
      const { parentPort, workerData: { snapshot, gate } } = require("node:worker_threads");
      import(${JSON.stringify(new URL("../../dist/index.js", import.meta.url))}).then(({ unpack, toXml }) => {
        Atomics.add(gate, 0, 1);
        while (Atomics.load(gate, 0) < 3) Atomics.wait(gate, 1, 0, 1);
        parentPort.postMessage(toXml(unpack(snapshot)));
      });`;
    const workerData = { snapshot, gate: new Int32Array(new SharedArrayBuffer(8)) };
    const results = await Promise.all(
      [1, 2, 3].map(() =>
        once(new Worker(code, { eval: true, workerData, execArgv: [] }), "message"),
      ),
    );
    expect(results.map(([xml]) => xml === toXml(buffer))).toEqual([true, true, true]);
  });
});

it("writes sound Fast Infoset from a forged empty text", () => {
  const snapshot = pack(parseXml("<a>hello<b/></a>"));
  const spanEnd = Buffer.from(snapshot).indexOf("hello") - 3;
  expect(toXml(parseFastInfoset(toFastInfoset(unpack(resealed(snapshot.with(spanEnd, 0))))))).toBe(
    "<a><b/></a>",
  );
});
