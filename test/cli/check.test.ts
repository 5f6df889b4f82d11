import { symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, it } from "vitest";
import { pack, parseXml } from "xml-stream-buffer";
import { toFastInfoset } from "xml-stream-buffer/fi";
import { failed, misused, printed, workspace } from "./support.js";

const { file, xsb } = workspace();
const DTD = "<!ELEMENT a (b*)><!ELEMENT b (#PCDATA)>";
const INVALID = `<!DOCTYPE a [${DTD}]>\n<a k="">\n  <b/><a/></a>`;
const PASSED = printed("");

it("says nothing of well-formed files, valid or not", async () => {
  expect(await xsb(["check", file("a.xml", INVALID), "-"], "<a/>")).toMatchObject(PASSED);
});

it("reports each file that fails", async () => {
  const files = [file("bad.xml", "<a>\n</b>"), file("good.xml", "<a/>"), file("missing.xml")];
  expect(await xsb(["check", ...files])).toMatchObject(
    failed(/^bad\.xml:2:\d: Expected "<\/a>".*\nmissing\.xml: no such file or directory\n$/),
  );
  expect(await xsb(["check"])).toMatchObject(misused(/check takes/));
});

it("reports every violation under --valid, with its own file", async () => {
  const valid = file("valid.xml", `<!DOCTYPE a [${DTD}]><a/>`);
  expect(await xsb(["check", "--valid", valid])).toMatchObject(PASSED);
  expect(await xsb(["check", "--valid", valid, "-", valid], INVALID)).toMatchObject(
    failed(/^<stdin>:2:1: The attribute "k".*\n<stdin>:3:7: The element "a" is not allowed.*\n$/),
  );
});

it("names --dtd when there is no DOCTYPE", async () => {
  expect(await xsb(["check", "--valid", "-"], "<a/>")).toMatchObject(failed(/no DOCTYPE.*--dtd/));
});

it("validates every format against --dtd", async () => {
  const check = (input) => xsb(["check", "--dtd", file("a.dtd", DTD), "-"], input);
  for (const write of [
    String,
    (text) => pack(parseXml(text)),
    (text) => toFastInfoset(parseXml(text)),
  ]) {
    expect(await check(write("<a><b/></a>"))).toMatchObject(PASSED);
    expect(await check(write("<a>x</a>"))).toMatchObject(
      failed(/^<stdin>[:\d]+ "a" may hold only.*\n$/),
    );
  }
});

it("validates only what --select takes", async () => {
  const check = (name) =>
    xsb(["check", "--dtd", file("a.dtd", DTD), "--select", name, "-"], "<z><a>x<b/></a></z>");
  expect(await check("b")).toMatchObject(PASSED);
  expect(await check("a")).toMatchObject(failed(/"a" may hold only/));
});

it.each([
  ["missing.dtd", undefined, /^missing\.dtd: no such file/],
  ["broken.dtd", "\n<!ELEMENT a (b>", /^broken\.dtd:2:\d+: Expected/],
  [
    "twice.dtd",
    `${DTD}\n<!ELEMENT a ANY>`,
    /^twice\.dtd:2:\d+: The element "a" is declared twice\n$/,
  ],
])("blames %s for its own fault", async (name, content, pattern) => {
  expect(await xsb(["check", "--dtd", file(name, content), "-"], "<a/>")).toMatchObject(
    failed(pattern),
  );
});

describe("--entity-folder", () => {
  const NOT_SUPPLIED = failed(/not supplied: name its folder with --entity-folder\n$/);
  const naming = (id) => file("docs/doc.xml", `<!DOCTYPE a SYSTEM "${id}"><a><b/></a>`);
  const check = (id, ...folders) =>
    xsb([
      "check",
      "--valid",
      naming(id),
      ...folders.flatMap((name) => ["--entity-folder", file(name)]),
    ]);
  file("dtds/main.dtd", '<!ENTITY % m SYSTEM "parts/one.mod">%m;');
  file("dtds/parts/one.mod", '<!ENTITY % n SYSTEM "two.mod">%n;');
  for (const name of [
    "dtds/parts/two.mod",
    "dtds/a b.dtd",
    "dtds/100%.dtd",
    "docs/near.dtd",
    "dtds-other/out.dtd",
  ]) {
    file(name, DTD);
  }
  symlinkSync(file("dtds-other/out.dtd"), file("dtds/link.dtd"));

  it.each(["../dtds/main.dtd", "main.dtd", "urn:example/v1/main.dtd", "a%20b.dtd", "100%.dtd"])(
    "finds %s and what it refers to",
    async (id) => expect(await check(id, "dtds")).toMatchObject(PASSED),
  );

  it("is needed even for a file beside the document, and may be repeated", async () => {
    expect(await check("near.dtd")).toMatchObject(NOT_SUPPLIED);
    expect(await check("near.dtd", "dtds", "docs")).toMatchObject(PASSED);
  });

  it("serves nothing outside the folders, and only files", async () => {
    for (const id of [
      "near.dtd",
      "../dtds-other/out.dtd",
      "%2E%2E/dtds-other/out.dtd",
      file("dtds-other/out.dtd"),
      "link.dtd",
      "parts",
    ]) {
      expect(await check(id, "dtds"), id).toMatchObject(NOT_SUPPLIED);
    }
  });

  it("must exist", async () => {
    expect(await check("main.dtd", "nowhere")).toMatchObject(failed(/^nowhere: no such file/));
  });

  it("serves the modules of --dtd, and the other commands", async () => {
    const folder = ["--entity-folder", file("dtds")];
    expect(
      await xsb(["check", "--dtd", file("dtds/main.dtd"), "-", ...folder], "<a/>"),
    ).toMatchObject(PASSED);
    file("dtds/chapter.xml", "<b>one</b>");
    const book = '<!DOCTYPE a [<!ENTITY c SYSTEM "chapter.xml">]><a>&c;</a>';
    expect(await xsb(["query", "//b", "-", ...folder], book)).toMatchObject(
      printed("<b>one</b>\n"),
    );
  });
});

