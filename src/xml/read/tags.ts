import { quote } from "../../base/errors.js";
import { exceed } from "../../base/limits.js";
import { Utf8 } from "../../base/utf8.js";
import { Char } from "../../infoset/char-codes.js";
import { checkDistinct } from "../../infoset/duplicates.js";
import { type Binding, internBinding, type Name } from "../../infoset/names.js";
import { checkBinding, NamespaceStack, unboundReason } from "../../infoset/namespaces.js";
import { type Spelling, spellingOf, spellingOfText } from "../../infoset/spellings.js";
import type { XmlKernel } from "../../kernel/xml-kernel.js";
import { Attribute } from "../../store/layout.js";
import type { StoreWriter } from "../../store/store-writer.js";
import { type AttributeList, collapseSpaces, growthOf } from "../dtd/dtd.js";
import type { GivenAttributes } from "../dtd/validation.js";
import type { DocumentState } from "./document-state.js";
import type { Repairs } from "./repairs.js";
import type { TextReader } from "./text.js";
import { Stop, Trait, type XmlInput } from "./xml-input.js";

/** Hears of each piece of a split stream, and of the elements around the pieces. */
export interface TagWatcher {
  readonly isBetweenPieces: boolean;
  /** Whether it is between pieces, and what lies there is not kept. */
  readonly dropsGaps: boolean;
  /** Whether this start tag begins a new stream. If so, all that was open has been abandoned. */
  restartsAt(name: Name, depth: number): boolean;
  /** The same for an XML declaration. */
  restartsAtDeclaration(): boolean;
  /** The root is at depth 0. */
  beforeStart(name: Name, depth: number): void;
  afterStart(name: Name, depth: number, bindings: readonly Binding[]): void;
  /** Hears of every end. `end` is the index just past the tag. */
  afterEnd(depth: number, end: number): void;
  /** Between pieces, may have the kernel read from the start tag at `at`. Returns how far it came. */
  captureAt(kernel: XmlKernel, at: number): number;
}

/**
 * An attribute as it was read. Its value is `text` or, if that is undefined, the bytes as they
 * stand.
 */
interface RawAttribute {
  spelling: Spelling;
  at: number;
  start: number;
  end: number;
  traits: number;
  text: string | undefined;
  flags: number;
}

/** `resolvedIn` for an attribute with no prefix, which is in no namespace in every scope. */
const ANY_SCOPE = -1;

/** Reads start and end tags. Nothing is written until a whole tag has arrived and been checked. */
export class TagReader implements GivenAttributes {
  depth: number = 0;
  /** How many of the current tag's attributes are not defaults. */
  givenCount: number = 0;
  /** Elements at this depth or above began outside the entity being read. */
  floor: number = 0;
  watcher: TagWatcher | undefined = undefined;
  readonly namespaces: NamespaceStack = new NamespaceStack();
  /** With `dropWhitespace`, whether `xml:space` preserves the content at each depth. */
  readonly preserves: boolean[] | undefined;
  private readonly input: XmlInput;
  private readonly writer: StoreWriter;
  private readonly text: TextReader;
  private readonly document: DocumentState;
  private readonly repairs: Repairs | undefined;
  private readonly open: Spelling[] = [];
  private readonly raw: RawAttribute[] = [];
  private readonly attributeNames: Name[] = [];
  private readonly outerBindings: number[] = [];
  private previous: Spelling | undefined = undefined;
  private previousWasEnd: boolean = false;
  private attributeCount: number = 0;
  private tagNumber: number = 0;

  constructor(
    input: XmlInput,
    writer: StoreWriter,
    text: TextReader,
    document: DocumentState,
    repairs: Repairs | undefined,
  ) {
    this.input = input;
    this.writer = writer;
    this.text = text;
    this.document = document;
    this.repairs = repairs;
    this.preserves = text.dropsWhitespace ? [false] : undefined;
  }

  get openName(): string {
    return this.nameAt(this.depth - 1);
  }

  /** The name, as written, of the open element at a depth. */
  nameAt(depth: number): string {
    return this.open[depth].text;
  }

  /** How many bindings are in scope around it. */
  bindingsAround(depth: number): number {
    return this.outerBindings[depth];
  }

  givenName(index: number): string {
    return this.raw[index].spelling.text;
  }

  givenValue(index: number): string {
    return this.valueOf(this.raw[index]);
  }

  wasCollapsed(index: number): boolean {
    return (this.raw[index].traits & Trait.Collapsed) !== 0;
  }

