/**
 * infoset/ says what XML can hold, whatever its spelling: characters, names, namespaces, items and
 * typed values, with the checks that every source applies and the `Handler` that receives them.
 */
import { quote, requireString } from "../base/errors.js";
import { onForget, remember } from "./name-cache.js";

/** An element or attribute name. Frozen, and valid for good. An absent part is `""`. */
export interface QName {
  /** `""` for no namespace. */
  readonly namespaceURI: string;
  /** `""` for no prefix. */
  readonly prefix: string;
  /** The part after the colon, or the whole name if it has none. */
  readonly localName: string;
  /** The name as it is written: `prefix:localName`, or the local name alone. */
  readonly qualifiedName: string;
}

export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
export const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";

/** A name that this many fragments were given belongs to no buffer in particular. */
export const USES_OF_A_COMMON_NAME = 16;
/** What a `Name` and its `QName` take, with the head of the qualified name's string. */
export const BYTES_PER_NAME = 160;

let lastId = 0;

/**
 * A `QName` with what is worked out from it once. Equal names are usually, not always, one object.
 */
export class Name {
  readonly qname: QName;
  /** Names made one after another differ in its low bits, so it serves to index a cache. */
  readonly id: number = (lastId = (lastId + 1) & 0xffffff);
  /** Equal for names with the same namespace and local name. */
  readonly hash: number;
  /** Fit to be an attribute in any scope: it has no namespace, and is not `xmlns`. */
  readonly isBare: boolean;
  /** The state of the last `NamespaceStack` in which its prefix was seen to be rightly bound. */
  boundIn: number = 0;
  /** How many fragments have been given it, copies apart, up to `USES_OF_A_COMMON_NAME`. */
  uses: number = 0;
  /** Where the kernel that writes has its bytes, in that kernel's own terms. */
  pieceAt: number = 0;

  /** The strings must keep no larger one alive. */
  constructor(prefix: string, namespaceURI: string, localName: string) {
    const qualifiedName = qualify(prefix, localName);
    this.qname = Object.freeze({ namespaceURI, prefix, localName, qualifiedName });
    this.hash = hashOf(namespaceURI, localName);
    this.isBare = namespaceURI === "" && prefix === "" && localName !== "" && localName !== "xmlns";
  }

