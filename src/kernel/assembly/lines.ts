import { Char } from "../../infoset/char-codes.js";
import { bytesEqual, VECTOR } from "./vectors.js";

/** How many characters follow the last line end that `countLines` met, or all if it met none. */
export let trailingCharacters = 0;

/** XML 1.0 §2.11: a CR, an LF, or the two together end a line. */
export function countLines(start: usize, end: usize): i32 {
  let lines = 0;
  let characters = 0;
  let afterReturn = 0;
  for (let at = start; at < end; at += VECTOR) {
    const vector = v128.load(at);
    const inRange = (1 << (min(end - at, VECTOR) as i32)) - 1;
    const returns = i8x16.bitmask(bytesEqual(vector, Char.Return)) & inRange;
    const feeds = i8x16.bitmask(bytesEqual(vector, Char.LineFeed)) & inRange;
    const leads = i8x16.bitmask(i8x16.ge_s(vector, i8x16.splat(-0x40))) & inRange;
    lines += popcnt(returns | (feeds & ~((returns << 1) | afterReturn)));
    afterReturn = returns >> 15;
    const lineEnds = returns | feeds;
    characters = (lineEnds === 0 ? characters : 0) + popcnt(leads >> (32 - clz(lineEnds)));
  }
  trailingCharacters = characters;
  return lines;
}
