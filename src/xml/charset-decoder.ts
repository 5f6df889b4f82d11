import { type Bytes, startsWithAscii } from "../base/bytes.js";
import { quote, refuse, type XmlErrorCode } from "../base/errors.js";
import { BYTE_ORDER_MARK, FAST_INFOSET_MAGIC, SNAPSHOT_MAGIC } from "../base/signatures.js";
import { Char } from "../infoset/char-codes.js";
import { describeCharacter, isSpace } from "../infoset/characters.js";
import { spellingOf } from "../infoset/spellings.js";
import { encodedByKernel } from "../kernel/xml-kernel.js";
import { encodingFor, isWide, MULTI_BYTE, UTF_8 } from "./encoding-names.js";
import { type Transcoder, transcoderFor } from "./encodings.js";

/**
 * xml/ holds what reading and writing XML text share: encodings and references. The three jobs
 * themselves are in read/, dtd/ and write/.
 */

const FAST_INFOSET = "Fast Infoset, not XML text: use parseFastInfoset";

const OTHER_FORMATS: readonly (readonly [string, string])[] = [
  ["\x1f\x8b", "gzip data, not XML: decompress it first"],
  ["PK\x03\x04", "a ZIP archive, not XML: extract the document first"],
  [FAST_INFOSET_MAGIC, FAST_INFOSET],
  [SNAPSHOT_MAGIC, "a snapshot, not XML text: use unpack"],
  ["\x4c\x6f\xa7\x94", "EBCDIC, which is not supported: convert it first"],
];

