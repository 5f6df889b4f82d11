/** Gives the kernel the records of a range that it can write, and writes all the rest itself. */
import { countUpTo } from "../base/sorted.js";
import { Cursor } from "../store/cursor.js";
import { coversEnough } from "../store/footprint.js";
import { Capacity, Op } from "../store/layout.js";
import { advancePast } from "../store/omissions.js";
import { fragmentOf, isStart, offsetOf, opOf, positionOf } from "../store/records.js";
import { endOfElement, type Range } from "../store/store.js";
import { ESCAPING_10, NORMAL_ESCAPING } from "../writer/escape.js";
import type { Form } from "../writer/form.js";
import { Declares, Spacing } from "../writer/rules.js";
import { TEXT_CHUNK, Writer } from "../writer/writer.js";
import { kernelSwitch } from "./loader.js";
import { writeKernel, type WriteKernel } from "./write-kernel.js";
import { Address, Flag, Most, Outcome } from "./write-map.js";

/** Text, or UTF-8 that is valid only until anything else is written. */
export type Chunk = string | Uint8Array<ArrayBuffer>;

export const LARGEST_CHUNK: number = Most.Output;

/** Tests lower this. Loading the kernel costs as much as writing `warmUp` words without it. */
export const writerTuning: { warmUp: number } = { warmUp: 2000 };
let lastSerial = 0;

function repaysKernel(range: Range): boolean {
  if (!coversEnough(range)) return false;
  if (writerTuning.warmUp > 0) {
    writerTuning.warmUp -= range.store.fragments.at(fragmentOf(range.start))?.length ?? 0;
  }
  return writerTuning.warmUp <= 0;
}

function suitsKernel(form: Form): boolean {
  const { escaping } = form;
  return (
    (escaping === ESCAPING_10 || escaping === NORMAL_ESCAPING) &&
    form.isRegular &&
    form.indent.length <= Most.IndentUnit
  );
}

/**
 * Writers can take turns on the kernel between two chunks, unless their form follows what has been
 * declared: that is in the kernel's memory.
 */
export class FastWriter extends Writer {
  private kernel: WriteKernel | undefined;
  private readonly serial: number = (lastSerial = (lastSerial % 2 ** 30) + 1);
  /** The index of the fragment that was last offered to the kernel, and whether it took it. */
  private offered: number = -1;
  private isLoaded: boolean = false;
  /** The kernel cannot ask the layout, so that runs a fragment ahead, and its answers are kept. */
  private readonly planner: Cursor | undefined;
  private plan: Uint8Array | undefined = undefined;
  private planned: number = -1;
  private readonly omissionStarts: Float64Array | undefined;

  constructor(range: Range, form: Form) {
    super(range, form);
    const kernel = suitsKernel(form) && repaysKernel(range) ? writeKernel() : undefined;
    this.kernel = kernel;
    this.planner = kernel && form.layout && Cursor.over(range);
    this.omissionStarts = form.omissions && Float64Array.from(form.omissions.keys()).sort();
  }

  /** About `length` bytes or characters, at most `LARGEST_CHUNK`. Only the last can be empty. */
  next(length: number): Chunk {
    const { kernel, cursor, form } = this;
    // No record may follow in this call, since the kernel would not see what it declares.
    if (this.rest.length > 0) return this.write(1);
    if (kernel === undefined || this.due.length > length || !this.take(kernel)) {
      return this.write(Math.min(length, TEXT_CHUNK));
    }
    const limit = Address.Output + length;
    let end: number = Address.Output;
    while (this.kernel !== undefined) {
      if (this.due !== "") {
        if (end + 3 * this.due.length > Address.End) break;
        end += kernel.text.utf8(this.due, end);
        this.due = "";
      }
      if (end >= limit || this.isDone || this.rest !== "") break;
      end = this.run(kernel, end, limit);
      if (end >= limit || this.due !== "") continue;
      if (!advancePast(cursor, form.omissions)) this.due = this.finish();
      else if (cursor.op > Op.EndScope || form.declares === Declares.AsWritten) {
        this.due = this.record();
      } else this.takeOver();
    }
    kernelSwitch.bytesTaken += end - Address.Output;
    if (end === Address.Output) return this.write(Math.min(length, TEXT_CHUNK));
    return kernel.bytes.subarray(Address.Output, end);
  }

  protected override spacing(): number {
    const { position } = this.cursor;
    if (this.planner === undefined) return super.spacing();
    return this.planOf(this.planner, fragmentOf(position))[offsetOf(position)];
  }

