import { describe, expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { codeOf, errorOf, logOf } from "../../support.js";

const doctypeOf = (buffer) => [...buffer.events()].find(({ type }) => type === "doctype").doctype;
const withSubset = (subset, body = "<a/>") => parseXml(`<!DOCTYPE a [${subset}]>${body}`);

it("keeps the declaration and the DOCTYPE", () => {
  const subset = `<!NOTATION n PUBLIC "p"><!ENTITY u SYSTEM 'u"' NDATA n><?t d?><!--c-->
    <!ELEMENT a ((b|c)*, d?)+><!ELEMENT b (#PCDATA|c)*><!ELEMENT c (#PCDATA)><!ELEMENT d EMPTY>`;
  const buffer = parseXml(
    `<?xml version="1.0" encoding="latin1" standalone="no"?><!DOCTYPE a PUBLIC " x\n y" "s" [${subset}]><a/>`,
  );
  expect(buffer.reader().info).toEqual({ version: "1.0", encoding: "latin1", standalone: false });
  expect(doctypeOf(buffer)).toEqual({
    name: "a",
    publicId: "x y",
    systemId: "s",
    internalSubset: subset,
    notations: [{ name: "n", publicId: "p" }],
    unparsedEntities: [{ name: "u", systemId: 'u"', notation: "n" }],
    processingInstructions: [{ target: "t", data: "d" }],
  });
  expect(logOf(buffer)).toEqual(["!a", "<a", "/a"]);
});

it("types, normalises and defaults attributes, by their first declaration", () => {
  const subset =
    '<!ATTLIST a t NMTOKENS #IMPLIED e (x|y) " x " n NOTATION (m) #REQUIRED><!ATTLIST a e CDATA "no" c CDATA #FIXED " 1 ">';
  const { attributes } = withSubset(subset, '<a t=" p&#32; q&#10;" u=" "/>');
  const rows = [0, 1, 2, 3].map((at) => [
    attributes.value(at),
    attributes.declaredType(at),
    attributes.isSpecified(at),
  ]);
  expect(rows).toEqual([
    ["p q\n", "NMTOKENS", true],
    [" ", undefined, true],
    ["x", "ENUMERATION", false],
    [" 1 ", "CDATA", false],
  ]);
});

it("expands entities into one text, with their markup and their referenced CRs", () => {
  const subset = `<!ENTITY % p "<!ENTITY x 'b&#38;#13;<i k=&#34;&y;&#34;/>c'>">%p;<!ENTITY y "1&#9;&#38;#9;"><!ENTITY y "late">`;
  expect(logOf(withSubset(subset, "<a>a&x;d</a>")).slice(2, -1)).toEqual([
    "'ab\r",
    "<i k=1 \t",
    "/i",
    "'cd",
  ]);
});

it.each([
  ['<!ENTITY x "&y;"><!ENTITY y "&x;">', "<a>&x;</a>", "invalid-reference"],
  ['<!ENTITY x "<b>">', "<a>&x;</b></a>", "mismatched-tag"],
  ['<!ENTITY x "</a><a>">', "<a>&x;</a>", "mismatched-tag"],
  ['<!ENTITY x "<b">', "<a>&x;/></a>", "unexpected-end"],
  ['<!ENTITY x "&#60;">', '<a k="&x;"/>', "syntax"],
  ['<!ENTITY x SYSTEM "s">', '<a k="&x;"/>', "invalid-reference"],
  ['<!ENTITY x SYSTEM "s" NDATA n>', "<a>&x;</a>", "invalid-reference"],
  ["%p;", '<a k="&x;"/>', "undefined-entity"],
  ["", '<a k="&1;"/>', "invalid-reference"],
  ['<!ENTITY % p "1"><!ENTITY x "%p;">', "<a/>", "invalid-reference"],
  ['<!ENTITY x "50%">', "<a/>", "invalid-reference"],
  ['<!ENTITY x "a & b">', "<a/>", "invalid-reference"],
  ['<!ENTITY p:x "">', "<a/>", "invalid-name"],
  ['<!ENTITY x PUBLIC "p">', "<a/>", "invalid-doctype"],
  ['<!ENTITY x PUBLIC "{" "s">', "<a/>", "invalid-doctype"],
  ["<!ENTITY x y>", "<a/>", "invalid-doctype"],
  ["<!ELEMENT a (b,c|d)>", "<a/>", "invalid-doctype"],
  ["<!ELEMENT a (#PCDATA|b)>", "<a/>", "invalid-doctype"],
  ["<!ELEMENT 1 ANY>", "<a/>", "invalid-name"],
  ["<!ATTLIST a k TEXT #IMPLIED>", "<a/>", "invalid-doctype"],
  ["<!ATTLIST a k CDATA x>", "<a/>", "invalid-doctype"],
  ['<!ATTLIST a k CDATA "<">', "<a/>", "syntax"],
  ["<![INCLUDE[]]>", "<a/>", "invalid-doctype"],
  ["<!-- -- -->", "<a/>", "invalid-comment"],
  ['<!ENTITY x "', "<a/>", "unexpected-end"],
])("refuses [%s] with %s", (subset, body, code) => {
  expect(codeOf(() => withSubset(subset, body))).toBe(code);
});

it("places a fault inside the DOCTYPE", () => {
  const error = errorOf(() => parseXml("\n<!DOCTYPE a [\r\n <!ELEMENT a (b c)>]><a/>"));
  expect(error).toMatchObject({ line: 3, column: 17, excerpt: " <!ELEMENT a (b " });
});

describe("without resolveEntity", () => {
  it("reports external and undeclared entities, and writes them back", () => {
    const xml = '<!DOCTYPE a SYSTEM "s" [<!ENTITY x PUBLIC "p" "x.xml">]><a>1&x;&y;</a>';
    const references = [...parseXml(xml).events()].flatMap(({ reference }) => reference ?? []);
    expect(references).toEqual([{ name: "x", publicId: "p", systemId: "x.xml" }, { name: "y" }]);
    expect(toXml(parseXml(xml))).toBe(xml);
  });

  it("ignores declarations after an unread parameter entity, unless standalone", () => {
    const xml =
      '<!DOCTYPE a [<!ENTITY % p SYSTEM "s">%p;<!ENTITY x "1"><!ATTLIST a k CDATA "&x;">]><a>&x;</a>';
    const standalone = '<?xml version="1.0" standalone="yes"?>';
    expect(logOf(parseXml(xml))).toEqual(["!a", "<a", "&x", "/a"]);
    expect(logOf(parseXml(standalone + xml))).toEqual(["!a", "<a k=1", "'1", "/a"]);
    for (const doctype of ['SYSTEM "s"', "[%p;]", `[<!ENTITY % p "<!ENTITY x ''>">%p;]`]) {
      expect(codeOf(() => parseXml(`${standalone}<!DOCTYPE a ${doctype}><a>&x;</a>`))).toBe(
        "undefined-entity",
      );
    }
  });
});

describe("with resolveEntity", () => {
  const parse = (files, body = "<a>&x;</a>") =>
    parseXml(`<!DOCTYPE a SYSTEM "dtd">${body}`, {
      resolveEntity: ({ systemId }) => files[systemId],
    });

  it("asks once for each entity, and says where it was declared", () => {
    const requests = [];
    const files = {
      dtd: '<!ENTITY % m PUBLIC "p" "mod">%m;',
      mod: '<!ENTITY x SYSTEM "x">',
      x: Buffer.from('<?xml encoding="latin1"?>\xe9\r\n<b/>', "latin1"),
    };
    const resolveEntity = (request) => {
      requests.push(Object.values(request).join());
      return files[request.systemId];
    };
    const buffer = parseXml('<!DOCTYPE a SYSTEM "dtd"><a>&x;&x;</a>', {
      resolveEntity,
      systemId: "doc",
    });
    expect(toXml(buffer.root)).toBe("<a>é\n<b/>é\n<b/></a>");
    expect(requests).toEqual(["subset,a,,dtd,doc", "parameter,m,p,mod,dtd", "general,x,,x,mod"]);
  });

  it("reads conditional sections, and parameter entities inside declarations", () => {
    const dtd = `<!ENTITY % on "INCLUDE"><!ENTITY % k "k CDATA"><!ENTITY % v "1">
      <![IGNORE[ <![ x ]]> <!ENTITY x "no"> ]]><![ %on; [ <!ATTLIST a %k; '%k;'><!ENTITY x "%v;2"> ]]>
      <!ATTLIST a %unknown;><!ENTITY y "%unknown;">`;
    expect(toXml(parse({ dtd }).root)).toBe('<a k="%k;">12</a>');
  });

  it.each([
    ["<![INCLUDE[", "unexpected-end"],
    ["<!ELEMENT a ANY", "unexpected-end"],
    ["<![MAYBE[]]>", "invalid-doctype"],
    ["<!ELEMENT 0a ANY>", "invalid-name"],
    ['<?xml version="1.0"?>', "invalid-declaration"],
    ['<?xml version="1.1" encoding="UTF-8"?>', "invalid-declaration"],
    ["\x01", "invalid-character"],
    [Uint8Array.of(32, 32, 32, 32, 0xff), "invalid-encoding"],
    ['<!ENTITY % p SYSTEM "dtd">%p;', "invalid-reference"],
  ])("refuses the external subset %j", (dtd, code) => {
    expect(codeOf(() => parse({ dtd }, "<a/>"))).toBe(code);
  });

  it("can parse inside the resolver, but cannot wait for it", () => {
    const resolveEntity = () => toXml(parseXml('<b k="2">y</b>'));
    expect(
      toXml(
        parseXml('<!DOCTYPE a [<!ENTITY x SYSTEM "x">]><a k="1">t&x;</a>', { resolveEntity }).root,
      ),
    ).toBe('<a k="1">t<b k="2">y</b></a>');
    expect(() => parse({ dtd: Promise.resolve("") })).toThrow(/not a promise/);
  });
});

it.each(["file:///d/", "d/"])(
  "resolves the base of nested entities under %s, and names the one at fault",
  (folder) => {
    const files = {
      "dtd/main": '<!ENTITY % m SYSTEM "mod/m">%m;',
      "mod/m": '<!ENTITY e SYSTEM "e">',
      e: "<b>",
    };
    const bases = [];
    const resolveEntity = ({ systemId, baseId }) => bases.push(baseId) && files[systemId];
    const error = errorOf(() =>
      parseXml('<!DOCTYPE a SYSTEM "dtd/main"><a>&e;</a>', {
        resolveEntity,
        systemId: `${folder}doc`,
      }),
    );
    expect(bases).toEqual(["doc", "dtd/main", "dtd/mod/m"].map((path) => folder + path));
    expect(error.reason).toMatch(/^In the external entity "e": The entity/);
  },
);
