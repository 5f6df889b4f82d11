import { expandedName, isInstanceAttribute, type Wildcard } from "../bind/model.js";
import { XML_NAMESPACE } from "../infoset/names.js";
import type { Component, ExpandedName } from "./components.js";
import type { ModuleText } from "./module-text.js";
import type { SchemaSet } from "./schema-set.js";
import { Chain, enumerated, type SimpleCode, type SimpleTypes, unionCode } from "./simple-types.js";
import { literal, stringLiteral } from "./source-text.js";
import type { FieldCode } from "./terms.js";
import { combined, wildcardOf } from "./wildcards.js";

/** The attributes of a complex type. */
export interface AttributeUses {
  /** By expanded name. Undefined for one that is prohibited. */
  readonly uses: Map<string, FieldCode | undefined>;
  wildcard: Wildcard | undefined;
}

/** Writes attribute uses and attribute groups (§3.2, §3.6). */
export class AttributeWriter {
  private readonly set: SchemaSet;
  private readonly module: ModuleText;
  private readonly simpleTypes: SimpleTypes;
  private readonly groups: Map<Component, AttributeUses> = new Map();
  private readonly chain: Chain = new Chain();

  constructor(set: SchemaSet, module: ModuleText, simpleTypes: SimpleTypes) {
    this.set = set;
    this.module = module;
    this.simpleTypes = simpleTypes;
  }

  usesIn(holder: Component): AttributeUses {
    const found: AttributeUses = { uses: new Map(), wildcard: undefined };
    for (const child of holder.children) {
      if (child.kind === "anyAttribute") {
        found.wildcard = combined(found.wildcard, wildcardOf(child), "both");
      }
      if (child.kind === "attribute") this.addUse(child, found);
      if (child.kind !== "attributeGroup") continue;
      const group = this.set.find("attributeGroup", child.get("ref") ?? "", child);
      const inner = this.groups.get(group) ?? this.chain.within(group, () => this.usesIn(group));
      this.groups.set(group, inner);
      for (const [name, use] of inner.uses) if (use !== undefined) found.uses.set(name, use);
      found.wildcard = combined(found.wildcard, inner.wildcard, "both");
    }
    return found;
  }

  private addUse(use: Component, { uses }: AttributeUses): void {
    const reference = use.get("ref");
    const name = reference === undefined ? use.name : use.resolve(reference);
    if (use.get("use") === "prohibited") return void uses.set(expandedName(name), undefined);
    // Any element may have these, and a binding has its own way with each.
    if (isInstanceAttribute(name)) return;
    const builtIn =
      this.set.lookUp("attribute", name, use) === undefined ? this.xmlAttribute(name) : undefined;
    const declaration =
      reference === undefined || builtIn !== undefined
        ? use
        : this.set.find("attribute", reference, use);
    const constrained = use.constraint === undefined ? declaration : use;
    const { constraint } = constrained;
    let simple = builtIn ?? this.simpleTypes.of(declaration, "type");
    const value =
      constraint === undefined
        ? undefined
        : this.simpleTypes.valueOf(simple, constraint, constrained);
    if (
      constrained.written("fixed") !== undefined &&
      /^xs:(\w*string|token|anyURI|\w*name|NMTOKEN)$/i.test(simple.runtime.name)
    ) {
      simple = enumerated(simple, [value]);
    }
    const isOptional = use.get("use") !== "required";
    const absence = !isOptional
      ? ""
      : value === undefined
        ? ".optional()"
        : `.default(${literal(value)})`;
    const note =
      constraint === undefined
        ? ""
        : ` ${constrained.written("fixed") === undefined ? "By default" : "Always"} ${stringLiteral(constraint)}.`;
    uses.set(expandedName(name), {
      key: name.localName,
      code: `${this.module.use("attribute")}(${this.module.name(name)}, ${simple.code})${absence}`,
      type: simple.type,
      isOptional,
      documentation: (use.documentation || declaration.documentation) + note,
    });
  }

  /** XML's own attributes, whose schema is nearly always imported by its address. */
  private xmlAttribute({ namespaceURI, localName }: ExpandedName): SimpleCode | undefined {
    if (namespaceURI !== XML_NAMESPACE) return undefined;
    const builtIn = (name: string): SimpleCode => this.simpleTypes.builtIn(name);
    if (localName === "lang") {
      return unionCode([builtIn("language"), enumerated(builtIn("string"), [""])]);
    }
    if (localName === "space") return enumerated(builtIn("NCName"), ["default", "preserve"]);
    return localName === "base"
      ? builtIn("anyURI")
      : localName === "id"
        ? builtIn("ID")
        : undefined;
  }
}
