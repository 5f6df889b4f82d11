import { describe, expect, it, vi } from "vitest";
import { parseXml } from "xml-stream-buffer";
import {
  arrayOf,
  attribute,
  choice,
  complexType,
  element,
  mixed,
  namespace,
  otherAttributes,
  sequence,
  subtypes,
  text,
  xs,
} from "xml-stream-buffer/bind";
import { DEEPEST } from "../../src/bind/model.js";
import { read, refusal, write } from "./support.js";

const n = element("n", xs.int);
const id = attribute("id", xs.int);
const Order = element("order", {
  lines: element("line", { id, n }).many(1, 2),
  note: element("note", xs.string).optional(),
  pay: choice({ cash: element("cash", {}), card: sequence({ n }) }).optional(),
});
const LINE = '<line id="1"><n>1</n></line>';
const line = { id: 1, n: 1 };

describe("a document that does not fit", () => {
  it.each([
    ["", "not-valid: At /order: Expected line, but found the end of the element"],
    ["<line/>", "not-valid: At /order/line: Expected the attribute id, but it is missing"],
    ['<line id="x"/>', 'invalid-value: At /order/line/@id: Expected a valid xs:int, but found "x"'],
    [
      `${LINE}<line id="2"><n>1.5</n></line>`,
      'invalid-value: At /order/line[2]/n: Expected a valid xs:int, but found "1.5"',
    ],
    [
      LINE.repeat(3),
      "not-valid: At /order: Did not expect the element line here: it is out of order, or one too many",
    ],
  ])("%s gives the path, what was expected and what was found", (content, expected) => {
    expect(refusal(() => read(Order, `<order>${content}</order>`))).toBe(expected);
  });

  it("gives the file and line, if they were kept", () => {
    const buffer = parseXml("<order>\n\n<line/></order>", { locations: true, systemId: "o.xml" });
    expect(() => Order.decode(buffer)).toThrow(
      expect.objectContaining({ line: 3, systemId: "o.xml" }),
    );
  });

  it("names only some of a great many alternatives, or says there are none", () => {
    const many = Object.fromEntries([..."abcdefghijklmn"].map((key) => [key, element(key, {})]));
    const emptyFor = (all) => refusal(() => read(element("r", { one: choice(all) }), "<r/>"));
    expect(emptyFor(many)).toMatch("k or l or others, but");
    expect(emptyFor({})).toMatch("nothing that can exist");
  });

  it("has no value for an entity that was not expanded", () => {
    const source = '<!DOCTYPE n [<!ENTITY e SYSTEM "e.txt">]><n>&e;</n>';
    expect(refusal(() => read(n, source))).toMatch(/entity/i);
  });
});

describe("a value that does not fit", () => {
  it.each([
    [null, "order: Expected an object, but found null"],
    [[], "order: Expected an object, but found an array"],
    [{}, "order.lines: Expected an array, but found undefined"],
    [{ lines: line }, "order.lines: Expected an array, but found an object"],
    [{ lines: [] }, "order.lines: Expected at least 1 in the array, but found 0"],
    [{ lines: [line, line, line] }, "order.lines: Expected at most 2 in the array, but found 3"],
    [{ lines: [line, { id: 1, n: "1" }] }, 'lines[1].n: Expected a valid xs:int, but found "1"'],
    [{ lines: [{ id: 1n, n: 1 }] }, "lines[0].id: Expected a valid xs:int, but found 1n"],
    [{ lines: [{ n: 1 }] }, "lines[0].id: Expected a valid xs:int, but found undefined"],
    [{ lines: [line], note: null }, "order.note: Expected a valid xs:string, but found null"],
    [{ lines: [line], note: "\0" }, "At order.note: "],
    [{ lines: [line], not: "" }, 'order.not: There is no such field. The fields are: "lines"'],
    [{ lines: [line], pay: { type: "x" } }, 'Expected a type of "cash", "card", but found "x"'],
    [{ lines: [line], pay: { type: "cash" } }, "order.pay.value: Expected an object"],
    [{ lines: [line], pay: { type: "cash", value: { z: 1 } } }, "The fields are: none"],
    [{ lines: [line], pay: { type: "card", value: { z: 1 } } }, "order.pay.value.z: There is no"],
  ])("is refused with its path (%#)", (value, expected) => {
    expect(refusal(() => Order.encode(value))).toContain(expected);
    expect(write(Order, { lines: [line] })).toBe(`<order>${LINE}</order>`);
  });
});

