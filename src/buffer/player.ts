import { listenForAbort, stopListening, untilAborted } from "../base/abort.js";
import { Pacer } from "../base/pacer.js";
import {
  CAUGHT_UP,
  type Handler,
  isThenable,
  type IterableAttributes,
  type Location,
  type Locator,
  SKIP,
  STOP,
} from "../infoset/handler.js";
import type { Doctype, EntityReference } from "../infoset/items.js";
import type { Binding } from "../infoset/names.js";
import { Scope, standingAlone } from "../infoset/scope.js";
import { copyTypedValue, type StoredValue } from "../infoset/typed-value.js";
import { Cursor, NO_FRAGMENT } from "../store/cursor.js";
import { EndFinder } from "../store/end-finder.js";
import { type Fragment, NOTHING } from "../store/fragment.js";
import { Head, Op, Slot } from "../store/layout.js";
import { fragmentOf, INDENTS, isStart, offsetOf, opOf, positionOf } from "../store/records.js";
import { endOfElement, positionAfter, type Range } from "../store/store.js";
import { pointerTo, StoredAttributes, type TagPointer } from "./attributes.js";

/** What a player does next. */
const enum Stage {
  Locator,
  StartDocument,
  /** The mappings that a top element inherits come before it, and end after it. */
  StartInherited,
  EndInherited,
  Records,
  /** Waits for the next batch. */
  Idle,
  Ended,
  Stopped,
}

/** A player that awaits looks at the clock after so many words. */
const WORDS_PER_LOOK = 256;

/** In place of an offset: the position has been set. */
const MOVED = -1;

/** Pushes a range to a handler, and awaits nothing. */
export function replay(range: Range, handler: Handler, asFragment: boolean): void {
  new Player(handler, asFragment, false, undefined).load(range, true, hasLocations(range)).play();
}

export function hasLocations({ store, start, end }: Range): boolean {
  return start < end && store.fragments[fragmentOf(start)].locations !== undefined;
}

/**
 * Pushes records to a handler: all of a buffer, or a stream batch by batch. It can leave off after
 * any call and go on later, since its whole place is `stage`, `position` and `callsMade`. No state
 * is shared, so replays can nest and fail freely.
 */
export class Player {
  private readonly handler: Handler;
  private readonly asFragment: boolean;
  private readonly awaits: boolean;
  private readonly signal: AbortSignal | undefined;
  private readonly hearsMappings: boolean;
  /** One object shows the attributes of each start tag in turn, through a pointer that is moved. */
  private tag: TagPointer = pointerTo(NO_FRAGMENT, 0);
  private attributes: IterableAttributes = new StoredAttributes(this.tag, true);
  private range!: Range;
  private isLast: boolean = false;
  private stage: Stage = Stage.StartDocument;
  /** The next record, and the end of the stretch that it is in. */
  private position: number = 0;
  private end: number = 0;
  /** For a record or a stage that takes several calls, how many have been made. */
  private callsMade: number = 0;
  private locator: Locator | undefined = undefined;
  /** The record of the current event, for the locator. */
  private fragment: Fragment = NO_FRAGMENT;
  private at: number = 0;
  /** What the top element that is being played inherits, and does not declare itself. */
  private inherited: readonly Binding[] = NOTHING;
  private treeEnd: EndFinder | undefined = undefined;
  private skippedEnd: EndFinder | undefined = undefined;
  /** What the last call returned, if that is to be awaited; and its start record, or -1. */
  private promise: PromiseLike<unknown> | undefined = undefined;
  private promisedAt: number = -1;
  private pacer: Pacer | undefined = undefined;

  constructor(
    handler: Handler,
    asFragment: boolean,
    awaits: boolean,
    signal: AbortSignal | undefined,
  ) {
    this.handler = handler;
    this.asFragment = asFragment;
    this.awaits = awaits;
    this.signal = signal ?? undefined;
    this.hearsMappings = (handler.startPrefixMapping ?? handler.endPrefixMapping) !== undefined;
  }

