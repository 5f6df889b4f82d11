/** Gives the kernel the stretches of a document that it can take, and the scanner all the rest. */
import { Char } from "../../infoset/char-codes.js";
import type { Location } from "../../infoset/handler.js";
import type { Name } from "../../infoset/names.js";
import { kernelSwitch } from "../../kernel/loader.js";
import { Address, Level, Most, Outcome } from "../../kernel/memory-map.js";
import { captureWholeXml, xmlKernel, type XmlKernel } from "../../kernel/xml-kernel.js";
import type { StoreWriter } from "../../store/store-writer.js";
import type { Range } from "../../store/store.js";
import { UTF_8 } from "../encoding-names.js";
import type { DocumentState } from "./document-state.js";
import { KernelContext } from "./kernel-context.js";
import type { ParseSettings } from "./options.js";
import type { TagReader } from "./tags.js";
import type { TextReader } from "./text.js";
import type { XmlInput } from "./xml-input.js";

/** A run ends a fragment at each of its ends, so a shorter one would cost too much memory. */
export const fastPathTuning: { shortestRun: number } = { shortestRun: 1 << 13 };

/** After a run that was not worth keeping, the scanner goes on alone for this many runs' worth. */
const RUNS_OF_REST = 2;

/** Below this, the scanner is quicker than a call of the kernel. */
const SHORTEST_PLAYED = 48;

/** The scanner holds what is inside a reference to the limit on names. The kernel takes so much. */
const LONGEST_REFERENCE = 8;

export const NOWHERE: Location = { line: 0, column: 0 };

function suitsKernel(settings: ParseSettings): boolean {
  const allowsReferences = settings.limits.maxNameLength >= LONGEST_REFERENCE;
  return settings.dtd === undefined && allowsReferences;
}

/** A whole document in one call of the kernel, or undefined if that cannot be done. */
export function captureAtOnce(
  input: string | Uint8Array,
  settings: ParseSettings,
): Range | undefined {
  const { encoding = UTF_8, isFragment, scope } = settings;
  if (!suitsKernel(settings) || isFragment || scope !== undefined) return undefined;
  const isUtf8 = typeof input === "string" || encoding === UTF_8 || encoding === "UTF-8";
  return isUtf8 ? captureWholeXml(input, settings) : undefined;
}

export class FastPath {
  /** The offset in the document before which the kernel is not to be tried. */
  resumeAt: number = 0;
  isOn: boolean;
  /** Set if fragments are let go once they are played, so that short ones cost nothing. */
  keepsShortRuns: boolean = false;
  private readonly input: XmlInput;
  private readonly writer: StoreWriter;
  private readonly tags: TagReader;
  private readonly text: TextReader;
  private readonly document: DocumentState;
  private readonly settings: ParseSettings;
  private readonly isFragment: boolean;
  private readonly context: KernelContext;
  /** What the kernel was last given. */
  private loadedFrom: number = 0;
  private loadedTo: number = 0;
  /** The last run that was kept. The next can go on in its context, if nothing has come between. */
  private lastRun:
    { end: number; turn: number; floor: number; guests: readonly Name[] } | undefined = undefined;

  constructor(
    input: XmlInput,
    writer: StoreWriter,
    tags: TagReader,
    text: TextReader,
    document: DocumentState,
    settings: ParseSettings,
  ) {
    this.input = input;
    this.writer = writer;
    this.tags = tags;
    this.text = text;
    this.document = document;
    this.settings = settings;
    this.isFragment = settings.isFragment;
    this.context = new KernelContext(tags, document);
    this.isOn = suitsKernel(settings);
  }

  /** Whether what the kernel was last given is all the window, and the scanner's present context. */
  get holdsWindow(): boolean {
    return this.loadedTo === this.input.base + this.input.window.length && this.context.isCurrent;
  }

  /** Captures what it can from `at`, where no text is held, and returns how far that is. */
  run(at: number): number {
    const { input, tags } = this;
    const kernel = xmlKernel();
    if (kernel === undefined) this.isOn = false;
    if (kernel === undefined || input.xml11) return at;
    const { array, length } = input.window;
    const isStartTag = array[at] === Char.Less && startsName(array[at + 1]);
    if (tags.watcher?.isBetweenPieces === true) {
      return isStartTag ? tags.watcher.captureAt(kernel, at) : at;
    }
    // A byte order mark, or space before a declaration, is not the text that it looks like.
    if (tags.depth === 0 && array[at] !== Char.Less) return at;
    const isAtRoot = tags.depth === 0 && !this.isFragment;
    if (isAtRoot) {
      return isStartTag && !this.document.hasRoot ? this.runContent(kernel, at, true) : at;
    }
    const shortest = Math.min(
      fastPathTuning.shortestRun,
      this.keepsShortRuns ? SHORTEST_PLAYED : Infinity,
    );
    if (length - at >= shortest) return this.runContent(kernel, at, false);
    if (input.hasEnded && input.base === 0 && this.writer.isEmpty) {
      return this.runContent(kernel, at, false);
    }
    this.resumeAt = input.base + length;
    return at;
  }

