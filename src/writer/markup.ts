import { checkWritable } from "../infoset/items.js";
import { forgetfulTable, remember } from "../infoset/name-cache.js";
import { type Binding, declarationName, LONGEST_KEY, type Name } from "../infoset/names.js";
import type { Cursor } from "../store/cursor.js";
import type { Escaping } from "./escape.js";

/** Joining fewer, longer pieces halves the time to write XML. */
export interface NameMarkup {
  readonly name: Name;
  readonly open: string;
  readonly startTag: string;
  readonly endTag: string;
  readonly attribute: string;
  /** With the quote that closes the attribute before it. */
  readonly laterAttribute: string;
}

const enum Cache {
  Size = 1 << 12,
  Mask = Size - 1,
}

const BYTES_PER_MARKUP = 260;

/** By the id of the name. */
const markups = /* @__PURE__ */ forgetfulTable<NameMarkup>(Cache.Size);

export function markupOf(name: Name): NameMarkup {
  const known = markups[name.id & Cache.Mask];
  return known !== undefined && known.name === name ? known : spell(name);
}

function spell(name: Name): NameMarkup {
  const { qualifiedName } = name.qname;
  remember(BYTES_PER_MARKUP + 5 * qualifiedName.length);
  return (markups[name.id & Cache.Mask] = nameMarkup(name, qualifiedName));
}

export function nameMarkup(name: Name, spelling: string): NameMarkup {
  // Unlike `+`, `join` gives flat strings, which are quicker to copy each time that they are used.
  const between = (before: string, after: string): string => [before, spelling, after].join("");
  return {
    name,
    open: between("<", ""),
    startTag: between("<", ">"),
    endTag: between("</", ">"),
    attribute: between(" ", '="'),
    laterAttribute: between('" ', '="'),
  };
}

export function commentMarkup(cursor: Cursor, xml11: boolean): string {
  const { text } = cursor;
  checkWritable(text, false, xml11);
  return `<!--${text}-->`;
}

export function instructionMarkup(target: string, data: string, xml11: boolean): string {
  checkWritable(data, true, xml11);
  return data === "" ? `<?${target}?>` : `<?${target} ${data}?>`;
}

/** By the id of the binding. Only those that are spelled alike in all output are kept. */
const declarations = /* @__PURE__ */ forgetfulTable<{ binding: Binding; markup: string }>(
  Cache.Size,
);

export function bindingsMarkup(bindings: readonly Binding[], escaping: Escaping): string {
  let all = "";
  for (const binding of bindings) {
    const known = declarations[binding.id & Cache.Mask];
    all +=
      known !== undefined && known.binding === binding
        ? known.markup
        : spellBinding(binding, escaping);
  }
  return all;
}

function spellBinding(binding: Binding, escaping: Escaping): string {
  const { prefix, namespaceURI } = binding.qname;
  const markup = [" ", declarationName(prefix), '="', escaping.attribute(namespaceURI), '"'].join(
    "",
  );
  if (markup.length < LONGEST_KEY && !/[^ -}]|[%\\]/.test(namespaceURI)) {
    remember(BYTES_PER_MARKUP + markup.length);
    declarations[binding.id & Cache.Mask] = { binding, markup };
  }
  return markup;
}
