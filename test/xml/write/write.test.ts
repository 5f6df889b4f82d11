import { describe, expect, it } from "vitest";
import {
  parseXml,
  toCanonicalXml,
  toXml,
  toXmlStream,
  XmlBuffer,
  XmlBuilder,
} from "xml-stream-buffer";
import { codeOf, collect } from "../../support.js";

describe("toXml", () => {
  it("escapes what would not be read back", () => {
    const value = "<&>\"'\t\n\r]]>";
    const buffer = new XmlBuilder()
      .start("a", { k: value })
      .text(value)
      .cdata(value)
      .end()
      .finish();
    expect(toXml(buffer)).toBe(
      `<a k="&lt;&amp;>&quot;'&#x9;&#xA;&#xD;]]>">&lt;&amp;&gt;"'\t\n&#xD;]]&gt;<![CDATA[<&>"'\t\n]]>&#xD;<![CDATA[]]]]><![CDATA[>]]></a>`,
    );
  });

  it("declares only the encoding that it writes, and always XML 1.1", () => {
    const buffer = parseXml('<?xml version="1.0" encoding="latin1" standalone="no"?><a/>');
    expect(toXml(buffer)).toBe('<?xml version="1.0" encoding="UTF-8" standalone="no"?><a/>');
    expect([toXml(buffer.root), toXml(buffer, { declaration: false })]).toEqual(["<a/>", "<a/>"]);
    expect(toXml(parseXml("<a/>"), { declaration: true })).toBe('<?xml version="1.0"?><a/>');
    expect(toXml(parseXml('<?xml version="1.1"?><a k="&#1;"/>').root, { declaration: false })).toBe(
      '<?xml version="1.1"?><a k="&#x1;"/>',
    );
  });

  it("indents, and leaves mixed content alone", () => {
    const mixed = [
      "<p>a <b><i/></b></p>",
      "<p><b>x</b> <i>y</i></p>",
      '<p xml:space="preserve"><b/></p>',
      "<p> </p>",
      "<p><![CDATA[]]><b/></p>",
    ];
    const buffer = parseXml(`<?xml version="1.0"?><!--c--><r> <a><b/> </a>\n${mixed.join("")}</r>`);
    expect(toXml(buffer, { indent: 2 }).split("\n")).toEqual([
      '<?xml version="1.0"?>',
      "<!--c-->",
      "<r>",
      "  <a>",
      "    <b/>",
      "  </a>",
      ...mixed.map((line) => `  ${line}`),
      "</r>",
    ]);
    expect(toXml(parseXml("<a><b/></a><c/>", { fragment: true }), { indent: "\t" })).toBe(
      "<a>\n\t<b/>\n</a>\n<c/>",
    );
    expect(toXml(parseXml("x<a><b/></a>", { fragment: true }), { indent: 1 })).toBe("x<a><b/></a>");
    for (const indent of [-1, "x"]) expect(() => toXml(buffer, { indent })).toThrow(RangeError);
  });

  it("declares the entities that a mark refers to, or says that it cannot", () => {
    const buffer = parseXml(
      '<!DOCTYPE r SYSTEM "s" [<!ENTITY x SYSTEM "x.xml">]><r><a>&x;&x;</a><b>&y;</b><c/></r>',
    );
    expect(toXml(buffer.child("a"), { indent: 1 })).toBe(
      '<!DOCTYPE a [<!ENTITY x SYSTEM "x.xml">]>\n<a>&x;&x;</a>',
    );
    expect([toXml(buffer.child("c")), toXml(buffer.child("c").content())]).toEqual(["<c/>", ""]);
    for (const part of [buffer.child("b"), buffer.content()]) {
      expect(codeOf(() => toXml(part))).toBe("unexpanded-entity");
    }
  });

  it("writes no DOCTYPE or comment that would be read as something else", () => {
    const smuggling = new XmlBuilder()
      .doctype({ name: "a", internalSubset: "]><evil/><!--" })
      .start("a")
      .end()
      .finish();
    expect(codeOf(() => toXml(smuggling))).toBe("invalid-doctype");
    expect(
      codeOf(() => toXml(parseXml('<!DOCTYPE a [<!ENTITY e "<!--&#13;-->">]><a>&e;</a>'))),
    ).toBe("invalid-character");
  });
});

describe("toXmlStream", () => {
  it("gives the same text in chunks, and nothing for an empty forest", async () => {
    const buffer = parseXml(`<r>${"<a>😀é</a>".repeat(20_000)}</r>`);
    const chunks = await collect(toXmlStream(buffer));
    expect(chunks.length).toBeGreaterThan(3);
    expect(Buffer.concat(chunks).toString()).toBe(toXml(buffer));
    expect(await collect(toXmlStream(XmlBuffer.forest([])))).toEqual([]);
  });

  it("makes no chunk before it is asked for", async () => {
    const unwritable = { type: "custom", uri: "u", value: Uint8Array.of(1) };
    const reader = toXmlStream(
      new XmlBuilder().text("x".repeat(100_000)).typedValue(unwritable).finish(),
    ).getReader();
    expect((await reader.read()).value).toHaveLength(100_000);
    const state = await Promise.race([
      reader.closed.catch(() => "failed"),
      new Promise((resolve) => setTimeout(resolve, 5, "waiting")),
    ]);
    expect(state).toBe("waiting");
    await expect(reader.read()).rejects.toMatchObject({ code: "unknown-algorithm" });
  });
});

