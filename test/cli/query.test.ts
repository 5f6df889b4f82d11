import { expect, it } from "vitest";
import { pack, parseXml } from "xml-stream-buffer";
import { toFastInfoset } from "xml-stream-buffer/fi";
import { failed, misused, printed, workspace } from "./support.js";

const { file, xsb } = workspace();
const XML = '<r xmlns:p="urn:p"><!--c--><?t d?><p:a k="1">x &amp; y</p:a><b k="2"/></r>';
const query = (expression, ...flags) => xsb(["query", expression, "-", ...flags], XML);

it.each([
  ["//p:a", '<p:a xmlns:p="urn:p" k="1">x &amp; y</p:a>\n'],
  ["/", `${XML}\n`],
  ["//@k", "1\n2\n"],
  ["//text()", "x & y\n"],
  ["//comment() | //processing-instruction()", "c\nd\n"],
  ["/r/namespace::p", "urn:p\n"],
  ["sum(//@k) div 2", "1.5\n"],
  ["count(//z)", "0\n"],
  ["boolean(//z)", "false\n"],
  ["string(//z)", "\n"],
])("prints the result of %s", async (expression, out) => {
  expect(await query(expression)).toMatchObject(printed(out));
});

it("exits with 1 when no node matches", async () => {
  expect(await query("//z")).toMatchObject({ code: 1, out: "" });
});

it("reads every format, and needs a match in only one file", async () => {
  const buffer = parseXml(XML);
  const files = [
    file("a.finf", toFastInfoset(buffer)),
    file("none.xml", "<r/>"),
    file("a.xsb", pack(buffer)),
  ];
  expect(await xsb(["query", "//b/@k", ...files, "-H"])).toMatchObject(
    printed("a.finf:2\na.xsb:2\n"),
  );
});

it("goes on after a file that is missing, broken or lacks the prefix", async () => {
  const files = [file("missing.xml"), file("bad.xml", "<r>"), file("bare.xml", "<r/>"), "-"];
  expect(await xsb(["query", "//p:a/@k", ...files], XML)).toMatchObject({
    ...failed(/^missing\.xml: no such file.*\nbad\.xml:1:4: .*\nbare\.xml: .*"p".*--ns\n$/),
    out: "1\n",
  });
});

it("takes prefixes, which overrule the root's, and a namespace for names with none", async () => {
  const feed = '<r xmlns="urn:a=b" xmlns:p="urn:p"><e>1</e></r>';
  const count = async (path, ...flags) =>
    (await xsb(["query", `count(${path})`, "-", ...flags], feed)).out;
  expect(await count("//e")).toBe("0\n");
  expect(await count("//*:e")).toBe("1\n");
  expect(await count("//e", "--ns", "=urn:a=b")).toBe("1\n");
  expect(await count("//p:e | /q:r", "--ns", "p=urn:a=b", "--ns", "q=urn:a=b")).toBe("2\n");
});

it("takes variables as text", async () => {
  expect(await query("name(//*[@k = $k])", "--var", "k=2")).toMatchObject(printed("b\n"));
  expect(await query("$k", "--var", `k='="`)).toMatchObject(printed(`'="\n`));
  expect((await query("$k")).errors).toContain("$k has no value");
});

it("ends results with NUL", async () => {
  expect(await query("//@k", "-0", "--with-filename")).toMatchObject(
    printed("<stdin>:1\0<stdin>:2\0"),
  );
});

it("asks a selected element, or a forest", async () => {
  expect(await query("self::p:a/@k", "--select", "a")).toMatchObject(printed("1\n"));
  expect(await xsb(["query", "count(/a)", "-", "--fragment"], "<a/><a/>")).toMatchObject(
    printed("2\n"),
  );
  expect(await xsb(["query", "string(/)", "-", "--fragment"], "text")).toMatchObject(
    printed("text\n"),
  );
});

it("prints all of a long result", async () => {
  const { out } = await xsb(["query", "//a", "-"], `<r>${"<a>text</a>".repeat(5000)}</r>`);
  expect(out).toBe("<a>text</a>\n".repeat(5000));
});

it("refuses a wrong command line", async () => {
  expect(await query("//[")).toMatchObject(misused(/in the expression: offset 2: /));
  expect(await query("/", "--ns", "p")).toMatchObject(misused(/--ns takes/));
  expect(await xsb(["query", "/"])).toMatchObject(misused(/query takes/));
  expect(await xsb(["query", "--", "-1", "-"], XML)).toMatchObject(printed("-1\n"));
});
