import type { Binding, Name } from "../../infoset/names.js";
import { checkDistinct, NamespaceStack } from "../../infoset/namespaces.js";
import type { Structure } from "../fragment.js";
import {
  Attribute,
  ATTRIBUTE_TYPES,
  attributeAt,
  Capacity,
  Extent,
  Head,
  INDENTS,
  kindOf,
  Op,
  opOf,
  positionOf,
  Ref,
  Slot,
  Value,
} from "../layout.js";
import type { BufferKind } from "../store.js";
import { ObjectTag } from "./format.js";
import { refuseSnapshot } from "./source.js";

/**
 * Checks that words from outside are records that a writer could have written. The rest of the
 * library trusts a store, so this is all that stands between it and a forged snapshot.
 */
export class Verifier {
  farEnds: Map<number, number> | undefined = undefined;
  private readonly kind: BufferKind;
  private readonly stack: NamespaceStack = new NamespaceStack();
  private readonly attributeNames: Name[] = [];
  private readonly openNames: Name[] = [];
  private readonly openStarts: number[] = [];
  private readonly openExtents: number[] = [];
  private readonly outerBindings: number[] = [];
  private depth: number = 0;
  private treeCount: number = 0;
  private hasDoctype: boolean = false;
  // The fragment being checked.
  private structure!: Structure;
  private objectTags!: readonly number[];
  private spanCount: number = 0;
  private base: number = 0;

  constructor(kind: BufferKind, inherited: readonly Binding[]) {
    this.kind = kind;
    for (const binding of inherited) this.stack.declare(this.asBinding(binding), 0);
  }

  /** Returns the offsets of the comments and instructions, whose text is still to be checked. */
  verify(index: number, structure: Structure, objectTags: readonly number[]): number[] {
    const { words, length, repeatCount } = structure;
    this.structure = structure;
    this.objectTags = objectTags;
    this.spanCount = (words.length - length - repeatCount) >> 1;
    this.base = positionOf(index, 0);
    for (let at = words.length - repeatCount; at < words.length; at++) {
      const kind = kindOf(words[at]);
      if (kind === Value.Repeat || kind === Value.Object) refuseSnapshot("A repeat is not a span");
      this.checkValue(words[at], false);
    }
    const remarks: number[] = [];
    let at = 0;
    while (at < length && at < Capacity.Words) {
      const head = words[at];
      const op = opOf(head);
      if (op <= Op.StartScope) at = this.checkStart(at);
      else if (op <= Op.EndScope) at = this.checkEnd(at);
      else {
        if (this.depth === 0) this.checkOutside(op);
        if (op === Op.Text) this.checkValue(head >> Head.OpBits, false);
        else if (op !== Op.Indent || head >>> Head.OpBits >= INDENTS.length)
          this.checkLeaf(at, remarks);
        at += op === Op.Instruction ? 2 : 1;
      }
    }
    if (at !== length || length === 0) refuseSnapshot("The records do not fill their fragment");
    return remarks;
  }

  finish(): void {
    if (this.depth > 0) refuseSnapshot("An element does not end");
    if (this.kind !== "forest" && this.treeCount !== 1)
      refuseSnapshot("There is not exactly one root");
  }

  private checkStart(at: number): number {
    const { words } = this.structure;
    const { stack, attributeNames } = this;
    const count = this.countAt(at + Slot.AttributeCount, 2);
    const outerBindings = stack.bindings.length;
    let end = attributeAt(at, count);
    if (opOf(words[at]) === Op.StartScope) {
      const last = end + this.countAt(end, 1);
      while (end < last) stack.declare(this.asBinding(this.entry(words[++end])), outerBindings);
      if (stack.bindings.length === outerBindings) refuseSnapshot("A scope declares nothing");
      end++;
    }
    const name = this.name(words[at] >> Head.OpBits);
    stack.checkElement(name);
    for (let index = 0, word = attributeAt(at, 0); index < count; index++, word += 2) {
      if ((words[word] & Attribute.TypeMask) >= ATTRIBUTE_TYPES.length)
        refuseSnapshot("An attribute is of no known type");
      stack.checkAttribute((attributeNames[index] = this.name(words[word] >> Attribute.FlagBits)));
      this.checkValue(words[word + 1], true);
    }
    if (count > 1) checkDistinct(attributeNames, count);
    const depth = this.depth++;
    if (depth === 0) this.treeCount++;
    this.openNames[depth] = name;
    this.openStarts[depth] = this.base + at;
    this.openExtents[depth] = words[at + Slot.Extent];
    this.outerBindings[depth] = outerBindings;
    return end;
  }

