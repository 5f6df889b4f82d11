import { refuse } from "../../base/errors.js";
import { Item, Octet, Shift } from "../../base/fi-octets.js";
import type { Doctype } from "../../infoset/items.js";
import type { Binding } from "../../infoset/names.js";
import { standingAlone } from "../../infoset/scope.js";
import type { StoredValue } from "../../infoset/typed-value.js";
import { Cursor } from "../../store/cursor.js";
import type { Fragment } from "../../store/fragment.js";
import { Op, Ref, Value } from "../../store/layout.js";
import { INDENTS, isEnd, isStart, isText, kindOf } from "../../store/records.js";
import { inheritedByEach } from "../../store/repetition.js";
import type { Range } from "../../store/store.js";
import type { ValueBytes } from "../../store/value-bytes.js";
import { INDEX_2, INDEX_3, INDEX_4 } from "../numbers.js";
import type { EncodeOptions } from "../options.js";
import { writeExternalName, writesDoctype, writesWholeDoctype } from "./header-writer.js";
import type { Output } from "./output.js";
import { WhitespaceFilter } from "./whitespace-filter.js";

/** Writes a document's children and its terminator (X.891 C.2.11 to C.12). */
export class BodyWriter {
  private readonly output: Output;
  private readonly options: EncodeOptions;
  private readonly cursor: Cursor;
  private readonly inherited: readonly Binding[];
  private depth: number = 0;
  /** Where a terminator stands whose octet can still take a second one. */
  private terminatorAt: number = -1;
  private readonly whitespace: WhitespaceFilter | undefined;
  /** The indexes of the current fragment's names, so that each is looked up once. */
  private elementIndexes: number[] = [];
  private attributeIndexes: number[] = [];
  /** The same for its repeats, as attribute values and as chunks; and for indents. */
  private valueIndexes: number[] = [];
  private chunkIndexes: number[] = [];
  private indentIndexes: number[] | undefined = undefined;

  constructor(output: Output, range: Range, options: EncodeOptions) {
    this.output = output;
    this.options = options;
    this.cursor = Cursor.over(range);
    this.inherited = inheritedByEach(range);
    this.whitespace =
      options.dropWhitespace === true ? new WhitespaceFilter(range, options) : undefined;
  }

  write(): void {
    const { cursor, whitespace } = this;
    let known: Fragment | undefined;
    while (cursor.advance()) {
      const { op, fragment } = cursor;
      if (fragment !== known) {
        known = fragment;
        this.output.values.enter(fragment, cursor.wordsLeft);
        this.elementIndexes = unknownIndexes(fragment.names.length);
        this.attributeIndexes = unknownIndexes(fragment.names.length);
        this.valueIndexes = unknownIndexes(fragment.repeatCount);
        this.chunkIndexes = unknownIndexes(fragment.repeatCount);
      }
      if (whitespace?.drops(cursor) === true) continue;
      if (isStart(op)) this.startElement();
      else if (isText(op)) this.text();
      else if (!isEnd(op)) this.leaf();
      else {
        this.depth--;
        this.terminate();
      }
    }
    this.terminate();
  }

  private terminate(): void {
    const { bytes } = this.output;
    if (this.terminatorAt === bytes.length - 1) {
      bytes.array[this.terminatorAt] = Item.TwoTerminators;
      this.terminatorAt = -1;
    } else {
      this.terminatorAt = bytes.length;
      bytes.push(Item.Terminator);
    }
  }

  private startElement(): void {
    const { cursor, output } = this;
    const { attributeCount, operand } = cursor;
    let lead = attributeCount > 0 ? Item.HasAttributes : 0;
    if (this.depth++ === 0 || cursor.op === Op.StartScope) lead = this.namespaces(lead);
    const known = this.elementIndexes[operand];
    if (known) output.number(INDEX_3, lead, known);
    else this.elementIndexes[operand] = output.name(cursor.name.qname, lead, true);
    if (attributeCount === 0) return;
    for (let at = 0; at < attributeCount; at++) this.attribute(at);
    this.terminate();
  }