describe("depth", () => {
  const Node = complexType(() => ({ next: element("n", Node).optional() }));
  const N = element("n", Node);
  const nested = (depth) =>
    parseXml("<n>".repeat(depth) + "</n>".repeat(depth), { limits: { maxDepth: Infinity } });

  it("may be as great as the limit", () => {
    expect(N.encode(N.decode(nested(DEEPEST))).equals(nested(DEEPEST))).toBe(true);
  });

  it("has a limit on reading, and a short message", () => {
    for (const depth of [DEEPEST + 1, 50_000]) {
      expect(refusal(() => N.decode(nested(depth)))).toMatch(/^limit-exceeded: .{1,80}….{1,120}$/);
    }
  });

  it("counts groups, wrappers and mixed content", () => {
    for (const field of [
      (self) => choice({ only: sequence({ self }) }).optional(),
      (self) => mixed({ self }),
      (self) => element("n", arrayOf(self)).optional(),
    ]) {
      const Type = complexType(() => ({ field: field(element("n", Type)) }));
      expect(refusal(() => element("n", Type).decode(nested(5000)))).toMatch(/^limit-exceeded/);
    }
  });

  it("is limited before the stack is, through subtypes and in any order", () => {
    const fields = () => ({ next: element("n", subtypes(Type, {})).optional() });
    const Type = complexType(fields, { anyOrder: true });
    expect(refusal(() => element("n", Type).decode(nested(5000)))).toMatch(/^limit-exceeded/);
  });

  it("stops a value that holds itself", () => {
    const loop = {};
    Object.assign(loop, { next: loop });
    expect(refusal(() => N.encode(loop))).toMatch(/^limit-exceeded.*hold itself/);
  });
});

describe("a declaration", () => {
  it("given by a function costs nothing until it is used, and is then asked for once", () => {
    const fields = vi.fn(() => ({ n }));
    const R = element("r", { inner: element("i", complexType(fields)).optional() });
    read(R, "<r/>");
    expect(fields).not.toHaveBeenCalled();
    write(R, read(R, "<r><i><n>1</n></i></r>"));
    expect(fields).toHaveBeenCalledOnce();
  });

  const used = (fields) => read(element("r", fields), "<r/>");
  it.each([
    [() => element("a b", xs.int), /local name/],
    [() => namespace("urn:a")(1), /local name/],
    [() => namespace("urn:a", "xml"), /xml/],
    [() => element("a", undefined), /needs a type/],
    [() => element("a", n), /put this field in one/],
    [() => element("a", { n: xs.int }), /"n" must be a field/],
    [() => element("a", { name: "mine", decode: () => 1 }), /decodes and encodes/],
    [() => attribute("a", undefined), /simple type/],
    [() => attribute("xmlns", xs.string), /not an attribute/],
    [() => id.default("1"), /valid xs:int/],
    [() => text(xs.int, "1"), /valid xs:int/],
    [() => element("a", arrayOf(n)).default([]), /has a default$/],
    [() => element("a", { value: text(xs.int) }).default({}), /give it to text/],
    [() => n.many(2, 1), /fewest and the most/],
    [() => n.many(-1), /fewest and the most/],
    [() => choice({ id }), /elements alone/],
    [() => mixed({ one: choice({ n }) }), /single elements/],
    [() => mixed({ n: n.many() }), /single elements/],
    [() => complexType({}, { base: xs.int }), /result of complexType/],
    [() => subtypes(complexType({}), { d: complexType({}) }), /"d" needs a name/],
    [() => used({ n, value: text(xs.int) }), /no other fields/],
    [() => used({ id, again: id }), /twice/],
    [() => used({ a: otherAttributes(), b: otherAttributes() }), /twice/],
    [() => used(complexType({ n }, { base: complexType({ n }) })), /twice/],
  ])("that is wrong says why (%#)", (declare, reason) => {
    expect(declare).toThrow(reason);
  });
});

describe("Standard Schema", () => {
  const { version, vendor, validate } = Order["~standard"];

  it("decodes a buffer, and checks any other value", () => {
    expect([version, vendor]).toEqual([1, "xml-stream-buffer"]);
    expect(validate(parseXml(`<order>${LINE}</order>`))).toEqual({ value: { lines: [line] } });
    expect(validate({ lines: [line] })).toEqual({ value: { lines: [line] } });
  });

  it("fills in defaults and empty arrays", () => {
    const R = element("r", { id: id.default(4), n: n.many() });
    expect(R["~standard"].validate({})).toEqual({ value: { id: 4, n: [] } });
  });

  it("gives issues, with the path of a value", () => {
    expect(validate({ lines: [{ id: 1, n: "x" }] })).toEqual({
      issues: [{ message: expect.stringContaining("xs:int"), path: ["lines", 0, "n"] }],
    });
    expect(validate(parseXml("<order/>")).issues[0].message).toMatch("Expected line");
    expect(validate("<order/>").issues).toHaveLength(1);
  });

  it("lets the caller's own errors through", () => {
    const value = {
      get lines() {
        throw new SyntaxError("mine");
      },
    };
    expect(() => validate(value)).toThrow(SyntaxError);
  });
});
