/** The attributes that XML Schema allows on any element (Part 1 §2.6). */
import type { ExpandedName } from "../infoset/names.js";

export const INSTANCE_NAMESPACE = "http://www.w3.org/2001/XMLSchema-instance";

/** The attributes that say where a schema is. An object keeps each under its name, after a `$`. */
export const SCHEMA_HINTS: readonly SchemaHint[] = ["schemaLocation", "noNamespaceSchemaLocation"];
export type SchemaHint = "schemaLocation" | "noNamespaceSchemaLocation";

export function isSchemaHint(localName: string): localName is SchemaHint {
  return SCHEMA_HINTS.includes(localName as SchemaHint);
}

export function isInstanceAttribute({ namespaceURI, localName }: ExpandedName): boolean {
  if (namespaceURI !== INSTANCE_NAMESPACE) return false;
  return localName === "type" || localName === "nil" || isSchemaHint(localName);
}
