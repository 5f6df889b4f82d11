/**
 * kernel/assembly/ is AssemblyScript, which the build compiles to WebAssembly: once from this file,
 * for XML, and once from fi-kernel.ts. It captures the plain part of either. It may always say "not
 * mine", and must never accept what the TypeScript readers refuse. The build turns each `inline`
 * tag in a comment into the decorator, and each `inlineForSpeed` too, unless it is for a web bundle.
 */
import { Level, Outcome } from "../memory-map.js";
import { report, reset as resetContext } from "./context.js";
import { countLines, locateFrom, trailingCharacters } from "./lines.js";
import { forgetMarkup } from "./markup.js";
import { hasReplacement } from "./values.js";
import { depth } from "./writer.js";
import { growth } from "./xml-tags.js";
import { hasRoot, lowestDepth, readXml, sectionEnd } from "./xml.js";

export { enterContext } from "./context.js";
export { findDeclaration } from "./xml.js";

export function reset(
  fragmentWords: i32,
  maxDepth: i32,
  maxAttributes: i32,
  maxNameLength: i32,
  mustForget: bool,
): bool {
  const forgets = resetContext(fragmentWords, maxDepth, maxAttributes, maxNameLength, mustForget);
  if (forgets) forgetMarkup();
  return forgets;
}

/** `line` and `column` are those of `start`, or 0 for no locations. */
export function captureXml(start: usize, level: Level, drops: i32, line: i32, column: i32): usize {
  locateFrom(start, line, column);
  const end = readXml(start, level, drops);
  report(Outcome.FollowsSection, end === sectionEnd ? 1 : 0);
  report(Outcome.Depth, depth);
  report(Outcome.LowestDepth, lowestDepth);
  report(Outcome.HasRoot, hasRoot ? 1 : 0);
  report(Outcome.Growth, growth);
  report(Outcome.HasReplacement, hasReplacement ? 1 : 0);
  return end;
}

export function measureLines(start: usize, end: usize): void {
  report(Outcome.Lines, countLines(start, end));
  report(Outcome.TrailingCharacters, trailingCharacters);
}
