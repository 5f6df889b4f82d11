import { expect, it } from "vitest";
import { parseXml, toXml, xs } from "xml-stream-buffer";
import {
  applyPatches,
  edit,
  editWithPatches,
  element,
  findElement,
  graft,
  renameNamespace,
  setText,
} from "xml-stream-buffer/edit";
import { errorOf } from "../support.js";

const renamed = (buffer, from, to) => edit(buffer, (draft) => renameNamespace(draft, from, to));

it.each([
  [
    '<v:r xmlns:v="1"><v:a v:k="x" t="v:T"><b/></v:a></v:r>',
    "1",
    "2",
    '<v:r xmlns:v="2"><v:a v:k="x" t="v:T"><b/></v:a></v:r>',
  ],
  [
    '<r xmlns="1"><a/><o xmlns="3"><b xmlns="1"/></o></r>',
    "1",
    "2",
    '<r xmlns="2"><a/><o xmlns="3"><b xmlns="2"/></o></r>',
  ],
  ['<v:r xmlns:v="1" xmlns="1" v:k="x"><a><v:b/></a></v:r>', "1", "", '<r k="x"><a><b/></a></r>'],
  [
    '<r xmlns="3" xmlns:v="1"><v:a><b/></v:a></r>',
    "1",
    "",
    '<r xmlns="3"><a xmlns=""><b xmlns="3"/></a></r>',
  ],
  [
    '<r k="x"><a/><p:b xmlns:p="3"><c/></p:b></r>',
    "",
    "2",
    '<r xmlns="2" k="x"><a/><p:b xmlns:p="3"><c/></p:b></r>',
  ],
  ['<r xmlns="3"><a xmlns=""><b/></a></r>', "", "3", '<r xmlns="3"><a xmlns="3"><b/></a></r>'],
])("renames in %s from %j to %j, and undoes it", (text, from, to, expected) => {
  const source = parseXml(text);
  const [result, redo, undo] = editWithPatches(source, (draft) => renameNamespace(draft, from, to));
  expect(toXml(result)).toBe(expected);
  expect([applyPatches(source, redo), applyPatches(result, undo)]).toEqual([result, source]);
});

const SOURCE = parseXml('<r xmlns:v="1"><v:a t="v:T"><b t="v:T"/></v:a><v:c/></r>');

it("changes what a prefix in a value means", () => {
  expect(renamed(SOURCE, "1", "2").find("b").attributeAs(xs.QName, "t").namespaceURI).toBe("2");
});

it("works on a mark and a forest, whose declarations are outside", () => {
  expect(toXml(renamed(SOURCE.child(), "1", "2"))).toBe(
    '<v:a xmlns:v="2" t="v:T"><b t="v:T"/></v:a>',
  );
  expect(toXml(renamed(SOURCE.content(), "1", ""))).toBe('<a t="v:T"><b t="v:T"/></a><c/>');
});

it("keeps to the element that it is given", () => {
  const result = edit(SOURCE, (draft) => renameNamespace(findElement(draft, "a"), "1", "2"));
  expect(toXml(result)).toBe(
    '<r xmlns:v="1"><v:a xmlns:v="2" t="v:T"><b t="v:T"/></v:a><v:c/></r>',
  );
});

it("goes with other changes, with grafts, and with itself", () => {
  const result = edit(SOURCE, (draft) => {
    const other = parseXml('<o xmlns:w="1"><w:g><h/></w:g></o>').child();
    findElement(draft, "c").children.push(element("v:new"), ...graft(other));
    renameNamespace(draft, "1", "2");
    renameNamespace(draft, "2", "3");
    setText(SOURCE.find("b"), "x");
  });
  expect(toXml(result)).toBe(
    '<r xmlns:v="3"><v:a t="v:T"><b t="v:T">x</b></v:a><v:c><v:new/><w:g xmlns:w="3"><h/></w:g></v:c></r>',
  );
});

it("gives the same buffer if the namespace is not there", () => {
  expect(renamed(SOURCE, "9", "2")).toBe(SOURCE);
});

it("works at any depth", () => {
  const nested = (uri) => `<a xmlns="${uri}">${"<a>".repeat(20_000)}x${"</a>".repeat(20_001)}`;
  expect(toXml(renamed(parseXml(nested("1")), "1", "2")) === nested("2")).toBe(true);
});

it("refuses a reserved namespace, and attributes that would become one", () => {
  const XMLNS = "http://www.w3.org/2000/xmlns/";
  expect(errorOf(() => renamed(SOURCE, "1", XMLNS)).code).toBe("invalid-namespace");
  const twice = parseXml('<r xmlns:v="1" v:k="" k=""/>');
  expect(errorOf(() => renamed(twice, "1", "")).code).toBe("duplicate-attribute");
});

it("is what the error for half a renaming points to", () => {
  const { reason } = errorOf(() =>
    edit(parseXml('<r xmlns="1"/>'), ({ children: [root] }) => (root.namespaces[0].uri = "2")),
  );
  expect(reason).toContain("use renameNamespace");
});
