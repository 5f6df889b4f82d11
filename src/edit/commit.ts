import { isUnplaced, refuse } from "../base/errors.js";
import { TextMap } from "../base/text-map.js";
import { Assembler } from "../buffer/assembler.js";
import type { AttributeEntry } from "../buffer/start-tag.js";
import { isBuffer, rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { isXml11 } from "../infoset/items.js";
import { type Binding, declarationName, internBinding } from "../infoset/names.js";
import { type NamespaceMap, pairsOf } from "../infoset/namespaces.js";
import { Scope } from "../infoset/scope.js";
import { copyEvents } from "../store/copy.js";
import { Cursor } from "../store/cursor.js";
import { fitsDocument, rootOf } from "../store/navigate.js";
import { originOf } from "../store/outer-attributes.js";
import { StoreWriter } from "../store/store-writer.js";
import { endOfElement, type Range, type Store } from "../store/store.js";
import { requireItem } from "./drafts.js";
import { nameToWrite } from "./helpers.js";
import { HOLE } from "./holes.js";
import type { AttributeNode, ElementNode, NamespaceNode, XmlNode } from "./nodes.js";
import { elementOrigin, intactOrigin, type NodeOrigin } from "./origin.js";
import { realScope, renamedUri, type ScopeNotes } from "./scope-notes.js";

/** Writes the nodes that replace the content of `base`. */
export function commit(base: Range, nodes: readonly XmlNode[]): Range {
  checkList(nodes, "children");
  const doctypeAt = nodes.findLastIndex((node) => node.type === "doctype");
  const isMisplaced = nodes
    .slice(0, Math.max(doctypeAt, 0))
    .some(
      (node) => node !== HOLE && node.type !== "comment" && node.type !== "processingInstruction",
    );
  if (doctypeAt >= 0 && (base.kind !== "document" || isMisplaced)) {
    refuse("invalid-structure", "A DOCTYPE is allowed once, before a document's root element");
  }
  const assembler = new Assembler(
    originOf(base),
    stillInherited(base.scope, nodes),
    new StoreWriter(true),
  );
  new TreeWriter(assembler).write(nodes);
  const result = assembler.finish(base.kind === "document" ? "document" : "forest");
  if (base.kind !== "element" || !fitsDocument(result)) return result;
  // A mark stays a mark for as long as it is one element with nothing beside it.
  const root = rootOf(result);
  return root.start === result.start && root.end === result.end ? root : result;
}

/** A mark's scope, less the prefixes that its top elements have disowned. */
function stillInherited(scope: Scope | undefined, nodes: readonly XmlNode[]): Scope | undefined {
  const disowned = new Set(nodes.flatMap((node) => (node as ScopeNotes).disowned ?? []));
  if (disowned.size === 0) return scope;
  return Scope.extend(
    undefined,
    Scope.inForce(scope).filter(({ qname }) => !disowned.has(qname.prefix)),
  );
}

interface Frame {
  readonly element: ElementNode | undefined;
  readonly nodes: readonly XmlNode[];
  next: number;
  /** Set if the start tag was copied from there, so that the end tag can be too. */
  readonly copiedFrom: NodeOrigin | undefined;
  /** A scope whose content is known to need no declarations here. Null until one is. */
  fittingScope: Scope | undefined | null;
  /** Prefixes that content here is not to declare merely because it once had them. */
  readonly disowned: readonly string[];
}

/** Copies what is intact as ranges, joining neighbours, and writes the rest with every check. */
class TreeWriter {
  private readonly assembler: Assembler;
  private readonly frames: Frame[] = [];
  private readonly open: Set<ElementNode | undefined> = new Set();
  // The range that is waiting to be copied.
  private store: Store | undefined = undefined;
  private start: number = 0;
  private end: number = 0;

  constructor(assembler: Assembler) {
    this.assembler = assembler;
  }

  write(nodes: readonly XmlNode[]): void {
    const { frames } = this;
    frames.push({
      element: undefined,
      nodes,
      next: 0,
      copiedFrom: undefined,
      fittingScope: null,
      disowned: [],
    });
    for (let frame = frames.at(-1); frame !== undefined; frame = frames.at(-1)) {
      if (frame.next < frame.nodes.length) this.writeNode(frame.nodes[frame.next++], frame);
      else this.close(frame);
    }
    this.flush();
  }

  private writeNode(node: XmlNode, frame: Frame): void {
    if (node === HOLE) return;
    const origin = intactOrigin(node);
    const isNestedDoctype =
      origin !== undefined && node.type === "doctype" && frame.element !== undefined;
    if (origin === undefined || isNestedDoctype) this.writeChanged(node, frame);
    else if (this.fits(origin, frame)) this.copy(origin.store, origin.start, origin.end);
    else if (node.type === "element" && frame.disowned.length === 0) this.flush().append(origin);
    else this.writeChanged(node, frame);
  }

  /** Whether events from this origin mean the same here as they did there. */
  private fits({ store, scope, kind }: NodeOrigin, frame: Frame): boolean {
    if (
      store.info !== this.assembler.info &&
      isXml11(store.info) !== isXml11(this.assembler.info)
    ) {
      return false;
    }
    if (kind !== "element" || scope === frame.fittingScope) return true;
    if (this.assembler.missingBindings(scope).length > 0) return false;
    frame.fittingScope = scope;
    return true;
  }

  private writeChanged(node: XmlNode, frame: Frame): void {
    if (node.type === "element") this.openElement(node, frame);
    else writeLeaf(node, this.flush());
  }

  private openElement(element: ElementNode, frame: Frame): void {
    const { children = [] } = element as Partial<ElementNode>;
    checkList(children, "children");
    if (this.open.has(element)) refuse("invalid-structure", "An element cannot contain itself");
    this.open.add(element);
    const origin = elementOrigin(element);
    const disowned = this.disownedBy(element, origin, frame);
    const isCopied =
      origin !== undefined &&
      hasSameTag(element, origin.node as ElementNode) &&
      this.fits(origin, frame);
    if (isCopied) {
      const tag = Cursor.on(origin.store, origin.start);
      this.copy(origin.store, origin.start, tag.nextPosition);
      this.assembler.enter(tag.name, tag.bindings);
    } else {
      this.writeTag(element, this.tagEntries(element, origin, disowned));
    }
    this.frames.push({
      element,
      nodes: children,
      next: 0,
      copiedFrom: isCopied ? origin : undefined,
      fittingScope: null,
      disowned,
    });
  }

  private writeTag({ name }: ElementNode, entries: readonly AttributeEntry[]): void {
    try {
      this.flush().start(nameToWrite(name), entries);
    } catch (error) {
      if (!isUnplaced(error) || !error.reason.includes("claims the namespace")) throw error;
      refuse(error.code, `${error.reason}. To change a namespace, use renameNamespace`);
    }
  }

  private disownedBy(
    { namespaces, disowned = [] }: ElementNode & ScopeNotes,
    origin: NodeOrigin | undefined,
    frame: Frame,
  ): readonly string[] {
    // Giving an empty list to an element that declared nothing can only mean: let it stay so.
    const declared = (origin?.node as ElementNode | undefined)?.namespaces;
    const isEmptied = declared?.length === 0 && namespaces !== declared && isEmptyList(namespaces);
    const lost =
      isEmptied && hasStayed(origin, frame) ? this.assembler.missingBindings(origin.scope) : [];
    if (disowned.length + lost.length === 0) return frame.disowned;
    return [...new Set([...frame.disowned, ...disowned, ...lost.map(({ qname }) => qname.prefix)])];
  }

  /** The element's declarations, those it inherited where it came from, and its attributes. */
  private tagEntries(
    element: ElementNode & ScopeNotes,
    origin: NodeOrigin | undefined,
    disowned: readonly string[],
  ): AttributeEntry[] {
    const { attributes = [], namespaces = [], name } = element as Partial<ElementNode>;
    checkList(attributes, "attributes");
    const declared = new TextMap<string>();
    for (const { qname } of this.lostBindings(element, origin, disowned)) {
      const isRebound = qname.prefix === name?.prefix && qname.namespaceURI !== name.namespaceURI;
      if (!isRebound) declared.set(qname.prefix, qname.namespaceURI);
    }
    const flags = origin && flagsOf(origin);
    const own = declarationsIn(namespaces);
    for (const [prefix] of own) declared.delete(prefix);
    return [
      ...[...declared, ...own].map(([prefix, uri]) => ({
        name: declarationName(prefix),
        value: uri,
        flags: 0,
      })),
      ...attributes.map((attribute) => ({
        name: nameToWrite(attribute.name),
        value: attribute.value,
        flags: flags?.get(attribute) ?? 0,
      })),
    ];
  }

  /** What an element inherited where it came from, still wants, and would not inherit here. */
  private lostBindings(
    { inherited, renamed }: ScopeNotes,
    origin: NodeOrigin | undefined,
    disowned: readonly string[],
  ): readonly Binding[] {
    const { assembler } = this;
    const former = origin ?? (inherited && { scope: realScope(inherited) });
    if (former === undefined) return [];
    const lost = assembler.missingBindings(former.scope).flatMap((binding) => {
      const { prefix, namespaceURI } = binding.qname;
      if (disowned.includes(prefix)) return [];
      if (renamed === undefined) return binding;
      const uri = renamedUri(prefix, namespaceURI, renamed);
      return uri === undefined || uri === assembler.lookup(prefix)
        ? []
        : internBinding(prefix, uri);
    });
    return assembler.inProportion(lost, undefined);
  }

  private close({ element, copiedFrom }: Frame): void {
    this.frames.pop();
    this.open.delete(element);
    if (copiedFrom !== undefined) {
      this.copy(copiedFrom.store, endOfElement(copiedFrom.store, copiedFrom.start), copiedFrom.end);
      this.assembler.leave();
    } else if (element !== undefined) {
      this.flush().end();
    }
  }

  private copy(store: Store, start: number, end: number): void {
    if (store !== this.store || start !== this.end) {
      this.flush();
      this.store = store;
      this.start = start;
    }
    this.end = end;
  }

  /** Copies the waiting range, after which the assembler can be written to. */
  private flush(): Assembler {
    if (this.store !== undefined) {
      copyEvents(this.assembler.writer, this.store, this.start, this.end);
    }
    this.store = undefined;
    return this.assembler;
  }
}

/** From JavaScript, a buffer can stand among the nodes as if it had been grafted. */
function writeLeaf(node: Exclude<XmlNode, ElementNode> | XmlBuffer, assembler: Assembler): void {
  if (isBuffer(node)) assembler.append(rangeOf(node));
  else if (node.type === "text") assembler.text(node.value);
  else if (node.type === "cdata") assembler.cdata(node.value);
  else if (node.type === "comment") assembler.comment(node.value);
  else if (node.type === "typedValue") assembler.typedValue(node.value);
  else if (node.type === "processingInstruction") assembler.instruction(node.target, node.data);
  else if (node.type === "entityReference") assembler.reference(node.reference);
  else if ((node.type as unknown) === "doctype") assembler.doctype(node.doctype);
  else {
    throw new TypeError(
      "A child must be one node with a known type: spread a list, as in push(...graft(buffer))",
    );
  }
}

function isEmptyList(list: unknown): boolean {
  return Array.isArray(list) && list.length === 0;
}

/** Whether an element is still the child of what was its parent. */
function hasStayed(origin: NodeOrigin | undefined, { element }: Frame): origin is NodeOrigin {
  const first = intactOrigin((element && elementOrigin(element))?.children?.[0]);
  return origin !== undefined && origin.store === first?.store && origin.scope === first.scope;
}

export function hasSameTag(left: ElementNode, right: ElementNode): boolean {
  return (
    left.name === right.name &&
    left.attributes === right.attributes &&
    left.namespaces === right.namespaces
  );
}

/** What a DTD said of each original attribute, which holds for as long as it is left alone. */
function flagsOf({ store, start, node }: NodeOrigin): Map<AttributeNode, number> {
  const tag = Cursor.on(store, start);
  return new Map(
    (node as ElementNode).attributes.map((attribute, index) => [
      attribute,
      tag.attributeFlags(index),
    ]),
  );
}

/** From JavaScript, a map or an object is as natural as the list. */
function declarationsIn(
  namespaces: readonly NamespaceNode[] | NamespaceMap,
): (readonly [string, string])[] {
  if (!Array.isArray(namespaces)) return [...pairsOf(namespaces as NamespaceMap)];
  checkList(namespaces, "namespaces");
  return (namespaces as readonly NamespaceNode[]).map(({ prefix, uri }) => [prefix, uri]);
}

function checkList(list: unknown, what: string): void {
  if (!Array.isArray(list)) throw new TypeError(`${what} must be an array`);
  for (const item of list) requireItem(item as object | undefined);
}
