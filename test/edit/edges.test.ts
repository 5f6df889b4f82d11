import { produce } from "immer";
import { describe, expect, it } from "vitest";
import { parseXml, toXml, XmlError } from "xml-stream-buffer";
import {
  applyPatches,
  edit,
  editWithPatches,
  element,
  findElement,
  findElements,
  graft,
  removeElements,
  removeNamespace,
  setAttribute,
  setText,
} from "xml-stream-buffer/edit";

const edited = (xml, recipe) =>
  toXml(edit(parseXml(xml), (draft) => void recipe(draft.children[0], draft)));

describe("renaming", () => {
  it("frees an attribute's old name", () => {
    const xml = edited('<a k="1"/>', (a) => {
      a.attributes[0].name.localName = "z";
      setAttribute(a, "k", "2");
    });
    expect(xml).toBe('<a z="1" k="2"/>');
  });

  it("finds an attribute under its new name", () => {
    const xml = edited('<a xmlns:p="u" k="1" p:j="1"/>', (a) => {
      a.attributes[0].name.localName = "z";
      a.attributes[1].name.localName = "y";
      setAttribute(a, "z", "2");
      setAttribute(a, "p:y", "3");
      setAttribute(a, "p:j", undefined);
    });
    expect(xml).toBe('<a xmlns:p="u" z="2" p:y="3"/>');
  });

  it.each([
    ["n", "m"],
    ["p:n", "p:m"],
    [{ localName: "n", namespaceURI: "u", prefix: "p" }, "p:m"],
  ])("works on a new element %j and its attributes", (name, renamed) => {
    const xml = edited('<r xmlns="d" xmlns:p="u"/>', (root) => {
      root.children.push(element(name, { k: "1" }));
      root.children[0].name.localName = "m";
      root.children[0].attributes[0].name.localName = "j";
      setAttribute(root.children[0], "k", "2");
    });
    expect(xml).toBe(`<r xmlns="d" xmlns:p="u"><${renamed} j="1" k="2"/></r>`);
  });

  it.each(["", "p:"])("makes an element be found as %sz, and no longer as it was", (prefix) => {
    edited(`<r xmlns:p="u"><${prefix}a/></r>`, (root) => {
      root.children[0].name.localName = "z";
      expect(findElement(root, `${prefix}a`)).toBeUndefined();
      expect(findElement(root, `${prefix}z`)).toBeDefined();
    });
  });
});

describe.each([
  ["structuredClone", structuredClone],
  ["JSON", (nodes) => JSON.parse(JSON.stringify(nodes))],
  ["a spread", (nodes) => nodes.map((node) => ({ ...node }))],
  [
    "the caller's own immer state",
    (nodes) =>
      produce({ nodes }, ({ nodes: [first] }) => {
        first.attributes.push({ name: first.name, value: "" });
        first.attributes.pop();
        first.children.push({ type: "text", value: "" });
      }).nodes,
  ],
])("nodes that have been through %s", (_, detour) => {
  const source = parseXml('<s xmlns:q="urn:q"><g t="q:T"><h xmlns:i="urn:i"><j/></h></g></s>');

  it.each([
    ["element", () => [element("n", { "p:k": "1" }, [element("p:m"), element("o")])]],
    ["graft", () => graft(source.child("g"))],
    ["a graft's children", () => graft(source.child("g"))[0].children],
    ["a graft of a document", () => graft(source)],
  ])("mean what those from %s do", (_, make) => {
    const insert = (nodes) =>
      edited('<r xmlns="urn:d" xmlns:p="urn:p"/>', (root) => root.children.push(...nodes));
    expect(insert(detour(make()))).toBe(insert(make()));
  });
});

describe.each([
  ["removeNamespace", (node) => removeNamespace(node, "x")],
  ["setAttribute", (node) => setAttribute(node, "xmlns:x", undefined)],
])("dropping a declaration with %s", (_, drop) => {
  const dropEverywhere = (draft) => {
    for (const name of ["r", "a", "b"]) findElements(draft, name).forEach(drop);
  };

  it.each([
    ['<r xmlns:x="urn:x"><a/></r>', "<r><a/></r>"],
    ['<r xmlns:x="urn:x"><a xmlns:y="v"><b/></a></r>', '<r><a xmlns:y="v"><b/></a></r>'],
    ['<r xmlns:x="urn:x"><a xmlns:x="v"><b/></a></r>', "<r><a><b/></a></r>"],
    ['<r xmlns:x="urn:x"><a><x:b/></a></r>', '<r><a><x:b xmlns:x="urn:x"/></a></r>'],
    ['<r xmlns:x="urn:x"><a x:k="1"/><b/></r>', '<r><a xmlns:x="urn:x" x:k="1"/><b/></r>'],
  ])("from every element of %s", (xml, expected) => {
    const before = parseXml(xml);
    const [after, patches, inverse] = editWithPatches(before, dropEverywhere);
    expect(toXml(after)).toBe(expected);
    expect(toXml(applyPatches(before, patches))).toBe(expected);
    expect(toXml(applyPatches(after, inverse))).toBe(xml);
  });

  it("that a mark inherits", () => {
    const mark = parseXml('<r xmlns:x="urn:x"><a><b/></a></r>').child("a");
    expect(toXml(edit(mark, dropEverywhere))).toBe("<a><b/></a>");
  });
});

it("drops a declaration for all the content at once", () => {
  expect(edited('<r xmlns:x="u"><a><b/></a></r>', (root) => removeNamespace(root, "x"))).toBe(
    "<r><a><b/></a></r>",
  );
});

describe("large edits", () => {
  const nested = (depth) => parseXml("<a>".repeat(depth) + "<z/>" + "</a>".repeat(depth));

  it("removes nested matches", () => {
    const result = edit(nested(3000), (draft) => {
      expect(removeElements(draft.children[0], "a")).toBe(2999);
    });
    expect(toXml(result)).toBe("<a/>");
  });

  it.each([edit, editWithPatches])("gives a result or an XmlError at any depth (%#)", (run) => {
    let outcome;
    try {
      const [result] = [
        run(nested(30_000), (draft) => setText(findElement(draft, "z"), "x")),
      ].flat();
      outcome = result.text();
    } catch (error) {
      outcome = error instanceof XmlError ? error.code : error;
    }
    expect(["x", "limit-exceeded"]).toContain(outcome);
  });

  it("redoes and undoes the removal of every second child", () => {
    const before = parseXml(`<r>${"<a/><b/>".repeat(2000)}</r>`);
    const [after, patches, inverse] = editWithPatches(before, (draft) =>
      removeElements(draft, "b"),
    );
    expect(applyPatches(before, patches).equals(after)).toBe(true);
    expect(applyPatches(after, inverse).equals(before)).toBe(true);
  });

  it("fills in many fields by name", () => {
    const names = Array.from({ length: 300 }, (_, at) => `f${at}`);
    const form = (text) =>
      `<r>${names.map((name) => `<${name}>${text(name)}</${name}>`).join("")}</r>`;
    const xml = edited(
      form((name) => (name.endsWith("0") ? "" : "old")),
      (root) => names.forEach((name) => setText(findElement(root, name), name)),
    );
    expect(xml).toBe(form(String));
  });
});
