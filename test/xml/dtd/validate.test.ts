import { describe, expect, it } from "vitest";
import { pack, parseXml, parseXmlStream, splitXml, toXml, unpack, xml } from "xml-stream-buffer";
import { dtd } from "xml-stream-buffer/dtd";
import { codeOf, collect, errorOf, memoryInUse, utf8 } from "../../support.js";

const LIST = `<!ELEMENT list (item*)>
<!ELEMENT item (#PCDATA)>
<!ATTLIST item id ID #IMPLIED see IDREF #IMPLIED unit (kg|g) "kg">`;
const DOCTYPE = `<!DOCTYPE list [${LIST}]>`;
const EXTERNAL = '<!DOCTYPE a SYSTEM "a.dtd">';

/** The violations that `work` meets with the validation that it is given. */
function violationsIn(work, options = {}) {
  const found = [];
  work(dtd({ ...options, onInvalid: (violation) => found.push(violation) }));
  return found;
}
const reasonsIn = (work, options?) => violationsIn(work, options).map(({ reason }) => reason);
const placesIn = (work, options?) =>
  violationsIn(work, options).map(({ line, column }) => `${line}:${column}`);
const reading = (text, options?) => (validate) => parseXml(text, { ...options, validate });
const checking = (buffer) => (validate) => validate.check(buffer);
const saying = (...parts) => parts.map((part) => expect.stringContaining(part));
const repeat = (count, make, separator = "") =>
  Array.from({ length: count }, (_, at) => make(at)).join(separator);

describe("violations", () => {
  it("give the place, the element, what was found and what is allowed", () => {
    const text = `${DOCTYPE}\n<list>\n  <list/></list>`;
    expect(errorOf(() => parseXml(text, { validate: dtd(), systemId: "a.xml" }))).toMatchObject({
      code: "not-valid",
      systemId: "a.xml",
      line: 5,
      column: 3,
      offset: text.indexOf("<list/>"),
      reason:
        'The element "list" is not allowed here in "list": expected "item" or its end; its model is "(item*)"',
    });
  });

  it("are placed at the tag, and a missing ID at the first reference to it", () => {
    const body = '\n<list>\n<item see="x"/><item see="x"/>\n<item>é😀<z/></item></list>';
    expect(placesIn(reading(DOCTYPE + body))).toEqual(["6:9", "6:9", "5:1"]);
    expect(placesIn(reading("<!DOCTYPE a [<!ELEMENT a (a)>]><a>\n </a>"))).toEqual(["2:2"]);
  });

  it("in the internal subset are placed on the line of the declaration", () => {
    const text = `<!DOCTYPE a [\n<!ENTITY u SYSTEM "u" NDATA n>\n<!ELEMENT a ANY>\n<!ELEMENT a ANY>\n]><a/>`;
    expect(violationsIn(reading(text)).map(({ line }) => line)).toEqual([4, 2]);
  });

  it("in an external entity name it, whether thrown or gathered", () => {
    const read = reading('<!DOCTYPE a [<!ELEMENT a ANY><!ENTITY e SYSTEM "one.xml">]><a>&e;</a>', {
      resolveEntity: () => "<z/>",
    });
    expect(errorOf(() => read(dtd())).message).toContain("one.xml");
    expect(violationsIn(read).map(({ message }) => message)).toEqual(saying("one.xml"));
  });

  it("list only a few of many choices", () => {
    const text = `<!ELEMENT a (${repeat(500, (at) => `e${at}`, "|")})>`;
    const [reason] = reasonsIn(reading("<a/>"), { text });
    expect(reason).toMatch(/expected "e0", "e1", .* more/);
    expect(reason.length).toBeLessThan(300);
  });

  it("stop the parser if onInvalid throws", () => {
    const stop = new Error("enough");
    const onInvalid = () => {
      throw stop;
    };
    expect(() => parseXml("<a/>", { validate: dtd({ onInvalid }) })).toThrow(stop);
  });

  it("do not take in faults of well-formedness", () => {
    expect(codeOf(() => violationsIn(reading(`${DOCTYPE}<list></item>`)))).toBe("mismatched-tag");
  });
});

