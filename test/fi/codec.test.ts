import { describe, expect, it } from "vitest";
import { parseXml, toXml, XmlBuffer, XmlBuilder } from "xml-stream-buffer";
import { isFastInfoset, parseFastInfoset, toFastInfoset, Vocabulary } from "xml-stream-buffer/fi";
import { ALL_TYPED, codeOf, errorOf, hex, logOf, typedValuesOf, utf8 } from "../support.js";

const octets = (body) => hex(`E0000001 ${body}`);
const roundTrip = (buffer, options?) => parseFastInfoset(toFastInfoset(buffer, options), options);

it.each([
  ["<a/>", {}, "00 3C0061 FF"],
  ['<a b=""/>', {}, "00 7C0061 780062 FF FF F0"],
  ["<a><a>hi</a>hi</a>", {}, "00 3C0061 00 916869 F0 A0 FF"],
  ["<a><a>hi</a>hi</a>", { indexLimit: 2 }, "00 3C0061 00 816869 F0 816869 FF"],
  ["<a><a>hi</a>hi</a>", { maxIndexedCharacters: 1 }, "00 3C0061 00 816869 F0 816869 FF"],
  [
    '<p:a xmlns:p="u" b="c"/><!--d-->',
    {},
    "00 78 CF00700075 F0 3F81810061 780062 4063 FF E24064 F0",
  ],
  ["<a>é</a>", { utf16: true }, "00 3C0061 9500E9 FF"],
  ["<a>-1.5 </a>", { useAlphabets: true, indexLimit: 0 }, "00 3C0061 880200A1C5EF FF"],
  ['<?xml version="1.0" standalone="yes"?><a/>', {}, "03 01 02312E30 3C0061 FF"],
])("writes and reads %s with %j", (xml, options, body) => {
  expect(toFastInfoset(parseXml(xml), options)).toEqual(octets(body));
  expect(toXml(parseFastInfoset(octets(body)))).toBe(xml);
});

it("writes every width of length and index", () => {
  const lengths = [1, 2, 3, 8, 9, 64, 65, 258, 259, 264, 265, 320, 321, 20_000].map((length) =>
    "x".repeat(length),
  );
  const many = Array.from(
    { length: 9000 },
    (_, at) => `<e${at} k${at}="${at}">${at}</e${at}>`,
  ).join("");
  const buffer = parseXml(
    `<r>${lengths.map((x) => `<${x} k="${x}">${x}</${x}>`).join("")}${many}${many}</r>`,
  );
  expect(roundTrip(buffer).equals(buffer)).toBe(true);
});

it("keeps nothing of an earlier document's entry", () => {
  expect(toXml(parseFastInfoset(octets("00 3C0061 900A 00F0 A0 FF")))).toBe("<a>\n<a/>\n</a>");
  expect(toXml(parseFastInfoset(octets("00 3C0061 9C00AB 00F0 A0 FF")))).toBe("<a>AB<a/>AB</a>");
});

it("reads a comment that is given as typed data", () => {
  expect(toXml(parseFastInfoset(octets("00 3C0061 E23000AB FF")))).toBe("<a><!--AB--></a>");
});

it("goes on correctly once tables are full", { tags: "slow" }, () => {
  const filler = Array.from({ length: 2 ** 20 - 1 }, (_, at) => `v${at}`);
  const vocabulary = new Vocabulary("full", { localNames: filler, characterChunks: filler });
  const xml = "<a><v1048574>v1048574</v1048574><b>last</b><b>late</b><c>late</c><a>last</a></a>";
  expect(toXml(roundTrip(parseXml(xml), { vocabulary, vocabularies: [vocabulary] }))).toBe(xml);
});

it("keys a name by prefix, namespace and local name together", () => {
  const xml = '<p:a xmlns:p="u" xmlns:q="u"><q:a/><p:a xmlns:p="v" p:a=""/><a/><p:a/></p:a>';
  expect(toXml(roundTrip(parseXml(xml)))).toBe(xml);
});

