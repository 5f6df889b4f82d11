import { quote, refuse, requireString } from "../base/errors.js";
import { TextMap } from "../base/text-map.js";
import { checkCharacters, checkNcName } from "./characters.js";
import {
  type Binding,
  declarationName,
  internBinding,
  internString,
  LONGEST_KEY,
  type Name,
  type QName,
  XML_NAMESPACE,
  XMLNS_NAMESPACE,
} from "./names.js";
import { builtInUri, FEW_BINDINGS, Scope } from "./scope.js";

/** Prefixes with their URIs; `""` is the default namespace. */
export type NamespaceMap = ReadonlyMap<string, string> | Readonly<Record<string, string>>;

let lastState = 0;

/** The namespaces in scope while a document is read or written, with look-up in constant time. */
export class NamespaceStack {
  /** The declarations of all open elements, outermost first. */
  readonly bindings: Binding[] = [];
  /** A number that no other stack has, replaced whenever a binding comes or goes. */
  state: number = ++lastState;
  private index: PrefixIndex | undefined = undefined;
  /** What is in scope around all that is declared here. It may gain prefixes that were unbound. */
  outer: Scope | undefined;

  constructor(outer?: Scope) {
    this.outer = outer;
  }

  /** The URI of `prefix`: `""` for no default namespace, undefined for an unbound prefix. */
  lookup(prefix: string): string | undefined {
    const at = this.find(prefix);
    if (at < 0) return Scope.lookup(this.outer, prefix);
    const uri = this.bindings[at].qname.namespaceURI;
    return uri === "" ? builtInUri(prefix) : uri;
  }

  /** Adds a declaration to the element whose declarations start at `bindings[first]`. */
  declare(binding: Binding, first: number): void {
    const { prefix } = binding.qname;
    if (this.declaresSince(prefix, first)) refuseRedeclaration(prefix);
    this.bindings.push(binding);
    this.state = ++lastState;
    if (this.index !== undefined && !this.index.isStale) this.index.push(prefix);
    else {
      this.index = this.bindings.length > FEW_BINDINGS ? new PrefixIndex(this.bindings) : undefined;
    }
  }

  declaresSince(prefix: string, first: number): boolean {
    return first < this.bindings.length && this.find(prefix) >= first;
  }

  /** Ends every declaration from `bindings[count]` on. */
  truncate(count: number): void {
    const { bindings, index } = this;
    while (bindings.length > count) {
      const { prefix } = bindings[bindings.length - 1].qname;
      bindings.pop();
      index?.pop(prefix);
      this.state = ++lastState;
    }
  }

  /** Refuses an element's name unless its prefix stands for its namespace here. */
  checkElement(name: Name): void {
    if (name.boundIn !== this.state) this.checkBound(name);
  }

  /** The same for an attribute, which without a prefix is in no namespace. */
  checkAttribute(name: Name): void {
    if (name.isBare) return;
    const { qname } = name;
    if (qname.prefix !== "") this.checkElement(name);
    else if (qname.namespaceURI !== "") refuseNamespace(qname, "");
    else refuse("invalid-name", "A namespace declaration is not an attribute");
  }

  private checkBound(name: Name): void {
    const { prefix, namespaceURI, localName } = name.qname;
    if (localName === "") refuse("invalid-name", "A namespace declaration is not a name");
    const uri = this.lookup(prefix) ?? refuseUnbound(prefix);
    if (uri !== namespaceURI) refuseNamespace(name.qname, uri);
    name.boundIn = this.state;
  }

  private find(prefix: string): number {
    if (this.index !== undefined) return this.index.find(prefix);
    const { bindings } = this;
    let at = bindings.length - 1;
    while (at >= 0 && bindings[at].qname.prefix !== prefix) at--;
    return at;
  }
}

/**
 * Prefixes that have gone out of scope stay in the index, up to this many, since they tend to
 * return.
 */
const MOST_UNBOUND = 4096;

/** Where on a stack of bindings each prefix was last declared, or -1. */
class PrefixIndex {
  private readonly latest: TextMap<number> = new TextMap();
  /** For each binding, the place of the one that it hides. */
  private readonly hidden: number[] = [];

  constructor(bindings: readonly Binding[]) {
    for (const { qname } of bindings) this.push(qname.prefix);
  }

  get isStale(): boolean {
    return this.latest.size > 2 * this.hidden.length + MOST_UNBOUND;
  }

  find(prefix: string): number {
    return this.latest.get(prefix) ?? -1;
  }

  push(prefix: string): void {
    this.latest.set(prefix, this.hidden.push(this.find(prefix)) - 1);
  }

  pop(prefix: string): void {
    this.latest.set(prefix, this.hidden.pop() ?? -1);
  }
}

export function refuseRedeclaration(prefix: string): never {
  refuse(
    "duplicate-attribute",
    `${quote(declarationName(prefix))} is declared twice on one element`,
  );
}

function refuseNamespace({ qualifiedName, namespaceURI }: QName, actual: string): never {
  const claim = `${quote(qualifiedName)} claims the namespace ${quote(namespaceURI)}`;
  refuse("invalid-namespace", `${claim}, but here it is in ${quote(actual)}`);
}

export function unboundReason(prefix: string): string {
  return `No namespace is declared for the prefix ${quote(prefix)}`;
}

export function refuseUnbound(prefix: string): never {
  refuse("unbound-prefix", unboundReason(prefix));
}

/** Namespaces in XML §3 and §5: the reserved prefixes and URIs, and undeclaring. */
export function checkBinding(prefix: string, uri: string, xml11: boolean): void {
  if (prefix === "xmlns" || uri === XMLNS_NAMESPACE) {
    refuse("invalid-namespace", "The prefix xmlns and its namespace cannot be declared");
  }
  if ((prefix === "xml") !== (uri === XML_NAMESPACE)) {
    refuse("invalid-namespace", `The prefix xml and ${XML_NAMESPACE} belong only to each other`);
  }
  if (uri === "" && prefix !== "" && !xml11) {
    refuse("invalid-namespace", `Only XML 1.1 can undeclare a prefix such as ${quote(prefix)}`);
  }
}

/** A binding from strings that nothing has checked yet. */
export function checkedBinding(prefix: string, uri: string, xml11: boolean): Binding {
  requireString(prefix, "A prefix");
  requireString(uri, "A namespace URI");
  if (prefix !== "") checkNcName(prefix, "prefix");
  checkCharacters(uri, xml11);
  checkBinding(prefix, uri, xml11);
  // A long URI is kept as it is given, and this one may be a slice of something longer.
  return internBinding(prefix, uri.length > LONGEST_KEY ? internString(uri) : uri);
}

/** The entries of an option that is a `Map` or an object. */
export function pairsOf(
  map: NamespaceMap,
  option: string = "namespaces",
): Iterable<readonly [string, string]> {
  if (Object(map) === map) return Symbol.iterator in map ? map : Object.entries(map);
  const isSwitch = option === "namespaces";
  throw new TypeError(
    `${option} must be an object or a Map${isSwitch ? " from prefixes to URIs; namespaces cannot be turned off" : ""}`,
  );
}

/** The scope that a caller's map describes. */
export function scopeOf(namespaces: NamespaceMap | undefined): Scope | undefined {
  if (namespaces === undefined) return undefined;
  return Scope.extend(
    undefined,
    Array.from(pairsOf(namespaces), (pair) => checkedBinding(...pair, false)),
  );
}
