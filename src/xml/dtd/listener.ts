import type { AttributeType } from "../../infoset/handler.js";

export interface AttributeDefinition {
  readonly name: string;
  readonly type: AttributeType;
  /** The names that an enumeration or a notation type allows. */
  readonly choices: readonly string[];
  readonly presence: "#REQUIRED" | "#IMPLIED" | "#FIXED" | "default";
  readonly value: string | undefined;
}

/** Hears a DTD. `isExternal`: the declaration is in the external subset or a parameter entity. */
export interface DeclarationListener {
  element(name: string, contentSpec: string, isExternal: boolean): void;
  attribute(element: string, definition: AttributeDefinition, isExternal: boolean): void;
  notation(name: string): void;
  unparsedEntity(name: string, notation: string): void;
  unread(name: string, systemId: string | undefined): void;
  /** A violation that only the reader of the DTD's text can see. */
  violation(reason: string): void;
}
