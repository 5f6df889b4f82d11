import { bufferOf } from "../../buffer/xml-buffer.js";
import { type Lineage, pathTest } from "../../infoset/name-paths.js";
import {
  type Binding,
  hasName,
  type Name,
  type QName,
  USES_OF_A_COMMON_NAME,
} from "../../infoset/names.js";
import { Scope } from "../../infoset/scope.js";
import { type Spelling, spellingOfText } from "../../infoset/spellings.js";
import { rangeOfFragments } from "../../kernel/kernel.js";
import type { XmlKernel } from "../../kernel/xml-kernel.js";
import { Cursor } from "../../store/cursor.js";
import type { Fragment } from "../../store/fragment.js";
import { Head } from "../../store/layout.js";
import { withXmlAttributes } from "../../store/outer-attributes.js";
import { type Origin, positionAfter, type Range } from "../../store/store.js";
import type { StreamValidator } from "../dtd/validation.js";
import { settle, type SplitOptions } from "./options.js";
import { Parser } from "./parser.js";
import { PiecePath } from "./piece-path.js";
import type { TagWatcher } from "./tags.js";

export type Selector = (name: Name, parent: Lineage | undefined, depth: number) => boolean;

/** A piece to yield, or a call of the user's to make first. */
export type Ready = Range | (() => unknown);

/** An open element that is not a piece. */
interface Ancestor extends Lineage {
  readonly name: Name;
  /** What holds inside it. */
  readonly scope: Scope | undefined;
  readonly attributes: Origin["outerAttributes"];
}

/** Takes each piece out of the parser's writer as it ends. */
export class Splitter implements TagWatcher {
  readonly parser: Parser;
  isBetweenPieces: boolean = true;
  private readonly ready: (Ready | undefined)[] = [];
  private readyCount: number = 0;
  private takenCount: number = 0;
  protected readonly ancestors: Ancestor[] = [];
  protected readonly path: PiecePath;
  protected readonly selects: Selector;
  /** Hears all of the stream, if it is checked against a schema. */
  private validator: StreamValidator | undefined;
  private readonly keepsLocations: boolean;
  /** The depth of every piece, unless they are chosen by name. */
  private readonly depth: number | undefined;
  protected readonly yieldsDocuments: boolean;
  protected readonly restarts: boolean;
  private readonly onAncestor: SplitOptions["onAncestor"];
  private readonly onAncestorEnd: SplitOptions["onAncestorEnd"];
  /** How the last piece's start tag began, in UTF-8. */
  private lastOpening: { name: Name; spelling: Spelling } | undefined = undefined;
  /** The offset of a start tag that `selects` has refused, so that it is asked only once. */
  private refusedAt: number = -1;

  constructor(options: SplitOptions) {
    const { select, depth = select === undefined ? 1 : undefined } = options;
    this.selects = selectorFor(select, depth);
    this.depth = depth;
    this.restarts = options.restarts === true;
    this.onAncestor = options.onAncestor;
    this.onAncestorEnd = options.onAncestorEnd;
    const settings = settle(options, true);
    if (this.restarts && (depth === 0 || settings.isFragment)) {
      throw new RangeError(
        "restarts is for a stream with a root: it goes with neither depth 0 nor fragment",
      );
    }
    this.validator = settings.schema?.forStream();
    this.keepsLocations = settings.locates;
    this.parser = new Parser(
      this.validator === undefined ? settings : { ...settings, locates: true },
    );
    this.path = new PiecePath(this.parser);
    this.yieldsDocuments = depth === 0 && !settings.isFragment;
    this.parser.scanner.tags.watcher = this;
  }

  get dropsGaps(): boolean {
    return this.isBetweenPieces && this.validator === undefined;
  }

  write(chunk: string | Uint8Array): void {
    this.parser.write(chunk, false);
    if (this.isBetweenPieces && !this.yieldsDocuments) this.passGap();
  }

  end(): void {
    this.parser.end();
    if (!this.yieldsDocuments) this.passGap();
  }