  /** Takes note of tags that were read elsewhere: all beyond `depth` ended, and then the writer's innermost `opened` began. */
  catchUp(depth: number, opened: number): void {
    const { namespaces, writer } = this;
    if (depth < this.depth) namespaces.truncate(this.outerBindings[depth]);
    this.depth = depth;
    this.previous = undefined;
    for (let level = writer.depth - opened; level < writer.depth; level++) {
      const { name, bindings } = writer.openTag(level);
      const first = (this.outerBindings[this.depth] = namespaces.bindings.length);
      for (const binding of bindings) namespaces.declare(binding, first);
      this.open[this.depth++] = spellingOfText(name.qname.qualifiedName);
    }
    if (this.preserves !== undefined) this.text.dropsWhitespace = !this.preserves[this.depth];
  }

  /** §3.1 [40] and [44]. Returns the index just past the tag. */
  readStart(at: number): number {
    const { input } = this;
    const { array } = input.bytes;
    const spelling = this.readElementName(at + 1);
    let end = at + 1 + spelling.byteLength;
    this.attributeCount = 0;
    if (array[end] !== Char.Greater) end = this.readAttributes(spelling, end);
    const isEmpty = array[end] === Char.Slash;
    if (isEmpty && array[++end] !== Char.Greater) input.unexpected(end, '">"');
    this.givenCount = this.attributeCount;
    this.start(spelling, at);
    if (isEmpty) this.end(end + 1);
    return end + 1;
  }

  /** §3.1 [42]. Returns the index just past the tag. */
  readEnd(at: number): number {
    const { input } = this;
    const expected = this.depth > this.floor ? this.open[this.depth - 1] : undefined;
    const spelling = input.name(at + 2, expected);
    let end = at + 2 + spelling.byteLength;
    if (spelling !== expected && spelling.text !== expected?.text) this.mismatch(spelling, at, end);
    if (input.bytes.array[end] !== Char.Greater) {
      end = input.skipSpace(end);
      if (input.bytes.array[end] !== Char.Greater) input.unexpected(end, '">"');
    }
    this.end(end + 1);
    return end + 1;
  }

  private readElementName(at: number): Spelling {
    const { previous, previousWasEnd } = this;
    const guess = previousWasEnd ? previous?.afterEnd : previous?.afterStart;
    const spelling = this.input.name(at, guess);
    if (spelling === guess || previous === undefined) return spelling;
    if (previousWasEnd) previous.afterEnd = spelling;
    else previous.afterStart = spelling;
    return spelling;
  }

  /** §3.1 [41]. Returns the index of the ">" or "/" that follows the attributes. */
  private readAttributes(element: Spelling, start: number): number {
    const { input } = this;
    const { array } = input.bytes;
    for (let previous = element, end = start; ;) {
      const at = input.skipSpace(end);
      if (array[at] === Char.Greater || array[at] === Char.Slash) return at;
      if (at === end) input.unexpected(at, 'whitespace, ">" or "/>"');
      const spelling = input.name(at, previous.nextAttribute);
      if (previous.nextAttribute !== spelling) previous.nextAttribute = spelling;
      previous = spelling;
      end = this.readValue(this.addAttribute(spelling, at), at + spelling.byteLength);
    }
  }

  private addAttribute(spelling: Spelling, at: number): RawAttribute {
    const { raw } = this;
    const { limits } = this.input;
    const index = this.attributeCount++;
    if (index >= limits.maxAttributes) exceed(limits, "maxAttributes");
    if (index === raw.length) {
      raw.push({ spelling, at, start: 0, end: 0, traits: 0, text: undefined, flags: 0 });
    }
    const attribute = raw[index];
    attribute.spelling = spelling;
    attribute.at = at;
    attribute.text = undefined;
    attribute.flags = 0;
    return attribute;
  }

  /** §2.3 [25] and [10]. Returns the index just past the closing quote. */
  private readValue(attribute: RawAttribute, afterName: number): number {
    const { input } = this;
    const { array } = input.bytes;
    let at = array[afterName] === Char.Equals ? afterName : input.skipSpace(afterName);
    if (array[at] !== Char.Equals) input.unexpected(at, '"=" and a value');
    if (array[++at] !== Char.Quote) at = input.skipSpace(at);
    const delimiter = array[at];
    if (delimiter !== Char.Quote && delimiter !== Char.Apostrophe) {
      input.unexpected(at, "a value in quotes");
    }
    const closer = Math.imul(delimiter, Utf8.EachByte);
    input.beginValue(++at);
    let end = input.scan(at, closer, Stop.Less, Stop.Ampersand);
    if (array[end] !== delimiter) end = this.readRestOfValue(end, delimiter, closer);
    attribute.start = at;
    attribute.end = end;
    attribute.traits = input.traits;
    return end + 1;
  }

