import { type Place, quote, XmlError } from "../base/errors.js";
import { collapseWhitespace, replaceEach } from "../base/strings.js";
import { lexicalForm } from "../infoset/lexical.js";
import type { TypedValue } from "../infoset/typed-value.js";

/** The namespaces in scope where a value stands. Valid during the call that receives it. */
export interface ValueContext {
  /** The URI of a prefix, or undefined if it is not bound. */
  lookupNamespaceURI(prefix: string): string | undefined;
  /** @internal Set by a binding, in which a decimal stays as it was written. */
  readonly keepsDigits?: boolean;
}

/** Turns the text of an element or attribute into a value. */
export interface ValueDecoder<T> {
  /** The type's name, for messages. */
  readonly name: string;
  /** What is done to whitespace before `decode`. By default it is collapsed. */
  readonly whitespace?: "preserve" | "replace" | "collapse";
  /** Returns undefined if the text is not of this type. */
  decode(text: string, context: ValueContext): T | undefined;
  /** Serves a stored typed value, which is the decoder's to keep. Undefined asks for its text. */
  fromTyped?(value: TypedValue): T | undefined;
}

/** A decoder whose lists are of type `List`: for numbers, a typed array. */
export interface ItemDecoder<T, List> extends ValueDecoder<T> {
  /** Makes the list of these items. */
  toList(items: T[]): List;
  /** The type of stored value that is such a list already. */
  readonly storedAs: TypedValue["type"];
}

/** XML Schema Part 2 §4.3.6. */
export function normalizedFor(
  { whitespace }: Pick<ValueDecoder<unknown>, "whitespace">,
  text: string,
): string {
  if (whitespace === "preserve") return text;
  if (!hasSpace(text)) return text;
  if (whitespace !== "replace") return collapseWhitespace(text);
  return /[\t\n\r]/.test(text) ? replaceEach(text, /[\t\n\r]/g, () => " ") : text;
}

/** Most values are short and have none, and a loop finds that out sooner than a pattern. */
function hasSpace(text: string): boolean {
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) <= 0x20) return true;
  return false;
}

export function decodeValue<T>(
  decoder: ValueDecoder<T>,
  source: string | TypedValue,
  context: ValueContext,
  subject: string,
  place: Place,
): T {
  const direct = typeof source === "string" ? undefined : decoder.fromTyped?.(source);
  if (direct !== undefined) return direct;
  const text = normalizedFor(decoder, typeof source === "string" ? source : lexicalForm(source));
  const value = decoder.decode(text, context);
  if (value !== undefined) return value;
  throw new XmlError(
    "invalid-value",
    `${quote(text)} in ${subject} is not a valid ${decoder.name}`,
    place,
  );
}
