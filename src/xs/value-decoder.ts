import { type Place, quote, XmlError } from "../base/errors.js";
import { collapse } from "../base/strings.js";
import { lexicalForm } from "../infoset/lexical.js";
import type { TypedValue } from "../infoset/typed-value.js";

/** The namespaces in scope where a value stands. Valid during the call that receives it. */
export interface ValueContext {
  lookupNamespaceURI(prefix: string): string | undefined;
}

/** Turns the text of an element or attribute into a value. */
export interface ValueDecoder<T> {
  /** The type's name, for messages. */
  readonly name: string;
  /** Gets the text with its whitespace collapsed. Returns undefined if it is not of this type. */
  decode(text: string, context: ValueContext): T | undefined;
  /** Serves a stored typed value, which is the decoder's to keep. Undefined asks for its text. */
  fromTyped?(value: TypedValue): T | undefined;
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
  // XML Schema Part 2 §4.3.6. Other Unicode spaces are not whitespace here.
  const text = collapse(
    typeof source === "string" ? source : lexicalForm(source),
    /[ \t\n\r]{2,}|[\t\n\r]/g,
  );
  const value = decoder.decode(text, context);
  if (value !== undefined) return value;
  throw new XmlError(
    "invalid-value",
    `${quote(text)} in ${subject} is not a valid ${decoder.name}`,
    place,
  );
}
