import { quote, refuse, requireString } from "../base/errors.js";
import { TextMap } from "../base/text-map.js";
import { checkCharacters } from "../infoset/characters.js";
import type { Handler } from "../infoset/handler.js";
import {
  checkComment,
  checkedDoctype,
  checkedInfo,
  checkedReference,
  checkInstruction,
  checkWritable,
  type DoctypeInit,
  type DocumentInfo,
  type EntityReference,
  isXml11,
} from "../infoset/items.js";
import { type Binding, internBinding, internName, type Name } from "../infoset/names.js";
import { checkedBinding, NamespaceStack, refuseRedeclaration } from "../infoset/namespaces.js";
import { Scope } from "../infoset/scope.js";
import { checkedTypedValue, type TypedValue } from "../infoset/typed-value.js";
import { appendRange } from "../store/append.js";
import { NOTHING } from "../store/fragment.js";
import { indentOf, NO_INDENT } from "../store/indent.js";
import { Op } from "../store/layout.js";
import { elementAt, firstTree, fitsDocument } from "../store/navigate.js";
import { canHoist, Repetition } from "../store/repetition.js";
import { StoreWriter } from "../store/store-writer.js";
import type { BufferKind, Origin, Range } from "../store/store.js";
import { replay } from "./player.js";
import {
  attributeEntries,
  type AttributeEntry,
  checkedText,
  FamiliarTag,
  type NameInit,
  type StartTag,
  TagResolver,
} from "./start-tag.js";

interface OpenElement {
  readonly name: Name;
  /** The scope around the element, and the length of the stack there. */
  outerScope: Scope | undefined;
  readonly outerBindings: number;
}

export function refuseRoots(): never {
  refuse(
    "invalid-structure",
    "A document must have exactly one root element, and no text outside it",
  );
}

/** A writer that accepts only what XML can express. A call that is refused changes nothing. */
export class Assembler implements Origin {
  info: DocumentInfo;
  readonly systemId: string | undefined;
  readonly outerAttributes: Origin["outerAttributes"];
  readonly writer: StoreWriter;
  hasElement: boolean = false;
  private readonly stack: NamespaceStack;
  private readonly open: OpenElement[] = [];
  private scope: Scope | undefined;
  private readonly declared: TextMap<Binding> = new TextMap();
  private readonly familiar: FamiliarTag = new FamiliarTag();
  protected readonly repetition: Repetition = new Repetition();
  /** Where the element that `end` last ended starts, or -1, and the scope around it. */
  private endedStart: number = -1;
  private endedScope: Scope | undefined = undefined;
  private isEmpty: boolean = true;
  private hasDoctype: boolean = false;

  /** `inherited` is in scope without being written. */
  constructor(origin: Origin, inherited?: Scope, writer: StoreWriter = new StoreWriter()) {
    this.info = origin.info;
    this.systemId = origin.systemId;
    this.outerAttributes = origin.outerAttributes;
    this.scope = inherited;
    this.stack = new NamespaceStack(inherited);
    this.writer = writer;
  }

  private get xml11(): boolean {
    return isXml11(this.info);
  }

  /** Takes on a document's declaration, unless there is one or writing has begun. */
  adoptInfo(info: Partial<DocumentInfo> | undefined): void {
    if (this.isEmpty && this.info.version === undefined) this.info = checkedInfo(info ?? {});
  }

  namespace(prefix: string, uri: string): void {
    const binding = checkedBinding(prefix, uri, this.xml11);
    if (this.declared.has(prefix)) refuseRedeclaration(prefix);
    this.declared.set(prefix, binding);
  }

  start(name: NameInit, attributes: readonly AttributeEntry[]): void {
    const { stack, writer, declared, xml11 } = this;
    const outerBindings = stack.bindings.length;
    const familiar =
      declared.size === 0 ? this.familiar.resolve(name, attributes, stack, xml11) : undefined;
    if (familiar !== undefined) {
      this.writeTag(familiar, this.familiar.attributeNames, attributes as StartTag["attributes"]);
      this.opened(familiar, outerBindings);
      return;
    }
    const tag = new TagResolver(stack, xml11).resolve(name, attributes, declared.values());
    declared.clear();
    this.writeTag(tag.name, tag.attributeNames, tag.attributes);
    writer.declare(this.opened(tag.name, outerBindings));
  }

