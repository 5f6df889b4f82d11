import { produce } from "immer";
import { describe, expect, it } from "vitest";
import { pack, parseXml, toXml, XmlBuilder } from "xml-stream-buffer";
import {
  applyPatches,
  edit,
  editWithPatches,
  element,
  findElement,
  findElements,
  graft,
  removeElement,
  removeElements,
  setAttribute,
  setText,
} from "xml-stream-buffer/edit";
import { rangeOf } from "../../src/buffer/xml-buffer.js";
import { ALL_TYPED, codeOf, logOf, typedValuesOf, withFragmentWords } from "../support.js";

const XML = '<r xmlns="d"><h xmlns:t="u"><a k="t:x">1</a></h> <b/> <c><a/></c></r>';
const root = (draft) => findElement(draft, "r");
const OTHER = parseXml('<o xmlns:q="w"><g>q:x</g></o>');

describe.each([1, 1000])("with fragments of %i words", (words) => {
  it.each([
    [(d) => setAttribute(findElement(d, "a"), "k", "2"), 'k="t:x"', 'k="2"'],
    [(d) => setAttribute(findElement(d, "a"), { localName: "k" }, undefined), ' k="t:x"', ""],
    [(d) => setAttribute(findElement(d, "a"), "t:n", "<"), 'k="t:x"', 'k="t:x" t:n="&lt;"'],
    [
      (d) => setAttribute(findElement(d, "b"), { localName: "n", namespaceURI: "w" }, ""),
      "<b/>",
      '<b xmlns:ns1="w" ns1:n=""/>',
    ],
    [
      (d) => findElements(d, "a", "d").forEach((a) => setText(a, "*")),
      /1<\/a>(.*)<a\/>/,
      "*</a>$1<a>*</a>",
    ],
    [(d) => removeElement(d, "b"), "<b/>", ""],
    [(d) => removeElements(d, "a"), /"u">.*<\/c>/, '"u"/> <b/> <c/>'],
    [
      (d) => setAttribute(findElement(d, "h"), "xmlns:t", "v"),
      '<h xmlns:t="u"><a',
      '<h xmlns:t="v"><a xmlns:t="u"',
    ],
    [
      (d) => setAttribute(findElement(d, "h"), "xmlns:t", undefined),
      '<h xmlns:t="u"><a',
      '<h><a xmlns:t="u"',
    ],
    [
      (d) => (root(d).children = [{ ...element("w"), children: root(d).children }]),
      /<h.*<\/c>/,
      "<w>$&</w>",
    ],
    [() => ({ children: [element("p:n", { "xmlns:p": "u" })] }), /.*/, '<p:n xmlns:p="u"/>'],
    [
      (d) => {
        const moved = findElement(d, "h").children.pop();
        setAttribute(moved, "n", "");
        setAttribute(moved, "xmlns:n", "m");
        findElement(d, "b").children.push(moved);
      },
      /"u">.*<b\/>/,
      '"u"/> <b><a xmlns:t="u" xmlns:n="m" k="t:x" n="">1</a></b>',
    ],
    [(d) => (findElement(d, "b").name.localName = "z"), "<b/>", "<z/>"],
    [
      (d) => findElement(d, "b").namespaces.push({ prefix: "n", uri: "m" }),
      "<b/>",
      '<b xmlns:n="m"/>',
    ],
    [
      (d) =>
        findElement(d, "b").children.push(
          element("n", { k: "v" }, ["t", element({ localName: "m" }, {}, "u")]),
        ),
      "<b/>",
      '<b><n k="v">t<m xmlns="">u</m></n></b>',
    ],
    [
      (d) => findElement(d, "b").children.push(...graft(OTHER.child("g"))),
      "<b/>",
      '<b><g xmlns:q="w" xmlns="">q:x</g></b>',
    ],
    [
      (d) => findElement(d, "b").children.push(OTHER.child("g")),
      "<b/>",
      '<b><g xmlns:q="w" xmlns="">q:x</g></b>',
    ],
    [
      (d) => findElement(d, "b").children.push(findElement(d, "h").children.pop()),
      /"u">.*<b\/>/,
      '"u"/> <b><a xmlns:t="u" k="t:x">1</a></b>',
    ],
    [
      (d) => (
        setText(findElement(d, "a"), "2"),
        root(d).children.splice(0, 1, findElement(d, "a"))
      ),
      /<h.*<\/h>/,
      '<a xmlns:t="u" k="t:x">2</a>',
    ],
    [(d) => (findElement(d, "h").namespaces = []), '<h xmlns:t="u"><a', '<h><a xmlns:t="u"'],
    [(d) => root(d).children.reverse(), /(<h.*<\/h>) <b\/> (<c.*<\/c>)/, "$2 <b/> $1"],
    [
      (d) =>
        d.children.unshift(
          { type: "doctype", doctype: { name: "r" } },
          { type: "processingInstruction", target: "p", data: "" },
          { type: "comment", value: "c" },
        ),
      /^/,
      "<!DOCTYPE r><?p?><!--c-->",
    ],
    [
      (d) =>
        findElement(d, "b").children.push({
          type: "element",
          name: "n",
          namespaces: { p: "v" },
          children: [{ type: "cdata", value: "c" }],
        }),
      "<b/>",
      '<b><n xmlns:p="v"><![CDATA[c]]></n></b>',
    ],
  ])("%s", (recipe, before, after) => {
    withFragmentWords(words, () => {
      const original = parseXml(XML);
      const expected = XML.replace(before, after);
      const [result, patches, inverse] = editWithPatches(original, recipe);
      for (const buffer of [
        edit(original, recipe),
        result,
        applyPatches(original, patches),
        applyPatches(original, structuredClone(patches)),
      ]) {
        expect(logOf(buffer)).toEqual(logOf(parseXml(expected)));
      }
      for (const buffer of [
        original,
        applyPatches(result, inverse),
        applyPatches(result, structuredClone(inverse)),
      ]) {
        expect(toXml(buffer)).toBe(XML);
      }
    });
  });
});

