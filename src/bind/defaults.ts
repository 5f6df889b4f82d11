/**
 * An absent attribute is read as its default, and must not be written back: schemas forbid some
 * where others stand. So a decoded object remembers which it was given, where nothing else sees it.
 */
import { isDate, parseDateTime, spellDateTime } from "../xs/date-time.js";
import { BY_VALUE } from "../xs/derived.js";
import { spelled } from "../xs/simple-type.js";
import { type Data, type Part, put } from "./model.js";

/** A subclass of this adds its private fields to the object that it is given. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- Its constructor is all that is wanted.
class Annex {
  constructor(object: object) {
    return object;
  }
}

export class Defaulted extends Annex {
  readonly #attributes: Set<Part> = new Set();

  static fill(object: Data, attribute: Part): void {
    put(object, attribute.key, defaultOf(attribute));
    (#attributes in object ? object : new Defaulted(object)).#attributes.add(attribute);
  }

  /** Whether an attribute was absent when the object was read, and still has its default. */
  static isStill(object: Data, attribute: Part, value: unknown): boolean {
    if (!(#attributes in object) || !object.#attributes.has(attribute)) return false;
    const { fallback, simpleType } = attribute;
    if (!isChangeable(fallback)) return Object.is(value, fallback);
    const [ours, usual] = [value, fallback].map((each) => simpleType.encode(each, BY_VALUE));
    return ours !== undefined && spelled(ours) === spelled(usual ?? "");
  }
}

function isChangeable(value: unknown): boolean {
  return typeof value === "object" && (isDate(value) || !Object.isFrozen(value));
}

/** No two results share a default that can be changed. */
export function defaultOf({ fallback }: Part): unknown {
  if (!isChangeable(fallback)) return fallback;
  return isDate(fallback)
    ? parseDateTime(spellDateTime(fallback) ?? "")
    : structuredClone(fallback);
}
