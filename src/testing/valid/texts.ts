import fc from "fast-check";
import { itemsIn } from "../../base/strings.js";
import { areCharacters } from "../../infoset/characters.js";
import type { Datatype, Literal } from "../../xs/datatype.js";
import { normalizedFor } from "../../xs/value-decoder.js";
import { type Dice, rolled, shorterText } from "../dice.js";
import { atomicText, lengthFor, paddedLike, textsAroundEdges } from "./lexical.js";
import { matchOf } from "./patterns.js";
import type { Prefixes } from "./prefixes.js";

/** How many texts are tried for a value, and for the first value of a type. */
const TRIES = 25;
const TRIES_FOR_THE_FIRST = 3000;
const SIMPLE_TEXTS = ["", "0", "a", "1", "2000-01-01", "2000-01-01T00:00:00", "00:00:00", "P0D"];

/** Whether a type's values can be qualified names. */
function holdsNames({ primitive, item, members = [] }: Datatype): boolean {
  return (
    /QName|NOTATION/.test(primitive?.name ?? "") || [item ?? [], members].flat().some(holdsNames)
  );
}

/** The texts of a simple type. Likely ones are made, and the type has the last word on each. */
export class Texts {
  readonly type: Datatype;
  readonly holdsNames: boolean;
  private readonly prefixes: Prefixes;
  private readonly fixed: Literal | undefined;
  private readonly examples: readonly string[];
  /** What a text must pass besides the type. */
  private readonly test: ((text: string) => boolean) | undefined;
  private found: { readonly text: string | undefined } | undefined = undefined;

  constructor(
    type: Datatype,
    prefixes: Prefixes,
    fixed?: Literal,
    examples: readonly string[] = [],
    test?: (text: string) => boolean,
  ) {
    this.type = type;
    this.holdsNames = holdsNames(type);
    this.prefixes = prefixes;
    this.fixed = fixed;
    this.examples = examples;
    this.test = test;
    // Prefixes are given out now, so that they do not depend on what is rolled.
    if (this.holdsNames) {
      for (const literal of literalsIn(type, fixed)) this.respelled(type, literal);
    }
  }

  /** Undefined if no text of the type was found. */
  get simplest(): string | undefined {
    return (this.found ??= { text: this.search() }).text;
  }

  takes(text: string): boolean {
    const { type, prefixes, fixed } = this;
    if (!areCharacters(text, false) || type.misfit(text, prefixes) !== undefined) return false;
    if (this.test?.(text) === false) return false;
    return fixed === undefined || this.keyOf(text) === type.keyOf(fixed.text, fixed.context);
  }

  keyOf(text: string): string {
    return this.type.keyOf(text, this.prefixes);
  }

  roll(dice: Dice): string {
    return this.first(dice, TRIES, true) ?? this.simplest ?? "";
  }

  /** A text that is not of the type: if one can be found, one that is just past the edge of a facet. */
  spoiled(dice: Dice): string | undefined {
    const { type, prefixes } = this;
    // Validators differ on which texts are URIs, and on how long a name is.
    const isSettled = type.primitive !== undefined && !/URI|QName|NOTATION/.test(type.label);
    const edges = isSettled && dice.oneIn(2) ? dice.shuffled(textsAroundEdges(type, dice)) : [];
    const tries = isSettled && !dice.oneIn(4) ? TRIES : 0;
    const near = dice.times(tries, () => nearMiss(this.candidate(type, dice), dice));
    const isSpoiled = (text: string): boolean =>
      text !== "" &&
      areCharacters(text, false) &&
      (type.misfit(text, prefixes) !== undefined ||
        (this.fixed !== undefined && !this.takes(text)));
    return [...edges, ...near, "not valid", "#not=#valid", "%"].find(isSpoiled);
  }

  *simpler(text: string): Generator<string> {
    const { simplest = text } = this;
    if (text === simplest) return;
    const rounded = text.replace(/[1-9](?=[^1-9]*$)/, (digit) => String(Number(digit) - 1));
    for (const each of [simplest, ...shorterText(text), rounded]) {
      if (each !== text && this.takes(each)) yield each;
    }
  }

