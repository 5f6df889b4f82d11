import { sha256 } from "#platform";
import { TextMap } from "../../base/text-map.js";
import { rangeOf, rangesOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import type { Name, QName } from "../../infoset/names.js";
import { type Chunk, FastWriter, LARGEST_CHUNK } from "../../kernel/fast-writer.js";
import { comparableName, type CompareOptions } from "../../store/compare.js";
import { omissionsIn } from "../../store/omissions.js";
import { inheritedByEach } from "../../store/repetition.js";
import { escapedName } from "../../writer/escape.js";
import { type NameMarkup, nameMarkup } from "../../writer/markup.js";
import { NormalForm } from "../../writer/normal-form.js";
import { Declares } from "../../writer/rules.js";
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
  const form =
    options.ignorePrefixes === true ? new PrefixlessForm() : new NormalForm(inheritedByEach(range));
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
const MOST_MARKUPS = 1024;

/** Names hold their URIs, and nothing is declared. */
class PrefixlessForm extends NormalForm {
  private readonly markups: Map<Name, NameMarkup> = new Map();
  private readonly digests: TextMap<string> = new TextMap();

  constructor() {
    super([]);
    this.declares = Declares.None;
    this.isRegular = false;
  }

  override markupOf(name: Name): NameMarkup {
    const { markups } = this;
    const known = markups.get(name);
    if (known !== undefined) return known;
    if (markups.size === MOST_MARKUPS) markups.clear();
    const markup = nameMarkup(name, escapedName(this.spell(name.qname)));
    markups.set(name, markup);
    return markup;
  }

  /** A huge URI stands as its digest, or each name would cost its length. No name holds a NUL. */
  protected override spell(name: QName): string {
    const { namespaceURI: uri, localName } = name;
    if (uri.length <= LONGEST_SPELLED_URI) return comparableName(name, false);
    const digest = this.digests.get(uri) ?? sha256([uri]);
    this.digests.set(uri, digest);
    return `\0${digest}${localName}`;
  }
}
