import { describe, expect, it } from "vitest";
import { parseXml } from "xml-stream-buffer";
import { toFastInfoset } from "xml-stream-buffer/fi";
import { failed, misused, printed, workspace } from "./support.js";

const { file, xsb } = workspace();
const convert = (input, ...flags) => xsb(["convert", "-", ...flags], input);

describe("limits", () => {
  const ENTITIES = '<!DOCTYPE a [<!ENTITY e "&f;"><!ENTITY f "text">]><a>&e;</a>';

  it.each([
    ["--max-depth", "<a><b/></a>"],
    ["--max-attributes", '<a k="" l=""/>'],
    ["--max-name-length", "<ab/>"],
    ["--max-text-length", "<a>text</a>"],
    ["--max-size", "<a/>"],
    ["--max-expansion", ENTITIES],
    ["--max-entity-depth", ENTITIES],
  ])("%s sets one, and is named when it is passed", async (flag, input) => {
    expect(await convert(input, flag, "1")).toMatchObject(failed(new RegExp(`${flag} is 1\\b`)));
    expect((await convert(input, flag, "1000")).code).toBe(0);
    expect(await convert(input, flag, "1k")).toMatchObject(misused(/takes a number, or none/));
  });

  it("are lifted by none", async () => {
    const input = `<${"a".repeat(60_000)}/>`;
    expect(await convert(input)).toMatchObject(failed(/--max-name-length/));
    expect(await convert(input, "--max-name-length", "none")).toMatchObject(printed(`${input}\n`));
  });

  it("hold for Fast Infoset", async () => {
    const input = toFastInfoset(parseXml("<a><b/></a>"));
    expect(await convert(input, "--max-depth", "1")).toMatchObject(
      failed(/offset \d+: .*--max-depth/),
    );
  });
});

describe("untidy input", () => {
  it("is refused with the flags that would help", async () => {
    expect(await convert("<a>&nbsp;</a>")).toMatchObject(failed(/--entities.*--recover/));
  });

  it("is repaired under --recover, and each repair is reported", async () => {
    expect(await convert("<a>x & y\n&#x1A;</a>", "--recover")).toMatchObject({
      code: 0,
      out: "<a>x &amp; y\n\ufffd</a>\n",
      errors: expect.stringMatching(
        /^<stdin>:1:6: .* \(repaired\)\n<stdin>:2:1: .* \(repaired\)\n$/,
      ),
    });
    expect(await convert("<a><b></a>", "--recover")).toMatchObject(failed(/Expected "<\/b>"/));
  });

  it("gets named characters from --entities, as text", async () => {
    const table = file("table.json", '\ufeff{"eacute": "é", "tag": "<b/>"}');
    expect(await convert("<a>&eacute;&tag;</a>", "--entities", table)).toMatchObject(
      printed("<a>é&lt;b/&gt;</a>\n"),
    );
  });

  it.each(["[]", "null", '"x"', '{"a": 1}', "{"])("--entities refuses %s", async (json) => {
    expect(await convert("<a/>", "--entities", file("bad.json", json))).toMatchObject(
      failed(/^bad\.json: .*JSON/),
    );
  });
});

describe("output", () => {
  it("takes another encoding, with references for what it lacks", async () => {
    const { bytes } = await convert("<a>é€</a>", "--to-encoding", "latin1");
    expect(bytes.toString("latin1")).toMatch(/^<\?xml .*"ISO-8859-1"\?><a>é&#(8364|x20AC);<\/a>$/);
    const wide = await convert("<a>é€</a>", "--to-encoding", "utf-16", "--line-end", "lf");
    expect(parseXml(wide.bytes).text()).toBe("é€");
    expect(await convert("<a><!--€--></a>", "--to-encoding", "latin1")).toMatchObject(
      failed(/^<stdin>: /),
    );
    expect((await convert("<a/>", "--to-encoding", "nope")).errors).toContain("nope");
  });

  it("takes line ends and open tags", async () => {
    const input = "<!--c--><a>\n<b/></a>";
    expect(await convert(input, "--line-end", "crlf")).toMatchObject(
      printed("<!--c-->\r\n<a>\r\n<b/></a>\r\n"),
    );
    expect(await convert(input, "--line-end", "lf", "--no-self-close")).toMatchObject(
      printed("<!--c-->\n<a>\n<b></b></a>\n"),
    );
  });

  it.each([
    [["--line-end", "cr"], /lf or crlf/],
    [["--line-end", "lf", "--canonical"], /plain XML/],
    [["--no-self-close", "--to", "fi"], /plain XML/],
  ])("refuses %j", async (flags, pattern) => {
    expect(await convert("<a/>", ...flags)).toMatchObject(misused(pattern));
  });
});

describe("a wrong flag", () => {
  it.each([
    ["--format a.xml", "--indent 2"],
    ["convert --format a.xml", "--indent 2"],
    ["convert --c14n a.xml", "--canonical --comments"],
    ["convert a.xml -o b.xml", "a second file name"],
    ["--xpath //a a.xml", "xsb query"],
    ["check --dtdvalid a.dtd a.xml", "--dtd"],
    ["convert a.xml --canon", "--canonical?"],
    ["convert a.xml --indnet=2", "--indent?"],
    ["check a.xml --recovery", "--recover?"],
    ["split a.xml --dept 1", "--depth?"],
  ])("in %s suggests %s", async (line, meant) => {
    const { code, errors } = await xsb(line.split(" "));
    expect(code).toBe(2);
    expect(errors.split("Did you mean ")[1]).toContain(meant);
  });

  it.each(["--frobnicate", "-z"])("gets no suggestion if it is like none: %s", async (flag) => {
    expect(await convert("<a/>", flag)).toMatchObject(
      misused(new RegExp(`Unknown option '${flag}'\n`)),
    );
  });
});
