import { once } from "node:events";
import sax from "sax";
import { SaxesParser } from "saxes";
import { describe, expect, it } from "vitest";
import { parseXml, STOP, toXml, XmlBuilder } from "xml-stream-buffer";
import { fromSaxParser, toSaxEvents } from "xml-stream-buffer/sax";

const buffer = parseXml(
  '<?xml version="1.0"?><!DOCTYPE a><a j="1" k="2">t<![CDATA[c]]><!--c--><?p d?><b/></a>',
);
const EVENTS = [
  ...["xmldecl", "doctype", "opentagstart", "attribute", "opentag", "text", "cdata", "comment"],
  ...["processinginstruction", "closetag", "end", "ready"],
];

describe.each(EVENTS)("what a listener for %s returns", (event) => {
  function listening(answer) {
    const heard = [];
    const listeners = EVENTS.map((name) => [
      name,
      () => (heard.push(name) && name === event ? answer() : undefined),
    ]);
    return { heard, handler: toSaxEvents(Object.fromEntries(listeners)) };
  }
  const expectLast = (heard) => expect(heard.slice(heard.indexOf(event))).toEqual([event]);

  it("stops the replay if it is STOP, or a promise of it", async () => {
    const [now, later] = [listening(() => STOP), listening(async () => STOP)];
    buffer.replay(now.handler);
    await buffer.replayAsync(later.handler);
    expectLast(now.heard);
    expectLast(later.heard);
  });

  it("fails the replay if it is a rejected promise", async () => {
    const { heard, handler } = listening(() => Promise.reject(new Error("refused")));
    await expect(buffer.replayAsync(handler)).rejects.toThrow("refused");
    expectLast(heard);
  });
});

it.each([
  '<p:a xmlns:p=" urn:a " p:k="1"><p:b/></p:a>',
  '<a xmlns=" urn:a "><b/></a>',
  '<a xmlns:p="urn:a"><p:b xmlns:p="urn:a "/><p:c/></a>',
])("keeps the names of %s, whose URIs saxes trims", (xml) => {
  const [parser, builder] = [new SaxesParser({ xmlns: true }), new XmlBuilder()];
  fromSaxParser(parser, builder);
  parser.write(xml).close();
  expect(toXml(builder.finish())).toBe(xml);
});

it.each([
  ["<p:a/>", "unbound-prefix"],
  ["<a>\x01</a>", "invalid-character"],
  ['<a xmlns:xml="u"/>', "invalid-namespace"],
])("reports %j as a sax stream's error event", async (xml, code) => {
  const stream = sax.createStream(true);
  fromSaxParser(stream, new XmlBuilder());
  const failure = once(stream, "error");
  stream.end(xml);
  expect((await failure)[0].code).toBe(code);
});
