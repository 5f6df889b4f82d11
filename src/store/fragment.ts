import type { Location } from "../infoset/handler.js";
import type { Doctype, EntityReference } from "../infoset/items.js";
import { lexicalForm } from "../infoset/lexical.js";
import type { Binding, Name } from "../infoset/names.js";
import type { StoredValue } from "../infoset/typed-value.js";
import { Op, Ref, Value } from "./layout.js";
import { bindingsAt, kindOf, opOf, type Words } from "./records.js";

export type StoredObject = string | StoredValue | EntityReference | Doctype;

export function isTypedValue(object: StoredObject): object is StoredValue {
  return typeof object !== "string" && "type" in object;
}

export function isDoctype(object: StoredObject): object is Doctype {
  return typeof object !== "string" && "notations" in object;
}

export function isReference(object: StoredObject): object is EntityReference {
  return typeof object !== "string" && !isTypedValue(object) && !isDoctype(object);
}

export interface Structure {
  readonly words: Words;
  /** Where the records end and the spans start. */
  readonly length: number;
  readonly repeatCount: number;
  readonly names: readonly Name[];
  /** Triples of offset, line and column, in order of offset. */
  readonly locations: Int32Array | undefined;
}

export interface Contents {
  readonly narrow: string;
  readonly wide: string;
  readonly objects: readonly StoredObject[];
}

/** Contents that are still bytes in a shared snapshot. */
type DeferredContents = () => Contents;

export const NOTHING: readonly never[] = [];

export const enum Located {
  Offset,
  Line,
  Column,
  Size,
}

/** A run of whole events with everything they refer to: a slice of each of the four arrays. */
export class Fragment {
  readonly words: Words;
  readonly length: number;
  readonly repeatCount: number;
  readonly names: readonly Name[];
  readonly locations: Int32Array | undefined;
  /** The memory it keeps alive once its contents are decoded. */
  readonly byteSize: number;
  private narrow: string = "";
  private wide: string = "";
  private objects: readonly StoredObject[] = NOTHING;
  private repeats: readonly string[] = NOTHING;
  private deferred: DeferredContents | undefined = undefined;

  constructor(structure: Structure, contents: Contents | DeferredContents, contentBytes: number) {
    this.words = structure.words;
    this.length = structure.length;
    this.repeatCount = structure.repeatCount;
    this.names = structure.names;
    this.locations = structure.locations;
    this.byteSize = structureBytes(structure) + contentBytes;
    if (typeof contents === "function") this.deferred = contents;
    else this.install(contents);
  }

  /** A value as text. */
  value(ref: number): string {
    if (this.deferred !== undefined) this.install(this.deferred());
    const index = ref >> Ref.KindBits;
    const kind: Value = ref & Ref.KindMask;
    if (kind === Value.Repeat) return this.repeats[index];
    if (kind === Value.Object) return this.objectText(index);
    const span = this.length + 2 * index;
    const text = kind === Value.Narrow ? this.narrow : this.wide;
    return text.substring(this.words[span], this.words[span + 1]);
  }

  /** Whether a value is this text. It makes no string to find out. */
  valueIs(ref: number, text: string): boolean {
    const kind = kindOf(ref);
    if (kind === Value.Repeat || kind === Value.Object || this.deferred !== undefined) {
      return this.value(ref) === text;
    }
    const span = this.length + 2 * (ref >> Ref.KindBits);
    const start = this.words[span];
    const lane = kind === Value.Narrow ? this.narrow : this.wide;
    return this.words[span + 1] - start === text.length && lane.startsWith(text, start);
  }

  /** The stored object itself. Arrays in it must be copied before a user sees them. */
  object(ref: number): StoredObject {
    if (this.deferred !== undefined) this.install(this.deferred());
    return this.objects[ref >> Ref.KindBits];
  }

  /** The stored typed value itself, or undefined if the value is a string. */
  typed(ref: number): StoredValue | undefined {
    if (kindOf(ref) !== Value.Object) return undefined;
    const object = this.object(ref);
    return typeof object === "string" ? undefined : (object as StoredValue);
  }

