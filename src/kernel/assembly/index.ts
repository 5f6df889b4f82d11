/**
 * kernel/assembly/ is AssemblyScript, which the build compiles to WebAssembly. It captures the plain
 * part of XML and of Fast Infoset. It may always say "not mine", and must never accept what the
 * TypeScript readers refuse. The build turns each `inline` tag in a comment into the decorator.
 */
import { Address, Level, Outcome } from "../memory-map.js";
import { encoding, readFastInfoset, standalone, version } from "./fast-infoset.js";
import { decodedSize } from "./fi-input.js";
import { countLines, trailingCharacters } from "./lines.js";
import { hasReplacement } from "./values.js";
import { depth } from "./writer.js";
import { growth } from "./xml-tags.js";
import { hasRoot, lowestDepth, readXml } from "./xml.js";

export { enterContext, reset } from "./context.js";
export { findDeclaration } from "./xml.js";

/** @inline */
function report(field: Outcome, value: i32): void {
  store<i32>(Address.Outcomes + 4 * field, value);
}

export function captureXml(start: usize, level: Level): usize {
  const end = readXml(start, level);
  report(Outcome.Depth, depth);
  report(Outcome.LowestDepth, lowestDepth);
  report(Outcome.HasRoot, hasRoot ? 1 : 0);
  report(Outcome.Growth, growth);
  report(Outcome.HasReplacement, hasReplacement ? 1 : 0);
  return end;
}

export function captureFastInfoset(start: usize, end: usize): usize {
  const after = readFastInfoset(start, end);
  report(Outcome.Encoding, changetype<i32>(encoding));
  report(Outcome.Version, changetype<i32>(version));
  report(Outcome.Standalone, standalone);
  report(Outcome.DecodedSize, decodedSize);
  return after;
}

export function measureLines(start: usize, end: usize): void {
  report(Outcome.Lines, countLines(start, end));
  report(Outcome.TrailingCharacters, trailingCharacters);
}
