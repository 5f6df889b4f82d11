/**
 * Test frameworks, `JSON.stringify` and `structuredClone` see only own, enumerable properties. An
 * object whose state is private shows its content through one, which is worked out when it is read.
 */
export function visibleContent(read: (owner: never) => unknown): PropertyDescriptor {
  return {
    enumerable: true,
    get(this: never): unknown {
      return read(this);
    },
  };
}

/** Items that are found as they are asked for, as often as they are asked for. */
export class Sequence<Item> implements Iterable<Item> {
  readonly #start: () => Iterator<Item>;

  constructor(start: () => Iterator<Item>) {
    this.#start = start;
    Object.defineProperty(this, "items", ITEMS);
  }

  [Symbol.iterator](): Iterator<Item> {
    return this.#start();
  }
}

const ITEMS = visibleContent((sequence: Iterable<unknown>) => [...sequence]);
