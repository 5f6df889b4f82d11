import type { Bytes } from "../../base/bytes.js";
import { isUnplaced, type Place, quote, XmlError, type XmlErrorCode } from "../../base/errors.js";
import { exceed, Expansion, type SettledLimits } from "../../base/limits.js";
import {
  codePointAt,
  firstFlagged,
  isContinuation,
  sequenceLength,
  unprintableBytes,
  Utf8,
} from "../../base/utf8.js";
import { Char } from "../../infoset/char-codes.js";
import { describeCharacter, isCharacter, isRestricted, isSpace } from "../../infoset/characters.js";
import type { Location } from "../../infoset/handler.js";
import { type Spelling, spellingOf } from "../../infoset/spellings.js";
import type { CharsetDecoder } from "../charset-decoder.js";
import { OR_RECOVER } from "../references.js";
import { LineCounter } from "./lines.js";

/** Thrown when a token runs past the bytes that have arrived. The token is read again later. */
export const INCOMPLETE: Error = new Error("More input is needed");

/** What a scanned value holds, beyond printable ASCII. */
export const enum Trait {
  None = 0,
  NonAscii = 1,
  /** A tab or line feed, which an attribute value turns into a space. */
  Spaces = 2,
  /** A line end that is not yet a line feed (§2.11). */
  LineEnds = 4,
  References = 8,
  /** A forbidden character or a stray byte, which is to be repaired. */
  Faults = 16,
  /** Spaces that an attribute's declared type has taken out. */
  Collapsed = 32,
  /** Either of these makes text differ from its bytes. */
  Rewritten = LineEnds | Faults,
  /** The same for an attribute's value. */
  NotAsWritten = Spaces | Rewritten | References,
}

/** A byte in each place of a word, as `scan` takes its delimiters. */
export const enum Stop {
  Less = Char.Less * Utf8.EachByte,
  Ampersand = Char.Ampersand * Utf8.EachByte,
  CloseBracket = Char.CloseBracket * Utf8.EachByte,
  Hyphen = Char.Hyphen * Utf8.EachByte,
  Question = Char.Question * Utf8.EachByte,
  Greater = Char.Greater * Utf8.EachByte,
}

const EXCERPT_BYTES = 40;

/** Bytes that can be part of a name. Those above ASCII are checked once the name is decoded. */
const NAME_BYTES = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte >= 0x80 || /[\w.:-]/.test(String.fromCharCode(byte)) ? 1 : 0,
);

/** The UTF-8 being scanned, the steps that all tokens share, and the places of faults. */
export class XmlInput {
  /** The part of the document that has arrived and is not yet consumed. Zeros follow it. */
  readonly window: Bytes;
  /** The window, or the replacement text of the entity being read. */
  bytes: Bytes;
  /** Where in the window the current token starts. */
  tokenStart: number = 0;
  /** The offset in the document of the window's first byte. */
  base: number = 0;
  /** The offset from which size and growth are counted. */
  countedFrom: number = 0;
  hasEnded: boolean = false;
  xml11: boolean = false;
  traits: number = Trait.None;
  readonly limits: SettledLimits;
  readonly systemId: string | undefined;
  readonly expansion: Expansion;
  /** Counts lines from the start up to an offset. Where that can be done, it waits for a fault. */
  recount: ((offset: number) => LineCounter) | undefined = undefined;
  /** Whether `scan` goes on past a character that it would refuse, noting `Trait.Faults`. */
  passesFaults: boolean = false;
  /** Set while the place to report is not the token's, as in a DOCTYPE, where it is finer. */
  innerPlace: (() => Place) | undefined = undefined;
  private readonly decoder: CharsetDecoder;
  /** Counts on from `lines` to places inside the current token, of which there may be many. */
  private ahead: { lines: LineCounter; offset: number } | undefined = undefined;
  private lines: LineCounter = new LineCounter();
  /** How far into the window `lines` has counted. */
  private counted: number = 0;
  private valueStart: number = 0;

  constructor(
    window: Bytes,
    decoder: CharsetDecoder,
    limits: SettledLimits,
    systemId: string | undefined,
  ) {
    this.window = this.bytes = window;
    this.decoder = decoder;
    this.limits = limits;
    this.systemId = systemId;
    this.expansion = new Expansion(limits);
  }

  get inEntity(): boolean {
    return this.bytes !== this.window;
  }

  /** Drops what has been consumed, but for enough to quote in an error. */
  compact(): void {
    const count = this.tokenStart - EXCERPT_BYTES;
    if (count <= 0) return;
    if (this.recount === undefined) this.countTo(this.tokenStart);
    else this.counted = this.tokenStart;
    this.window.discard(count);
    this.base += count;
    this.tokenStart -= count;
    this.counted -= count;
  }

  /** Changes what ends a line, from the current token on. */
  setVersion(xml11: boolean): void {
    if (xml11 !== this.xml11) this.countTo(this.tokenStart);
    this.xml11 = xml11;
  }

  /** Counts bytes that the document gains through an entity or a default. */
  grow(bytes: number): void {
    this.expansion.add(bytes, this.base + this.tokenStart - this.countedFrom);
  }

