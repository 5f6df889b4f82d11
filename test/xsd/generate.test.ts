import { describe, expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { errorOf } from "../support.js";
import {
  alsoCompile,
  attr,
  choice,
  complex,
  derived,
  doc,
  el,
  extension,
  generated,
  inNamespace,
  itCompilesThemAll,
  MANY,
  oneOf,
  OPTIONAL,
  restriction,
  root,
  schema,
  seq,
  simple,
  sourceOf,
  withText,
  wsdl,
  XSI,
} from "./support.js";

const [A, B, C, D] = ["a", "b", "c", "d"].map((name) => el(name));
const tagged = (type, value) => ({ type, value });
const group = (name, body) => `<xs:group name="${name}">${body}</xs:group>`;
const attributeGroup = (name, body) =>
  `<xs:attributeGroup name="${name}">${body}</xs:attributeGroup>`;
const ref = (name, rest = "") => `<xs:element ref="${name}" ${rest}/>`;
const all = (body, rest = "") => `<xs:all ${rest}>${body}</xs:all>`;
const include = (address) => `<xs:include schemaLocation="${address}"/>`;
const imported = (uri, address) => `<xs:import namespace="${uri}" schemaLocation="${address}"/>`;
/** `ab` is `<r><a>1</a><b>2</b></r>`. */
const holding = (letters) =>
  `<r>${Array.from(letters, (name, at) => `<${name}>${at + 1}</${name}>`).join("")}</r>`;

describe("content models", () => {
  it.each([
    ["a sequence", seq(A + B), "ab", { a: 1, b: 2 }],
    ["nothing", "", "", {}],
    ["an absent element", seq(el("a", "xs:int", OPTIONAL) + B), "b", { b: 1 }],
    ["one of many", seq(el("a", "xs:int", MANY)), "a", { a: [1] }],
    ["none of many", seq(el("a", "xs:int", MANY)), "", { a: [] }],
    ["a sequence in a sequence", seq(A + seq(B + C)), "abc", { a: 1, b: 2, c: 3 }],
    ["one name twice", seq(A + B + A), "aba", { a: 1, b: 2, a2: 3 }],
    ["an optional sequence", seq(A + B, OPTIONAL), "ab", { aAndB: { a: 1, b: 2 } }],
    [
      "a repeating sequence",
      seq(A + B, MANY),
      "abab",
      {
        aAndB: [
          { a: 1, b: 2 },
          { a: 3, b: 4 },
        ],
      },
    ],
    ["a repeating sequence of one", seq(A, MANY), "aa", { a: [1, 2] }],
    [
      "pairs",
      seq(el("a", "xs:int", 'minOccurs="2" maxOccurs="2"'), MANY),
      "aaaa",
      { a: [{ a: [1, 2] }, { a: [3, 4] }] },
    ],
    ["a choice", choice(A + B), "b", { aOrB: tagged("b", 1) }],
    ["a long choice", choice(A + B + choice(C + D)), "d", { aChoice: tagged("d", 1) }],
    [
      "a repeating choice",
      choice(el("a", "xs:int", MANY) + B, MANY),
      "aba",
      { aOrB: [tagged("a", 1), tagged("b", 2), tagged("a", 3)] },
    ],
    [
      "a choice of an array",
      choice(el("a", "xs:int", 'maxOccurs="3"') + B),
      "aa",
      { aOrB: tagged("a", [1, 2]) },
    ],
    [
      "a choice of a sequence",
      choice(seq(A + B) + C),
      "ab",
      { aAndBOrC: tagged("aAndB", { a: 1, b: 2 }) },
    ],
    ["a choice that may be empty", choice(A + B + seq("")), "", {}],
    ["empty groups", seq(seq("") + choice("", OPTIONAL) + A), "a", { a: 1 }],
    [
      "an element that cannot occur",
      seq(el("a", "Missing", 'minOccurs="0" maxOccurs="0"') + B),
      "b",
      { b: 1 },
    ],
    ["xs:all", all(A + B + el("c", "xs:int", OPTIONAL)), "ba", { a: 2, b: 1 }],
    ["an optional xs:all", all(A + B, OPTIONAL), "ba", { a: 2, b: 1 }],
    ["an absent xs:all", all(A + B, OPTIONAL), "", {}],
  ])("reads %s", (_, model, letters, value) => {
    expect(generated(root(model)).read(holding(letters))).toEqual(value);
  });

  it.each([
    ["the wrong order", seq(A + B), "ba"],
    ["too few", seq(el("a", "xs:int", 'minOccurs="2" maxOccurs="3"')), "a"],
    ["too many", seq(el("a", "xs:int", 'maxOccurs="2"')), "aaa"],
    ["both alternatives", choice(A + B), "ab"],
    ["a choice of nothing", choice(""), ""],
    ["one twice in xs:all", all(A + B), "aba"],
    ["one missing from xs:all", all(A + B), "b"],
  ])("refuses %s", (_, model, letters) => {
    const { read } = generated(root(model));
    expect(errorOf(() => read(holding(letters))).message).toMatch(/^At \/r/);
  });

  it("spreads a group that occurs once, and names a field after one that repeats", () => {
    const groups = group("pair", seq(A + B)) + group("either", choice(C + D));
    const { read } = generated(
      groups + root(seq(`<xs:group ref="pair"/><xs:group ref="either" ${MANY}/>`)),
    );
    expect(read(holding("abd"))).toEqual({ a: 1, b: 2, either: [tagged("d", 3)] });
  });

  it("reads xs:all from a group", () => {
    const { read } = generated(group("g", all(A + B)) + root('<xs:group ref="g"/>'));
    expect(read(holding("ba"))).toEqual({ a: 2, b: 1 });
  });

  it("follows a group that holds itself by way of an element", () => {
    const inner = `<xs:element name="a" ${OPTIONAL}><xs:complexType><xs:group ref="g"/></xs:complexType></xs:element>`;
    const { read } = generated(group("g", seq(inner)) + root('<xs:group ref="g"/>'));
    expect(read("<r><a><a/></a></r>")).toEqual({ a: { a: {} } });
  });

  it("keeps mixed content in order", () => {
    const { read } = generated(root(seq(A + choice(A + B, MANY)), 'mixed="true"'));
    expect(read("<r>x<a>1</a> <b>2</b></r>").content).toEqual([
      tagged("#text", "x"),
      tagged("a", 1),
      tagged("#text", " "),
      tagged("b", 2),
    ]);
  });

  it.each(['<xs:element name="r"/>', el("r", "xs:anyType"), el("r", "xs:anySimpleType")])(
    "keeps %s whole",
    (declaration) => {
      expect(generated(declaration).read("<r>007</r>").text()).toBe("007");
    },
  );

  it.each([
    ["##any", ["", "urn:t", "urn:o"]],
    ["##other", ["urn:o"]],
    ["##local", [""]],
    ["##targetNamespace urn:o", ["urn:t", "urn:o"]],
  ])("gives a wildcard the namespaces %s", (namespace, taken) => {
    const { exports } = generated({
      main: inNamespace("urn:t", root(seq(`<xs:any namespace="${namespace}"/>`))),
    });
    const takes = (uri) =>
      !exports.r["~standard"].validate(parseXml(`<r xmlns="urn:t"><x xmlns="${uri}"/></r>`)).issues;
    expect(["", "urn:t", "urn:o"].filter(takes)).toEqual(taken);
  });
});

describe("elements and attributes", () => {
  it("tells absent, empty, nil and default apart", () => {
    const { read } = generated(
      root(
        seq(
          el("a", "xs:string", `${MANY} nillable="true"`) +
            el("b", "xs:int", `${OPTIONAL} default="5"`),
        ),
      ),
    );
    expect(read(`<r ${XSI}><a/><a xsi:nil="true"/><b/></r>`)).toEqual({ a: ["", null], b: 5 });
    expect(read("<r/>")).toEqual({ a: [] });
  });

  it("keeps the attributes of a nil element, inherited ones too", () => {
    const types =
      complex("Base", attr("id")) +
      complex("T", derived(extension("Base"))) +
      complex("Bare", seq(A));
    const { read } = generated(
      types + root(seq(el("a", "T", 'nillable="1"') + el("b", "Bare", 'nillable="1"'))),
    );
    expect(read(`<r ${XSI}><a id="1" xsi:nil="true"/><b xsi:nil="true"/></r>`)).toEqual({
      a: { $nil: true, id: 1 },
      b: null,
    });
  });

  it("gives text beside attributes its default", () => {
    const { read } = generated(
      complex("T", withText(extension("xs:int", attr("unit")))) + el("r", "T", 'default="3"'),
    );
    expect(read('<r unit="1"/>')).toEqual({ unit: 1, value: 3 });
  });

  it("takes a subtype for an element whose text has a default", () => {
    const types =
      complex("T", withText(extension("xs:int"))) +
      complex("U", withText(extension("T", attr("v"))));
    const { read } = generated(types + el("r", "T", 'default="3"'));
    expect(read(`<r ${XSI} xsi:type="U" v="1">2</r>`)).toEqual({ $type: "U", v: 1, value: 2 });
  });

  it("writes a fixed element as the schema spells it", () => {
    const { r } = generated(el("r", "xs:double", 'fixed="1.0"')).exports;
    expect(toXml(r.encode(r.decode(parseXml("<r>1.0</r>"))))).toContain("<r>1.0</r>");
  });

  it("reads required, optional, default, fixed, untyped and global attributes", () => {
    const uses =
      attr("a", "xs:int", 'use="required"') +
      attr("b") +
      attr("c", "xs:boolean", 'default="1"') +
      attr("d", "xs:token", 'fixed="x"') +
      '<xs:attribute name="e"/><xs:attribute ref="f"/>';
    const { read, source } = generated(attr("f", "xs:long", 'default="6"') + root(uses));
    expect(read('<r a="1" e="05"/>')).toEqual({ a: 1, c: true, d: "x", e: "05", f: 6n });
    expect(errorOf(() => read("<r/>")).message).toContain("attribute a");
    expect(errorOf(() => read('<r a="1" d="y"/>')).message).toContain('"x"');
    expect(source).toContain('By default "1".');
    expect(source).toContain('Always "x".');
  });

  it("follows attribute groups, and takes what all their wildcards take", () => {
    const groups =
      attributeGroup("inner", `${attr("a")}<xs:anyAttribute namespace="urn:x urn:y"/>`) +
      attributeGroup("outer", `<xs:attributeGroup ref="inner"/>${attr("b")}`);
    const { read } = generated(
      groups + root('<xs:attributeGroup ref="outer"/><xs:anyAttribute namespace="urn:y urn:z"/>'),
    );
    expect(read('<r a="1" b="2" xmlns:y="urn:y" y:c="3"/>')).toEqual({
      a: 1,
      b: 2,
      otherAttributes: { "{urn:y}c": "3" },
    });
    expect(errorOf(() => read('<r xmlns:x="urn:x" x:c="3"/>')).message).toContain("{urn:x}c");
  });

  it("knows XML's own attributes without their schema", () => {
    const uses = ["lang", "space", "base", "id"].map((name) => `<xs:attribute ref="xml:${name}"/>`);
    const { read } = generated(
      imported("http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2001/xml.xsd") +
        root(`${uses.join("")}<xs:attribute ${XSI} ref="xsi:type"/>`),
    );
    expect(read('<r xml:lang="" xml:space="preserve" xml:base="a/" xml:id="i"/>')).toEqual({
      lang: "",
      space: "preserve",
      base: "a/",
      id: "i",
    });
  });

  it("qualifies local names as their form says", () => {
    const body = root(
      seq(A + el("b", "xs:int", 'form="qualified"')) +
        attr("c") +
        attr("d", "xs:int", 'form="unqualified"'),
    );
    const { read } = generated({
      main: schema(body, 'targetNamespace="urn:t" attributeFormDefault="qualified"'),
    });
    expect(read('<p:r xmlns:p="urn:t" p:c="3" d="4"><a>1</a><p:b>2</p:b></p:r>')).toEqual({
      a: 1,
      b: 2,
      c: 3,
      d: 4,
    });
  });
});

describe("derivation", () => {
  const BASE = complex("Base", seq(el("a", "xs:int", OPTIONAL)) + attr("x") + attr("y"));
  const MORE = complex("More", derived(extension("Base", seq(B) + attr("z"))));

  it("writes an extension after its base, and as an interface that extends it", () => {
    const { exports, source } = generated(BASE + MORE + el("r", "More"));
    expect(toXml(exports.r.encode({ b: 2, z: 3, a: 1 }))).toContain(
      '<r z="3"><a>1</a><b>2</b></r>',
    );
    expect(source).toContain("export interface More extends Base {");
  });

  it("gives a restriction its own elements, and the attributes that it does not prohibit", () => {
    const less = complex(
      "Less",
      derived(restriction("Base", `${seq(A)}<xs:attribute name="y" use="prohibited"/>`)),
    );
    const { read } = generated(BASE + less + el("r", "Less"));
    expect(read('<r x="2"><a>1</a></r>')).toEqual({ a: 1, x: 2 });
    expect(errorOf(() => read("<r/>")).message).toMatch(/Expected.* a\b/);
    expect(errorOf(() => read('<r y="2"><a>1</a></r>')).message).toContain("attribute y");
  });

  it("tags subtypes at any remove", () => {
    const { read, source } = generated(
      BASE + MORE + complex("Most", derived(extension("More", seq(C)))) + el("r", "Base"),
    );
    expect(read("<r/>")).toEqual({});
    expect(read(`<r ${XSI} xsi:type="Most"><b>1</b><c>2</c></r>`)).toEqual({
      $type: "Most",
      b: 1,
      c: 2,
    });
    alsoCompile(
      source,
      `export const c = (value: r): number => (value.$type === "Most" ? value.c : 0);
      // @ts-expect-error More needs b.
      r.encode({ $type: "More" });`,
    );
  });

  it("needs a subtype for an abstract type", () => {
    const { read, exports } = generated(
      complex("Base", "", 'abstract="true"') + MORE + el("r", "Base"),
    );
    expect(read(`<r ${XSI} xsi:type="More"><b>1</b></r>`)).toEqual({ $type: "More", b: 1 });
    expect(errorOf(() => read("<r/>")).message).toContain("abstract");
    expect(errorOf(() => exports.r.encode({})).message).toContain("abstract");
  });

  it("extends and restricts simple content", () => {
    const types =
      complex("Code", withText(extension("xs:token", attr("list")))) +
      complex("Dated", withText(extension("Code", attr("value")))) +
      complex("Few", withText(restriction("Dated", oneOf("x", "y"))));
    const { read } = generated(types + el("r", "Few"));
    expect(read('<r list="1" value="2"> x </r>')).toEqual({ list: 1, value: 2, text: "x" });
    expect(errorOf(() => read("<r>z</r>")).message).toContain('"x", "y"');
  });

  it("restricts mixed content to a simple type", () => {
    const inner = `<xs:simpleType>${restriction("xs:int")}</xs:simpleType>`;
    const { read } = generated(
      complex("Free", "", 'mixed="true"') + root(withText(restriction("Free", inner))),
    );
    expect(read("<r>1</r>")).toEqual({ value: 1 });
  });

  it("adds to mixed content", () => {
    const more = `<xs:complexContent mixed="true">${extension("Text", seq(B))}</xs:complexContent>`;
    const { read } = generated(complex("Text", seq(A), 'mixed="true"') + root(more));
    expect(read("<r><a>1</a>x<b>2</b></r>").content).toEqual([
      tagged("a", 1),
      tagged("#text", "x"),
      tagged("b", 2),
    ]);
  });

  it("extends and restricts anyType", () => {
    const open = generated(root(derived(extension("xs:anyType", attr("a"))))).read(
      '<r a="1" b="2">x<y/></r>',
    );
    expect(open).toMatchObject({
      a: 1,
      otherAttributes: { b: "2" },
      content: [{ value: "x" }, { type: "any" }],
    });
    expect(generated(root(derived(restriction("xs:anyType", seq(A))))).read(holding("a"))).toEqual({
      a: 1,
    });
  });

  it.each([
    ["##other", "##local", 'c="1"'],
    ["##other", "urn:x", 'xmlns:y="urn:y" y:c="1"'],
    ["urn:y", "urn:x", 'xmlns:y="urn:y" y:c="1"'],
  ])(
    "takes what the wildcard %s of a base or %s of its extension takes",
    (first, second, given) => {
      const any = (namespace) => `<xs:anyAttribute namespace="${namespace}"/>`;
      const { read } = generated(
        complex("Base", any(first)) + root(derived(extension("Base", any(second)))),
      );
      expect(Object.values(read(`<r ${given}/>`).otherAttributes)).toEqual(["1"]);
    },
  );

  it("makes a tagged union of a substitution group, less its abstract members", () => {
    const members =
      el("head", "xs:int", 'abstract="true"') +
      '<xs:element name="a" substitutionGroup="head"/>' +
      el("b", "xs:byte", 'substitutionGroup="a"');
    const { read } = generated(members + root(seq(ref("head", MANY))));
    expect(read(holding("ba"))).toEqual({ head: [tagged("b", 1), tagged("a", 2)] });
    expect(errorOf(() => read("<r><head>1</head></r>")).message).toContain("head");
  });
});

describe("a type that only renames another, as most of UBL's do", () => {
  const types =
    complex("Base", withText(extension("xs:int", attr("unit")))) +
    complex("Mass", withText(extension("t:Base")));
  const moduleWith = (more) => generated({ "main.xsd": inNamespace("urn:t", types + more) });
  const mass = el("mass", "t:Mass");
  const inT = (name, rest = "") => `<${name} xmlns="urn:t" ${XSI} unit="1" ${rest}>2</${name}>`;

  it("is written inside the one element that has it, and keeps its name", () => {
    const { source, exports, read } = moduleWith(mass);
    expect(exports.Mass).toBeUndefined();
    expect(source).toContain("export interface Mass extends Base {}");
    expect(read(inT("mass"))).toEqual({ unit: 1, value: 2 });
    expect(read(inT("mass", 'xsi:type="Mass"'))).toEqual({ $type: "Mass", unit: 1, value: 2 });
  });

  it.each([
    ["no element", el("other", "t:Base"), inT("other")],
    ["two elements", mass + el("other", "t:Mass"), inT("other")],
    ["a local element", root(seq(mass)), `<r xmlns="urn:t">${inT("mass")}</r>`],
    ["an element with a default", el("mass", "t:Mass", 'default="2"'), inT("mass")],
    ["a substitute", `${mass}<xs:element name="other" substitutionGroup="t:mass"/>`, inT("other")],
    ["xsi:type", mass + el("other", "t:Base"), inT("other", 'xsi:type="Mass"')],
    ["an anonymous heir", mass + root(withText(extension("t:Mass"))), inT("r")],
  ])("is exported when it is used by %s", (_, more, document) => {
    const { exports, read } = moduleWith(more);
    const value = read(document);
    expect(exports.Mass).toBeDefined();
    expect(value.mass ?? value).toMatchObject({ unit: 1, value: 2 });
  });
});

describe("simple types", () => {
  const list = (item) => `<xs:list itemType="${item}"/>`;
  const union = (members, body = "") => `<xs:union memberTypes="${members}">${body}</xs:union>`;
  const anonymous = (body) => `<xs:simpleType>${body}</xs:simpleType>`;
  const PATTERN = '<xs:pattern value="\\d{3}"/>';

  it.each([
    [restriction("xs:string"), "007", "007"],
    [restriction("xs:decimal"), "4000.00", "4000.00"],
    [restriction("xs:integer"), "12345678901234567890", 12345678901234567890n],
    [restriction("xs:negativeInteger"), "-1", -1n],
    [restriction("xs:dateTime"), "2001-02-03T04:05:06", "2001-02-03T04:05:06"],
    [restriction("xs:date"), "2001-02-03+01:00", "2001-02-03+01:00"],
    [restriction("xs:hexBinary"), "0aFF", Uint8Array.of(10, 255)],
    [restriction("xs:NMTOKENS"), "a b", ["a", "b"]],
    [restriction("xs:anySimpleType"), " 1", " 1"],
    [restriction("xs:int", PATTERN), "007", "007"],
    [restriction("xs:string", '<xs:whiteSpace value="collapse"/>'), " a  b ", "a b"],
    [restriction("xs:string", '<xs:whiteSpace value="replace"/>'), "a\tb ", "a b "],
    [restriction("xs:int", oneOf(1, -2)), "-02", -2],
    [restriction("xs:long", oneOf(1, -2)), "1", 1n],
    [restriction("xs:double", oneOf("INF", "NaN", "-0")), "INF", Infinity],
    [restriction("xs:decimal", oneOf("1.0", "2")), "1.0", "1.0"],
    [restriction("xs:hexBinary", oneOf("0A")), "0a", Uint8Array.of(10)],
    [restriction("xs:NMTOKENS", oneOf("a b")), "a  b", ["a", "b"]],
    [
      restriction("xs:QName", oneOf("xml:lang")),
      "xml:lang",
      expect.objectContaining({ localName: "lang" }),
    ],
    [restriction("xs:string", oneOf(..."abcdefghijklmnop")), "p", "p"],
    [
      `<xs:restriction>${anonymous(list("xs:int"))}${oneOf("1 2")}</xs:restriction>`,
      "1 2",
      Int32Array.of(1, 2),
    ],
    [list("xs:double"), "1 2.5", Float64Array.of(1, 2.5)],
    [list("xs:boolean"), "1 false", [true, false]],
    [list("xs:dateTime"), "2001-02-03T04:05:06Z", ["2001-02-03T04:05:06Z"]],
    [`<xs:list>${anonymous(restriction("xs:int", oneOf(1, 2)))}</xs:list>`, "2 1", [2, 1]],
    [`<xs:list>${anonymous(union("xs:int xs:token"))}</xs:list>`, "1 a", [1, "a"]],
    [union("xs:int xs:boolean"), "true", true],
    [union("xs:int", anonymous(restriction("xs:string", oneOf(..."abcdefghijklmnop")))), "a", "a"],
    [
      union(
        "",
        anonymous(restriction("xs:int", '<xs:maxInclusive value="5"/>')) +
          anonymous(restriction("xs:string")),
      ),
      "007",
      "007",
    ],
  ])("reads %s", (body, text, value) => {
    expect(generated(simple("T", body) + el("r", "T")).read(`<r>${text}</r>`)).toEqual(value);
  });

  it.each([
    ["xs:QName", "xml:lang", expect.objectContaining({ localName: "lang" })],
    ["xs:base64Binary", "AQI=", Uint8Array.of(1, 2)],
    ["xs:NMTOKENS", "a b", ["a", "b"]],
    ["xs:float", "-INF", -Infinity],
    ["xs:string", "", ""],
  ])("writes a default of %s", (type, text, value) => {
    expect(generated(root(attr("a", type, `default="${text}"`))).read("<r/>").a).toEqual(value);
  });

  it("makes an enumeration a union of literals", () => {
    const { source, read } = generated(
      simple("Size", restriction("xs:string", oneOf("S", "M"))) + el("r", "Size"),
    );
    expect(source).toContain('export type Size = "S" | "M";');
    expect(errorOf(() => read("<r>L</r>")).message).toContain('"L"');
  });
});

describe("several files", () => {
  it("follows includes, which may lead back", () => {
    const { read } = generated({
      main: inNamespace("urn:t", include("part") + el("r", "t:T")),
      part: inNamespace("urn:t", include("main") + complex("T", seq(A))),
    });
    expect(read('<r xmlns="urn:t"><a>1</a></r>')).toEqual({ a: 1 });
  });

  it("gives a chameleon the namespace of each schema that includes it", () => {
    const { read } = generated({
      main: inNamespace("urn:t", include("part") + imported("urn:o", "other")),
      other: inNamespace("urn:o", include("part")),
      part: schema(A + root(seq(ref("a")))),
    });
    for (const uri of ["urn:t", "urn:o"]) {
      expect(read(`<r xmlns="${uri}"><a>1</a></r>`)).toEqual({ a: 1 });
    }
  });

  it("follows imports, and minds no missing one that nothing needs", () => {
    const { read } = generated({
      main: inNamespace(
        "urn:t",
        imported("urn:o", "other") +
          imported("urn:m", "missing") +
          root(seq(ref("o:a", 'xmlns:o="urn:o"'))),
      ),
      other: inNamespace("urn:o", A),
    });
    expect(read('<r xmlns="urn:t"><a xmlns="urn:o">1</a></r>')).toEqual({ a: 1 });
  });

  it("redefines types and groups, wherever they are used", () => {
    const redefinitions =
      complex("T", derived(extension("T", seq(C)))) +
      group("g", seq(`<xs:group ref="g"/>${B}`)) +
      attributeGroup("h", `<xs:attributeGroup ref="h"/>${attr("y", "S")}`) +
      simple("S", restriction("S", oneOf(5)));
    const { read } = generated({
      main: schema(
        `<xs:redefine schemaLocation="old">${redefinitions}</xs:redefine>${include("copy")}`,
      ),
      old: schema(
        el("r", "T") +
          complex("T", '<xs:group ref="g"/><xs:attributeGroup ref="h"/>') +
          group("g", seq(A)) +
          attributeGroup("h", attr("x")) +
          simple("S", restriction("xs:int")),
      ),
      copy: schema(group("g", seq(A))),
    });
    expect(read('<r x="4" y="5"><a>1</a><b>2</b><c>3</c></r>')).toEqual({
      a: 1,
      b: 2,
      c: 3,
      x: 4,
      y: 5,
    });
    expect(errorOf(() => read('<r y="6"/>')).message).toContain('"6"');
  });

  it("takes two copies of one definition, whatever their prefixes", () => {
    const { read } = generated({
      main: inNamespace(
        "urn:t",
        include("copy") + simple("T", restriction("xs:int")) + el("r", "t:T"),
      ),
      copy: inNamespace("urn:t", el("r", "q1:T"), "q1"),
    });
    expect(read('<r xmlns="urn:t">1</r>')).toBe(1);
  });

  it("reads the schemas in a WSDL, and in those that it imports", () => {
    const first = schema(
      `<xs:import namespace="urn:o"/>${el("r", "o:T")}`,
      'targetNamespace="urn:t"',
    );
    const { read } = generated({
      main: wsdl('<import namespace="urn:w" location="types"/>'),
      types: wsdl(
        `<types xmlns:o="urn:o">${first}${inNamespace("urn:o", complex("T", seq(A)))}</types>`,
      ),
    });
    expect(read('<r xmlns="urn:t"><a xmlns="urn:o">1</a></r>')).toEqual({ a: 1 });
  });

  it("does not take an example in an annotation for a schema", () => {
    const { exports } = generated(doc(schema(el("r", "xs:string") + B)) + el("r"));
    expect(Object.keys(exports)).toEqual(["r"]);
  });
});

describe("roots", () => {
  const files = {
    main: inNamespace(
      "urn:t",
      complex("r", seq(ref("t:a"))) + complex("U", "") + el("r", "t:r") + A + el("b", "t:U"),
    ),
  };

  it.each(["r", "{urn:t}r"])("keeps only what %s reaches, under the same names", (name) => {
    expect(Object.keys(generated(files, [name]).exports).sort()).toEqual(["a", "r", "rType"]);
    expect(Object.keys(generated(files).exports).sort()).toEqual(["U", "a", "b", "r", "rType"]);
  });

  it("keeps, with no root, types that no element has", () => {
    const { exports } = generated(complex("T", seq(A)) + simple("S", restriction("xs:int")));
    expect(Object.keys(exports).sort()).toEqual(["S", "T"]);
  });

  it("refuses a root that is not there", () => {
    expect(errorOf(() => sourceOf(files, ["{urn:o}r"])).message).toContain(
      'no global element named "{urn:o}r"',
    );
  });

  it("writes an empty module for an empty schema", () => {
    expect(generated('<xs:notation name="n" public="p"/>').source).toContain("export {};");
  });
});

describe("names and text", () => {
  it("makes identifiers of any names", () => {
    const names =
      "class default xs element Record Uint8Array XmlBuffer undefined NaN __proto__ constructor toString Symbol Array Partial unit-price unitPrice unit.price größe שם _ _1 a·b".split(
        " ",
      );
    const declarations = names.map(
      (name) => el(name, name) + complex(name, attr(name, "xs:hexBinary") + "<xs:anyAttribute/>"),
    );
    const { read, exports } = generated(
      declarations.join("") + root(seq(names.map((name) => ref(name)).join(""))),
    );
    const value = read(`<r>${names.map((name) => `<${name} ${name}="01"/>`).join("")}</r>`);
    expect(Object.keys(value)).toEqual(names);
    expect(Object.keys(exports)).toHaveLength(2 * names.length + 2);
    expect(exports.unitPrice.name.localName).toBe("unitPrice");
  });

  it("lets an optional field have the name of something that all objects inherit", () => {
    const { source, read } = generated(
      root(seq(el("constructor", "xs:int", OPTIONAL)) + attr("valueOf")),
    );
    expect(Object.keys(read("<r/>"))).toEqual([]);
    expect(source).toContain("constructor?: number");
  });

  it("settles a clash between namespaces by the prefix, and one of fields by the kind", () => {
    const { exports, read } = generated({
      main: inNamespace(
        "urn:t",
        imported("urn:o", "other") +
          A +
          root(seq(ref("t:a") + ref("o:a", 'xmlns:o="urn:o"')) + attr("a")),
      ),
      other: inNamespace("urn:o", A, "o"),
    });
    expect([exports.a, exports.oA].map(({ name }) => name.namespaceURI)).toEqual([
      "urn:t",
      "urn:o",
    ]);
    expect(read('<r xmlns="urn:t" a="3"><a>1</a><a xmlns="urn:o">2</a></r>')).toEqual({
      a: 1,
      a2: 2,
      aAttribute: 3,
    });
  });

  it("tags subtypes of one name apart", () => {
    const heir = (body) => complex("T", derived(extension("t:T", seq(body))), 'xmlns:t="urn:t"');
    const { read } = generated({
      main: inNamespace("urn:t", imported("urn:o", "other") + complex("T", "") + el("r", "t:T")),
      other: inNamespace("urn:o", heir(A), "o"),
    });
    expect(read(`<r xmlns="urn:t" xmlns:o="urn:o" ${XSI} xsi:type="o:T"><o:a>1</o:a></r>`)).toEqual(
      { $type: "TType", a: 1 },
    );
  });

  it("writes documentation as comments", () => {
    const { source } = generated(
      simple(
        "S",
        doc("Of a simple type.") +
          restriction(
            "xs:string",
            `<xs:enumeration value="x">${doc("Of a value.")}</xs:enumeration>`,
          ),
      ) +
        complex(
          "T",
          doc("Of a <b>complex</b>\n <![CDATA[type.]]>") +
            seq(
              `<xs:element name="a" type="S">${doc("Of a field.")}</xs:element>` +
                choice(`<xs:element name="b">${doc("Of an alternative.")}</xs:element>${C}`),
            ) +
            `<xs:attribute name="d">${doc("Of an attribute.")}</xs:attribute>`,
        ) +
        `<xs:element name="r" type="T">${doc("word ".repeat(60))}</xs:element>`,
    );
    for (const [text, next] of [
      ["a simple type", "export type S"],
      ["a value", '"x"'],
      ["a complex type", "export interface T"],
      ["a field", "a: S"],
      ["an alternative", "value"],
      ["an attribute", "d"],
    ]) {
      expect(source).toMatch(new RegExp(`/\\*\\* Of ${text}\\. \\*/\\s+${next}`));
    }
    expect(source.match(/word/g)).toHaveLength(60);
    expect(source.split("\n").filter((line) => line.length > 100)).toEqual([]);
  });

  it.each([
    "*/ export const leak = 1; /*",
    '"; export const leak = 1; "',
    "`${leak}` \\",
    "a\u2028b\u202ec\u0085",
    "@ts-expect-error @internal",
    "//# sourceMappingURL=x #__PURE__",
    "a | b",
    "$& $1",
    "</script>",
    "a \n b",
  ])("keeps %j as text", (text) => {
    const written = text.replace(/[^\w ]/g, (letter) => `&#${letter.charCodeAt(0)};`);
    const body =
      simple("S", doc(written) + restriction("xs:string", oneOf(written))) +
      root(
        doc(written) + seq(el("a", "t:S", MANY)) + attr("b", "xs:string", `default="${written}"`),
      );
    const { exports, source } = generated({
      main: inNamespace(`urn:${written.replace(/ |&#10;/g, "")}`, body),
    });
    expect(Object.keys(exports).sort()).toEqual(["RType", "S", "r"]);
    expect(exports.r.decode(exports.r.encode({ a: [text] }))).toEqual({ a: [text], b: text });
    expect(source).not.toMatch(/[\u2028\u0085]|\* @/);
  });
});

describe("the habits of real schemas", () => {
  it("reads a derived type that holds itself as nillable, as .NET writes", () => {
    const nillable = (name) => seq(el(name, "Node", `${OPTIONAL} nillable="true"`));
    const { read } = generated(
      complex("Base", nillable("first")) +
        complex("Node", derived(extension("Base", nillable("next")))) +
        el("r", "Node"),
    );
    expect(read(`<r ${XSI}><next><next xsi:nil="true"/></next></r>`)).toEqual({
      next: { next: null },
    });
  });

  it("reads a schema in a message, as in .NET's DataSet", () => {
    const { read } = generated(root(seq(`${ref("xs:schema")}<xs:any/>`)));
    expect(read(`<r>${schema("")}<rows/></r>`).schema.name.localName).toBe("schema");
  });

  it("reads an xsi:type that names a simple element's own type", () => {
    const { r } = generated(simple("S", restriction("xs:int")) + el("r", "S")).exports;
    const document = parseXml(`<r ${XSI} xsi:type="S">1</r>`);
    expect(r.decode(document)).toBe(1);
    expect(r.decode(document, { unknown: "skip" })).toBe(1);
  });

  it("reads mixed types that restrict each other, as in HL7", () => {
    const types =
      complex("ANY", attr("nullFlavor", "xs:token"), 'abstract="true"') +
      complex(
        "BIN",
        derived(extension("ANY", attr("representation", "xs:token", 'default="TXT"'))),
        'abstract="true" mixed="true"',
      ) +
      complex(
        "ED",
        derived(extension("BIN", seq(el("thumbnail", "ED", OPTIONAL)))),
        'mixed="true"',
      ) +
      complex(
        "ST",
        derived(
          restriction(
            "ED",
            seq(el("thumbnail", "ED", 'minOccurs="0" maxOccurs="0"')) +
              attr("representation", "xs:token", 'fixed="TXT"'),
          ),
        ),
        'mixed="true"',
      );
    expect(generated(types + el("r", "ANY")).read(`<r ${XSI} xsi:type="ST">x</r>`)).toEqual({
      $type: "ST",
      representation: "TXT",
      content: [tagged("#text", "x")],
    });
  });

  it("reads abstract heads that nothing stands for, as in KML and GML", () => {
    const heads =
      el("Simple", "xs:anySimpleType", 'abstract="true"') +
      '<xs:element name="Object" abstract="true"/>';
    const member = `<xs:element name="member"><xs:complexType>${seq(ref("Object"), OPTIONAL)}${attr("href")}</xs:complexType></xs:element>`;
    const { read } = generated(heads + root(seq(A + ref("Simple", MANY) + member)));
    expect(read('<r><a>1</a><member href="2"/></r>')).toEqual({ a: 1, member: { href: 2 } });
  });

  it("reads a nil fact with its context, as in XBRL", () => {
    const facts =
      '<xs:element name="item" abstract="true"/>' +
      complex(
        "Money",
        withText(extension("xs:decimal", attr("contextRef", "xs:IDREF", 'use="required"'))),
      ) +
      ["Assets", "Debts"]
        .map((name) => el(name, "Money", 'substitutionGroup="item" nillable="true"'))
        .join("");
    const { read } = generated(facts + root(choice(ref("item") + A, MANY)));
    expect(Object.values(read(`<r ${XSI}><Debts contextRef="c" xsi:nil="true"/></r>`))).toEqual([
      [tagged("Debts", { $nil: true, contextRef: "c" })],
    ]);
  });

  it("defines a large group once, however often it is used", () => {
    const six = (make) => [..."abcdef"].map((name) => make(name)).join("");
    const use = '<xs:group ref="inline"/><xs:attributeGroup ref="common"/>';
    const { source, read } = generated(
      group("inline", choice(six(el))) +
        attributeGroup(
          "common",
          six((name) => attr(name)),
        ) +
        complex("One", use) +
        ["Two", "Three"].map((name) => complex(name, use, 'mixed="true"')).join("") +
        complex("Clash", seq(A) + '<xs:attributeGroup ref="common"/>') +
        root(seq(el("one", "One") + el("two", "Two") + el("clash", "Clash"))),
    );
    expect(
      read('<r><one f="1"><b>2</b></one><two a="3">x</two><clash a="4"><a>5</a></clash></r>'),
    ).toEqual({
      one: { f: 1, inline: tagged("b", 2) },
      two: { a: 3, content: [tagged("#text", "x")] },
      clash: { a: 5, aAttribute: 4 },
    });
    expect(source.match(/attribute\("f"|element\("f"/g)).toHaveLength(4);
    expect(source).toContain("export interface One extends Common {\n  inline: InlineChoice;\n}");
  });

  it("knows XML's own group of attributes without its schema", () => {
    const { read } = generated(root('<xs:attributeGroup ref="xml:specialAttrs"/>'));
    expect(read('<r xml:lang="en" xml:id="x"/>')).toEqual({ lang: "en", id: "x" });
  });

  it("reads a choice whose branches share a later element, as in ISO 20022 and SAML", () => {
    const { read } = generated(root(choice(seq(A + el("b", "xs:int", OPTIONAL)) + B)));
    expect(read(holding("b"))).toEqual({ aAndBOrB: tagged("b", 1) });
  });

  it("encodes what it decodes, in the compiler's eyes", () => {
    const node = complex(
      "Node",
      seq(
        choice(
          el("node", "Node", 'nillable="true"') +
            el("bytes", "xs:hexBinary") +
            el("name", "xs:QName") +
            '<xs:any namespace="##other"/>',
          MANY,
        ) + el("tail", "Node", MANY),
      ) +
        attr("id") +
        "<xs:anyAttribute/>",
    );
    const { source, read } = generated(
      node + complex("Leaf", derived(extension("Node", attr("x")))) + el("r", "Node"),
    );
    expect(read("<r/>")).toEqual({ nodeChoice: [], tail: [] });
    alsoCompile(source, 'r.encode(r.decode(r.encode({ tail: [{ $type: "Leaf", x: 1 }] })));');
  });
});

itCompilesThemAll();
