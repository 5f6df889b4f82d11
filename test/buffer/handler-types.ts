// Compiled, never run.
import { type Attributes, type Handler, type QName, XmlBuilder } from "xml-stream-buffer";

export const iterating: Handler = {
  startElement(_, attributes) {
    for (const { name, value } of attributes) console.log(name.localName, value);
    console.log([...attributes.snapshot()].length);
  },
};

/** It passes on attributes that need not be iterable. */
export class Filter implements Handler {
  readonly next: Handler = new XmlBuilder().handler;

  startElement(name: QName, attributes: Attributes): unknown {
    return this.next.startElement?.(name, attributes);
  }
}
