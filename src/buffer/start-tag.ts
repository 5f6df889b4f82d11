import { quote, refuse, requireString, rethrowOverflow, XmlError } from "../base/errors.js";
import { TextSet } from "../base/text-map.js";
import {
  areCharacters,
  checkCharacters,
  checkNcName,
  isQualifiedName,
} from "../infoset/characters.js";
import { checkDistinct } from "../infoset/duplicates.js";
import type { Attributes } from "../infoset/handler.js";
import { plainNumber } from "../infoset/lexical.js";
import {
  type Binding,
  declaredPrefix,
  internName,
  knownName,
  likelyName,
  type Name,
  nameSpelled,
  type QName,
  qualify,
  readName,
  splitName,
  XML_NAMESPACE,
  XMLNS_NAMESPACE,
} from "../infoset/names.js";
import { checkedBinding, type NamespaceStack, refuseUnbound } from "../infoset/namespaces.js";
import { Scope } from "../infoset/scope.js";
import { checkedTypedValue, type StoredValue, type TypedValue } from "../infoset/typed-value.js";
import { NOTHING } from "../store/fragment.js";
import { Attribute } from "../store/layout.js";
import { ATTRIBUTE_TYPES } from "../store/records.js";

/**
 * A name to write. A string is a qualified name, read in the scope where it goes. An object, or
 * `{uri}local`, gives its namespace, which is declared if it has to be.
 */
export type NameInit = string | (Pick<QName, "localName"> & Partial<QName>);

/** An attribute's value. A number is written as XML Schema spells it; undefined leaves it out. */
export type AttributeValue = string | number | bigint | TypedValue | undefined;

/** Attributes to write. One named `xmlns` or `xmlns:…` is taken as a namespace declaration. */
export type AttributesInit =
  | Attributes
  | Readonly<Record<string, AttributeValue>>
  | Iterable<
      | readonly [NameInit, AttributeValue]
      | { readonly name: NameInit; readonly value: AttributeValue }
    >;

export interface AttributeEntry<Value = AttributeValue> {
  readonly name: NameInit;
  readonly value: Value;
  readonly flags: number;
}

/** A start tag that XML can express in the scope it was resolved in. */
export interface StartTag {
  readonly name: Name;
  readonly attributeNames: readonly Name[];
  readonly attributes: readonly AttributeEntry<string | StoredValue>[];
}

export function attributeEntries(init: AttributesInit | undefined): readonly AttributeEntry[] {
  if (init === undefined) return NOTHING;
  if (typeof init !== "object") throw new TypeError("Attributes must be an object or an iterable");
  if (isAttributes(init)) {
    const { length } = init;
    if (length === 0) return NOTHING;
    const entries = new Array<AttributeEntry>(length);
    for (let index = 0; index < length; index++) entries[index] = entryAt(init, index);
    return entries;
  }
  if (!(Symbol.iterator in init)) {
    return Object.keys(init).map((name) => ({ name, value: init[name], flags: 0 }));
  }
  return Array.from(init, (item) =>
    "name" in item
      ? { name: item.name, value: item.value, flags: 0 }
      : { name: item[0], value: item[1], flags: 0 },
  );
}

function isAttributes(init: AttributesInit): init is Attributes {
  return typeof (init as Partial<Attributes>).value === "function";
}

/** Callers may implement no more of `Attributes` than names and values. */
function entryAt(
  attributes: Pick<Attributes, "name" | "value"> & Partial<Attributes>,
  index: number,
): AttributeEntry {
  const declared = attributes.declaredType?.(index);
  const type = declared === undefined ? 0 : Math.max(ATTRIBUTE_TYPES.indexOf(declared), 0);
  return {
    name: attributes.name(index),
    value: attributes.typedValue?.(index) ?? attributes.value(index),
    flags: attributes.isSpecified?.(index) === false ? type | Attribute.Defaulted : type,
  };
}

/** The usual tag: its names have been met before, and it declares nothing. One object serves for all. */
export class FamiliarTag {
  readonly attributeNames: Name[] = [];

  /** Returns the element's name, or undefined if the tag is not such a one. */
  resolve(
    init: NameInit,
    entries: readonly AttributeEntry[],
    stack: NamespaceStack,
    xml11: boolean,
  ): Name | undefined {
    const { attributeNames } = this;
    const name = familiarName(init, stack, false);
    if (name === undefined) return undefined;
    for (let index = 0; index < entries.length; index++) {
      const { name: given, value } = entries[index];
      const isText = typeof value === "string" && areCharacters(value, xml11);
      const known = isText ? familiarName(given, stack, true) : undefined;
      if (known === undefined) return undefined;
      attributeNames[index] = known;
    }
    if (entries.length > 1) checkDistinct(attributeNames, entries.length);
    return name;
  }
}

