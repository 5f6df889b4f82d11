import { expandedName } from "../../infoset/names.js";
import type {
  AnyName,
  AttributeGroup,
  AttributeSet,
  AttributeUse,
  ValueConstraint,
} from "./components.js";
import type { Resolver } from "./resolver.js";
import type { SchemaNode } from "./syntax.js";
import { joinedWildcards, wildcardOf } from "./wildcards.js";

export function constraintOf(node: SchemaNode): ValueConstraint | undefined {
  const text = node.constraint;
  return text === undefined
    ? undefined
    : { text, context: node, isFixed: node.attributes.has("fixed") };
}

/** §3.4.2 and §3.6.2. */
export function attributeSetOf(resolver: Resolver, holder: SchemaNode): AttributeSet {
  const uses = new Map<string, AttributeUse | undefined>();
  const groups: AttributeGroup[] = [];
  let wildcard: AnyName | undefined;
  let repeated: AttributeUse | undefined;
  const add = (key: string, use: AttributeUse): void => {
    if ((uses.get(key) ?? use) !== use) repeated ??= use;
    uses.set(key, use);
  };
  for (const node of holder.children) {
    if (node.kind === "anyAttribute") {
      const own = wildcardOf(node);
      wildcard = joinedWildcards(wildcard, own, "both", own);
    } else if (node.kind === "attributeGroup") {
      const group = resolver.attributeGroup(node);
      groups.push(group);
      for (const [key, use] of group.uses) if (use !== undefined) add(key, use);
      wildcard = joinedWildcards(wildcard, group.wildcard, "both", undefined);
    } else if (node.kind === "attribute" && node.get("use") === "prohibited") {
      const reference = node.get("ref");
      const key = expandedName(reference === undefined ? node.name : node.resolve(reference));
      if (!uses.has(key)) uses.set(key, undefined);
    } else if (node.kind === "attribute") {
      const declaration = resolver.attribute(node);
      const constraint = constraintOf(node) ?? declaration.constraint;
      const isRequired = node.get("use") === "required";
      add(
        expandedName(declaration.name),
        Object.freeze({ node, declaration, isRequired, constraint }),
      );
    }
  }
  return { uses, wildcard, groups, repeated };
}
