/** The rules of XML Schema that a binding can break. `toSchema` refuses one that does. */
import { type Outline, Outliner } from "../automaton/ambiguity.js";
import { refuse } from "../base/errors.js";
import { expandedName, readName } from "../infoset/names.js";
import { LIST_TYPES } from "../xs/built-ins.js";
import { builtInName, derivationOf } from "../xs/derived.js";
import type { SimpleType } from "../xs/simple-type.js";
import { allows, overlap } from "../xs/wildcard.js";
import { Is, type Layout, type Part } from "./model.js";

export function inexpressible(problem: string): never {
  refuse("invalid-schema", `XML Schema cannot express this: ${problem}`);
}

export function holdsList(type: SimpleType<unknown>): boolean {
  const derivation = derivationOf(type);
  if (derivation === undefined) return LIST_TYPES.has(builtInName(type) ?? "");
  return derivation.by === "union"
    ? derivation.members.some(holdsList)
    : derivation.by === "list" || holdsList(derivation.base);
}

/** Part 1 §3.8.6. */
export function checkUnambiguous(
  { content, children, isAnyOrder }: Layout,
  typeName: string,
): void {
  const outliner = new Outliner<string, Part>({
    takes: ({ wildcard }, key) => allows(wildcard, readName(key).namespaceURI ?? ""),
    overlap: (a, b) => overlap(a.wildcard, b.wildcard),
    clash: (key) =>
      inexpressible(`in ${typeName}, ${key ?? "an element"} could belong to either of two fields`),
  });
  function outline(part: Part): Outline<string, Part> {
    // A group may stand in two places, and each is a particle of its own.
    const once =
      part.group === undefined
        ? outliner.leaf(
            Object.create(part) as Part,
            part.is === Is.Element ? [expandedName(part.name)] : undefined,
          )
        : outliner[part.is === Is.Sequence ? "sequence" : "choice"](
            part.group.children.map(outline),
          );
    return outliner.repeated(once, part.min, part.max);
  }
  outliner[isAnyOrder ? "choice" : "sequence"](
    (content?.is === Is.Mixed ? [content] : children).map(outline),
  );
}
