/** Names as JavaScript has spelled them, their order, and what the output has in scope. */
import { Order } from "../../writer/rules.js";
import { Address, Most, PieceField } from "../write-map.js";
import { putBytes } from "./spell-values.js";
import { byteAt, firstOf, VECTOR } from "./vectors.js";

/** The UTF-8 of a name, a whole declaration, a prefix or a URI. Equal prefixes or URIs are one. */
@unmanaged
export class Piece {
  length!: usize;
  prefix!: Piece;
  uri!: Piece;
  /** As a name: the declaration that it relies on, and where in its bytes the local part starts. */
  binding!: Piece;
  localStart!: usize;
  /** As a prefix: its URI in the output, the last tag that wanted it, and the last run that listed it. */
  written!: Piece;
  seenIn!: i32;
  listedIn!: i32;
}

/** A declaration that has been written, and is undone at its element's end. */
@unmanaged
class WrittenRow {
  prefix!: Piece;
  hidden!: Piece;
  depth!: i32;
}

/** An attribute or a declaration of the tag that is being written. */
@unmanaged
export class SortedRow {
  piece!: Piece;
  value!: i32;
}

let writtenCount = 0;
let tagCount = 0;
export let sortedCount = 0;

/** @inline */
function bytesOf(piece: Piece): usize {
  return changetype<usize>(piece) + 4 * PieceField.Count;
}

/** @inline */
export function putPiece(to: usize, piece: Piece): usize {
  return putBytes(to, bytesOf(piece), piece.length);
}

/** @inline */
export function sortedAt(index: i32): SortedRow {
  return changetype<SortedRow>((Address.Sorted + 8 * index) as usize);
}

/** @inline */
function writtenAt(index: i32): WrittenRow {
  return changetype<WrittenRow>((Address.Written + 12 * index) as usize);
}

/** UTF-8 sorts as its code points do. */
function precedes(left: Piece, leftStart: usize, right: Piece, rightStart: usize): bool {
  const a = bytesOf(left) + leftStart;
  const b = bytesOf(right) + rightStart;
  const shared = min(left.length - leftStart, right.length - rightStart);
  for (let done: usize = 0; done < shared; done += VECTOR) {
    const same = firstOf(i8x16.ne(v128.load(a + done), v128.load(b + done)));
    if (same === VECTOR) continue;
    if (done + same >= shared) break;
    return byteAt(a + done + same) < byteAt(b + done + same);
  }
  return left.length - leftStart < right.length - rightStart;
}

/** For declarations, which go by prefix, `order` is `Order.AsWritten`. @inline */
function comesBefore(left: Piece, right: Piece, order: Order): bool {
  if (order === Order.AsWritten) return precedes(left.prefix, 0, right.prefix, 0);
  if (order === Order.ByName) return precedes(left, 0, right, 0);
  if (left.uri !== right.uri) return precedes(left.uri, 0, right.uri, 0);
  return precedes(left, left.localStart, right, right.localStart);
}

/** @inline */
export function startSorting(): void {
  sortedCount = 0;
}

export function addSorted(piece: Piece, value: i32, order: Order): void {
  let index = sortedCount++;
  for (; index > 0 && comesBefore(piece, sortedAt(index - 1).piece, order); index--) {
    store<u64>(
      changetype<usize>(sortedAt(index)),
      load<u64>(changetype<usize>(sortedAt(index - 1))),
    );
  }
  sortedAt(index).piece = piece;
  sortedAt(index).value = value;
}

/** Whether the tables have room for a tag that may declare this much. If so, the tag is begun. @inline */
export function startDeclaring(most: i32): bool {
  tagCount++;
  sortedCount = 0;
  return most <= Most.OnOneTag && writtenCount + most <= Most.Written;
}

/** Adds a declaration to those that are sorted, unless it holds already or the tag has overruled it. @inline */
export function want(binding: Piece, depth: i32): void {
  const prefix = binding.prefix;
  if (prefix.written !== binding.uri && prefix.seenIn !== tagCount) declare(binding, depth);
  prefix.seenIn = tagCount;
}

function declare(binding: Piece, depth: i32): void {
  const row = writtenAt(writtenCount);
  row.prefix = binding.prefix;
  row.hidden = binding.prefix.written;
  row.depth = depth;
  writtenCount++;
  binding.prefix.written = binding.uri;
  addSorted(binding, 0, Order.AsWritten);
}

/** Ends the declarations of the elements at this depth and below. @inline */
export function undeclare(depth: i32): void {
  while (writtenCount > 0 && writtenAt(writtenCount - 1).depth >= depth) {
    const row = writtenAt(--writtenCount);
    row.prefix.written = row.hidden;
  }
}

/** Whether the count of tags is so high that the pieces, which hold such counts, must be forgotten. */
export function isWornOut(): bool {
  if (tagCount < 1 << 30) return false;
  tagCount = 0;
  return true;
}
