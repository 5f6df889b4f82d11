import { JSDOM } from "jsdom";
import { expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { fromDom, toDom } from "xml-stream-buffer/dom";

const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const documentOf = (xml) => new JSDOM(xml, { contentType: "application/xml" }).window.document;

it.each([
  `<div ${XHTML}><template><p>x</p></template><b>y</b></div>`,
  `<template ${XHTML}>a<template><!--c--><i>b</i></template>c</template>`,
  `<h:template xmlns:h="http://www.w3.org/1999/xhtml"><a>x</a></h:template>`,
  `<r><template><a>x</a></template></r>`,
  `<div ${XHTML}><meta content="text">x</meta></div>`,
])("keeps the content of %s both ways", (xml) => {
  expect(toXml(fromDom(documentOf(xml)))).toBe(xml);
  const document = documentOf("<r/>");
  const [root] = toDom(parseXml(xml), document.documentElement);
  const templates = [
    ...document.getElementsByTagNameNS("http://www.w3.org/1999/xhtml", "template"),
  ];
  expect(templates.filter((template) => template.hasChildNodes())).toEqual([]);
  expect(toXml(fromDom(root))).toBe(xml);
});

it("appends to the content of a template that is the parent", () => {
  const template = documentOf(`<template ${XHTML}/>`).documentElement;
  toDom(parseXml(`<p ${XHTML}>x</p>`), template);
  expect([template.childNodes.length, template.content.textContent]).toEqual([0, "x"]);
});
