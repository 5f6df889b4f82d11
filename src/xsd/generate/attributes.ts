import { remembered } from "../../base/maps.js";
import { isInstanceAttribute } from "../../xs/instance.js";
import type { AttributeGroup, AttributeUse } from "../model/components.js";
import { isWellKnown } from "../model/well-known.js";
import type { ModuleText } from "./module-text.js";
import { enumerated, onlyValue, type SimpleTypes } from "./simple-types.js";
import { literal, stringLiteral } from "./source-text.js";
import type { FieldCode } from "./terms.js";

export interface GroupCode {
  readonly name: string;
  /** Those of its inner groups included. */
  readonly fields: readonly FieldCode[];
  readonly groups: readonly GroupCode[];
}

/** The types whose fixed value is also the field's type. */
const PLAIN_TEXT = /^xs:(\w*string|token|anyURI|\w*name|NMTOKEN)$/i;

/** Writes attribute uses and attribute groups (§3.2, §3.6). */
export class AttributeWriter {
  private readonly module: ModuleText;
  private readonly simpleTypes: SimpleTypes;
  private readonly fields: Map<AttributeUse, FieldCode> = new Map();
  private readonly groups: Map<AttributeGroup, GroupCode> = new Map();

  constructor(module: ModuleText, simpleTypes: SimpleTypes) {
    this.module = module;
    this.simpleTypes = simpleTypes;
  }

  /** Any element may have XML Schema's own attributes, and a binding has its own way with each. */
  fieldsOf(uses: Iterable<AttributeUse | undefined>): FieldCode[] {
    return [...uses].flatMap((use) => {
      if (use === undefined || isInstanceAttribute(use.declaration.name)) return [];
      return remembered(this.fields, use, () => this.field(use));
    });
  }

  groupsOf(groups: readonly AttributeGroup[]): GroupCode[] {
    return groups.flatMap((group) => {
      if (isWellKnown(group.node)) return [];
      const code = this.groups.get(group) ?? {
        name: group.node.name.localName,
        fields: this.fieldsOf(group.uses.values()),
        groups: this.groupsOf(group.groups),
      };
      this.groups.set(group, code);
      return code;
    });
  }

  private field({ node, declaration, isRequired, constraint }: AttributeUse): FieldCode {
    const { module, simpleTypes } = this;
    let simple = simpleTypes.of(declaration.type);
    const value = constraint && simpleTypes.valueOf(simple, constraint.text, constraint.context);
    if (constraint?.isFixed === true) {
      simple = PLAIN_TEXT.test(simple.runtime.name)
        ? enumerated(simple, [value])
        : onlyValue(simple, value);
    }
    const absence = isRequired
      ? ""
      : value === undefined
        ? ".optional()"
        : `.default(${literal(value)})`;
    const note =
      constraint &&
      ` ${constraint.isFixed ? "Always" : "By default"} ${stringLiteral(constraint.text)}.`;
    return {
      key: declaration.name.localName,
      code: `${module.use("attribute")}(${module.name(declaration.name)}, ${simple.code})${absence}`,
      type: simple.type,
      isOptional: !isRequired,
      documentation: (node.documentation || declaration.node.documentation) + (note ?? ""),
    };
  }
}
