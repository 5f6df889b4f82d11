import { type Binding, internBinding, type Name } from "../infoset/names.js";
import { NamespaceStack } from "../infoset/namespaces.js";
import { Scope, standingAlone } from "../infoset/scope.js";
import type { Cursor } from "../store/cursor.js";
import { NOTHING } from "../store/fragment.js";
import type { Form } from "./form.js";
import { Declares, Order } from "./rules.js";

/** What a top element declares in XML: all that the reader does not have in scope. */
export function topBindings(
  { inherited, outer }: Form,
  own: readonly Binding[],
): readonly Binding[] {
  const all = standingAlone(inherited, own);
  if (outer === undefined) return all;
  const hasDefault = all.some(({ qname }) => qname.prefix === "");
  return (hasDefault ? all : [...all, internBinding("", "")]).filter(
    ({ qname }) => (Scope.lookup(outer, qname.prefix) ?? "") !== qname.namespaceURI,
  );
}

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
      if (!isExclusive || form.listed?.has(binding.qname.prefix) === true)
        this.want(binding, first);
    }
    // Exclusive XML Canonicalization §3.
    if (isExclusive) this.want(tag.name, first);
    for (let index = 0; isExclusive && index < tag.attributeCount; index++) {
      const name = tag.attributeName(index);
      if (name.qname.prefix !== "") this.want(name, first);
    }
    if (written.bindings.length === first) return NOTHING;
    const compare = form.order === Order.ByName ? byUnit : byCodePoint;
    return written.bindings.slice(first).sort((a, b) => compare(a.qname.prefix, b.qname.prefix));
  }

  leave(): void {
    this.written.truncate(this.firsts.pop() ?? 0);
  }

  private want({ qname: { prefix, namespaceURI } }: Name, first: number): void {
    if ((this.written.lookup(prefix) ?? "") === namespaceURI) return;
    this.written.declare(internBinding(prefix, namespaceURI), first);
  }
}

export function byUnit(a: string, b: string): number {
  return a < b ? -1 : 1;
}

/** JavaScript compares UTF-16 units, which puts astral characters before U+E000. */
export function byCodePoint(a: string, b: string): number {
  if (a === b) return 0;
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}