  private readRestOfValue(at: number, delimiter: number, closer: number): number {
    const { input } = this;
    input.traits |= Trait.References;
    const end = input.scan(at, closer, Stop.Less, Stop.Less);
    const byte = input.bytes.array[end];
    if (byte === Char.Less) {
      input.fail(
        "syntax",
        '"<" is not allowed in an attribute value: write &lt;, or add the closing quote',
        end,
      );
    }
    return byte === delimiter ? end : input.unexpected(end, "the closing quote");
  }

  private start(spelling: Spelling, at: number): void {
    const { depth, namespaces, watcher, writer } = this;
    const { limits } = this.input;
    if (depth >= limits.maxDepth) exceed(limits, "maxDepth");
    const outerBindings = (this.outerBindings[depth] = namespaces.bindings.length);
    const declared = this.document.attributeLists?.get(spelling.text);
    if (declared !== undefined) this.applyDeclarations(declared, at);
    const count = this.attributeCount === 0 ? 0 : this.resolveAttributes(outerBindings);
    const name =
      spelling.resolvedIn === namespaces.state
        ? (spelling.name as Name)
        : this.resolve(spelling, at + 1);

    const isWatched = watcher !== undefined && watcher.isBetweenPieces;
    if (isWatched && watcher.restartsAt(name, depth)) {
      this.attributeCount = this.givenCount;
      this.start(spelling, at);
      return;
    }
    this.document.validator?.startTag(spelling.text, this);
    this.text.flush();
    if (isWatched) watcher.beforeStart(name, depth);
    writer.startElement(name);
    if (this.preserves !== undefined) this.applyXmlSpace(this.preserves);
    if (count > 0) this.writeAttributes();
    writer.declare(namespaces.bindings, outerBindings);
    this.open[depth] = this.previous = spelling;
    this.previousWasEnd = false;
    this.depth = depth + 1;
    if (depth === 0) this.document.hasRoot = true;
    if (isWatched) watcher.afterStart(name, depth, namespaces.bindings.slice(outerBindings));
  }

  private end(after: number): void {
    const { namespaces, watcher, writer } = this;
    const { validator } = this.document;
    validator?.endTag();
    const depth = --this.depth;
    this.text.flush();
    // The ancestors of the pieces of a split stream are not in the writer.
    if (writer.depth > 0) writer.endElement();
    if (namespaces.bindings.length !== this.outerBindings[depth]) {
      namespaces.truncate(this.outerBindings[depth]);
    }
    if (this.preserves !== undefined) this.text.dropsWhitespace = !this.preserves[depth];
    this.previous = this.open[depth];
    this.previousWasEnd = true;
    if (depth === 0 && !this.document.isFragment) validator?.finish();
    watcher?.afterEnd(depth, after);
  }

  /** §3.3.2 and §3.3.3: types, normalisation by type, and defaults. */
  private applyDeclarations({ byName, defaulted }: AttributeList, at: number): void {
    const tagNumber = ++this.tagNumber;
    for (let index = 0; index < this.attributeCount; index++) {
      const attribute = this.raw[index];
      const declaration = byName.get(attribute.spelling.text);
      if (declaration === undefined) continue;
      declaration.givenIn = tagNumber;
      attribute.flags = declaration.type;
      if (!declaration.isTokenized) continue;
      const value = this.valueOf(attribute);
      attribute.text = collapseSpaces(value);
      if (attribute.text.length !== value.length) attribute.traits |= Trait.Collapsed;
    }
    for (const declaration of defaulted) {
      const { spelling, type, defaultValue = "", givenIn } = declaration;
      if (givenIn === tagNumber) continue;
      this.input.grow(growthOf(declaration));
      const attribute = this.addAttribute(spelling, at);
      attribute.text = defaultValue;
      attribute.flags = type | Attribute.Defaulted;
    }
  }

