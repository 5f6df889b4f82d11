import { checkDistinct, mayRepeat, newStamp } from "../infoset/duplicates.js";
import type { Binding, Name } from "../infoset/names.js";
import { NamespaceStack } from "../infoset/namespaces.js";
import type { Structure } from "../store/fragment.js";
import { Attribute, Capacity, Extent, Head, Op, Ref, Slot, Value } from "../store/layout.js";
import {
  attributeAt,
  bindingsAt,
  fragmentOf,
  kindOf,
  offsetOf,
  opOf,
  positionOf,
} from "../store/records.js";
import type { BufferKind } from "../store/store.js";
import { ObjectTag } from "./format.js";
import { refuseSnapshot, type Skimmer } from "./source.js";

/**
 * Checks that words from outside are records that a writer could have written. The rest of the
 * library trusts a store, so this is all that stands between it and a forged snapshot.
 */
export class Verifier {
  readonly farEnds: number[][] = [];
  private readonly kind: BufferKind;
  private readonly stack: NamespaceStack = new NamespaceStack();
  /** The position of each open element, whose record has been checked. */
  private readonly openStarts: number[] = [];
  private readonly structures: Structure[] = [];
  private depth: number = 0;
  private treeCount: number = 0;
  private hasDoctype: boolean = false;
  // The fragment being checked.
  private structure!: Structure;
  private objectTags!: readonly number[];
  /**
   * By the kind of a value, how many there are. Objects count as none: each needs a closer look.
   */
  private valueCounts: readonly number[] = [];
  private base: number = 0;

  constructor(kind: BufferKind, inherited: readonly Binding[]) {
    this.kind = kind;
    for (const binding of inherited) this.stack.declare(asBinding(binding), 0);
  }

  /**
   * Checks the next fragment. Returns where its comments and instructions are, whose text is not.
   */
  verify(
    structure: Structure,
    objectTags: readonly number[],
    skimmer: Skimmer | undefined,
  ): number[] {
    const { words, length, repeatCount } = structure;
    const spanCount = (words.length - length - repeatCount) >> 1;
    this.structure = structure;
    this.objectTags = objectTags;
    this.valueCounts = [repeatCount, spanCount, spanCount, 0];
    this.base = positionOf(this.structures.push(structure) - 1, 0);
    for (let at = words.length - repeatCount; at < words.length; at++) {
      const kind = kindOf(words[at]);
      if (kind === Value.Repeat || kind === Value.Object) refuseSnapshot("A repeat is not a span");
      this.checkValue(words[at], false);
    }
    const remarks = this.checkRecords(skimmer);
    this.checkLeftOpen();
    return remarks;
  }

  finish(): void {
    if (this.depth > 0) refuseSnapshot("An element does not end");
    if (this.kind !== "forest" && this.treeCount !== 1) {
      refuseSnapshot("There is not exactly one root");
    }
  }

  /** The hot loop. It checks plain tags itself, from local variables, and hands on the rest. */
  private checkRecords(skimmer: Skimmer | undefined): number[] {
    const { words, length, names } = this.structure;
    const { stack, openStarts, base } = this;
    const remarks: number[] = [];
    const lastStart = Math.min(length, Capacity.Words) - 1;
    let { depth } = this;
    let at = 0;
    while (at <= lastStart) {
      if (skimmer !== undefined && depth > 0 && opOf(words[at]) === Op.Start) {
        at = skimmer.skim(at, stack);
        depth = skimmer.pushOpened(openStarts, depth, base);
        if (at > lastStart) break;
      }
      const head = words[at];
      const op = opOf(head);
      const operand = head >> Head.OpBits;
      if (op <= Op.StartScope) {
        const count = words[at + Slot.AttributeCount];
        let end = attributeAt(at, count);
        if (!(count >= 0 && end <= length)) refuseOverrun();
        if (op === Op.StartScope) end = this.checkBindings(end);
        stack.checkElement(nameAt(names, operand));
        if (count > 0) this.checkAttributes(attributeAt(at, 0), count);
        if (depth === 0) this.treeCount++;
        openStarts[depth++] = base + at;
        at = end;
      } else if (op <= Op.EndScope) {
        if (depth === 0) refuseSnapshot("An end tag has no start tag");
        const start = openStarts[--depth];
        const startAt = start - base;
        const isPlain =
          op === Op.End &&
          startAt >= 0 &&
          words[startAt] + (Op.End - Op.Start) === head &&
          words[startAt + Slot.Extent] === at - startAt;
        at = isPlain ? at + 1 : this.checkOtherEnd(at, start);
      } else {
        if (depth === 0) this.checkOutside(op);
        if (op === Op.Text) this.checkValue(operand, false);
        else if (op !== Op.Indent || head >>> Head.OpBits >= 2 * Capacity.IndentWidth) {
          at += this.checkLeaf(at, remarks);
        }
        at++;
      }
    }
    if (at !== length || length === 0) refuseSnapshot("The records do not fill their fragment");
    this.depth = depth;
    return remarks;
  }

  private checkLeftOpen(): void {
    const { openStarts, base, depth } = this;
    let first = depth;
    while (first > 0 && openStarts[first - 1] >= base) first--;
    for (let open = first; open < depth; open++) {
      const extent = this.structure.words[openStarts[open] - base + Slot.Extent];
      if (extent !== Extent.Far + open - first) refuseSnapshot("An element's extent is wrong");
    }
    this.farEnds.push(new Array<number>(depth - first));
  }

