import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { toXml } from "xml-stream-buffer";
import * as bind from "xml-stream-buffer/bind";
import { invalidDocument, validDocument, validValue } from "xml-stream-buffer/testing";
import { xpath } from "xml-stream-buffer/xpath";
import { compileSchema } from "xml-stream-buffer/xsd";
import { complaints } from "../bind/support.js";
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
} from "../xsd/support.js";

const sample = (arbitrary, numRuns = 200) => fc.sample(arbitrary, { seed: 1, numRuns });
const compiled = (body) => compileSchema(schema(body));
const facets = (entries) =>
  Object.entries(entries)
    .map(([name, value]) => `<xs:${name} value="${value}"/>`)
    .join("");
const typed = (base, entries) => simple("T", restriction(base, facets(entries))) + el("r", "T");
const textsOf = (body, count) =>
  sample(validDocument(compiled(body)), count).map((each) => each.text());
const count = (query, document) => xpath(`count(${query})`).evaluate(document);
const identity = (kind, name, selector, field, rest = "") =>
  `<xs:${kind} name="${name}" ${rest}><xs:selector xpath="${selector}"/><xs:field xpath="${field}"/></xs:${kind}>`;
const smallest = (arbitrary, fails) =>
  fc.check(
    fc.property(arbitrary, (value) => !fails(value)),
    { seed: 1, numRuns: 500 },
  ).counterexample[0];

const KEYED = `<xs:element name="r"><xs:complexType>${seq(el("part", "P", 'maxOccurs="unbounded"') + el("use", "xs:int", MANY))}</xs:complexType>
  ${identity("key", "k", "part", "@n") + identity("keyref", "u", "use", ".", 'refer="k"')}</xs:element>${complex("P", attr("n"))}`;
const RECURSIVE =
  el("r", "T") + complex("T", choice(el("leaf") + seq(el("left", "T") + el("right", "T"))));