describe("external parts", () => {
  it.each([
    `${EXTERNAL}<a/>`,
    '<!DOCTYPE a [<!ELEMENT a ANY><!ENTITY % e SYSTEM "a.dtd">%e;]><a/>',
    '<!DOCTYPE a [<!ELEMENT a ANY><!ENTITY e SYSTEM "a.dtd">]><a>&e;</a>',
  ])("that are not supplied throw, even with onInvalid: %s", (text) => {
    for (const work of [reading(text), checking(parseXml(text))]) {
      expect(errorOf(() => violationsIn(work))).toMatchObject({
        code: "not-valid",
        reason: expect.stringMatching(/"a\.dtd", which was not supplied.*resolveEntity/),
      });
    }
  });

  it("are overruled by the internal subset", () => {
    const resolveEntity = () => "<!ELEMENT a ANY><!ATTLIST a k CDATA #REQUIRED>";
    const text = '<!DOCTYPE a SYSTEM "a.dtd" [<!ATTLIST a k CDATA #IMPLIED>]><a/>';
    expect(reasonsIn(reading(text, { resolveEntity }))).toEqual([]);
  });

  it("still serve a document that has been written out", () => {
    const resolveEntity = () => '<!ELEMENT a ANY><!NOTATION n SYSTEM "n">';
    const written = toXml(parseXml(`${EXTERNAL}<a/>`, { resolveEntity }));
    expect(reasonsIn(reading(written, { resolveEntity }))).toEqual([]);
  });

  it.each([
    '<!ENTITY % e ">"> <!ELEMENT a (#PCDATA) %e; <!ATTLIST a k CDATA "v">',
    `<!ENTITY % e "ANY><!ATTLIST a k CDATA 'v'>"><!ELEMENT a %e;`,
    `<!ENTITY % f "'v'>"><!ENTITY % e "CDATA &#37;f;"><!ATTLIST a k %e;`,
    '<!ENTITY % e "INCLUDE["><![%e;<!ATTLIST a k CDATA "v">]]>',
  ])("are well-formed when markup ends inside a parameter entity: %s", (subset) => {
    const { attributes } = parseXml(`${EXTERNAL}<a/>`, { resolveEntity: () => subset });
    expect(attributes.get("k")).toBe("v");
  });

  it.each(['<!ENTITY % e "<!ELEMENT a ">%e; ANY>', '<!ENTITY % e "<![INCLUDE[">%e;]]>', "]]>"])(
    "are not when it starts inside one, or never: %s",
    (subset) => {
      const code = codeOf(() => parseXml(`${EXTERNAL}<a/>`, { resolveEntity: () => subset }));
      expect(["unexpected-end", "invalid-doctype"]).toContain(code);
    },
  );
});

