/**
 * Test frameworks, `JSON.stringify` and `structuredClone` see only own, enumerable properties. An
 * object whose state is private shows its content through one, which is worked out when it is read.
 */
export function showContent<Owner extends object>(
  owner: Owner,
  key: string,
  read: (this: Owner) => unknown,
): void {
  // A fifth quicker than `Object.defineProperty`, and most of what a mark costs.
  (owner as Owner & LegacyAccessors).__defineGetter__(key, read);
}

/** ECMAScript §20.1.3.9. */
interface LegacyAccessors {
  __defineGetter__(key: string, getter: () => unknown): void;
}

/** Items that are found as they are asked for, as often as they are asked for. */
export class Sequence<Item> implements Iterable<Item> {
  readonly #start: () => Iterator<Item>;

  constructor(start: () => Iterator<Item>) {
    this.#start = start;
    showContent(this, "items", allItems);
  }

  [Symbol.iterator](): Iterator<Item> {
    return this.#start();
  }
}

function allItems(this: Iterable<unknown>): unknown[] {
  return [...this];
}

/** Half the cost of a generator. It inherits what generators do, such as `toArray` where that exists. */
export class Pulled<Source, Item> implements IterableIterator<Item, undefined> {
  readonly #pull: () => Source | undefined;
  readonly #wrap: (source: Source) => Item;

  static {
    const ofArrays: unknown = Object.getPrototypeOf([].values());
    Object.setPrototypeOf(this.prototype, Object.getPrototypeOf(ofArrays) as object);
  }

  constructor(pull: () => Source | undefined, wrap: (source: Source) => Item) {
    this.#pull = pull;
    this.#wrap = wrap;
  }

  next(): IteratorResult<Item, undefined> {
    const source = this.#pull();
    const value = source === undefined ? undefined : this.#wrap(source);
    return { done: source === undefined, value } as IteratorResult<Item, undefined>;
  }

  [Symbol.iterator](): this {
    return this;
  }
}
