import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { buffer as gather, text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { afterAll, expect, it } from "vitest";
import { pack, XmlBuilder } from "xml-stream-buffer";
import { run } from "../../src/cli/run.js";

const XML = '<r xmlns:p="u" xmlns:q="v"><!--c--><p:a k="1">x</p:a><a/></r>';
const MAIN = fileURLToPath(new URL("../../dist/node/cli/main.js", import.meta.url));
const folder = fs.mkdtempSync(join(tmpdir(), "xsb-"));
afterAll(() => fs.rmSync(folder, { recursive: true }));

function file(name, content?) {
  if (content !== undefined) fs.writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function xsb(args, input: string | Uint8Array = XML, isTTY = false) {
  const [stdout, stderr] = [0, 1].map(() => Object.assign(new PassThrough(), { isTTY }));
  const output = Promise.all([gather(stdout), text(stderr)]);
  const code = await run(args, { stdin: Readable.from([Buffer.from(input)]), stdout, stderr });
  stdout.end();
  stderr.end();
  const [bytes, errors] = await output;
  return { code, bytes, out: bytes.toString(), errors };
}

it("converts between all formats, by extension or --to, knowing input by its content", async () => {
  await xsb(["convert", file("in.dat", XML), file("a.finf")]);
  await xsb(["convert", file("a.finf"), file("a.xsb")]);
  expect([fs.readFileSync(file("a.finf"))[0], fs.readFileSync(file("a.xsb"))[0]]).toEqual([
    0xe0, 0x89,
  ]);
  const { bytes } = await xsb(["convert", file("a.xsb"), "--to", "fi", "--dialect", "java"]);
  expect(await xsb(["convert", "-", "-"], bytes)).toMatchObject({
    code: 0,
    out: `${XML}\n`,
    errors: "",
  });
});

it.each([
  [["--select", "a"], '<p:a xmlns:p="u" xmlns:q="v" k="1">x</p:a>\n'],
  [["--select", "{}a", "--canonical"], '<a xmlns:p="u" xmlns:q="v"></a>'],
  [["--select", "p:a", "--exclusive"], '<p:a xmlns:p="u" k="1">x</p:a>'],
  [["--exclusive", "--comments"], '<r><!--c--><p:a xmlns:p="u" k="1">x</p:a><a></a></r>'],
  [["--indent", "1"], '<r xmlns:p="u" xmlns:q="v">\n <!--c-->\n <p:a k="1">x</p:a>\n <a/>\n</r>\n'],
  [
    ["--fragment", "--encoding", "latin1", "--indent", "tab"],
    '<r xmlns:p="u" xmlns:q="v">\n\t<!--c-->\n\t<p:a k="1">x</p:a>\n\t<a/>\n</r>',
  ],
])("converts with %j", async (flags, expected) => {
  expect((await xsb(["convert", "-", ...flags])).out).toBe(expected);
});

it("builds a vocabulary, and uses it", async () => {
  const schema = file(
    "s.xsd",
    '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="extra"/></schema>',
  );
  await xsb(["vocabulary", "--uri", "urn:v", "-", "--schema", schema, "-o", file("v.json")]);
  expect(JSON.parse(fs.readFileSync(file("v.json"), "utf8")).localNames).toEqual([
    "a",
    "r",
    "k",
    "extra",
  ]);
  const { bytes } = await xsb(["convert", "-", "--to", "fi", "--vocabulary", file("v.json")]);
  expect((await xsb(["convert", "-", "--vocabulary", file("v.json")], bytes)).out).toBe(`${XML}\n`);
  expect((await xsb(["convert", "-"], bytes)).errors).toMatch(
    /^<stdin>: offset 5: .*"urn:v": pass it with --vocabulary\n$/,
  );
});

it("inspects", async () => {
  expect((await xsb(["inspect", "-"])).out).toMatch(
    /root +r\nelements +3\nattributes +1\n.*depth +2\nas XML +61 bytes\nas Fast Infoset +\d+ bytes/s,
  );
  const opaque = pack(
    new XmlBuilder()
      .typedValue({ type: "custom", uri: "u", value: Uint8Array.of(1) })
      .processingInstruction("p")
      .finish(),
  );
  expect((await xsb(["inspect", "-"], opaque)).out).toMatch(/trees +0.*as XML +impossible/s);
  expect((await xsb(["inspect", "-", "--events"], opaque)).out).toContain("typedValue custom[1]");
  const { out } = await xsb(
    ["inspect", "-", "--events"],
    '<!DOCTYPE a SYSTEM "s"><a xmlns="u" k="1">\x9b&e;<?p d?></a>',
  );
  expect(out).toBe(
    'startDocument\ndoctype a\nstartElement a xmlns="u" k="1"\ntext "\\u009b"\nentityReference e\nprocessingInstruction p "d"\nendElement a\nendDocument\n',
  );
});

it("reports a fault as file:line:column, with code 1", async () => {
  expect(await xsb(["convert", file("bad.xml", "<a>\n </b>")])).toMatchObject({
    code: 1,
    out: "",
    errors: `${file("bad.xml")}:2:2: Expected "</a>", but found "</b>"\n`,
  });
  expect((await xsb(["convert", file("absent.xml")])).errors).toBe(
    `${file("absent.xml")}: no such file or directory\n`,
  );
  expect((await xsb(["convert", "-", "--select", "q:a"])).errors).toBe(
    "<stdin>: There is no element named q:a\n",
  );
  expect(await xsb(["convert", "-", file("absent/out.xml")])).toMatchObject({
    code: 1,
    errors: `${file("absent/out.xml")}: no such file or directory\n`,
  });
});

it.each([
  "",
  "frobnicate",
  "convert",
  "convert - --to pdf",
  "convert - --what",
  "convert - --indent x",
  "convert - --indent 2 --canonical",
  "convert - --comments",
  "convert - --to fi --indent 2",
  "convert - --dialect c",
  "inspect",
  "vocabulary a.xml",
  "vocabulary --uri u",
])("answers `xsb %s` with code 2", async (line) => {
  expect(await xsb(line.split(" ").filter(Boolean))).toMatchObject({
    code: 2,
    out: "",
    errors: expect.stringMatching(/^xsb: .*--help/s),
  });
});

it("has help and a version", async () => {
  expect((await xsb(["convert", "--help"])).out).toContain("Examples:");
  expect((await xsb(["--version"])).out).toMatch(/^\d+\.\d+\.\d+\n$/);
});

it("leaves the output as it was when writing fails halfway, and otherwise keeps its mode and links", async () => {
  const late = new XmlBuilder()
    .text("x".repeat(200_000))
    .typedValue({ type: "custom", uri: "u", value: Uint8Array.of(1) });
  fs.chmodSync(file("kept.xml", "old"), 0o600);
  fs.symlinkSync(file("kept.xml"), file("link.xml"));
  const before = fs.readdirSync(folder);
  expect((await xsb(["convert", "-", file("link.xml")], pack(late.finish()))).errors).toMatch(
    /^<stdin>: Data of the algorithm/,
  );
  expect([fs.readFileSync(file("kept.xml"), "utf8"), fs.readdirSync(folder)]).toEqual([
    "old",
    before,
  ]);
  await xsb(["convert", "-", file("link.xml")]);
  expect([
    fs.readFileSync(file("kept.xml"), "utf8"),
    fs.statSync(file("kept.xml")).mode & 0o777,
  ]).toEqual([`${XML}\n`, 0o600]);
});

it("on a terminal, writes no binary and shows progress", { tags: "slow" }, async () => {
  expect(await xsb(["convert", "-", "--to", "snapshot"], XML, true)).toMatchObject({
    code: 2,
    out: "",
  });
  const large = file("large.xml", `<r>${"<a>text</a>".repeat(800_000)}</r>`);
  expect((await xsb(["convert", large, file("large.finf")], "", true)).errors).toMatch(
    /large.xml: 4 MB \(\d+%\)/,
  );
  expect((await xsb(["convert", large, file("large.finf")])).errors).toBe("");
});

it(
  "as a process, gives its exit code and is quiet on a closed pipe",
  { tags: "slow" },
  async () => {
    expect(spawnSync(process.execPath, [MAIN, "convert", "-"], { input: "<" }).status).toBe(1);
    const child = spawn(process.execPath, [
      MAIN,
      "convert",
      file("long.xml", `<r>${"<a/>".repeat(500_000)}</r>`),
    ]);
    child.stdout.once("data", () => child.stdout.destroy());
    expect(await Promise.all([text(child.stderr), once(child, "exit")])).toEqual(["", [0, null]]);
  },
);

it("follows a link that leads nowhere yet, and adds to /dev/stdout", { tags: "slow" }, async () => {
  fs.symlinkSync("target.xml", file("dangling.xml"));
  await xsb(["convert", "-", file("dangling.xml")]);
  const log = fs.openSync(file("target.xml"), "a");
  spawnSync(process.execPath, [MAIN, "convert", "-", "/dev/stdout"], {
    input: "<a/>",
    stdio: ["pipe", log],
  });
  fs.closeSync(log);
  expect(fs.readFileSync(file("target.xml"), "utf8")).toBe(`${XML}\n<a/>\n`);
});
