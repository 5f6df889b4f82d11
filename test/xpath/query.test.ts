import { describe, expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { xpath } from "xml-stream-buffer/xpath";
import { errorOf } from "../support.js";
import { inAllSizes, label, namespaces, selected, valueOf } from "./support.js";

const buffer = parseXml('<r xmlns:p="urn:p"><a k="x">1</a><a k="y">2</a>t<!--c--><?pi d?></r>');

describe("a query", () => {
  it("gives its result in the form asked for", () => {
    const query = xpath("//a");
    expect(query.elements(buffer)).toEqual([...buffer.children()]);
    expect(query.first(buffer)).toEqual(buffer.child("a"));
    expect(query.strings(buffer)).toEqual(["1", "2"]);
    expect([query.string(buffer), query.number(buffer)]).toEqual(["1", 1]);
    expect(query.evaluate(buffer)).toEqual(query.nodes(buffer));
    expect(xpath("1 + 1").strings(buffer)).toEqual(["2"]);
    expect(xpath("/").first(buffer).kind).toBe("document");
  });

  it("has an answer for no match", () => {
    const { elements, first, string, strings, number, boolean, nodes } = xpath("//none");
    const answers = [elements, first, string, strings, number, boolean, nodes].map((ask) =>
      ask(buffer),
    );
    expect(answers).toEqual([[], undefined, "", [], NaN, false, []]);
  });

  it("is frozen, and serves any buffer", () => {
    const query = xpath("count(*[. = /*/*[1]])");
    expect([Object.isFrozen(query), query.expression]).toEqual([true, "count(*[. = /*/*[1]])"]);
    const other = parseXml("<r><b>5</b><b>5</b></r>");
    expect([buffer, other, buffer].map(({ root }) => query.number(root))).toEqual([1, 2, 1]);
  });

  it.each([
    ["//@k", "elements", "of type attribute"],
    ["//text()", "first", "of type text"],
    ["count(//a)", "nodes", "gives a number"],
    ["'a'", "first", "gives a string"],
  ])("refuses %s to %s()", (expression, method, reason) => {
    expect(errorOf(() => xpath(expression)[method](buffer)).reason).toContain(reason);
  });

  it("gives marks their namespaces, in whatever order they are asked for", () => {
    const xml = '<r xmlns:a="1"><s xmlns:b="2"><t/><u xmlns:a="3"><t/></u><t/></s><t/></r>';
    for (const document of inAllSizes(xml)) {
      const expected = Array.from(document.findAll("t"), (mark) => toXml(mark));
      const query = xpath("//t");
      expect(query.elements(document).map((mark) => toXml(mark))).toEqual(expected);
      const backwards = query.nodes(document).reverse();
      expect(backwards.map((node) => toXml(node.mark())).reverse()).toEqual(expected);
    }
  });

  it.each([
    () => xpath(1),
    () => xpath(".", { namespaces: { p: 1 } }),
    () => xpath(".", { defaultNamespace: 1 }),
    () => xpath(".", { functions: { f: 1 } }),
    () => xpath(".", { functions: { count: () => 1 } }),
    () => xpath(".").nodes("<r/>"),
    () => xpath(".").nodes(undefined),
    () => xpath("$v").evaluate(buffer, { v: {} }),
    () => xpath("$v").evaluate(buffer, { v: null }),
    () => xpath("$v").evaluate(buffer, { v: ["a"] }),
    () => xpath("f()", { functions: { f: () => undefined } }).evaluate(buffer),
  ])("takes misuse %# for a TypeError", (misuse) => {
    expect(misuse).toThrow(TypeError);
  });
});

describe("a node", () => {
  const A = '<a xmlns:p="urn:p" k="x">1</a>';

  it.each([
    ["/", "document", undefined, "12t", undefined, toXml(buffer)],
    ["//a", "element", "a", "1", "r", A],
    ["//@k", "attribute", "k", "x", "a", A],
    ["//a/namespace::p", "namespace", "p", "urn:p", "a", A],
    ["/r/text()", "text", undefined, "t", "r", "t"],
    ["//comment()", "comment", undefined, "c", "r", "<!--c-->"],
    ["/r/node()[last()]", "processingInstruction", "pi", "d", "r", "<?pi d?>"],
  ])("found by %s is a %s", (expression, ...expected) => {
    const [node] = xpath(expression).nodes(buffer);
    const { type, name, value, parent } = node;
    expect([type, name?.localName, value, parent && label(parent), toXml(node.mark())]).toEqual(
      expected,
    );
  });

  it("is a context", () => {
    const [, second] = xpath("//@k").nodes(buffer);
    expect(valueOf("concat(., .., count(//a))", second)).toBe("y22");
  });

  it("shows its value to deep equality", () => {
    const [first, second] = xpath("//a").nodes(buffer);
    expect(first).not.toEqual(second);
  });
});

describe("variables", () => {
  const marks = [...buffer.children()];
  const nodes = xpath("//a").nodes(buffer);

  it.each([
    ["string(//a[@k = $v])", "y", "2"],
    ["count(//a[@k = $v])", "' or '1' = '1", 0],
    ["string(//a[$v])", 2, "2"],
    ["string((//a)[$v])", 2, "2"],
    ["count(//a[$v])", 1.5, 0],
    ["count(//a[$v])", "2", 2],
    ["count(//a[$v])", false, 0],
    ["$v + $v", 2, 4],
    ["string($v/@k)", marks[1], "y"],
    ["count($v/..//a)", marks[0], 1],
    ["count($v/..//a)", nodes[0], 2],
    ["count($v/r)", buffer, 1],
    ["count($v)", [], 0],
    ["sum($v)", buffer.children(), 3],
    ["string($v)", marks.toReversed(), "1"],
    ["string($v[2])", new Set(nodes.toReversed()), "2"],
    ["count($v | $v | //a)", nodes, 2],
    ["count($v[/a = 2])", marks, 1],
    ["string($v[last()])", [parseXml("<x>7</x>"), parseXml("<y>8</y>")], "8"],
    ["string(//a[. = $v/*]/@k)", parseXml("<x><y>2</y></x>").root, "y"],
  ])("case %#: %s", (expression, v, expected) => {
    expect(valueOf(expression, buffer, { v })).toBe(expected);
  });

  it("come in an object or a map, by their names as written", () => {
    expect(valueOf("$p:a - $b-c", buffer, { "p:a": 3, "b-c": 1 })).toBe(2);
    expect(valueOf("$__proto__", buffer, new Map([["__proto__", "x"]]))).toBe("x");
  });

  it.each(["$none", "$toString"])("must be given only if they are reached: %s", (name) => {
    expect(valueOf(`false() and ${name}`, buffer)).toBe(false);
    expect(errorOf(() => valueOf(`true() and ${name}`, buffer))).toMatchObject({
      code: "invalid-xpath",
      offset: 11,
    });
  });

  it("must hold nodes where nodes are wanted", () => {
    expect(errorOf(() => valueOf("count($v)", buffer, { v: "a" }))).toMatchObject({
      reason: "Expected nodes, but this is a string",
      offset: 6,
    });
  });
});

describe("the caller's functions", () => {
  it("get values of all four types", () => {
    let got;
    const f = (...values) => ((got = values), true);
    xpath("f('a', 1, 1 = 1, //@k)", { functions: { f } }).evaluate(buffer);
    expect([...got.slice(0, 3), got[3].map(({ value }) => value)]).toEqual([
      "a",
      1,
      true,
      ["x", "y"],
    ]);
  });

  it("are matched by namespace, not by prefix", () => {
    const functions = { "p:count": () => "a", "Q{urn:d}f": () => "b" };
    const options = {
      namespaces: new Map(Object.entries({ ...namespaces, q: "urn:p" })),
      functions,
    };
    expect(xpath("concat(q:count(), Q{urn:p}count(), d:f())", options).string(buffer)).toBe("aab");
  });

  it("can return nodes, or a position", () => {
    const functions = { backwards: (nodes) => nodes.toReversed(), two: () => 2 };
    expect(selected("backwards(//a)/text()", buffer, {}, { functions })).toBe("'1' '2'");
    expect(selected("//a[two()]/text()", buffer, {}, { functions })).toBe("'2'");
  });

  it("are called for each node, but not once `or` or `and` is decided", () => {
    let calls = 0;
    const next = () => ++calls;
    xpath("//a[next() > 0][true() or next()][false() and next()]", { functions: { next } }).nodes(
      buffer,
    );
    expect(calls).toBe(2);
  });

  it("can run the query that called them", () => {
    const depth = ([node]) => (node === undefined ? 0 : query.number(node));
    const query = xpath("1 + depth(..)", { functions: { depth } });
    expect(query.number(xpath("//@k").nodes(buffer)[0])).toBe(4);
  });

  it("throw through the query", () => {
    const fail = () => {
      throw new RangeError("mine");
    };
    expect(() => xpath("//a[fail()]", { functions: { fail } }).nodes(buffer)).toThrow(RangeError);
  });
});

describe("a bad expression", () => {
  it.each([
    ["", 0, "Expected an expression, but found the end"],
    ["a b", 2, "Expected an operator or the end"],
    ["1e3", 1, "Expected an operator or the end"],
    ["a/", 2, "Expected a name or a node test"],
    ["//", 2, "Expected a name or a node test"],
    ["a[1", 3, 'Expected "]"'],
    ["a[]", 2, "Expected an expression"],
    [".[1]", 1, "Expected an operator or the end"],
    ["(1", 2, 'Expected ")"'],
    ["text(1)", 5, 'Expected ")"'],
    ["not(1,)", 6, "Expected an expression"],
    ["a = 'b", 4, "no closing quote"],
    ["a # b", 2, "means nothing here"],
    ["$ v", 0, "means nothing here"],
    ["a/sideways::b", 2, "no axis named"],
    ["a/count(b)", 2, "a function cannot be a step"],
    ["0 and nothing()", 6, "no function named"],
    ["constructor()", 0, "no function named"],
    ["a/z:b", 2, "pass it in namespaces"],
    ["z:f()", 0, "pass it in namespaces"],
    ["not()", 0, "takes 1 argument, not 0"],
    ["true(1)", 0, "takes 0 arguments, not 1"],
    ["concat(1)", 0, "takes 2 or more arguments"],
    ["substring(1)", 0, "takes 2 or 3 arguments"],
    ["count(1)", 6, "Expected nodes, but this is a number"],
    ["a | 'b'", 4, "Expected nodes, but this is a string"],
    ["true()/a", 0, "Expected nodes, but this is a boolean"],
    ["1[1]", 0, "Expected nodes, but this is a number"],
    ["matches(., '(')", 0, "not a regular expression"],
  ])("%j is refused at %i when it is compiled", (expression, offset, reason) => {
    expect(errorOf(() => xpath(expression))).toMatchObject({
      code: "invalid-xpath",
      offset,
      reason: expect.stringContaining(reason),
    });
  });
});

describe("limits", () => {
  it("allow 100,000 characters", () => {
    expect(valueOf("1".padEnd(100_000), buffer)).toBe(1);
    expect(errorOf(() => xpath("1".padEnd(100_001))).reason).toContain("100000 characters");
  });

  it.each([
    ["brackets", (depth) => `${"(".repeat(depth)}1${")".repeat(depth)}`],
    ["calls", (depth) => `${"boolean(".repeat(depth)}1${")".repeat(depth)}`],
    ["predicates", (depth) => `${"self::*[".repeat(depth)}1${"]".repeat(depth)}`],
    ["minus signs", (depth) => `${"-".repeat(depth)}1`],
    ["sums", (depth) => `1${"+1".repeat(depth)}`],
  ])("allow %s 256 deep", (_, make) => {
    expect(xpath(make(256)).boolean(buffer.root)).toBe(true);
    expect(errorOf(() => xpath(make(257))).reason).toContain("256 deep");
  });

  it.each([
    ["alternatives", `${"0 or ".repeat(10_000)}1`],
    ["conditions", `${"1 and ".repeat(10_000)}1`],
    ["unions", `${"b|".repeat(10_000)}a`],
    ["steps", `${"a/../".repeat(10_000)}a`],
    ["steps in a predicate", `a[${"../a/".repeat(10_000)}@k]`],
    ["predicates in a row", `a${"[1]".repeat(10_000)}`],
    ["arguments", `concat(${"1,".repeat(10_000)}1)`],
  ])("do not count %s as nesting", (_, expression) => {
    expect(xpath(expression).boolean(buffer.root)).toBe(true);
  });
});
