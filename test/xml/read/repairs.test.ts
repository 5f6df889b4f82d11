import { characterEntities } from "character-entities";
import { describe, expect, it } from "vitest";
import { parseXml, parseXmlStream, splitXml, toXml, XmlError } from "xml-stream-buffer";
import { codeOf, collect, errorOf } from "../../support.js";

const bytes = (text) => Buffer.from(text, "latin1");
const recover = () => undefined;

async function repaired(parse) {
  const problems = [];
  const buffer = await parse({ recover: (problem) => problems.push(problem) });
  expect(problems.every((problem) => problem instanceof XmlError)).toBe(true);
  return [
    toXml(buffer, { declaration: false }),
    ...problems.map(({ code, line, column }) => `${code} ${line}:${column}`),
  ];
}

describe("recover", () => {
  describe.each([
    ['\n <?xml version="1.0"?><a/>', "<a/>", "invalid-declaration 2:2"],
    ['\xef\xbb\xbf\n<?xml version="1.0"?><a/>', "<a/>", "invalid-declaration 2:1"],
    [
      '\n<?xml version="1.0" encoding="ISO-8859-1"?><a>\xe9</a>',
      "<a>é</a>",
      "invalid-declaration 2:1",
    ],
    ["<a/>\n\0\0\0", "<a/>", "invalid-structure 2:1"],
    ["<a>R & D</a>", "<a>R &amp; D</a>", "invalid-reference 1:6"],
    ["<a>&#;&b</a>", "<a>&amp;#;&amp;b</a>", "invalid-reference 1:4", "invalid-reference 1:7"],
    ['<a b="?x&y=&lt;&#65;"/>', '<a b="?x&amp;y=&lt;A"/>', "invalid-reference 1:9"],
    ["<a>&iacute;</a>", "<a>&amp;iacute;</a>", "undefined-entity 1:4"],
    ['<a b="&nbsp;"/>', '<a b="&amp;nbsp;"/>', "undefined-entity 1:7"],
    ["<a>&#x1A;</a>", "<a>\ufffd</a>", "invalid-character 1:4"],
    ['<a b="&#0;"/>', '<a b="\ufffd"/>', "invalid-character 1:7"],
    ["<a>\r\nx\x1ay</a>", "<a>\nx\ufffdy</a>", "invalid-character 2:2"],
    ['<a b="\x01"/>', '<a b="\ufffd"/>', "invalid-character 1:7"],
    ["<a><![CDATA[&\x01]]></a>", "<a><![CDATA[&\ufffd]]></a>", "invalid-character 1:14"],
    ["<a><!--&\x01--></a>", "<a><!--&\ufffd--></a>", "invalid-character 1:9"],
    ["<a><?p \x01?></a>", "<a><?p \ufffd?></a>", "invalid-character 1:8"],
    ["<a>caf\xe9 x</a>", "<a>caf\ufffd x</a>", "invalid-encoding 1:7"],
    ["<a>\xe2\x82</a>", "<a>\ufffd</a>", "invalid-encoding 1:4"],
    [
      '<?xml version="1.0" encoding="US-ASCII"?>\n<a>\xe9</a>',
      "<a>\ufffd</a>",
      "invalid-encoding 2:4",
    ],
  ])("%j", (text, ...expected) => {
    it("is refused by default, with the option's name", () => {
      expect(errorOf(() => parseXml(bytes(text))).message).toContain("recover");
    });

    it("is repaired and reported with its place, whole or byte by byte", async () => {
      const chunks = [...text].map(bytes);
      expect(await repaired((options) => parseXml(bytes(text), options))).toEqual(expected);
      expect(await repaired((options) => parseXmlStream(chunks, options))).toEqual(expected);
    });
  });

  it.each([
    ...[
      "<a><b></a>",
      "<a>",
      "<a b=1/>",
      '<a b="" b=""/>',
      "<a/><b/>",
      "<a/>x",
      "<a/>\0x",
      "\0<a/>",
    ],
    ...["<a>1 < 2</a>", "<xmlns:a/>", "<a\x01/>", '<a b="<"/>', "<a>]]></a>", "<a><!-- -- --></a>"],
    ...['<!----><?xml version="1.0"?><a/>', '<!DOCTYPE a [<!ENTITY e "\x01">]><a/>', ""],
  ])("does not guess at %j", (text) => {
    expect(codeOf(() => parseXml(text, { recover }))).toBe(codeOf(() => parseXml(text)));
  });

  it("repairs a lone surrogate in a string and in UTF-16", () => {
    const text = "\ufeff<a>\ud800x</a>";
    expect(parseXml(text, { recover }).text()).toBe("\ufffdx");
    expect(parseXml(Buffer.from(text, "utf16le"), { recover }).text()).toBe("\ufffdx");
  });

  it("leaves declared entities, and those that an unread DTD may declare", async () => {
    const text = `<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e "x">]><a b="&e;">&e;&far;</a>`;
    expect(await repaired((options) => parseXml(text, options))).toEqual([toXml(parseXml(text))]);
  });

  it("places a fault inside an entity at the reference", async () => {
    const text = `<!DOCTYPE a [<!ENTITY e "x&#38; y">]>\n<a>&e;</a>`;
    expect(await repaired((options) => parseXml(text, options).root)).toEqual([
      "<a>x&amp; y</a>",
      "invalid-reference 2:4",
    ]);
  });

  it("reports a fault in a comment that is dropped", async () => {
    const parse = (options) => parseXml("<a><!--\x01--></a>", { ...options, dropComments: true });
    expect(await repaired(parse)).toEqual(["<a/>", "invalid-character 1:8"]);
  });

  it("refuses with what the function throws", () => {
    const refuse = (problem) => {
      throw problem;
    };
    expect(errorOf(() => parseXml("<a>&</a>", { recover: refuse })).column).toBe(4);
  });

  it("serves fragments and split streams", async () => {
    expect(parseXml("a & b", { fragment: true, recover }).text()).toBe("a & b");
    const pieces = await collect(splitXml(["<r><i>1</i>&<i>&x;</i></r>\0"], { recover }));
    expect(pieces.map((piece) => piece.text())).toEqual(["1", "&x;"]);
  });

  it("does not advise itself for a fault that it does not repair", () => {
    const text = '<!DOCTYPE a [<!ENTITY x "a & b">]><a/>';
    expect(errorOf(() => parseXml(text, { recover })).message).not.toContain("recover");
  });

  it("must be a function", () => {
    expect(() => parseXml("<a/>", { recover: true })).toThrow(TypeError);
  });
});

