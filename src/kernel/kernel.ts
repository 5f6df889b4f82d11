/**
 * kernel/ is the WebAssembly fast path: its source in assembly/, and here its host, which turns
 * what the kernel read into fragments. For each format one instance serves the whole thread, a run
 * at a time, and keeps nothing between runs but names. A stack overflow or a time-out can end a run
 * anywhere, so the next one starts by making sure that the last was collected.
 */
import { textReader } from "#platform";
import { type Bytes, utf8Encoder } from "../base/bytes.js";
import type { SettledLimits } from "../base/limits.js";
import type { MemoryText } from "../base/platform.js";
import type { Name } from "../infoset/names.js";
import type { Scope } from "../infoset/scope.js";
import { contentBytes, Fragment, NOTHING, type StoredObject } from "../store/fragment.js";
import { tuning } from "../store/open-fragment.js";
import { positionOf } from "../store/records.js";
import { StoreWriter } from "../store/store-writer.js";
import { type BufferKind, type Origin, type Range, storeOf } from "../store/store.js";
import { shortWords } from "../store/words.js";
import { KernelNames } from "./kernel-names.js";
import { lazyInstance } from "./loader.js";
import { Address, Most, type Outcome } from "./memory-map.js";

/** What the kernels of both formats export. */
interface Exports {
  readonly memory: WebAssembly.Memory;
  reset(
    fragmentWords: number,
    maxDepth: number,
    maxAttributes: number,
    maxNameLength: number,
    mustForget: boolean,
  ): number;
}

const LARGEST_LIMIT = 2 ** 30;
const MOST_RESUMPTIONS = 1000;

/** Gives a kernel, compiled on first need, or undefined where WebAssembly is missing or forbidden. */
export function lazyKernel<Calls>(binary: string): () => Kernel<Calls> | undefined {
  return lazyInstance(binary, (module) => new Kernel<Calls>(module));
}

export class Kernel<Calls> {
  readonly calls: Exports & Calls;
  readonly bytes: Uint8Array;
  /** Changes whenever the input or the context does, so a reader can tell that its own still hold. */
  turn: number = 0;
  /** The same for the context alone. */
  contextTurn: number = 0;
  private resumptions: number = 0;
  private readonly memory: ArrayBuffer;
  private readonly ints: Int32Array;
  private readonly words: Uint16Array;
  private readonly textWindow: Uint8Array;
  private readonly text: MemoryText;
  private readonly names: KernelNames;
  /** Whether a run has begun and has not been collected. */
  private isRunning: boolean = false;
  private fragments: Fragment[] = [];
  private objects: StoredObject[] | undefined = undefined;
  /** The objects in which a DOCTYPE waits for its name. It is the last that was added. */
  private unnamed: { objects: StoredObject[]; index: number } | undefined = undefined;

  constructor(module: WebAssembly.Module) {
    const host = {
      takeFragment: this.takeFragment.bind(this),
      addLongValue: (start: number, end: number) => this.addObject(this.laneText(start, end)),
      addDoctype: () => {
        const index = this.addObject("");
        this.unnamed = { objects: this.objects ?? [], index };
        return index;
      },
      isWideName: (atom: number) => this.names.isName(atom),
    };
    const { exports } = new WebAssembly.Instance(module, { host });
    this.calls = exports as unknown as Exports & Calls;
    this.memory = this.calls.memory.buffer;
    this.bytes = new Uint8Array(this.memory);
    this.ints = new Int32Array(this.memory);
    this.words = new Uint16Array(this.memory, Address.Words, Most.Words);
    this.textWindow = this.bytes.subarray(Address.Input, Address.Input + Most.Text);
    this.text = textReader(this.memory);
    this.names = new KernelNames(this.bytes, this.ints, this.text);
  }

  /** Starts a run with nothing open. `depth` elements that it will not be told of count too. */
  start({ maxDepth, maxAttributes, maxNameLength }: SettledLimits, depth: number): void {
    if (this.isRunning) this.discardRun();
    this.turn++;
    this.contextTurn++;
    this.resumptions = 0;
    this.isRunning = true;
    const hasForgotten = this.calls.reset(
      tuning.fragmentWords,
      Math.min(maxDepth - depth, LARGEST_LIMIT),
      Math.min(maxAttributes, LARGEST_LIMIT),
      Math.min(maxNameLength, LARGEST_LIMIT),
      this.names.isStale,
    );
    if (hasForgotten !== 0) this.names.clear();
  }

