import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { failed, misused, printed, workspace } from "./support.js";

const { file, xsb } = workspace();
const XML = '<p:r xmlns:p="u" k="007"><a>1\n</a><b/><a/></p:r>';
const convert = (input, ...flags) => xsb(["convert", "-", ...flags], input);

it("converts to JSON and back, by extension or --to", async () => {
  await xsb(["convert", "-", file("a.json"), "--ordered", "--indent", "2"], XML);
  expect(readFileSync(file("a.json"), "utf8")).toMatch(/^\{\n {2}"p:r": \{\n[^]*\}\n$/);
  expect(await xsb(["convert", file("a.json")])).toMatchObject(printed(`${XML}\n`));
});

it.each([
  [[], '{"p:r":{"@xmlns:p":"u","@k":"007","a":["1\\n",""],"b":""}}'],
  [
    ["--local-names", "--array", "r/b", "--attribute-prefix", "_"],
    '{"r":{"_k":"007","a":["1\\n",""],"b":[""]}}',
  ],
  [["--ns", "q=u", "--array", "*"], '{"q:r":{"@k":"007","a":["1\\n",""],"b":[""]}}'],
])("writes JSON with %j", async (flags, json) => {
  expect(await convert(XML, "--to", "json", ...flags)).toMatchObject(printed(`${json}\n`));
});

it("keeps the digits of numbers, and takes keys and prefixes from flags", async () => {
  const json = '\ufeff {"q:r": {"a": [1.50, 12345678901234567890, "\\" 1"], "t": true}}';
  expect(await convert(json, "--ns", "q=u", "--text-key", "t")).toMatchObject(
    printed('<q:r xmlns:q="u"><a>1.50</a><a>12345678901234567890</a><a>" 1</a>true</q:r>\n'),
  );
});

it("takes a brace for text in a fragment, and for a fault in other commands", async () => {
  expect(await convert("{}", "--fragment")).toMatchObject(printed("{}"));
  expect(await xsb(["check", "-"], '{"a":""}')).toMatchObject(failed(/^<stdin>:1:1/));
});

it("goes both ways at any depth", async () => {
  const deep = `${'<a k="1"><b/><b/>'.repeat(30_000)}${"</a>".repeat(30_000)}\n`;
  expect((await convert((await convert(deep, "--to", "json")).out)).out).toBe(deep);
});

it("splits into lines of JSON, or files", async () => {
  expect(
    await xsb(["split", "-", "--to", "json", "--select", "a", "--local-names"], XML),
  ).toMatchObject(printed('{"a":"1\\n"}\n{"a":""}\n'));
  await xsb(["split", "-", file("records"), "--to", "json"], XML);
  expect(readFileSync(file("records/000002.json"), "utf8")).toBe('{"b":{"@xmlns:p":"u"}}\n');
});

it.each([
  ['{"a": }', /^<stdin>: .*JSON/],
  ["[]", /must be an object/],
  ['{"a": {"b c": 1}}', /^<stdin>: At \/a\/b c: "b c" is not a valid name/],
])("reports the fault in %s", async (json, message) => {
  expect(await convert(json)).toMatchObject(failed(message));
});

it.each([
  "convert - --ordered",
  "convert - --to json --canonical",
  "convert - --to json --local-names --ns p=u",
  "split - --to fi",
])("refuses %s", async (line) => {
  expect(await xsb(line.split(" "), XML)).toMatchObject(misused(/--/));
});

it("reads a string of four million escapes", async () => {
  const { out } = await xsb(["convert", "-", "-"], JSON.stringify({ a: `"1${"\n".repeat(4e6)}` }));
  expect(out.trimEnd() === `<a>"1${"\n".repeat(4e6)}</a>`).toBe(true);
});
