import { isDraft } from "immer";
import { requireString } from "../base/errors.js";
import { TextSet } from "../base/text-map.js";
import type { QName } from "../infoset/names.js";
import { checkedBinding } from "../infoset/namespaces.js";
import { Scope } from "../infoset/scope.js";
import { peek, withinImmersDepth } from "./drafts.js";
import { nameToWrite } from "./helpers.js";
import type { ElementNode, XmlDraft } from "./nodes.js";
import { elementOrigin } from "./origin.js";
import { realScope, renamedUri, type ScopeNotes } from "./scope-notes.js";
import { type ElementSlot, slotsOf } from "./search.js";

type Noted = ElementNode & ScopeNotes;

/**
 * Moves all of a draft, or an element and all inside it, from one namespace to another: the names
 * and the declarations, so that a value such as `type="v:T"` follows too. To `""` strips the
 * namespace with its prefixes. From `""` it moves elements, and no attributes.
 */
export function renameNamespace(draft: XmlDraft, from: string, to: string): void {
  for (const uri of [from, to]) {
    requireString(uri, "A namespace URI");
    checkedBinding("", uri, true);
  }
  if (from === to) return;
  const isElement = "name" in draft;
  const slots = [...slotsOf(draft)];
  withinImmersDepth(() => {
    if (isElement) rename(peek(draft as Noted), () => draft as Noted, from, to, true);
    for (const slot of slots) {
      const isTop = !isElement && slot.parent.parent === slot.parent;
      rename(slot.seen as Noted, () => changeable(slot), from, to, isTop);
    }
  });
}

/** As `elementIn`, but a grafted node, which is frozen, gives way to a copy. */
function changeable(slot: ElementSlot): Noted {
  const unopened: ElementSlot[] = [];
  for (let up = slot; up.draft === undefined; up = up.parent) unopened.push(up);
  for (const inner of unopened.reverse()) {
    const { children } = inner.parent.draft as XmlDraft;
    const node = children[inner.index] as ElementNode;
    const isFixed = !isDraft(node) && Object.isFrozen(node);
    inner.draft = isFixed
      ? (children[inner.index] = { ...node, children: [...node.children] })
      : node;
  }
  return slot.draft as Noted;
}

/** `seen` is only read. `open` gives the same element to be changed, which costs a draft. */
function rename(seen: Noted, open: () => Noted, from: string, to: string, isTop: boolean): void {
  const { name, attributes, namespaces, inherited, renamed = [] } = seen;
  const scope = elementOrigin(asRead(seen))?.scope ?? (inherited && realScope(inherited));
  const moves = (old: QName): boolean =>
    old.namespaceURI === from && typeof nameToWrite(old) !== "string";
  const moved = ({ prefix, localName, qualifiedName }: QName): QName =>
    to === ""
      ? { namespaceURI: to, prefix: "", localName, qualifiedName: localName }
      : { namespaceURI: to, prefix, localName, qualifiedName };

  if (moves(name)) open().name = moved(name);
  if (from !== "" && attributes.some((attribute) => moves(attribute.name))) {
    open().attributes = attributes.map((attribute) =>
      moves(attribute.name) ? { ...attribute, name: moved(attribute.name) } : attribute,
    );
  }

  // What the top inherits is declared outside, so it must be overruled here.
  const own = new TextSet(namespaces.map(({ prefix }) => prefix));
  const overruled = (isTop ? prefixesOf(from, scope, renamed) : []).filter((one) => !own.has(one));
  const isMoved = ({ prefix, uri }: { prefix: string; uri: string }): boolean =>
    uri === from && (from !== "" || prefix === "");
  if (overruled.length > 0 || namespaces.some(isMoved)) {
    const all = [...overruled.map((prefix) => ({ prefix, uri: from })), ...namespaces];
    open().namespaces =
      to === ""
        ? all.filter((declared) => !isMoved(declared))
        : all.map((declared) => (isMoved(declared) ? { ...declared, uri: to } : declared));
  }
  if (to === "" && overruled.length > 0) open().disowned = [...(seen.disowned ?? []), ...overruled];
  if (renamed.length > 0 || Scope.prefixOf(scope, from) !== undefined) {
    open().renamed = [...renamed, [from, to]];
  }
}

/** An element's lists as they now stand, by which its origin is found. */
function asRead(seen: Noted): ElementNode {
  const { type, name, attributes, namespaces, children } = seen;
  return {
    type,
    name,
    attributes: peek(attributes),
    namespaces: peek(namespaces),
    children: peek(children),
  };
}

/** The prefixes that stand for a URI in a scope, after earlier renamings. */
function prefixesOf(
  uri: string,
  scope: Scope | undefined,
  renamed: NonNullable<ScopeNotes["renamed"]>,
): string[] {
  const prefixes = new TextSet(["", ...Scope.inForce(scope).map(({ qname }) => qname.prefix)]);
  return [...prefixes].filter(
    (prefix) => renamedUri(prefix, Scope.lookup(scope, prefix) ?? "", renamed) === uri,
  );
}
