import type {
  AttributeItem,
  Attributes,
  AttributeType,
  IterableAttributes,
} from "../infoset/handler.js";
import { nameTest, type QName } from "../infoset/names.js";
import { copyTypedValue, type TypedValue } from "../infoset/typed-value.js";
import type { Fragment } from "../store/fragment.js";
import { Attribute, Slot } from "../store/layout.js";
import { ATTRIBUTE_TYPES } from "../store/records.js";
import { showContent } from "./visible.js";

/** A start record. Whoever holds this can move it, and the attributes follow. */
export interface TagPointer {
  fragment: Fragment;
  at: number;
}

export function pointerTo(fragment: Fragment, at: number): TagPointer {
  return { fragment, at };
}

export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

function allItems(this: StoredAttributes): unknown {
  return itemsOf(this);
}
let replays = 0;

/** Reads attributes straight from the store. */
export class StoredAttributes implements IterableAttributes {
  readonly #tag: TagPointer;

  /**
   * Showing the content costs as much as replaying a small message, and what a replay hands out is
   * gone by the next event. It gets a number instead, so that it is deep-equal only to itself.
   */
  constructor(tag: TagPointer, isForReplay: boolean = false) {
    this.#tag = tag;
    if (isForReplay) (this as { replay?: number }).replay = ++replays;
    else showContent(this, "items", allItems);
    Object.freeze(this);
  }

  /** The attributes of the start record that `tag` is on now, for good. */
  static lasting(tag: Readonly<TagPointer>): IterableAttributes {
    return new StoredAttributes(pointerTo(tag.fragment, tag.at));
  }

  get length(): number {
    const tag = this.#tag;
    return tag.fragment.words[tag.at + Slot.AttributeCount];
  }

  name(index: number): QName {
    const tag = this.#tag;
    const { names, words } = tag.fragment;
    return names[words[locate(tag, index)] >> Attribute.FlagBits].qname;
  }

  value(index: number): string {
    const tag = this.#tag;
    return tag.fragment.value(tag.fragment.words[locate(tag, index) + 1]);
  }

  typedValue(index: number): TypedValue | undefined {
    const tag = this.#tag;
    const typed = tag.fragment.typed(tag.fragment.words[locate(tag, index) + 1]);
    return typed && copyTypedValue(typed);
  }

  declaredType(index: number): AttributeType | undefined {
    const tag = this.#tag;
    return ATTRIBUTE_TYPES[tag.fragment.words[locate(tag, index)] & Attribute.TypeMask];
  }

  isSpecified(index: number): boolean {
    const tag = this.#tag;
    return (tag.fragment.words[locate(tag, index)] & Attribute.Defaulted) === 0;
  }

  get(localName: string, namespaceURI?: string): string | undefined {
    const index = indexOfAttribute(this, localName, namespaceURI);
    return index < 0 ? undefined : this.value(index);
  }

  [Symbol.iterator](): Iterator<AttributeItem> {
    return itemsOf(this).values();
  }

  snapshot(): IterableAttributes {
    return StoredAttributes.lasting(this.#tag);
  }

  toJSON(): unknown {
    return { items: itemsOf(this) };
  }

  [INSPECT](): Map<string, string | TypedValue> {
    return new Map(
      Array.from({ length: this.length }, (_, index) => [
        this.name(index).qualifiedName,
        this.typedValue(index) ?? this.value(index),
      ]),
    );
  }
}

export function itemsOf(attributes: Attributes): AttributeItem[] {
  const items: AttributeItem[] = [];
  for (let index = 0; index < attributes.length; index++) {
    const value = attributes.typedValue(index) ?? attributes.value(index);
    items.push({ name: attributes.name(index), value });
  }
  return items;
}

export function indexOfAttribute(
  attributes: Attributes,
  wanted: string,
  namespaceURI: string | undefined,
): number {
  const { length } = attributes;
  // A handler asks at each element, so the forms that need no reading are tried as they are.
  for (let index = 0; index < length; index++) {
    const name = attributes.name(index);
    if (name.prefix !== "" && name.localName === wanted) {
      if (name.namespaceURI === namespaceURI) return index;
    } else if (name.qualifiedName === wanted) {
      if (name.namespaceURI === (namespaceURI ?? name.namespaceURI)) return index;
    }
  }
  if (typeof wanted !== "string" || wanted[0] !== "{") return -1;
  const test = nameTest(wanted, namespaceURI);
  for (let index = 0; index < length; index++) if (test(attributes.name(index))) return index;
  return -1;
}

function locate({ fragment, at }: TagPointer, index: number): number {
  if (index >>> 0 !== index || index >= fragment.words[at + Slot.AttributeCount]) outOfRange(index);
  return at + Slot.Attributes + 2 * index;
}

function outOfRange(index: number): never {
  throw new RangeError(`There is no attribute at index ${index}`);
}
