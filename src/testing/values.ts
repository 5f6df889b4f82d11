import fc from "fast-check";
import { checkNcName, isCharacter } from "../infoset/characters.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { lastCharacter, within, type XmlConstraints } from "./constraints.js";
import { type Dice, rolled, shorterText } from "./dice.js";
import { DELIMITERS, NAMES, numeral, PART_KINDS, PLAIN, WHOLE_KINDS } from "./lookalikes.js";

const CONTROLS = ["\x01", "\x0b", "\x1f"];
const PADDING = [" ", " ", "\n", "\t", "  ", "\n  "];
/** These lie on both sides of the lengths at which Fast Infoset and the store change their ways. */
const LONG_LENGTHS = [31, 32, 65, 65, 259, 259, 259, 321, 321, 321, 1000, 1100, 4200, 17_000];

/** Rolls the names and texts that some constraints allow. */
export class Words {
  readonly simplestName: string;
  private readonly names: readonly string[];
  private readonly inventsNames: boolean;
  private readonly xml11: boolean;
  private readonly lastCharacter: number;
  private readonly delimiters: readonly string[];
  private readonly wholes: readonly (readonly string[])[];
  private readonly parts: readonly (readonly string[])[];

  constructor(constraints: XmlConstraints) {
    const { names } = constraints;
    if (names?.length === 0) throw new RangeError("names cannot be empty");
    for (const name of names ?? []) checkNcName(name, "local name");
    const allowed = (kinds: readonly (readonly string[])[]): string[][] =>
      kinds.map((kind) => within(constraints, kind)).filter(({ length }) => length > 0);
    this.names = names === undefined ? within(constraints, NAMES) : [...names];
    this.simplestName = this.names[0];
    this.inventsNames = names === undefined;
    this.xml11 = constraints.version === "1.1";
    this.lastCharacter = lastCharacter(constraints);
    this.delimiters = this.xml11 ? [...DELIMITERS, ...CONTROLS] : DELIMITERS;
    this.wholes = allowed(WHOLE_KINDS);
    this.parts = allowed(PART_KINDS);
  }

  name(dice: Dice): string {
    if (!this.inventsNames || !dice.oneIn(8)) return dice.pick(this.names);
    return dice.times(dice.between(1, 8), () => dice.pick("abcXYZ_")).join("");
  }

  *simplerNames(name: string): Generator<string> {
    if (name !== this.simplestName) yield this.simplestName;
  }

  text(dice: Dice): string {
    const kind = dice.between(1, 100);
    if (kind <= 3) return "";
    if (kind <= 7) return dice.pick(PADDING);
    if (kind <= 59) return this.whole(dice);
    if (kind <= 62) return dice.pick(PADDING) + this.whole(dice) + dice.pick(["", ...PADDING]);
    if (kind <= 64) return dice.times(2, () => this.whole(dice)).join(dice.pick(" ,"));
    const mixture = dice.times(dice.between(1, 12), () => this.part(dice)).join("");
    if (kind <= 99) return mixture;
    const padding = "x".repeat(dice.pick(LONG_LENGTHS)).slice(mixture.length);
    return dice.oneIn(2) ? mixture + padding : padding + mixture;
  }

  /** A value that looks like something from its first character to its last. */
  whole(dice: Dice): string {
    return dice.oneIn(3) ? numeral(dice) : dice.pick(dice.pick(this.wholes));
  }

  private part(dice: Dice): string {
    const kind = dice.between(1, 20);
    if (kind <= 2) return dice.pick(PLAIN);
    if (kind <= 7) return dice.pick(this.delimiters);
    if (kind <= 18) return dice.pick(dice.pick(this.parts));
    if (kind === 19) return numeral(dice);
    const code = dice.between(
      0x20,
      Math.min(dice.pick([0x7e, 0xff, 0xffff, Infinity]), this.lastCharacter),
    );
    return isCharacter(code, this.xml11) ? String.fromCodePoint(code) : "a";
  }
}

/** Local names, among them `__proto__` and others that trip code up. Shrinks to the first. */
export function xmlName(constraints: XmlConstraints = {}): fc.Arbitrary<string> {
  const words = new Words(constraints);
  return rolled(
    (dice) => words.name(dice),
    (name) => words.simplerNames(name),
  );
}

/**
 * Strings that XML can hold as text or as a value. Most look like something else, whole or in part:
 * a number, a literal, a date, markup or an escape. Some are empty or long.
 */
export function xmlText(constraints: XmlConstraints = {}): fc.Arbitrary<string> {
  const words = new Words({ ...constraints, names: undefined });
  return rolled((dice) => words.text(dice), shorterText);
}

/** Typed values of every built-in type, some empty. Each array is new. */
export function xmlTypedValue(): fc.Arbitrary<TypedValue> {
  const few = { maxLength: 9 };
  const bytes = fc.uint8Array(few);
  const uuids = fc.array(fc.uint8Array({ minLength: 16, maxLength: 16 }), { maxLength: 2 });
  return fc.oneof(
    bytes.map((value): TypedValue => ({ type: "base64", value })),
    bytes.map((value): TypedValue => ({ type: "hex", value })),
    uuids.map((list): TypedValue => ({
      type: "uuid",
      value: Uint8Array.from(list.flatMap((uuid) => [...uuid])),
    })),
    fc.int16Array(few).map((value): TypedValue => ({ type: "short", value })),
    fc.int32Array(few).map((value): TypedValue => ({ type: "int", value })),
    fc.bigInt64Array(few).map((value): TypedValue => ({ type: "long", value })),
    fc.float32Array(few).map((value): TypedValue => ({ type: "float", value })),
    fc.float64Array(few).map((value): TypedValue => ({ type: "double", value })),
    fc
      .array(fc.boolean(), { maxLength: 20 })
      .map((value): TypedValue => ({ type: "boolean", value })),
  );
}

/** Ways to cut bytes or text into chunks: anywhere, into empty ones too. Byte chunks are views. */
export function chunked(input: Uint8Array): fc.Arbitrary<Uint8Array[]>;
/** The same for text, which may be cut inside a surrogate pair. */
export function chunked(input: string): fc.Arbitrary<string[]>;
export function chunked(input: Uint8Array | string): fc.Arbitrary<(Uint8Array | string)[]> {
  const { length } = input;
  const anywhere = fc
    .array(fc.nat(length), { maxLength: 12 })
    .map((cuts) => cuts.toSorted((a, b) => a - b));
  const evenly = fc
    .integer({ min: 1, max: 7 })
    .map((size) =>
      Array.from({ length: Math.ceil(length / size) - 1 }, (_, index) => (index + 1) * size),
    );
  return fc
    .oneof({ withCrossShrink: true }, anywhere, evenly)
    .map((cuts) =>
      [0, ...cuts].map((start, index) =>
        typeof input === "string"
          ? input.slice(start, cuts.at(index))
          : input.subarray(start, cuts.at(index)),
      ),
    );
}
