/** The way back through a store, which its records do not give. It is made when first needed. */
import type { Fragment } from "../store/fragment.js";
import { Capacity } from "../store/layout.js";
import {
  fragmentOf,
  isEnd,
  isStart,
  offsetOf,
  opOf,
  positionOf,
  recordEnd,
} from "../store/records.js";
import type { Store } from "../store/store.js";

const enum Link {
  /** The position of the parent or, for an end record, of its start record. */
  Up,
  /** The position of the record before. */
  Back,
  Size,
}

/** Keyed by the fragments, which all marks of one source share. */
const allLinks = new WeakMap<readonly Fragment[], Links>();

/** Both links are -1 where there is nothing. Fragments are read only as far as is asked. */
export class Links {
  private readonly fragments: readonly Fragment[];
  private readonly tables: Int32Array[] = [];
  private open: number = -1;
  private last: number = -1;

  private constructor(fragments: readonly Fragment[]) {
    this.fragments = fragments;
  }

  static of({ fragments }: Store): Links {
    const links = allLinks.get(fragments) ?? new Links(fragments);
    allLinks.set(fragments, links);
    return links;
  }

  up(position: number): number {
    return this.tableAt(fragmentOf(position))[offsetOf(position) * Link.Size + Link.Up];
  }

  back(position: number): number {
    return this.tableAt(fragmentOf(position))[offsetOf(position) * Link.Size + Link.Back];
  }

  private tableAt(index: number): Int32Array {
    while (this.tables.length <= index) this.addTable();
    return this.tables[index];
  }

  private addTable(): void {
    const { words, length } = this.fragments[this.tables.length];
    const base = positionOf(this.tables.length, 0);
    const table = new Int32Array(Math.min(length, Capacity.Words) * Link.Size);
    this.tables.push(table);
    let { open, last } = this;
    for (let at = 0; at < length; at = recordEnd(words, at)) {
      const op = opOf(words[at]);
      table[at * Link.Size + Link.Up] = open;
      table[at * Link.Size + Link.Back] = last;
      last = base + at;
      if (isStart(op)) open = last;
      else if (isEnd(op)) {
        open = open >= base ? table[(open - base) * Link.Size + Link.Up] : this.up(open);
      }
    }
    this.open = open;
    this.last = last;
  }
}
