import { isWhitespace } from "../../infoset/characters.js";
import type { Doctype } from "../../infoset/items.js";
import { declarationName, type QName } from "../../infoset/names.js";
import type { Cursor } from "../../store/cursor.js";
import { Op } from "../../store/layout.js";
import { isEnd, isStart } from "../../store/records.js";
import type { DocumentValidator, GivenAttributes } from "./validation.js";

/** Shows a validator the records of a buffer, as the parser would have shown it the tokens. */
export function showRecords(
  cursor: Cursor,
  validator: DocumentValidator,
  readOwnDtd: (doctype: Doctype) => void,
): void {
  while (cursor.advance()) {
    const { op } = cursor;
    if (isStart(op)) validator.startTag(cursor.name.qname.qualifiedName, attributesAt(cursor));
    else if (isEnd(op)) validator.endTag();
    else if (op === Op.Doctype) readOwnDtd(cursor.doctype);
    else if (op === Op.Reference) {
      validator.unread(cursor.reference.name, cursor.reference.systemId);
    } else if (op === Op.Comment) validator.content("a comment");
    else if (op === Op.Instruction) validator.content("a processing instruction");
    else if (op === Op.CData) validator.content("a CDATA section");
    else if (validator.heedsText) {
      validator.content(isWhitespace(cursor.text) ? "whitespace" : "text");
    }
  }
  validator.finish();
}

function attributesAt(tag: Cursor): GivenAttributes {
  const { attributeCount, bindings } = tag;
  const bindingAt = (index: number): QName => bindings[index - attributeCount].qname;
  return {
    givenCount: attributeCount + bindings.length,
    givenName: (index) =>
      index < attributeCount
        ? tag.attributeName(index).qname.qualifiedName
        : declarationName(bindingAt(index).prefix),
    givenValue: (index) =>
      index < attributeCount ? tag.attributeValue(index) : bindingAt(index).namespaceURI,
    wasCollapsed: () => false,
  };
}
