import type { Attributes } from "../infoset/handler.js";
import type { QName } from "../infoset/names.js";
import {
  andThen,
  attributesOf,
  type Declarations,
  type Dialect,
  type SaxAttributeNS,
} from "./tag-events.js";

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
  /** Never called: a fault in a stream is thrown. */
  error?(error: Error): unknown;
}

type AnyTag = SaxTag | SaxTagNS;

export function saxesDialect(on: SaxListeners<AnyTag, object>, xmlns: boolean): Dialect<AnyTag> {
  function start(
    name: QName,
    declarations: Declarations,
    attributes: Attributes,
  ): [AnyTag, unknown] {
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
    return [tag, result];
  }

  return {
    declaration: (parts) => on.xmldecl?.(parts),
    doctype: (body) => on.doctype?.(body),
    start,
    open: (tag) => on.opentag?.(tag),
    close: (tag) => on.closetag?.(tag),
    text: (value) => on.text?.(value),
    cdata: (value) => on.cdata?.(value),
    comment: (value) => on.comment?.(value),
    instruction: (target, body) => on.processinginstruction?.({ target, body }),
    end: () => andThen(on.end?.(), () => on.ready?.()),
  };
}

/** With no prototype, `__proto__` is a name like any other. */
function dictionary(): object {
  return Object.create(null) as object;
}
