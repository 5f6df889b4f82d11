/** Shrinks what choices.ts rolls: first by dropping whole parts, and only then within them. */
import type fc from "fast-check";
import type { TypedValue } from "../infoset/typed-value.js";
import {
  type AttributeChoice,
  type Choice,
  type DocumentChoice,
  type ElementChoice,
  type NameChoice,
  TYPED_VALUES,
} from "./choices.js";
import { mapped, shorter, shorterText, withSimplerItem } from "./dice.js";
import type { Words } from "./values.js";

const SIMPLEST_URI = "urn:a";

export class Simplifier {
  private readonly words: Words;

  constructor(words: Words) {
    this.words = words;
  }

  *document(document: DocumentChoice): Generator<DocumentChoice> {
    const { before, root, after, declarations } = document;
    yield* mapped(shorter(before), (before) => ({ ...document, before }));
    yield* mapped(shorter(after), (after) => ({ ...document, after }));
    yield* mapped(shorter(declarations), (declarations) => ({ ...document, declarations }));
    yield* mapped(this.tree(root), (root) => ({ ...document, root }));
    yield* mapped(this.inside(before), (before) => ({ ...document, before }));
    yield* mapped(this.inside(after), (after) => ({ ...document, after }));
  }

  *content(nodes: readonly Choice[]): Generator<readonly Choice[]> {
    yield* shorter(nodes);
    yield* this.inside(nodes);
  }

  *tree(element: ElementChoice): Generator<ElementChoice> {
    const { name, namespaces, attributes, children } = element;
    for (const child of children) {
      if (child.type !== "element") continue;
      yield child;
      if (namespaces.length > 0) {
        yield { ...child, namespaces: [...namespaces, ...child.namespaces] };
      }
    }
    yield* mapped(shorter(children), (children) => ({ ...element, children }));
    yield* mapped(shorter(attributes), (attributes) => ({ ...element, attributes }));
    yield* mapped(shorter(namespaces), (namespaces) => ({ ...element, namespaces }));
    yield* mapped(this.inside(children), (children) => ({ ...element, children }));
    yield* mapped(this.name(name), (name) => ({ ...element, name }));
    yield* mapped(
      withSimplerItem(attributes, (attribute) => this.attribute(attribute)),
      (attributes) => ({ ...element, attributes }),
    );
    yield* mapped(withSimplerItem(namespaces, simplerDeclarations), (namespaces) => ({
      ...element,
      namespaces,
    }));
  }

  private *inside(nodes: readonly Choice[]): Generator<readonly Choice[]> {
    // Siblings that are equal may have to stay so.
    for (const node of new Set(nodes.filter((one, at) => nodes.indexOf(one) < at))) {
      yield* mapped(this.node(node), (simpler) =>
        nodes.map((one) => (one === node ? simpler : one)),
      );
    }
    yield* withSimplerItem(nodes, (node) => this.node(node));
  }

  private *node(node: Choice): Generator<Choice> {
    if (node.type === "element") yield* this.tree(node);
    else if (node.type === "typedValue") {
      yield* mapped(simplerTyped(node.value), (value) => ({ ...node, value }));
    } else yield* mapped(shorterText(node.value), (value) => ({ ...node, value }));
    if (node.type === "processingInstruction") {
      yield* mapped(this.words.simplerNames(node.target), (target) => ({ ...node, target }));
    }
  }

  private *name([localName, prefix]: NameChoice): Generator<NameChoice> {
    for (let lower = 0; lower < prefix; lower++) yield [localName, lower];
    for (const simpler of this.words.simplerNames(localName)) yield [simpler, prefix];
  }

  private *attribute([name, value]: AttributeChoice): Generator<AttributeChoice> {
    const values = typeof value === "string" ? shorterText(value) : ["", ...simplerTyped(value)];
    for (const simpler of values) yield [name, simpler];
    for (const simpler of this.name(name)) yield [simpler, value];
  }
}

function simplerTyped({ value, context }: fc.Value<TypedValue>): Iterable<fc.Value<TypedValue>> {
  return TYPED_VALUES.shrink(value, context);
}

function* simplerDeclarations([prefix, uri]: readonly [string, string]): Generator<
  [string, string]
> {
  if (uri !== SIMPLEST_URI && uri !== "") yield [prefix, SIMPLEST_URI];
  if (prefix.length > 1) yield ["p", uri];
}