  /**
   * Declares the tag's namespaces, then names its other attributes and returns how many they are.
   */
  private resolveAttributes(outerBindings: number): number {
    const { attributeCount, namespaces, raw, attributeNames } = this;
    for (let index = 0; index < attributeCount; index++) {
      const attribute = raw[index];
      if ((attribute.traits & Trait.NotAsWritten) !== 0) this.valueOf(attribute);
      const prefix = attribute.spelling.declares;
      if (prefix !== undefined) {
        namespaces.declare(this.bindingOf(prefix, attribute), outerBindings);
      }
    }
    let count = 0;
    for (let index = 0; index < attributeCount; index++) {
      const { spelling, at } = raw[index];
      if (spelling.declares !== undefined) continue;
      const isKnown =
        spelling.resolvedIn === (spelling.prefix === "" ? ANY_SCOPE : namespaces.state);
      attributeNames[count++] = isKnown
        ? (spelling.name as Name)
        : this.resolveAttribute(spelling, at);
    }
    if (count > 1) checkDistinct(attributeNames, count);
    return count;
  }

  private writeAttributes(): void {
    const { attributeCount, writer, raw, attributeNames } = this;
    const { values } = writer;
    const { bytes } = this.input;
    for (let index = 0, written = 0; index < attributeCount; index++) {
      const attribute = raw[index];
      const { spelling, start, end, traits, text, flags } = attribute;
      attribute.text = undefined;
      if (spelling.declares !== undefined) continue;
      const value =
        text === undefined
          ? values.addUtf8(bytes, start, end, traits === 0)
          : values.addString(text, false);
      writer.attribute(attributeNames[written++], value, flags);
    }
  }

  /** §3.3.3. */
  private valueOf(attribute: RawAttribute): string {
    if (attribute.text !== undefined) return attribute.text;
    const { start, end, traits } = attribute;
    const text = this.text.scanned(start, end, traits, true);
    if ((traits & Trait.NotAsWritten) === 0) return (attribute.text = text);
    return (attribute.text = this.document.dtd.attributeValue(text, (error, before) => {
      const { array } = this.input.bytes;
      let at = start - 1;
      for (let passed = 0; passed <= before; passed++) at = array.indexOf(Char.Ampersand, at + 1);
      const subject = `In the attribute ${quote(attribute.spelling.text)}: `;
      return this.input.placed(error, subject, at, end);
    }));
  }

  private bindingOf(prefix: string, { text, start, end }: RawAttribute): Binding {
    const { bytes, xml11 } = this.input;
    if (text !== undefined) {
      checkBinding(prefix, text, xml11);
      return internBinding(prefix, text);
    }
    const uri = spellingOf(bytes, start, end);
    checkBinding(prefix, uri.text, xml11);
    return uri.nameWith(prefix, uri.text, "");
  }

  private resolve(spelling: Spelling, at: number): Name {
    const { prefix, localName } = spelling;
    const uri = this.namespaces.lookup(prefix) ?? this.declareUnbound(spelling, at);
    const name = spelling.nameWith(prefix, uri, localName);
    spelling.resolvedIn = this.namespaces.state;
    return name;
  }

  /** Under `recover`, declares a prefix on the element that lacks it. Returns its namespace. */
  private declareUnbound({ prefix, byteLength }: Spelling, at: number): string {
    const { repairs } = this;
    if (repairs === undefined || prefix === "xmlns") {
      this.input.fail("unbound-prefix", unboundReason(prefix), at, at + byteLength);
    }
    const uri = `urn:undeclared:${encodeURI(prefix)}`;
    this.namespaces.declare(internBinding(prefix, uri), this.outerBindings[this.depth]);
    repairs.report(
      "unbound-prefix",
      `The prefix ${quote(prefix)} is not declared, and was bound to ${quote(uri)}`,
      at,
    );
    return uri;
  }

  private resolveAttribute(spelling: Spelling, at: number): Name {
    if (spelling.prefix !== "") return this.resolve(spelling, at);
    const name = spelling.nameWith("", "", spelling.localName);
    spelling.resolvedIn = ANY_SCOPE;
    return name;
  }

  /** §2.10. */
  private applyXmlSpace(preserves: boolean[]): void {
    for (let index = 0; index < this.attributeCount; index++) {
      if (this.givenName(index) !== "xml:space") continue;
      const value = this.givenValue(index);
      if (value === "preserve" || value === "default") {
        this.text.dropsWhitespace = value === "default";
      }
    }
    preserves[this.depth + 1] = !this.text.dropsWhitespace;
  }

  private mismatch(found: Spelling, at: number, end: number): never {
    const { input } = this;
    if (end === input.bytes.length) input.unexpected(end, '">"');
    const tag = quote(`</${found.text}>`);
    const reason =
      this.depth > this.floor
        ? `Expected ${quote(`</${this.openName}>`)}, but found ${tag}`
        : `The end tag ${tag} has no start tag${input.inEntity ? " in the same entity" : ""}`;
    return input.fail("mismatched-tag", reason, at, end + 1);
  }
}
