import { checkCharacters, checkNcName } from "./characters.js";
import { quote, refuse, requireString } from "./errors.js";
import {
  type Binding,
  declarationName,
  internBinding,
  type Name,
  type QName,
  XML_NAMESPACE,
  XMLNS_NAMESPACE,
} from "./names.js";
import { builtInUri } from "./scope.js";

/** Prefixes with their URIs; `""` is the default namespace. */
export type NamespaceMap = ReadonlyMap<string, string> | Readonly<Record<string, string>>;

/** Up to this many declarations in scope, searching them is quicker than keeping an index. */
const FEW_BINDINGS = 24;

let lastState = 0;

/** The namespaces in scope while a document is read or written, with look-up in constant time. */
export class NamespaceStack {
  /** The declarations of all open elements, outermost first. */
  readonly bindings: Binding[] = [];
  /** A number that no other stack has, replaced whenever a binding comes or goes. */
  state: number = ++lastState;
  /** For each prefix, where in `bindings` it is declared. */
  private index: Map<string, number[]> | undefined = undefined;

  /** The URI of `prefix`: `""` for no default namespace, undefined for an unbound prefix. */
  lookup(prefix: string): string | undefined {
    const at = this.find(prefix);
    const uri = at < 0 ? "" : this.bindings[at].qname.namespaceURI;
    return uri === "" ? builtInUri(prefix) : uri;
  }

  /** Adds a declaration to the element whose declarations start at `bindings[first]`. */
  declare(binding: Binding, first: number): void {
    const { prefix } = binding.qname;
    if (this.declaresSince(prefix, first)) {
      refuse(
        "duplicate-attribute",
        `${quote(declarationName(prefix))} is declared twice on one element`,
      );
    }
    this.bindings.push(binding);
    this.state = ++lastState;
    if (this.index !== undefined) this.addToIndex(this.index, this.bindings.length - 1);
    else if (this.bindings.length > FEW_BINDINGS) this.buildIndex();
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
      const places = index?.get(prefix);
      places?.pop();
      if (places?.length === 0) index?.delete(prefix);
      this.state = ++lastState;
    }
  }

  /** Refuses an element's name unless its prefix stands for its namespace here. */
  checkElement(name: Name): void {
    if (name.boundIn === this.state) return;
    const { prefix, namespaceURI } = name.qname;
    const uri = this.lookup(prefix) ?? refuseUnbound(prefix);
    if (uri !== namespaceURI) refuseNamespace(name.qname, uri);
    name.boundIn = this.state;
  }

  /** The same for an attribute, which without a prefix is in no namespace. */
  checkAttribute(name: Name): void {
    const { qname } = name;
    if (qname.prefix !== "") this.checkElement(name);
    else if (qname.namespaceURI !== "") refuseNamespace(qname, "");
    else if (qname.localName === "xmlns")
      refuse("invalid-name", "xmlns is a namespace declaration, not an attribute");
  }

  private find(prefix: string): number {
    if (this.index !== undefined) return this.index.get(prefix)?.at(-1) ?? -1;
    const { bindings } = this;
    let at = bindings.length - 1;
    while (at >= 0 && bindings[at].qname.prefix !== prefix) at--;
    return at;
  }

  private buildIndex(): void {
    this.index = new Map();
    for (let at = 0; at < this.bindings.length; at++) this.addToIndex(this.index, at);
  }

  private addToIndex(index: Map<string, number[]>, at: number): void {
    const { prefix } = this.bindings[at].qname;
    const places = index.get(prefix);
    if (places === undefined) index.set(prefix, [at]);
    else places.push(at);
  }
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
  return internBinding(prefix, uri);
}

export function entriesOf(namespaces: NamespaceMap): Iterable<readonly [string, string]> {
  return Symbol.iterator in namespaces ? namespaces : Object.entries(namespaces);
}

/** Up to this many attributes, comparing each pair is quicker than filling a set. */
const FEW_ATTRIBUTES = 32;

/** Namespaces in XML §6.3: no two attributes share a namespace and a local name. */
export function checkDistinct(names: readonly Name[], count: number): void {
  if (count > FEW_ATTRIBUTES) {
    checkManyDistinct(names, count);
    return;
  }
  for (let later = 1; later < count; later++) {
    const { hash, qname } = names[later];
    for (let earlier = 0; earlier < later; earlier++) {
      if (names[earlier].hash !== hash) continue;
      const { localName, namespaceURI } = names[earlier].qname;
      if (localName === qname.localName && namespaceURI === qname.namespaceURI)
        refuseDuplicate(qname);
    }
  }
}

function checkManyDistinct(names: readonly Name[], count: number): void {
  const seen = new Map<string, Set<string>>();
  for (const { qname } of names.slice(0, count)) {
    let localNames = seen.get(qname.namespaceURI);
    if (localNames === undefined) seen.set(qname.namespaceURI, (localNames = new Set()));
    if (localNames.has(qname.localName)) refuseDuplicate(qname);
    localNames.add(qname.localName);
  }
}

function refuseDuplicate(name: QName): never {
  refuse("duplicate-attribute", `The attribute ${quote(name.qualifiedName)} is given twice`);
}
