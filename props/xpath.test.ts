import fc from "fast-check";
import { ParseOption, XmlDocument } from "libxml2-wasm";
import { xmlAddPrevSibling } from "libxml2-wasm/lib/libxml2.mjs";
import { expect } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { xpath } from "xml-stream-buffer/xpath";
import { indexTuning } from "../src/xpath/tree.js";
import { withFragmentWords } from "../test/support.js";
import { anyBuffer, fragmentWords, law, outcomeOf } from "./support.js";

const namespaces = { p: "urn:p", q: "urn:q" };
const pick = fc.constantFrom;
const joined = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part)))
    .map((all) => all.join(""));
const several = (item, minLength, maxLength, separator = "") =>
  fc.array(item, { minLength, maxLength, size: "max" }).map((all) => all.join(separator));
const often = (arbitrary, weight) => ({ arbitrary, weight });

// Documents have few names and values, so that most expressions find something.

const leaf = pick(
  ...["1", "2", " 3 ", "x", "a b", "é𝄞", "\n  ", "&amp;", "<![CDATA[1]]>", "<![CDATA[]]>x"],
  ...["<!--1-->", "<!--c-->", "<?t 2?>", "<?u?>"],
);
const attributes = joined(
  pick("", "", "", ' xmlns:p="urn:q"', ' xmlns="urn:p"', ' xmlns:r="urn:q"'),
  pick("", ' k="1"', ' k="2"', ' k="x"'),
  pick("", "", ' p:k="2"', ' n="-4"', ' n=""'),
  pick("", "", "", ' xml:lang="en-GB"', ' xml:lang="de"'),
);
const content = (depth) =>
  several(depth === 0 ? leaf : fc.oneof(leaf, often(element(depth - 1), 2)), 0, depth + 2);
const element = (depth) =>
  fc
    .tuple(pick("a", "a", "b", "c", "p:a"), attributes, content(depth))
    .map(([name, tag, inside]) => `<${name}${tag}>${inside}</${name}>`);
const misc = pick("", "<!--1-->", "<?t 2?>");
const document = joined(misc, '<a xmlns:p="urn:p">', several(element(2), 1, 5), "</a>", misc);

// Expressions keep clear of where libxml2 departs from the Recommendation, which the example tests
// cover: it rounds fractions as strings, and skips an element's content on `following::` from its
// attribute. The order of namespace nodes is left open, so they are only counted.

const AXES = [
  ...["", "", "descendant::", "descendant-or-self::", "self::", "parent::", "ancestor::"],
  ...["ancestor-or-self::", "following-sibling::", "preceding-sibling::", "following::"],
  "preceding::",
];
const nodeTest = pick(
  ...["*", "*", "node()", "node()", "a", "a", "b", "p:a", "p:*", "q:*", "text()", "comment()"],
  ...["processing-instruction()", "processing-instruction('t')"],
);
const attribute = pick("@*", "@k", "@k", "@n", "@p:k", "attribute::node()");
const comparator = pick(" = ", " = ", " != ", " < ", " <= ", " > ", " >= ");
const PLAIN = {
  tree: pick(".", "..", "*", "a", "text()", "//b", "/*"),
  nodes: fc.oneof(attribute, pick(".", "*", "b", "node()", "//@k", "../@k", "*/@k")),
  string: pick("''", "'1'", "'2'", "'x'", "'a'", "' '", "name()", "local-name()", "string()"),
  number: pick("0", "1", "2", "3", "-1", "string-length()", "count(namespace::*)"),
  boolean: pick("true()", "false()", "lang('en')", "local-name() = 'a'", "namespace-uri() = ''"),
};

/** Expressions of each type, made of the simpler ones given. A `tree` selects no attribute. */
function grow({ tree, nodes, string, number, boolean }) {
  const any = fc.oneof(nodes, string, number, boolean);
  const text = fc.oneof(nodes, string);
  const predicate = fc.oneof(
    often(pick("1", "1", "2", "3", "last()", "last() - 1", "position() mod 2 = 1"), 3),
    joined("position()", comparator, fc.oneof(number, pick("last()"))),
    often(boolean, 2),
    nodes,
    number,
    joined(nodes, comparator, any),
  );
  const predicates = fc.oneof(pick(""), several(joined("[", predicate, "]"), 1, 2));
  const step = fc.oneof(often(joined(pick(...AXES), nodeTest, predicates), 8), pick(".", ".."));
  const slash = pick("/", "/", "//");
  const path = joined(pick("", "/", "//", "//", ".//", "//*/", "//node()/"), step);
  const longer = fc.oneof(
    often(path, 3),
    often(joined(path, slash, step), 2),
    joined("(", path, " | ", tree, ")", predicates),
    joined("(", path, ")", predicates, slash, step),
    joined("//", attribute, "/", pick("parent::", "ancestor::", "preceding::"), "*", predicates),
  );
  const ofAttributes = joined(longer, slash, attribute, pick("", "", "[1]", "[last()]", "[. = 2]"));
  const set = fc.oneof(often(longer, 4), ofAttributes, joined("(", ofAttributes, "|", nodes, ")"));
  return {
    tree: longer,
    nodes: set,
    string: fc.oneof(
      joined(
        pick("string", "name", "local-name", "namespace-uri", "normalize-space"),
        "(",
        set,
        ")",
      ),
      joined(pick("concat", "substring-before", "substring-after"), "(", text, ",", text, ")"),
      joined("substring(", text, ",", number, pick("", ",2", ",1.5"), ")"),
      joined("translate(", text, ",", text, ",", string, ")"),
      joined("string(", fc.oneof(boolean, joined("count(", set, ")")), ")"),
    ),
    number: fc.oneof(
      joined("count(", set, ")"),
      joined("string-length(", text, ")"),
      joined("sum(", set, "/@k[. > 0])"),
      joined("(", number, pick(" + ", " - ", " * ", " mod "), number, ")"),
      joined(pick("floor", "ceiling", "round"), "(", number, " div ", number, ")"),
    ),
    boolean: fc.oneof(
      often(joined("(", fc.oneof(set, any), comparator, any, ")"), 3),
      joined("(", any, pick(" and ", " or "), any, ")"),
      joined(pick("not", "boolean"), "(", set, ")"),
      joined(pick("contains", "starts-with"), "(", text, ",", text, ")"),
    ),
  };
}

