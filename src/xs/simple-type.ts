import { lexicalForm } from "../infoset/lexical.js";
import type { TypedValue } from "../infoset/typed-value.js";
import type { ItemDecoder, ValueContext, ValueDecoder } from "./value-decoder.js";

export const SCHEMA_NAMESPACE = "http://www.w3.org/2001/XMLSchema";

/** Where a value is being written. */
export interface WritingContext {
  /** A prefix that stands for a namespace there: `preferred`, if it can. */
  prefixFor(namespaceURI: string, preferred: string): string;
}

/** Text, or data that a buffer keeps as it is. */
export type Encoded = string | TypedValue;

/** A type of text that is both read and written. */
export interface SimpleType<T> extends ValueDecoder<T> {
  /** Returns undefined if the value is not of this type. Only `QName` needs the context. */
  encode(value: T, context?: WritingContext): Encoded | undefined;
}

/** A simple type whose lists are of type `List`. */
export interface ItemType<T, List> extends SimpleType<T>, ItemDecoder<T, List> {}

/** With nowhere to declare a prefix, a name keeps its own. */
const NOWHERE: WritingContext = { prefixFor: (_, preferred) => preferred };

/**
 * The types whose `decode` refuses text that normalising would change, so that it can be tried on
 * text as it comes. This is no property, which a user's altered copy of a type would inherit.
 */
export const takesRawText: WeakSet<object> = new WeakSet();

/** For a type whose values are costly to make, a cheaper way to learn whether text is one. */
export const lexicalTests: WeakMap<object, (text: string) => boolean> = new WeakMap();

/** For a built-in type that reads more than XML Schema 1.0 allows, whether a text that it reads is allowed. */
export const strictTests: WeakMap<object, (text: string) => boolean> = new WeakMap();

export function builtIn<T>(
  name: string,
  decode: (text: string, context: ValueContext) => T | undefined,
  encode: (value: T, context: WritingContext) => Encoded | undefined,
  whitespace: ValueDecoder<T>["whitespace"] = "collapse",
): SimpleType<T> {
  const type = Object.freeze({
    name: `xs:${name}`,
    whitespace,
    decode,
    encode: (value: T, context: WritingContext = NOWHERE) => encode(value, context),
  });
  takesRawText.add(type);
  return type;
}

/** A type whose value is its text. */
export function stringType(
  name: string,
  test: (text: string) => boolean,
  whitespace?: ValueDecoder<string>["whitespace"],
): SimpleType<string> {
  const checked = (text: unknown): string | undefined =>
    typeof text === "string" && test(text) ? text : undefined;
  return builtIn(name, checked, checked, whitespace);
}

export function spelled(encoded: Encoded): string {
  return typeof encoded === "string" ? encoded : lexicalForm(encoded);
}