describe("typed values", () => {
  const holding = (values) =>
    values
      .reduce(
        (builder, value) => builder.start("v", { k: value }).typedValue(value).end(),
        new XmlBuilder().start("r"),
      )
      .end()
      .finish();
  const custom = (uri, text?) => ({ type: "custom", uri, value: Uint8Array.of(1, 2), text });

  it("stay typed, in text and attributes", () => {
    expect(typedValuesOf(roundTrip(holding(ALL_TYPED)))).toEqual(
      ALL_TYPED.flatMap((value) => [value, value]),
    );
    expect(toXml(roundTrip(holding([{ type: "int", value: new Int32Array() }])))).toBe(
      '<r><v k=""/></r>',
    );
  });

  it("take Java's spelling in its dialect", () => {
    const numbers = { type: "float", value: Float32Array.of(1.5, 100, -0, 1e7, 1e-4, -Infinity) };
    expect(
      roundTrip(holding([numbers]), { dialect: "java" })
        .detach()
        .text(),
    ).toBe("1.5 100.0 -0.0 1.0E7 1.0E-4 -Infinity");
  });

  it("of an unknown algorithm are kept and written again, but have no text", () => {
    const bytes = toFastInfoset(holding([custom("urn:x"), custom("urn:y")]));
    expect(toFastInfoset(parseFastInfoset(bytes))).toEqual(bytes);
    expect(errorOf(() => parseFastInfoset(bytes).text())).toMatchObject({
      code: "unknown-algorithm",
      message: expect.stringContaining("urn:x"),
    });
    const algorithms = ["urn:x", "urn:y"].map((uri) => ({
      uri,
      toText: (data) => uri + data.join("."),
    }));
    expect(parseFastInfoset(bytes, { algorithms }).text()).toBe("urn:x1.2urn:y1.2");
  });

  it("show the dialect by themselves when there is one algorithm", () => {
    const bytes = toFastInfoset(holding([custom("urn:x")]), { dialect: "java" });
    expect(typedValuesOf(parseFastInfoset(bytes))[0].uri).toBe("urn:x");
    expect(errorOf(() => parseFastInfoset(bytes, { dialect: "standard" })).message).toContain(
      "dialect",
    );
  });

  it("are refused by the encoder when no decoder could read them", () => {
    expect(
      codeOf(() =>
        toFastInfoset(holding(Array.from({ length: 226 }, (_, at) => custom(`urn:${at}`)))),
      ),
    ).toBe("limit-exceeded");
    expect(
      codeOf(() => toFastInfoset(holding([{ ...custom("u", "x"), value: new Uint8Array() }]))),
    ).toBe("invalid-value");
  });

  it("honour the flag that adds them to a table", () => {
    expect(
      logOf(
        parseFastInfoset(
          octets("00 3C0061 9C090007 A0 9C2463 A1 98001F A2 E2 3027 0102030405060708 FF"),
        ),
      ),
    ).toEqual(["<a", "short:7", "short:7", "[c", "'c11", "#258 772 1286 1800", "/a"]);
  });
});

it.each([undefined, "standard", "java"])(
  "uses the alphabets that the dialect %s allows",
  (dialect) => {
    const initialVocabulary = new Vocabulary("unused", { alphabets: ["ACGT😀"] });
    const buffer = parseXml(
      '<a k="2024-01-01T00:00:00Z"><b>1.234567e8</b><b>1.234567E8</b><b>GATTACA😀GATTACA</b></a>',
    );
    const bytes = toFastInfoset(buffer, { useAlphabets: true, initialVocabulary, dialect });
    expect(parseFastInfoset(bytes, { dialect }).equals(buffer)).toBe(true);
    const text = Buffer.from(bytes).toString("latin1");
    expect(["2024", "567e", "567E", "GATTACA"].map((part) => text.includes(part))).toEqual([
      false,
      dialect !== "standard",
      dialect !== "java",
      dialect === undefined,
    ]);
  },
);

