import { sha256 } from "#platform";
import { rangeOf, rangesOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import type { QName } from "../../infoset/names.js";
import { type Chunk, FastWriter, LARGEST_CHUNK } from "../../kernel/fast-writer.js";
import { comparableName, type CompareOptions } from "../../store/compare.js";
import { omissionsIn } from "../../store/omissions.js";
import { NormalForm } from "../../writer/normal-form.js";
import { whitespaceFilter } from "../../writer/whitespace.js";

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
  const form = new NormalForm(
    range,
    options.ignorePrefixes === true ? withoutPrefixes() : undefined,
  );
  form.keepsComments = options.ignoreComments !== true;
  if (options.omit !== undefined) form.omissions = omissionsIn(range, rangesOf(options.omit));
  form.layout = whitespaceFilter(range, options, form.omissions);
  const writer = new FastWriter(range, form);
  const first = writer.next(LARGEST_CHUNK);
  return sha256(writer.isDone ? [first] : chunksFrom(first, writer));
}

function* chunksFrom(first: Chunk, writer: FastWriter): Generator<Chunk> {
  yield first;
  while (!writer.isDone) yield writer.next(LARGEST_CHUNK);
}

const LONGEST_SPELLED_URI = 1000;

/** A huge URI stands as its digest, or each name would cost its length. No name holds a NUL. */
function withoutPrefixes(): (name: QName) => string {
  const digests = new Map<string, string>();
  return (name) => {
    const { namespaceURI: uri, localName } = name;
    if (uri.length <= LONGEST_SPELLED_URI) return comparableName(name, false);
    const digest = digests.get(uri) ?? sha256([uri]);
    digests.set(uri, digest);
    return `\0${digest}${localName}`;
  };
}
