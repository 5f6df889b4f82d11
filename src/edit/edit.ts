import { Immer } from "immer";
import { bufferOf, isBuffer, rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { isThenable } from "../infoset/handler.js";
import type { Range } from "../store/store.js";
import { commit } from "./commit.js";
import { withinImmersDepth } from "./drafts.js";
import { withHoles } from "./holes.js";
import { nodesOf } from "./materialize.js";
import type { XmlDraft, XmlNode } from "./nodes.js";
import { type Patch, patched, patchesBetween } from "./patches.js";
import { closeEdits, openEdit } from "./places.js";

/** edit/ shows a buffer as a tree of immer drafts, and writes the changed tree as a new buffer. */

/** Changes the draft in place, and at once. Any result but a new `{ children }` is ignored. */
export type Recipe = (draft: XmlDraft) => unknown;

// Private, so that an application's own immer settings and ours stay apart (plugins are global).
// The edited tree is thrown away, so freezing it would only freeze the caller's own objects.
const immer = new Immer({ autoFreeze: false });

/**
 * A new buffer with the recipe's changes, or the same buffer if there were none. The cost is that
 * of the nodes that are read and the fragments that change; all other fragments are shared.
 */
export function edit(buffer: XmlBuffer, recipe: Recipe): XmlBuffer {
  const range = rangeOf(buffer);
  const { before, edited } = run(range, recipe);
  return edited === before ? buffer : bufferOf(commit(range, edited));
}

/**
 * As `edit`, with the patches that redo and undo it. It also reads the changed levels of the
 * result.
 */
export function editWithPatches(
  buffer: XmlBuffer,
  recipe: Recipe,
): [result: XmlBuffer, patches: Patch[], inversePatches: Patch[]] {
  const range = rangeOf(buffer);
  const { before, edited } = run(range, recipe);
  if (edited === before) return [buffer, [], []];
  const result = commit(range, edited);
  return [bufferOf(result), ...patchesBetween(before, edited, nodesOf(result))];
}

/**
 * A new buffer with patches applied in order, at the cost of an `edit`. They are left unchanged.
 */
export function applyPatches(buffer: XmlBuffer, patches: readonly Patch[]): XmlBuffer {
  const range = rangeOf(buffer);
  return patches.length === 0 ? buffer : bufferOf(commit(range, patched(nodesOf(range), patches)));
}

function run(
  range: Range,
  recipe: Recipe,
): { before: readonly XmlNode[]; edited: readonly XmlNode[] } {
  const before = nodesOf(range);
  // A draft that is never finished is simply collected, so a recipe may throw.
  const draft = immer.createDraft<XmlDraft>({ children: before }) as XmlDraft;
  const outerEdits = openEdit({ range, nodes: before, draft });
  try {
    const result = recipe(draft);
    if (isThenable(result)) throw new TypeError("A recipe cannot be asynchronous");
    const isNewDraft =
      typeof result === "object" && result !== null && "children" in result && !("type" in result);
    if (isNewDraft && result !== draft && !isBuffer(result)) {
      draft.children = (result as XmlDraft).children;
    }
  } finally {
    closeEdits(outerEdits);
  }
  const finish = (): XmlDraft => immer.finishDraft(draft as never);
  const { children } = withinImmersDepth(() => withHoles(draft, finish));
  return { before, edited: children };
}
