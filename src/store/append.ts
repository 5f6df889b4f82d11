/** Putting whole ranges one after another, with each name's namespace unchanged. */
import { checkedInfo, checkedReference, checkWritable, isXml11 } from "../infoset/items.js";
import type { Binding } from "../infoset/names.js";
import { Scope, standingAlone } from "../infoset/scope.js";
import { copyEvents, copyStartTag } from "./copy.js";
import { Cursor } from "./cursor.js";
import { Op } from "./layout.js";
import { isStart } from "./records.js";
import { canHoist, Repetition } from "./repetition.js";
import { StoreWriter } from "./store-writer.js";
import type { Range } from "./store.js";

/** Writes a range less any DOCTYPE, and declares `missing` on each of its top elements. */
export function appendRange(writer: StoreWriter, range: Range, missing: readonly Binding[]): void {
  const { store } = range;
  let uncopied = range.start;
  /** Copies all that comes before the cursor's record, and passes over the record itself. */
  const copyUpTo = (cursor: Cursor): void => {
    copyEvents(writer, store, uncopied, cursor.position);
    uncopied = cursor.nextPosition;
  };
  for (const cursor = Cursor.over(range); cursor.advance();) {
    if (cursor.op === Op.Doctype) copyUpTo(cursor);
    if (!isStart(cursor.op)) continue;
    if (missing.length === 0) {
      cursor.skipToEnd();
      continue;
    }
    copyUpTo(cursor);
    copyStartTag(writer, cursor, standingAlone(missing, cursor.bindings));
    cursor.skipToEnd();
    copyUpTo(cursor);
    writer.locate(cursor.location);
    writer.endElement();
  }
  copyEvents(writer, store, uncopied, range.end);
}

/** The ranges in a new store, which is XML 1.1 if any of them is. */
export function forestOf(ranges: readonly Range[]): Range {
  const xml11 = ranges.some(({ store }) => isXml11(store.info));
  const writer = new StoreWriter(false);
  const repetition = new Repetition();
  let shared: Scope | undefined;
  for (const range of ranges) {
    if (xml11 && !isXml11(range.store.info)) checkAsXml11(range);
    const missing = repetition.allow(Scope.lacking(range.scope, shared), range, (all) => {
      shared = Scope.extend(
        shared,
        all.filter((binding) => canHoist(binding, shared)),
      );
      return Scope.lacking(range.scope, shared);
    });
    appendRange(writer, range, missing);
  }
  const info = checkedInfo({ version: xml11 ? "1.1" : undefined });
  const forest = writer.take("forest", { info, systemId: undefined }, shared);
  writer.dispose();
  return forest;
}

/** XML 1.1 has every character of 1.0, but some only as references, which these cannot hold. */
function checkAsXml11(range: Range): void {
  for (const cursor = Cursor.over(range); cursor.advance();) {
    if (cursor.op === Op.Comment) checkWritable(cursor.text, false, true);
    else if (cursor.op === Op.Instruction) checkWritable(cursor.data, true, true);
    else if (cursor.op === Op.Reference) checkedReference(cursor.reference, true);
  }
}
