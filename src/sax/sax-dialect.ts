import type { Attributes } from "../infoset/handler.js";
import { type QName, XML_NAMESPACE, XMLNS_NAMESPACE } from "../infoset/names.js";
import type { SaxListeners, SaxTag, SaxTagNS } from "./saxes-dialect.js";
import {
  andThen,
  attributesOf,
  type Declarations,
  type Dialect,
  type SaxAttributeNS,
} from "./tag-events.js";

/** Listeners under the names of the events of sax in strict mode. Those that differ from saxes's are here. */
export interface SaxJsListeners<
  Tag = SaxTag,
  Attribute = { name: string; value: string },
> extends Omit<SaxListeners<Tag, Attribute>, "xmldecl" | "closetag" | "processinginstruction"> {
  /** Gets the element's name, as it is written. */
  closetag?(name: string): unknown;
  /** The XML declaration comes as one, named `xml`. */
  processinginstruction?(instruction: { name: string; body: string }): unknown;
  /** A CDATA section begins. */
  opencdata?(): unknown;
  /** A CDATA section ends. */
  closecdata?(): unknown;
  /** With `xmlns`, comes for each declaration, before the tag's attributes. */
  opennamespace?(binding: { prefix: string; uri: string }): unknown;
  /** With `xmlns`, comes for each after `closetag`. */
  closenamespace?(binding: { prefix: string; uri: string }): unknown;
}

type AnyTag = SaxTag | SaxTagNS;
type Bindings = SaxTagNS["ns"];

export function saxDialect(on: SaxJsListeners<AnyTag, object>, xmlns: boolean): Dialect<AnyTag> {
  const top = Object.create({ xml: XML_NAMESPACE, xmlns: XMLNS_NAMESPACE }) as Bindings;
  const bindingsIn = (tag: AnyTag | undefined): Bindings =>
    (tag as SaxTagNS | undefined)?.ns ?? top;

  /** As in sax, a tag that declares anything has an object of its own, which inherits its parent's. */
  function eachDeclared(
    before: unknown,
    tag: AnyTag,
    parent: AnyTag | undefined,
    event: "opennamespace" | "closenamespace",
  ): unknown {
    if (!xmlns || bindingsIn(tag) === bindingsIn(parent)) return before;
    return Object.entries(bindingsIn(tag)).reduce(
      (result, [prefix, uri]) => andThen(result, () => on[event]?.({ prefix, uri })),
      before,
    );
  }

  function start(
    name: QName,
    declarations: Declarations,
    attributes: Attributes,
    parent: AnyTag | undefined,
  ): [AnyTag, unknown] {
    const tag = {
      name: name.qualifiedName,
      attributes: {},
      ...(xmlns && { ns: bindingsIn(parent) }),
    } as AnyTag;
    let result = on.opentagstart?.(tag);
    if (xmlns) {
      const ns =
        declarations.length === 0
          ? bindingsIn(parent)
          : (Object.create(bindingsIn(parent)) as Bindings);
      for (const [prefix, uri] of declarations) put(ns, prefix, uri);
      Object.assign(tag, {
        ns,
        prefix: name.prefix,
        local: name.localName,
        uri: name.namespaceURI,
      });
    }
    result = eachDeclared(result, tag, parent, "opennamespace");
    for (const attribute of attributesOf(declarations, attributes)) {
      const { name, value } = attribute;
      if (name === "xmlns") Object.assign(attribute, { prefix: "xmlns", local: "" });
      put<string | SaxAttributeNS>(tag.attributes, name, xmlns ? attribute : value);
      result = andThen(result, () => on.attribute?.(xmlns ? attribute : { name, value }));
    }
    return [tag, result];
  }

  return {
    declaration(parts): unknown {
      const given = Object.entries<string | undefined>(parts).filter(
        ([, value]) => value !== undefined,
      );
      const body = given.map(([name, value]) => `${name}="${value ?? ""}"`).join(" ");
      return on.processinginstruction?.({ name: "xml", body });
    },
    doctype: (body) => on.doctype?.(body),
    start,
    open: (tag) => on.opentag?.(tag),
    close: (tag, parent) => eachDeclared(on.closetag?.(tag.name), tag, parent, "closenamespace"),
    text: (value) => on.text?.(value),
    cdata(value): unknown {
      const result = andThen(on.opencdata?.(), () => value && on.cdata?.(value));
      return andThen(result, () => on.closecdata?.());
    },
    comment: (value) => value && on.comment?.(value),
    instruction: (name, body) => on.processinginstruction?.({ name, body }),
    end: () => andThen(on.end?.(), () => on.ready?.()),
  };
}

/** sax's objects have a prototype, which assigning to `__proto__` would change. */
function put<Value>(object: Record<string, Value>, key: string, value: Value): void {
  if (key !== "__proto__") object[key] = value;
  else {
    Object.defineProperty(object, key, {
      value,
      enumerable: true,
      configurable: true,
      writable: true,
    });
  }
}
