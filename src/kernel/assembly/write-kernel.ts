/**
 * The kernel that writes: it spells the records of one fragment as writer/writer.ts would. It may
 * stop at any record, which JavaScript then writes.
 */
import { Char } from "../../infoset/char-codes.js";
import { Attribute, Head, Op, Slot } from "../../store/layout.js";
import { Declares, Order, Spacing } from "../../writer/rules.js";
import { Address, Flag, Most, Outcome } from "../write-map.js";
import {
  addSorted,
  isWornOut,
  Piece,
  putPiece,
  sortedAt,
  sortedCount,
  startDeclaring,
  startSorting,
  undeclare,
  want,
} from "./spell-names.js";
import {
  NOT_MINE,
  Place,
  putBytes,
  putText,
  putValue,
  useDecimalReferences,
} from "./spell-values.js";
import { VECTOR } from "./vectors.js";

export { enterFragment } from "./spell-values.js";

const WORD: usize = 2;
const WORDS: usize = Address.Words;

let declares = Declares.AsWritten;
let order = Order.AsWritten;
let flags = 0;
let indentLength: usize = 0;
let inheritedCount = 0;
let run = 0;

/** Takes a form's settings, with nothing in scope. Returns whether the pieces must be forgotten. */
export function start(
  serial: i32,
  declaring: Declares,
  ordering: Order,
  settings: i32,
  indent: i32,
  inherited: i32,
): bool {
  undeclare(0);
  run = serial;
  declares = declaring;
  order = ordering;
  flags = settings;
  indentLength = indent;
  inheritedCount = inherited;
  useDecimalReferences((settings & Flag.DecimalReferences) !== 0);
  return isWornOut();
}

/** @inline */
function wordAt(at: usize): i32 {
  return load<u16>(at);
}

/** @inline */
function pieceIn(slot: i32): Piece {
  return load<Piece>(4 * slot, Address.Slots);
}

/** @inline */
function putByte(to: usize, byte: i32): usize {
  store<u8>(to, byte);
  return to + 1;
}

/**
 * Writes the records between two offsets at `output`, until it has passed `limit`. Returns the
 * offset of the first that it has not written whole.
 */
export function write(from: i32, until: i32, output: usize, limit: usize, outerDepth: i32): i32 {
  const stop = WORDS + WORD * until;
  const settings = flags;
  let at = WORDS + WORD * from;
  let done = output;
  let depth = outerDepth;
  let owesAttributes = false;
  while (at < stop && done < limit) {
    const op = wordAt(at) & Head.OpMask;
    const operand = wordAt(at) >> Head.OpBits;
    if (depth === 0 && (op === Op.Comment || (settings & Flag.TakesTop) === 0)) break;
    let next = at + WORD;
    let to = done;
    if ((settings & Flag.HasLayout) !== 0) {
      const spacing = load<u8>((at - WORDS) / WORD, Address.Spacings) as i32;
      if (spacing === Spacing.Dropped) {
        at = next;
        continue;
      }
      if (spacing >= Spacing.Break) {
        to = putBytes(to, Address.Break, 1 + indentLength * (spacing - Spacing.Break));
      }
    }
    if (op <= Op.StartScope) {
      const count = wordAt(at + WORD * Slot.AttributeCount);
      const attributes = at + WORD * Slot.Attributes;
      const bindings = attributes + 2 * WORD * count;
      const bindingCount = op === Op.StartScope ? wordAt(bindings) : 0;
      next = op === Op.StartScope ? bindings + WORD * (1 + bindingCount) : bindings;
      const name = pieceIn(operand);
      to = putPiece(putByte(to, Char.Less), name);
      if (declares === Declares.AsWritten) {
        if (bindingCount > 0) to = putOwnBindings(to, bindings + WORD, next);
      } else if (declares === Declares.Used && count + bindingCount === 0 && depth > 0) {
        if (name.prefix.written !== name.uri) to = putChanged(to, name, attributes, 0, 0, depth);
      } else if (declares === Declares.Used || bindingCount > 0 || depth === 0) {
        to = putChanged(to, name, attributes, count, bindingCount, depth);
      }
      if (to === NOT_MINE) break;
      const end = count === 0 ? to : putAttributes(to, attributes, count);
      if (end === NOT_MINE) {
        // What has been declared cannot be taken back.
        owesAttributes = declares !== Declares.AsWritten;
        if (owesAttributes) done = to;
        break;
      }
      const mayClose = (settings & Flag.SelfCloses) !== 0;
      if (mayClose && next >= stop) break;
      if (mayClose && (wordAt(next) & Head.OpMask) === op + (Op.End - Op.Start)) {
        done = putByte(putByte(end, Char.Slash), Char.Greater);
        at = next + WORD * (op === Op.StartScope ? 2 + bindingCount : 1);
        continue;
      }
      to = putByte(end, Char.Greater);
      depth++;
    } else if (op <= Op.EndScope) {
      to = putByte(putByte(to, Char.Less), Char.Slash);
      to = putByte(putPiece(to, pieceIn(operand)), Char.Greater);
      if (op === Op.EndScope) next += WORD * (1 + wordAt(next));
      undeclare(--depth);
    } else if (op === Op.Indent) to = putIndent(to, operand);
    else if (op === Op.Text || (op === Op.CData && (settings & Flag.KeepsSections) === 0)) {
      to = putValue(to, operand, Place.Text);
    } else to = putOther(to, op, operand);
    if (to === NOT_MINE) break;
    done = to;
    at = next;
  }
  store<usize>(Address.Outcomes + 4 * Outcome.End, done);
  store<i32>(Address.Outcomes + 4 * Outcome.Depth, depth);
  store<i32>(Address.Outcomes + 4 * Outcome.OwesAttributes, owesAttributes ? 1 : 0);
  return ((at - WORDS) / WORD) as i32;
}

