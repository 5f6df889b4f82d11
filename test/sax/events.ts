import { SaxesParser } from "saxes";
import { toSaxEvents } from "xml-stream-buffer/sax";

const NAMES =
  "xmldecl doctype opentagstart attribute opentag closetag text cdata comment processinginstruction end ready".split(
    " ",
  );

/** Listeners that copy each event as it is at that moment, less whitespace outside the root. */
export function listenersFor(log) {
  let depth = 0;
  const listener = (name) => (payload) => {
    depth += name === "opentag" ? 1 : name === "closetag" ? -1 : 0;
    if (name !== "text" || depth > 0) log.push([name, structuredClone(payload)]);
  };
  return Object.fromEntries(NAMES.map((name) => [name, listener(name)]));
}

export function eventsFromSaxes(xml, xmlns) {
  const log = [];
  const parser = new SaxesParser({ xmlns });
  for (const [name, listener] of Object.entries(listenersFor(log))) parser.on(name, listener);
  parser.write(xml).close();
  return log;
}

export function eventsFromReplay(buffer, xmlns) {
  const log = [];
  buffer.replay(toSaxEvents(listenersFor(log), { xmlns }));
  return log;
}
