import { Bytes, isBytes } from "../../base/bytes.js";
import { quote, refuse, requireString, XmlError } from "../../base/errors.js";
import { exceed, Expansion, type SettledLimits } from "../../base/limits.js";
import { collapse, normalizeLineEnds, replaceEach } from "../../base/strings.js";
import { TextMap } from "../../base/text-map.js";
import { codePointAt, sequenceLength, Utf8 } from "../../base/utf8.js";
import { checkCharacters, checkVerbatim, isNcName } from "../../infoset/characters.js";
import { parseDeclaration } from "../../infoset/declaration.js";
import { type ExternalName, PREDEFINED_ENTITIES } from "../../infoset/items.js";
import type { Spelling } from "../../infoset/spellings.js";
import { CharsetDecoder } from "../charset-decoder.js";
import { referencedCharacter, refuseBareAmpersand, refuseUndefined } from "../references.js";
import type { DeclarationListener } from "./listener.js";
import type { EntityRequest, EntityResolver } from "./resolver.js";

/**
 * xml/dtd/ reads a DTD, applies its entities and defaults and, for those who import index.ts,
 * validates against it. DTDs are rare, so they are read as strings, by plain code.
 */

/** What a DTD needs to know of the document that it belongs to. */
export interface DtdContext {
  readonly xml11: boolean;
  readonly standalone: boolean;
  readonly systemId: string | undefined;
  readonly limits: SettledLimits;
  readonly resolveEntity: EntityResolver | undefined;
  /** The text that the caller supplies for an entity that no DTD declares. */
  readonly namedText?: ((name: string) => string | undefined) | undefined;
  /** Entities of the caller's own DTD, for those that the document does not declare. */
  readonly offered?: Dtd | undefined;
  readonly listener?: DeclarationListener | undefined;
  /** Counts bytes that the document gains, and throws past the limit. */
  grow(bytes: number): void;
}

export interface Entity extends ExternalName {
  readonly kind: EntityRequest["kind"];
  readonly baseId: string | undefined;
  readonly isUnparsed: boolean;
  /**
   * Declared in the external subset or a parameter entity, where a standalone document may not
   * look.
   */
  readonly isIndirect: boolean;
  /** The replacement text. For an external entity: undefined until asked for, null if not given. */
  text: string | null | undefined;
  /** The same as UTF-8, once the scanner has needed it. */
  bytes: Bytes | undefined;
  /** What each use counts for against the limit on growth, once that has been worked out. */
  cost: number | undefined;
}

export interface AttributeDeclaration {
  readonly spelling: Spelling;
  /** An index into `ATTRIBUTE_TYPES`. */
  readonly type: number;
  readonly isTokenized: boolean;
  readonly defaultValue: string | undefined;
  /** The number of the last start tag that gave this attribute. */
  givenIn: number;
}

export interface AttributeList {
  readonly byName: TextMap<AttributeDeclaration>;
  defaulted: AttributeDeclaration[];
  /** Whether any attribute has a default, or a type that normalises its value. */
  altersValues: boolean;
}

/** What each use of an entity or a default counts for at least, so that empty ones add up too. */
const COST_OF_A_USE = 16;

/** The declarations that affect a document's content, and the rules for using them. */
export class Dtd {
  readonly context: DtdContext;
  readonly entities: TextMap<Entity> = new TextMap();
  readonly attributeLists: TextMap<AttributeList> = new TextMap();
  /**
   * An external subset or a parameter entity makes an undeclared entity a matter of validity
   * (§4.1).
   */
  hasIndirectParts: boolean = false;
  private readonly open: Set<Entity> = new Set();

  constructor(context: DtdContext) {
    this.context = context;
  }

  get allowsUndeclared(): boolean {
    return this.hasIndirectParts && !this.context.standalone;
  }

  isDeclared(name: string): boolean {
    return this.entities.has(name) || this.context.offered?.entities.has(name) === true;
  }

