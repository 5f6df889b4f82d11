import { describe, expect, it } from "vitest";
import { parseXml } from "xml-stream-buffer";
import { compileSchema, readSchema } from "xml-stream-buffer/xsd";
import { workspace } from "../cli/support.js";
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
  wsdl,
} from "./support.js";

const takes = (compiled, text) => compiled.problems(parseXml(text)).length === 0;
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join("");
const facet = (name, value, rest = "") => `<xs:${name} value="${value}" ${rest}/>`;
const all = (body, rest = "") => `<xs:all ${rest}>${body}</xs:all>`;
const any = (rest = "") => `<xs:any ${rest}/>`;
const narrowed = (base, own) =>
  `${complex("B", base)}\n${complex("D", derived(restriction("B", own)))}`;
const widened = (base, own, rest = "") =>
  `${complex("B", base, rest)}\n${complex("D", derived(extension("B", own)))}`;
const faceted = (base, facets) => `\n${simple("T", restriction(base, facets))}`;
const keyed = (body) => `\n<xs:element name="r">${body}</xs:element>`;
const KEY = '<xs:key name="K"><xs:selector xpath="a"/><xs:field xpath="."/></xs:key>';

describe("a schema that breaks the standard's rules", () => {
  it.each([
    [`\n<xs:element name="r" minOccurs="1"/>`, "cannot have the attribute minOccurs"],
    [`\n<xs:element name="r" nillable="yes"/>`, 'nillable cannot be "yes"'],
    [`\n<xs:element name="r" block="list"/>`, "block cannot be"],
    [`\n<xs:element name="r">x</xs:element>`, "cannot hold text"],
    [`<xs:element name="r" id="a"/>\n<xs:element name="s" id="a"/>`, "used twice"],
    [root(`${attr("a")}\n${seq("")}`), "xs:sequence cannot stand here"],
    ['\n<xs:simpleType name="T"/>', "ends too early"],
    [root('\n<xs:assert test="a"/>'), "no part of XML Schema 1.0"],
    [`${el("r")}\n${el("r")}`, "defined twice"],
    ["\n<xs:import/>", "its own namespace"],
    [`\n${el("r", "o:T", 'xmlns:o="urn:o"')}`, "does not import"],
    [`\n${el("r", "xs:int", 'default="1" fixed="1"')}`, "cannot go together"],
    [`\n${el("r", "xs:ID", 'default="a"')}`, "xs:ID cannot have a default"],
    [`\n${el("r", "xs:NOTATION")}`, "by way of an enumeration"],
    [`${complex("T", "")}\n${el("r", "T", 'default="a"')}`, "text alone"],
    [`${el("h")}\n${el("m", "xs:string", 'substitutionGroup="h"')}`, "cannot stand for h"],
    [root(`\n${attr("a", "xs:int", 'default="1" use="required"')}`), "must be optional"],
    [`\n${root(attr("a") + attr("a"))}`, "declared twice"],
    [`\n${root(attr("a", "xs:ID") + attr("b", "xs:ID"))}`, "only one attribute"],
    [`\n${root(seq(el("a") + el("a", "xs:string")))}`, "two types"],
    [`\n${root(seq(el("a", "xs:int", 'maxOccurs="2"') + el("a")))}`, "ambiguous"],
    [`\n${root(choice(any() + any('namespace="urn:a"')))}`, "ambiguous"],
    [`\n${root(all(el("a", "xs:int", MANY)))}`, "only once"],
    [faceted("xs:int", facet("length", 1)), "does not apply to xs:int"],
    [faceted("xs:byte", facet("maxInclusive", 200)), "at most 127"],
    [faceted("xs:string", facet("minLength", 2) + facet("maxLength", 1)), "leave no value"],
    [faceted("xs:token", facet("whiteSpace", "preserve")), "where its base has"],
    [faceted("xs:int", oneOf("x")), "not a valid xs:int"],
    ...["(a", "a)", "a**", "[b-a]", "a{2,1}", "\\b", "\\p{IsNone}", "[a-\\d]", "(?:a)"].map(
      (pattern) => [faceted("xs:string", facet("pattern", pattern)), "is not a pattern"],
    ),
    [
      simple("B", restriction("xs:string", facet("maxLength", 2, 'fixed="true"'))) +
        faceted("B", facet("maxLength", 1)),
      "where its base has 2",
    ],
    [`\n${simple("T", '<xs:list itemType="xs:NMTOKENS"/>')}`, "cannot be lists"],
    [widened("", "", 'final="#all"'), "is final for extension"],
    [widened(attr("a"), attr("a")), "declared already"],
    [widened(all(el("a")), seq(el("b"))), "cannot be extended"],
    [widened(seq(el("a")), seq(el("b")), 'mixed="true"'), "mixed exactly when"],
    [`\n${complex("T", withText(restriction("xs:int")))}`, "can only extend"],
    [narrowed("", attr("a")), "not allowed by the base"],
    [narrowed(attr("a", "xs:int", 'use="required"'), attr("a")), "required by the base"],
    [narrowed(attr("a"), attr("a", "xs:long")), "does not derive"],
    [narrowed("", "<xs:anyAttribute/>"), "allows more"],
    [narrowed(seq(el("a")), ""), "it is empty"],
    [narrowed(seq(el("a") + el("b")), seq(el("b") + el("a"))), "the base requires a"],
    [narrowed(seq(el("a")), seq(el("a", "xs:int", OPTIONAL))), "less often"],
    [narrowed(seq(el("a")), seq(el("a", "xs:long"))), "no restriction of the base's"],
    [narrowed(seq(el("a")), seq(el("a", "xs:int", 'nillable="true"'))), "not nillable in the base"],
    [narrowed(seq(any('namespace="urn:a"')), seq(el("a"))), "wildcard does not allow"],
    [narrowed(all(el("a") + el("b") + el("c")), seq(el("b") + el("a"))), "the base requires c"],
    [narrowed(choice(el("a") + el("b")), seq(el("a") + el("b"))), "more often"],
    [keyed(KEY + KEY), "two identity constraints"],
    [keyed(KEY.replace('"a"', '"a[1]"')), "is not a selector"],
    [
      keyed(
        KEY +
          '<xs:keyref name="R" refer="K"><xs:selector xpath="a"/><xs:field xpath="a"/><xs:field xpath="b"/></xs:keyref>',
      ),
      "has 2 fields",
    ],
  ])("is refused with its file and line: %j", (body, words) => {
    const error = errorOf(() => compileSchema({ systemId: "a.xsd", text: schema(body) }));
    expect(error.reason).toContain(words);
    expect(error).toMatchObject({ code: "invalid-schema", systemId: "a.xsd", line: 2 });
  });

  it.each([
    [narrowed(seq(any(MANY)), seq(el("a") + choice(el("b") + any('namespace="urn:a"'))))],
    [narrowed(all(el("a") + el("b")), seq(el("b") + el("a", "xs:byte")))],
    [narrowed(choice(el("a") + el("b"), MANY), seq(el("b") + el("a")))],
    [root(seq(el("a", "xs:int", 'minOccurs="2" maxOccurs="2"') + el("a")))],
    [
      root(
        '<xs:assert xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning" vc:minVersion="1.1"/>',
      ),
    ],
  ])("is not %j", (body) => {
    expect(() => compileSchema(schema(body))).not.toThrow();
  });
});

