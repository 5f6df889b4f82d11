import { quote, refuse } from "./errors.js";
import type { Name } from "./names.js";

/** Up to this many, comparing every pair is quickest. */
const FEW_NAMES = 6;

const enum Buckets {
  Mask = (1 << 14) - 1,
}

/**
 * How many names of the tag being checked fall in each bucket, up to two. All zero between calls.
 */
const counts = new Uint8Array(Buckets.Mask + 1);

/** Namespaces in XML §6.3: no two attributes share a namespace and a local name. */
export function checkDistinct(names: readonly Name[], count: number): void {
  if (count > FEW_NAMES || shareAHash(names, count)) checkByBuckets(names, count);
}

function shareAHash(names: readonly Name[], count: number): boolean {
  for (let index = 1; index < count; index++) {
    const { hash } = names[index];
    for (let earlier = 0; earlier < index; earlier++) {
      if (names[earlier].hash === hash) return true;
    }
  }
  return false;
}

function checkByBuckets(names: readonly Name[], count: number): void {
  let collides = false;
  for (let index = 0; index < count; index++) {
    const bucket = names[index].hash & Buckets.Mask;
    if (counts[bucket] > 0) collides = true;
    counts[bucket] = counts[bucket] > 0 ? 2 : 1;
  }
  const suspects = collides
    ? names.slice(0, count).filter(({ hash }) => counts[hash & Buckets.Mask] > 1)
    : undefined;
  for (let index = 0; index < count; index++) counts[names[index].hash & Buckets.Mask] = 0;
  if (suspects !== undefined) checkExactly(suspects);
}

function checkExactly(names: readonly Name[]): void {
  const seen = new Map<string, Set<string>>();
  for (const { qname } of names) {
    const namespaces = seen.get(qname.localName) ?? new Set<string>();
    if (namespaces.has(qname.namespaceURI)) {
      refuse("duplicate-attribute", `The attribute ${quote(qname.qualifiedName)} is given twice`);
    }
    seen.set(qname.localName, namespaces.add(qname.namespaceURI));
  }
}
