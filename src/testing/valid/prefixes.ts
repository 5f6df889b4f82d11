import { splitName, XML_NAMESPACE } from "../../infoset/names.js";
import { INSTANCE_NAMESPACE } from "../../xs/instance.js";
import { SCHEMA_NAMESPACE } from "../../xs/simple-type.js";
import type { ValueContext } from "../../xs/value-decoder.js";

/** One prefix for each namespace, for all the documents of a grammar. No value relies on a default namespace. */
export class Prefixes implements ValueContext {
  private readonly byUri: Map<string, string> = new Map();
  private readonly byPrefix: Map<string, string> = new Map();
  private readonly usualPrefix: (uri: string) => string | undefined;

  constructor(usualPrefix: (uri: string) => string | undefined) {
    this.usualPrefix = usualPrefix;
    for (const [prefix, uri] of Object.entries({
      "": "",
      xml: XML_NAMESPACE,
      xsi: INSTANCE_NAMESPACE,
      xs: SCHEMA_NAMESPACE,
    })) {
      this.prefixFor(uri, prefix);
    }
  }

  prefixFor(uri: string, wish?: string): string {
    let prefix = this.byUri.get(uri);
    if (prefix !== undefined) return prefix;
    prefix = wish ?? this.usualPrefix(uri) ?? "ns";
    const stem = prefix || "ns";
    for (let count = 2; this.byPrefix.has(prefix); count++) prefix = `${stem}${count}`;
    this.byUri.set(uri, prefix);
    this.byPrefix.set(prefix, uri);
    return prefix;
  }

  /** A pattern can ask for any prefix, so each stands for something. */
  lookupNamespaceURI(prefix: string): string | undefined {
    return this.byPrefix.get(prefix) ?? (prefix === "xmlns" ? undefined : `urn:example:${prefix}`);
  }

  /** A qualified name from elsewhere, as it is spelled here. */
  respelled(qualifiedName: string, context: ValueContext): string {
    const [prefix, localName] = splitName(qualifiedName);
    const own = this.prefixFor(context.lookupNamespaceURI(prefix) ?? "", prefix);
    return own === "" ? localName : `${own}:${localName}`;
  }
}
