import { quote, refuse, requireString } from "../base/errors.js";
import {
  checkCharacters,
  checkNcName,
  checkVerbatim,
  isQualifiedName,
  isSpace,
} from "./characters.js";

/** What the XML declaration said; undefined where it said nothing. Frozen and lasting. */
export interface DocumentInfo {
  /** Such as `"1.0"` or `"1.1"`. */
  readonly version: string | undefined;
  /** The label as it was written, which need not be how the input was decoded. */
  readonly encoding: string | undefined;
  /** True for `standalone="yes"`, and false for `"no"`. */
  readonly standalone: boolean | undefined;
}

/** A name with the identifiers that a DTD gives it. Frozen and lasting. */
export interface ExternalName {
  /** The name of the entity, the notation or the document type. */
  readonly name: string;
  /** The identifier after `PUBLIC`. */
  readonly publicId?: string | undefined;
  /** The address, as it was written. The library never opens it. */
  readonly systemId?: string | undefined;
}

/** A reference to an entity that was not read. It has no identifiers if no declaration was seen. */
export type EntityReference = ExternalName;

/** An entity that is not XML, with the name of its notation. Frozen and lasting. */
export interface UnparsedEntity extends ExternalName {
  /** The name after `NDATA`. */
  readonly notation: string;
}

/** A processing instruction inside a DTD. Frozen and lasting. */
export interface Instruction {
  /** The name after `<?`. */
  readonly target: string;
  /** What follows the target and its whitespace; `""` if nothing does. */
  readonly data: string;
}

/** A document type declaration. Frozen and lasting. */
export interface Doctype extends ExternalName {
  /** The text between the brackets. */
  readonly internalSubset: string | undefined;
  /** The `<!NOTATION>` declarations that were read. */
  readonly notations: readonly ExternalName[];
  /** The entities that were declared with `NDATA`. */
  readonly unparsedEntities: readonly UnparsedEntity[];
  /** Those that stand inside the DTD. */
  readonly processingInstructions: readonly Instruction[];
}

/** A `Doctype` of which only the name is required. */
export type DoctypeInit = Pick<Doctype, "name"> & Partial<Doctype>;

export const NO_DECLARATION: DocumentInfo = Object.freeze({
  version: undefined,
  encoding: undefined,
  standalone: undefined,
});

export const PREDEFINED_ENTITIES: ReadonlyMap<string, string> = new Map([
  ["lt", "<"],
  ["gt", ">"],
  ["amp", "&"],
  ["apos", "'"],
  ["quot", '"'],
]);

export function isXml11(info: DocumentInfo): boolean {
  return info.version === "1.1";
}

/** Messages that follow each other mostly have one declaration, and then share its description. */
let lastInfo = NO_DECLARATION;

/** XML 1.0 §2.8 [26] and §4.3.3 [81]. */
export function checkedInfo({
  version,
  encoding,
  standalone,
}: Partial<DocumentInfo>): DocumentInfo {
  if (version === undefined && encoding === undefined && standalone === undefined) {
    return NO_DECLARATION;
  }
  if (
    version === lastInfo.version &&
    encoding === lastInfo.encoding &&
    standalone === lastInfo.standalone
  ) {
    return lastInfo;
  }
  if (version !== undefined) {
    requireString(version, "The version");
    if (!/^1\.\d+$/.test(version)) {
      refuse("invalid-declaration", `${quote(version)} is not an XML version`);
    }
  }
  if (encoding !== undefined) {
    requireString(encoding, "The encoding");
    if (!/^[A-Za-z][\w.-]*$/.test(encoding)) {
      refuse("invalid-declaration", `${quote(encoding)} is not the name of an encoding`);
    }
  }
  if (standalone !== undefined && typeof standalone !== "boolean") {
    throw new TypeError("standalone must be a boolean");
  }
  return (lastInfo = Object.freeze({ version, encoding, standalone }));
}

/** XML 1.0 §2.5 [15]. The caller checks the characters. */
export function checkComment(value: string): void {
  requireString(value, "A comment");
  if (value.includes("--") || value.endsWith("-")) {
    refuse("invalid-comment", 'A comment cannot contain "--" or end in "-"');
  }
}

