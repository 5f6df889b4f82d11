import type { ByteSource } from "../base/bytes.js";
import { Spare } from "../base/spare.js";
import { joined } from "../base/strings.js";
import type { Location } from "../infoset/handler.js";
import type { Binding, Name } from "../infoset/names.js";
import type { Scope } from "../infoset/scope.js";
import { bindingsIn, type Fragment, NOTHING, type StoredObject } from "./fragment.js";
import { indentOf, indentOfUtf8, NO_INDENT } from "./indent.js";
import { Attribute, Extent, Head, Op, Slot } from "./layout.js";
import { OpenFragment } from "./open-fragment.js";
import {
  bindingsAt,
  fragmentOf,
  isEnd,
  isStart,
  offsetOf,
  opOf,
  positionOf,
  recordEnd,
} from "./records.js";
import { type BufferKind, type Origin, type Range, type Store, storeOf } from "./store.js";
import type { Recurring, ValuePool } from "./value-pool.js";

const spareFragments = new Spare(() => new OpenFragment());

/** Among the positions of open elements, stands for one that a `BatchWriter` has handed over. */
export const IN_EARLIER_BATCH = -1;

export interface OpenTag {
  readonly name: Name;
  readonly bindings: readonly Binding[];
}

/** The one way into a store. It checks nothing: each source answers for what it writes. */
export class StoreWriter {
  depth: number = 0;
  protected readonly open: OpenFragment = spareFragments.take();
  protected fragments: Fragment[] = [];
  protected farEnds: number[][] = [];
  /** The position of the open fragment's first word. */
  protected base: number = 0;
  /** The offset in the open fragment of the start tag being written. */
  private tagAt: number = 0;
  /** The position of each open element. Its record says all the rest. */
  protected readonly openStarts: number[] = [];
  /** Text held back in case more follows. */
  protected heldText: string = "";
  private heldIsOwn: boolean = false;
  private heldLocation: Location | undefined = undefined;
  private nextLocation: Location | undefined = undefined;

  /** `isCopy`: most of what it writes comes from another store, so its names are not met anew. */
  constructor(isCopy: boolean = false) {
    this.open.clear();
    this.open.isCopy = isCopy;
  }

  /** For the values of the start tag being written. */
  get values(): ValuePool {
    return this.open.values;
  }

  get holdsText(): boolean {
    return this.heldText !== "";
  }

  /** Says where the next event stood in the source. */
  locate(location: Location | undefined): void {
    this.nextLocation = location;
    if (location !== undefined) this.open.interrupt();
  }

  /** Starts an element. Its attributes follow, then `declare`. */
  startElement(name: Name): void {
    const open = this.begin();
    const { words, length: at } = open;
    words[at] = (open.indexOf(name) << Head.OpBits) | Op.Start;
    words[at + Slot.AttributeCount] = 0;
    open.length = at + Slot.Attributes;
    this.tagAt = at;
    this.openStarts[this.depth++] = this.base + at;
  }

  /** `value` is a reference from `values`; `flags` holds the declared type and `Defaulted`. */
  attribute(name: Name, value: number, flags: number): void {
    const { open } = this;
    open.reserve(2);
    const { words, length: at } = open;
    words[this.tagAt + Slot.AttributeCount]++;
    words[at] = (open.indexOf(name) << Attribute.FlagBits) | flags;
    words[at + 1] = value;
    open.length = at + 2;
  }

  /** Completes the start tag with the namespace declarations from `bindings[first]` on, if any. */
  declare(bindings: readonly Binding[], first: number = 0): void {
    if (first === bindings.length) return;
    this.open.words[this.tagAt] += Op.StartScope - Op.Start;
    this.pushBindings(bindings, first);
  }

