import { Bytes } from "../../base/bytes.js";
import { type Place, quote, refuse } from "../../base/errors.js";
import { BYTE_ORDER_MARK } from "../../base/signatures.js";
import { Char } from "../../infoset/char-codes.js";
import { isSpace } from "../../infoset/characters.js";
import { checkTarget, PREDEFINED_ENTITIES } from "../../infoset/items.js";
import { Drop } from "../../kernel/memory-map.js";
import { Op } from "../../store/layout.js";
import type { StoreWriter } from "../../store/store-writer.js";
import type { CharsetDecoder } from "../charset-decoder.js";
import type { Entity } from "../dtd/dtd.js";
import { OR_RECOVER, referencedCharacter, refuseBareAmpersand } from "../references.js";
import { DocumentState } from "./document-state.js";
import { FastPath } from "./fast-path.js";
import type { ParseSettings } from "./options.js";
import { applyDeclaration, scanDoctype } from "./prolog.js";
import { Repairs } from "./repairs.js";
import { TagReader } from "./tags.js";
import { TextReader } from "./text.js";
import { isCutShort } from "./token-end.js";
import { Stop, Trait, type XmlInput } from "./xml-input.js";

/**
 * The grammar of XML, a token at a time, written straight into the store. Each `read` method takes
 * the index of a token and returns the index after it. None has any effect until its token is
 * whole, so one that throws `INCOMPLETE` can simply be run again.
 */
export class Scanner {
  readonly document: DocumentState;
  readonly tags: TagReader;
  readonly fastPath: FastPath;
  private readonly text: TextReader;
  private readonly input: XmlInput;
  private readonly writer: StoreWriter;
  private readonly decoder: CharsetDecoder;
  private readonly settings: ParseSettings;
  private readonly repairs: Repairs | undefined;
  private readonly isFragment: boolean;
  /** The offset at which a declaration may stand: the start, or just after a byte order mark. */
  private declarationOffset: number = 0;
  /** The offset up to which there has been nothing but whitespace since. */
  private blankUpTo: number = 0;
  /** The offset just past the last NUL that was dropped. */
  private afterNul: number = -1;
  /** Where whitespace began that was passed over. A validator hears of it with any text that follows. */
  private keepAlive: Place | undefined = undefined;

  constructor(
    input: XmlInput,
    writer: StoreWriter,
    decoder: CharsetDecoder,
    scratch: Bytes,
    settings: ParseSettings,
  ) {
    this.input = input;
    this.writer = writer;
    this.decoder = decoder;
    this.settings = settings;
    this.isFragment = settings.isFragment;
    const document = (this.document = new DocumentState(input, settings));
    const { recover } = settings;
    this.repairs = recover && new Repairs(input, document, recover, settings);
    this.text = new TextReader(input, writer, scratch, settings, this.repairs);
    this.tags = new TagReader(input, writer, this.text, document, this.repairs);
    this.fastPath = new FastPath(input, writer, this.tags, this.text, document, settings);
  }

  /** Whether nothing has come but whitespace, which a declaration may yet follow. */
  get isAtStart(): boolean {
    return this.input.base + this.input.tokenStart <= this.blankUpTo;
  }

  /** Reads every token in the window. Returns false if `mayWait`, and it has left the last unread. */
  run(mayWait: boolean): boolean {
    const { input, tags, fastPath } = this;
    const { array, length } = input.window;
    for (let at = input.tokenStart; at < length; input.tokenStart = at) {
      const mayTry = input.base + at >= fastPath.resumeAt || tags.watcher?.isBetweenPieces === true;
      if (mayTry && fastPath.isOn && this.text.isSettled) {
        const reached = fastPath.run(at);
        if (reached > at) {
          input.tokenStart = at = reached;
          // The kernel mostly stops at a token that is cut off, and a throw costs as much as a run.
          if (mayWait && isCutShort(array, at, length)) return false;
          continue;
        }
      }
      at = tags.depth > 0 ? this.readInside(array, at) : this.readOutside(array, at);
    }
    return true;
  }

