/**
 * One spelling for each infoset: two ranges have the same one exactly when a comparison finds no
 * difference. Cache keys are made from it, so it must never change. Ordinary content gives XML.
 */
import type { Binding, QName } from "../infoset/names.js";
import { comparable } from "../store/compare.js";
import type { Cursor } from "../store/cursor.js";
import { Op } from "../store/layout.js";
import { type Escaping, NORMAL_ESCAPING } from "./escape.js";
import { Form, type NamedValue } from "./form.js";
import { Declares, Order } from "./rules.js";

export class NormalForm extends Form {
  readonly escaping: Escaping = NORMAL_ESCAPING;

  constructor(inherited: readonly Binding[]) {
    super();
    this.declares = Declares.Changed;
    this.inherited = inherited;
    this.order = Order.ByName;
    this.spellTyped = comparable;
  }

  override arrange(attributes: NamedValue[]): NamedValue[] {
    return attributes.sort((a, b) =>
      this.compare(this.spell(a.name.qname), this.spell(b.name.qname)),
    );
  }

  protected spell(name: QName): string {
    return name.qualifiedName;
  }

  markup(cursor: Cursor): string {
    if (cursor.op === Op.Comment) return `<!--${cursor.text}-->`;
    if (cursor.op === Op.Instruction) return `<?${cursor.name.qname.localName} ${cursor.data}?>`;
    return cursor.op === Op.Reference ? `&${cursor.reference.name};` : "";
  }
}
