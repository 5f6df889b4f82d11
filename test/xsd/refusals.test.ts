import { describe, expect, it } from "vitest";
import { errorOf } from "../support.js";
import {
  attr,
  complex,
  derived,
  el,
  extension,
  oneOf,
  restriction,
  root,
  schema,
  seq,
  simple,
  sourceOf,
  withText,
} from "./support.js";

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join("");

describe("what cannot be expressed", () => {
  // The fault is always on the second line.
  it.each([
    [root("\n<xs:openContent/>"), "xs:openContent is no part of XML Schema 1.0"],
    ['\n<xs:override schemaLocation="a"/>', "xs:override"],
    [root("\n<sequence/>"), "sequence is no part"],
    [root(seq('\n<xs:any notNamespace="urn:a"/>')), "notNamespace on xs:any"],
    [
      root(seq(`\n${el("a", "xs:int", 'targetNamespace="urn:a"')}`)),
      "targetNamespace on xs:element",
    ],
    [`\n${el("r", "xs:dateTimeStamp")}`, "dateTimeStamp"],
    [`\n${el("r", "xs:list")}`, "no type named"],
    [`\n${el("r", "xs:constructor")}`, "no type named"],
    [`\n${el("r", "Missing")}`, "no type named Missing"],
    [`\n${el("r", "p:T")}`, '"p"'],
    [`\n${el("r", "xs:int", 'substitutionGroup="head"')}`, "no element named head"],
    [root(seq('\n<xs:element ref="a"/>')), "no element named a"],
    [root('\n<xs:group ref="g"/>'), "no group named g"],
    [root('\n<xs:attribute ref="a"/>'), "no attribute named a"],
    [root('\n<xs:attribute ref="xml:other"/>'), "no attribute named"],
    [root('\n<xs:attributeGroup ref="g"/>'), "no attributeGroup named g"],
    [
      `<xs:import namespace="urn:o" schemaLocation="o.xsd"/>\n${el("r", "o:T", 'xmlns:o="urn:o"')}`,
      '--map "o.xsd=FILE"',
    ],
    [`<xs:import namespace="urn:o"/>\n${el("r", "o:T", 'xmlns:o="urn:o"')}`, '--map "urn:o=FILE"'],
    ['\n<xs:include schemaLocation="gone.xsd"/>', '"gone.xsd" was not found'],
    [
      `<xs:redefine schemaLocation="main.xsd">\n${complex("T", "")}</xs:redefine>`,
      "no T to redefine",
    ],
    [`${el("r")}\n${el("r", "xs:string")}`, "r is defined differently in main.xsd"],
    ["\n<xs:element/>", "needs a name"],
    [`\n${el("a b")}`, '"a b"'],
    [root(seq(`\n${el("a", "xs:int", 'minOccurs="2"')}`)), "minOccurs is greater"],
    [root(seq(`\n${el("a", "xs:int", 'maxOccurs="-1"')}`)), 'maxOccurs cannot be "-1"'],
    [root(seq(`\n${el("a", "xs:int", 'minOccurs="unbounded"')}`)), "minOccurs cannot be"],
    [root(seq(`\n${attr("a")}`)), "xs:attribute cannot stand in a content model"],
    [root(`\n${el("a")}`), "xs:element"],
    [root(`${seq(el("a"))}\n${seq(el("b"))}`), "xs:sequence"],
    [`${root('<xs:group ref="g"/>')}\n<xs:group name="g"/>`, "A group needs"],
    [`${el("r", "T")}\n${simple("T", "")}`, "A simple type needs"],
    [complex("T", "") + root(`\n${attr("a", "T")}`), "T is a complex type"],
    [`\n${el("r", "xs:int", 'default="x"')}`, '"x" is not a valid xs:int'],
    [el("r", "T") + simple("T", restriction("xs:int", `\n${oneOf("x")}`)), '"x" is not a valid'],
    [
      `${el("r", "T")}\n${complex("T", withText(extension("xs:int", seq(el("a")))))}`,
      "cannot have elements",
    ],
    [`${el("r", "T")}\n${simple("T", restriction("T"))}`, "T is defined by way of itself"],
    [`${el("r", "T")}\n${complex("T", derived(extension("T")))}`, "T is defined by way of itself"],
    [
      `${root('<xs:group ref="g"/>')}\n<xs:group name="g">${seq('<xs:group ref="g"/>')}</xs:group>`,
      "by way of itself",
    ],
    [
      `${root('<xs:attributeGroup ref="g"/>')}\n<xs:attributeGroup name="g"><xs:attributeGroup ref="g"/></xs:attributeGroup>`,
      "g is defined by way of itself",
    ],
    ['\n<xs:element name="r" substitutionGroup="r"/>', "r is defined by way of itself"],
  ])("is refused by name and line: %j", (body, words) => {
    const error = errorOf(() => sourceOf(body));
    expect(error.reason).toContain(words);
    expect(error).toMatchObject({ code: "invalid-schema", systemId: "main.xsd", line: 2 });
  });

  it("names the file that is at fault", () => {
    const main = schema('<xs:include schemaLocation="part"/>');
    expect(errorOf(() => sourceOf({ main, part: schema(`\n\n${el("r", "T")}`) }))).toMatchObject({
      systemId: "part",
      line: 3,
    });
    expect(errorOf(() => sourceOf({ main, part: "<html/>" }))).toMatchObject({
      systemId: "part",
      reason: "There is no XML Schema in it",
    });
  });
});

describe("limits", () => {
  it.each([
    ["nesting", root("<xs:sequence>".repeat(300) + "</xs:sequence>".repeat(300))],
    [
      "simple types",
      el("r", "T0") + times(3000, (at) => simple(`T${at}`, restriction(`T${at + 1}`))),
    ],
    [
      "bases",
      el("r", "T0") + times(3000, (at) => complex(`T${at}`, derived(extension(`T${at + 1}`)))),
    ],
    [
      "groups that double",
      root('<xs:group ref="g0"/>') +
        times(
          40,
          (at) =>
            `<xs:group name="g${at}">${seq(`<xs:group ref="g${at + 1}"/>`.repeat(2))}</xs:group>`,
        ) +
        `<xs:group name="g40">${seq("")}</xs:group>`,
    ],
  ])("has one for %s", (_, body) => {
    expect(errorOf(() => sourceOf(body)).code).toBe("limit-exceeded");
  });

  it("has none for types that hold each other", () => {
    const types = times(3000, (at) => complex(`T${at}`, seq(el("a", `T${(at + 1) % 3000}`))));
    expect(sourceOf(el("r", "T0") + types)).toContain("export interface T2999 ");
  });

  it("does not overflow the stack on a long chain of includes", () => {
    const files = Array.from({ length: 6000 }, (_, at) => [
      `f${at}`,
      schema(`<xs:include schemaLocation="f${at + 1}"/>`),
    ]);
    expect(errorOf(() => sourceOf(Object.fromEntries(files))).code).toMatch(
      /limit-exceeded|invalid-schema/,
    );
  });
});
