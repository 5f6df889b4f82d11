/** The kernel that writes. It is a binary of its own, so that a bundle which only parses lacks it. */
import { textWriter } from "#platform";
import type { TextWriter } from "../base/platform.js";
import { type Binding, internBinding, type Name, XML_NAMESPACE } from "../infoset/names.js";
import type { Fragment } from "../store/fragment.js";
import { ESCAPING_10 } from "../writer/escape.js";
import { bindingsMarkup } from "../writer/markup.js";
import { type Declares, Deepest, type Order } from "../writer/rules.js";
import { BINARY } from "./compiled/write-kernel.js";
import { lazyInstance } from "./loader.js";
import { Address, Most, type Outcome, PieceField } from "./write-map.js";

interface Exports {
  readonly memory: WebAssembly.Memory;
  start(
    serial: number,
    declares: Declares,
    order: Order,
    flags: number,
    indentLength: number,
    inheritedCount: number,
  ): number;
  enterFragment(length: number, firstRepeat: number, narrow: number, wide: number): void;
  write(from: number, until: number, output: number, limit: number, depth: number): number;
}

/** A name takes no more than this with its declaration, its prefix and its URI. */
const MOST_BYTES_PER_NAME = 24 * Most.Spelling;
/** The forms spell these differently, or would sort them differently. */
const IRREGULAR = /[\t\n\r\ud800-\udfff]/;
const BEYOND_LATIN_1 = /[^\0-\xff]/;

export class WriteKernel {
  readonly calls: Exports;
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly text: TextWriter;
  /** The serial number of the writer whose settings it has. */
  owner: number = 0;
  private readonly ints: Int32Array;
  private readonly words: Uint16Array;
  /** A name's `pieceAt` is its address plus this, which grows whenever the pieces are forgotten. */
  private era: number = 0;
  private piecesEnd: number = Address.Pieces;
  /** The pieces of prefixes and URIs. */
  private parts: Map<string, number> = new Map();
  private indent: string | undefined = undefined;

  constructor(module: WebAssembly.Module) {
    this.calls = new WebAssembly.Instance(module).exports as unknown as Exports;
    const { buffer } = this.calls.memory;
    this.bytes = new Uint8Array(buffer);
    this.ints = new Int32Array(buffer);
    this.words = new Uint16Array(buffer, Address.Words, Most.Words);
    this.text = textWriter(buffer);
  }

  get isCrowded(): boolean {
    return this.piecesEnd > Address.Pieces + Most.PieceBytes / 2;
  }

  outcome(field: Outcome): number {
    return this.ints[Address.Outcomes / 4 + field];
  }

  /** It must have nothing in scope. */
  forgetPieces(): void {
    const parts = new Map<string, number>();
    this.era += Address.End;
    this.parts = parts;
    this.piecesEnd = Address.Pieces;
  }

  setIndent(unit: string): void {
    if (unit === this.indent) return;
    this.indent = undefined;
    this.text.latin1(`\n${unit.repeat(Deepest.Indent)}`, Address.Break);
    this.indent = unit;
  }

  /** Returns false if it cannot take them. */
  setInherited(bindings: readonly Binding[]): boolean {
    return bindings.length <= Most.OnOneTag && this.listPieces(bindings, Address.Inherited);
  }

  /** Marks a prefix as listed for the present owner. Returns false if it cannot. */
  list(prefix: string): boolean {
    if (!this.hasRoomFor(prefix, "")) return false;
    this.ints[this.part(prefix) / 4 + PieceField.ListedIn] = this.owner;
    return true;
  }

  /** Copies a fragment in, or returns false if it is not one that the kernel can take. */
  load(fragment: Fragment): boolean {
    const { words, names, length, repeatCount } = fragment;
    const { narrow, wide } = fragment.contents();
    const fits =
      words.BYTES_PER_ELEMENT === 2 &&
      words.length <= Most.Words &&
      names.length <= Most.Names &&
      Math.max(narrow.length, wide.length) <= Most.Characters;
    // Only a forged snapshot has such narrow text. The test costs nothing on any other.
    if (!fits || BEYOND_LATIN_1.test(narrow) || !this.listPieces(names, Address.Slots)) {
      return false;
    }
    this.words.set(words);
    this.text.latin1(narrow, Address.Narrow);
    if (wide !== "") this.text.utf16(wide, Address.Wide);
    this.calls.enterFragment(length, words.length - repeatCount, narrow.length, wide.length);
    return true;
  }

  private listPieces(names: readonly Name[], address: number): boolean {
    const { ints, era } = this;
    for (let index = 0; index < names.length; index++) {
      let piece = names[index].pieceAt - era;
      if (piece <= 0 && (piece = this.addName(names[index])) === 0) return false;
      ints[address / 4 + index] = piece;
    }
    return true;
  }

  private hasRoomFor(name: string, uri: string): boolean {
    return (
      this.piecesEnd + MOST_BYTES_PER_NAME <= Address.Pieces + Most.PieceBytes &&
      name.length + uri.length <= Most.Spelling &&
      !IRREGULAR.test(name + uri)
    );
  }

  /** Returns 0 if it cannot. */
  private addName(name: Name): number {
    const { ints } = this;
    const { prefix, namespaceURI, localName, qualifiedName } = name.qname;
    if (!this.hasRoomFor(qualifiedName, namespaceURI)) return 0;
    const binding = localName === "" ? undefined : internBinding(prefix, namespaceURI);
    const known = binding === undefined ? 0 : binding.pieceAt - this.era;
    const declaration = binding === undefined || known > 0 ? known : this.addName(binding);
    if (binding !== undefined && declaration === 0) return 0;
    const [ownPrefix, uri] = [this.part(prefix), this.part(namespaceURI)];
    const piece = this.add(
      binding === undefined ? bindingsMarkup([name], ESCAPING_10) : qualifiedName,
    );
    ints[piece / 4 + PieceField.Prefix] = ownPrefix;
    ints[piece / 4 + PieceField.Uri] = uri;
    ints[piece / 4 + PieceField.Binding] = declaration;
    ints[piece / 4 + PieceField.LocalStart] = prefix === "" ? 0 : ints[ownPrefix / 4] + 1;
    name.pieceAt = this.era + piece;
    return piece;
  }

  private part(text: string): number {
    let piece = this.parts.get(text);
    if (piece !== undefined) return piece;
    const unbound = text === "" ? undefined : this.part(text === "xml" ? XML_NAMESPACE : "");
    piece = this.add(text);
    this.ints[piece / 4 + PieceField.Written] = unbound ?? piece;
    this.parts.set(text, piece);
    return piece;
  }

  private add(text: string): number {
    const { ints, piecesEnd: piece } = this;
    const start = piece + 4 * PieceField.Count;
    const length = this.text.utf8(text, start);
    ints.fill(0, piece / 4, start / 4);
    ints[piece / 4 + PieceField.Length] = length;
    this.piecesEnd = (start + length + 3) & ~3;
    return piece;
  }
}

export const writeKernel: () => WriteKernel | undefined = /* @__PURE__ */ lazyInstance(
  BINARY,
  (module) => new WriteKernel(module),
);
