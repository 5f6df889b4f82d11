import { quote, refuse } from "../../base/errors.js";
import { replaceEach } from "../../base/strings.js";
import { TextMap } from "../../base/text-map.js";
import { isNcName, isSpace, isWhitespace } from "../../infoset/characters.js";
import {
  checkComment,
  checkedDoctype,
  checkTarget,
  type Doctype,
  type ExternalName,
  type Instruction,
  type UnparsedEntity,
} from "../../infoset/items.js";
import { spellingOfText } from "../../infoset/spellings.js";
import { ATTRIBUTE_TYPES } from "../../store/records.js";
import { referencedCharacter, refuseBareAmpersand, refuseUndefined } from "../references.js";
import { DtdText } from "./dtd-text.js";
import { type AttributeList, collapseSpaces, type Dtd, type Entity } from "./dtd.js";
import {
  type Identifiers,
  readAttributeType,
  readContentSpec,
  readIdentifiers,
  skipIgnoredSection,
} from "./grammar.js";
import type { DeclarationListener } from "./listener.js";

/** Reads a document type declaration into `dtd`. After a fault, `text.at` is where it lies. */
export function readDoctype(text: DtdText, dtd: Dtd): Doctype {
  return new DoctypeReader(dtd).read(text);
}

/** Reads a DTD that stands alone, as an external subset does. */
export function readSubset(text: DtdText, dtd: Dtd): void {
  new DoctypeReader(dtd).readAlone(text);
}

/** Markup outside the internal subset, with the parameter entities in it replaced (§4.4.8). */
interface Gathered {
  text: string;
  /** What follows its end in the entities that it ends inside. Undefined if it ends in none. */
  rest: string | undefined;
  isComplete: boolean;
  /** Whether an entity held only one of a pair of parentheses. */
  splitsGroup: boolean;
}

const NO_IDENTIFIERS: Identifiers = { publicId: undefined, systemId: undefined };

const PRESENCES = ["#REQUIRED", "#IMPLIED", "#FIXED"] as const;

/** §4.2.2: a relative identifier is relative to the entity that holds its declaration. */
function locationOf({ systemId = "", baseId }: Entity): string {
  if (URL.canParse(systemId, baseId)) return new URL(systemId, baseId).href;
  const isAbsolute = systemId.startsWith("/") || URL.canParse(systemId);
  return isAbsolute || baseId === undefined
    ? systemId
    : baseId.slice(0, baseId.lastIndexOf("/") + 1) + systemId;
}

class DoctypeReader {
  private readonly dtd: Dtd;
  private readonly parameterEntities: TextMap<Entity> = new TextMap();
  private readonly notations: ExternalName[] = [];
  private readonly unparsedEntities: UnparsedEntity[] = [];
  private readonly processingInstructions: Instruction[] = [];
  /** The innermost entity being read, and the innermost external one. */
  private within: Entity | undefined = undefined;
  private external: Entity | undefined = undefined;
  private hasUnread: boolean = false;
  /** For each open INCLUDE section, the text in which it began. */
  private readonly sections: DtdText[] = [];

  constructor(dtd: Dtd) {
    this.dtd = dtd;
  }

  /** §5.1: an entity that went unread might have overruled the declarations that follow it. */
  private get isBlind(): boolean {
    return this.hasUnread && !this.dtd.context.standalone;
  }

  /** §2.8 [28]. */
  read(text: DtdText): Doctype {
    text.expect("<!DOCTYPE");
    text.expectSpace();
    const name = text.qualifiedName();
    const isIdentified = text.skipSpace() && (text.sees("SYSTEM") || text.sees("PUBLIC"));
    const identifiers = isIdentified ? readIdentifiers(text, false) : NO_IDENTIFIERS;
    this.dtd.hasIndirectParts = isIdentified;
    text.skipSpace();
    let internalSubset: string | undefined;
    if (text.accept("[")) {
      const start = text.at;
      this.readDeclarations(text, true);
      internalSubset = text.text.slice(start, text.at);
      text.expect("]");
      text.skipSpace();
    }
    text.expect(">");
    if (!text.atEnd) text.unexpected("the end");
    if (isIdentified) this.include(this.newEntity("subset", name, identifiers, undefined, false));
    const { notations, unparsedEntities, processingInstructions } = this;
    // Where there is no subset, a writer declares these itself, and so would declare them twice.
    if (notations.length + unparsedEntities.length + processingInstructions.length > 0) {
      internalSubset ??= "";
    }
    const doctype = {
      name,
      ...identifiers,
      internalSubset,
      notations,
      unparsedEntities,
      processingInstructions,
    };
    return checkedDoctype(doctype, this.dtd.context.xml11);
  }

