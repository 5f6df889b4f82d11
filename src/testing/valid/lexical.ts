/** Texts that are likely to be of an atomic type, and to lie on the edges of its facets. */
import { lexicalForm } from "../../infoset/lexical.js";
import type { Datatype } from "../../xs/datatype.js";
import { BOUND_FACETS, type Facets } from "../../xs/facets.js";
import type { Dice } from "../dice.js";
import { numeral } from "../lookalikes.js";
import { Words } from "../values.js";

type Atomic = Pick<Datatype, "label" | "primitive" | "facets">;

const LONGEST_VALUE = 100_000;
/** A greatest length beyond this is not tried, so that documents stay small. */
const LONGEST_EDGE = 2000;
/** libxml2 reads no longer numbers, and XML Schema asks for only 18 digits. */
const MOST_DIGITS = 22;

let unconstrained: Words | undefined;
export const words = (): Words => (unconstrained ??= new Words({}));

const split = (text: string): string[] => text.split(" ");

/** A length at an edge of the facets or near the least. Undefined if there are none. */
export function lengthFor(
  { length, minLength, maxLength }: Facets,
  dice: Dice,
): number | undefined {
  if ((length ?? minLength ?? maxLength) === undefined) return undefined;
  const least = Math.min(length ?? minLength ?? 0, LONGEST_VALUE);
  const most = length ?? maxLength ?? Infinity;
  if (most <= LONGEST_EDGE && dice.oneIn(4)) return most;
  return dice.oneIn(3) ? least : Math.min(least + dice.between(0, 8), most, LONGEST_VALUE);
}

function boundsOf(facets: Facets): string[] {
  return BOUND_FACETS.flatMap((name) => facets[name] ?? []);
}

/** A decimal as a whole number of units, of which 10 to the power of `scale` make 1. */
function unitsIn(decimal: string, scale: number): bigint {
  const [whole, fraction = ""] = decimal.replace(/^[+-]/, "").split(".");
  const units = BigInt(whole + fraction.padEnd(scale, "0").slice(0, scale));
  return decimal.startsWith("-") ? -units : units;
}

