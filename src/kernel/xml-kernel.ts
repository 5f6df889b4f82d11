/** The kernel for XML text, and its one call for a document that is all at hand. */
import { startsWithAscii } from "../base/bytes.js";
import { unlessRefused } from "../base/errors.js";
import { BYTE_ORDER_MARK } from "../base/signatures.js";
import { parseDeclaration } from "../infoset/declaration.js";
import { type DocumentInfo, NO_DECLARATION } from "../infoset/items.js";
import type { Range } from "../store/store.js";
import { BINARY } from "./compiled/xml-kernel.js";
import { type Kernel, lazyKernel, rangeOfFragments } from "./kernel.js";
import { kernelSwitch } from "./loader.js";
import { Address, Level, Most, Outcome } from "./memory-map.js";
import type { CaptureSettings } from "./settings.js";

interface XmlCalls {
  enterContext(): number;
  encodeUtf8(count: number): number;
  findDeclaration(start: number): number;
  captureXml(start: number, level: Level, drops: number, line: number, column: number): number;
  measureLines(start: number, end: number): void;
}

export type XmlKernel = Kernel<XmlCalls>;

export const xmlKernel: () => XmlKernel | undefined = /* @__PURE__ */ lazyKernel(BINARY);

/** Undefined unless the kernel takes all of it. Bytes must be in UTF-8 by their own account. */
export function captureWholeXml(
  input: string | Uint8Array,
  { limits, systemId, locates, drops }: CaptureSettings,
): Range | undefined {
  const longest = Math.min(Most.Text, limits.maxSize, limits.maxTextLength);
  const kernel = input.length <= longest ? xmlKernel() : undefined;
  if (kernel === undefined) return undefined;
  const isText = typeof input === "string";
  const end = isText ? kernel.loadText(input) : kernel.load(input);
  if (end === 0 || end - Address.Input > longest) return undefined;
  kernel.start(limits, 0);
  let start: number = Address.Input;
  if (startsWithAscii(kernel.bytes, start, BYTE_ORDER_MARK)) start += BYTE_ORDER_MARK.length;
  const lineStart = start;
  let info = NO_DECLARATION;
  const atom = kernel.calls.findDeclaration(start);
  if (atom !== 0) {
    const declaration = kernel.atomText(atom);
    info = plainDeclaration(declaration, isText) ?? info;
    if (info !== NO_DECLARATION) start += declaration.length;
  }
  const stop = kernel.calls.captureXml(
    start,
    Level.Document,
    drops,
    Number(locates),
    1 + start - lineStart,
  );
  const fragments = kernel.collect();
  const isWhole = stop === end && kernel.outcome(Outcome.Depth) === 0;
  if (!isWhole || kernel.outcome(Outcome.HasRoot) === 0) return undefined;
  if (isText && kernel.outcome(Outcome.HasReplacement) !== 0 && !input.isWellFormed()) {
    return undefined;
  }
  kernelSwitch.bytesTaken += end - Address.Input;
  return rangeOfFragments(fragments, "document", { info, systemId }, undefined);
}

/** Below this, the kernel's input is worth more to the next piece of a split stream. */
const SHORTEST_ENCODED = 4096;

/** Text as UTF-8, with half a pair spelled as itself, where the kernel is quicker. Valid until its next call. */
export function encodedByKernel(text: string): Uint8Array | undefined {
  const kernel =
    text.length >= SHORTEST_ENCODED && text.length <= Most.Text ? xmlKernel() : undefined;
  const end = kernel?.encodes === true ? kernel.loadText(text) : 0;
  return end === 0 ? undefined : kernel?.bytes.subarray(Address.Input, end);
}

function plainDeclaration(declaration: string, isText: boolean): DocumentInfo | undefined {
  // The scanner will meet the same fault, and knows its place.
  const info = unlessRefused(() => parseDeclaration(declaration));
  if (info?.version !== "1.0") return undefined;
  const { encoding = "UTF-8" } = info;
  return isText || encoding === "UTF-8" || encoding === "utf-8" ? info : undefined;
}
