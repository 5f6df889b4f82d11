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
      const cursor = new Cursor(store, position, Math.min(next, end));
      while (cursor.advance()) copyRecord(writer, cursor);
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

function copyRecord(writer: StoreWriter, cursor: Cursor): void {
  const { op } = cursor;
  if (isStart(op)) {
    copyStartTag(writer, cursor, cursor.bindings);
    return;
  }
  writer.locate(cursor.location);
  if (isEnd(op)) writer.endElement();
  else if (isText(op)) writer.text(cursor.text, true);
  else if (op === Op.CData || op === Op.Comment) writer.string(op, cursor.text, true);
  else if (op === Op.Instruction) writer.instruction(cursor.name, cursor.data);
  else writer.object(op, cursor.fragment.object(cursor.operand));
}

/** Writes the start tag that the cursor is on, with these declarations instead of its own. */
export function copyStartTag(
  writer: StoreWriter,
  cursor: Cursor,
  bindings: readonly Binding[],
): void {
  const { fragment, attributeCount } = cursor;
  const { values } = writer;
  writer.locate(cursor.location);
  writer.startElement(cursor.name);
  for (let index = 0; index < attributeCount; index++) {
    const ref = cursor.attributeRef(index);
    const copy =
      kindOf(ref) === Value.Object
        ? values.addObject(fragment.object(ref))
        : values.addString(fragment.value(ref), true);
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
