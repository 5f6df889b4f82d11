import { describe, expect, it } from "vitest";
import { toXml } from "xml-stream-buffer";
import {
  anyElement,
  anyType,
  arrayOf,
  attribute,
  choice,
  complexType,
  element,
  mixed,
  namespace,
  otherAttributes,
  subtypes,
  text,
  toSchema,
  xs,
} from "xml-stream-buffer/bind";
import { complaints, refusal, write, XSI } from "./support.js";

const p = namespace("urn:p", "p");
const q = namespace("urn:q", "q");
const [a, b] = ["a", "b"].map((name) => element(name, xs.int));
const id = attribute("id", xs.int);
const r = (type) => element("r", type);
const textOf = (...bindings) => toSchema(...bindings).map((schema) => toXml(schema));
const typeNames = (binding) =>
  Array.from(
    textOf(binding)
      .join("")
      .matchAll(/Type name="(.*?)"/g),
    ([, name]) => name,
  ).sort();

describe("types are named and reused", () => {
  it("a User and a Group that each wrap Groups share one GroupArray", () => {
    const groups = () => element("groups", arrayOf(element("group", Group)));
    const Group = complexType(() => ({ groups: groups() }), { name: "Group" });
    const user = element("user", complexType({ groups: groups() }, { name: "User" }));
    expect(typeNames(user)).toEqual(["Group", "GroupArray", "User"]);
    expect(complaints(user, write(user, { groups: [{ groups: [{ groups: [] }] }] }))).toBe("");
  });

  it("a type with no name takes its element's, and a number if that is taken", () => {
    const size = xs.enumeration(["S", "L"]);
    const R = r({
      size: attribute("size", size),
      again: attribute("again", size),
      inner: r({ items: element("items", arrayOf(choice({ a, b }))) }),
    });
    expect(typeNames(R)).toEqual(["ItemsArray", "RType", "RType2", "SizeEnumeration"]);
  });

  it("a type's given name is not taken by one that has none", () => {
    const Base = complexType({});
    const R = r(subtypes(Base, { d: complexType({}, { name: "RType", base: Base }) }));
    expect(complaints(R, write(R, { $type: "d" }))).toBe("");
  });

  it("each namespace has a schema, the first binding's first", () => {
    const shared = element(q("a"), arrayOf(a));
    const same = element(q("a"), arrayOf(a));
    const texts = textOf(element(p("r"), { shared }), element(p("s"), { same }));
    expect(texts.map((each) => /targetNamespace="(.*?)"/.exec(each)[1])).toEqual([
      "urn:p",
      "urn:q",
    ]);
    expect(texts[0]).toContain('<xs:import namespace="urn:q" schemaLocation="schema2.xsd"/>');
    expect(texts[1].match(/<xs:element name="a" type="tns:/g)).toHaveLength(1);
  });
});

describe("libxml2 tells good documents from bad by the schema", () => {
  const Base = complexType({ a }, { name: "Base", abstract: true });
  const Derived = complexType({ b }, { name: q("Derived"), base: Base });
  const Amount = complexType({ value: text(xs.int, 1) });
  const lang = attribute("{http://www.w3.org/XML/1998/namespace}lang", xs.language);
  const own = { name: "mine", decode: (each) => each, encode: (each) => each };
  const P = 'xmlns:p="urn:p" xmlns:q="urn:q"';

  it.each([
    ["order", r({ a, b }), "<r><a>1</a><b>1</b></r>", "<r><b>1</b><a>1</a></r>"],
    ["counts", r({ a: a.many(0, 2) }), "<r/>", `<r>${"<a>1</a>".repeat(3)}</r>`],
    ["attributes", r({ id }), '<r id="1"/>', "<r/>"],
    ["choices", r({ one: choice({ a, b }) }), "<r><b>1</b></r>", "<r><a>1</a><b>1</b></r>"],
    ["mixed content", r({ all: mixed({ a }) }), "<r>x<a>1</a>y<a>2</a></r>", "<r><b/></r>"],
    ["any order", r(complexType({ a, b }, { anyOrder: true })), "<r><b>1</b><a>1</a></r>", "<r/>"],
    ["nil", a.nillable(), `<a ${XSI} xsi:nil="true"/>`, "<a/>"],
    ["defaults", a.default(1), "<a/>", "<a>x</a>"],
    ["extended text", r(complexType({ id }, { base: Amount })), '<r id="1"/>', '<r id="1">x</r>'],
    ["lists", r(xs.list(xs.union(xs.int, xs.date))), "<r>1 2026-01-01</r>", "<r>1 x</r>"],
    ["text as written", r(xs.asText(xs.int)), "<r>007</r>", "<r>x</r>"],
    ["a user's own type", r(own), "<r>x</r>", "<r><x/></r>"],
    ["anyType", r(anyType), '<r k=""><x/></r>', "<x/>"],
    ["xml:lang", r({ lang }), '<r xml:lang="en"/>', '<r xml:lang="?"/>'],
    [
      "enumerated names",
      r(xs.enumeration([p("v"), namespace("")("w")], xs.QName)),
      `<r ${P}>p:v</r>`,
      `<r ${P}>q:v</r>`,
    ],
    [
      "a subtype in another namespace",
      r(subtypes(Base, { Derived })),
      `<r ${XSI} ${P} xsi:type="q:Derived"><a>1</a><b>1</b></r>`,
      "<r><a>1</a></r>",
    ],
    [
      "qualified and unqualified names",
      element(p("r"), {
        own: attribute(p("k"), xs.int),
        k: attribute(q("k"), xs.int).default(1),
        a,
      }),
      `<p:r ${P} p:k="1"><a>1</a></p:r>`,
      `<p:r ${P} p:k="1"><p:a>1</p:a></p:r>`,
    ],
    [
      "wildcards",
      element(p("r"), { any: anyElement({ except: ["", "urn:p"] }), rest: otherAttributes() }),
      `<p:r ${P} k=""><q:x/></p:r>`,
      `<p:r ${P}><p:x/></p:r>`,
    ],
  ])("%s", (_, binding, good, bad) => {
    expect(complaints(binding, good)).toBe("");
    expect(complaints(binding, bad)).not.toBe("");
  });

  it("an element that stands twice in one type", () => {
    const list = xs.list(xs.int);
    const R = r({ first: element("v", list), a, second: element("v", list) });
    expect(complaints(R, "<r><v>1</v><a>1</a><v/></r>")).toBe("");
  });
});

describe("what XML Schema cannot express is refused", () => {
  const Base = complexType({ id });
  const named = (base?) => complexType({}, { name: "T", base });

  it.each([
    [r({ a: element(p("a"), xs.int), b: element(p("a"), xs.date) }), "{urn:p}a has two types"],
    [r(subtypes(Base, { t: named() })), '"t" does not extend its base'],
    [r(subtypes(Base, { t: named(Base), u: named(Base) })), "two types are named T"],
    [r(complexType({ value: text(xs.int) }, { base: Base })), "adds text to its base"],
    [r(complexType({ a: a.many() }, { anyOrder: true })), "is in any order"],
    [r({ any: anyElement({ except: ["urn:q"] }) }), "a wildcard can leave out only"],
  ])("case %#", (binding, reason) => {
    const said = refusal(() => toSchema(binding));
    expect(said).toMatch(/^invalid-schema: XML Schema cannot express this/);
    expect(said).toContain(reason);
  });
});
