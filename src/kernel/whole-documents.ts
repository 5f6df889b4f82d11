/** Captures documents that are all at hand in one call, with none of a parser's fixed cost. */
import { startsWithAscii } from "../base/bytes.js";
import { XmlError } from "../base/errors.js";
import type { SettledLimits } from "../base/limits.js";
import { BYTE_ORDER_MARK } from "../base/signatures.js";
import { parseDeclaration } from "../infoset/declaration.js";
import {
  checkedDoctype,
  checkedInfo,
  type DocumentInfo,
  isXml11,
  NO_DECLARATION,
} from "../infoset/items.js";
import { Cursor } from "../store/cursor.js";
import { rootOf } from "../store/navigate.js";
import type { Range } from "../store/store.js";
import { availableKernel, type Kernel, kernelSwitch, rangeOfFragments } from "./kernel.js";
import { Address, Level, Most, Outcome } from "./memory-map.js";

/** Undefined unless the kernel takes all of it. Bytes must be in UTF-8 by their own account. */
export function captureWholeXml(
  input: string | Uint8Array,
  limits: SettledLimits,
  systemId: string | undefined,
): Range | undefined {
  const longest = Math.min(Most.Text, limits.maxSize, limits.maxTextLength);
  const kernel = input.length <= longest ? availableKernel() : undefined;
  if (kernel === undefined) return undefined;
  const isText = typeof input === "string";
  const end = isText ? kernel.loadText(input) : kernel.load(input);
  if (end === 0 || end - Address.Input > longest) return undefined;
  kernel.start(limits, 0);
  let start: number = Address.Input;
  if (startsWithAscii(kernel.bytes, start, BYTE_ORDER_MARK)) start += BYTE_ORDER_MARK.length;
  let info = NO_DECLARATION;
  const atom = kernel.calls.findDeclaration(start);
  if (atom !== 0) {
    const declaration = kernel.atomText(atom);
    info = plainDeclaration(declaration, isText) ?? info;
    if (info !== NO_DECLARATION) start += declaration.length;
  }
  const stop = kernel.calls.captureXml(start, Level.Document);
  const fragments = kernel.collect();
  const isWhole = stop === end && kernel.outcome(Outcome.Depth) === 0;
  if (!isWhole || kernel.outcome(Outcome.HasRoot) === 0) return undefined;
  if (isText && kernel.outcome(Outcome.HasReplacement) !== 0 && !input.isWellFormed()) {
    return undefined;
  }
  kernelSwitch.bytesTaken += end - Address.Input;
  return rangeOfFragments(fragments, "document", { info, systemId }, undefined);
}

function plainDeclaration(declaration: string, isText: boolean): DocumentInfo | undefined {
  const info = unlessRefused(() => parseDeclaration(declaration));
  if (info?.version !== "1.0") return undefined;
  const { encoding = "UTF-8" } = info;
  return isText || encoding === "UTF-8" || encoding === "utf-8" ? info : undefined;
}

/** The document with which `input` starts, and its length; undefined unless the kernel takes it. */
export function captureWholeFastInfoset(
  input: Uint8Array,
  limits: SettledLimits,
  systemId: string | undefined,
  refusesDoctype: boolean,
): { readonly range: Range; readonly length: number } | undefined {
  // A long literal counts against `maxSize` as octets read, and again as growth.
  const fits = input.length <= Math.min(Most.Input, limits.maxSize / 2, limits.maxTextLength);
  const kernel = fits && limits.maxExpansion >= input.length ? availableKernel() : undefined;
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

function propertiesOf(kernel: Kernel): DocumentInfo {
  const version = kernel.outcome(Outcome.Version);
  const encoding = kernel.outcome(Outcome.Encoding);
  const standalone = kernel.outcome(Outcome.Standalone);
  return checkedInfo({
    version: version === 0 ? undefined : kernel.atomText(version),
    encoding: encoding === 0 ? undefined : kernel.atomText(encoding),
    standalone: standalone < 0 ? undefined : standalone === 1,
  });
}

/** The reader that takes over will meet the same fault, and knows its place. */
function unlessRefused<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}
