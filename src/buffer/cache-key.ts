import { sha256 } from "#platform";
import { comparableName, type CompareOptions } from "../store/compare.js";
import { type NameSpelling, normalForm } from "../store/normal-form.js";
import { omissionsIn } from "../store/omissions.js";
import { rangeOf, rangesOf, type XmlBuffer } from "./xml-buffer.js";

/** Settings for `cacheKey`. */
export interface KeyOptions extends CompareOptions {
  /** Marks inside the buffer to leave out, such as a message's id or its timestamp. */
  readonly omit?: XmlBuffer | Iterable<XmlBuffer> | undefined;
}

/**
 * A key that is the same for two buffers exactly when `equals` holds or, given options, when `diff`
 * with them finds nothing. It is a SHA-256 in 64 hexadecimal digits, and the same in every release.
 */
export function cacheKey(buffer: XmlBuffer, options: KeyOptions = {}): string {
  const range = rangeOf(buffer);
  const spellName = options.ignorePrefixes === true ? withoutPrefixes() : undefined;
  return sha256(normalForm(range, options, spellName, omissionsIn(range, rangesOf(options.omit))));
}

const LONGEST_SPELLED_URI = 1000;

/** A huge URI stands as its digest, or each name would cost its length. No name holds a NUL. */
function withoutPrefixes(): NameSpelling {
  const digests = new Map<string, string>();
  return (name) => {
    const { namespaceURI: uri, localName } = name;
    if (uri.length <= LONGEST_SPELLED_URI) return comparableName(name, false);
    const digest = digests.get(uri) ?? sha256([uri]);
    digests.set(uri, digest);
    return `\0${digest}${localName}`;
  };
}
