/**
 * One spelling for each infoset: two ranges have the same one exactly when a comparison finds no
 * difference. Cache keys are made from it, so it must never change. Ordinary content gives XML.
 */
import { comparable } from "../store/compare.js";
import type { Cursor } from "../store/cursor.js";
import { Op } from "../store/layout.js";
import { inheritedByEach } from "../store/repetition.js";
import type { Range } from "../store/store.js";
import { NORMAL_ESCAPING } from "./escape.js";
import { Form } from "./form.js";
import { Declares, Order } from "./rules.js";

export class NormalForm extends Form {
  /** With `spellName`, names are spelled so, and nothing is declared. */
  constructor(range: Range, spellName?: Form["spellName"]) {
    super();
    this.escaping = NORMAL_ESCAPING;
    this.declares = spellName === undefined ? Declares.Changed : Declares.None;
    if (spellName === undefined) this.inherited = inheritedByEach(range);
    this.order = Order.ByName;
    this.spellName = spellName;
    this.spellTyped = comparable;
  }

  markup(cursor: Cursor): string {
    if (cursor.op === Op.Comment) return `<!--${cursor.text}-->`;
    if (cursor.op === Op.Instruction) return `<?${cursor.name.qname.localName} ${cursor.data}?>`;
    return cursor.op === Op.Reference ? `&${cursor.reference.name};` : "";
  }
}