function familiarName(
  init: NameInit,
  stack: NamespaceStack,
  isAttribute: boolean,
): Name | undefined {
  const isText = typeof init === "string";
  const likely = likelyName(isText ? init : (init.qualifiedName ?? init.localName));
  const isSpelledSo =
    likely !== undefined &&
    (isText || likely.hasParts(init.prefix ?? "", init.namespaceURI ?? "", init.localName));
  if (isSpelledSo && fits(likely, stack, isAttribute)) return likely;
  const prefix = isText ? init.slice(0, Math.max(init.indexOf(":"), 0)) : (init.prefix ?? "");
  const uri = isAttribute && prefix === "" ? "" : stack.lookup(prefix);
  const name =
    uri === undefined ? undefined : isText ? nameSpelled(uri, init) : knownName(partsOf(init));
  return name !== undefined && fits(name, stack, isAttribute) ? name : undefined;
}

function fits(name: Name, stack: NamespaceStack, isAttribute: boolean): boolean {
  const { prefix, namespaceURI } = name.qname;
  if (isAttribute && prefix === "") return name.isBare;
  if (name.boundIn !== stack.state && stack.lookup(prefix) !== namespaceURI) return false;
  name.boundIn = stack.state;
  return true;
}

/** A prefix to reuse is looked for only this far, since making up another does no harm. */
const BINDINGS_SEARCHED = 100;

/** Checks one start tag, and pushes the declarations it has and needs on to the stack. */
export class TagResolver {
  private readonly stack: NamespaceStack;
  private readonly xml11: boolean;
  /** Where this element's declarations start on the stack. */
  private readonly first: number;
  /** Prefixes on which the tag's names already rely. */
  private readonly used: TextSet = new TextSet();
  private generated: number = 0;

  constructor(stack: NamespaceStack, xml11: boolean) {
    this.stack = stack;
    this.xml11 = xml11;
    this.first = stack.bindings.length;
  }

  /** If the tag is refused, the stack is as it was. */
  resolve(
    init: NameInit,
    entries: readonly AttributeEntry[],
    declared: Iterable<Binding>,
  ): StartTag {
    const name = withNamespaceRead(init);
    try {
      for (const binding of declared) this.stack.declare(binding, this.first);
      const attributes = entries
        .filter((entry) => entry.value !== undefined && !this.declareIfXmlns(entry))
        .map((entry) =>
          withCheckedValue({ ...entry, name: withNamespaceRead(entry.name) }, this.xml11),
        );
      for (const item of [name, ...attributes.map((entry) => entry.name)]) this.reserve(item);
      // Names that bring their namespace go first, since the others may use what they declare.
      const element = typeof name === "string" ? undefined : this.bindElement(name);
      const bound = attributes.map((entry) =>
        typeof entry.name === "string" ? entry.name : this.bindAttribute(entry.name),
      );
      const attributeNames = bound.map((item) =>
        typeof item === "string" ? this.read(item, true) : item,
      );
      checkDistinct(attributeNames, attributeNames.length);
      return { name: element ?? this.read(name as string, false), attributeNames, attributes };
    } catch (error) {
      this.stack.truncate(this.first);
      throw error;
    }
  }

  private declareIfXmlns({ name, value }: AttributeEntry): boolean {
    let prefix: string | undefined;
    if (typeof name === "string") prefix = declaredPrefix(name);
    else if (name.namespaceURI === XMLNS_NAMESPACE) {
      prefix = declaredPrefix(partsOf(name).qualifiedName);
    }
    if (prefix === undefined) return false;
    this.declare(prefix, value as string);
    return true;
  }

  /** A name given as a string means what its prefix means now, so no attribute may rebind that. */
  private reserve(name: NameInit): void {
    const prefix = typeof name === "string" && name.includes(":") ? splitName(name)[0] : undefined;
    if (prefix !== undefined && this.stack.lookup(prefix) !== undefined) this.used.add(prefix);
  }

  private read(qualifiedName: string, isAttribute: boolean): Name {
    const familiar = familiarName(qualifiedName, this.stack, isAttribute);
    if (familiar !== undefined) return familiar;
    if (!isQualifiedName(qualifiedName)) {
      refuse("invalid-name", `${quote(qualifiedName)} is not a valid name`);
    }
    const [prefix, localName] = splitName(qualifiedName);
    const uri =
      isAttribute && prefix === "" ? "" : (this.stack.lookup(prefix) ?? refuseUnbound(prefix));
    return internName(prefix, uri, localName);
  }

