/**
 * The kernel that opens snapshots: their checksum, their text, and their plain records. It gives no
 * reason for what it will not pass, since snapshot/ then reads the snapshot again without it.
 */
import { Prime } from "../../base/primes.js";
import { Attribute, Capacity, Head, Op, Ref, Slot, Value } from "../../store/layout.js";
import { Most, Skim } from "../memory-map.js";
import { copyUtf8 } from "./values.js";
import { VECTOR } from "./vectors.js";

export { copyUtf8 };

const WORD: usize = 2;

/** XXH32's four lanes, at `Skim.Lanes`, take in whole stripes of 16 bytes. */
export function absorbStripes(start: usize, end: usize): void {
  let a = load<i32>(Skim.Lanes);
  let b = load<i32>(Skim.Lanes + 4);
  let c = load<i32>(Skim.Lanes + 8);
  let d = load<i32>(Skim.Lanes + 12);
  for (let at = start; at < end; at += VECTOR) {
    a = absorb(a, load<i32>(at));
    b = absorb(b, load<i32>(at, 4));
    c = absorb(c, load<i32>(at, 8));
    d = absorb(d, load<i32>(at, 12));
  }
  v128.store(Skim.Lanes, i32x4(a, b, c, d));
}

/** @inline */
function absorb(lane: i32, word: i32): i32 {
  return rotl<i32>(lane + word * Prime.Two, 13) * Prime.One;
}

let words: usize = 0;
let recordsEnd: usize = 0;
let nameCount = 0;
let repeatCount = 0;
let spanCount = 0;
/** Counts runs and tags together, so that what is noted for one need not be cleared for the next. */
let stamp = 0;
let runStamp = 0;
let usedEnd: usize = 0;

/** Takes a fragment of 16-bit words, with no more than `Most.Entries` names. */
export function enterFragment(
  start: usize,
  length: i32,
  names: i32,
  repeats: i32,
  spans: i32,
): void {
  words = start;
  recordsEnd = start + WORD * min(length, Capacity.Words);
  nameCount = names;
  repeatCount = repeats;
  spanCount = spans;
  if (stamp < 1 << 30) return;
  stamp = 0;
  memory.fill(Skim.Stamps, 0, 8 * Most.Entries);
}

/**
 * Passes text, indentation and the tags that declare nothing, as snapshot/verify.ts would, and
 * returns the offset of the first other record. It lists the elements that it leaves open and the
 * names that it met, which the caller must still check.
 */
export function skim(from: i32): i32 {
  const end = recordsEnd;
  let at = words + WORD * from;
  let open: usize = Skim.Open;
  runStamp = ++stamp;
  usedEnd = Skim.Used;
  while (at < end) {
    const head: i32 = load<u16>(at);
    const op = head & Head.OpMask;
    const operand = head >> Head.OpBits;
    if (op === Op.Indent) {
      if (operand >= 2 * Capacity.IndentWidth) break;
    } else if (op === Op.Text || op === Op.CData) {
      if (!isSpan(operand)) break;
    } else if (op === Op.End && open > (Skim.Open as usize)) {
      const start = words + WORD * load<i32>(open - 4);
      const isOwn = (load<u16>(start) as i32) + (Op.End - Op.Start) === head;
      if (!isOwn || start + WORD * load<u16>(start, 2 * Slot.Extent) !== at) break;
      open -= 4;
    } else if (op === Op.Start) {
      const attributes = at + WORD * Slot.Attributes;
      const next = attributes + 2 * WORD * load<u16>(at, 2 * Slot.AttributeCount);
      if (next > end || operand >= nameCount) break;
      if (next > attributes && !areAttributes(attributes, next)) break;
      use(2 * operand, runStamp);
      store<usize>(open, (at - words) / WORD);
      open += 4;
      at = next;
      continue;
    } else break;
    at += WORD;
  }
  store<usize>(Skim.OpenEnd, open);
  store<usize>(Skim.UsedEnd, usedEnd);
  return ((at - words) / WORD) as i32;
}

/** @inline */
function isSpan(ref: i32): bool {
  const kind = ref & Ref.KindMask;
  return (
    kind !== Value.Object && ref >> Ref.KindBits < (kind === Value.Repeat ? repeatCount : spanCount)
  );
}

/** `role` is twice a name's index, and one more for an attribute. Returns its last stamp. @inline */
function use(role: i32, now: i32): i32 {
  const last = load<i32>(4 * role, Skim.Stamps);
  store<i32>(4 * role, now, Skim.Stamps);
  if (last < runStamp) {
    store<i32>(usedEnd, role);
    usedEnd += 4;
  }
  return last;
}

/** @inline */
function areAttributes(start: usize, end: usize): bool {
  const tag = ++stamp;
  for (let at = start; at < end; at += 2 * WORD) {
    const word: i32 = load<u16>(at);
    const name = word >> Attribute.FlagBits;
    const isKnown = name < nameCount && (word & Attribute.TypeMask) < Attribute.Types;
    if (!isKnown || !isSpan(load<u16>(at, 2)) || use(2 * name + 1, tag) === tag) return false;
  }
  return true;
}
