import fc from "fast-check";
import { SaxesParser } from "saxes";
import { expect } from "vitest";
import { pack, parseXml, parseXmlStream, toXml, unpack } from "xml-stream-buffer";
import {
  buildVocabulary,
  FastInfosetDecoder,
  FastInfosetEncoder,
  parseFastInfoset,
  toFastInfoset,
} from "xml-stream-buffer/fi";
import { chunked, xmlDocument, xmlSpelling } from "xml-stream-buffer/testing";
import { collect, logOf, resealed, withFragmentWords } from "../test/support.js";
import {
  anyBuffer,
  forgery,
  fragmentWords,
  inEitherVersion,
  law,
  mutated,
  outcomeOf,
  treeOf,
} from "./support.js";

const TOKENS = [
  "<",
  ">",
  "&",
  ";",
  '"',
  "'",
  "/",
  "--",
  "]]>",
  "<![CDATA[",
  "<?",
  "?>",
  "<!--",
  "\r",
  "\x85",
  "%p;",
  "&e;",
  "&#",
  ":",
  ' xmlns:p=""',
  "\ufeff",
];
const WITH_DTD = `<?xml version="1.0" encoding="UTF-8"?>\r\n<!DOCTYPE r SYSTEM "s" [<!--'--><?p ]?><!ELEMENT r (a|(b,c)?)*><!NOTATION n PUBLIC "p">
<!ENTITY % p "<!ENTITY e '<a k=&#34;é&#34;/>x'>">%p;<!ENTITY x SYSTEM "x"><!ATTLIST a t NMTOKENS " u  v " xmlns:q CDATA "w">]><r>&e;&x;\r\n&y;<a t=" 1&#32;"/></r>`;

const small = inEitherVersion((constraints) =>
  xmlDocument({ ...constraints, maxDepth: 3, maxWidth: 3 }),
);
const text = fc.oneof(small.chain(xmlSpelling), fc.constant(WITH_DTD));
const perhapsMutated = (bytes, tokens?) =>
  fc.oneof(fc.constant(bytes), { arbitrary: mutated(bytes, tokens), weight: 3 });
const withChunks = (input) => fc.tuple(fc.constant(input), chunked(input));

const xmlBytes = fc
  .tuple(text, fc.constantFrom("utf-8", "utf-8", "utf-16", "latin1", "shift_jis"))
  .chain(([xml, label]) => {
    const relabelled = xml.replace(/utf-8/i, label);
    return perhapsMutated(
      Buffer.from(relabelled, { "utf-8": "utf8", "utf-16": "utf16le" }[label] ?? "latin1"),
      TOKENS,
    );
  });
const limit = fc.integer({ min: 0, max: 200 });
const limits = fc.oneof(
  fc.constant({}),
  fc.record(
    { maxTextLength: limit, maxSize: limit, maxNameLength: fc.nat(12), maxDepth: fc.nat(3) },
    { requiredKeys: [] },
  ),
);
const options = fc.record(
  {
    limits,
    locations: fc.boolean(),
    fragment: fc.constant(true),
    dropWhitespace: fc.boolean(),
    dropComments: fc.boolean(),
  },
  { requiredKeys: [] },
);

function eventsAndPlaces(buffer) {
  const places = [];
  for (const reader = buffer.reader(); reader.next() !== "endDocument";) {
    places.push(reader.location);
  }
  return [logOf(buffer), places];
}

for (const [kind, input] of [
  ["bytes", xmlBytes],
  ["text", xmlBytes.map(String)],
]) {
  law(
    `every chunking of XML ${kind} gives the same buffer or the same error`,
    [input.chain(withChunks), options],
    async ([whole, chunks], settings) => {
      const streamed = await outcomeOf(async () =>
        eventsAndPlaces(await parseXmlStream(chunks, settings)),
      );
      expect(streamed).toEqual(await outcomeOf(() => eventsAndPlaces(parseXml(whole, settings))));
    },
  );
}

/** Whatever was accepted must be written as well-formed XML, or be refused by the writer. */
async function expectSound(read) {
  const { value: buffer, error } = await outcomeOf(read);
  if (error !== undefined) return expect(error.line ?? error.offset).toBeTypeOf("number");
  const { value: xml } = await outcomeOf(() => toXml(buffer));
  if (xml !== undefined) {
    expect(treeOf(parseXml(xml, { fragment: buffer.kind === "forest" }))).toEqual(treeOf(buffer));
  }
  return expect(unpack(pack(buffer)).equals(buffer)).toBe(true);
}

law("mutated XML gives a sound buffer or an XmlError", [xmlBytes], (bytes) =>
  expectSound(() => parseXml(bytes)),
);

law(
  "mutated XML that we accept, saxes accepts",
  [xmlDocument({ maxDepth: 2 }).chain((buffer) => mutated(Buffer.from(toXml(buffer)), TOKENS))],
  async (bytes) => {
    const { error } = await outcomeOf(() => parseXml(bytes));
    if (error === undefined) {
      expect(() => new SaxesParser().write(String(bytes)).close()).not.toThrow();
    }
  },
);

const finf = fc
  .tuple(fc.oneof(small, fc.constant(parseXml(WITH_DTD))), fc.boolean(), fc.boolean())
  .map(([buffer, isListed, isPacked]) => {
    const initialVocabulary = isListed
      ? buildVocabulary("v", { samples: [buffer, buffer] })
      : undefined;
    return toFastInfoset(buffer, {
      initialVocabulary,
      dialect: "standard",
      useAlphabets: isPacked,
      utf16: isPacked,
      finfDeclaration: isPacked && isListed,
    });
  });

law(
  "mutated Fast Infoset gives a sound buffer or an XmlError",
  [finf.chain((bytes) => mutated(bytes))],
  (bytes) => expectSound(() => parseFastInfoset(bytes)),
);

law(
  "every chunking of Fast Infoset gives the same documents or the same error",
  [finf.chain(perhapsMutated).chain(withChunks)],
  async ([whole, chunks]) => {
    const decode = (source) =>
      outcomeOf(async () =>
        (await collect(new FastInfosetDecoder().decode(source))).map((buffer) => logOf(buffer)),
      );
    expect(await decode(chunks)).toEqual(await decode([whole]));
  },
);

const connection = fc
  .tuple(fc.array(small, { maxLength: 3 }), fc.boolean())
  .chain(([documents, carryVocabulary]) => {
    const encoder = new FastInfosetEncoder({ carryVocabulary });
    return fc.tuple(
      fc.constant({ documents, carryVocabulary }),
      chunked(Buffer.concat(documents.map((document) => encoder.encode(document)))),
    );
  });

law(
  "a connection delivers its documents, however it is cut",
  [connection],
  async ([{ documents, carryVocabulary }, chunks]) => {
    expect(
      (await collect(new FastInfosetDecoder({ carryVocabulary }).decode(chunks))).map(treeOf),
    ).toEqual(documents.map(treeOf));
  },
);

law(
  "a forged snapshot gives a sound buffer or an XmlError",
  [anyBuffer, fragmentWords, forgery],
  (buffer, words, forge) => {
    const bytes = withFragmentWords(words, () => pack(buffer.detach()));
    return expectSound(() => unpack(resealed(forge(bytes))));
  },
);
