import type { Handler } from "../infoset/handler.js";
import { checkedInfo, type DoctypeInit, type EntityReference } from "../infoset/items.js";
import type { TypedValue } from "../infoset/typed-value.js";
import { Assembler } from "./assembler.js";
import { attributeEntries, type AttributesInit, type NameInit } from "./start-tag.js";
import { bufferOf, rangeOf, type XmlBuffer } from "./xml-buffer.js";

/** Settings for a new `XmlBuilder`. */
export interface BuilderOptions {
  /** `"1.1"` allows control characters and undeclaring a prefix. Default: no XML declaration. */
  readonly version?: "1.0" | "1.1" | undefined;
  /** The name that the finished buffer gives as its `systemId`. */
  readonly systemId?: string | undefined;
}

/**
 * Makes a buffer from calls or events, copying all that it is given. What XML cannot express is
 * refused with an `XmlError`, and building can go on after that. It serves until `finish`.
 */
export class XmlBuilder {
  #assembler: Assembler | undefined;
  /** The same builder, fed by events. */
  readonly handler: Required<Omit<Handler, "setLocator" | symbol>>;

  constructor({ version, systemId }: BuilderOptions = {}) {
    this.#assembler = new Assembler({ info: checkedInfo({ version }), systemId });
    this.handler = Assembler.handlerFor(() => this.#active());
  }

  /** Declares a namespace on the next element to start. `""` is the default namespace's prefix. */
  namespace(prefix: string, uri: string): this {
    this.#active().namespace(prefix, uri);
    return this;
  }

  /** Opens an element, and declares any namespace that its names need. */
  start(name: NameInit, attributes?: AttributesInit): this {
    this.#active().start(name, attributeEntries(attributes));
    return this;
  }

  /** Closes the innermost open element. */
  end(): this {
    this.#active().end();
    return this;
  }

  /** Joins any text just before it. Undefined adds nothing. */
  text(value: string | number | bigint | undefined): this {
    this.#active().text(value === undefined ? "" : value);
    return this;
  }

  /** Adds characters that are written as a CDATA section. */
  cdata(value: string): this {
    this.#active().cdata(value);
    return this;
  }

  /** Adds a copy of binary data or numbers, which become text only when text is asked for. */
  typedValue(value: TypedValue): this {
    this.#active().typedValue(value);
    return this;
  }

  /** Adds a comment. It cannot contain `--` or end in `-`. */
  comment(value: string): this {
    this.#active().comment(value);
    return this;
  }

  /** Adds `<?target data?>`. */
  processingInstruction(target: string, data: string = ""): this {
    this.#active().instruction(target, data);
    return this;
  }

  /** Adds the DOCTYPE, which must come before the root. */
  doctype(doctype: DoctypeInit): this {
    this.#active().doctype(doctype);
    return this;
  }

  /** Adds a reference to an entity, unexpanded. */
  entityReference(reference: EntityReference): this {
    this.#active().reference(reference);
    return this;
  }

  /** Adds a buffer's content, less any DOCTYPE, with its namespaces. Whole fragments are shared. */
  append(buffer: XmlBuffer): this {
    this.#active().append(rangeOf(buffer));
    return this;
  }

  /**
   * The element that `end` last ended, usable at once and for good. It closes the current fragment,
   * which costs about 500 bytes, and keeps all that this builder writes alive.
   */
  mark(): XmlBuffer {
    return bufferOf(this.#active().mark());
  }

  /** A document if there is one top element and no text beside it, and otherwise a forest. */
  finish(): XmlBuffer {
    const assembler = this.#active();
    assembler.checkComplete();
    this.#assembler = undefined;
    return bufferOf(assembler.finish());
  }

  #active(): Assembler {
    if (this.#assembler === undefined) throw new TypeError("This builder has finished");
    return this.#assembler;
  }
}
