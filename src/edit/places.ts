/** Finds what a mark or an XPath node stands for in a draft that may have changed since. */

import { isDraft, original } from "immer";
import type { Target } from "../buffer/target.js";
import type { Range } from "../store/store.js";
import { peek, Watch } from "./drafts.js";
import type { ElementNode, XmlDraft, XmlNode } from "./nodes.js";
import { intactOrigin, type NodeOrigin } from "./origin.js";

/** An edit whose recipe is running. */
export interface OpenEdit {
  readonly range: Range;
  readonly nodes: readonly XmlNode[];
  readonly draft: XmlDraft;
}

/** Recipes are synchronous, so those under way form a stack. */
const openEdits: OpenEdit[] = [];
let isSweepDue = false;

const STEPS_WITHOUT_NOTES = 8;

/** Returns how many edits were open before this one. */
export function openEdit(edit: OpenEdit): number {
  // A time-out skips `finally`. No recipe outlasts its task, so what is open after that is stale.
  if (!isSweepDue) {
    queueMicrotask(() => {
      closeEdits(0);
      isSweepDue = false;
    });
    isSweepDue = true;
  }
  if (openEdits.length === 0) steps = 0;
  return openEdits.push(edit) - 1;
}

/** How many searches and removals the open edits have made. */
let steps = 0;

/** Counts a step, and says whether there have been so many that keeping notes repays itself. */
export function isBusyEdit(): boolean {
  return ++steps > STEPS_WITHOUT_NOTES;
}

/** Closes all but the outermost `count`. */
export function closeEdits(count: number): void {
  openEdits.length = count;
}

export interface ChildPlace {
  readonly holder: XmlDraft;
  readonly index: number;
}

export function editOf({ store, position }: Target): OpenEdit {
  const edit = openEdits.findLast(
    ({ range }) => range.store === store && range.start <= position && position < range.end,
  );
  if (edit !== undefined) return edit;
  throw new TypeError("This mark or node is not from the buffer that is being edited");
}

/**
 * Where a target is below `top`: nowhere if it has been removed, and for text perhaps severally.
 * The places hold within the `withHoles` that this is called in.
 */
export function placesOf(top: XmlDraft, target: Target): ChildPlace[] {
  const edit = editOf(target);
  const lineage: Step[] = [];
  let siblings = edit.nodes;
  for (;;) {
    const index = indexAt(siblings, target.position);
    lineage.push({ node: siblings[index], index });
    if (startOf(siblings[index]) === target.position) break;
    siblings = (siblings[index] as ElementNode).children;
  }
  const last = lineage.splice(-1);
  for (let index = last[0].index + 1; index < siblings.length; index++) {
    if (startOf(siblings[index]) >= (target.textEnd ?? 0)) break;
    last.push({ node: siblings[index], index });
  }
  const first = lineage.findIndex(({ node }) => node === baseOf(top)) + 1;
  const mayHaveMoved = !Watch.hasSeenNoMove(top);
  let holder: XmlDraft | undefined = top;
  for (const step of lineage.slice(first)) {
    const place: ChildPlace | undefined = holder && placeIn(holder, step, mayHaveMoved);
    holder = place?.holder.children[place.index] as ElementNode | undefined;
  }
  return last.flatMap(
    (step) =>
      (holder && placeIn(holder, step, mayHaveMoved)) ??
      (mayHaveMoved ? movedPlace(top, step) : undefined) ??
      [],
  );
}

/** A node as it was read, and where it stood among its siblings. */
interface Step {
  readonly node: XmlNode;
  readonly index: number;
}

function startOf(node: XmlNode): number {
  return (intactOrigin(node) as NodeOrigin).start;
}

function baseOf(node: object): unknown {
  return isDraft(node) ? original(node) : node;
}

/** The last of these nodes that starts at `position` or before. */
function indexAt(nodes: readonly XmlNode[], position: number): number {
  let low = 0;
  for (let high = nodes.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (startOf(nodes[middle]) <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Looks outwards from where the node used to be. */
function placeIn(
  holder: XmlDraft,
  { node, index: former }: Step,
  mayHaveMoved: boolean,
): ChildPlace | undefined {
  const { children } = holder;
  const { length } = children;
  const furthest = mayHaveMoved ? Math.max(former, length - 1 - former) : 0;
  for (let distance = 0; distance <= furthest; distance++) {
    for (const index of [former - distance, former + distance]) {
      if (index >= 0 && index < length && baseOf(children[index]) === node) {
        return { holder, index };
      }
    }
  }
  return undefined;
}

/** Whatever was moved was put into something that has changed, so only that is searched. */
function movedPlace(top: XmlDraft, step: Step): ChildPlace | undefined {
  const holders = [top];
  for (let holder = holders.pop(); holder !== undefined; holder = holders.pop()) {
    const place = placeIn(holder, step, true);
    if (place !== undefined) return place;
    for (const child of holder.children) {
      if (child.type !== "element") continue;
      const origin = intactOrigin(peek(child));
      const start = startOf(step.node);
      if (origin === undefined || (origin.start < start && start < origin.end)) holders.push(child);
    }
  }
  return undefined;
}
