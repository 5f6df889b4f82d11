import { TextSet } from "../base/text-map.js";
import { BYTES_PER_NAME, type Name, USES_OF_A_COMMON_NAME } from "../infoset/names.js";
import { type Fragment, Overhead } from "./fragment.js";
import { fragmentOf, offsetOf, positionOf } from "./records.js";
import type { Range } from "./store.js";

/** Adds up something about each fragment that a range touches, given how many of its words it has. */
function sumOver(
  { store, start, end }: Range,
  measure: (words: number, fragment: Fragment) => number,
): number {
  let sum = 0;
  for (let index = fragmentOf(start); positionOf(index, 0) < end; index++) {
    const fragment = store.fragments[index];
    const base = positionOf(index, 0);
    const stop = index === fragmentOf(end) ? end - base : fragment.length;
    sum += measure(stop - Math.max(start - base, 0), fragment);
  }
  return sum;
}

export function wordsIn(range: Range): number {
  return sumOver(range, (words) => words);
}

/** Work on whole fragments is worth while for a range that has this share of their words. */
const LEAST_SHARE = 1 / 8;

export function coversEnough(range: Range): boolean {
  if (offsetOf(range.start) === 0 && offsetOf(range.end) === 0) return true;
  return sumOver(range, (words, { length }) => words - length * LEAST_SHARE) >= 0;
}

/** About how many bytes a range's own content takes. */
export function shareOf(range: Range): number {
  return sumOver(range, (words, { byteSize, length }) => (byteSize * words) / length);
}

/** An estimate of the memory that a range keeps alive. Common names belong to no range. */
export function footprintOf({ store, scope }: Range): number {
  const ownNames = new Set<Name>();
  const noteAll = (names: readonly Name[]): void => {
    for (const name of names) if (name.uses < USES_OF_A_COMMON_NAME) ownNames.add(name);
  };
  let bytes: number = Overhead.Buffer;
  for (const { length } of store.farEnds) bytes += Overhead.Array + length * Overhead.Pointer;
  for (const fragment of store.fragments) {
    bytes += Overhead.Pointer + fragment.byteSize;
    noteAll(fragment.names);
  }
  for (let link = scope; link !== undefined; link = link.parent) {
    if (link.uses >= USES_OF_A_COMMON_NAME) break;
    bytes += Overhead.Scope + link.bindings.length * Overhead.Pointer;
    noteAll(link.bindings);
  }
  for (const { value } of store.outerAttributes ?? []) {
    bytes += Overhead.Array + Overhead.String + value.length;
  }
  return bytes + nameBytes(ownNames);
}

/** A URI is counted where it is declared, or else once for all the names in it. */
function nameBytes(names: ReadonlySet<Name>): number {
  const uris = new TextSet();
  let bytes = 0;
  for (const { qname } of names) {
    bytes += BYTES_PER_NAME + qname.qualifiedName.length;
    uris.add(qname.namespaceURI);
  }
  for (const uri of uris) bytes += uri.length;
  return bytes;
}