  /** The characters that stand for an entity which is not declared, if the caller gave any. */
  namedText(name: string): string | undefined {
    const text = this.isDeclared(name) ? undefined : this.context.namedText?.(name);
    if (text === undefined) return undefined;
    requireString(text, `The entity ${quote(name)}`);
    checkCharacters(text, this.context.xml11);
    this.context.grow(text.length);
    return text;
  }

  /** The entity that a reference names, or undefined where it may go undeclared. */
  parsedEntity(name: string): Entity | undefined {
    const entity = this.entities.get(name) ?? this.offeredEntity(name);
    if (entity === undefined) return this.allowsUndeclared ? undefined : refuseUndefined(name);
    if (entity.isUnparsed) {
      refuse(
        "invalid-reference",
        `The entity ${quote(name)} is unparsed, and cannot be referred to`,
      );
    }
    if (entity.isIndirect && this.context.standalone && this.open.size === 0) {
      refuse(
        "undefined-entity",
        `A standalone document must declare the entity ${quote(name)} in its internal subset`,
      );
    }
    return entity;
  }

  /** What the caller's DTD cannot supply itself is asked for anew by each document. */
  private offeredEntity(name: string): Entity | undefined {
    const { offered } = this.context;
    const entity = offered?.entities.get(name);
    if (entity === undefined || entity.isUnparsed || offered?.textOf(entity) !== undefined) {
      return entity;
    }
    const own = { ...entity, text: undefined };
    this.entities.set(name, own);
    return own;
  }

  /** Names the innermost external entity that is being read, if there is one, before a reason. */
  blamed(reason: string): string {
    const systemId = [...this.open].findLast((entity) => entity.systemId !== undefined)?.systemId;
    return systemId === undefined ? reason : `${IN_ENTITY} ${quote(systemId)}: ${reason}`;
  }

  /**
   * An entity's replacement text, or undefined if it is external and the caller does not supply it.
   */
  textOf(entity: Entity): string | undefined {
    if (entity.text === undefined) {
      const { kind, name, publicId, systemId = "", baseId } = entity;
      const content =
        this.context.resolveEntity?.({ kind, name, publicId, systemId, baseId }) ?? null;
      try {
        entity.text = content === null ? null : externalText(content, this.context.xml11);
      } catch (error) {
        throw blame(entity, error);
      }
    }
    return entity.text ?? undefined;
  }

  /** Runs `read` on an entity's text, guarding against loops and growth. */
  inside<T>(entity: Entity, read: () => T): T {
    const { open, context } = this;
    if (open.has(entity)) {
      refuse("invalid-reference", `The entity ${quote(entity.name)} refers to itself`);
    }
    if (open.size >= context.limits.maxEntityDepth) exceed(context.limits, "maxEntityDepth");
    context.grow((entity.cost ??= costOf(entity.text ?? "")));
    open.add(entity);
    try {
      return read();
    } catch (error) {
      throw blame(entity, error);
    } finally {
      open.delete(entity);
    }
  }

  /**
   * §3.3.3, for a value whose line ends are already line feeds. `place` is given what a reference
   * threw, and how many references come before that one.
   */
  attributeValue(written: string, place?: (error: unknown, before: number) => unknown): string {
    let references = 0;
    const value = replaceEach(
      written,
      /[\t\n\r]+|&([^&; \t\n\r]*)(;?)/g,
      (match, body, semicolon) => {
        if (!match.startsWith("&")) return " ".repeat(match.length);
        references++;
        try {
          return semicolon === "" ? refuseBareAmpersand() : this.referenceInAttribute(body);
        } catch (error) {
          throw place === undefined ? error : place(error, references - 1);
        }
      },
    );
    if (value.length > this.context.limits.maxTextLength) {
      exceed(this.context.limits, "maxTextLength");
    }
    return value;
  }

  private referenceInAttribute(body: string): string {
    if (body.startsWith("#")) return referencedCharacter(body.slice(1), this.context.xml11);
    return PREDEFINED_ENTITIES.get(body) ?? this.namedText(body) ?? this.entityInAttribute(body);
  }

