import { quote, refuse } from "../base/errors.js";
import { checkedInfo, type DocumentInfo } from "./items.js";

const SPACE = "[ \\t\\r\\n]";
const part = (name: string): string => `(?:${SPACE}+${name}${SPACE}*=${SPACE}*("[^"]*"|'[^']*'))?`;
const DECLARATION = new RegExp(
  `^<\\?xml${part("version")}${part("encoding")}${part("standalone")}${SPACE}*\\?>$`,
);

/** Messages of one kind have one declaration, so their buffers can share its description. */
const known = new Map<string, DocumentInfo>();
const MOST_KNOWN = 32;
const LONGEST_KNOWN = 128;

/** Reads an XML declaration (§2.8 [23]) or a text declaration (§4.3.1 [77]). */
export function parseDeclaration(text: string): DocumentInfo {
  let info = known.get(text);
  if (info !== undefined) return info;
  const parts: readonly (string | undefined)[] =
    DECLARATION.exec(text) ??
    refuse(
      "invalid-declaration",
      "An XML declaration holds version, encoding and standalone, in that order and in quotes",
    );
  const [, version, encoding, standalone] = parts.map((quoted) => quoted?.slice(1, -1));
  if (standalone !== undefined && standalone !== "yes" && standalone !== "no") {
    refuse("invalid-declaration", `standalone must be "yes" or "no", not ${quote(standalone)}`);
  }
  info = checkedInfo({
    version,
    encoding,
    standalone: standalone === undefined ? undefined : standalone === "yes",
  });
  if (known.size >= MOST_KNOWN) known.clear();
  if (text.length <= LONGEST_KNOWN) known.set(text, info);
  return info;
}