  /** Gives up on the token for now, if `at` has not arrived and still may. */
  need(at: number): void {
    if (at >= this.bytes.length && !this.hasEnded && !this.inEntity) throw INCOMPLETE;
  }

  lookingAt(at: number, text: string): boolean {
    const { array } = this.bytes;
    for (let index = 0; index < text.length; index++) {
      if (array[at + index] === text.charCodeAt(index)) continue;
      this.need(at + index);
      return false;
    }
    return true;
  }

  skipSpace(start: number): number {
    const { array } = this.bytes;
    let at = start;
    while (isSpace(array[at])) at++;
    return this.xml11 ? this.skipSpace11(at) : at;
  }

  /** The length of the whitespace character at `at`, or 0 if it is something else. */
  spaceLength(at: number): number {
    const byte = this.bytes.array[at];
    this.need(at + sequenceLength(byte) - 1);
    return isSpace(byte) ? 1 : this.lineEnd11(at);
  }

  /** The qualified name at `at`. A right guess saves hashing it. */
  name(at: number, guess: Spelling | undefined): Spelling {
    if (guess !== undefined) {
      const { array, view, length } = this.bytes;
      const end = at + guess.byteLength;
      const fits = end < length && guess.byteLength <= this.limits.maxNameLength;
      if (fits && guess.isAt(view, at) && NAME_BYTES[array[end]] === 0) return guess;
    }
    return this.readName(at);
  }

  /** The end of the run of name bytes at `start`, which may be empty and need not be a name. */
  nameEnd(start: number, mayBeText: boolean = false): number {
    const { array } = this.bytes;
    let end = start;
    if (this.xml11) while (NAME_BYTES[array[end]] === 1 && this.lineEnd11(end) === 0) end++;
    else while (NAME_BYTES[array[end]] === 1) end++;
    if (end - start > this.limits.maxNameLength) {
      return mayBeText ? start : exceed(this.limits, "maxNameLength");
    }
    this.need(end);
    return end;
  }

  /** Starts a value: `scan` gathers its `traits` and watches its length from here. */
  beginValue(at: number): void {
    this.valueStart = at;
    this.traits = Trait.None;
  }

  /**
   * Checks characters up to the first of three delimiters, or the end of input, and returns where.
   */
  scan(start: number, first: number, second: number, third: number): number {
    const { array, view, length } = this.bytes;
    let at = start;
    for (;;) {
      const word = view.getInt32(at, true);
      // Subtracting one sets the high bit of a byte that the XOR has made zero.
      const delimiters =
        ((word ^ first) - Utf8.EachByte) |
        ((word ^ second) - Utf8.EachByte) |
        ((word ^ third) - Utf8.EachByte);
      const flags = (delimiters | unprintableBytes(word)) & Utf8.HighBits;
      if (flags === 0) {
        at += 4;
        continue;
      }
      at += firstFlagged(flags);
      const byte = array[at];
      if ((byte >= Char.Space && byte < Char.Delete) || at === length) break;
      if (byte === Char.LineFeed || byte === Char.Tab) {
        this.traits |= Trait.Spaces;
        at++;
      } else {
        at = this.passUnusual(at);
      }
    }
    this.checkValueLength(at);
    if (at === length) this.need(at);
    return at;
  }

  /** The length of the NEL or LS at `at` if it ends a line there (XML 1.1 §2.11), or 0. */
  lineEnd11(at: number): number {
    const code = this.xml11 && !this.inEntity ? codePointAt(this.bytes.array, at) : 0;
    return code === Char.NextLine ? 2 : code === Char.LineSeparator ? 3 : 0;
  }

  /** Where the current token starts. Inside an entity, that is the reference to it. */
  location(): Location {
    this.countTo(this.tokenStart);
    return { line: this.lines.line, column: this.lines.column };
  }

  passByteOrderMark(): void {
    this.lines.passByteOrderMark();
  }

  /** Fails at the character at `at`, saying what should have been there. */
  unexpected(at: number, expected: string): never {
    this.need(at);
    if (at >= this.bytes.length) {
      const what = this.inEntity ? "An entity's text" : "The input";
      this.fail("unexpected-end", `${what} ends where ${expected} should follow`, at, at);
    }
    const found = String.fromCodePoint(this.characterAt(at));
    this.fail("syntax", `Expected ${expected}, but found ${quote(found)}`, at);
  }

  /** `readTo` ends the excerpt. It is never beyond what was read, so chunking cannot change it. */
  fail(code: XmlErrorCode, reason: string, at: number, readTo: number = at + 1): never {
    throw new XmlError(code, reason, this.placeOfFault(at, readTo));
  }

  /** An error that had no place, with one, and with `subject` before its reason. */
  placed(error: unknown, subject: string, at: number, readTo: number): unknown {
    if (!isUnplaced(error)) return error;
    const reason = this.passesFaults ? error.reason.replace(OR_RECOVER, "") : error.reason;
    return new XmlError(error.code, subject + reason, this.placeOfFault(at, readTo));
  }