  readAlone(text: DtdText): void {
    const identifiers = { publicId: undefined, systemId: this.dtd.context.systemId ?? "" };
    this.dtd.hasIndirectParts = true;
    const subset = this.newEntity("subset", "", identifiers, text.text, false);
    this.within = this.external = { ...subset, baseId: undefined };
    this.readDeclarations(text, false);
  }

  private get listener(): DeclarationListener | undefined {
    return this.dtd.context.listener;
  }

  /** §2.8 [28b] and [31]. */
  private readDeclarations(text: DtdText, isInternalSubset: boolean): void {
    const { sections } = this;
    for (text.skipSpace(); !text.atEnd && !(isInternalSubset && text.sees("]")); text.skipSpace()) {
      if (text.accept("%")) this.include(this.readParameterReference(text));
      else if (text.accept("<!--")) checkComment(text.until("-->"));
      else if (text.accept("<?")) this.readInstruction(text);
      else if (this.external === undefined) this.readMarkupDeclaration(text);
      else if (text.accept("<![")) this.openSection(text);
      else if (sections.length > 0 && text.accept("]]>")) {
        if (sections.pop() !== text) this.noteNesting("A conditional section");
      } else this.readExpandedDeclaration(text);
    }
    if (sections.at(-1) === text) text.unexpected('"]]>"');
  }

  private noteNesting(what: string): void {
    this.listener?.violation(`${what} must start and end in the same parameter entity`);
  }

  private readParameterReference(text: DtdText): Entity | undefined {
    const name = text.ncName("entity name");
    text.expect(";");
    return this.parameterEntity(name);
  }

  private parameterEntity(name: string): Entity | undefined {
    const entity = this.parameterEntities.get(name);
    if (
      entity === undefined &&
      this.dtd.context.standalone &&
      this.within === undefined &&
      !this.hasUnread
    ) {
      refuse("undefined-entity", `The parameter entity ${quote(name)} is not declared`);
    }
    if (entity === undefined) this.listener?.unread(`%${name}`, undefined);
    this.dtd.hasIndirectParts = true;
    return entity;
  }

  private include(entity: Entity | undefined): void {
    this.readInside(entity, (text) => {
      this.readDeclarations(this.textFor(text), false);
    });
  }

  /** Runs `read` on an entity's text. Returns undefined if there is none to be had. */
  private readInside<T>(entity: Entity | undefined, read: (text: string) => T): T | undefined {
    const text = entity && this.dtd.textOf(entity);
    if (entity === undefined || text === undefined) {
      if (entity !== undefined) this.listener?.unread(entity.name, entity.systemId);
      this.hasUnread = true;
      return undefined;
    }
    const { within, external } = this;
    this.within = entity;
    if (entity.systemId !== undefined) this.external = entity;
    const result = this.dtd.inside(entity, () => read(text));
    this.within = within;
    this.external = external;
    return result;
  }

  /** §3.4 [61]. */
  private openSection(text: DtdText): void {
    const gathered = this.gather(text, "[", "A conditional section");
    const keyword = gathered.isComplete ? gathered.text.slice(0, -1).trim() : "IGNORE";
    if (keyword === "INCLUDE") this.sections.push(text);
    else if (keyword === "IGNORE") skipIgnoredSection(text);
    else refuse("invalid-doctype", `Expected INCLUDE or IGNORE, but found ${quote(keyword)}`);
  }

  /** Outside the internal subset, parameter entities may stand for any part of a declaration. */
  private readExpandedDeclaration(text: DtdText): void {
    if (!text.sees("<!")) text.unexpected("a declaration");
    const { text: declaration, isComplete, splitsGroup } = this.gather(text, ">", "A declaration");
    if (!isComplete) return;
    this.readMarkupDeclaration(this.textFor(declaration));
    if (splitsGroup && declaration.startsWith("<!ELEMENT")) this.noteNesting("A group");
  }

