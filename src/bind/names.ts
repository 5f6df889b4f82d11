/** Names, as declarations give them. */
import { refuse, requireString } from "../base/errors.js";
import { checkNcName, isNcName } from "../infoset/characters.js";
import { internString, type QName, qualify, readName, XML_NAMESPACE } from "../infoset/names.js";
import { checkedBinding, unboundReason } from "../infoset/namespaces.js";
import { builtInUri } from "../infoset/scope.js";
import type { NameInput } from "./types.js";

export function namesIn(uri: string, prefix: string = ""): (localName: string) => QName {
  checkedBinding(prefix, uri, false);
  const namespaceURI = internString(uri);
  return (localName) => {
    requireString(localName, "A local name");
    checkNcName(localName, "local name");
    return Object.freeze({
      namespaceURI,
      prefix,
      localName,
      qualifiedName: qualify(prefix, localName),
    });
  };
}

export function nameFrom(input: NameInput): QName {
  if (typeof input !== "string" && Object.isFrozen(input) && isNcName(input.localName)) {
    return input;
  }
  const {
    namespaceURI,
    prefix = "",
    localName,
  } = typeof input === "string" ? readName(input) : input;
  const uri = namespaceURI ?? builtInUri(prefix);
  if (uri === undefined) {
    refuse("invalid-name", `${unboundReason(prefix)}: write {uri}${localName}`);
  }
  return namesIn(uri, uri === XML_NAMESPACE ? "xml" : prefix)(localName);
}
