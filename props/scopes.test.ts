import fc from "fast-check";
import { expect } from "vitest";
import { parseXml, toXml } from "xml-stream-buffer";
import { edit, element, findElement, graft, setAttribute } from "xml-stream-buffer/edit";
import { internBinding, XML_NAMESPACE } from "../src/infoset/names.js";
import { FEW_BINDINGS, Scope } from "../src/infoset/scope.js";
import { law, plainTree, treeOf } from "./support.js";

// Scopes on both sides of `FEW_BINDINGS`, against a plain map for each element.

const PREFIXES = ["", ...Array.from({ length: FEW_BINDINGS + 6 }, (_, at) => `p${at}`)];
const URIS = ["", "u", "v", "w", "x"];
const declarations = (constraints) =>
  fc.uniqueArray(fc.tuple(fc.constantFrom(...PREFIXES), fc.constantFrom(...URIS)), {
    selector: ([prefix]) => prefix,
    size: "max",
    ...constraints,
  });
const own = fc.oneof(declarations({ maxLength: 2 }), declarations({ maxLength: FEW_BINDINGS }));

/** Elements, each a child of an earlier one. */
const trees = fc
  .tuple(
    declarations({ minLength: FEW_BINDINGS - 6, maxLength: FEW_BINDINGS + 3 }),
    fc.array(fc.tuple(fc.nat(), own), { minLength: 2, maxLength: 8 }),
  )
  .map(([first, rest]) => {
    const nodes = [{ own: first, children: [], bound: new Map(first) }];
    for (const [choice, own] of rest) {
      const parent = nodes[choice % nodes.length];
      nodes.push({ own, parent, children: [], bound: new Map([...parent.bound, ...own]) });
      parent.children.push(nodes.at(-1));
    }
    return nodes.map((node, at) => Object.assign(node, { name: `e${at}` }));
  });

const inForce = (bound) => [...bound].filter(([, uri]) => uri !== "");
const uriIn = (bound, prefix) => bound.get(prefix) || (prefix === "" ? "" : undefined);
const pairsOf = (bindings) => bindings.map(({ qname }) => [qname.prefix, qname.namespaceURI]);

function spell({ name, own, children }) {
  const pairs = own.map(([prefix, uri]) => ` xmlns${prefix && ":"}${prefix}="${uri}"`);
  return `<${name}${pairs.join("")}>${children.map(spell).join("")}</${name}>`;
}
const parse = (root) => parseXml(`<?xml version="1.1"?>${spell(root)}`);

law(
  "one scope lacks what a plain map lacks, in whatever order they are compared",
  [trees, fc.array(fc.tuple(fc.nat(), fc.nat()), { minLength: 30, maxLength: 60 })],
  (nodes, choices) => {
    // Twice over, so that equal scopes are not always one object.
    const scopes = [0, 1].flatMap(() => {
      const made = new Map();
      for (const node of nodes) {
        const bindings = node.own.map((pair) => internBinding(...pair));
        made.set(node, Scope.extend(made.get(node.parent), bindings));
      }
      return [...made, [{ bound: new Map() }, undefined]];
    });
    for (const pair of choices) {
      const [[left, ours], [right, theirs]] = pair.map((choice) => scopes[choice % scopes.length]);
      expect(pairsOf(Scope.lacking(ours, theirs))).toEqual(
        inForce(left.bound).filter(([prefix, uri]) => right.bound.get(prefix) !== uri),
      );
    }
  },
);

law("a reader looks up what a plain map does", [trees], (nodes) => {
  for (const reader = parse(nodes[0]).reader(); reader.hasNext();) {
    if (reader.next() !== "startElement") continue;
    const { bound } = nodes[reader.name.localName.slice(1)];
    expect([...reader.inScopeNamespaces]).toEqual(inForce(bound));
    expect(PREFIXES.map((prefix) => reader.lookupNamespaceURI(prefix))).toEqual(
      PREFIXES.map((prefix) => uriIn(bound, prefix)),
    );
    expect(reader.lookupPrefix(XML_NAMESPACE)).toBe("xml");
    for (const uri of URIS) {
      const fitting = PREFIXES.filter((prefix) => uriIn(bound, prefix) === uri);
      expect(fitting.length > 0 ? fitting : [undefined]).toContain(reader.lookupPrefix(uri));
    }
  }
});

law("marks are equal exactly when their plain trees are", [trees], (nodes) => {
  const xml = toXml(parse(nodes[0])).replace(/(<\/?e)\d+/g, "$1");
  const marks = [0, 1].flatMap(() => [...parseXml(xml).findAll("e")]);
  const plain = marks.map((mark) => JSON.stringify(treeOf(mark)));
  marks.forEach((left, at) => {
    expect(marks.map((right) => left.equals(right))).toEqual(
      plain.map((tree) => tree === plain[at]),
    );
    expect(parseXml(toXml(left)).equals(left)).toBe(true);
  });
});

law("changing attributes changes no scope", [trees, fc.array(fc.nat())], (nodes, choices) => {
  const chosen = new Set(choices.map((choice) => nodes[choice % nodes.length]));
  const result = edit(parse(nodes[0]), (draft) => {
    for (const { name } of chosen) setAttribute(findElement(draft, name), "k", "1");
  });
  const modelOf = (node) => ({
    type: "element",
    name: { localName: node.name, namespaceURI: uriIn(node.bound, "") },
    namespaces: node.own,
    attributes: chosen.has(node) ? [{ name: { localName: "k" }, value: "1" }] : [],
    children: node.children.map(modelOf),
  });
  expect(treeOf(result)).toEqual(plainTree([modelOf(nodes[0])]));
});

law(
  "a grafted element keeps each of its bindings, and gains only those of its new place",
  [trees, trees, fc.nat(), fc.nat(), fc.boolean()],
  (hosts, guests, hostChoice, guestChoice, isCloned) => {
    const [host, guest] = [hosts[hostChoice % hosts.length], guests[guestChoice % guests.length]];
    const nodes = graft(parse(guests[0]).find(guest.name));
    const result = edit(parse(hosts[0]), (draft) => {
      const wrapper = element("wrapper", {}, isCloned ? structuredClone(nodes) : nodes);
      findElement(draft, host.name).children.push(wrapper);
    });
    const { inScopeNamespaces } = result.find("wrapper").child(guest.name);
    const kept = inForce(guest.bound);
    expect(kept.map(([prefix]) => [prefix, inScopeNamespaces.get(prefix)])).toEqual(kept);
    const gained = [...inScopeNamespaces].filter(([prefix]) => !guest.bound.get(prefix));
    expect(gained.filter(([prefix, uri]) => !prefix || host.bound.get(prefix) !== uri)).toEqual([]);
  },
);