  /** Ends the innermost element, and returns the position at which it started. */
  endElement(): number {
    const open = this.begin();
    const start = this.openStarts[--this.depth];
    const at = start - this.base;
    if (at < 0) {
      this.endFarElement(start);
      return start;
    }
    const { words } = open;
    words[at + Slot.Extent] = open.length - at;
    open.push(words[at] + (Op.End - Op.Start));
    if (opOf(words[at]) === Op.StartScope) {
      open.pushCopy(bindingsAt(words, at), recordEnd(words, at));
    }
    return start;
  }

  /** Adds text that joins any text beside it. `isOwn`: the string keeps nothing else alive. */
  text(value: string, isOwn: boolean = false): void {
    const isFirst = this.heldText.length === 0;
    this.heldText = isFirst ? value : joined(this.heldText, value);
    if (isFirst) this.heldLocation = this.nextLocation;
    this.heldIsOwn = isOwn && isFirst;
    this.open.interrupt();
    this.nextLocation = undefined;
  }

  /** Adds text that no other text is beside, which costs less. */
  wholeText(value: string): void {
    if (value.startsWith("\n")) this.text(value);
    else if (value !== "") this.string(Op.Text, value);
  }

  /** Adds a whole text event, given as an index into `INDENTS`. */
  indent(indent: number): void {
    this.begin().push((indent << Head.OpBits) | Op.Indent);
  }

  /** Adds a whole Text, CData or Comment event, given as UTF-8. */
  utf8(op: Op, source: ByteSource, start: number, end: number, ascii: boolean): void {
    const open = this.begin();
    open.push((open.values.addUtf8(source, start, end, ascii) << Head.OpBits) | op);
  }

  /** Adds a whole text event, given as UTF-8 that may be indentation. */
  utf8Text(source: ByteSource, start: number, end: number, ascii: boolean): void {
    const indent = indentOfUtf8(source, start, end);
    if (indent === NO_INDENT) this.utf8(Op.Text, source, start, end, ascii);
    else this.indent(indent);
  }

  /** Adds a whole text event that is not indentation. */
  recurringText(text: Recurring): void {
    const open = this.begin();
    open.push((open.values.addRecurring(text) << Head.OpBits) | Op.Text);
  }

  /** Adds a whole Text, CData or Comment event. */
  string(op: Op, value: string, isOwn: boolean = false): void {
    const open = this.begin();
    open.push((open.values.addString(value, isOwn) << Head.OpBits) | op);
  }

  /** Adds a Typed, Reference or Doctype event. Keeps the object. */
  object(op: Op, object: StoredObject): void {
    const open = this.begin();
    open.push((open.values.addObject(object) << Head.OpBits) | op);
  }

  instruction(target: Name, data: string): void {
    const open = this.begin();
    open.push((open.indexOf(target) << Head.OpBits) | Op.Instruction);
    open.push(open.values.addString(data, false));
  }

  /** Adds the events of another store's fragment by taking the fragment itself. */
  share(fragment: Fragment): void {
    this.releaseText();
    this.seal();
    const { words } = fragment;
    const { base } = this;
    const farEnds: number[] = [];
    for (let at = 0; at < fragment.length; at = recordEnd(words, at)) {
      const op = opOf(words[at]);
      if (isEnd(op)) this.setFarEnd(this.openStarts[--this.depth], base + at);
      if (!isStart(op)) continue;
      const extent = words[at + Slot.Extent];
      if (extent < Extent.Far) {
        at += extent;
      } else {
        this.openStarts[this.depth++] = base + at;
        farEnds.push(0);
      }
    }
    this.add(fragment, farEnds);
  }

  /** The names of the innermost `count` open elements, outermost first. */
  openNames(count: number): Name[] {
    const names: Name[] = [];
    for (let level = this.depth - count; level < this.depth; level++) {
      names.push(this.openTag(level).name);
    }
    return names;
  }

  /** The start tag of the open element at a level. */
  openTag(level: number): OpenTag {
    const start = this.openStarts[level];
    const source = start < this.base ? this.fragments[fragmentOf(start)] : this.open;
    const at = offsetOf(start);
    return {
      name: source.names[source.words[at] >> Head.OpBits],
      bindings: bindingsIn(source, at),
    };
  }