/** Each has a schema's body, and queries that some document must answer. */
const FEATURES = {
  "counted particles": [
    root(seq(el("a", "xs:int", 'minOccurs="2" maxOccurs="5"') + choice(el("b") + el("c"), MANY))),
    "r/a[5]",
    "r[not(a[3])]",
    "r/c/following::b",
  ],
  "all groups": [
    root(`<xs:all>${el("a") + el("b", "xs:int", OPTIONAL)}</xs:all>`),
    "r/b/following::a",
    "r/a/following::b",
    "r[not(b)]",
  ],
  "xsi:type": [
    el("r", "A") +
      complex("A", "", 'abstract="true"') +
      complex("B", derived(extension("A", seq(el("b"))))) +
      complex("C", derived(extension("B", attr("c")))),
    "r[@* = 'B']/b",
    "r/@c",
  ],
  "substitution groups": [
    root(seq('<xs:element ref="head"/>')) +
      el("head", "xs:int", 'abstract="true"') +
      el("a", "xs:int", 'substitutionGroup="head"') +
      el("b", "xs:byte", 'substitutionGroup="a"'),
    "r/a",
    "r/b",
  ],
  nil: [
    root(seq(el("a", "xs:date", 'nillable="true"'))),
    "r/a[@*[local-name() = 'nil']]",
    "r/a[text()]",
  ],
  "defaults and fixed values": [
    root(
      seq(el("a", "xs:int", 'default="3"') + el("b", "xs:int", 'fixed="4"')) +
        attr("c", "xs:int", 'fixed="5"'),
    ),
    "r/a[not(text())]",
    "r[b = 4]",
    "r[@c = 5]",
  ],
  wildcards: [
    root(
      seq('<xs:any namespace="##local"/><xs:any namespace="##other" processContents="lax"/>') +
        '<xs:anyAttribute processContents="skip"/>',
    ) + el("g"),
    "r/g",
    "r/*[namespace-uri()]",
    "r/@*",
  ],
  "mixed content": [
    root(seq(el("a", "xs:int", MANY)), 'mixed="true"'),
    "r/a/following-sibling::text()",
  ],
  IDs: [
    root(seq(el("a", "A", MANY))) + complex("A", attr("id", "xs:ID") + attr("to", "xs:IDREFS")),
    "r/a[@to = ../a/@id]",
  ],
  keys: [KEYED, "r/part[4]", "r/use[. = ../part[2]/@n]"],
  "keys of few values": [KEYED.replaceAll("xs:int", "xs:boolean"), "r/part[2]"],
  "keys of dates in a range": [
    KEYED.replaceAll("xs:int", "T").replace(
      'maxOccurs="unbounded"',
      'minOccurs="20" maxOccurs="20"',
    ) +
      simple(
        "T",
        restriction("xs:date", facets({ minInclusive: "2024-01-01", maxInclusive: "2024-01-31" })),
      ),
    "r/use[. = '2024-01-17']",
  ],
  "a reference that is narrower than its key": [
    KEYED.replace(el("use", "xs:int", MANY), el("use", "T", 'maxOccurs="2"')) +
      simple("T", restriction("xs:int", facets({ pattern: "7\\d{3}7" }))),
    "r/use[2]",
  ],
  "keys in scopes inside that of the reference": [
    `<xs:element name="r"><xs:complexType>${seq(`<xs:element name="g" minOccurs="2" maxOccurs="2"><xs:complexType>${seq(el("p", "xs:boolean"))}</xs:complexType>${identity("key", "k", "p", ".")}</xs:element>` + el("use", "xs:boolean"))}</xs:complexType>${identity("keyref", "u", "use", ".", 'refer="k"')}</xs:element>`,
    "r[use = g[1]/p]",
  ],
  "numbers of a fixed width": [
    typed("xs:int", { pattern: "[0-9]{8}", minInclusive: 1, maxInclusive: 12 }),
    "r[. = '00000001']",
    "r[. = '00000012']",
  ],
  "lists and unions": [
    simple("U", '<xs:union memberTypes="xs:date xs:boolean"/>') +
      simple("L", '<xs:list itemType="U"/>') +
      simple("T", restriction("L", facets({ length: 3 }))) +
      el("r", "T"),
    "r[contains(., 'true')][contains(., '-')]",
  ],
  "a pattern on a list": [
    simple("L", '<xs:list itemType="xs:gMonth"/>') +
      typed("L", { pattern: "(--\\d\\d ){7}--\\d\\d" }),
    "r[contains(., '--12')]",
  ],
  "qualified names": [
    simple("T", restriction("xs:QName", oneOf("xs:a", "b"))) +
      root(attr("a", "T") + attr("b", "xs:QName")),
    "r[@a = 'xs:a']",
    "r[@a = 'b']",
    "r[contains(@b, ':')]",
  ],
  recursion: [RECURSIVE, "r/leaf", "r/left/right/left/leaf"],
};

describe.each(Object.entries(FEATURES))("a schema with %s", (_, [body, ...queries]) => {
  const text = schema(body);
  const constraints = { root: "r" };

  it("gives varied documents that libxml2 accepts", () => {
    const documents = sample(validDocument(compileSchema(text), constraints));
    expect(
      documents.filter((each) => complaints(text, toXml(each)) !== "").map((each) => toXml(each)),
    ).toEqual([]);
    expect(queries.filter((query) => !documents.some((each) => count(query, each) > 0))).toEqual(
      [],
    );
  });

  it("shrinks only to valid documents, and to invalid ones for a slip", () => {
    const compiledSchema = compileSchema(text);
    let runs = 0;
    const isLateAndUneven = (document) => ++runs > 20 && toXml(document).length % 3 > 0;
    const problems = [];
    smallest(
      validDocument(compiledSchema, constraints),
      (document) => (
        problems.push(...compiledSchema.problems(document)),
        isLateAndUneven(document)
      ),
    );
    expect(problems).toEqual([]);
    smallest(
      invalidDocument(compiledSchema, constraints),
      ({ document }) => (
        problems.push(compiledSchema.problems(document).length),
        isLateAndUneven(document)
      ),
    );
    expect(problems).not.toContain(0);
  });
});