describe("a set of schemas", () => {
  const main = inNamespace(
    "urn:t",
    `<xs:import namespace="urn:o" schemaLocation="../other.xsd"/><xs:include schemaLocation="part.xsd"/>` +
      root(seq(el("a", "t:Part") + '<xs:element xmlns:o="urn:o" ref="o:b"/>')),
  );
  const files = {
    "x/main.xsd": main,
    "x/part.xsd": schema(simple("Part", restriction("xs:byte"))),
    "other.xsd": inNamespace("urn:o", el("b")),
  };
  const verdicts = (compiled) =>
    [1, 128].map((value) =>
      takes(compiled, `<r xmlns="urn:t"><a>${value}</a><b xmlns="urn:o">1</b></r>`),
    );

  it("is given whole, with a chameleon", () => {
    const sources = Object.entries(files).map(([systemId, text]) => ({
      systemId,
      text: Buffer.from(text),
    }));
    expect(verdicts(compileSchema(sources))).toEqual([true, false]);
  });

  it("is asked for", () => {
    const asked = [];
    const resolve = (request) => (
      asked.push(request),
      request.namespace ? parseXml(files["other.xsd"]) : files["x/part.xsd"]
    );
    expect(verdicts(compileSchema({ systemId: "x/main.xsd", text: main }, { resolve }))).toEqual([
      true,
      false,
    ]);
    expect(asked).toEqual([
      { systemId: "part.xsd", baseId: "x/main.xsd", namespace: undefined },
      { systemId: "../other.xsd", baseId: "x/main.xsd", namespace: "urn:o" },
    ]);
    expect(errorOf(() => compileSchema(main)).reason).toMatch(
      /other.xsd", or return it from resolve/,
    );
  });

  describe("on disk", () => {
    const { file } = workspace();

    it("is read from there, and from nowhere else", () => {
      const [path, , other] = Object.entries(files).map(([name, text]) => file(name, text));
      expect(verdicts(readSchema(path))).toEqual([true, false]);
      const remote = file(
        "x/remote.xsd",
        main.replace("../other.xsd", "http://127.0.0.1:1/other.xsd"),
      );
      expect(errorOf(() => readSchema(remote)).reason).toMatch(
        /was not found on this disk.* in map/,
      );
      expect(verdicts(readSchema([remote], { map: { "urn:o": other } }))).toEqual([true, false]);
    });
  });

  it("may be in a WSDL", () => {
    const compiled = compileSchema(
      wsdl(`<types>${inNamespace("urn:o", el("b"))}${schema(el("c"))}</types>`),
    );
    expect(
      ['<b xmlns="urn:o">1</b>', "<c>1</c>", "<b>1</b>"].map((text) => takes(compiled, text)),
    ).toEqual([true, true, false]);
  });

  it("may redefine", () => {
    const group = (body) => `<xs:group name="g">${seq(body)}</xs:group>`;
    const attributes = (body) => `<xs:attributeGroup name="k">${body}</xs:attributeGroup>`;
    const old = schema(
      simple("T", restriction("xs:int")) +
        group(el("a", "T")) +
        attributes(attr("k")) +
        root('<xs:group ref="g"/><xs:attributeGroup ref="k"/>'),
    );
    const redefined = (body) =>
      compileSchema(schema(`<xs:redefine schemaLocation="old">${body}</xs:redefine>`), {
        resolve: () => old,
      });
    const compiled = redefined(
      simple("T", restriction("T", oneOf(1))) +
        group(`<xs:group ref="g"/>${el("b")}`) +
        attributes(""),
    );
    const texts = [
      "<r><a>1</a><b>2</b></r>",
      "<r><a>2</a><b>2</b></r>",
      "<r><a>1</a></r>",
      '<r k="1"><a>1</a><b>2</b></r>',
    ];
    expect(texts.map((text) => takes(compiled, text))).toEqual([true, false, false, false]);
    expect(errorOf(() => redefined(simple("T", restriction("xs:int")))).reason).toMatch(
      "must derive from it",
    );
    expect(errorOf(() => redefined(group(el("z")))).reason).toMatch("must hold it or restrict it");
  });

  it("may have hundreds of files and tens of thousands of components", { tags: "slow" }, () => {
    const part = (at) =>
      times(
        50,
        (n) =>
          el(`e${at}.${n}`, `T${at}.${n}`) +
          complex(`T${at}.${n}`, seq(`<xs:element ref="e${(at + 1) % 300}.${n}" ${OPTIONAL}/>`)),
      );
    const compiled = compileSchema(
      schema(times(300, (at) => `<xs:include schemaLocation="${at}"/>`)),
      { resolve: ({ systemId }) => schema(part(Number(systemId))) },
    );
    expect(
      ["<e299.1><e0.1/></e299.1>", "<e299.1><e0.2/></e299.1>"].map((text) => takes(compiled, text)),
    ).toEqual([true, false]);
  });

  it.each([
    ["patterns", faceted("xs:string", facet("pattern", "(".repeat(300) + ")".repeat(300)))],
    [
      "derivations",
      times(3000, (at) => simple(`T${at}`, restriction(`T${at + 1}`))) +
        simple("T3000", restriction("xs:int")),
    ],
    [
      "derivations, bases first",
      simple("T0", restriction("xs:int")) +
        times(30_000, (at) => simple(`T${at + 1}`, restriction(`T${at}`))),
    ],
    [
      "groups",
      times(
        40,
        (at) =>
          `<xs:group name="g${at}">${seq(`<xs:group ref="g${at + 1}"/>`.repeat(2))}</xs:group>`,
      ) + `<xs:group name="g40">${seq("")}</xs:group>`,
    ],
  ])("has a limit for %s", (_, body) => {
    expect(errorOf(() => compileSchema(schema(body))).code).toBe("limit-exceeded");
  });

  it("is not something else", () => {
    expect(() => compileSchema([])).toThrow(TypeError);
    expect(() => compileSchema(7)).toThrow(TypeError);
    expect(() => compileSchema(schema(""), { ambiguous: true })).toThrow(RangeError);
    expect(errorOf(() => compileSchema("<html/>")).code).toBe("invalid-schema");
  });
});
