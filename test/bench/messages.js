// Small messages, where fixed costs count: the typical cases, and the worst beside them.
import { DOMParser, XMLSerializer } from "@xmldom/xmldom";
import { XMLBuilder } from "fast-xml-parser";
import {
  parseXml,
  splitXml,
  toXml,
  toXmlStream,
  transformXml,
  XmlBuilder,
} from "xml-stream-buffer";
import { edit, findElement, removeElement, setAttribute, setText } from "xml-stream-buffer/edit";
import { parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { replaySum, saxesSum } from "./consumers.js";
import { chunksOf, order, sequence, WORDS } from "./documents.js";
import { flattened, time, timeAsync, warmUp } from "./measure.js";
import { realDocuments } from "./schemas.js";

const WARM_UP_MS = 200;
/** With new names in each, this many messages bring more than the process remembers. */
const MESSAGES = 10_000;
const STANZAS = 2000;
const ORDERS = "urn:example:orders";
const ADDRESSING = "http://www.w3.org/2005/08/addressing";
const UBL_BASIC = "urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2";

const list = (length, item) => Array.from({ length }, (_, at) => item(at));
/** A flat string, as reading a response gives. */
const flat = (text) => Buffer.from(text).toString();

/** A job that does `work` on the next of `inputs` at each call. */
function inTurn(inputs, work) {
  let at = 0;
  return () => work(inputs[at++ % inputs.length]);
}

function requireSame(work, ours, theirs) {
  if (ours !== theirs) throw new Error(`${work}: our result differs from the peer's`);
}

function compare(work, peer, jobs) {
  warmUp(jobs, WARM_UP_MS);
  const { ours, theirs } = time(jobs);
  return [work, 1000 * ours, peer, theirs / ours];
}

/** Orders of one to five lines. Their values differ, and so do the parts that they have. */
function variedOrders() {
  const next = sequence(3);
  const OPTIONAL = [/\s*<a:MessageID>.*/, / unit="piece"/, /\s*<o:Price.*/, / s:must\w+="true"/];
  return list(MESSAGES, (seed) =>
    OPTIONAL.reduce(
      (text, part) => (next(3) === 0 ? text.replace(part, "") : text),
      order(1 + next(5), seed),
    ),
  ).map(flat);
}

/** As Axis2 does, this gives every prefix a number that was never used before. */
function withNewPrefixes(text, serial) {
  const prefix = (letter) => `ns${3 * serial + "sao".indexOf(letter)}`;
  return flat(text.replace(/(?<=[</ ])[sao](?=:)|(?<=xmlns:)[sao]/g, prefix));
}

function capturing(work, texts, inputs = texts, capture = parseXml) {
  requireSame(work, replaySum(capture(inputs.at(-1))), saxesSum(texts.at(-1)));
  return compare(work, "saxes", { ours: inTurn(inputs, capture), theirs: inTurn(texts, saxesSum) });
}

/** A chat message of about 200 bytes. */
export function stanza(
  serial,
  extension = "active",
  uri = "http://jabber.org/protocol/chatstates",
) {
  const next = sequence(serial);
  const body = list(3 + next(4), () => WORDS[next(10)]).join(" ");
  return `<message from="u${next(1000)}@example.com/desk" to="u${next(1000)}@example.net" type="chat" id="m${serial}"><body>${body}</body><${extension} xmlns="${uri}"/></message>`;
}

/** `streams` are lists of stanzas. `cut` makes chunks of the parts of one. */
async function splitting(work, streams, cut) {
  const texts = streams.map((stanzas) =>
    cut(['<stream xmlns="jabber:client">', ...stanzas, "</stream>"]).map(flat),
  );
  const bytes = texts.map((chunks) => chunks.map((chunk) => Buffer.from(chunk)));
  const split = async (chunks) => {
    let count = 0;
    for await (const piece of splitXml(chunks)) count += piece.treeCount;
    requireSame(work, count, STANZAS);
  };
  const jobs = { ours: inTurn(bytes, split), theirs: inTurn(texts, saxesSum) };
  // The first pass only warms both up.
  await timeAsync(jobs);
  const { ours, theirs } = await timeAsync(jobs);
  return [work, (1000 * ours) / STANZAS, "saxes", theirs / ours];
}

/** A feed of 200-byte records, in the chunks of a file. */
export function feedOf(count) {
  const next = sequence(11);
  const words = (length) => list(length, () => WORDS[next(10)]).join(" ");
  const record = (id) =>
    `\n  <row id="${id}"><name>${words(2)}</name><email>u${next(100000)}@example.com</email><price currency="EUR">${next(900)}.${10 + next(90)}</price><note>${words(8)}</note></row>`;
  const texts = chunksOf(
    `<feed xmlns="urn:example:feed">${list(count, record).join("")}\n</feed>`,
  ).map(flat);
  return { texts, bytes: texts.map((chunk) => Buffer.from(chunk)) };
}

export async function feeding(work, count) {
  const { texts, bytes } = feedOf(count);
  const jobs = {
    async split() {
      let found = 0;
      for await (const row of splitXml(bytes, { select: "row" })) found += row.treeCount;
      requireSame(work, found, count);
    },
    async transform() {
      let length = 0;
      const same = transformXml(bytes, { select: "row" }, (row) => row);
      for await (const chunk of toXmlStream(same)) length += chunk.length;
      requireSame(
        work,
        length,
        bytes.reduce((sum, chunk) => sum + chunk.length, 0),
      );
    },
    theirs: () => saxesSum(texts),
  };
  await timeAsync(jobs);
  const { split, transform, theirs } = await timeAsync(jobs);
  return [
    [`\`splitXml\`, ${work}`, (1000 * split) / count, "saxes", theirs / split],
    [
      "`transformXml` of that, unchanged, and writing it",
      (1000 * transform) / count,
      "saxes, only parsing",
      theirs / transform,
    ],
  ];
}

function editing(work) {
  const texts = list(100, (seed) => flat(order(50, seed).replace(/^<\?.*\n/, "")));
  const ours = (text) =>
    toXml(
      edit(parseXml(text), (draft) => {
        setText(findElement(draft, "Action", ADDRESSING), "urn:example:orders:forward");
        setAttribute(findElement(draft, "Order", ORDERS), "seen", "true");
      }),
    );
  const theirs = (text) => {
    const dom = new DOMParser().parseFromString(text, "text/xml");
    dom.getElementsByTagNameNS(ADDRESSING, "Action")[0].textContent = "urn:example:orders:forward";
    dom.getElementsByTagNameNS(ORDERS, "Order")[0].setAttribute("seen", "true");
    return new XMLSerializer().serializeToString(dom);
  };
  requireSame(work, ours(texts[0]), theirs(texts[0]));
  return compare(work, "xmldom", {
    ours: inTurn(texts, (text) => flattened(ours(text))),
    theirs: inTurn(texts, (text) => flattened(theirs(text))),
  });
}

/** A real invoice of about 10 KB, if one is at hand. */
function editingAnInvoice(work) {
  const text = realDocuments().find(({ name }) => name.endsWith("peppol-bis3.xml"))?.text;
  if (text === undefined) return [];
  const ours = () =>
    toXml(
      edit(parseXml(text), (draft) => {
        setText(findElement(draft, "PayableAmount", UBL_BASIC), "1.00");
        removeElement(draft, "Note", UBL_BASIC);
      }),
    );
  const theirs = () => {
    const dom = new DOMParser().parseFromString(text, "text/xml");
    dom.getElementsByTagNameNS(UBL_BASIC, "PayableAmount")[0].textContent = "1.00";
    const note = dom.getElementsByTagNameNS(UBL_BASIC, "Note")[0];
    note.parentNode.removeChild(note);
    return new XMLSerializer().serializeToString(dom);
  };
  requireSame(work, true, parseXml(ours()).equals(parseXml(theirs())));
  const jobs = { ours: () => flattened(ours()), theirs: () => flattened(theirs()) };
  return [compare(work, "xmldom", jobs)];
}

/** Both start from the same records, and end with the same text. */
function building(work, lineCount) {
  const next = sequence(5);
  const orders = list(100, () =>
    list(lineCount, (at) => ({
      number: String(at + 1),
      sku: `SKU-${next(100000)}`,
      item: `${WORDS[next(10)]} & ${WORDS[next(10)]}`,
      quantity: String(1 + next(40)),
    })),
  );
  const ours = (lines) => {
    const builder = new XmlBuilder().start("Order", { xmlns: ORDERS });
    for (const { number, sku, item, quantity } of lines) {
      builder.start("Line", { number });
      builder.start("Item", { sku }).text(item).end();
      builder.start("Quantity").text(quantity).end();
      builder.end();
    }
    return toXml(builder.end().finish());
  };
  const peer = new XMLBuilder({ ignoreAttributes: false });
  const theirs = (lines) =>
    peer.build({
      Order: {
        "@_xmlns": ORDERS,
        Line: lines.map(({ number, sku, item, quantity }) => ({
          "@_number": number,
          Item: { "@_sku": sku, "#text": item },
          Quantity: quantity,
        })),
      },
    });
  requireSame(work, ours(orders[0]), theirs(orders[0]));
  return compare(work, "fast-xml-parser", {
    ours: inTurn(orders, (lines) => flattened(ours(lines))),
    theirs: inTurn(orders, (lines) => flattened(theirs(lines))),
  });
}

/** Rows of: the work, our microseconds for one message, the peer, and our speed over its. */
export async function measureMessages() {
  const orders = variedOrders();
  const encoded = orders.map((text) => toFastInfoset(parseXml(text)));
  const ordinary = [list(STANZAS, stanza)];
  const novel = list(20, (stream) =>
    list(STANZAS, (at) => stanza(at, `e${stream}-${at}`, `urn:example:extension:${stream}:${at}`)),
  );
  const together = (parts) => chunksOf(parts.join(""));
  return [
    capturing("Capture one 1 KB message, again and again", [flat(order(3))]),
    capturing("Capture 10,000 different messages of that kind", orders),
    capturing("The same, from Fast Infoset", orders, encoded, parseFastInfoset),
    ...(await feeding("a feed of 200-byte records", 5000)),
    await splitting("`splitXml`, 200-byte stanzas in 64 KB chunks", ordinary, together),
    await splitting("`splitXml`, one stanza to a chunk", ordinary, (parts) => parts),
    editing("Parse a 10 KB message, make two edits, write it"),
    ...editingAnInvoice("Parse a real invoice, set one text, remove one element, write it"),
    building("Build and write an order of 3 lines", 3),
    building("Build and write an order of 100 lines", 100),
    capturing("Worst case: messages whose prefixes are all new", orders.map(withNewPrefixes)),
    await splitting("Worst case: a new name and namespace in each stanza", novel, together),
  ];
}
