import type { ByteSource } from "../base/bytes.js";
import type { Location } from "../infoset/handler.js";
import type { DocumentInfo } from "../infoset/items.js";
import type { Binding, Name } from "../infoset/names.js";
import type { Scope } from "../infoset/scope.js";
import { Spare } from "../base/spare.js";
import { Draft } from "./open-fragment.js";
import { type Fragment, NOTHING, type StoredObject } from "./fragment.js";
import { indentOf, indentOfUtf8, NO_INDENT } from "./indent.js";
import {
  Attribute,
  bindingsAt,
  Extent,
  fragmentOf,
  Head,
  isEnd,
  isStart,
  offsetOf,
  Op,
  opOf,
  positionOf,
  recordEnd,
  Slot,
} from "./layout.js";
import type { BufferKind, Range, Store } from "./store.js";
import type { Recurring, ValuePool } from "./value-pool.js";

const drafts = new Spare(() => new Draft());

/** What is known of a store's content as a whole. */
export interface Origin {
  readonly info: DocumentInfo;
  readonly systemId: string | undefined;
}

/** The one way into a store. It checks nothing: each source answers for what it writes. */
export class Writer {
  depth: number = 0;
  private readonly draft: Draft = drafts.take();
  private fragments: Fragment[] = [];
  private farEnds: number[][] = [];
  /** The position of the draft's first word. */
  private base: number = 0;
  /** The offset in the draft of the start tag being written. */
  private tagAt: number = 0;
  /** The position of each open element. Its record says all the rest. */
  private readonly openStarts: number[] = [];
  /** Text held back in case more follows. */
  private heldText: string = "";
  private heldIsOwn: boolean = false;
  private heldLocation: Location | undefined = undefined;
  private nextLocation: Location | undefined = undefined;

  /** For the values of the start tag being written. */
  get values(): ValuePool {
    return this.draft.values;
  }

  get holdsText(): boolean {
    return this.heldText !== "";
  }

  /** Says where the next event stood in the source. */
  locate(location: Location | undefined): void {
    this.nextLocation = location;
    if (location !== undefined) this.draft.interrupt();
  }

  /** Starts an element. Its attributes follow, then `declare`. */
  startElement(name: Name): void {
    const draft = this.begin();
    const { words, length: at } = draft;
    words[at] = (draft.indexOf(name) << Head.OpBits) | Op.Start;
    words[at + Slot.AttributeCount] = 0;
    draft.length = at + Slot.Attributes;
    this.tagAt = at;
    this.openStarts[this.depth++] = this.base + at;
  }

  /** `value` is a reference from `values`; `flags` holds the declared type and `Defaulted`. */
  attribute(name: Name, value: number, flags: number): void {
    const { draft } = this;
    draft.reserve(2);
    const { words, length: at } = draft;
    words[this.tagAt + Slot.AttributeCount]++;
    words[at] = (draft.indexOf(name) << Attribute.FlagBits) | flags;
    words[at + 1] = value;
    draft.length = at + 2;
  }

  /** Completes the start tag with the namespace declarations from `bindings[first]` on, if any. */
  declare(bindings: readonly Binding[], first: number = 0): void {
    if (first === bindings.length) return;
    this.draft.words[this.tagAt] += Op.StartScope - Op.Start;
    this.pushBindings(bindings, first);
  }

  /** Ends the innermost element, and returns the position at which it started. */
  endElement(): number {
    const draft = this.begin();
    const start = this.openStarts[--this.depth];
    const at = start - this.base;
    if (at < 0) {
      this.endFarElement(start);
      return start;
    }
    const { words } = draft;
    words[at + Slot.Extent] = draft.length - at;
    draft.push(words[at] + (Op.End - Op.Start));
    if (opOf(words[at]) === Op.StartScope) {
      draft.pushCopy(bindingsAt(words, at), recordEnd(words, at));
    }
    return start;
  }

  /** Adds text that joins any text beside it. `isOwn`: the string keeps nothing else alive. */
  text(value: string, isOwn: boolean = false): void {
    if (this.heldText === "") this.heldLocation = this.nextLocation;
    this.heldIsOwn = isOwn && this.heldText === "";
    this.heldText += value;
    this.draft.interrupt();
    this.nextLocation = undefined;
  }

  /** Adds a whole text event, given as an index into `INDENTS`. */
  indent(indent: number): void {
    this.begin().push((indent << Head.OpBits) | Op.Indent);
  }

  /** Adds a whole Text, CData or Comment event, given as UTF-8. */
  utf8(op: Op, source: ByteSource, start: number, end: number, ascii: boolean): void {
    const draft = this.begin();
    draft.push((draft.values.addUtf8(source, start, end, ascii) << Head.OpBits) | op);
  }

  /** Adds a whole text event, given as UTF-8 that may be indentation. */
  utf8Text(source: ByteSource, start: number, end: number, ascii: boolean): void {
    const indent = indentOfUtf8(source, start, end);
    if (indent === NO_INDENT) this.utf8(Op.Text, source, start, end, ascii);
    else this.indent(indent);
  }