it("returns the same buffer when nothing changes", () => {
  const buffer = parseXml(XML);
  const idle = (draft) => {
    setAttribute(findElement(draft, "a"), "k", "t:x");
    setAttribute(findElement(draft, "a"), "absent", undefined);
    setText(findElement(draft, "a"), "1");
    setText(findElement(draft, "b"), "");
    expect([removeElement(draft, "absent"), findElement(draft, "a", "other")]).toEqual([
      false,
      undefined,
    ]);
  };
  expect(edit(buffer, idle)).toBe(buffer);
  expect(editWithPatches(buffer, idle).slice(1)).toEqual([[], []]);
  expect(applyPatches(buffer, [])).toBe(buffer);
});

it("edits marks and forests", () => {
  const mark = parseXml(XML).find("a");
  const changed = edit(mark, (draft) => setText(draft.children[0], "2"));
  expect([changed.kind, toXml(changed)]).toEqual([
    "element",
    '<a xmlns="d" xmlns:t="u" k="t:x">2</a>',
  ]);
  expect(edit(mark, (draft) => draft.children.push({ type: "comment", value: "" })).kind).toBe(
    "forest",
  );
  expect(edit(parseXml(XML).content(), (draft) => (draft.children = [])).treeCount).toBe(0);
});

it("keeps what it does not touch: typed values, declared types, references and the prolog", () => {
  const builder = new XmlBuilder().start("t", { k: ALL_TYPED[1] }).typedValue(ALL_TYPED[6]).end();
  const buffer = parseXml(
    '<?xml version="1.1"?><!DOCTYPE r SYSTEM "s" [<!ATTLIST r id ID "x">]><r>&e;<![CDATA[c]]><?p?><!--n--></r>',
  );
  const [result, patches] = editWithPatches(buffer, (draft) => {
    setAttribute(root(draft), "n", "\x01");
    root(draft).children.push(
      ...graft(builder.finish()),
      { type: "typedValue", value: ALL_TYPED[0] },
      { type: "entityReference", reference: { name: "f" } },
      ...graft(parseXml("z", { fragment: true })),
    );
  });
  expect(typedValuesOf(applyPatches(buffer, structuredClone(patches)))).toEqual([
    ALL_TYPED[1],
    ALL_TYPED[6],
    ALL_TYPED[0],
  ]);
  expect([result.attributes.declaredType(0), result.attributes.isSpecified(0)]).toEqual([
    "ID",
    false,
  ]);
  expect(toXml(result)).toMatch(
    /^<\?xml version="1.1"\?><!DOCTYPE r .*n="&#x1;">&e;<!\[CDATA\[c]]><\?p\?><!--n--><t .*&f;z<\/r>$/,
  );
});