  /** Writes any text that is held, if the markup that has begun to arrive is sure to end it. */
  releaseText(): void {
    const { input, text } = this;
    const { drops } = this.settings;
    const { array, length } = input.window;
    const at = input.tokenStart;
    if (input.inEntity || at >= length || array[at] !== Char.Less) return;
    const second = array[at + 1];
    if (drops !== 0 && length - at < (second === Char.Bang ? 3 : 2)) return;
    if (second === Char.Bang && array[at + 2] !== Char.Hyphen) text.flushBeforeCharacters();
    else {
      const dropped =
        second === Char.Bang ? Drop.Comments : second === Char.Question ? Drop.Instructions : 0;
      if ((drops & dropped) === 0) text.flush();
    }
  }

  /** Ends all that is open, for a stream that begins again. */
  abandon(): void {
    this.text.drop();
    this.writer.discard();
    this.tags.catchUp(0, 0);
    this.document.startNext();
  }

  /** Checks that the input may end here. */
  finish(): void {
    const { input, document, tags } = this;
    const end = input.window.length;
    if (tags.depth > 0) input.unexpected(end, quote(`</${tags.openName}>`));
    if (!document.hasRoot && !document.mayStillDeclare && !this.isFragment) {
      input.unexpected(end, "a root element");
    }
    this.text.flush();
    if (this.isFragment) document.validator?.finish();
  }

  private readInside(array: Uint8Array, at: number): number {
    if (this.tags.watcher?.dropsGaps === true && isSpace(array[at])) return this.passKeepAlive(at);
    if (this.keepAlive !== undefined && (array[at] === Char.Less || array[at] === Char.Ampersand)) {
      this.validateText("whitespace");
    }
    return this.readContent(array, at);
  }

  /** Whitespace between the pieces of a split stream is not kept, and counts toward no limit. */
  private passKeepAlive(at: number): number {
    const { input } = this;
    let end = at;
    while (isSpace(input.window.array[end])) end++;
    input.countedFrom += end - at;
    if (this.document.validator?.heedsText === true) this.keepAlive ??= input.placeAt(at, at + 1);
    return end;
  }

  private readText(at: number): number {
    const end = this.text.read(at);
    if (this.document.validator?.heedsText === true) {
      this.validateText(this.input.skipSpace(at) >= end ? "whitespace" : "text");
    }
    return end;
  }

  private validateText(kind: "whitespace" | "text"): void {
    const { input, keepAlive } = this;
    this.keepAlive = undefined;
    input.innerPlace = keepAlive && ((): Place => keepAlive);
    this.document.validator?.content(kind);
    input.innerPlace = undefined;
  }

  /** §3.1 [43]. */
  private readContent(array: Uint8Array, at: number): number {
    const first = array[at];
    if (first !== Char.Less) {
      return first === Char.Ampersand ? this.readReference(at) : this.readText(at);
    }
    const second = array[at + 1];
    if (second === Char.Slash) return this.tags.readEnd(at);
    if (second === Char.Bang) return this.readSection(at);
    return second === Char.Question ? this.readInstruction(at) : this.tags.readStart(at);
  }

  /** §2.1 [1]: what may stand before and after the root. */
  private readOutside(array: Uint8Array, at: number): number {
    const { input, document } = this;
    if (array[at] !== Char.Less) {
      const mayHaveMark = input.base + at === 0 || document.mayStillDeclare;
      if (mayHaveMark && input.lookingAt(at, BYTE_ORDER_MARK)) return this.readByteOrderMark(at);
      if (input.base + at <= this.blankUpTo) {
        while (isSpace(array[this.blankUpTo - input.base])) this.blankUpTo++;
      }
      if (this.tags.watcher?.dropsGaps === true && isSpace(array[at])) {
        return this.passKeepAlive(at);
      }
      if (!this.isFragment) return this.readSpace(at);
    } else if (document.hasRoot && !this.isFragment) {
      input.need(at + 1);
      const isStartTag =
        array[at + 1] !== Char.Bang &&
        array[at + 1] !== Char.Question &&
        array[at + 1] !== Char.Slash;
      if (isStartTag) {
        refuse(
          "invalid-structure",
          "A document has one root element; to read several, pass fragment: true",
        );
      }
    }
    return this.readContent(array, at);
  }

  private readByteOrderMark(at: number): number {
    this.input.passByteOrderMark();
    this.blankUpTo = this.declarationOffset = this.input.base + at + BYTE_ORDER_MARK.length;
    return at + BYTE_ORDER_MARK.length;
  }

