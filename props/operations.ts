// One use of each part of the library, for the laws that hold of them all. A new part adds a line.
import * as core from "xml-stream-buffer";
import { anyElement, attribute, element } from "xml-stream-buffer/bind";
import { dtd } from "xml-stream-buffer/dtd";
import { edit, findElements, removeElement, setText } from "xml-stream-buffer/edit";
import { FastInfosetDecoder, parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { diff } from "xml-stream-buffer/matchers";
import { fromObject, toObject } from "xml-stream-buffer/objects";
import { Router } from "xml-stream-buffer/router";
import { xpath } from "xml-stream-buffer/xpath";
import { compileSchema } from "xml-stream-buffer/xsd";

const { parseXml, toXml, xs } = core;

/** A message in which every name and value holds `word`. */
export function message(word, lines) {
  const line = (at) =>
    `\n <line xmlns:${word}="urn:${word}:${at % 7}" n="${at}" xml:lang="${word}">` +
    `<${word}:item>${word} &lt;${at}&gt; &amp; 日本<!--${word}--></${word}:item></line>`;
  return `<order>${Array.from({ length: lines }, (_, at) => line(at)).join("")}\n</order>`;
}

const lineBinding = (callback) =>
  element("line", {
    n: attribute("n", { ...xs.string, decode: callback, encode: callback }),
    language: attribute("{http://www.w3.org/XML/1998/namespace}lang", xs.string),
    item: anyElement(),
  });
const orderBinding = (callback) => element("order", { lines: lineBinding(callback).many() });

const DTD =
  "<!ELEMENT order (line*)><!ELEMENT line ANY><!ELEMENT a ANY><!ATTLIST line n NMTOKEN #REQUIRED><!ATTLIST item xml:id ID #IMPLIED>";
let onInvalid;
const validation = dtd({ text: DTD, onInvalid: (violation) => onInvalid(violation) });

const SCHEMA = `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="order"><complexType>
  <sequence><element name="line" maxOccurs="99999"><complexType>
    <sequence><any processContents="lax"/></sequence>
    <attribute name="n"><simpleType><restriction base="int"><pattern value="[0-8]{1,3}"/></restriction></simpleType></attribute>
    <anyAttribute processContents="skip"/>
  </complexType></element></sequence></complexType>
  <key name="number"><selector xpath="line"/><field xpath="@n"/></key>
  <unique name="id"><selector xpath=".//item"/><field xpath="@xml:id"/></unique></element>
  <element name="item"><complexType mixed="true"><attribute ref="xml:id"/></complexType></element></schema>`;
const compile = () => compileSchema(SCHEMA, { onInvalid: (violation) => onInvalid(violation) });
const schema = compile();

const ROUTES = ["/order/line[@n = '1']/*", "//*[@xml:id = 'a']", "//line[2]", "//line[last()]"];
let onFound;
const router = new Router();
for (const path of ROUTES) router.on(path, (element) => onFound(path, element));

/** All that `work` tells the function that it is given, each passed through `callback`. */
function heard(callback, work) {
  const all = [];
  work((value) => void all.push(callback(value)));
  return all;
}

/** Each takes a message as text and as a buffer, and calls `callback` wherever a user's code can run. */
export const OPERATIONS = {
  parse: ({ text }) => toXml(parseXml(text)),
  "parse a fragment": ({ text }) => toXml(parseXml(text + text, { fragment: true })),
  "parse with filters": ({ text }) =>
    toXml(parseXml(text, { dropComments: true, dropWhitespace: true, locations: true })),
  "parse with repairs": ({ text, callback }) =>
    heard(callback, (note) =>
      parseXml(text.replaceAll("&amp;", "&"), { recover: ({ line }) => note(line) }),
    ),
  "parse with entities": ({ text, callback }) =>
    toXml(
      parseXml(`<!DOCTYPE a [<!ENTITY e SYSTEM "e"><!ATTLIST line k CDATA "v">]><a>&e;</a>`, {
        resolveEntity: () => callback(text),
      }),
    ),
  "go through another encoding": ({ buffer }) =>
    toXml(parseXml(core.toXmlBytes(buffer, { encoding: "Shift_JIS" }))),
  "go through Fast Infoset": ({ buffer }) => toXml(parseFastInfoset(toFastInfoset(buffer))),
  "decode a connection": ({ buffer }) =>
    new FastInfosetDecoder({ carryVocabulary: true }).write(toFastInfoset(buffer)).map(toText),
  "go through a snapshot": ({ buffer }) => toXml(core.unpack(core.pack(buffer))),
  replay: ({ buffer, callback }) => heard(callback, (text) => buffer.replay({ text })),
  "replay while parsing": ({ text, callback }) =>
    heard(callback, (note) => {
      const parser = new core.PushParser({ text: note });
      for (let at = 0; at < text.length; at += 1400) parser.write(text.slice(at, at + 1400));
      parser.end();
    }),
  write: ({ buffer }) => [toXml(buffer), toXml(buffer, { indent: 2 })],
  "write bytes": ({ buffer }) => Buffer.from(core.toXmlBytes(buffer)).toString(),
  canonicalise: ({ buffer }) => [
    core.toCanonicalXml(buffer, { exclusive: true }),
    core.toCanonicalXml([...buffer.children()].at(-1).content(), { inheritXmlAttributes: true }),
  ],
  compare: ({ text, buffer }) => [
    buffer.equals(parseXml(`<!DOCTYPE a>${text}`)),
    diff(buffer, parseXml(text), { ignorePrefixes: true }),
  ],
  read: ({ buffer }) => {
    const reader = buffer.reader();
    let found = 0;
    while (reader.next() !== "endDocument") found += Number(reader.lookupNamespaceURI("p") ?? 1);
    return [found, buffer.byteSize > 0];
  },
  build: ({ buffer }) => {
    const builder = new core.XmlBuilder();
    buffer.replay(builder.handler);
    return toXml(builder.finish());
  },
  "make a key": ({ buffer }) => core.cacheKey(buffer),
  "fill a template": ({ buffer, callback }) => {
    function* lines() {
      for (const line of buffer.children()) yield callback(line);
    }
    return toXml(core.xml`<reply xmlns="urn:reply">${lines()}</reply>`);
  },
  edit: ({ buffer, callback }) =>
    toXml(
      edit(buffer, (draft) => {
        removeElement(draft, buffer.child("line"));
        for (const item of findElements(draft, "item")) setText(item, callback("redacted"));
      }),
    ),
  query: ({ buffer, callback }) =>
    xpath("//*:item[pass(string(../@n)) > 0][../preceding-sibling::line]", {
      functions: { pass: callback },
    })
      .elements(buffer)
      .map(toText),
  "compare sets in a query": ({ buffer }) =>
    xpath("count(//@*[. = //@xml:id]) + count(id(//@xml:id))").number(buffer),
  // Subscribers that return no promise are called before `deliver` returns.
  route: ({ buffer, callback }) => {
    const found = [];
    onFound = (path, element) => found.push([path, element.name.localName]);
    router.deliver(buffer).catch(() => undefined);
    return found.map(callback);
  },
  bind: ({ buffer, callback }) => {
    const binding = orderBinding(callback);
    return toXml(binding.encode(binding.decode(buffer)));
  },
  "go through objects": ({ buffer, callback }) =>
    toXml(fromObject(toObject(buffer, { arrays: (key) => callback(key) === "line" }))),
  "validate with a DTD": ({ text, buffer, callback }) =>
    heard(callback, (note) => {
      onInvalid = ({ reason }) => note(reason);
      parseXml(text, { validate: validation });
      validation.check(buffer);
    }),
  "validate with a schema": ({ text, buffer, callback }) =>
    heard(callback, (note) => {
      onInvalid = ({ message }) => note(message);
      parseXml(text, { validate: schema });
      compile().check(buffer);
    }),
};

const itself = (record) => record;
const drain = async (iterable) => {
  for await (const item of iterable) void item;
};
/** Reads an iterable, but leaves after its first item. */
const leave = async (iterable) => {
  for await (const item of iterable) return void item;
};
const iterating = (open, chunks = XML_CHUNKS) => ({
  chunks,
  start: (source, options) => {
    const items = open(source, options);
    return { finish: () => drain(items), leave: () => leave(items) };
  },
});
const awaiting = (read) => ({
  chunks: XML_CHUNKS,
  start: (source, options) => {
    const reading = read(source, options);
    reading.catch(() => undefined);
    return { finish: () => reading };
  },
});

const XML_CHUNKS = ["<r>", "<a>1</a>", "<a>2</a>", "<a>3</a>", "</r>"];

/**
 * Each function that takes a source, with chunks that it accepts. `start` makes the call, and gives
 * a way to read to the end, and one to leave early if there is one.
 */
export const SOURCE_READERS = {
  parseXmlStream: awaiting(core.parseXmlStream),
  replayStream: awaiting((source, options) =>
    core.replayStream(source, { text: async () => {} }, options),
  ),
  "Router.deliver": awaiting((source, options) => {
    const router = new Router();
    router.on("//a", async () => {});
    return router.deliver(source, options);
  }),
  splitXml: iterating(core.splitXml),
  transformXml: iterating((source, options) =>
    core.toXmlStream(core.transformXml(source, options, itself)),
  ),
  "transformXml in a template": iterating((source, options) =>
    core.toXmlStream(core.xmlStream`<a>${core.transformXml(source, {}, itself)}</a>`, options),
  ),
  xmlStream: iterating((source, options) =>
    core.toXmlStream(core.xmlStream`<a>${source}</a>`, options),
  ),
  "xmlStream, by way of lists and promises": iterating((source, options) =>
    core.toXmlStream(
      core.xmlStream`<a>${[new Set([Promise.resolve(core.xmlStream`${source}`)])]}</a>`,
      options,
    ),
  ),
  "FastInfosetDecoder.decode": iterating(
    (source, options) => new FastInfosetDecoder().decode(source, options),
    XML_CHUNKS.map(() => toFastInfoset(parseXml("<a/>"))),
  ),
};

function toText(buffer) {
  return toXml(buffer);
}