  contents(): Contents {
    if (this.deferred !== undefined) this.install(this.deferred());
    return { narrow: this.narrow, wide: this.wide, objects: this.objects };
  }

  /** The declarations of the start or end record at `at`. */
  bindings(at: number): readonly Binding[] {
    return bindingsIn(this, at);
  }

  location(at: number): Location | undefined {
    const { locations } = this;
    if (locations === undefined) return undefined;
    for (let low = 0, high = locations.length / Located.Size; low < high;) {
      const middle = (low + high) >> 1;
      const entry = middle * Located.Size;
      if (locations[entry + Located.Offset] === at) {
        return { line: locations[entry + Located.Line], column: locations[entry + Located.Column] };
      }
      if (locations[entry + Located.Offset] < at) low = middle + 1;
      else high = middle;
    }
    return undefined;
  }

  private objectText(index: number): string {
    const object = this.objects[index];
    return typeof object === "string" ? object : lexicalForm(object as StoredValue);
  }

  private install({ narrow, wide, objects }: Contents): void {
    this.narrow = narrow;
    this.wide = wide;
    this.objects = objects;
    if (this.repeatCount > 0) this.repeats = this.readRepeats();
    // Last, so that a call which is cut short leaves all of this to the next.
    this.deferred = undefined;
  }

  private readRepeats(): string[] {
    const { words, length, repeatCount } = this;
    const repeats = new Array<string>(repeatCount);
    const first = words.length - repeatCount;
    for (let index = 0; index < repeatCount; index++) {
      const ref = words[first + index];
      const span = length + 2 * (ref >> Ref.KindBits);
      const text = kindOf(ref) === Value.Narrow ? this.narrow : this.wide;
      repeats[index] = text.substring(words[span], words[span + 1]);
    }
    return repeats;
  }
}

export function bindingsIn(
  { words, names }: Pick<Structure, "words" | "names">,
  at: number,
): readonly Binding[] {
  const op = opOf(words[at]);
  if (op !== Op.StartScope && op !== Op.EndScope) return NOTHING;
  const count = bindingsAt(words, at);
  const bindings: Binding[] = [];
  for (let index = 1; index <= words[count]; index++) bindings.push(names[words[count + index]]);
  return bindings;
}

/** What things cost on a 64-bit V8, in bytes, beyond their content. */
export const enum Overhead {
  Pointer = 8,
  String = 24,
  Array = 48,
  TypedArray = 190,
  Fragment = 112,
  /** With its array. */
  Scope = 130,
  /** A buffer, its range and its store. */
  Buffer = 220,
}

function structureBytes({ words, names, repeatCount, locations }: Structure): number {
  return (
    Overhead.Fragment +
    (Overhead.TypedArray + words.byteLength) +
    (Overhead.Array + names.length * Overhead.Pointer) +
    (repeatCount === 0 ? 0 : Overhead.Array + repeatCount * (Overhead.Pointer + Overhead.String)) +
    (locations === undefined ? 0 : Overhead.TypedArray + locations.byteLength)
  );
}

function stringBytes(text: string): number {
  return text === "" ? 0 : Overhead.String + text.length * (/[^\0-\xff]/.test(text) ? 2 : 1);
}

export function contentBytes({ narrow, wide, objects }: Contents): number {
  let bytes = narrow.length + 2 * wide.length + Overhead.String;
  for (const object of objects) bytes += Overhead.Pointer + objectBytes(object);
  return bytes;
}

function objectBytes(object: unknown): number {
  if (typeof object === "string") return stringBytes(object);
  if (typeof object !== "object" || object === null) return 0;
  if (ArrayBuffer.isView(object)) return Overhead.TypedArray + object.byteLength;

  let bytes: number = Overhead.String;
  for (const [key, part] of Object.entries(object)) {
    bytes += Overhead.Pointer + (key === "type" ? 0 : objectBytes(part));
  }
  return bytes;
}
