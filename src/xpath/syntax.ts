/** The syntax tree of an expression. Prefixes are resolved, and abbreviations written out. */
import { internString } from "../infoset/names.js";

export const AXES = [
  "ancestor",
  "ancestor-or-self",
  "attribute",
  "child",
  "descendant",
  "descendant-or-self",
  "following",
  "following-sibling",
  "namespace",
  "parent",
  "preceding",
  "preceding-sibling",
  "self",
] as const;

export type Axis = (typeof AXES)[number];

/** What a node can be, as bits, so that one test can allow several. */
export const enum Kind {
  Document = 1,
  Element = 2,
  Attribute = 4,
  Namespace = 8,
  Text = 16,
  Comment = 32,
  Instruction = 64,
  Any = 127,
}

/** A part of the name that is undefined can be anything. */
export interface NodeTest {
  readonly kinds: number;
  readonly localName: string | undefined;
  readonly namespaceURI: string | undefined;
}

export interface LocationStep {
  readonly axis: Axis;
  readonly test: NodeTest;
  readonly predicates: readonly Expression[];
}

export type Comparator = "=" | "!=" | "<" | "<=" | ">" | ">=";
export type Arithmetic = "+" | "-" | "*" | "div" | "mod";

export type Expression = { readonly offset: number } & (
  | { readonly is: "constant"; readonly value: string | number }
  | { readonly is: "variable"; readonly name: string }
  /** `name` is `{uri}local` for a function in a namespace. */
  | { readonly is: "call"; readonly name: string; readonly operands: readonly Expression[] }
  | { readonly is: "or" | "and" | "|" | "negation"; readonly operands: readonly Expression[] }
  | { readonly is: Comparator | Arithmetic; readonly operands: readonly Expression[] }
  | { readonly is: "filter"; readonly from: Expression; readonly predicates: readonly Expression[] }
  | {
      readonly is: "path";
      readonly from: Expression | "root" | "context";
      readonly steps: readonly LocationStep[];
    }
);

export function nodeTest(kinds: number, localName?: string, namespaceURI?: string): NodeTest {
  // The engine's own copies, as names have, so that comparing them compares two pointers.
  return {
    kinds,
    localName: localName && internString(localName),
    namespaceURI: namespaceURI && internString(namespaceURI),
  };
}
