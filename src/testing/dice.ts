/**
 * Arbitraries that roll their own dice and shrink by looking at the value. fast-check's combinators
 * cannot repeat a sibling, or shrink a tree to one of its branches.
 */
import fc from "fast-check";

export class Dice {
  readonly random: fc.Random;
  /** fast-check asks for small values in its first runs. */
  readonly isBiased: boolean;

  constructor(random: fc.Random, biasFactor: number | undefined) {
    this.random = random;
    this.isBiased = biasFactor !== undefined && random.nextInt(1, 2 * biasFactor) === 1;
  }

  between(least: number, most: number): number {
    return this.random.nextInt(least, most);
  }

  oneIn(count: number): boolean {
    return this.between(1, count) === 1;
  }

  pick<T>(choices: ArrayLike<T>): T {
    return choices[this.between(0, choices.length - 1)];
  }

  shuffled<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.map(() => left.splice(this.between(0, left.length - 1), 1)[0]);
  }

  times<T>(count: number, make: (index: number) => T): T[] {
    return Array.from({ length: count }, (_, index) => make(index));
  }
}

/** Gives simpler values, the boldest first. No chain of them is endless. */
export type Shrinker<T> = (value: T) => Iterable<T>;

class Rolled<T> extends fc.Arbitrary<T> {
  private readonly roll: (dice: Dice) => T;
  private readonly simpler: Shrinker<T>;

  constructor(roll: (dice: Dice) => T, simpler: Shrinker<T>) {
    super();
    this.roll = roll;
    this.simpler = simpler;
  }

  generate(random: fc.Random, biasFactor: number | undefined): fc.Value<T> {
    return new fc.Value(this.roll(new Dice(random, biasFactor)), undefined);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- The type guard needs it named.
  canShrinkWithoutContext(_value: unknown): _value is T {
    return false;
  }

  shrink(value: T): fc.Stream<fc.Value<T>> {
    return new fc.Stream(mapped(this.simpler(value), (one) => new fc.Value(one, undefined)));
  }
}

export function rolled<T>(roll: (dice: Dice) => T, simpler: Shrinker<T>): fc.Arbitrary<T> {
  return new Rolled(roll, simpler);
}

export function* mapped<T, U>(items: Iterable<T>, change: (item: T) => U): Generator<U> {
  for (const item of items) yield change(item);
}

/** A long list loses no run that is shorter than this share of it, until it has shrunk. */
const FINEST_CUT = 1 / 64;

/** The list without all of its items, then without each half, each quarter, and so on. */
export function* shorter<T>(items: readonly T[]): Generator<T[]> {
  const finest = Math.max(items.length * FINEST_CUT, 1);
  for (let size = items.length; size >= finest; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let at = 0; at < items.length; at += size) yield items.toSpliced(at, size);
  }
}

/** The list with each item in turn made simpler. */
export function* withSimplerItem<T>(items: readonly T[], simpler: Shrinker<T>): Generator<T[]> {
  for (const [at, item] of items.entries()) {
    for (const one of simpler(item)) yield items.with(at, one);
  }
}

export function shorterText(text: string): Iterable<string> {
  return mapped(shorter(Array.from(text)), (characters) => characters.join(""));
}