  /** Adds a whole text event that is not indentation. */
  recurringText(text: Recurring): void {
    const draft = this.begin();
    draft.push((draft.values.addRecurring(text) << Head.OpBits) | Op.Text);
  }

  /** Adds a whole Text, CData or Comment event. */
  string(op: Op, value: string, isOwn: boolean = false): void {
    const draft = this.begin();
    draft.push((draft.values.addString(value, isOwn) << Head.OpBits) | op);
  }

  /** Adds a Typed, Reference or Doctype event. Keeps the object. */
  object(op: Op, object: StoredObject): void {
    const draft = this.begin();
    draft.push((draft.values.addObject(object) << Head.OpBits) | op);
  }

  instruction(target: Name, data: string): void {
    const draft = this.begin();
    draft.push((draft.indexOf(target) << Head.OpBits) | Op.Instruction);
    draft.push(draft.values.addString(data, false));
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

  /** The store so far, up to the last event that is not text. Writing can go on. */
  publish({ info, systemId }: Origin): Store {
    this.seal();
    return { fragments: this.fragments, farEnds: this.farEnds, info, systemId };
  }

  /** Everything written, which must be balanced. The writer starts a new store. */
  take(kind: BufferKind, { info, systemId }: Origin, scope: Scope | undefined): Range {
    this.releaseText();
    this.seal();
    const farEnds = this.fragments.length > 1 ? this.farEnds : NOTHING;
    const store = { fragments: this.fragments.slice(), farEnds, info, systemId };
    const range = { kind, store, start: 0, end: this.base, scope };
    this.startAfresh();
    return range;
  }

  /** Forgets everything written, which must be balanced. */
  discard(): void {
    this.draft.clear();
    this.startAfresh();
  }

  /** Gives up the scratch space, after `take`. The writer must not be used again. */
  dispose(): void {
    drafts.give(this.draft, this.draft.scratchBytes);
  }

  private startAfresh(): void {
    this.fragments = [];
    this.farEnds = [];
    this.base = 0;
  }

  /** Makes room for a record's fixed words. */
  private begin(): Draft {
    const { draft } = this;
    if (draft.length >= draft.limit || draft.values.isFull) this.attend();
    return draft;
  }

  /** Does what is due between two records. This is the only place where a full fragment ends. */
  private attend(): void {
    const { draft } = this;
    this.releaseText();
    if (draft.isFull) this.seal();
    if (this.nextLocation !== undefined) this.writeLocation(this.nextLocation);
    draft.resume();
  }

  private writeLocation({ line, column }: Location): void {
    this.draft.locate(line, column);
    this.nextLocation = undefined;
  }

  private releaseText(): void {
    const { heldText, nextLocation } = this;
    if (heldText === "") return;
    this.heldText = "";
    this.nextLocation = this.heldLocation;
    const indent = indentOf(heldText);
    if (indent === NO_INDENT) this.string(Op.Text, heldText, this.heldIsOwn);
    else this.indent(indent);
    this.locate(nextLocation);
  }

  private endFarElement(start: number): void {
    const { draft } = this;
    const fragment = this.fragments[fragmentOf(start)];
    const head = fragment.words[offsetOf(start)];
    this.setFarEnd(start, this.base + draft.length);
    const name = draft.indexOf(fragment.names[head >> Head.OpBits]);
    draft.push((name << Head.OpBits) | (opOf(head) + (Op.End - Op.Start)));
    if (opOf(head) === Op.StartScope) this.pushBindings(fragment.bindings(offsetOf(start)), 0);
  }

  private setFarEnd(start: number, end: number): void {
    const index = fragmentOf(start);
    const extent = this.fragments[index].words[offsetOf(start) + Slot.Extent];
    this.farEnds[index][extent - Extent.Far] = end;
  }

  private pushBindings(bindings: readonly Binding[], first: number): void {
    const { draft } = this;
    draft.reserve(1 + bindings.length - first);
    draft.push(bindings.length - first);
    for (let index = first; index < bindings.length; index++) {
      draft.push(draft.indexOf(bindings[index]));
    }
  }

  private seal(): void {
    const { draft, openStarts, base } = this;
    if (draft.length === 0) return;
    let first = this.depth;
    while (first > 0 && openStarts[first - 1] >= base) first--;
    const farEnds = new Array<number>(this.depth - first);
    for (let open = 0; open < farEnds.length; open++) {
      draft.words[openStarts[first + open] - base + Slot.Extent] = Extent.Far + open;
      farEnds[open] = 0;
    }
    this.add(draft.seal(), farEnds);
  }

  private add(fragment: Fragment, farEnds: number[]): void {
    this.farEnds.push(farEnds);
    this.base = positionOf(this.fragments.push(fragment), 0);
  }
}