  private checkEnd(at: number): number {
    const { words } = this.structure;
    const depth = --this.depth;
    if (depth < 0 || this.entry(words[at] >> Head.OpBits) !== this.openNames[depth]) {
      refuseSnapshot("An end tag does not match its start tag");
    }
    const start = this.openStarts[depth];
    const isFar = start < this.base;
    if (this.openExtents[depth] !== (isFar ? Extent.Far : this.base + at - start))
      refuseSnapshot("An element's extent is wrong");
    if (isFar) (this.farEnds ??= new Map()).set(start, this.base + at);
    const isPlain =
      opOf(words[at]) === Op.End && this.stack.bindings.length === this.outerBindings[depth];
    return isPlain ? at + 1 : this.checkEndOfScope(at, this.outerBindings[depth]);
  }

  private checkEndOfScope(at: number, first: number): number {
    const { words } = this.structure;
    const { bindings } = this.stack;
    const count = bindings.length - first;
    let matches = opOf(words[at]) === Op.EndScope && count > 0 && this.countAt(at + 1, 1) === count;
    for (let index = 0; matches && index < count; index++)
      matches = this.entry(words[at + 2 + index]) === bindings[first + index];
    if (!matches) refuseSnapshot("An end tag does not end the declarations of its start tag");
    this.stack.truncate(first);
    return at + 2 + count;
  }

  private checkOutside(op: Op): void {
    const isProlog = op === Op.Comment || op === Op.Instruction || op === Op.Doctype;
    if (this.kind === "element" || (this.kind === "document" && !isProlog))
      refuseSnapshot("There is content outside the root");
  }

  private checkLeaf(at: number, remarks: number[]): void {
    const { words } = this.structure;
    const op = opOf(words[at]);
    const operand = words[at] >> Head.OpBits;
    if (op === Op.Comment || op === Op.Instruction) remarks.push(at);
    if (op === Op.CData || op === Op.Comment) {
      this.checkValue(operand, false);
    } else if (op === Op.Instruction) {
      this.name(operand);
      this.checkValue(words[at + 1], false);
    } else if (op === Op.Doctype && this.tagOf(operand) === ObjectTag.Doctype) {
      if (this.kind !== "document" || this.treeCount > 0 || this.hasDoctype)
        refuseSnapshot("A DOCTYPE is out of place");
      this.hasDoctype = true;
    } else if (
      !(op === Op.Typed && this.tagOf(operand) >= ObjectTag.Typed) &&
      !(op === Op.Reference && this.tagOf(operand) === ObjectTag.Reference)
    ) {
      refuseSnapshot("A record is malformed");
    }
  }

  private checkValue(ref: number, mayBeTyped: boolean): void {
    const kind = kindOf(ref);
    if (kind === Value.Object) {
      const tag = this.tagOf(ref);
      if (tag !== ObjectTag.String && !(mayBeTyped && tag >= ObjectTag.Typed))
        refuseSnapshot("A value is not text");
    } else if (
      ref >>> Ref.KindBits >=
      (kind === Value.Repeat ? this.structure.repeatCount : this.spanCount)
    ) {
      refuseSnapshot("A value is out of range");
    }
  }

  private tagOf(ref: number): number {
    const index = ref >>> Ref.KindBits;
    const exists = kindOf(ref) === Value.Object && index < this.objectTags.length;
    return exists ? this.objectTags[index] : refuseSnapshot("An object is out of range");
  }

  /** The count at `at`, of items of `size` words that must follow it among the records. */
  private countAt(at: number, size: number): number {
    const { words, length } = this.structure;
    const fits = at < length && words[at] >= 0 && at + words[at] * size < length;
    return fits ? words[at] : refuseSnapshot("A record runs past its fragment");
  }

  private entry(index: number): Name {
    const { names } = this.structure;
    return index >= 0 && index < names.length
      ? names[index]
      : refuseSnapshot("A name is out of range");
  }

  private name(index: number): Name {
    const name = this.entry(index);
    return name.qname.localName === "" ? refuseSnapshot("A declaration is used as a name") : name;
  }

  private asBinding(name: Name): Binding {
    return name.qname.localName === "" ? name : refuseSnapshot("A name is used as a declaration");
  }
}
