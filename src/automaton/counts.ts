/**
 * How many more rounds each counted part around a place may have, innermost first. Ways of matching
 * that differ only in this are joined, so an ambiguous count does not multiply them.
 */
export interface Counts {
  readonly fewest: number;
  readonly most: number;
  readonly outer: Counts | undefined;
  /** How many links the chain has. */
  readonly depth: number;
}

/** Whether `wide` allows all that `narrow` does. Both are of one place. */
export function covers(wide: Counts | undefined, narrow: Counts | undefined): boolean {
  for (
    let a = wide, b = narrow;
    a !== b && a !== undefined && b !== undefined;
    a = a.outer, b = b.outer
  ) {
    if (a.fewest > b.fewest || a.most < b.most) return false;
  }
  return true;
}

/** Counts that allow just what these two do together, if there are such. */
export function joinedCounts(a: Counts, b: Counts): Counts | undefined {
  if (covers(a, b)) return a;
  if (covers(b, a)) return b;
  if (a.fewest === b.fewest && a.most === b.most) {
    const outer = joinedCounts(a.outer as Counts, b.outer as Counts);
    return outer && { ...a, outer };
  }
  const touch = a.fewest <= b.most + 1 && b.fewest <= a.most + 1;
  if (!touch || !covers(a.outer, b.outer) || !covers(b.outer, a.outer)) return undefined;
  return { ...a, fewest: Math.min(a.fewest, b.fewest), most: Math.max(a.most, b.most) };
}

export function compareCounts(left: Counts | undefined, right: Counts | undefined): number {
  for (let a = left, b = right; a !== undefined && b !== undefined; a = a.outer, b = b.outer) {
    if (a.fewest !== b.fewest) return a.fewest - b.fewest;
    if (a.most !== b.most) return a.most > b.most ? -1 : 1;
  }
  return 0;
}

export function spellCounts(counts: Counts | undefined): string {
  let text = "";
  for (let link = counts; link !== undefined; link = link.outer) {
    text += `:${link.fewest}-${link.most}`;
  }
  return text;
}
