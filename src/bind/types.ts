import type { XmlBuffer } from "../buffer/xml-buffer.js";
import type { QName } from "../infoset/names.js";
import type { NamespaceMap } from "../infoset/namespaces.js";
import type { SimpleType } from "../xs/simple-type.js";

/** A name: `local` in no namespace, `{uri}local`, or what a `namespace` function gives. */
export type NameInput = string | QName;

/** One field of an object, whose value is a `T`. */
export interface Field<T> {
  /** Only for the compiler, which infers the value's type from it. */
  readonly "~field"?: { readonly value: T };
}

/** What an element can hold besides a simple type: its value is a `T`. */
export interface Content<T> {
  /** Only for the compiler, which infers the value's type from it. */
  readonly "~content": { readonly value: T } | undefined;
}

/** A type whose value is an object. */
export interface ComplexType<T> extends Content<T> {
  /** Only for the compiler, which tells it from other content by this. */
  readonly "~complex": true | undefined;
}

/**
 * Names and declarations in one namespace. The declarations are not worked out, or checked, until
 * they are used, so a module can hold thousands.
 */
export interface Namespace {
  /** The name with this local part. */
  (localName: string): QName;
  /** As `element`, with a name in this namespace. */
  element<Type extends SimpleType<unknown> | Content<unknown> | Fields>(
    localName: string,
    type: Type,
  ): Binding<Infer<Type>>;
  /** A subtype of `base` that adds nothing but its name. */
  subtype<T>(localName: string, base: ComplexType<T>): ComplexType<T>;
}

/** The fields of an object, in the order that their elements have in a document. */
export type Fields = Readonly<Record<string, Field<unknown>>>;

/** The type of the value of a binding, a field, a type or a set of fields. */
export type Infer<Declared> =
  Declared extends Content<infer T>
    ? T
    : Declared extends SimpleType<infer T>
      ? T
      : "~field" extends keyof Declared
        ? Declared extends Field<infer T>
          ? T
          : never
        : ObjectOf<{ [Key in keyof Declared]: Declared[Key] extends Field<infer T> ? T : never }>;

/** A field that may be undefined may also be left out. */
type ObjectOf<Values> = Flat<
  {
    -readonly [Key in keyof Values as undefined extends Values[Key] ? never : Key]: Values[Key];
  } & {
    -readonly [Key in keyof Values as undefined extends Values[Key] ? Key : never]?: Values[Key];
  }
>;
type Flat<T> = { [Key in keyof T]: T[Key] } & {};

/** One of some alternatives, with its key as `type`. */
export type Tagged<Alternatives> = {
  [Key in keyof Alternatives]: { type: Key; value: Infer<Alternatives[Key]> };
}[keyof Alternatives];

/** An object of one of some types, with that type's key as `$type`. */
export type Subtyped<Types> = {
  [Key in keyof Types]: Infer<Types[Key]> & { $type: Key };
}[keyof Types];

/** An element that is nil, and has attributes. */
export type NilWithAttributes<T> = Partial<T> & { $nil: true };

/** The text of an `xs:dateTime`. `encode` takes a `Date` in its place. */
export type DateTimeText = string & {
  /** Only for the compiler, which tells it from other text by this. */
  readonly "~date"?: true;
};

/** A value from which arrays with nothing in them may be left out. */
export type Sparse<T> = T extends Date
  ? Date
  : T extends string
    ? "~date" extends keyof T
      ? T | Date
      : T
    : T extends XmlBuffer | ArrayBufferView
      ? T
      : T extends readonly (infer Item)[]
        ? readonly Sparse<Item>[]
        : T extends object
          ? { [Key in keyof T as T[Key] extends unknown[] ? never : Key]: Sparse<T[Key]> } & {
              [Key in keyof T as T[Key] extends unknown[] ? Key : never]?: Sparse<T[Key]>;
            }
          : T;

/** A field that is made of elements. */
export interface Particle<T> extends Field<T> {
  /** It may be absent, and is then undefined. */
  optional(): Field<T | undefined>;
  /** It repeats, by default any number of times, and is always an array. */
  many(min?: number, max?: number): Field<T[]>;
}

/** A field that is an attribute. */
export interface AttributeField<T> extends Field<T> {
  /** It may be absent, and is then undefined. */
  optional(): Field<T | undefined>;
  /** It may be absent, and then has this value. That is not written back, unless it was changed. */
  default(value: T): Field<T>;
}

/** Settings for `decode`. */
export interface DecodeOptions {
  /** What to do with elements, attributes and text that no field takes. By default, refuse. */
  readonly unknown?: "refuse" | "skip" | undefined;
}

/** Settings for `encode`. */
export interface EncodeOptions {
  /** The prefixes to write, where their namespaces are used. `""` is the default namespace. */
  readonly namespaces?: NamespaceMap | undefined;
  /** Declares all of `namespaces`, used or not, for the sake of prefixes inside text. */
  readonly declareAll?: boolean | undefined;
  /** The root's `xsi:schemaLocation`, in place of any that the value has. */
  readonly schemaLocation?: string | undefined;
  /** The same for `xsi:noNamespaceSchemaLocation`. */
  readonly noNamespaceSchemaLocation?: string | undefined;
}

/** What else a schema can say of an element. */
export interface ElementTraits {
  /** Only other elements can stand in its place, so it is never written. */
  readonly abstract?: boolean | undefined;
  /** For a simple type: what `xsi:type` may name, besides the built-in types that derive from it. */
  readonly types?: (() => readonly NameInput[]) | undefined;
  /** For a type with `text()` and its subtypes: what an empty element is read as holding. */
  readonly defaultText?: string | undefined;
}

/** An element and its value, both ways. It is also a field, for the element around it. */
export interface Binding<T> extends Particle<T> {
  /** The element's name. */
  readonly name: QName;
  /** Reads a document, a mark or a forest of one element. The value is the caller's own. */
  decode(buffer: XmlBuffer, options?: DecodeOptions): T;
  /** Makes a document. A value that does not fit is an `XmlError` that gives its path. */
  encode(value: T | Sparse<T>, options?: EncodeOptions): XmlBuffer;
  /** `xsi:nil` is allowed, and is null. */
  nillable(): Binding<T | null>;
  /** The same, and a nil element that has attributes is an object of them, with `$nil`. */
  nillable(keep: "with attributes"): Binding<T | null | NilWithAttributes<T>>;
  /** An element that is there but empty has this value, as in XML Schema. */
  default(value: T): Binding<T>;
  /** The same element, with these traits. */
  with(traits: ElementTraits): Binding<T>;
  /** Standard Schema, version 1. It decodes a buffer, and checks any other value as `encode` would. */
  readonly "~standard": StandardSchema<T>;
}

/** What standardschema.dev asks of a schema. */
export interface StandardSchema<T> {
  /** Of the standard. */
  readonly version: 1;
  /** This package's name. */
  readonly vendor: string;
  /** Gives the value, or what is wrong with it. */
  readonly validate: (value: unknown) =>
    | { readonly value: T; readonly issues?: undefined }
    | {
        /** What is wrong with the value. */
        readonly issues: readonly {
          /** The fault, for people. */
          readonly message: string;
          /** The keys that lead to the fault. */
          readonly path?: readonly PropertyKey[];
        }[];
      };
  /** Only for the compiler. */
  readonly types?: { readonly input: T | XmlBuffer; readonly output: T } | undefined;
}
