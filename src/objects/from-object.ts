import { isUnplaced, quote, refuse, shortened, XmlError } from "../base/errors.js";
import { Assembler } from "../buffer/assembler.js";
import { bufferOf, isBuffer, rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { checkedInfo } from "../infoset/items.js";
import type { NamespaceMap } from "../infoset/namespaces.js";
import { NOTHING } from "../store/fragment.js";
import { CONTENT_KEY, type KeyOptions, settleKeys } from "./shape.js";
import { attributeFor, type KeyedAttribute, Tags } from "./tags.js";

/** Settings for `fromObject`. */
export interface FromObjectOptions extends KeyOptions {
  /** Prefixes that the keys use, or `""` for the default namespace. They are declared at the top. */
  readonly namespaces?: NamespaceMap | undefined;
  /** `"1.1"` allows control characters and undeclaring a prefix. Default: no XML declaration. */
  readonly version?: "1.0" | "1.1" | undefined;
}

/**
 * The XML for a value of the shape that `toObject` gives: a document if it has one root, and
 * otherwise a forest. A string is always text. Numbers, bigints, booleans and buffers serve too.
 */
export function fromObject(value: object, options: FromObjectOptions = {}): XmlBuffer {
  if (!isRecord(value)) throw new TypeError("fromObject takes an object whose keys name elements");
  return new Spreader(options).spread(value);
}

type Data = Readonly<Record<string, unknown>>;

/** An object or an array that is being gone through. */
interface Frame {
  readonly source: object;
  /** For an array, the key that holds it. An object's keys and values are among the entries. */
  readonly key: string | undefined;
  /** Whether an end tag follows it. */
  readonly isElement: boolean;
  readonly first: number;
  readonly end: number;
  next: number;
}

/** Walks a value with a stack of its own, so that depth is no limit. */
class Spreader {
  private readonly assembler: Assembler;
  private readonly attributePrefix: string;
  private readonly attributesKey: string | undefined;
  private readonly textKey: string;
  private readonly tags: Tags;
  private readonly frames: Frame[] = [];
  /** The entries of the objects in `frames`, less their attributes. */
  private readonly keys: string[] = [];
  private readonly values: unknown[] = [];
  private count: number = 0;
  /** A key below the last frame, for the path of a fault. */
  private innerKey: string | undefined = undefined;

  constructor(options: FromObjectOptions) {
    const { attributePrefix, attributesKey, textKey } = settleKeys(options);
    const { namespaces, version } = options;
    if (attributePrefix === "" && attributesKey === undefined) {
      throw new RangeError(
        "attributePrefix cannot be empty, or attributes would be taken for elements",
      );
    }
    this.attributePrefix = attributePrefix;
    this.attributesKey = attributesKey;
    this.textKey = textKey;
    this.assembler = new Assembler({ info: checkedInfo({ version }), systemId: undefined });
    this.tags = new Tags(this.assembler, namespaces, attributePrefix);
  }

  spread(top: Data): XmlBuffer {
    const { frames } = this;
    try {
      this.group(top);
      while (frames.length > 0) this.resume(frames[frames.length - 1]);
    } catch (error) {
      if (!isUnplaced(error)) throw error;
      const path = this.path(this.innerKey ?? this.tags.keyAtFault(error.code));
      throw new XmlError(error.code, `At ${path}: ${error.reason}`, { path });
    }
    return bufferOf(this.assembler.finish());
  }

  /** Goes on with the last frame, until it ends or another begins. */
  private resume(frame: Frame): void {
    const { frames, keys } = this;
    const { length } = frames;
    const values = frame.key === undefined ? this.values : (frame.source as unknown[]);
    while (frame.next < frame.end) {
      const key = frame.key ?? keys[frame.next];
      const value = values[frame.next++];
      if (value === undefined) continue;
      if (Array.isArray(value) && frame.key === undefined) {
        this.enter(value, key, false, 0, value.length);
      } else if (key !== this.textKey && key !== CONTENT_KEY) this.element(key, value);
      else if (key === CONTENT_KEY && isRecord(value)) this.group(value);
      else this.content(value);
      if (frames.length > length) return;
    }
    frames.pop();
    if (frame.key === undefined) this.count = frame.first;
    if (frame.isElement) this.assembler.end();
  }

  private element(key: string, value: unknown): void {
    const { tags } = this;
    if (typeof value === "string") tags.write(key, NOTHING, value);
    else if (isRecord(value)) {
      const first = this.count;
      const attributes = this.gather(value);
      const text = this.soleText(first);
      tags.write(key, attributes, text);
      if (text === undefined) this.enter(value, undefined, true, first, this.count);
      else this.count = first;
    } else {
      tags.write(key, NOTHING, undefined);
      this.content(value);
      this.assembler.end();
    }
  }

  /** The string that the entries from `first` on come to, if they are no more than that. */
  private soleText(first: number): string | undefined {
    if (this.count === first) return "";
    const value = this.values[first];
    const isSole = this.count === first + 1 && this.keys[first] === this.textKey;
    return isSole && typeof value === "string" ? value : undefined;
  }

  /** Content that is not an element's whole: the top, or an item of `"#content"`. */
  private group(value: Data): void {
    const first = this.count;
    this.innerKey = this.gather(value).at(0)?.key;
    if (this.innerKey !== undefined) {
      refuse("invalid-structure", "An attribute must be a key of an element");
    }
    this.enter(value, undefined, false, first, this.count);
  }

  /** Adds an object's content to the entries, and returns its attributes. */
  private gather(object: Data): readonly KeyedAttribute[] {
    let attributes: KeyedAttribute[] | undefined;
    // V8 reads the values of such a loop without looking their keys up.
    for (const key in object) {
      if (!Object.prototype.hasOwnProperty.call(object, key)) continue;
      const value = object[key];
      if (!this.holdsAttributes(key)) {
        this.keys[this.count] = key;
        this.values[this.count++] = value;
      } else if (value === undefined || value === null) continue;
      else if (key === this.attributesKey) attributes = this.attributesIn(key, value);
      else (attributes ??= []).push(this.attribute(key, value));
    }
    this.innerKey = undefined;
    return attributes ?? NOTHING;
  }

  private attributesIn(key: string, object: unknown): KeyedAttribute[] {
    const { attributePrefix } = this;
    this.innerKey = key;
    if (!isRecord(object)) refuse("invalid-value", "Expected an object of attributes");
    return Object.entries(object)
      .filter(([, value]) => value !== undefined && value !== null)
      .map(([inner, value]) =>
        this.attribute(inner.startsWith(attributePrefix) ? inner : attributePrefix + inner, value),
      );
  }

  private attribute(key: string, value: unknown): KeyedAttribute {
    this.innerKey = key;
    return attributeFor(
      key,
      this.attributePrefix,
      scalar(value, "a string, a number or a boolean"),
    );
  }

  private holdsAttributes(key: string): boolean {
    const { attributePrefix, attributesKey } = this;
    if (attributesKey !== undefined) return key === attributesKey;
    return (
      key.charCodeAt(0) === attributePrefix.charCodeAt(0) &&
      key.startsWith(attributePrefix) &&
      key !== this.textKey
    );
  }

  private content(value: unknown): void {
    if (typeof value === "string") this.assembler.text(value);
    else if (isBuffer(value)) this.assembler.append(rangeOf(value));
    else if (value !== null) {
      this.assembler.text(
        scalar(value, "a string, a number, a boolean, a buffer or a plain object"),
      );
    }
  }

  private enter(
    source: object,
    key: string | undefined,
    isElement: boolean,
    first: number,
    end: number,
  ): void {
    const { frames } = this;
    // Brent's way to find a cycle: look back only to the last depth that is a power of two.
    if (
      frames.length > 0 &&
      frames[(1 << (31 - Math.clz32(frames.length))) - 1].source === source
    ) {
      const seen = new Set<unknown>();
      const repeat = frames.findIndex((frame) => seen.size === seen.add(frame.source).size);
      if (repeat >= 0) frames.length = repeat;
      refuse("invalid-value", "The value holds itself");
    }
    frames.push({ source, key, isElement, first, end, next: first });
  }

  private path(innerKey: string | undefined): string {
    const steps = this.frames.map(({ key, next }) =>
      key === undefined ? `/${this.keys[next - 1]}` : `[${next}]`,
    );
    return shortened(innerKey === undefined ? steps : [...steps, `/${innerKey}`]);
  }
}

/** An object of any class, but not one of the platform's that has no keys to speak of. */
function isRecord(value: unknown): value is Data {
  if (typeof value !== "object" || value === null) return false;
  return (
    Object.getPrototypeOf(value) === Object.prototype ||
    (tagOf(value) === "Object" && !isBuffer(value) && !(Symbol.iterator in value))
  );
}

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

function scalar(value: unknown, expected: string): string | number | bigint {
  if (typeof value === "string" || typeof value === "number" || typeof value === "bigint") {
    return value;
  }
  if (typeof value === "boolean") return String(value);
  return refuse(
    "invalid-value",
    `Expected ${expected}, but found a value of type ${quote(isBuffer(value) ? "XmlBuffer" : tagOf(value))}`,
  );
}
