import { Assembler } from "../../buffer/assembler.js";
import { replay } from "../../buffer/player.js";
import { attributeEntries } from "../../buffer/start-tag.js";
import { bufferOf, isBuffer, rangeOf, type XmlBuffer } from "../../buffer/xml-buffer.js";
import { isThenable } from "../../infoset/handler.js";
import { isXml11 } from "../../infoset/items.js";
import type { QName } from "../../infoset/names.js";
import { standingAlone } from "../../infoset/scope.js";
import { rangeOfFragments } from "../../kernel/kernel.js";
import type { XmlKernel } from "../../kernel/xml-kernel.js";
import { copyEvents } from "../../store/copy.js";
import { Cursor } from "../../store/cursor.js";
import { Capacity } from "../../store/layout.js";
import type { Range } from "../../store/store.js";
import { fastPathTuning } from "../read/fast-path.js";
import type { SplitOptions } from "../read/options.js";
import { type Ready, Splitter } from "../read/splitter.js";
import type { Output } from "./output.js";
import { lastNamesake, recordsIn } from "./stretches.js";

type Replace = (record: XmlBuffer) => unknown;

/** After a root's end, this many stretches of comments are held back with it. */
const MOST_WITHHELD = 64;

/** Offers the pieces and all around them as calls, which write to the output or return a value for it. */
export class PassingSplitter extends Splitter {
  output!: Output;
  private isWhole: boolean = true;
  private readonly replace: Replace;
  private readonly takesStretches: boolean;
  /** The offset in the input before which no stretch is to be tried. */
  private restsUntil: number = 0;
  /** A start tag waits for what follows it, so that an empty element is written as one tag. */
  private startTag: Ready | undefined = undefined;
  /** A root's end waits for the end of the input, so that a fault there leaves no whole document. */
  private withheld: Ready[] | undefined = undefined;
  private needsBeginning: boolean = true;
  private hasHadRoot: boolean = false;
  private openCount: number = 0;

  constructor(options: SplitOptions, replace: Replace) {
    const { onAncestor, onAncestorEnd, select } = options;
    super({ ...options, onAncestor: unheeded(onAncestor), onAncestorEnd: unheeded(onAncestorEnd) });
    const { drops, locates } = this.parser.settings;
    const isWatched = typeof select === "function" || (onAncestor ?? onAncestorEnd) !== undefined;
    this.replace = replace;
    this.takesStretches =
      !isWatched && !this.restarts && !this.yieldsDocuments && drops === 0 && !locates;
  }

  override get dropsGaps(): boolean {
    return false;
  }

  passTo(output: Output, isWhole: boolean): this {
    this.output = output;
    this.isWhole = isWhole;
    return this;
  }

  override captureAt(kernel: XmlKernel, at: number): number {
    const { input, settings } = this.parser;
    const depth = this.ancestors.length;
    const mayTry =
      this.takesStretches &&
      (depth > 0 || settings.isFragment) &&
      input.base + at >= this.restsUntil;
    if (!mayTry) return super.captureAt(kernel, at);
    const limit = lastNamesake(input.window, at);
    const end = limit === at ? at : this.path.siblings(kernel, at, limit + 1);
    const stretch =
      end === at
        ? undefined
        : rangeOfFragments(this.path.fragments, "forest", this.origin(), this.scope());
    const records = stretch && recordsIn(stretch, depth, this.ancestors.at(-1), this.selects);
    if (stretch === undefined || records === undefined || !this.path.keep(at, end)) {
      this.restsUntil = input.base + at + fastPathTuning.shortestRun;
      return super.captureAt(kernel, at);
    }
    this.passGap();
    this.beginAt(undefined);
    this.offer(() => this.replaced(stretch, records));
    this.passed(depth, end);
    return end;
  }

  override restartsAtDeclaration(): boolean {
    if (this.isBetweenPieces) this.passGap();
    const restarts = super.restartsAtDeclaration();
    this.needsBeginning = true;
    this.hasHadRoot = false;
    return restarts;
  }

  override end(): void {
    super.end();
    this.passGap();
    this.beginAt(undefined);
    this.release();
  }

  protected override offer(item: Ready): void {
    this.offerStartTag();
    const { withheld } = this;
    if (withheld === undefined) super.offer(item);
    else if (withheld.push(item) > MOST_WITHHELD) this.release();
  }

  protected override offerPiece(piece: Range): void {
    this.beginAt(this.ancestors.length);
    if (this.ancestors.length === 0) this.withhold();
    this.offer(() => this.placed(piece, this.replace(bufferOf(piece))));
  }

