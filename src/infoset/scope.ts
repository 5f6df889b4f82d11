import { LongKeys, TextMap, TextSet } from "../base/text-map.js";
import { type Binding, XML_NAMESPACE } from "./names.js";
import { entryOf, type SortedMap, withEntry } from "./sorted-map.js";

/** Up to this many declarations in scope, searching them is quicker than keeping an index. */
export const FEW_BINDINGS = 24;

/** The prefixes that were bound to one URI, latest first. Some may have been rebound since. */
interface Prefixes {
  readonly prefix: string;
  readonly earlier: Prefixes | undefined;
}

/** `rank` orders prefixes by their first declaration. */
type ByPrefix = SortedMap<{ readonly binding: Binding; readonly rank: number }>;

/** Stands for no scope, as the key of a `WeakMap`. */
const NO_SCOPE = {};

/** What `Scope.prefixOf` found where a URI's latest prefix had been rebound. */
const rebound = new WeakMap<Scope, Map<Prefixes, Prefixes | undefined>>();

/** What `Scope.lacking` found for pairs of large scopes. */
const comparisons = new WeakMap<Scope, WeakMap<object, readonly Binding[]>>();

/**
 * The namespaces in scope at one place, as a chain of the elements that declare any. It never
 * changes, so marks share it. Undefined stands for no declarations at all.
 */
export class Scope {
  readonly parent: Scope | undefined;
  readonly bindings: readonly Binding[];
  /** How many declarations the whole chain has. */
  readonly size: number;
  /** How many pieces of a stream have been given it. */
  uses: number = 0;
  /** Each index costs a link a path of a tree, so it is made only if it is asked for. */
  private byPrefix: ByPrefix | undefined = undefined;
  private byUri: SortedMap<Prefixes> | undefined = undefined;
  private flattened: readonly Binding[] | undefined = undefined;

  constructor(parent: Scope | undefined, bindings: readonly Binding[]) {
    this.parent = parent;
    this.bindings = bindings;
    this.size = (parent?.size ?? 0) + bindings.length;
  }

  static extend(parent: Scope | undefined, bindings: readonly Binding[]): Scope | undefined {
    return bindings.length === 0 ? parent : new Scope(parent, bindings);
  }

  /** The URI of `prefix`: `""` for no default namespace, undefined for an unbound prefix. */
  static lookup(scope: Scope | undefined, prefix: string): string | undefined {
    return Scope.bindingOf(scope, prefix)?.qname.namespaceURI || builtInUri(prefix);
  }

  /** A prefix that stands for `uri`, or undefined. */
  static prefixOf(scope: Scope | undefined, uri: string): string | undefined {
    const standsFor = (prefix: string): boolean => Scope.lookup(scope, prefix) === uri;
    if (scope === undefined || scope.size <= FEW_BINDINGS) {
      const declared = Scope.inForce(scope).findLast(({ qname }) => qname.namespaceURI === uri);
      return declared?.qname.prefix ?? ["", "xml"].find(standsFor);
    }
    const latest = uri === "" ? undefined : entryOf(scope.uriIndex(), uri);
    let candidate = latest;
    if (latest !== undefined && !standsFor(latest.prefix)) {
      // Passing over rebound prefixes takes time, so the answer is kept.
      const known = rebound.get(scope) ?? new Map<Prefixes, Prefixes | undefined>();
      if (known.has(latest)) candidate = known.get(latest);
      while (candidate !== undefined && !standsFor(candidate.prefix)) candidate = candidate.earlier;
      rebound.set(scope, known.set(latest, candidate));
    }
    return candidate?.prefix ?? ["", "xml"].find(standsFor);
  }

  /**
   * The bindings in force in `scope` that do not hold in `other`, outermost first. For large
   * scopes, it builds on the answer for the scopes around the two.
   */
  static lacking(scope: Scope | undefined, other: Scope | undefined): readonly Binding[] {
    if (scope === undefined || scope === other) return [];
    if (scope.size <= FEW_BINDINGS) {
      return Scope.inForce(scope).filter((binding) => !holdsIn(other, binding));
    }
    // Siblings that each declare something have only the scopes around them in common.
    if (scope.parent !== undefined) scope.parent.compare(other?.parent);
    return scope.compare(other);
  }

  /** Each binding in force, once, outermost first. The ever-present `xml` is left out. */
  static inForce(scope: Scope | undefined): readonly Binding[] {
    return scope === undefined ? [] : (scope.flattened ??= Scope.flatten(scope));
  }