/** XML 1.0 §2.6 [17]. */
export function checkTarget(target: string): void {
  requireString(target, "A processing instruction's target");
  checkNcName(target, "processing instruction target");
  if (target.length === 3 && target.toLowerCase() === "xml") {
    refuse("invalid-processing-instruction", `The target ${quote(target)} is reserved`);
  }
}

/** XML 1.0 §2.6 [16]. The caller checks the characters. */
export function checkInstruction(target: string, data: string): void {
  checkTarget(target);
  requireString(data, "A processing instruction's data");
  if (data.includes("?>")) {
    refuse("invalid-processing-instruction", 'A processing instruction cannot contain "?>"');
  }
}

/** Refuses the data of a comment or instruction that would be read back as something else. */
export function checkWritable(data: string, isInstruction: boolean, xml11: boolean): void {
  checkVerbatim(data, xml11, isInstruction ? "a processing instruction" : "a comment");
  if (isInstruction && isSpace(data.charCodeAt(0))) {
    refuse(
      "invalid-processing-instruction",
      "A processing instruction's data cannot start with whitespace",
    );
  }
}

/** XML 1.0 §2.3 [12] and [13]. */
export function isPublicId(text: string): boolean {
  return !/[^-\w \n\r'()+,./:=?;!*#@$%]/.test(text);
}

export function checkPublicId(publicId: string): void {
  if (!isPublicId(publicId)) {
    refuse("invalid-doctype", `${quote(publicId)} is not a valid public identifier`);
  }
}

function checkedIdentifiers(
  { name, publicId, systemId }: ExternalName,
  xml11: boolean,
): ExternalName {
  requireString(name, "A name");
  if (publicId !== undefined) {
    requireString(publicId, "A public identifier");
    checkPublicId(publicId);
  }
  if (systemId !== undefined) {
    requireString(systemId, "A system identifier");
    checkCharacters(systemId, xml11);
    if (systemId.includes('"') && systemId.includes("'")) {
      refuse("invalid-doctype", "A system identifier cannot contain both kinds of quote");
    }
  }
  return { name, publicId, systemId };
}

function checkedExternalName(item: ExternalName, xml11: boolean): ExternalName {
  const checked = checkedIdentifiers(item, xml11);
  checkNcName(checked.name, "entity or notation name");
  return Object.freeze(checked);
}

export function checkedReference(reference: EntityReference, xml11: boolean): EntityReference {
  if (PREDEFINED_ENTITIES.has(reference.name)) {
    refuse("invalid-reference", `&${reference.name}; is predefined, so it is text`);
  }
  return checkedExternalName(reference, xml11);
}

/** A frozen copy. The grammar of the internal subset is checked where it is written as XML. */
export function checkedDoctype(doctype: DoctypeInit, xml11: boolean): Doctype {
  const {
    internalSubset,
    notations = [],
    unparsedEntities = [],
    processingInstructions = [],
  } = doctype;
  const identifiers = checkedIdentifiers(doctype, xml11);
  if (!isQualifiedName(identifiers.name)) {
    refuse("invalid-name", `${quote(identifiers.name)} is not a valid document type name`);
  }
  if (internalSubset !== undefined) {
    requireString(internalSubset, "An internal subset");
    checkCharacters(internalSubset, xml11);
  }
  const checkEntity = (entity: UnparsedEntity): UnparsedEntity => {
    requireString(entity.notation, "A notation name");
    checkNcName(entity.notation, "notation name");
    return Object.freeze({ ...checkedExternalName(entity, xml11), notation: entity.notation });
  };
  const checkOne = ({ target, data }: Instruction): Instruction => {
    checkInstruction(target, data);
    checkCharacters(data, xml11);
    return Object.freeze({ target, data });
  };
  return Object.freeze({
    ...identifiers,
    internalSubset,
    notations: Object.freeze(notations.map((notation) => checkedExternalName(notation, xml11))),
    unparsedEntities: Object.freeze(unparsedEntities.map(checkEntity)),
    processingInstructions: Object.freeze(processingInstructions.map(checkOne)),
  });
}