describe("the prolog", () => {
  const subset = '<!NOTATION n PUBLIC "p"><!ENTITY u PUBLIC "p" "s" NDATA n><?t d?>';
  const xml = `<?xml version="1.0" encoding="UTF-8" standalone="no"?><!DOCTYPE a PUBLIC "p" "s" [<!ENTITY x SYSTEM "x">${subset}]><!--c--><?q?><a>&x;&y;</a>`;

  it("is whole in the standard dialect, and by default only what Java can read", () => {
    expect(toXml(roundTrip(parseXml(xml), { dialect: "standard" }))).toBe(xml);
    expect(toXml(roundTrip(parseXml(xml)))).toBe(xml.replace(subset, ""));
  });

  it("can be left out, like comments, instructions and whitespace", () => {
    const buffer = parseXml(
      '<?xml version="1.0"?><!DOCTYPE a><a> <!--c--><?p?><b xml:space="preserve"> </b> <![CDATA[x]]> </a>',
    );
    const options = {
      dropDeclaration: true,
      dropDoctype: true,
      dropComments: true,
      dropProcessingInstructions: true,
      dropWhitespace: true,
    };
    expect(toXml(roundTrip(buffer, options))).toBe(
      '<a><b xml:space="preserve"> </b> <![CDATA[x]]> </a>',
    );
    expect(codeOf(() => roundTrip(buffer, { refuseDoctype: true }))).toBe("doctype-refused");
    expect(codeOf(() => parseFastInfoset(toFastInfoset(buffer), { fragment: true }))).toBe(
      "invalid-structure",
    );
    expect(roundTrip(buffer, { fragment: true }).equals(buffer)).toBe(true);
    expect(roundTrip(parseXml("<a>x<!--c--> <?p?>y</a>"), options).text()).toBe("x y");
  });

  it("can carry a declaration and additional data", () => {
    const additionalData = [{ id: "urn:d", data: Uint8Array.of(0, 255) }];
    const bytes = toFastInfoset(parseXml(xml), { finfDeclaration: true, additionalData });
    const seen = [];
    parseFastInfoset(bytes, { onAdditionalData: (item) => seen.push(item) });
    expect(Buffer.from(bytes).toString("latin1")).toMatch(
      /^<\?xml version='1.0' encoding='finf' standalone='no'\?>\xe0/,
    );
    expect([seen, isFastInfoset(bytes), isFastInfoset(utf8(xml)), isFastInfoset(hex(""))]).toEqual([
      additionalData,
      true,
      false,
      false,
    ]);
  });
});

it("writes marks alone, and forests on request", () => {
  const buffer = parseXml('<?xml version="1.1"?><r xmlns:p="u">t<a>&#1;</a><b/></r>');
  expect(toXml(roundTrip(buffer.child("a")))).toBe(toXml(buffer.child("a")));
  for (const forest of [buffer.content(), XmlBuffer.forest([])]) {
    expect(() => toFastInfoset(forest)).toThrow(/fragment: true/);
    expect(roundTrip(forest, { fragment: true }).equals(forest)).toBe(true);
  }
});

it.each([
  ["", "unexpected-end", 4],
  ["80", "invalid-fast-infoset", 0],
  ["02 02", "invalid-fast-infoset", 5],
  ["20 0000", "invalid-fast-infoset", 5],
  ["20 1000 0075", "unknown-vocabulary", 5],
  ["20 0800 00 016161", "invalid-fast-infoset", 8],
  ["20 0010 00 80", "invalid-fast-infoset", 8],
  ["20 0002 00 02", "invalid-fast-infoset", 8],
  ["10 00", "invalid-fast-infoset", 5],
  ["00 F0", "invalid-structure", 5],
  ["00 8061", "unexpected-end", 7],
  ["00 8061 F0", "invalid-structure", 5],
  ["00 00 FF", "invalid-fast-infoset", 5],
  ["00 300FFFFF", "invalid-fast-infoset", 5],
  ["00 3C0031 FF", "invalid-name", 5],
  ["00 3E 0070 0061 FF", "invalid-fast-infoset", 5],
  ["00 3F 0070 0075 0061 FF", "unbound-prefix", 5],
  ["00 3D 0075 0061 FF", "invalid-namespace", 5],
  ["00 38 CE0070 F0", "invalid-namespace", 6],
  ["00 38 CD0075 CD81", "duplicate-attribute", 9],
  ["00 38 CC FF", "invalid-fast-infoset", 7],
  ["00 38 00", "invalid-fast-infoset", 6],
  ["00 38 F0 40", "invalid-fast-infoset", 6],
  ["00 7C0061 7880FF 00FF FFF0", "duplicate-attribute", 13],
  ["00 7C0061 790075 80FF", "invalid-namespace", 8],
  ["00 7C0061 7804786D6C6E73 FF", "invalid-name", 8],
  ["00 7C0061 80", "invalid-fast-infoset", 8],
  ["00 7C0061 7880 09", "invalid-fast-infoset", 8],
  ["00 3C0061 F0 00", "invalid-structure", 9],
  ["00 3C0061 F0 C4", "invalid-structure", 9],
  ["00 C4 E2", "invalid-fast-infoset", 6],
  ["00 3C0061 F0 FF", "invalid-fast-infoset", 9],
  ["00 3C0061 F1", "invalid-fast-infoset", 8],
  ["00 3C0061 E3", "invalid-fast-infoset", 8],
  ["00 3C0061 FF 00", "invalid-fast-infoset", 9],
  ["00 3C0061 8000 FF", "invalid-character", 8],
  ["00 3C0061 80C3 A9", "invalid-encoding", 8],
  ["00 3C0061 85D800 FF", "invalid-encoding", 8],
  ["00 3C0061 8801F011 FF", "invalid-fast-infoset", 8],
  ["00 3C0061 880800 FF", "invalid-fast-infoset", 8],
  ["00 3C0061 8C0800 FF", "invalid-value", 8],
  ["00 3C0061 8C1480 FF", "invalid-value", 8],
  ["00 3C0061 8C2800 FF", "invalid-fast-infoset", 8],
  ["00 3C0061 E2012D2D FF", "invalid-comment", 8],
  ["00 3C0061 83 7FFFFFFF", "limit-exceeded", 8],
  ["00 3C0061 83 01000000", "unexpected-end", 13],
])("refuses %s", (body, code, offset) => {
  expect(errorOf(() => parseFastInfoset(octets(body)))).toMatchObject({ code, offset });
});

