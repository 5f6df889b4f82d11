import { isUnplaced, quote, refuse, shortened, XmlError } from "../base/errors.js";
import { Assembler } from "../buffer/assembler.js";
import { isBuffer, rangeOf } from "../buffer/xml-buffer.js";
import { checkCharacters, isNcName } from "../infoset/characters.js";
import { checkedInfo, isXml11 } from "../infoset/items.js";
import { expandedName, internBinding, type Name, qualify, readName } from "../infoset/names.js";
import { FEW_BINDINGS, Scope, standingAlone } from "../infoset/scope.js";
import { checkedTypedValue, type StoredValue } from "../infoset/typed-value.js";
import { copyEvents, copyStartTag } from "../store/copy.js";
import { Cursor } from "../store/cursor.js";
import { NOTHING } from "../store/fragment.js";
import { Op } from "../store/layout.js";
import { contentOf, fitsDocument, rootOf } from "../store/navigate.js";
import { StoreWriter } from "../store/store-writer.js";
import type { Origin, Range } from "../store/store.js";
import {
  INSTANCE_NAMESPACE,
  isInstanceAttribute,
  isSchemaHint,
  SCHEMA_HINTS,
  type SchemaHint,
} from "../xs/instance.js";
import type { SimpleType } from "../xs/simple-type.js";
import { allows, describeWildcard } from "../xs/wildcard.js";
import { xs } from "../xs/xs.js";
import { Defaulted } from "./defaults.js";
import { asObject, listed, misfit, refuseKey } from "./misfits.js";
import {
  type ComplexShape,
  type Data,
  DEEPEST,
  Is,
  type Layout,
  Nil,
  type Part,
  type Shape,
  type SimpleShape,
  TEXT_TAG,
  typesByTag,
} from "./model.js";
import { Prefixes } from "./prefixes.js";
import type { EncodeOptions } from "./types.js";

/** A key or an index, on the way to a value. */
export type Step = string | number;

type Bindings = Scope["bindings"];

/** A root's start tag is written with these, before it is known what it must declare. */
const lastBindings = new WeakMap<Part, Bindings>();

const ORIGIN: Origin = { info: checkedInfo({}), systemId: undefined };

