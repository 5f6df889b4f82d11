/**
 * snapshot/ saves a store as bytes and opens it again, in the format of docs/formats.md. Its input
 * bypasses the store's writer, so every record is verified before a buffer is made of it.
 */
import { Bytes } from "../base/bytes.js";
import { refuse } from "../base/errors.js";
import { SNAPSHOT_MAGIC } from "../base/signatures.js";
import { Spare } from "../base/spare.js";
import { TextMap } from "../base/text-map.js";
import { rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import type { Name } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { orderedBytes, type StoredValue } from "../infoset/typed-value.js";
import { detach } from "../store/copy.js";
import {
  type Fragment,
  isDoctype,
  isTypedValue,
  Located,
  type StoredObject,
} from "../store/fragment.js";
import type { Range } from "../store/store.js";
import {
  ALIGNMENT,
  checksum,
  CHECKSUM_BYTES,
  Header,
  KINDS,
  ObjectTag,
  STANDALONE,
  TYPED_TAGS,
  VERSION,
} from "./format.js";

/** Settings for `pack`. */
export interface PackOptions {
  /** Put the snapshot in a `SharedArrayBuffer`, for workers to open in place. Never write to it. */
  readonly shared?: boolean | undefined;
}

const LARGEST_SNAPSHOT = 2 ** 32 - 16;
const packers = /* @__PURE__ */ new Spare(() => new Packer());

/**
 * A buffer as bytes that every later release can `unpack`. They are the caller's own, and take time
 * linear in their size. A mark's snapshot holds only the mark, its namespaces and its `systemId`.
 */
export function pack(
  buffer: XmlBuffer,
  options?: { readonly shared?: false | undefined },
): Uint8Array<ArrayBuffer>;
/** The same, perhaps in shared memory. */
export function pack(buffer: XmlBuffer, options?: PackOptions): Uint8Array;
export function pack(buffer: XmlBuffer, options?: PackOptions): Uint8Array {
  const range = rangeOf(buffer);
  const packer = packers.take();
  const bytes = packer.pack(range.kind === "document" ? range : detach(range));
  const snapshot = new Uint8Array(
    options?.shared === true ? new SharedArrayBuffer(bytes.length) : new ArrayBuffer(bytes.length),
  );
  snapshot.set(bytes);
  packers.give(packer, bytes.buffer.byteLength);
  return snapshot;
}

class Packer {
  private readonly out: Bytes = new Bytes();
  private readonly encoded: Bytes = new Bytes();

  /** Packs a range that is the whole of its store. The result is valid until the next call. */
  pack({ kind, store, scope }: Range): Uint8Array {
    const { out } = this;
    const { info, fragments } = store;
    out.length = 0;
    out.appendLatin1(SNAPSHOT_MAGIC);
    out.pushUint32(VERSION, true);
    out.pushUint32(0, true);
    this.number(KINDS.indexOf(kind));
    this.number(STANDALONE.indexOf(info.standalone));
    for (const text of [info.version, info.encoding, store.systemId]) this.optionalString(text);

    const inherited = Scope.inForce(scope);
    const indexes = this.nameTable([inherited, ...fragments.map(({ names }) => names)]);
    this.nameList(inherited, indexes);
    this.number(fragments.length);
    for (const fragment of fragments) this.fragment(fragment, indexes);

    this.align();
    out.view.setUint32(Header.Length, out.length + CHECKSUM_BYTES, true);
    out.pushUint32(checksum(out.view, out.length), true);
    return out.array.subarray(0, out.length);
  }

  private nameTable(lists: readonly (readonly Name[])[]): Map<Name, number> {
    const indexes = new Map<Name, number>();
    const names: Name[] = [];
    // Names that are equal but not one object must get one entry: an end tag is matched by that.
    const uris = new TextMap<{ index: number; entries: TextMap<number> }>();
    for (const list of lists) {
      for (const name of list) {
        const { namespaceURI, qualifiedName } = name.qname;
        let uri = uris.get(namespaceURI);
        if (uri === undefined) {
          uris.set(namespaceURI, (uri = { index: uris.size, entries: new TextMap() }));
        }
        let index = uri.entries.get(qualifiedName);
        if (index === undefined) uri.entries.set(qualifiedName, (index = names.push(name) - 1));
        indexes.set(name, index);
      }
    }
    const start = this.out.length;
    this.number(uris.size);
    for (const uri of uris.keys()) this.string(uri);
    this.number(names.length);
    for (const { qname } of names) {
      const isBinding = qname.localName === "";
      this.number(2 * (uris.get(qname.namespaceURI)?.index ?? 0) + Number(isBinding));
      this.string(isBinding ? qname.prefix : qname.qualifiedName);
    }
    // Its length goes before it.
    const table = this.out.array.slice(start, this.out.length);
    this.out.length = start;
    this.number(table.length);
    this.raw(table);
    return indexes;
  }

  private nameList(names: readonly Name[], indexes: Map<Name, number>): void {
    this.number(names.length);
    for (const name of names) this.number(indexes.get(name) ?? 0);
  }

  private fragment(fragment: Fragment, indexes: Map<Name, number>): void {
    const { words, locations } = fragment;
    const { narrow, wide, objects } = fragment.contents();
    this.nameList(fragment.names, indexes);
    this.number(words.BYTES_PER_ELEMENT);
    this.number(fragment.length);
    this.number((words.length - fragment.length - fragment.repeatCount) / 2);
    this.number(fragment.repeatCount);
    this.number((locations?.length ?? 0) / Located.Size);
    this.align();
    if (locations !== undefined) this.raw(orderedBytes(locations, true));
    this.raw(orderedBytes(words, true));
    this.string(narrow);
    this.string(wide);
    this.number(objects.length);
    for (const object of objects) this.object(object);
  }

  private object(object: StoredObject): void {
    if (isTypedValue(object)) {
      this.typedValue(object);
      return;
    }
    const isString = typeof object === "string";
    this.number(
      isString ? ObjectTag.String : isDoctype(object) ? ObjectTag.Doctype : ObjectTag.Reference,
    );
    this.string(isString ? object : JSON.stringify(object));
  }

  private typedValue(typed: StoredValue): void {
    this.number(ObjectTag.Typed + TYPED_TAGS.indexOf(typed.type));
    if (typed.type === "float" || typed.type === "double") {
      this.number(Number(typed.spelling === "java"));
    }
    if (typed.type === "custom") {
      this.string(typed.uri);
      this.optionalString(typed.text);
    }
    const bytes = orderedBytes(typed.value, true);
    this.number(bytes.length);
    this.raw(bytes);
  }

  /** Seven bits a byte, lowest first; the high bit says that more follow. */
  private number(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest >>>= 7) this.out.push(rest | 0x80);
    this.out.push(rest);
  }

  private string(text: string): void {
    const { encoded } = this;
    encoded.length = 0;
    encoded.appendString(text);
    this.number(encoded.length);
    this.raw(encoded.array.subarray(0, encoded.length));
  }

  private optionalString(text: string | undefined): void {
    this.number(Number(text !== undefined));
    if (text !== undefined) this.string(text);
  }

  private raw(bytes: Uint8Array): void {
    if (this.out.length + bytes.length > LARGEST_SNAPSHOT) {
      refuse("limit-exceeded", "A snapshot cannot be larger than 4 GiB");
    }
    this.out.appendArray(bytes);
  }

  private align(): void {
    while (this.out.length % ALIGNMENT !== 0) this.out.push(0);
  }
}
