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
  /** The groups that some of the uses came from. */
  readonly groups: AttributeGroup[];
}

export interface AttributeGroup {
  readonly name: string;
  /** Those of its inner groups included. */
  readonly fields: readonly FieldCode[];
  readonly groups: readonly AttributeGroup[];
}

/** Writes attribute uses and attribute groups (§3.2, §3.6). */
export class AttributeWriter {
  private readonly set: SchemaSet;
  private readonly module: ModuleText;
  private readonly simpleTypes: SimpleTypes;
  private readonly groups: Map<Component, AttributeUses & AttributeGroup> = new Map();
  private readonly chain: Chain = new Chain();

  constructor(set: SchemaSet, module: ModuleText, simpleTypes: SimpleTypes) {
    this.set = set;
    this.module = module;
    this.simpleTypes = simpleTypes;
  }

  usesIn(holder: Component): AttributeUses {
    const found: AttributeUses = { uses: new Map(), wildcard: undefined, groups: [] };
    for (const child of holder.children) {
      if (child.kind === "anyAttribute") {
        found.wildcard = combined(found.wildcard, wildcardOf(child), "both");
      }
      if (child.kind === "attribute") this.addUse(child, found);
      if (child.kind !== "attributeGroup") continue;
      if (this.addXmlAttributes(child, found)) continue;
      const inner = this.group(this.set.find("attributeGroup", child.get("ref") ?? "", child));
      found.groups.push(inner);
      for (const [name, use] of inner.uses) if (use !== undefined) found.uses.set(name, use);
      found.wildcard = combined(found.wildcard, inner.wildcard, "both");
    }
    return found;
  }

  private group(definition: Component): AttributeUses & AttributeGroup {
    let group = this.groups.get(definition);
    if (group === undefined) {
      const found = this.chain.within(definition, () => this.usesIn(definition));
      const fields = [...found.uses.values()].filter((use) => use !== undefined);
      this.groups.set(definition, (group = { ...found, name: definition.name.localName, fields }));
    }
    return group;
  }

  /** Whether a reference is to the group of XML's own attributes, with no schema to define it. */
  private addXmlAttributes(reference: Component, { uses }: AttributeUses): boolean {
    const group = reference.resolve(reference.get("ref") ?? "");
    const isXmls = group.namespaceURI === XML_NAMESPACE && group.localName === "specialAttrs";
    if (!isXmls || this.set.lookUp("attributeGroup", group, reference) !== undefined) return false;
    for (const key of ["base", "lang", "space", "id"]) {
      const name = { namespaceURI: XML_NAMESPACE, localName: key };
      const simple = this.xmlAttribute(name) as SimpleCode;
      const code = `${this.attributeCode(name, simple)}.optional()`;
      uses.set(expandedName(name), {
        key,
        code,
        type: simple.type,
        isOptional: true,
        documentation: "",
      });
    }
    return true;
  }

  private attributeCode(name: ExpandedName, { code }: SimpleCode): string {
    return `${this.module.use("attribute")}(${this.module.name(name)}, ${code})`;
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
      code: this.attributeCode(name, simple) + absence,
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
