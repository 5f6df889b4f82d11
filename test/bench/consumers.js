// Every consumer reads each element's name, each attribute's value and each text inside the root,
// and adds up their lengths. Equal sums show that the contenders were given the same work.
import { SaxesParser } from "saxes";
import { Parser as SaxenParser } from "saxen";

const isDeclaration = (name) => name.startsWith("xmlns") && (name.length === 5 || name[5] === ":");
const localLength = (name) => name.length - name.indexOf(":") - 1;

export class SummingHandler {
  sum = 0;

  startElement(name, attributes) {
    this.sum += name.localName.length;
    for (let index = 0; index < attributes.length; index++) {
      this.sum += attributes.value(index).length;
    }
  }

  endElement() {
    this.sum++;
  }

  text(value) {
    this.sum += value.length;
  }
}

export function replaySum(buffer) {
  const handler = new SummingHandler();
  buffer.replay(handler);
  return handler.sum;
}

/** What a DTD's defaults add to our sum. The peers do not apply them. */
export function defaultsSum(buffer) {
  let sum = 0;
  for (const { attributes } of buffer.events()) {
    for (let index = 0; index < (attributes?.length ?? 0); index++) {
      if (!attributes.isSpecified(index)) sum += attributes.value(index).length;
    }
  }
  return sum;
}

export function pullSum(buffer) {
  const reader = buffer.reader();
  let sum = 0;
  for (let type = reader.next(); type !== "endDocument"; type = reader.next()) {
    if (type === "startElement") {
      const { name, attributes } = reader;
      sum += name.localName.length;
      for (let index = 0; index < attributes.length; index++) sum += attributes.value(index).length;
    } else if (type === "endElement") sum++;
    else if (type === "text" || type === "cdata") sum += reader.text.length;
  }
  return sum;
}

/** `input` is a text, or an array of its chunks. */
export function saxesSum(input) {
  const parser = new SaxesParser({ xmlns: true });
  let sum = 0;
  let depth = 0;
  parser.on("opentag", ({ local, attributes }) => {
    depth++;
    sum += local.length;
    for (const name in attributes) {
      const { uri, value } = attributes[name];
      if (uri !== "http://www.w3.org/2000/xmlns/") sum += value.length;
    }
  });
  parser.on("closetag", () => {
    depth--;
    sum++;
  });
  parser.on("text", (value) => (sum += depth > 0 ? value.length : 0));
  parser.on("cdata", (value) => (sum += value.length));
  if (typeof input === "string") parser.write(input);
  else for (const chunk of input) parser.write(chunk);
  parser.close();
  return sum;
}

export function saxenSum(text) {
  const parser = new SaxenParser();
  parser.ns({});
  let sum = 0;
  let depth = 0;
  parser.on("openTag", (name, attributesOf, decode) => {
    depth++;
    sum += localLength(name);
    const attributes = attributesOf();
    for (const key in attributes) if (!isDeclaration(key)) sum += decode(attributes[key]).length;
  });
  parser.on("closeTag", () => {
    depth--;
    sum++;
  });
  parser.on("text", (value, decode) => (sum += depth > 0 ? decode(value).length : 0));
  parser.on("cdata", (value) => (sum += value.length));
  parser.parse(text);
  return sum;
}

export function domSum(element) {
  let sum = element.localName.length + 1;
  const { attributes } = element;
  for (let index = 0; index < attributes.length; index++) {
    if (attributes[index].namespaceURI !== "http://www.w3.org/2000/xmlns/") {
      sum += attributes[index].value.length;
    }
  }
  for (let child = element.firstChild; child !== null; child = child.nextSibling) {
    if (child.nodeType === 1) sum += domSum(child);
    else if (child.nodeType === 3 || child.nodeType === 4) sum += child.data.length;
  }
  return sum;
}

class TagCounter {
  count = 0;

  startElement(name, attributes) {
    this.count += attributes.length;
  }

  endElement() {
    this.count++;
  }

  text() {}
}

/**
 * Handlers of several shapes, as a real program has. None shares code with the timed consumer, or
 * the run would measure that consumer's slowing and not the replay's.
 */
export function otherHandlers() {
  const seen = new Set();
  let count = 0;
  return [
    { startElement: (name) => void seen.add(name) },
    { text: (value) => (count += value.length), comment() {} },
    {
      startPrefixMapping() {},
      startElement: (_, attributes) => attributes.get("id"),
      endElement: () => count++,
    },
    { endElement: (name) => name.prefix, text: (value) => value.trim(), cdata() {} },
    { startDocument() {}, startElement: () => count++, endElement: () => count--, text() {} },
    new TagCounter(),
  ];
}