it.each([
  ["invalid-structure", (d) => d.children.pop()],
  ["invalid-structure", (d) => d.children.push(element("second"))],
  ["invalid-structure", (d) => d.children.reverse()],
  ["invalid-structure", (d) => root(d).children.push(d.children.shift())],
  ["invalid-name", (d) => root(d).children.push(element("a b"))],
  ["unbound-prefix", (d) => setAttribute(root(d), "p:k", "")],
  ["invalid-character", (d) => setText(root(d), "\0")],
  [
    "invalid-character",
    (d) => root(d).children.push(...graft(parseXml('<?xml version="1.1"?><a>&#1;</a>'))),
  ],
  ["duplicate-attribute", (d) => root(d).attributes.push(root(d).attributes[0])],
])("refuses with %s: %s", (code, recipe) => {
  expect(codeOf(() => edit(parseXml('<!DOCTYPE r><r k=""/>'), recipe))).toBe(code);
});

it("refuses misuse", () => {
  const buffer = parseXml(XML);
  for (const recipe of [
    async () => {},
    (d) => root(d).children.push("text"),
    (d) => (root(d).children = "text"),
  ]) {
    expect(() => edit(buffer, recipe)).toThrow(TypeError);
  }
  const loop = element("a");
  loop.children.push(loop);
  expect(codeOf(() => edit(buffer, (d) => root(d).children.push(loop)))).toBe("invalid-structure");
  const [, patches] = editWithPatches(buffer, (d) => setText(findElement(d, "a"), "2"));
  for (const xml of ["<r/>", "<r><h><a/></h></r>"]) {
    expect(() => applyPatches(parseXml(xml), patches)).toThrow(RangeError);
  }
});

it("shares the fragments that it does not change, however often it is repeated", () => {
  const original = parseXml(
    `<r>${Array.from({ length: 200 }, (_, at) => `<g${at}>${`<a k="${at}">secret${at}</a>`.repeat(100)}</g${at}>`).join("")}</r>`,
  );
  const fragmentsOf = (buffer) => rangeOf(buffer).store.fragments;
  const [once, patches] = editWithPatches(original, (draft) =>
    setText(findElement(draft, "g100"), "gone"),
  );
  expect(
    fragmentsOf(once).filter((fragment) => !fragmentsOf(original).includes(fragment)),
  ).toHaveLength(1);
  expect(Buffer.from(pack(once)).includes("secret100")).toBe(false);
  expect(patches).toMatchObject([{ op: "splice", path: [0, 100] }]);
  let latest = original;
  for (let count = 0; count < 200; count++) {
    latest = edit(latest, (draft) =>
      setAttribute(root(draft).children[(count * 37) % 200], "n", `${count}`),
    );
  }
  expect(latest.byteSize).toBeLessThan(1.1 * original.byteSize);
});

it("edits deep in a deep document", () => {
  const buffer = parseXml(`${"<a>".repeat(20_000)}<b/>${"</a>".repeat(20_000)}`);
  expect(edit(buffer, (draft) => setText(findElement(draft, "b"), "x")).text()).toBe("x");
});

it("leaves the application's immer, and the caller's objects, alone", () => {
  const mine = element("n");
  edit(parseXml(XML), (draft) => root(draft).children.push(mine));
  expect([
    Object.isFrozen(mine),
    Object.isFrozen(produce({}, (draft) => void (draft.x = 1))),
  ]).toEqual([false, true]);
});

it("finds an attribute by what its prefix means, and says when it is given no element", () => {
  const buffer = parseXml('<a xmlns:p="u" xmlns:q="u"><b p:k="1" xml:lang="fi"/></a>');
  const changed = edit(buffer, (draft) => {
    setAttribute(findElement(draft, "b"), "q:k", "2");
    setAttribute(findElement(draft, "b"), "xml:lang", undefined);
  });
  expect(toXml(changed)).toContain('<b p:k="2"/>');
  expect(() => edit(buffer, (draft) => setText(findElement(draft, "absent"), ""))).toThrow(
    /findElement/,
  );
});
