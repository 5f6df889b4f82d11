import { describe, expect, it } from "vitest";
import { parseXml, SKIP, STOP, tee, toXml, XmlBuffer, XmlBuilder } from "xml-stream-buffer";
import { logOf, pairsOf, recorder, typedValuesOf, withFragmentWords } from "../support.js";

const XML =
  '<!DOCTYPE r SYSTEM "r.dtd"><?p d?><r xmlns="u" xmlns:x="v" k="1"><a xmlns:y="w">t<b/></a><![CDATA[c]]><!--n-->&e;</r>';
const EVENTS = [
  "start",
  "!r",
  "?p d",
  "+=u",
  "+x=v",
  "<r k=1",
  "+y=w",
  "<a",
  "'t",
  "<b",
  "/b",
  "/a",
  "-y",
  "[c",
  "#n",
  "&e",
  "/r",
  "-x",
  "-",
  "end",
];

const plays = {
  replay: (buffer, handler) => buffer.replay(handler),
  replayAsync: (buffer, handler) => buffer.replayAsync(handler),
  tee: (buffer, handler) => buffer.replay(tee({}, handler)),
};

describe.each(Object.entries(plays))("%s", (_, play) => {
  const logged = async (buffer, answer?) => {
    const handler = recorder(answer);
    await play(buffer, handler);
    return handler.log;
  };

  it.each([1, 2, 5, 1000])(
    "gives every event in order, with fragments of %i words",
    async (words) => {
      const buffer = withFragmentWords(words, () => parseXml(XML));
      expect(await logged(buffer)).toEqual(EVENTS);
      expect(await logged(buffer, (line) => line === "<a" && SKIP)).toEqual(EVENTS.toSpliced(8, 3));
    },
  );

  it("stops at any event, in documents and in marks", async () => {
    for (const buffer of [parseXml(XML), parseXml(XML).find("a")]) {
      const all = logOf(buffer, false);
      for (const [at, last] of all.entries()) {
        expect(await logged(buffer, (line) => line === last && STOP)).toEqual(all.slice(0, at + 1));
      }
    }
  });

  it("heeds SKIP only from startElement", async () => {
    expect(await logged(parseXml(XML), (line) => !line.startsWith("<") && SKIP)).toEqual(EVENTS);
  });

  it("sends CDATA and typed values to text when it must, unless they are empty", async () => {
    const builder = new XmlBuilder().start("a").cdata("x").cdata("");
    builder
      .typedValue({ type: "int", value: Int32Array.of(1, 2) })
      .typedValue({ type: "hex", value: new Uint8Array() });
    const buffer = builder.end().finish();
    const texts = [];
    await play(buffer, { text: (value) => texts.push(value) });
    await play(buffer, {});
    expect(texts).toEqual(["x", "1 2"]);
  });

  it("tells where events stood, if that was recorded", async () => {
    const places = [];
    let locator;
    const note = () => places.push(locator.location && Object.values(locator.location).join(":"));
    const handler = {
      setLocator: (given) => (locator = given),
      startDocument: note,
      startElement: note,
      text: note,
      endElement: note,
      comment: note,
      endDocument: note,
    };
    await play(parseXml("<a>\r\n é&amp;<b/><!--c-->\n</a>", { locations: true }), handler);
    expect(places).toEqual([
      undefined,
      "1:1",
      "1:4",
      "2:8",
      "2:8",
      "2:12",
      "2:20",
      "3:1",
      undefined,
    ]);
  });
});

describe("replay", () => {
  it("leaves out the document's ends in fragment mode", () => {
    expect(logOf(parseXml(XML))).toEqual(EVENTS.slice(1, -1));
    expect(logOf(XmlBuffer.forest([]), false)).toEqual(["start", "end"]);
  });

  it("calls methods with the handler as this", () => {
    const handler = {
      count: 0,
      startElement() {
        this.count++;
      },
    };
    parseXml(XML).replay(handler);
    expect(handler.count).toBe(3);
  });

  it("survives nesting, parsing and throwing inside a handler", () => {
    const buffer = parseXml('<a k="1"><b k="2"/></a>');
    const seen = [];
    buffer.replay({
      startElement(_, attributes) {
        expect(() =>
          buffer.replay({
            endElement() {
              throw new Error("inner");
            },
          }),
        ).toThrow("inner");
        seen.push(toXml(parseXml("<z/>")), logOf(buffer).length, attributes.get("k"));
      },
    });
    expect(seen).toEqual(["<z/>", 4, "1", "<z/>", 4, "2"]);
  });

  it("hands out nothing that changes what others see", () => {
    const value = Int32Array.of(1);
    const buffer = new XmlBuilder()
      .namespace("p", "u")
      .start("a", { v: { type: "int", value } })
      .typedValue({ type: "int", value })
      .end()
      .finish();
    value[0] = 2;
    for (const typed of typedValuesOf(buffer)) typed.value[0] = 3;
    buffer.inScopeNamespaces.clear();
    buffer.replay(
      tee(
        { typedValue: (typed) => (typed.value[0] = 4) },
        { typedValue: (typed) => expect(typed.value[0]).toBe(1) },
      ),
    );
    expect([buffer, buffer.name, buffer.attributes].every(Object.isFrozen)).toBe(true);
    expect(toXml(buffer)).toBe('<a xmlns:p="u" v="1">1</a>');
  });

  it("gives attributes by index and name, and lasting on request", () => {
    const kept = [];
    parseXml('<a xmlns:p="u" k="1" p:k="2"><b/></a>').replay({
      startElement: (_, attributes) => kept.push(attributes.snapshot()),
    });
    expect(kept.map(pairsOf)).toEqual([
      [
        ["k", "1"],
        ["p:k", "2"],
      ],
      [],
    ]);
    expect([kept[0].get("k"), kept[0].get("k", "u"), kept[0].get("p")]).toEqual([
      "1",
      "2",
      undefined,
    ]);
    for (const index of [-1, 2, 0.5, NaN]) expect(() => kept[0].value(index)).toThrow(RangeError);
  });

  it("works at the deepest that the limits allow", () => {
    const xml = `${"<a>".repeat(100_000)}x${"</a>".repeat(100_000)}`;
    const buffer = parseXml(xml);
    expect(logOf(buffer)).toHaveLength(200_001);
    expect(toXml(buffer.detach()) === xml && buffer.equals(buffer.root)).toBe(true);
  });
});

