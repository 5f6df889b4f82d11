import { sha256 } from "#platform";
import type { CompareOptions } from "../store/compare.js";
import { normalForm } from "../store/normal-form.js";
import { rangeOf, type XmlBuffer } from "./xml-buffer.js";

/**
 * A key that is the same for two buffers exactly when `equals` holds or, given options, when `diff`
 * with them finds nothing. It is a SHA-256 in 64 hexadecimal digits, and the same in every release.
 */
export function cacheKey(buffer: XmlBuffer, options: CompareOptions = {}): string {
  return sha256(normalForm(rangeOf(buffer), options));
}
