import { Bytes, isBytes } from "../../base/bytes.js";
import { ChunkReader, type ChunkSource } from "../../base/chunks.js";
import { isUnplaced, XmlError, type XmlErrorCode } from "../../base/errors.js";
import { type ChunkConsumer, ItemStream } from "../../base/item-stream.js";
import { MISPLACED_GUARDS, settleLimits } from "../../base/limits.js";
import { keyChecker } from "../../base/options.js";
import { Spare } from "../../base/spare.js";
import { bufferOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { type DocumentInfo, isXml11, NO_DECLARATION } from "../../infoset/items.js";
import { captureWholeFastInfoset } from "../../kernel/fi-kernel.js";
import { Most } from "../../kernel/memory-map.js";
import { StoreWriter } from "../../store/store-writer.js";
import { checkDialect } from "../format.js";
import type { ConnectionOptions, DecodeOptions } from "../options.js";
import { NO_VOCABULARY, requireVocabulary, type Vocabulary } from "../vocabulary.js";
import { BodyReader } from "./body-reader.js";
import { DecoderTables } from "./decoder-tables.js";
import { HeaderReader } from "./header-reader.js";
import { type InputScratch, OctetInput, OUT_OF_OCTETS } from "./octet-input.js";

/** fi/read/ decodes Fast Infoset into a store, with all of XML's checks. */

/** `parseFastInfoset` takes in this much at a time, so that its window stays small. */
const PIECE_LENGTH = 1 << 18;
const DEFAULTS: DecodeOptions = {};
const LEAST_OFFER = 1 << 12;

const checkKeys = /* @__PURE__ */ keyChecker(
  "vocabularies dialect fragment algorithms onAdditionalData refuseDoctype systemId limits carryVocabulary",
  { ...MISPLACED_GUARDS, "schema.check on the result": "schema validate" },
);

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
  checkChunk(bytes);
  if (options !== DEFAULTS) checkKeys(options);
  const captured = captureAtOnce(bytes, options);
  if (captured?.length === bytes.length) return bufferOf(captured.range);
  const stream = new DocumentStream(options, false, false);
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

/** The document with which `bytes` start, if it is whole and the kernel can take it. */
function captureAtOnce(
  bytes: Uint8Array,
  { fragment, dialect, vocabularies, limits, systemId, refuseDoctype }: DecodeOptions,
): ReturnType<typeof captureWholeFastInfoset> {
  checkDialect(dialect);
  if (fragment === true || !(vocabularies === undefined || Array.isArray(vocabularies))) {
    return undefined;
  }
  vocabularies?.forEach(requireVocabulary);
  return captureWholeFastInfoset(bytes, settleLimits(limits), systemId, refuseDoctype === true);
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
    checkKeys(options);
    const carries = options.carryVocabulary === true;
    this.#stream = new DocumentStream(options, carries, !carries);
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
  decode(
    source: ChunkSource<Uint8Array | ArrayBuffer>,
    options?: { readonly signal?: AbortSignal | undefined },
  ): AsyncIterableIterator<XmlBuffer> {
    const signal = options?.signal;
    let documents: XmlBuffer[] = [];
    const consumer: ChunkConsumer<Uint8Array, XmlBuffer> = {
      take: () => {
        if (documents.length === 0) this.#throwFault();
        return documents.pop();
      },
      write: (chunk) => (documents = this.write(chunk).reverse()),
      end: () => this.end(),
    };
    return new ItemStream(new ChunkReader<Uint8Array>(source, signal), consumer, signal);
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

  private readonly triesKernel: boolean;
  private offer: number = Most.Input;

  constructor(options: DecodeOptions, carriesVocabulary: boolean, triesKernel: boolean) {
    this.triesKernel = triesKernel && options.fragment !== true;
    const { vocabularies = [], algorithms = [], dialect } = options;
    checkDialect(dialect);
    const { fragment, onAdditionalData, refuseDoctype, systemId } = options;
    this.options = { fragment, onAdditionalData, refuseDoctype, systemId };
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
    const captured = this.header === undefined ? this.capture() : undefined;
    if (captured !== undefined) return captured;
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

  /** The kernel takes a copy of what it is offered, so it is offered little more than it needs. */
  private capture(): XmlBuffer | undefined {
    const { input, options } = this;
    if (!this.triesKernel) return undefined;
    const { array, length } = input.window;
    const offered = array.subarray(input.at, Math.min(length, input.at + this.offer));
    const { systemId, refuseDoctype = false } = options;
    const captured = captureWholeFastInfoset(offered, input.limits, systemId, refuseDoctype);
    input.at += captured?.length ?? 0;
    if (captured !== undefined) this.offer = LEAST_OFFER + 2 * captured.length;
    return captured && bufferOf(captured.range);
  }

  private readDocument(): XmlBuffer {
    const { options } = this;
    (this.body ??= this.readHeader()).run();
    this.header = this.body = undefined;
    this.offer = LEAST_OFFER + 2 * (this.offset - this.input.documentStart);
    const origin = { info: this.info, systemId: options.systemId };
    return bufferOf(
      this.writer.take(options.fragment === true ? "forest" : "document", origin, undefined),
    );
  }

  private readHeader(): BodyReader {
    const { input, options } = this;
    if (this.header === undefined) {
      if (this.offset === 0 || !this.carriesVocabulary) input.tables.start(NO_VOCABULARY);
      else {
        input.commit();
        input.tables.checkCarried(input.limits);
      }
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
