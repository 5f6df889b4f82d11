/** The words in which bindings are declared. */
import { quote } from "../base/errors.js";
import type { XmlBuffer } from "../buffer/xml-buffer.js";
import { expandedName } from "../infoset/names.js";
import type { SimpleType } from "../xs/simple-type.js";
import type { Wildcard } from "../xs/wildcard.js";
import {
  checkedDefault,
  DeclaredAttribute,
  DeclaredElement,
  DeclaredField,
  DeclaredParticle,
  DeclaredType,
  partsIn,
  simpleShape,
} from "./fields.js";
import { ANY_SHAPE, ComplexShape, Is, Layout, Part } from "./model.js";
import { nameFrom, namesIn } from "./names.js";
import type {
  AttributeField,
  Binding,
  ComplexType,
  Content,
  Field,
  Fields,
  Infer,
  NameInput,
  Namespace,
  Particle,
  Subtyped,
  Tagged,
} from "./types.js";

/** The names of one namespace. `prefix` is written for it unless `encode` is told otherwise. */
export function namespace(uri: string, prefix: string = ""): Namespace {
  const nameOf = namesIn(uri, prefix);
  const declarations: Pick<Namespace, keyof Namespace> = {
    element: (localName, type) =>
      new DeclaredElement<Infer<typeof type>>(() => elementPart(nameOf(localName), type)),
    subtype: (localName, base) =>
      new DeclaredType(() => new ComplexShape(undefined, nameOf(localName), complexShape(base))),
  };
  return Object.assign(nameOf, declarations);
}

/** An element that holds a simple type, a declared type, or an object of fields. */
export function element<Type extends SimpleType<unknown> | Content<unknown> | Fields>(
  name: NameInput,
  type: Type,
): Binding<Infer<Type>> {
  return new DeclaredElement<Infer<Type>>(elementPart(name, type));
}

function elementPart(name: NameInput, type: object): Part {
  if (Object(type) !== type) {
    throw new TypeError(
      "An element needs a type. One that refers to itself takes complexType(() => …)",
    );
  }
  return new Part({ is: Is.Element, name: nameFrom(name), shape: DeclaredType.shapeOf(type) });
}

/** An attribute, which is required unless it is made optional or given a default. */
export function attribute<T>(name: NameInput, type: SimpleType<T>): AttributeField<T> {
  const part = new Part({ is: Is.Attribute, name: nameFrom(name), shape: simpleShape(type) });
  if (expandedName(part.name) === "xmlns") throw new TypeError("xmlns is not an attribute");
  return new DeclaredAttribute(part);
}

/** The text of an element that also has attributes. An empty element has the value `fallback`. */
export function text<T>(type: SimpleType<T>, fallback?: T): Field<T> {
  const shape = simpleShape(type);
  if (fallback !== undefined) checkedDefault(type, fallback);
  return new DeclaredField(new Part({ is: Is.Text, shape, fallback })) as Field<T>;
}

/** Any element, kept as a mark. It keeps its source alive, until `detach`. */
export function anyElement(wildcard: Wildcard = {}): Particle<XmlBuffer> {
  return new DeclaredParticle(new Part({ is: Is.Wildcard, wildcard }));
}

/** The attributes that no other field takes, by `local` or `{uri}local`. Undefined if there are none. */
export function otherAttributes(
  wildcard: Wildcard = {},
): Field<Record<string, string> | undefined> {
  return new DeclaredField(
    new Part({ is: Is.OtherAttributes, min: 0, wildcard }),
  ) as Field<undefined>;
}

function groupOf(is: Is, members: Fields): Part {
  const group = new Layout(partsIn(members));
  if (group.children.length < group.parts.length) {
    throw new TypeError("A sequence, a choice or mixed content is made of elements alone");
  }
  if (is === Is.Mixed && group.children.some((part) => part.group !== undefined || part.isMany)) {
    throw new TypeError(
      "Mixed content lists single elements, each of which may come any number of times",
    );
  }
  return new Part({ is, group });
}

/** Elements that are optional or repeat together, as an object. */
export function sequence<Members extends Fields>(members: Members): Particle<Infer<Members>> {
  return new DeclaredParticle(groupOf(Is.Sequence, members));
}