  takeReady(): Ready | undefined {
    if (this.takenCount === this.readyCount) return undefined;
    const item = this.ready[this.takenCount];
    this.ready[this.takenCount++] = undefined;
    if (this.takenCount === this.readyCount) this.takenCount = this.readyCount = 0;
    return item;
  }

  restartsAt({ qname }: Name, depth: number): boolean {
    if (!this.restarts || depth !== 1 || this.parser.input.inEntity) return false;
    const { localName, namespaceURI } = this.ancestors[0].name.qname;
    return hasName(qname, localName, namespaceURI) && this.restart();
  }

  restartsAtDeclaration(): boolean {
    return this.restarts && this.isBetweenPieces && this.ancestors.length === 1 && this.restart();
  }

  beforeStart(name: Name, depth: number): void {
    if (!this.yieldsDocuments) this.passGap();
    this.isBetweenPieces = !this.beginsPiece(name, depth, this.parser.input.tokenStart);
  }

  afterStart(name: Name, depth: number, bindings: readonly Binding[]): void {
    if (!this.isBetweenPieces) return;
    this.parser.writer.endElement();
    const element = this.takeWritten();
    const attributes = withXmlAttributes(
      element.store.outerAttributes,
      Cursor.on(element.store, 0),
    );
    const scope = Scope.extend(element.scope, bindings);
    this.ancestors.push({ name, parent: this.ancestors.at(-1), scope, attributes });
    this.validator?.read({ ...element, end: positionAfter(element.store, element.start) });
    this.enterAncestor(this.asAsked(element), depth);
  }

  afterEnd(depth: number, end: number): void {
    const { ancestors } = this;
    if (depth > ancestors.length) return;
    if (depth === ancestors.length) this.offerPiece(this.checked(this.takeWritten()));
    else {
      this.passGap();
      const { name } = ancestors.pop() as Ancestor;
      this.validator?.leave(this.parser.input.location());
      this.leaveAncestor(name.qname, depth);
    }
    this.passed(depth, end);
  }

  captureAt(kernel: XmlKernel, at: number): number {
    const { path } = this;
    const end = this.expectsPiece(at) ? path.element(kernel, at) : at;
    if (end === at || !this.accepts(path.fragments, at) || !path.keep(at, end)) return at;
    this.takeCaptured(path.fragments, end);
    return end;
  }

  protected offer(item: Ready): void {
    this.ready[this.readyCount++] = item;
  }

  protected offerPiece(piece: Range): void {
    this.offer(piece);
  }

  /** Empties the parser's writer of what lay between two tags, outside the pieces. */
  protected passGap(): void {
    if (this.validator === undefined) this.parser.writer.discard();
    else this.takeGap();
  }

  protected takeGap(): Range | undefined {
    const { writer, scanner } = this.parser;
    if (writer.isEmpty) return undefined;
    const gap = writer.take("forest", scanner.document, undefined);
    this.validator?.read(gap);
    return gap;
  }

  private checked(piece: Range): Range {
    this.validator?.read(piece);
    return this.asAsked(piece);
  }

  /** Without the locations that only the validator wanted. */
  private asAsked(range: Range): Range {
    const { schema } = this.parser.settings;
    return schema === undefined || this.keepsLocations ? range : schema.withoutLocations(range);
  }

  protected enterAncestor(element: Range, depth: number): void {
    const { onAncestor } = this;
    if (onAncestor !== undefined) this.offer(() => onAncestor(bufferOf(element), depth));
  }

  protected leaveAncestor(name: QName, depth: number): void {
    const { onAncestorEnd } = this;
    if (onAncestorEnd !== undefined) this.offer(() => onAncestorEnd(name, depth));
  }

