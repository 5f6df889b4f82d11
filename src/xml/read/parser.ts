import { Bytes, isBytes, startsWithAscii } from "../../base/bytes.js";
import { adviceFor } from "../../base/chunks.js";
import { DEFAULT_LIMITS, exceed, LONGEST_STRING } from "../../base/limits.js";
import { BYTE_ORDER_MARK } from "../../base/signatures.js";
import { Spare } from "../../base/spare.js";
import { NOTHING } from "../../store/fragment.js";
import { StoreWriter } from "../../store/store-writer.js";
import type { Range } from "../../store/store.js";
import { CharsetDecoder } from "../charset-decoder.js";
import { LineCounter } from "./lines.js";
import type { ParseSettings } from "./options.js";
import { Scanner } from "./scanner.js";
import { NOT_YET, TokenEnd } from "./token-end.js";
import { INCOMPLETE, XmlInput } from "./xml-input.js";

/** The most that is taken in at once, so that the window stays in the processor's cache. */
export const PIECE_LENGTH: number = 1 << 18;
const RETRY_GROWTH = 4;
const LEAST_BEFORE_RETRY = 64;

const scratches = new Spare(() => ({ window: new Bytes(), text: new Bytes() }));

export function checkChunk(chunk: unknown): asserts chunk is string | Uint8Array {
  if (typeof chunk !== "string" && !isBytes(chunk)) {
    throw new TypeError(`XML must be given as a string or a Uint8Array${adviceFor(chunk)}`);
  }
}

export function pieceOf(
  chunk: string | Uint8Array,
  start: number,
  length: number = PIECE_LENGTH,
): string | Uint8Array {
  if (chunk.length <= length) return chunk;
  return typeof chunk === "string"
    ? chunk.slice(start, start + length)
    : chunk.subarray(start, start + length);
}

/** Feeds a scanner with chunks that are cut anywhere. After an error it must not be used again. */
export class Parser {
  readonly writer: StoreWriter;
  readonly decoder: CharsetDecoder;
  readonly input: XmlInput;
  readonly scanner: Scanner;
  readonly settings: ParseSettings;
  private readonly scratch: { window: Bytes; text: Bytes } = scratches.take();

  /** Set while a token is incomplete. */
  private awaited: TokenEnd | undefined = undefined;
  /** A malformed token may never seem to end, so at this length it is read again regardless. */
  private retryLength: number = 0;
  /** With all the input at hand nobody waits for a token, so its end is not looked for. */
  private hasAllInput: boolean = false;

  constructor(settings: ParseSettings, writer: StoreWriter = new StoreWriter()) {
    this.writer = writer;
    const { window, text } = this.scratch;
    window.length = text.length = 0;
    this.settings = settings;
    this.decoder = new CharsetDecoder(settings.encoding, settings.recover !== undefined);
    this.input = new XmlInput(window, this.decoder, settings.limits, settings.systemId);
    this.scanner = new Scanner(this.input, this.writer, this.decoder, text, settings);
    const { namespaces } = this.scanner.tags;
    for (const binding of settings.scope?.bindings ?? NOTHING) namespaces.declare(binding, 0);
  }

  /** Copies what it needs: the caller may reuse the chunk. `isLast` ends the input with it. */
  write(chunk: string | Uint8Array, isLast: boolean): void {
    let start = 0;
    do {
      const piece = pieceOf(chunk, start);
      start += PIECE_LENGTH;
      this.take(piece, isLast && start >= chunk.length);
    } while (start < chunk.length);
  }

  /** Reads input that is all there, and so can be gone over again to place a fault. */
  writeAll(whole: string | Uint8Array): void {
    const { encoding, locates, recover, dtd } = this.settings;
    const needsPlaces = locates || recover !== undefined || dtd !== undefined;
    this.hasAllInput = true;
    if (whole.length > PIECE_LENGTH && !needsPlaces) {
      this.input.recount = (offset) => countLines(whole, encoding, offset, this.input.xml11);
    }
    this.write(whole, true);
  }

  /** Ends the input, when no chunk was known to be the last. */
  end(): void {
    this.take(this.decoder.emptyChunk, true);
  }