  /** Gives the kernel this writer's settings, unless it has them. */
  private take(kernel: WriteKernel): boolean {
    const { form, serial } = this;
    if (kernel.owner === serial) return true;
    const isAsWritten = form.declares === Declares.AsWritten;
    const inherited = isAsWritten ? 0 : form.inherited.length;
    const flags =
      (form.selfCloses ? Flag.SelfCloses : 0) |
      (form.keepsSections ? Flag.KeepsSections : 0) |
      (form.keepsComments ? Flag.KeepsComments : 0) |
      (form.escaping === NORMAL_ESCAPING ? Flag.DecimalReferences : 0) |
      (form.layout === undefined ? 0 : Flag.HasLayout) |
      (form.isRegularAtTop ? Flag.TakesTop : 0);
    this.offered = -1;
    kernel.owner = serial;
    const { declares, order, indent } = form;
    const isWorn = kernel.calls.start(serial, declares, order, flags, indent.length, inherited);
    if (isWorn !== 0 || kernel.isCrowded) kernel.forgetPieces();
    if (form.layout !== undefined) kernel.setIndent(indent);
    let isReady = inherited === 0 || kernel.setInherited(form.inherited);
    for (const prefix of form.listed ?? []) isReady &&= kernel.list(prefix);
    if (!isReady) this.kernel = undefined;
    return isReady;
  }

  /** Has the kernel write from the cursor for as long as it will. Returns where the output ends. */
  private run(kernel: WriteKernel, output: number, limit: number): number {
    const { cursor, form, range } = this;
    let end = output;
    while (end < limit) {
      const position = cursor.nextPosition;
      const omittedTo = form.omissions?.get(position);
      if (omittedTo !== undefined) {
        cursor.seek(omittedTo);
        continue;
      }
      if (position >= range.end || !this.offer(kernel, position)) break;
      const index = fragmentOf(position);
      const base = positionOf(index, 0);
      const { length } = range.store.fragments[index];
      const last = Math.min(range.end, this.nextOmission(position)) - base;
      const until = last < Capacity.Words ? last : length;
      const wasInside = this.depth > 0;
      const at = kernel.calls.write(position - base, until, end, limit, this.depth);
      end = kernel.outcome(Outcome.End);
      this.depth = kernel.outcome(Outcome.Depth);
      cursor.seek(base + (at === length ? Capacity.Words : at));
      if (kernel.outcome(Outcome.OwesAttributes) !== 0) {
        cursor.advance();
        this.depth++;
        this.due = `${this.attributes()}">`;
      } else if (wasInside && this.depth === 0) this.due = form.afterItem;
      if (at < until || this.due !== "") break;
    }
    return end;
  }

  /** Whether the kernel has the fragment of a position, and may want the record there. */
  private offer(kernel: WriteKernel, position: number): boolean {
    const index = fragmentOf(position);
    const fragment = this.range.store.fragments[index];
    if (this.depth === 0 && opOf(fragment.words[offsetOf(position)]) >= Op.Comment) return false;
    if (index === this.offered) return this.isLoaded;
    if (this.form.declares === Declares.AsWritten && kernel.isCrowded) kernel.forgetPieces();
    this.offered = index;
    this.isLoaded = kernel.load(fragment);
    if (this.isLoaded && this.planner !== undefined) {
      kernel.bytes.set(this.planOf(this.planner, index), Address.Spacings);
    }
    return this.isLoaded;
  }

  private nextOmission(position: number): number {
    const { omissionStarts: starts } = this;
    return starts?.at(countUpTo(starts, position)) ?? Infinity;
  }

  /** The `Spacing` at each offset of a fragment. Fragments are asked for in order. */
  private planOf(planner: Cursor, index: number): Uint8Array {
    if (index === this.planned) return this.plan as Uint8Array;
    const { layout, omissions } = this.form;
    const size = Math.min(this.range.store.fragments[index].length, Capacity.Words);
    const plan =
      (this.plan?.length ?? -1) >= size ? (this.plan as Uint8Array) : new Uint8Array(size);
    const end = positionOf(index + 1, 0);
    // The planner rests on the first record of a later fragment, which it has not been shown.
    let hasRecord = this.planned >= 0 || advancePast(planner, omissions);
    for (; hasRecord && planner.position < end; hasRecord = advancePast(planner, omissions)) {
      plan[planner.at] = layout?.spacingOf(planner) ?? Spacing.None;
    }
    this.planned = index;
    return (this.plan = plan);
  }

  /** At a tag that the kernel has refused, finds out what it had declared, and goes on without it. */
  private takeOver(): void {
    const { cursor, range } = this;
    const { position } = cursor;
    this.kernel = undefined;
    this.depth = 0;
    cursor.moveTo(range.start);
    for (; cursor.position < position; cursor.advance()) {
      if (!isStart(cursor.op)) continue;
      if (endOfElement(range.store, cursor.position) < position) cursor.skipToEnd();
      else this.enter();
    }
    this.due = this.record();
  }
}