/** One of some alternatives, as `{ type, value }`. It also serves for a substitution group. */
export function choice<Alternatives extends Fields>(
  alternatives: Alternatives,
): Particle<Tagged<Alternatives>> {
  return new DeclaredParticle(groupOf(Is.Choice, alternatives));
}

/** Text and these elements in any order and number, as one array. Text has the type `#text`. */
export function mixed<Alternatives extends Fields>(
  alternatives: Alternatives,
): Field<(Tagged<Alternatives> | { type: "#text"; value: string })[]> {
  return new DeclaredField(groupOf(Is.Mixed, alternatives)) as Field<never>;
}

/** Settings for `complexType`. */
export interface TypeOptions<Base> {
  /** The name that `xsi:type` and `toSchema` know it by. */
  readonly name?: NameInput | undefined;
  /** The type that it extends, whose fields come first. */
  readonly base?: ComplexType<Base> | undefined;
  /** Only its subtypes can stand in a document. */
  readonly abstract?: boolean | undefined;
  /** Its elements are read in any order, as with `xs:all`. */
  readonly anyOrder?: boolean | undefined;
  /** The keys of optional fields that must all be written if any element is. */
  readonly together?: readonly string[] | undefined;
}

/** Settings for a `complexType` that takes its fields from another, as a restriction does. */
export interface LikeOptions<Like, Without> extends Omit<TypeOptions<unknown>, "base"> {
  /** The type whose fields it has. One of its own takes the place of one with the same key. */
  readonly like: ComplexType<Like>;
  /** The keys of those that it lacks. */
  readonly without?: readonly Without[] | undefined;
}

function complexShape(type: object): ComplexShape {
  const shape = DeclaredType.shapeOf(type);
  if (shape.is !== "complex") throw new TypeError("Expected the result of complexType");
  return shape;
}

/** A type that has the fields of another, but for these. */
export function complexType<Own extends Fields, Like, Without extends keyof Like = never>(
  fields: Own | (() => Own),
  options: LikeOptions<Like, Without>,
): ComplexType<Omit<Like, Without | keyof Own> & Infer<Own>>;
/** A type to name, share or extend. Fields given by a function can refer to the type itself. */
export function complexType<Own extends Fields, Base = unknown>(
  fields: Own | (() => Own),
  options?: TypeOptions<Base>,
): ComplexType<Base & Infer<Own>>;
export function complexType(
  fields: Fields | (() => Fields),
  options: TypeOptions<unknown> & Partial<LikeOptions<unknown, PropertyKey>> = {},
): ComplexType<unknown> {
  const name = options.name === undefined ? undefined : nameFrom(options.name);
  const base = options.base && complexShape(options.base);
  const like = options.like && complexShape(options.like);
  function declare(): Part[] {
    const own = partsIn(typeof fields === "function" ? fields() : fields);
    const kept = like?.layout.parts.filter(({ key }) => options.without?.includes(key) !== true);
    return kept === undefined
      ? own
      : [...new Map([...kept, ...own].map((part) => [part.key, part])).values()];
  }
  return new DeclaredType(new ComplexShape(declare, name, base, options));
}

/** `base`, or the one of these named types that `xsi:type` says, whose key is then the value's `$type`. */
export function subtypes<Base, Types extends Readonly<Record<string, ComplexType<unknown>>>>(
  base: ComplexType<Base>,
  types: Types,
): Content<(Base & { $type?: undefined }) | Subtyped<Types>> {
  const byTag = new Map(Object.entries(types).map(([tag, type]) => [tag, complexShape(type)]));
  for (const [tag, { name }] of byTag) {
    if (name === undefined) throw new TypeError(`The subtype ${quote(tag)} needs a name`);
  }
  return new DeclaredType({ is: "subtypes", base: complexShape(base), byTag });
}

/** The type of a wrapper element, whose value is the array of what it holds. */
export function arrayOf<T>(item: Particle<T>): Content<T[]> {
  const part = DeclaredField.partOf(item.many());
  return new DeclaredType({ is: "array", item: part, layout: new Layout([part]) });
}

/** The type of an element that may hold anything. Its value is the element itself, as a mark. */
export const anyType: Content<XmlBuffer> = /* @__PURE__ */ new DeclaredType(ANY_SHAPE);
