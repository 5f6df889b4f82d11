import type { Bytes } from "../../base/bytes.js";
import { refuse } from "../../base/errors.js";
import { Has, Item, Shift } from "../../base/fi-octets.js";
import { exceed } from "../../base/limits.js";
import { checkCharacters } from "../../infoset/characters.js";
import { checkDistinct } from "../../infoset/duplicates.js";
import {
  checkComment,
  checkedDoctype,
  checkedReference,
  checkInstruction,
  type DoctypeInit,
  type Instruction,
  isPublicId,
} from "../../infoset/items.js";
import { internBinding, internName, type Name } from "../../infoset/names.js";
import { checkBinding, NamespaceStack } from "../../infoset/namespaces.js";
import { NO_INDENT } from "../../store/indent.js";
import { Op } from "../../store/layout.js";
import type { StoreWriter } from "../../store/store-writer.js";
import { ORDINARY_NAME_LENGTH } from "../format.js";
import { INDEX_2, INDEX_3, INDEX_4 } from "../numbers.js";
import type { DecodeOptions } from "../options.js";
import type { Text } from "./decoder-tables.js";
import { type HeaderReader, readExternalName, readIdentifiers } from "./header-reader.js";
import { type OctetInput, refuseOctets } from "./octet-input.js";

/** What the next octet can start. */
const enum Within {
  Children,
  Namespaces,
  Attributes,
  Doctype,
  Nothing,
}

/**
 * Reads a document's children into the store, with all of XML's checks. Each step reads one item,
 * and writes nothing until that item is whole.
 */
export class BodyReader {
  private readonly input: OctetInput;
  private readonly writer: StoreWriter;
  private readonly header: HeaderReader;
  private readonly options: DecodeOptions;
  private readonly stack: NamespaceStack = new NamespaceStack();
  private readonly outerBindings: number[] = [];
  private within: Within = Within.Children;
  private hasRoot: boolean = false;
  // The start tag being read.
  private hasAttributes: boolean = false;
  private firstBinding: number = 0;
  private readonly attributeNames: Name[] = [];
  private attributeCount: number = 0;
  /** Text that more chunks will follow. */
  private readonly held: Bytes;
  /** A DTD takes its name from the root, so it and what follows it wait for that. */
  private doctype: Omit<DoctypeInit, "name"> | undefined = undefined;
  private readonly doctypeInstructions: Instruction[] = [];
  private afterDoctype: (() => void)[] | undefined = undefined;

  constructor(
    input: OctetInput,
    writer: StoreWriter,
    header: HeaderReader,
    held: Bytes,
    options: DecodeOptions,
  ) {
    this.input = input;
    this.writer = writer;
    this.header = header;
    this.held = held;
    this.options = options;
  }

  /** Reads items up to the document's terminator. The commonest come first, in small methods. */
  run(): void {
    const { input } = this;
    while (this.within !== Within.Nothing) {
      const first = input.startItem();
      if (first >= Item.Terminator) this.readTerminators(first);
      else if (this.within === Within.Attributes) this.readAttribute(first);
      else if (this.within !== Within.Children || first >= Item.AfterChunks) this.readRare(first);
      else if (first < Item.Chunk) this.readElement(first);
      else this.readChunk(first);
    }
  }

  /** C.2.11, C.3.7 and C.9. */
  private readRare(first: number): void {
    const { input, writer } = this;
    if (this.within === Within.Namespaces) {
      this.readNamespace(first);
    } else if (this.within === Within.Doctype) {
      if (first !== Item.Instruction) refuseItem(first);
      this.doctypeInstructions.push(this.readInstruction());
    } else if (first === Item.Comment) {
      const value = input.string(input.tables.otherStrings);
      input.count(value.length);
      checkComment(value);
      this.writeAside(() => writer.string(Op.Comment, value, true));
    } else if (first === Item.Instruction) {
      const { target, data } = this.readInstruction();
      this.writeAside(() => writer.instruction(internName("", "", target), data));
    } else if ((first & ~Has.Mask) === Item.Reference) {
      const reference = checkedReference(readExternalName(input, first), input.xml11);
      if (writer.depth === 0) this.requireFragment();
      writer.object(Op.Reference, reference);
    } else if ((first & ~Has.Mask) === Item.Doctype) {
      this.readDoctype(first);
    } else {
      refuseItem(first);
    }
  }

  /** C.3. */
  private readElement(first: number): void {
    this.hasAttributes = (first & Item.HasAttributes) !== 0;
    this.firstBinding = this.stack.bindings.length;
    if ((first & ~Item.HasAttributes) === Item.NamespaceAttributes) this.within = Within.Namespaces;
    else this.readElementName(first & ~Item.HasAttributes);
  }