  private static bindingOf(scope: Scope | undefined, prefix: string): Binding | undefined {
    if (scope !== undefined && scope.size > FEW_BINDINGS) {
      return entryOf(scope.prefixIndex(), prefix)?.binding;
    }
    for (let link = scope; link !== undefined; link = link.parent) {
      for (let at = link.bindings.length - 1; at >= 0; at--) {
        if (link.bindings[at].qname.prefix === prefix) return link.bindings[at];
      }
    }
    return undefined;
  }

  private compare(other: Scope | undefined): readonly Binding[] {
    const answers = comparisons.get(this) ?? new WeakMap<object, readonly Binding[]>();
    const known = this === other ? [] : answers.get(other ?? NO_SCOPE);
    if (known !== undefined) return known;
    const byPrefix = this.prefixIndex();
    const lacking = [...new TextSet(suspects(this, other).map(({ qname }) => qname.prefix))]
      .flatMap((prefix) => entryOf(byPrefix, prefix) ?? [])
      .filter(({ binding }) => binding.qname.namespaceURI !== "" && !holdsIn(other, binding))
      .sort((a, b) => a.rank - b.rank)
      .map(({ binding }) => binding);
    comparisons.set(this, answers.set(other ?? NO_SCOPE, lacking));
    return lacking;
  }

  private prefixIndex(): ByPrefix | undefined {
    for (const link of this.byPrefix ? [] : this.linksUpTo(({ byPrefix }) => byPrefix)) {
      let index = link.parent?.byPrefix;
      for (const [at, binding] of link.bindings.entries()) {
        const { prefix } = binding.qname;
        const rank = entryOf(index, prefix)?.rank ?? link.size - link.bindings.length + at;
        index = withEntry(index, prefix, { binding, rank });
      }
      link.byPrefix = index;
    }
    return this.byPrefix;
  }

  private uriIndex(): SortedMap<Prefixes> | undefined {
    for (const link of this.byUri ? [] : this.linksUpTo(({ byUri }) => byUri)) {
      let index = link.parent?.byUri;
      for (const { prefix, namespaceURI } of link.bindings.map(({ qname }) => qname)) {
        index = withEntry(index, namespaceURI, { prefix, earlier: entryOf(index, namespaceURI) });
      }
      link.byUri = index;
    }
    return this.byUri;
  }

  /** This link and those around it, short of the first that has an index. Outermost first. */
  private linksUpTo(indexOf: (link: Scope) => object | undefined): Scope[] {
    const links: Scope[] = [this];
    for (let link = this.parent; link && !indexOf(link); link = link.parent) links.push(link);
    return links.reverse();
  }

  private static flatten(scope: Scope): Binding[] {
    const found = new TextMap<Binding>();
    for (const { bindings } of scope.linksUpTo(() => undefined)) {
      for (const binding of bindings) found.set(binding.qname.prefix, binding);
    }
    return [...found.values()].filter(
      ({ qname }) => qname.namespaceURI !== "" && qname.prefix !== "xml",
    );
  }
}

/** Climbs both chains to a pair that has been compared. Only what it passes can differ anew. */
function suspects(scope: Scope, other: Scope | undefined): Binding[] {
  const own: (readonly Binding[])[] = [];
  const others: (readonly Binding[])[] = [];
  let theirs = other;
  for (let ours: Scope | undefined = scope; ours !== undefined; ours = ours.parent) {
    const known = ours === theirs ? [] : comparisons.get(ours)?.get(theirs ?? NO_SCOPE);
    if (known !== undefined) return [known, ...own, ...others].flat();
    own.push(ours.bindings);
    others.push(theirs?.bindings ?? []);
    theirs = theirs?.parent;
  }
  return own.flat();
}

function holdsIn(scope: Scope | undefined, { qname }: Binding): boolean {
  return Scope.lookup(scope, qname.prefix) === qname.namespaceURI;
}

export function builtInUri(prefix: string): string | undefined {
  return prefix === "" ? "" : prefix === "xml" ? XML_NAMESPACE : undefined;
}

export function toMap(bindings: readonly Binding[]): Map<string, string> {
  if (bindings.length > FEW_BINDINGS) {
    const longKeys = new LongKeys();
    for (const { qname } of bindings) longKeys.note(qname.prefix, "lower limits.maxNameLength");
  }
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
  const declared = new TextSet(own.map(({ qname }) => qname.prefix));
  return [...inherited.filter(({ qname }) => !declared.has(qname.prefix)), ...own];
}