describe("tee", () => {
  it("keeps one handler's SKIP and STOP from the others, and can be used again", () => {
    const handlers = [
      recorder((line) => line === "<r k=1" && SKIP),
      recorder((line) => line === "<a" && STOP),
      recorder(),
    ];
    const all = tee(...handlers);
    parseXml(XML).replay(all);
    parseXml(XML).replay(all);
    const once = [EVENTS.toSpliced(6, 10), EVENTS.slice(0, 8), EVENTS];
    expect(handlers.map(({ log }) => log)).toEqual(once.map((log) => [...log, ...log]));
  });

  it("skips and stops the replay itself once no handler is listening", () => {
    const { name, attributes } = parseXml("<a/>");
    expect(
      tee({ startElement: () => SKIP }, { startElement: () => STOP }).startElement(
        name,
        attributes,
      ),
    ).toBe(SKIP);
    expect(tee({ text: () => STOP }).text("x")).toBe(STOP);
  });
});

describe("replayAsync", () => {
  const pause = () => new Promise((resume) => setTimeout(resume));

  it("awaits promises, keeps the attributes meanwhile, and obeys what they settle to", async () => {
    const seen = [];
    const slow = {
      async startElement(name, attributes) {
        await pause();
        seen.push(attributes.get("k"));
        return name.localName === "b" ? SKIP : undefined;
      },
    };
    const buffer = parseXml('<a k="1"><b k="2"><c k="3"/></b><d k="4"/></a>');
    await buffer.replayAsync(slow, { fragment: true });
    await buffer.replayAsync(tee(slow, {}));
    expect(seen.join("")).toBe("124124");
  });

  it("lets other replays pass a stuck one, which its signal then ends", async () => {
    const buffer = parseXml(XML);
    const controller = new AbortController();
    const stuck = buffer.replayAsync({ text: () => new Promise(() => {}) }, controller);
    const other = recorder();
    await buffer.replayAsync(other);
    expect(other.log).toEqual(EVENTS);
    controller.abort(new Error("enough"));
    await expect(stuck).rejects.toThrow("enough");
    await expect(buffer.replayAsync(other, controller)).rejects.toThrow("enough");
  });

  it("gives the event loop a turn during a long document", async () => {
    let turned = false;
    setTimeout(() => (turned = true));
    let events = 0;
    await parseXml(`<r>${"<a/>".repeat(500_000)}</r>`).replayAsync({
      endElement: () => (turned ? STOP : events++),
    });
    expect(events).toBeLessThan(500_000);
  });
});

it("leaves no rejection unheard when two handlers of a tee fail", async () => {
  const failing = tee(
    { text: () => Promise.reject(new Error("first")) },
    {
      text() {
        throw new Error("second");
      },
    },
  );
  await expect(parseXml("<a>t</a>").replayAsync(failing)).rejects.toThrow("second");
});

describe("a startElement that returns a promise", () => {
  it.each([
    ["replay", (buffer, handler) => buffer.replay(handler)],
    ["a replay of a mark", (buffer, handler) => buffer.child().replay(tee(handler))],
    [
      "a replay with locations",
      (buffer, handler) => buffer.replay({ ...handler, setLocator() {} }),
    ],
    ["replayAsync", (buffer, handler) => buffer.replayAsync(handler)],
  ])("keeps its attributes under %s", async (_, play) => {
    const text = '<r xmlns="u"><a k="1"><b k="2"/><b k="3"/></a></r>';
    const buffer = withFragmentWords(6, () => parseXml(text, { locations: true }));
    const kept = [];
    await play(buffer, { startElement: async (_, attributes) => kept.push(attributes) });
    expect(kept.flatMap((attributes) => attributes.get("k") ?? [])).toEqual(["1", "2", "3"]);
  });
});

it("says what to pass in place of a function or a list", async () => {
  const buffer = parseXml("<a/>");
  expect(() => buffer.replay(() => {})).toThrow(/this is a function: pass one such as/);
  expect(() => tee([{}, {}])).toThrow(/this is an array: pass them one by one/);
  await expect(buffer.replayAsync([{}])).rejects.toThrow(TypeError);
  const heard = [];
  buffer.replay(Object.assign(() => {}, { endDocument: () => heard.push("end") }));
  expect(heard).toEqual(["end"]);
});

it("ends a tee for all when one of its handlers throws", () => {
  const [first, last] = [recorder(), recorder()];
  const failing = { startElement: () => expect.fail("Out of order") };
  expect(() => parseXml("<a/>").replay(tee(first, failing, last))).toThrow("Out of order");
  expect([first.log, last.log]).toEqual([["start", "<a"], ["start"]]);
});