  /** Reads up to the first `closer` outside quotes, which may be inside a parameter entity. */
  private gather(text: DtdText, closer: string, what: string): Gathered {
    const gathered: Gathered = { text: "", rest: undefined, isComplete: true, splitsGroup: false };
    if (!this.gatherFrom(text, closer, gathered)) text.unexpected(quote(closer));
    if (gathered.rest === undefined) return gathered;
    this.noteNesting(what);
    if (!isWhitespace(gathered.rest)) {
      this.dtd.context.grow(text.text.length - text.at);
      text.unread(gathered.rest);
    }
    return gathered;
  }

  /** Returns whether it met the closer. */
  private gatherFrom(text: DtdText, closer: string, gathered: Gathered): boolean {
    let openGroups = 0;
    let start = text.at;
    let isClosed = false;
    while (!isClosed && !text.atEnd) {
      if (text.seesQuote) {
        text.literal();
        continue;
      }
      const character = text.text[text.at++];
      if (character === "(") openGroups++;
      if (character === ")" && --openGroups < 0) gathered.splitsGroup = true;
      isClosed = character === closer;
      if (
        character !== "%" ||
        text.at === text.text.length ||
        isSpace(text.text.charCodeAt(text.at))
      ) {
        continue;
      }
      gathered.text += `${text.text.slice(start, text.at - 1)} `;
      isClosed = this.gatherEntity(this.readParameterReference(text), closer, gathered);
      start = text.at;
    }
    gathered.text += text.text.slice(start, text.at);
    if (openGroups !== 0) gathered.splitsGroup = true;
    return isClosed;
  }

  private gatherEntity(entity: Entity | undefined, closer: string, gathered: Gathered): boolean {
    const isClosed = this.readInside(entity, (source) => {
      const inner = this.textFor(source);
      const endsHere = this.gatherFrom(inner, closer, gathered);
      if (endsHere) gathered.rest = `${gathered.rest ?? ""}${source.slice(inner.at)} `;
      else gathered.text += " ";
      return endsHere;
    });
    if (isClosed === undefined) gathered.isComplete = false;
    return isClosed === true;
  }

  /** §2.6 [16]. */
  private readInstruction(text: DtdText): void {
    const target = text.token();
    checkTarget(target);
    if (!text.sees("?>")) text.expectSpace();
    this.processingInstructions.push({ target, data: text.until("?>") });
  }

  /** §2.8 [29]. */
  private readMarkupDeclaration(text: DtdText): void {
    const keyword = ["ELEMENT", "ATTLIST", "ENTITY", "NOTATION"].find((word) =>
      text.accept(`<!${word}`),
    );
    if (keyword === undefined) text.unexpected("a declaration");
    text.expectSpace();
    if (keyword === "ATTLIST") this.readAttributeList(text);
    else if (keyword === "ENTITY") this.readEntity(text);
    else if (keyword === "NOTATION") this.readNotation(text);
    else this.readElement(text);
    text.skipSpace();
    text.expect(">");
  }

  /** §3.2 [45]. */
  private readElement(text: DtdText): void {
    const name = text.qualifiedName();
    text.expectSpace();
    const start = text.at;
    readContentSpec(text);
    this.listener?.element(name, text.text.slice(start, text.at), this.within !== undefined);
  }

  /** §4.7 [82]. */
  private readNotation(text: DtdText): void {
    const name = text.ncName("notation name");
    text.expectSpace();
    this.notations.push({ name, ...readIdentifiers(text, true) });
    this.listener?.notation(name);
  }

