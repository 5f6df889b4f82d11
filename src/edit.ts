/**
 * Immutable edits: a recipe changes a draft, and the result shares what was left alone.
 *
 * @packageDocumentation
 */
export type { FoundNode } from "./buffer/target.js";
export { applyPatches, edit, editWithPatches, type Recipe } from "./edit/edit.js";
export {
  findElement,
  findElements,
  type Found,
  removeElement,
  removeElements,
} from "./edit/find.js";
export { element, graft, removeNamespace, setAttribute, setText } from "./edit/helpers.js";
export type { AttributeNode, ElementNode, NamespaceNode, XmlDraft, XmlNode } from "./edit/nodes.js";
export type { Patch } from "./edit/patches.js";
export { renameNamespace } from "./edit/rename.js";
