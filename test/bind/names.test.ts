import { describe, expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import {
  anyType,
  attribute,
  complexType,
  element,
  namespace,
  subtypes,
  toSchema,
  xs,
} from "xml-stream-buffer/bind";
import { bothWays, read, refusal, write, XSI } from "./support.js";

const p = namespace("urn:p", "p");
const q = namespace("urn:q", "q");

describe("names", () => {
  const R = element(p("r"), { id: attribute(p("id"), xs.int), a: element(q("a"), xs.int) });
  const value = { id: 1, a: 2 };

  it("can keep the declarations that only text uses", () => {
    const Path = element(p("path"), xs.string);
    const text = '<x:path xmlns:x="urn:p" xmlns:y="urn:y">/y:a</x:path>';
    const source = parseXml(text);
    const options = { namespaces: source.inScopeNamespaces, declareAll: true };
    expect(toXml(Path.encode(Path.decode(source), options))).toBe(text);
  });

  it("can be declared by their namespace, which checks them on first use", () => {
    const short = p.element("r", { id: attribute(p("id"), xs.int), a: q.element("a", xs.int) });
    expect(short.name).toEqual(p("r"));
    expect(short.encode(value)).toEqual(R.encode(value));
    expect(short.decode(R.encode(value))).toEqual(value);

    const [misnamed, untyped] = [p.element("1", xs.int), p.element("r", undefined)];
    expect(() => misnamed.encode(1)).toThrow('"1" is not a valid local name');
    expect(() => untyped.encode(1)).toThrow("An element needs a type");
    expect(() => element("r", p.subtype("T", xs.int))).toThrow("the result of complexType");
  });

  it("match by URI, not by prefix", () => {
    const source = '<r xmlns="urn:p" xmlns:q="urn:p" q:id="1"><a xmlns="urn:q">2</a></r>';
    expect(read(R, source)).toEqual(value);
    expect(refusal(() => read(R, source.replace("urn:q", "urn:z")))).toMatch(
      "Expected {urn:q}a, but found {urn:z}a",
    );
    expect(refusal(() => read(R, '<p:r xmlns:p="urn:z"/>'))).toMatch("Expected {urn:p}r");
  });

  it.each([
    [undefined, '<p:r xmlns:p="urn:p" xmlns:q="urn:q" p:id="1"><q:a>2</q:a></p:r>'],
    [
      { x: "urn:p", y: "urn:z" },
      '<x:r xmlns:x="urn:p" xmlns:q="urn:q" x:id="1"><q:a>2</q:a></x:r>',
    ],
    [{ "": "urn:q" }, '<p:r xmlns="urn:q" xmlns:p="urn:p" p:id="1"><a>2</a></p:r>'],
    [{ p: "urn:q" }, '<ns1:r xmlns:ns1="urn:p" xmlns:p="urn:q" ns1:id="1"><p:a>2</p:a></ns1:r>'],
  ])("are written with the prefixes %j", (namespaces, source) => {
    expect(read(R, source)).toEqual(value);
    const written = write(R, value, { namespaces });
    expect(written.split(/[ >]/).sort()).toEqual(source.split(/[ >]/).sort());
  });

  it("in no namespace step out of the default one", () => {
    const inner = element("{urn:p}b", xs.int);
    const Root = element("{urn:p}r", { a: element("a", { inner }), inner });
    const text = write(Root, { a: { inner: 1 }, inner: 2 });
    expect(text).toContain('<a xmlns=""><ns1:b>1</ns1:b></a><b>2</b></r>');
    expect(read(Root, text)).toEqual({ a: { inner: 1 }, inner: 2 });
  });

  it("may be given as text, or as another element's name", () => {
    const lang = attribute("{http://www.w3.org/XML/1998/namespace}lang", xs.language);
    bothWays(element({ ...p("r") }, { lang }), '<p:r xmlns:p="urn:p" xml:lang="en"/>', {
      lang: "en",
    });
    expect(element(parseXml('<x xmlns="urn:x"/>').name, xs.int).name.namespaceURI).toBe("urn:x");
  });

  it.each([
    [q("v"), "q:v"],
    [p("v"), "p:v"],
    [namespace("urn:p")("v"), "v"],
    [namespace("urn:z")("v"), "ns1:v"],
    [namespace("")("v"), "v"],
    [{ namespaceURI: "urn:z", prefix: "xmlns", localName: "v" }, "ns1:v"],
  ])("in the value %j are declared", (name, spelling) => {
    const Root = element("{urn:p}r", { names: element("{urn:p}n", xs.QName).many() });
    const text = write(Root, { names: [name, name] });
    expect(text).toContain(`>${spelling}<`);
    expect(read(Root, text).names[1].namespaceURI).toBe(name.namespaceURI);
  });

  it("in a value are resolved where they stand", () => {
    const Root = element("r", { names: element("n", xs.QName).many() });
    const around = parseXml('<w xmlns:t="urn:1"><r><n xmlns:t="urn:2">t:a</n><n>t:a</n></r></w>');
    const { names } = Root.decode(around.child("r"));
    expect(names.map(({ namespaceURI }) => namespaceURI)).toEqual(["urn:2", "urn:1"]);
    expect(Root.decode(Root.encode({ names })).names[1].namespaceURI).toBe("urn:1");
  });
});

describe("xsi:type", () => {
  const id = attribute("id", xs.int).optional();
  const Shape = complexType({ id }, { name: "Shape" });
  const Circle = complexType({ r: element("r", xs.int) }, { name: "Circle", base: Shape });
  const S = element("s", subtypes(Shape, { circle: Circle }));

  it("is a union tagged by $type", () => {
    bothWays(S, '<s id="1"/>', { id: 1 });
    bothWays(S, `<s ${XSI} xsi:type="Circle"><r>2</r></s>`, { $type: "circle", r: 2 });
  });

  it("may name a type that only renames another", () => {
    const Disc = namespace("").subtype("Disc", Circle);
    const binding = element("s", subtypes(Circle, { disc: Disc }));
    bothWays(binding, `<s ${XSI} xsi:type="Disc"><r>2</r></s>`, { $type: "disc", r: 2 });
    expect(toXml(toSchema(binding)[0])).toContain(
      '<xs:complexType name="Disc"><xs:complexContent><xs:extension base="Circle"/>',
    );
  });

  it("may name the element's own type", () => {
    for (const binding of [S, element("s", Shape)]) {
      bothWays(binding, `<s ${XSI} xsi:type="Shape"/>`, { $type: "Shape" });
    }
  });

  it("must name a listed type, unless what is unknown is skipped", () => {
    const source = `<s ${XSI} xsi:type="Square" id="1"><side/></s>`;
    expect(refusal(() => read(S, source))).toMatch("xsi:type Shape or Circle, but found Square");
    expect(read(S, source, { unknown: "skip" })).toEqual({ id: 1 });
    expect(refusal(() => S.encode({ $type: "square" }))).toMatch('"circle", but found "square"');
    expect(refusal(() => element("s", Shape).encode({ $type: "circle" }))).toMatch("s.$type");
  });

  it("is required where the type is abstract", () => {
    const Base = complexType({}, { abstract: true });
    const A = element("s", subtypes(Base, { d: complexType({}, { name: "D", base: Base }) }));
    bothWays(A, `<s ${XSI} xsi:type="D"/>`, { $type: "d" });
    expect(refusal(() => read(A, "<s/>"))).toMatch("abstract");
    expect(refusal(() => A.encode({}))).toMatch("abstract");
    expect(read(A.nillable(), `<s ${XSI} xsi:nil="true"/>`)).toBe(null);
    expect(refusal(() => A.nillable().encode(null))).toMatch("abstract");
  });

  it("on a simple element names its built-in type, or one that derives from it", () => {
    const typed = (name) =>
      `<a ${XSI} xmlns:x="http://www.w3.org/2001/XMLSchema" xsi:type="${name}">1</a>`;
    expect(read(element("a", xs.int), typed("x:int"))).toBe(1);
    expect(read(element("a", xs.int), typed("x:short"))).toBe(1);
    for (const name of ["x:long", "int"]) {
      expect(refusal(() => read(element("a", xs.int), typed(name)))).toMatch("no other xsi:type");
    }
  });
});

describe("xsi:nil and schema hints", () => {
  const R = element("r", { id: attribute("id", xs.int), a: element("a", xs.int) });
  const kept = R.nillable("with attributes");

  it("a nil element keeps its attributes on request", () => {
    const source = `<r ${XSI} xsi:nil="true" id="1"/>`;
    bothWays(kept, source, { $nil: true, id: 1 });
    expect(refusal(() => read(R.nillable(), source))).toMatch("the attribute id");
    expect(read(R.nillable(), source, { unknown: "skip" })).toBe(null);
    expect(refusal(() => kept.encode(null))).toMatch('even a nil element needs "id"');
    expect(refusal(() => kept.encode({ $nil: true, id: 1, a: 2 }))).toMatch('cannot have "a"');
    expect(refusal(() => R.encode({ $nil: true, id: 1 }))).toMatch("r.$nil");
  });

  it("a nil element must be nillable and empty", () => {
    const a = element("a", xs.int);
    expect(refusal(() => read(a, `<a ${XSI} xsi:nil="1"/>`))).toMatch("not nillable");
    expect(refusal(() => read(a.nillable(), `<a ${XSI} xsi:nil="1">1</a>`))).toMatch("be empty");
    expect(read(a.nillable(), `<a ${XSI} xsi:nil="false">1</a>`)).toBe(1);
  });

  it.each(["schemaLocation", "noNamespaceSchemaLocation"])("an object keeps xsi:%s", (hint) => {
    bothWays(element("r", {}), `<r ${XSI} xsi:${hint}="a b"/>`, { [`$${hint}`]: "a b" });
  });

  it.each(["schemaLocation", "noNamespaceSchemaLocation"])(
    "any root can be given xsi:%s",
    (hint) => {
      const a = element("a", xs.int);
      const written = (binding, value) => toXml(binding.encode(value, { [hint]: "a b" }));
      const given = `${XSI} xsi:${hint}="a b"`;
      expect(written(a, 1)).toBe(`<a ${given}>1</a>`);
      expect(written(a.nillable(), null)).toBe(`<a ${given} xsi:nil="true"/>`);
      expect(written(element("r", { a }), { a: 1, [`$${hint}`]: "old" })).toBe(
        `<r ${given}><a>1</a></r>`,
      );
      expect(() => written(element("a", anyType), parseXml("<a/>"))).toThrow(TypeError);
    },
  );
});
