import { isBytes, startsWithAscii } from "../base/bytes.js";
import { XmlError } from "../base/errors.js";
import { SNAPSHOT_MAGIC } from "../base/signatures.js";
import { bufferOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { checkedInfo, isXml11 } from "../infoset/items.js";
import type { Name } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { type Contents, Fragment, Located, NOTHING, type Structure } from "../store/fragment.js";
import { positionOf } from "../store/records.js";
import { type Range, storeOf } from "../store/store.js";
import { readFragment, skipContents } from "./contents.js";
import {
  ALIGNMENT,
  checksum,
  CHECKSUM_BYTES,
  Header,
  KINDS,
  STANDALONE,
  stripesEnd,
  VERSION,
} from "./format.js";
import { kernelSource } from "./kernel-source.js";
import { readNameTable } from "./name-table.js";
import { refuseSnapshot, SnapshotSource } from "./source.js";
import { Verifier } from "./verify.js";

/**
 * Opens a snapshot that `pack` made, checking all of it in linear time. Ordinary bytes are copied,
 * and may be reused afterwards. A `SharedArrayBuffer` is read in place for as long as the buffer
 * lives, and each fragment of its text is decoded and checked when first touched.
 */
export function unpack(bytes: Uint8Array): XmlBuffer {
  if (!isBytes(bytes)) throw new TypeError("A snapshot must be a Uint8Array");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  checkEnvelope(bytes, view);
  const quick = kernelSource(bytes, view);
  try {
    if (quick !== undefined) return bufferOf(readRange(quick));
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
  }
  const source = new SnapshotSource(bytes, view);
  try {
    return bufferOf(readRange(source));
  } catch (error) {
    throw source.blame(error);
  }
}

function checkEnvelope(bytes: Uint8Array, view: DataView): void {
  const { length } = bytes;
  if (!startsWithAscii(bytes, Header.Magic, SNAPSHOT_MAGIC)) {
    fail("These bytes are not a snapshot", Header.Magic);
  }
  if (length < Header.Size + CHECKSUM_BYTES) fail("The snapshot is cut short", length);
  const version = view.getUint32(Header.Version, true);
  if (version !== VERSION) {
    const reason = `The snapshot is of format version ${version}, and this release reads up to version ${VERSION}`;
    throw new XmlError("unsupported-version", reason, { offset: Header.Version });
  }
  const stated = view.getUint32(Header.Length, true);
  if (stated !== length || length % ALIGNMENT !== 0) {
    fail(
      `The snapshot is ${stated > length ? "cut short" : "too long"}: it has ${length} bytes, not ${stated}`,
      Math.min(stated, length),
    );
  }
}

function checkChecksum(source: SnapshotSource): void {
  const { array, view } = source;
  const end = array.length - CHECKSUM_BYTES;
  if (checksum(view, end, source.lanes(stripesEnd(end))) !== view.getInt32(end, true)) {
    fail("The snapshot is damaged: its checksum is wrong", end);
  }
}

function fail(reason: string, offset: number): never {
  throw new XmlError("invalid-snapshot", reason, { offset });
}

function readRange(source: SnapshotSource): Range {
  checkChecksum(source);
  const optionalString = (): string | undefined =>
    source.flag() ? source.spelling().text : undefined;
  const kind = source.choice(KINDS);
  const standalone = source.choice(STANDALONE);
  const info = checkedInfo({ version: optionalString(), encoding: optionalString(), standalone });
  const systemId = optionalString();
  const xml11 = isXml11(info);
  const names = readNameTable(source, xml11);
  const inherited = readList(source, names);
  const verifier = new Verifier(kind, inherited);
  const fragments = new Array<Fragment>(source.count());
  for (let index = 0; index < fragments.length; index++) {
    const structure = readStructure(source, names);
    const contentsAt = source.at;
    const remarks = verifier.verify(structure, skipContents(source), source.skimmerOf?.(structure));
    if (source.isShared) {
      // The text is held twice once it is decoded: as shared bytes, and as strings.
      fragments[index] = new Fragment(
        structure,
        deferred(source, contentsAt, structure, remarks, xml11),
        2 * (source.at - contentsAt),
      );
    } else {
      source.at = contentsAt;
      fragments[index] = readFragment(source, structure, remarks, xml11);
    }
  }
  verifier.finish();
  source.align();
  if (!source.atEnd) refuseSnapshot("Bytes follow the last fragment");
  const farEnds = fragments.length > 1 ? verifier.farEnds : NOTHING;
  const store = storeOf(fragments, farEnds, { info, systemId });
  return {
    kind,
    store,
    start: 0,
    end: positionOf(fragments.length, 0),
    scope: Scope.extend(undefined, inherited),
  };
}

function deferred(
  source: SnapshotSource,
  at: number,
  structure: Structure,
  remarks: readonly number[],
  xml11: boolean,
): () => Contents {
  return () => {
    source.at = at;
    try {
      return readFragment(source, structure, remarks, xml11).contents();
    } catch (error) {
      throw source.blame(error);
    }
  };
}

function readList(source: SnapshotSource, names: readonly Name[]): Name[] {
  const list = new Array<Name>(source.count());
  for (let index = 0; index < list.length; index++) (list[index] = source.choice(names)).noteUse();
  return list;
}

function readStructure(source: SnapshotSource, allNames: readonly Name[]): Structure {
  const names = readList(source, allNames);
  const wordBytes = source.number();
  if (wordBytes !== 2 && wordBytes !== 4) {
    refuseSnapshot("Words are neither two nor four bytes wide");
  }
  const length = source.number();
  const spanCount = source.number();
  const repeatCount = source.number();
  const locationCount = source.number();
  source.align();
  const locations =
    locationCount === 0 ? undefined : source.words(Int32Array, locationCount * Located.Size);
  const wordCount = length + 2 * spanCount + repeatCount;
  const words =
    wordBytes === 2 ? source.shortWords(wordCount) : source.words(Int32Array, wordCount);
  return { words, length, repeatCount, names, locations };
}
