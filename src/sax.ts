/**
 * Bridges for code that is written for saxes or sax: capture from a parser, replay to listeners.
 *
 * @packageDocumentation
 */
export { fromSaxParser, type SaxParser } from "./sax/from-sax.js";
export type { SaxJsListeners } from "./sax/sax-dialect.js";
export type { SaxListeners, SaxTag, SaxTagNS } from "./sax/saxes-dialect.js";
export type { SaxAttributeNS } from "./sax/tag-events.js";
export { toSaxEvents } from "./sax/to-sax.js";
