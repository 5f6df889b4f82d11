import type { Cursor } from "../buffer/cursor.js";
import { checkWritable } from "../infoset/items.js";
import { type Binding, declarationName } from "../infoset/names.js";
import type { Escaping } from "./escape.js";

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
  for (const { qname } of bindings)
    markup += ` ${declarationName(qname.prefix)}="${escaping.attribute(qname.namespaceURI)}"`;
  return markup;
}
