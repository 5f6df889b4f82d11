import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { toXml } from "xml-stream-buffer";
import { xmlMatchers } from "xml-stream-buffer/matchers";
import { preservesInfoset, xmlElement } from "xml-stream-buffer/testing";

const { expect: jestExpect } = createRequire(import.meta.url)("expect");

it("generates elements as wide as maxWidth allows", () => {
  const constraints = { maxWidth: 500, maxDepth: 1, kinds: ["element", "comment"] };
  const samples = fc.sample(xmlElement(constraints), { seed: 1, numRuns: 20 });
  const most = (measure) => Math.max(...samples.map(measure));
  expect(most((mark) => mark.attributes.length)).toBeGreaterThan(100);
  expect(most((mark) => mark.attributes.length)).toBeLessThanOrEqual(500);
  expect(most((mark) => [...mark.events()].length)).toBeGreaterThan(100);
});

describe.each([
  ["Vitest", expect],
  ["Jest", jestExpect],
])("toEqualXml in %s", (_, anyExpect) => {
  anyExpect.extend(xmlMatchers);

  it("passes over candidates that are not XML", () => {
    const others = [7, null, undefined, {}, "<a", "a & b"];
    const matcher = anyExpect.toEqualXml("<a/>");
    anyExpect([...others, "<a></a>"]).toContainEqual(matcher);
    anyExpect(others).not.toContainEqual(matcher);
    anyExpect({ body: "<a" }).toEqual({ body: anyExpect.not.toEqualXml("<a/>") });
    expect(() => anyExpect(others).toContainEqual(matcher)).toThrow(/contain/i);
  });

  it("says which side is malformed, even when negated", async () => {
    expect(() => anyExpect("<a></b>").toEqualXml("<a/>")).toThrow("received XML");
    expect(() => anyExpect("<a/>").toEqualXml("<a></b>")).toThrow("expected XML");
    expect(() => anyExpect("<a></b>").not.toEqualXml("<a/>")).toThrow("received XML");
    await expect(
      anyExpect(Promise.resolve("<a></b>")).resolves.not.toEqualXml("<a/>"),
    ).rejects.toThrow("received XML");
  });
});

it("offers the matcher without fast-check", { tags: "slow" }, () => {
  const resolveDir = fileURLToPath(new URL("../..", import.meta.url));
  const { metafile } = buildSync({
    stdin: { contents: 'export * from "xml-stream-buffer/matchers";', resolveDir },
    bundle: true,
    write: false,
    metafile: true,
    logLevel: "error",
  });
  expect(Object.keys(metafile.inputs).filter((file) => file.includes("fast-check"))).toEqual([]);
});

it("takes what it receives for a forest only if one is expected", () => {
  const property = preservesInfoset((document) => `${toXml(document)}<![CDATA[]]>`);
  expect(fc.check(property, { seed: 1, endOnFailure: true }).failed).toBe(true);
  expect(() => xmlMatchers.toEqualXml("Internal Server Error", "<a/>")).toThrow("not well-formed");
  expect(xmlMatchers.toEqualXml("<a/>text", "<a/>text").pass).toBe(true);
});
