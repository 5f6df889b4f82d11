import type { Bytes } from "../base/bytes.js";
import { quote, refuse } from "../base/errors.js";
import type { Dialect } from "./format.js";

/** A restricted alphabet (X.891 §8.2): each character is written as its position, in a few bits. */
export class Alphabet {
  private readonly characters: readonly string[];
  private readonly codes: ReadonlyMap<string, number>;
  /** Enough that the code of all ones, which pads the last octet, is no character. */
  private readonly bits: number;

  constructor(characters: string) {
    this.characters = Array.from(characters);
    this.codes = new Map(this.characters.map((character, code) => [character, code]));
    this.bits = 32 - Math.clz32(this.characters.length);
    if (this.codes.size < 2 || this.codes.size !== this.characters.length) {
      refuse(
        "invalid-fast-infoset",
        `The alphabet ${quote(characters)} does not have two or more characters, all different`,
      );
    }
  }

  /** Undefined if the text has a character that is not in the alphabet. */
  encode(text: string): Uint8Array | undefined {
    const octets: number[] = [];
    let held = 0;
    let heldBits = 0;
    for (const character of text) {
      const code = this.codes.get(character);
      if (code === undefined) return undefined;
      held = (held << this.bits) | code;
      for (heldBits += this.bits; heldBits >= 8; heldBits -= 8) octets.push(held >> (heldBits - 8));
    }
    if (heldBits > 0) octets.push((held << (8 - heldBits)) | (0xff >> heldBits));
    return Uint8Array.from(octets);
  }

  /** Appends the text as UTF-8. It stops early once that is longer than `limit`. */
  decode(octets: Uint8Array, text: Bytes, limit: number): void {
    const { bits, characters } = this;
    let held = 0;
    let heldBits = 0;
    for (let at = 0; at < octets.length; at++) {
      held = (held << 8) | octets[at];
      for (heldBits += 8; heldBits >= bits; heldBits -= bits) {
        const code = (held >> (heldBits - bits)) & ~(-1 << bits);
        if (code >= characters.length) break;
        text.appendString(characters[code]);
      }
      if (text.length > limit) return;
      if (heldBits >= bits && at < octets.length - 1) refuseCode();
    }
    if (heldBits >= 8 || (~held & ~(-1 << heldBits)) !== 0) refuseCode();
  }
}

function refuseCode(): never {
  refuse(
    "invalid-fast-infoset",
    "A string has a code that is neither in its alphabet nor final padding",
  );
}

/** Alphabet 1 (§9.1). */
export const NUMERIC: Readonly<Record<Dialect, Alphabet>> = {
  standard: new Alphabet("0123456789-+.e "),
  java: new Alphabet("0123456789-+.E "),
};

/** Alphabet 2 (§9.2). */
export const DATE_TIME: Alphabet = new Alphabet("0123456789-:TZ ");
