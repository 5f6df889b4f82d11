import { describe, expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import {
  applyPatches,
  edit,
  editWithPatches,
  element,
  findElement,
  findElements,
  removeElement,
  removeElements,
  removeNamespace,
  setAttribute,
  setText,
} from "xml-stream-buffer/edit";
import { xpath } from "xml-stream-buffer/xpath";
import { withFragmentWords } from "../support.js";

const A = '<a k="1"><s/></a>';
const B = "<b>x<![CDATA[y]]>z<!--c--><?p d?></b>";
const XML = `<r>${A}<s/>${B}</r>`;

describe.each([16_384, 1, 7])("in fragments of %i words", (words) => {
  const buffer = withFragmentWords(words, () => parseXml(XML));
  const all = (expression) => xpath(expression).nodes(buffer);
  const one = (expression) => all(expression)[0];
  const edited = (recipe, of = buffer) => toXml(edit(of, (draft) => void recipe(draft)));

  it("acts on the element given, not on the first of its name", () => {
    for (const found of [buffer.child("s"), one("/r/s")]) {
      expect(edited((draft) => removeElement(draft, found))).toBe(`<r>${A}${B}</r>`);
      expect(edited(() => setAttribute(found, "n", "2"))).toBe(`<r>${A}<s n="2"/>${B}</r>`);
      expect(edited(() => setText(found, "t"))).toBe(`<r>${A}<s>t</s>${B}</r>`);
      expect(edited((draft) => findElement(draft, found).children.push(element("e")))).toBe(
        `<r>${A}<s><e/></s>${B}</r>`,
      );
    }
  });

  it.each([
    ["//@k", 1, ' k="1"', ""],
    ["//text()", 1, "x<![CDATA[y]]>z", ""],
    ["//comment() | //processing-instruction()", 2, "<!--c--><?p d?>", ""],
    ["//a | //a/s | //@k", 3, A, ""],
    ["//none", 0, "", ""],
  ])("removes %s", (expression, count, before, after) => {
    expect(edited((draft) => expect(removeElements(draft, all(expression))).toBe(count))).toBe(
      XML.replace(before, after),
    );
  });

  it.each([
    ["//@k", '"1"', '"new"'],
    ["//text()", "x<![CDATA[y]]>z", "new"],
    ["//comment()", "--c--", "--new--"],
    ["//processing-instruction()", "p d", "p new"],
  ])("sets the value of %s, once or twice", (expression, before, after) => {
    const node = one(expression);
    expect(edited(() => setText(node, "new"))).toBe(XML.replace(before, after));
    expect(edited(() => ["old", "new"].forEach((text) => setText(node, text)))).toBe(
      XML.replace(before, after),
    );
  });

  it("follows an element whose siblings have changed", () => {
    const recipe = (draft) => {
      const { children } = findElement(draft, buffer);
      children.unshift(element("s"), element("s"));
      removeElement(draft, buffer.child("a"));
      setText(buffer.child("s"), "t");
    };
    expect(edited(recipe)).toBe(`<r><s/><s/><s>t</s>${B}</r>`);
  });

  it("follows an element that was moved, or whose parent was", () => {
    const recipe = (draft) => {
      const { children } = findElement(draft, "r");
      children.push(element("w", {}, children.splice(0, 2)));
      setText(one("/r/s"), "1");
      setText(one("//a/s"), "2");
    };
    expect(edited(recipe)).toBe(`<r>${B}<w><a k="1"><s>2</s></a><s>1</s></w></r>`);
  });

  it("finds nothing of what has been removed", () => {
    const recipe = (draft) => {
      expect([1, 2].map(() => removeElement(draft, one("//@k")))).toEqual([true, false]);
      expect([1, 2].map(() => removeElement(draft, one("//a")))).toEqual([true, false]);
      expect(findElement(draft, one("//a/s"))).toBeUndefined();
      expect(findElements(draft, buffer.findAll("s"))).toHaveLength(1);
      expect(() => setText(one("//a"), "t")).toThrow(TypeError);
    };
    expect(edited(recipe)).toBe(`<r><s/>${B}</r>`);
  });

  it("looks only below the parent given", () => {
    const recipe = (draft) => expect(removeElements(findElement(draft, "a"), all("//s"))).toBe(1);
    expect(edited(recipe)).toBe(`<r><a k="1"/><s/>${B}</r>`);
  });

  it("edits a mark or a forest by what was found in its source", () => {
    const recipe = (draft) => removeElement(draft, one("//a/s"));
    expect(edited(recipe, buffer.child("a"))).toBe('<a k="1"/>');
    expect(edited(recipe, buffer.content())).toBe(`<a k="1"/><s/>${B}`);
  });

  it("returns the same buffer if only looked at", () => {
    expect(edit(buffer, (draft) => void findElements(draft, all("//*")))).toBe(buffer);
  });

  it("gives patches that undo and redo", () => {
    const [after, redo, undo] = editWithPatches(buffer, (draft) => {
      setText(one("//@k"), "2");
      removeElements(draft, all("//text() | //s"));
    });
    expect(toXml(applyPatches(buffer, redo))).toBe('<r><a k="2"/><b><!--c--><?p d?></b></r>');
    expect(toXml(applyPatches(after, undo))).toBe(XML);
  });

  it("tells an outer edit's marks from an inner one's", () => {
    const other = parseXml("<o/>");
    const inner = () => [other.root, buffer.child("s")].forEach((mark) => setText(mark, "t"));
    expect(edited(() => expect(edited(inner, other)).toBe("<o>t</o>"))).toBe(
      `<r>${A}<s>t</s>${B}</r>`,
    );
  });

  it.each([
    ["another buffer's mark", (draft) => removeElement(draft, parseXml(XML).child("s"))],
    ["a detached mark", () => setText(buffer.child("s").detach(), "t")],
    ["no match", (draft) => removeElement(draft, buffer.child("none"))],
    ["the document node", (draft) => removeElement(draft, one("/"))],
    ["a namespace node", (draft) => removeElement(draft, one("//namespace::*"))],
    ["an attribute for an element", () => setAttribute(one("//@k"), "n", "1")],
    ["text for an element", (draft) => findElement(draft, one("//text()"))],
  ])("refuses %s", (_, recipe) => {
    expect(() => edited(recipe)).toThrow(TypeError);
  });

  it("refuses a mark outside the part being edited, and one after the edit", () => {
    const recipe = () => setText(buffer.child("s"), "t");
    expect(() => edited(recipe, buffer.child("a"))).toThrow("not from the buffer");
    expect(recipe).toThrow("not from the buffer");
  });
});

it("removes a namespace from a mark's element", () => {
  const buffer = parseXml('<r xmlns:p="urn:p"><a/><p:b/></r>');
  expect(toXml(edit(buffer, () => removeNamespace(buffer.root, "p")))).toBe(
    '<r><a/><p:b xmlns:p="urn:p"/></r>',
  );
});

it("tells attributes of one local name apart", () => {
  const buffer = parseXml('<r xmlns:p="urn:p" p:k="1" k="2"/>');
  const [prefixed, plain] = xpath("//@*").nodes(buffer);
  const after = edit(buffer, (draft) => {
    removeElement(draft, plain);
    setText(prefixed, "3");
  });
  expect(toXml(after)).toBe('<r xmlns:p="urn:p" p:k="3"/>');
});

it("finds a name with a colon as it is written", () => {
  const buffer = parseXml('<r xmlns:p="u" xmlns:q="u"><a/><p:a/><q:a/></r>');
  expect(toXml(edit(buffer, (draft) => void removeElement(draft, "q:a")))).toBe(
    '<r xmlns:p="u" xmlns:q="u"><a/><p:a/></r>',
  );
});

it("reaches a mark 5,000 deep", () => {
  const buffer = parseXml(`${"<a>".repeat(5000)}<b/>${"</a>".repeat(5000)}`);
  expect(edit(buffer, () => setText(buffer.find("b"), "t")).text()).toBe("t");
});