describe("--schema", () => {
  const XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';
  const main = () =>
    file(
      "main.xsd",
      `<xs:schema ${XS}><xs:include schemaLocation="http://127.0.0.1:1/n.xsd?v=1"/>
    <xs:element name="a"><xs:complexType><xs:sequence><xs:element ref="n" maxOccurs="9"/></xs:sequence></xs:complexType></xs:element></xs:schema>`,
    );
  const map = () =>
    `http://127.0.0.1:1/n.xsd?v=1=${file("n.xsd", `<xs:schema ${XS}><xs:element name="n" type="xs:int"/></xs:schema>`)}`;
  const check = (input, ...flags) =>
    xsb(["check", "--schema", main(), "--map", map(), ...flags, "-"], input);

  it("reports every violation, in any format", async () => {
    const text = "<a><n>x</n>\n<n>1</n><z/></a>";
    expect(await check("<a><n>1</n></a>")).toMatchObject(PASSED);
    expect(await check(text)).toMatchObject(
      failed(/^<stdin>:1:4: At \/a\/n: Expected a valid xs:int.*\n<stdin>:2:9: At \/a\/z: .*\n$/),
    );
    expect(await check(toFastInfoset(parseXml(text)))).toMatchObject(
      failed(/^<stdin>: At \/a\/n: .*\n.*\n$/),
    );
    expect(await check("<z><n>1</n></z>", "--select", "n")).toMatchObject(PASSED);
  });

  it("names the schema at fault, and the flag that helps", async () => {
    expect(await xsb(["check", "--schema", main(), "-"], "<a/>")).toMatchObject(
      failed(/main\.xsd:2:\d+: .*--map/),
    );
    expect(await xsb(["check", "--schema", file("gone.xsd"), "-"], "<a/>")).toMatchObject(
      failed(/^gone\.xsd: no such file/),
    );
    const loose = file(
      "loose.xsd",
      `<xs:schema ${XS}><xs:element name="a"><xs:complexType><xs:choice><xs:any/><xs:element name="b"/></xs:choice></xs:complexType></xs:element></xs:schema>`,
    );
    expect(await xsb(["check", "--schema", loose, "-"], "<a><b/></a>")).toMatchObject(
      failed(/pass --ambiguous/),
    );
    expect(
      await xsb(["check", "--schema", loose, "--ambiguous", "-"], "<a><b/></a>"),
    ).toMatchObject(PASSED);
  });

  it("goes with its own flags", async () => {
    expect(await check("<a/>", "--valid")).toMatchObject(misused(/neither/));
    expect(await xsb(["check", "--map", "a=b", "-"], "<a/>")).toMatchObject(
      misused(/go with --schema/),
    );
  });
});

it("holds the root to --root, with a folder of schemas in --map", async () => {
  const schema = (content) =>
    `<schema xmlns="http://www.w3.org/2001/XMLSchema">${content}</schema>`;
  file("part.xsd", schema('<element name="a"/><element name="b"/>'));
  const main = file("whole.xsd", schema('<include schemaLocation="http://example.org/part.xsd"/>'));
  const args = [
    "check",
    "-",
    "--schema",
    main,
    "--map",
    `http://example.org/=${dirname(main)}`,
    "--root",
    "a",
  ];
  expect(await xsb(args, "<a/>")).toMatchObject(PASSED);
  expect(await xsb(args, "<b/>")).toMatchObject(failed(/Expected the root to be "a"/));
  expect(await xsb(["check", "-", "--root", "a"])).toMatchObject(misused(/goes with --schema/));
});
