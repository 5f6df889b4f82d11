/** A document while it is grown, mended and shrunk. */
import { itemsIn } from "../../base/strings.js";
import { Assembler } from "../../buffer/assembler.js";
import { bufferOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { isNcName, isQualifiedName } from "../../infoset/characters.js";
import { checkedInfo } from "../../infoset/items.js";
import { type ExpandedName, type QName, qualify, splitName } from "../../infoset/names.js";
import { INSTANCE_NAMESPACE } from "../../xs/instance.js";
import type { ElementRule, Form } from "./grammar.js";
import type { Prefixes } from "./prefixes.js";
import type { Texts } from "./texts.js";

export interface Value {
  text: string;
  /** Undefined if any text will do, or none was given. */
  readonly texts: Texts | undefined;
}

export interface AttributeNode extends Value {
  readonly name: ExpandedName;
}

/** A way to make an element wrong. */
export interface Slip {
  /** What is done, as the end of a sentence that starts with the element's path. */
  readonly reason: string;
  /** What stands in the element's place. */
  readonly apply: (node: Node) => Node[];
}

export interface Node {
  readonly rule: ElementRule;
  readonly name: ExpandedName;
  readonly form: Form;
  readonly namesType: boolean;
  readonly isNil: boolean;
  attributes: AttributeNode[];
  /** Its text, which comes after its children. */
  value: Value;
  children: Node[];
  /** The text before it, in mixed content. */
  readonly before: string;
  /** Each stands for an occurrence, of it or of a group around it, that can be left out. The innermost is last. */
  readonly optional: readonly object[];
  readonly slip?: Slip;
}

export function* nodesIn(root: Node): Generator<Node> {
  const pending = [root];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    yield node;
    for (const child of node.children.toReversed()) pending.push(child);
  }
}

export function valuesOf({ attributes, value }: Node): Value[] {
  return [...attributes, value];
}

export function without(children: readonly Node[], occurrence: object): Node[] {
  return children.filter(({ optional }) => !optional.includes(occurrence));
}

/** `prefersDefault`: the root's namespace is to be the default one, if no name needs there to be none. */
export function built(root: Node, prefixes: Prefixes, prefersDefault: boolean): XmlBuffer {
  const nodes = [...nodesIn(root)];
  const values = nodes.flatMap(valuesOf);
  const names = nodes.flatMap(({ name, form, namesType }) =>
    namesType && form.name ? [name, form.name] : [name],
  );
  const needsNone =
    names.some(({ namespaceURI }) => namespaceURI === "") ||
    values.some(({ texts }) => texts?.holdsNames);
  const defaultUri =
    prefersDefault && !needsNone && prefixes.prefixFor(root.name.namespaceURI) !== "xml"
      ? root.name.namespaceURI
      : "";
  const used = new Set<string>();
  const spelled = (
    { namespaceURI, localName }: ExpandedName,
    isAttribute: boolean = false,
  ): QName => {
    const prefix =
      namespaceURI === defaultUri && !isAttribute ? "" : prefixes.prefixFor(namespaceURI);
    used.add(prefix);
    return { namespaceURI, prefix, localName, qualifiedName: qualify(prefix, localName) };
  };
  const attributesOf = ({
    attributes,
    form,
    namesType,
    isNil,
  }: Node): { name: QName; value: string; flags: number }[] =>
    [
      ...(namesType && form.name
        ? [
            {
              name: { namespaceURI: INSTANCE_NAMESPACE, localName: "type" },
              text: spelled(form.name).qualifiedName,
            },
          ]
        : []),
      ...(isNil
        ? [{ name: { namespaceURI: INSTANCE_NAMESPACE, localName: "nil" }, text: "true" }]
        : []),
      ...attributes,
    ].map(({ name, text }) => ({ name: spelled(name, true), value: text, flags: 0 }));
  const tags = new Map(
    nodes.map((node) => [node, { name: spelled(node.name), attributes: attributesOf(node) }]),
  );
  const entities = new Set<string>();
  for (const { text, texts } of values) {
    if (texts?.holdsNames === true) {
      for (const item of [...itemsIn(text)].filter(isQualifiedName)) used.add(splitName(item)[0]);
    }
    if (texts?.type.hasNames !== true) continue;
    texts.type.forEachName(
      text,
      prefixes,
      (naming, name) => naming === "ENTITY" && isNcName(name) && entities.add(name),
    );
  }

  const assembler = new Assembler({ info: checkedInfo({}), systemId: undefined });
  if (entities.size > 0) {
    declareEntities(assembler, spelled(root.name).qualifiedName, [...entities]);
  }
  if (defaultUri !== "") assembler.namespace("", defaultUri);
  for (const prefix of used) {
    if (!["", "xml", "xmlns"].includes(prefix)) {
      assembler.namespace(prefix, prefixes.lookupNamespaceURI(prefix) ?? "");
    }
  }
  const write = (node: Node): void => {
    const { name, attributes } = tags.get(node) as NonNullable<ReturnType<typeof tags.get>>;
    assembler.text(node.before);
    assembler.start(name, attributes);
    node.children.forEach(write);
    assembler.text(node.value.text);
    assembler.end();
  };
  write(root);
  return bufferOf(assembler.finish("document"));
}

function declareEntities(assembler: Assembler, root: string, names: readonly string[]): void {
  const source = { publicId: undefined, systemId: "urn:example:data" };
  const entities = names.map((name) => `<!ENTITY ${name} SYSTEM "${source.systemId}" NDATA data>`);
  assembler.doctype({
    name: root,
    internalSubset: `<!NOTATION data SYSTEM "${source.systemId}">${entities.join("")}`,
    notations: [{ ...source, name: "data" }],
    unparsedEntities: names.map((name) => ({ ...source, name, notation: "data" })),
  });
}
