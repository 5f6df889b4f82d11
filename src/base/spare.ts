/**
 * Keeps one piece of scratch space between uses, since allocating it costs more than capturing a
 * small message. Work that overlaps gets its own, and work that fails simply never returns it.
 */
export class Spare<T> {
  private readonly create: () => T;
  private kept: T | undefined = undefined;

  constructor(create: () => T) {
    this.create = create;
  }

  take(): T {
    const taken = this.kept ?? this.create();
    this.kept = undefined;
    return taken;
  }

  /** Keeps `item`, unless one large document has grown it beyond what is worth holding on to. */
  give(item: T, byteSize: number): void {
    if (byteSize <= LARGEST_SPARE) this.kept = item;
  }
}

const LARGEST_SPARE = 1 << 21;
