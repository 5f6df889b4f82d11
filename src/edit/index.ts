/**
 * Immutable edits: a recipe changes a draft, and the result shares what was left alone.
 *
 * @packageDocumentation
 */
export type { FoundNode } from "../buffer/target.js";
export { applyPatches, edit, editWithPatches, type Recipe } from "./edit.js";
export { findElement, findElements, type Found, removeElement, removeElements } from "./find.js";
export { element, graft, removeNamespace, setAttribute, setText } from "./helpers.js";
export type { AttributeNode, ElementNode, NamespaceNode, XmlDraft, XmlNode } from "./nodes.js";
export type { Patch } from "./patches.js";
export { renameNamespace } from "./rename.js";
