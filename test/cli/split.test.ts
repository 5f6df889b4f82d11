import { readdirSync, readFileSync } from "node:fs";
import { PassThrough } from "node:stream";
import { once } from "node:events";
import { expect, it } from "vitest";
import { pack, parseXml } from "xml-stream-buffer";
import { run } from "../../src/cli/run.js";
import { el, MANY, root, schema, seq } from "../xsd/support.js";
import { failed, misused, printed, workspace } from "./support.js";

const { file, xsb } = workspace();
const FEED = '<rss xmlns:p="urn:p"><channel><title/><item>1</item><item>2</item></channel></rss>';
const item = (text) => `<item xmlns:p="urn:p">${text}</item>\n`;
const split = (...args) => xsb(["split", "-", ...args], FEED);

it("writes the root's children, or those of a depth or a name", async () => {
  expect(await xsb(["split", "-"], "<r>x<a/><!--c--><b>y</b></r>")).toMatchObject(
    printed("<a/>\n<b>y</b>\n"),
  );
  expect(await split("--select", "item")).toMatchObject(printed(item(1) + item(2)));
  expect(await split("--depth", "2")).toMatchObject(
    printed(`<title xmlns:p="urn:p"/>\n${item(1)}${item(2)}`),
  );
  expect(await xsb(["split", "-", "--depth", "0"], "<a/><b/>")).toMatchObject(
    printed("<a/>\n<b/>\n"),
  );
});

it("writes numbered files to a new folder, and replaces none", async () => {
  const folder = file("new/items");
  expect(await split(folder, "--select", "item")).toMatchObject(printed(""));
  expect(await split(folder)).toMatchObject(
    failed(/^new\/items\/000001\.xml: file already exists\n$/),
  );
  expect(
    readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`, "utf8")]),
  ).toEqual([
    ["000001.xml", item(1)],
    ["000002.xml", item(2)],
  ]);
  expect(await split(file("taken", ""))).toMatchObject(failed(/^taken: /));
});

it("writes the records before a fault, and blames the input", async () => {
  expect(await xsb(["split", file("bad.xml", "<r><a/>\n<b></r>")])).toMatchObject({
    ...failed(/^bad\.xml:2:\d+: Expected "<\/b>"/),
    out: "<a/>\n",
  });
});

it("writes a record before the input has ended", async () => {
  const [stdin, stdout, stderr] = [0, 1, 2].map(() => new PassThrough());
  const running = run(["split", "-"], { stdin, stdout, stderr });
  stdin.write(`<r>${" ".repeat(100)}<a/>`);
  expect(String(await once(stdout, "data"))).toBe("<a/>\n");
  stdin.end("</r>");
  expect(await running).toBe(0);
}, 5000);

it("shows progress on a terminal, and clears it", async () => {
  const large = file("large.xml", `<r>${`<a>${"x".repeat(1e6)}</a>`.repeat(9)}</r>`);
  const { code, errors } = await xsb(["split", large, file("large")], "", true);
  expect(code).toBe(0);
  expect(errors).toMatch(/large\.xml: 4 MB \(4\d%\)/);
  expect(errors.endsWith("\r\x1b[K")).toBe(true);
});

it("reads only XML", async () => {
  expect(await xsb(["split", "-"], pack(parseXml(FEED)))).toMatchObject(failed(/xsb convert/));
});

it.each([
  [[]],
  [["a", "b", "c"]],
  [["-", "--depth", "x"]],
  [["-", "--depth", "1", "--select", "a"]],
])("refuses the arguments %j", async (args) =>
  expect(await xsb(["split", ...args])).toMatchObject(misused(/takes/)),
);

it("takes each --select, and refuses any other flag that is given twice", async () => {
  const input = "<r><a/><x><b/></x><b/></r>";
  expect(await xsb(["split", "-", "--select", "a", "--select", "x/b"], input)).toMatchObject(
    printed("<a/>\n<b/>\n"),
  );
  expect(await xsb(["split", "-", "--depth", "1", "--depth", "2"], input)).toMatchObject(
    misused("--depth is given twice"),
  );
});

it("checks the records against a schema, and stops at the first violation", async () => {
  const xsd = file("r.xsd", schema(root(seq(el("n", "xs:int", MANY)))));
  const { code, out, errors } = await xsb(
    ["split", "-", "--schema", xsd],
    "<r><n>1</n><n>x</n><n>3</n></r>",
  );
  expect([code, out, errors]).toEqual([1, "<n>1</n>\n", expect.stringContaining("At /r/n[2]")]);
});
