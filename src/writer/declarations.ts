import { type Binding, internBinding, type Name } from "../infoset/names.js";
import { NamespaceStack } from "../infoset/namespaces.js";
import { standingAlone } from "../infoset/scope.js";
import type { Cursor } from "../store/cursor.js";
import { NOTHING } from "../store/fragment.js";
import type { Form } from "./form.js";
import { Declares } from "./rules.js";

/** Follows what has been declared in the output, for the forms that declare nothing twice. */
export class Declarations {
  private readonly form: Form;
  private readonly written: NamespaceStack = new NamespaceStack();
  /** Where each open element's declarations begin. */
  private readonly firsts: number[] = [];

  constructor(form: Form) {
    this.form = form;
  }

  /** What the start tag at the cursor is to declare. */
  enter(tag: Cursor): readonly Binding[] {
    const { form, written, firsts } = this;
    const first = written.bindings.length;
    const isExclusive = form.declares === Declares.Used;
    const own =
      firsts.push(first) === 1 ? standingAlone(form.inherited, tag.bindings) : tag.bindings;
    for (const binding of own) {
      if (!isExclusive || form.listed?.has(binding.qname.prefix) === true) {
        this.want(binding, first);
      }
    }
    // Exclusive XML Canonicalization §3.
    if (isExclusive) this.want(tag.name, first);
    for (let index = 0; isExclusive && index < tag.attributeCount; index++) {
      const name = tag.attributeName(index);
      if (name.qname.prefix !== "") this.want(name, first);
    }
    if (written.bindings.length === first) return NOTHING;
    return written.bindings
      .slice(first)
      .sort((a, b) => form.compare(a.qname.prefix, b.qname.prefix));
  }

  leave(): void {
    this.written.truncate(this.firsts.pop() ?? 0);
  }

  private want({ qname: { prefix, namespaceURI } }: Name, first: number): void {
    if ((this.written.lookup(prefix) ?? "") === namespaceURI) return;
    this.written.declare(internBinding(prefix, namespaceURI), first);
  }
}
