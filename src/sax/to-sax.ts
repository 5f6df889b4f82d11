/**
 * sax/ translates between `Handler` and the events of saxes and sax, in both directions. It imports
 * neither parser, and knows them only by their shape.
 */
import { quote, refuse } from "../base/errors.js";
import { doctypeBody } from "../infoset/doctype-markup.js";
import { type Attributes, type Handler, isThenable, STOP } from "../infoset/handler.js";
import { NO_DECLARATION } from "../infoset/items.js";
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

/** A tag as saxes gives it by default. */
export interface SaxTag {
  /** As it is written, with any prefix. */
  name: string;
  /** Values by qualified name, namespace declarations included. */
  attributes: Record<string, string>;
  /** True for any empty element: the infoset does not say how one was spelled. */
  isSelfClosing: boolean;
}

/** A tag as saxes gives it with `xmlns: true`. */
export interface SaxTagNS extends Omit<SaxTag, "attributes"> {
  /** `""` for no prefix. */
  prefix: string;
  /** The name without its prefix. */
  local: string;
  /** The namespace; `""` for none. */
  uri: string;
  /** By qualified name, namespace declarations included. */
  attributes: Record<string, SaxAttributeNS>;
  /** What this tag declares. */
  ns: Record<string, string>;
}

/** Listeners under the names of saxes's events. All that they receive is theirs to keep. */
export interface SaxListeners<Tag = SaxTag, Attribute = { name: string; value: string }> {
  /** Called only if the document had an XML declaration. */
  xmldecl?(declaration: { version?: string; encoding?: string; standalone?: string }): unknown;
  /** Gets the text between `<!DOCTYPE` and its `>`. */
  doctype?(declaration: string): unknown;
  /** A start tag begins. It has its name, and no attributes yet. */
  opentagstart?(tag: Tag): unknown;
  /** Called for each attribute and declaration, between `opentagstart` and `opentag`. */
  attribute?(attribute: Attribute): unknown;
  /** A start tag is complete. */
  opentag?(tag: Tag): unknown;
  /** An element ends, an empty one too. It gets the object that `opentag` got. */
  closetag?(tag: Tag): unknown;
  /** Characters outside CDATA sections, with references expanded. */
  text?(text: string): unknown;
  /** The content of one CDATA section. */
  cdata?(text: string): unknown;
  /** Gets the text between `<!--` and `-->`. */
  comment?(text: string): unknown;
  /** Gets the parts of `<?target body?>`. */
  processinginstruction?(instruction: { target: string; body: string }): unknown;
  /** The document is over. */
  end?(): unknown;
  /** Follows `end`, as when saxes is ready for another document. */
  ready?(): unknown;
  /** Never called, since a buffer is well-formed. */
  error?(error: Error): unknown;
}

/** A handler that calls saxes listeners, for one replay at a time. It allocates as saxes does. */
export function toSaxEvents(listeners: SaxListeners, options?: { readonly xmlns?: false }): Handler;
/** The same, with the tags that saxes gives when it tracks namespaces. */
export function toSaxEvents(
  listeners: SaxListeners<SaxTagNS, SaxAttributeNS>,
  options: { readonly xmlns: true },
): Handler;
export function toSaxEvents(
  listeners: SaxListeners<never, never>,
  options?: { readonly xmlns?: boolean },
): Handler {
  const on = listeners as SaxListeners<AnyTag, object>;
  const xmlns = options?.xmlns === true;
  const open: AnyTag[] = [];
  let declarations: [prefix: string, uri: string][] = [];
  /** The last start tag. Whether it is self-closing shows only at the next event. */
  let unannounced: AnyTag | undefined;

  /** Announces any waiting start tag, then runs `send`. Either can stop the replay. */
  function after(send: () => unknown, isEmpty: boolean = false): unknown {
    const tag = unannounced;
    unannounced = undefined;
    if (tag === undefined) return send();
    tag.isSelfClosing = isEmpty;
    return andThen(on.opentag?.(tag), send);
  }

  function start(name: QName, attributes: Attributes): unknown {
    const tag = {
      name: name.qualifiedName,
      attributes: dictionary(),
      ...(xmlns && { ns: dictionary() }),
    } as AnyTag;
    let result = on.opentagstart?.(tag);
    for (const attribute of attributesOf(declarations, attributes)) {
      const { name, prefix, local, value, uri } = attribute;
      // As in saxes, the tag keeps the very object that the listener saw, with its URI added later.
      const announced = xmlns ? { name, prefix, local, value } : { name, value };
      result = andThen(result, () => on.attribute?.(announced));
      tag.attributes[name] = xmlns ? (Object.assign(announced, { uri }) as SaxAttributeNS) : value;
    }
    if (xmlns) {
      Object.assign(tag, { prefix: name.prefix, local: name.localName, uri: name.namespaceURI });
      for (const [prefix, uri] of declarations) (tag as SaxTagNS).ns[prefix] = uri;
    }
    declarations = [];
    open.push((unannounced = tag));
    // `SKIP` is no word of saxes's listeners.
    return andThen(result, () => undefined);
  }

  return {
    startDocument(info): unknown {
      open.length = declarations.length = 0;
      unannounced = undefined;
      if (info === NO_DECLARATION) return undefined;
      const standalone = info.standalone === undefined ? undefined : info.standalone ? "yes" : "no";
      return on.xmldecl?.({ version: info.version, encoding: info.encoding, standalone });
    },
    endDocument(): unknown {
      return andThen(on.end?.(), () => on.ready?.());
    },
    doctype: (doctype) => on.doctype?.(doctypeBody(doctype, doctype.internalSubset)),
    startPrefixMapping: (prefix, uri) => declarations.push([prefix, uri]),
    startElement: (name, attributes) => after(() => start(name, attributes)),
    endElement(): unknown {
      const tag = open.pop() as AnyTag;
      return after(() => on.closetag?.(tag), true);
    },
    text: (value) => after(() => on.text?.(value)),
    cdata: (value) => after(() => on.cdata?.(value)),
    comment: (value) => after(() => on.comment?.(value)),
    processingInstruction: (target, body) =>
      after(() => on.processinginstruction?.({ target, body })),
    entityReference: ({ name }) =>
      refuse(
        "unexpanded-entity",
        `The entity ${quote(name)} was not expanded, and saxes has no event for that`,
      ),
  };
}

type AnyTag = SaxTag | SaxTagNS;

/** Runs `next` once a listener's result has settled, unless that stops the replay. */
function andThen(result: unknown, next: () => unknown): unknown {
  if (isThenable(result)) return result.then((settled) => andThen(settled, next));
  return result === STOP ? STOP : next();
}

/** With no prototype, `__proto__` is a name like any other. */
function dictionary(): object {
  return Object.create(null) as object;
}

function attributesOf(
  declarations: readonly (readonly [string, string])[],
  attributes: Attributes,
): SaxAttributeNS[] {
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
