/**
 * One budget for all that the process remembers of names, to spare later documents the work. Past
 * it, every table starts again. They are caches: no result depends on what they hold.
 */

const BUDGET_BYTES = 8_000_000;

const forgetters: (() => void)[] = [];
let spentBytes = 0;

/** Registers a table, by the function that empties it. */
export function onForget(forget: () => void): void {
  forgetters.push(forget);
}

/** A table of this many slots, which is emptied with the others. */
export function forgetfulTable<Entry>(size: number): (Entry | undefined)[] {
  const table = new Array<Entry | undefined>(size).fill(undefined);
  onForget(() => table.fill(undefined));
  return table;
}

export function forgetNames(): void {
  spentBytes = 0;
  for (const forget of forgetters) forget();
}

/** Counts an entry that is about to be added, which may empty every table first. */
export function remember(bytes: number): void {
  if (spentBytes > BUDGET_BYTES) forgetNames();
  // A huge URI serves the document that brought it, and goes once that has been read.
  if (bytes > BUDGET_BYTES / 16) queueMicrotask(forgetNames);
  spentBytes += Math.min(bytes, BUDGET_BYTES / 4);
}
