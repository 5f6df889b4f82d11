/** The little XPath of selectors and fields (§3.11.6). */
import { quote } from "../../base/errors.js";
import { isNcName } from "../../infoset/characters.js";
import { splitName } from "../../infoset/names.js";
import { unboundReason } from "../../infoset/namespaces.js";
import type { NameStep, Path } from "./components.js";
import type { SchemaNode } from "./syntax.js";

export const IDENTITY_KINDS: readonly string[] = ["unique", "key", "keyref"];

export function pathsIn(node: SchemaNode): Path[] {
  return (node.get("xpath") ?? "").split("|").map((branch) => pathOf(branch, node));
}

function pathOf(branch: string, node: SchemaNode): Path {
  const start = /^ ?\. ?\/\//.exec(branch)?.[0] ?? "";
  const parts = branch
    .slice(start.length)
    .split("/")
    .map((part) => part.trim());
  const axis = node.kind === "field" ? /^(@|attribute ?::) ?/.exec(parts[parts.length - 1]) : null;
  const attribute =
    axis === null ? undefined : stepOf(parts.splice(-1)[0].slice(axis[0].length), node);
  const steps = parts
    .filter((part) => part !== ".")
    .map((part) => stepOf(part.replace(/^child ?:: ?/, ""), node));
  return { isDeep: start !== "", steps, attribute };
}

function stepOf(test: string, node: SchemaNode): NameStep {
  if (test === "*") return { namespaceURI: undefined, localName: undefined };
  const [prefix, localName] = splitName(test);
  if ((test.includes(":") && !isNcName(prefix)) || !(isNcName(localName) || localName === "*")) {
    const last = node.kind === "field" ? ", and perhaps an attribute last" : "";
    node.refuse(
      `${quote(node.get("xpath") ?? "")} is not a ${node.kind}: it can have only ".//" first, names of children${last}`,
    );
  }
  // A name with no prefix is in no namespace, whatever the default.
  const namespaceURI =
    prefix === "" ? "" : (node.lookupNamespaceURI(prefix) ?? node.refuse(unboundReason(prefix)));
  return { namespaceURI, localName: localName === "*" ? undefined : localName };
}
