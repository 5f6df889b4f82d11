import { describe, expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import {
  anyElement,
  anyType,
  arrayOf,
  attribute,
  choice,
  complexType,
  element,
  mixed,
  otherAttributes,
  sequence,
  text,
  xs,
} from "xml-stream-buffer/bind";
import { parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { bothWays, read, refusal, write, XSI } from "./support.js";

const [a, b, c] = ["a", "b", "c"].map((name) => element(name, xs.int));
const holding = (fields) => element("r", fields);
const skip = { unknown: "skip" };

describe("values", () => {
  it("are converted by their declared type alone", () => {
    const R = holding({
      code: attribute("code", xs.string),
      flag: element("flag", xs.string),
      id: element("id", xs.long),
      sum: element("sum", xs.decimal),
    });
    bothWays(R, '<r code="007"><flag>true</flag><id>9007199254740993</id><sum>4000.00</sum></r>', {
      code: "007",
      flag: "true",
      id: 9007199254740993n,
      sum: "4000.00",
    });
  });

  it("tell absent, empty and nil apart", () => {
    const R = holding({ s: element("s", xs.string).nillable().optional() });
    bothWays(R, "<r/>", {});
    bothWays(R, "<r><s/></r>", { s: "" });
    bothWays(R, `<r ${XSI}><s xsi:nil="true"/></r>`, { s: null });
    expect(write(R, { s: undefined, other: undefined })).toBe("<r/>");
  });

  it("join text across comments, instructions and CDATA", () => {
    expect(read(element("s", xs.string), "<s>a<!--x--><![CDATA[<]]><?p q?>&amp;</s>")).toBe("a<&");
    expect(read(holding({ a }), "<r>\n  <!--x--> <?p?><a> 1 </a>\n</r>")).toEqual({ a: 1 });
  });

  it("stand beside attributes as text", () => {
    const R = holding({ unit: attribute("unit", xs.token).optional(), size: text(xs.int) });
    bothWays(R, '<r unit="m">3</r>', { unit: "m", size: 3 });
    bothWays(R, "<r>3</r>", { size: 3 });
  });

  it("come from a document, a mark or a forest of one element", () => {
    expect(a.decode(parseXml("<r><a>1</a></r>").child("a"))).toBe(1);
    expect(a.decode(parseXml("<r><a>1</a></r>").content())).toBe(1);
    expect(refusal(() => a.decode(parseXml("<r><a/><a/></r>").content()))).toMatch(/one element/);
  });

  it("may be under __proto__, or any name that objects inherit", () => {
    const R = holding({
      ["__proto__"]: element("__proto__", { a }),
      constructor: b.optional(),
      rest: otherAttributes(),
    });
    const source = '<r __proto__="x"><__proto__><a>1</a></__proto__></r>';
    const value = read(R, source);
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    expect(JSON.stringify(value)).toBe('{"rest":{"__proto__":"x"},"__proto__":{"a":1}}');
    expect(write(R, value)).toBe(source);
  });
});

describe("defaults", () => {
  it("fill an absent attribute, an empty element and empty text", () => {
    const R = holding({
      n: attribute("n", xs.int).default(0),
      a: a.default(2).optional(),
      t: element("t", { value: text(xs.int, 3) }).optional(),
    });
    expect(read(R, "<r><a/><t/></r>")).toEqual({ n: 0, a: 2, t: { value: 3 } });
    expect(read(R, "<r/>")).toStrictEqual({ n: 0 });
    expect(write(R, {})).toBe("<r/>");
    bothWays(R, '<r n="5"><a>6</a></r>', { n: 5, a: 6 });
  });

  it("are not shared between results", () => {
    const R = holding({ list: attribute("list", xs.NMTOKENS).default(["x"]) });
    read(R, "<r/>").list.push("y");
    expect(read(R, "<r/>")).toEqual({ list: ["x"] });
  });

  it("are not shared when they are dates, and keep their zone", () => {
    const noon = "2026-01-01T12:00:00+01:00";
    const R = holding({ at: attribute("at", xs.dateTime).default(xs.dateTime.decode(noon)) });
    read(R, "<r/>").at.setTime(0);
    expect(write(R, { ...read(R, "<r/>") })).toBe(`<r at="${noon}"/>`);
  });

  it("are not written back for an attribute that was absent, unless it has been changed", () => {
    const R = holding({
      n: attribute("n", xs.int).default(0),
      list: attribute("list", xs.NMTOKENS).default(["x"]),
    });
    expect(write(R, read(R, '<r n="0"/>'))).toBe('<r n="0"/>');
    const value = read(R, "<r/>");
    expect(write(R, value)).toBe("<r/>");
    value.list.push("y");
    expect(write(R, value)).toBe('<r list="x y"/>');
    value.n = 1;
    expect(write(R, value)).toBe('<r n="1" list="x y"/>');
  });

  it("that are names have changed when their namespace has", () => {
    const name = (namespaceURI) => ({ namespaceURI, prefix: "p", localName: "x" });
    const R = holding({ n: attribute("n", xs.QName).default(name("urn:one")) });
    const value = Object.assign(read(R, "<r/>"), { n: name("urn:two") });
    expect(write(R, value)).toBe('<r xmlns:p="urn:two" n="p:x"/>');
  });

  it("never take the place of an empty value that was written", () => {
    expect(refusal(() => element("s", xs.string).default("x").encode(""))).toMatch(/default/);
    expect(refusal(() => holding({ s: text(xs.string, "x") }).encode({ s: "" }))).toMatch(/r\.s/);
    expect(write(element("s", xs.string).default(""), "")).toBe("<s/>");
  });
});

describe("repetition", () => {
  it("is an array with no child, one or more", () => {
    const R = holding({ a: a.many() });
    bothWays(R, "<r/>", { a: [] });
    bothWays(R, "<r><a>1</a></r>", { a: [1] });
    bothWays(R, "<r><a>1</a><a>2</a></r>", { a: [1, 2] });
    expect(write(R, {})).toBe("<r/>");
  });

  it("can be in a wrapper, whose absence differs from its emptiness", () => {
    const R = holding({ all: element("all", arrayOf(a)).nillable().optional() });
    bothWays(R, "<r/>", {});
    bothWays(R, "<r><all/></r>", { all: [] });
    bothWays(R, "<r><all><a>1</a></all></r>", { all: [1] });
    bothWays(R, `<r ${XSI}><all xsi:nil="true"/></r>`, { all: null });
  });

  it("lets an empty wrapper and empty mixed content be left out, as Sparse says", () => {
    expect(write(holding({ all: element("all", arrayOf(a)) }), {})).toBe("<r><all/></r>");
    expect(write(holding({ content: mixed({ a }) }), {})).toBe("<r/>");
  });
});

describe("order", () => {
  it("is the binding's, base type first, whatever the order of the keys", () => {
    const Derived = complexType({ c }, { base: complexType({ a, b }) });
    bothWays(holding(Derived), "<r><a>1</a><b>2</b><c>3</c></r>", { c: 3, b: 2, a: 1 });
  });

  it("is free on reading with anyOrder", () => {
    const R = holding(complexType({ a, b: b.optional(), c: c.many(0, 2) }, { anyOrder: true }));
    expect(read(R, "<r><c>3</c><b>2</b><c>4</c><a>1</a></r>")).toEqual({ a: 1, b: 2, c: [3, 4] });
    bothWays(R, "<r><a>1</a></r>", { a: 1, c: [] });
    expect(refusal(() => read(R, "<r><b>1</b></r>"))).toMatch(/Expected a, but found the end/);
    expect(refusal(() => read(R, "<r><a>1</a><a>1</a></r>"))).toMatch(/one too many/);
    expect(refusal(() => read(R, "<r><z/></r>"))).toMatch(/Did not expect the element z/);
  });
});

describe("groups", () => {
  const tag = (type, value) => ({ type, value });

  it("make a repeating choice one ordered array", () => {
    bothWays(holding({ items: choice({ a, b }).many() }), "<r><b>1</b><a>2</a><b>3</b></r>", {
      items: [tag("b", 1), tag("a", 2), tag("b", 3)],
    });
  });

  it("nest", () => {
    const R = holding({ one: choice({ a: a.many(1), pair: sequence({ b: b.optional(), c }) }) });
    bothWays(R, "<r><a>1</a><a>2</a></r>", { one: tag("a", [1, 2]) });
    bothWays(R, "<r><c>1</c></r>", { one: tag("pair", { c: 1 }) });
    expect(refusal(() => read(R, "<r/>"))).toMatch(/Expected a or b or c, but found the end/);
  });

  it("repeat and are optional as a whole", () => {
    const pair = sequence({ a, b: b.optional() });
    bothWays(holding({ pairs: pair.many() }), "<r><a>1</a><a>2</a><b>3</b></r>", {
      pairs: [{ a: 1 }, { a: 2, b: 3 }],
    });
    const R = holding({ pair: pair.optional(), c });
    bothWays(R, "<r><c>1</c></r>", { c: 1 });
    expect(write(R, { pair: { a: 1, b: undefined }, c: 2 })).toBe("<r><a>1</a><c>2</c></r>");
  });

  it("are there with nothing in them, if they can be empty", () => {
    bothWays(holding({ s: sequence({ a: a.many() }) }), "<r/>", { s: { a: [] } });
    bothWays(holding({ one: choice({ a, b: b.optional() }) }), "<r/>", {
      one: tag("b", undefined),
    });
    bothWays(holding({ one: choice({ a, s: sequence({}) }) }), "<r/>", { one: tag("s", {}) });
  });

  it("keep mixed content in order, with its spaces", () => {
    const R = holding({ content: mixed({ a, b }) });
    bothWays(R, "<r>x <b>1</b> <a>2</a><a>3</a>y</r>", {
      content: [
        tag("#text", "x "),
        tag("b", 1),
        tag("#text", " "),
        tag("a", 2),
        tag("a", 3),
      ].concat(tag("#text", "y")),
    });
    bothWays(R, "<r/>", { content: [] });
    expect(read(R, "<r>x<z>!</z><!---->y</r>", skip).content).toEqual([tag("#text", "xy")]);
    expect(refusal(() => read(R, "<r>x<z/></r>"))).toMatch(/Did not expect the element z/);
  });
});

describe("unknown content", () => {
  const R = holding({ a, rest: sequence({ b, c }).optional() });

  it.each([
    ["<r><z><a>2</a></z><a>1</a></r>", "At /r: Expected a, but found z"],
    ["<r><a>1</a><z/></r>", "At /r: Did not expect the element z. Declare it"],
    ['<r z=""><a>1</a></r>', "At /r: Did not expect the attribute z. Declare it"],
    ['<r><a z="">1</a></r>', "At /r/a: Did not expect the attribute z"],
    ["<r> z <a>1</a></r>", 'At /r: Expected only elements, but found the text "z"'],
  ])("in %s is refused, or skipped on request", (source, reason) => {
    expect(refusal(() => read(R, source))).toContain(`not-valid: ${reason}`);
    expect(read(R, source, skip)).toEqual({ a: 1 });
  });

  it.each([
    [xs.int, "1<x>.</x>5"],
    [xs.base64Binary, '<x href="cid:1"/>'],
  ])("is never skipped inside a value, which would become another", (type, content) => {
    for (const options of [{}, skip]) {
      expect(refusal(() => read(element("n", type), `<n>${content}</n>`, options))).toContain(
        "not-valid: At /n: Expected only text, but found x",
      );
    }
  });

  it("in the wrong namespace is named as such, with no advice to drop it", () => {
    const T = element("{urn:t}r", {
      k: attribute("k", xs.string).optional(),
      group: sequence({ note: element("{urn:t}note", xs.string) }).optional(),
    });
    const reasons = ["><note/></t:r>", ' t:k=""/>'].map((rest) =>
      refusal(() => read(T, `<t:r xmlns:t="urn:t"${rest}`)),
    );
    expect(reasons[0]).toMatch(
      /{urn:t}note is declared, so it should be in the namespace "urn:t"$/,
    );
    expect(reasons[1]).toMatch(/k is declared, so it should be in no namespace$/);
  });

  it("does not include a known element in the wrong place", () => {
    expect(refusal(() => read(R, "<r><a>1</a><c>1</c></r>", skip))).toMatch(/out of order/);
    expect(() => read(R, "<r/>", { unknown: "keep" })).toThrow(RangeError);
  });
});

describe("wildcards", () => {
  it("keep elements as buffers, with the namespaces around them", () => {
    const R = element("{urn:r}r", { any: anyElement().many() });
    const value = read(R, '<p:r xmlns:p="urn:r" xmlns:t="urn:t"><x type="t:A"><!--c--></x></p:r>');
    const again = read(R, write(R, value)).any[0];
    expect(again.name.namespaceURI).toBe("");
    expect(again.attributeAs(xs.QName, "type").namespaceURI).toBe("urn:t");
    expect(toXml(again)).toContain("<!--c-->");
  });

  it.each([
    [{ only: ["urn:a", "urn:b"] }, 'a name in "urn:a" or "urn:b"'],
    [{ except: [""] }, 'a name outside ""'],
  ])("take only the namespaces of %j", (wildcard, expected) => {
    const R = holding({ any: anyElement(wildcard), rest: otherAttributes(wildcard) });
    const any = parseXml('<x xmlns="urn:a"/>');
    const value = read(R, write(R, { any, rest: { "{urn:b}k": "v" } }));
    expect([value.any.name.namespaceURI, value.rest]).toEqual(["urn:a", { "{urn:b}k": "v" }]);
    expect(refusal(() => read(R, "<r><x/></r>"))).toContain(`Expected ${expected}, but found x`);
    expect(refusal(() => read(R, '<r k=""/>'))).toContain("the attribute k");
    expect(refusal(() => R.encode({ any: parseXml("<x/>") }))).toContain(expected);
    expect(refusal(() => R.encode({ any, rest: { k: "" } }))).toContain(expected);
  });

  it("leave declared attributes to their fields", () => {
    const R = holding({ id: attribute("id", xs.int), rest: otherAttributes() });
    bothWays(R, '<r id="1"/>', { id: 1 });
    bothWays(R, '<r id="1" k="v" xml:lang="en"/>', {
      id: 1,
      rest: { k: "v", "{http://www.w3.org/XML/1998/namespace}lang": "en" },
    });
    for (const key of ["id", "xmlns", "p:k", "{}k", `{${XSI.slice(11, -1)}}nil`]) {
      expect(refusal(() => R.encode({ id: 1, rest: { [key]: "" } }))).toMatch(/has no field/);
    }
  });

  it("anyType is the element itself", () => {
    const R = element("{urn:r}r", anyType);
    const source = '<r xmlns="urn:r" k="v">t<x/></r>';
    expect(write(R, read(R, source))).toBe(source);
    expect(write(R, parseXml(`<w>${source}</w>`).content())).toBe(source);
    expect(refusal(() => R.encode(parseXml("<x/>")))).toMatch(/Expected {urn:r}r, but found "x"/);
    for (const value of [source, parseXml("<w><a/><a/></w>").content()]) {
      expect(refusal(() => R.encode(value))).toMatch(/an XmlBuffer of one element/);
    }
  });

  it("a nillable anyType takes null, as its type says", () => {
    expect(write(element("r", anyType).nillable(), null)).toBe(`<r ${XSI} xsi:nil="true"/>`);
  });

  it("take from XML 1.1 only what XML 1.0 can hold", () => {
    const R = holding({ any: anyElement() });
    const from = (content) => ({ any: parseXml(`<?xml version="1.1"?><x>${content}</x>`) });
    expect(write(R, from("t"))).toBe("<r><x>t</x></r>");
    expect(refusal(() => R.encode(from("&#1;")))).toMatch(/At r\.any/);
    expect(refusal(() => read(R, "<r/>"))).toMatch(/Expected any element/);
  });
});

describe("typed values", () => {
  const R = holding({
    key: attribute("key", xs.base64Binary),
    points: element("points", xs.list(xs.double)),
    data: element("data", xs.base64Binary),
  });
  const sample = () => ({
    key: Uint8Array.of(1),
    points: Float64Array.of(0.5, -0),
    data: Uint8Array.of(1, 2, 3),
  });

  it("cross Fast Infoset without becoming text", () => {
    const received = parseFastInfoset(toFastInfoset(R.encode(sample())));
    const types = [];
    received.replay({ typedValue: ({ type }) => void types.push(type) });
    expect(types).toEqual(["double", "base64"]);
    expect(R.decode(received)).toEqual(sample());
    bothWays(R, '<r key="AQ=="><points>5.0E-1 -0.0E0</points><data>AQID</data></r>', sample());
  });

  it("are shared with neither the value written nor the value read", () => {
    const given = sample();
    const buffer = R.encode(given);
    for (const array of [given, R.decode(buffer)].flatMap(Object.values)) array.fill(9);
    expect(R.decode(buffer)).toEqual(sample());
  });

  it("are read by their text when the binding has another type", () => {
    const buffer = element("a", xs.list(xs.short)).encode(Int16Array.of(7));
    expect(a.decode(buffer)).toBe(7);
    expect(element("a", xs.string).decode(buffer)).toBe("7");
    expect(element("a", { all: mixed({}) }).decode(buffer).all).toEqual([
      { type: "#text", value: "7" },
    ]);
  });
});