  private bindElement(init: Exclude<NameInit, string>): Name {
    const name = checkedName(init, this.xml11);
    const { prefix, namespaceURI } = name.qname;
    if (this.stack.lookup(prefix) !== namespaceURI) {
      if (this.stack.declaresSince(prefix, this.first)) this.stack.checkElement(name);
      this.declare(prefix, namespaceURI);
    }
    this.used.add(prefix);
    return name;
  }

  /**
   * An attribute keeps its prefix if it can. Otherwise it gets one that stands for its namespace.
   */
  private bindAttribute(init: Exclude<NameInit, string>): Name {
    const name = checkedName(init, this.xml11);
    const { namespaceURI, localName } = name.qname;
    let { prefix } = name.qname;
    if (namespaceURI === "") {
      this.stack.checkAttribute(name);
      return name;
    }
    if (prefix === "" || this.stack.lookup(prefix) !== namespaceURI) {
      const isTaken =
        prefix === "" || this.used.has(prefix) || this.stack.declaresSince(prefix, this.first);
      if (isTaken) prefix = this.prefixFor(namespaceURI);
      if (this.stack.lookup(prefix) !== namespaceURI) this.declare(prefix, namespaceURI);
    }
    this.used.add(prefix);
    return prefix === name.qname.prefix ? name : internName(prefix, namespaceURI, localName);
  }

  private prefixFor(uri: string): string {
    if (uri === XML_NAMESPACE) return "xml";
    const existing = this.stack.bindings
      .slice(-BINDINGS_SEARCHED)
      .findLast(
        ({ qname }) =>
          qname.namespaceURI === uri &&
          qname.prefix !== "" &&
          this.stack.lookup(qname.prefix) === uri,
      );
    if (existing !== undefined) return existing.qname.prefix;
    const inherited = Scope.prefixOf(this.stack.outer, uri);
    if (inherited && this.stack.lookup(inherited) === uri) return inherited;
    for (;;) {
      // Nested elements that each make one up would otherwise try all of the earlier ones.
      if (this.generated === BINDINGS_SEARCHED) {
        this.generated = Math.max(this.generated, this.first);
      }
      const prefix = `ns${++this.generated}`;
      if (
        this.stack.lookup(prefix) === undefined &&
        !this.stack.declaresSince(prefix, this.first)
      ) {
        return prefix;
      }
    }
  }

  private declare(prefix: string, uri: string): void {
    this.stack.declare(checkedBinding(prefix, uri, this.xml11), this.first);
  }
}

export function withCheckedValue(
  { name, value, flags }: AttributeEntry,
  xml11: boolean,
): AttributeEntry<string | StoredValue> {
  try {
    if (typeof value === "object" && (value as unknown) !== null) {
      return { name, value: checkedTypedValue(value, xml11), flags };
    }
    return { name, value: checkedText(value, "An attribute value", xml11), flags };
  } catch (error) {
    rethrowOverflow(error);
    const where = `In the attribute ${quote(typeof name === "string" ? name : partsOf(name).qualifiedName)}`;
    if (error instanceof XmlError) refuse(error.code, `${where}: ${error.reason}`);
    throw new TypeError(`${where}: ${(error as Error).message}`, { cause: error });
  }
}

/** Text that XML can hold, from a string or a number. */
export function checkedText(value: unknown, what: string, xml11: boolean): string {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return plainNumber(value, "INF");
  if (typeof value !== "string") throw new TypeError(`${what} must be a string or a number`);
  checkCharacters(value, xml11);
  return value;
}

/** `{uri}local` as its parts. Any other name stays as it is. */
export function withNamespaceRead(name: NameInit): NameInit {
  if (typeof name !== "string" || name[0] !== "{") return name;
  const { namespaceURI, prefix = "", localName } = readName(name);
  return namespaceURI === undefined ? name : { namespaceURI, prefix, localName };
}

export function partsOf({
  namespaceURI = "",
  prefix = "",
  localName,
}: Exclude<NameInit, string>): QName {
  return {
    namespaceURI,
    prefix,
    localName,
    qualifiedName: qualify(prefix, localName),
  };
}

function checkedName(init: Exclude<NameInit, string>, xml11: boolean): Name {
  const parts = partsOf(init);
  const { prefix, namespaceURI, localName } = parts;
  if (prefix !== "" && namespaceURI === "") refuseUnbound(prefix);
  const known = knownName(parts);
  if (known !== undefined) return known;
  requireString(localName, "A local name");
  requireString(prefix, "A prefix");
  requireString(namespaceURI, "A namespace URI");
  checkNcName(localName, "local name");
  if (prefix !== "") checkNcName(prefix, "prefix");
  checkCharacters(namespaceURI, xml11);
  return internName(prefix, namespaceURI, localName);
}
