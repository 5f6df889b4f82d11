import { checkDistinct } from "../infoset/duplicates.js";
import type { Name } from "../infoset/names.js";
import type { NamespaceStack } from "../infoset/namespaces.js";
import { kernelSwitch } from "../kernel/loader.js";
import { Most, Skim } from "../kernel/memory-map.js";
import { snapshotKernel, type SnapshotKernel } from "../kernel/snapshot-kernel.js";
import type { Structure } from "../store/fragment.js";
import { INITIAL_LANES } from "./format.js";
import { isShared, refuseSnapshot, type Skimmer, SnapshotSource } from "./source.js";

/** Tests lower these. Loading the kernel costs as much as opening `warmUp` bytes without it. */
export const snapshotTuning: { shortest: number; warmUp: number } = {
  shortest: 1 << 10,
  warmUp: 1 << 15,
};

/** Undefined where the kernel is missing, or would not repay its use. */
export function kernelSource(array: Uint8Array, view: DataView): SnapshotSource | undefined {
  if (array.length < snapshotTuning.shortest || isShared(array)) return undefined;
  snapshotTuning.warmUp = Math.max(snapshotTuning.warmUp - array.length, 0);
  const kernel = snapshotTuning.warmUp === 0 ? snapshotKernel() : undefined;
  return kernel && new KernelSource(array, view, kernel);
}

/** It accepts nothing that its base class refuses, but may refuse more, and in other words. */
class KernelSource extends SnapshotSource implements Skimmer {
  private readonly kernel: SnapshotKernel;
  private wordsAddress: number = 0;
  private names: readonly Name[] = [];
  private readonly attributes: Name[] = [];

  constructor(array: Uint8Array, view: DataView, kernel: SnapshotKernel) {
    super(array, view);
    this.kernel = kernel;
  }

  override lanes(end: number): Int32Array {
    kernelSwitch.bytesTaken += end;
    return this.kernel.absorb(this.array, end, INITIAL_LANES);
  }

  override shortWords(count: number): Uint16Array {
    if (count > Most.Words) return super.shortWords(count);
    const start = this.skip(2 * count);
    this.wordsAddress = this.kernel.addressOf(this.array, start, this.at);
    return this.kernel.copyWords(this.wordsAddress, count);
  }

  override skimmerOf({ words, length, names, repeatCount }: Structure): Skimmer | undefined {
    const fits = words.BYTES_PER_ELEMENT === 2 && words.length <= Most.Words;
    if (!fits || names.length > Most.Entries) return undefined;
    const spanCount = (words.length - length - repeatCount) >> 1;
    this.names = names;
    this.kernel.calls.enterFragment(
      this.wordsAddress,
      length,
      names.length,
      repeatCount,
      spanCount,
    );
    return this;
  }

  skim(from: number, stack: NamespaceStack): number {
    const { names, attributes } = this;
    const { calls, ints } = this.kernel;
    const at = calls.skim(from);
    let count = 0;
    for (let used = Skim.Used / 4, end = ints[Skim.UsedEnd / 4] >> 2; used < end; used++) {
      const name = names[ints[used] >> 1];
      if ((ints[used] & 1) === 0) stack.checkElement(name);
      else stack.checkAttribute((attributes[count++] = name));
    }
    // The kernel knows names only by their indexes.
    if (count > 1) checkDistinct(attributes, count);
    return at;
  }

  pushOpened(openStarts: number[], depth: number, base: number): number {
    const { ints } = this.kernel;
    let inner = depth;
    for (let open = Skim.Open / 4, end = ints[Skim.OpenEnd / 4] >> 2; open < end; open++) {
      openStarts[inner++] = base + ints[open];
    }
    return inner;
  }

  protected override text(start: number, end: number, xml11: boolean): string {
    if (xml11 || end - start > Most.Text) return super.text(start, end, xml11);
    return this.kernel.decode(this.array, start, end) ?? refuseSnapshot("A string is not text");
  }
}
