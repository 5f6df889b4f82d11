// However a stream is split and cut, it gets the violations that the whole document does.
import fc from "fast-check";
import { expect } from "vitest";
import { parseXml, splitXml, toXml, toXmlStream, transformXml, XmlBuffer } from "xml-stream-buffer";
import { toSchema } from "xml-stream-buffer/bind";
import { dtd } from "xml-stream-buffer/dtd";
import { chunked, invalidDocument, validDocument } from "xml-stream-buffer/testing";
import { compileSchema } from "xml-stream-buffer/xsd";
import { collect, utf8 } from "../test/support.js";
import { attr, choice, el, MANY, OPTIONAL, schema, seq } from "../test/xsd/support.js";
import { boundValue } from "./bindings.js";
import { law, outcomeOf } from "./support.js";

const draws = fc.noShrink(fc.gen());

const READERS = [
  (chunks, options) => collect(splitXml(chunks, options)),
  (chunks, options) => collect(toXmlStream(transformXml(chunks, options, (record) => record))),
];

function splitting(text) {
  const names = [...new Set(text.match(/(?<=<)[\p{L}_][^\s/>]*/gu))];
  const name = fc.constantFrom(...names);
  return fc.oneof(
    fc.record({ depth: fc.nat(4) }),
    fc.record({
      select: fc.oneof(
        name,
        fc.array(name),
        fc.tuple(name, name).map((path) => path.join("/")),
      ),
    }),
  );
}

/** `validation` makes one from its options. `expected` are the violations of the whole text. */
async function expectSameOnStreams(draw, text, validation, expected) {
  const how = draw(() => splitting(text));
  const chunks = draw(() => chunked(utf8(text)));
  for (const read of READERS) {
    const heard = [];
    await read(chunks, {
      ...how,
      validate: validation({ onInvalid: (each) => heard.push({ ...each }) }),
    });
    expect(heard, `${JSON.stringify(how)}\n${text}`).toEqual(expected.map((each) => ({ ...each })));
    const { error } = await outcomeOf(() => read(chunks, { ...how, validate: validation({}) }));
    expect(error).toEqual(expected[0] && { ...expected[0] });
  }
}

function expectSchemaVerdicts(draw, source, text) {
  const expected = compileSchema(source).problems(parseXml(text, { locations: true }));
  return expectSameOnStreams(draw, text, (options) => compileSchema(source, options), expected);
}

law("with a generated schema, on a valid or an invalid document", [draws], (draw) => {
  const { binding } = boundValue(draw);
  const source = toSchema(binding);
  const root = `{${binding.name.namespaceURI}}${binding.name.localName}`;
  const arbitrary = draw(fc.constantFrom, validDocument, invalidDocument);
  const drawn = draw(() => arbitrary(compileSchema(source), { root }));
  return expectSchemaVerdicts(
    draw,
    source,
    toXml(drawn instanceof XmlBuffer ? drawn : drawn.document),
  );
});

/** Any tree of a few names, most of which break the schema and the DTD below in several places. */
const { tree } = fc.letrec((tie) => ({
  tree: fc
    .tuple(
      fc.constantFrom("r", "g", "g", "i", "i", "t", "n"),
      fc.constantFrom(
        "",
        "",
        ' id="a"',
        ' id="b"',
        ' to="a"',
        ' to="c"',
        ' k="1"',
        ' of="1"',
        ' of="2"',
      ),
      fc.array(
        fc.oneof(
          { maxDepth: 4 },
          fc.constantFrom(
            "1",
            "x",
            "\n ",
            "<!--c-->",
            "<![CDATA[2]]>",
            "&#32;",
            "<n/>",
            "<i>1</i>",
          ),
          tie("tree"),
          tie("tree"),
        ),
        { maxLength: 4 },
      ),
    )
    .map(([name, attribute, content]) => `<${name}${attribute}>${content.join("")}</${name}>`),
}));
const anyTree = fc.array(tree, { maxLength: 4 }).map((trees) => `<r>${trees.join("")}</r>`);

const SCHEMA = schema(`<xs:element name="r">
  <xs:complexType>${seq(`
    ${el("t", "xs:string", OPTIONAL)}
    <xs:element name="g" minOccurs="0" maxOccurs="3"><xs:complexType>
      ${choice(el("n", "xs:anyType") + el("i"), MANY)}
      ${attr("id", "xs:ID")}${attr("to", "xs:IDREF")}${attr("k")}${attr("of")}
    </xs:complexType></xs:element>
    ${el("i", "xs:int", MANY)}`)}
  </xs:complexType>
  <xs:unique name="k"><xs:selector xpath=".//g"/><xs:field xpath="@k"/></xs:unique>
  <xs:keyref name="of" refer="k"><xs:selector xpath="g"/><xs:field xpath="@of"/></xs:keyref>
</xs:element>`);

law("with keys and IDs, and many violations at once", [draws, anyTree], (draw, text) =>
  expectSchemaVerdicts(draw, SCHEMA, text),
);

const DOCTYPE = `<!DOCTYPE r [<!ELEMENT r (t?,g*,i*)><!ELEMENT g (n|i)*><!ELEMENT n EMPTY>
  <!ELEMENT t (#PCDATA)><!ELEMENT i (#PCDATA)><!ATTLIST g id ID #IMPLIED to IDREF #IMPLIED>]>`;

law("with a DTD", [draws, anyTree], (draw, body) => {
  const expected = [];
  parseXml(DOCTYPE + body, { validate: dtd({ onInvalid: (each) => expected.push(each) }) });
  return expectSameOnStreams(draw, DOCTYPE + body, dtd, expected);
});
