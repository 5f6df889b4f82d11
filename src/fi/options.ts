import type { Limits } from "../base/limits.js";
import type { Algorithm } from "./algorithms.js";
import type { Dialect } from "./format.js";
import type { Vocabulary } from "./vocabulary.js";

/** Data that travels in a document's header, and is no part of its infoset. */
export interface AdditionalData {
  /** A URI that says what the data is. */
  readonly id: string;
  /** The octets, which the codec does not interpret. */
  readonly data: Uint8Array;
}

/** Settings for `toFastInfoset` and `FastInfosetEncoder`. */
export interface EncodeOptions {
  /** An external vocabulary: only its URI is written, and the reader must have it too. */
  readonly vocabulary?: Vocabulary | undefined;
  /** A vocabulary whose tables are written into the document. Its URI is not used. */
  readonly initialVocabulary?: Vocabulary | undefined;
  /** Who will read it. Unset, numbering is standard, and what only one side can read is avoided. */
  readonly dialect?: Dialect | undefined;
  /**
   * Write a forest, with no DOCTYPE. Nothing in the octets says so: the reader must be told too.
   */
  readonly fragment?: boolean | undefined;
  /** Values shorter than this many UTF-16 units are indexed. Default 32. */
  readonly indexLimit?: number | undefined;
  /** Stop indexing values once the tables hold this many of their characters. Default 2^24. */
  readonly maxIndexedCharacters?: number | undefined;
  /** Write literal values in UTF-16. */
  readonly utf16?: boolean | undefined;
  /**
   * Write a value in a restricted alphabet, built in or from a vocabulary, where that is shorter.
   */
  readonly useAlphabets?: boolean | undefined;
  /** Start with `<?xml encoding='finf'?>`. */
  readonly finfDeclaration?: boolean | undefined;
  /** Items to carry in the header, for the reader's `onAdditionalData`. */
  readonly additionalData?: readonly AdditionalData[] | undefined;
  /** Leave out the encoding, standalone and, unless it is 1.1, the version. */
  readonly dropDeclaration?: boolean | undefined;
  /** Leave out the document type declaration. */
  readonly dropDoctype?: boolean | undefined;
  /** Leave out comments. */
  readonly dropComments?: boolean | undefined;
  /** Leave out processing instructions. */
  readonly dropProcessingInstructions?: boolean | undefined;
  /** Drop text that is only whitespace, unless `xml:space="preserve"` applies. */
  readonly dropWhitespace?: boolean | undefined;
}

/** Settings for `parseFastInfoset` and `FastInfosetDecoder`. */
export interface DecodeOptions {
  /** The external vocabularies that documents may ask for. */
  readonly vocabularies?: Iterable<Vocabulary> | undefined;
  /** Who wrote it. Unset, it is standard, except for indexes that can only be Java's. */
  readonly dialect?: Dialect | undefined;
  /** Accept any element content, and return a forest. */
  readonly fragment?: boolean | undefined;
  /** Data of any other algorithm is kept, but has no text. */
  readonly algorithms?: Iterable<Algorithm> | undefined;
  /** Called for each item in a document's header. Without it they are passed over. */
  readonly onAdditionalData?: ((item: AdditionalData) => void) | undefined;
  /** Refuse a document that has a DOCTYPE, with `doctype-refused`. */
  readonly refuseDoctype?: boolean | undefined;
  /** The input's name, for errors and for the buffer's `systemId`. */
  readonly systemId?: string | undefined;
  /** Bounds on the input. Each one that is left out keeps its default. */
  readonly limits?: Limits | undefined;
}

/** What both ends of a connection must agree on. */
export interface ConnectionOptions {
  /** Keep the tables from one document to the next. Nothing in the octets says so. */
  readonly carryVocabulary?: boolean | undefined;
}