  private readSpace(at: number): number {
    const { input } = this;
    // One character, in XML 1.1, since looking further may have to wait for input.
    const end = input.xml11 ? at + input.spaceLength(at) : input.skipSpace(at);
    if (end > at) return end;
    const followsRoot = this.document.hasRoot || this.document.mayStillDeclare;
    if (followsRoot && input.window.array[at] === 0) return this.readNul(at);
    const found = quote(String.fromCodePoint(input.characterAt(at)));
    if (this.document.hasRoot) {
      input.fail(
        "invalid-structure",
        `Text is not allowed after the root element, but ${found} follows it`,
        at,
      );
    }
    return input.fail("not-xml", `Expected "<" to start the XML, but found ${found}`, at);
  }

  /** A run of them is one fault, wherever the chunks cut it. */
  private readNul(at: number): number {
    const { input, repairs } = this;
    const fault = "Text is not allowed after the root element, but NUL bytes follow it";
    if (repairs === undefined) input.fail("invalid-structure", fault + OR_RECOVER, at, at);
    if (input.base + at !== this.afterNul) {
      repairs?.report("invalid-structure", "NUL bytes after the root element were dropped", at);
    }
    this.afterNul = input.base + at + 1;
    return at + 1;
  }

  private readSection(at: number): number {
    const { input, document } = this;
    if (input.lookingAt(at, "<!--")) return this.readComment(at + 4);
    const inContent = this.tags.depth > 0 || this.isFragment;
    if (input.lookingAt(at, "<![CDATA[")) {
      if (!inContent) {
        refuse("invalid-structure", "A CDATA section is not allowed outside the root element");
      }
      return this.readCData(at + 9);
    }
    if (!input.lookingAt(at, "<!DOCTYPE")) {
      input.unexpected(at + 2, '"--", "[CDATA[" or "DOCTYPE" after "<!"');
    }
    if (this.settings.refusesDoctype) {
      refuse("doctype-refused", "The document has a DOCTYPE, and refuseDoctype is set");
    }
    if (inContent || document.hasRoot || document.hasDoctype) {
      refuse("invalid-structure", "A DOCTYPE is allowed once, before a document's root element");
    }
    this.text.flush();
    return scanDoctype(input, at, document, this.writer);
  }

  /** Checks characters up to `closer`, and returns where it stands. */
  private scanUntil(start: number, stop: Stop, closer: string, what: string): number {
    const { input } = this;
    input.beginValue(start);
    for (let at = start; ; at++) {
      at = input.scan(at, stop, stop, stop);
      if (input.lookingAt(at, closer)) return at;
      if (at === input.bytes.length) input.unexpected(at, `the end of ${what}`);
    }
  }

  /** §2.5 [15]. */
  private readComment(start: number): number {
    const { input } = this;
    const end = this.scanUntil(start, Stop.Hyphen, "--", "a comment");
    if (!input.lookingAt(end, "-->")) {
      if (end + 2 === input.bytes.length) input.unexpected(end + 2, "the end of a comment");
      input.fail("invalid-comment", 'A comment cannot contain "--"', end, end + 2);
    }
    this.document.validator?.content("a comment");
    if ((this.settings.drops & Drop.Comments) === 0) {
      this.text.flush();
      this.text.writeScanned(Op.Comment, start, end);
    } else if ((input.traits & Trait.Faults) !== 0) this.repairs?.source(start, end, false);
    return end + 3;
  }

  /** §2.7 [18]. */
  private readCData(start: number): number {
    const end = this.scanUntil(start, Stop.CloseBracket, "]]>", "a CDATA section");
    this.document.validator?.content("a CDATA section");
    this.text.flushBeforeCharacters();
    this.text.writeScanned(Op.CData, start, end);
    return end + 3;
  }

  /** §2.6 [16]. */
  private readInstruction(at: number): number {
    const { input } = this;
    const target = input.name(at + 2, undefined);
    const afterTarget = at + 2 + target.byteLength;
    const start = input.skipSpace(afterTarget);
    if (start === afterTarget && !input.lookingAt(start, "?>")) {
      input.unexpected(start, 'whitespace or "?>"');
    }
    const end = this.scanUntil(start, Stop.Question, "?>", "a processing instruction");
    if (target.text === "xml") return this.readDeclaration(at, end + 2);
    checkTarget(target.text);
    this.document.validator?.content("a processing instruction");
    const data = this.text.scanned(start, end, input.traits);
    if ((this.settings.drops & Drop.Instructions) === 0) {
      this.text.flush();
      this.writer.instruction(target.nameWith("", "", target.text), data);
    }
    return end + 2;
  }

