/** The paths of elements, as XPath would give them, for messages. */
import { STEPS_AT_EACH_END } from "../base/errors.js";
import { TextMap } from "../base/text-map.js";
import type { Location } from "../infoset/handler.js";
import { Cursor } from "./cursor.js";
import { Op } from "./layout.js";
import { isEnd, isStart } from "./records.js";
import { endOfElement, type Range } from "./store.js";

/** An element, as the last step of its path. It keeps no document alive. */
export class PathStep {
  readonly parent: PathStep | undefined;
  /** Of its start tag. */
  readonly location: Location | undefined;
  private readonly text: string;
  private readonly depth: number;
  /** Where the first part of a long path ends. */
  private readonly head: PathStep;

  constructor(parent: PathStep | undefined, text: string, location: Location | undefined) {
    this.parent = parent;
    this.location = location;
    this.text = text;
    this.depth = (parent?.depth ?? 0) + 1;
    this.head = parent === undefined || this.depth <= STEPS_AT_EACH_END ? this : parent.head;
  }

  /** Less the middle of a very long one. */
  get path(): string {
    const { depth, head } = this;
    if (depth <= 2 * STEPS_AT_EACH_END) return this.lastSteps(depth);
    return `${head.lastSteps(STEPS_AT_EACH_END)}…${this.lastSteps(STEPS_AT_EACH_END)}`;
  }

  private lastSteps(count: number): string {
    const before = count === 1 ? "" : (this.parent?.lastSteps(count - 1) ?? "");
    return `${before}/${this.text}`;
  }
}

/** A stream may have new names without end. Those that come after so much are not counted. */
const MOST_COUNTED_CHARACTERS = 500_000;
const COST_OF_A_COUNT = 32;

/** Numbers the children of one element, by name. */
export class SiblingCounts {
  private counts: TextMap<number> | undefined = undefined;
  private room: number = MOST_COUNTED_CHARACTERS;

  /** Counts a child, and gives its number among those of its name. */
  add(name: string): number {
    const counts = (this.counts ??= new TextMap());
    const ordinal = (counts.get(name) ?? 0) + 1;
    if (ordinal === 1) this.room -= name.length + COST_OF_A_COUNT;
    if (ordinal > 1 || this.room >= 0) counts.set(name, ordinal);
    return ordinal;
  }

  /** The same, as a step of a path. An index of 1 is left out. */
  stepTo(name: string): string {
    const ordinal = this.add(name);
    return ordinal === 1 ? name : `${name}[${ordinal}]`;
  }
}

/**
 * Follows a walk through records, but only when it is asked where that has come to. It never goes
 * back, and passes over whole elements, so all its answers together cost less than the walk.
 */
export class PathFinder {
  private cursor: Cursor;
  private step: PathStep | undefined = undefined;
  /** For the top, and for each open element. */
  private readonly siblings: SiblingCounts[] = [new SiblingCounts()];

  constructor(range: Range) {
    this.cursor = Cursor.over(range);
  }

  /** The element that starts at a position, or else the one that the record there ends or lies in. */
  elementAt(position: number): PathStep | undefined {
    const { cursor } = this;
    while (cursor.nextPosition < position && cursor.advance()) this.pass(position);
    if (cursor.nextPosition === position && isStart(cursor.peek() ?? Op.End)) {
      cursor.advance();
      this.enter();
    }
    return this.step;
  }

  /** Goes on with the next part of a stream, once it has been asked about the end of the last. */
  continueWith(part: Range): void {
    this.cursor = Cursor.over(part);
  }

  /** Ends the innermost element. */
  leave(): void {
    this.siblings.pop();
    this.step = this.step?.parent;
  }

  private pass(goal: number): void {
    const { cursor, siblings } = this;
    if (isEnd(cursor.op)) this.leave();
    if (!isStart(cursor.op)) return;
    if (endOfElement(cursor.store, cursor.position) >= goal) this.enter();
    else {
      siblings[siblings.length - 1].add(cursor.name.qname.qualifiedName);
      cursor.skipToEnd();
    }
  }

  private enter(): void {
    const { cursor, siblings } = this;
    const text = siblings[siblings.length - 1].stepTo(cursor.name.qname.qualifiedName);
    this.step = new PathStep(this.step, text, cursor.location);
    siblings.push(new SiblingCounts());
  }
}
