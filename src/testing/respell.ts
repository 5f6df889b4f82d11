import fc from "fast-check";
import { rangeOf, type XmlBuffer } from "../buffer/xml-buffer.js";
import { isXml11 } from "../infoset/items.js";
import { declarationName } from "../infoset/names.js";
import { Scope, standingAlone } from "../infoset/scope.js";
import { Cursor } from "../store/cursor.js";
import { Op } from "../store/layout.js";
import { isCharacters, isEnd, isStart } from "../store/records.js";
import type { Range } from "../store/store.js";
import type { Dtd } from "../xml/dtd/dtd.js";
import { doctypeMarkup, readBack } from "../xml/write/doctype-writer.js";
import {
  cdataSection,
  type Escaping,
  ESCAPING_10,
  ESCAPING_11,
  withoutByteOrderMark,
} from "../writer/escape.js";
import { commentMarkup, instructionMarkup } from "../writer/markup.js";

/**
 * Other texts of the same infoset, varied in quotes, references, CDATA, attribute order, whitespace
 * in tags, line ends, and the use of the DOCTYPE's entities and defaults. A forest's need `fragment: true`. They shrink to the plainest one.
 */
export function xmlSpelling(buffer: XmlBuffer): fc.Arbitrary<string> {
  const range = rangeOf(buffer);
  return fc
    .array(fc.nat(839), { maxLength: 61, size: "max" })
    .map((choices) => new Speller(range, choices).write());
}

