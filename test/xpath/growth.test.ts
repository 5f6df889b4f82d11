/** @module-tag slow */
import { describe, expect, it } from "vitest";
import { parseXml } from "xml-stream-buffer";
import { xpath } from "xml-stream-buffer/xpath";
import { inSmallHeap, LINEAR } from "../store/small-heap.js";

/** Each query with how many nodes it selects among 8,000, and how its work grows. */
function measure(shape, queries) {
  return inSmallHeap(
    async ({ parseXml, xpath, growth }, shape, queries) => {
      const results = {};
      for (const expression of queries) {
        const counts = [];
        const ratio = await growth((size) => {
          const [buffer, query] = [parseXml(shape(size)), xpath(expression)];
          return () => counts.push(query.nodes(buffer, { n: size / 2 }).length);
        }, 2000);
        results[expression] = { count: Math.max(...counts), ratio };
      }
      return results;
    },
    shape,
    queries,
  );
}

function expectLinear(shape, counts) {
  for (const [query, { count, ratio }] of Object.entries(measure(shape, Object.keys(counts)))) {
    expect.soft(count, query).toBe(counts[query]);
    expect.soft(ratio, query).toBeLessThan(LINEAR);
  }
}

describe("predicates that look around take linear time", () => {
  it("among many siblings", () => {
    expectLinear((size) => `<r><y/>${'<b k="1"><c/></b>'.repeat(size)}<z>x</z></r>`, {
      "//b[../z]": 8000,
      "//b[../none]": 0,
      "//c[../../z = 'x']": 8000,
      "//b[@k and count(../b) > 1]": 8000,
      "//b[@k = ../b/@k]": 8000,
      "//b[sum(../b/@k) > 1]": 8000,
      "//*[parent::*[z]]": 8002,
      "//b[following-sibling::z]": 8000,
      "//b[not(preceding-sibling::z)]": 8000,
      "//b[preceding-sibling::y]": 8000,
      "//b[following-sibling::*/none]": 0,
      "//b[following-sibling::* = 'x']": 8000,
      "//b[following-sibling::b[@k = 2]]": 0,
      "//b[following::z][preceding::y]": 8000,
      "//b[ancestor::r/z]": 8000,
      "//b[ancestor::r[1][z]]": 8000,
      "//b[string(following-sibling::z) = 'x']": 8000,
      "//b[count(preceding-sibling::b) = 7]": 1,
      "//b/following-sibling::b[$n]": 4000,
      "//b[following-sibling::b[$n]]": 4000,
      "//b/preceding-sibling::b[position() = $n + 1]": 3999,
      "//b/following-sibling::b[last() - 1]": 1,
      "//b/preceding::b[$n]": 4000,
      "//b[following-sibling::b[position() > 1]]": 7998,
    });
  });

  it("at a great depth", () => {
    expectLinear((size) => `<r>${"<a>".repeat(size)}<z>x</z>${"</a>".repeat(size)}</r>`, {
      "//*[ancestor::r]": 8001,
      "//*[ancestor-or-self::*/@none]": 0,
      "//*[count(ancestor::*) = 5]": 1,
      "//*[.//z]": 8001,
      "//*[.//none]": 0,
      "//*[.//*[1][self::z]]": 8001,
      "//*[.//a/z]": 8000,
      "//*[.//text() = 'x']": 8002,
      "//*[.//@none]": 0,
      "//*[. = 'x']": 8002,
      "//*[contains(., 'y')]": 0,
      "//*[preceding::*[1]]": 0,
      "//*/ancestor::*[$n]": 4002,
    });
  });
});

it("calls the caller's functions only on the nodes that a step reaches", () => {
  const buffer = parseXml(`<r><z k="before"/>${"<b/>".repeat(500)}<z k="after"/></r>`);
  const seen = new Set();
  const functions = { note: (value) => seen.add(value).size };
  const query = xpath("//b[following-sibling::z[note(string(@k)) > 0]]", { functions });
  expect(query.nodes(buffer)).toHaveLength(500);
  expect([...seen]).toEqual(["after"]);
});

it("does not fail on a node that only an index would look at", () => {
  const doctype = '<!DOCTYPE r [<!ENTITY e SYSTEM "e">]>';
  const buffer = parseXml(`${doctype}<r><z>&e;</z>${"<b/>".repeat(500)}<z>x</z></r>`);
  expect(xpath("//b[following-sibling::z = 'x']").nodes(buffer)).toHaveLength(500);
});

it("works on 12 million characters in a small heap", () => {
  const lengths = inSmallHeap(({ parseXml, xpath }) =>
    ["abcd", "a𝄞 "].flatMap((unit) => {
      const buffer = parseXml(`<a>${unit.repeat(3_000_000)}</a>`);
      return ["translate(/, 'abc', 'X')", "substring(/, 2)", "translate('a', /, /)", "id(/)"].map(
        (text) => xpath(`string-length(${text})`).number(buffer),
      );
    }),
  );
  expect(lengths).toEqual([6e6, 12e6 - 1, 1, 0, 9e6, 9e6 - 1, 1, 0]);
});

it("keeps a cache within its budget when every entry has been queried", () => {
  const { budget, kept } = inSmallHeap(async ({ parseXml, xpath, list, memory }) => {
    const queries = ["count(//c/..)", "count(id('i3'))"].map((text) => xpath(text));
    const before = await memory();
    const cache = [];
    let budget = 0;
    while (budget < 20e6) {
      const line = (at) => `<b xml:id="i${at}"><c>${cache.length}</c><d/><d/></b>`;
      const entry = parseXml(`<r>${list(300, line)}</r>`);
      for (const query of queries) query.number(entry);
      budget += entry.byteSize;
      cache.push(entry);
    }
    return { budget, kept: (await memory()) - before, entries: cache.length };
  });
  expect(kept).toBeLessThan(budget + 5e6);
});
