import { Bytes, firstBytes, mix, sameBytes } from "../../base/bytes.js";
import { ValueBytes } from "../../store/value-bytes.js";
import { ABSENT, BYTES_PER_CARRIED_NAME, TABLE_CAPACITY } from "../format.js";

/** What a row holds for each entry. */
const enum Entry {
  Start,
  Length,
  Hash,
  Index,
  Size,
}

const FIRST_SLOTS = 256;

/** Chosen afresh in each process, so that no document can be made of values that collide. */
const SEED = (Math.random() * 2 ** 31) | 0;

/** From values as UTF-8 to their indexes, on top of a table that it shares and never changes. */
export class ValueIndex {
  size: number = 0;
  /** The length of the longest entry that a vocabulary brought. */
  longestListed: number = 0;
  private base: ValueIndex | undefined = undefined;
  private readonly arena: Bytes = new Bytes();
  private rows: Int32Array = new Int32Array((FIRST_SLOTS / 2) * Entry.Size);
  /** Open addressing: one more than the number of a row, or 0. Only `mask + 1` are in use. */
  private slots: Int32Array = new Int32Array(FIRST_SLOTS);
  private mask: number = FIRST_SLOTS - 1;
  private count: number = 0;
  /** The hash of the value that was last looked up. */
  private hash: number = 0;

  get isFull(): boolean {
    return this.size === TABLE_CAPACITY;
  }

  get scratchBytes(): number {
    return this.arena.array.length + this.rows.byteLength + this.slots.byteLength;
  }

  /** What the entries that are not a vocabulary's count for on a connection. */
  get weight(): number {
    return this.count * BYTES_PER_CARRIED_NAME + this.arena.length;
  }

  /** Forgets all but `base`, and keeps the room that it has. */
  start(base: ValueIndex): void {
    if (this.count > 0) this.slots.fill(0, 0, FIRST_SLOTS);
    this.mask = FIRST_SLOTS - 1;
    this.count = this.arena.length = 0;
    this.base = base.size === 0 ? undefined : base;
    this.size = base.size;
    this.longestListed = base.longestListed;
  }

  indexOf(value: ValueBytes): number {
    const hash = (this.hash = hashOf(value));
    return this.base?.find(value, hash) || this.find(value, hash);
  }

  /** Adds the value that was last looked up. The table must have room. */
  add({ source, start, end }: ValueBytes): void {
    if (2 * this.count > this.mask) this.grow();
    const { rows, arena } = this;
    const row = this.count * Entry.Size;
    rows[row + Entry.Start] = arena.length;
    rows[row + Entry.Length] = end - start;
    rows[row + Entry.Hash] = this.hash;
    rows[row + Entry.Index] = ++this.size;
    arena.append(source, start, end);
    this.place(this.count++);
  }

  /** Adds a vocabulary's entries. One that is listed twice takes two indexes, and keeps the first. */
  list(entries: readonly string[]): this {
    const value = new ValueBytes();
    for (const entry of entries) {
      if (this.indexOf(value.loadString(entry)) === ABSENT) this.add(value);
      else this.size++;
      this.longestListed = Math.max(this.longestListed, entry.length);
    }
    return this;
  }

  private find({ source, start, end }: ValueBytes, hash: number): number {
    const { slots, rows, mask } = this;
    for (let slot = hash & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const row = (slots[slot] - 1) * Entry.Size;
      const mayMatch = rows[row + Entry.Hash] === hash && rows[row + Entry.Length] === end - start;
      if (
        mayMatch &&
        sameBytes(this.arena.view, rows[row + Entry.Start], source.view, start, end - start)
      ) {
        return rows[row + Entry.Index];
      }
    }
    return ABSENT;
  }

  private place(entry: number): void {
    const { slots, mask } = this;
    let slot = this.rows[entry * Entry.Size + Entry.Hash] & mask;
    while (slots[slot] !== 0) slot = (slot + 1) & mask;
    slots[slot] = entry + 1;
  }

  private grow(): void {
    const length = 4 * (this.mask + 1);
    if (length > this.slots.length) {
      const rows = new Int32Array((length / 2) * Entry.Size);
      rows.set(this.rows);
      this.rows = rows;
      this.slots = new Int32Array(length);
    } else this.slots.fill(0, 0, length);
    this.mask = length - 1;
    for (let entry = 0; entry < this.count; entry++) this.place(entry);
  }
}

function hashOf({ source: { view }, start, end }: ValueBytes): number {
  let hash = SEED;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash, view.getInt32(at, true));
  hash = mix(mix(hash, view.getInt32(at, true) & firstBytes(end - at)), end - start);
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}
