/** Part 2 §4.1.2. */
import { Datatype } from "../../xs/datatype.js";
import { anySimpleType } from "./built-in-types.js";
import { By, once, type SimpleDefinition, type TypeDefinition, waysIn } from "./components.js";
import { restrictedDatatype } from "./facets.js";
import type { Resolver } from "./resolver.js";
import type { SchemaNode } from "./syntax.js";

export function asSimple(type: TypeDefinition, where: SchemaNode): SimpleDefinition {
  if (type.is === "simple") return type;
  return where.refuse(
    `${type.name?.localName ?? "This"} is a complex type, where a simple one must stand`,
  );
}

export function simpleDefinitionOf(resolver: Resolver, node: SchemaNode): SimpleDefinition {
  const body =
    node.child("restriction", "list", "union") ??
    node.refuse("A simple type needs a restriction, a list or a union");
  if (body.kind === "restriction") {
    return restrictionOf(resolver, resolver.simpleTypeIn(body, "base"), body, node);
  }
  const common = { ...headOf(node), base: anySimpleType(), restriction: undefined };
  if (body.kind === "list") {
    const item = resolver.simpleTypeIn(body, "itemType");
    const datatype = once(() => new Datatype({ label: "list", item: item.datatype() }));
    return { ...common, item, members: undefined, datatype };
  }
  const members = [
    ...body.list("memberTypes").map((name) => resolver.typeNamed(name, body)),
    ...body.children.map((member) => resolver.type(member)),
  ].map((member) => asSimple(member, body));
  const datatype = once(
    () =>
      new Datatype({ label: "union", members: flattened(members, body), whitespace: "preserve" }),
  );
  return { ...common, item: undefined, members, datatype };
}

/** Unions that each hold the next twice would otherwise take for ever to try. */
const MOST_MEMBERS = 10_000;

function flattened(members: readonly SimpleDefinition[], union: SchemaNode): Datatype[] {
  const all = members.flatMap(({ datatype, members: inner, restriction }) =>
    inner !== undefined && restriction === undefined ? (datatype().members ?? []) : datatype(),
  );
  const distinct = [...new Set(all)];
  if (distinct.reduce((sum, { breadth }) => sum + breadth, 0) <= MOST_MEMBERS) return distinct;
  return union.refuse(`A union expands to over ${MOST_MEMBERS} members`, "limit-exceeded");
}

/** `node` is undefined for the text of a complex type. */
export function restrictionOf(
  resolver: Resolver,
  base: SimpleDefinition,
  restriction: SchemaNode,
  node: SchemaNode | undefined,
): SimpleDefinition {
  const { item, members } = base;
  const datatype = once(() => restrictedDatatype(base, restriction, resolver.budget));
  return { ...headOf(node), base, restriction, item, members, datatype };
}

function headOf(
  node: SchemaNode | undefined,
): Pick<SimpleDefinition, "is" | "node" | "name" | "derivedBy" | "final"> {
  return {
    is: "simple",
    node,
    name: node?.isGlobal === true ? node.name : undefined,
    derivedBy: By.Restriction,
    final: node === undefined ? By.Nothing : waysIn(node, "final"),
  };
}
