import type { Dice } from "../dice.js";
import {
  type ElementRule,
  type Form,
  formsOf,
  type GroupRule,
  type Least,
  leastIn,
  leastOf,
  type Occurring,
  type Rule,
} from "./grammar.js";
import { words } from "./lexical.js";
import type { Waypoint } from "./routes.js";
import type { AttributeNode, Node } from "./tree.js";

/** How many elements a part may need beyond what it has been allowed, and still be chosen. */
const LEEWAY = 25;
/** A `maxOccurs` up to this is sometimes reached. */
const HIGHEST_EDGE = 12;
/** About how many optional attributes an element has, at most. */
const USUAL_ATTRIBUTES = 3;

/** Where a part is grown. */
interface Plot {
  /** How many elements it may have beyond its least. */
  readonly spare: number;
  /** How many levels. */
  readonly height: number;
  readonly optional: readonly object[];
  readonly isMixed: boolean;
}

/** Grows trees that keep a grammar's structure and types. */
export class Grower {
  private readonly dice: Dice;
  /** What the tree should have, and has not yet. */
  private readonly goals: Set<Waypoint>;

  constructor(dice: Dice, goals: Set<Waypoint>) {
    this.dice = dice;
    this.goals = goals;
  }

  tree(rule: ElementRule, spare: number, height: number): Node {
    return this.element(rule, { spare, height, optional: [], isMixed: false });
  }

  private element(rule: ElementRule, { spare, height, optional, isMixed }: Plot): Node {
    const { dice } = this;
    const options = formsOf(rule).flatMap((form) =>
      (rule.isNillable ? [false, true] : [false]).map((isNil) => ({
        form,
        isNil,
        ...leastIn(form, rule, isNil),
      })),
    );
    const fitting = affordable(
      options,
      spare,
      height - 1,
      ({ form, isNil }) => !isNil && this.goals.has(form),
    );
    const [wantsOwn, wantsNil] = [
      !dice.oneIn(rule.own?.content === undefined ? 10 : 3),
      dice.oneIn(5),
    ];
    const typed = preferring(fitting, ({ form }) => !wantsOwn || form === rule.own);
    const { form, isNil, size } = dice.pick(
      preferring(typed, (option) => option.isNil === wantsNil),
    );
    this.goals.delete(form);
    const { texts, content } = form;
    const children: Node[] = [];
    const inside = {
      spare: spare - (size + 1 - rule.size),
      height: height - 1,
      optional: [],
      isMixed: form.isMixed,
    };
    if (!isNil && content !== undefined) this.occurring(content, inside, children);
    // Validators differ on where the prefix of a default is looked up.
    const isEmpty =
      isNil ||
      (rule.hasDefault &&
        ((dice.oneIn(4) && texts?.holdsNames !== true) || texts?.simplest === undefined));
    return {
      rule,
      name: rule.name,
      form,
      namesType: form !== rule.own || (!wantsOwn && rule.others.includes(form)),
      isNil,
      attributes: this.attributes(form),
      value: isEmpty
        ? { text: "", texts: undefined }
        : { text: texts?.roll(dice) ?? this.prose(form.isMixed), texts },
      children,
      before: this.prose(isMixed),
      optional,
    };
  }

  private prose(isMixed: boolean): string {
    return isMixed && this.dice.oneIn(2) ? words().whole(this.dice) : "";
  }

  private attributes({ attributes }: Form): AttributeNode[] {
    const { dice } = this;
    const odds = Math.max(Math.ceil(attributes.length / USUAL_ATTRIBUTES), 2);
    return attributes
      .filter(
        ({ isRequired, texts }) => isRequired || (dice.oneIn(odds) && texts.simplest !== undefined),
      )
      .map(({ name, texts }) => ({ name, text: texts.roll(dice), texts }));
  }

  private occurring({ rule, min, max }: Occurring, plot: Plot, siblings: Node[]): void {
    const { dice } = this;
    const { spare, height } = plot;
    // Any number of empty rounds is as good as none.
    const least = rule.size === 0 ? 0 : min;
    let count = least;
    if (spare > 0 && rule.height <= height && rule.size <= spare + LEEWAY) {
      const wanted = Math.max(least, 1) + dice.pick([0, 0, 1, 1, 2, 3]);
      const reachesEdge =
        max <= HIGHEST_EDGE && (max - least) * rule.size <= spare + LEEWAY && dice.oneIn(4);
      count = reachesEdge
        ? max
        : Math.min(wanted, max, least + Math.ceil(spare / Math.max(rule.size, 1)));
    }
    if (rule.height <= height && max > 0 && this.goals.delete(rule)) count ||= 1;
    const shares = dice.times(count, () => 0);
    this.deal(spare - (count - least) * rule.size, [...shares.keys()], shares);
    for (const [at, share] of shares.entries()) {
      const inner = {
        ...plot,
        spare: share,
        optional: at < least ? plot.optional : [...plot.optional, {}],
      };
      if (rule.is === "element") siblings.push(this.element(rule, inner));
      else this.group(rule, inner, siblings);
    }
  }

  private group({ is, members, size }: GroupRule, plot: Plot, siblings: Node[]): void {
    const { dice } = this;
    if (is === "choice") {
      const options = members.map((member) => ({ member, ...leastOf(member) }));
      const chosen = dice.pick(
        affordable(options, plot.spare, plot.height, ({ member }) => this.goals.has(member.rule)),
      );
      this.occurring(
        chosen.member,
        { ...plot, spare: plot.spare - (chosen.size - size) },
        siblings,
      );
      return;
    }
    const order = is === "all" ? dice.shuffled(members) : members;
    const shares = this.shares(plot.spare, order);
    for (const [at, member] of order.entries()) {
      this.occurring(member, { ...plot, spare: shares[at] }, siblings);
    }
  }

  /** Some members get enough to occur, and a few get the rest, so that trees are deep as well as wide. */
  private shares(total: number, members: readonly Occurring[]): number[] {
    const { dice } = this;
    const shares = members.map(() => 0);
    const places = dice.shuffled([...shares.keys()]);
    const branches = places.filter((at) => canBranch(members[at].rule));
    const most = Math.ceil(total / (branches.length === 0 ? 1 : dice.pick([1, 2, 4, 8])));
    const present = places.slice(0, dice.between(0, Math.max(most, 0)));
    for (const at of present) shares[at]++;
    const favoured = branches.length === 0 ? places : branches.slice(0, dice.pick([1, 2, 3, 8]));
    this.deal(total - present.length, favoured, shares);
    return shares;
  }

  private deal(total: number, places: readonly number[], shares: number[]): void {
    for (let given = 0; given < total && places.length > 0; given++) {
      shares[this.dice.pick(places)]++;
    }
  }
}

function canBranch(rule: Rule): boolean {
  return rule.is !== "element" || formsOf(rule).some(({ content }) => content !== undefined);
}

/** Of those that are low enough: the goals, or else those that are not much larger than the smallest. */
function affordable<T extends Least>(
  options: readonly T[],
  spare: number,
  height: number,
  isGoal: (option: T) => boolean,
): T[] {
  const low = options.filter((option) => option.height <= height);
  if (low.some(isGoal)) return low.filter(isGoal);
  const smallest = low.reduce((least, { size }) => Math.min(least, size), Infinity);
  return low.filter(({ size }) => size <= smallest + (spare > 0 ? spare + LEEWAY : 0));
}

function preferring<T>(options: readonly T[], isPreferred: (option: T) => boolean): readonly T[] {
  const preferred = options.filter(isPreferred);
  return preferred.length > 0 ? preferred : options;
}
