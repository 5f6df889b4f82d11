import fc from "fast-check";
import { expect } from "vitest";
import { parseXml, SKIP, splitXml, tee, toXml, XmlBuffer } from "xml-stream-buffer";
import { xmlDocument } from "xml-stream-buffer/testing";
import { collect, logOf, recorder, withFragmentWords } from "../test/support.js";
import { anyBuffer, fragmentWords, inEitherVersion, law, treeOf } from "./support.js";

const elementsIn = (tree) =>
  tree.flatMap((node) => (node.name === undefined ? [] : [node, ...elementsIn(node.children)]));
const refragmented = (buffer, words) => withFragmentWords(words, () => buffer.detach());

law(
  "a mark is its part of the tree, and equals the parse of its own text",
  [anyBuffer, fragmentWords],
  (whole, words) => {
    const buffer = refragmented(whole, words);
    const expected = elementsIn(treeOf(buffer));
    const marks = [];
    for (const reader = buffer.reader(); reader.next() !== "endDocument";) {
      if (reader.type === "startElement") marks.push(reader.mark());
    }
    expect(marks.flatMap(treeOf)).toEqual(expected);
    for (const [at, mark] of marks.entries()) {
      expect(mark.equals(parseXml(toXml(mark)))).toBe(true);
      expect(treeOf(mark.content())).toEqual(expected[at].children);
      expect([...mark.inScopeNamespaces].sort()).toEqual(expected[at].scope);
    }
    expect([...buffer.findAll("a")].flatMap(treeOf)).toEqual(
      expected.filter(({ name }) => name.includes("|a|")),
    );
  },
);

law(
  "a forest of children equals those children, as does a split",
  [inEitherVersion(xmlDocument), fragmentWords],
  async (buffer, words) => {
    const children = [...refragmented(buffer, words).children()];
    const forest = withFragmentWords(words, () => XmlBuffer.forest(children));
    expect([forest.treeCount, treeOf(forest)]).toEqual([children.length, children.flatMap(treeOf)]);
    expect((await collect(splitXml(toXml(buffer)))).flatMap(treeOf)).toEqual(treeOf(forest));
  },
);

/** Sends an event, or a reader that is on one, to a handler. */
function send(handler, event) {
  const { type } = event;
  const isReader = "next" in event;
  if (type === "startElement") {
    for (const [prefix, uri] of isReader ? event.namespaceDeclarations : event.namespaces) {
      handler.startPrefixMapping(prefix, uri);
    }
    handler.startElement(event.name, event.attributes);
  } else if (type === "endElement") handler.endElement(event.name);
  else if (type === "processingInstruction") handler[type](event.target, event.data);
  else if (type.endsWith("Document")) handler[type]();
  else if (type === "doctype") handler.doctype(event.doctype);
  else {
    handler[type](!isReader ? event.value : type === "typedValue" ? event.typedValue : event.text);
  }
}

const withoutEnds = (log) => log.filter((line) => !line.startsWith("-"));

law(
  "push, pull and events() agree, at any fragment size",
  [anyBuffer, fragmentWords],
  async (whole, words) => {
    const buffer = refragmented(whole, words);
    const [pulled, listed, awaited] = [recorder(), recorder(), recorder()];
    for (const reader = buffer.reader(); reader.hasNext(); send(pulled, reader)) reader.next();
    for (const event of [...buffer.events()]) send(listed, event);
    await buffer.replayAsync(awaited);
    const pushed = logOf(whole, false);
    expect([pulled.log, listed.log, awaited.log]).toEqual([
      withoutEnds(pushed),
      withoutEnds(pushed),
      pushed,
    ]);
  },
);

law(
  "interleaved and forked readers never disturb each other",
  [anyBuffer, fragmentWords, fc.array(fc.nat(), { size: "medium" })],
  (whole, words, turns) => {
    const buffer = refragmented(whole, words);
    const runs = [{ reader: buffer.reader(), handler: recorder() }];
    const step = ({ reader, handler }) =>
      reader.hasNext() && (reader.next(), send(handler, reader), true);
    for (const turn of turns) {
      const run = runs[turn % runs.length];
      if (turn % 7 > 0) step(run);
      else {
        runs[runs.push({ reader: run.reader.fork(), handler: recorder() }) - 1].handler.log.push(
          ...run.handler.log,
        );
      }
    }
    while (runs.filter(step).length > 0);
    for (const { handler } of runs) expect(handler.log).toEqual(withoutEnds(logOf(buffer, false)));
  },
);

law(
  "a handler in a tee hears what it would hear alone",
  [anyBuffer, fragmentWords, fc.array(fc.integer({ min: 1, max: 4 }), { maxLength: 3 })],
  (whole, words, periods) => {
    const buffer = refragmented(whole, words);
    const skipping = (period) => recorder((line) => line.length % period === 0 && SKIP);
    const [together, alone] = [periods.map(skipping), periods.map(skipping)];
    buffer.replay(tee(...together));
    for (const handler of alone) whole.replay(handler);
    expect(together.map(({ log }) => log)).toEqual(alone.map(({ log }) => log));
  },
);