  /** All that was read, once the input has ended. */
  result(): Range {
    const range = this.writer.take(
      this.settings.isFragment ? "forest" : "document",
      this.scanner.document,
      this.settings.scope,
    );
    this.dispose();
    return range;
  }

  /** Gives up the scratch space. The parser must not be used again. */
  dispose(): void {
    const { window, text } = this.scratch;
    this.writer.dispose();
    scratches.give(this.scratch, window.array.length + text.array.length);
  }

  private take(piece: string | Uint8Array, isLast: boolean): void {
    const { input, decoder } = this;
    try {
      input.compact();
      decoder.write(piece, isLast, input.window);
      if (!decoder.isSettled) return;
      this.scanUpToSizeLimit();
      input.hasEnded = isLast;
      if (isLast || this.isWorthScanning()) this.scan(!isLast);
      if (isLast) this.scanner.finish();
    } catch (error) {
      const { tokenStart } = input;
      throw input.placed(error, "", tokenStart, decoder.isSettled ? tokenStart + 1 : 0);
    }
  }

  /**
   * Hides what lies past the limit, so that the outcome does not depend on how much has arrived.
   */
  private scanUpToSizeLimit(): void {
    const { input } = this;
    const { window, limits } = input;
    for (;;) {
      const { countedFrom } = input;
      const allowed = Math.floor(countedFrom + limits.maxSize - input.base);
      if (window.length <= allowed) return;
      const excess = window.array.slice(allowed, window.length);
      window.length = allowed;
      this.scan(false);
      // The count starts again with each piece of a split stream.
      if (input.countedFrom === countedFrom) exceed(limits, "maxSize");
      window.appendArray(excess);
    }
  }

  private isWorthScanning(): boolean {
    const { window, tokenStart } = this.input;
    if (this.awaited === undefined || window.length - tokenStart >= this.retryLength) return true;
    return (
      !this.hasAllInput && this.awaited.find(window.array, tokenStart, window.length) !== NOT_YET
    );
  }

  /** `mayWait`: a token that has plainly not all arrived need not be read for its faults yet. */
  private scan(mayWait: boolean): void {
    const { input } = this;
    input.window.terminate();
    this.awaited = undefined;
    try {
      if (this.scanner.run(mayWait)) return;
    } catch (error) {
      if (error !== INCOMPLETE) throw error;
    }
    this.awaitToken(input.window.length - input.tokenStart);
  }

  private awaitToken(length: number): void {
    const { limits } = this.input;
    const longestTag = Math.min(
      2 * Math.max(limits.maxTextLength, DEFAULT_LIMITS.maxTextLength),
      LONGEST_STRING,
    );
    if (length > longestTag) exceed(limits, "maxTextLength");
    const nextLimit = length > limits.maxTextLength ? longestTag : limits.maxTextLength;
    this.awaited = new TokenEnd();
    this.retryLength = Math.min(RETRY_GROWTH * length, nextLimit) + LEAST_BEFORE_RETRY;
  }
}

/** Decodes `whole` again, and counts the lines in its first `offset` bytes of UTF-8. */
function countLines(
  whole: string | Uint8Array,
  encoding: string | undefined,
  offset: number,
  xml11: boolean,
): LineCounter {
  const lines = new LineCounter();
  const decoder = new CharsetDecoder(encoding);
  const utf8 = new Bytes();
  for (let start = 0, counted = 0; counted < offset; start += PIECE_LENGTH) {
    decoder.write(pieceOf(whole, start), start + PIECE_LENGTH >= whole.length, utf8);
    if (!decoder.isSettled) continue;
    if (counted === 0 && startsWithAscii(utf8.array, 0, BYTE_ORDER_MARK)) lines.passByteOrderMark();
    // The last bytes may be part of a character, which is counted with the next piece.
    const end = utf8.length >= offset - counted ? offset - counted : Math.max(utf8.length - 3, 0);
    lines.advance(utf8, 0, end, xml11);
    utf8.discard(end);
    counted += end;
  }
  return lines;
}
