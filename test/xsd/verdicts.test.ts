import { describe, expect, it } from "vitest";
import { parseXml, splitXml } from "xml-stream-buffer";
import { dtd } from "xml-stream-buffer/dtd";
import { compileSchema } from "xml-stream-buffer/xsd";
import { collect, errorOf } from "../support.js";
import {
  attr,
  complex,
  el,
  inNamespace,
  MANY,
  OPTIONAL,
  restriction,
  root,
  schema,
  seq,
  simple,
  XS,
  XSI,
} from "./support.js";

const list = (length, item) => Array.from({ length }, (_, at) => item(at)).join("");
const compile = (body, options?) => compileSchema(schema(body), options);
const reasonsIn = (compiled, text) =>
  compiled.problems(parseXml(text.replace(/^<\w+/, `$& ${XS} ${XSI}`))).map(({ reason }) => reason);
const facets = (given) =>
  Object.entries(given)
    .map(([name, value]) => `<xs:${name} value="${value}"/>`)
    .join("");
const restricting = (base, given) => simple("t", restriction(base, facets(given))) + el("r", "t");
const takes = (body) => {
  const compiled = compile(body);
  return (text) => reasonsIn(compiled, `<r>${text}</r>`).length === 0;
};

describe("on a stream", () => {
  const split = (body, text, how) => collect(splitXml([text], { ...how, validate: compile(body) }));

  it("a leaf around no piece is checked like any other element", async () => {
    const body = root(seq(el("t", "xs:string") + el("i", "xs:int", MANY)));
    expect(await split(body, "<r><t>x</t><i>1</i></r>", { select: "i" })).toHaveLength(1);
  });

  it("a piece is judged in its own parent", async () => {
    const body =
      complex("g", seq(el("n", "xs:int", OPTIONAL))) +
      root(seq(el("g", "g") + el("i", "xs:int", MANY)));
    for (const how of [{ select: "i" }, { depth: 2 }]) {
      await expect(split(body, "<r><g><i>1</i></g></r>", how)).rejects.toMatchObject({
        path: "/r/g/i",
      });
    }
  });

  it.each([{ depth: 0 }, { restarts: true }])(
    "nothing passes to the next document: %o",
    async (how) => {
      const first = `<!DOCTYPE r [<!NOTATION n SYSTEM "n"><!ENTITY e SYSTEM "e" NDATA n>]><r a="e"/>`;
      await expect(
        split(root(attr("a", "xs:ENTITY")), `${first}<r a="e"/>`, how),
      ).rejects.toMatchObject({
        path: "/r/@a",
        column: first.length + 1,
      });
    },
  );
});

describe("a deterministic model meets no limit", () => {
  it("with 4,500 optional elements", () => {
    const isValid = takes(root(seq(list(4500, (at) => el(`e${at}`, "xs:string", OPTIONAL)))));
    expect([list(4500, (at) => `<e${at}/>`), "<e9/><e8/>"].map(isValid)).toEqual([true, false]);
  });

  it("with 5,000 substitutes and a large count", () => {
    const isValid = takes(
      `<xs:element name="h"/>${list(5000, (at) => `<xs:element name="e${at}" substitutionGroup="h"/>`)}` +
        root(seq('<xs:element ref="h" maxOccurs="9999"/>')),
    );
    const children = (count) => list(count, (at) => `<e${at % 5000}/>`);
    expect([children(9999), children(10_000)].map(isValid)).toEqual([true, false]);
  });
});

it("a limit is met, or not, whatever was checked before", () => {
  const validate = dtd({
    text: `<!ELEMENT m (${"a?,".repeat(3000)}b)><!ELEMENT a EMPTY><!ELEMENT b EMPTY>`,
  });
  const read = (count) => parseXml(`<m>${"<a/>".repeat(count)}<b/></m>`, { validate });
  const placeOfLimit = () => errorOf(() => read(3000)).column;
  const first = placeOfLimit();
  read(200);
  expect([placeOfLimit(), placeOfLimit()]).toEqual([first, first]);
});

it("counts inside counts are matched as one", () => {
  const nested = (depth) =>
    takes(restricting("xs:string", { pattern: `${"(".repeat(depth)}a${"){2,3}".repeat(depth)}` }));
  expect([30, 10, 7].map((depth) => nested(depth)("a".repeat(3000)))).toEqual([false, true, false]);
  const withGap = takes(restricting("xs:string", { pattern: "(a{3,4}){1,2}" }));
  expect([4, 5, 6].map((count) => withGap("a".repeat(count)))).toEqual([true, false, true]);
});

