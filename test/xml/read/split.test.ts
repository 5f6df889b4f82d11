import { describe, expect, it } from "vitest";
import { splitXml, toCanonicalXml, toXml } from "xml-stream-buffer";
import { collect, utf8 } from "../../support.js";

/** Pieces, ancestors and any error, in the order in which they are told. */
async function story(chunks, options) {
  const log = [];
  const onAncestor = (tag, depth) => log.push(`${depth} ${toXml(tag)}`);
  const onAncestorEnd = (name, depth) => log.push(`${depth} /${name.qualifiedName}`);
  try {
    for await (const piece of splitXml(chunks, { onAncestor, onAncestorEnd, ...options })) {
      log.push(toXml(piece));
    }
  } catch (error) {
    log.push(error.code ?? error);
  }
  return log;
}

async function expectStory(text, options, expected) {
  const bytes = utf8(text);
  expect(await story([text], options)).toEqual(expected);
  expect(await story([...text], options)).toEqual(expected);
  for (let cut = 0; cut < bytes.length; cut++) {
    expect(await story([bytes.slice(0, cut), bytes.slice(cut)], options)).toEqual(expected);
  }
}

const texts = async (text, options) =>
  (await collect(splitXml([text], options))).map((piece) => piece.text());

describe("select", () => {
  it("takes the outermost matches at any depth, and tells of all other elements", () =>
    expectStory(
      `<r v="2"><c><t>x</t><i>1<i/></i><i/><in/><g><i>é</i></g></c><i/></r>`,
      { select: "i" },
      [
        ...['0 <r v="2"/>', "1 <c/>", "2 <t/>", "2 /t", "<i>1<i/></i>", "<i/>", "2 <in/>", "2 /in"],
        ...["2 <g/>", "<i>é</i>", "2 /g", "1 /c", "<i/>", "0 /r"],
      ],
    ));

  it("can take the root, or nothing", async () => {
    await expectStory("<i><i/></i>", { select: "i" }, ["<i><i/></i>"]);
    await expectStory("<r/>", { select: "i" }, ["0 <r/>", "0 /r"]);
  });

  it.each([
    ["i", "1234"],
    ["p:i", "2"],
    ["{u}i", "23"],
    ["{}i", "14"],
  ])("reads the name %s", async (select, expected) => {
    const text = `<r xmlns:p="u"><i>1</i><p:i>2</p:i><i xmlns="u">3</i><i>4</i></r>`;
    expect((await texts(text, { select })).join("")).toBe(expected);
  });

  it("asks a function once for each element outside the pieces", async () => {
    const asked = [];
    const select = (name, depth) => asked.push(name.localName + depth) && depth === 2;
    expect(await texts("<r><a><a>1<b/></a></a><a><a>2</a></a></r>", { select })).toEqual([
      "1",
      "2",
    ]);
    expect(asked).toEqual(["r0", "a1", "a2", "a1", "a2"]);
  });

  it("gives each piece the namespaces and xml: attributes of its own ancestors", async () => {
    const text = `<r xml:lang="fi"><a xmlns:p="u" xml:lang="sv"><i/></a><i/></r>`;
    const pieces = await collect(splitXml([text], { select: "i" }));
    expect(pieces.map((piece) => toCanonicalXml(piece, { inheritXmlAttributes: true }))).toEqual([
      '<i xmlns:p="u" xml:lang="sv"></i>',
      '<i xml:lang="fi"></i>',
    ]);
  });

  it("finds pieces in entities and in a fragment", async () => {
    const text = `<!DOCTYPE r [<!ENTITY e "<g><i>1</i></g><i>2</i>">]><r>&e;&e;</r>`;
    expect(await texts(text, { select: "i" })).toEqual(["1", "2", "1", "2"]);
    expect(await texts("<i>1</i>x<g><i>2</i></g>", { select: "i", fragment: true })).toEqual([
      "1",
      "2",
    ]);
  });

  it("applies maxSize to each piece, and not to what holds them", async () => {
    const text = `<rss><channel>${"<item>x</item>".repeat(500)}</channel></rss>`;
    const limits = { maxSize: 100 };
    expect(await texts(text, { select: "item", limits })).toHaveLength(500);
    await expect(texts(text, { limits })).rejects.toMatchObject({ code: "limit-exceeded" });
  });

  it("still refuses a second root", async () => {
    expect(await story(["<i/><i/>"], { select: "i" })).toEqual(["<i/>", "invalid-structure"]);
  });

  it("refuses misuse at once", () => {
    expect(() => splitXml([], { select: "i", depth: 1 })).toThrow(RangeError);
    expect(() => splitXml([], { select: 1 })).toThrow(TypeError);
  });
});

