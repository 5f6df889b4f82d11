import sax from "sax";
import { SaxesParser } from "saxes";
import { expect, it } from "vitest";
import { parseXml, STOP, toXml, XmlBuilder } from "xml-stream-buffer";
import { fromSaxParser, toSaxEvents } from "xml-stream-buffer/sax";
import { codeOf, logOf } from "../support.js";
import { eventsFromReplay, eventsFromSaxes } from "./events.js";

const XML = `<?xml version="1.0" standalone="yes"?><!DOCTYPE r PUBLIC "p" "s" [<!ELEMENT r ANY>]><?t d?><r xmlns="d" xmlns:p="u" k="1"><p:a p:k="&amp;">x😀<![CDATA[y]]><!--c--></p:a><b/></r>`;

it.each([false, true])("gives listeners what saxes gives them, with xmlns %s", (xmlns) => {
  for (const xml of [XML, '<a __proto__="1"/>']) {
    expect(eventsFromReplay(parseXml(xml), xmlns)).toEqual(eventsFromSaxes(xml, xmlns));
  }
});

it("lets a listener stop the replay, and has no event for an unexpanded entity", () => {
  const names = [];
  parseXml(XML).replay(toSaxEvents({ opentag: ({ name }) => names.push(name) === 2 && STOP }));
  expect(names).toEqual(["r", "p:a"]);
  expect(codeOf(() => parseXml('<!DOCTYPE a SYSTEM "s"><a>&e;</a>').replay(toSaxEvents({})))).toBe(
    "unexpanded-entity",
  );
});

it.each([
  ["saxes", () => new SaxesParser()],
  ["saxes with namespaces", () => new SaxesParser({ xmlns: true })],
  ["sax", () => sax.parser(true)],
  ["sax with namespaces", () => sax.parser(true, { xmlns: true })],
  ["a sax stream", () => sax.createStream(true)],
])("captures from %s", (_, create) => {
  const [parser, builder] = [create(), new XmlBuilder()];
  fromSaxParser(parser, builder);
  for (const character of XML.replace("<r ", "\n<r ")) parser.write(character);
  (parser.close ?? parser.end).call(parser);
  expect(toXml(builder.finish())).toBe(XML);
});

it("captures a saxes fragment, with the namespaces that it was given", () => {
  const [parser, builder] = [
    new SaxesParser({ xmlns: true, fragment: true, additionalNamespaces: { p: "u" } }),
    new XmlBuilder(),
  ];
  fromSaxParser(parser, builder);
  parser.write(" <p:a/>x").close();
  expect(toXml(builder.finish())).toBe(' <p:a xmlns:p="u"/>x');
});

it("makes up for sax's line ends, DTD comments and scripts", () => {
  const capture = (parser, xml) => {
    const builder = new XmlBuilder();
    fromSaxParser(parser, builder);
    parser.write(xml).close();
    return logOf(builder.finish());
  };
  expect(capture(sax.parser(true), "<!DOCTYPE a [<!--c--><?p d?>]><a><!--x\r\ny--></a>")).toEqual([
    "!a",
    "<a",
    "#x\ny",
    "/a",
  ]);
  expect(capture(sax.parser(false, { lowercase: true }), "<script>1<2</script>")).toContain("'1<2");
});

it("lets replayAsync await an asynchronous opentag", async () => {
  const log = [];
  const opentag = ({ name }) =>
    new Promise((resume) => setTimeout(resume)).then(() => log.push(name));
  await parseXml("<a><b/></a>").replayAsync(
    toSaxEvents({ opentag, closetag: () => log.push("/") }),
  );
  expect(log).toEqual(["a", "b", "/", "/"]);
});
