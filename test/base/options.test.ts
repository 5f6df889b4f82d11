import { expect, it, onTestFinished, vi } from "vitest";
import { parseXml, splitXml, toXml, XmlBuffer } from "xml-stream-buffer";
import { dtd } from "xml-stream-buffer/dtd";
import { edit, findElement, setAttribute, setText } from "xml-stream-buffer/edit";
import { parseFastInfoset, toFastInfoset } from "xml-stream-buffer/fi";
import { toObject } from "xml-stream-buffer/objects";
import { xpath } from "xml-stream-buffer/xpath";
import { errorOf } from "../support.js";

function warningsOf(work) {
  const warning = vi.spyOn(process, "emitWarning").mockImplementation(() => undefined);
  onTestFinished(() => warning.mockRestore());
  work();
  work();
  return warning.mock.calls.map(([message]) => message);
}

it.each([
  ["refuseDoctype", () => parseXml("<a/>", { refuseDocType: true })],
  ["limits.maxSize", () => parseXml("<a/>", { maxSize: 1000 })],
  ["validate", () => splitXml("<a/>", { schema: {} })],
  ["limits.maxDepth", () => parseFastInfoset(toFastInfoset(parseXml("<a/>")), { max_depth: 1 })],
  ["onInvalid", () => dtd({ onError() {} })],
])("warns once of a key that is meant for %s", (meant, work) => {
  expect(warningsOf(work)).toEqual([expect.stringContaining(`Use ${meant}`)]);
});

it("says nothing of a program's own keys", () => {
  expect(warningsOf(() => parseXml("<a/>", { tenant: 1, xsd: undefined, depth: 1 }))).toEqual([]);
});

it("says what namespaces is", () => {
  for (const work of [
    () => parseXml("<a/>", { namespaces: false }),
    () => toXml(parseXml("<a/>"), { namespaces: true }),
    () => xpath("a", { namespaces: "urn:a" }),
  ]) {
    expect(work).toThrow(
      new TypeError(
        "namespaces must be an object or a Map from prefixes to URIs; namespaces cannot be turned off",
      ),
    );
  }
});

it("can keep as text an entity that only an unread DTD could declare", () => {
  const text = '<!DOCTYPE r SYSTEM "r.dtd"><r>R&B;</r>';
  const repairs = [];
  const recover = ({ code }) => repairs.push(code);
  expect(errorOf(() => parseXml(text, { recover }).text()).message).toContain(
    'undeclaredEntities: "text"',
  );
  expect(parseXml(text, { recover, undeclaredEntities: "text" }).text()).toBe("R&B;");
  expect(repairs).toEqual(["undefined-entity"]);
  expect(() => parseXml(text, { undeclaredEntities: "text" })).toThrow(RangeError);
});

it("says that a buffer was cloned", () => {
  const buffer = parseXml("<a/>");
  const clone = Object.assign(Object.create(XmlBuffer.prototype), buffer);
  for (const use of [
    () => toXml(clone),
    () => clone.find("a"),
    () => clone.name,
    () => toXml(structuredClone(buffer)),
  ]) {
    expect(use).toThrow(/was cloned.*useClones: false.*pack/);
  }
});

it.each(["children", "attributes", "namespaces"])(
  "says what to call in place of delete, on %s",
  (key) => {
    const buffer = parseXml('<r xmlns:p="u" xmlns:q="v" a="1" b="2"><a/><b/><c/></r>');
    const afterwards = [
      () => undefined,
      (root) => findElement(root, "c"),
      (root) => setAttribute(root, "c", "3"),
      (root) => key !== "children" && setText(root, "x"),
    ];
    for (const next of afterwards) {
      const recipe = ({ children: [root] }) => {
        delete root[key][1];
        next(root);
      };
      expect(() => edit(buffer, recipe)).toThrow("call splice or removeElement");
    }
  },
);

it("refuses an object whose keys would take quadratic time", () => {
  const children = Array.from({ length: 600 }, (_, at) => `<e${at}/>`).join("");
  const uri = "u".repeat(17_000);
  const buffer = parseXml(`<r xmlns="${uri}">${children}</r>`);
  expect(errorOf(() => toObject(buffer, { names: {} })).code).toBe("limit-exceeded");
  expect(Object.keys(toObject(buffer, { names: { p: uri } })["p:r"])).toHaveLength(600);
});
