import { Scope } from "../infoset/scope.js";
import { fragmentOf, offsetOf } from "./records.js";
import type { Range } from "./store.js";

/** The elements that are open at a reader's place. Scopes are worked out only when asked for. */
export class Ancestry {
  depth: number = 0;
  private readonly range: Range;
  private starts: number[] = [];
  /** `scopes[d]` is the scope inside the open element at depth `d`, up to `scopedDepth`. */
  private scopes: (Scope | undefined)[] | undefined = undefined;
  private scopedDepth: number = 0;

  constructor(range: Range) {
    this.range = range;
  }

  push(start: number): void {
    if (this.scopedDepth > this.depth) this.scopedDepth = this.depth;
    this.starts[this.depth++] = start;
  }

  /** The position of the open element at `depth`, counted from 1. */
  startAt(depth: number): number {
    return this.starts[depth - 1];
  }

  scopeAt(depth: number): Scope | undefined {
    const scopes = (this.scopes ??= [this.range.scope]);
    for (; this.scopedDepth < depth; this.scopedDepth++) {
      const start = this.starts[this.scopedDepth];
      const bindings = this.range.store.fragments[fragmentOf(start)].bindings(offsetOf(start));
      scopes[this.scopedDepth + 1] = Scope.extend(scopes[this.scopedDepth], bindings);
    }
    return scopes[depth];
  }

  copyFrom(other: Ancestry): void {
    this.depth = other.depth;
    this.starts = other.starts.slice(0, other.depth);
  }
}
