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
      readonly path: readonly number[];
      readonly index: number;
      readonly deleteCount: number;
      readonly nodes: readonly XmlNode[];
    }
  | ({
      /** Replaces the name and attributes of the element at `path`. */
      readonly op: "tag";
      readonly path: readonly number[];
    } & Readonly<Pick<ElementNode, "name" | "attributes">>);

/** Three views of the children of one element. */
interface Level {
  readonly path: readonly number[];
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
  const levels: Level[] = [{ path: [], before, edited, after }];
  for (let level = levels.pop(); level !== undefined; level = levels.pop()) {
    const { path, before, after } = level;
    let [oldFrom, newFrom] = [0, 0];
    const spliceUpTo = (oldEnd: number, newEnd: number): void => {
      const [removed, added] = [before.slice(oldFrom, oldEnd), after.slice(newFrom, newEnd)];
      if (
        removed.length !== added.length ||
        removed.some((node, index) => !isSameLeaf(node, added[index]))
      ) {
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
      const inner = [...path, newIndex];
      if (!hasSameTag(was, changed)) {
        forward.push({ op: "tag", path: inner, name: is.name, attributes: is.attributes });
        inverse.push({ op: "tag", path: inner, name: was.name, attributes: was.attributes });
      }
      if (was.children !== changed.children) {
        levels.push({
          path: inner,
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

/** Applies patches to copies of the nodes on their paths, and shares all the others. */
export function patched(nodes: readonly XmlNode[], patches: readonly Patch[]): XmlNode[] {
  const top: XmlDraft = { children: [...nodes] };
  const copies = new Set<XmlNode>();
  for (const patch of patches) {
    let parent = top;
    for (const index of patch.path) {
      const node = parent.children[index] as XmlNode | undefined;
      if (node?.type !== "element") refusePatch();
      const copy = copies.has(node) ? node : { ...node, children: [...node.children] };
      copies.add(copy);
      parent = parent.children[index] = copy;
    }
    if (patch.op === "splice") {
      const { index, deleteCount } = patch;
      const { children } = parent;
      if (!(index >= 0 && deleteCount >= 0 && index + deleteCount <= children.length)) {
        refusePatch();
      }
      if (deleteCount === patch.nodes.length) {
        patch.nodes.forEach((node, at) => (children[index + at] = node));
      } else {
        parent.children = children
          .slice(0, index)
          .concat(patch.nodes, children.slice(index + deleteCount));
      }
    } else {
      if ((patch.op as unknown) !== "tag" || parent === top) refusePatch();
      Object.assign(parent, { name: patch.name, attributes: patch.attributes });
    }
  }
  return top.children;
}

function refusePatch(): never {
  throw new RangeError("A patch does not fit this buffer");
}
