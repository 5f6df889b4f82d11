import type { ByteSource } from "../infoset/bytes.js";
import { Char } from "../infoset/characters.js";
import type { Location } from "../infoset/handler.js";
import type { DocumentInfo } from "../infoset/items.js";
import type { Binding, Name } from "../infoset/names.js";
import type { Scope } from "../infoset/scope.js";
import { Spare } from "../infoset/spare.js";
import { Draft } from "./draft.js";
import { type Fragment, NOTHING, type StoredObject } from "./fragment.js";
import { indentAt, indentOf, indentWidth, NO_INDENT } from "./indent.js";
import {
  Attribute,
  Extent,
  Head,
  isEnd,
  isStart,
  Op,
  opOf,
  positionOf,
  recordEnd,
  Slot,
} from "./layout.js";
import type { BufferKind, Range, Store } from "./store.js";
import type { ValuePool } from "./value-pool.js";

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
  private farEnds: Map<number, number> | undefined = undefined;
  /** The position of the draft's first word. */
  private base: number = 0;
  /** The offset in the draft of the start tag being written. */
  private tagAt: number = 0;
  private readonly openNames: Name[] = [];
  private readonly openStarts: number[] = [];
  private readonly openBindings: (readonly Binding[])[] = [];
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
  }

  /** Starts an element. Its attributes follow, then `declare`. */
  startElement(name: Name): void {
    const draft = this.begin(Slot.Attributes);
    this.tagAt = draft.length;
    this.open(name, this.base + draft.length, NOTHING);
    draft.push((draft.indexOf(name) << Head.OpBits) | Op.Start);
    draft.push(Extent.Far);
    draft.push(0);
  }

  /** `value` is a reference from `values`; `flags` holds the declared type and `Defaulted`. */
  attribute(name: Name, value: number, flags: number): void {
    const { draft } = this;
    draft.reserve(2);
    draft.words[this.tagAt + Slot.AttributeCount]++;
    draft.push((draft.indexOf(name) << Attribute.FlagBits) | flags);
    draft.push(value);
  }

  /** Completes the start tag with its namespace declarations, if it has any. Keeps the array. */
  declare(bindings: readonly Binding[]): void {
    if (bindings.length === 0) return;
    this.draft.words[this.tagAt] += Op.StartScope - Op.Start;
    this.openBindings[this.depth - 1] = bindings;
    this.pushBindings(bindings);
  }

  /** Ends the innermost element, and returns the position at which it started. */
  endElement(): number {
    const draft = this.begin(1);
    const start = this.close(this.base + draft.length);
    const bindings = this.openBindings[this.depth];
    const name = draft.indexOf(this.openNames[this.depth]);
    draft.push((name << Head.OpBits) | (bindings.length === 0 ? Op.End : Op.EndScope));
    if (bindings.length !== 0) this.pushBindings(bindings);
    return start;
  }

  /** Adds text that joins any text beside it. `isOwn`: the string keeps nothing else alive. */
  text(value: string, isOwn: boolean = false): void {
    if (this.heldText === "") this.heldLocation = this.nextLocation;
    this.heldIsOwn = isOwn && this.heldText === "";
    this.heldText += value;
    this.nextLocation = undefined;
  }

  /** Adds a whole text event, given as an index into `INDENTS`. */
  indent(indent: number): void {
    this.begin(1).push((indent << Head.OpBits) | Op.Indent);
  }

  /** Adds a whole Text, CData or Comment event, given as UTF-8. */
  utf8(op: Op, source: ByteSource, start: number, end: number, ascii: boolean): void {
    const draft = this.begin(1);
    draft.push((draft.values.addUtf8(source, start, end, ascii) << Head.OpBits) | op);
  }

  /** Adds a whole text event, given as UTF-8 that may be indentation. */
  utf8Text(source: ByteSource, start: number, end: number, ascii: boolean): void {
    const indent =
      source.array[start] === Char.LineFeed ? indentAt(source, start + 1, end) : NO_INDENT;
    if (indent !== NO_INDENT && start + 1 + indentWidth(indent) === end) this.indent(indent);
    else this.utf8(Op.Text, source, start, end, ascii);
  }

  /** Adds a whole Text, CData or Comment event. */
  string(op: Op, value: string, isOwn: boolean = false): void {
    const draft = this.begin(1);
    draft.push((draft.values.addString(value, isOwn) << Head.OpBits) | op);
  }

  /** Adds a Typed, Reference or Doctype event. Keeps the object. */
  object(op: Op, object: StoredObject): void {
    const draft = this.begin(1);
    draft.push((draft.values.addObject(object) << Head.OpBits) | op);
  }

  instruction(target: Name, data: string): void {
    const draft = this.begin(2);
    draft.push((draft.indexOf(target) << Head.OpBits) | Op.Instruction);
    draft.push(draft.values.addString(data, false));
  }

  /** Adds the events of another store's fragment by taking the fragment itself. */
  share(fragment: Fragment): void {
    this.releaseText();
    this.seal();
    const { words, names } = fragment;
    const { base } = this;
    this.add(fragment);
    for (let at = 0; at < fragment.length; at = recordEnd(words, at)) {
      const op = opOf(words[at]);
      if (isEnd(op)) this.close(base + at);
      if (!isStart(op)) continue;
      const extent = words[at + Slot.Extent];
      if (extent !== Extent.Far) at += extent;
      else this.open(names[words[at] >> Head.OpBits], base + at, fragment.bindings(at));
    }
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
    const store = { fragments: this.fragments.slice(), farEnds: this.farEnds, info, systemId };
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
    this.farEnds = undefined;
    this.base = 0;
  }

  /** Prepares for a record of `size` words. This is the only place where a full fragment ends. */
  private begin(size: number): Draft {
    const { draft } = this;
    if (this.heldText !== "") this.releaseText();
    if (draft.isFull) this.seal();
    if (this.nextLocation !== undefined) this.writeLocation(this.nextLocation);
    draft.reserve(size);
    return draft;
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
    this.nextLocation = nextLocation;
  }

  private open(name: Name, start: number, bindings: readonly Binding[]): void {
    const depth = this.depth++;
    this.openNames[depth] = name;
    this.openStarts[depth] = start;
    this.openBindings[depth] = bindings;
  }

  private close(end: number): number {
    const start = this.openStarts[--this.depth];
    if (start >= this.base) this.draft.words[start - this.base + Slot.Extent] = end - start;
    else (this.farEnds ??= new Map()).set(start, end);
    return start;
  }

  private pushBindings(bindings: readonly Binding[]): void {
    const { draft } = this;
    draft.reserve(1 + bindings.length);
    draft.push(bindings.length);
    for (const binding of bindings) draft.push(draft.indexOf(binding));
  }

  private seal(): void {
    if (this.draft.length > 0) this.add(this.draft.seal());
  }

  private add(fragment: Fragment): void {
    this.base = positionOf(this.fragments.push(fragment), 0);
  }
}
