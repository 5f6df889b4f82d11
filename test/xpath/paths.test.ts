import { describe, expect, it } from "vitest";
import { parseXml, XmlBuffer, XmlBuilder } from "xml-stream-buffer";
import { xpath } from "xml-stream-buffer/xpath";
import { AXES } from "../../src/xpath/syntax.js";
import { codeOf, withFragmentWords } from "../support.js";
import { inAllSizes, label, selected, valueOf } from "./support.js";

describe("location paths", () => {
  const buffers = inAllSizes(
    `<?top?><!DOCTYPE r><!--0--><r xmlns:p="urn:p"><a k="1" p:k="2">x<b/>y<![CDATA[z]]>w<c><d/></c></a>` +
      `<!--1--><p:e k="3"><?pi data?><f xmlns="urn:d"><g xmlns=""/></f></p:e><h><![CDATA[]]></h></r><!--2-->`,
  );

  it.each([
    ["/", "/"],
    [".", "/"],
    ["..", ""],
    ["node()", "?top #0 r #2"],
    ["/r/*", "a p:e h"],
    ["child::r/child::a/node()", "'x' b 'yzw' c"],
    [" / r / child :: a [ 1 ] / text ( ) ", "'x' 'yzw'"],
    ["//a/descendant::*", "b c d"],
    ["//c/descendant-or-self::*", "c d"],
    ["//d/ancestor::node()", "/ r a c"],
    ["//d/ancestor::*[1]", "c"],
    ["(//d/ancestor::*)[1]", "r"],
    ["//d/ancestor-or-self::*[2]", "c"],
    ["//d/ancestor::*[last()]", "r"],
    ["//*/parent::*[@k]", "a p:e"],
    ["//b/following-sibling::node()", "'yzw' c"],
    ["//c/preceding-sibling::node()", "'x' b 'yzw'"],
    ["//h/preceding-sibling::*[2]", "a"],
    ["/r/preceding-sibling::node()", "?top #0"],
    ["/node()[1]/following-sibling::node()", "#0 r #2"],
    ["//c/following::node()", "#1 p:e ?pi f g h #2"],
    ["//d/preceding::node()", "?top #0 'x' b 'yzw'"],
    ["//h/preceding::*[3]", "p:e"],
    ["following::node() | preceding::node() | following-sibling::* | preceding-sibling::*", ""],
    ["//*/self::b", "b"],
    ["//comment()", "#0 #1 #2"],
    ["//processing-instruction()", "?top ?pi"],
    ["//processing-instruction('pi')", "?pi"],
    ["//h/node()", ""],
    ["//h | //b | //a/@k | //b | /", "/ @k b h"],
    ["(//c | //p:e)/*", "d f"],
    ["(//c | //a)//*", "b c d"],
    // Attributes
    ["//@*", "@k @p:k @k"],
    ["//@p:*", "@p:k"],
    ["//a/attribute::node()[2]", "@p:k"],
    ["/r/@*", ""],
    ["//a/attribute::text()", ""],
    ["//@k/..", "a p:e"],
    ["//@k/self::*", ""],
    ["//@k/self::node()[. = 3]", "@k"],
    ["//a/@k/following::*", "b c d p:e f g h"],
    ["//p:e/@k/preceding::*", "a b c d"],
    ["//@k/node() | //@k/@k | //@k/following-sibling::node() | //@k/preceding-sibling::node()", ""],
    ["(//a | //a/@k)/descendant-or-self::node()[not(self::text())]", "a @k b c d"],
    // Namespace nodes
    ["/r/namespace::*", "xmlns:xml xmlns:p"],
    ["//d:f/namespace::*", "xmlns:xml xmlns:p xmlns:"],
    ["//g/namespace::*", "xmlns:xml xmlns:p"],
    ["//*[namespace::*[. = 'urn:d']]", "f"],
    ["//a/@k | //a/namespace::p | //a", "a xmlns:p @k"],
    ["//a/namespace::p/..", "a"],
    ["//c/namespace::p/following::*[1]", "d"],
    ["//text()/namespace::* | namespace::*", ""],
    // Names
    ["//f", ""],
    ["//d:f", "f"],
    ["//d:*", "f"],
    ["//*:e | //*:f", "p:e f"],
    ["//@*:k", "@k @p:k @k"],
    ["//Q{urn:d}f | //Q{}g", "f g"],
    ["//Q{urn:p}*", "p:e"],
    ["//*[local-name() = 'e']", "p:e"],
    ["//*['urn:d' = namespace-uri(.)]", "f"],
    ["//*[local-name() = 'f' and namespace-uri() = 'urn:p']", ""],
    ["//*[local-name() = 'e' and @k = 3]", "p:e"],
    ["//*[local-name() = 'a'][local-name() = 'b']", ""],
    ["//*[local-name(..) = 'c']", "d"],
    ["//*[local-name() = 1]", ""],
    ["//*[name() = 'p:e']", "p:e"],
    ["/r/*[2][local-name() = 'a']", ""],
    ["//@*[local-name() = 'k'][namespace-uri() = '']", "@k @k"],
    ["//node()[local-name() = 'pi']", "?pi"],
    ["//processing-instruction()[local-name() = 'pi']", "?pi"],
    // Positions
    ["//*[1]", "r a b d f g"],
    ["(//*)[3]", "b"],
    ["(//*)[last()]", "h"],
    ["(//*)[position() > 2][2]", "c"],
    ["/r/*[last()]", "h"],
    ["/r/*[last() - 1]", "p:e"],
    ["/r/*[position() = 2]", "p:e"],
    ["/r/*[position() = last()]", "h"],
    ["/r/*[position() < 3]", "a p:e"],
    ["/r/*[position() <= 2][last()]", "p:e"],
    ["/r/*[position() > 1][1]", "p:e"],
    ["/r/*[@k][last()]", "p:e"],
    ["/r/*[last()][@k]", ""],
    ["/r/*[0] | /r/*[-1] | /r/*[4] | /r/*[1.5] | /r/*[0 div 0] | /r/*[1 div 0]", ""],
    ["/r/*[2.0]", "p:e"],
    ["/r/*['0']", "a p:e h"],
    ["/r/*[count(*)]", ""],
    // Conditions
    ["//*[@k = '1']", "a"],
    ["//*[@k != '1']", "p:e"],
    ["//*[2 < @k]", "p:e"],
    ["//*[@* = 2]", "a"],
    ["//node()[@k = true()]", "a p:e"],
    ["//*[. = 'xyzw']", "r a"],
    ["//*[. = 'xy' or . = 'xyzw!']", ""],
    ["//text()[. = 'yzw']", "'yzw'"],
    ["//node()[. = 'data' or . = '1']", "#1 ?pi"],
    ["self::node()[. = 'xyzw' and not(@k)]", "/"],
    ["//*[c/d]", "a"],
    ["//*[../@k = 3]", "f"],
    ["//*[(b | d)/..]", "a c"],
    ["//*[@k = /r/p:e/@k]", "p:e"],
    ["//*[@k < sum(//@k) div count(//@k)]", "a"],
  ])("%s selects %j", (expression, expected) => {
    for (const buffer of buffers) expect(selected(expression, buffer)).toBe(expected);
  });

  it("applies defaultNamespace to elements only", () => {
    const buffer = parseXml('<a xmlns="urn:d" k="1"><b/><b xmlns=""/></a>');
    const options = { defaultNamespace: "urn:d" };
    expect(selected("/a/@k | /a/b", buffer, {}, options)).toBe("@k b");
    expect(xpath("count(//Q{}b/preceding::b)", options).number(buffer)).toBe(1);
  });

  it("tells operators from names by where they stand", () => {
    const buffer = parseXml("<r><div>6</div><mod>4</mod><or/><text>2</text><a-b>1</a-b></r>").root;
    const expressions = ["div div text", "div mod mod", "* * *", "or or or", "a-b - a-b", "div -1"];
    expect(expressions.map((text) => valueOf(text, buffer))).toEqual([3, 2, 36, true, 0, 5]);
  });
});