  private readDeclaration(start: number, end: number): number {
    const { input, document } = this;
    const isRestart = !input.inEntity && this.tags.watcher?.restartsAtDeclaration() === true;
    const followsDocument = isRestart || (document.mayStillDeclare && !document.hasRoot);
    const offset = input.inEntity ? -1 : input.base + start;
    const isLate = offset !== this.declarationOffset && !followsDocument;
    if (isLate && (offset !== this.blankUpTo || this.repairs === undefined)) {
      refuse(
        "invalid-declaration",
        document.hasRoot
          ? "An XML declaration is allowed only at the very start; splitXml reads documents back to back with depth 0, and XMPP's with restarts"
          : `The XML declaration must come first: remove the blank line, whitespace or comment before it${offset === this.blankUpTo ? OR_RECOVER : ""}`,
      );
    }
    if (isLate) {
      this.repairs?.report(
        "invalid-declaration",
        "Whitespace before the XML declaration was dropped",
        start,
      );
      this.text.drop();
    }
    // Any comments so far trailed the previous document.
    if (followsDocument || isLate) this.writer.discard();
    applyDeclaration(input, start, end, this.decoder, document, this.isFragment);
    return end;
  }

  /** §4.1 [67]. */
  private readReference(at: number): number {
    const { input } = this;
    const { bytes } = input;
    const repair = this.repairs?.reference(at, true);
    if (repair !== undefined) return this.addCharacters(repair.text, at + repair.length);
    const isCharacter = bytes.array[at + 1] === Char.Hash;
    const start = at + (isCharacter ? 2 : 1);
    const end = input.nameEnd(start);
    if (bytes.array[end] !== Char.Semicolon || end === at + 1) refuseBareAmpersand();
    if (isCharacter) {
      const digits = shortText(bytes, start, end);
      return this.addCharacters(referencedCharacter(digits, input.xml11), end + 1);
    }
    const name = input.name(start, undefined);
    if (name.prefix !== "") {
      refuse("invalid-name", `${quote(name.text)} is not a valid entity name`);
    }
    const characters = PREDEFINED_ENTITIES.get(name.text) ?? this.document.dtd.namedText(name.text);
    if (characters !== undefined) return this.addCharacters(characters, end + 1);
    this.includeEntity(name.text);
    return end + 1;
  }

  private addCharacters(characters: string, end: number): number {
    this.document.validator?.content("a character reference");
    this.text.addCharacters(characters);
    return end;
  }

  /** §4.4.2 and §4.4.3. */
  private includeEntity(name: string): void {
    const { dtd, validator } = this.document;
    const entity = dtd.parsedEntity(name);
    validator?.content("an entity reference");
    const text = entity && dtd.textOf(entity);
    if (entity !== undefined && text !== undefined) {
      const bytes = (entity.bytes ??= Bytes.of(text));
      dtd.inside(entity, () => {
        this.readEntity(entity, bytes);
      });
      return;
    }
    validator?.unread(name, entity?.systemId);
    if (this.tags.watcher?.dropsGaps === true) {
      refuse(
        "unexpanded-entity",
        `The entity ${quote(name)} may hold elements to split off: pass resolveEntity`,
      );
    }
    this.text.flushBeforeCharacters();
    this.writer.object(
      Op.Reference,
      Object.freeze({ name, publicId: entity?.publicId, systemId: entity?.systemId }),
    );
  }

  /** §4.3.2: an entity's text is content, and is balanced by itself. */
  private readEntity(entity: Entity, bytes: Bytes): void {
    const { input, tags } = this;
    const outer = input.bytes;
    const { floor } = tags;
    bytes.terminate();
    input.bytes = bytes;
    tags.floor = tags.depth;
    for (let at = 0; at < bytes.length;) at = this.readContent(bytes.array, at);
    if (tags.depth > tags.floor) {
      refuse(
        "mismatched-tag",
        `The entity ${quote(entity.name)} starts ${quote(tags.openName)} but does not end it`,
      );
    }
    input.bytes = outer;
    tags.floor = floor;
  }
}

/** For the digits of a character reference, which are too few to repay a native call. */
function shortText(bytes: Bytes, start: number, end: number): string {
  let text = "";
  for (let at = start; at < end; at++) {
    if (bytes.array[at] >= 0x80) return bytes.decode(start, end);
    text += String.fromCharCode(bytes.array[at]);
  }
  return text;
}
