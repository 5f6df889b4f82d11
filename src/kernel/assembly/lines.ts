import { Char } from "../../infoset/char-codes.js";
import { Address } from "../memory-map.js";
import { bytesEqual, VECTOR } from "./vectors.js";

/** Where a record's token stood, as a fragment's `locations` has it. */
@unmanaged
class LocationRow {
  offset!: i32;
  line!: i32;
  column!: i32;
}

const ROW: usize = 12;

/** The place of the byte at `countedTo`. The line is 0 in a run that records no locations. */
export let line = 0;
let column = 0;
let countedTo: usize = 0;
let locationsEnd: usize = Address.Locations;

export function locateFrom(start: usize, startLine: i32, startColumn: i32): void {
  countedTo = start;
  line = startLine;
  column = startColumn;
  locationsEnd = Address.Locations;
}

/** Notes that the record at `offset` is for the token at `token`. */
export function locate(offset: i32, token: usize): void {
  const lines = countLines(countedTo, token);
  countedTo = token;
  line += lines;
  column = (lines > 0 ? 1 : column) + trailingCharacters;
  const row = changetype<LocationRow>(locationsBefore(offset));
  row.offset = offset;
  row.line = line;
  row.column = column;
  locationsEnd = changetype<usize>(row) + ROW;
}

/** Ends the locations of a fragment whose records end at `offset`. */
export function takeLocations(offset: i32): usize {
  const end = locationsBefore(offset);
  locationsEnd = Address.Locations;
  return end;
}

/** A token that was begun may have been dropped, or left to the scanner. */
function locationsBefore(offset: i32): usize {
  const last = locationsEnd - ROW;
  const isUnused = last >= (Address.Locations as usize) && load<i32>(last) === offset;
  return isUnused ? last : locationsEnd;
}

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