/** After a failure, `path` leads to the value at fault. */
export function encodeRoot(
  root: Part,
  value: unknown,
  options: EncodeOptions,
  path: Step[],
): Range {
  try {
    const guess = lastBindings.get(root) ?? NOTHING;
    const prefixes = new Prefixes(root.name, options, true, guess);
    const range = new Encoder(prefixes, options, path).document(root, value);
    if (!prefixes.hasClash) return range;
    const withNoDefault = new Prefixes(root.name, options, false, guess);
    return new Encoder(withNoDefault, options, path).document(root, value);
  } catch (error) {
    if (!isUnplaced(error)) throw error;
    const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`));
    throw new XmlError(error.code, `At ${root.name.localName}${shortened(steps)}: ${error.reason}`);
  }
}

class Encoder {
  private readonly writer: StoreWriter = new StoreWriter();
  private readonly prefixes: Prefixes;
  private readonly options: EncodeOptions;
  private readonly path: Step[];
  private depth: number = 0;

  constructor(prefixes: Prefixes, options: EncodeOptions, path: Step[]) {
    this.options = options;
    this.prefixes = prefixes;
    this.path = path;
  }

  document(root: Part, value: unknown): Range {
    const { writer, prefixes } = this;
    const isWhole = isWholeElement(root, value);
    if (isWhole) {
      if (SCHEMA_HINTS.some((hint) => this.options[hint] !== undefined)) {
        throw new TypeError("A root of anyType is written as it is: set its hints with edit");
      }
      prefixes.defaultNamespace = "";
    }
    this.element(root, value);
    let range = writer.take("document", ORIGIN, undefined);
    const { bindings, guess } = prefixes;
    const isRight =
      bindings.length === guess.length && bindings.every((binding, at) => binding === guess[at]);
    if (!isWhole && !isRight) {
      // Copying shares whole fragments, so it costs little.
      this.copyElement(range, bindings);
      if (bindings.length <= FEW_BINDINGS) lastBindings.set(root, bindings);
      range = writer.take("document", ORIGIN, undefined);
    }
    writer.dispose();
    return range;
  }

  private element(part: Part, value: unknown): void {
    const { writer, prefixes } = this;
    const { shape } = part;
    if (part.traits?.abstract === true) {
      refuse(
        "invalid-value",
        "The element is abstract, so only another can be written in its place",
      );
    }
    if (isWholeElement(part, value)) {
      this.buffer(part, value);
      return;
    }
    const outerDefault = prefixes.defaultNamespace;
    const undeclares = outerDefault !== "" && part.name.namespaceURI === "";
    if (undeclares) prefixes.defaultNamespace = "";
    writer.startElement(prefixes.nameOf(part));
    if (writer.depth === 1) for (const hint of SCHEMA_HINTS) this.hint(hint, this.options[hint]);
    if (shape.is === "any" || (value === null && part.nil !== Nil.Never)) {
      this.nil(shape, undeclares);
    } else if (shape.is === "simple") {
      this.text(this.content(part, value), undeclares);
    } else if (shape.is === "array") {
      this.endStartTag(undeclares);
      this.enter();
      this.occurrences(shape.item, value === undefined ? NOTHING : value);
      this.depth--;
    } else {
      this.object(part, shape, asObject(value), undeclares);
    }
    writer.endElement();
    if (undeclares) prefixes.defaultNamespace = outerDefault;
  }

  private enter(): void {
    if (++this.depth > DEEPEST) {
      refuse(
        "limit-exceeded",
        `A binding writes no more than ${DEEPEST} levels. Does the value hold itself?`,
      );
    }
  }

  private endStartTag(undeclares: boolean): void {
    if (undeclares) this.writer.declare([internBinding("", "")]);
    else if (this.writer.depth === 1) this.writer.declare(this.prefixes.guess);
  }

  private text(text: string | StoredValue, undeclares: boolean): void {
    this.endStartTag(undeclares);
    if (typeof text !== "string") this.writer.object(Op.Typed, text);
    else this.writer.wholeText(text);
  }

  private nil(shape: Shape, undeclares: boolean): void {
    const type = shape.is === "subtypes" ? shape.base : shape;
    if (type.is === "complex" && type.isAbstract) {
      misfit("an object with a $type, since even a nil element cannot have an abstract type", null);
    }
    const required =
      type.is === "complex" ? type.layout.attributes.find(({ min }) => min > 0) : undefined;
    if (required !== undefined) {
      misfit(`an object, since even a nil element needs ${quote(required.key)}`, null);
    }
    this.instanceAttribute("nil", "true");
    this.endStartTag(undeclares);
  }

  private object(
    part: Part,
    shape: Shape & { is: "complex" | "subtypes" },
    object: Data,
    undeclares: boolean,
  ): void {
    const { path } = this;
    const type = shape.is === "complex" ? shape : this.typeOf(shape, object);
    if (type.isAbstract) misfit("a $type that is not abstract", object.$type);
    const { layout } = type;
    const { attributes, otherAttributes, content, children } = layout;
    const values = new Array<unknown>(layout.parts.length);
    let isNil = false;
    let next = 0;
    for (const key in object) {
      // Keys mostly come in the order of the fields.
      const slot =
        next < values.length && layout.parts[next].key === key ? next : layout.slots.get(key);
      if (slot !== undefined) {
        values[slot] = object[key];
        next = slot + 1;
      } else if (object[key] !== undefined) {
        isNil = this.extra(part, type, key, object[key]) || isNil;
      }
    }
    let slot = 0;
    for (const attribute of attributes) {
      const value = values[slot++];
      if (value === undefined && attribute.min === 0) continue;
      if (attribute.fallback !== undefined && Defaulted.isStill(object, attribute, value)) continue;
      path.push(attribute.key);
      this.attribute(this.prefixes.nameOf(attribute), this.simple(attribute, value));
      path.pop();
    }
    if (otherAttributes !== undefined) {
      this.otherAttributes(layout, otherAttributes, values[slot++]);
    }
    if (isNil) {
      const full = layout.parts.find((_, at) => at >= slot && values[at] !== undefined);
      if (full !== undefined) {
        refuse("invalid-value", `A nil element cannot have ${quote(full.key)}`);
      }
      this.endStartTag(undeclares);
      return;
    }
    if (content?.is === Is.Text) {
      path.push(content.key);
      this.text(this.content(content, values[slot], part.traits?.defaultText), undeclares);
      path.pop();
      return;
    }
    if (type.together !== undefined) this.checkTogether(type.together, layout, values, slot);
    this.endStartTag(undeclares);
    this.fields(content === undefined ? children : [content], values, slot);
  }

  private checkTogether(
    keys: readonly string[],
    { parts, slots }: Layout,
    values: readonly unknown[],
    firstSlot: number,
  ): void {
    const given = parts.find((_, slot) => slot >= firstSlot && values[slot] !== undefined);
    const missing = keys.find((key) => values[slots.get(key) ?? -1] === undefined);
    if (given === undefined || missing === undefined) return;
    this.path.push(missing);
    misfit(`a value, since ${quote(given.key)} has one`, undefined);
  }

  private typeOf(shape: Shape & { is: "subtypes" }, { $type }: Data): ComplexShape {
    if ($type === undefined) return shape.base;
    const type = shape.byTag.get($type as string) ?? typesByTag(shape).get($type as string);
    return type ?? misfit(`a $type of ${listed(shape.byTag.keys())}`, $type);
  }

  /** Writes a key that stands for an `xsi:` attribute. Returns whether it makes the element nil. */
  private extra(part: Part, type: ComplexShape, key: string, value: unknown): boolean {
    const { name, layout } = type;
    const hint = key.slice(1);
    const isNil = key === "$nil" && value === true && part.nil === Nil.WithAttributes;
    this.path.push(key);
    if (isNil) {
      this.instanceAttribute("nil", "true");
    } else if (key === "$type" && (part.shape.is === "subtypes" || value === name?.localName)) {
      this.instanceAttribute("type", this.encoded(xs.QName, name));
    } else if (key.startsWith("$") && isSchemaHint(hint)) {
      if (this.writer.depth > 1 || this.options[hint] === undefined) this.hint(hint, value);
    } else {
      refuseKey(layout);
    }
    this.path.pop();
    return isNil;
  }

  private fields(parts: readonly Part[], values: readonly unknown[], firstSlot: number): void {
    this.enter();
    for (let at = 0; at < parts.length; at++) {
      const part = parts[at];
      const given = values[firstSlot + at];
      const value = given === undefined && part.is === Is.Mixed ? NOTHING : given;
      const isAbsent =
        value === undefined || (part.isMany && Array.isArray(value) && value.length === 0);
      if (isAbsent && part.min === 0) continue;
      this.path.push(part.key);
      this.occurrences(part, value);
      this.path.pop();
    }
    this.depth--;
  }

  private occurrences(part: Part, value: unknown): void {
    if (!part.isMany && part.is !== Is.Mixed) {
      this.once(part, value);
      return;
    }
    if (!Array.isArray(value)) misfit("an array", value);
    const { min, max } = part;
    if (part.isMany && (value.length < min || value.length > max)) {
      const bound = value.length < min ? `at least ${min}` : `at most ${max}`;
      refuse("invalid-value", `Expected ${bound} in the array, but found ${value.length}`);
    }
    for (let index = 0; index < value.length; index++) {
      this.path.push(index);
      this.once(part, value[index]);
      this.path.pop();
    }
  }

  private once(part: Part, value: unknown): void {
    const { group, is } = part;
    if (group === undefined) {
      this.element(part, value);
      return;
    }
    const object = asObject(value);
    if (is === Is.Sequence) {
      const values = new Array<unknown>(group.parts.length);
      for (const [key, member] of Object.entries(object)) {
        this.path.push(key);
        if (member !== undefined) values[group.slots.get(key) ?? refuseKey(group)] = member;
        this.path.pop();
      }
      this.fields(group.children, values, 0);
      return;
    }
    const slot = group.slots.get(object.type as string);
    const isText = is === Is.Mixed && object.type === TEXT_TAG;
    if (slot === undefined && !isText) {
      misfit(`a type of ${listed(group.slots.keys())}`, object.type);
    }
    this.path.push("value");
    this.enter();
    if (slot === undefined) this.writer.text(this.encoded(xs.string, object.value) as string);
    else if (is === Is.Mixed) this.once(group.parts[slot], object.value);
    else if (object.value !== undefined || group.parts[slot].min > 0) {
      this.occurrences(group.parts[slot], object.value);
    }
    this.depth--;
    this.path.pop();
  }

  private otherAttributes(layout: Layout, { key, wildcard }: Part, others: unknown): void {
    if (others === undefined) return;
    this.path.push(key);
    for (const [expanded, value] of Object.entries(asObject(others))) {
      const { namespaceURI = "", prefix = "", localName } = readName(expanded);
      // A prefix would mean nothing here, and is refused with the name.
      const name = { namespaceURI, localName: qualify(prefix, localName) };
      const isTaken =
        expanded === "xmlns" ||
        isInstanceAttribute(name) ||
        layout.attributeFor(name) !== undefined;
      const isName = isNcName(name.localName) && expandedName(name) === expanded;
      if (!isName || isTaken) {
        misfit("local or {uri}local, of an attribute that has no field", expanded);
      }
      if (!allows(wildcard, name.namespaceURI)) misfit(describeWildcard(wildcard), expanded);
      this.path.push(expanded);
      this.attribute(
        this.prefixes.attributeName(name.namespaceURI, name.localName),
        this.encoded(xs.string, value),
      );
      this.path.pop();
    }
    this.path.pop();
  }

  private hint(name: SchemaHint, value: unknown): void {
    if (value !== undefined) this.instanceAttribute(name, this.encoded(xs.string, value));
  }

  private instanceAttribute(localName: string, value: string | StoredValue): void {
    this.attribute(this.prefixes.attributeName(INSTANCE_NAMESPACE, localName), value);
  }

  private attribute(name: Name, value: string | StoredValue): void {
    const { writer } = this;
    const { values } = writer;
    writer.attribute(
      name,
      typeof value === "string" ? values.addString(value, false) : values.addObject(value),
      0,
    );
  }

  private content(part: Part, value: unknown, defaultText: string = ""): string | StoredValue {
    const { fallback } = part;
    const text = this.simple(part, value);
    if (
      text === "" &&
      (defaultText !== "" || (fallback !== undefined && part.simpleType.encode(fallback) !== ""))
    ) {
      refuse(
        "invalid-value",
        "An empty value cannot be written, since it would be read as the default",
      );
    }
    return text;
  }

  private simple({ shape }: Part, value: unknown): string | StoredValue {
    const { type, isStrict } = shape as SimpleShape;
    const text = this.encoded(type, value);
    if (isStrict !== undefined && typeof text === "string" && !isStrict(text)) {
      misfit(`a valid ${type.name}, as XML Schema 1.0 has it`, text);
    }
    return text;
  }

  private encoded(type: SimpleType<unknown>, value: unknown): string | StoredValue {
    const encoded =
      value === undefined || value === null ? undefined : type.encode(value, this.prefixes);
    if (encoded === undefined) misfit(`a valid ${type.name}`, value);
    if (typeof encoded !== "string") return checkedTypedValue(encoded, false);
    checkCharacters(encoded, false);
    return encoded;
  }

  /** Writes the element that a wildcard or `anyType` holds. */
  private buffer(part: Part, value: unknown): void {
    const source = isBuffer(value) ? rangeOf(value) : undefined;
    if (source === undefined || (source.kind === "forest" && !fitsDocument(source))) {
      misfit("an XmlBuffer of one element", value);
    }
    let range = source.kind === "element" ? source : rootOf(source);
    if (isXml11(range.store.info)) {
      this.prefixes.repetition.allow(Scope.inForce(range.scope), range);
      const assembler = new Assembler(ORIGIN);
      assembler.append(range);
      range = assembler.finish();
    }
    const { name, bindings } = Cursor.on(range.store, range.start);
    if (!part.beginsWith(name.qname)) misfit(part.beginnings()[0], expandedName(name.qname));
    this.copyElement(range, standingAlone(this.prefixes.lackedBy(range), bindings));
  }

  private copyElement(range: Range, declarations: Bindings): void {
    const { writer } = this;
    const cursor = Cursor.on(range.store, range.start);
    const content = contentOf(range);
    copyStartTag(writer, cursor, declarations);
    copyEvents(writer, range.store, content.start, content.end);
    writer.endElement();
  }
}

/** Whether the value is the element itself, as a buffer. */
function isWholeElement(part: Part, value: unknown): boolean {
  return part.shape.is === "any" && (value !== null || part.nil === Nil.Never);
}