describe("validDocument", () => {
  it.each([
    ["xs:int", { minExclusive: 10, maxInclusive: 5000 }, ["11", "5000"]],
    ["xs:decimal", { minInclusive: "0.5", maxExclusive: 7, fractionDigits: 2 }, ["0.50", "6.99"]],
    ["xs:decimal", { totalDigits: 4 }, ["9999", "-9999"]],
    ["xs:long", {}, ["9223372036854775807", "-9223372036854775808"]],
    ["xs:double", { minInclusive: "-1.5", maxInclusive: "1e3" }, ["-1.5", "1e3"]],
    [
      "xs:date",
      { minExclusive: "2024-02-28", maxInclusive: "2024-03-05" },
      ["2024-02-29", "2024-03-05"],
    ],
    ["xs:duration", { maxInclusive: "P2D" }, ["P2D"]],
    ["xs:string", { maxLength: 40 }, ["", "007", "null"]],
  ])("favours the edges of %s with %j", (base, entries, edges) => {
    const texts = textsOf(typed(base, entries), 1500);
    expect(edges.filter((edge) => !texts.includes(edge))).toEqual([]);
  });

  it.each([
    ["xs:string", { minLength: 3, maxLength: 70 }, [3, 70]],
    ["xs:language", { minLength: 2, maxLength: 20 }, [2, 20]],
    ["xs:hexBinary", { minLength: 1, maxLength: 20 }, [2, 40]],
    ["xs:token", { pattern: "[A-Z]{2}\\d{2}[A-Z0-9]{1,30}" }, [5, 34]],
  ])("reaches both ends of the length of %s with %j", (base, entries, ends) => {
    const lengths = textsOf(typed(base, entries)).map(
      (text) => Array.from(text.trim() && base !== "xs:string" ? text.trim() : text).length,
    );
    expect([Math.min(...lengths), Math.max(...lengths)]).toEqual(ends);
  });

  it("has values for every built-in type", () => {
    const names = Object.keys(bind.xs).filter(
      (name) => typeof bind.xs[name] === "object" && name !== "NOTATION",
    );
    const all = compiled(root(seq(names.map((name) => el(name, `xs:${name}`)).join(""))));
    expect(names.length).toBeGreaterThan(40);
    expect(sample(validDocument(all), 30).map((each) => count("r/*", each))).toEqual(
      Array(30).fill(names.length),
    );
  });

  it("takes a root by its local or its expanded name, or else any", () => {
    const two = compileSchema(inNamespace("urn:t", el("a") + el("b")));
    const roots = (constraints) =>
      new Set(sample(validDocument(two, constraints)).map((each) => each.root.name.localName));
    expect([roots({ root: "a" }), roots({ root: "{urn:t}b" }), roots({})]).toEqual([
      new Set("a"),
      new Set("b"),
      new Set("ab"),
    ]);
    expect(() => roots({ root: "{urn:u}a" })).toThrow(
      'There is no global element named "{urn:u}a"',
    );
    expect(() => validDocument({})).toThrow(TypeError);
  });

  it("keeps to maxDepth", () => {
    const documents = sample(validDocument(compiled(RECURSIVE), { maxDepth: 3 }));
    expect(["*/*/*", "*/*/*/*"].map((path) => documents.some((each) => count(path, each)))).toEqual(
      [true, false],
    );
    expect(() => validDocument(compiled(RECURSIVE), { maxDepth: 1 })).toThrow(
      "maxDepth is 1, but r needs 2 levels",
    );
    expect(() => validDocument(compiled(RECURSIVE), { maxDepth: 1.5 })).toThrow(RangeError);
  });

  it("reaches the far corners of a wide schema with small documents", () => {
    const level = (at) =>
      complex(
        `L${at}`,
        seq(
          Array.from({ length: 30 }, (_, n) =>
            el(`e${at}-${n}`, n === 7 && at < 6 ? `L${at + 1}` : "xs:int", OPTIONAL),
          ).join(""),
        ),
      );
    const documents = sample(
      validDocument(compiled(el("r", "L0") + [0, 1, 2, 3, 4, 5, 6].map(level).join(""))),
    );
    const names = new Set(
      documents.flatMap((each) =>
        xpath("//*")
          .elements(each)
          .map(({ name }) => name.localName),
      ),
    );
    expect(names.size).toBeGreaterThan(200);
    expect(Math.max(...documents.map((each) => count("//*", each)))).toBeLessThan(200);
  });

  it("shrinks a key together with its references", () => {
    const document = smallest(validDocument(compiled(KEYED)), (each) => count("r/use", each) > 0);
    expect(toXml(document)).toMatch(/^<r><part n="(\d)"\/><use>\1<\/use><\/r>$/);
  });

  it.each([
    ["r must hold itself without end", root(seq('<xs:element ref="r"/>'))],
    ["r is abstract", el("r", "xs:int", 'abstract="true"')],
    ["r needs an element that nothing can stand for", root(choice(""))],
    ["no value was found for r", typed("xs:int", { pattern: "[a-z]+" })],
    [
      "no value was found for the attribute a of r",
      simple("T", restriction("xs:string", facets({ pattern: "aa", length: 3 }))) +
        root(attr("a", "T", 'use="required"')),
    ],
    [
      "No document was found",
      KEYED.replaceAll("xs:int", "xs:boolean").replace(
        'maxOccurs="unbounded"',
        'minOccurs="3" maxOccurs="3"',
      ),
    ],
    [
      "The smallest document has over 100000 elements",
      root(seq(el("a", "xs:int", 'minOccurs="9999999" maxOccurs="unbounded"'))),
    ],
    ["The schema has no global element or type", ""],
  ])("says: %s", (reason, body) => {
    expect(() => sample(validDocument(compiled(body)))).toThrow(
      expect.objectContaining({ name: "XmlError", reason: expect.stringContaining(reason) }),
    );
  });
});

