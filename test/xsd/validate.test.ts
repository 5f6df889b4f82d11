import { describe, expect, it } from "vitest";
import {
  pack,
  parseXml,
  parseXmlStream,
  splitXml,
  toXml,
  toXmlStream,
  transformXml,
  unpack,
  xml,
} from "xml-stream-buffer";
import { element, xs } from "xml-stream-buffer/bind";
import { compileSchema } from "xml-stream-buffer/xsd";
import { errorOf } from "../support.js";
import {
  attr,
  choice,
  complex,
  derived,
  el,
  extension,
  inNamespace,
  MANY,
  oneOf,
  OPTIONAL,
  restriction,
  root,
  schema,
  seq,
  simple,
  withText,
  XS,
  XSI,
} from "./support.js";

const compile = (body, options?) => compileSchema(schema(body), options);
const reasonsIn = (compiled, text) =>
  compiled
    .problems(parseXml(text.replace(/^<[\w:]+/, `$& ${XS} ${XSI}`)))
    .map(({ reason }) => reason);

/** Each document is given with the words of its one problem, or with nothing if it is valid. */
function judges(title, body, cases) {
  it(title, () => {
    const compiled = compile(body);
    for (const [text, words] of cases) {
      expect(reasonsIn(compiled, text), text).toEqual(
        words === undefined ? [] : [expect.stringContaining(words)],
      );
    }
  });
}

const facet = (name, value) => `<xs:${name} value="${value}"/>`;
const list = (item) => `<xs:simpleType><xs:list itemType="${item}"/></xs:simpleType>`;
const constraint = (kind, name, selector, fields, rest = "") =>
  `<xs:${kind} name="${name}" ${rest}><xs:selector xpath="${selector}"/>${fields.map((field) => `<xs:field xpath="${field}"/>`).join("")}</xs:${kind}>`;

