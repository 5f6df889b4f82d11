import { quote, refuse } from "../base/errors.js";
import { joined } from "../base/strings.js";
import { isWhitespace } from "../infoset/characters.js";
import { expandedName, isSameName, type QName } from "../infoset/names.js";
import { Scope } from "../infoset/scope.js";
import { Op } from "../store/layout.js";
import { fitsDocument, rootOf } from "../store/navigate.js";
import { isEnd, isStart } from "../store/records.js";
import type { Range } from "../store/store.js";
import { isInstanceAttribute, SCHEMA_HINTS } from "../xs/instance.js";
import { spelled } from "../xs/simple-type.js";
import { normalizedFor } from "../xs/value-decoder.js";
import { allows } from "../xs/wildcard.js";
import { xs } from "../xs/xs.js";
import { Defaulted, defaultOf } from "./defaults.js";
import { ElementReader } from "./element-reader.js";
import {
  type Data,
  DEEPEST,
  hideInherited,
  Is,
  type Layout,
  Nil,
  type Part,
  put,
  type Shape,
  TEXT_TAG,
  typesByTag,
} from "./model.js";
import { readerFor } from "./named-types.js";
import { givesWay } from "./rivals.js";
import type { DecodeOptions } from "./types.js";

export function decodeRoot(root: Part, source: Range, options: DecodeOptions): unknown {
  const { unknown = "refuse" } = options;
  if (unknown !== "refuse" && (unknown as string) !== "skip") {
    throw new RangeError('unknown must be "refuse" or "skip"');
  }
  if (source.kind === "forest" && !fitsDocument(source)) {
    refuse(
      "invalid-structure",
      "A binding decodes one element: pass each of the forest's children",
    );
  }
  const decoder = new Decoder(
    source.kind === "element" ? source : rootOf(source),
    unknown === "skip",
  );
  decoder.next = decoder.cursor.name.qname;
  if (!root.beginsWith(decoder.next)) decoder.expected(root.beginnings());
  return decoder.element(root);
}

/** The attributes that XML Schema allows on any element, by their local names. */
type InstanceAttributes = Partial<Record<string, string>>;

/** Up to this many, searching an element's attributes for each field is quicker than a map. */
const FEW_ATTRIBUTES = 16;

/** What is declared under the same local name was probably meant, and skipping would lose it. */
function adviceOn(namesakes: readonly Part[]): string {
  if (namesakes.length === 0) return '. Declare it, or decode with unknown: "skip"';
  const { namespaceURI } = namesakes[0].name;
  const wanted = namespaceURI === "" ? "no namespace" : `the namespace ${quote(namespaceURI)}`;
  return `: ${expandedName(namesakes[0].name)} is declared, so it should be in ${wanted}`;
}

/**
 * Matches children to fields by their names, and never goes back: XML Schema's content models are
 * deterministic (Part 1 §3.8.6).
 */
class Decoder extends ElementReader {
  private depth: number = 0;

  /** Reads from a start tag to its end tag. */
  element(part: Part): unknown {
    const { cursor, scope, elementAt } = this;
    const { shape } = part;
    if (shape.is === "any") return this.mark();
    this.elementAt = cursor.position;
    if (cursor.op === Op.StartScope) this.scope = Scope.extend(scope, cursor.bindings);
    const instance = cursor.attributeCount === 0 ? undefined : this.instanceAttributes();
    let value: unknown;
    if (shape.is === "complex" && instance === undefined && !shape.isAbstract) {
      const { layout } = shape;
      value = this.object(part, layout, new layout.Plain());
    } else if (shape.is === "complex" || shape.is === "subtypes") {
      value = this.typedObject(part, shape, instance ?? {});
    } else if (cursor.attributeCount > 0 && this.isBareNil(part, instance ?? {})) {
      value = null;
    } else if (shape.is === "simple") {
      value = instance?.type === undefined ? this.text(part) : this.typedText(part, instance.type);
    } else {
      this.enter();
      this.advanceToChild(shape.layout);
      value = this.occurrences(shape.item, shape.layout);
      this.finish(shape.layout);
      this.depth--;
    }
    this.scope = scope;
    this.elementAt = elementAt;
    return value;
  }

  private enter(): void {
    if (++this.depth > DEEPEST) {
      this.fail(`A binding reads no more than ${DEEPEST} levels`, "limit-exceeded");
    }
  }

  private text(part: Part, defaultText: string = ""): unknown {
    const source = this.content() || defaultText;
    if (source === "" && part.fallback !== undefined) return defaultOf(part);
    return this.simpleValue(part, source);
  }

  /** The text of a simple element, which must also be of the type that its `xsi:type` names. */
  private typedText(part: Part, typeName: string): unknown {
    const name = xs.QName.decode(normalizedFor(xs.QName, typeName), this);
    const reader = name && readerFor(part, name);
    if (reader === undefined) return this.text(part);
    const source = this.content();
    return source === "" && part.fallback !== undefined
      ? defaultOf(part)
      : this.value(reader, source);
  }

