import fc from "fast-check";
import { rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import type { CompareOptions } from "../store/compare.js";
import { fitsDocument } from "../store/navigate.js";
import { xmlDocument } from "./buffers.js";
import type { XmlConstraints } from "./constraints.js";
import { diff } from "./diff.js";
import { asBuffer, explain, type XmlLike } from "./matcher.js";

/**
 * A property for `fc.assert`: for every document, what `transform` returns has the same infoset.
 */
export function preservesInfoset(
  transform: (document: XmlBuffer) => XmlLike,
  options: XmlConstraints & CompareOptions = {},
): fc.IPropertyWithHooks<[XmlBuffer]> {
  const settled = { ...options };
  return fc.property(xmlDocument(settled), (document) => {
    const result = asBuffer(transform(document), document, "received");
    const difference = diff(document, result, settled);
    if (difference !== undefined) throw new Error(explain(difference));
    if (!fitsDocument(rangeOf(result))) throw new Error("The document came back as a forest");
  });
}
