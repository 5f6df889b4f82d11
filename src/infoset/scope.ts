import { type Binding, XML_NAMESPACE } from "./names.js";

/**
 * The namespaces in scope at one place, as a chain of the elements that declare any. It never
 * changes, so marks share it. Undefined stands for no declarations at all.
 */
export class Scope {
  readonly parent: Scope | undefined;
  private readonly bindings: readonly Binding[];
  private byPrefix: Map<string, string> | undefined = undefined;
  private flattened: readonly Binding[] | undefined = undefined;

  constructor(parent: Scope | undefined, bindings: readonly Binding[]) {
    this.parent = parent;
    this.bindings = bindings;
  }

  static extend(parent: Scope | undefined, bindings: readonly Binding[]): Scope | undefined {
    return bindings.length === 0 ? parent : new Scope(parent, bindings);
  }

  /** The URI of `prefix`: `""` for no default namespace, undefined for an unbound prefix. */
  static lookup(scope: Scope | undefined, prefix: string): string | undefined {
    for (let link = scope; link !== undefined; link = link.parent) {
      const uri = (link.byPrefix ??= toMap(link.bindings)).get(prefix);
      if (uri === undefined) continue;
      // Noted, so that a look-up from further in need not come this far.
      scope?.byPrefix?.set(prefix, uri);
      return uri === "" ? builtInUri(prefix) : uri;
    }
    return builtInUri(prefix);
  }

  /** A prefix that stands for `uri`, or undefined. */
  static prefixOf(scope: Scope | undefined, uri: string): string | undefined {
    const declared = Scope.inForce(scope).findLast(({ qname }) => qname.namespaceURI === uri);
    return (
      declared?.qname.prefix ?? ["", "xml"].find((prefix) => Scope.lookup(scope, prefix) === uri)
    );
  }

  /** Each binding in force, once, outermost first. The ever-present `xml` is left out. */
  static inForce(scope: Scope | undefined): readonly Binding[] {
    return scope === undefined ? [] : (scope.flattened ??= Scope.flatten(scope));
  }

  private static flatten(scope: Scope | undefined): Binding[] {
    const chain: Scope[] = [];
    for (let link = scope; link !== undefined; link = link.parent) chain.push(link);
    const found = new Map<string, Binding>();
    for (const { bindings } of chain.reverse()) {
      for (const binding of bindings) found.set(binding.qname.prefix, binding);
    }
    return [...found.values()].filter(
      ({ qname }) => qname.namespaceURI !== "" && qname.prefix !== "xml",
    );
  }
}

export function builtInUri(prefix: string): string | undefined {
  return prefix === "" ? "" : prefix === "xml" ? XML_NAMESPACE : undefined;
}

export function toMap(bindings: readonly Binding[]): Map<string, string> {
  return new Map(bindings.map(({ qname }) => [qname.prefix, qname.namespaceURI]));
}

/**
 * What an element must declare to stand alone: what it inherits and does not rebind, then its own.
 */
export function standingAlone(
  inherited: readonly Binding[],
  own: readonly Binding[],
): readonly Binding[] {
  if (inherited.length === 0) return own;
  if (own.length === 0) return inherited;
  const rebound = toMap(own);
  return [...inherited.filter(({ qname }) => !rebound.has(qname.prefix)), ...own];
}
