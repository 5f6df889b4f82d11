import { describe, expect, it } from "vitest";
import {
  pack,
  parseXml,
  splitXml,
  toCanonicalXml,
  toXml,
  toXmlStream,
  unpack,
  XmlBuffer,
  XmlBuilder,
  XmlError,
} from "xml-stream-buffer";
import { applyPatches, edit, editWithPatches, removeElement } from "xml-stream-buffer/edit";
import { collect, withFragmentWords } from "../../support.js";

describe("inherited xml: attributes", () => {
  const XML =
    '<env xml:lang="en" xml:space="preserve"><x xml:lang="de"/><in xml:lang="es"><doc><v/><Signature/></doc></in></env>';
  const unsign = (draft) => removeElement(draft, "Signature");
  const canonical = (mark) => toCanonicalXml(mark, { inheritXmlAttributes: true });
  const firstPiece = async (options) => (await collect(splitXml(XML, options)))[0];

  describe.each([
    ["find", () => parseXml(XML).find("doc")],
    ["small fragments", () => withFragmentWords(2, () => parseXml(XML)).find("doc")],
    ["content", () => parseXml(XML).find("in").content().root],
    ["detach", () => parseXml(XML).find("doc").detach()],
    ["a detached parent", () => parseXml(XML).find("in").detach().child("doc")],
    ["a detached forest", () => parseXml(XML).find("in").content().detach().child("doc")],
    ["splitXml by depth", () => firstPiece({ depth: 2 })],
    ["splitXml by name", () => firstPiece({ select: "doc" })],
    ["a piece's child", async () => (await firstPiece({ select: "in" })).child("doc")],
    ["an unpacked document", () => unpack(pack(parseXml(XML))).find("doc")],
    [
      "a reader",
      () => {
        const reader = parseXml(XML).reader();
        while (reader.next() !== "startElement" || reader.name.localName !== "doc");
        return reader.mark();
      },
    ],
    [
      "a builder",
      () =>
        new XmlBuilder()
          .start("env", { "xml:lang": "es", "xml:space": "preserve" })
          .start("doc")
          .append(parseXml("<v/><Signature/>", { fragment: true }))
          .end()
          .mark(),
    ],
  ])("of a mark from %s", (_, make) => {
    it("outlast edits, patches and detach", async () => {
      const mark = await make();
      const [result, patches] = editWithPatches(mark, unsign);
      for (const unsigned of [edit(mark, unsign), result.detach(), applyPatches(mark, patches)]) {
        expect(canonical(unsigned)).toBe('<doc xml:lang="es" xml:space="preserve"><v></v></doc>');
        expect(canonical(unsigned.child("v"))).toBe('<v xml:lang="es" xml:space="preserve"></v>');
      }
    });
  });

  it("are forgotten by a snapshot, and by a buffer that the mark is copied into", () => {
    const mark = parseXml(XML).find("v");
    expect(canonical(unpack(pack(mark)))).toBe("<v></v>");
    expect(canonical(XmlBuffer.forest([mark]).root)).toBe("<v></v>");
  });
});

it("writes the line ends of XML 1.1 as characters in the canonical form", () => {
  const buffer = parseXml('<?xml version="1.1"?><a k="&#x85;&#x2028;">&#x85;&#x2028;&#x7f;</a>');
  expect(toCanonicalXml(buffer)).toBe('<a k="\x85\u2028">\x85\u2028\x7f</a>');
  expect(parseXml(toXml(buffer)).equals(buffer)).toBe(true);
});

describe.each(["1.0", "1.1"])("in XML %s, an identifier", (version) => {
  const DOCTYPES = {
    "of a DOCTYPE": (id) => ({ name: "a", systemId: id }),
    "that is public": (id) => ({ name: "a", publicId: id, systemId: "s" }),
    "of a notation": (id) => ({ name: "a", notations: [{ name: "n", systemId: id }] }),
    "of an entity": (id) => ({
      name: "a",
      unparsedEntities: [{ name: "e", systemId: id, notation: "n", notationName: "n" }],
    }),
  };
  const identifiersOf = (buffer) => {
    let found;
    buffer.replay({ doctype: (doctype) => (found = doctype) });
    return [found, ...found.notations, ...found.unparsedEntities].map(({ systemId }) => systemId);
  };

  it.each(Object.entries(DOCTYPES))("%s is refused, or reads back the same", (_, make) => {
    for (const character of "x\0\x01\x1b\r\n\x7f\x85\x9b\u2028\uffff") {
      let built, xml;
      try {
        const builder = new XmlBuilder({ version }).doctype(make(`a${character}b`));
        xml = toXml((built = builder.start("a").end().finish()));
      } catch (error) {
        expect([error.name, character]).toEqual(["XmlError", expect.not.stringMatching("x")]);
        continue;
      }
      expect(identifiersOf(parseXml(xml))).toEqual(identifiersOf(built));
    }
  });
});

it.each([
  "<a>\x1b[2J</a>",
  "<a>\x9b\x7f\u2028\t</b>",
  "<a\x07/>",
  "<a>\r\r<b k='\x85' k=''/></a>",
  "<?xml version='1.0' encoding='\x1b'?><a/>",
  "<!DOCTYPE a [<!ENTITY e SYSTEM '\x9b\r'>]><a k='&e;'/>",
  "<a xmlns:p='\x9b' xmlns:q='\x9b' p:k='' q:k=''/>",
])("puts no raw control in the error for %j", (xml) => {
  let error;
  try {
    parseXml(xml, { systemId: "in\r\n\x1b[0m.xml" });
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(XmlError);
  expect(error.message + error.reason + error.excerpt).not.toMatch(/[\p{Cc}\u2028]/u);
});

it("stops indenting further at some depth", async () => {
  const buffer = parseXml("<a>".repeat(20_000) + "</a>".repeat(20_000));
  const xml = toXml(buffer, { indent: 2 });
  expect(xml.length).toBeLessThan(12_000_000);
  expect(parseXml(xml, { dropWhitespace: true }).equals(buffer)).toBe(true);
  expect(Buffer.concat(await collect(toXmlStream(buffer, { indent: 2 }))).length).toBe(xml.length);
});
