/**
 * What bindings cannot be made from. A schema may break other rules of the standard, since many
 * that are in use do.
 */
import { isSameName } from "../../infoset/names.js";
import { MODEL_KINDS } from "../model/complex-types.js";
import type { TypeDefinition } from "../model/components.js";
import { Model } from "../model/model.js";
import { derivationIn, type SchemaSet } from "../model/schema-set.js";
import type { SchemaNode } from "../model/syntax.js";
import { checkLanguage } from "../rules/grammar.js";

const SOAP_ARRAY = {
  namespaceURI: "http://schemas.xmlsoap.org/soap/encoding/",
  localName: "Array",
};
/** An assertion only narrows what is valid, so the binding is the same without it. */
export function isAssertion({ kind }: SchemaNode): boolean {
  return kind === "assert" || kind === "assertion";
}

export class BindableModel extends Model {
  constructor(set: SchemaSet) {
    super(set);
    for (const { document } of set.schemas) {
      for (const node of document.nodes) {
        if (!isAssertion(node) && node.parent?.kind !== "annotation") checkLanguage(node);
      }
    }
    for (const { node, schemas } of set.links) {
      if (schemas === undefined && node.kind !== "import") set.refuseMissing(node);
    }
  }

  override type(node: SchemaNode): TypeDefinition {
    if (node.kind === "complexType") {
      const holder = derivationIn(node) ?? node;
      this.refuseSoapArray(holder);
      refuseMisplaced(holder);
    }
    return super.type(node);
  }

  /** SOAP 1.1 §5.4.2: the items have any names, and only an attribute says what they are. */
  private refuseSoapArray(holder: SchemaNode): void {
    const base =
      holder.kind === "restriction" ? holder.tryToResolve(holder.get("base") ?? "") : undefined;
    if (base === undefined || !isSameName(base, SOAP_ARRAY)) return;
    if (holder.child(...MODEL_KINDS) !== undefined && this.set.global("type", base) !== undefined) {
      return;
    }
    holder.refuse(
      "This is an array in SOAP encoding (rpc/encoded), which bindings do not read. Keep it out with --root, or read the message with XPath",
    );
  }
}

/** Whatever has no place beside a type's content model would be lost. */
function refuseMisplaced(holder: SchemaNode): void {
  const model = holder.child(...MODEL_KINDS);
  const hasFacets = holder.kind === "restriction" && holder.parent?.kind === "simpleContent";
  for (const child of holder.children) {
    const isParticle = [...MODEL_KINDS, "element", "any"].includes(child.kind);
    const fits =
      child === model ||
      /attribute/i.test(child.kind) ||
      isAssertion(child) ||
      (hasFacets && !isParticle);
    if (!fits) child.refuse(`${child.tag} cannot stand here in ${holder.tag}`);
  }
}
