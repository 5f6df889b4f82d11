import { join } from "node:path";
import { expect, it } from "vitest";
import { parseXml } from "xml-stream-buffer";
import { data, describeWith, program, ROOT, run } from "./support.js";

const [JQ, FEED] = [program("jq"), data("corpus/rss.xml")];
const xsb = (args, input?) =>
  run(process.execPath, [join(ROOT, "dist/node/cli/main.js"), ...args], { input });

describeWith("jq", [JQ, FEED], () => {
  it("reads the records of a feed, and writes what xsb reads", () => {
    const lines = xsb(["split", FEED, "--select", "item", "--to", "json"]);
    const json = run(JQ, ["--slurp", "{titles: {title: map(.item.title)}}"], { input: lines });
    const titles = [...parseXml(xsb(["convert", "-"], json)).children()].map((each) => each.text());
    expect(titles.length).toBeGreaterThan(10);
    expect(`${titles.join("\0")}\0`).toBe(xsb(["query", "-0", "//item/title/text()", FEED]));
  });
});
