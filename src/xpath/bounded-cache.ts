/**
 * Indexes that outlive a query. No buffer's `byteSize` counts them, so they share one bound for the
 * process. Each is kept in one of two generations, and the older is dropped when the newer is full.
 */

const GENERATION_BYTES = 1_500_000;
const BYTES_PER_ENTRY = 400;

const agers: (() => void)[] = [];
let spentBytes = 0;

/** `make`, with its results kept for as long as their keys live and there is room. */
export function boundedCache<Key extends object, Value>(
  make: (key: Key) => Value,
  bytesOf: (value: Value) => number,
): (key: Key) => Value {
  let newer = new WeakMap<Key, Value>();
  let older = new WeakMap<Key, Value>();
  agers.push(() => {
    older = newer;
    newer = new WeakMap();
  });
  return (key) => {
    let value = newer.get(key);
    if (value !== undefined) return value;
    value = older.get(key) ?? make(key);
    if (spentBytes > GENERATION_BYTES) {
      for (const age of agers) age();
      spentBytes = 0;
    }
    spentBytes += BYTES_PER_ENTRY + bytesOf(value);
    newer.set(key, value);
    return value;
  };
}
