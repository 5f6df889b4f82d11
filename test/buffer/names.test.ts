// One way to write a name, wherever one is taken.
import { describe, expect, it, onTestFinished, vi } from "vitest";
import {
  parseXml,
  splitXml,
  toXml,
  toXmlStream,
  transformXml,
  xml,
  XmlBuilder,
  xs,
} from "xml-stream-buffer";
import { attribute, element } from "xml-stream-buffer/bind";
import {
  edit,
  findElement,
  findElements,
  removeElement,
  removeElements,
  setAttribute,
} from "xml-stream-buffer/edit";
import { toObject } from "xml-stream-buffer/objects";
import { collect, errorOf } from "../support.js";

const TEXT = '<r xmlns:p="urn:a/b" xmlns:q="urn:q" q:b="0" p:b="1"><p:b>1</p:b></r>';
const buffer = parseXml(TEXT);
const inEdit = (recipe) => {
  let result;
  edit(buffer, (draft) => void (result = recipe(draft)));
  return result;
};

/** Each says whether it finds the element, or the attribute, with a name. */
const TAKERS = {
  find: (name) => buffer.find(name) !== undefined,
  findAll: (name) => [...buffer.findAll(name)].length === 1,
  child: (name) => buffer.child(name) !== undefined,
  children: (name) => [...buffer.children(name)].length === 1,
  findElement: (name) => inEdit((draft) => findElement(draft, name) !== undefined),
  findElements: (name) => inEdit((draft) => findElements(draft, name).length === 1),
  removeElement: (name) => inEdit((draft) => removeElement(draft, name)),
  removeElements: (name) => inEdit((draft) => removeElements(draft, name) === 1),
  select: async (select) => (await collect(splitXml(TEXT, { select }))).length === 1,
  arrays: (arrays) => Array.isArray(toObject(buffer, { arrays }).r["p:b"]),
  require(name) {
    const reader = buffer.child().reader();
    reader.nextTag();
    try {
      reader.require("startElement", name);
      return true;
    } catch {
      return false;
    }
  },
};

it.each(Object.keys(TAKERS))("%s takes the three forms of a name", async (taker) => {
  const finds = (names) => Promise.all(names.map(TAKERS[taker]));
  expect(await finds(["b", "p:b", "{urn:a/b}b"])).toEqual([true, true, true]);
  expect(await finds(["c", "q:b", "{urn:q}b", "{}b"])).toEqual([false, false, false, false]);
});

it("so do attributes, where a local name alone is in no namespace", () => {
  const names = ["p:b", "{urn:a/b}b", "{urn:q}b", "b", "{}b"];
  expect(names.map((name) => buffer.attributes.get(name))).toEqual([
    "1",
    "1",
    "0",
    undefined,
    undefined,
  ]);
  expect(buffer.attributeAs(xs.int, "{urn:a/b}b")).toBe(1);
  expect(() => buffer.find("{urn:a/b}b", "urn:q")).toThrow(RangeError);
});

it("so does what writes a name", () => {
  expect(toXml(new XmlBuilder().start("{urn:a}b", { "{urn:c}d": 1 }).end().finish())).toBe(
    '<b xmlns="urn:a" xmlns:ns1="urn:c" ns1:d="1"/>',
  );
  const edited = edit(buffer, (draft) => {
    setAttribute(findElement(draft, "r"), "{urn:a/b}b", "2");
    setAttribute(findElement(draft, "r"), "{urn:q}b", undefined);
  });
  expect([...edited.attributes].map(({ value }) => value)).toEqual(["2"]);
  const binding = element("a", { language: attribute("xml:lang", xs.string) });
  expect(binding.decode(xml`<a xml:lang="fi"/>`)).toEqual({ language: "fi" });
  expect(errorOf(() => element("p:a", xs.string)).message).toContain("write {uri}a");
});

describe("select", () => {
  const FEED =
    "<rss><item>0</item><channel><item>1</item><x><item>2</item></x><entry>3</entry></channel></rss>";

  it.each([
    ["channel/item", "1"],
    ["/rss/item", "0"],
    ["/item", ""],
    ["//x/item", "2"],
    [["channel/item", "entry"], "13"],
  ])("takes %j", async (select, texts) => {
    expect((await collect(splitXml(FEED, { select }))).map((piece) => piece.text()).join("")).toBe(
      texts,
    );
    let replaced = "";
    await collect(
      toXmlStream(transformXml(FEED, { select }, (record) => void (replaced += record.text()))),
    );
    expect(replaced).toBe(texts);
  });

  it("warns of XPath, which would match nothing", async () => {
    const warning = vi.spyOn(process, "emitWarning").mockImplementation(() => undefined);
    onTestFinished(() => warning.mockRestore());
    await collect(splitXml(FEED, { select: "item[1]" }));
    expect(warning.mock.calls).toEqual([[expect.stringContaining("looks like XPath")]]);
  });
});
