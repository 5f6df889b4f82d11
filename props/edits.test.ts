import fc from "fast-check";
import { expect } from "vitest";
import { pack, unpack } from "xml-stream-buffer";
import { applyPatches, edit, editWithPatches, graft, setAttribute } from "xml-stream-buffer/edit";
import { xmlDocument, xmlElement, xmlText } from "xml-stream-buffer/testing";
import { logOf, withFragmentWords } from "../test/support.js";
import { fragmentWords, law, nodesOf, plainTree, treeOf } from "./support.js";

// With these kinds, one node of a draft is one node of the plain tree.
const constraints = { kinds: ["element", "text", "comment", "processingInstruction"] };
const place = { path: fc.array(fc.nat(3), { maxLength: 3 }), index: fc.nat(5) };
const step = fc.oneof(
  fc.record({ op: fc.constantFrom("remove", "reverse", "clear"), ...place }),
  fc.record({ op: fc.constantFrom("text", "attribute"), ...place, value: xmlText() }),
  fc.record({ op: fc.constant("move"), ...place, to: place.path }),
  fc.record({
    op: fc.constant("graft"),
    ...place,
    mark: xmlElement({ ...constraints, maxDepth: 2 }),
  }),
);

/** Follows a path as far as it goes. Grafts are frozen, so it passes them by. */
function elementAt(top, path, grafts) {
  let element = top.children.find(({ type }) => type === "element");
  for (const choice of path) {
    const candidates = element.children.filter(
      (node) => node.type === "element" && !grafts.has(node),
    );
    if (candidates.length > 0) element = candidates[choice % candidates.length];
  }
  return element;
}

function perform(top, steps, { nodesFor, setAttribute }) {
  const grafts = new Set();
  for (const { op, path, index, value, to, mark } of steps) {
    const element = elementAt(top, path, grafts);
    const { children } = element;
    if (op === "remove") children.splice(index, 1);
    else if (op === "reverse") children.reverse();
    else if (op === "clear") element.children = [];
    else if (op === "text") children.splice(index, 0, { type: "text", value });
    else if (op === "attribute") setAttribute(element, "id", value);
    else if (op === "move") {
      const moved = children.splice(index, 1);
      elementAt(top, to, grafts).children.push(...moved);
    } else {
      const [node] = nodesFor(mark);
      grafts.add(node);
      children.splice(index, 0, node);
    }
  }
}

/** Plain nodes in which each element declares its whole scope, and so can move without loss. */
function selfContained(nodes, outer = [["", ""]]) {
  for (const node of nodes.filter(({ type }) => type === "element")) {
    node.namespaces = [...outer, ...node.namespaces];
    selfContained(node.children, node.namespaces);
  }
  return nodes;
}

const ON_DRAFT = { nodesFor: graft, setAttribute };
const ON_PLAIN_TREE = {
  nodesFor: (mark) => selfContained(nodesOf(mark)),
  setAttribute(element, localName, value) {
    element.attributes = [
      ...element.attributes.filter(({ name }) => name.qualifiedName !== localName),
      { name: { localName, qualifiedName: localName }, value },
    ];
  },
};

const editable = fc.oneof(xmlDocument(constraints), xmlElement(constraints));

law(
  "edits agree with the same edits on a plain tree, and patches redo and undo them",
  [editable, fc.array(step, { maxLength: 5 }), fragmentWords],
  (whole, steps, words) => {
    withFragmentWords(words, () => {
      const original = whole.detach();
      const plain = { children: selfContained(nodesOf(original)) };
      perform(plain, steps, ON_PLAIN_TREE);
      const recipe = (draft) => perform(draft, steps, ON_DRAFT);
      const [result, patches, inverse] = editWithPatches(original, recipe);
      expect(treeOf(unpack(pack(edit(original, recipe))))).toEqual(plainTree(plain.children));
      for (const copy of [(list) => list, structuredClone]) {
        expect(logOf(applyPatches(original, copy(patches)))).toEqual(logOf(result));
        expect(logOf(applyPatches(result, copy(inverse)))).toEqual(logOf(whole));
      }
      expect(logOf(original)).toEqual(logOf(whole));
    });
  },
);
