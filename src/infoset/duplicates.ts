import { quote, refuse } from "../base/errors.js";
import { TextMap, TextSet } from "../base/text-map.js";
import type { Name } from "./names.js";

const enum Mask {
  Bucket = (1 << 14) - 1,
  Stamp = (1 << 16) - 1,
}

/** By a name's hash, the last tag that had it. A stamp that comes round again is a false alarm. */
const stamps = new Uint16Array(Mask.Bucket + 1);
let lastStamp = 0;

/** Starts a run of `mayRepeat` calls for one tag, which must end before another starts. */
export function newStamp(): number {
  return (lastStamp = (lastStamp + 1) & Mask.Stamp);
}

/** Notes an attribute's name. False means that its tag has had no equal name. */
export function mayRepeat({ hash }: Name, stamp: number): boolean {
  const last = stamps[hash & Mask.Bucket];
  stamps[hash & Mask.Bucket] = stamp;
  return last === stamp;
}

/** Namespaces in XML §6.3: no two attributes share a namespace and a local name. */
export function checkDistinct(names: readonly Name[], count: number): void {
  const stamp = newStamp();
  let suspects: Set<number> | undefined;
  for (let index = 0; index < count; index++) {
    if (mayRepeat(names[index], stamp)) (suspects ??= new Set()).add(names[index].hash);
  }
  if (suspects !== undefined) checkExactly(names.slice(0, count), suspects);
}

function checkExactly(names: readonly Name[], hashes: ReadonlySet<number>): void {
  const seen = new TextMap<TextSet>();
  for (const { qname, hash } of names) {
    if (!hashes.has(hash)) continue;
    const namespaces = seen.get(qname.localName) ?? new TextSet();
    if (!namespaces.add(qname.namespaceURI)) {
      refuse("duplicate-attribute", `The attribute ${quote(qname.qualifiedName)} is given twice`);
    }
    seen.set(qname.localName, namespaces);
  }
}
