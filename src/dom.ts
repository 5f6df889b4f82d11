/**
 * From any W3C DOM into a buffer, and back.
 *
 * @packageDocumentation
 */
export { fromDom } from "./dom/from-dom.js";
export type { DomNode } from "./dom/nodes.js";
export { type ChildOf, toDom } from "./dom/to-dom.js";
