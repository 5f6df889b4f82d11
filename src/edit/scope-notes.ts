import type { Binding } from "../infoset/names.js";
import { checkedBinding } from "../infoset/namespaces.js";
import { Scope } from "../infoset/scope.js";
import type { NamespaceNode } from "./nodes.js";

/** What an element says of its namespaces beyond its declarations: plain data, which can be cloned. */
export interface ScopeNotes {
  /** On a grafted element, the scope that it came from. */
  readonly inherited?: PlainScope;
  /** Prefixes that it and its content are not to declare merely because they once had them. */
  disowned?: readonly string[];
  /** The namespaces that have been renamed, in turn, since it left the scope that it came from. */
  renamed?: readonly (readonly [from: string, to: string])[];
}

/** What a prefix that stood for `uri` stands for now. Undefined if it has been stripped. */
export function renamedUri(
  prefix: string,
  uri: string,
  renamed: NonNullable<ScopeNotes["renamed"]>,
): string | undefined {
  let current = uri;
  for (const [from, to] of renamed) {
    if (current === from) current = to;
    if (current === "" && prefix !== "") return undefined;
  }
  return current;
}

export interface PlainScope {
  readonly namespaces: readonly NamespaceNode[];
  readonly outer: PlainScope | undefined;
}

const NO_SCOPE: PlainScope = Object.freeze({ namespaces: Object.freeze([]), outer: undefined });

const plainScopes = new WeakMap<Scope, PlainScope>();
const realScopes = new WeakMap<PlainScope, Scope | undefined>();

export function plainScope(scope: Scope | undefined): PlainScope {
  if (scope === undefined) return NO_SCOPE;
  let plain = plainScopes.get(scope);
  if (plain === undefined) {
    const outer = scope.parent && plainScopes.get(scope.parent);
    const namespaces = namespaceNodes(outer === undefined ? Scope.inForce(scope) : scope.bindings);
    plain = Object.freeze({ namespaces: Object.freeze(namespaces), outer });
    plainScopes.set(scope, plain);
  }
  return plain;
}

export function realScope(plain: PlainScope): Scope | undefined {
  const unknown: PlainScope[] = [];
  let link: PlainScope | undefined = plain;
  for (; link !== undefined && !realScopes.has(link); link = link.outer) unknown.push(link);
  let scope = link && realScopes.get(link);
  for (const inner of unknown.reverse()) {
    const bindings = inner.namespaces.map(({ prefix, uri }) => checkedBinding(prefix, uri, true));
    realScopes.set(inner, (scope = Scope.extend(scope, bindings)));
  }
  return scope;
}

export function namespaceNodes(bindings: readonly Binding[]): NamespaceNode[] {
  return bindings.map(({ qname }) =>
    Object.freeze({ prefix: qname.prefix, uri: qname.namespaceURI }),
  );
}
