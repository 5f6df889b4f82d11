/** Names, as declarations give them. */
import { requireString } from "../base/errors.js";
import { checkNcName, isNcName } from "../infoset/characters.js";
import {
  internString,
  nameExpandedAs,
  type QName,
  qualify,
  XML_NAMESPACE,
} from "../infoset/names.js";
import { checkedBinding } from "../infoset/namespaces.js";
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
  const { namespaceURI = "", localName } =
    typeof input === "string" ? nameExpandedAs(input) : input;
  const prefix =
    namespaceURI === XML_NAMESPACE ? "xml" : typeof input === "string" ? "" : input.prefix;
  return namesIn(namespaceURI, prefix)(localName);
}
