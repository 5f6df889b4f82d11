import { concatenated } from "../../base/bytes.js";
import { Spare } from "../../base/spare.js";
import { XmlBuilder } from "../../buffer/builder.js";
import { rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import type { Attributes, Handler } from "../../infoset/handler.js";
import type { Doctype, DocumentInfo, EntityReference } from "../../infoset/items.js";
import type { QName } from "../../infoset/names.js";
import type { TypedValue } from "../../infoset/typed-value.js";
import { fitsDocument } from "../../store/navigate.js";
import type { Range } from "../../store/store.js";
import { checkDialect } from "../format.js";
import type { ConnectionOptions, EncodeOptions } from "../options.js";
import { NO_VOCABULARY, requireVocabulary } from "../vocabulary.js";
import { BodyWriter } from "./body-writer.js";
import { EncoderTables } from "./encoder-tables.js";
import { writeHeader } from "./header-writer.js";
import { Output, OutputScratch } from "./output.js";

/** fi/write/ encodes a range of a store as Fast Infoset. */

const scratches = new Spare(() => new OutputScratch());
const DEFAULTS: EncodeOptions = {};

/** A document or mark as Fast Infoset, in linear time. The bytes are the caller's own. */
export function toFastInfoset(
  buffer: XmlBuffer,
  options: EncodeOptions = DEFAULTS,
): Uint8Array<ArrayBuffer> {
  checkOptions(options);
  const range = checkedRange(buffer, options);
  const tables = EncoderTables.startingWith(options.vocabulary ?? NO_VOCABULARY);
  const octets = encode(range, options, tables, true);
  tables.dispose();
  return octets;
}

function checkOptions(options: EncodeOptions): void {
  const {
    vocabulary,
    initialVocabulary,
    indexLimit = 0,
    maxIndexedCharacters = 0,
    additionalData,
  } = options;
  checkDialect(options.dialect);
  if (vocabulary !== undefined) requireVocabulary(vocabulary);
  if (initialVocabulary !== undefined) requireVocabulary(initialVocabulary);
  if (!(indexLimit >= 0 && maxIndexedCharacters >= 0)) {
    throw new RangeError("indexLimit and maxIndexedCharacters must be 0 or more");
  }
  if (additionalData?.some(({ id, data }) => id === "" || data.length === 0) === true) {
    throw new RangeError("Additional data needs an id and at least one byte");
  }
}

function checkedRange(buffer: XmlBuffer, options: EncodeOptions): Range {
  const range = rangeOf(buffer);
  if (range.kind === "forest" && options.fragment !== true && !fitsDocument(range)) {
    throw new TypeError(
      "A Fast Infoset document has one root: to write a forest, pass fragment: true at both ends",
    );
  }
  return range;
}

function encode(
  range: Range,
  options: EncodeOptions,
  tables: EncoderTables,
  areFresh: boolean,
): Uint8Array<ArrayBuffer> {
  const scratch = scratches.take();
  const output = new Output(scratch, tables, options);
  writeHeader(output, range, options, areFresh);
  new BodyWriter(output, range, options).write();
  const octets = scratch.bytes.copy();
  scratches.give(
    scratch,
    scratch.bytes.array.length + scratch.encoded.array.length + scratch.values.scratchBytes,
  );
  return octets;
}

/**
 * Encodes documents for one connection, to be sent back to back. As a `Handler` it checks and holds
 * each document's events, encodes them at `endDocument`, and keeps the octets until `take`.
 */
export class FastInfosetEncoder implements Handler {
  readonly #options: EncodeOptions & ConnectionOptions;
  #carried: EncoderTables | undefined = undefined;
  #isOutOfStep: boolean = false;
  #builder: XmlBuilder | undefined = undefined;
  #encoded: Uint8Array[] = [];

  constructor(options: EncodeOptions & ConnectionOptions = {}) {
    checkOptions(options);
    const additionalData = options.additionalData?.map(({ id, data }) => ({
      id,
      data: new Uint8Array(data),
    }));
    this.#options = { ...options, additionalData };
  }

  /** The next document's octets, which are the caller's own. */
  encode(buffer: XmlBuffer): Uint8Array<ArrayBuffer> {
    const options = this.#options;
    const range = checkedRange(buffer, options);
    if (this.#isOutOfStep) {
      throw new TypeError(
        "A document failed halfway, so the carried vocabulary is lost: start a new connection",
      );
    }
    this.#carried?.prepareToCarry();
    const areFresh = this.#carried === undefined;
    const tables = this.#carried ?? EncoderTables.startingWith(options.vocabulary ?? NO_VOCABULARY);
    this.#isOutOfStep = !areFresh;
    const octets = encode(range, options, tables, areFresh);
    this.#isOutOfStep = false;
    if (options.carryVocabulary === true) this.#carried = tables;
    else tables.dispose();
    return octets;
  }

  /** The octets of the documents that were replayed to this encoder since the last call. */
  take(): Uint8Array<ArrayBuffer> {
    return concatenated(this.#encoded.splice(0));
  }

  /** Begins a document, with what its XML declaration says. */
  startDocument(info: DocumentInfo): void {
    this.#builder = new XmlBuilder();
    this.#builder.handler.startDocument(info);
  }

  /** Encodes the document, whose octets `take` then gives. */
  endDocument(): void {
    const buffer = this.#building().finish();
    this.#builder = undefined;
    this.#encoded.push(this.encode(buffer));
  }

  /** Takes the document type declaration, before the root. */
  doctype(doctype: Doctype): void {
    this.#building().doctype(doctype);
  }

  /** Declares a namespace on the next element to start. */
  startPrefixMapping(prefix: string, uri: string): void {
    this.#building().namespace(prefix, uri);
  }

  /** Opens an element, and copies its attributes. */
  startElement(name: QName, attributes: Attributes): void {
    this.#building().start(name, attributes);
  }

  /** Closes the innermost open element. */
  endElement(name: QName): void {
    this.#building().handler.endElement(name);
  }

  /** Takes characters, which join any text just before them. */
  text(value: string): void {
    this.#building().text(value);
  }

  /** Takes the content of a CDATA section. */
  cdata(value: string): void {
    this.#building().cdata(value);
  }

  /** Takes data that is written by its algorithm, and not as text. */
  typedValue(value: TypedValue): void {
    this.#building().typedValue(value);
  }

  /** Takes a comment, unless `dropComments` is set. */
  comment(value: string): void {
    this.#building().comment(value);
  }

  /** Takes an instruction, unless `dropProcessingInstructions` is set. */
  processingInstruction(target: string, data: string): void {
    this.#building().processingInstruction(target, data);
  }

  /** Takes a reference to an entity that was not expanded. */
  entityReference(reference: EntityReference): void {
    this.#building().entityReference(reference);
  }

  #building(): XmlBuilder {
    if (this.#builder === undefined) {
      throw new TypeError("Events must come between startDocument and endDocument");
    }
    return this.#builder;
  }
}
