import { Spare } from "../base/spare.js";
import type { Binding } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { Cursor } from "./cursor.js";
import type { Fragment } from "./fragment.js";
import { Extent, Op, Slot, Value } from "./layout.js";
import { tuning } from "./open-fragment.js";
import { originOf } from "./outer-attributes.js";
import {
  fragmentOf,
  isEnd,
  isStart,
  isText,
  kindOf,
  offsetOf,
  opOf,
  positionOf,
  recordEnd,
} from "./records.js";
import { StoreWriter } from "./store-writer.js";
import type { Range, Store } from "./store.js";
import { ValueBytes } from "./value-bytes.js";

/**
 * Writes the events between two positions, which need not be balanced. Fragments that lie wholly
 * between them are shared, so the cost is that of the two at the edges.
 */
export function copyEvents(writer: StoreWriter, store: Store, start: number, end: number): void {
  for (let position = start; position < end;) {
    const fragment = store.fragments[fragmentOf(position)];
    const next = positionOf(fragmentOf(position) + 1, 0);
    if (offsetOf(position) === 0 && next <= end && canShare(writer, fragment, next === end)) {
      writer.share(fragment);
    } else {
      copyRecords(writer, new Cursor(store, position, Math.min(next, end)), end - position);
    }
    position = next;
  }
}

/**
 * Small fragments are merged, or edits would pile them up; and text must join the text beside it.
 */
function canShare(writer: StoreWriter, fragment: Fragment, isLast: boolean): boolean {
  if (fragment.byteSize < tuning.fragmentWords / 4) return false;
  if (writer.holdsText && isText(opOf(fragment.words[0]))) return false;
  return !isLast || !isText(lastOp(fragment));
}

function lastOp({ words, length }: Fragment): Op {
  for (let at = 0; ; at = recordEnd(words, at)) {
    if (isStart(opOf(words[at])) && words[at + Slot.Extent] < Extent.Far) {
      at += words[at + Slot.Extent];
    }
    if (recordEnd(words, at) === length) return opOf(words[at]);
  }
}

const spareValues = new Spare(() => new ValueBytes());

/** Copies records that lie in one fragment. */
function copyRecords(writer: StoreWriter, cursor: Cursor, wordCount: number): void {
  const bytes = spareValues.take();
  bytes.enter(cursor.fragment, wordCount);
  while (cursor.advance()) copyRecord(writer, cursor, bytes);
  spareValues.give(bytes, bytes.scratchBytes);
}

function copyRecord(writer: StoreWriter, cursor: Cursor, bytes: ValueBytes): void {
  const { op, operand } = cursor;
  if (isStart(op)) {
    copyStartTag(writer, cursor, cursor.bindings, bytes);
    return;
  }
  writer.locate(cursor.location);
  if (isEnd(op)) writer.endElement();
  else if (isText(op) && !writer.holdsText && cursor.hasMoreHere) {
    // Text that is followed by a record of its own fragment has nothing to be joined with.
    if (op === Op.Indent) writer.indent(operand);
    else if (kindOf(operand) === Value.Object) writer.string(op, cursor.text, true);
    else {
      const { source, start, end, isAscii } = bytes.load(cursor.fragment, operand);
      if (end > start) writer.utf8(op, source, start, end, isAscii);
    }
  } else if (isText(op)) writer.text(cursor.text, true);
  else if (op === Op.CData || op === Op.Comment) writer.string(op, cursor.text, true);
  else if (op === Op.Instruction) writer.instruction(cursor.name, cursor.data);
  else writer.object(op, cursor.fragment.object(cursor.operand));
}

/** Writes the start tag that the cursor is on, with these declarations instead of its own. */
export function copyStartTag(
  writer: StoreWriter,
  cursor: Cursor,
  bindings: readonly Binding[],
  bytes?: ValueBytes,
): void {
  const { fragment, attributeCount } = cursor;
  const { values } = writer;
  writer.locate(cursor.location);
  writer.startElement(cursor.name);
  for (let index = 0; index < attributeCount; index++) {
    const ref = cursor.attributeRef(index);
    let copy: number;
    if (kindOf(ref) === Value.Object) copy = values.addObject(fragment.object(ref));
    else if (bytes === undefined) copy = values.addString(fragment.value(ref), true);
    else {
      const { source, start, end, isAscii } = bytes.load(fragment, ref);
      copy = values.addUtf8(source, start, end, isAscii);
    }
    writer.attribute(cursor.attributeName(index), copy, cursor.attributeFlags(index));
  }
  writer.declare(bindings);
}

/** The same content in a store that holds nothing else. */
export function detach(range: Range): Range {
  const { kind, store, start, end } = range;
  const scope = Scope.extend(undefined, Scope.inForce(range.scope).slice());
  const writer = new StoreWriter(true);
  copyEvents(writer, store, start, end);
  const detached = writer.take(kind, originOf(range), scope);
  writer.dispose();
  return detached;
}
