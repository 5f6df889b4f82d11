/**
 * From any W3C DOM into a buffer, and back.
 *
 * @packageDocumentation
 */
export { fromDom } from "./from-dom.js";
export type { DomNode } from "./nodes.js";
export { type ChildOf, toDom } from "./to-dom.js";