  get isStopped(): boolean {
    return this.stage === Stage.Stopped;
  }

  /** Takes the next records. Only the last batch need end all that is open. */
  load(range: Range, isLast: boolean, locates: boolean): this {
    this.range = range;
    this.isLast = isLast;
    this.position = range.start;
    if (this.stage === Stage.Idle) this.chooseStretch();
    else if (locates) this.stage = Stage.Locator;
    return this;
  }

  /** Plays what is loaded. Returns false if it has left off early, which only one that awaits does. */
  play(): boolean {
    while (this.stage !== Stage.Stopped) {
      if (this.promise !== undefined) return false;
      if (this.signal?.aborted === true) throw this.signal.reason;
      if (this.stage >= Stage.Idle) break;
      if (this.stage !== Stage.Records) this.playStage();
      else if (this.position < this.end) {
        this.playRun();
        if (this.awaits && this.position < this.end && (this.pacer ??= new Pacer()).isDue) {
          return false;
        }
      } else if (this.inherited.length > 0 && !this.isInTree) this.stage = Stage.EndInherited;
      else if (this.end < this.range.end) this.chooseStretch();
      else this.endBatch();
    }
    return true;
  }

  /** Goes on from where `play` left off, with each promise awaited and turns for the event loop. */
  async playOn(): Promise<void> {
    const { signal } = this;
    const pacer = (this.pacer ??= new Pacer());
    // Keeps the signal's own listener in place, which costs more to add than a wait does.
    const placeholder = (): void => undefined;
    listenForAbort(signal, placeholder);
    try {
      do {
        const { promise, promisedAt } = this;
        this.promise = undefined;
        this.promisedAt = -1;
        const result = await (promise && untilAborted(promise, signal));
        if (result === STOP) this.stage = Stage.Stopped;
        else if (result === SKIP && promisedAt >= 0) this.skip(promisedAt);
        if (pacer.isDue) await pacer.pause();
      } while (!this.play());
    } finally {
      stopListening(signal, placeholder);
    }
  }

  /** Makes one call that is for no record, or moves on if there is none left to make. */
  private playStage(): void {
    const { handler, inherited, stage } = this;
    let result: unknown;
    if (stage === Stage.Locator) {
      this.stage = Stage.StartDocument;
      result = this.setLocator();
    } else if (stage === Stage.StartDocument) {
      if (!this.asFragment) result = handler.startDocument?.(this.range.store.info);
      this.chooseStretch();
    } else if (this.callsMade === inherited.length) {
      if (stage === Stage.EndInherited) this.inherited = NOTHING;
      this.callsMade = 0;
      this.stage = Stage.Records;
    } else if (stage === Stage.StartInherited) {
      const { prefix, namespaceURI } = inherited[this.callsMade++].qname;
      this.fragment = this.range.store.fragments[fragmentOf(this.position)];
      this.at = offsetOf(this.position);
      result = handler.startPrefixMapping?.(prefix, namespaceURI);
    } else {
      const { prefix } = inherited[inherited.length - ++this.callsMade].qname;
      result = handler.endPrefixMapping?.(prefix);
    }
    if (result !== undefined) this.leavesOff(result);
  }

  private setLocator(): unknown {
    const here = (): Location | undefined => this.fragment.location(this.at);
    return this.handler.setLocator?.(
      (this.locator = Object.freeze({
        get location(): Location | undefined {
          return here();
        },
      })),
    );
  }

  /** Whether a top element with inherited mappings is still open at the end of the batch. */
  private get isInTree(): boolean {
    return (this.treeEnd?.depth ?? 0) > 0;
  }

  /** The records to play next are all that are left, unless each top element has mappings around it. */
  private chooseStretch(): void {
    const { position, skippedEnd } = this;
    const { store, scope, end } = this.range;
    this.stage = Stage.Records;
    this.end = end;
    if (scope !== undefined && this.hearsMappings && position < end) this.chooseTopItem();
    if (skippedEnd !== undefined && skippedEnd.depth > 0) {
      this.position = skippedEnd.find(store, position, end);
    }
  }