describe("a DTD given as text", () => {
  it("serves many documents, each with its own IDs, and at once", async () => {
    const validate = dtd({ text: LIST });
    const text = '<list><item see="x"/><item id="x"/></list>';
    expect(codeOf(() => parseXml('<list><item id="x" see="y"/><z/>', { validate }))).toBe(
      "not-valid",
    );
    const buffers = await Promise.all([1, 2].map(() => parseXmlStream([...text], { validate })));
    expect(buffers.map((buffer) => buffer.equals(parseXml(text)))).toEqual([true, true]);
  });

  it("takes the place of the document's own, and allows any declared root", () => {
    const text = `<?xml version="1.0" standalone="yes"?><!DOCTYPE z SYSTEM "z" [<!ELEMENT item EMPTY>]><item>x</item>`;
    expect(reasonsIn(reading(text), { text: LIST })).toEqual([]);
    expect(reasonsIn(checking(parseXml(text)), { text: LIST })).toEqual([]);
  });

  it("adds no defaults, and normalises values only to judge them", () => {
    const text = '<list><item/><item unit=" g "/></list>';
    expect(toXml(parseXml(text, { validate: dtd({ text: LIST }) }))).toBe(text);
  });

  it("offers its entities to a document that does not declare them", () => {
    const validate = dtd({ text: `${LIST}<!ENTITY e "g"><!ENTITY f "theirs">` });
    const text = '<!DOCTYPE item [<!ENTITY f "own">]><item unit="&e;">&e; &f;</item>';
    expect(toXml(parseXml(text, { validate }))).toContain('<item unit="g">g own</item>');
  });

  it("does not give one document the external entity that was supplied to another", () => {
    const validate = dtd({ text: '<!ELEMENT a ANY><!ENTITY e SYSTEM "e">' });
    const read = (content) =>
      toXml(parseXml("<a>&e;</a>", { validate, resolveEntity: () => content }));
    expect(codeOf(() => read(undefined))).toBe("not-valid");
    expect([read("one"), read("two")]).toEqual(["<a>one</a>", "<a>two</a>"]);
  });

  it("reads its modules once, relative to its systemId", () => {
    const requests = [];
    const validate = dtd({
      text: '<!ENTITY % list SYSTEM "list.mod">%list;',
      systemId: "dtds/main.dtd",
      resolveEntity: (request) => (requests.push(request), utf8(LIST)),
    });
    for (const text of ["<list/>", "<item/>"]) parseXml(text, { validate });
    expect(requests).toMatchObject([
      { kind: "parameter", systemId: "list.mod", baseId: "dtds/main.dtd" },
    ]);
  });

  it("may be bytes in the encoding that they declare", () => {
    const text = Buffer.from('<?xml encoding="ISO-8859-1"?><!ELEMENT é EMPTY>', "latin1");
    expect(reasonsIn(reading("<é/>"), { text })).toEqual([]);
  });

  it("has its own faults placed in it, when it is compiled", () => {
    const faultIn = (text) => errorOf(() => dtd({ text, systemId: "a.dtd" }));
    expect(faultIn('<?xml\nencoding="UTF-8"?>\n<!ELEMENT a ANY><a/>')).toMatchObject({
      code: "invalid-doctype",
      systemId: "a.dtd",
      line: 3,
      column: 17,
    });
    expect(faultIn("<!ELEMENT a ANY>\n<!ELEMENT a ANY>")).toMatchObject({
      code: "not-valid",
      line: 2,
    });
    expect(faultIn('<!ENTITY % e SYSTEM "e">%e;').reason).toContain("not supplied");
  });

  it("lets the resolver's own error through", () => {
    const resolveEntity = () => JSON.parse("{");
    expect(() => dtd({ text: '<!ENTITY % e SYSTEM "e">%e;', resolveEntity })).toThrow(SyntaxError);
  });

  it("must be text or bytes, and dtd() must be called", () => {
    expect(() => dtd({ text: 1 })).toThrow(TypeError);
    expect(() => parseXml("<a/>", { validate: dtd })).toThrow(TypeError);
    expect(() => parseXml("<a/>", { validate: true })).toThrow(TypeError);
  });
});

describe("check", () => {
  const document = parseXml(
    `<!--c-->${DOCTYPE}\n<list>\n<item id="x"/><item see="x" z=""/></list>`,
    {
      locations: true,
      systemId: "a.xml",
    },
  );

  it("gives the places that the buffer kept", () => {
    expect(violationsIn(checking(document))).toMatchObject([
      { line: 5, column: 15, systemId: "a.xml" },
    ]);
    expect(violationsIn(checking(parseXml("<a/>")))[0].line).toBeUndefined();
  });

  it("judges a mark alone, by the DOCTYPE of its document", () => {
    const [first, second] = document.children();
    expect(reasonsIn(checking(first))).toEqual([]);
    expect(reasonsIn(checking(second))).toEqual(saying('"z" of "item"', 'the ID "x"'));
  });

  it("does not take the namespaces that a mark inherits for attributes", () => {
    const [item] = parseXml('<list xmlns:p="urn:p"><item/></list>').children();
    expect(reasonsIn(checking(item), { text: LIST })).toEqual([]);
  });

  it("takes a forest, as the parser takes a fragment", () => {
    const forest = 'x<item see="a"/><list/><item id="a" see="b"/>';
    const works = [
      reading(forest, { fragment: true }),
      checking(parseXml(forest, { fragment: true })),
    ];
    for (const work of works) expect(reasonsIn(work, { text: LIST })).toEqual(saying('the ID "b"'));
  });

  it("takes buffers that were built or unpacked", () => {
    const built = xml`<list>${parseXml("<item/>")}${"stray"}</list>`;
    expect(reasonsIn(checking(built), { text: LIST })).toEqual(saying("holds text"));
    expect(reasonsIn(checking(unpack(pack(document))))).toEqual(saying('"z" of "item"'));
  });

  it("refuses what is not a buffer", () => {
    expect(() => dtd().check("<a/>")).toThrow(TypeError);
  });
});