describe("toCanonicalXml", () => {
  const buffer = parseXml(
    '<?p?><!--c--><r xmlns="d" xmlns:a="u" xmlns:b="v" xml:lang="fi" xml:space="preserve"><s xml:lang="no"/><a:m xml:space="default"><n b:k="" xmlns:c="w"><o xmlns=""/></n></a:m></r><!--z-->',
  );
  const mark = buffer.find("m");

  it("leaves out comments unless asked", () => {
    expect(toCanonicalXml(buffer)).toMatch(/^<\?p\?>\n<r .*<\/r>$/);
    expect(toCanonicalXml(buffer, { comments: true })).toMatch(
      /^<\?p\?>\n<!--c-->\n<r .*<\/r>\n<!--z-->$/,
    );
  });

  it("in exclusive form declares what names use, and what is listed", () => {
    expect(toCanonicalXml(mark, { exclusive: true })).toBe(
      '<a:m xmlns:a="u" xml:space="default"><n xmlns="d" xmlns:b="v" b:k=""><o xmlns=""></o></n></a:m>',
    );
    expect(
      toCanonicalXml(mark, { exclusive: true, inclusivePrefixes: ["#default", "c", "z"] }),
    ).toBe(
      '<a:m xmlns="d" xmlns:a="u" xml:space="default"><n xmlns:b="v" xmlns:c="w" b:k=""><o xmlns=""></o></n></a:m>',
    );
    expect(() => toCanonicalXml(mark, { inclusivePrefixes: "a b" })).toThrow(TypeError);
  });

  it("inherits xml attributes from ancestors only on request", () => {
    expect(toCanonicalXml(mark)).not.toContain("xml:lang");
    expect(toCanonicalXml(mark, { inheritXmlAttributes: true })).toMatch(
      /^<a:m xmlns="d" xmlns:a="u" xmlns:b="v" xml:lang="fi" xml:space="default"><n xmlns:c/,
    );
  });

  it("sorts by code point, and has no form for an unexpanded entity", () => {
    expect(toCanonicalXml(parseXml('<a 𐐀="" \uf900=""/>'))).toBe('<a \uf900="" 𐐀=""></a>');
    expect(codeOf(() => toCanonicalXml(parseXml('<!DOCTYPE a SYSTEM "s"><a>&e;</a>')))).toBe(
      "unexpanded-entity",
    );
  });
});

it("writes a forest's leading U+FEFF so that it is not taken for a byte order mark", () => {
  expect(toXml(parseXml("<a>\ufeffx\ufeff</a>").content())).toBe("&#xFEFF;x\ufeff");
});

it("round-trips long values that are all special characters", () => {
  const value = "&\r\n\t]]>x".repeat(20_000);
  const buffer = new XmlBuilder().start("a", { k: value }).text(value).cdata(value).end().finish();
  expect(parseXml(toXml(buffer)).equals(buffer)).toBe(true);
});

it("refuses a result that no string can hold", { tags: "slow" }, () => {
  const buffer = parseXml(`<r xmlns:p="${"u".repeat(400_000)}">${"<p:a/>".repeat(1500)}</r>`);
  expect(codeOf(() => toCanonicalXml(buffer, { exclusive: true }))).toBe("limit-exceeded");
});

it("keeps a DTD from changing attributes that it did not supply", () => {
  const internalSubset =
    '<!ATTLIST a k CDATA "1" xmlns CDATA "u" p:k CDATA "2" t NMTOKENS #IMPLIED>';
  const buffer = new XmlBuilder()
    .doctype({ name: "a", internalSubset })
    .start("a", { t: " x " })
    .start("a")
    .end()
    .end()
    .finish();
  expect(parseXml(toXml(buffer)).equals(buffer)).toBe(true);
});

it("refuses two different entities of one name", () => {
  const referring = (systemId) =>
    parseXml(`<!DOCTYPE a [<!ENTITY e SYSTEM "${systemId}">]><a>&e;</a>`);
  expect(
    codeOf(() =>
      toXml(
        new XmlBuilder().start("r").append(referring("1")).append(referring("2")).end().finish(),
      ),
    ),
  ).toBe("unexpanded-entity");
});

describe("standalone", () => {
  const YES = '<?xml version="1.0" standalone="yes"?><a/>';

  it("is added to a document, a mark or a stream, and can be changed", async () => {
    const standalone = true;
    expect(toXml(parseXml("<a/>"), { standalone })).toBe(YES);
    expect(toXml(parseXml("<r><a/></r>").child("a"), { standalone })).toBe(YES);
    expect(await new Response(toXmlStream(parseXml("<a/>"), { standalone })).text()).toBe(YES);
    expect(toXml(parseXml(YES), { standalone: false })).toBe(YES.replace("yes", "no"));
    expect(toXml(parseXml(YES), { standalone, declaration: false })).toBe("<a/>");
  });

  it("is refused where an entity is declared elsewhere", () => {
    const buffer = parseXml('<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>');
    expect(() => toXml(buffer, { standalone: true })).toThrow("was not expanded");
  });
});
