import { hasSameTag } from "./commit.js";
import type { ElementNode, XmlDraft, XmlNode } from "./nodes.js";
import { elementOrigin, intactOrigin } from "./origin.js";

/**
 * One step of an edit: plain data that lasts and survives `structuredClone`. A path is the child
 * indexes that lead to an element. Until it is cloned, a patch keeps the buffers it came from
 * alive.
 */
export type Patch =
  | {
      /** Replaces a run of the children at `path`. */
      readonly op: "splice";
      /** Leads to the parent. It is empty for the top level. */
      readonly path: readonly number[];
      /** Where the run starts among the children. */
      readonly index: number;
      /** How many children the run has. */
      readonly deleteCount: number;
      /** What takes their place. */
      readonly nodes: readonly XmlNode[];
    }
  | ({
      /** Replaces the name and attributes of the element at `path`. */
      readonly op: "tag";
      /** Leads to the element itself. */
      readonly path: readonly number[];
    } & Readonly<Pick<ElementNode, "name" | "attributes">>);

/** A path as a chain, since a copy at each level would cost the square of the depth. */
interface Trail {
  readonly outer: Trail | undefined;
  readonly index: number;
}

function pathOf(trail: Trail | undefined): number[] {
  const path: number[] = [];
  for (let link = trail; link !== undefined; link = link.outer) path.push(link.index);
  return path.reverse();
}

/** Three views of the children of one element. */
interface Level {
  readonly trail: Trail | undefined;
  readonly before: readonly XmlNode[];
  /** What the recipe left, which tells what became of each old node. */
  readonly edited: readonly XmlNode[];
  /** The same as read back, with text joined and namespaces declared. Patches quote these. */
  readonly after: readonly XmlNode[];
}

/**
 * The patches from `before` to `after`, and back. immer's own would not do: they describe the
 * draft, whose indexes no longer hold once neighbouring texts have been joined.
 */
export function patchesBetween(
  before: readonly XmlNode[],
  edited: readonly XmlNode[],
  after: readonly XmlNode[],
): [Patch[], Patch[]] {
  const forward: Patch[] = [];
  const inverse: Patch[] = [];
  // A level's splices all come before anything inside it, so paths are those of the result.
  const levels: Level[] = [{ trail: undefined, before, edited, after }];
  for (let level = levels.pop(); level !== undefined; level = levels.pop()) {
    const { trail, before, after } = level;
    let path: readonly number[] | undefined;
    let [oldFrom, newFrom] = [0, 0];
    const spliceUpTo = (oldEnd: number, newEnd: number): void => {
      const [removed, added] = [before.slice(oldFrom, oldEnd), after.slice(newFrom, newEnd)];
      if (
        removed.length !== added.length ||
        removed.some((node, index) => !isSameLeaf(node, added[index]))
      ) {
        path ??= pathOf(trail);
        forward.push({
          op: "splice",
          path,
          index: newFrom,
          deleteCount: removed.length,
          nodes: added,
        });
        inverse.push({
          op: "splice",
          path,
          index: newFrom,
          deleteCount: added.length,
          nodes: removed,
        });
      }
      [oldFrom, newFrom] = [oldEnd + 1, newEnd + 1];
    };
    for (const { oldIndex, newIndex, changed } of survivors(level)) {
      spliceUpTo(oldIndex, newIndex);
      if (changed === undefined) continue;
      const [was, is] = [before[oldIndex] as ElementNode, after[newIndex] as ElementNode];
      const inner = { outer: trail, index: newIndex };
      if (!hasSameTag(was, changed)) {
        const tag = { op: "tag", path: pathOf(inner) } as const;
        forward.push({ ...tag, name: is.name, attributes: is.attributes });
        inverse.push({ ...tag, name: was.name, attributes: was.attributes });
      }
      if (was.children !== changed.children) {
        levels.push({
          trail: inner,
          before: was.children,
          edited: changed.children,
          after: is.children,
        });
      }
    }
    spliceUpTo(before.length, after.length);
  }
  return [forward, inverse.reverse()];
}

