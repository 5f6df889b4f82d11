import { DOMParser } from "@xmldom/xmldom";
import { describe, expect, it } from "vitest";
import * as core from "xml-stream-buffer";
import { anyElement, element } from "xml-stream-buffer/bind";
import { toDom } from "xml-stream-buffer/dom";
import { edit, graft, setAttribute } from "xml-stream-buffer/edit";
import { toFastInfoset } from "xml-stream-buffer/fi";
import { codeOf } from "../support.js";
import { inSmallHeap, LINEAR } from "./small-heap.js";

const { parseXml, toXml, xml, XmlBuffer, XmlBuilder } = core;

const declarations = (count, stem = "urn:") =>
  Array.from({ length: count }, (_, at) => ` xmlns:p${at}="${stem}${at}"`).join("");
const crowded = (count, trees = count) =>
  `<r${declarations(count)}>${'<c t="p7:T"/>'.repeat(trees)}</r>`;

const Any = element("w", { all: anyElement().many() });
const into = (recipe) => edit(parseXml("<w/>"), (draft) => recipe(draft.children[0].children));

const WAYS = {
  "a template, as content": (root) => xml`<w><in>${root.content()}</in></w>`,
  "a template, as children": (root) => xml`<w>${root.children()}</w>`,
  "a builder": (root) => new XmlBuilder().start("w").append(root.content()).end().finish(),
  "a forest": (root) => xml`<w>${XmlBuffer.forest(root.children())}</w>`,
  "a graft": (root) => into((children) => children.push(...graft(root.content()))),
  "a cloned graft": (root) =>
    into((children) => children.push(...structuredClone(graft(root.content())))),
  "children that are changed, under a root that loses its declarations": (root) =>
    edit(root, ({ children: [top] }) => {
      top.namespaces = [];
      for (const child of top.children) setAttribute(child, "k", "v");
    }),
  "a binding": (root) => Any.encode({ all: [...root.children()] }),
};

describe.each(Object.entries(WAYS))("trees that go through %s", (_, put) => {
  it("each declare what they inherited, if that is ordinary", () => {
    const text = toXml(put(parseXml(crowded(40, 500))));
    expect(text.match(/xmlns:p7=/g)).toHaveLength(500);
  });

  it("share their declarations, if repeating them is out of all proportion", () => {
    const source = crowded(2000);
    const text = toXml(put(parseXml(source)));
    expect(text.length).toBeLessThan(8 * source.length);
    const trees = [...parseXml(text).findAll("c")];
    expect(trees).toHaveLength(2000);
    for (const tree of [trees[0], trees[1999]]) {
      expect(tree.inScopeNamespaces).toEqual(parseXml(source).inScopeNamespaces);
    }
  });
});

it("refuses what cannot be shared: prefixes that are taken, a default, or another version", () => {
  const content = parseXml(crowded(2000)).content();
  const taken = parseXml(`<w${declarations(2000, "other:")}/>`);
  const long = parseXml(`<r xmlns="${"u".repeat(50_000)}">${"<c/>".repeat(2000)}</r>`);
  const newer = parseXml(`<?xml version="1.1"?>${crowded(2000)}`);
  const works = [
    () => edit(taken, ({ children: [top] }) => top.children.push(...graft(content))),
    () => xml`<w>${long.content()}</w>`,
    () => xml`<w>${long.children()}</w>`,
    () => Any.encode({ all: [...long.children()] }),
    () => xml`<w>${newer.content()}</w>`,
    () => Any.encode({ all: [...newer.children()] }),
  ];
  expect(works.map(codeOf)).toEqual(works.map(() => "limit-exceeded"));
});

it("refuses to write such a forest, unless the declarations need not be written", () => {
  const root = parseXml(crowded(2000));
  const content = root.content();
  const parent = new DOMParser().parseFromString("<w/>", "text/xml").documentElement;
  const works = [
    () => toXml(content),
    () => core.toCanonicalXml(content),
    () => core.cacheKey(content),
    () => toFastInfoset(content, { fragment: true }),
    () => toDom(content, parent),
  ];
  expect(works.map(codeOf)).toEqual(works.map(() => "limit-exceeded"));
  const plain = '<c t="p7:T"></c>'.repeat(2000);
  expect(toXml(content, { namespaces: root.inScopeNamespaces, selfClose: false })).toBe(plain);
  expect(core.toCanonicalXml(content, { exclusive: true })).toBe(plain);
});

it("takes linear time", { tags: "slow" }, () => {
  const ratios = inSmallHeap(async ({ parseXml, toXml, xml, binding, list, growth }) => {
    const Any = binding.element("w", { all: binding.anyElement().many() });
    const ways = [
      (root) => toXml(xml`<w>${root.children()}</w>`),
      (root) => toXml(Any.encode({ all: [...root.children()] })),
      (root) => root.content().replay({ startElement() {} }),
    ];
    const ratios = [];
    for (const way of ways) {
      const prepare = (size) => {
        const text = `<r${list(size, (at) => ` xmlns:p${at}="urn:${at}"`)}>${"<c/>".repeat(size)}</r>`;
        return () => way(parseXml(text));
      };
      ratios.push(await growth(prepare, 2000));
    }
    return ratios;
  });
  for (const ratio of ratios) expect(ratio).toBeLessThan(LINEAR);
});
