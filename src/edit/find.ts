import { current, type Draft, isDraft } from "immer";
import { requireString } from "../base/errors.js";
import { hasName } from "../infoset/names.js";
import { search } from "../store/navigate.js";
import type { ElementNode, XmlDraft, XmlNode } from "./nodes.js";
import { intactOrigin, type NodeOrigin } from "./origin.js";

/**
 * The first element with this name below a draft or one of its elements, ready to be changed. The
 * namespace defaults to any. Only the nodes on the way to it are built.
 */
export function findElement(
  parent: XmlDraft,
  localName: string,
  namespaceURI?: string,
): ElementNode | undefined {
  const { value: path } = pathsTo(parent, localName, namespaceURI).next();
  return path && follow(parent, path);
}

/** As `findElement`, for every such element, in document order. */
export function findElements(
  parent: XmlDraft,
  localName: string,
  namespaceURI?: string,
): ElementNode[] {
  return [...pathsTo(parent, localName, namespaceURI)].map((path) => follow(parent, path));
}

/** Removes the element that `findElement` would find. Returns whether there was one. */
export function removeElement(parent: XmlDraft, localName: string, namespaceURI?: string): boolean {
  const { value: path } = pathsTo(parent, localName, namespaceURI).next();
  if (path !== undefined) {
    follow(parent, path.slice(0, -1)).children.splice(path[path.length - 1], 1);
  }
  return path !== undefined;
}

/**
 * Removes every element that `findElements` would find, in one pass. Returns how many there were.
 */
export function removeElements(parent: XmlDraft, localName: string, namespaceURI?: string): number {
  const paths = [...pathsTo(parent, localName, namespaceURI)];
  const doomed = new Map<XmlDraft, Set<number>>();
  for (const path of paths) {
    const holder = follow(parent, path.slice(0, -1));
    doomed.set(holder, (doomed.get(holder) ?? new Set<number>()).add(path[path.length - 1]));
  }
  for (const [holder, indexes] of doomed) {
    holder.children = holder.children.filter((_, index) => !indexes.has(index));
  }
  return paths.length;
}

function follow(parent: XmlDraft, path: readonly number[]): ElementNode {
  return path.reduce((node, index) => node.children[index] as ElementNode, parent as ElementNode);
}

/** Looks at plain nodes, since reading through a draft would make a proxy for each. */
function* pathsTo(
  parent: XmlDraft,
  localName: string,
  namespaceURI: string | undefined,
): Generator<number[], undefined> {
  requireString(localName, "A local name");
  const levels: (readonly XmlNode[])[] = [
    (isDraft(parent) ? current<XmlDraft>(parent as Draft<XmlDraft>) : parent).children,
  ];
  const path = [-1];
  while (levels.length > 0) {
    const depth = levels.length - 1;
    const node = levels[depth].at(++path[depth]);
    if (node === undefined) {
      levels.pop();
      path.pop();
    } else if (node.type === "element") {
      const origin = intactOrigin(node);
      if (origin !== undefined) {
        for (const { start } of search(origin, localName, namespaceURI)) {
          yield [...path, ...pathWithin(node, start)];
        }
        continue;
      }
      if (hasName(node.name, localName, namespaceURI)) yield [...path];
      levels.push(node.children);
      path.push(-1);
    }
  }
}

/** The path from an intact element down to the one that starts at `position` of the same store. */
function pathWithin(top: ElementNode, position: number): number[] {
  const startOf = (node: XmlNode): number => (intactOrigin(node) as NodeOrigin).start;
  const path: number[] = [];
  for (let node = top; startOf(node) !== position;) {
    const { children } = node;
    let low = 0;
    for (let high = children.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (startOf(children[middle]) <= position) low = middle;
      else high = middle - 1;
    }
    path.push(low);
    node = children[low] as ElementNode;
  }
  return path;
}