describe("values", () => {
  it.each([
    ["boolean", "", ["true", " 0 "], ["yes", "TRUE", ""]],
    [
      "decimal",
      facet("totalDigits", 3) + facet("fractionDigits", 1),
      ["0012.500", "-.5", "+100"],
      ["1000", "1.25", "1e2"],
    ],
    [
      "decimal",
      facet("minExclusive", "0.10000000000000000001"),
      ["0.10000000000000000002"],
      ["0.1", "-5"],
    ],
    ["long", "", ["9223372036854775807", "-0"], ["9223372036854775808", "1.0"]],
    ["int", facet("minInclusive", 1) + facet("maxExclusive", 9), ["1", "08"], ["0", "9"]],
    ["float", facet("maxInclusive", "1.1"), ["1.1", "-INF"], ["INF", "NaN", "1.2", "+INF"]],
    ["double", oneOf("NaN", "1e2"), ["NaN", "100"], ["10"]],
    [
      "duration",
      facet("maxInclusive", "P1M"),
      ["P27D", "-P1Y", "P1M"],
      ["P30D", "P1Y", "P", "PT1.S"],
    ],
    ["duration", oneOf("PT1H"), ["PT60M", "PT3600.0S"], ["P1D"]],
    [
      "dateTime",
      oneOf("2026-01-01T01:00:00+01:00"),
      ["2025-12-31T24:00:00Z"],
      ["2026-01-01T00:00:00"],
    ],
    [
      "dateTime",
      facet("minInclusive", "2026-01-01T00:00:00Z"),
      ["2026-01-01T14:00:01"],
      ["2026-01-01T13:00:00"],
    ],
    ["date", "", ["2024-02-29", "-0001-12-31Z"], ["2026-02-29", "2026-04-31", "0000-01-01"]],
    ["time", facet("maxExclusive", "12:00:00.5"), ["12:00:00.49"], ["12:00:00.50"]],
    ["gMonthDay", facet("minExclusive", "--02-28"), ["--02-29"], ["--02-28", "--02-30"]],
    ["hexBinary", facet("length", 1) + oneOf("0a"), ["0A"], ["0", "0a0a", "0b"]],
    [
      "base64Binary",
      facet("maxLength", 2),
      ["", "AA==", " A A\nA = "],
      ["AAAA", "AA", "AB==", "-_8=", "AA="],
    ],
    ["anyURI", "", ["a b", "http://[::1]/é#x", " urn:a "], ["%", "#a#b", "1:a", "a: "]],
    ["QName", oneOf("xs:a"), ["xs:a"], ["a", "p:a", "a:b:c"]],
    ["string", facet("length", 2), ["😀é", "  "], ["abc", "😀"]],
    ["string", facet("whiteSpace", "collapse") + facet("minLength", 2), [" a b "], [" a "]],
    ["NMTOKENS", facet("maxLength", 2), [" a\n1 "], ["", "a b c", "a ?"]],
    ["language", "", ["en-GB"], ["en_GB"]],
  ])("of xs:%s %s", (type, facets, good, bad) => {
    const compiled = compile(el("r", "T") + simple("T", restriction(`xs:${type}`, facets)));
    const counts = [...good, ...bad].map((text) => [
      text,
      reasonsIn(compiled, `<r>${text}</r>`).length,
    ]);
    expect(counts).toEqual([...good.map((text) => [text, 0]), ...bad.map((text) => [text, 1])]);
  });

  it.each([
    ["^a$", ["^a$"], ["a"]],
    ["\\p{Lu}\\P{L}\\d\\w\\s\\i\\c.", ["É1٣é\t:-😀"], ["e1٣é\t:-😀", "É1٣é\t:-\n"]],
    ["\\p{IsGreek}+\\P{IsBasicLatin}", ["αβé"], ["αβe"]],
    ["[a-z-[aeiou-[u]]]{2,3}", ["bu", "xyz"], ["ab", "b", "bbbb"]],
    ["[^\\-\\]a-c]|[+-]|", ["d", "", "-"], ["]", "b"]],
    ["(a{1,2}b?){2,}", ["aa", "abaab"], ["a", "abb"]],
  ])("that match %s", (pattern, good, bad) => {
    const compiled = compile(
      el("r", "T") + simple("T", restriction("xs:string", facet("pattern", pattern))),
    );
    expect(
      [...good, ...bad].filter((text) => compiled.problems(xml`<r>${text}</r>`).length === 0),
    ).toEqual(good);
  });

  judges(
    "in lists and unions",
    el("r", "T") +
      simple("U", `<xs:union memberTypes="xs:date">${list("xs:byte")}</xs:union>`) +
      simple("T", restriction("U", oneOf("2026-01-01", "1 2"))),
    [
      ["<r>01  +2</r>"],
      ["<r>2026-01-01</r>"],
      ["<r>1 3</r>", '"1 2"'],
      ["<r>x</r>", "a valid xs:date or a list in which each item is a valid xs:byte"],
    ],
  );

  judges(
    "that are fixed or have defaults",
    root(
      seq(
        el("a", "xs:int", `fixed="1" ${OPTIONAL}`) + `<xs:element name="m" fixed="x" ${OPTIONAL}/>`,
      ) + attr("k", "xs:decimal", 'fixed="1.0"'),
    ),
    [
      ['<r k="1"><a>0<!---->1</a><m>x</m></r>'],
      ["<r><a/><m/></r>"],
      ["<r><a>2</a></r>", 'the fixed value "1", but found "2"'],
      ['<r k="2"/>', "/r/@k: Expected the fixed value"],
      ["<r><m>y</m></r>", "fixed value"],
      ["<r><m><a/></m></r>", "found elements"],
    ],
  );
});

