import * as xmldom from "@xmldom/xmldom";
import * as slimdom from "slimdom";
import { describe, expect, it } from "vitest";
import { parseXml, toXml, XmlBuilder } from "xml-stream-buffer";
import { fromDom, toDom } from "xml-stream-buffer/dom";
import { codeOf } from "../support.js";

const XML =
  '<!DOCTYPE r PUBLIC "p" "s"><?t d?><r xmlns="d" xmlns:p="u"><p:a p:k="1" xml:lang="fi">x<![CDATA[y]]><!--c--></p:a><b xmlns=""/></r>';

describe.each([
  [
    "xmldom",
    (xml) => new xmldom.DOMParser().parseFromString(xml, "text/xml"),
    () => new xmldom.DOMImplementation().createDocument(null, ""),
  ],
  ["slimdom", slimdom.parseXmlDocument, () => new slimdom.Document()],
])("%s", (_, parse, emptyDocument) => {
  it("round-trips a document", () => {
    const document = emptyDocument();
    expect(toDom(parseXml(XML), document).map(({ nodeType }) => nodeType)).toEqual([10, 7, 1]);
    expect([toXml(fromDom(document)), toXml(fromDom(parse(XML)))]).toEqual([XML, XML]);
    expect(fromDom(parse('<?xml version="1.0"?>\n<a/>\n')).equals(parseXml("<a/>"))).toBe(true);
  });

  it("captures an element with its ancestors' namespaces", () => {
    const mark = fromDom(parse(XML).documentElement.firstChild);
    expect([mark.kind, mark.equals(parseXml(XML).child("a"))]).toEqual(["element", true]);
  });

  it("round-trips a forest through a fragment, splitting CDATA that holds its own end", () => {
    const forest = new XmlBuilder().append(parseXml(XML).content()).cdata("a]]>b").finish();
    const fragment = emptyDocument().createDocumentFragment();
    expect(toDom(forest, fragment)).toHaveLength(4);
    expect([fromDom(fragment).kind, fromDom(fragment).equals(forest)]).toEqual(["forest", true]);
  });

  it("repairs missing declarations", () => {
    const document = emptyDocument();
    const outer = document.createElementNS("u", "p:outer");
    outer.setAttributeNS("w", "q:k", "");
    const inner = outer.appendChild(document.createElementNS("d", "inner"));
    inner.setAttributeNS("v", "k", "1");
    inner.setAttribute("xml:lang", "fi");
    inner.appendChild(document.createElement("bare"));
    expect(toXml(fromDom(inner))).toBe(
      '<inner xmlns:q="w" xmlns:p="u" xmlns="d" xmlns:ns1="v" ns1:k="1" xml:lang="fi"><bare xmlns=""/></inner>',
    );
  });

  it("refuses what the other side cannot hold, and adds nothing", () => {
    const document = emptyDocument();
    expect(codeOf(() => fromDom(document))).toBe("invalid-structure");
    expect(() => toDom(parseXml(XML).content(), document)).toThrow(/one root/);
    expect(codeOf(() => toDom(parseXml('<!DOCTYPE a SYSTEM "s"><a>&e;</a>'), document))).toBe(
      "unexpanded-entity",
    );
    expect(document.firstChild).toBe(null);
    expect(() => toDom(parseXml("<a/>"), parse("<b/>"))).toThrow(/already/);
    const element = document.createElement("a");
    const comment = element.appendChild(document.createComment("--"));
    expect(codeOf(() => fromDom(element))).toBe("invalid-comment");
    expect(() => fromDom(comment)).toThrow(TypeError);
    expect(() => toDom(parseXml("<a/>"), comment)).toThrow(TypeError);
  });

  it("keeps an element out of a default namespace around it, both ways", () => {
    const { documentElement: root } = parse('<p:r xmlns:p="u" xmlns="d"/>');
    const [added] = toDom(parseXml('<a><q:b xmlns:q="v"/></a>'), root);
    expect(added.getAttribute("xmlns")).toBe("");
    added.removeAttribute("xmlns");
    expect(fromDom(added.firstChild).inScopeNamespaces.has("")).toBe(false);
  });

  it("joins a character that splitText cut in two", () => {
    const { documentElement: root } = parse("<a>😀</a>");
    root.firstChild.splitText(1);
    expect(fromDom(root).text()).toBe("😀");
  });

  it("does not recurse on depth", () => {
    const deep = parseXml("<a>".repeat(20_000) + "</a>".repeat(20_000));
    const holder = emptyDocument().createElement("holder");
    expect(fromDom(toDom(deep, holder)[0]).equals(deep)).toBe(true);
  });
});

it("gives xmldom a DOCTYPE that it can write", () => {
  const xml = '<!DOCTYPE a PUBLIC "p" "s" [<!ELEMENT a ANY>]><a/>';
  const document = new xmldom.DOMImplementation().createDocument(null, "");
  toDom(parseXml(xml), document);
  expect(new xmldom.XMLSerializer().serializeToString(document)).toBe(xml);
});