  private object(element: Part, layout: Layout, object: Data): Data {
    this.fields(element, layout, object);
    if (layout.inheritedKeys !== undefined) hideInherited(object, layout.inheritedKeys);
    return object;
  }

  private fields(element: Part, layout: Layout, object: Data): void {
    const { content } = layout;
    if (layout.attributes.length + this.cursor.attributeCount > 0) this.attributes(layout, object);
    if (content?.is === Is.Text) {
      put(object, content.key, this.text(content, element.traits?.defaultText));
      return;
    }
    this.enter();
    if (content === undefined) {
      this.advanceToChild(layout);
      if (layout.isAnyOrder) this.inAnyOrder(layout, object);
      else this.inOrder(layout.children, layout, object);
      this.finish(layout);
    } else {
      put(object, content.key, this.mixed(content.members));
    }
    this.depth--;
  }

  private finish(layout: Layout): void {
    const { next } = this;
    if (next === undefined) return;
    const problem = layout.knows(next)
      ? " here: it is out of order, or one too many"
      : adviceOn(layout.namesakes(next.localName, Is.Element));
    this.fail(`Did not expect the element ${expandedName(next)}${problem}`);
  }

  /** `layout` is that of the element whose children these are. */
  private inOrder(parts: readonly Part[], layout: Layout, object: Data): Data {
    for (const part of parts) {
      // In a large schema most fields are absent, and this is all that they cost.
      if (part.min === 0 && part.is === Is.Element && part.localName !== this.next?.localName) {
        if (part.isMany) put(object, part.key, []);
        continue;
      }
      const value = this.occurrences(part, layout);
      if (value !== undefined) put(object, part.key, value);
    }
    return object;
  }

  private inAnyOrder(layout: Layout, object: Data): void {
    const found = new Map<Part, unknown[]>(layout.children.map((part) => [part, []]));
    while (this.next !== undefined) {
      const part = layout.childFor(this.next);
      const values = part && found.get(part);
      if (part === undefined || values === undefined || values.length >= part.max) break;
      values.push(this.once(part, layout));
    }
    this.finish(layout);
    for (const [part, values] of found) {
      while (values.length < part.min) values.push(this.missing(part, layout));
      if (part.isMany || values.length > 0) put(object, part.key, part.isMany ? values : values[0]);
    }
  }

  private occurrences(part: Part, layout: Layout): unknown {
    if (!part.isMany) {
      if (this.takesNext(part, 0, layout)) return this.once(part, layout);
      return part.min === 0 ? undefined : this.missing(part, layout);
    }
    const values: unknown[] = [];
    while (values.length < part.max && this.takesNext(part, values.length, layout)) {
      values.push(this.once(part, layout));
    }
    while (values.length < part.min) values.push(this.missing(part, layout));
    return values;
  }

  private takesNext(part: Part, count: number, layout: Layout): boolean {
    const { next } = this;
    if (next === undefined || !part.beginsWith(next)) return false;
    return (
      !layout.isAmbiguous ||
      (count < part.min && !part.isEmptiable) ||
      !givesWay(part, next, layout)
    );
  }

  /** A required group is there all the same, if it can be empty. */
  private missing(part: Part, layout: Layout): unknown {
    return part.isEmptiable ? this.group(part, layout) : this.expected(part.beginnings());
  }

  private once(part: Part, layout: Layout): unknown {
    if (part.group !== undefined) return this.group(part, layout);
    const value = this.element(part);
    this.advanceToChild(layout);
    return value;
  }

  private group({ is, members }: Part, layout: Layout): unknown {
    this.enter();
    let value: Data;
    if (is === Is.Sequence) {
      value = this.inOrder(members.children, layout, {});
      if (members.inheritedKeys !== undefined) hideInherited(value, members.inheritedKeys);
    } else {
      const chosen =
        (this.next && members.childFor(this.next)) ??
        members.children.find((part) => part.min === 0 || part.isEmptiable) ??
        this.expected([]);
      value = { type: chosen.key, value: this.occurrences(chosen, layout) };
    }
    this.depth--;
    return value;
  }

  private mixed(members: Layout): Data[] {
    const { cursor } = this;
    const items: Data[] = [];
    let text = "";
    for (cursor.advance(); !isEnd(cursor.op); cursor.advance()) {
      if (!isStart(cursor.op)) {
        text = joined(text, this.characters());
        continue;
      }
      const part = members.childFor((this.next = cursor.name.qname));
      if (part === undefined) {
        if (!this.skipsUnknown) this.finish(members);
        cursor.skipToEnd();
        continue;
      }
      if (text !== "") items.push({ type: TEXT_TAG, value: text });
      text = "";
      items.push({ type: part.key, value: this.element(part) });
    }
    if (text !== "") items.push({ type: TEXT_TAG, value: text });
    return items;
  }

