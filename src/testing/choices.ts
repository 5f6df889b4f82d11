/** Rolls the shape of a tree. Any part of the result can be dropped or moved, and it stays valid. */
import type fc from "fast-check";
import type { TypedValue } from "../infoset/typed-value.js";
import {
  allows,
  DEFAULT_BOUND,
  type NodeKind,
  within,
  type XmlConstraints,
} from "./constraints.js";
import type { Dice } from "./dice.js";
import { Words, xmlTypedValue } from "./values.js";

/** A name whose prefix is chosen by number from those that turn out to be in scope. */
export type NameChoice = readonly [localName: string, prefix: number];

export type AttributeChoice = readonly [NameChoice, string | fc.Value<TypedValue>];

export interface ElementChoice {
  readonly type: "element";
  readonly name: NameChoice;
  readonly namespaces: readonly (readonly [prefix: string, uri: string])[];
  readonly attributes: readonly AttributeChoice[];
  readonly children: readonly Choice[];
}

export type Choice =
  | ElementChoice
  | { readonly type: "text" | "cdata" | "comment"; readonly value: string }
  | { readonly type: "typedValue"; readonly value: fc.Value<TypedValue> }
  | { readonly type: "processingInstruction"; readonly target: string; readonly value: string };

/** A declaration about the value that is chosen by number from those that the document has. */
export interface DeclarationChoice {
  readonly type: "entity" | "default" | "fixed";
  readonly pick: number;
}

export interface DocumentChoice {
  readonly before: readonly Choice[];
  readonly root: ElementChoice;
  readonly after: readonly Choice[];
  readonly declarations: readonly DeclarationChoice[];
}

export const TYPED_VALUES: fc.Arbitrary<TypedValue> = /* @__PURE__ */ xmlTypedValue();

// Few of each, so that prefixes are often shadowed and URIs often shared.
const PREFIXES = ["", "", "p", "p", "q", "P", "ns1", "__proto__"];
const URIS = ["urn:a", "urn:a", "urn:b", "", "http://example.com/?x=1&y='2'", "urn:é", "urn:A/"];
/** How many nodes a tree may have, unless its bounds ask for more. */
const USUAL_SIZES = [12, 80, 200, 200, 200, 200, 200, 200];
const SMALL_SIZE = 3;

/** Each kind as often as it is to come. */
const MIXED: readonly NodeKind[] = [
  ...(["element", "element", "element", "element", "element", "element"] as const),
  ...(["text", "text", "text", "cdata", "cdata", "comment", "comment"] as const),
  ...(["processingInstruction", "processingInstruction", "typedValue"] as const),
];
const SOLE: readonly NodeKind[] = ["text", "text", "text", "text", "text", "cdata"];
const REMARKS: readonly NodeKind[] = ["comment", "processingInstruction"];

export class Chooser {
  readonly words: Words;
  private readonly constraints: XmlConstraints;
  private readonly maxDepth: number;
  private readonly maxWidth: number;
  private readonly uris: readonly string[];
  /** How many more nodes the tree that is being rolled may have. */
  private room: number = 0;

  constructor(constraints: XmlConstraints) {
    const { maxDepth = DEFAULT_BOUND, maxWidth = DEFAULT_BOUND } = constraints;
    if (
      !Number.isInteger(maxDepth) ||
      maxDepth < 1 ||
      !Number.isInteger(maxWidth) ||
      maxWidth < 0
    ) {
      throw new RangeError("maxDepth must be a whole number from 1, and maxWidth from 0");
    }
    this.constraints = constraints;
    this.maxDepth = maxDepth;
    this.maxWidth = maxWidth;
    this.words = new Words(constraints);
    this.uris = constraints.namespaces === false ? [] : within(constraints, URIS);
  }

  tree(dice: Dice): ElementChoice {
    this.makeRoom(dice);
    return this.element(dice, 1, undefined);
  }

  forest(dice: Dice): readonly Choice[] {
    this.makeRoom(dice);
    return this.children(dice, 0, dice.between(0, this.maxWidth), MIXED, undefined);
  }

  document(dice: Dice): DocumentChoice {
    const root = this.tree(dice);
    const kinds = this.allowed(REMARKS, 0);
    const [before, after] = dice.times(2, () =>
      dice.times(kinds.length === 0 ? 0 : dice.between(0, 2), () =>
        this.leaf(dice, dice.pick(kinds)),
      ),
    );
    const declarations = dice.times(this.constraints.doctype === true ? 6 : 0, () => ({
      type: dice.pick(["entity", "entity", "entity", "default", "default", "fixed"] as const),
      pick: dice.between(0, 999),
    }));
    return { before, root, after, declarations };
  }

  private makeRoom(dice: Dice): void {
    this.room = dice.isBiased ? SMALL_SIZE : dice.pick(USUAL_SIZES) + this.maxWidth;
  }

  /** Those of these kinds that can stand in an element at this depth. */
  private allowed(kinds: readonly NodeKind[], depth: number): NodeKind[] {
    return kinds.filter(
      (kind) => allows(this.constraints, kind) && (kind !== "element" || depth < this.maxDepth),
    );
  }

