/**
 * base/ holds tools that know nothing of XML: errors, limits, bytes, chunks of streams, and what
 * differs between runtimes. It imports nothing else.
 */

/** Every way in which input can be refused. Callers branch on these; messages are for people. */
export type XmlErrorCode =
  | "syntax"
  | "unexpected-end"
  | "not-xml"
  | "invalid-encoding"
  | "unsupported-encoding"
  | "invalid-character"
  | "invalid-name"
  | "invalid-comment"
  | "invalid-processing-instruction"
  | "invalid-declaration"
  | "invalid-doctype"
  | "invalid-structure"
  | "mismatched-tag"
  | "duplicate-attribute"
  | "unbound-prefix"
  | "invalid-namespace"
  | "invalid-reference"
  | "undefined-entity"
  | "unexpanded-entity"
  | "doctype-refused"
  | "limit-exceeded"
  | "unexpected-event"
  | "invalid-value"
  | "invalid-fast-infoset"
  | "unknown-vocabulary"
  | "unknown-algorithm"
  | "invalid-snapshot"
  | "unsupported-version"
  | "invalid-xpath"
  | "invalid-schema"
  | "not-valid";

/** Where a fault lies: a line and column in text, an offset in binary input. */
export interface Place {
  readonly line?: number | undefined;
  readonly column?: number | undefined;
  readonly offset?: number | undefined;
  readonly systemId?: string | undefined;
  readonly excerpt?: string | undefined;
  readonly path?: string | undefined;
}

/** A fault in a document. It holds copies of the text it quotes, and keeps no input alive. */
export class XmlError extends Error {
  /** `"XmlError"`, which also tells it apart where `instanceof` cannot. */
  override readonly name: string = "XmlError";
  /** The cause, to branch on. Codes are stable across releases; messages are not. */
  readonly code: XmlErrorCode;
  /** The message without its place. */
  readonly reason: string;
  /** Counted from 1. */
  readonly line?: number;
  /** Counted from 1, in characters. */
  readonly column?: number;
  /** Counted from 0: bytes of binary input, or of text as UTF-8; in an XPath expression, an index. */
  readonly offset?: number;
  /** The name of the input or entity that holds the fault. */
  readonly systemId?: string;
  /** The text that leads up to the fault. */
  readonly excerpt?: string;
  /** For a misfit of a schema, a binding or an object: the element or attribute, as in XPath. */
  readonly path?: string;

  constructor(code: XmlErrorCode, reason: string, place: Place = {}) {
    super(printable(reason + describePlace(place)));
    this.code = code;
    this.reason = printable(reason);
    if (place.line !== undefined) this.line = place.line;
    if (place.column !== undefined) this.column = place.column;
    if (place.offset !== undefined) this.offset = place.offset;
    if (place.systemId !== undefined) this.systemId = place.systemId;
    if (place.path !== undefined) this.path = place.path;
    if (place.excerpt !== undefined) {
      this.excerpt = printable(place.excerpt.replaceAll("\t", " "));
    }
    // Until its stack is first read, V8 keeps the receiver of each frame, and so the document.
    Reflect.get(this, "stack");
  }
}

function describePlace({ line, column, offset, systemId }: Place): string {
  const source = systemId === undefined ? "" : `${systemId}, `;
  if (line !== undefined) return ` (${source}line ${line}, column ${column ?? 1})`;
  return offset === undefined ? "" : ` (${source}offset ${offset})`;
}

/** Throws an error with no place. A source that knows the place catches it and adds that. */
export function refuse(code: XmlErrorCode, reason: string): never {
  throw new XmlError(code, reason);
}

export function throwIt(error: XmlError): never {
  throw error;
}

export function isUnplaced(error: unknown): error is XmlError {
  return error instanceof XmlError && error.line === undefined && error.offset === undefined;
}

/** What `read` gives, or undefined if it refuses its input. */
export function unlessRefused<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}

/** Each engine has a class and a message of its own for this. */
export function isStackOverflow(error: unknown): boolean {
  const message = String((Object(error) as Partial<Error>).message);
  return message.startsWith("Maximum call stack") || message === "too much recursion";
}

/** For a `catch` that blames the input or the platform: a full stack says nothing of either. */
export function rethrowOverflow(error: unknown): void {
  if (isStackOverflow(error)) throw error;
}

const QUOTED_LENGTH = 60;

/** A document's text made fit for a message: short, on one line, with nothing in it that hides. */
export function quote(text: string): string {
  const short = text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text;
  return withReferences(escapeForDisplay(short));
}

/** Spells as references the characters that look like a space, or like nothing. */
export function withReferences(text: string): string {
  if (!/[^\0-\x9f]/.test(text)) return text;
  return text.replace(
    /(?! )[\p{Zs}\p{Cf}\p{Default_Ignorable_Code_Point}\u2800]/gu,
    (character) => `&#x${character.codePointAt(0)?.toString(16).toUpperCase()};`,
  );
}

/** As a JSON string, in which the controls that JSON lets through are escaped too. */
export function escapeForDisplay(text: string): string {
  return printable(JSON.stringify(text));
}

/** Text with nothing in it that a terminal or a log would act on. */
export function printable(text: string): string {
  return text.replace(
    // eslint-disable-next-line no-control-regex -- Controls are what it looks for.
    /[\0-\x1f\x7f-\x9f\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function requireString(value: unknown, what: string): asserts value is string {
  if (typeof value !== "string") throw new TypeError(`${what} must be a string`);
}

const MOST_LISTED = 12;

/** "a, b or c", for a message. */
export function alternatives(choices: readonly string[], count: number = choices.length): string {
  if (count > MOST_LISTED) {
    return `${choices.slice(0, MOST_LISTED - 1).join(", ")} or one of ${count - MOST_LISTED + 1} more`;
  }
  return choices.length < 2
    ? choices.join("")
    : `${choices.slice(0, -1).join(", ")} or ${choices[choices.length - 1]}`;
}

/** The same for names, of which only those that are shown are looked at. */
export function quotedAlternatives(names: Iterable<string>, count: number): string {
  const shown: string[] = [];
  for (const name of names) if (shown.push(quote(name)) === MOST_LISTED) break;
  return alternatives(shown, count);
}

export const STEPS_AT_EACH_END = 16;

/** A path for a message, less the middle of a very long one. */
export function shortened(steps: string[]): string {
  const excess = steps.length - 2 * STEPS_AT_EACH_END;
  if (excess > 0) steps.splice(STEPS_AT_EACH_END, excess, "…");
  return steps.join("");
}