function decimalOf(units: bigint, scale: number): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, "0");
  return (
    (units < 0n ? "-" : "") +
    (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`)
  );
}

function decimal({ label, facets = {} }: Atomic, dice: Dice): string {
  const bounds = boundsOf(facets);
  const finest = Math.max(1, ...bounds.map((bound) => (bound.split(".").at(1) ?? "").length + 1));
  const mostScale =
    label === "xs:decimal"
      ? Math.min(facets.fractionDigits ?? finest + 2, facets.totalDigits ?? Infinity, 40)
      : 0;
  const scale = dice.oneIn(2) ? mostScale : dice.between(0, mostScale);
  const digits = Math.min(facets.totalDigits ?? MOST_DIGITS, MOST_DIGITS);
  const [first, second = first] = dice.shuffled(bounds).map((bound) => unitsIn(bound, scale));
  const kind = dice.between(bounds.length === 0 ? 4 : 1, 8);
  let units: bigint;
  if (kind <= 2) units = dice.pick([first, second]) + BigInt(dice.between(-1, 1));
  else if (kind === 3) {
    units =
      first +
      ((second - first) * BigInt(dice.between(0, 1000))) / 1000n +
      BigInt(dice.between(-9, 9));
  } else if (kind === 4) {
    units =
      dice.pick([1n, 1n, -1n]) *
      (10n ** BigInt(dice.oneIn(2) ? digits : dice.between(0, digits)) - 1n);
  } else if (kind <= 6) units = BigInt(dice.between(-9, 10 ** dice.between(1, 5)));
  else return numeral(dice).replace(/(\d{11})\d+/g, "$1");
  const text = decimalOf(units, scale);
  if (text.length > 16 || !dice.oneIn(5)) return text;
  return dice.pick([
    text.replace(/^\d/, "+$&"),
    text.replace(/\d/, `${"0".repeat(dice.between(1, 4))}$&`),
    scale > 0 ? `${text}0` : text,
  ]);
}

function floating({ facets = {} }: Atomic, dice: Dice): string {
  const bounds = boundsOf(facets);
  if (bounds.length === 0 || dice.oneIn(4)) {
    return dice.oneIn(3)
      ? dice.pick(split("INF -INF NaN 0 -0 1.0E0 3.4028235E38 1.4E-45 0.1"))
      : numeral(dice).replace("400", "30");
  }
  const [first, second = first] = dice
    .shuffled(bounds)
    .map((bound) => Number(bound.replace("INF", "1e38")));
  const bound = dice.pick([first, second]);
  const step = dice.pick([1, -1]) * (Math.abs(bound) || 1) * dice.pick([2 ** -22, 2 ** -51, 0.5]);
  const share = dice.between(0, 10_000) / 10_000;
  const inside =
    first === second ? bound + step * dice.between(1, 1000) : first * share + second * (1 - share);
  return dice.pick([dice.pick(bounds), String(bound + step), String(inside)]);
}

/** One of the numbers in a bound, made one more or one less. */
function nudged(bound: string, dice: Dice): string {
  const numbers = [...bound.matchAll(/\d+/g)];
  const { 0: digits, index } = dice.pick(dice.oneIn(2) ? numbers : numbers.slice(-2));
  const changed = String(BigInt(digits) + dice.pick([1n, -1n])).padStart(digits.length, "0");
  if (dice.oneIn(8)) return bound.replace(/:\d\d:\d\d(?!\.)/, "$&.5");
  return bound.slice(0, index) + changed + bound.slice(index + digits.length);
}

/** Like a bound up to one of its numbers, which is rolled between those of the bounds, and then like `other`. */
function within(bounds: readonly string[], other: string | undefined, dice: Dice): string {
  const numbersIn = (text: string): number[] => (text.match(/\d+/g) ?? []).map(Number);
  const [bound, opposite = bound] = dice.shuffled(bounds);
  const [ours, theirs, others] = [bound, opposite, other ?? bound].map(numbersIn);
  const differs = ours.findIndex((number, at) => number !== theirs[at]);
  const turn = dice.between(Math.max(differs, 0), ours.length - 1);
  let at = -1;
  return bound.replace(/\d+/g, (digits) => {
    if (++at < turn || digits.length > 9) return digits;
    const far =
      at === differs ? Math.min(theirs.at(at) ?? 0, 1e9) : ours[at] + dice.between(-30, 30);
    const rolled = dice.between(Math.max(Math.min(ours[at], far), 0), Math.max(ours[at], far));
    return String(at === turn ? rolled : (others.at(at) ?? 0) % 10 ** digits.length).padStart(
      digits.length,
      "0",
    );
  });
}

function moment(layout: string, dice: Dice, mayHaveZone: boolean): string {
  const two = (least: number, most: number): string =>
    String(dice.pick([least, most, dice.between(least, most)])).padStart(2, "0");
  const parts: Record<string, string> = {
    Y: dice.oneIn(4)
      ? dice.pick(split("0001 0099 1900 1969 1970 2000 2038 9999 10000 -0001"))
      : String(dice.between(1990, 2040)),
    M: dice.oneIn(4) ? "02" : two(1, 12),
    D: dice.oneIn(4) ? two(28, 29) : two(1, 31),
    t: `${two(0, 23)}:${two(0, 59)}:${two(0, 59)}${dice.pick(["", "", "", ".5", ".000", ".999", ".1234567"])}`,
  };
  const zone = dice.pick(["", "", "", "Z", "Z", "+00:00", "+05:30", "-08:00", "+14:00"]);
  return layout.replace(/[YMDt]/g, (letter) => parts[letter]) + (mayHaveZone ? zone : "");
}

function duration(dice: Dice): string {
  const some = (units: string): string =>
    Array.from(units, (unit) =>
      dice.oneIn(2) ? `${dice.pick([0, 1, 12, 60, 365])}${unit}` : "",
    ).join("");
  const time = some("HMS").replace("S", dice.pick(["S", ".5S"]));
  return `${dice.oneIn(6) ? "-" : ""}P${some("YMD")}${time && `T${time}`}`;
}

/** All of these are names in every edition of XML. */
const NAMES = split("a b id x-1.y _ __proto__ constructor null true NaN Item é 名前 xmlish");
const TOKENS = split("007 1.50 -0 1e3 2024-02-29 a:b .");
const LANGUAGES = split("en en-GB de-CH-1996 x-a zh-Hant no NaN");
const URIS = [
  ...split(
    "urn:example:a https://example.org/ https://example.org/a?b=1&c='2'#d ../a #a mailto:a@example.org",
  ),
  ...["", "a b", "https://example.org/%20é", "007", "null"],
];

function textOf(label: string, dice: Dice): string {
  if (label === "xs:language") return dice.pick(LANGUAGES);
  if (label === "xs:anyURI") return dice.pick(URIS);
  if (/string|token|anySimpleType/.test(label.replace("String", "string"))) {
    return words()
      .text(dice)
      .slice(0, LONGEST_EDGE)
      .replace(/[\ud800-\udbff]$/, "");
  }
  if (label === "xs:NMTOKEN" && dice.oneIn(2)) return dice.pick(TOKENS);
  const prefix = /QName|NOTATION/.test(label) ? dice.pick(["", "p:", "xs:"]) : "";
  return prefix + dice.pick(NAMES) + (dice.oneIn(2) ? "" : String(dice.between(0, 999)));
}

/** A decimal with zeros added, to have as many digits on each side of its point as `model`. */
export function paddedLike(decimal: string, model: string): string {
  const [[whole, fraction = ""], [wholeModel, fractionModel = ""]] = [decimal, model].map((text) =>
    text.replace(/^[+-]?/, "").split("."),
  );
  const rest = fraction.padEnd(fractionModel.length, "0");
  return (
    (decimal.startsWith("-") ? "-" : "") +
    whole.padStart(wholeModel.length, "0") +
    (rest && `.${rest}`)
  );
}

/** Texts on either side of each bound and length. */
export function textsAroundEdges(type: Atomic, dice: Dice): string[] {
  const { label, primitive, facets = {} } = type;
  const lengths = [facets.length, facets.minLength, facets.maxLength]
    .flatMap((length) => (length === undefined ? [] : [length - 1, length + 1]))
    .filter((length) => length >= 0 && length <= LONGEST_EDGE);
  const around = (bound: string): string[] => {
    if (primitive?.name !== "decimal") {
      return [bound, /\d/.test(bound) ? nudged(bound, dice) : bound];
    }
    const scale = label === "xs:decimal" ? Math.min(facets.fractionDigits ?? 2, MOST_DIGITS) : 0;
    return [-1n, 0n, 1n].map((step) => decimalOf(unitsIn(bound, scale) + step, scale));
  };
  return [
    ...lengths.map((length) => atomicText({ label, primitive, facets: { length } }, dice)),
    ...boundsOf(facets).flatMap(around),
  ];
}

export function atomicText(type: Atomic, dice: Dice): string {
  const { label, primitive, facets = {} } = type;
  const name = primitive?.name ?? "";
  const length = lengthFor(facets, dice);
  const bounds = boundsOf(facets);
  if (name === "boolean") return dice.pick(split("true false 1 0"));
  // In XML Schema 1.0 an unsigned number has no sign, not even `+` or that of `-0`.
  if (name === "decimal") {
    return decimal(type, dice).replace(/^(\+|-(?=0+$))/, label.includes("unsigned") ? "" : "$&");
  }
  if (name === "float" || name === "double") return floating(type, dice);
  if (name.endsWith("Binary")) {
    const value = Uint8Array.from(
      dice.times(length ?? dice.between(0, 9), () => dice.pick([0, 255, dice.between(0, 255)])),
    );
    if (name === "hexBinary") {
      return lexicalForm({ type: "hex", value })[dice.oneIn(3) ? "toLowerCase" : "toUpperCase"]();
    }
    return lexicalForm({ type: "base64", value }).replace(
      /.{4}(?=.)/,
      dice.oneIn(6) ? "$&\n" : "$&",
    );
  }
  if (primitive?.compare !== undefined) {
    // The JDK cannot order a part of a date that has a zone against one that has none.
    const mayHaveZone = bounds.length === 0 || !name.startsWith("g");
    const { layout } = primitive;
    const any = layout === undefined ? duration(dice) : moment(layout, dice, mayHaveZone);
    if (bounds.length === 0 || dice.oneIn(5)) return any;
    if (!dice.oneIn(3)) return within(bounds, layout && any, dice);
    return dice.oneIn(2) ? dice.pick(bounds) : nudged(dice.pick(bounds), dice);
  }
  const text = textOf(label, dice);
  // A text looks like something only when it is whole.
  const staysWhole = facets.length === undefined && dice.oneIn(2);
  if (length === undefined || staysWhole || /QName|NOTATION/.test(name)) return text;
  if (label === "xs:language" && length > 8) {
    return "a"
      .padEnd(length - 1, "-aaaaaaa")
      .replace(/-$/, "a")
      .concat("a");
  }
  return text
    .replace(/[\ud800-\udfff]/g, "")
    .slice(0, length)
    .padEnd(length, "a");
}
