// Bindings must mean what their schema does. The validator judges all that they write.
import { describe, expect, it } from "vitest";
import { parseXml, toXml, xml } from "xml-stream-buffer";
import {
  anyElement,
  attribute,
  complexType,
  element,
  restricted,
  sequence,
  toSchema,
  xs,
} from "xml-stream-buffer/bind";
import { compileSchema } from "xml-stream-buffer/xsd";
import { errorOf } from "../support.js";
import {
  alsoCompile,
  attr,
  complex,
  derived,
  doc,
  el,
  extension,
  generated,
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
  XS,
  XSI,
} from "./support.js";

const facet = (name, value) => `<xs:${name} value="${value}"/>`;
const narrowed = (base, facets) => `<xs:simpleType>${restriction(base, facets)}</xs:simpleType>`;
const typed = (body) => el("r", "T") + simple("T", body);
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join("");

/** `read` gives a document's value, once that has been written back as a valid document. */
function bound(body) {
  const { exports, source } = generated(body);
  const validate = compileSchema(schema(body), { ambiguous: "allow" });
  function read(text) {
    const value = exports.r.decode(parseXml(text.replace("<r", `<r ${XS} ${XSI}`)));
    validate.check(exports.r.encode(value));
    return value;
  }
  return { ...exports, source, read };
}

describe("what is not schema", () => {
  it("is anything inside an annotation", () => {
    const link =
      '<xs:annotation><xs:appinfo><m:link xmlns:m="urn:m" base="https://example.org/"/></xs:appinfo></xs:annotation>';
    expect(bound(link + doc(el("example", "my:T")) + el("r")).read("<r>1</r>")).toBe(1);
  });

  it("is what --root does not reach", () => {
    expect(
      Object.keys(
        generated(el("r") + el("other", "my:T") + simple("S", restriction("my:T")), ["r"]).exports,
      ),
    ).toEqual(["r"]);
  });

  it("is an assertion, and what is for version 1.1", () => {
    const later =
      '<xs:openContent xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning" vc:minVersion="1.1"/>';
    const body =
      root(`${later}${attr("a", "T")}<xs:assert test="@a > 0"/>`) +
      simple("T", restriction("xs:int", '<xs:assertion test="true()"/>'));
    expect(generated(body).read('<r a="1"/>')).toEqual({ a: 1 });
  });
});

describe("xsi:type on a simple element", () => {
  it("may name its type, or one that derives from it", () => {
    const { read } = bound(
      el("r", "xs:decimal") +
        simple("S", restriction("xs:int")) +
        simple("U", restriction("S")) +
        simple("Z", restriction("xs:string")),
    );
    for (const name of ["xs:decimal", "xs:int", "S", "U"]) {
      expect(read(`<r xsi:type="${name}">07</r>`)).toBe("07");
    }
    for (const name of ["xs:string", "Z", "None"]) {
      expect(() => read(`<r xsi:type="${name}">7</r>`)).toThrow("no other xsi:type");
    }
    expect(() => read('<r xsi:type="xs:int">7.5</r>')).toThrow("a valid xs:int");
  });

  it("picks the member of a union", () => {
    const { read } = bound(typed('<xs:union memberTypes="xs:int xs:string"/>'));
    expect(
      ["T", "xs:string", "xs:token"].map((name) => read(`<r xsi:type="${name}">007 </r>`)),
    ).toEqual([7, "007 ", "007"]);
  });
});

describe("the member of a union", () => {
  it.each([
    ["base64Binary", "not-set_"],
    ["base64Binary", "AA"],
    ["double", "+INF"],
  ])("is not xs:%s for %j", (type, text) => {
    expect(
      bound(typed(`<xs:union memberTypes="xs:${type} xs:string"/>`)).read(`<r>${text}</r>`),
    ).toBe(text);
  });

  it("is picked by facets too", () => {
    const members =
      narrowed("xs:int", facet("maxInclusive", 5)) +
      narrowed("xs:QName", "") +
      narrowed("xs:string", facet("length", 3));
    const { read } = bound(typed(`<xs:union>${members}</xs:union>`));
    expect([read("<r>007</r>"), read("<r>005</r>")]).toEqual(["007", 5]);
    const spaced =
      narrowed("xs:token", facet("pattern", "a")) + narrowed("xs:string", facet("length", 3));
    expect(bound(typed(`<xs:union>${spaced}</xs:union>`)).read("<r> b </r>")).toBe(" b ");
  });
});

