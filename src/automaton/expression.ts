/**
 * automaton/ matches a sequence against a regular expression with counts, in one pass. It serves
 * the content models of DTDs and of XML Schema, and XML Schema's patterns. This file builds the
 * expressions, whose parts may be shared.
 */

/** What one position takes. */
export interface Leaf<Key> {
  /** The symbol that it names. With none, it takes those that pass its test. */
  readonly key: Key | undefined;
  /** Beside a key, this tests the symbols that have that key among their heads. */
  readonly takes?: ((key: Key) => boolean) | undefined;
}

export type Expression<L> = { readonly mayBeEmpty: boolean } & (
  | { readonly is: "leaf"; readonly leaf: L }
  | { readonly is: "sequence" | "choice"; readonly parts: readonly Expression<L>[] }
  | ({ readonly is: "repeat"; readonly part: Expression<L> } & Bounds)
);

export interface Bounds {
  readonly min: number;
  readonly max: number;
}

const EMPTY: Expression<never> = { is: "sequence", parts: [], mayBeEmpty: true };

export function leaf<L>(leaf: L): Expression<L> {
  return { is: "leaf", leaf, mayBeEmpty: false };
}

export function sequence<L>(given: readonly Expression<L>[]): Expression<L> {
  const parts = given.filter((part) => part !== EMPTY);
  if (parts.length < 2) return parts.at(0) ?? EMPTY;
  return { is: "sequence", parts, mayBeEmpty: parts.every((part) => part.mayBeEmpty) };
}

export function choice<L>(given: readonly Expression<L>[]): Expression<L> {
  const parts = [...new Set(given)];
  if (parts.length === 1) return parts[0];
  return { is: "choice", parts, mayBeEmpty: parts.some((part) => part.mayBeEmpty) };
}

export function repeated<L>(part: Expression<L>, fewest: number, max: number): Expression<L> {
  if (part === EMPTY || max === 0) return EMPTY;
  if (fewest === 1 && max === 1) return part;
  const min = part.mayBeEmpty ? 0 : fewest;
  // `(a{2,3}){2,3}` is `a{4,9}`, unless there is a gap between `min` rounds and one more.
  if (part.is === "repeat" && (min + 1) * part.min <= (min && min * part.max) + 1) {
    return repeated(part.part, min * part.min, max * part.max);
  }
  return { is: "repeat", part, min, max, mayBeEmpty: min === 0 };
}

/** Reads a model in a DTD's notation, such as `(a,(b|c)*)`, which must keep to the grammar. */
export function fromNotation(notation: string): Expression<Leaf<string>> {
  const groups: { parts: Expression<Leaf<string>>[]; isChoice: boolean }[] = [
    { parts: [], isChoice: false },
  ];
  for (const [token] of notation.matchAll(/[()|,?*+]|[^()|,?*+ \t\n\r]+/g)) {
    const group = groups[groups.length - 1];
    const { parts } = group;
    if (token === "(") groups.push({ parts: [], isChoice: false });
    else if (token === ")") {
      groups.pop();
      groups[groups.length - 1].parts.push(group.isChoice ? choice(parts) : sequence(parts));
    } else if (token === "|" || token === ",") group.isChoice = token === "|";
    else if ("?*+".includes(token)) {
      const last = parts.length - 1;
      parts[last] = repeated(parts[last], token === "+" ? 1 : 0, token === "?" ? 1 : Infinity);
    } else parts.push(leaf({ key: token }));
  }
  return groups[0].parts[0];
}