describe("content", () => {
  judges(
    "in order",
    root(
      seq(
        el("a") +
          el("b", "xs:int", 'minOccurs="2" maxOccurs="3"') +
          choice(el("c") + el("d"), OPTIONAL),
      ),
    ),
    [
      ["<r><a>1</a> <b>1</b><b>1</b><d>1</d></r>"],
      ["<r><b>1</b><b>1</b></r>", 'At /r/b: Expected "a", but found the element "b"'],
      ["<r><a>1</a><b>1</b></r>", 'Expected "b", but found the end of the element'],
      [
        `<r><a>1</a>${"<b>1</b>".repeat(5)}</r>`,
        'At /r/b[4]: Expected "c", "d" or no more elements',
      ],
      ["<r><a>1</a>x<b>1</b>y<b>1</b></r>", 'Expected only elements, but found the text "x"'],
      ["<r><a><z/></a><b>1</b><b>1</b></r>", "Expected only text"],
      ["<z/>", 'Expected a global element, "r", but found "z"'],
    ],
  );

  judges(
    "in any order",
    root(`<xs:all ${OPTIONAL}>${el("a")}${el("b")}${el("c", "xs:int", OPTIONAL)}</xs:all>`),
    [
      ["<r/>"],
      ["<r><b>1</b><a>1</a></r>"],
      ["<r><b>1</b></r>", 'Expected "a", but'],
      ["<r><a>1</a><b>1</b><a>1</a></r>", '"c" or no more'],
    ],
  );

  judges(
    "that is empty, with attributes",
    root(attr("id", "xs:int", 'use="required"') + attr("n")),
    [
      ['<r id="1"/>'],
      ['<r id="1"> </r>', "the element to be empty"],
      ["<r/>", 'the attribute "id", which is required'],
      ['<r ID="1"/>', 'Expected the attribute "id", but found "ID"'],
      ['<r id="1" xs:n="1"/>', 'Expected the attribute "n" in no namespace'],
      ['<r id="1" xsi:schemaLocation="% b"/>', "xs:anyURI"],
      ['<r id="1" xsi:schemaLocation="urn:a http://127.0.0.1:1/never.xsd"/>'],
    ],
  );

  for (const [process, unknown, wrong] of [
    ["strict", "that the schema declares", "xs:int"],
    ["lax", undefined, "xs:int"],
    ["skip"],
  ]) {
    const wildcard = `namespace="##local" processContents="${process}"`;
    judges(
      `of a ${process} wildcard`,
      root(seq(`<xs:any ${wildcard} ${MANY}/>`) + `<xs:anyAttribute ${wildcard}/>`) +
        el("n") +
        attr("n"),
      [
        ['<r n="1"><n>1</n></r>'],
        ["<r><z/></r>", unknown],
        ['<r z=""/>', unknown],
        ["<r><n>x</n></r>", wrong],
        ['<r n="x"/>', wrong],
        ["<r><xs:n/></r>", "in the namespace"],
      ],
    );
  }

  judges(
    "with substitutes and subtypes",
    complex("B", "", 'abstract="true"') +
      complex("D", derived(extension("B", seq(el("n"))))) +
      el("head", "B", 'abstract="true"') +
      el("member", "D", 'substitutionGroup="head"') +
      root(
        choice(
          `<xs:element ref="head"/>${el("b", "B")}${el("shut", "B", 'block="extension"')}${el("v", "xs:decimal", 'nillable="true"')}`,
        ),
      ),
    [
      ["<r><member><n>1</n></member></r>"],
      ["<r><head/></r>", "that abstract element itself"],
      ['<r><b xsi:type=" D "><n>1</n></b></r>'],
      ["<r><b/></r>", "not abstract"],
      ['<r><b xsi:type="Z"/></r>', "a type that the schema defines, but found Z"],
      ['<r><b xsi:type=":D"/></r>', "xs:QName"],
      ['<r><shut xsi:type="D"><n>1</n></shut></r>', "not blocked"],
      ['<r><v xsi:type="xs:int">1.5</v></r>', "xs:int"],
      ['<r><v xsi:type="xs:string">1</v></r>', "derives from xs:decimal"],
      ['<r><v xsi:nil="1"/></r>'],
      ['<r><v xsi:nil="true">1</v></r>', "a nil element to be empty"],
      ['<r xsi:nil="false"><v>1</v></r>', "not nillable"],
    ],
  );

  it("names a wrong namespace as such", () => {
    const compiled = compileSchema(inNamespace("urn:t", root(seq(el("a")))));
    expect(reasonsIn(compiled, "<r><a>1</a></r>")).toEqual([
      'At /r: Expected the element "r" in the namespace "urn:t", but found it in no namespace',
    ]);
    expect(reasonsIn(compiled, '<t:r xmlns:t="urn:t"><a>1</a></t:r>')).toEqual([
      expect.stringContaining('"a" in the namespace "urn:t"'),
    ]);
  });

  it("lets a named element win where ambiguity is allowed", () => {
    const body = root(
      seq(`<xs:any processContents="skip" ${MANY}/>${el("a", "xs:int", OPTIONAL)}`),
    );
    expect(errorOf(() => compile(body)).reason).toMatch(/ambiguous: a could match/);
    expect(reasonsIn(compile(body, { ambiguous: "allow" }), "<r><z/><a>x</a></r>")).toEqual([
      expect.stringContaining("xs:int"),
    ]);
  });
});

