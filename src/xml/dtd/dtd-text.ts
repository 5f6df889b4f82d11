import { type Place, quote, refuse } from "../../base/errors.js";
import { exceed, type SettledLimits } from "../../base/limits.js";
import {
  checkNcName,
  isQualifiedName,
  isSpace,
  NAME_CHARACTERS,
} from "../../infoset/characters.js";

let tokenPattern: RegExp | undefined;

/** A place in the text of a DTD, with the steps that its grammar is made of. */
export class DtdText {
  text: string;
  at: number = 0;
  private readonly limits: SettledLimits;

  constructor(text: string, limits: SettledLimits) {
    this.text = text;
    this.limits = limits;
  }

  get atEnd(): boolean {
    return this.at >= this.text.length;
  }

  /** Makes `more` the next text to be read. */
  unread(more: string): void {
    this.text = more + this.text.slice(this.at);
    this.at = 0;
  }

  sees(word: string): boolean {
    return this.text.startsWith(word, this.at);
  }

  accept(word: string): boolean {
    const found = this.sees(word);
    if (found) this.at += word.length;
    return found;
  }

  expect(word: string): void {
    if (!this.accept(word)) this.unexpected(quote(word));
  }

  skipSpace(): boolean {
    const start = this.at;
    while (isSpace(this.text.charCodeAt(this.at))) this.at++;
    return this.at > start;
  }

  expectSpace(): void {
    if (!this.skipSpace()) this.unexpected("whitespace");
  }

  /** §2.3 [7] Nmtoken. */
  token(): string {
    tokenPattern ??= new RegExp(`[:${NAME_CHARACTERS}]+`, "uy");
    tokenPattern.lastIndex = this.at;
    const [token] = tokenPattern.exec(this.text) ?? this.unexpected("a name");
    if (token.length > this.limits.maxNameLength) exceed(this.limits, "maxNameLength");
    this.at += token.length;
    return token;
  }

  qualifiedName(): string {
    const name = this.token();
    if (!isQualifiedName(name)) refuse("invalid-name", `${quote(name)} is not a valid name`);
    return name;
  }

  /** Namespaces in XML §7: entity names, notation names and targets have no colon. */
  ncName(what: string): string {
    const name = this.token();
    checkNcName(name, what);
    return name;
  }

  get seesQuote(): boolean {
    return this.sees('"') || this.sees("'");
  }

  literal(): string {
    if (!this.seesQuote) this.unexpected("a quoted value");
    return this.until(this.text[this.at++]);
  }

  /** The text before the next `closer`, which is passed too. */
  until(closer: string): string {
    const start = this.at;
    const end = this.text.indexOf(closer, start);
    this.at = end < 0 ? this.text.length : end;
    this.expect(closer);
    return this.text.slice(start, end);
  }

  unexpected(expected: string): never {
    if (this.atEnd) refuse("unexpected-end", `The DTD ends where ${expected} should follow`);
    const found = String.fromCodePoint(this.text.codePointAt(this.at) ?? 0);
    refuse("invalid-doctype", `Expected ${expected} in the DTD, but found ${quote(found)}`);
  }
}

/** Moves `at` over `text` from `start` to `end`, and returns that place. Line ends are line feeds. */
export function placeInText(
  at: { line: number; column: number },
  text: string,
  start: number,
  end: number,
  systemId: string | undefined,
): Place {
  for (const character of text.slice(start, end)) {
    at.column = character === "\n" ? 1 : at.column + 1;
    if (character === "\n") at.line++;
  }
  const excerpt = text
    .slice(Math.max(end - 40, 0), end)
    .replace(/^.*\n/s, "")
    .toWellFormed();
  return { line: at.line, column: at.column, systemId, excerpt: structuredClone(excerpt) };
}
