import type { Bytes } from "../../base/bytes.js";
import { exceed } from "../../base/limits.js";
import { normalizeLineEnds } from "../../base/strings.js";
import { Char } from "../../infoset/char-codes.js";
import { isSpace } from "../../infoset/characters.js";
import type { Location } from "../../infoset/handler.js";
import { Drop } from "../../kernel/memory-map.js";
import { indentAt, indentWidth, NO_INDENT } from "../../store/indent.js";
import { Op } from "../../store/layout.js";
import type { StoreWriter } from "../../store/store-writer.js";
import type { ParseSettings } from "./options.js";
import type { Repairs } from "./repairs.js";
import { Stop, Trait, type XmlInput } from "./xml-input.js";

/** Reads character data, and joins the pieces that references, entities and dropped items leave. */
export class TextReader {
  /** Whether whitespace-only text is dropped here. The tag reader keeps this up to date. */
  dropsWhitespace: boolean;
  /** Whether CDATA or a reference came last. Whitespace beside those is part of their text. */
  followsCharacters: boolean = false;
  private readonly input: XmlInput;
  private readonly writer: StoreWriter;
  private readonly held: Bytes;
  private readonly locates: boolean;
  /** Whether text that ends at markup is complete and wanted, and so need not be held. */
  private readonly isDirect: boolean;
  private heldTraits: number = Trait.None;
  private heldLocation: Location | undefined = undefined;
  private readonly repairs: Repairs | undefined;

  constructor(
    input: XmlInput,
    writer: StoreWriter,
    scratch: Bytes,
    settings: ParseSettings,
    repairs: Repairs | undefined,
  ) {
    this.input = input;
    this.writer = writer;
    this.held = scratch;
    this.repairs = repairs;
    this.locates = settings.locates;
    this.dropsWhitespace = (settings.drops & Drop.Whitespace) !== 0;
    this.isDirect = settings.drops === 0 && !settings.locates;
  }

  /** Whether what comes next can be read without knowing what came last. */
  get isSettled(): boolean {
    return this.held.length === 0 && !(this.followsCharacters && this.dropsWhitespace);
  }

  /** Forgets the text that is held. */
  drop(): void {
    this.held.length = 0;
  }

  /** The value that was just scanned, with its line ends normalised and its faults repaired. */
  scanned(start: number, end: number, traits: number, hasReferences: boolean = false): string {
    const { input, repairs } = this;
    const isSuspect = (traits & (Trait.Faults | (hasReferences ? Trait.References : 0))) !== 0;
    const source =
      isSuspect && repairs
        ? repairs.source(start, end, hasReferences)
        : input.bytes.decode(start, end);
    return (traits & Trait.LineEnds) === 0 ? source : normalizeLineEnds(source, input.xml11);
  }

  /** §2.4 [14]. Reads from `start` to the next markup or reference, and returns where that is. */
  read(start: number): number {
    const { input } = this;
    const { bytes } = input;
    const { array } = bytes;
    const isDirect = this.isDirect && this.held.length === 0;
    if (isDirect && array[start] === Char.LineFeed) {
      const indent = indentAt(bytes, start + 1, bytes.length);
      const end = start + 1 + indentWidth(indent);
      if (
        indent !== NO_INDENT &&
        array[end] === Char.Less &&
        end - start <= input.limits.maxTextLength
      ) {
        this.writer.indent(indent);
        return end;
      }
    }
    input.beginValue(start);
    let end = input.scan(start, Stop.Less, Stop.Ampersand, Stop.CloseBracket);
    while (array[end] === Char.CloseBracket) {
      if (input.lookingAt(end, "]]>")) {
        input.fail("syntax", '"]]>" is not allowed in text: write ]]&gt;', end, end + 3);
      }
      end = input.scan(end + 1, Stop.Less, Stop.Ampersand, Stop.CloseBracket);
    }
    if (isDirect && array[end] === Char.Less && (input.traits & Trait.Rewritten) === 0) {
      this.writer.utf8(Op.Text, bytes, start, end, (input.traits & Trait.NonAscii) === 0);
    } else {
      this.hold(start, end);
    }
    return end;
  }

  /** Adds the characters that a reference stands for. */
  addCharacters(characters: string): void {
    const { held } = this;
    this.beginHolding();
    const asciiLength = held.length + characters.length;
    held.appendString(characters);
    if (held.length !== asciiLength) this.heldTraits |= Trait.NonAscii;
    this.checkLength();
  }

  /** Writes any text that is held, and says where the event that ends it stands. */
  flush(): void {
    if (this.held.length > 0 || !this.isDirect) this.release(false);
  }

  /** As `flush`, before CDATA or a reference. */
  flushBeforeCharacters(): void {
    this.release(true);
  }

  /** Writes the value that was just scanned as an event of its own, after a flush. */
  writeScanned(op: Op, start: number, end: number): void {
    const { input, held } = this;
    const ascii = (input.traits & Trait.NonAscii) === 0;
    if ((input.traits & Trait.Rewritten) === 0) {
      this.writer.utf8(op, input.bytes, start, end, ascii);
      return;
    }
    this.copyRewritten(start, end);
    this.writer.utf8(op, held, 0, held.length, ascii);
    held.length = 0;
  }

  private hold(start: number, end: number): void {
    const { input } = this;
    this.beginHolding();
    this.heldTraits |= input.traits;
    if ((input.traits & Trait.Rewritten) === 0) this.held.append(input.bytes, start, end);
    else this.copyRewritten(start, end);
    this.checkLength();
  }

  private beginHolding(): void {
    if (this.held.length > 0) return;
    this.heldTraits = Trait.None;
    if (this.locates) this.heldLocation = this.input.location();
  }

  private checkLength(): void {
    const { limits } = this.input;
    if (this.held.length > limits.maxTextLength) exceed(limits, "maxTextLength");
  }

  private copyRewritten(start: number, end: number): void {
    const { traits } = this.input;
    if ((traits & Trait.Faults) === 0) this.copyWithLineFeeds(start, end);
    else this.held.appendString(this.scanned(start, end, traits));
  }

  /** §2.11: each line end reaches the caller as one line feed. */
  private copyWithLineFeeds(start: number, end: number): void {
    const { input, held } = this;
    const { array } = input.bytes;
    held.reserve(end - start);
    const copy = held.array;
    let to = held.length;
    for (let at = start; at < end;) {
      const byte = array[at];
      let lineEnd = byte >= 0x80 ? input.lineEnd11(at) : 0;
      if (byte === Char.Return) {
        lineEnd = array[at + 1] === Char.LineFeed ? 2 : input.lineEnd11(at + 1) === 2 ? 3 : 1;
      }
      copy[to++] = lineEnd === 0 ? byte : Char.LineFeed;
      at += lineEnd || 1;
    }
    held.length = to;
  }

  private release(precedesCharacters: boolean): void {
    const { held, writer } = this;
    const mayDrop = this.dropsWhitespace && !this.followsCharacters && !precedesCharacters;
    if (held.length > 0 && !(mayDrop && held.array.subarray(0, held.length).every(isSpace))) {
      writer.locate(this.heldLocation);
      writer.utf8Text(held, 0, held.length, (this.heldTraits & Trait.NonAscii) === 0);
    }
    held.length = 0;
    this.followsCharacters = precedesCharacters;
    if (this.locates) writer.locate(this.input.location());
  }
}