describe("a step from many nodes", () => {
  const branch = (depth) =>
    depth === 0 ? "<b/>t" : `<a k="${depth}">${branch(depth - 1)}<!--c-->${branch(depth - 1)}</a>`;
  const buffers = inAllSizes(`<r>${branch(3)}${branch(2)}<b/></r>`);
  const place = xpath("concat(count(ancestor::node() | preceding::node()), name())");
  const PREDICATES = ["", "[1]", "[2]", "[last()]", "[@k][1]", "[1][@k]", "[position() < 3]"];

  it.each(AXES)("on the %s axis gives the union of the steps from each", (axis) => {
    for (const buffer of buffers) {
      for (const from of ["(/ | //node() | //@k)", "//b"]) {
        const contexts = xpath(from).nodes(buffer);
        for (const predicate of PREDICATES) {
          const step = `${axis}::node()${predicate}`;
          const query = xpath(step);
          const each = contexts.flatMap((context) => query.nodes(context));
          const places = (nodes) => nodes.map((node) => place.string(node));
          expect(places(xpath(`${from}/${step}`).nodes(buffer)), step).toEqual(
            places(xpath("$each").nodes(buffer, { each })),
          );
        }
      }
    }
  });
});

describe("the work done", () => {
  const count = 2000;
  const flat = parseXml(`<r>${"<a><b/></a>".repeat(count)}</r>`);
  const deep = parseXml("<a><b/>".repeat(count) + "</a>".repeat(count));

  /** How many nodes the predicate `[seen() = 1]` is asked about. */
  function visits(expression, method, buffer) {
    let calls = 0;
    const seen = () => (calls++, 1);
    xpath(expression, { functions: { seen } })[method](buffer);
    return calls;
  }

  it.each([
    ["//b[seen() = 1]", "first"],
    ["/r/a/b[seen() = 1]", "first"],
    ["/r/a/b[seen() = 1]", "string"],
    ["//a[seen() = 1]/b/..", "boolean"],
    ["(//a/b[seen() = 1])[3]", "elements"],
    ["/r/a[seen() = 1][3]", "elements"],
  ])("stops early for %s by %s()", (expression, method) => {
    expect(visits(expression, method, flat)).toBeLessThan(count / 10);
  });

  it.each([
    ["//a//b[seen() = 1]", deep],
    ["//b/ancestor::a[seen() = 1]", deep],
    ["//a/following::b[seen() = 1]", flat],
    ["//a/preceding::b[seen() = 1]", flat],
    ["//a/preceding-sibling::*[seen() = 1][1]", flat],
    ["//a/following-sibling::*[seen() = 1][last()]", flat],
    ["//a[//b[seen() = 1]]", flat],
  ])("is linear for %s", (expression, buffer) => {
    expect(visits(expression, "nodes", buffer)).toBeLessThanOrEqual(2 * count);
  });

  it("finds a first match however far on it lies", () => {
    for (const before of [0, 20, 300, 3000]) {
      const filler = "<a><c/></a>".repeat(before);
      const buffer = parseXml(`<r>${filler}<a><b>1</b></a>${filler}<a><b>2</b></a></r>`);
      const expressions = [
        "/r/a/b",
        "(/r/a/b)[2]",
        "/r/a[last()]/b",
        "/r/a[1]/following::b[last()]",
      ];
      expect(expressions.map((text) => xpath(text).string(buffer))).toEqual(["1", "2", "2", "2"]);
    }
  });
});