  protected override passGap(): void {
    const gap = this.takeGap();
    if (gap === undefined) return;
    this.beginAt(undefined);
    // Replaying is quicker for the usual gap, but would copy a long value. A DOCTYPE is at the top.
    const isShared =
      this.ancestors.length > 0 && gap.store.fragments[0].byteSize > Capacity.LongValue;
    this.offer(() => {
      if (isShared) {
        this.output.assembler.append(gap);
        return;
      }
      const handler = Assembler.handlerFor(() => this.output.assembler);
      replay(gap, this.isWhole ? handler : { ...handler, doctype: undefined }, true);
    });
  }

  protected override enterAncestor(element: Range, depth: number): void {
    this.beginAt(depth);
    super.enterAncestor(element, depth);
    this.offerStartTag();
    const start = (): void => {
      const { assembler } = this.output;
      const { name, bindings } = Cursor.on(element.store, element.start);
      const inherited = depth === 0 ? assembler.missingBindings(element.scope) : [];
      for (const { qname } of standingAlone(inherited, bindings)) {
        assembler.namespace(qname.prefix, qname.namespaceURI);
      }
      assembler.start(name.qname, attributeEntries(bufferOf(element).attributes));
      this.openCount++;
    };
    // An XMPP peer waits for the header.
    if (this.restarts) this.offer(start);
    else this.startTag = start;
  }

  protected override leaveAncestor(name: QName, depth: number): void {
    if (depth === 0) this.withhold();
    this.offer(() => this.endTag());
    super.leaveAncestor(name, depth);
  }

  /** What is left as it was is written in long parts, whose fragments can be shared. */
  private *replaced(stretch: Range, records: readonly Range[]): Generator {
    let { start } = stretch;
    for (const record of records) {
      const given = bufferOf(record);
      const replacement = this.replace(given);
      if (replacement === given) continue;
      this.output.assembler.append({ ...stretch, start, end: record.start });
      start = record.end;
      yield replacement;
    }
    this.output.assembler.append({ ...stretch, start });
  }

  /** What is to fill the hole that a record leaves. A whole document keeps its DOCTYPE. */
  private placed(record: Range, replacement: unknown): unknown {
    if (record.kind !== "document" || !this.isWhole) return replacement;
    if (isThenable(replacement)) {
      return Promise.resolve(replacement).then((settled) => this.placed(record, settled));
    }
    const range = isBuffer(replacement) ? rangeOf(replacement) : undefined;
    if (range?.kind !== "document" || range.scope !== undefined) return replacement;
    if (isXml11(range.store.info) !== isXml11(record.store.info)) return replacement;
    copyEvents(this.output.assembler.writer, range.store, range.start, range.end);
    return undefined;
  }

  private offerStartTag(): void {
    const { startTag } = this;
    this.startTag = undefined;
    if (startTag !== undefined) this.offer(startTag);
  }

  private endTag(): void {
    this.openCount--;
    this.output.assembler.end();
  }

  /** Offers the beginning of a document, if it begins with what comes next: a tag at a depth, or else a gap. */
  private beginAt(depth: number | undefined): void {
    const { settings, scanner } = this.parser;
    const isRoot = depth === 0 && !settings.isFragment;
    const begins = this.needsBeginning || (isRoot && this.hasHadRoot);
    this.needsBeginning = false;
    this.hasHadRoot ||= isRoot;
    if (!begins) return;
    const { info } = scanner.document;
    this.offer(() => {
      if (this.isWhole) {
        this.output.begin(
          info,
          settings.isFragment ? "forest" : "document",
          !this.yieldsDocuments && !settings.isFragment,
        );
      } else while (this.openCount > 0) this.endTag();
    });
  }

  private withhold(): void {
    if (!this.restarts && !this.yieldsDocuments && !this.parser.settings.isFragment) {
      this.withheld = [];
    }
  }

  private release(): void {
    const { withheld = [] } = this;
    this.withheld = undefined;
    for (const item of withheld) this.offer(item);
  }
}

/** A user's function, whose result is awaited and is not written. */
function unheeded<First>(
  hear: ((first: First, depth: number) => unknown) | undefined,
): typeof hear {
  return (
    hear &&
    ((first, depth) => {
      const result = hear(first, depth);
      return isThenable(result) ? Promise.resolve(result).then(() => undefined) : undefined;
    })
  );
}
