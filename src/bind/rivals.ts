/** XML Schema 1.1 §3.8.4: where a wildcard and a named element could both take a child, the element does. */
import { expandedName, type QName } from "../infoset/names.js";
import { Is, type Layout, type Part } from "./model.js";

/** For each part that can begin with a wildcard, the names of the elements that can directly follow it. */
type Followers = Map<Part, ReadonlySet<string>>;

const known = new WeakMap<Layout, Followers>();

/** Whether a part that could take a child, and need not, must leave it to what follows. */
export function givesWay(part: Part, name: QName, layout: Layout): boolean {
  let followers = known.get(layout);
  if (followers === undefined) {
    known.set(layout, (followers = new Map<Part, ReadonlySet<string>>()));
    noteFollowers(layout.children, true, [], followers);
  }
  return followers.get(part)?.has(expandedName(name)) === true && !part.names(name);
}

function noteFollowers(
  parts: readonly Part[],
  areInOrder: boolean,
  outer: readonly Part[],
  followers: Followers,
): void {
  let next = outer;
  for (const part of parts.toReversed()) {
    const first = part.firstLeaves();
    if (first.some(({ is }) => is === Is.Wildcard)) {
      followers.set(part, new Set(next.map(({ name }) => expandedName(name))));
    }
    if (part.group !== undefined) {
      noteFollowers(
        part.group.children,
        part.is === Is.Sequence,
        part.isMany ? [...first, ...next] : next,
        followers,
      );
    }
    if (areInOrder) next = part.min === 0 || part.isEmptiable ? [...first, ...next] : first;
  }
}
