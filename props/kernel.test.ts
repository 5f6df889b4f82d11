// The kernel may always say "not mine". What it does take, it must read as the TypeScript does.
import fc from "fast-check";
import { afterAll, expect } from "vitest";
import { pack, parseXml, parseXmlStream, splitXml, unpack } from "xml-stream-buffer";
import { FastInfosetDecoder, parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { chunked, xmlDocument, xmlForest, xmlSpelling } from "xml-stream-buffer/testing";
import { forgetNames } from "../src/infoset/name-cache.js";
import { resealed, withFragmentWords } from "../test/support.js";
import { expectSameBothWays } from "../test/kernel/support.js";
import { anyBuffer, forgery, fragmentWords, inEitherVersion, law, mutated } from "./support.js";

const words = (text) => text.split(" ");
const oneOf = (choices) => fc.constantFrom(...choices);
const some = (item, maxLength) => fc.array(item, { maxLength }).map((items) => items.join(""));
const joined = (...parts) => fc.tuple(...parts).map((items) => items.join(""));
const mostly = (usual, rare, weight = 3) => fc.oneof({ arbitrary: usual, weight }, rare);
const optional = (fields) => fc.record(fields, { requiredKeys: [] });

// Markup from a few names, so that tags, declarations and the DTD keep meeting each other.

const ELEMENTS = words("a b ab p:a q:b é xmlns a-name-of-more-than-two-vectors.0123");
const ATTRIBUTES = words("k t p:k q:k é xml:lang");
const SPACES = words("preserve default preserves p&#114;eserve");
const DECLARATIONS = words("xmlns xmlns:p xmlns:q");
const URIS = words("u v urn:a-name-of-more-than-a-vector ü u&amp;v");
const CHARACTERS = [
  ...words("x 0123456789abcde é ÿ 名 😀 \x7f \x85 \u2028 \ufeff \ufffd > ] - ? \t \n \r \r\n"),
  ...words("&amp; &lt; &gt; &quot; &apos; &#10; &#13; &#32; &#x9f; &#x1F600; &#00000065;"),
  ...[" ", "  ", "\n  ", "\r\n\t"],
];
const characters = some(oneOf(CHARACTERS), 4);
const attributes = fc
  .uniqueArray(
    fc.oneof(
      fc.tuple(oneOf(ATTRIBUTES), characters),
      fc.tuple(oneOf(DECLARATIONS), oneOf(URIS)),
      fc.constant(["xmlns", ""]),
      fc.tuple(fc.constant("xml:space"), oneOf(SPACES)),
    ),
    { maxLength: 3, selector: ([name]) => name },
  )
  .map((pairs) => pairs.map(([name, value]) => ` ${name}="${value}"`).join(""));
const leaf = fc.oneof(
  { arbitrary: characters, weight: 4 },
  { arbitrary: oneOf([" ", "\n ", "\r\n", "&#32;"]), weight: 2 },
  characters.map((text) => `<![CDATA[${text}]]>`),
  characters.map((text) => `<!--${text}.-->`),
  characters.map((text) => `<?t ${text}?>`),
);
const elementOf = (content) =>
  fc
    .tuple(oneOf(ELEMENTS), attributes, content)
    .map(([name, list, inner]) => `<${name}${list}${inner === "" ? "/" : `>${inner}</${name}`}>`);
const contentOf = (item, depth) =>
  some(depth === 0 ? item : mostly(elementOf(contentOf(item, depth - 1)), item, 2), 4);
const rootOf = (content) => content.map((inner) => `<r xmlns:p="u" xmlns:q="w">${inner}</r>`);

const attributeList = fc
  .tuple(
    oneOf(["r", ...ELEMENTS]),
    oneOf([...ATTRIBUTES, ...DECLARATIONS, "xml:space"]),
    oneOf(["CDATA", "ID", "NMTOKENS", "(x|y)"]),
    oneOf(["#IMPLIED", '"d"', '" é  名 "', '#FIXED "x&#10;"', '"v"', '"preserve"']),
  )
  .map((parts) => `<!ATTLIST ${parts.join(" ")}>`);
const doctype = some(attributeList, 8).map(
  (lists) => `<!DOCTYPE r [${lists}<!ENTITY e "1<b k='2'/>3"><!ENTITY n "">]>`,
);
const misc = some(oneOf(["\n", " ", "<!--c-->", "<?t?>"]), 2);
const declaration = oneOf([
  ...["", "", "\ufeff", '<?xml version="1.0"?>', '\ufeff<?xml version="1.0" encoding="utf-8"?>'],
  '<?xml version="1.0" encoding="ISO-8859-1" standalone="yes"?>',
]);
const plainContent = contentOf(leaf, 3);
const withDoctype = joined(
  declaration,
  doctype,
  misc,
  rootOf(contentOf(mostly(leaf, oneOf(["&e;", "&n;"]), 8), 3)),
  misc,
);

const KINDS = ["element", "text", "cdata", "comment", "processingInstruction"];
const generated = (make) =>
  fc.oneof(
    make({ maxDepth: 3, maxWidth: 3, kinds: KINDS, characters: "ascii" }),
    inEitherVersion((constraints) => make({ ...constraints, maxDepth: 3, maxWidth: 3 })),
  );
const documentText = fc.oneof(
  generated(xmlDocument).chain(xmlSpelling),
  joined(declaration, misc, rootOf(plainContent), misc),
  withDoctype,
);
const forestText = fc.oneof(
  generated(xmlForest).chain(xmlSpelling),
  joined(declaration, plainContent),
);

const TOKENS = [
  ...words(`< > & ; " ' / = : -- ]]> <![CDATA[ <? ?> <!-- &# &#0; &e; </a> <a> <?xml?> \r \0`),
  ...[' xmlns:p=""', ' xmlns:xml="u"', ' k=""', ' xmlns:q="u"', "\ufeff", "\uffff"],
];
const perhapsMutated = (bytes, tokens?) => fc.oneof(fc.constant(bytes), mutated(bytes, tokens));
/** As bytes or as a string, which may then hold half a surrogate pair. */
const inputOf = (text) =>
  fc.oneof(
    { arbitrary: text.chain((xml) => perhapsMutated(Buffer.from(xml), TOKENS)), weight: 4 },
    {
      arbitrary: text.chain((xml) => perhapsMutated(Buffer.from(xml), TOKENS)).map(String),
      weight: 2,
    },
    fc
      .tuple(text, fc.noBias(fc.nat(300)))
      .map(([xml, at]) => `${xml.slice(0, at)}\ud83d${xml.slice(at)}`),
  );
const chunksOf = (input) => input.chain((whole) => mostly(chunked(whole), fc.constant([whole]), 2));

const upTo = (most) => fc.noBias(fc.nat(most));
const limits = fc.oneof(
  ...Object.entries({
    maxDepth: 5,
    maxAttributes: 5,
    maxNameLength: 12,
    maxTextLength: 400,
    maxSize: 1000,
    maxExpansion: 400,
  }).map(([name, most]) => fc.record({ [name]: upTo(most) })),
);
const namespaces = oneOf([{ p: "u", q: "w" }, { "": "d", p: "ü", q: "ü" }, { é: "v" }]);
const filters = {
  dropComments: fc.boolean(),
  dropProcessingInstructions: fc.boolean(),
  dropWhitespace: fc.boolean(),
  locations: fc.boolean(),
};
const options = fc.oneof(
  fc.constant({}),
  fc.record(filters),
  optional({ limits, namespaces, encoding: oneOf(["utf-8", "latin1"]), systemId: oneOf(["s"]) }),
);
const forestOptions = optional({ limits, namespaces, ...filters }).map((rest) => ({
  namespaces: { p: "u", q: "w" },
  ...rest,
  fragment: true,
}));
const tunings = fc.record({ shortestRun: oneOf([1, 4, 16, 64]), fragmentWords });
/** The names are forgotten after every so many chunks. */
const forgetting = oneOf([Infinity, 1, 3]);

function* sourceOf(chunks, period) {
  for (const [at, chunk] of chunks.entries()) {
    yield chunk;
    if ((at + 1) % period === 0) forgetNames();
  }
}

/** A law of sameness, which would hold idly if the kernel took nothing. */
function sameBothWays(title, arbitraries, read) {
  let taken: number | undefined;
  afterAll(() => expect(taken, title).not.toBe(0));
  law(title, [tunings, ...arbitraries], async (tuned, ...values) => {
    const outcome = await expectSameBothWays((give) => read(give, ...values), tuned);
    taken = (taken ?? 0) + outcome.taken;
  });
}

for (const [kind, text, settings] of [
  ["a document", documentText, options],
  ["a document with attribute lists", withDoctype, options],
  ["a fragment", forestText, forestOptions],
]) {
  sameBothWays(`parseXml reads ${kind} alike`, [inputOf(text), settings], (give, input, given) =>
    give(parseXml(input, given)),
  );
  sameBothWays(
    `parseXmlStream reads ${kind} alike`,
    [chunksOf(inputOf(text)), settings, forgetting],
    async (give, chunks, given, period) =>
      give(await parseXmlStream(sourceOf(chunks, period), given)),
  );
}

sameBothWays(
  "the same repairs are made",
  [chunksOf(inputOf(fc.oneof(documentText, forestText))), fc.boolean()],
  async (give, chunks, fragment) =>
    give(await parseXmlStream(chunks, { fragment, recover: ({ message }) => give(message) })),
);

const selection = fc.oneof(
  fc.record({ depth: oneOf([1, 2, 0]) }),
  fc.record({ select: oneOf(["a", "p:a", "{u}a", "{}b", "r", (_, depth) => depth % 3 === 2]) }),
);
const header = oneOf(['<r xmlns:p="u" xmlns:q="w">', '<r xmlns:q="u" xmlns:p="v" xml:lang="en">']);
const session = some(joined(oneOf(["", '<?xml version="1.0"?>']), header, plainContent), 3);

for (const [kind, text, settings, how] of [
  ["a document", documentText, options, selection],
  ["a document with attribute lists", withDoctype, optional({ limits }), selection],
  ["a fragment", forestText, forestOptions, selection],
  ["documents back to back", some(documentText, 3), options, fc.constant({ depth: 0 })],
  [
    "a stream that restarts",
    session.map((xml) => `${xml}</r>`),
    options,
    oneOf([{}, { depth: 2 }, { select: "a" }]).map((rest) => ({ ...rest, restarts: true })),
  ],
]) {
  sameBothWays(
    `splitXml splits ${kind} alike`,
    [chunksOf(inputOf(text)), settings, how, forgetting],
    async (give, chunks, given, chosen, period) => {
      const pieces = splitXml(sourceOf(chunks, period), {
        ...given,
        ...chosen,
        onAncestor: give,
        onAncestorEnd: (name, depth) => give(`${name.qualifiedName} ends at ${depth}`),
      });
      for await (const piece of pieces) give(piece);
    },
  );
}

sameBothWays(
  "unpack opens a snapshot, and many forgeries of it, alike",
  [
    fc.oneof(anyBuffer, documentText.map(parsedOrFallback)),
    fragmentWords,
    fc.array(forgery, { minLength: 20, maxLength: 20 }),
  ],
  (give, buffer, words, forgeries) => {
    const snapshot = withFragmentWords(words, () => pack(buffer.detach()));
    give(unpack(snapshot));
    for (const forge of forgeries) {
      try {
        give(JSON.stringify(unpack(resealed(forge(snapshot)))));
      } catch (error) {
        if (error.name !== "XmlError") throw error;
        give(error.message);
      }
    }
  },
);

const FALLBACK = parseXml("<!DOCTYPE a><a/>");
function parsedOrFallback(xml) {
  try {
    return parseXml(xml);
  } catch {
    // The generated markup may, now and then, repeat an attribute through two prefixes.
    return FALLBACK;
  }
}

const finf = fc
  .tuple(
    fc.oneof(generated(xmlDocument), documentText.map(parsedOrFallback)),
    optional({ indexLimit: oneOf([0, 4, 1000]), dropDeclaration: fc.boolean() }),
  )
  .map(([buffer, settings]) => toFastInfoset(buffer, { ...settings, dialect: "standard" }));
const decodeOptions = optional({ limits, refuseDoctype: fc.boolean(), systemId: oneOf(["s"]) });

sameBothWays(
  "parseFastInfoset reads a document alike",
  [finf.chain(perhapsMutated), decodeOptions],
  (give, bytes, given) => give(parseFastInfoset(bytes, given)),
);

sameBothWays(
  "parseFastInfoset reads many mutations of one document alike",
  [finf.chain((bytes) => fc.array(mutated(bytes), { minLength: 20, maxLength: 20 }))],
  (give, mutations) => {
    for (const bytes of mutations) {
      try {
        give(parseFastInfoset(bytes));
      } catch (error) {
        if (error.name !== "XmlError") throw error;
        give(error.message);
      }
    }
  },
);

sameBothWays(
  "FastInfosetDecoder reads a connection alike",
  [
    chunksOf(fc.array(finf, { maxLength: 3 }).chain((all) => perhapsMutated(Buffer.concat(all)))),
    decodeOptions,
    forgetting,
  ],
  async (give, chunks, given, period) => {
    const decoder = new FastInfosetDecoder(given);
    for await (const document of decoder.decode(sourceOf(chunks, period))) give(document);
  },
);

/** The same names in other namespaces, or one byte changed: what a predictor would get wrong. */
const relativeOf = (xml) =>
  fc.oneof(
    fc.constant(xml),
    oneOf(["v", "w", "u'", ""]).map((uri) => xml.replaceAll('="u"', `="${uri}"`)),
    fc.constant(xml.replace(/ xmlns:p="\w"/, "")),
    fc.constant(xml.replaceAll('"', "'")),
    fc
      .tuple(upTo(xml.length), oneOf([...`<>/="' \t\nab:`]))
      .map(([at, other]) => xml.slice(0, at) + other + xml.slice(at + 1)),
  );
const family = documentText.chain((xml) =>
  fc.array(fc.tuple(relativeOf(xml), options, upTo(2 * xml.length)), { minLength: 6 }),
);

sameBothWays(
  "parseXml reads a document alike after its relatives, whole or cut short",
  [family],
  (give, relatives) => {
    // This also ends any pause of the predictor.
    forgetNames();
    for (const [xml, given, length] of relatives) {
      for (const input of [xml.slice(0, length), xml]) {
        try {
          give(parseXml(input, given));
        } catch (error) {
          if (error.name !== "XmlError") throw error;
          give(error.message);
        }
      }
    }
  },
);

law("a snapshot does not depend on what was predicted", [family], (relatives) => {
  const snapshotOf = ([xml]) => pack(parsedOrFallback(xml));
  const predicted = relatives.map(snapshotOf);
  expect(relatives.map((one) => (forgetNames(), snapshotOf(one)))).toEqual(predicted);
});