  private chooseTopItem(): void {
    const { position, isInTree } = this;
    const { store, scope, end } = this.range;
    const { op, bindings } = Cursor.on(store, position);
    const isTree = isInTree || isStart(op);
    const last = isTree ? (this.treeEnd ??= new EndFinder()).find(store, position, end) : position;
    if (last < end) this.end = positionAfter(store, last);
    if (isInTree || !isTree) return;
    const all = standingAlone(Scope.inForce(scope), bindings);
    this.inherited = all.slice(0, all.length - bindings.length);
    this.stage = Stage.StartInherited;
  }

  private endBatch(): void {
    const { handler, isLast } = this;
    this.stage = isLast ? Stage.Ended : Stage.Idle;
    this.fragment = NO_FRAGMENT;
    const result = !isLast
      ? handler[CAUGHT_UP]?.()
      : this.asFragment
        ? undefined
        : handler.endDocument?.();
    if (result !== undefined) this.leavesOff(result);
  }

  /** Plays to the end of the stretch, of a fragment, or of the words between two looks at the clock. */
  private playRun(): void {
    const { position, range } = this;
    const index = fragmentOf(position);
    const fragment = (this.fragment = this.tag.fragment = range.store.fragments[index]);
    const first = (this.at = offsetOf(position));
    // For a locator a run is one record, so that the loop need not keep its place.
    const most = this.locator !== undefined ? 1 : this.awaits ? WORDS_PER_LOOK : fragment.length;
    const last = index === fragmentOf(this.end) ? offsetOf(this.end) : fragment.length;
    const at = this.playRecords(fragment, first, Math.min(first + most, last));
    if (at !== MOVED) {
      this.position = at === fragment.length ? positionOf(index + 1, 0) : positionOf(index, at);
    }
  }

  /**
   * The hot loop. Returns the offset of the next record. It steps over records itself: V8 inlines
   * only so much, and the helpers of records.ts would take the room that a handler needs.
   */
  private playRecords(fragment: Fragment, first: number, stop: number): number {
    const { handler, signal, hearsMappings, tag, attributes } = this;
    const { words, names } = fragment;
    // Looked up once: in a program with many kinds of handler, each look-up costs as much as an event.
    // eslint-disable-next-line @typescript-eslint/unbound-method -- Each is called with the handler as `this`.
    const { startElement, endElement, text } = handler;
    const indents = INDENTS;
    let at = first;
    while (at < stop) {
      const head = words[at];
      const operand = head >> Head.OpBits;
      const op: Op = head & Head.OpMask;
      let result: unknown;
      if (op === Op.Indent) {
        result = text?.call(handler, indents[operand]);
        at++;
      } else if (op === Op.End) {
        result = endElement?.call(handler, names[operand].qname);
        at++;
      } else if (op <= Op.StartScope) {
        let next = at + Slot.Attributes + 2 * words[at + Slot.AttributeCount];
        if (op === Op.StartScope) {
          if (hearsMappings && !this.startMappings(next)) return at;
          next += 1 + words[next];
        }
        tag.at = at;
        result = startElement?.call(handler, names[operand].qname, attributes);
        if (result !== undefined && mayDivert(result) && this.divertsAt(at, result)) return MOVED;
        at = next;
      } else if (op === Op.Text) {
        result = text?.call(handler, fragment.value(operand));
        at++;
      } else if (op === Op.EndScope) {
        if (!hearsMappings) result = endElement?.call(handler, names[operand].qname);
        else if (!this.endScope(at)) return at;
        at += 2 + words[at + 1];
      } else {
        result = sendLeaf(fragment, at, handler);
        at += op === Op.Instruction ? 2 : 1;
      }
      if (result === undefined && signal === undefined) continue;
      // Handlers that return numbers or strings in passing are spared the call.
      if ((mayDivert(result) || signal?.aborted === true) && this.leavesOff(result)) break;
    }
    return at;
  }

