import { Assembler, refuseRoots } from "../../buffer/assembler.js";
import { type DocumentInfo, NO_DECLARATION } from "../../infoset/items.js";
import type { Binding } from "../../infoset/names.js";
import { BatchWriter } from "../../store/batch-writer.js";
import type { Range } from "../../store/store.js";
import { type ByteOptions, encoderIn } from "../write/write.js";
import type { CharsetEncoder } from "../write/charset-encoder.js";
import { BatchForm, BatchSpeller } from "./batch-form.js";

/** So many fragments are gathered to learn what holds text, where line breaks are added. */
const LOOK_AHEAD = 8;

/** What has been sent cannot be given declarations afterwards, so each tree has all of its own. */
class StreamAssembler extends Assembler {
  override inProportion(
    missing: readonly Binding[],
    content: Range | undefined,
  ): readonly Binding[] {
    return this.repetition.allow(missing, content);
  }
}

/** Takes the events of a stream, with every check that a builder makes, and cuts them into batches. */
export class Output {
  assembler!: Assembler;
  /** The batches that are ready to be spelled, in order. */
  readonly batches: BatchSpeller[] = [];
  /** Ends the stream with an error. */
  readonly fail: (error: unknown) => void;
  /** Why the stream was cancelled or has failed, for its sources to hear as they are closed. */
  endReason: unknown = undefined;
  private readonly options: ByteOptions;
  private readonly encoder: CharsetEncoder | undefined;
  private writer!: BatchWriter;
  private kind!: Range["kind"];
  private needsRoot: boolean = false;
  private form: BatchForm | undefined = undefined;
  /** How many elements were open where the next batch starts. */
  private depth: number = 0;
  /** The fewest that have been open since it was half full. */
  private lowest: number = Infinity;

  constructor(options: ByteOptions, fail: (error: unknown) => void) {
    this.options = { ...options };
    this.encoder = encoderIn(options);
    this.fail = fail;
    this.startAfresh(NO_DECLARATION, "forest");
    // Wrong options are refused at once.
    new BatchForm(this.writer.cut(this.assembler, "forest", undefined), options, this.encoder);
  }

  /** Whether it adds line breaks, which it must not do beside text that is yet to come. */
  get laysOut(): boolean {
    const { indent, lineEnd } = this.options;
    return indent !== undefined || (lineEnd !== undefined && this.kind === "forest");
  }

  get hasUnsent(): boolean {
    return !this.writer.isEmpty || this.writer.holdsText;
  }

  /** Starts a document or a forest. Whatever came before is left as it is, even if it is open. */
  begin(info: DocumentInfo, kind: Range["kind"], needsRoot: boolean): void {
    if (this.hasUnsent || this.form !== undefined) this.cut(true);
    this.writer.dispose();
    this.startAfresh(info, kind);
    this.needsRoot = needsRoot;
  }

  finish(): void {
    if (this.needsRoot && !this.assembler.hasElement) refuseRoots();
    if (this.kind === "forest" || this.hasUnsent || this.form !== undefined) this.cut(true);
    this.writer.dispose();
  }

  /** Cuts a batch if there is enough for one. */
  cutIfFull(): void {
    const { writer } = this;
    const { size } = writer;
    if (size === 0 || writer.isAtStartTag) return;
    const enough = this.laysOut ? LOOK_AHEAD : 0;
    // Only the elements that are too long to wait for are left open, and so laid out on a guess.
    if (size >= enough && (writer.depth <= this.lowest || size >= 2 * enough)) this.cut(false);
    else if (2 * size >= enough) this.lowest = Math.min(this.lowest, writer.depth);
  }

  cut(isLast: boolean): void {
    const { writer, assembler } = this;
    writer.endText(this.laysOut && !isLast);
    const batch = writer.cut(assembler, this.kind, undefined);
    if (batch.end === 0 && !isLast) return;
    const form = (this.form ??= new BatchForm(batch, this.options, this.encoder));
    this.batches.push(new BatchSpeller(batch, form, this.depth, isLast));
    this.depth = writer.depth;
    this.lowest = Infinity;
  }

  private startAfresh(info: DocumentInfo, kind: Range["kind"]): void {
    this.writer = new BatchWriter(true);
    this.assembler = new StreamAssembler({ info, systemId: undefined }, undefined, this.writer);
    this.kind = kind;
    this.form = undefined;
    this.depth = 0;
  }
}
