import { type FoundNode, TARGET, type Target } from "../buffer/target.js";
import { showContent } from "../buffer/visible.js";
import { bufferOf, isBuffer, rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import type { QName } from "../infoset/names.js";
import { isStart } from "../store/records.js";
import { Kind } from "./syntax.js";
import { NO_NODE, Tree } from "./tree.js";
import type { NodeRun, NodeSet } from "./values.js";

/** A node that a query found. It is valid for good, and keeps its buffer alive. */
export interface XPathNode extends FoundNode {
  /** Which of XPath's seven kinds of node it is. */
  readonly type:
    | "document"
    | "element"
    | "attribute"
    | "namespace"
    | "text"
    | "comment"
    | "processingInstruction";
  /** For an instruction its target, and for a namespace its prefix, as the local name. */
  readonly name: QName | undefined;
  /** The string-value: for an element, all the text inside it. */
  readonly value: string;
  /** Undefined for the document, which for a mark lies just above its element. */
  readonly parent: XPathNode | undefined;
  /**
   * The node as a buffer, which copies nothing. Text, a comment or an instruction gives a forest; an
   * attribute or a namespace gives its element.
   */
  mark(): XmlBuffer;
}

const TYPES: ReadonlyMap<Kind, XPathNode["type"]> = new Map([
  [Kind.Document, "document"],
  [Kind.Element, "element"],
  [Kind.Attribute, "attribute"],
  [Kind.Namespace, "namespace"],
  [Kind.Text, "text"],
  [Kind.Comment, "comment"],
  [Kind.Instruction, "processingInstruction"],
] as const);

function stringValue(this: TreeNode): string {
  const { tree, nodes } = TreeNode.runOf(this);
  return tree.valueOf(nodes[0]);
}

export class TreeNode implements XPathNode {
  readonly type: XPathNode["type"];
  readonly name: QName | undefined;
  declare readonly value: string;
  readonly #tree: Tree;
  readonly #node: number;

  constructor(tree: Tree, node: number) {
    const kind = tree.kindOf(node);
    this.#tree = tree;
    this.#node = node;
    this.type = TYPES.get(kind) as XPathNode["type"];
    this.name = tree.nameOf(node, kind);
    // An attribute's value is at hand. Others can be long, or unknown, so they wait to be asked for.
    if (kind === Kind.Attribute) this.value = tree.valueOf(node);
    else showContent(this, "value", stringValue);
  }

  static runOf(node: TreeNode): NodeRun {
    return { tree: node.#tree, nodes: [node.#node] };
  }

  get parent(): XPathNode | undefined {
    const parent = this.#tree.parentOf(this.#node);
    return parent === NO_NODE ? undefined : new TreeNode(this.#tree, parent);
  }

  mark(): XmlBuffer {
    return markOf(this.#tree, Math.floor(this.#node));
  }

  [TARGET](): Target {
    const tree = this.#tree;
    const { store } = tree;
    if (this.type === "document" || this.type === "namespace") {
      throw new TypeError(`An edit cannot act on a ${this.type} node: select an element`);
    }
    const position = Math.floor(this.#node);
    if (this.type === "attribute") return { store, position, attribute: this.name };
    return { store, position, textEnd: this.type === "text" ? tree.after(position) : undefined };
  }
}

export function markOf(tree: Tree, node: number): XmlBuffer {
  if (node === tree.root) return bufferOf(tree.range);
  const kind = isStart(tree.opAt(node)) ? "element" : "forest";
  return bufferOf({
    kind,
    store: tree.store,
    start: node,
    end: tree.after(node),
    scope: tree.scopeAround(node),
  });
}

export function nodesIn(set: NodeSet): XPathNode[] {
  const found: XPathNode[] = [];
  for (const { tree, nodes } of set) for (const node of nodes) found.push(new TreeNode(tree, node));
  return found;
}

/** The node that a buffer or an `XPathNode` stands for. */
export function runOf(item: unknown): NodeRun {
  if (item instanceof TreeNode) return TreeNode.runOf(item);
  if (!isBuffer(item)) throw new TypeError("Expected an XmlBuffer or an XPathNode");
  const tree = new Tree(rangeOf(item));
  return { tree, nodes: [tree.top] };
}
