import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { preservesInfoset, xmlDocument, xmlMatchers, xmlSpelling } from "xml-stream-buffer/testing";
import { BUGS, SOUND } from "./bugs.js";

const SEEDS = Array.from({ length: 10 }, (_, at) => Number(process.env.XSB_SEED ?? 1) * 10 + at);

describe("a default run", () => {
  it(
    "catches nine bugs in ten, in at least 8 of 10 runs, and shrinks each to a tiny document",
    { tags: "slow" },
    () => {
      const missed = [];
      for (const [name, [transform, constraints]] of Object.entries(BUGS)) {
        const property = preservesInfoset(transform, constraints);
        const caught = SEEDS.filter(
          (seed) => fc.check(property, { seed, endOnFailure: true }).failed,
        );
        if (caught.length < 8) missed.push(`${name}: ${caught.length}`);
        if (caught.length === 0) continue;
        const printed = fc.stringify(fc.check(property, { seed: caught[0] }).counterexample[0]);
        expect
          .soft(printed.length, `${name}: ${printed}`)
          .toBeLessThan(name.includes("255") ? 340 : 110);
      }
      expect(Object.keys(BUGS).length).toBeGreaterThanOrEqual(40);
      expect(missed.length, missed.join("\n")).toBeLessThanOrEqual(Object.keys(BUGS).length / 10);
    },
  );

  it.each(Object.entries(SOUND))("never fails on %s", (_, transform) => {
    for (const constraints of [{}, { doctype: true }]) {
      fc.assert(preservesInfoset(transform, constraints), { seed: SEEDS[0], numRuns: 200 });
    }
  });
});

describe.each(["1.0", "1.1"])("doctype: true, in XML %s,", (version) => {
  const documents = fc.sample(xmlDocument({ doctype: true, version }), { seed: 1, numRuns: 150 });
  const tagsOf = (document) => [...document.events()].filter(({ type }) => type === "startElement");
  const declarationsOf = (document) =>
    tagsOf(document).map(({ attributes: all }) =>
      all.map(({ name }, at) => `${name.qualifiedName} ${all.declaredType(at)}`).sort(),
    );

  it("gives each document a DOCTYPE that says what its attributes do", () => {
    for (const document of documents) {
      expect(toXml(document)).toContain("<!DOCTYPE ");
      expect(declarationsOf(parseXml(toXml(document)))).toEqual(declarationsOf(document));
      expect(tagsOf(document).every(({ attributes }) => attributes.length <= 4)).toBe(true);
    }
  });

  it("gives spellings that use its entities and its defaults", () => {
    const spellings = documents.map(
      (document) => fc.sample(xmlSpelling(document), { seed: 3, numRuns: 1 })[0],
    );
    const parsed = spellings.map((text) => parseXml(text));
    expect(parsed).toEqual(documents);
    const isDefaulted = ({ attributes }) => attributes.some((_, at) => !attributes.isSpecified(at));
    expect(parsed.filter((document) => tagsOf(document).some(isDefaulted)).length).toBeGreaterThan(
      50,
    );
    for (const use of [/>&e\d;</, /["']&e\d;["']/, /#FIXED/]) {
      expect(spellings.filter((text) => use.test(text)).length).toBeGreaterThan(10);
    }
  });
});

describe("a failure", () => {
  it.each([
    ["a\xa0b", "a b", '"a&#xA0;b", but found "a b"'],
    ["é", "e\u0301", '"é", but found "e&#x301;"'],
    ["\u212b", "Å", '"&#x212B;", but found "Å"'],
    ["pay", "p\u0430y", '"pay", but found "p&#x430;y"'],
    ["a\u200b\ufeff\t", "a", '"a&#x200B;&#xFEFF;&#x9;", but found "a"'],
    ["\xa0", "&amp;#xA0;", '"&#xA0;", but found "&amp;#xA0;"'],
    [`${"x".repeat(999)}1`, `${"x".repeat(999)}2`, `"…${"x".repeat(60)}1", but found "…`],
  ])("tells %j from %j", (expected, actual, shown) => {
    const result = xmlMatchers.toEqualXml(`<a>${actual}</a>`, `<a>${expected}</a>`);
    expect(result.message()).toContain(`expected ${shown}`);
    expect(result.expected).not.toBe(result.actual);
  });

  it("prints a counterexample with its invisible characters as references", () => {
    const property = preservesInfoset((document) => toXml(document).replaceAll("\xa0", " "));
    expect(fc.stringify(fc.check(property, { seed: 1 }).counterexample[0])).toContain("&#xA0;");
  });
});