  /** The place of an index in the window, in or after the current token. */
  placeAt(at: number, readTo: number): Place {
    if (this.innerPlace !== undefined) return this.innerPlace();
    const { window } = this;
    let from = Math.max(at - EXCERPT_BYTES, 0);
    while (from < at && isContinuation(window.array[from])) from++;
    const before = window.decode(from, at).replace(/^.*[\r\n]/s, "");
    const after = window.decode(at, Math.min(readTo, at + EXCERPT_BYTES, window.length));
    const excerpt = before + after.replace(/[\r\n\ufffd].*/s, "");
    const { line, column } = this.countAhead(at);
    return { line, column, offset: this.base + at, systemId: this.systemId, excerpt };
  }

  /** The character at `at`, which must be whole and validly encoded. */
  characterAt(at: number, advice: string = ""): number {
    const { array } = this.bytes;
    const code = codePointAt(array, at);
    if (code !== Utf8.Invalid) return code;
    this.need(at + sequenceLength(array[at]) - 1);
    const { code: errorCode, reason } = this.decoder.explain(array, at);
    return this.fail(errorCode, reason + advice, at, at);
  }

  /** The length of the bytes at `at` that make no character: a first, and those that follow it. */
  strayLength(at: number): number {
    const { array } = this.bytes;
    const claimed = sequenceLength(array[at]);
    let length = 1;
    while (length < claimed && isContinuation(array[at + length])) length++;
    return length;
  }

  /** Refuses the character at `at` unless it may stand there as it is. */
  checkCharacter(at: number, advice: string): void {
    const code = this.characterAt(at, advice);
    if (this.allows(code)) return;
    const rule = isCharacter(code, this.xml11)
      ? "must be written as a reference in XML 1.1"
      : "is not allowed in XML";
    this.fail("invalid-character", `${describeCharacter(code)} ${rule}${advice}`, at, at);
  }

  allows(code: number): boolean {
    if (code === Utf8.Invalid || (this.xml11 && !this.inEntity && isRestricted(code))) return false;
    return isCharacter(code, this.xml11);
  }

  private placeOfFault(at: number, readTo: number): Place {
    const { tokenStart } = this;
    return this.inEntity ? this.placeAt(tokenStart, tokenStart + 1) : this.placeAt(at, readTo);
  }

  private readName(at: number): Spelling {
    const end = this.nameEnd(at);
    if (end === at) this.unexpected(at, "a name");
    const { array } = this.bytes;
    for (let next = at; next < end; next += sequenceLength(array[next])) {
      if (array[next] >= 0x80) this.characterAt(next);
    }
    const spelling = spellingOf(this.bytes, at, end);
    if (!spelling.isQualifiedName) {
      this.fail("invalid-name", `${quote(spelling.text)} is not a valid name`, at, end);
    }
    return spelling;
  }

  private skipSpace11(start: number): number {
    let at = start;
    for (let length = this.spaceLength(at); length > 0; length = this.spaceLength(at)) at += length;
    return at;
  }

  /** Steps over a CR, a control or a run of characters above ASCII. */
  private passUnusual(start: number): number {
    const { array } = this.bytes;
    if (array[start] === Char.Return) {
      // In an entity's replacement text, a CR came from a character reference and is meant.
      this.traits |= this.inEntity ? Trait.Spaces : Trait.LineEnds;
      return start + 1;
    }
    let at = start;
    do {
      const code = codePointAt(array, at);
      const isRare = code < 0xa0 || code >= 0xfffe || code === Char.LineSeparator;
      at += isRare ? this.passRare(at, code) : sequenceLength(array[at]);
    } while (array[at] >= 0x80);
    this.traits |= Trait.NonAscii;
    return at;
  }

  /** Returns the length of the character at `at`. */
  private passRare(at: number, code: number): number {
    this.checkValueLength(at);
    if (!this.allows(code)) {
      if (!this.passesFaults) this.checkCharacter(at, OR_RECOVER);
      this.need(at + sequenceLength(this.bytes.array[at]) - 1);
      this.traits |= Trait.Faults;
    }
    if (this.lineEnd11(at) > 0) this.traits |= Trait.LineEnds;
    return this.strayLength(at);
  }

  private countAhead(at: number): LineCounter {
    const { base, tokenStart } = this;
    this.countTo(tokenStart);
    if (
      this.ahead === undefined ||
      this.ahead.offset <= base + tokenStart ||
      this.ahead.offset > base + at
    ) {
      this.ahead = {
        lines: Object.assign(new LineCounter(), this.lines),
        offset: base + tokenStart,
      };
    }
    this.ahead.lines.advance(this.window, this.ahead.offset - base, at, this.xml11);
    this.ahead.offset = base + at;
    return this.ahead.lines;
  }

  private checkValueLength(at: number): void {
    if (at - this.valueStart > this.limits.maxTextLength) exceed(this.limits, "maxTextLength");
  }

  private countTo(at: number): void {
    if (this.recount !== undefined && this.base > 0) {
      this.lines = this.recount(this.base + this.counted);
    }
    if (at <= this.counted) return;
    this.lines.advance(this.window, this.counted, at, this.xml11);
    this.counted = at;
  }
}