  /** §3.3 [52] and [53]. The first declaration of an attribute is the one that binds. */
  private readAttributeList(text: DtdText): void {
    const element = text.qualifiedName();
    while (text.skipSpace() && !text.sees(">")) {
      const name = text.qualifiedName();
      text.expectSpace();
      const choices: string[] = [];
      const type = readAttributeType(text, choices);
      text.expectSpace();
      const presence = PRESENCES.find((keyword) => text.sees(keyword)) ?? "default";
      const value = this.readDefault(text);
      if (this.isBlind) continue;
      const list: AttributeList = this.dtd.attributeLists.get(element) ?? {
        byName: new TextMap(),
        defaulted: [],
        altersValues: false,
      };
      this.dtd.attributeLists.set(element, list);
      if (list.byName.has(name)) continue;

      const isTokenized = type !== "CDATA";
      const declaration = {
        spelling: spellingOfText(name),
        type: ATTRIBUTE_TYPES.indexOf(type),
        isTokenized,
        defaultValue: isTokenized && value !== undefined ? collapseSpaces(value) : value,
        givenIn: 0,
      };
      list.byName.set(declaration.spelling.text, declaration);
      const definition = {
        name,
        type,
        choices,
        presence,
        value: declaration.defaultValue,
      } as const;
      this.listener?.attribute(element, definition, this.within !== undefined);
      list.altersValues ||= isTokenized || value !== undefined;
      if (value !== undefined) list.defaulted.push(declaration);
    }
  }

  /** §3.3.2 [60]. */
  private readDefault(text: DtdText): string | undefined {
    if (text.accept("#REQUIRED") || text.accept("#IMPLIED")) return undefined;
    if (text.accept("#FIXED")) text.expectSpace();
    const written = text.literal();
    if (written.includes("<")) refuse("syntax", 'An attribute default cannot contain "<"');
    if (!this.isBlind) return this.dtd.attributeValue(written);
    // The value goes unused, and its entities may be unknown; its references must still be whole.
    this.entityValue(written.replaceAll("%", ""));
    return undefined;
  }

  /** §4.2 [70] to [76]. The first declaration of an entity is the one that binds. */
  private readEntity(text: DtdText): void {
    const isParameter = text.accept("%");
    if (isParameter) text.expectSpace();
    const name = text.ncName("entity name");
    text.expectSpace();
    const value = text.seesQuote ? this.entityValue(text.literal()) : undefined;
    const identifiers = value === undefined ? readIdentifiers(text, false) : NO_IDENTIFIERS;
    let notation: string | undefined;
    if (value === undefined && !isParameter && text.skipSpace() && text.accept("NDATA")) {
      text.expectSpace();
      notation = text.ncName("notation name");
    }
    const table = isParameter ? this.parameterEntities : this.dtd.entities;
    if (this.isBlind || table.has(name)) return;
    table.set(
      name,
      this.newEntity(
        isParameter ? "parameter" : "general",
        name,
        identifiers,
        value,
        notation !== undefined,
      ),
    );
    if (notation === undefined) return;
    this.unparsedEntities.push({ name, ...identifiers, notation });
    this.listener?.unparsedEntity(name, notation);
  }

  /**
   * §4.5: character and parameter references are replaced now, and general ones when it is used.
   */
  private entityValue(written: string): string {
    return replaceEach(
      written,
      /([&%])([^&%; \t\n\r]*)(;?)/g,
      (match, sign: string, body: string, semicolon: string) => {
        const isWhole = semicolon !== "";
        if (sign === "&" && isWhole && body.startsWith("#")) {
          return referencedCharacter(body.slice(1), this.dtd.context.xml11);
        }
        if (sign === "&") return isWhole && isNcName(body) ? match : refuseBareAmpersand();
        if (!isWhole || !isNcName(body)) {
          refuse("invalid-reference", 'A bare "%" is not allowed in an entity value: write &#37;');
        }
        if (this.external === undefined) {
          refuse(
            "invalid-reference",
            "In the internal subset, a parameter entity can stand only between declarations",
          );
        }
        const text = this.readInside(this.parameterEntity(body), (inner) =>
          this.entityValue(inner),
        );
        return text ?? (this.isBlind ? "" : refuseUndefined(body));
      },
    );
  }

  private newEntity(
    kind: Entity["kind"],
    name: string,
    identifiers: Identifiers,
    text: string | undefined,
    isUnparsed: boolean,
  ): Entity {
    const baseId =
      this.external === undefined ? this.dtd.context.systemId : locationOf(this.external);
    return {
      kind,
      name,
      ...identifiers,
      baseId,
      isUnparsed,
      isIndirect: this.within !== undefined,
      text,
      bytes: undefined,
      cost: undefined,
    };
  }

  private textFor(source: string): DtdText {
    return new DtdText(source, this.dtd.context.limits);
  }
}
