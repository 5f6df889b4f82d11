/**
 * `diff` and the `toEqualXml` matcher, with no need of fast-check.
 *
 * @packageDocumentation
 */
export type { CompareOptions } from "./store/compare.js";
export { diff, type Difference } from "./testing/diff.js";
export {
  type MatcherResult,
  type XmlLike,
  type XmlMatchers,
  xmlMatchers,
} from "./testing/matcher.js";
