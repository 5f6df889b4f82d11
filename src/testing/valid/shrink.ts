/** Simpler trees, the boldest first. Not all are valid, so the caller judges each. */
import { mapped, shorter, shorterText, withSimplerItem } from "../dice.js";
import { type Node, nodesIn, type Value, without } from "./tree.js";

export function* simplerTrees(root: Node): Generator<Node> {
  yield* atEachNode(root, fewerParts);
  yield* atEachNode(root, simplerValues);
  yield* simplerTogether(root);
}

function* atEachNode(node: Node, simpler: (node: Node) => Iterable<Node>): Generator<Node> {
  yield* simpler(node);
  yield* mapped(
    withSimplerItem(node.children, (child) => atEachNode(child, simpler)),
    (children) => ({ ...node, children }),
  );
}

function* fewerParts(node: Node): Generator<Node> {
  const { rule, form, children, attributes, optional, before } = node;
  const occurrences = [...new Set(children.flatMap((child) => child.optional))];
  for (const kept of shorter(occurrences)) {
    const dropped = occurrences.filter((occurrence) => !kept.includes(occurrence));
    yield { ...node, children: dropped.reduce(without, children) };
  }
  // A needed occurrence can go too, if a later one takes its place.
  for (const [at, child] of children.entries()) {
    if (child.optional.length === 0 && occurrences.length > 0) {
      yield { ...node, children: children.toSpliced(at, 1) };
    }
  }
  for (const inner of nodesIn(node)) {
    if (inner !== node && inner.rule === rule) yield { ...inner, optional, before };
  }
  yield* mapped(shorter(attributes), (fewer) => ({ ...node, attributes: fewer }));
  if (node.namesType && rule.own !== undefined) {
    const value = { ...node.value, texts: node.value.texts && rule.own.texts };
    yield {
      ...node,
      namesType: false,
      form: rule.own,
      value: form === rule.own ? node.value : value,
    };
  }
}

function simplerTexts({ text, texts }: Value): Iterable<string> {
  return texts === undefined ? shorterText(text) : texts.simpler(text);
}

function* simplerValues(node: Node): Generator<Node> {
  const { value } = node;
  yield* mapped(shorterText(node.before), (before) => ({ ...node, before }));
  yield* mapped(simplerTexts(value), (text) => ({ ...node, value: { ...value, text } }));
  yield* mapped(
    withSimplerItem(node.attributes, (attribute) =>
      mapped(simplerTexts(attribute), (text) => ({ ...attribute, text })),
    ),
    (attributes) => ({ ...node, attributes }),
  );
}

/** A key and its references can only change at once. */
function* simplerTogether(root: Node): Generator<Node> {
  const values = [...nodesIn(root)].flatMap(({ attributes, value }) => [...attributes, value]);
  const seen = new Set<string>();
  for (const value of new Map(
    values.filter(({ text }) => seen.size === seen.add(text).size).map((each) => [each.text, each]),
  ).values()) {
    const isSimplest = values.some(
      ({ text, texts }) => text === value.text && text === texts?.simplest,
    );
    for (const text of isSimplest ? [] : simplerTexts(value)) {
      const changed = <T extends Value>(each: T): T =>
        each.text === value.text ? { ...each, text } : each;
      const rewritten = (node: Node): Node => ({
        ...node,
        attributes: node.attributes.map(changed),
        value: changed(node.value),
        children: node.children.map(rewritten),
      });
      if (text.length < value.text.length) yield rewritten(root);
    }
  }
}