describe("entities", () => {
  it.each([characterEntities, new Map([["iacute", "í"]])])("serves text and values", (entities) => {
    const parsed = parseXml('<a b="&iacute;">&iacute;</a>', { entities });
    expect(toXml(parsed)).toBe('<a b="í">í</a>');
  });

  it("is text, never markup", () => {
    const entities = { e: '<b/>&amp;"' };
    const parsed = parseXml('<a b="&e;">&e;</a>', { entities });
    expect([parsed.text(), parsed.attributes.get("b")]).toEqual([entities.e, entities.e]);
  });

  it("yields to the DTD and the predefined five, and serves a DTD that is not read", () => {
    const text = `<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e "own">]><a>&e;&lt;&f;</a>`;
    expect(parseXml(text, { entities: { e: "1", lt: "2", f: "3" } }).text()).toBe("own<3");
  });

  it.each(["nope", "constructor", "__proto__"])("is named when it lacks %s", (name) => {
    const error = errorOf(() => parseXml(`<a>&${name};</a>`, { entities: {} }));
    expect([error.code, error.message.includes("entities")]).toEqual(["undefined-entity", true]);
  });

  it("cannot bring in a forbidden character", () => {
    expect(() => parseXml("<a>&e;</a>", { entities: { e: "\0" } })).toThrow("U+0000");
  });

  it("needs no repair, in a stream too", async () => {
    const parse = (options) =>
      parseXmlStream(["<a>&", "e;</a>"], { ...options, entities: { e: "é" } });
    expect(await repaired(parse)).toEqual(["<a>é</a>"]);
  });
});

describe("maxRepairs", () => {
  it("ends the repairs of a document that needs too many", { tags: "slow" }, () => {
    let heard = 0;
    const text = `<a>${"a & b ".repeat(200_000)}</a>`;
    const { code, reason } = errorOf(() => parseXml(text, { recover: () => heard++ }));
    expect([code, heard]).toEqual(["limit-exceeded", 100_000]);
    expect(reason).toContain("maxRepairs");
  });

  it("counts each piece of a stream by itself", async () => {
    const split = (piece) =>
      collect(splitXml(`<r>${piece.repeat(5)}</r>`, { recover, limits: { maxRepairs: 2 } }));
    expect(await split("<a>& &</a>")).toHaveLength(5);
    await expect(split("<a>& & &</a>")).rejects.toThrow("maxRepairs");
  });
});

describe("a prefix that is not declared", () => {
  const FEED = '<r>\n<m:a m:k="1" é:k="2"><m:b/></m:a><m:a xmlns:m="u"/><c m:k=""/></r>';

  it.each([
    ["whole", async (options) => parseXml(FEED, options)],
    ["in chunks", (options) => parseXmlStream([...FEED], options)],
  ])("is declared on its element, and reported: %s", async (_, parse) => {
    expect(await repaired(parse)).toEqual([
      '<r>\n<m:a xmlns:m="urn:undeclared:m" xmlns:é="urn:undeclared:%C3%A9" m:k="1" é:k="2"><m:b/></m:a>' +
        '<m:a xmlns:m="u"/><c xmlns:m="urn:undeclared:m" m:k=""/></r>',
      ...["unbound-prefix 2:6", "unbound-prefix 2:14", "unbound-prefix 2:55"],
    ]);
  });

  it("is declared in a piece of a split stream", async () => {
    const [piece] = await collect(splitXml(["<m:r><m:a/></m:r>"], { recover }));
    expect(toXml(piece)).toBe('<m:a xmlns:m="urn:undeclared:m"/>');
  });

  it.each(["<xmlns:a/>", '<?xml version="1.1"?><p:a xmlns:p=""/>'])(
    "stays an error in %s",
    (text) => {
      expect(() => parseXml(text, { recover })).toThrow(XmlError);
    },
  );
});
