// A program that was written for sax or saxes hears from a stream what it did from its own parser.
import sax from "sax";
import { expect, it } from "vitest";
import { PushParser, parseXml } from "xml-stream-buffer";
import { toSaxEvents } from "xml-stream-buffer/sax";
import { eventsFromSaxes, listenersFor } from "./events.js";

const XML = `<?xml version="1.0" standalone="yes"?><!DOCTYPE r SYSTEM "s"><?t d?><r xmlns="d" xmlns:p="u" k="1" __proto__="2"><p:a xmlns:q="v" p:k="&amp;" xml:lang="fi">x😀<![CDATA[y]]><![CDATA[]]><!--c--><!----></p:a><b xmlns="">t</b><c/></r>`;
const NAMES = sax.EVENTS.filter((name) => name !== "error");

/** Each event as it is at that moment, with the bindings that a tag inherits. */
function saxListeners(log) {
  const inherited = (ns) => {
    const all = {};
    for (const prefix in ns) all[prefix] = ns[prefix];
    return all;
  };
  const noting = (name) => (payload) =>
    void log.push([name, JSON.parse(JSON.stringify(payload ?? null)), inherited(payload?.ns)]);
  return Object.fromEntries(NAMES.map((name) => [name, noting(name)]));
}

function pushed(listeners, options) {
  const parser = new PushParser(toSaxEvents(listeners, options));
  for (const character of XML) parser.write(character);
  parser.end();
}

it.each([false, true])("sax, with xmlns %s", (xmlns) => {
  const [theirs, held, streamed] = [[], [], []];
  const parser = sax.parser(true, { xmlns });
  for (const [name, listener] of Object.entries(saxListeners(theirs))) {
    parser[`on${name}`] = listener;
  }
  parser.write(XML).close();
  parseXml(XML).replay(toSaxEvents(saxListeners(held), { dialect: "sax", xmlns }));
  pushed(saxListeners(streamed), { dialect: "sax", xmlns });
  expect(held).toEqual(theirs);
  expect(streamed).toEqual(theirs);
});

it.each([false, true])("saxes, with xmlns %s", (xmlns) => {
  const log = [];
  pushed(listenersFor(log), { xmlns });
  expect(log).toEqual(eventsFromSaxes(XML, xmlns));
});

it("refuses a dialect that it does not know", () => {
  expect(() => toSaxEvents({}, { dialect: "expat" })).toThrow(RangeError);
});