it("24:00:00 as an upper bound is the end of the day", () => {
  const isValid = takes(
    restricting("xs:time", { minInclusive: "08:00:00", maxInclusive: "24:00:00" }),
  );
  expect(["12:00:00", "23:59:59.9", "07:00:00"].map(isValid)).toEqual([true, true, false]);
  expect(takes(restricting("xs:time", { maxExclusive: "24:00:00" }))("12:00:00")).toBe(true);
  const within = (outer, inner) => () =>
    compile(
      simple("b", restriction("xs:time", facets({ maxInclusive: outer }))) +
        restricting("b", { maxInclusive: inner }),
    );
  expect(within("24:00:00", "12:00:00")).not.toThrow();
  expect(within("12:00:00", "24:00:00")).toThrow("where its base has");
});

it("xsi:type is a field, by the value of its name", () => {
  const isValid = takes(`<xs:element name="r" ${XSI}>
    <xs:complexType>${seq(el("v", "xs:decimal", MANY))}</xs:complexType>
    <xs:unique name="u"><xs:selector xpath="v"/><xs:field xpath="@xsi:type"/></xs:unique></xs:element>`);
  const pair = (type) =>
    `<v xsi:type="xs:int">1</v><v ${XS.replace(":xs", ":s")} xsi:type="s:${type}">1</v>`;
  expect([pair("long"), pair("int")].map(isValid)).toEqual([true, false]);
});

it("a fixed value is compared by value under an xsi:type", () => {
  const compiled = compile(
    simple("d", restriction("xs:int", facets({ pattern: "\\d" }))) +
      el("r", "xs:int", 'fixed="007"'),
  );
  expect(
    ["7", "8"].map((text) => reasonsIn(compiled, `<r xsi:type="d">${text}</r>`).length),
  ).toEqual([0, 1]);
});

it("an NCName has the characters of XML's fifth edition", () => {
  expect(takes(el("r", "xs:NCName"))("\u2c00\u{10000}")).toBe(true);
});

it("escaped punctuation in a pattern is itself", () => {
  const isValid = takes(restricting("xs:string", { pattern: "\\$\\d\\/[\\/\\#]" }));
  expect(["$1//", "$1/#", "\\$1//"].map(isValid)).toEqual([true, true, false]);
  expect(() => compile(restricting("xs:string", { pattern: "\\q" }))).toThrow(
    '"\\q" is not a pattern',
  );
});

it.each(["gYear", "gYearMonth", "date", "dateTime"])(
  "a year of six million digits is a %s",
  (type) => {
    const rest = { gYear: "", gYearMonth: "-01", date: "-01-01", dateTime: "-01-01T00:00:00" }[
      type
    ];
    expect(takes(el("r", `xs:${type}`))("1".repeat(6e6) + rest)).toBe(true);
  },
);

describe("a message", () => {
  it("names each schema that was not found", () => {
    const includes = '<xs:include schemaLocation="a.xsd"/><xs:include schemaLocation="b.xsd"/>';
    expect(() => compile(includes + el("r", "t"))).toThrow(/"a\.xsd".*"b\.xsd"/);
    const imports = '<xs:import namespace="urn:b" schemaLocation="b.xsd"/>';
    expect(() => compileSchema(inNamespace("urn:a", imports + el("r", "t:t")))).toThrow('"b.xsd"');
  });

  it("names the required element before the optional ones", () => {
    const optional = list(12, (at) => el(`e${at}`, "xs:int", OPTIONAL));
    for (const group of [seq(optional + el("last")), `<xs:all>${optional}${el("last")}</xs:all>`]) {
      for (const text of ["<r/>", "<r><x/></r>"]) {
        expect(reasonsIn(compile(root(group)), text)[0]).toMatch(/Expected "last"/);
      }
    }
    const text = `<!ELEMENT r (${list(12, (at) => `e${at}?,`)}last)>`;
    expect(() => parseXml("<r/>", { validate: dtd({ text }) })).toThrow('expected "last", "e0"');
  });

  it("shows what hides in a value, and a pattern as it is written", () => {
    expect(
      reasonsIn(compile(restricting("xs:string", { pattern: "\\d+" })), "<r>1\xa02\u200b</r>"),
    ).toEqual(['At /r: Expected text that matches "\\d+", but found "1&#xA0;2&#x200B;"']);
  });
});