/** Markup, other entities, and whitespace that an attribute's value would change. */
const NOT_PLAIN = /[<\t\n\r]|]]>|&(?!(#\d+|#x[\dA-Fa-f]+|amp|lt|gt|quot|apos);)/;

/**
 * Writes a range, taking each decision from a list of numbers that it goes round. 0 is the plain
 * choice.
 */
class Speller {
  private readonly range: Range;
  private readonly cursor: Cursor;
  private readonly choices: readonly number[];
  private readonly xml11: boolean;
  private readonly escaping: Escaping;
  private dtd: Dtd | undefined = undefined;
  /** The entities that are plain characters wherever they are used, by those characters. */
  private entities: ReadonlyMap<string, string> = new Map();
  private taken: number = 0;
  private depth: number = 0;

  constructor(range: Range, choices: readonly number[]) {
    this.range = range;
    this.cursor = Cursor.over(range);
    this.choices = choices.length === 0 ? [0] : choices;
    this.xml11 = isXml11(range.store.info);
    this.escaping = this.xml11 ? ESCAPING_11 : ESCAPING_10;
  }

  write(): string {
    const { cursor, range } = this;
    const version = this.xml11 ? "1.1" : "1.0";
    const declarations = [
      `<?xml version="${version}"?>`,
      `<?xml version = '${version}' encoding='utf-8' ?>`,
    ];
    let text = this.pick(this.xml11 ? declarations : ["", ...declarations]);
    let owesDoctype = true;
    while (cursor.advance()) {
      if (this.depth === 0 && range.kind !== "forest") text += this.space("");
      if (
        owesDoctype &&
        (cursor.op === Op.Doctype || isStart(cursor.op) || cursor.op === Op.Reference)
      ) {
        text += this.doctype();
        owesDoctype = false;
      }
      text += this.record();
    }
    return withoutByteOrderMark(text);
  }

  private doctype(): string {
    const { cursor, range } = this;
    const markup = doctypeMarkup(range, cursor.op === Op.Doctype ? cursor.doctype : undefined);
    if (markup === "") return markup;
    const dtd = (this.dtd = readBack(markup, range));
    const plain = [...dtd.entities.values()].filter(
      ({ text }) => typeof text === "string" && !NOT_PLAIN.test(text),
    );
    this.entities = new Map(
      plain.map(({ name }) => [dtd.attributeValue(`&${name};`), `&${name};`]),
    );
    return markup;
  }

  /** A reference that stands for the whole of this text, now and then. */
  private entityFor(text: string): string | undefined {
    const reference = this.entities.get(text);
    return reference && this.pick([undefined, reference, reference]);
  }

  /** Whether the DTD would supply this attribute of the current tag, and is left to. */
  private leavesToDefault(name: string, value: string): boolean {
    const declared = this.dtd?.attributeLists.get(this.cursor.name.qname.qualifiedName);
    return declared?.byName.get(name)?.defaultValue === value && this.pick([false, true, true]);
  }

  private record(): string {
    const { cursor, xml11 } = this;
    const { op } = cursor;
    if (isStart(op)) return this.startTag();
    if (isCharacters(op)) return this.characters(cursor.text);
    if (op === Op.Comment) return this.lineEnds(commentMarkup(cursor, xml11));
    if (op === Op.Instruction) {
      return this.lineEnds(instructionMarkup(cursor.name.qname.localName, cursor.data, xml11));
    }
    if (!isEnd(op)) return op === Op.Reference ? `&${cursor.reference.name};` : "";
    this.depth--;
    return `</${cursor.name.qname.qualifiedName}${this.space("")}>`;
  }

  private startTag(): string {
    const { cursor } = this;
    const inherited = this.depth === 0 ? Scope.inForce(this.range.scope) : [];
    const pairs = standingAlone(inherited, cursor.bindings).map(({ qname }) => [
      declarationName(qname.prefix),
      qname.namespaceURI,
    ]);
    for (let index = 0; index < cursor.attributeCount; index++) {
      pairs.push([cursor.attributeName(index).qname.qualifiedName, cursor.attributeValue(index)]);
    }
    let tag = `<${cursor.name.qname.qualifiedName}`;
    while (pairs.length > 0) {
      const [[name, value]] = pairs.splice(this.choose(pairs.length), 1);
      if (this.leavesToDefault(name, value)) continue;
      tag += `${this.space(" ")}${name}${this.space("")}=${this.space("")}${this.value(value)}`;
    }
    tag += this.space("");
    if (cursor.isEmptyElement() && this.pick([true, false])) {
      cursor.advance();
      return `${tag}/>`;
    }
    this.depth++;
    return `${tag}>`;
  }

  /** XML 1.0 §3.3.3: any whitespace written in a value is read as a space. */
  private value(value: string): string {
    const delimiter = this.pick(['"', "'"]);
    const reference = this.entityFor(value);
    if (reference !== undefined) return delimiter + reference + delimiter;
    const spelled = Array.from(value, (character) => {
      if (character === " ") return this.pick([" ", "\t", "\r\n", "&#32;"]);
      const plain =
        character === "'" && delimiter === "'" ? "&apos;" : this.escaping.attribute(character);
      return this.character(character, character === '"' && delimiter === "'" ? character : plain);
    });
    return delimiter + spelled.join("") + delimiter;
  }

  private characters(text: string): string {
    const reference = this.entityFor(text);
    if (reference !== undefined) return reference;
    const all = Array.from(text);
    const sectionStart = this.pick([false, false, true]) ? this.choose(all.length + 1) : undefined;
    const plain = all
      .slice(0, sectionStart)
      .map((character) => this.character(character, this.escaping.text(character)));
    const section =
      sectionStart === undefined
        ? ""
        : cdataSection(all.slice(sectionStart).join(""), this.escaping);
    return this.lineEnds(plain.join("") + section);
  }

  private character(character: string, plain: string): string {
    const code = character.codePointAt(0) ?? 0;
    return this.pick([
      plain,
      plain,
      plain,
      plain,
      plain,
      `&#${code};`,
      `&#x0${code.toString(16)};`,
    ]);
  }

  /** §2.11. A lone CR is used only where what follows is known not to pair with it. */
  private lineEnds(markup: string): string {
    return markup.replace(/\n/g, (_, at: number) => {
      const ends = ["\n", "\r\n", ...(this.xml11 ? ["\x85", "\u2028", "\r\x85"] : [])];
      return this.pick(at + 1 < markup.length && markup[at + 1] !== "\n" ? [...ends, "\r"] : ends);
    });
  }

  private space(least: string): string {
    return this.pick([least, least, least, " ", "\n  ", "\t", "\r\n"]);
  }

  private pick<T>(options: readonly T[]): T {
    return options[this.choose(options.length)];
  }

  private choose(count: number): number {
    return this.choices[this.taken++ % this.choices.length] % count;
  }
}
