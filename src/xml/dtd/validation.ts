/** How the parser and a validator meet. The validator itself is loaded only by those who use it. */
import type { Place } from "../../base/errors.js";
import type { XmlBuffer } from "../../buffer/xml-buffer.js";
import type { Location } from "../../infoset/handler.js";
import type { Range } from "../../store/store.js";
import type { Dtd } from "./dtd.js";
import type { DeclarationListener } from "./listener.js";
import type { EntityResolver } from "./resolver.js";

/** The keys under which a `Validation` keeps its workings: a DTD hears tokens, and a schema records. */
export const START: unique symbol = Symbol("start");
export const RECORDS: unique symbol = Symbol("records");

/** A value for the `validate` option, from `xml-stream-buffer/dtd` or `xml-stream-buffer/xsd`. */
export interface Validation {
  /**
   * Checks a buffer that is already held. A mark or forest may have any declared elements at its
   * top. `dtd()` with no `text` checks against the buffer's own DOCTYPE.
   */
  check(buffer: XmlBuffer): void;
  /** @internal */
  readonly [START]?: StartValidator;
  /** @internal */
  readonly [RECORDS]?: RecordValidation;
}

export type StartValidator = (source: ValidatedSource) => DocumentValidator;

/** Checks what has been captured, so that the kernel can still do the capturing. */
export interface RecordValidation {
  /** Gives what `parse` does, once it is checked. `isRepeatable`: parsing again calls no user's code. */
  parse(parse: (locates: boolean) => Range, locates: boolean, isRepeatable: boolean): Range;
  /** The same for a range that has its locations. */
  checked(range: Range, keepsLocations: boolean): Range;
  withoutLocations(range: Range): Range;
  /** A validator for one document or forest. */
  forStream(): StreamValidator;
}

/** Hears a stream part by part, and keeps none of it. */
export interface StreamValidator {
  /** The next records. They may leave elements open, or end some that earlier parts left open. */
  read(part: Range): void;
  /** The record that it had come to, if `read` has thrown. */
  readonly position: number;
  /** Ends the innermost element, for an end tag that is in no part. */
  leave(location: Location): void;
}

export interface ValidatedSource {
  /** Where the current token starts. */
  place(): Place;
  isStandalone(): boolean;
  /** The DTD that is being read or applied, if there is one yet. */
  dtd(): Dtd | undefined;

  /** Whether there may be several elements, and text, at the top. */
  readonly isFragment: boolean;
}

/** The attributes that a start tag gives, namespace declarations among them. */
export interface GivenAttributes {
  readonly givenCount: number;
  givenName(index: number): string;
  givenValue(index: number): string;
  /** Whether its declared type has changed the value. */
  wasCollapsed(index: number): boolean;
}

export type Content =
  | "text"
  | "whitespace"
  | "a CDATA section"
  | "a character reference"
  | "an entity reference"
  | "a comment"
  | "a processing instruction";

/** Hears one document. */
export interface DocumentValidator {
  /** Set if the document's own DTD is the one to check against. */
  readonly listener: DeclarationListener | undefined;
  /** A DTD that was given as text, which offers its general entities to the document. */
  readonly offered: Dtd | undefined;
  /** Serves if the parser has none of its own. */
  readonly resolveEntity: EntityResolver | undefined;
  /** Whether text matters in the element that is open. */
  readonly heedsText: boolean;
  doctype(name: string): void;
  startTag(name: string, attributes: GivenAttributes): void;
  endTag(): void;
  content(kind: Content): void;
  /** A reference to an entity whose text is not to be had. */
  unread(name: string, systemId: string | undefined): void;
  /** Comes when a document's root has ended, or all of a fragment. */
  finish(): void;
}
