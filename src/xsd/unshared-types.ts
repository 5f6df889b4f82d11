import type { Component } from "./components.js";
import type { SchemaSet } from "./schema-set.js";

/** The named types that one global element has, as they are, and that nothing else can stand for or use. */
export function unsharedTypes(set: SchemaSet): ReadonlySet<Component> {
  const users = usersOfTypes(set);
  const unshared = new Set<Component>();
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
function usersOfTypes(set: SchemaSet): Map<Component, Component[]> {
  const users = new Map<Component, Component[]>();
  for (const user of set.schemas.flatMap(({ document }) => document.components)) {
    const reference = user.get(user.kind === "element" ? "type" : "base");
    if (reference === undefined) continue;
    const type = set.lookUp("type", user.resolve(reference), user);
    if (type?.kind !== "complexType") continue;
    if (!users.has(type)) users.set(type, []);
    users.get(type)?.push(user);
  }
  return users;
}
