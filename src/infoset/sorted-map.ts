/** A map that never changes: adding gives another, which shares all but one path. It is a treap. */
export interface SortedMap<Value> {
  readonly key: string;
  readonly value: Value;
  /** Random, so that no choice of keys can make the tree deep. */
  readonly priority: number;
  readonly lower: SortedMap<Value> | undefined;
  readonly higher: SortedMap<Value> | undefined;
}

export function entryOf<Value>(map: SortedMap<Value> | undefined, key: string): Value | undefined {
  let node = map;
  while (node !== undefined && node.key !== key) node = key < node.key ? node.lower : node.higher;
  return node?.value;
}

export function withEntry<Value>(
  map: SortedMap<Value> | undefined,
  key: string,
  value: Value,
): SortedMap<Value> {
  if (map === undefined) {
    const priority = (Math.random() * 2 ** 30) | 0;
    return { key, value, priority, lower: undefined, higher: undefined };
  }
  if (key === map.key) return { ...map, value };
  if (key < map.key) {
    const lower = withEntry(map.lower, key, value);
    if (lower.priority <= map.priority) return joining(map, lower, map.higher);
    return joining(lower, lower.lower, joining(map, lower.higher, map.higher));
  }
  const higher = withEntry(map.higher, key, value);
  if (higher.priority <= map.priority) return joining(map, map.lower, higher);
  return joining(higher, joining(map, map.lower, higher.lower), higher.higher);
}

function joining<Value>(
  { key, value, priority }: SortedMap<Value>,
  lower: SortedMap<Value> | undefined,
  higher: SortedMap<Value> | undefined,
): SortedMap<Value> {
  return { key, value, priority, lower, higher };
}