  /** Returns the bits that are left for the octet which starts the element's name. */
  private namespaces(lead: number): number {
    const { output, cursor } = this;
    const bindings =
      this.depth === 1 ? standingAlone(this.inherited, cursor.bindings) : cursor.bindings;
    if (bindings.length === 0) return lead;
    const { prefixes, namespaceNames } = output.tables;
    output.bytes.push(lead | Item.NamespaceAttributes);
    for (const { qname } of bindings) {
      output.pair(Item.Namespace, prefixes, qname.prefix, namespaceNames, qname.namespaceURI);
    }
    output.bytes.push(Item.Terminator);
    return 0;
  }

  private attribute(at: number): void {
    const { cursor, output } = this;
    const { attributeValues } = output.tables;
    const slot = cursor.attributeSlot(at);
    const index = this.attributeIndexes[slot];
    if (index) output.number(INDEX_2, 0, index);
    else this.attributeIndexes[slot] = output.name(cursor.attributeName(at).qname, 0, false);
    const ref = cursor.attributeRef(at);
    if (kindOf(ref) === Value.Repeat) {
      const known = this.valueIndexes[ref >> Ref.KindBits];
      if (known) output.number(INDEX_2, Octet.Indexed, known);
      else {
        this.valueIndexes[ref >> Ref.KindBits] = output.value(attributeValues, this.bytesOf(ref));
      }
      return;
    }
    const typed = cursor.fragment.typed(ref);
    if (typed === undefined) output.value(attributeValues, this.bytesOf(ref));
    else if (isEmpty(typed)) output.bytes.push(Octet.EmptyValue);
    else output.typedValue(0, Shift.Value, typed);
  }

  private text(): void {
    const { cursor, output } = this;
    const { op, operand } = cursor;
    if (op === Op.Text && kindOf(operand) !== Value.Repeat) {
      output.chunk(this.bytesOf(operand));
      return;
    }
    const indexes =
      op === Op.Text ? this.chunkIndexes : (this.indentIndexes ??= unknownIndexes(INDENTS.length));
    const slot = op === Op.Text ? operand >> Ref.KindBits : operand;
    if (indexes[slot]) output.number(INDEX_4, Item.IndexedChunk, indexes[slot]);
    else {
      const text = op === Op.Text ? this.bytesOf(operand) : output.values.loadString(cursor.text);
      indexes[slot] = output.chunk(text);
    }
  }

  private bytesOf(ref: number): ValueBytes {
    return this.output.values.load(this.cursor.fragment, ref);
  }

  /** The format has no empty chunk, and so no empty CDATA section or typed value. */
  private leaf(): void {
    const { cursor, output, options } = this;
    switch (cursor.op) {
      case Op.CData:
        if (cursor.text !== "") output.cdata(cursor.text);
        break;
      case Op.Typed:
        if (!isEmpty(cursor.typed)) output.typedValue(Item.Chunk, Shift.Chunk, cursor.typed);
        break;
      case Op.Comment:
        if (options.dropComments === true) break;
        output.bytes.push(Item.Comment);
        output.value(output.tables.otherStrings, this.bytesOf(cursor.operand));
        break;
      case Op.Instruction:
        this.instruction(cursor.name.qname.localName, cursor.data);
        break;
      case Op.Reference:
        writeExternalName(output, Item.Reference, cursor.reference);
        break;
      default:
        if (writesDoctype(options)) this.doctype(cursor.doctype);
    }
  }

  private instruction(target: string, data: string): void {
    const { output } = this;
    if (this.options.dropProcessingInstructions === true) return;
    output.bytes.push(Item.Instruction);
    output.ident(output.tables.otherNCNames, target);
    output.value(output.tables.otherStrings, output.values.loadString(data));
  }

  private doctype({ systemId = "", publicId = "", processingInstructions }: Doctype): void {
    const { otherURIs } = this.output.tables;
    this.output.pair(Item.Doctype, otherURIs, systemId, otherURIs, publicId);
    if (writesWholeDoctype(this.options)) {
      for (const { target, data } of processingInstructions) this.instruction(target, data);
    }
    this.terminate();
  }
}

/** Holes read as no index. Filling them would cost more than a small message gains. */
function unknownIndexes(count: number): number[] {
  return new Array<number>(count);
}

function isEmpty(typed: StoredValue): boolean {
  if (typed.value.length > 0) return false;
  if (typed.type === "custom" && typed.text !== "") {
    refuse("invalid-value", "Fast Infoset cannot hold a custom value with no octets");
  }
  return true;
}
