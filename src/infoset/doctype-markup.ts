import type { Doctype, ExternalName } from "./items.js";

/** What stands between `<!DOCTYPE` and `>`. */
export function doctypeBody(doctype: Doctype, subset: string | undefined): string {
  return ` ${doctype.name}${identifiersMarkup(doctype)}${subset === undefined ? "" : ` [${subset}]`}`;
}

export function quoted(literal: string): string {
  return literal.includes('"') ? `'${literal}'` : `"${literal}"`;
}

/**
 * Only a notation may have a public identifier alone. Elsewhere an empty system one must follow.
 */
export function identifiersMarkup(
  { publicId, systemId }: ExternalName,
  isNotation: boolean = false,
): string {
  const system = ` ${quoted(systemId ?? "")}`;
  if (publicId === undefined) return systemId === undefined ? "" : ` SYSTEM${system}`;
  return ` PUBLIC "${publicId}"${isNotation && systemId === undefined ? "" : system}`;
}
