/**
 * bind/ turns elements into plain objects and back. This file holds what a declaration comes to,
 * which the decoder, the encoder and `toSchema` all follow.
 */
import { addTo, remembered } from "../base/maps.js";
import { expandedName, isSameName, type Name, type QName } from "../infoset/names.js";
import { NOTHING } from "../store/fragment.js";
import type { SimpleType } from "../xs/simple-type.js";
import { allows, describeWildcard, type Wildcard } from "../xs/wildcard.js";
import type { ElementTraits } from "./types.js";

/** The tag of text in mixed content. */
export const TEXT_TAG = "#text";

/** Elements and groups open at once. Each takes a few frames of the call stack. */
export const DEEPEST = 500;

export const enum Is {
  Element,
  Wildcard,
  Sequence,
  Choice,
  Mixed,
  Attribute,
  OtherAttributes,
  Text,
}

export const enum Nil {
  Never,
  Bare,
  WithAttributes,
}

export type Data = Record<string, unknown>;

export interface SimpleShape {
  readonly is: "simple";
  readonly type: SimpleType<unknown>;
  readonly takesRawText: boolean;
  /** For a type that reads more than may be written. */
  readonly isStrict: ((text: string) => boolean) | undefined;
}

/** What an element holds. */
export type Shape =
  | SimpleShape
  | { readonly is: "any" }
  | { readonly is: "array"; readonly item: Part; readonly layout: Layout }
  | ComplexShape
  | {
      readonly is: "subtypes";
      readonly base: ComplexShape;
      readonly byTag: ReadonlyMap<string, ComplexShape>;
    };

export const ANY_SHAPE: Shape = { is: "any" };
const EVERYTHING: Wildcard = {};
const NO_NAME: QName = { namespaceURI: "", prefix: "", localName: "", qualifiedName: "" };

/** One field of an object, or one alternative of a choice. All kinds have one hidden class. */
export class Part {
  readonly is: Is;
  readonly key: string;
  readonly name: QName;
  readonly localName: string;
  readonly shape: Shape;
  readonly min: number;
  readonly max: number;
  /** Its value is an array. */
  readonly isMany: boolean;
  readonly nil: Nil;
  readonly fallback: unknown;
  readonly traits: ElementTraits | undefined;
  readonly wildcard: Wildcard;
  /** The members of a sequence, a choice or mixed content. */
  readonly group: Layout | undefined;
  /** Its name as last written, and the state of the prefixes that this holds for. */
  written: Name | undefined = undefined;
  writtenIn: number = 0;

  constructor(from: Pick<Part, "is"> & Partial<Part>, changes: Partial<Part> = {}) {
    this.is = from.is;
    this.key = changes.key ?? "";
    this.name = from.name ?? NO_NAME;
    this.localName = this.name.localName;
    this.shape = from.shape ?? ANY_SHAPE;
    this.min = changes.min ?? from.min ?? 1;
    this.max = changes.max ?? from.max ?? 1;
    this.isMany = changes.isMany ?? from.isMany ?? false;
    this.nil = changes.nil ?? from.nil ?? Nil.Never;
    this.fallback = changes.fallback ?? from.fallback;
    this.traits = changes.traits ?? from.traits;
    this.wildcard = from.wildcard ?? EVERYTHING;
    this.group = from.group;
  }

  /** The type of an attribute or of text. */
  get simpleType(): SimpleType<unknown> {
    return (this.shape as SimpleShape).type;
  }

  get members(): Layout {
    return this.group as Layout;
  }

  /** Whether one occurrence can hold no element at all. */
  get isEmptiable(): boolean {
    if (this.group === undefined) return false;
    const mayLack = (part: Part): boolean => part.min === 0 || part.isEmptiable;
    const { children } = this.group;
    return this.is === Is.Choice ? children.some(mayLack) : children.every(mayLack);
  }

  /** Whether an occurrence can begin with an element of this name. */
  beginsWith(name: QName): boolean {
    if (this.is === Is.Element) return isSameName(this.name, name);
    if (this.is === Is.Wildcard) return allows(this.wildcard, name.namespaceURI);
    if (this.is === Is.Choice) return this.members.childFor(name) !== undefined;
    for (const part of this.members.children) {
      if (part.beginsWith(name)) return true;
      if (part.min > 0 && !part.isEmptiable) break;
    }
    return false;
  }

