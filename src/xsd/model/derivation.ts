import { expandedName } from "../../infoset/names.js";
import { SCHEMA_NAMESPACE } from "../../xs/simple-type.js";
import {
  By,
  type ElementDeclaration,
  type SimpleDefinition,
  type TypeDefinition,
} from "./components.js";

/** A type and, if it is a union, its members at any remove. */
export function withMembers(type: SimpleDefinition): Set<SimpleDefinition> {
  const all = new Set([type]);
  for (const { members = [] } of all) for (const member of members) all.add(member);
  return all;
}

/** §3.4.6 and §3.14.6: whether a type is `base`, or derives from it in none of the `barred` ways. */
export function derivesFrom(type: TypeDefinition, base: TypeDefinition, barred: number): boolean {
  const isUnion = base.is === "simple" && base.members !== undefined;
  const standIns: ReadonlySet<TypeDefinition> | undefined =
    isUnion && (barred & By.Restriction) === 0 ? withMembers(base) : undefined;
  for (let link: TypeDefinition | undefined = type; link !== undefined; link = link.base) {
    if (link === base || standIns?.has(link) === true) return true;
    if ((link.derivedBy & barred) !== 0) break;
  }
  return false;
}

/** §3.3.6, for an element that names `head` as its head at some remove. */
export function mayStandFor(member: ElementDeclaration, head: ElementDeclaration): boolean {
  const wanted = head.type();
  let barred = head.block;
  for (
    let link: TypeDefinition | undefined = member.type();
    link !== wanted && link !== undefined;
  ) {
    link = link.base;
    if (link?.is === "complex") barred |= link.block;
  }
  return (head.block & By.Substitution) === 0 && derivesFrom(member.type(), wanted, barred);
}

export function describeType({ name }: TypeDefinition): string {
  if (name === undefined) return "an anonymous type";
  return name.namespaceURI === SCHEMA_NAMESPACE ? `xs:${name.localName}` : expandedName(name);
}
