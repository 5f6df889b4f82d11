/** The repairs that `recover` opts in to. None is made until its token is whole, so each is told once. */
import { quote, XmlError, type XmlErrorCode } from "../../base/errors.js";
import { exceed } from "../../base/limits.js";
import { joined } from "../../base/strings.js";
import { codePointAt, Utf8 } from "../../base/utf8.js";
import { Char } from "../../infoset/char-codes.js";
import { describeCharacter, isCharacter, isNcName } from "../../infoset/characters.js";
import { PREDEFINED_ENTITIES } from "../../infoset/items.js";
import { referencedCode } from "../references.js";
import type { DocumentState } from "./document-state.js";
import type { ParseSettings } from "./options.js";
import type { XmlInput } from "./xml-input.js";

const REPLACEMENT = "\ufffd";

export class Repairs {
  private readonly input: XmlInput;
  private readonly document: DocumentState;
  private readonly recover: (problem: XmlError) => void;
  private readonly settings: ParseSettings;
  /** The repairs so far in the document or piece whose size is counted from here. */
  private count: number = 0;
  private countedFrom: number = 0;

  constructor(
    input: XmlInput,
    document: DocumentState,
    recover: (problem: XmlError) => void,
    settings: ParseSettings,
  ) {
    this.input = input;
    this.document = document;
    this.recover = recover;
    this.settings = settings;
    input.passesFaults = true;
  }

  report(code: XmlErrorCode, reason: string, at: number): void {
    const { input, recover } = this;
    const index = input.inEntity ? input.tokenStart : at;
    if (this.countedFrom !== input.countedFrom) this.count = 0;
    this.countedFrom = input.countedFrom;
    if (++this.count > input.limits.maxRepairs) exceed(input.limits, "maxRepairs");
    recover(new XmlError(code, reason, input.placeAt(index, index + 1)));
  }

  /**
   * The source between two indexes as it should have been. In an attribute's value, which has
   * references, those that are broken are escaped.
   */
  source(start: number, end: number, hasReferences: boolean): string {
    const { input } = this;
    const { bytes } = input;
    let text = "";
    let copied = start;
    for (let at = start; at < end;) {
      const code = codePointAt(bytes.array, at);
      let length = input.strayLength(at);
      let repair: string | undefined;
      if (!input.allows(code)) repair = this.replaceCharacter(at, code);
      else if (code === Char.Ampersand && hasReferences) {
        const broken = this.reference(at, false);
        repair = broken && (broken.text === "&" ? "&amp;" : broken.text);
        length = broken?.length ?? 1;
      }
      if (repair !== undefined) {
        text = joined(text, bytes.decode(copied, at) + repair);
        copied = at + length;
      }
      at += length;
    }
    return joined(text, bytes.decode(copied, end));
  }

  /** If the reference at `at` is broken: the text to stand for its first `length` bytes. */
  reference(at: number, isInContent: boolean): { text: string; length: number } | undefined {
    const { input, document } = this;
    const { array } = input.bytes;
    const isNumeric = array[at + 1] === Char.Hash;
    const start = at + (isNumeric ? 2 : 1);
    const end = input.nameEnd(start, true);
    const body = array[end] === Char.Semicolon ? input.bytes.decode(start, end) : "";
    const code = isNumeric ? referencedCode(body) : NaN;
    if (!Number.isNaN(code)) {
      if (isCharacter(code, input.xml11)) return undefined;
      const reason = `${quote(`&#${body};`)} refers to no character that XML allows, and became U+FFFD`;
      this.report("invalid-character", reason, at);
      return { text: REPLACEMENT, length: end + 1 - at };
    }
    if (isNumeric || !isNcName(body) || body.includes(REPLACEMENT)) {
      if (!isNumeric && document.dtd.isDeclared(body)) return undefined;
      this.report("invalid-reference", 'A bare "&" was kept as text', at);
    } else {
      const { namedText, keepsUndeclaredAsText } = this.settings;
      if (PREDEFINED_ENTITIES.has(body) || namedText?.(body) !== undefined) return undefined;
      const { dtd } = document;
      const isEvent = isInContent && dtd.allowsUndeclared && !keepsUndeclaredAsText;
      if (isEvent || dtd.isDeclared(body)) return undefined;
      this.report(
        "undefined-entity",
        `The entity ${quote(`&${body};`)} is not declared, and was kept as text`,
        at,
      );
    }
    return { text: "&", length: 1 };
  }

  private replaceCharacter(at: number, code: number): string {
    if (code === Utf8.Invalid) {
      this.report("invalid-encoding", "Bytes that make no character became U+FFFD", at);
    } else {
      this.report(
        "invalid-character",
        `${describeCharacter(code)} is not allowed here, and became U+FFFD`,
        at,
      );
    }
    return REPLACEMENT;
  }
}
