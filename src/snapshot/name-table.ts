import { Bytes, sameBytes } from "../base/bytes.js";
import { quote } from "../base/errors.js";
import { checkCharacters } from "../infoset/characters.js";
import type { Name } from "../infoset/names.js";
import { checkBinding } from "../infoset/namespaces.js";
import { refuseSnapshot, type SnapshotSource } from "./source.js";

interface KnownTable {
  readonly bytes: Bytes;
  readonly xml11: boolean;
  readonly names: readonly Name[];
}

/**
 * Messages of one kind have one name table, and reading it is a fifth of the work for a small one.
 */
const knownByLength = new Map<number, KnownTable>();
const MOST_KNOWN = 32;
const LONGEST_KNOWN = 4096;

export function readNameTable(source: SnapshotSource, xml11: boolean): readonly Name[] {
  const length = source.number();
  const start = source.skip(length);
  const known = knownByLength.get(length);
  if (known?.xml11 === xml11 && sameBytes(known.bytes.view, 0, source.view, start, length)) {
    return known.names;
  }

  source.at = start;
  const names = readNames(source, readUris(source, xml11), xml11);
  if (source.at !== start + length) refuseSnapshot("The name table is not as long as it says");
  if (length <= LONGEST_KNOWN) {
    const bytes = known?.bytes ?? new Bytes(length);
    knownByLength.delete(length);
    bytes.length = 0;
    bytes.append(source, start, source.at);
    if (knownByLength.size >= MOST_KNOWN) knownByLength.clear();
    knownByLength.set(length, { bytes, xml11, names });
  }
  return names;
}

function readUris(source: SnapshotSource, xml11: boolean): string[] {
  const uris = new Array<string>(source.count());
  for (let index = 0; index < uris.length; index++) {
    const uri = source.spelling();
    if (!uri.isPlainText) checkCharacters(uri.text, xml11);
    uris[index] = uri.text;
  }
  return uris;
}

function readNames(source: SnapshotSource, uris: readonly string[], xml11: boolean): Name[] {
  const names = new Array<Name>(source.count());
  for (let index = 0; index < names.length; index++) {
    const code = source.number();
    if (code >= 2 * uris.length) refuseSnapshot("A namespace is out of range");
    const uri = uris[code >> 1];
    const isBinding = code % 2 === 1;
    const spelling = source.spelling();
    const { text, prefix, localName } = spelling;
    const isValid = isBinding ? text === localName : spelling.isQualifiedName;
    if (!isValid) refuseSnapshot(`${quote(text)} is not a valid name`);
    if (isBinding) checkBinding(text, uri, xml11);
    names[index] = isBinding
      ? spelling.nameWith(text, uri, "")
      : spelling.nameWith(prefix, uri, localName);
  }
  return names;
}
