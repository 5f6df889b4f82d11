import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { DOMImplementation, DOMParser } from "@xmldom/xmldom";
import { Document, parseXmlDocument } from "slimdom";
import { describe, expect, it } from "vitest";
import { pack, parseXml, toCanonicalXml, toXml, unpack, XmlBuilder } from "xml-stream-buffer";
import { fromDom, toDom } from "xml-stream-buffer/dom";
import { edit, removeElement } from "xml-stream-buffer/edit";
import { diff } from "xml-stream-buffer/testing";
import { expectShapesOfOthers, withoutDifferences } from "../objects/other-libraries.js";
import { eventsFromReplay, eventsFromSaxes } from "../sax/events.js";
import { errorOf } from "../support.js";
import { corpus, data, describeWith, program, run } from "./support.js";

describeWith("the corpus, by xmllint", [data("corpus"), program("xmllint")], () => {
  it.each(corpus())("$name keeps its canonical form", ({ bytes }) => {
    const xmllint = (flag, input) => run("xmllint", ["--nonet", flag, "-"], { input });
    const buffer = parseXml(bytes);
    const builder = new XmlBuilder();
    buffer.replay(builder.handler);
    const expected = xmllint("--c14n", bytes);
    // The root alone has no DTD, so there its attribute defaults must have come from us.
    expect(expected.includes(xmllint("--c14n", toXml(buffer.root)))).toBe(true);
    for (const copy of [buffer, builder.finish(), unpack(pack(buffer))]) {
      expect(xmllint("--c14n", toXml(copy)) === expected).toBe(true);
    }
    expect(toCanonicalXml(buffer, { comments: true }) === expected).toBe(true);
    expect(
      toCanonicalXml(buffer, { comments: true, exclusive: true }) === xmllint("--exc-c14n", bytes),
    ).toBe(true);
  });
});

describeWith("the corpus", [data("corpus")], () => {
  describe.each(corpus())("$name", ({ bytes }) => {
    // Neither saxes nor xmldom applies a DTD's defaults.
    const text = String(bytes).replace(/<!DOCTYPE.*?\]>/s, "");

    it("has the shapes that xml2js and fast-xml-parser give", async () => {
      await expectShapesOfOthers(withoutDifferences(parseXml(text)));
    });

    it.each([false, true])("gives listeners what saxes does, with xmlns %s", (xmlns) => {
      const ours = eventsFromReplay(parseXml(text), xmlns);
      const theirs = eventsFromSaxes(text, xmlns);
      // The infoset does not tell <a></a> from <a/>.
      theirs.forEach(([name, tag], at) => {
        if (name === "opentag" && theirs[at + 1][0] === "closetag") {
          tag.isSelfClosing = theirs[at + 1][1].isSelfClosing = true;
        }
      });
      // Nor does it order declarations among attributes.
      const comparable = (log) => [
        log.filter(([name]) => name !== "attribute"),
        log
          .filter(([name]) => name === "attribute")
          .map((event) => JSON.stringify(event))
          .sort(),
      ];
      expect(comparable(ours)).toEqual(comparable(theirs));
    });

    it("round-trips through both DOMs", () => {
      const buffer = parseXml(bytes);
      for (const document of [new Document(), new DOMImplementation().createDocument(null, "")]) {
        toDom(buffer, document);
        expect(diff(buffer, fromDom(document))).toBeUndefined();
      }
      expect(diff(buffer, fromDom(parseXmlDocument(String(bytes))))).toBeUndefined();
      expect(
        diff(parseXml(text), fromDom(new DOMParser().parseFromString(text, "text/xml"))),
      ).toBeUndefined();
    });
  });

  it.each(["invoice.xml", "order.xml"])("%s reads the same however it was saved", (name) => {
    const clean = readFileSync(data("corpus", name), "utf8").replace(/<\/[^>]+>\s*$/, "é€$&");
    const declaring = (label) => clean.replace('encoding="UTF-8"', `encoding="${label}"`);
    const windows1252 = (xml) =>
      Buffer.from(
        xml.replace(
          /[^\0-\xff]/g,
          (c) => ({ "€": "\x80", "’": "\x92", "–": "\x96" })[c] ?? `&#${c.charCodeAt(0)};`,
        ),
        "latin1",
      );
    const variants = [
      Buffer.from(`\ufeff${clean}`),
      Buffer.from(`\ufeff${declaring("UTF-16")}`, "utf16le"),
      Buffer.from(declaring("UTF-16"), "utf16le").swap16(),
      windows1252(declaring("windows-1252")),
      Buffer.from(clean.replaceAll("\n", "\r\n")),
      Buffer.from(clean.replaceAll("\n", "\r")),
    ];
    for (const variant of variants) {
      expect(diff(parseXml(clean), parseXml(variant))).toBeUndefined();
    }
    expect(errorOf(() => parseXml(windows1252(clean))).message).toContain("windows-1252");
    expect(errorOf(() => parseXml(Buffer.from(`\ufeff${clean}`, "utf16le"))).message).toContain(
      "the bytes are UTF-16LE",
    );
  });

  it("saml.xml, less its Signature, has the digest that it states", () => {
    const response = parseXml(readFileSync(data("corpus/saml.xml")));
    const unsigned = edit(response, (draft) => removeElement(draft, "Signature"));
    const digest = createHash("sha256")
      .update(toCanonicalXml(unsigned, { exclusive: true }))
      .digest("base64");
    expect(digest).toBe(response.find("DigestValue").text());
  });
});