  /** `near` is the name of a parent or sibling, which is often taken again. */
  private name(dice: Dice, near: NameChoice | undefined): NameChoice {
    const prefix = this.uris.length === 0 ? 0 : dice.between(0, 7);
    if (near === undefined || !dice.oneIn(4)) return [this.words.name(dice), prefix];
    return dice.oneIn(3) ? [near[0], prefix] : near;
  }

  private element(dice: Dice, depth: number, near: NameChoice | undefined): ElementChoice {
    const name = this.name(dice, near);
    const declares = this.uris.length > 0 && dice.oneIn(depth === 1 ? 2 : 6);
    const namespaces = dice.times(declares ? dice.between(1, 2) : 0, () => this.declaration(dice));
    const attributes = this.attributes(dice, depth, name);
    const children = this.content(dice, depth, name);
    return { type: "element", name, namespaces, attributes, children };
  }

  private declaration(dice: Dice): readonly [string, string] {
    // Some parsers trim a URI.
    const uri = dice.oneIn(3) ? `urn:${this.words.whole(dice)}`.trim() : dice.pick(this.uris);
    return [dice.pick(PREFIXES), uri];
  }

  private attributes(dice: Dice, depth: number, near: NameChoice): AttributeChoice[] {
    const { maxWidth, constraints } = this;
    const isCrowded = maxWidth > DEFAULT_BOUND && this.room > 0 && dice.oneIn(depth === 1 ? 3 : 16);
    const most = isCrowded ? maxWidth : Math.min(maxWidth, DEFAULT_BOUND);
    const count = !isCrowded && dice.oneIn(2) ? 0 : dice.between(0, most);
    this.room -= Math.max(count - DEFAULT_BOUND, 0);
    let value: AttributeChoice[1] | undefined;
    return dice.times(count, (at) => {
      const [localName, prefix] = this.name(dice, dice.oneIn(2) ? near : undefined);
      if (allows(constraints, "typedValue") && dice.oneIn(24)) value = this.typed(dice);
      else if (value === undefined || !dice.oneIn(10)) value = this.words.text(dice);
      // Names that come twice count once, so many of ours are numbered.
      const isNumbered = isCrowded && constraints.names === undefined;
      return [[isNumbered ? `${localName}${at}` : localName, prefix], value];
    });
  }

  /** As in real documents, most elements hold either one value or only elements. */
  private content(dice: Dice, depth: number, name: NameChoice): readonly Choice[] {
    const { maxWidth } = this;
    const canNest = this.room > 0 && this.allowed(["element"], depth).length > 0;
    const isLeaf = canNest ? dice.oneIn(depth === 1 ? 24 : 8) : !dice.oneIn(depth === 1 ? 2 : 6);
    if (isLeaf) {
      return this.children(dice, depth, dice.oneIn(12) ? 0 : Math.min(maxWidth, 1), SOLE, name);
    }
    const most = this.room <= 0 ? Math.min(maxWidth, 2) : maxWidth;
    const count = Math.max(...dice.times(3, () => dice.between(0, most)));
    const isRecord = canNest && !dice.oneIn(depth === 1 ? 6 : 4);
    const children = this.children(dice, depth, count, isRecord ? ["element"] : MIXED, name);
    const isIndented = isRecord && count < maxWidth && allows(this.constraints, "text");
    if (isIndented && dice.oneIn(2)) {
      const value = dice.pick([" ", "\n", "\n  "]);
      children.splice(dice.between(0, children.length), 0, { type: "text", value });
    }
    return children;
  }

  private children(
    dice: Dice,
    depth: number,
    count: number,
    wanted: readonly NodeKind[],
    parent: NameChoice | undefined,
  ): Choice[] {
    const children: Choice[] = [];
    for (let at = 0; at < count; at++) {
      const kinds = this.allowed(wanted, this.room-- > 0 ? depth : Infinity);
      if (kinds.length === 0 || this.room < -DEFAULT_BOUND * this.maxDepth) break;
      // Taking after an earlier sibling gives equal siblings, and interleaved names.
      const earlier = at === 0 ? undefined : dice.pick(children);
      const kind = dice.pick(kinds);
      if (earlier !== undefined && isSmall(earlier) && dice.oneIn(6)) children.push(earlier);
      else if (kind !== "element") children.push(this.leaf(dice, kind));
      else {
        children.push(
          this.element(dice, depth + 1, earlier?.type === "element" ? earlier.name : parent),
        );
      }
    }
    return children;
  }

  private leaf(dice: Dice, type: NodeKind): Choice {
    if (type === "typedValue") return { type, value: this.typed(dice) };
    const value = this.words.text(dice);
    if (type === "processingInstruction") return { type, target: this.words.name(dice), value };
    return { type: type === "element" ? "text" : type, value };
  }

  private typed({ random }: Dice): fc.Value<TypedValue> {
    return TYPED_VALUES.generate(random, undefined);
  }
}

/** Repeating anything larger could double a tree at every level. */
function isSmall(node: Choice): boolean {
  return node.type !== "element" || node.children.every(({ type }) => type !== "element");
}
