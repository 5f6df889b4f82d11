/**
 * Bridges for code that is written for saxes or sax: capture from a parser, replay to listeners.
 *
 * @packageDocumentation
 */
export { fromSaxParser, type SaxParser } from "./sax/from-sax.js";
export {
  type SaxAttributeNS,
  type SaxListeners,
  type SaxTag,
  type SaxTagNS,
  toSaxEvents,
} from "./sax/to-sax.js";