  private checkBindings(at: number): number {
    const { stack, structure } = this;
    const first = stack.bindings.length;
    const count = this.countAt(at);
    if (count === 0) refuseSnapshot("A scope declares nothing");
    for (let index = 1; index <= count; index++) {
      stack.declare(asBinding(nameAt(structure.names, structure.words[at + index])), first);
    }
    return at + 1 + count;
  }

  private checkAttributes(start: number, count: number): void {
    const { words, names } = this.structure;
    const stamp = newStamp();
    let isSuspect = false;
    for (let at = start; at < start + 2 * count; at += 2) {
      const word = words[at];
      if ((word & Attribute.TypeMask) >= Attribute.Types) {
        refuseSnapshot("An attribute is of no known type");
      }
      const name = nameAt(names, word >> Attribute.FlagBits);
      this.stack.checkAttribute(name);
      if (mayRepeat(name, stamp)) isSuspect = true;
      this.checkValue(words[at + 1], true);
    }
    if (isSuspect) checkDistinct(this.attributeNames(start, count), count);
  }

  private attributeNames(start: number, count: number): Name[] {
    const { words, names } = this.structure;
    return Array.from(
      { length: count },
      (_, index) => names[words[start + 2 * index] >> Attribute.FlagBits],
    );
  }

  /** An end record that ends declarations, or whose start is in another fragment. */
  private checkOtherEnd(at: number, start: number): number {
    const { words, names } = this.structure;
    const opening = this.structures[fragmentOf(start)];
    const startAt = offsetOf(start);
    const head = opening.words[startAt];
    const extent = opening.words[startAt + Slot.Extent];
    if (start < this.base) this.farEnds[fragmentOf(start)][extent - Extent.Far] = this.base + at;
    else if (extent !== at - startAt) refuseSnapshot("An element's extent is wrong");

    const { bindings } = this.stack;
    const count = opOf(head) === Op.Start ? 0 : opening.words[bindingsAt(opening.words, startAt)];
    const first = bindings.length - count;
    let matches =
      opOf(words[at]) === opOf(head) + (Op.End - Op.Start) &&
      nameAt(names, words[at] >> Head.OpBits) === opening.names[head >> Head.OpBits] &&
      (count === 0 || this.countAt(at + 1) === count);
    for (let index = 0; matches && index < count; index++) {
      matches = nameAt(names, words[at + 2 + index]) === bindings[first + index];
    }
    if (!matches) refuseSnapshot("An end tag does not match its start tag");
    this.stack.truncate(first);
    return count === 0 ? at + 1 : at + 2 + count;
  }

  private checkOutside(op: Op): void {
    const isProlog = op === Op.Comment || op === Op.Instruction || op === Op.Doctype;
    if (this.kind === "element" || (this.kind === "document" && !isProlog)) {
      refuseSnapshot("There is content outside the root");
    }
  }

  /** Returns how many words the record has after its first. */
  private checkLeaf(at: number, remarks: number[]): number {
    const { words, names } = this.structure;
    const op = opOf(words[at]);
    const operand = words[at] >> Head.OpBits;
    if (op === Op.Comment || op === Op.Instruction) remarks.push(at);
    if (op === Op.CData || op === Op.Comment) {
      this.checkValue(operand, false);
    } else if (op === Op.Instruction) {
      nameAt(names, operand);
      this.checkValue(words[at + 1], false);
    } else if (op === Op.Doctype && this.tagOf(operand) === ObjectTag.Doctype) {
      if (this.kind !== "document" || this.treeCount > 0 || this.hasDoctype) {
        refuseSnapshot("A DOCTYPE is out of place");
      }
      this.hasDoctype = true;
    } else if (
      !(op === Op.Typed && this.tagOf(operand) >= ObjectTag.Typed) &&
      !(op === Op.Reference && this.tagOf(operand) === ObjectTag.Reference)
    ) {
      refuseSnapshot("A record is malformed");
    }
    return op === Op.Instruction ? 1 : 0;
  }

  private checkValue(ref: number, mayBeTyped: boolean): void {
    if (ref >>> Ref.KindBits >= this.valueCounts[kindOf(ref)]) {
      this.checkObjectValue(ref, mayBeTyped);
    }
  }

  private checkObjectValue(ref: number, mayBeTyped: boolean): void {
    const tag = this.tagOf(ref);
    if (tag !== ObjectTag.String && !(mayBeTyped && tag >= ObjectTag.Typed)) {
      refuseSnapshot("A value is not text");
    }
  }

  private tagOf(ref: number): number {
    const index = ref >>> Ref.KindBits;
    const exists = kindOf(ref) === Value.Object && index < this.objectTags.length;
    return exists ? this.objectTags[index] : refuseSnapshot("A value is out of range");
  }

  /** The count at `at`, of bindings that must follow it among the records. */
  private countAt(at: number): number {
    const { words, length } = this.structure;
    return at < length && words[at] >= 0 && at + words[at] < length ? words[at] : refuseOverrun();
  }
}

function nameAt(names: readonly Name[], index: number): Name {
  return index >= 0 && index < names.length
    ? names[index]
    : refuseSnapshot("A name is out of range");
}

function refuseOverrun(): never {
  refuseSnapshot("A record runs past its fragment");
}

function asBinding(name: Name): Binding {
  return name.qname.localName === "" ? name : refuseSnapshot("A name is used as a declaration");
}