  /** An element that holds only text. The usual one needs no place among those that are open. */
  leaf(name: NameInit, attributes: readonly AttributeEntry[], text: string): void {
    const { writer, xml11 } = this;
    checkCharacters(text, xml11);
    const familiar =
      this.declared.size === 0 && writer.depth > 0
        ? this.familiar.resolve(name, attributes, this.stack, xml11)
        : undefined;
    if (familiar === undefined) this.start(name, attributes);
    else {
      this.writeTag(familiar, this.familiar.attributeNames, attributes as StartTag["attributes"]);
    }
    writer.wholeText(text);
    if (familiar === undefined) this.leave();
    this.endedStart = writer.endElement();
    this.endedScope = this.scope;
  }

  /** Notes an element whose start record the caller writes itself, in an unchanged scope. */
  enter(name: Name, bindings: readonly Binding[]): void {
    const outerBindings = this.stack.bindings.length;
    for (const binding of bindings) this.stack.declare(binding, outerBindings);
    this.opened(name, outerBindings);
  }

  /** Notes the end of an element whose end record the caller writes itself. */
  leave(): void {
    const element =
      this.open.pop() ?? refuse("invalid-structure", "There is no open element to end");
    this.stack.truncate(element.outerBindings);
    this.scope = element.outerScope;
  }

  end(): void {
    this.leave();
    this.endedStart = this.writer.endElement();
    this.endedScope = this.scope;
  }

  text(value: string | number | bigint): void {
    const isIndent = typeof value === "string" && indentOf(value) !== NO_INDENT;
    const text = isIndent ? value : checkedText(value, "Text", this.xml11);
    this.write().text(text);
  }

  cdata(value: string): void {
    requireString(value, "A CDATA section");
    checkCharacters(value, this.xml11);
    this.write().string(Op.CData, value);
  }

  typedValue(value: TypedValue): void {
    const copy = checkedTypedValue(value, this.xml11);
    this.write().object(Op.Typed, copy);
  }

  comment(value: string): void {
    checkComment(value);
    checkCharacters(value, this.xml11);
    checkWritable(value, false, this.xml11);
    this.write().string(Op.Comment, value);
  }

  instruction(target: string, data: string): void {
    checkInstruction(target, data);
    checkCharacters(data, this.xml11);
    checkWritable(data, true, this.xml11);
    this.write().instruction(internName("", "", target), data);
  }

  reference(reference: EntityReference): void {
    const copy = checkedReference(reference, this.xml11);
    this.write().object(Op.Reference, copy);
  }

  doctype(doctype: DoctypeInit): void {
    if (this.hasDoctype || this.hasElement) {
      refuse("invalid-structure", "A document has one DOCTYPE at most, before its root element");
    }
    const copy = checkedDoctype(doctype, this.xml11);
    this.write().object(Op.Doctype, copy);
    this.hasDoctype = true;
  }

  /** Writes the content of a range, less any DOCTYPE, with each name's namespace unchanged. */
  append(range: Range): void {
    const source = isXml11(range.store.info) === this.xml11 ? range : this.translate(range);
    const missing = this.inProportion(this.missingBindings(source.scope), source);
    appendRange(this.write(), source, missing);
    this.hasElement ||= firstTree(source) !== undefined;
    this.endedStart = -1;
  }

  /** What a prefix stands for where the next event will go. */
  lookup(prefix: string): string | undefined {
    return this.stack.lookup(prefix);
  }

  /** What content from `scope` must declare here to mean what it meant there. */
  missingBindings(scope: Scope | undefined): readonly Binding[] {
    const missing = Scope.lacking(scope, this.scope);
    const gainsDefault = this.stack.lookup("") !== "" && Scope.lookup(scope, "") === "";
    return gainsDefault ? [...missing, internBinding("", "")] : missing;
  }

  /** Those of these bindings that each tree of `content` is to declare. The result inherits the rest. */
  inProportion(missing: readonly Binding[], content: Range | undefined): readonly Binding[] {
    return this.repetition.allow(missing, content, () => {
      this.inherit(missing.filter((binding) => canHoist(binding, this.scope, this.stack.outer)));
      return missing.filter(({ qname }) => this.stack.lookup(qname.prefix) !== qname.namespaceURI);
    });
  }