describe("marks and forests", () => {
  const buffers = inAllSizes(
    '<r xmlns:p="urn:p" xml:lang="en"><z xml:id="z"/>s<a k="1">x<b/><!--c--><p:c/>y</a>t<z/></r>',
  );

  it.each([
    [".", "a"],
    ["/", "/"],
    ["/a/b", "b"],
    ["//*", "a b p:c"],
    ["b/ancestor::node()", "/ a"],
    ["../..", ""],
    ["following::node() | preceding::node()", ""],
    ["following-sibling::node() | preceding-sibling::node()", ""],
    ["b/following::node()", "#c p:c 'y'"],
    ["b/preceding::node()", "'x'"],
    ["b/namespace::p", "xmlns:p"],
    ["id('z') | self::*[lang('en')]", ""],
  ])("a mark stands alone: %s selects %j", (expression, expected) => {
    for (const buffer of buffers) expect(selected(expression, buffer.child("a"))).toBe(expected);
  });

  it.each([
    [".", "/"],
    ["/node()", "'x' b #c p:c 'y'"],
    ["b/ancestor::node()", "/"],
    ["p:c/preceding-sibling::node()", "'x' b #c"],
    ["p:c/following::node()", "'y'"],
  ])("a forest's items are the children of the root: %s selects %j", (expression, expected) => {
    for (const buffer of buffers) {
      expect(selected(expression, buffer.child("a").content())).toBe(expected);
    }
  });

  it("has only a root in an empty forest", () => {
    expect(selected("descendant-or-self::node()", XmlBuffer.forest([]))).toBe("/");
  });

  it("can leave a node's element, but not its mark's", () => {
    const [node] = xpath("//b").nodes(buffers[0]);
    expect([node, node.mark()].map((context) => selected("ancestor::*", context))).toEqual([
      "r a",
      "",
    ]);
  });
});

