import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseXml, toXml, XmlError } from "xml-stream-buffer";
import {
  chunked,
  diff,
  preservesInfoset,
  xmlDocument,
  xmlElement,
  xmlForest,
  xmlMatchers,
  xmlName,
  xmlSpelling,
  xmlTypedValue,
} from "xml-stream-buffer/testing";
import { logOf, typedValuesOf, utf8 } from "../support.js";

expect.extend(xmlMatchers);

const sample = (arbitrary, numRuns = 400) => fc.sample(arbitrary, { seed: 1, numRuns });
const elementsOf = (buffer) =>
  [...buffer.children()].flatMap((child) => [child, ...elementsOf(child)]);
const depthOf = (mark) => 1 + Math.max(0, ...Array.from(mark.children(), depthOf));

describe("generates", () => {
  const documents = sample(xmlDocument());
  const logged = (pattern) => (buffer) => logOf(buffer).some((line) => pattern.test(line));
  const somewhere = (test) => (buffer) => [buffer.root, ...elementsOf(buffer)].some(test);
  const rebinds = (test) =>
    somewhere((parent) =>
      [...parent.children()].some((child) =>
        [...child.namespaceDeclarations].some(([prefix, uri]) =>
          test(parent.inScopeNamespaces.get(prefix), uri),
        ),
      ),
    );

  it.each([
    ["a shadowed namespace", rebinds((outer, inner) => outer && inner && outer !== inner)],
    ["an undeclared namespace", rebinds((outer, inner) => outer && !inner)],
    [
      "two prefixes for one URI",
      somewhere(({ inScopeNamespaces: scope }) => new Set(scope.values()).size < scope.size),
    ],
    ["a prefixed attribute", logged(/^<.* [pq]:\w+=/)],
    ["astral characters", logged(/^'.*[\u{10000}-\u{10ffff}]/su)],
    ["CR in text", logged(/^'.*\r/s)],
    ["a tab in an attribute", logged(/^<.*\t/s)],
    ["]]> in text", logged(/^'.*]]>/s)],
    ["]]> in CDATA", logged(/^\[.*]]>/s)],
    ["an empty value", logged(/^<.*=$/)],
    ["a long value", logged(/x{250}/)],
    ["__proto__", logged(/^<__proto__/)],
    ["a typed value", (buffer) => typedValuesOf(buffer).length > 0],
    ["four levels", (buffer) => depthOf(buffer.root) === 4],
  ])("%s", (_, has) => {
    expect(documents.filter(has).length).toBeGreaterThan(3);
  });

  it("marks that inherit, forests of any size, and every type of value", () => {
    expect(
      sample(xmlElement()).some(
        (mark) => mark.inScopeNamespaces.size > mark.namespaceDeclarations.size,
      ),
    ).toBe(true);
    expect(sample(xmlForest()).map(({ treeCount }) => treeCount)).toEqual(
      expect.arrayContaining([0, 1, 2]),
    );
    expect(new Set(sample(xmlTypedValue()).map(({ type }) => type)).size).toBe(9);
  });

  it("XML 1.1 on request", () => {
    const texts = sample(xmlDocument({ version: "1.1" }))
      .map((buffer) => toXml(buffer))
      .join();
    for (const feature of ['xmlns:p=""', "&#x1;"]) expect(texts.includes(feature)).toBe(true);
  });

  it("nothing outside its constraints", () => {
    for (const buffer of sample(
      xmlDocument({
        maxDepth: 2,
        maxWidth: 1,
        names: ["n"],
        namespaces: false,
        characters: "ascii",
        kinds: ["element", "text"],
      }),
    )) {
      expect(toXml(buffer)).toMatch(/^(<n( n="[ -~]*?")?\/?>){1,2}[\t\n -;=-~]*(<\/n>)*$/);
    }
    expect(
      sample(xmlForest({ kinds: [] }), 5)
        .map((forest) => toXml(forest))
        .join(""),
    ).toBe("");
    for (const constraints of [{ maxDepth: 0 }, { names: [] }, { characters: "x" }]) {
      expect(() => xmlDocument(constraints)).toThrow(RangeError);
    }
    expect(() => xmlName({ names: ["1"] })).toThrow(XmlError);
  });

  it("small trees under large bounds", () => {
    expect(
      Math.max(
        ...sample(xmlDocument({ maxDepth: 30, maxWidth: 10 }), 30).map(
          (buffer) => elementsOf(buffer).length,
        ),
      ),
    ).toBeLessThan(20_000);
  });

  it("spellings of every sort, all of one infoset", () => {
    const buffer = parseXml('<!DOCTYPE a SYSTEM "s"><a x="1 2" y="\'">text\n<b/>&e;</a>');
    const spellings = sample(xmlSpelling(buffer));
    for (const spelling of spellings) expect(spelling).toEqualXml(buffer);
    for (const sort of [/x='/, /&#\d/, /&#x/, /CDATA/, /y\s*=.*x\s*=/s, /\r\n/, /\s=/, /<\/b/]) {
      expect(spellings.some((spelling) => sort.test(spelling))).toBe(true);
    }
  });

  it("chunks that make up the input, and cut it anywhere", () => {
    const splits = sample(chunked(utf8("é😀")));
    for (const chunks of splits) expect(Buffer.concat(chunks).toString()).toBe("é😀");
    expect(splits.map(({ length }) => length)).toEqual(expect.arrayContaining([1, 6]));
    for (const text of ["", "abc"]) {
      for (const chunks of sample(chunked(text), 20)) expect(chunks.join("")).toBe(text);
    }
  });
});

it.each(Array.from({ length: 25 }, (_, seed) => seed))(
  "catches a serializer that writes CR raw, in under 60 characters (seed %i)",
  (seed) => {
    const details = fc.check(
      preservesInfoset((document) => toXml(document).replaceAll("&#xD;", "\r")),
      { seed },
    );
    const printed = fc.stringify(details.counterexample[0]);
    expect(printed).toMatch(/^<.*&#xD;/s);
    expect(printed.length).toBeLessThan(60);
    expect(details.errorInstance.message).toContain("The XML differs at /");
  },
);

it("passes a transform that keeps the infoset, and refuses one that is asynchronous", () => {
  fc.assert(
    preservesInfoset((document) => parseXml(toXml(document), { dropComments: true }), {
      ignoreComments: true,
    }),
    { seed: 1 },
  );
  expect(
    fc.check(
      preservesInfoset(async (document) => document),
      { endOnFailure: true },
    ).errorInstance,
  ).toBeInstanceOf(TypeError);
});

describe("diff", () => {
  it.each([
    ['<a><b/><b k="1"/></a>', '<a><b/><b k="2"/></a>', "/a/b[2]/@k", "1", "2"],
    ["<a>x<b/>y</a>", "<a>x<b/>z</a>", "/a/text()[2]", "y", "z"],
    ["<a/>", '<a><b xmlns="u"/></a>', "/a/b", undefined, "<b> in u"],
    ["<a><!--c--></a>", "<a><?p d?></a>", "/a/comment()", "<!--c-->", "<?p d?>"],
    ["<a/><?p d?>", "<a/>", "/processing-instruction()", "<?p d?>", undefined],
    ['<a xmlns:p="u"/>', "<a/>", "/a/@xmlns:p", "u", undefined],
    ['<!DOCTYPE a SYSTEM "s"><a>&e;</a>', "<a><b/></a>", "/a/reference()", "&e;", "<b>"],
  ])("of %s and %s is at %s", (left, right, path, expected, actual) => {
    expect(diff(parseXml(left), parseXml(right))).toEqual({ path, expected, actual });
  });

  it.each([
    ["ignorePrefixes", '<p:a xmlns:p="u" p:k=""/>', '<a xmlns="u" xmlns:q="u" q:k=""/>'],
    ["ignoreComments", "<a>x<!--c-->y</a>", "<a>xy</a>"],
    ["ignoreWhitespace", "<a>\n <b/>\n</a>", "<a><b/></a>"],
  ])("has the option %s", (option, left, right) => {
    expect(left).not.toEqualXml(right);
    expect(left).toEqualXml(utf8(right), { [option]: true });
  });

  it("explains itself through the matcher", () => {
    expect(() => expect("x<a/>").toEqualXml("x")).toThrow(
      'The XML differs at /a: expected nothing, but found "<a>"',
    );
    expect(() => expect("<a/>").not.toEqualXml("<a></a>")).toThrow("it is the same");
    expect(() => expect("<a></b>").toEqualXml("<a/>")).toThrow(XmlError);
  });
});
