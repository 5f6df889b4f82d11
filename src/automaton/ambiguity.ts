/**
 * Finds two places in an expression that can both take the next symbol, which XML Schema forbids
 * (Part 1 §3.8.6). Each part is summed up once, however often it is used and whatever its counts.
 */

/** Leaves by key, and those that test. Null stands for several leaves of one key. */
interface Leaves<Key, L> {
  readonly named: Map<Key, L | null>;
  readonly open: Set<L>;
}

export interface Outline<Key, L> {
  readonly mayBeEmpty: boolean;
  readonly first: Leaves<Key, L>;
  /** What can carry it on from a point where it could also end. */
  readonly further: Leaves<Key, L>;
}

export interface Rivalry<Key, L> {
  takes(open: L, key: Key): boolean;
  overlap(a: L, b: L): boolean;
  /** Hears of each clash: of a key, or else of two leaves that test. */
  clash(key: Key | undefined, leaf: L | null): void;
}

function none<Key, L>(): Leaves<Key, L> {
  return { named: new Map(), open: new Set() };
}

function addAll<Key, L>(to: Leaves<Key, L>, { named, open }: Leaves<Key, L>): Leaves<Key, L> {
  for (const [key, leaf] of named) {
    const known = to.named.get(key);
    to.named.set(key, known === undefined || known === leaf ? leaf : null);
  }
  for (const leaf of open) to.open.add(leaf);
  return to;
}

export class Outliner<Key, L> {
  private readonly rivalry: Rivalry<Key, L>;
  private readonly nothing: Leaves<Key, L> = none();

  constructor(rivalry: Rivalry<Key, L>) {
    this.rivalry = rivalry;
  }

  /** With no keys, the leaf is one that tests. */
  leaf(leaf: L, keys: readonly Key[] | undefined): Outline<Key, L> {
    const first = none<Key, L>();
    if (keys === undefined) first.open.add(leaf);
    else for (const key of keys) first.named.set(key, leaf);
    return { mayBeEmpty: false, first, further: this.nothing };
  }

  choice(parts: readonly Outline<Key, L>[]): Outline<Key, L> {
    const [first, further] = [none<Key, L>(), none<Key, L>()];
    for (const part of parts) {
      this.compare(first, part.first, false);
      addAll(first, part.first);
      addAll(further, part.further);
    }
    return { mayBeEmpty: parts.some((part) => part.mayBeEmpty), first, further };
  }

  sequence(parts: readonly Outline<Key, L>[]): Outline<Key, L> {
    const first = none<Key, L>();
    let rivals = none<Key, L>();
    let mayBeEmpty = true;
    for (const part of parts) {
      this.compare(rivals, part.first, false);
      if (mayBeEmpty) addAll(first, part.first);
      rivals = addAll(part.mayBeEmpty ? addAll(rivals, part.first) : none<Key, L>(), part.further);
      mayBeEmpty &&= part.mayBeEmpty;
    }
    return { mayBeEmpty, first, further: rivals };
  }

  repeated(part: Outline<Key, L>, min: number, max: number): Outline<Key, L> {
    const mayBeEmpty = part.mayBeEmpty || min === 0;
    if (max === 1) return mayBeEmpty === part.mayBeEmpty ? part : { ...part, mayBeEmpty };
    this.compare(part.further, part.first, true);
    // After an exact number of rounds, there is no doubt whether another follows.
    if (min === max && !mayBeEmpty) return part;
    const further =
      part.further === this.nothing
        ? part.first
        : addAll(addAll(none<Key, L>(), part.further), part.first);
    return { mayBeEmpty, first: part.first, further };
  }

  /** `isRound`: the two are of one part, so a leaf is no rival to itself. */
  private compare(earlier: Leaves<Key, L>, later: Leaves<Key, L>, isRound: boolean): void {
    const { rivalry } = this;
    for (const [key, leaf] of later.named) {
      const rival = earlier.named.get(key);
      if (rival !== undefined && !(isRound && rival === leaf)) rivalry.clash(key, leaf);
      for (const open of earlier.open) if (rivalry.takes(open, key)) rivalry.clash(key, leaf);
    }
    for (const leaf of later.open) {
      for (const key of earlier.named.keys()) {
        if (rivalry.takes(leaf, key)) rivalry.clash(key, leaf);
      }
      for (const open of earlier.open) {
        if (!(isRound && open === leaf) && rivalry.overlap(open, leaf)) {
          rivalry.clash(undefined, leaf);
        }
      }
    }
  }
}
