import { Scope } from "../infoset/scope.js";
import { fragmentOf, offsetOf } from "./records.js";
import type { Range } from "./store.js";

/** An open element that forks can share. */
interface Ancestor {
  readonly start: number;
  readonly depth: number;
  readonly parent: Ancestor | undefined;
  /** The scope inside it. */
  readonly scope: Scope | undefined;
}

/**
 * The elements that are open at a reader's place. They are numbers in an array until a scope or a
 * fork is asked for, and only then become links of a chain.
 */
export class Ancestry {
  depth: number = 0;
  private readonly range: Range;
  /** The innermost link. It and some around it may have ended since. */
  private chain: Ancestor | undefined = undefined;
  /** The depth down to which the chain holds. */
  private linked: number = 0;
  /** The elements below the depth `base`. A fork has those above it only as links. */
  private base: number = 0;
  private readonly starts: number[] = [];

  constructor(range: Range) {
    this.range = range;
  }

  push(start: number): void {
    if (this.linked > this.depth) this.linked = this.depth;
    if (this.base > this.depth) this.base = this.depth;
    this.starts[this.depth++ - this.base] = start;
  }

  /** The position of the open element at `depth`, counted from 1: the innermost, or its parent. */
  startAt(depth: number): number {
    const { base, starts } = this;
    return depth > base ? starts[depth - base - 1] : (this.linkAt(depth) as Ancestor).start;
  }

  scopeAt(depth: number): Scope | undefined {
    return this.scopeIn(this.linkAt(depth));
  }

  copyFrom(other: Ancestry): void {
    this.chain = other.linkAt(other.depth);
    this.depth = this.linked = this.base = other.depth;
  }

  private scopeIn(link: Ancestor | undefined): Scope | undefined {
    return link === undefined ? this.range.scope : link.scope;
  }

  /** The link at a depth. The elements down to there are linked if they were not. */
  private linkAt(depth: number): Ancestor | undefined {
    let link = upTo(this.chain, Math.min(this.linked, this.depth));
    for (; this.linked < depth; this.linked++) {
      const start = this.starts[this.linked - this.base];
      const bindings = this.range.store.fragments[fragmentOf(start)].bindings(offsetOf(start));
      const scope = Scope.extend(this.scopeIn(link), bindings);
      link = { start, depth: this.linked + 1, parent: link, scope };
    }
    this.chain = link;
    this.linked = link?.depth ?? 0;
    return upTo(link, depth);
  }
}

function upTo(innermost: Ancestor | undefined, depth: number): Ancestor | undefined {
  let link = innermost;
  while (link !== undefined && link.depth > depth) link = link.parent;
  return link;
}