  private readElementName(bits: number): void {
    const { input, writer } = this;
    const { elementNames } = input.tables;
    const isLiteral = bits >= Item.LiteralElementName;
    const name = isLiteral
      ? input.literalName(elementNames, bits)
      : input.indexed(elementNames, INDEX_3, bits);
    const { depth } = writer;
    if (depth >= input.limits.maxDepth) exceed(input.limits, "maxDepth");
    if (depth === 0) this.startTree(name);
    input.count(name.qname.qualifiedName.length, ORDINARY_NAME_LENGTH);
    this.stack.checkElement(name);
    this.outerBindings[depth] = this.firstBinding;
    this.attributeCount = 0;
    writer.startElement(name);
    if (this.hasAttributes) this.within = Within.Attributes;
    else this.endStartTag();
  }

  /** C.12. */
  private readNamespace(first: number): void {
    const { input, stack } = this;
    if ((first & ~Has.Mask) !== Item.Namespace) refuseItem(first);
    const prefix = (first & Has.First) === 0 ? "" : input.ident(input.tables.prefixes, true).text;
    const spelling =
      (first & Has.Second) === 0 ? undefined : input.ident(input.tables.namespaceNames, false);
    const uri = spelling?.text ?? "";
    input.count(prefix.length + uri.length, ORDINARY_NAME_LENGTH);
    if (spelling?.isPlainText === false) checkCharacters(uri, input.xml11);
    checkBinding(prefix, uri, input.xml11);
    if (stack.bindings.length - this.firstBinding >= input.limits.maxAttributes) {
      exceed(input.limits, "maxAttributes");
    }
    stack.declare(
      spelling?.nameWith(prefix, uri, "") ?? internBinding(prefix, uri),
      this.firstBinding,
    );
  }

  /** C.4. */
  private readAttribute(first: number): void {
    const { input, writer, stack } = this;
    const { attributeNames, attributeValues } = input.tables;
    if (first > (Item.LiteralAttributeName | Has.Mask)) refuseItem(first);
    const isLiteral = first >= Item.LiteralAttributeName;
    const name = isLiteral
      ? input.literalName(attributeNames, first)
      : input.indexed(attributeNames, INDEX_2, first);
    const value = input.value(attributeValues);
    if (
      this.attributeCount + stack.bindings.length - this.firstBinding >=
      input.limits.maxAttributes
    ) {
      exceed(input.limits, "maxAttributes");
    }
    input.count(name.qname.qualifiedName.length, ORDINARY_NAME_LENGTH);
    input.count(value.size);
    stack.checkAttribute(name);
    this.attributeNames[this.attributeCount++] = name;
    writer.attribute(name, this.addValue(value), 0);
  }

  private addValue(text: Text): number {
    const { values } = this.writer;
    if (text.typed !== undefined) return values.addObject(text.typed);
    if (text.isEntry) return values.addRecurring(text);
    return values.addUtf8(text.source, text.start, text.end, text.isAscii);
  }

  private endStartTag(): void {
    if (this.attributeCount > 1) checkDistinct(this.attributeNames, this.attributeCount);
    this.writer.declare(this.stack.bindings, this.firstBinding);
    this.within = Within.Children;
  }

  /** C.7. */
  private readChunk(first: number): void {
    const { input, writer } = this;
    const { characterChunks } = input.tables;
    const isLiteral = first < Item.IndexedChunk;
    const text = isLiteral
      ? input.readLiteral(characterChunks, first, Shift.Chunk)
      : input.entry(characterChunks, INDEX_4, first);
    const isJoined = this.isChunkNext() || this.held.length > 0;
    if (writer.depth === 0) this.requireFragment();
    input.count(text.size);
    if (text.typed !== undefined || (isLiteral && text.isCData)) this.addSection(text);
    else if (isJoined) this.joinText(text, isLiteral);
    else if (text.indent !== NO_INDENT) writer.indent(text.indent);
    else if (text.isEntry) writer.recurringText(text);
    else writer.utf8(Op.Text, text.source, text.start, text.end, text.isAscii);
  }

  /**
   * A terminator at least must follow a chunk, so looking ahead never waits for the next document.
   */
  private isChunkNext(): boolean {
    const next = this.input.peek();
    return next >= Item.Chunk && next < Item.AfterChunks;
  }

  /** Typed data or CDATA, which joins no text beside it. */
  private addSection({ typed, source, start, end, isAscii }: Text): void {
    this.releaseText();
    if (typed === undefined) this.writer.utf8(Op.CData, source, start, end, isAscii);
    else this.writer.object(Op.Typed, typed);
  }

