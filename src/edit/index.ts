export { applyPatches, edit, editWithPatches, type Recipe } from "./edit.js";
export { findElement, findElements, removeElement, removeElements } from "./find.js";
export { element, graft, setAttribute, setText } from "./helpers.js";
export type { AttributeNode, ElementNode, NamespaceNode, XmlDraft, XmlNode } from "./nodes.js";
export type { Patch } from "./patches.js";
