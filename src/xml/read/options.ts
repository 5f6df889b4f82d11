import type { Limits } from "../../base/limits.js";
import type { NamespaceMap } from "../../infoset/namespaces.js";
import type { EntityResolver } from "../dtd/resolver.js";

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
  readonly limits?: Limits | undefined;
  /** Record each event's line and column, at 12 bytes an event. */
  readonly locations?: boolean | undefined;
  /** The only way in which anything outside the input is read. */
  readonly resolveEntity?: EntityResolver | undefined;
  /** Refuse any DOCTYPE, as SOAP and SAML require. */
  readonly refuseDoctype?: boolean | undefined;
  readonly dropComments?: boolean | undefined;
  readonly dropProcessingInstructions?: boolean | undefined;
  /** Drop text that is only whitespace, unless `xml:space="preserve"` applies. */
  readonly dropWhitespace?: boolean | undefined;
}