  private attributes(layout: Layout, object: Data): void {
    const { cursor } = this;
    const count = cursor.attributeCount;
    const places = count > FEW_ATTRIBUTES ? this.placesOfAttributes(layout) : undefined;
    let taken = 0;
    for (const part of layout.attributes) {
      const { name } = part;
      let index = taken === count ? count : places === undefined ? 0 : (places.get(part) ?? count);
      while (index < count && !isSameName(cursor.attributeName(index).qname, name)) index++;
      if (index < count) {
        put(object, part.key, this.simpleValue(part, this.attribute(index)));
        taken++;
      } else if (part.fallback !== undefined) {
        Defaulted.fill(object, part);
      } else if (part.min > 0) {
        this.fail(`Expected the attribute ${expandedName(name)}, but it is missing`);
      }
    }
    if (taken < count) this.undeclaredAttributes(layout, object);
  }

  private placesOfAttributes(layout: Layout): Map<Part | undefined, number> {
    const { cursor } = this;
    const places = new Map<Part | undefined, number>();
    for (let index = 0; index < cursor.attributeCount; index++) {
      places.set(layout.attributeFor(cursor.attributeName(index).qname), index);
    }
    return places;
  }

  private undeclaredAttributes(layout: Layout | undefined, object: Data): void {
    const { cursor } = this;
    const others = layout?.otherAttributes;
    const kept: Data = {};
    for (let index = 0; index < cursor.attributeCount; index++) {
      const name = cursor.attributeName(index).qname;
      if (isInstanceAttribute(name) || layout?.attributeFor(name) !== undefined) continue;
      if (others !== undefined && allows(others.wildcard, name.namespaceURI)) {
        put(kept, expandedName(name), cursor.attributeValue(index));
        put(object, others.key, kept);
      } else if (!this.skipsUnknown) {
        const advice = adviceOn(layout?.namesakes(name.localName, Is.Attribute) ?? []);
        this.fail(`Did not expect the attribute ${expandedName(name)}${advice}`);
      }
    }
  }

  private instanceAttributes(): InstanceAttributes | undefined {
    const { cursor } = this;
    let found: InstanceAttributes | undefined;
    for (let index = 0; index < cursor.attributeCount; index++) {
      const name = cursor.attributeName(index).qname;
      if (isInstanceAttribute(name)) (found ??= {})[name.localName] = cursor.attributeValue(index);
    }
    return found;
  }

  /** An object whose element may have `xsi:` attributes. */
  private typedObject(
    part: Part,
    shape: Shape & { is: "complex" | "subtypes" },
    instance: InstanceAttributes,
  ): Data | null {
    const object: Data = {};
    let chosen = shape.is === "complex" ? shape : shape.base;
    const isNil = this.isNil(part, instance);
    if (instance.type !== undefined) {
      const name = this.value(xs.QName, instance.type);
      const types = typesByTag(shape);
      for (const [tag, type] of types) {
        if (type.name === undefined || !isSameName(type.name, name)) continue;
        object.$type = tag;
        chosen = type;
        break;
      }
      if (object.$type === undefined && !this.skipsUnknown) {
        this.refuseType(
          name,
          Array.from(types.values(), (type) => expandedName(type.name as QName)),
        );
      }
    }
    if (chosen.isAbstract && !(isNil && instance.type === undefined)) {
      this.fail(
        "Expected an xsi:type that names a subtype, since the element's own type is abstract",
      );
    }
    for (const hint of SCHEMA_HINTS) if (hint in instance) object[`$${hint}`] = instance[hint];
    if (!isNil) return this.object(part, chosen.layout, object);
    const isBare = this.cursor.attributeCount === 1;
    if (!isBare && part.nil === Nil.WithAttributes) this.attributes(chosen.layout, object);
    else this.undeclaredAttributes(undefined, object);
    this.nothing();
    return isBare || part.nil === Nil.Bare ? null : Object.assign(object, { $nil: true });
  }

  /** Checks the attributes of an element whose value has no place for any. */
  private isBareNil(part: Part, instance: InstanceAttributes): boolean {
    this.undeclaredAttributes(undefined, {});
    if (instance.type !== undefined && !this.skipsUnknown) {
      const name = this.value(xs.QName, instance.type);
      if (readerFor(part, name) === undefined) this.refuseType(name, []);
    }
    const isNil = this.isNil(part, instance);
    if (isNil) this.nothing();
    return isNil;
  }

  private isNil(part: Part, { nil }: InstanceAttributes): boolean {
    const isNil = nil !== undefined && this.value(xs.boolean, nil);
    if (isNil && part.nil === Nil.Never) {
      this.fail("Found xsi:nil, but the element is not nillable");
    }
    return isNil;
  }

  private nothing(): void {
    const text = spelled(this.content(this.skipsUnknown));
    if (!isWhitespace(text)) {
      this.fail(`Expected a nil element to be empty, but found ${quote(text)}`);
    }
  }

  private refuseType(found: QName, known: string[]): never {
    const expected =
      known.length === 0 ? "no other xsi:type" : `the xsi:type ${known.join(" or ")}`;
    return this.fail(`Expected ${expected}, but found ${expandedName(found)}`);
  }
}
