/** What the kernel for Fast Infoset exports. */
import { Outcome } from "../memory-map.js";
import { report } from "./context.js";
import { encoding, readFastInfoset, standalone, version } from "./fast-infoset.js";
import { decodedSize } from "./fi-input.js";

export { reset } from "./context.js";

export function captureFastInfoset(start: usize, end: usize): usize {
  const after = readFastInfoset(start, end);
  report(Outcome.Encoding, changetype<i32>(encoding));
  report(Outcome.Version, changetype<i32>(version));
  report(Outcome.Standalone, standalone);
  report(Outcome.DecodedSize, decodedSize);
  return after;
}