it("says what other input is", () => {
  expect(errorOf(() => parseFastInfoset(utf8('<?xml version="1.0"?><a/>'))).message).toContain(
    "parseXml",
  );
  expect(
    [hex("E0000002"), hex("00")].map((bytes) => codeOf(() => parseFastInfoset(bytes))),
  ).toEqual(["unsupported-version", "invalid-fast-infoset"]);
  expect(() => parseFastInfoset("text")).toThrow(TypeError);
  for (const options of [
    { dialect: "x" },
    { indexLimit: -1 },
    { additionalData: [{ id: "", data: hex("00") }] },
  ]) {
    expect(() => toFastInfoset(parseXml("<a/>"), options)).toThrow(RangeError);
  }
});

it("applies the limits, to what an index stands for too", () => {
  const buffer = parseXml('<abc xmlns="u" k="1"><abc>12345</abc></abc>');
  for (const limits of [
    { maxDepth: 1 },
    { maxAttributes: 0 },
    { maxAttributes: 1 },
    { maxNameLength: 2 },
    { maxTextLength: 4 },
    { maxSize: 20 },
  ]) {
    expect(errorOf(() => roundTrip(buffer, { limits })).message).toContain(Object.keys(limits)[0]);
  }
  const bomb = hex(
    `E0000001 00 3C0061 93 0000FEFD ${"61".repeat(65_536)} ${"00A0F0".repeat(1000)} FF`,
  );
  expect(errorOf(() => parseFastInfoset(bomb)).message).toContain("maxExpansion");
});

it("counts booleans, joined chunks and alphabets at their decoded size", () => {
  const booleans = octets(`00 3C0061 8C16FF ${"00".repeat(258)} FF`);
  const joined = octets(`00 3C0061 9261 ${"61".repeat(100)} ${"A0".repeat(20)} FF`);
  for (const bytes of [booleans, joined]) {
    expect(codeOf(() => parseFastInfoset(bytes, { limits: { maxExpansion: 1000 } }))).toBe(
      "limit-exceeded",
    );
  }
  expect(
    codeOf(() =>
      parseFastInfoset(octets("00 3C0061 880201 12121212 FF"), { limits: { maxTextLength: 5 } }),
    ),
  ).toBe("limit-exceeded");
});

it("takes an identifier that cannot be public for one that Java swapped", () => {
  expect(toXml(parseFastInfoset(octets("00 C5 017E78 F0 3C0061 FF")))).toBe(
    '<!DOCTYPE a SYSTEM "~x"><a/>',
  );
});
