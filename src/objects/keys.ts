/** The keys that names get, and which of them always hold arrays. */
import { remembered } from "../base/maps.js";
import { LONGEST_HASHED, LongKeys } from "../base/text-map.js";
import { forgetfulTable } from "../infoset/name-cache.js";
import { type Lineage, pathTest, stepTest } from "../infoset/name-paths.js";
import {
  declarationName,
  LONGEST_KEY,
  type Name,
  type QName,
  qualify,
  readName,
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

const ADVICE = 'give long namespaces a prefix in names, or use names: "local"';

export class Keys {
  readonly keepsDeclarations: boolean;
  /** No attribute's key is that of another, or of the text, or one that objects inherit. */
  readonly areDistinct: boolean;
  private readonly attributePrefix: string;
  /** The caller's own prefixes, if there are any. */
  private readonly bindings: readonly QName[] | undefined;
  /** The keys under those prefixes. One can hold a long URI, so each is made once. */
  private readonly mapped: Record<"elements" | "attributes", Map<Name, string>> | undefined;
  private longKeys: LongKeys | undefined = undefined;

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
    if (this.keepsDeclarations) return this.checked(name.qname.qualifiedName);
    return this.mapped === undefined
      ? this.checked(name.qname.localName)
      : this.mappedKey(this.mapped.elements, name, false);
  }

  /** A test for one step of a path. Under a map of prefixes, a prefix there is the caller's own. */
  testFor(step: string): (name: Name) => boolean {
    if (this.mapped !== undefined && readName(step).prefix !== undefined) {
      return (name) => this.element(name) === step;
    }
    return stepTest(step);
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
    const key = this.checked(attributePrefix + this.spelled(name.qname, true));
    if (this.keepsDeclarations && key.length <= LONGEST_KEY) {
      cache[slot] = { name, style: attributePrefix, key };
    }
    return key;
  }

  private mappedKey(known: Map<Name, string>, name: Name, isAttribute: boolean): string {
    return remembered(known, name, () =>
      this.checked(
        (isAttribute ? this.attributePrefix : "") + this.spelled(name.qname, isAttribute),
      ),
    );
  }

  private checked(key: string): string {
    if (key.length > LONGEST_HASHED) (this.longKeys ??= new LongKeys()).note(key, ADVICE);
    return key;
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

export interface Trail extends Lineage {
  readonly parent: Trail | undefined;
  /** Filled in only for a caller's function. */
  path: string | undefined;
}

/** Whether an element is always in an array. Undefined if none is. */
export function arrayTest(
  arrays: Arrays,
  keys: Keys,
): ((name: Name, parent: Trail) => boolean) | undefined {
  if (typeof arrays === "boolean") return arrays ? () => true : undefined;
  if (typeof arrays !== "function") return pathTest(arrays, "arrays", (step) => keys.testFor(step));
  return (name, parent) =>
    arrays(keys.element(name), `${pathOf(parent, keys)}/${keys.element(name)}`);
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
