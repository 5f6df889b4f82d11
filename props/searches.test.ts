import fc from "fast-check";
import { expect } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import {
  edit,
  element,
  findElement,
  graft,
  removeElement,
  setAttribute,
  setText,
} from "xml-stream-buffer/edit";
import { law } from "./support.js";

// Many searches in one recipe bring an index into use. Whatever else the recipe does, each must
// find what a plain walk of a plain tree finds.

const NAMES = ["a", "b", "c", "d", "e", "f"];
/** More than it takes for an index to be built. */
const SEARCHES = 105;

const name = fc.constantFrom(...NAMES);
const shapes = fc.array(fc.tuple(fc.nat(), name), { minLength: 4, maxLength: 14 });
const change = fc.record({
  op: fc.constantFrom(
    ...["rename", "replaceName", "insert", "wrap", "graft", "remove", "reverse", "move"],
    ...["setText", "setAttribute", "truncate"],
  ),
  target: name,
  other: name,
});

const plain = (name, children = []) => ({ name, children, id: undefined });
const spell = ({ name, children, id }) =>
  `<${name}${id === undefined ? "" : ` id="${id}"`}>${children.map(spell).join("")}</${name}>`;

function walk(parent, wanted) {
  for (const node of parent.children) {
    const found = node.name === wanted ? { node, parent } : walk(node, wanted);
    if (found !== undefined) return found;
  }
  return undefined;
}

function perform({ op, target, other }, root, model, id) {
  const { node, parent } = walk(model, target) ?? { node: model };
  const draft = findElement(root, target) ?? root;
  const added = { ...plain(other), id };
  if (op === "remove") {
    removeElement(root, target);
    parent?.children.splice(parent.children.indexOf(node), 1);
  } else if (op === "graft") {
    // A graft is frozen, so it has a name that is never a target.
    draft.children.unshift(...graft(parseXml("<frozen/>")));
    node.children.unshift(plain("frozen"));
  } else if (op === "rename" || op === "replaceName") {
    if (op === "rename") draft.name.localName = other;
    else draft.name = parseXml(`<${other}/>`).name;
    // A name that was put in whole is frozen too, unless it is copied.
    if (op === "replaceName") draft.name = { ...draft.name };
    node.name = other;
  } else if (op === "insert") {
    draft.children.unshift(element(other, { id }));
    node.children.unshift(added);
  } else if (op === "wrap") {
    draft.children = [element(other, { id }, [...draft.children])];
    node.children = [{ ...added, children: node.children }];
  } else if (op === "setText") {
    setText(draft, "");
    node.children = [];
  } else if (op === "setAttribute") setAttribute(draft, "id", (node.id = id));
  else {
    for (const { children } of [draft, node]) {
      if (op === "reverse") children.reverse();
      else if (op === "move") children.push(...children.splice(0, 1));
      else children.length = Math.min(children.length, 1);
    }
  }
}

law(
  "findElement finds what a plain walk does, however often it is called between changes",
  [shapes, fc.array(fc.tuple(change, fc.constantFrom(SEARCHES, 6, 60)), { maxLength: 6 })],
  (shape, steps) => {
    const nodes = [plain("r")];
    for (const [choice, name] of shape) {
      const node = { ...plain(name), id: String(nodes.length) };
      nodes[choice % nodes.length].children.push(node);
      nodes.push(node);
    }
    const [model] = nodes;
    const result = edit(parseXml(spell(model)), ({ children: [root] }) => {
      const search = (count) => {
        const wanted = Array.from({ length: count }, (_, at) => NAMES[at % NAMES.length]);
        expect(wanted.map((name) => findElement(root, name)?.attributes[0].value)).toEqual(
          wanted.map((name) => walk(model, name)?.node.id),
        );
      };
      search(SEARCHES);
      steps.forEach(([change, count], at) => {
        perform(change, root, model, `step ${at}`);
        search(count);
      });
    });
    expect(toXml(result)).toBe(toXml(parseXml(spell(model))));
  },
);
