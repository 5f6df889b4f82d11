/** Writes records, in the layout of store/layout.ts, and hands each full fragment to JavaScript. */
import { Attribute, Capacity, Extent, Head, Op, Slot } from "../../store/layout.js";
import { Address, Row } from "../memory-map.js";
import { Atom, NameRow } from "./atoms.js";
import { takeFragment } from "./host.js";
import { line, locate, takeLocations } from "./lines.js";
import { bindingCount, declarationAt, unbind } from "./scope.js";
import {
  areValuesFull,
  clearValues,
  narrowEnd,
  repeatCount,
  spanCount,
  wideEnd,
} from "./values.js";

@unmanaged
export class OpenElement {
  /** The address of its start record, or 0 if that is in an earlier fragment. */
  record!: usize;
  name!: NameRow;
  /** How many bindings are in scope around it. */
  outerBindings!: i32;
  /** Its name as XML spells it. */
  spelling!: Atom;
  /** The set that predicts the XML after it. */
  successors!: usize;
}

const WORD: usize = 2;

/** For a format that has no locations. */
export const NO_TOKEN: usize = 0;

export let depth = 0;
/** Counts fragments, so that what is noted for one need not be cleared for the next. */
export let serial = 1;
let end: usize = Address.Words;
/** A record that starts here or later goes the slow way. */
let limit: usize = 0;
let fullAt: usize = 0;
let slotCount = 0;
let tagCount = 0;

export function startWriting(fragmentWords: i32): void {
  unbind(0);
  depth = 0;
  fullAt = Address.Words + WORD * fragmentWords;
  startFragment();
}

/** Goes with emptying the tables, which hold serial numbers. */
export function restartSerials(): void {
  serial = 0;
}

function startFragment(): void {
  end = Address.Words;
  limit = 0;
  slotCount = 0;
  serial++;
  clearValues();
}

/** Comes before each record, and before its values. @inline */
export function beginRecord(token: usize): void {
  if (end >= limit || areValuesFull) attend(token);
}

function attend(token: usize): void {
  if (end >= fullAt || areValuesFull || slotCount >= Capacity.Entries) seal();
  if (line === 0) limit = fullAt;
  else locate(((end - Address.Words) / WORD) as i32, token);
}

/** Ends the fragment here. */
export function seal(): void {
  if (end > (Address.Words as usize)) {
    let first = depth;
    while (first > 0 && openAt(first - 1).record !== 0) first--;
    for (let index = first; index < depth; index++) {
      const open = openAt(index);
      store<u16>(open.record, Extent.Far + index - first, 2 * Slot.Extent);
      open.record = 0;
    }
    const length = ((end - Address.Words) / WORD) as i32;
    memory.copy(end, Address.SpanWords, 4 * spanCount);
    memory.copy(end + 4 * spanCount, Address.Repeats, 2 * repeatCount);
    const wordCount = length + 2 * spanCount + repeatCount;
    takeFragment(
      length,
      wordCount,
      repeatCount,
      slotCount,
      takeLocations(length),
      narrowEnd,
      wideEnd,
    );
  }
  startFragment();
}

/** @inline */
export function openAt(index: i32): OpenElement {
  return changetype<OpenElement>((Address.Open + Row.Open * index) as usize);
}

/** @inline */
function push(word: i32): void {
  store<u16>(end, word);
  end += WORD;
}

/** @inline */
function slotOf(name: NameRow): i32 {
  return name.slotIn === serial ? name.slot : addSlot(name);
}

/** @inlineForSpeed */
function addSlot(name: NameRow): i32 {
  const index = (changetype<usize>(name) - Address.Names) / Row.Name;
  store<i32>(Address.Slots + 4 * slotCount, index);
  name.slotIn = serial;
  name.slot = slotCount++;
  if (slotCount >= Capacity.Entries) limit = 0;
  return name.slot;
}

/** @inline */
export function writeLeaf(op: Op, operand: i32): void {
  push((operand << Head.OpBits) | op);
}

export function writeInstruction(target: NameRow, data: i32): void {
  writeLeaf(Op.Instruction, slotOf(target));
  push(data);
}

/** A start tag is written past the last record, and becomes one only with `startElement`. @inline */
export function setAttributeValue(index: i32, value: i32): void {
  store<u16>(end + 2 * WORD * index, value, 2 * (Slot.Attributes + 1));
}

/** Returns false if the tag has an attribute of this name already (Namespaces in XML §6.3). @inline */
export function setAttributeName(index: i32, name: NameRow, flags: i32): bool {
  if (index === 0) tagCount++;
  const local = name.local;
  if (local.lastTag !== tagCount) local.lastTag = tagCount;
  else if (isRepeated(name, index)) return false;
  const word = (slotOf(name) << Attribute.FlagBits) | flags;
  store<u16>(end + 2 * WORD * index, word, 2 * Slot.Attributes);
  return true;
}

function isRepeated(name: NameRow, count: i32): bool {
  for (let index = 0; index < count; index++) {
    const slot =
      load<u16>(end + 2 * WORD * index, 2 * Slot.Attributes) >> (Attribute.FlagBits as u16);
    const row = Address.Names + Row.Name * load<i32>(Address.Slots + 4 * (slot as i32));
    const other = changetype<NameRow>(row as usize);
    if (other.local === name.local && other.uri === name.uri) return true;
  }
  return false;
}

/** Opens an element without writing it. @inline */
export function enter(name: NameRow, outerBindings: i32): OpenElement {
  const open = openAt(depth++);
  open.record = 0;
  open.name = name;
  open.outerBindings = outerBindings;
  return open;
}

/** @inline */
export function startElement(name: NameRow, attributeCount: i32, outerBindings: i32): OpenElement {
  const open = enter(name, outerBindings);
  const declares = bindingCount > outerBindings;
  const record = (open.record = end);
  store<u16>(record, (slotOf(name) << Head.OpBits) | (declares ? Op.StartScope : Op.Start));
  store<u16>(record, attributeCount, 2 * Slot.AttributeCount);
  end = record + WORD * (Slot.Attributes + 2 * attributeCount);
  if (declares) pushBindings(outerBindings);
  return open;
}

/** @inline */
export function endElement(token: usize): void {
  beginRecord(token);
  const open = openAt(--depth);
  const record = open.record;
  if (record !== 0) {
    store<u16>(record, (end - record) / WORD, 2 * Slot.Extent);
    push(load<u16>(record) + (Op.End - Op.Start));
  } else writeLeaf(bindingCount > open.outerBindings ? Op.EndScope : Op.End, slotOf(open.name));
  if (bindingCount > open.outerBindings) {
    pushBindings(open.outerBindings);
    unbind(open.outerBindings);
  }
}

function pushBindings(first: i32): void {
  push(bindingCount - first);
  for (let index = first; index < bindingCount; index++) push(slotOf(declarationAt(index)));
}