describe("an enumeration", () => {
  it.each([
    ["decimal", "1.5", "1.50"],
    ["duration", "PT1H", "PT60M"],
    ["dateTime", "2026-01-01T01:00:00+01:00", "2026-01-01T00:00:00Z"],
  ])("of xs:%s compares values, and keeps the document's text", (type, listed, text) => {
    expect(bound(typed(restriction(`xs:${type}`, oneOf(listed)))).read(`<r>${text}</r>`)).toBe(
      text,
    );
  });

  it("tells a time with no zone from one in UTC", () => {
    const { r } = bound(typed(restriction("xs:dateTime", oneOf("2026-01-01T00:00:00Z"))));
    expect(errorOf(() => r.decode(xml`<r>2026-01-01T00:00:00</r>`)).code).toBe("invalid-value");
  });

  it("can have its whitespace collapsed", () => {
    const body =
      simple("E", restriction("xs:string", oneOf("A", " B"))) +
      typed(restriction("E", facet("whiteSpace", "collapse")));
    expect(bound(body).read("<r> A </r>")).toBe("A");
  });
});

describe("a default", () => {
  const TYPES =
    complex("B", withText(extension("xs:string"))) +
    complex("D", derived(extension("B", attr("k"))));

  it("reaches text through complexContent, and through subtypes", () => {
    expect(bound(TYPES + el("r", "D", 'default="7"')).read("<r/>")).toEqual({ value: "7" });
    const { r, read } = bound(TYPES + el("r", "B", 'default="7"'));
    expect([read("<r/>"), read('<r xsi:type="D"/>')]).toEqual([
      { value: "7" },
      { $type: "D", value: "7" },
    ]);
    expect(() => r.encode({ value: "" })).toThrow("read as the default");
  });

  it.each([
    ["xs:string", "", 'default="x"', ["", ""]],
    ["xs:string", 'default="x"', "", ["", ""]],
    ["xs:int", 'default="1"', 'default="2"', ["", ""]],
    ["xs:int", 'default="1"', 'default="1" nillable="true"', [1, 1]],
  ])("of one %s in mixed content is not another's", (type, first, second, values) => {
    const { read } = bound(root(seq(el("a", type, first) + el("a", type, second)), 'mixed="true"'));
    expect(read("<r><a/><a/></r>").content.map(({ value }) => value)).toEqual(values);
  });
});

describe("an element", () => {
  const ANY = `<xs:any processContents="lax" ${MANY}/>`;

  it.each([
    [el("id") + ANY + el("Ext", "xs:int", OPTIONAL)],
    [el("id") + ANY + el("Ext")],
    [seq(el("id") + ANY, OPTIONAL) + el("z2", "xs:int", OPTIONAL) + el("Ext")],
  ])("goes to its own field, not to a wildcard", (body) => {
    expect(bound(root(seq(body))).read("<r><id>1</id><z/><Ext>2</Ext></r>").Ext).toBe(2);
  });

  it("goes to its own field, not to a head that blocks it", () => {
    const refs = ["h", "m"].map((name) => `<xs:element ref="${name}" ${OPTIONAL}/>`).join("");
    const body =
      el("h", "xs:int", 'block="substitution"') +
      el("m", "xs:int", 'substitutionGroup="h"') +
      root(seq(refs));
    expect(bound(body).read("<r><m>1</m></r>")).toEqual({ m: 1 });
  });

  it("named constructor is undefined when absent, and can be set", () => {
    const { r, read } = bound(root(seq(el("constructor", "xs:int", OPTIONAL)) + attr("toString")));
    const value = read("<r/>");
    expect([value.constructor, value.toString, Object.keys(value)]).toEqual([
      undefined,
      undefined,
      [],
    ]);
    value.constructor = 1;
    expect(toXml(r.encode(value))).toBe("<r><constructor>1</constructor></r>");
  });
});

describe("encode", () => {
  it.each([
    [root(attr("d", "xs:date")), { d: "0000-01-01" }, "r.d"],
    [root(attr("d", "xs:dateTime")), { d: new Date("0000-01-01T00:00:00Z") }, "r.d"],
    [root(`<xs:all ${OPTIONAL}>${el("a")}${el("b")}</xs:all>`), { a: 1 }, "r.b"],
    [el("r", "xs:int", 'abstract="true"'), 1, "r"],
    [
      complex("A", "", 'abstract="true"') + root(seq(el("a", "A", 'nillable="true"'))),
      { a: null },
      "r.a",
    ],
    [
      simple("E", restriction("xs:string", oneOf("x", "y"))) + root(attr("k", "E", 'fixed="x"')),
      { k: "y" },
      "r.k",
    ],
    [root(attr("k", "xs:int", 'fixed="1"')), { k: 2 }, "r.k"],
    [root(seq(el("a", "xs:int", 'fixed="1"'))), { a: "2" }, "r.a"],
    [typed(restriction("xs:base64Binary", facet("pattern", ".*"))), "ab-_", "r"],
  ])("refuses, with the path, what validators would: %s", (body, value, path) => {
    expect(errorOf(() => bound(body).r.encode(value)).message).toMatch(`At ${path}: `);
  });

  it("writes none or all of an optional all", () => {
    const { read } = bound(
      root(`<xs:all ${OPTIONAL}>${el("a")}${el("b", "xs:int", OPTIONAL)}</xs:all>`),
    );
    expect([read("<r/>"), read("<r><a>1</a></r>")]).toEqual([{}, { a: 1 }]);
  });

  it("takes a Date for a dateTime", () => {
    const { r, source } = bound(
      root(attr("at", "xs:dateTime")) + simple("DateTimeText", restriction("xs:int")),
    );
    expect(toXml(r.encode({ at: new Date(0) }))).toBe('<r at="1970-01-01T00:00:00Z"/>');
    alsoCompile(
      source,
      'export const text: string | undefined = r.decode(r.encode({ at: new Date() })).at;\nr.encode({ at: "" });',
    );
  });
});

