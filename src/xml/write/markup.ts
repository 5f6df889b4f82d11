import { checkWritable } from "../../infoset/items.js";
import { type Binding, declarationName, type Name, type NameMarkup } from "../../infoset/names.js";
import type { Cursor } from "../../store/cursor.js";
import type { Escaping } from "./escape.js";

export function markupOf(name: Name): NameMarkup {
  return (name.markup ??= spell(name.qname.qualifiedName));
}

function spell(name: string): NameMarkup {
  // Unlike `+`, `join` gives flat strings, which are quicker to copy each time that they are used.
  const between = (before: string, after: string): string => [before, name, after].join("");
  return {
    open: between("<", ""),
    startTag: between("<", ">"),
    endTag: between("</", ">"),
    attribute: between(" ", '="'),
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

export function bindingsMarkup(bindings: readonly Binding[], escaping: Escaping): string {
  let markup = "";
  for (const { qname } of bindings) {
    markup += ` ${declarationName(qname.prefix)}="${escaping.attribute(qname.namespaceURI)}"`;
  }
  return markup;
}
