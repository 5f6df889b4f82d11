export { fromDom } from "./from-dom.js";
export type { DomNode } from "./nodes.js";
export { type ChildOf, toDom } from "./to-dom.js";