  private runContent(kernel: XmlKernel, at: number, isAtRoot: boolean): number {
    const { input, tags, writer } = this;
    // The end of a piece is the scanner's to announce.
    const endable = writer.depth - (tags.watcher === undefined ? 0 : 1);
    const place = this.settings.locates ? input.location() : NOWHERE;
    const last = this.lastRun;
    // The kernel tells the tags of a run apart by their addresses, as it applies a DTD's defaults.
    const canResume =
      last?.end === input.base + at &&
      last.turn === kernel.contextTurn &&
      this.document.attributeLists === undefined &&
      kernel.mayResume;
    const guests = canResume ? last.guests : writer.openNames(Math.min(endable, Most.Guests));
    const floor = canResume ? last.floor : tags.depth - guests.length;
    const level = floor === 0 && !this.isFragment ? Level.Document : Level.Content;
    if (canResume) {
      this.load(kernel, at, input.window.length);
      kernel.resume(guests);
    }
    const isReady = canResume || this.prepare(kernel, at, guests);
    this.lastRun = undefined;
    const end = isReady ? this.capture(kernel, at, level, floor, place) : at;
    const fragments = kernel.collect();
    const depth = floor + kernel.outcome(Outcome.Depth);
    const isWhole = isAtRoot ? depth === 0 : input.hasEnded && end === input.window.length;
    const isLong = end - at >= fastPathTuning.shortestRun;
    const isWorthKeeping = end > at && (isWhole || isLong || this.keepsShortRuns);
    if (!isWorthKeeping || !this.accountFor(kernel.outcome(Outcome.Growth), at, end)) {
      return this.rest(at);
    }
    const lowest = floor + kernel.outcome(Outcome.LowestDepth);
    for (const fragment of fragments) writer.share(fragment);
    for (let inner = lowest; tags.preserves !== undefined && inner <= depth; inner++) {
      tags.preserves[inner] = kernel.bytes[Address.Preserves + inner - floor] === 1;
    }
    this.text.followsCharacters = kernel.outcome(Outcome.FollowsSection) !== 0;
    tags.catchUp(lowest, depth - lowest);
    if (kernel.outcome(Outcome.HasRoot) !== 0) this.document.hasRoot = true;
    this.lastRun = { end: input.base + end, turn: kernel.contextTurn, floor, guests };
    return end;
  }

  /** Loads the window from `at`, and all that the kernel must know of what came before. */
  prepare(
    kernel: XmlKernel,
    at: number,
    guests: readonly Name[],
    limit: number = this.input.window.length,
  ): boolean {
    const steps = this.context.steps(guests.length);
    if (steps === undefined) return false;
    this.load(kernel, at, limit);
    kernel.start(this.input.limits, this.tags.depth - guests.length);
    return kernel.enter(steps, guests);
  }

  private load(kernel: XmlKernel, at: number, limit: number): void {
    const { window, limits, base } = this.input;
    // No value in so little input can be too long.
    const end = Math.min(limit, at + Math.floor(Math.min(Most.Text, limits.maxTextLength)));
    kernel.load(window.array.subarray(at, end));
    this.loadedFrom = base + at;
    this.loadedTo = base + end;
  }

  /** `floor` is the depth that the kernel knows as 0. */
  capture(kernel: XmlKernel, at: number, level: Level, floor: number, place: Location): number {
    const { preserves, depth } = this.tags;
    for (let inner = floor; preserves !== undefined && inner <= depth; inner++) {
      kernel.bytes[Address.Preserves + inner - floor] = Number(preserves[inner]);
    }
    const start = Address.Input + this.input.base + at - this.loadedFrom;
    const { drops } = this.settings;
    return at + kernel.calls.captureXml(start, level, drops, place.line, place.column) - start;
  }

  /** Counts what the DTD's defaults added. Near a limit, only the scanner can say where it falls. */
  accountFor(growth: number, start: number, end: number): boolean {
    const { expansion, base, countedFrom } = this.input;
    const before = base - countedFrom;
    if (growth > 0 && !expansion.tryToAdd(growth, before + start, before + end)) return false;
    kernelSwitch.bytesTaken += end - start;
    return true;
  }

  private rest(at: number): number {
    const { base, window } = this.input;
    const length = RUNS_OF_REST * fastPathTuning.shortestRun;
    // What stopped it may only have been cut off, and the next chunk may be all its own.
    this.resumeAt = base + Math.min(at + length, this.keepsShortRuns ? window.length : Infinity);
    return at;
  }
}

/** Whether this byte, after a "<", makes it a start tag if it is anything. */
function startsName(byte: number): boolean {
  return byte > Char.Question;
}
