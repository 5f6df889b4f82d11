/**
 * `diff` and the `toEqualXml` matcher, with no need of fast-check.
 *
 * @packageDocumentation
 */
export type { CompareOptions } from "../store/compare.js";
export { diff, type Difference } from "./diff.js";
export { type MatcherResult, type XmlLike, type XmlMatchers, xmlMatchers } from "./matcher.js";
