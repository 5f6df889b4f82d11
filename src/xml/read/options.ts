import type { XmlError } from "../../base/errors.js";
import { type Limits, MISPLACED_GUARDS, settleLimits } from "../../base/limits.js";
import { keyChecker } from "../../base/options.js";
import type { XmlBuffer } from "../../buffer/xml-buffer.js";
import type { QName } from "../../infoset/names.js";
import { type NamespaceMap, pairsOf, scopeOf } from "../../infoset/namespaces.js";
import type { Scope } from "../../infoset/scope.js";
import { Drop } from "../../kernel/memory-map.js";
import type { CaptureSettings } from "../../kernel/settings.js";
import type { EntityResolver } from "../dtd/resolver.js";
import {
  RECORDS,
  type RecordValidation,
  START,
  type StartValidator,
  type Validation,
} from "../dtd/validation.js";

/** Settings for `parseXml`, `parseXmlStream` and `splitXml`. */
export interface ParseOptions {
  /** Accept any element content, and return a forest. */
  readonly fragment?: boolean | undefined;
  /** Bindings that are in scope around the input. */
  readonly namespaces?: NamespaceMap | undefined;
  /** The transport's charset. It overrules the declaration, but not a byte order mark. */
  readonly encoding?: string | null | undefined;
  /** Names the input in errors, and in `buffer.systemId`. It is never opened. */
  readonly systemId?: string | undefined;
  /** Bounds on the input. Each one that is left out keeps its default. */
  readonly limits?: Limits | undefined;
  /** Record each event's line and column, at 12 bytes an event. */
  readonly locations?: boolean | undefined;
  /** The only way in which anything outside the input is read. */
  readonly resolveEntity?: EntityResolver | undefined;
  /** Refuse any DOCTYPE, as SOAP and SAML require. */
  readonly refuseDoctype?: boolean | undefined;
  /** Leave comments out, and join the text around them. */
  readonly dropComments?: boolean | undefined;
  /** The same for processing instructions. */
  readonly dropProcessingInstructions?: boolean | undefined;
  /** Drop text that is only whitespace, unless `xml:space="preserve"` applies. */
  readonly dropWhitespace?: boolean | undefined;
  /** The characters for entities that no DTD declares, such as HTML's: text, never markup. */
  readonly entities?: Readonly<Record<string, string>> | ReadonlyMap<string, string> | undefined;
  /**
   * Opts in to repairs, and hears of each: whitespace before the declaration, NULs after the root,
   * a bare `&` or undeclared entity, a forbidden character or stray byte. Throw to refuse.
   */
  readonly recover?: ((problem: XmlError) => void) | undefined;
  /**
   * What `recover` does with an entity that only an unread part of the DTD could declare. By default
   * it is an `entityReference` event; `"text"` keeps it as text, and reports it.
   */
  readonly undeclaredEntities?: "event" | "text" | undefined;
  /** Checks validity while reading: against `dtd()`, or a compiled XML Schema. */
  readonly validate?: Validation | undefined;
}

/** Settings for `parseXmlStream`, `replayStream` and `PushParser`. */
export interface StreamOptions extends ParseOptions {
  /** Ends the reading with the signal's reason, and closes the source. */
  readonly signal?: AbortSignal | undefined;
}

/** Settings for `splitXml`. */
export interface SplitOptions extends StreamOptions {
  /** 1, the default, gives the root's children. 0 gives whole documents that come back to back. */
  readonly depth?: number | undefined;
  /**
   * In place of `depth`: take the outermost elements that match, at any depth. A name is `local` in
   * any namespace, `prefix:local` as written, or `{uri}local`. A path of names, such as
   * `channel/item`, starts at the root if it starts with `/`. The root is at depth 0.
   */
  readonly select?:
    string | readonly string[] | ((name: QName, depth: number) => boolean) | undefined;
  /** For XMPP: a new declaration or stream header between two stanzas begins a new stream. */
  readonly restarts?: boolean | undefined;
  /**
   * Gets each start tag outside the pieces, as an element with no content, before what is inside
   * it. A promise that it returns is awaited.
   */
  readonly onAncestor?: ((element: XmlBuffer, depth: number) => unknown) | undefined;
  /** Hears the end tag of each such element. At depth 0, an XMPP peer has closed its stream. */
  readonly onAncestorEnd?: ((name: QName, depth: number) => unknown) | undefined;
}

/** The options, each read once. */
export interface ParseSettings extends CaptureSettings {
  readonly isFragment: boolean;
  readonly scope: Scope | undefined;
  readonly encoding: string | undefined;
  readonly resolveEntity: EntityResolver | undefined;
  readonly refusesDoctype: boolean;
  readonly namedText: ((name: string) => string | undefined) | undefined;
  readonly recover: ((problem: XmlError) => void) | undefined;
  readonly keepsUndeclaredAsText: boolean;
  readonly dtd: StartValidator | undefined;
  readonly schema: RecordValidation | undefined;
}

const checkKeys = /* @__PURE__ */ keyChecker(
  "fragment namespaces encoding systemId limits locations resolveEntity refuseDoctype dropComments " +
    "dropProcessingInstructions dropWhitespace entities recover undeclaredEntities validate signal " +
    "depth select restarts onAncestor onAncestorEnd",
  {
    ...MISPLACED_GUARDS,
    validate: "schema xsd dtd validation validator",
    "the onInvalid of dtd(), compileSchema() or readSchema()": "onInvalid",
    signal: "abortSignal",
    encoding: "charset",
    locations: "location position positions",
    dropComments: "ignoreComments removeComments stripComments",
    dropWhitespace: "ignoreWhitespace stripWhitespace",
  },
);

/** `isLasting`: the caller's code will run while these are in use, so `entities` is copied. */
export function settle(options: ParseOptions, isLasting: boolean): ParseSettings {
  const { namespaces, entities, recover, validate, undeclaredEntities = "event" } = options;
  checkKeys(options);
  if (undeclaredEntities !== "event" && ((undeclaredEntities as string) !== "text" || !recover)) {
    throw new RangeError('undeclaredEntities must be "event", or "text" beside recover');
  }
  if (recover !== undefined && typeof recover !== "function") {
    throw new TypeError("recover must be a function, which hears of each repair");
  }
  if (validate !== undefined && !(START in Object(validate) || RECORDS in Object(validate))) {
    throw new TypeError("validate takes the result of dtd(), compileSchema() or readSchema()");
  }
  return {
    isFragment: options.fragment === true,
    scope: scopeOf(namespaces),
    encoding: options.encoding ?? undefined,
    systemId: options.systemId,
    limits: settleLimits(options.limits),
    locates: options.locations === true,
    resolveEntity: options.resolveEntity,
    refusesDoctype: options.refuseDoctype === true,
    drops:
      (options.dropComments === true ? Drop.Comments : 0) |
      (options.dropProcessingInstructions === true ? Drop.Instructions : 0) |
      (options.dropWhitespace === true ? Drop.Whitespace : 0),
    namedText: entities && lookUpIn(isLasting ? new Map(pairsOf(entities, "entities")) : entities),
    recover,
    keepsUndeclaredAsText: undeclaredEntities === "text",
    dtd: validate?.[START],
    schema: validate?.[RECORDS],
  };
}

function lookUpIn(entities: NonNullable<ParseOptions["entities"]>): ParseSettings["namedText"] {
  if (Symbol.iterator in entities) return (name) => entities.get(name);
  return (name) => (Object.hasOwn(entities, name) ? entities[name] : undefined);
}
