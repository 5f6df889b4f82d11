import type { ExternalName } from "../../infoset/items.js";

/** An external entity, or the external subset, that a document refers to. */
export interface EntityRequest extends ExternalName {
  /** What is wanted: an entity in content, a parameter entity, or the external subset. */
  readonly kind: "general" | "parameter" | "subset";
  /**
   * As written: it may be relative to `baseId`, and it is the document's word, not to be trusted.
   */
  readonly systemId: string;
  /**
   * Where the declaration stands: the document's `systemId`, or an entity's resolved against that.
   */
  readonly baseId: string | undefined;
}

/** Returns an entity's content, or undefined to leave it unread. Asked once for each entity. */
export type EntityResolver = (request: EntityRequest) => string | Uint8Array | undefined;