  mark(): Range {
    if (this.endedStart < 0) {
      throw new TypeError("mark() must follow the end() of an element");
    }
    return elementAt(this.writer.publish(this), this.endedStart, this.endedScope);
  }

  /** Refuses to go on unless everything begun has been ended. */
  checkComplete(): void {
    const unended = this.open.at(-1)?.name.qname.qualifiedName;
    if (unended !== undefined) {
      refuse("invalid-structure", `The element ${quote(unended)} was never ended`);
    }
    if (this.declared.size > 0) {
      refuse("invalid-structure", "A namespace was declared, but no element followed");
    }
  }

  /** The result: of this kind, or by default a document if it can be one and otherwise a forest. */
  finish(kind?: BufferKind): Range {
    this.checkComplete();
    const range = this.writer.take(kind ?? "document", this, this.scope);
    this.writer.dispose();
    if (kind !== "forest" && fitsDocument(range)) return range;
    if (this.hasDoctype || (kind ?? "forest") !== "forest") {
      refuseRoots();
    }
    return { ...range, kind: "forest" };
  }

  /** Feeds events to an assembler. `target` is asked for it at each event, and may throw. */
  static handlerFor(target: () => Assembler): Required<Omit<Handler, "setLocator" | symbol>> {
    return {
      startDocument: (info) => target().adoptInfo(info),
      endDocument: () => undefined,
      // A document that is replayed into other content loses its DOCTYPE, as with `append`.
      doctype: (doctype) => (target().hasElement ? undefined : target().doctype(doctype)),
      startPrefixMapping: (prefix, uri) => target().namespace(prefix, uri),
      endPrefixMapping: () => undefined,
      startElement: (name, attributes) => target().start(name, attributeEntries(attributes)),
      endElement: (name) => target().endEvent(name),
      text: (value) => target().text(value),
      cdata: (value) => target().cdata(value),
      typedValue: (value) => target().typedValue(value),
      comment: (value) => target().comment(value),
      processingInstruction: (name, data) => target().instruction(name, data),
      entityReference: (reference) => target().reference(reference),
    };
  }

  private endEvent(name: NameInit | undefined): void {
    const { open } = this;
    const expected = open.length === 0 ? undefined : open[open.length - 1].name.qname;
    const found = typeof name === "object" ? name.localName : name?.slice(name.indexOf(":") + 1);
    if (expected !== undefined && found !== undefined && found !== expected.localName) {
      refuse(
        "mismatched-tag",
        `The end of ${quote(found)} came while ${quote(expected.qualifiedName)} was open`,
      );
    }
    this.end();
  }

  /** Content from the other version of XML is checked event by event against this one. */
  private translate(range: Range): Range {
    this.repetition.allow(Scope.inForce(range.scope), range);
    const translator = new Assembler(this);
    replay(range, { ...Assembler.handlerFor(() => translator), doctype: undefined }, true);
    return translator.finish("forest");
  }

  /** Puts bindings in scope around all that has been written, and all that will be. */
  private inherit(bindings: readonly Binding[]): void {
    const { stack, open } = this;
    let scope = (stack.outer = Scope.extend(stack.outer, bindings));
    for (const [depth, element] of open.entries()) {
      element.outerScope = scope;
      const own = stack.bindings.slice(element.outerBindings, open.at(depth + 1)?.outerBindings);
      scope = Scope.extend(scope, own);
    }
    this.scope = scope;
  }

  private writeTag(name: Name, names: readonly Name[], attributes: StartTag["attributes"]): void {
    const { writer } = this;
    writer.startElement(name);
    for (let index = 0; index < attributes.length; index++) {
      const { value, flags } = attributes[index];
      const ref =
        typeof value === "string"
          ? writer.values.addString(value, false)
          : writer.values.addObject(value);
      writer.attribute(names[index], ref, flags);
    }
  }

  private write(): StoreWriter {
    this.isEmpty = false;
    return this.writer;
  }

  private opened(name: Name, outerBindings: number): readonly Binding[] {
    const all = this.stack.bindings;
    const bindings = all.length === outerBindings ? NOTHING : all.slice(outerBindings);
    this.open.push({ name, outerScope: this.scope, outerBindings });
    if (bindings.length > 0) this.scope = Scope.extend(this.scope, bindings);
    this.isEmpty = false;
    this.hasElement = true;
    return bindings;
  }
}
