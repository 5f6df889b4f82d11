/** The keys that names get, and which of them always hold arrays. */
import { requireString } from "../base/errors.js";
import { remembered } from "../base/maps.js";
import { forgetfulTable } from "../infoset/name-cache.js";
import {
  declarationName,
  type Name,
  type QName,
  qualify,
  XML_NAMESPACE,
} from "../infoset/names.js";
import { type NamespaceMap, scopeOf } from "../infoset/namespaces.js";
import { Scope } from "../infoset/scope.js";

export type Naming = "qualified" | "local" | NamespaceMap;
export type Arrays =
  boolean | string | readonly string[] | ((key: string, path: string) => boolean);

/** A power of two, since a name's id picks its slot. */
const CACHED_KEYS = 1024;

interface Cached {
  readonly name: Name;
  readonly style: string;
  readonly key: string;
}

/** A string costs more to make into a key than a small document costs to convert. */
const cache = forgetfulTable<Cached>(CACHED_KEYS);

export class Keys {
  readonly keepsDeclarations: boolean;
  /** No attribute's key is that of another, or of the text, or one that objects inherit. */
  readonly areDistinct: boolean;
  private readonly attributePrefix: string;
  /** The caller's own prefixes, if there are any. */
  private readonly bindings: readonly QName[] | undefined;
  /** The keys under those prefixes. One can hold a long URI, so each is made once. */
  private readonly mapped: Record<"elements" | "attributes", Map<Name, string>> | undefined;

  constructor(naming: Naming, attributePrefix: string) {
    const isMap = typeof naming === "object";
    if (!isMap && naming !== "qualified" && (naming as string) !== "local") {
      throw new RangeError('names must be "qualified", "local" or a map of prefixes to URIs');
    }
    this.keepsDeclarations = naming === "qualified";
    this.areDistinct = this.keepsDeclarations && attributePrefix.startsWith("@");
    this.attributePrefix = attributePrefix;
    this.bindings = isMap ? Scope.inForce(scopeOf(naming)).map(({ qname }) => qname) : undefined;
    this.mapped = isMap ? { elements: new Map(), attributes: new Map() } : undefined;
  }

  element(name: Name): string {
    if (this.keepsDeclarations) return name.qname.qualifiedName;
    return this.mapped === undefined
      ? name.qname.localName
      : this.mappedKey(this.mapped.elements, name, false);
  }

  /** A declaration's too. */
  attribute(name: Name): string {
    const { attributePrefix, mapped } = this;
    if (mapped !== undefined) return this.mappedKey(mapped.attributes, name, true);
    const slot = name.id & (CACHED_KEYS - 1);
    const known = cache[slot];
    if (known?.name === name && known.style === attributePrefix && this.keepsDeclarations) {
      return known.key;
    }
    const key = attributePrefix + this.spelled(name.qname, true);
    if (this.keepsDeclarations) cache[slot] = { name, style: attributePrefix, key };
    return key;
  }

  private mappedKey(known: Map<Name, string>, name: Name, isAttribute: boolean): string {
    return remembered(
      known,
      name,
      () => (isAttribute ? this.attributePrefix : "") + this.spelled(name.qname, isAttribute),
    );
  }

  private spelled(
    { namespaceURI, prefix, localName, qualifiedName }: QName,
    isAttribute: boolean,
  ): string {
    const { bindings } = this;
    if (this.keepsDeclarations) return localName === "" ? declarationName(prefix) : qualifiedName;
    if (bindings === undefined) return localName;
    if (namespaceURI === XML_NAMESPACE) return qualifiedName;
    const ours = bindings.find(
      (each) => each.namespaceURI === namespaceURI && !(isAttribute && each.prefix === ""),
    );
    if (ours !== undefined) return qualify(ours.prefix, localName);
    const isBare =
      namespaceURI === "" && (isAttribute || bindings.every((each) => each.prefix !== ""));
    return isBare ? localName : `{${namespaceURI}}${localName}`;
  }
}

/** An element and its ancestors. The last stands for the top, and has no name. */
export interface Trail {
  readonly name: Name | undefined;
  readonly parent: Trail | undefined;
  /** Filled in only for a caller's function. */
  path: string | undefined;
}

/** Whether an element is always in an array. Undefined if none is. */
export function arrayTest(arrays: Arrays, keys: Keys): ((trail: Trail) => boolean) | undefined {
  if (typeof arrays === "boolean") return arrays ? () => true : undefined;
  if (typeof arrays === "function") {
    return (trail) => arrays(keys.element(trail.name as Name), pathOf(trail, keys));
  }
  const tests = [arrays].flat().map((path) => pathTest(path, keys));
  return (trail) => tests.some((test) => test(trail));
}

function pathTest(path: string, keys: Keys): (trail: Trail | undefined) => boolean {
  requireString(path, "Each name or path in arrays");
  // A namespace in braces can hold slashes.
  const steps = (path.match(/(\{[^}]*\})?[^/]+/g) ?? [""]).reverse();
  return (trail) => {
    for (const step of steps) {
      const name = trail?.name;
      if (name === undefined || (step !== name.qname.localName && step !== keys.element(name))) {
        return false;
      }
      trail = trail?.parent;
    }
    return !path.startsWith("/") || trail?.name === undefined;
  };
}

function pathOf(trail: Trail, keys: Keys): string {
  const unknown: Trail[] = [];
  for (; trail.path === undefined && trail.parent !== undefined; trail = trail.parent) {
    unknown.push(trail);
  }
  let path = trail.path ?? "";
  for (const each of unknown.reverse()) each.path = path += `/${keys.element(each.name as Name)}`;
  return path;
}
