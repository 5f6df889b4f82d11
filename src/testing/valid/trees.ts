import { refuse } from "../../base/errors.js";
import { remembered } from "../../base/maps.js";
import type { XmlBuffer } from "../../buffer/xml-buffer.js";
import type { Dice } from "../dice.js";
import { type ElementRule, obstacleTo } from "./grammar.js";
import { Grower } from "./grower.js";
import { Mender } from "./mender.js";
import type { Prefixes } from "./prefixes.js";
import { Routes } from "./routes.js";
import { simplerTrees } from "./shrink.js";
import { built, type Node, nodesIn } from "./tree.js";

export interface Grammar {
  readonly roots: readonly ElementRule[];
  readonly prefixes: Prefixes;
}

export interface Tree {
  readonly root: Node;
  readonly prefersDefault: boolean;
  /** How many elements have been judged in shrinking to it. */
  readonly effort: number;
}

/** How many elements a document has beyond those that it needs, at most. */
const SPARE_ELEMENTS = [0, 4, 12, 20, 30, 40, 60, 100];
const SPARE_FOR_A_ROUTE = 15;
const SPARE_LEVELS = 8;
const MOST_NEEDED_ELEMENTS = 100_000;
const MOST_LEVELS = 500;
/** How many documents are grown in search of one, and how many elements in all. */
const TRIES = 300;
const ELEMENTS_TO_TRY = 300_000;
/** Each step of shrinking judges a whole tree, so a large one is shrunk only so far. */
const MOST_EFFORT = 300_000;

/** Rolls and shrinks the trees of a grammar. `faultOf` has the last word on each. */
export class Trees {
  private readonly prefixes: Prefixes;
  private readonly roots: readonly ElementRule[];
  private readonly routes: Map<ElementRule, Routes> = new Map();
  private readonly maxDepth: number | undefined;
  private readonly faultOf: (document: XmlBuffer) => string | undefined;

  constructor(
    { roots, prefixes }: Grammar,
    maxDepth: number | undefined,
    faultOf: Trees["faultOf"],
  ) {
    if (maxDepth !== undefined && (!Number.isInteger(maxDepth) || maxDepth < 1)) {
      throw new RangeError("maxDepth must be a whole number from 1");
    }
    this.prefixes = prefixes;
    this.maxDepth = maxDepth;
    this.faultOf = faultOf;
    const possible = roots.filter(({ size }) => size < Infinity);
    if (possible.length === 0) {
      refuse("invalid-schema", `No document can be made: ${obstacleTo(roots[0])}`);
    }
    const small = possible.filter(
      ({ size, height }) => size <= MOST_NEEDED_ELEMENTS && height <= MOST_LEVELS,
    );
    if (small.length === 0) {
      refuse(
        "limit-exceeded",
        `The smallest document has over ${MOST_NEEDED_ELEMENTS} elements, or over ${MOST_LEVELS} levels`,
      );
    }
    this.roots = small.filter(({ height }) => height <= (maxDepth ?? Infinity));
    if (this.roots.length === 0) {
      throw new RangeError(
        `maxDepth is ${maxDepth}, but ${small[0].name.localName} needs ${small[0].height} levels`,
      );
    }
  }

  roll(dice: Dice): Tree {
    let fault: string | undefined;
    for (let count = 0, grown = 0; count < TRIES && grown < ELEMENTS_TO_TRY; count++) {
      const rule = dice.pick(this.roots);
      const height = Math.min(this.maxDepth ?? rule.height + SPARE_LEVELS, MOST_LEVELS);
      const spare = dice.isBiased && count === 0 ? dice.between(0, 3) : dice.pick(SPARE_ELEMENTS);
      const routes = remembered(this.routes, rule, () => new Routes(rule));
      const grower = new Grower(dice, routes.pick(Math.round(spare / SPARE_FOR_A_ROUTE), dice));
      const root = grower.tree(rule, spare, height);
      const isMended = new Mender(root, height, dice, grower, this.prefixes).mend();
      const tree = { root, prefersDefault: dice.oneIn(2), effort: 0 };
      fault =
        this.faultOf(this.document(tree)) ??
        (isMended ? undefined : "Its keys could not be matched");
      if (fault === undefined) return tree;
      grown += rule.size;
    }
    return refuse(
      "invalid-schema",
      `No document was found, though many were tried. The last had this fault: ${fault}`,
    );
  }

  /** `isWanted` is asked first, since it may be quicker. */
  *simpler(tree: Tree, isWanted: (tree: Tree) => boolean = () => true): Generator<Tree> {
    const size = [...nodesIn(tree.root)].length;
    let { effort } = tree;
    for (const root of simplerTrees(tree.root)) {
      if ((effort += size) > MOST_EFFORT) return;
      const each = { ...tree, root, effort };
      if (isWanted(each) && this.faultOf(this.document(each)) === undefined) yield each;
    }
  }

  document({ root, prefersDefault }: Tree): XmlBuffer {
    return built(root, this.prefixes, prefersDefault);
  }
}