describe("identities", () => {
  const item = complex(
    "I",
    withText(
      extension(
        "xs:string",
        attr("id", "xs:ID") +
          attr("to", "xs:IDREFS") +
          attr("e", "xs:ENTITY") +
          attr("k", "xs:decimal"),
      ),
    ),
  );

  judges("by ID", item + root(seq(el("i", "I", MANY))), [
    ['<r><i to="b a"/><i id="a"/><i id=" b"/></r>'],
    ['<r><i id="a"/><i id="a"/></r>', '/r/i[2]/@id: Expected a new ID, but found "a" again'],
    ['<r><i to="a"/></r>', "/r/i/@to: Expected a reference to an ID"],
    ['<r><i e="logo"/></r>', "unparsed entity"],
  ]);

  judges(
    "by key",
    `${item}<xs:element name="r"><xs:complexType>${choice(el("i", "I") + el("use", "I") + '<xs:element ref="r"/>', MANY)}</xs:complexType>` +
      constraint("key", "K", "i", ["@k", "."]) +
      constraint("keyref", "R", "use", ["@k", "."], 'refer="K"') +
      constraint("unique", "U", ".//use", ["@k"]) +
      "</xs:element>",
    [
      ['<r><use k="1.0">a</use><i k="1">a</i><i k="1">b</i><use/></r>'],
      ['<r><use k="1"/><r><i k="1"/></r></r>'],
      ['<r><i k="1"/><r><use k="1"/></r></r>', 'a value of the key "K"'],
      ['<r><i k="1"/><i k="01"/></r>', 'a new value for the key "K", but found "01" with "" again'],
      ["<r><i/></r>", 'the field "@k"'],
      ['<r><i k="x"/><use k="1"/></r>', "xs:decimal"],
      ['<r><use k="1"/><r><i k="1"/><use k="1"/></r></r>', 'the unique constraint "U"'],
    ],
  );
});

const FEED = compile(
  `${root(seq(`<xs:element ref="n" ${MANY}/>${el("end", "xs:string")}`))}${el("n")}`,
);
const BAD = "<r>\n<n>1</n>\n <n>x</n><end/></r>";
const PLACED = {
  code: "not-valid",
  path: "/r/n[2]",
  line: 3,
  column: 2,
  reason: 'At /r/n[2]: Expected a valid xs:int, but found "x"',
};

async function pieces(chunks, options) {
  const all = [];
  for await (const piece of splitXml(chunks, options)) all.push(piece);
  return all;
}

