/**
 * For testing your own XML code: arbitraries for fast-check, `diff` and a matcher.
 *
 * @packageDocumentation
 */
export { preservesInfoset } from "./testing/assertions.js";
export * from "./matchers.js";
export { xmlDocument, xmlElement, xmlForest } from "./testing/buffers.js";
export type { NodeKind, XmlConstraints } from "./testing/constraints.js";
export { xmlSpelling } from "./testing/respell.js";
export {
  type DocumentConstraints,
  type InvalidDocument,
  invalidDocument,
  validDocument,
} from "./testing/valid/documents.js";
export { validValue, type ValueConstraints } from "./testing/valid/values.js";
export { chunked, xmlName, xmlText, xmlTypedValue } from "./testing/values.js";
