import { BYTES_PER_NAME, type Name, USES_OF_A_COMMON_NAME } from "../infoset/names.js";
import { Overhead } from "./fragment.js";
import type { Range } from "./store.js";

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
  const uris = new Set<string>();
  let bytes = 0;
  for (const { qname } of names) {
    bytes += BYTES_PER_NAME + qname.qualifiedName.length;
    uris.add(qname.namespaceURI);
  }
  for (const uri of uris) bytes += uri.length;
  return bytes;
}