  /** What an occurrence can begin with, for messages. */
  beginnings(): string[] {
    return this.firstLeaves().map(({ is, name, wildcard }) =>
      is === Is.Element ? expandedName(name) : describeWildcard(wildcard),
    );
  }

  /** Whether an occurrence can begin with an element that is declared by this name. */
  names(name: QName): boolean {
    return this.firstLeaves().some((leaf) => isSameName(leaf.name, name));
  }

  /** The elements and wildcards that an occurrence can begin with. */
  firstLeaves(): Part[] {
    if (this.group === undefined) return [this];
    const { children } = this.members;
    const last =
      this.is === Is.Sequence
        ? children.findIndex((part) => part.min > 0 && !part.isEmptiable)
        : -1;
    return children.slice(0, last + 1 || undefined).flatMap((part) => part.firstLeaves());
  }
}

/** The fields of an object, sorted by where they stand in an element. */
export class Layout {
  readonly parts: readonly Part[];
  readonly attributes: readonly Part[];
  readonly otherAttributes: Part | undefined;
  /** The field that takes all the content: text, or mixed content. */
  readonly content: Part | undefined;
  readonly children: readonly Part[];
  /** Where each key is among the attributes, the other attributes and then the content. */
  readonly slots: ReadonlyMap<string, number>;
  readonly isAnyOrder: boolean;
  /** Whether a wildcard among its children, at any depth of groups, takes a name that is declared there. */
  readonly isAmbiguous: boolean;
  /** The keys of optional fields that an object would inherit a value for, such as `constructor`. */
  readonly inheritedKeys: readonly string[] | undefined;
  /** Makes plain objects. With a constructor to itself, the engine learns how much room they need. */
  readonly Plain: new () => Data = Object.assign(function () {}, {
    prototype: Object.prototype,
  }) as never;
  private readonly elements: Map<string, Part[]> = new Map();
  private readonly attributesByName: Map<string, Part[]> = new Map();
  private readonly others: readonly Part[];

  constructor(parts: readonly Part[], isAnyOrder: boolean = false) {
    const ofKind = (...kinds: Is[]): Part[] => parts.filter(({ is }) => kinds.includes(is));
    const others = ofKind(Is.OtherAttributes);
    const content = ofKind(Is.Text, Is.Mixed);
    this.attributes = ofKind(Is.Attribute);
    this.otherAttributes = others.at(0);
    this.content = content.at(0);
    this.children = ofKind(Is.Element, Is.Wildcard, Is.Sequence, Is.Choice);
    this.parts = [...this.attributes, ...others, ...content, ...this.children];
    this.slots = new Map(this.parts.map(({ key }, slot) => [key, slot]));
    this.isAnyOrder = isAnyOrder;
    this.others = this.children.filter(({ is }) => is !== Is.Element);
    for (const part of ofKind(Is.Element, Is.Attribute)) {
      const byName = part.is === Is.Element ? this.elements : this.attributesByName;
      addTo(byName, part.localName, part);
    }
    const inherited = parts.filter(({ key, min }) => min === 0 && key in Object.prototype);
    this.inheritedKeys = inherited.length === 0 ? undefined : inherited.map(({ key }) => key);
    const leaves = this.others.length === 0 ? [] : leavesIn(this.children);
    this.isAmbiguous = leaves.some(
      ({ is, wildcard }) =>
        is === Is.Wildcard &&
        leaves.some(
          (rival) => rival.is === Is.Element && allows(wildcard, rival.name.namespaceURI),
        ),
    );
    if (content.length + Math.min(this.children.length, 1) > 1) {
      throw new TypeError("A type with text() or mixed() can have no other fields but attributes");
    }
    const names = new Set(this.attributes.map(({ name }) => expandedName(name)));
    if (
      others.length > 1 ||
      names.size < this.attributes.length ||
      this.slots.size < parts.length
    ) {
      throw new TypeError("A type cannot have one field, attribute or otherAttributes() twice");
    }
  }

  /** The child that can begin with an element of this name. */
  childFor(name: QName): Part | undefined {
    for (const part of this.elements.get(name.localName) ?? NOTHING) {
      if (part.name.namespaceURI === name.namespaceURI) return part;
    }
    if (this.isAmbiguous) for (const part of this.others) if (part.names(name)) return part;
    for (const part of this.others) if (part.beginsWith(name)) return part;
    return undefined;
  }

