import type { SchemaSet } from "../model/schema-set.js";
import type { SchemaNode } from "../model/syntax.js";

/** The named types that one global element has, as they are, and that nothing else can stand for or use. */
export function unsharedTypes(set: SchemaSet): ReadonlySet<SchemaNode> {
  const users = usersOfTypes(set);
  const unshared = new Set<SchemaNode>();
  for (const [type, [user, ...others]] of users) {
    const isPlainElement =
      user.kind === "element" && user.isGlobal && user.constraint === undefined;
    // §3.3.2: the members of a substitution group may take their head's type.
    if (isPlainElement && others.length + set.heirsOf(user).length === 0) unshared.add(type);
  }
  // `xsi:type` can name any heir of an element's type.
  for (const [type, all] of users) {
    if (!all.some(({ kind }) => kind === "element")) continue;
    for (const heir of set.heirsOf(type)) unshared.delete(heir);
  }
  return unshared;
}

/** For each complex type, the elements and derivations that name it. */
function usersOfTypes(set: SchemaSet): Map<SchemaNode, SchemaNode[]> {
  const users = new Map<SchemaNode, SchemaNode[]>();
  for (const user of set.schemas.flatMap(({ document }) => document.nodes)) {
    const type = set.peek("type", user.kind === "element" ? "type" : "base", user);
    if (type?.kind !== "complexType") continue;
    if (!users.has(type)) users.set(type, []);
    users.get(type)?.push(user);
  }
  return users;
}
