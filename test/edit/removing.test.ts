import { current } from "immer";
import { describe, expect, it } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import {
  applyPatches,
  edit,
  editWithPatches,
  findElement,
  removeElement,
  setText,
} from "xml-stream-buffer/edit";
import { inSmallHeap, LINEAR } from "../store/small-heap.js";

describe("removing one element at a time", () => {
  const source = parseXml("<r><a/><b/><c>1</c></r>");

  it("shows at once in a list that was taken before", () => {
    const result = edit(source, (draft) => {
      const { children } = findElement(draft, "r");
      removeElement(draft, "a");
      expect(children.map(({ name }) => name.localName)).toEqual(["b", "c"]);
      removeElement(draft, source.child("b"));
      expect(children).toHaveLength(1);
      setText(source.child("c"), "2");
    });
    expect(toXml(result)).toBe("<r><c>2</c></r>");
  });

  it("shows in immer's current, and leaves the rest changeable", () => {
    const result = edit(source, (draft) => {
      const root = findElement(draft, "r");
      removeElement(draft, "a");
      expect(current(root.children)).toHaveLength(2);
      root.children[1].children[0].value = "2";
    });
    expect(toXml(result)).toBe("<r><b/><c>2</c></r>");
  });

  it("leaves nothing in patches", () => {
    const [result, redo, undo] = editWithPatches(source, (draft) => removeElement(draft, "b"));
    expect([applyPatches(source, redo), applyPatches(result, undo)]).toEqual([result, source]);
  });

  it("takes linear time, by name or by mark, nested or not", { tags: "slow" }, () => {
    const results = inSmallHeap(async (tools) => {
      const { parseXml, toXml, edit, removeElement, setText, list, growth } = tools;
      const recipes = [
        (draft) => {
          while (removeElement(draft, "x"));
        },
        (draft, source) => {
          for (const found of source.findAll("x")) removeElement(draft, found);
        },
        (draft, source) => {
          for (const found of [...source.children()].reverse()) {
            if (found.name.localName === "x") removeElement(draft, found);
            else setText(found, "2");
          }
        },
      ];
      const results = [];
      for (const recipe of recipes) {
        let result;
        const ratio = await growth((size) => {
          const source = parseXml(`<r>${list(size, () => "<k>1</k><x><x/></x>")}</r>`);
          return () => (result = edit(source, (draft) => recipe(draft, source)));
        }, 1000);
        results.push({ ratio, isRight: /^<r>(<k>\d<\/k>){1000}<\/r>$/.test(toXml(result)) });
      }
      return results;
    });
    for (const { ratio, isRight } of results) {
      expect(isRight).toBe(true);
      expect(ratio).toBeLessThan(LINEAR);
    }
  });
});