  noteUse(): void {
    if (this.uses < USES_OF_A_COMMON_NAME) this.uses++;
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

/** The names of one namespace, which all share its one copy of the URI. */
interface Namespace {
  readonly uri: string;
  readonly names: Map<string, Name>;
}

const BYTES_PER_ENTRY = 64;
const BYTES_PER_NAMESPACE = 280;
/** V8 hashes a very long key by its length alone, so many of them would collide. */
export const LONGEST_KEY = 1000;

const namespaces = new Map<string, Namespace>();
const parts = new Map<string, string>();
const lastSpelled = new Map<string, Name>();
onForget(() => {
  namespaces.clear();
  parts.clear();
  lastSpelled.clear();
});

/**
 * The shared `Name` with these parts, which the caller has checked. A long URI is kept as it is
 * given, since a copy for each name would cost the square of the input.
 */
export function internName(prefix: string, namespaceURI: string, localName: string): Name {
  const known = namespaces.get(namespaceURI)?.names.get(qualify(prefix, localName));
  if (known !== undefined) return known;
  remember(BYTES_PER_NAME + BYTES_PER_ENTRY + 2 * (prefix.length + localName.length));
  const { uri, names } = namespaces.get(namespaceURI) ?? addNamespace(namespaceURI);
  const name = new Name(internPart(prefix), uri, internPart(localName));
  names.set(name.qname.qualifiedName, name);
  return name;
}

export function internBinding(prefix: string, namespaceURI: string): Binding {
  return internName(prefix, namespaceURI, "");
}

/** The shared name that is written so in this namespace, if there is one. */
export function nameSpelled(namespaceURI: string, qualifiedName: string): Name | undefined {
  const known = namespaces.get(namespaceURI)?.names.get(qualifiedName);
  if (known === undefined || known.qname.localName === "") return undefined;
  lastSpelled.set(known.qname.qualifiedName, known);
  return known;
}

/** A guess at the name that is written so, in one look-up: the last that `nameSpelled` found. */
export function likelyName(qualifiedName: string): Name | undefined {
  return lastSpelled.get(qualifiedName);
}

/** The shared name that is spelled like `name`, if there is one. It needs no checking again. */
export function knownName({
  namespaceURI,
  prefix,
  localName,
  qualifiedName,
}: QName): Name | undefined {
  const known = nameSpelled(namespaceURI, qualifiedName);
  const same = known?.qname.localName === localName && known.qname.prefix === prefix;
  return same ? known : undefined;
}

function addNamespace(given: string): Namespace {
  remember(BYTES_PER_NAMESPACE + 2 * given.length);
  const uri = given.length > LONGEST_KEY ? given : internString(given);
  const namespace = { uri, names: new Map<string, Name>() };
  namespaces.set(uri, namespace);
  return namespace;
}

function internPart(text: string): string {
  let part = parts.get(text);
  if (part === undefined) parts.set((part = internString(text)), part);
  return part;
}

/**
 * The engine's own copy of a string, as it keeps for property keys. It holds no larger string
 * alive, and a handler's `name.localName === "item"` compares two pointers.
 */
export function internString(text: string): string {
  if (text.length > LONGEST_KEY) return structuredClone(text);
  const holder = Object.create(null) as Record<string, boolean>;
  holder[text] = true;
  return Object.keys(holder)[0];
}

/** URIs can be long, and mostly differ at the end. */
const HASHED_URI_LENGTH = 4;

function hashOf(uri: string, localName: string): number {
  let hash = uri.length;
  for (let index = Math.max(uri.length - HASHED_URI_LENGTH, 0); index < uri.length; index++) {
    hash = Math.imul(hash ^ uri.charCodeAt(index), 0x01000193);
  }
  for (let index = 0; index < localName.length; index++) {
    hash = Math.imul(hash ^ localName.charCodeAt(index), 0x01000193);
  }
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

export function qualify(prefix: string, localName: string): string {
  return prefix === "" ? localName : `${prefix}:${localName}`;
}

/** All that tells one name from another. */
export type ExpandedName = Pick<QName, "namespaceURI" | "localName">;

export function isSameName(a: ExpandedName, b: ExpandedName): boolean {
  return a.localName === b.localName && a.namespaceURI === b.namespaceURI;
}

/** `{uri}local`, or the local name alone if it has no namespace. */
export function expandedName({ namespaceURI, localName }: ExpandedName): string {
  return namespaceURI === "" ? localName : `{${namespaceURI}}${localName}`;
}

/** A name as a caller writes it. A part that is undefined was not given. */
export interface WrittenName {
  readonly namespaceURI: string | undefined;
  readonly prefix: string | undefined;
  readonly localName: string;
}

/** Reads `local`, `prefix:local` or `{uri}local`, for all that take a name. It checks nothing. */
export function readName(text: string): WrittenName {
  const brace = text.startsWith("{") ? text.lastIndexOf("}") : -1;
  const colon = text.indexOf(":", brace + 2);
  return {
    namespaceURI: brace < 0 ? undefined : text.slice(1, brace),
    prefix: colon < 0 ? undefined : text.slice(brace + 1, colon),
    localName: text.slice(Math.max(brace, colon) + 1),
  };
}

export type NameTest = (name: QName) => boolean;

/** Matches each part of a name that is given, in `wanted` or as `inNamespace`. */
export function nameTest(wanted: string, inNamespace?: string): NameTest {
  requireString(wanted, "A local name");
  const { namespaceURI = inNamespace, prefix, localName } = readName(wanted);
  if (namespaceURI !== (inNamespace ?? namespaceURI)) {
    throw new RangeError(`${quote(wanted)} has a namespace, and another is given beside it`);
  }
  return (name) =>
    hasName(name, localName, namespaceURI) && (prefix === undefined || name.prefix === prefix);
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
export function hasName(
  name: ExpandedName,
  localName: string,
  namespaceURI: string | undefined,
): boolean {
  return (
    name.localName === localName &&
    (namespaceURI === undefined || name.namespaceURI === namespaceURI)
  );
}