  /** Adjacent chunks of plain text are one text. */
  private joinText({ source, start, end, size }: Text, isLiteral: boolean): void {
    const { input, held } = this;
    if (held.length + size > input.limits.maxTextLength) exceed(input.limits, "maxTextLength");
    // Joined text is new text, so here a short entry is growth as well.
    if (!isLiteral && held.length > 0) input.grow(size);
    held.append(source, start, end);
    if (!this.isChunkNext()) this.releaseText();
  }

  private releaseText(): void {
    const { held } = this;
    if (held.length > 0) this.writer.utf8Text(held, 0, held.length, false);
    held.length = 0;
  }

  /** C.5. */
  private readInstruction(): Instruction {
    const { input } = this;
    const target = input.ident(input.tables.otherNCNames, true).text;
    const data = input.string(input.tables.otherStrings);
    input.count(target.length + data.length);
    checkInstruction(target, data);
    return { target, data };
  }

  /** C.9. */
  private readDoctype(first: number): void {
    const identifiers = readIdentifiers(this.input, first);
    if (this.hasRoot || this.doctype !== undefined) {
      refuse("invalid-structure", "A DTD is allowed once, before the root element");
    }
    // Java's library swaps the two identifiers. That shows if one cannot be a public identifier.
    const { publicId, systemId } = identifiers;
    const isSwapped = publicId !== undefined && !isPublicId(publicId);
    this.doctype = isSwapped ? { publicId: systemId, systemId: publicId } : identifiers;
    this.afterDoctype = [];
    this.within = Within.Doctype;
  }

  private writeAside(write: () => void): void {
    if (this.afterDoctype === undefined) write();
    else this.afterDoctype.push(write);
  }

  private startTree(root: Name): void {
    const isFragment = this.options.fragment === true;
    if (this.hasRoot && !isFragment) {
      refuse(
        "invalid-structure",
        "A document has one root element; to read several, pass fragment: true",
      );
    }
    if (!this.hasRoot) this.writeDoctype(root);
    this.hasRoot = true;
  }

  /** Notations and unparsed entities belong to a DTD, whether or not the document has that item. */
  private writeDoctype(root: Name | undefined): void {
    const { notations, unparsedEntities } = this.header;
    if (this.doctype !== undefined || notations.length > 0 || unparsedEntities.length > 0) {
      if (this.options.refuseDoctype === true) {
        refuse("doctype-refused", "The document has a DTD, and refuseDoctype is set");
      }
      if (root === undefined || this.options.fragment === true) {
        refuse("invalid-structure", "A fragment cannot have a DTD");
      }
      const name = root.qname.qualifiedName;
      const doctype = {
        name,
        ...this.doctype,
        notations,
        unparsedEntities,
        processingInstructions: this.doctypeInstructions,
      };
      this.writer.object(Op.Doctype, checkedDoctype(doctype, this.input.xml11));
    }
    for (const write of this.afterDoctype ?? []) write();
    this.afterDoctype = undefined;
  }

  private requireFragment(): void {
    if (this.options.fragment !== true) {
      refuse(
        "invalid-structure",
        "Text is not allowed outside the root element; to read a forest, pass fragment: true",
      );
    }
  }

  private readTerminators(octet: number): void {
    if (octet !== Item.Terminator && octet !== Item.TwoTerminators) refuseItem(octet);
    for (let count = octet === Item.Terminator ? 1 : 2; count > 0; count--) {
      if (this.within === Within.Attributes) this.endStartTag();
      else if (this.within === Within.Children && this.writer.depth > 0) this.endElement();
      else this.endOther(octet);
    }
  }

  private endElement(): void {
    const { writer, stack } = this;
    writer.endElement();
    const outer = this.outerBindings[writer.depth];
    if (stack.bindings.length !== outer) stack.truncate(outer);
  }

  private endOther(octet: number): void {
    const { within, hasRoot } = this;
    if (within === Within.Nothing) refuseOctets("There is one terminator too many");
    if (within === Within.Namespaces) {
      if (octet !== Item.Terminator) refuseItem(octet);
      const bits = this.input.octet();
      if (bits >= Item.HasAttributes) refuseItem(bits);
      this.readElementName(bits);
    } else if (within === Within.Doctype) {
      this.within = Within.Children;
    } else {
      if (!hasRoot && this.options.fragment !== true) {
        refuse("invalid-structure", "The document has no root element");
      }
      if (!hasRoot) this.writeDoctype(undefined);
      this.within = Within.Nothing;
    }
  }
}

function refuseItem(octet: number): never {
  refuseOctets(
    `The octet 0x${octet.toString(16).toUpperCase().padStart(2, "0")} starts nothing that is allowed here`,
  );
}