  /** Takes note of what a call returned. True means that no other call may be made yet. */
  private leavesOff(result: unknown): boolean {
    // The tests of type spare the general comparison, which handlers that return values would meet.
    if (typeof result === "symbol" && result === STOP) this.stage = Stage.Stopped;
    else if (this.awaits && isThenable(result)) this.promise = result;
    else return this.signal?.aborted === true;
    return true;
  }

  /** Takes `SKIP` or a promise from the start record at `at`. Returns false for any other result. */
  private divertsAt(at: number, result: unknown): boolean {
    const isSkip = typeof result === "symbol" && result === SKIP;
    if (!isSkip && !(typeof result === "object" && isThenable(result))) return false;
    const start = positionOf(fragmentOf(this.position), at);
    if (isSkip) this.skip(start);
    else {
      // The handler may read its attributes later, so they are left as they stand.
      this.tag = pointerTo(this.fragment, at);
      this.attributes = new StoredAttributes(this.tag, true);
      this.position = positionAfter(this.range.store, start);
      this.promisedAt = start;
      this.leavesOff(result);
    }
    return true;
  }

  private skip(start: number): void {
    const { store, end } = this.range;
    const last = endOfElement(store, start);
    this.position =
      last < end ? last : (this.skippedEnd ??= new EndFinder()).find(store, start, end);
  }

  /** Returns false if it left off, in which case the record is played again for the calls that remain. */
  private startMappings(countAt: number): boolean {
    const { handler } = this;
    const { words, names } = this.fragment;
    while (handler.startPrefixMapping !== undefined && this.callsMade < words[countAt]) {
      const { prefix, namespaceURI } = names[words[countAt + ++this.callsMade]].qname;
      if (this.leavesOff(handler.startPrefixMapping(prefix, namespaceURI))) return false;
    }
    this.callsMade = 0;
    return true;
  }

  /** The same for an end tag, and then the mappings that end with it, last first. */
  private endScope(at: number): boolean {
    const { handler } = this;
    const { words, names } = this.fragment;
    const count = handler.endPrefixMapping === undefined ? 0 : words[at + 1];
    while (this.callsMade <= count) {
      const call = this.callsMade++;
      const result =
        call === 0
          ? handler.endElement?.(names[words[at] >> Head.OpBits].qname)
          : handler.endPrefixMapping?.(names[words[at + 2 + count - call]].qname.prefix);
      if (this.leavesOff(result)) return false;
    }
    this.callsMade = 0;
    return true;
  }
}

function mayDivert(result: unknown): boolean {
  return typeof result === "symbol" || typeof result === "object";
}

/** Sends any event but a tag or plain text, and returns what the handler returned. */
function sendLeaf(fragment: Fragment, at: number, handler: Handler): unknown {
  const head = fragment.words[at];
  const operand = head >> Head.OpBits;
  switch (opOf(head)) {
    case Op.CData:
      if (handler.cdata === undefined) break;
      return handler.cdata(fragment.value(operand));
    case Op.Typed:
      if (handler.typedValue === undefined) break;
      return handler.typedValue(copyTypedValue(fragment.object(operand) as StoredValue));
    case Op.Comment:
      return handler.comment?.(fragment.value(operand));
    case Op.Instruction: {
      const target = fragment.names[operand].qname.localName;
      return handler.processingInstruction?.(target, fragment.value(fragment.words[at + 1]));
    }
    case Op.Reference:
      return handler.entityReference?.(fragment.object(operand) as EntityReference);
    case Op.Doctype:
      return handler.doctype?.(fragment.object(operand) as Doctype);
    default:
  }
  if (handler.text === undefined) return undefined;
  const text = fragment.value(operand);
  return text === "" ? undefined : handler.text(text);
}