describe("restarts", () => {
  const restarts = true;

  it.each(["", '<?xml version="1.0"?>', '\n<?xml version="1.0"?>\n', " "])(
    "follows a new header after %j, wherever the chunks are cut",
    (between) =>
      expectStory(
        `<?xml version="1.0"?><s xmlns:p="old"><ok/>${between}<s id="2"><m>é</m> <m/></s>`,
        { restarts },
        [
          '0 <s xmlns:p="old"/>',
          '<ok xmlns:p="old"/>',
          '0 <s id="2"/>',
          "<m>é</m>",
          "<m/>",
          "0 /s",
        ],
      ),
  );

  it("knows a header by namespace and local name", () =>
    expectStory(`<a:s xmlns:a="u"><s/><b:s xmlns:b="u"><m/></b:s>`, { restarts }, [
      ...['0 <a:s xmlns:a="u"/>', '<s xmlns:a="u"/>'],
      ...['0 <b:s xmlns:b="u"/>', '<m xmlns:b="u"/>', "0 /b:s"],
    ]));

  it("forgets the old stream's prefixes", () =>
    expectStory(`<s xmlns:p="u"><s><p:m/>`, { restarts }, [
      '0 <s xmlns:p="u"/>',
      "0 <s/>",
      "unbound-prefix",
    ]));

  it("does not restart inside a stanza", async () => {
    await expectStory("<s><m><s/></m></s>", { restarts }, ["0 <s/>", "<m><s/></m>", "0 /s"]);
    await expectStory('<s><m><?xml version="1.0"?>', { restarts }, [
      "0 <s/>",
      "invalid-declaration",
    ]);
  });

  it("takes a new stream after one that was closed, and goes with select", async () => {
    const expected = ["0 <s/>", "<m/>", "0 /s", "0 <s/>", "0 <s/>", "<m/>", "0 /s"];
    await expectStory("<s><m/></s><s><s><m/></s>", { restarts }, expected);
    await expectStory("<s><m/></s><s><s><m/></s>", { restarts, select: "m" }, expected);
  });

  it("is named when a declaration comes without it", async () => {
    await expect(texts('<s><m/><?xml version="1.0"?><s>')).rejects.toThrow("restarts");
  });

  it.each([{ depth: 0 }, { fragment: true }])("does not go with %j", (options) => {
    expect(() => splitXml([], { restarts, ...options })).toThrow(RangeError);
  });
});

describe("onAncestorEnd", () => {
  it("is heard, and awaited, before more input is asked for", async () => {
    const log = [];
    function* peer() {
      yield "<s></s>";
      log.push("pulled");
    }
    const onAncestorEnd = () => new Promise(setImmediate).then(() => log.push("closed"));
    await collect(splitXml(peer(), { onAncestorEnd }));
    expect(log).toEqual(["closed", "pulled"]);
  });

  it("is not heard when the connection just drops", () =>
    expectStory("<s><m/>", {}, ["0 <s/>", "<m/>", "unexpected-end"]));

  it("ends the loop with what it throws", async () => {
    const onAncestorEnd = () => Promise.reject(new Error("gone"));
    await expect(texts("<s/>", { onAncestorEnd })).rejects.toThrow("gone");
  });
});
