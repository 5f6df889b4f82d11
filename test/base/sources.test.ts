import { once } from "node:events";
import { createReadStream } from "node:fs";
import { createServer, request } from "node:http";
import { PassThrough } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import {
  parseXml,
  parseXmlStream,
  splitXml,
  toXml,
  toXmlStream,
  xmlStream,
} from "xml-stream-buffer";
import { FastInfosetDecoder, FastInfosetEncoder, toFastInfoset } from "xml-stream-buffer/fi";
import { inSmallHeap } from "../store/small-heap.js";
import { collect, utf8 } from "../support.js";

const never = () => new Promise(() => undefined);
const closing = (stream) => new Promise((resolve) => stream.once("close", resolve));
const decode = (source, options) => new FastInfosetDecoder(options).decode(source, options);
const READERS = Object.entries({
  parseXmlStream,
  splitXml: async (source, options) => collect(splitXml(source, options)),
  "FastInfosetDecoder.decode": async (source, options) => collect(decode(source, options)),
});

describe.each(READERS)("%s", (name, read) => {
  /** Posts `body` to a server that answers 400 to whatever it cannot read. */
  async function statusOf(body, isWhole, makeOptions = () => ({})) {
    const server = createServer(async (incoming, response) => {
      try {
        await read(incoming, makeOptions());
        response.end();
      } catch {
        response.writeHead(400).end();
      }
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    const outgoing = request({ host: "127.0.0.1", port: server.address().port, method: "POST" });
    outgoing[isWhole ? "end" : "write"](body);
    const [response] = await once(outgoing, "response");
    outgoing.on("error", () => undefined).destroy();
    return response.statusCode;
  }

  it.each([true, false])("lets a server answer bad input (all sent: %s)", async (isWhole) => {
    expect(await statusOf("<a></b>".padEnd(100), isWhole)).toBe(400);
  });

  it("lets a server answer after a timeout, or an abort that came first", async () => {
    expect(await statusOf("<", false, () => ({ signal: AbortSignal.timeout(10) }))).toBe(400);
    expect(await statusOf("<", false, () => ({ signal: AbortSignal.abort() }))).toBe(400);
  });

  it("does not wait for the other branch of a cloned body", async () => {
    const body = new ReadableStream({
      start: (queue) => queue.enqueue(utf8("<a></b>".padEnd(99))),
    });
    const { signal } = new AbortController();
    await expect(read(new Response(body).clone().body, { signal })).rejects.toMatchObject({
      name: "XmlError",
    });
  });

  it("ends at an abort, even if the source never finishes closing", async () => {
    const source = {
      [Symbol.asyncIterator]: () => ({
        next: async () => ({ value: utf8("<a></b>".padEnd(99)) }),
        return: never,
      }),
    };
    await expect(read(source, { signal: AbortSignal.timeout(10) })).rejects.toThrow();
  });

  it.each([
    ["an aborted signal", { signal: AbortSignal.abort() }],
    ["a bad signal", { signal: {} }],
    // The decoder's other options go to its constructor, before there is a source.
    ...(name.startsWith("Fast") ? [] : [["a bad option", { limits: { maxDepth: -1 } }]]),
  ])("closes a stream of a missing file, given %s", async (_, options) => {
    const source = createReadStream(new URL("missing.xml", import.meta.url));
    await expect(read(source, options)).rejects.not.toMatchObject({ code: "ENOENT" });
    expect(source.destroyed).toBe(true);
    if (!source.closed) await closing(source);
  });
});

const document = toFastInfoset(parseXml("<a/>"));

describe.each([
  ["splitXml", splitXml, utf8("<r><a/><a/><a/>")],
  ["FastInfosetDecoder.decode", decode, Buffer.concat([document, document, document])],
])("the iterator of %s", (_, iterate, bytes) => {
  describe.each(["Node", "web"])("over a %s stream", (kind) => {
    function open() {
      if (kind === "Node") {
        const source = new PassThrough();
        source.write(bytes);
        return { source, isClosed: () => source.destroyed };
      }
      let isCancelled = false;
      const source = new ReadableStream({
        start: (queue) => queue.enqueue(bytes),
        cancel: () => void (isCancelled = true),
      });
      return { source, isClosed: () => isCancelled };
    }

    it("closes it at an abort between two calls, and yields no more", async () => {
      const [{ source, isClosed }, controller] = [open(), new AbortController()];
      const items = iterate(source, { signal: controller.signal });
      await items.next();
      controller.abort(new Error("enough"));
      await nextTurn();
      expect(isClosed()).toBe(true);
      await expect(items.next()).rejects.toThrow("enough");
      expect((await items.next()).done).toBe(true);
    });

    it("closes it at a return before the first call", async () => {
      const { source, isClosed } = open();
      const items = iterate(source, {});
      await items.return();
      expect([isClosed(), (await items.next()).done]).toEqual([true, true]);
    });

    it("closes it at a return while a call is waiting", async () => {
      const { source, isClosed } = open();
      const items = iterate(source, {});
      for (let count = 0; count < 3; count++) await items.next();
      const waiting = items.next();
      await items.return();
      expect([isClosed(), (await waiting).done]).toEqual([true, true]);
    });
  });
});

it.each(["onAncestor", "onAncestorEnd"])("ends at an abort while %s is pending", async (hook) => {
  const options = { [hook]: never, signal: AbortSignal.timeout(10) };
  await expect(collect(splitXml("<r><a/></r>", options))).rejects.toMatchObject({
    name: "TimeoutError",
  });
});

describe("whitespace between pieces", () => {
  const spaces = Array.from({ length: 1001 }, () => " ");
  const limits = { maxSize: 1000, maxTextLength: 1000 };

  it.each([
    ["one at a time", ["<r><a/>", ...spaces, "<a/></r>"], {}],
    ["in one chunk", [`<r><a/>${spaces.join("")}<a/></r>`], {}],
    ["as line ends", ["<r><a/>", ...spaces.map(() => "\r\n"), "<a/></r>"], {}],
    ["first and last", ["<r>", ...spaces, "<a/><a/>", ...spaces, "</r>"], {}],
    ["with select", ["<r><a/>", ...spaces, "<a/></r>"], { select: "a" }],
    ["between documents", ["<a/>", ...spaces, "<a/>", ...spaces], { depth: 0 }],
    ["in a fragment", ["<a/>", ...spaces, "<a/>"], { depth: 0, fragment: true }],
  ])("counts toward no limit: %s", async (_, chunks, options) => {
    const pieces = await collect(splitXml(chunks, { ...options, limits }));
    expect(pieces.map((piece) => toXml(piece))).toEqual(["<a/>", "<a/>"]);
  });

  it("does count inside a piece", async () => {
    await expect(collect(splitXml(["<r><a>", ...spaces], { limits }))).rejects.toMatchObject({
      code: "limit-exceeded",
    });
  });
});

describe("options are read once", () => {
  const XML = "<!DOCTYPE a><a><!--c--><b/></a>";
  async function* later(chunk) {
    yield chunk;
  }

  it.each(READERS)("by %s", async (name, read) => {
    const input = name.startsWith("Fast") ? toFastInfoset(parseXml(XML)) : XML;
    const options = { refuseDoctype: true };
    const refused = read(later(input), options);
    options.refuseDoctype = false;
    await expect(refused).rejects.toMatchObject({ code: "doctype-refused" });
    const limits = { maxDepth: 1 };
    const limited = read(later(input), { limits });
    limits.maxDepth = 9;
    await expect(limited).rejects.toMatchObject({ code: "limit-exceeded" });
  });

  it("with the entities and namespaces in them", async () => {
    const options = { entities: { e: "1" }, namespaces: { p: "u" } };
    const parsing = parseXmlStream(later("<p:a>&e;</p:a>"), options);
    options.entities.e = options.namespaces.p = "changed";
    expect(toXml(await parsing)).toBe('<p:a xmlns:p="u">1</p:a>');
  });

  it("by toXmlStream and FastInfosetEncoder", async () => {
    const buffer = parseXml(XML);
    const options = { indent: 1, dropComments: true };
    const expected = [toXml(buffer, options), toFastInfoset(buffer, options)];
    const [stream, encoder] = [toXmlStream(buffer, options), new FastInfosetEncoder(options)];
    Object.assign(options, { indent: 4, dropComments: false });
    expect([String(Buffer.concat(await collect(stream))), encoder.encode(buffer)]).toEqual(
      expected,
    );
  });
});

describe("a source is ours from the call on", () => {
  const missing = () => createReadStream(new URL("no-such-file", import.meta.url));

  it("so a missing file rejects the read that reaches it", async () => {
    const [first, second] = [new PassThrough({ encoding: "utf8" }), missing()];
    const pieces = splitXml(missing());
    const reading = collect(toXmlStream(xmlStream`<a>${first}${second}</a>`));
    await closing(second);
    first.end("text");
    await expect(reading).rejects.toMatchObject({ code: "ENOENT" });
    await expect(collect(pieces)).rejects.toMatchObject({ code: "ENOENT" });
  });

  it.each([undefined, "text"])("and a timeout ends an endless run of %s", async (value) => {
    function* endless() {
      for (;;) yield value;
    }
    const stream = toXmlStream(xmlStream`<a>${endless()}</a>`, { signal: AbortSignal.timeout(20) });
    await expect(stream.pipeTo(new WritableStream())).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });

  it.each([0, 1])("and hears why it was cancelled, at any depth, after %i reads", async (reads) => {
    let heard;
    const source = new ReadableStream({ cancel: (reason) => void (heard = reason) });
    let content = xmlStream`<a>text${source}</a>`;
    for (let depth = 0; depth < 20_000; depth++) content = xmlStream`${content}`;
    const reader = toXmlStream(content).getReader();
    if (reads > 0) await reader.read();
    await reader.cancel("Gone");
    expect(heard).toBe("Gone");
  });
});

it("reads ArrayBuffers, and says what to pass for a Response or a Blob", async () => {
  expect(toXml(await parseXmlStream([utf8("<a>").buffer, utf8("</a>").buffer]))).toBe("<a/>");
  expect(toXml(await parseXmlStream(utf8("<a/>").buffer))).toBe("<a/>");
  await expect(parseXmlStream(new Response("<a/>"))).rejects.toThrow("pass its .body");
  await expect(collect(splitXml(new Blob(["<a/>"])))).rejects.toThrow("pass its .stream()");
});

it("passes a text of 140 MB through in three times that", { tags: "slow" }, () => {
  const work = async ({ toXmlStream, transformXml }) => {
    const chunks = ["<r><t>", ...Array(2140).fill("x".repeat(1 << 16)), "</t><item/></r>"];
    const before = process.memoryUsage().rss;
    let length = 0;
    for await (const chunk of toXmlStream(
      transformXml(chunks, { select: "item" }, (item) => item),
    )) {
      length += chunk.length;
    }
    return (process.resourceUsage().maxRSS * 1024 - before) / length;
  };
  expect(inSmallHeap(work)).toBeLessThan(3);
});

it("writes a long value in slices that part no pair of surrogates", async () => {
  const text = `<a xmlns="u">x${"𐀀&amp;".repeat(50_000)}<b/><!--${"𐀀".repeat(50_000)}--></a>`;
  const chunks = await collect(toXmlStream(parseXml(text)));
  expect(chunks.length).toBeGreaterThan(4);
  expect(Buffer.concat(chunks).toString() === text).toBe(true);
});
