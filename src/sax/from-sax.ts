import { quote, refuse } from "../base/errors.js";
import { normalizeLineEnds } from "../base/strings.js";
import type { XmlBuilder } from "../buffer/builder.js";
import type { NameInit } from "../buffer/start-tag.js";
import { isWhitespace } from "../infoset/characters.js";
import { parseDeclaration } from "../infoset/declaration.js";
import type { DoctypeInit } from "../infoset/items.js";
import { declaredPrefix } from "../infoset/names.js";
import { checkedBinding, NamespaceStack } from "../infoset/namespaces.js";

/** A saxes parser, or a sax parser or stream. */
export type SaxParser = { on(event: never, listener: never): unknown } | { onopentag: unknown };

/** A tag or an attribute. It has the three optional parts if the parser tracks namespaces. */
interface Named {
  readonly name: string;
  readonly prefix?: string;
  readonly local?: string;
  readonly uri?: string;
}

interface Tag extends Named {
  readonly attributes: Readonly<Record<string, string | (Named & { readonly value: string })>>;
}

/**
 * Sets a parser's listeners so that what it reads goes into `builder`, which copies and checks it.
 * The caller drives the parser, deals with its errors, and then calls `builder.finish()`.
 */
export function fromSaxParser(parser: SaxParser, builder: XmlBuilder): void {
  const { opt, _parser: wrapped } = parser as { opt?: { fragment?: boolean }; _parser?: object };
  const isSaxes = "on" in parser && wrapped === undefined;
  // sax reports a DTD's comments and instructions like any others, and leaves line ends alone.
  const inDoctype = (): boolean => {
    const { doctype } = (wrapped ?? parser) as { doctype?: unknown };
    return !isSaxes && typeof doctype === "string" && doctype !== "";
  };
  const verbatim = (value: string): string => (isSaxes ? value : normalizeLineEnds(value, false));
  let depth = 0;
  // sax may cut text and sections anywhere, even between the halves of a character.
  let text = "";
  let section = "";

  const declared = new NamespaceStack();
  const firstDeclared: number[] = [];
  let hasFailed = false;

  /** In a stream, what a listener throws would reach nobody. */
  function reporting(listener: (payload: never) => unknown): (payload: never) => void {
    return (payload) => {
      try {
        if (!hasFailed) listener(payload);
      } catch (error) {
        hasFailed = true;
        (parser as unknown as { emit(event: "error", error: unknown): void }).emit("error", error);
      }
    };
  }
  function on(event: string, listener: (payload: never) => unknown): void {
    const guarded = wrapped === undefined ? listener : reporting(listener);
    if ("on" in parser) parser.on(event as never, guarded as never);
    else Object.assign(parser, { [`on${event}`]: listener });
  }
  /** Listens for an event that ends any text. */
  function onMarkup(event: string, listener: (payload: never) => unknown): void {
    on(event, (payload) => {
      if (depth > 0 || opt?.fragment === true || !isWhitespace(text)) builder.text(text);
      text = "";
      listener(payload);
    });
  }

  on("text", (value: string) => (text += value));
  onMarkup("opentag", (tag: Tag) => {
    const first = declared.bindings.length;
    firstDeclared.push(first);
    for (const attribute of Object.values(tag.attributes)) {
      if (typeof attribute === "string") continue;
      const prefix = declaredPrefix(attribute.name);
      if (prefix !== undefined) {
        declared.declare(checkedBinding(prefix, attribute.value, true), first);
      }
    }
    const attributes = Object.entries(tag.attributes).map(([name, attribute]) =>
      typeof attribute === "string"
        ? { name, value: attribute }
        : { name: nameOf(attribute, declared), value: attribute.value },
    );
    builder.start(nameOf(tag, declared), attributes);
    depth++;
  });
  onMarkup("closetag", () => {
    builder.end();
    declared.truncate(firstDeclared.pop() ?? 0);
    depth--;
  });
  onMarkup("comment", (value: string) => inDoctype() || builder.comment(verbatim(value)));
  onMarkup("doctype", (declaration: string) => builder.doctype(doctypeOf(verbatim(declaration))));
  onMarkup(
    "processinginstruction",
    ({ target, name, body }: { target?: string; name: string; body: string }) =>
      name === "xml"
        ? builder.handler.startDocument(parseDeclaration(`<?xml ${body}?>`))
        : inDoctype() || builder.processingInstruction(target ?? name, verbatim(body)),
  );
  onMarkup("end", () => undefined);
  if (isSaxes) {
    on("xmldecl", ({ version, encoding, standalone }: Partial<Record<string, string>>) =>
      builder.handler.startDocument({
        version,
        encoding,
        standalone: standalone === undefined ? undefined : standalone === "yes",
      }),
    );
    onMarkup("cdata", (value: string) => builder.cdata(value));
  } else {
    onMarkup("opencdata", () => (section = ""));
    on("cdata", (value: string) => (section += value));
    on("closecdata", () => builder.cdata(verbatim(section)));
    on("script", (value: string) => (text += value));
  }
}

/** saxes trims the URIs that it reports, so a declaration in the document is believed first. */
function nameOf({ name, prefix = "", local, uri }: Named, declared: NamespaceStack): NameInit {
  const isAsWritten =
    local === undefined || declaredPrefix(name) !== undefined || declared.declaresSince(prefix, 0);
  return isAsWritten ? name : { prefix, localName: local, namespaceURI: uri };
}

const LITERAL = `\\s+("[^"]*"|'[^']*')`;
const DOCTYPE = new RegExp(
  `^\\s*([^\\s[]+)(?:\\s+(?:SYSTEM|PUBLIC${LITERAL})${LITERAL})?\\s*(?:(\\[.*\\])\\s*)?$`,
  "s",
);

/** Both parsers give the text between `<!DOCTYPE` and `>`. */
function doctypeOf(declaration: string): DoctypeInit {
  const parts =
    DOCTYPE.exec(declaration) ??
    refuse("invalid-doctype", `${quote(declaration)} is not a document type declaration`);
  const [publicId, systemId, internalSubset] = parts
    .slice(2)
    .map((part: string | undefined) => part?.slice(1, -1));
  return { name: parts[1], publicId, systemId, internalSubset };
}