  /** Tables are emptied, and counters start again, only at a `start`. */
  get mayResume(): boolean {
    return !this.isRunning && !this.names.isStale && this.resumptions < MOST_RESUMPTIONS;
  }

  /** Starts a run in the context that the last one left, which must be the caller's. */
  resume(guests: readonly Name[]): void {
    this.isRunning = true;
    this.resumptions++;
    this.names.setGuests(guests);
  }

  /** Gives the run its context, with the names of the elements that it enters. */
  enter(this: Kernel<{ enterContext(): number }>, steps: Bytes, guests: readonly Name[]): boolean {
    if (steps.length > Most.Context) return false;
    this.bytes.set(steps.array.subarray(0, steps.length), Address.Context);
    this.names.setGuests(guests);
    return this.calls.enterContext() !== 0;
  }

  /** Copies input that fits to `Address.Input`, and returns where it ends. */
  load(input: Uint8Array): number {
    this.turn++;
    this.bytes.set(input, Address.Input);
    return this.terminate(input.length);
  }

  /** The same for text of up to `Most.Text` units. Returns 0 if it does not fit. */
  loadText(this: Kernel<{ encodeUtf8(count: number): number }>, input: string): number {
    this.turn++;
    if (this.text.writeUtf16 !== undefined) {
      this.text.writeUtf16(input, Address.Wide);
      const length = this.calls.encodeUtf8(input.length);
      return length < 0 ? 0 : this.terminate(length);
    }
    const { read, written } = utf8Encoder.encodeInto(input, this.textWindow);
    const end = this.terminate(written);
    return read === input.length ? end : 0;
  }

  /** Whether `loadText` is the quickest way to UTF-8. If so, it also replaces nothing. */
  get encodes(): boolean {
    return this.text.writeUtf16 !== undefined;
  }

  outcome(field: Outcome): number {
    return this.ints[Address.Outcomes / 4 + field];
  }

  atomText(atom: number): string {
    return this.names.textOf(atom);
  }

  /** The fragments that have been written since the last call. It must follow every capture. */
  collect(): Fragment[] {
    const { fragments } = this;
    this.fragments = [];
    this.objects = this.unnamed = undefined;
    this.names.release();
    this.isRunning = false;
    return fragments;
  }

  /** Where the DOCTYPE of the fragments that are yet to be collected goes, if they have one. */
  get doctypePlace(): { objects: StoredObject[]; index: number } | undefined {
    return this.unnamed;
  }

  /** Nothing that a run which was cut short has written can be trusted, its names included. */
  private discardRun(): void {
    this.names.isStale = true;
    this.collect();
  }

  private terminate(length: number): number {
    this.bytes[Address.Input + length] = 0;
    return Address.Input + length;
  }

  private addObject(object: StoredObject): number {
    return (this.objects ??= []).push(object) - 1;
  }

  private laneText(start: number, end: number): string {
    if (start === end) return "";
    return start < Address.Wide ? this.text.latin1(start, end) : this.text.utf16(start, end);
  }

  private takeFragment(
    length: number,
    wordCount: number,
    repeatCount: number,
    nameCount: number,
    locationsEnd: number,
    narrowEnd: number,
    wideEnd: number,
  ): void {
    const structure = {
      words: shortWords(this.words, wordCount),
      length,
      repeatCount,
      names: this.names.ofFragment(nameCount),
      locations:
        locationsEnd > Address.Locations
          ? this.ints.slice(Address.Locations / 4, locationsEnd / 4)
          : undefined,
    };
    const contents = {
      narrow: this.laneText(Address.Narrow, narrowEnd),
      wide: this.laneText(Address.Wide, wideEnd),
      objects: this.objects ?? NOTHING,
    };
    this.objects = undefined;
    this.fragments.push(new Fragment(structure, contents, contentBytes(contents)));
  }
}

/** The range of fragments that are balanced, and all that their store holds. */
export function rangeOfFragments(
  fragments: readonly Fragment[],
  kind: BufferKind,
  origin: Origin,
  scope: Scope | undefined,
): Range {
  if (fragments.length === 1) {
    const store = storeOf([fragments[0]], NOTHING, origin);
    return { kind, store, start: 0, end: positionOf(1, 0), scope };
  }
  const writer = new StoreWriter();
  for (const fragment of fragments) writer.share(fragment);
  const range = writer.take(kind, origin, scope);
  writer.dispose();
  return range;
}
