import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const WORDS = "bolt washer flange gasket bracket hinge rivet spring bearing valve".split(
  " ",
);

/** The same numbers on every run. */
export function sequence(seed) {
  let state = seed;
  return (bound) => ((state = (Math.imul(state, 1103515245) + 12345) >>> 0) % 1000003) % bound;
}

/** A SOAP order with this many lines. Each seed gives another message of the same kind. */
export function order(lines, seed = 1) {
  const next = sequence(seed);
  const line = (index) => `
      <o:Line number="${index + 1}">
        <o:Item sku="SKU-${next(100000)}">${WORDS[next(10)]} ${WORDS[next(10)]}</o:Item>
        <o:Quantity unit="piece">${1 + next(40)}</o:Quantity>
        <o:Price currency="EUR">${next(900)}.${10 + next(90)}</o:Price>
      </o:Line>`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:a="http://www.w3.org/2005/08/addressing">
  <s:Header>
    <a:Action s:mustUnderstand="true">urn:example:orders:submit</a:Action>
    <a:MessageID>urn:example:message:${next(1000000)}</a:MessageID>
  </s:Header>
  <s:Body>
    <o:Order xmlns:o="urn:example:orders">${Array.from({ length: lines }, (_, index) => line(index)).join("")}
    </o:Order>
  </s:Body>
</s:Envelope>`;
}

function feed(entries) {
  const next = sequence(7);
  const prose = () => Array.from({ length: 60 }, () => WORDS[next(10)]).join(" ");
  const entry = (index) => `
  <entry id="${index}">
    <title>Größe ${next(1000)} – 部品 &amp; more</title>
    <summary>${prose()}</summary>
  </entry>`;
  return `<feed xmlns="urn:example:feed">${Array.from({ length: entries }, (_, index) => entry(index)).join("")}\n</feed>`;
}

/** 64 KB at a time, as a file or a busy socket gives it. */
export function chunksOf(input, size = 1 << 16) {
  return Array.from({ length: Math.ceil(input.length / size) }, (_, at) =>
    input.slice(at * size, (at + 1) * size),
  );
}

export function toDocument(name, bytes) {
  // Decoding gives a flat string, as reading a file or a response does.
  return { name, bytes, text: new TextDecoder().decode(bytes) };
}

/** The UTF-8 files of a folder or, with no folder, generated messages. */
export function loadDocuments(folder) {
  if (folder === undefined) {
    const generated = {
      "order-3": order(3),
      "order-50": order(50),
      "order-2000": order(2000),
      feed: feed(300),
    };
    return Object.entries(generated).map(([name, text]) =>
      toDocument(`${name}.xml`, Buffer.from(text)),
    );
  }
  return readdirSync(folder)
    .filter((name) => /\.(xml|xsd|svg|wsdl|rss|atom|xhtml)$/.test(name))
    .map((name) => ({
      ...toDocument(name, readFileSync(join(folder, name))),
      path: join(folder, name),
    }))
    .sort((a, b) => a.bytes.length - b.bytes.length);
}
