/** The objects that stand for declared fields and types. */
import { quote, XmlError } from "../base/errors.js";
import { bufferOf, isBuffer, rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import type { QName } from "../infoset/names.js";
import { type SimpleType, strictTests, takesRawText } from "../xs/simple-type.js";
import { decodeRoot } from "./decoder.js";
import { encodeRoot, type Step } from "./encoder.js";
import { ComplexShape, Is, Nil, Part, type Shape } from "./model.js";
import type {
  AttributeField,
  Binding,
  ComplexType,
  DecodeOptions,
  ElementTraits,
  EncodeOptions,
  Field,
  Fields,
  Particle,
  Sparse,
  StandardSchema,
} from "./types.js";

/** A value, or how to make it on first use. */
type Deferred<T> = T | (() => T);

/** A field with nothing more to say of it. */
export class DeclaredField {
  #part: Deferred<Part>;

  constructor(part: Deferred<Part>) {
    this.#part = part;
  }

  static partOf(field: unknown, key: string = ""): Part {
    if (!(field instanceof DeclaredField)) {
      throw new TypeError(`${quote(key)} must be a field, such as element(…) or attribute(…)`);
    }
    if (typeof field.#part === "function") field.#part = field.#part();
    return key === "" ? field.#part : new Part(field.#part, { key });
  }
}

export function partsIn(fields: Fields): Part[] {
  return Object.entries(fields).map(([key, field]) => DeclaredField.partOf(field, key));
}

function changed(field: DeclaredField, changes: Partial<Part>): Part {
  return new Part(DeclaredField.partOf(field), changes);
}

function withDefault(field: DeclaredField, value: unknown, min: number): Part {
  const { shape } = DeclaredField.partOf(field);
  const text = shape.is === "complex" ? shape.layout.content : undefined;
  if (shape.is !== "simple") {
    throw new TypeError(
      `Only a simple type has a default${text?.is === Is.Text ? ": give it to text()" : ""}`,
    );
  }
  return changed(field, { fallback: checkedDefault(shape.type, value), min });
}

export function checkedDefault(type: SimpleType<unknown>, value: unknown): unknown {
  if (type.encode(value) === undefined) {
    throw new TypeError(`The default must be a valid ${type.name}`);
  }
  return value;
}

export class DeclaredAttribute<T> extends DeclaredField implements AttributeField<T> {
  declare readonly "~field"?: { readonly value: T };

  optional(): Field<T | undefined> {
    return new DeclaredField(changed(this, { min: 0 })) as Field<T>;
  }

  default(value: T): Field<T> {
    return new DeclaredField(withDefault(this, value, 0)) as Field<T>;
  }
}

export class DeclaredParticle<T> extends DeclaredField implements Particle<T> {
  declare readonly "~field"?: { readonly value: T };

  optional(): Field<T | undefined> {
    return new DeclaredField(changed(this, { min: 0 })) as Field<T>;
  }

  many(min: number = 0, max: number = Infinity): Field<T[]> {
    if (!Number.isInteger(min) || min < 0 || !(max >= Math.max(min, 1))) {
      throw new RangeError("many takes the fewest and the most times, in that order");
    }
    return new DeclaredField(changed(this, { min, max, isMany: true })) as Field<T[]>;
  }
}

export class DeclaredElement<T> extends DeclaredParticle<T> implements Binding<T> {
  get name(): QName {
    return DeclaredField.partOf(this).name;
  }

  get "~standard"(): StandardSchema<T> {
    return { version: 1, vendor: "xml-stream-buffer", validate: (value) => this.validate(value) };
  }

  decode(buffer: XmlBuffer, options: DecodeOptions = {}): T {
    return decodeRoot(DeclaredField.partOf(this), rangeOf(buffer), options) as T;
  }

  encode(value: T | Sparse<T>, options: EncodeOptions = {}): XmlBuffer {
    return bufferOf(encodeRoot(DeclaredField.partOf(this), value, options, []));
  }

  nillable(keep?: "with attributes"): Binding<T | null> {
    return new DeclaredElement(
      changed(this, { nil: keep === undefined ? Nil.Bare : Nil.WithAttributes }),
    );
  }

  default(value: T): Binding<T> {
    return new DeclaredElement(withDefault(this, value, 1));
  }

  with(traits: ElementTraits): Binding<T> {
    return new DeclaredElement(() =>
      changed(this, { traits: { ...DeclaredField.partOf(this).traits, ...traits } }),
    );
  }

  private validate(value: unknown): ReturnType<StandardSchema<T>["validate"]> {
    const path: Step[] = [];
    try {
      if (isBuffer(value)) return { value: this.decode(value) };
      // Read back, the value has its defaults, as the output's type says.
      return {
        value: this.decode(bufferOf(encodeRoot(DeclaredField.partOf(this), value, {}, path))),
      };
    } catch (error) {
      if (error instanceof XmlError) return { issues: [{ message: error.reason, path }] };
      throw error;
    }
  }
}

export class DeclaredType<T> implements ComplexType<T> {
  declare readonly "~content": { readonly value: T } | undefined;
  declare readonly "~complex": true | undefined;
  #shape: Deferred<Shape>;

  constructor(shape: Deferred<Shape>) {
    this.#shape = shape;
  }

  static shapeOf(type: object): Shape {
    if (#shape in type) {
      return typeof type.#shape === "function" ? (type.#shape = type.#shape()) : type.#shape;
    }
    if (type instanceof DeclaredField) {
      throw new TypeError("An element holds a type, or an object of fields: put this field in one");
    }
    if ("decode" in type && typeof type.decode === "function") {
      return simpleShape(type as SimpleType<unknown>);
    }
    const parts = partsIn(type as Fields);
    return new ComplexShape(() => parts);
  }
}

export function simpleShape(type: Partial<SimpleType<unknown>> | undefined): Shape {
  if (typeof type?.decode !== "function" || typeof type.encode !== "function") {
    throw new TypeError("Expected a simple type that decodes and encodes, such as xs.string");
  }
  return {
    is: "simple",
    type: type as SimpleType<unknown>,
    takesRawText: takesRawText.has(type),
    isStrict: strictTests.get(type),
  };
}