  private entityInAttribute(name: string): string {
    if (!isNcName(name)) refuseBareAmpersand();
    // An attribute value has no way to hold a reference, so even a forgivable one is refused.
    const entity = this.parsedEntity(name) ?? refuseUndefined(name);
    if (entity.systemId !== undefined) {
      refuse(
        "invalid-reference",
        `An attribute value cannot refer to the external entity ${quote(name)}`,
      );
    }
    const text = entity.text ?? "";
    return this.inside(entity, () => {
      if (text.includes("<")) {
        refuse("syntax", `The entity ${quote(name)} puts a "<" in an attribute value`);
      }
      return this.attributeValue(text);
    });
  }
}

/** Markup costs far more than its few bytes to read and to hold. */
function costOf(text: string): number {
  let cost = text.length;
  for (const markup = /[<&%]/g; markup.test(text);) cost += COST_OF_A_USE;
  return Math.max(cost, COST_OF_A_USE);
}

const IN_ENTITY = "In the external entity";

/** A fault is placed at the reference in the document, so its message names the innermost file. */
function blame({ systemId }: Entity, error: unknown): unknown {
  if (
    systemId === undefined ||
    !(error instanceof XmlError) ||
    error.reason.startsWith(IN_ENTITY)
  ) {
    return error;
  }
  return new XmlError(error.code, `${IN_ENTITY} ${quote(systemId)}: ${error.reason}`, error);
}

/** §3.3.3: the further step for every type but CDATA. */
export function collapseSpaces(value: string): string {
  return collapse(value, / {2,}/g);
}

/** Decodes an external entity, and takes off its text declaration (§4.3.1). */
export function externalText(
  content: string | Uint8Array,
  xml11: boolean,
  keepsPlaces: boolean = false,
): string {
  if (typeof content !== "string" && !isBytes(content)) {
    throw new TypeError(
      "resolveEntity must return a string, a Uint8Array or undefined, and not a promise",
    );
  }
  const decoder = new CharsetDecoder(undefined);
  const utf8 = new Bytes();
  decoder.write(content, true, utf8);
  utf8.terminate();
  for (let at = 0; at < utf8.length; at += sequenceLength(utf8.array[at])) {
    if (codePointAt(utf8.array, at) !== Utf8.Invalid) continue;
    const { code, reason } = decoder.explain(utf8.array, at);
    refuse(code, reason);
  }
  let text = utf8.decode().replace(/^\ufeff/, "");
  const declaration = /^<\?xml[ \t\r\n].*?\?>/s.exec(text)?.[0];
  if (declaration !== undefined) {
    const { version, encoding, standalone } = parseDeclaration(declaration);
    if (encoding === undefined || standalone !== undefined) {
      refuse(
        "invalid-declaration",
        "An external entity's declaration needs an encoding, and cannot have standalone",
      );
    }
    if (version === "1.1" && !xml11) {
      refuse("invalid-declaration", "An XML 1.0 document cannot use an XML 1.1 entity");
    }
    decoder.checkDeclared(encoding);
    text =
      (keepsPlaces ? declaration.replace(/[^\r\n]/g, " ") : "") + text.slice(declaration.length);
  }
  return checkedSource(text, xml11);
}

/** Source text with its line ends normalised and its characters checked. */
export function checkedSource(source: string, xml11: boolean): string {
  const text = normalizeLineEnds(source, xml11);
  checkCharacters(text, xml11);
  checkVerbatim(text, xml11, "XML 1.1, except as a reference");
  return text;
}

/** What each use of an attribute's default counts for against the limit on growth. */
export function growthOf({ spelling, defaultValue = "" }: AttributeDeclaration): number {
  return Math.max(spelling.byteLength + defaultValue.length, COST_OF_A_USE);
}

/** A DTD that is read apart from any parser, with its own allowance for growth. */
export function standaloneDtd(context: Omit<DtdContext, "grow">, inputLength: number): Dtd {
  const expansion = new Expansion(context.limits);
  return new Dtd({ ...context, grow: (bytes) => expansion.add(bytes, inputLength) });
}
