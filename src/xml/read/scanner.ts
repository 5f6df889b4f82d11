import { Bytes } from "../../base/bytes.js";
import { quote, refuse } from "../../base/errors.js";
import { normalizeLineEnds } from "../../base/strings.js";
import { Char } from "../../infoset/characters.js";
import { checkTarget, PREDEFINED_ENTITIES } from "../../infoset/items.js";
import { Op } from "../../store/layout.js";
import type { StoreWriter } from "../../store/store-writer.js";
import { BYTE_ORDER_MARK, type CharsetDecoder } from "../charset-decoder.js";
import type { Entity } from "../dtd/dtd.js";
import { referencedCharacter, refuseBareAmpersand } from "../references.js";
import { DocumentState } from "./document-state.js";
import type { ParseOptions } from "./options.js";
import { applyDeclaration, scanDoctype } from "./prolog.js";
import { TagReader } from "./tags.js";
import { TextReader } from "./text.js";
import { Stop, Trait, type XmlInput } from "./xml-input.js";

/**
 * The grammar of XML, a token at a time, written straight into the store. Each `read` method takes
 * the index of a token and returns the index after it. None has any effect until its token is
 * whole, so one that throws `INCOMPLETE` can simply be run again.
 */
export class Scanner {
  readonly document: DocumentState;
  readonly tags: TagReader;
  private readonly text: TextReader;
  private readonly input: XmlInput;
  private readonly writer: StoreWriter;
  private readonly decoder: CharsetDecoder;
  private readonly options: ParseOptions;
  private readonly isFragment: boolean;
  /** The offset at which a declaration may stand: the start, or just after a byte order mark. */
  private declarationOffset: number = 0;

  constructor(
    input: XmlInput,
    writer: StoreWriter,
    decoder: CharsetDecoder,
    scratch: Bytes,
    options: ParseOptions,
  ) {
    this.input = input;
    this.writer = writer;
    this.decoder = decoder;
    this.options = options;
    this.isFragment = options.fragment === true;
    this.document = new DocumentState(input, options.resolveEntity);
    this.text = new TextReader(input, writer, scratch, options);
    this.tags = new TagReader(input, writer, this.text, this.document);
  }

  /** Reads every token in the window. */
  run(): void {
    const { input } = this;
    const { array, length } = input.window;
    for (let at = input.tokenStart; at < length; input.tokenStart = at) {
      at = this.tags.depth > 0 ? this.readContent(array, at) : this.readOutside(array, at);
    }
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
  }

  /** §3.1 [43]. */
  private readContent(array: Uint8Array, at: number): number {
    const first = array[at];
    if (first !== Char.Less) {
      return first === Char.Ampersand ? this.readReference(at) : this.text.read(at);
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
    this.declarationOffset = this.input.base + at + BYTE_ORDER_MARK.length;
    return at + BYTE_ORDER_MARK.length;
  }

  private readSpace(at: number): number {
    const { input } = this;
    // One character, in XML 1.1, since looking further may have to wait for input.
    const end = input.xml11 ? at + input.spaceLength(at) : input.skipSpace(at);
    if (end > at) return end;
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
    if (this.options.refuseDoctype === true) {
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
    if (this.options.dropComments !== true) {
      this.text.flush();
      this.text.writeScanned(Op.Comment, start, end);
    }
    return end + 3;
  }

  /** §2.7 [18]. */
  private readCData(start: number): number {
    const end = this.scanUntil(start, Stop.CloseBracket, "]]>", "a CDATA section");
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
    if (this.options.dropProcessingInstructions !== true) {
      const written = input.bytes.decode(start, end);
      const data =
        (input.traits & Trait.LineEnds) === 0 ? written : normalizeLineEnds(written, input.xml11);
      this.text.flush();
      this.writer.instruction(target.nameWith("", "", target.text), data);
    }
    return end + 2;
  }

  private readDeclaration(start: number, end: number): number {
    const { input, document } = this;
    const followsDocument = document.mayStillDeclare && !document.hasRoot;
    if (input.inEntity || (input.base + start !== this.declarationOffset && !followsDocument)) {
      refuse(
        "invalid-declaration",
        document.hasRoot
          ? "An XML declaration is allowed only at the very start; splitXml with depth 0 reads documents back to back"
          : "The XML declaration must come first: remove the blank line, whitespace or comment before it",
      );
    }
    // Any comments so far trailed the previous document.
    if (followsDocument) this.writer.discard();
    applyDeclaration(input, start, end, this.decoder, document, this.isFragment);
    return end;
  }

  /** §4.1 [67]. */
  private readReference(at: number): number {
    const { input } = this;
    const { bytes } = input;
    const isCharacter = bytes.array[at + 1] === Char.Hash;
    const start = at + (isCharacter ? 2 : 1);
    const end = input.nameEnd(start);
    if (bytes.array[end] !== Char.Semicolon || end === at + 1) refuseBareAmpersand();
    if (isCharacter) {
      this.text.addCharacter(referencedCharacter(asciiText(bytes.array, start, end), input.xml11));
      return end + 1;
    }
    const name = input.name(start, undefined);
    if (name.prefix !== "") {
      refuse("invalid-name", `${quote(name.text)} is not a valid entity name`);
    }
    const character = PREDEFINED_ENTITIES.get(name.text);
    if (character === undefined) this.includeEntity(name.text);
    else this.text.addCharacter(character);
    return end + 1;
  }

  /** §4.4.2 and §4.4.3. */
  private includeEntity(name: string): void {
    const { dtd } = this.document;
    const entity = dtd.parsedEntity(name);
    const text = entity && dtd.textOf(entity);
    if (entity !== undefined && text !== undefined) {
      const bytes = (entity.bytes ??= Bytes.of(text));
      dtd.inside(entity, () => {
        this.readEntity(entity, bytes);
      });
      return;
    }
    const { depth, watcher } = this.tags;
    if (watcher !== undefined && depth <= watcher.depth) {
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
function asciiText(array: Uint8Array, start: number, end: number): string {
  let text = "";
  for (let at = start; at < end; at++) text += String.fromCharCode(array[at]);
  return text;
}
