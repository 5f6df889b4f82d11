import type { Fragment } from "../store/fragment.js";
import { Head, Op } from "../store/layout.js";
import { isStart, opOf, recordEnd } from "../store/records.js";
import { boundedCache } from "./bounded-cache.js";

/** Where a fragment's elements and declarations are. It is made when first needed, at two bytes an element. */
class FragmentIndex {
  /** The offsets of the records that begin or end the scope of declarations. */
  readonly scopes: number[] = [];
  /** First where each name's elements begin in this array, and then their offsets, name by name. */
  readonly elements: Uint16Array | Int32Array;

  constructor({ words, length, names }: Fragment) {
    const starts: number[] = [];
    for (let at = 0; at < length; at = recordEnd(words, at)) {
      const op = opOf(words[at]);
      if (isStart(op)) starts.push(at);
      if (op === Op.StartScope || op === Op.EndScope) this.scopes.push(at);
    }
    const size = names.length + 1 + starts.length;
    const elements = (this.elements =
      size < 1 << 16 ? new Uint16Array(size) : new Int32Array(size));
    // A counting sort, filled from the back, so that each name's end becomes its beginning.
    for (const at of starts) elements[words[at] >> Head.OpBits]++;
    for (let slot = 0, end = names.length + 1; slot <= names.length; slot++) {
      elements[slot] = end += elements[slot];
    }
    for (const at of starts.reverse()) elements[--elements[words[at] >> Head.OpBits]] = at;
  }
}

export const indexOfFragment: (fragment: Fragment) => FragmentIndex = boundedCache(
  (fragment: Fragment) => new FragmentIndex(fragment),
  ({ elements, scopes }) => elements.byteLength + 8 * scopes.length,
);