it("refuses an array in SOAP encoding as such", () => {
  const array = `<xs:import namespace="http://schemas.xmlsoap.org/soap/encoding/"/>${complex("A", derived(restriction("enc:Array")), 'xmlns:enc="http://schemas.xmlsoap.org/soap/encoding/"')}`;
  expect(errorOf(() => sourceOf(array)).reason).toMatch("SOAP encoding");
});

describe("a chain of derivations", () => {
  const group = (at) =>
    `<xs:group name="g${at}">${seq(times(8, (n) => el(`e${at}x${n}`, "xs:int", OPTIONAL)))}</xs:group>`;
  const WILDCARD = '<xs:anyAttribute processContents="skip"/>';
  /** As NeTEx has it: each extension is then restricted, to narrow one attribute. */
  const chain = (count, rest = "") =>
    complex("R0", attr("id", "xs:long") + attr("old") + rest) +
    times(
      count,
      (at) =>
        group(at) +
        complex(`E${at}`, derived(extension(`R${at}`, `<xs:group ref="g${at}"/>${rest}`))) +
        complex(
          `R${at + 1}`,
          derived(
            restriction(
              `E${at}`,
              seq(times(at + 1, (n) => `<xs:group ref="g${n}"/>`)) +
                attr("id") +
                attr("old", "xs:int", 'use="prohibited"') +
                rest,
            ),
          ),
        ),
    ) +
    el("r", `R${count}`) +
    complex("Omit", "");

  it.each(["", WILDCARD])("makes a module that grows as the schema does", (rest) => {
    expect(sourceOf(chain(40, rest)).length).toBeLessThan(2.2 * sourceOf(chain(20, rest)).length);
  });

  it("keeps each field, in its place", () => {
    const { r, read } = bound(chain(3));
    expect(read('<r id="1"><e0x0>2</e0x0><e2x7>3</e2x7></r>')).toEqual({ id: 1, e0x0: 2, e2x7: 3 });
    expect(() => r.encode({ old: 1 })).toThrow("no such field");
  });
});

describe("toSchema", () => {
  it.each([
    [
      { a: element("a", xs.int).optional(), rest: anyElement() },
      "a could belong to either of two fields",
    ],
    [
      { s: sequence({ a: element("a", xs.int) }).many(), b: element("a", xs.int) },
      "either of two fields",
    ],
    [{ a: element("a", xs.int), b: element("a", xs.string) }, "a has two types"],
    [{ id: attribute("id", xs.ID).default("a") }, "cannot have a default"],
    [{ a: attribute("a", xs.ID), b: attribute("b", xs.ID) }, "two attributes of type xs:ID"],
    [{ a: attribute("a", xs.list(xs.NMTOKENS)) }, "a list of lists"],
    [{ a: attribute("a", xs.list(xs.union(xs.int, xs.list(xs.date)))) }, "a list of lists"],
  ])("says what XML Schema cannot express", (fields, words) => {
    expect(errorOf(() => toSchema(element("r", complexType(fields)))).reason).toMatch(
      new RegExp(`^XML Schema cannot express this: .*${words}`),
    );
  });

  it.each([
    [xs.enumeration([true], xs.boolean), "1", "false"],
    [xs.NOTATION, "a", "1"],
    [restricted(xs.int, { maxInclusive: "50", pattern: ["\\d\\d", "[1-9].*"] }), "10", "01"],
    [restricted(xs.list(xs.token), { length: 2 }), "a b", "a"],
  ])("agrees with the binding on $name", (type, good, bad) => {
    const binding = element("r", type);
    const compiled = compileSchema(toSchema(binding));
    expect([good, bad].map((text) => compiled.problems(xml`<r>${text}</r>`).length)).toEqual([
      0, 1,
    ]);
    compiled.check(binding.encode(binding.decode(xml`<r>${good}</r>`)));
    expect(errorOf(() => binding.decode(xml`<r>${bad}</r>`)).code).toBe("invalid-value");
  });
});

it("restricted takes only facets that fit its base", () => {
  for (const facets of [
    { length: 1 },
    { maxInclusive: "x" },
    { totalDigits: "1" },
    { colour: 1 },
  ]) {
    expect(() => restricted(xs.int, facets)).toThrow(TypeError);
  }
});

itCompilesThemAll();