describe("invalidDocument", () => {
  const text = schema(
    root(
      seq(el("a", "T") + el("b", "xs:date", 'maxOccurs="2"')) + attr("c", "T", 'use="required"'),
    ) + simple("T", restriction("xs:int", facets({ maxInclusive: 100 }))),
  );
  const cases = sample(invalidDocument(compileSchema(text)), 600);

  it("gives what libxml2 refuses", () => {
    expect(cases.filter(({ document }) => complaints(text, toXml(document)) === "")).toEqual([]);
  });

  it.each([
    "/r/a was dropped",
    "/r/a was doubled",
    '/r/a was given the text "101"',
    '/r lost its attribute "c"',
    '/r had its attribute "c" set to "101"',
    "/r had its last child moved to the front",
    "/r/b[2] was made nil",
    '/r/b was renamed "stray"',
  ])("says: %s", (reason) => {
    expect(cases.map((each) => each.reason)).toContain(reason);
  });

  it("can spoil the name of an entity", () => {
    const reasons = sample(invalidDocument(compiled(root(attr("e", "xs:ENTITY"))))).map(
      ({ reason }) => reason,
    );
    expect(reasons).toContain('/r had its attribute "e" set to "not valid"');
  });

  it("finds a slip where almost anything goes", () => {
    const reasons = sample(invalidDocument(compiled('<xs:element name="r"/>'))).map(
      ({ reason }) => reason,
    );
    expect(reasons).toContain('/r was renamed "stray"');
  });
});

describe("validValue", () => {
  const { attribute, element, restricted, xs } = bind;

  it("gives every shape of a field", () => {
    const binding = element("r", {
      a: attribute("a", xs.int).optional(),
      b: element("b", xs.string).nillable().many(),
      c: element("c", xs.dateTime),
    });
    const values = sample(validValue(binding));
    for (const value of values) expect(binding.decode(binding.encode(value))).toEqual(value);
    expect(new Set(values.map(({ a }) => typeof a))).toEqual(new Set(["number", "undefined"]));
    expect(values.flatMap(({ b }) => b)).toEqual(expect.arrayContaining([null, ""]));
    expect(values.map(({ b }) => b.length)).toEqual(expect.arrayContaining([0, 1, 3]));
    expect(smallest(validValue(binding), ({ b }) => b.length > 1)).toMatchObject({
      b: { length: 2 },
    });
  });

  it("keeps the facets that a binding declares", () => {
    const code = restricted(xs.string, { pattern: "[A-Z]{3}-\\d+", maxLength: 8 });
    for (const value of sample(validValue(element("r", code)))) {
      expect(value).toMatch(/^[A-Z]{3}-\p{Nd}{1,4}$/u);
    }
  });

  it("tries given texts on a type of the user's own", () => {
    const colour = {
      name: "colour",
      decode: (text) => (/^#[0-9a-f]{6}$/.test(text) ? text : undefined),
      encode: (value) => value,
    };
    expect(() => validValue(element("r", colour))).toThrow("no value was found for r");
    expect(
      new Set(sample(validValue(element("r", colour), { texts: ["#ffffff", "red", "#000000"] }))),
    ).toEqual(new Set(["#ffffff", "#000000"]));
  });
});
