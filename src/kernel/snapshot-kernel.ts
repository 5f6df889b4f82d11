/** The kernel that opens snapshots. It sees one at a time, through a window that moves forwards. */
import { textReader } from "#platform";
import type { MemoryText } from "../base/platform.js";
import { BINARY } from "./compiled/snapshot-kernel.js";
import { lazyInstance } from "./loader.js";
import { Address, Most, Skim } from "./memory-map.js";

interface Exports {
  readonly memory: WebAssembly.Memory;
  absorbStripes(start: number, end: number): void;
  copyUtf8(start: number, end: number): number;
  enterFragment(start: number, length: number, names: number, repeats: number, spans: number): void;
  skim(from: number): number;
}

export class SnapshotKernel {
  readonly calls: Exports;
  readonly ints: Int32Array;
  private readonly lanes: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly words: Uint16Array;
  private readonly text: MemoryText;
  /** The part of the snapshot that is in the window. */
  private from: number = 0;
  private to: number = 0;

  constructor(module: WebAssembly.Module) {
    this.calls = new WebAssembly.Instance(module).exports as unknown as Exports;
    const { buffer } = this.calls.memory;
    this.bytes = new Uint8Array(buffer);
    this.words = new Uint16Array(buffer);
    this.ints = new Int32Array(buffer);
    this.lanes = new Int32Array(buffer, Skim.Lanes, 4);
    this.text = textReader(buffer);
  }

  /** It must come first for each snapshot. `end` is a multiple of 16. */
  absorb(snapshot: Uint8Array, end: number, initial: Int32Array): Int32Array {
    this.to = 0;
    this.lanes.set(initial);
    for (let at = 0; at < end; at += Most.Input) {
      const length = Math.min(end - at, Most.Input);
      const address = this.addressOf(snapshot, at, at + length);
      this.calls.absorbStripes(address, address + length);
    }
    return this.lanes;
  }

  /** Text of up to `Most.Text` bytes, or undefined unless XML 1.0 can hold it. */
  decode(snapshot: Uint8Array, start: number, end: number): string | undefined {
    const address = this.addressOf(snapshot, start, end);
    const copyEnd = this.calls.copyUtf8(address, address + end - start);
    if (copyEnd === 0) return undefined;
    const { text } = this;
    return copyEnd < Address.Wide
      ? text.latin1(Address.Narrow, copyEnd)
      : text.utf16(Address.Wide, copyEnd);
  }

  copyWords(address: number, count: number): Uint16Array {
    return this.words.slice(address / 2, address / 2 + count);
  }

  /** Brings bytes that fit the window into it, keeping their alignment. */
  addressOf(snapshot: Uint8Array, start: number, end: number): number {
    if (start < this.from || end > this.to) {
      const from = start - (start % 4);
      const to = Math.min(snapshot.length, from + Most.Input);
      this.bytes.set(
        to - from === snapshot.length ? snapshot : snapshot.subarray(from, to),
        Address.Input,
      );
      this.from = from;
      this.to = to;
    }
    return Address.Input + start - this.from;
  }
}

export const snapshotKernel: () => SnapshotKernel | undefined = /* @__PURE__ */ lazyInstance(
  BINARY,
  (module) => new SnapshotKernel(module),
);