  attributeFor({
    localName,
    namespaceURI,
  }: Omit<QName, "prefix" | "qualifiedName">): Part | undefined {
    return this.attributesByName
      .get(localName)
      ?.find(({ name }) => name.namespaceURI === namespaceURI);
  }

  /** The fields, at any depth of groups, that have this local name. */
  namesakes(localName: string, is: Is.Element | Is.Attribute): readonly Part[] {
    if (is === Is.Attribute) return this.attributesByName.get(localName) ?? NOTHING;
    const inGroups = this.others.flatMap(({ group }) => group?.namesakes(localName, is) ?? []);
    return [...(this.elements.get(localName) ?? NOTHING), ...inGroups];
  }

  /** Whether an element of this name has a place anywhere among the children. */
  knows(name: QName): boolean {
    return this.childFor(name) !== undefined || this.others.some(({ group }) => group?.knows(name));
  }
}

/** The elements and wildcards at any depth of groups. */
export function leavesIn(parts: readonly Part[]): Part[] {
  return parts.flatMap((part) => (part.group === undefined ? part : leavesIn(part.group.children)));
}

/** What `complexType` can say of a type, besides its fields, name and base. */
interface TypeTraits {
  readonly abstract?: boolean | undefined;
  readonly anyOrder?: boolean | undefined;
  readonly together?: readonly string[] | undefined;
}

/** A type whose value is an object. Its fields are not asked for until it is used. */
export class ComplexShape {
  readonly is = "complex" as const;
  readonly name: QName | undefined;
  readonly base: ComplexShape | undefined;
  readonly isAbstract: boolean;
  /** The keys of the fields that must all be there if any element is. */
  readonly together: readonly string[] | undefined;
  private readonly isAnyOrder: boolean;
  private readonly declare: (() => Part[]) | undefined;
  private settled: Layout | undefined = undefined;

  constructor(
    declare: (() => Part[]) | undefined,
    name?: QName,
    base?: ComplexShape,
    { abstract = false, anyOrder = false, together }: TypeTraits = {},
  ) {
    this.name = name;
    this.base = base;
    this.isAbstract = abstract;
    this.together = together ?? base?.together;
    this.isAnyOrder = anyOrder;
    this.declare = declare;
  }

  get layout(): Layout {
    if (this.settled !== undefined) return this.settled;
    const inherited = this.base?.layout;
    if (this.declare === undefined && inherited !== undefined) return (this.settled = inherited);
    const parts = [...(inherited?.parts ?? []), ...(this.declare?.() ?? [])];
    return (this.settled = new Layout(parts, this.isAnyOrder || inherited?.isAnyOrder));
  }
}

/** Sets a property, whatever its key. */
export function put(object: Data, key: string, value: unknown): void {
  if (key !== "__proto__") object[key] = value;
  else {
    Object.defineProperty(object, key, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  }
}

/** Makes absent fields read as undefined, though they are named as something that objects inherit. */
export function hideInherited(object: Data, keys: readonly string[]): void {
  for (const key of keys) {
    if (Object.hasOwn(object, key)) continue;
    const set = (value: unknown): unknown =>
      Object.defineProperty(object, key, {
        value,
        writable: true,
        enumerable: true,
        configurable: true,
      });
    Object.defineProperty(object, key, { get: () => undefined, set, configurable: true });
  }
}

/** The types that `xsi:type` can name. A type with no subtypes can still name itself. */
export function typesByTag(
  shape: Shape & { is: "complex" | "subtypes" },
): ReadonlyMap<string, ComplexShape> {
  return remembered(knownTypes, shape, () => listTypes(shape));
}

const knownTypes = new WeakMap<Shape, ReadonlyMap<string, ComplexShape>>();

function listTypes(shape: Shape & { is: "complex" | "subtypes" }): Map<string, ComplexShape> {
  const own = shape.is === "complex" ? shape : shape.base;
  const listed = shape.is === "complex" ? [] : [...shape.byTag];
  const isUnlisted = own.name !== undefined && listed.every(([, type]) => type !== own);
  return new Map(isUnlisted ? [[own.name.localName, own], ...listed] : listed);
}
