/**
 * XPath 1.0 on buffers, with no DOM.
 *
 * @packageDocumentation
 */

export type { XPathNode } from "./xpath/nodes.js";
export {
  xpath,
  type XPathContext,
  type XPathInput,
  type XPathOptions,
  type XPathQuery,
  type XPathValue,
  type XPathVariables,
} from "./xpath/query.js";
