/** Where in a document a problem lies. Paths are worked out only when there is one. */
import { STEPS_AT_EACH_END, XmlError } from "../../base/errors.js";
import { countUpTo } from "../../base/sorted.js";
import type { Location } from "../../infoset/handler.js";
import { Cursor } from "../../store/cursor.js";
import { isEnd, isStart } from "../../store/records.js";
import type { Range } from "../../store/store.js";

/** An element, as the last step of its path. */
export class Step {
  readonly parent: Step | undefined;
  private readonly text: string;
  private readonly depth: number;
  /** Where the first part of a long path ends. */
  private readonly head: Step;

  constructor(parent: Step | undefined, name: string, ordinal: number) {
    this.parent = parent;
    this.text = ordinal === 1 ? `/${name}` : `/${name}[${ordinal}]`;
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
    return count === 1 || this.parent === undefined
      ? this.text
      : this.parent.lastSteps(count - 1) + this.text;
  }
}

/** A stream may have new names without end. Past this many among siblings, they are not counted. */
const MOST_COUNTED = 10_000;

/** Numbers the children of one element, by name. */
export class Siblings {
  readonly parent: Step | undefined;
  private counts: Map<string, number> | undefined = undefined;

  constructor(parent: Step | undefined) {
    this.parent = parent;
  }

  next(name: string): Step {
    const counts = (this.counts ??= new Map<string, number>());
    const ordinal = (counts.get(name) ?? 0) + 1;
    if (ordinal > 1 || counts.size < MOST_COUNTED) counts.set(name, ordinal);
    return new Step(this.parent, name, ordinal);
  }
}

/** A range that is being checked: all of a buffer, or one part of a stream. */
export class Source {
  readonly range: Range;
  /** In a stream, the step of its one element. */
  private readonly top: Step | undefined;
  private index: { starts: number[]; steps: Step[] } | undefined = undefined;

  constructor(range: Range, top: Step | undefined) {
    this.range = range;
    this.top = top;
  }

  /** The element that starts at a position. */
  stepAt(position: number): Step | undefined {
    if (position === this.range.start && this.top !== undefined) return this.top;
    const { starts, steps } = (this.index ??= this.indexed());
    const last = countUpTo(starts, position) - 1;
    return starts[last] === position ? steps[last] : undefined;
  }

  private indexed(): { starts: number[]; steps: Step[] } {
    const starts: number[] = [];
    const steps: Step[] = [];
    const open = [new Siblings(undefined)];
    for (const cursor = Cursor.over(this.range); cursor.advance();) {
      if (isEnd(cursor.op)) open.pop();
      if (!isStart(cursor.op)) continue;
      const given = open.length === 1 ? this.top : undefined;
      const step = given ?? open[open.length - 1].next(cursor.name.qname.qualifiedName);
      starts.push(cursor.position);
      steps.push(step);
      open.push(new Siblings(step));
    }
    return { starts, steps };
  }
}

/** An element, or one of its attributes. */
export class Spot {
  private source: Source | undefined;
  private readonly position: number;
  private readonly attribute: string | undefined;
  private readonly systemId: string | undefined;
  private step: Step | undefined = undefined;
  private location: Location | undefined = undefined;

  constructor(source: Source, position: number, attribute?: string) {
    this.source = source;
    this.position = position;
    this.attribute = attribute;
    this.systemId = source.range.store.systemId;
  }

  /** Works out all that it needs of its source, and lets go of that. */
  settle(): this {
    const { source, position } = this;
    if (source === undefined) return this;
    this.step = source.stepAt(position);
    this.location = Cursor.on(source.range.store, position).location;
    this.source = undefined;
    return this;
  }

  /** `at` is where to place it, if not at the start tag. */
  problem(reason: string, at?: Location): XmlError {
    const { step, location, attribute, systemId } = this.settle();
    const path = (step?.path ?? "/") + (attribute === undefined ? "" : `/@${attribute}`);
    return new XmlError("not-valid", `At ${path}: ${reason}`, {
      ...(at ?? location),
      systemId,
      path,
    });
  }
}