describe("splitXml", () => {
  async function piecesBeforeFault(text) {
    const pieces = [];
    const read = async () => {
      for await (const piece of splitXml([text], { validate: dtd({ text: LIST }) })) {
        pieces.push(toXml(piece));
      }
    };
    await expect(read()).rejects.toMatchObject({ code: "not-valid" });
    return pieces;
  }

  it("gives the valid pieces before an invalid one", async () => {
    const text = "<list><item>1</item><item><z/></item><item>3</item></list>";
    expect(await piecesBeforeFault(text)).toEqual(["<item>1</item>"]);
  });

  it("finds a missing ID only when the root ends", async () => {
    expect(await piecesBeforeFault('<list><item see="x"/><item/></list>')).toHaveLength(2);
  });

  it("judges each document of a stream by itself", async () => {
    const one = `${DOCTYPE}<list><item id="x"/></list>`;
    const other = "<!DOCTYPE item [<!ELEMENT item EMPTY>]><item/>";
    const split = (text) => collect(splitXml([text], { depth: 0, validate: dtd() }));
    expect(await split(one + one + other)).toHaveLength(3);
    await expect(split(`${one}<list/>`)).rejects.toThrow("no DOCTYPE");
  });
});

describe("hard content models", () => {
  const LEAVES = "<!ELEMENT a EMPTY><!ELEMENT b EMPTY>";
  const against = (spec) => ({ text: `${LEAVES}<!ELEMENT m ${spec}>` });
  /** Its deterministic automaton has 2 ** 25 states. */
  const EXPLOSIVE = `((a|b)*,a${",(a|b)".repeat(24)})`;
  function scattered(count) {
    let state = 1;
    return repeat(count, () => ((state = (state * 48271) % 2147483647) & 64 ? "<a/>" : "<b/>"));
  }

  it("are matched rightly in bounded memory, though their states explode", () => {
    const validate = dtd(against(EXPLOSIVE));
    const ending = (decisive) => `<m>${scattered(20_000)}${decisive}${"<b/>".repeat(24)}</m>`;
    const before = memoryInUse();
    parseXml(ending("<a/>"), { validate });
    expect(memoryInUse() - before).toBeLessThan(10e6);
    expect(errorOf(() => parseXml(ending("<b/>"), { validate })).reason).toContain("too early");
  });

  it("need no backtracking", () => {
    const options = against(`(${"a?,".repeat(100)}${"a,".repeat(100)}b)`);
    const reasonsFor = (count) => reasonsIn(reading(`<m>${"<a/>".repeat(count)}<b/></m>`), options);
    expect([99, 100, 200, 201].map((count) => reasonsFor(count).length)).toEqual([1, 0, 0, 1]);
  });

  it("may nest deeper than the call stack", () => {
    const options = against(`${"(".repeat(30_000)}a${")*".repeat(30_000)}`);
    expect(reasonsIn(reading("<m><a/><a/><b/></m>"), options)).toEqual(
      saying('"b" is not allowed'),
    );
  });

  it("meet no limit when they are merely huge", { tags: "slow" }, () => {
    const names = Array.from({ length: 16_000 }, (_, at) => `e${at}`);
    const text = `<!ELEMENT m (${names.join("?,")}?)>${names.map((name) => `<!ELEMENT ${name} EMPTY>`).join("")}`;
    const message = `<m>${names.map((name) => `<${name}/>`).join("")}</m>`;
    expect(toXml(parseXml(message, { validate: dtd({ text }) }))).toBe(message);
  });

  it("are refused when they are both huge and ambiguous", { tags: "slow" }, () => {
    const validate = dtd(against(`(${"a?,".repeat(20_000)}b)`));
    const read = (count) => parseXml(`<m>${"<a/>".repeat(count)}<b/></m>`, { validate });
    expect(codeOf(() => read(20_000))).toBe("limit-exceeded");
    expect(toXml(read(1))).toBe("<m><a/><b/></m>");
  });
});
