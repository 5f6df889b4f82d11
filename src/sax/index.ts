export { fromSaxParser, type SaxParser } from "./from-sax.js";
export {
  type SaxAttributeNS,
  type SaxListeners,
  type SaxTag,
  type SaxTagNS,
  toSaxEvents,
} from "./to-sax.js";