const expression = fc.oneof(
  ...[grow(PLAIN), grow(grow(PLAIN))].flatMap(({ nodes, ...others }) => [
    often(nodes, 3),
    ...Object.values(others),
  ]),
);

/** Says which node the context node is, in a way that both engines can. */
const IDENTITY =
  "concat(count(ancestor::node()), ' ', count(ancestor-or-self::node()/preceding-sibling::node()/descendant-or-self::node()), ' ', name(), ' ', .)";
const identity = xpath(IDENTITY);

/** Holds each way of asking against what libxml2 gives at its own `context`. */
function expectSame(text, buffer, context) {
  const query = xpath(text, { namespaces });
  const result = query.evaluate(buffer);
  const theirs = context.eval(text, namespaces);
  if (!Array.isArray(theirs)) {
    expect(result, text).toBe(theirs);
    return;
  }
  const expected = theirs.map((node) => node.eval(IDENTITY));
  const identified = (nodes) => nodes.map((node) => identity.string(node));
  expect(identified(result), text).toEqual(expected);
  expect(query.boolean(buffer), text).toBe(expected.length > 0);
  expect(query.string(buffer), text).toBe(result[0]?.value ?? "");
  expect(identified(xpath(`(${text})[2]`, { namespaces }).nodes(buffer)), text).toEqual(
    expected.slice(1, 2),
  );
}

/** libxml2 parses no forest, but will hold one: its items are lifted out of a wrapper. */
function liftContent({ root }) {
  for (const item of root.find("node()")) xmlAddPrevSibling(root._nodePtr, item._nodePtr);
  root.remove();
}

function expectAllSame(texts, buffer, xml) {
  const isForest = buffer.kind === "forest";
  // libxml2's `preceding::` never comes up out of a document's first child, so that is a DOCTYPE.
  const parsed = XmlDocument.fromString(`<!DOCTYPE w>${isForest ? `<w>${xml}</w>` : xml}`, {
    option: ParseOption.XML_PARSE_NOCDATA,
  });
  try {
    const context = parsed.get(buffer.kind === "element" ? "." : "/");
    if (isForest) liftContent(parsed);
    for (const text of texts) expectSame(text, buffer, context);
  } finally {
    parsed.dispose();
  }
}

const expressions = fc.array(expression, { minLength: 1, maxLength: 8, size: "max" });
const everyElement = xpath("//*");

law(
  "a query gives what libxml2 gives, on a document, a mark and a forest",
  [document, expressions, fragmentWords, fc.nat()],
  (xml, texts, words, choice) => {
    const buffer = withFragmentWords(words, () => parseXml(xml));
    const elements = everyElement.elements(buffer);
    const mark = elements[choice % Math.min(elements.length, 4)];
    expectAllSame(texts, buffer, xml);
    for (const part of [mark, mark.content()]) expectAllSame(texts, part, toXml(part));
  },
);

law(
  "a query gives the same when every step and every text is looked up in an index",
  [document, expressions, fragmentWords, fc.nat()],
  (xml, texts, words, choice) => {
    const buffer = withFragmentWords(words, () => parseXml(xml));
    const mark = everyElement.elements(buffer).at(choice % 2);
    const usual = { ...indexTuning };
    Object.assign(indexTuning, { leastWork: choice % 3, workPerWord: 0 });
    try {
      expectAllSame(texts, buffer, xml);
      for (const part of [mark, mark.content()]) expectAllSame(texts, part, toXml(part));
    } finally {
      Object.assign(indexTuning, usual);
    }
  },
);

const TOKENS = [
  ..."/ // :: : .. . ( ) [ ] @ , | + - * = != < ' \" $ $v $n 1e3 .5 { } Q{ Q{urn:p} *: p: z:".split(
    " ",
  ),
  ...[" div ", " or ", "text()", "namespace::", "id(", "last()", "matches(.,", "replace(.,'a',"],
  ...["\\", "\0", "\ud800", "𝄞", "\u00a0", "__proto__(", "constructor", ""],
];
const changes = fc.array(fc.tuple(fc.noBias(fc.nat(1000)), pick(0, 1, 2, 7), pick(...TOKENS)), {
  minLength: 1,
  maxLength: 3,
});
const mutatedExpression = fc.tuple(expression, changes).map(([text, all]) =>
  all.reduce((changed, [place, removed, added]) => {
    const at = place % (changed.length + 1);
    return changed.slice(0, at) + added + changed.slice(at + removed);
  }, text),
);

law(
  "a mutated expression gives only a query or an XmlError",
  [fc.array(mutatedExpression, { minLength: 1, maxLength: 10, size: "max" }), anyBuffer],
  async (texts, buffer) => {
    for (const text of texts) {
      const { value, error } = await outcomeOf(() =>
        xpath(text, { namespaces }).strings(buffer, { v: "x", n: buffer }),
      );
      if (error === undefined) expect(value, text).toBeInstanceOf(Array);
      else {
        expect(error.code, text).toBe("invalid-xpath");
        expect(error.offset, text).toBeLessThanOrEqual(Buffer.byteLength(text));
      }
    }
  },
);