describe("text", () => {
  it("is one node for a run of text, CDATA and typed values", () => {
    const build = () =>
      new XmlBuilder()
        .start("r")
        .text("\n  ")
        .cdata("a")
        .typedValue({ type: "int", value: Int32Array.of(1, 2) })
        .start("e")
        .typedValue({ type: "int", value: Int32Array.of() })
        .cdata("")
        .end()
        .cdata("")
        .text("b")
        .end()
        .finish();
    for (const buffer of [build(), withFragmentWords(1, build)]) {
      expect(selected("//text()", buffer)).toBe("'\n  a1 2' 'b'");
      expect(selected("//node()[. = '\n  a1 2b']", buffer)).toBe("r");
      expect(selected("//e/preceding-sibling::node()", buffer)).toBe("'\n  a1 2'");
    }
  });

  it("is a node with an unknown value where an entity was not expanded", () => {
    const buffer = parseXml('<!DOCTYPE r [<!ENTITY e SYSTEM "e.xml">]><r>a&e;b</r>');
    expect(valueOf("count(/r/text())", buffer)).toBe(1);
    const code = codeOf(() => buffer.text());
    expect(codeOf(() => valueOf("string(/r)", buffer))).toBe(code);
    expect(codeOf(() => valueOf("/r = 'ab'", buffer))).toBe(code);
  });
});

describe("a document 50,000 deep", () => {
  const depth = 50_000;
  const buffer = parseXml(
    `<r xml:lang="en" xmlns:p="urn:p">${"<a>".repeat(depth)}<b>x</b>${"</a>".repeat(depth)}<c/></r>`,
  );

  it.each([
    ["count(//a//a)", depth - 1],
    ["count(//b/ancestor::a)", depth],
    ["count(//a/ancestor::*[1])", depth],
    ["count(//c/preceding::a)", depth],
    ["count(//a/following::*)", 1],
    ["count(//b[lang('en')])", 1],
    ["count(//c/namespace::* | //b/namespace::*)", 4],
    ["string(/)", "x"],
  ])("gives %s", (expression, expected) => {
    expect(valueOf(expression, buffer)).toBe(expected);
  });

  it("gives nodes that know their parents", () => {
    expect(label(xpath("//b").nodes(buffer)[0].parent)).toBe("a");
  });
});