/** @inline */
function putIndent(start: usize, indent: i32): usize {
  const filler = i8x16.splat(((indent & 1) === 1 ? Char.Tab : Char.Space) as i8);
  const end = start + 1 + (indent >> 1);
  let to = putByte(start, Char.LineFeed);
  do {
    v128.store(to, filler);
    to += VECTOR;
  } while (to < end);
  return end;
}

function putOther(start: usize, op: Op, value: i32): usize {
  const isComment = op === Op.Comment;
  if (!isComment && op !== Op.CData) return NOT_MINE;
  if (isComment && (flags & Flag.KeepsComments) === 0) return start;
  const end = putValue(putText(start, isComment ? "<!--" : "<![CDATA["), value, Place.Verbatim);
  return end === NOT_MINE ? NOT_MINE : putText(end, isComment ? "-->" : "]]>");
}

function putOwnBindings(start: usize, first: usize, end: usize): usize {
  let to = start;
  for (let at = first; at < end; at += WORD) {
    if (to >= (Address.OutputFull as usize)) return NOT_MINE;
    to = putPiece(to, pieceIn(wordAt(at)));
  }
  return to;
}

/** As writer/declarations.ts. A tag's own declarations go first, so that they overrule the inherited. */
function putChanged(
  start: usize,
  name: Piece,
  attributes: usize,
  count: i32,
  bindingCount: i32,
  depth: i32,
): usize {
  const isExclusive = declares === Declares.Used;
  const inherited = depth === 0 ? inheritedCount : 0;
  if (!startDeclaring(bindingCount + inherited + (isExclusive ? count + 1 : 0))) return NOT_MINE;
  const bindings = attributes + WORD * (2 * count + 1);
  for (let index = 0; index < bindingCount + inherited; index++) {
    const binding =
      index < bindingCount
        ? pieceIn(wordAt(bindings + WORD * index))
        : load<Piece>(Address.Inherited + 4 * (index - bindingCount));
    if (!isExclusive || binding.prefix.listedIn === run) want(binding, depth);
  }
  if (isExclusive) want(name.binding, depth);
  for (let index = 0; isExclusive && index < count; index++) {
    const attribute = pieceIn(wordAt(attributes + 2 * WORD * index) >> Attribute.FlagBits);
    if (attribute.localStart > 0) want(attribute.binding, depth);
  }
  let to = start;
  for (let index = 0; index < sortedCount; index++) to = putPiece(to, sortedAt(index).piece);
  return to;
}

/** @inline */
function putAttributes(start: usize, attributes: usize, count: i32): usize {
  const sorts = count > 1 && order !== Order.AsWritten;
  if (sorts) {
    if (count > Most.OnOneTag) return NOT_MINE;
    startSorting();
    for (let at = attributes; at < attributes + 2 * WORD * count; at += 2 * WORD) {
      addSorted(pieceIn(wordAt(at) >> Attribute.FlagBits), wordAt(at + WORD), order);
    }
  }
  let to = start;
  for (let index = 0; index < count; index++) {
    if (to >= (Address.OutputFull as usize)) return NOT_MINE;
    const at = attributes + 2 * WORD * index;
    const name = sorts ? sortedAt(index).piece : pieceIn(wordAt(at) >> Attribute.FlagBits);
    to = putByte(putByte(putPiece(putByte(to, Char.Space), name), Char.Equals), Char.Quote);
    to = putValue(to, sorts ? sortedAt(index).value : wordAt(at + WORD), Place.Attribute);
    if (to === NOT_MINE) return NOT_MINE;
    to = putByte(to, Char.Quote);
  }
  return to;
}