  /** Whether the start tag at `at` is likely to begin a piece. */
  private expectsPiece(at: number): boolean {
    const { input, scanner, settings } = this.parser;
    const { depth } = scanner.tags;
    if (depth === 0 && scanner.document.hasRoot && !settings.isFragment) return false;
    if (this.depth !== undefined) return depth === this.depth;
    const spelling = this.lastOpening?.spelling;
    if (spelling === undefined || at + 1 + spelling.byteLength >= input.window.length) return false;
    return spelling.isAt(input.window.view, at + 1);
  }

  private accepts(fragments: readonly Fragment[], start: number): boolean {
    const { depth } = this.parser.scanner.tags;
    const { names, words } = fragments[0];
    const name = names[words[0] >> Head.OpBits];
    const isHeader =
      this.restarts &&
      depth === 1 &&
      name.qname.localName === this.ancestors[0].name.qname.localName;
    return !isHeader && this.beginsPiece(name, depth, start);
  }

  private takeCaptured(fragments: readonly Fragment[], end: number): void {
    const { writer, scanner } = this.parser;
    const { depth } = scanner.tags;
    if (this.yieldsDocuments) {
      for (const fragment of fragments) writer.share(fragment);
      this.offerPiece(this.checked(this.takeWritten()));
    } else {
      this.passGap();
      this.offerPiece(
        this.checked(rangeOfFragments(fragments, "element", this.origin(), this.scope())),
      );
    }
    if (depth === 0) scanner.document.hasRoot = true;
    this.passed(depth, end);
  }

  private beginsPiece(name: Name, depth: number, at: number): boolean {
    const { input, scanner, decoder } = this.parser;
    if (this.yieldsDocuments && scanner.document.info.encoding === undefined) {
      decoder.checkUndeclared();
    }
    if (this.depth !== undefined) return depth === this.depth;
    const offset = input.inEntity ? NaN : input.base + at;
    if (offset === this.refusedAt || !this.selects(name, this.ancestors.at(-1), depth)) {
      this.refusedAt = offset;
      return false;
    }
    if (this.lastOpening?.name !== name) {
      this.lastOpening = { name, spelling: spellingOfText(name.qname.qualifiedName) };
    }
    return true;
  }

  /** Starts the count of size and growth again, after an end tag. */
  protected passed(depth: number, end: number): void {
    const { input, scanner, settings } = this.parser;
    this.isBetweenPieces = true;
    if (depth === 0 && (this.yieldsDocuments || this.restarts)) {
      scanner.document.startNext();
      this.validator = settings.schema?.forStream();
    }
    if (input.inEntity) return;
    input.expansion.settle(input.base + end - input.countedFrom);
    input.countedFrom = input.base + end;
  }

  private restart(): true {
    this.passGap();
    this.ancestors.length = 0;
    this.validator = this.parser.settings.schema?.forStream();
    this.parser.scanner.abandon();
    this.passed(1, this.parser.input.tokenStart);
    return true;
  }

  private takeWritten(): Range {
    const kind = this.yieldsDocuments ? "document" : "element";
    return this.parser.writer.take(kind, this.origin(), this.scope());
  }

  protected origin(): Origin {
    const { info, systemId } = this.parser.scanner.document;
    return { info, systemId, outerAttributes: this.ancestors.at(-1)?.attributes };
  }

  protected scope(): Scope | undefined {
    const { ancestors, parser } = this;
    const scope =
      ancestors.length === 0 ? parser.settings.scope : ancestors[ancestors.length - 1].scope;
    for (
      let link = scope;
      link !== undefined && link.uses < USES_OF_A_COMMON_NAME;
      link = link.parent
    ) {
      link.uses++;
    }
    return scope;
  }
}

function selectorFor(select: SplitOptions["select"], depth: number | undefined): Selector {
  if (select === undefined) {
    if (depth === undefined || !Number.isInteger(depth) || depth < 0) {
      throw new RangeError("depth must be a whole number, 0 or more");
    }
    return (_, __, found) => found === depth;
  }
  if (depth !== undefined) throw new RangeError("Give either select or depth, not both");
  if (typeof select !== "function") return pathTest(select, "select");
  return ({ qname }, _, found) => select(qname, found);
}