  private search(): string | undefined {
    const plain =
      this.fixed === undefined ? SIMPLE_TEXTS.find((text) => this.takes(text)) : undefined;
    if (plain !== undefined) return plain;
    const search = rolled(
      (dice) => this.first(dice, TRIES_FOR_THE_FIRST, false),
      () => [],
    );
    let text = fc.sample(search, { seed: 1, numRuns: 1 }).at(0);
    for (
      let shorter = text;
      shorter !== undefined;
      shorter = [...shorterText(shorter)].find((each) => this.takes(each))
    ) {
      text = shorter;
      if (text.length > TRIES_FOR_THE_FIRST / TRIES) break;
    }
    return text;
  }

  private first(dice: Dice, tries: number, mayPad: boolean): string | undefined {
    const { type, fixed } = this;
    for (let count = 0; count < tries; count++) {
      let text = fixed === undefined ? this.candidate(type, dice) : this.respelled(type, fixed);
      // libxml2 refuses spaces around dates and some other values, though the standard allows them.
      const isPadded =
        mayPad &&
        fixed === undefined &&
        /^xs:(token|boolean|decimal|integer)$/.test(type.label) &&
        dice.oneIn(12);
      if (isPadded) text = ` ${text}\n`;
      if (this.takes(text)) return text;
      // Long failures are slow, and unlikely to end.
      count += text.length >> 8;
    }
    return undefined;
  }

  private candidate(type: Datatype, dice: Dice): string {
    const { enumeration, patterns, item, members, facets = {} } = type;
    if (enumeration !== undefined) {
      return enumeration.size === 0
        ? ""
        : this.respelled(type, dice.pick([...enumeration.values()]));
    }
    if (this.examples.length > 0 && dice.oneIn(2)) return dice.pick(this.examples);
    if (patterns.length > 0 && !dice.oneIn(4)) {
      const counted = type.primitive?.unit === "character" ? lengthFor(facets, dice) : undefined;
      const { expression } = dice.pick(patterns);
      const match = (): string => normalizedFor(type, matchOf(expression, dice, counted));
      if (type.primitive?.name === "decimal" && dice.oneIn(2)) {
        return paddedLike(atomicText(type, dice), match());
      }
      return item === undefined ? match() : this.listFrom(match, item);
    }
    if (members !== undefined) {
      return members.length === 0 ? "" : this.valid(dice.pick(members), dice);
    }
    if (item === undefined) return atomicText(type, dice);
    return dice
      .times(lengthFor(facets, dice) ?? dice.between(0, 4), () =>
        this.valid(item, dice, /^[^ \t\n\r]+$/),
      )
      .join(" ");
  }

  /** Few matches have only good items, so each bad one is replaced from a later match. */
  private listFrom(match: () => string, item: Datatype): string {
    const isBad = (text: string): boolean => item.misfit(text, this.prefixes) !== undefined;
    let items = [...itemsIn(match())];
    for (let count = 0; count < TRIES && items.some(isBad); count++) {
      const others = [...itemsIn(match())];
      items = items.map((text, at) => (isBad(text) ? (others.at(at) ?? text) : text));
    }
    return items.join(" ");
  }

  /** A text of an item or a member, if one is soon found. */
  private valid(type: Datatype, dice: Dice, shape: RegExp = /^/): string {
    let text = "";
    for (let count = 0; count < TRIES; count++) {
      text = this.candidate(type, dice);
      if (shape.test(text) && type.misfit(text, this.prefixes) === undefined) break;
    }
    return text;
  }

  private respelled(type: Datatype, { text, context }: Literal): string {
    const { item, primitive } = type;
    if (!holdsNames(type)) return text;
    if (primitive !== undefined) return this.prefixes.respelled(text.trim(), context);
    if (item !== undefined) {
      return [...itemsIn(text)]
        .map((each) => this.respelled(item, { text: each, context }))
        .join(" ");
    }
    const member = type.memberFor(text, context);
    return member === undefined ? text : this.respelled(member, { text, context });
  }
}

function literalsIn(
  { enumeration, item, members = [] }: Datatype,
  fixed: Literal | undefined,
): Literal[] {
  const inner = [item ?? [], members].flat().flatMap((each) => literalsIn(each, undefined));
  return [...(fixed === undefined ? [] : [fixed]), ...(enumeration?.values() ?? []), ...inner];
}

/** A likely text is often just past an edge already. Otherwise it gains or loses its last character. */
function nearMiss(text: string, dice: Dice): string {
  const plain = text.replace(/[^ -~]/g, "a");
  return dice.pick([
    plain,
    plain,
    plain + (/[a-z\d]$/i.exec(plain)?.[0] ?? "a"),
    // libxml2 takes an exponent that has no digits.
    plain.replace(/(e[+-]?)?.$/i, ""),
  ]);
}
