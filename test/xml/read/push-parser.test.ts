import { getEventListeners, once } from "node:events";
import { connect, createServer } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import {
  parseXml,
  PushParser,
  replayStream,
  SKIP,
  STOP,
  toXml,
  XmlBuilder,
} from "xml-stream-buffer";
import { toSaxEvents } from "xml-stream-buffer/sax";
import { compileSchema } from "xml-stream-buffer/xsd";
import { cut } from "../../kernel/support.js";
import { errorOf, logOf, recorder, utf8 } from "../../support.js";
import { el, MANY, root, schema, seq } from "../../xsd/support.js";

const list = (length, item) => Array.from({ length }, (_, at) => item(at)).join("");

function push(chunks, handler, options?) {
  const parser = new PushParser(handler, options);
  for (const chunk of chunks) parser.write(chunk);
  parser.end();
}

describe.each([
  ["PushParser", async (...given) => push(...given)],
  ["replayStream", replayStream],
])("%s", (_, play) => {
  const line = (at) => `\n <l xmlns:p="u${at % 3}" p:n="${at}"><a>x &amp; ${at}</a><b/></l>`;
  const LONG = `<r xmlns="u">${"<d>".repeat(40)}${list(3000, line)}${"</d>".repeat(40)}<z/></r>`;

  it.each([7, 200, 1400, 1 << 20])("fills a builder from chunks of %i bytes", async (size) => {
    const builder = new XmlBuilder();
    await play(cut(utf8(LONG), size), builder.handler);
    expect(toXml(builder.finish()) === LONG).toBe(true);
  });

  it("skips an element of many chunks, and still checks it", async () => {
    const handler = recorder((event) => event === "<d" && SKIP);
    await play(cut(LONG, 1400), handler);
    expect(handler.log).toEqual(["start", "+=u", "<r", "<d", "/d", "<z", "/z", "/r", "-", "end"]);
    await expect(play(cut(LONG.replace("x &amp; 2999", "&"), 1400), handler)).rejects.toMatchObject(
      { line: 3001 },
    );
  });

  it("stops before a fault in the same chunk", async () => {
    const handler = recorder((event) => event === "<b" && STOP);
    await play(["<a><b></c>", "more"], handler);
    expect(handler.log).toEqual(["start", "<a", "<b"]);
  });

  it("gives the events up to a violation, and no locator unless asked", async () => {
    const validate = compileSchema(schema(root(seq(el("n", "xs:int", MANY)))));
    const text = "<r><n>1</n>\n<n>x</n><n>3</n></r>";
    for (const chunks of [[text], [...text]]) {
      const handler = { ...recorder(), setLocator: () => expect.fail("A locator") };
      await expect(play(chunks, handler, { validate })).rejects.toMatchObject({
        ...errorOf(() => parseXml(text, { validate })),
      });
      expect(handler.log).toEqual(["start", "<r", "<n", "'1", "/n", "'\n", "<n", "'x"]);
    }
  });

  it("lets a handler parse, and drive another parser", async () => {
    const [outer, inner] = [recorder(), recorder()];
    const second = new PushParser(inner);
    second.write("<all>");
    const text = (value) => {
      second.write(
        `<copy xmlns:p="other" p:n="${value.length}">${toXml(parseXml(`<l>${"x".repeat(60)}</l>`))}</copy>`,
      );
      outer.text(value);
    };
    await play(cut(LONG, 300), { ...outer, text });
    expect(outer.log.join() === logOf(parseXml(LONG), false).join()).toBe(true);
    expect(inner.log.filter((event) => event === "/copy")).toHaveLength(6000);
  });

  it("ends at an abort from inside an event", async () => {
    const controller = new AbortController();
    const handler = recorder((event) => void (event === "<b" && controller.abort("Enough")));
    await expect(play(["<a><b/><c/></a>"], handler, controller)).rejects.toBe("Enough");
    expect(handler.log).toEqual(["start", "<a", "<b"]);
  });

  it("has no limit on size, unless one is given", async () => {
    await expect(play([LONG], {}, { limits: { maxSize: 1000 } })).rejects.toMatchObject({
      code: "limit-exceeded",
    });
  });
});

describe("a PushParser", () => {
  it("delivers each token as soon as it is whole", () => {
    const handler = recorder();
    const parser = new PushParser(handler);
    const after = (text) => (parser.write(utf8(text).buffer), handler.log.splice(0));
    expect(["<a>", "x&lt;", "<", "b/", "></a>"].map(after)).toEqual([
      ["start", "<a"],
      [],
      ["'x<"],
      [],
      ["<b", "/b", "/a"],
    ]);
  });

  it("throws one error again and again, the handler's too", () => {
    for (const handler of [{}, { text: () => expect.fail("The handler's") }]) {
      const parser = new PushParser(handler);
      const thrown = (call) => {
        try {
          call();
        } catch (error) {
          return error;
        }
      };
      const first = thrown(() => parser.write("<a>x</b>"));
      expect(first).toBeInstanceOf(Error);
      expect(thrown(() => parser.write("</a>"))).toBe(first);
      expect(thrown(() => parser.end())).toBe(first);
    }
  });

  it("refuses to be written to from its own event, or after its end", () => {
    const parser = new PushParser({ startElement: () => parser.write("<b/>") });
    expect(() => parser.write("<a>")).toThrow("inside one of its own events");
    const ended = new PushParser({});
    ended.write("<a/>");
    ended.end();
    ended.end();
    expect(() => ended.write(" ")).toThrow("has ended");
    expect(() => new PushParser(() => {})).toThrow("this is a function");
  });

  it("lets listeners for saxes answer a peer's header on a socket", async () => {
    const server = createServer((socket) => {
      const parser = new PushParser(
        toSaxEvents({ opentag: ({ name }) => socket.end(`hello ${name}`) }),
      );
      socket.on("data", (chunk) => parser.write(chunk));
    }).listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const client = connect(server.address().port, "127.0.0.1");
    client.write("<stream>");
    expect(String(await once(client, "data"))).toBe("hello stream");
  });
});

it("replayStream reads nothing while the handler waits, and closes the source at STOP", async () => {
  const log = [];
  function* source() {
    try {
      for (const chunk of ["<a>", "<b/>", "<c/>"]) yield (log.push(chunk), chunk);
    } finally {
      log.push("closed");
    }
  }
  const startElement = async ({ localName }) => {
    await nextTurn();
    log.push(localName);
    return localName === "b" ? STOP : undefined;
  };
  await replayStream(source(), { startElement });
  expect(log).toEqual(["<a>", "a", "<b/>", "b", "closed"]);
});

it("any number of replays share a signal, with one listener and no warning", async () => {
  const warning = vi.spyOn(process, "emitWarning");
  onTestFinished(() => warning.mockRestore());
  const controller = new AbortController();
  const stuck = { startElement: () => new Promise(() => {}) };
  const replays = Array.from({ length: 100 }, (_, at) =>
    at % 2 === 0
      ? parseXml("<a/>").replayAsync(stuck, controller)
      : replayStream("<a/>", stuck, controller),
  );
  await nextTurn();
  expect(getEventListeners(controller.signal, "abort")).toHaveLength(1);
  controller.abort("Enough");
  expect(new Set((await Promise.allSettled(replays)).map(({ reason }) => reason))).toEqual(
    new Set(["Enough"]),
  );
  expect([getEventListeners(controller.signal, "abort"), warning.mock.calls]).toEqual([[], []]);
});