describe("a schema", () => {
  it("places a violation, however the text is read", async () => {
    const options = { validate: FEED };
    expect(errorOf(() => parseXml(BAD, options))).toMatchObject(PLACED);
    expect(errorOf(() => parseXml(BAD, { ...options, recover() {} }))).toMatchObject(PLACED);
    expect(errorOf(() => FEED.check(parseXml(BAD, { locations: true })))).toMatchObject(PLACED);
    expect(errorOf(() => FEED.check(unpack(pack(parseXml(BAD)))))).toMatchObject({
      path: "/r/n[2]",
    });
    await expect(parseXmlStream([...BAD], options)).rejects.toMatchObject(PLACED);
    for (const chunks of [[BAD], [...BAD]]) {
      for (const how of [{}, { depth: 0 }, { depth: 2 }, { select: "end" }]) {
        await expect(pieces(chunks, { ...options, ...how })).rejects.toMatchObject(PLACED);
      }
      await expect(
        new Response(toXmlStream(transformXml(chunks, options, (record) => record))).text(),
      ).rejects.toMatchObject(PLACED);
    }
  });

  it("checks what lies around the pieces", async () => {
    await expect(pieces(["<r><n>1</n>\n</r>"], { validate: FEED })).rejects.toMatchObject({
      path: "/r",
      line: 2,
      column: 1,
    });
    await expect(pieces(["<r>x<end/></r>"], { validate: FEED })).rejects.toThrow("only elements");
    await expect(pieces(['<r k=""><end/></r>'], { validate: FEED })).rejects.toMatchObject({
      path: "/r/@k",
    });
  });

  it("yields the pieces that come before a violation", async () => {
    const split = splitXml([BAD], { validate: FEED });
    expect(toXml((await split.next()).value)).toBe("<n>1</n>");
    await expect(split.next()).rejects.toMatchObject(PLACED);
  });

  it("gives the same buffers as without it", async () => {
    const text = "<r> <n>1</n><end/></r>";
    expect((await parseXmlStream([text], { validate: FEED })).byteSize).toBe(
      (await parseXmlStream([text])).byteSize,
    );
    expect(pack(parseXml(text, { validate: FEED }))).toEqual(pack(parseXml(text)));
    expect((await pieces([text], { validate: FEED })).map((each) => pack(each))).toEqual(
      (await pieces([text], {})).map((each) => pack(each)),
    );
  });

  it("checks marks, forests and typed values", () => {
    const [good, bad] = parseXml(BAD).children();
    expect([good, bad].map((mark) => FEED.problems(mark).length)).toEqual([0, 1]);
    expect(
      FEED.problems(parseXml("<n>x</n>y<n>1</n><n/>", { fragment: true })).map(({ path }) => path),
    ).toEqual(["/n", "/", "/n[3]"]);
    const bytes = element("b", xs.base64Binary).encode(Uint8Array.of(1));
    expect(
      ["base64Binary", "int"].map((type) => compile(el("b", `xs:${type}`)).problems(bytes).length),
    ).toEqual([0, 1]);
  });

  it("tells onInvalid of each violation once, and lists up to 1,000", () => {
    const heard = [];
    const text = `<r>${"<n/>".repeat(1500)}<end/></r>`;
    const validate = compile(root(seq(el("n", "xs:int", MANY) + el("end", "xs:string"))), {
      onInvalid: ({ column }) => heard.push(column),
    });
    expect(validate.problems(parseXml(text, { validate }))).toHaveLength(1000);
    expect(heard).toEqual(Array.from({ length: 1500 }, (_, at) => 4 + 4 * at));
  });
});

describe("growth", () => {
  const patterned = (pattern) =>
    compile(el("r", "T") + simple("T", restriction("xs:string", facet("pattern", pattern))));

  it.each(["(a+)+b", "(a|aa)*b", "(a{1,1000}){1,1000}b", "(.*a){20}b", "a{1000000000}"])(
    "is linear for the pattern %s",
    (pattern) => {
      expect(patterned(pattern).problems(xml`<r>${"a".repeat(100_000)}</r>`)).toHaveLength(1);
    },
  );

  it("does not depend on maxOccurs", { tags: "slow" }, () => {
    const compiled = compile(
      root(
        seq(el("a", "xs:string", 'maxOccurs="50000"'), 'minOccurs="2" maxOccurs="1000000000000"'),
      ),
    );
    expect(
      [1, 2, 200_000].map((count) => reasonsIn(compiled, `<r>${"<a/>".repeat(count)}</r>`).length),
    ).toEqual([1, 0, 0]);
  });

  it("allows any depth, with a key at each level", () => {
    const type = `<xs:complexType>${seq(`<xs:element ref="r" ${OPTIONAL}/>`)}${attr("k")}</xs:complexType>`;
    const compiled = compile(
      `<xs:element name="r">${type}${constraint("unique", "U", ".//r", ["@k"])}</xs:element>`,
    );
    const text = `${Array.from({ length: 50_000 }, (_, at) => `<r k="${at}">`).join("")}<r k="x"/>${"</r>".repeat(50_000)}`;
    const [problem, ...rest] = compiled.problems(
      parseXml(text, { limits: { maxDepth: Infinity } }),
    );
    expect([problem.path.length < 200, rest]).toEqual([true, []]);
  });

  it("keeps nothing of the pieces of a stream", { tags: "slow" }, async () => {
    function* chunks() {
      yield "<r>";
      for (let count = 0; count < 300; count++) yield "<n>12345</n>\n".repeat(1000);
      yield "<end/></r>";
    }
    const sizes = [];
    let count = 0;
    for await (const piece of splitXml(chunks(), { validate: FEED })) {
      if (piece.kind !== "element" || ++count % 100_000 !== 0) continue;
      globalThis.gc();
      sizes.push(process.memoryUsage().heapUsed);
    }
    expect(sizes[2] - sizes[0]).toBeLessThan(2e6);
  });
});
