/** Spells texts that a pattern matches. */
import { isCharacter } from "../../infoset/characters.js";
import type { CharacterSet, Expression } from "../../xs/pattern-syntax.js";
import type { Dice } from "../dice.js";

/** Besides ASCII: characters whose categories no version of Unicode or XML disagrees on. */
const USUAL = "\t\n\r\u00a0éßÉ×£αЯ日あ\u0301–";
/** One for each category that is left. */
const RARE = "٣«»€ǅʰ\u2028\u2029\u0903\u20dd½Ⅰ";
const LONGEST_TEXT = 100_000;

const palettes = new WeakMap<CharacterSet, readonly string[]>();

function paletteOf(set: CharacterSet): readonly string[] {
  let palette = palettes.get(set);
  if (palette !== undefined) return palette;
  const fits = (code: number): boolean => isCharacter(code, false) && set.has(code);
  const ascii = Array.from({ length: 95 }, (_, at) => 0x20 + at);
  const codesOf = (text: string): number[] => Array.from(text, (each) => each.charCodeAt(0));
  // `\d` takes the digits of any script, which few programs expect.
  const digit = set.has(0x30) && !set.has(0x61) ? RARE[0] : "";
  // Other readers count a character beyond U+FFFF as two, or refuse rare letters in names.
  let codes = [
    ...ascii,
    ...codesOf(USUAL + digit),
    ...set.edges.filter((code) => code < 0x100),
  ].filter(fits);
  if (codes.length === 0) codes = [...codesOf(RARE), ...set.edges].filter(fits);
  for (let code = 0x80; codes.length === 0 && code <= 0xffff; code++) {
    if (fits(code)) codes.push(code);
  }
  palettes.set(set, (palette = codes.map((code) => String.fromCodePoint(code))));
  return palette;
}

/** The fewest and the most characters that it matches. */
function lengthsOf(expression: Expression): [number, number] {
  if (expression.is === "set") return [1, 1];
  if (expression.is === "repeat") {
    const [least, most] = lengthsOf(expression.part);
    return [least * expression.min, most && expression.max && most * expression.max];
  }
  const lengths = expression.parts.map(lengthsOf);
  if (expression.is === "sequence") {
    return lengths.reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);
  }
  return lengths.reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
}

/** A match, of about the length that is wanted or else of any. It is `""` if there is none to be had. */
export function matchOf(expression: Expression, dice: Dice, wanted: number | undefined): string {
  const [least, most] = lengthsOf(expression);
  if (least > LONGEST_TEXT) return "";
  const usual =
    most <= least + 80 && dice.oneIn(4) ? most : least + dice.between(0, dice.pick([0, 3, 12]));
  return spelled(expression, dice, wanted ?? usual, dice.oneIn(2));
}

/** `isPlain` prefers letters and digits, which other facets and types are likelier to take. */
function spelled(expression: Expression, dice: Dice, wanted: number, isPlain: boolean): string {
  if (expression.is === "set") {
    const palette = paletteOf(expression.set);
    const plain = isPlain ? palette.filter((character) => /[a-z\d]/i.test(character)) : [];
    return palette.length === 0 ? "" : dice.pick(plain.length > 0 ? plain : palette);
  }
  if (expression.is === "choice") {
    const possible = expression.parts.filter((part) => lengthsOf(part)[0] <= LONGEST_TEXT);
    const fitting = possible.filter(
      (part) => lengthsOf(part)[0] <= wanted && wanted <= lengthsOf(part)[1],
    );
    return spelled(
      dice.pick(fitting.length === 0 || dice.oneIn(3) ? possible : fitting),
      dice,
      wanted,
      isPlain,
    );
  }
  const parts = expression.is === "repeat" ? roundsOf(expression, dice, wanted) : expression.parts;
  const lengths = parts.map(lengthsOf);
  // How much the parts that are still to come can add to their least, and how much they should.
  let room = lengths.reduce((sum, [least, most]) => sum + Math.min(most - least, LONGEST_TEXT), 0);
  let spare = Math.min(
    Math.max(wanted - lengths.reduce((sum, [least]) => sum + least, 0), 0),
    room,
  );
  const texts = parts.map((part, at) => {
    const [least, most] = lengths[at];
    const own = Math.min(most - least, LONGEST_TEXT);
    room -= own;
    const share = dice.between(Math.max(spare - room, 0), Math.min(own, spare));
    spare -= share;
    return spelled(part, dice, least + share, isPlain);
  });
  return texts.join("");
}

function roundsOf(
  { part, min, max }: Expression & { is: "repeat" },
  dice: Dice,
  wanted: number,
): Expression[] {
  const [least, most] = lengthsOf(part);
  const within = (count: number): number => Math.min(Math.max(count, least === 0 ? 0 : min), max);
  const fewest = within(
    wanted === 0 || least > LONGEST_TEXT ? 0 : Math.max(Math.ceil(wanted / (most || Infinity)), 1),
  );
  const count = dice.between(
    fewest,
    Math.max(within(Math.floor(wanted / Math.max(least, 1))), fewest),
  );
  return dice.times(count, () => part);
}
