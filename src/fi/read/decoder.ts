import { Bytes, isBytes } from "../../base/bytes.js";
import { chunksOf, type ChunkSource } from "../../base/chunks.js";
import { isUnplaced, XmlError, type XmlErrorCode } from "../../base/errors.js";
import { settleLimits } from "../../base/limits.js";
import { Spare } from "../../base/spare.js";
import { bufferOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { type DocumentInfo, isXml11, NO_DECLARATION } from "../../infoset/items.js";
import { StoreWriter } from "../../store/store-writer.js";
import { checkDialect } from "../format.js";
import type { ConnectionOptions, DecodeOptions } from "../options.js";
import { NO_VOCABULARY, requireVocabulary, type Vocabulary } from "../vocabulary.js";
import { BodyReader } from "./body-reader.js";
import { DecoderTables } from "./decoder-tables.js";
import { HeaderReader } from "./header-reader.js";
import { type InputScratch, OctetInput, OUT_OF_OCTETS } from "./octet-input.js";

/** `parseFastInfoset` takes in this much at a time, so that its window stays small. */
const PIECE_LENGTH = 1 << 18;
const DEFAULTS: DecodeOptions = {};

const scratches = new Spare<InputScratch>(() => ({
  window: new Bytes(),
  tables: new DecoderTables(),
  transcoded: new Bytes(),
  held: new Bytes(),
}));

/**
 * Captures one Fast Infoset document, in linear time. The buffer keeps nothing of the input alive.
 * Anything wrong, trailing octets included, throws an `XmlError` with the offset.
 */
export function parseFastInfoset(bytes: Uint8Array, options: DecodeOptions = DEFAULTS): XmlBuffer {
  const stream = new DocumentStream(options, false);
  checkChunk(bytes);
  for (let start = 0; start < bytes.length; start += PIECE_LENGTH) {
    stream.append(
      bytes.length <= PIECE_LENGTH ? bytes : bytes.subarray(start, start + PIECE_LENGTH),
    );
    const document = stream.next();
    if (document === undefined) continue;
    if (stream.offset < bytes.length) {
      stream.fail(
        "invalid-fast-infoset",
        "Octets follow the document; FastInfosetDecoder reads documents back to back",
        stream.offset,
      );
    }
    stream.dispose();
    return document;
  }
  return stream.failAtEnd();
}

function checkChunk(chunk: unknown): void {
  if (!isBytes(chunk)) throw new TypeError("Fast Infoset must be given as a Uint8Array");
}

/**
 * Decodes the documents of one connection from chunks that are cut anywhere. It holds one item of
 * input at a time, and each buffer that it returns lasts. After an error every call throws it
 * again.
 */
export class FastInfosetDecoder {
  readonly #stream: DocumentStream;
  #fault: { readonly error: unknown } | undefined = undefined;

  constructor(options: DecodeOptions & ConnectionOptions = {}) {
    this.#stream = new DocumentStream({ ...options }, options.carryVocabulary === true);
  }

  /**
   * Copies the chunk, and returns the documents that it completes. If a fault follows such a
   * document, the document is returned and the next call throws.
   */
  write(chunk: Uint8Array): XmlBuffer[] {
    checkChunk(chunk);
    this.#throwFault();
    const stream = this.#stream;
    const documents: XmlBuffer[] = [];
    try {
      stream.append(chunk);
      for (let document = stream.next(); document !== undefined; document = stream.next()) {
        documents.push(document);
      }
    } catch (error) {
      this.#fault = { error };
      if (documents.length === 0) throw error;
    }
    return documents;
  }

  /** Throws unless the input ended between two documents. */
  end(): void {
    this.#throwFault();
    if (this.#stream.isInsideDocument) this.#stream.failAtEnd();
  }

  /** Yields each document of a source on its last octet. Leaving the loop closes the source. */
  async *decode(
    source: ChunkSource<Uint8Array>,
    options?: { readonly signal?: AbortSignal | undefined },
  ): AsyncIterableIterator<XmlBuffer> {
    for await (const chunk of chunksOf(source, options?.signal)) {
      yield* this.write(chunk);
      this.#throwFault();
    }
    this.end();
  }

  #throwFault(): void {
    if (this.#fault !== undefined) throw this.#fault.error;
  }
}

/** Runs the header and body readers over the octets that have arrived. */
class DocumentStream {
  private readonly scratch: InputScratch = scratches.take();
  private readonly writer: StoreWriter = new StoreWriter();
  private readonly input: OctetInput;
  private readonly options: DecodeOptions;
  private readonly carriesVocabulary: boolean;
  private readonly vocabularies: readonly Vocabulary[];
  private header: HeaderReader | undefined = undefined;
  private body: BodyReader | undefined = undefined;
  private info: DocumentInfo = NO_DECLARATION;

  constructor(options: DecodeOptions, carriesVocabulary: boolean) {
    const { vocabularies = [], algorithms = [], dialect } = options;
    checkDialect(dialect);
    this.options = options;
    this.carriesVocabulary = carriesVocabulary;
    this.vocabularies = [...vocabularies];
    this.vocabularies.forEach(requireVocabulary);
    this.scratch.window.length = this.scratch.held.length = 0;
    this.input = new OctetInput(this.scratch, settleLimits(options.limits), dialect, [
      ...algorithms,
    ]);
  }

  /** How many octets have been consumed. */
  get offset(): number {
    return this.input.base + this.input.at;
  }

  get isInsideDocument(): boolean {
    return this.header !== undefined;
  }

  append(chunk: Uint8Array): void {
    this.input.append(chunk);
  }

  /** The next document, or undefined if its octets have not all arrived. */
  next(): XmlBuffer | undefined {
    const { input } = this;
    const { length } = input.window;
    if (input.at === length || input.base + length < input.wanted) return undefined;
    try {
      return this.readDocument();
    } catch (error) {
      if (isUnplaced(error)) this.fail(error.code, error.reason, input.base + input.itemStart);
      if (error !== OUT_OF_OCTETS) throw error;
      input.rollBack();
      return undefined;
    }
  }

  fail(code: XmlErrorCode, reason: string, offset: number): never {
    throw new XmlError(code, reason, { offset, systemId: this.options.systemId });
  }

  failAtEnd(): never {
    return this.fail(
      "unexpected-end",
      "The octets end before the document does",
      this.input.base + this.input.window.length,
    );
  }

  dispose(): void {
    const { window, tables, transcoded, held } = this.scratch;
    this.writer.dispose();
    scratches.give(
      this.scratch,
      window.array.length + tables.scratchBytes + transcoded.array.length + held.array.length,
    );
  }

  private readDocument(): XmlBuffer {
    const { options } = this;
    (this.body ??= this.readHeader()).run();
    this.header = this.body = undefined;
    const origin = { info: this.info, systemId: options.systemId };
    return bufferOf(
      this.writer.take(options.fragment === true ? "forest" : "document", origin, undefined),
    );
  }

  private readHeader(): BodyReader {
    const { input, options } = this;
    if (this.header === undefined) {
      if (this.offset === 0 || !this.carriesVocabulary) input.tables.start(NO_VOCABULARY);
      input.startDocument();
      this.header = new HeaderReader(input, this.vocabularies);
    }
    let info: DocumentInfo | undefined;
    while (info === undefined) {
      input.commit();
      info = this.header.step();
    }
    this.info = info;
    input.xml11 = isXml11(info);
    for (const item of this.header.additionalData) options.onAdditionalData?.(item);
    return new BodyReader(input, this.writer, this.header, this.scratch.held, options);
  }
}
