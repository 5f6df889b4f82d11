/**
 * automaton/ matches a sequence against a regular expression with counts, in one pass. It serves
 * the content models of DTDs and of XML Schema, and XML Schema's patterns. This file makes the
 * expression a graph, with a node or two for each of its parts, whatever its counts.
 */

/** What one place takes: one symbol, or any that passes a test. */
export interface Leaf<Key> {
  readonly key: Key | undefined;
  readonly takes?: (key: Key) => boolean;
}

export const enum Role {
  /** It has a leaf, or else leads to each of `next` and takes nothing. */
  Plain,
  /** Starts a count. */
  Enter,
  /** Leads to one more round, or else out. */
  Count,
}

export interface GraphNode<L> {
  readonly id: number;
  readonly leaf: L | undefined;
  readonly role: Role;
  readonly min: number;
  readonly max: number;
  readonly next: GraphNode<L>[];
}

/** Part of a graph. Its `end` has no way out yet. */
export interface Piece<L> {
  readonly start: GraphNode<L>;
  readonly end: GraphNode<L>;
  readonly mayBeEmpty: boolean;
}

export class Graph<L> {
  size: number = 0;

  node(leaf?: L, role: Role = Role.Plain, min: number = 0, max: number = 0): GraphNode<L> {
    return { id: this.size++, leaf, role, min, max, next: [] };
  }

  leaf(leaf: L): Piece<L> {
    const node = this.node(leaf);
    return { start: node, end: node, mayBeEmpty: false };
  }

  sequence(pieces: readonly Piece<L>[]): Piece<L> {
    const start = pieces.at(0)?.start ?? this.node();
    for (let at = 1; at < pieces.length; at++) pieces[at - 1].end.next.push(pieces[at].start);
    return {
      start,
      end: pieces.at(-1)?.end ?? start,
      mayBeEmpty: pieces.every((piece) => piece.mayBeEmpty),
    };
  }

  choice(pieces: readonly Piece<L>[]): Piece<L> {
    const [start, end] = [this.node(), this.node()];
    for (const piece of pieces) {
      start.next.push(piece.start);
      piece.end.next.push(end);
    }
    return { start, end, mayBeEmpty: pieces.some((piece) => piece.mayBeEmpty) };
  }

  repeated(piece: Piece<L>, fewest: number, max: number): Piece<L> {
    if (fewest === 1 && max === 1) return piece;
    const min = piece.mayBeEmpty ? 0 : fewest;
    const [again, end] = [this.node(), this.node()];
    const isCounted = min > 1 || (max !== 1 && max !== Infinity);
    const start = this.node(undefined, isCounted ? Role.Enter : Role.Plain, min, max);
    piece.end.next.push(again);
    if (isCounted) {
      const count = this.node(undefined, Role.Count);
      for (const node of [start, again]) node.next.push(count);
      count.next.push(piece.start, end);
    } else {
      start.next.push(piece.start, ...(min === 0 ? [end] : []));
      again.next.push(end, ...(max > 1 ? [piece.start] : []));
    }
    return { start, end, mayBeEmpty: min === 0 };
  }
}

/** Reads a model in a DTD's notation, such as `(a,(b|c)*)`, which must keep to the grammar. */
export function fromNotation(graph: Graph<Leaf<string>>, notation: string): Piece<Leaf<string>> {
  const groups: { pieces: Piece<Leaf<string>>[]; isChoice: boolean }[] = [
    { pieces: [], isChoice: false },
  ];
  for (const [token] of notation.matchAll(/[()|,?*+]|[^()|,?*+ \t\n\r]+/g)) {
    const group = groups[groups.length - 1];
    const { pieces } = group;
    if (token === "(") groups.push({ pieces: [], isChoice: false });
    else if (token === ")") {
      groups.pop();
      groups[groups.length - 1].pieces.push(
        group.isChoice ? graph.choice(pieces) : graph.sequence(pieces),
      );
    } else if (token === "|" || token === ",") group.isChoice = token === "|";
    else if ("?*+".includes(token)) {
      const last = pieces.length - 1;
      pieces[last] = graph.repeated(
        pieces[last],
        token === "+" ? 1 : 0,
        token === "?" ? 1 : Infinity,
      );
    } else pieces.push(graph.leaf({ key: token }));
  }
  return groups[0].pieces[0];
}
