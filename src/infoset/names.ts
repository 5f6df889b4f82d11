/** An element or attribute name. Frozen, and valid for good. An absent part is `""`. */
export interface QName {
  readonly namespaceURI: string;
  readonly prefix: string;
  readonly localName: string;
  readonly qualifiedName: string;
}

export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
export const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";

/** Joining fewer, longer pieces halves the time to write XML. */
export interface NameMarkup {
  readonly open: string;
  readonly startTag: string;
  readonly endTag: string;
  readonly attribute: string;
}

/** URIs can be long, and mostly differ at the end. */
const HASHED_URI_LENGTH = 8;

/**
 * A `QName` with what the library notes about it. Equal names are usually, not always, one object.
 */
export class Name {
  readonly qname: QName;
  /** Equal for names with the same namespace and local name. */
  readonly hash: number;
  /** Fit to be an attribute in any scope: it has no namespace, and is not `xmlns`. */
  readonly isBare: boolean;
  /** Where the name table that last took this name keeps it: a hint, to be checked. */
  slot: number = 0;
  /** The state of the last `NamespaceStack` in which its prefix was seen to be rightly bound. */
  boundIn: number = 0;
  /** Its tags, once the XML writer has spelled them. */
  markup: NameMarkup | undefined = undefined;
  /** Memory that no buffer has yet counted in its `byteSize`. */
  unchargedBytes: number = 0;

  constructor(qname: QName) {
    this.qname = Object.freeze(qname);
    this.isBare =
      qname.namespaceURI === "" && qname.prefix === "" && !["", "xmlns"].includes(qname.localName);
    this.hash = hashOf(qname.namespaceURI.slice(-HASHED_URI_LENGTH) + qname.localName);
  }

  hasParts(prefix: string, namespaceURI: string, localName: string): boolean {
    const { qname } = this;
    return (
      qname.namespaceURI === namespaceURI &&
      qname.prefix === prefix &&
      qname.localName === localName
    );
  }
}

/** A namespace declaration: a name with no local part, so that one table holds both kinds. */
export type Binding = Name;

/** The shared table forgets everything when its names outweigh this many bytes. */
const TABLE_BYTES = 2_500_000;
const BYTES_PER_NAME = 160;

const LONGEST_KEY = 1000;

const table = new Map<string, Map<string, Name>>();
let tableBytes = 0;
/** Once names come faster than the table holds them, it is buffers that keep them alive. */
let hasOverflowed = false;

/** The shared `Name` with these parts, which the caller has checked. */
export function internName(prefix: string, namespaceURI: string, localName: string): Name {
  const qualifiedName = prefix === "" ? localName : `${prefix}:${localName}`;
  return (
    table.get(namespaceURI)?.get(qualifiedName) ??
    addName({ namespaceURI, prefix, localName, qualifiedName })
  );
}

export function internBinding(prefix: string, namespaceURI: string): Binding {
  return internName(prefix, namespaceURI, "");
}

/** The shared name that is spelled like `name`, if there is one. It needs no checking again. */
export function knownName({
  namespaceURI,
  prefix,
  localName,
  qualifiedName,
}: QName): Name | undefined {
  const known = table.get(namespaceURI)?.get(qualifiedName);
  const same = known?.qname.localName === localName && known.qname.prefix === prefix;
  return same && localName !== "" ? known : undefined;
}

function addName(parts: QName): Name {
  if (tableBytes > TABLE_BYTES) {
    table.clear();
    tableBytes = 0;
    hasOverflowed = true;
  }
  const name = new Name({
    namespaceURI: internString(parts.namespaceURI),
    prefix: internString(parts.prefix),
    localName: internString(parts.localName),
    qualifiedName: internString(parts.qualifiedName),
  });
  const { namespaceURI, qualifiedName } = name.qname;
  let bytes = BYTES_PER_NAME + qualifiedName.length;
  let names = table.get(namespaceURI);
  if (names === undefined) {
    table.set(namespaceURI, (names = new Map<string, Name>()));
    bytes += namespaceURI.length;
  }
  names.set(qualifiedName, name);
  tableBytes += bytes;
  if (hasOverflowed) name.unchargedBytes = bytes;
  return name;
}

/**
 * The engine's own copy of a string, as it keeps for property keys. It holds no larger string
 * alive, and a handler's `name.localName === "item"` compares two pointers.
 */
export function internString(text: string): string {
  // V8 hashes a very long key by its length alone, so many of them would collide.
  if (text.length > LONGEST_KEY) return structuredClone(text);
  const holder = Object.create(null) as Record<string, boolean>;
  holder[text] = true;
  return Object.keys(holder)[0];
}

function hashOf(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  }
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

export function splitName(qualifiedName: string): [prefix: string, localName: string] {
  const colon = qualifiedName.indexOf(":");
  return [qualifiedName.slice(0, Math.max(colon, 0)), qualifiedName.slice(colon + 1)];
}

/** The prefix that an attribute of this name declares, or undefined for an ordinary attribute. */
export function declaredPrefix(qualifiedName: string): string | undefined {
  if (qualifiedName === "xmlns") return "";
  return qualifiedName.startsWith("xmlns:") && qualifiedName.length > 6
    ? qualifiedName.slice(6)
    : undefined;
}

export function declarationName(prefix: string): string {
  return prefix === "" ? "xmlns" : `xmlns:${prefix}`;
}

/** Whether a name has this local part and, unless it is undefined, this namespace. */
export function hasName(name: QName, localName: string, namespaceURI: string | undefined): boolean {
  return (
    name.localName === localName &&
    (namespaceURI === undefined || name.namespaceURI === namespaceURI)
  );
}
