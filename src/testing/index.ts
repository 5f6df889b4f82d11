export type { CompareOptions } from "../store/compare.js";
export {
  type MatcherResult,
  preservesInfoset,
  type XmlLike,
  type XmlMatchers,
  xmlMatchers,
} from "./assertions.js";
export { xmlDocument, xmlElement, xmlForest } from "./buffers.js";
export type { NodeKind, XmlConstraints } from "./constraints.js";
export { diff, type Difference } from "./diff.js";
export { xmlSpelling } from "./respell.js";
export { chunked, xmlName, xmlText, xmlTypedValue } from "./values.js";