  get isEmpty(): boolean {
    return this.base === 0 && this.open.length === 0;
  }

  /** The store so far, up to the last event that is not text. Writing can go on. */
  publish(origin: Origin): Store {
    this.seal();
    return storeOf(this.fragments, this.farEnds, origin);
  }

  /** Everything written, which must be balanced. The writer starts a new store. */
  take(kind: BufferKind, origin: Origin, scope: Scope | undefined): Range {
    this.releaseText();
    this.seal();
    const farEnds = this.fragments.length > 1 ? this.farEnds : NOTHING;
    const store = storeOf(this.fragments.slice(), farEnds, origin);
    const range = { kind, store, start: 0, end: this.base, scope };
    this.startAfresh();
    return range;
  }

  /** Forgets everything written, which must be balanced. */
  discard(): void {
    if (this.isEmpty) return;
    this.open.clear();
    this.startAfresh();
  }

  /** Gives up the scratch space, after `take`. The writer must not be used again. */
  dispose(): void {
    spareFragments.give(this.open, this.open.scratchBytes);
  }

  protected startAfresh(): void {
    this.fragments = [];
    this.farEnds = [];
    this.base = 0;
  }

  /** Makes room for a record's fixed words. */
  protected begin(): OpenFragment {
    const { open } = this;
    if (open.length >= open.limit || open.values.isFull) this.attend();
    return open;
  }

  /** Does what is due between two records. This is the only place where a full fragment ends. */
  private attend(): void {
    this.releaseText();
    this.makeWay(this.nextLocation);
    this.nextLocation = undefined;
  }

  private makeWay(location: Location | undefined): OpenFragment {
    const { open } = this;
    if (open.isFull) this.seal();
    if (location !== undefined) open.locate(location.line, location.column);
    open.resume();
    return open;
  }

  private releaseText(): void {
    const { heldText } = this;
    if (heldText.length === 0) return;
    this.heldText = "";
    const open = this.makeWay(this.heldLocation);
    const indent = indentOf(heldText);
    const operand = indent === NO_INDENT ? open.values.addString(heldText, this.heldIsOwn) : indent;
    open.push((operand << Head.OpBits) | (indent === NO_INDENT ? Op.Text : Op.Indent));
    if (this.nextLocation !== undefined) open.interrupt();
  }

  /** Ends the element at the level `depth`, which began in an earlier fragment. */
  private endFarElement(start: number): void {
    const { open } = this;
    const { name, bindings } = this.openTag(this.depth);
    this.setFarEnd(start, this.base + open.length);
    open.push((open.indexOf(name) << Head.OpBits) | (bindings.length > 0 ? Op.EndScope : Op.End));
    if (bindings.length > 0) this.pushBindings(bindings, 0);
  }

  private setFarEnd(start: number, end: number): void {
    if (start === IN_EARLIER_BATCH) return;
    const index = fragmentOf(start);
    const extent = this.fragments[index].words[offsetOf(start) + Slot.Extent];
    this.farEnds[index][extent - Extent.Far] = end;
  }

  private pushBindings(bindings: readonly Binding[], first: number): void {
    const { open } = this;
    open.reserve(1 + bindings.length - first);
    open.push(bindings.length - first);
    for (let index = first; index < bindings.length; index++) {
      open.push(open.indexOf(bindings[index]));
    }
  }

  private seal(): void {
    const { open, openStarts, base } = this;
    if (open.length === 0) return;
    let first = this.depth;
    while (first > 0 && openStarts[first - 1] >= base) first--;
    const farEnds = new Array<number>(this.depth - first);
    for (let index = 0; index < farEnds.length; index++) {
      open.words[openStarts[first + index] - base + Slot.Extent] = Extent.Far + index;
      farEnds[index] = 0;
    }
    this.add(open.seal(), farEnds);
  }

  private add(fragment: Fragment, farEnds: number[]): void {
    this.farEnds.push(farEnds);
    this.base = positionOf(this.fragments.push(fragment), 0);
  }
}
