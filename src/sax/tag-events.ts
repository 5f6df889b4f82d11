/**
 * sax/ translates between `Handler` and the events of saxes and sax, in both directions. It imports
 * neither parser, and knows them only by their shape. This file holds what the two dialects share.
 */
import { quote, refuse } from "../base/errors.js";
import { doctypeBody } from "../infoset/doctype-markup.js";
import { type Attributes, CAUGHT_UP, type Handler, isThenable, STOP } from "../infoset/handler.js";
import { type DocumentInfo, NO_DECLARATION } from "../infoset/items.js";
import { declarationName, type QName, XMLNS_NAMESPACE } from "../infoset/names.js";

/** An attribute as saxes gives it with `xmlns: true`. Namespace declarations are among them. */
export interface SaxAttributeNS {
  /** As it is written, with any prefix. */
  name: string;
  /** `""` for no prefix. */
  prefix: string;
  /** The name without its prefix. */
  local: string;
  /** The namespace; `""` for none. */
  uri: string;
  /** Normalized, with references expanded. */
  value: string;
}

export type Declarations = readonly (readonly [prefix: string, uri: string])[];

/** How one parser words each event. Each method gives what its listeners returned. */
export interface Dialect<Tag> {
  declaration(parts: { version?: string; encoding?: string; standalone?: string }): unknown;
  doctype(body: string): unknown;
  /** Gives the tag, having sent all that comes before `opentag`. */
  start(
    name: QName,
    declarations: Declarations,
    attributes: Attributes,
    parent: Tag | undefined,
  ): [Tag, unknown];
  open(tag: Tag): unknown;
  close(tag: Tag, parent: Tag | undefined): unknown;
  text(value: string): unknown;
  cdata(value: string): unknown;
  comment(value: string): unknown;
  instruction(target: string, body: string): unknown;
  end(): unknown;
}

export function handlerIn<Tag extends { isSelfClosing: boolean }>(dialect: Dialect<Tag>): Handler {
  const open: Tag[] = [];
  let declarations: [prefix: string, uri: string][] = [];
  /** The last start tag. Whether it is self-closing shows only at the next event. */
  let unannounced: Tag | undefined;

  /** Announces any waiting start tag, then runs `send`. Either can stop the replay. */
  function after(send: () => unknown, isEmpty: boolean = false): unknown {
    const tag = unannounced;
    unannounced = undefined;
    if (tag === undefined) return send();
    tag.isSelfClosing = isEmpty;
    return andThen(dialect.open(tag), send);
  }

  function start(name: QName, attributes: Attributes): unknown {
    const [tag, result] = dialect.start(name, declarations, attributes, open.at(-1));
    declarations = [];
    open.push((unannounced = tag));
    // `SKIP` is no word of these listeners.
    return andThen(result, () => undefined);
  }

  return {
    startDocument(info: DocumentInfo): unknown {
      open.length = declarations.length = 0;
      unannounced = undefined;
      if (info === NO_DECLARATION) return undefined;
      const standalone = info.standalone === undefined ? undefined : info.standalone ? "yes" : "no";
      return dialect.declaration({ version: info.version, encoding: info.encoding, standalone });
    },
    endDocument: () => dialect.end(),
    doctype: (doctype) => dialect.doctype(doctypeBody(doctype, doctype.internalSubset)),
    startPrefixMapping: (prefix, uri) => declarations.push([prefix, uri]),
    startElement: (name, attributes) => after(() => start(name, attributes)),
    endElement(): unknown {
      const tag = open.pop() as Tag;
      const parent = open.at(-1);
      return after(() => dialect.close(tag, parent), true);
    },
    text: (value) => after(() => dialect.text(value)),
    cdata: (value) => after(() => dialect.cdata(value)),
    comment: (value) => after(() => dialect.comment(value)),
    processingInstruction: (target, body) => after(() => dialect.instruction(target, body)),
    entityReference: ({ name }) =>
      refuse(
        "unexpanded-entity",
        `The entity ${quote(name)} was not expanded, and these listeners have no event for that`,
      ),
    // The peer may be waiting for an answer to that tag.
    [CAUGHT_UP]: () => after(() => undefined),
  };
}

/** Runs `next` once a listener's result has settled, unless that stops the replay. */
export function andThen(result: unknown, next: () => unknown): unknown {
  if (isThenable(result)) return result.then((settled) => andThen(settled, next));
  return result === STOP ? STOP : next();
}

export function attributesOf(declarations: Declarations, attributes: Attributes): SaxAttributeNS[] {
  const all = declarations.map(([prefix, value]) => ({
    name: declarationName(prefix),
    prefix: prefix === "" ? "" : "xmlns",
    local: prefix || "xmlns",
    value,
    uri: XMLNS_NAMESPACE,
  }));
  for (let index = 0; index < attributes.length; index++) {
    const { qualifiedName, prefix, localName, namespaceURI } = attributes.name(index);
    all.push({
      name: qualifiedName,
      prefix,
      local: localName,
      value: attributes.value(index),
      uri: namespaceURI,
    });
  }
  return all;
}
