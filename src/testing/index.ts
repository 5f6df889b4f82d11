/**
 * For testing your own XML code: arbitraries for fast-check, `diff` and a matcher.
 *
 * @packageDocumentation
 */
export { preservesInfoset } from "./assertions.js";
export * from "./matchers.js";
export { xmlDocument, xmlElement, xmlForest } from "./buffers.js";
export type { NodeKind, XmlConstraints } from "./constraints.js";
export { xmlSpelling } from "./respell.js";
export {
  type DocumentConstraints,
  type InvalidDocument,
  invalidDocument,
  validDocument,
} from "./valid/documents.js";
export { validValue, type ValueConstraints } from "./valid/values.js";
export { chunked, xmlName, xmlText, xmlTypedValue } from "./values.js";
