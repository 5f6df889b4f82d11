import { once } from "node:events";
import { createServer } from "node:http";
import { buffer as gather } from "node:stream/consumers";
import { expect, it } from "vitest";
import { parseXml, tee, toXml, XmlBuilder } from "xml-stream-buffer";
import {
  ContentNegotiation,
  FastInfosetDecoder,
  FastInfosetEncoder,
  isFastInfosetType,
  negotiateResponseType,
  parseFastInfoset,
  toFastInfoset,
  Vocabulary,
} from "xml-stream-buffer/fi";
import { codeOf, collect, hex, recorder } from "../support.js";

const MESSAGES = [
  '<m xmlns="urn:chat" to="room">hello</m>',
  '<m xmlns="urn:chat" to="room">hello<b/></m>',
  "<z/>",
];

it.each([false, true])(
  "yields each document on its last octet, with carryVocabulary %s",
  (carryVocabulary) => {
    const vocabulary = new Vocabulary("v", { localNames: ["to"] });
    const encoder = new FastInfosetEncoder({ carryVocabulary, vocabulary });
    const decoder = new FastInfosetDecoder({ carryVocabulary, vocabularies: [vocabulary] });
    const lengths = MESSAGES.map((xml) => {
      const bytes = encoder.encode(parseXml(xml));
      const results = Array.from(bytes, (byte) =>
        decoder.write(Uint8Array.of(byte)).map((document) => toXml(document)),
      );
      expect(results).toEqual([...Array(bytes.length - 1).fill([]), [xml]]);
      return bytes.length;
    });
    decoder.end();
    expect(lengths[1] < lengths[0] / 2).toBe(carryVocabulary);
  },
);

it.each([{}, { utf16: true }, { useAlphabets: true }])(
  "remembers indexed values after their octets have gone, with %o",
  (options) => {
    const twice = '<a k="12345678">23456789</a><a k="other">text</a>'.repeat(2);
    const xml = `<r>${twice}</r>`;
    const bytes = toFastInfoset(parseXml(xml), options);
    for (let cut = 0; cut < bytes.length; cut++) {
      const decoder = new FastInfosetDecoder();
      decoder.write(bytes.subarray(0, cut));
      expect(toXml(decoder.write(bytes.subarray(cut))[0])).toBe(xml);
    }
  },
);

it("sits in a tee, and gives the octets that toFastInfoset does", async () => {
  const typed = new XmlBuilder().typedValue({ type: "hex", value: hex("01") }).finish();
  const documents = [
    parseXml(
      '<?xml version="1.0"?><!DOCTYPE a SYSTEM "s"><a xmlns="u" k="1">t<![CDATA[c]]><!--n--><?p d?>&e;</a>',
    ),
    new XmlBuilder().start("b").append(typed).end().finish(),
  ];
  const encoder = new FastInfosetEncoder();
  for (const document of documents) document.replay(tee(recorder(), encoder));
  const bytes = encoder.take();
  expect(Buffer.from(bytes)).toEqual(
    Buffer.concat(documents.map((document) => toFastInfoset(document))),
  );
  expect(encoder.take()).toHaveLength(0);
  expect(
    await collect(new FastInfosetDecoder().decode([bytes.subarray(0, 9), bytes.subarray(9)])),
  ).toHaveLength(2);
});

it("refuses events that the decoder would refuse", () => {
  const encoder = new FastInfosetEncoder();
  expect(() => encoder.text("x")).toThrow(TypeError);
  encoder.startDocument({});
  expect(codeOf(() => encoder.comment("--"))).toBe("invalid-comment");
});

it("will not go on with a carried vocabulary that is out of step", () => {
  const encoder = new FastInfosetEncoder({ carryVocabulary: true });
  encoder.encode(parseXml("<a/>"));
  const unwritable = new XmlBuilder()
    .start("b")
    .typedValue({ type: "custom", uri: "u", value: hex("") })
    .end()
    .finish();
  expect(codeOf(() => encoder.encode(unwritable))).toBe("invalid-value");
  expect(() => encoder.encode(parseXml("<b/>"))).toThrow(/new connection/);
});

it("delivers what precedes a fault, and then only the fault", () => {
  const decoder = new FastInfosetDecoder();
  expect(decoder.write(hex("E0000001003C0061FF 00"))).toHaveLength(1);
  expect([codeOf(() => decoder.write(hex(""))), codeOf(() => decoder.end())]).toEqual(
    Array(2).fill("invalid-fast-infoset"),
  );
  const cut = new FastInfosetDecoder();
  cut.write(hex("E0"));
  expect(codeOf(() => cut.end())).toBe("unexpected-end");
  expect(codeOf(() => cut.write(hex("FF")))).toBe("invalid-fast-infoset");
});

it.each([
  [undefined, undefined, "text/xml"],
  ["*/*", undefined, "text/xml"],
  ["text/xml, Application/FastInfoset", undefined, "application/fastinfoset"],
  ["application/fastinfoset;q=0.1, text/*", undefined, "text/xml"],
  ["application/fastinfoset;q=0", undefined, "text/xml"],
  ["application/fastinfoset; q=0.5, text/xml", undefined, "text/xml"],
  [
    "application/soap+fastinfoset",
    'application/soap+xml; charset=utf-8; action="a;b"',
    'application/soap+fastinfoset; action="a;b"',
  ],
])("answers Accept: %s", (accept, xmlType, expected) => {
  expect(negotiateResponseType(accept, xmlType)).toBe(expected);
});

it("switches to Fast Infoset once a real server has answered in it", async () => {
  const read = (type, body) => (isFastInfosetType(type) ? parseFastInfoset(body) : parseXml(body));
  const received = [];
  const server = createServer(async (request, response) => {
    received.push(request.headers["content-type"]);
    const message = read(request.headers["content-type"], await gather(request));
    const type = negotiateResponseType(request.headers.accept);
    response
      .setHeader("content-type", type)
      .end(isFastInfosetType(type) ? toFastInfoset(message) : toXml(message));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const negotiation = new ContentNegotiation();
  try {
    for (const xml of MESSAGES) {
      const body = negotiation.usesFastInfoset ? toFastInfoset(parseXml(xml)) : xml;
      const response = await fetch(`http://127.0.0.1:${server.address().port}/`, {
        method: "POST",
        headers: negotiation.headers,
        body,
      });
      negotiation.observe(response.headers.get("content-type"), response.status);
      expect(
        toXml(
          read(response.headers.get("content-type"), new Uint8Array(await response.arrayBuffer())),
        ),
      ).toBe(xml);
    }
  } finally {
    server.close();
  }
  expect(received).toEqual([
    "text/xml; charset=utf-8",
    "application/fastinfoset",
    "application/fastinfoset",
  ]);
  negotiation.observe(null, 415);
  expect(negotiation.usesFastInfoset).toBe(false);
});