// XML 1.0 Appendix F.1. UTF-32LE must be tried before UTF-16LE.
const BYTE_ORDER_MARKS: readonly (readonly [string, string])[] = [
  [BYTE_ORDER_MARK, UTF_8],
  ["\xff\xfe\0\0", "utf-32le"],
  ["\0\0\xfe\xff", "utf-32be"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
];

const SIGNATURE_BYTES = 4;
const DECLARATION = "<?xml";
/** A declaration is looked for no further, so that an endless one meets the scanner's limits. */
const LONGEST_DECLARATION = 1 << 16;

/** Turns chunks of text, or of bytes in any encoding, into UTF-8 at the end of a window. */
export class CharsetDecoder {
  private readonly override: string | undefined;
  /** Undefined until bytes have shown what it is, and for text. */
  private encoding: string | undefined = undefined;
  private chosenBy: string = "";
  private isText: boolean | undefined = undefined;
  private transcode: Transcoder | undefined = undefined;
  /** Half a surrogate pair, waiting for the next chunk. */
  private heldUnit: string = "";
  /** How much of the head has been searched for the end of a declaration. */
  private searched: number = 0;
  private blanks: number = 0;

  /** Whether whitespace may come before the declaration. */
  private readonly isLenient: boolean;

  constructor(override: string | undefined, isLenient: boolean = false) {
    this.isLenient = isLenient;
    this.override = override;
  }

  /** Whether the window holds UTF-8 yet, and not first bytes of an unknown encoding. */
  get isSettled(): boolean {
    return this.isText === true || this.encoding !== undefined;
  }

  /** A chunk of the kind seen so far. */
  get emptyChunk(): string | Uint8Array {
    return this.isText === false ? new Uint8Array(0) : "";
  }

  write(chunk: string | Uint8Array, isLast: boolean, window: Bytes): void {
    const isText = typeof chunk === "string";
    if ((this.isText ??= isText) !== isText) {
      throw new TypeError("Chunks must be all strings or all bytes");
    }
    if (isText) this.writeText(chunk, isLast, window);
    else if (this.transcode !== undefined) {
      this.writeText(this.transcode(chunk, isLast), isLast, window);
    } else window.appendArray(chunk);
    if (!this.isSettled) this.settle(window, isLast);
  }

  /** XML 1.0 §4.3.3: unless the transport says otherwise, bytes must be what they declare. */
  checkDeclared(label: string): void {
    const { encoding } = this;
    if (encoding === undefined || this.override !== undefined) return;

    const declared = encodingFor(label);
    const isRelative = (MULTI_BYTE[declared] ?? declared) === (MULTI_BYTE[encoding] ?? encoding);
    if (isRelative || (isWide(declared) && encoding.startsWith(declared))) return;
    refuse(
      "invalid-encoding",
      `The declaration says ${quote(label)}, but the bytes are ${encoding.toUpperCase()}. ` +
        "Correct the declaration, or pass the real encoding as the encoding option",
    );
  }

  /**
   * A later document that declares nothing is in UTF-8, whatever the first one on the stream
   * declared.
   */
  checkUndeclared(): void {
    const { encoding = UTF_8 } = this;
    if (encoding === UTF_8 || isWide(encoding) || this.override !== undefined) return;
    refuse(
      "invalid-encoding",
      `The documents of one stream share an encoding, ${encoding.toUpperCase()}, which this one does not declare`,
    );
  }

  /** Why the window is not UTF-8 at `at`. */
  explain(array: Uint8Array, at: number): { code: XmlErrorCode; reason: string } {
    if (this.encoding === undefined) {
      const unit = describeCharacter(
        0xd000 | ((array[at + 1] & 0x3f) << 6) | (array[at + 2] & 0x3f),
      );
      return {
        code: "invalid-character",
        reason: `${unit} is half of a surrogate pair, and not allowed in XML`,
      };
    }
    const byte =
      this.encoding === UTF_8
        ? `The byte 0x${array[at].toString(16).toUpperCase()} is`
        : "These bytes are";
    const other = this.encoding === UTF_8 ? "windows-1252" : "UTF-8";
    const reason =
      `${byte} not valid ${this.encoding.toUpperCase()} (${this.chosenBy}). The input is cut short or, more likely, ` +
      `in another encoding such as ${other}: declare that, or pass it as the encoding option`;
    return { code: "invalid-encoding", reason };
  }

  private writeText(chunk: string, isLast: boolean, window: Bytes): void {
    let text = this.heldUnit + chunk;
    const endsInHalf = !isLast && (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
    this.heldUnit = endsInHalf ? text.slice(-1) : "";
    if (endsInHalf) text = text.slice(0, -1);
    const encoded = encodedByKernel(text);
    if (encoded !== undefined) {
      window.appendArray(encoded);
      return;
    }
    const start = window.length;
    window.appendString(text);
    if (window.length - start === text.length || text.isWellFormed()) return;
    // The encoder wrote U+FFFD. Spell each unit itself instead, which UTF-8 does not allow.
    window.length = start;
    for (const [index, part] of text.split(/([\ud800-\udfff])/u).entries()) {
      const unit = part.charCodeAt(0);
      if (index % 2 === 0) window.appendString(part);
      else {
        for (const byte of [0xed, 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f)]) {
          window.push(byte);
        }
      }
    }
  }

  private settle(head: Bytes, isLast: boolean): void {
    if (!isLast && !this.isEnough(head)) return;
    // Bytes that are missing must not look like the zeros of a wide encoding.
    head.view.setInt32(head.length, -1);
    const encoding = (this.encoding = this.detect(head));
    if (encoding === UTF_8) return;
    const bytes = head.copy();
    head.length = 0;
    this.transcode = transcoderFor(encoding);
    this.writeText(this.transcode(bytes, isLast), isLast, head);
  }

  private declarationStart({ array, length }: Bytes): number {
    const limit = this.isLenient ? Math.min(length, LONGEST_DECLARATION) : 0;
    while (this.blanks < limit && isSpace(array[this.blanks])) this.blanks++;
    return this.blanks;
  }

  private isEnough(head: Bytes): boolean {
    const { array, length } = head;
    const start = this.declarationStart(head);
    // A tag such as `<a>` is whole before that many bytes have come, and must not wait for more.
    const isTag =
      length - start > 1 && array[start] === Char.Less && array[start + 1] > Char.Question;
    if (length - start < SIGNATURE_BYTES) return isTag;
    if (!startsWithAscii(array, start, DECLARATION.slice(0, SIGNATURE_BYTES))) return true;
    while (this.searched < length && array[this.searched] !== Char.Greater) this.searched++;
    return this.searched < length || length > LONGEST_DECLARATION;
  }

  private detect(head: Bytes): string {
    const { array } = head;
    if (array[0] !== Char.Less) {
      const other = OTHER_FORMATS.find(([signature]) => startsWithAscii(array, 0, signature));
      if (other !== undefined) refuse("not-xml", `The input is ${other[1]}`);
      const marked = BYTE_ORDER_MARKS.find(([mark]) => startsWithAscii(array, 0, mark));
      if (marked !== undefined) return this.choose(marked[1], "as the byte order mark says");
    }
    const wide = wideEncodingOf(array);
    const declared =
      wide === undefined ? declaredLabel(head, this.declarationStart(head)) : undefined;
    if (declared === "finf") refuse("not-xml", `The input is ${FAST_INFOSET}`);
    if (this.override !== undefined) {
      const given = encodingFor(this.override);
      const isUnordered = given === "utf-16" || given === "utf-32";
      const ordered = wide?.startsWith(given) === true ? wide : `${given}be`;
      return this.choose(isUnordered ? ordered : given, "as the encoding option says");
    }
    if (wide !== undefined) return this.choose(wide, "as the first bytes show");
    // A declaration that could be read as ASCII is not in a wide encoding; `checkDeclared` says so.
    const encoding = declared === undefined ? UTF_8 : encodingFor(declared);
    if (declared === undefined || isWide(encoding)) return this.choose(UTF_8, "the default");
    return this.choose(encoding, "as declared");
  }

  private choose(encoding: string, reason: string): string {
    this.chosenBy = reason;
    return encoding;
  }
}

/** XML starts with an ASCII character, so its zero bytes give away a wide encoding. */
function wideEncodingOf(array: Uint8Array): string | undefined {
  if (array[0] === 0) return array[1] === 0 ? "utf-32be" : "utf-16be";
  if (array[1] === 0) return array[2] === 0 && array[3] === 0 ? "utf-32le" : "utf-16le";
  return undefined;
}

function declaredLabel(head: Bytes, start: number): string | undefined {
  const { array } = head;
  if (!startsWithAscii(array, start, DECLARATION)) return undefined;
  const limit = Math.min(head.length, LONGEST_DECLARATION);
  let end = start;
  while (end < limit && array[end] !== Char.Greater && array[end] < 0x80) end++;
  return /^<\?xml(?:\s.*?)?\sencoding\s*=\s*["']([A-Za-z][\w.-]*)["']/s.exec(
    spellingOf(head, start, end).text,
  )?.[1];
}
