/** The kernel for Fast Infoset. It is a binary of its own, so that no one else need bundle it. */
import { unlessRefused } from "../base/errors.js";
import type { SettledLimits } from "../base/limits.js";
import { checkedDoctype, checkedInfo, type DocumentInfo, isXml11 } from "../infoset/items.js";
import { Cursor } from "../store/cursor.js";
import { rootOf } from "../store/navigate.js";
import type { Range } from "../store/store.js";
import { BINARY } from "./compiled/fi-kernel.js";
import { type Kernel, lazyKernel, rangeOfFragments } from "./kernel.js";
import { kernelSwitch } from "./loader.js";
import { Address, Most, Outcome } from "./memory-map.js";

interface FiCalls {
  captureFastInfoset(start: number, end: number): number;
}

const fiKernel = /* @__PURE__ */ lazyKernel<FiCalls>(BINARY);

/** The document with which `input` starts, and its length; undefined unless the kernel takes it. */
export function captureWholeFastInfoset(
  input: Uint8Array,
  limits: SettledLimits,
  systemId: string | undefined,
  refusesDoctype: boolean,
): { readonly range: Range; readonly length: number } | undefined {
  // A long literal counts against `maxSize` as octets read, and again as growth.
  const fits = input.length <= Math.min(Most.Input, limits.maxSize / 2, limits.maxTextLength);
  const kernel = fits && limits.maxExpansion >= input.length ? fiKernel() : undefined;
  if (kernel === undefined) return undefined;
  const end = kernel.load(input);
  kernel.start(limits, 0);
  const length = kernel.calls.captureFastInfoset(Address.Input, end) - Address.Input;
  const { doctypePlace } = kernel;
  const fragments = kernel.collect();
  if (length < 0 || kernel.outcome(Outcome.DecodedSize) > limits.maxSize) return undefined;
  const info = unlessRefused(() => propertiesOf(kernel));
  if (info === undefined || isXml11(info) || (refusesDoctype && doctypePlace)) return undefined;
  const range = rangeOfFragments(fragments, "document", { info, systemId }, undefined);
  if (doctypePlace !== undefined) {
    const name = Cursor.on(range.store, rootOf(range).start).name.qname.qualifiedName;
    doctypePlace.objects[doctypePlace.index] = checkedDoctype({ name }, false);
  }
  kernelSwitch.bytesTaken += length;
  return { range, length };
}

function propertiesOf(kernel: Kernel<FiCalls>): DocumentInfo {
  const version = kernel.outcome(Outcome.Version);
  const encoding = kernel.outcome(Outcome.Encoding);
  const standalone = kernel.outcome(Outcome.Standalone);
  return checkedInfo({
    version: version === 0 ? undefined : kernel.atomText(version),
    encoding: encoding === 0 ? undefined : kernel.atomText(encoding),
    standalone: standalone < 0 ? undefined : standalone === 1,
  });
}