/** The old elements that are still here, in their old order and with their old declarations. */
function* survivors({
  before,
  edited,
  after,
}: Level): Generator<{ oldIndex: number; newIndex: number; changed: ElementNode | undefined }> {
  const oldIndexes = new Map(before.map((node, index) => [node, index]));
  const editedElements = edited.filter(isElement);
  const newIndexes = after.flatMap((node, index) => (isElement(node) ? [index] : []));
  // A buffer among the nodes brings elements of its own, and then the two lists cannot be paired.
  if (editedElements.length !== newIndexes.length) return;
  let last = -1;
  for (const [at, element] of editedElements.entries()) {
    const was = elementOrigin(element)?.node as ElementNode | undefined;
    const oldIndex = (was && oldIndexes.get(was)) ?? -1;
    const newIndex = newIndexes[at];
    if (
      was === undefined ||
      oldIndex <= last ||
      !declaresAlike(was, after[newIndex] as ElementNode)
    ) {
      continue;
    }
    last = oldIndex;
    yield {
      oldIndex,
      newIndex,
      changed: intactOrigin(element) === undefined ? element : undefined,
    };
  }
}

function isElement(node: XmlNode): node is ElementNode {
  return node.type === "element";
}

function declaresAlike(
  { namespaces: left }: ElementNode,
  { namespaces: right }: ElementNode,
): boolean {
  return (
    left.length === right.length &&
    left.every(({ prefix, uri }, at) => prefix === right[at].prefix && uri === right[at].uri)
  );
}

/** Whether two nodes that are not elements are the same. A typed value is a copy, so never is. */
function isSameLeaf(left: XmlNode, right: XmlNode): boolean {
  if (isElement(left) || left.type !== right.type) return false;
  const values = Object.values(right);
  return Object.values(left).every((value, at) => value === values[at]);
}

/** A list with a gap where it was last changed, so that splices in order cost one pass in all. */
class GapList {
  private readonly head: XmlNode[];
  /** What follows the gap, last first. */
  private readonly tail: XmlNode[] = [];

  constructor(nodes: readonly XmlNode[]) {
    this.head = [...nodes];
  }

  at(index: number): XmlNode | undefined {
    const { head, tail } = this;
    return index < head.length ? head[index] : tail[head.length + tail.length - 1 - index];
  }

  set(index: number, node: XmlNode): void {
    const { head, tail } = this;
    if (index < head.length) head[index] = node;
    else tail[head.length + tail.length - 1 - index] = node;
  }

  splice(index: number, deleteCount: number, nodes: readonly XmlNode[]): void {
    const { head, tail } = this;
    const areWhole = Number.isInteger(index) && Number.isInteger(deleteCount);
    if (!areWhole || index < 0 || deleteCount < 0) refusePatch();
    if (index + deleteCount > head.length + tail.length) refusePatch();
    if (deleteCount === nodes.length) {
      nodes.forEach((node, at) => this.set(index + at, node));
      return;
    }
    while (head.length > index) tail.push(head.pop() as XmlNode);
    while (head.length < index) head.push(tail.pop() as XmlNode);
    tail.length -= deleteCount;
    for (const node of nodes) head.push(node);
  }

  toArray(): XmlNode[] {
    return this.head.concat(this.tail.toReversed());
  }
}

/** Applies patches to copies of the nodes on their paths, and shares all the others. */
export function patched(nodes: readonly XmlNode[], patches: readonly Patch[]): XmlNode[] {
  const top: XmlDraft = { children: [] };
  const copies = new Map([[top, new GapList(nodes)]]);
  for (const patch of patches) {
    let parent = top;
    let children = copies.get(top) as GapList;
    for (const index of patch.path) {
      const node = children.at(index);
      if (node?.type !== "element") refusePatch();
      const copy = copies.has(node) ? node : { ...node };
      children.set(index, (parent = copy));
      children = copies.get(copy) ?? new GapList(copy.children);
      copies.set(copy, children);
    }
    if (patch.op === "splice") children.splice(patch.index, patch.deleteCount, patch.nodes);
    else {
      if ((patch.op as unknown) !== "tag" || parent === top) refusePatch();
      Object.assign(parent, { name: patch.name, attributes: patch.attributes });
    }
  }
  for (const [copy, children] of copies) copy.children = children.toArray();
  return top.children;
}

function refusePatch(): never {
  throw new RangeError("A patch does not fit this buffer");
}
