/** What is said of a name that has no place. */
import { alternatives, quote } from "../../base/errors.js";
import { type ExpandedName, expandedName } from "../../infoset/names.js";
import { describeWildcard } from "../../xs/wildcard.js";
import type { ChildLeaf } from "./plans.js";

export function inNamespace(uri: string): string {
  return uri === "" ? "in no namespace" : `in the namespace ${JSON.stringify(uri)}`;
}

/** Undefined unless what was found has the local name of one that was expected. */
export function wrongNamespace(
  kind: string,
  found: ExpandedName,
  expected: readonly ExpandedName[],
): string | undefined {
  const namesake = expected.find(
    ({ localName, namespaceURI }) =>
      localName === found.localName && namespaceURI !== found.namespaceURI,
  );
  return (
    namesake &&
    `Expected the ${kind} ${quote(found.localName)} ${inNamespace(namesake.namespaceURI)}, but found it ${inNamespace(found.namespaceURI)}`
  );
}

export function namesOf(leaves: readonly ChildLeaf[]): ExpandedName[] {
  return leaves.flatMap(({ element }) => element?.declaration.name ?? []);
}

/** The leaves that may come next. Namespaces are left out, since they are long and seldom the fault. */
export function describeChildren(leaves: readonly ChildLeaf[], mayEnd: boolean): string {
  const concrete = leaves.filter(({ element }) => element?.declaration.isAbstract !== true);
  const names = (concrete.length > 0 ? concrete : leaves).map(({ element, wildcard }) =>
    element === undefined
      ? describeWildcard(wildcard?.namespaces ?? {})
      : quote(element.declaration.name.localName),
  );
  return (
    alternatives([...new Set(names), ...(mayEnd ? ["no more elements"] : [])]) ||
    "an element that cannot exist"
  );
}

export function unknownRoot(found: ExpandedName, roots: readonly ExpandedName[]): string {
  const names = roots.map((root) =>
    root.namespaceURI === found.namespaceURI ? quote(root.localName) : expandedName(root),
  );
  return (
    wrongNamespace("element", found, roots) ??
    `Expected a global element${names.length === 0 ? "" : `, ${alternatives(names)}`}, but found ${quote(found.localName)} ${inNamespace(found.namespaceURI)}`
  );
}
